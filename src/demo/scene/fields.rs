//! The patchwork of fields that lies under every landscape.

use super::Scene;
use super::canvas::{in_view, whole_view};
use super::colour::{Clouds, Colour, GRASS, hex, ridge};
use super::geometry::{Frame, Point, centre, circle, clipped, edges, point};
use crate::demo::dice::Dice;

const BOUNDARY: Colour = hex(0x66763F);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cover {
    Pasture,
    Crop,
    Stubble,
    Ploughed,
    Orchard,
    Wood,
}

pub(super) struct Field {
    /// Convex.
    pub(super) outline: Vec<Point>,
    pub(super) cover: Cover,
    /// Along the rows.
    pub(super) frame: Frame,
}

/// Divides the land along the axes of `grid` into fields about `size` across, each under one of `covers`.
pub(super) fn lay_out(scene: &mut Scene, grid: Frame, size: f32, covers: &[Cover]) -> Vec<Field> {
    let mut outlines = Vec::new();
    divide(grid.rect(1300.0, 1300.0), grid, size, &mut scene.dice, &mut outlines);
    outlines.retain(|outline| outline.iter().any(|&corner| in_view(corner, -size)));
    let sow = |outline: Vec<Point>| {
        let sides = edges(&outline).map(|(from, to)| to - from);
        let longest = sides.max_by(|one, other| one.length().total_cmp(&other.length())).unwrap_or(grid.ahead);
        let frame = Frame { origin: centre(&outline), ahead: longest.unit() };
        Field { outline, cover: scene.dice.pick(covers), frame }
    };
    outlines.into_iter().map(sow).collect()
}

/// Paints the fields beneath all that has been built on them.
pub(super) fn paint(scene: &mut Scene, fields: &[Field]) {
    fields.iter().for_each(|field| field.paint(scene));
    // Rounding can leave a pixel between two fields.
    scene.canvas.ground.underlay(&whole_view(), |_| BOUNDARY);
}

fn divide(outline: Vec<Point>, grid: Frame, size: f32, dice: &mut Dice, fields: &mut Vec<Vec<Point>>) {
    let extent = |axis: Point| {
        let reaches = outline.iter().map(|corner| corner.dot(axis));
        reaches.clone().fold(f32::MIN, f32::max) - reaches.fold(f32::MAX, f32::min)
    };
    let (length, width) = (extent(grid.ahead), extent(grid.ahead.across()));
    if length * width < size * size * dice.between(0.7, 2.2) {
        return fields.push(outline);
    }
    let axis = if length * dice.between(0.7, 1.4) > width { grid.ahead } else { grid.ahead.across() };
    let through = centre(&outline) + axis * (extent(axis) * dice.within(0.16));
    let normal = axis + axis.across() * dice.within(0.16);
    for side in [1.0, -1.0] {
        divide(clipped(&outline, through, normal * side), grid, size, dice, fields);
    }
}

impl Field {
    fn paint(&self, scene: &mut Scene) {
        let dice = &mut scene.dice;
        let (shades, patches, row_depth): (&[u32], _, _) = match self.cover {
            Cover::Pasture | Cover::Orchard => (&[0x6F9048, 0x7C9A4F, 0x628747, 0x879C58], hex(0xA3A565), 0.0),
            Cover::Crop => (&[0x557D3C, 0x6A9440, 0x8DA548, 0x4B7545, 0xC2B445], hex(0x8F9356), 0.1),
            Cover::Stubble => (&[0xCDB577, 0xD6C28C, 0xC2A560, 0xB9B172], hex(0xA39A5E), 0.06),
            Cover::Ploughed => (&[0x8A6E50, 0x9C8160, 0x7A634C], hex(0xB09B78), 0.11),
            Cover::Wood => (&[0x3B5433], hex(0x566338), 0.0),
        };
        let base = hex(dice.pick(shades)).times(dice.between(0.94, 1.06));
        let (spacing, drift) = (dice.between(4.2, 7.0), point(dice.within(256.0), dice.within(256.0)));
        let has_tramlines = matches!(self.cover, Cover::Crop | Cover::Stubble) && dice.chance(0.7);
        let is_mown = self.cover == Cover::Pasture && dice.chance(0.35);
        let sides: Vec<(Point, f32)> = edges(&self.outline)
            .map(|(from, to)| ((to - from).unit().across(), from))
            .map(|(normal, from)| (normal, normal.dot(from)))
            .collect();
        let (clouds, frame, rows_a_pixel) = (Clouds::get(), self.frame, 1.0 / spacing);
        if self.cover == Cover::Wood {
            return scene.canvas.ground.underlay(&self.outline, |at| base.mixed(patches, 0.4 + clouds.at(at)));
        }
        scene.canvas.ground.underlay(&self.outline, |at| {
            let local = frame.local(at);
            let inset = sides.iter().map(|(normal, offset)| normal.dot(at) - offset).fold(99.0, nearer);
            let mut light = 1.0 + 0.07 * clouds.at(at * 3.0 + drift);
            if row_depth > 0.0 {
                // The tractor turns on the headland, where the rows follow the boundary.
                let across = if inset < 15.0 { inset } else { local.y };
                light += row_depth * ridge(across * rows_a_pixel);
                if has_tramlines {
                    let from_lane = (1.0 + ridge((across + 8.0) * (1.0 / 34.0))) * 8.5;
                    light -= 0.17 * (1.0 - (from_lane - 2.2).abs()).clamp(0.0, 1.0);
                }
            } else if is_mown {
                light += 0.04 * (3.0 * ridge(local.y * (1.0 / 24.0))).clamp(-1.0, 1.0);
            }
            let crop = base.mixed(patches, 0.18 + 0.45 * clouds.at(at * 0.6 + drift)).times(light);
            if inset < 2.2 { crop.mixed(BOUNDARY, 2.2 - inset) } else { crop }
        });
    }

    /// Puts out sheep, or leaves bales.
    pub(super) fn scatter(&self, scene: &mut Scene) {
        let (colour, radius, reach) = match self.cover {
            Cover::Pasture if scene.dice.chance(0.25) => (hex(0xE4E0D2), 1.4, 34.0),
            Cover::Stubble if scene.dice.chance(0.4) => (hex(0xE6D49A), 2.3, 70.0),
            _ => return,
        };
        for _ in 0..20 {
            let at = self.frame.at(scene.dice.within(1.4 * reach), scene.dice.within(reach));
            if self.holds(at, 8.0) && !scene.canvas.claims.is_taken(at) {
                scene.canvas.block(&circle(at, radius), 1.3 * radius, colour);
            }
        }
    }

    pub(super) fn holds(&self, at: Point, margin: f32) -> bool {
        edges(&self.outline).all(|(from, to)| (to - from).unit().across().dot(at - from) > margin)
    }
}

/// `f32::min` without its care for NaN, which is dear once a pixel.
fn nearer(one: f32, other: f32) -> f32 {
    if other < one { other } else { one }
}

/// Mown grass beneath what is drawn on a convex outline.
pub(super) fn lawn(scene: &mut Scene, outline: &[Point], stripes: Frame) {
    let (clouds, drift) = (Clouds::get(), scene.somewhere(0.0));
    let (dry, dryness) = (hex(0xB3AB6E), scene.dice.between(0.1, 0.6));
    scene.canvas.ground.underlay(outline, |at| {
        let mown = 0.03 * (3.0 * ridge(stripes.local(at).y * (1.0 / 22.0))).clamp(-1.0, 1.0);
        GRASS.mixed(dry, dryness + 0.4 * clouds.at(at * 0.6 + drift)).times(0.97 + mown + 0.07 * clouds.at(at * 3.0))
    });
}
