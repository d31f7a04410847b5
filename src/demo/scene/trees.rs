//! Woods, hedges and orchards. A few crowns are modelled and lit once, then stamped many times.

use super::Scene;
use super::canvas::{Canvas, in_view};
use super::colour::{Clouds, hex, whole};
use super::fields::{Cover, Field};
use super::geometry::{Frame, Point, edges, point, steps};
use crate::demo::dice::Dice;

const CROWN_PIXELS: usize = 28;
const SUMMER: [u32; 8] = [0x47702F, 0x3D6634, 0x557C35, 0x365D35, 0x62843A, 0x4A7239, 0x3F6B2E, 0x7A8A3A];
const TURNING: [u32; 8] = [0x4F6E30, 0x3D6034, 0x6B7C34, 0x365A35, 0x8C8534, 0x9C7434, 0x5C7430, 0x8A5C30];
const EVERGREEN: [u32; 8] = [0x2F5A3A, 0x35623F, 0x2B5238, 0x3C6A40, 0x33603A, 0x467238, 0x2E573C, 0x557C35];

/// The brightness and the opacity of each pixel.
struct Crown(Vec<(f32, f32)>);

impl Crown {
    /// A heap of leafy balls.
    fn grow(canvas: &Canvas, dice: &mut Dice) -> Self {
        let ball = |_| {
            let out = dice.between(0.0, 1.0).sqrt() * 0.68;
            (Point::towards(dice.angle()) * out, dice.between(0.2, 0.34), (0.5 - out * out).sqrt() * 0.8)
        };
        let mut balls: Vec<(Point, f32, f32)> = (0..30).map(ball).collect();
        balls.push((point(0.0, 0.0), 0.66, 0.0));
        let pixel = |index: usize| {
            let at = point((index % CROWN_PIXELS) as f32 + 0.5, (index / CROWN_PIXELS) as f32 + 0.5);
            let at = at * (2.0 / CROWN_PIXELS as f32) - point(1.0, 1.0);
            let (mut top, mut facing, mut depth) = (f32::MIN, at, f32::MIN);
            for &(centre, radius, height) in &balls {
                let out = (at - centre).length();
                depth = depth.max(radius - out);
                let surface = height + (radius * radius - out * out).max(0.0).sqrt();
                if out < radius && surface > top {
                    (top, facing) = (surface, (at - centre) * (0.5 / radius) + at * 0.55);
                }
            }
            (canvas.light(facing).powf(1.7) * 1.12 + 0.1 * dice.within(1.0), (0.5 + 8.0 * depth).clamp(0.0, 1.0))
        };
        Self((0..CROWN_PIXELS * CROWN_PIXELS).map(pixel).collect())
    }

    /// `at` is from the centre, in radii.
    fn pixel(&self, at: Point) -> (f32, f32) {
        let index = |part: f32| (whole((part + 1.0) * (CROWN_PIXELS - 1) as f32 / 2.0) as usize).min(CROWN_PIXELS - 1);
        self.0[index(at.y) * CROWN_PIXELS + index(at.x)]
    }
}

pub(super) struct Nursery {
    crowns: Vec<Crown>,
    leaves: [u32; 8],
    dice: Dice,
}

impl Nursery {
    pub(super) fn new(canvas: &Canvas, mut dice: Dice) -> Self {
        let leaves = dice.pick(&[SUMMER, SUMMER, TURNING, EVERGREEN]);
        Self { crowns: (0..6).map(|_| Crown::grow(canvas, &mut dice)).collect(), leaves, dice }
    }

    /// Plants a tree, unless the ground is taken.
    fn plant(&mut self, canvas: &mut Canvas, at: Point, radius: f32) {
        let around = [point(0.6, 0.0), point(-0.6, 0.0), point(0.0, 0.6), point(0.0, -0.6)];
        if !in_view(at, -radius) || around.iter().any(|&out| canvas.claims.is_taken(at + out * radius)) {
            return;
        }
        let crown = &self.crowns[self.dice.below(self.crowns.len())];
        let leaves = hex(self.dice.pick(&self.leaves)).times(self.dice.between(0.9, 1.12));
        let square = |centre| Frame::new(centre, 0.0).rect(2.0 * radius, 2.0 * radius);
        let (fallen, radii) = (at + canvas.shadow_step * (0.8 * radius), 1.0 / radius);
        canvas.shadow_texture(&square(fallen), |pixel| crown.pixel((pixel - fallen) * radii).1);
        canvas.raised.texture(&square(at), |pixel| {
            let (light, opacity) = crown.pixel((pixel - at) * radii);
            (opacity > 0.0).then(|| leaves.times(light).faded(opacity))
        });
    }

    pub(super) fn plant_field(&mut self, canvas: &mut Canvas, field: &Field) {
        let (spacing, jitter, radius) = match field.cover {
            Cover::Wood => (14.0, 5.5, 8.0..13.5),
            Cover::Orchard => (15.0, 0.6, 4.2..5.8),
            _ => return self.plant_hedges(canvas, field),
        };
        let grid = steps(-330.0, 330.0, spacing);
        let mut places: Vec<Point> =
            grid.clone().flat_map(|x| grid.clone().map(move |y| field.frame.at(x, y))).collect();
        places.retain(|&at| in_view(at, -12.0) && field.holds(at, 7.0 - jitter));
        self.dice.shuffle(&mut places);
        for at in places {
            let at = at + point(self.dice.within(jitter), self.dice.within(jitter));
            let radius = self.dice.between(radius.start, radius.end);
            self.plant(canvas, at, radius);
        }
    }

    fn plant_hedges(&mut self, canvas: &mut Canvas, field: &Field) {
        for (from, to) in edges(&field.outline) {
            if self.dice.chance(0.55) {
                continue;
            }
            let tree_chance = self.dice.pick(&[0.02, 0.06, 0.3]);
            for along in steps(0.0, (to - from).length(), 4.5) {
                let at = from + (to - from).unit() * along + point(self.dice.within(1.0), self.dice.within(1.0));
                let is_tree = self.dice.chance(tree_chance);
                let radius = if is_tree { self.dice.between(6.5, 12.0) } else { self.dice.between(3.2, 4.8) };
                self.plant(canvas, at, radius);
            }
        }
    }

    /// Trees in loose clumps along a line, up to `spread` from it.
    pub(super) fn plant_along(&mut self, scene: &mut Scene, line: &[Point], spread: f32) {
        for &near in line.iter().flat_map(|near| [near; 2]) {
            let at = near + point(self.dice.within(spread), self.dice.within(spread));
            if Clouds::get().at(at * 0.5) > -0.15 {
                let radius = self.dice.between(5.0, 11.5);
                self.plant(&mut scene.canvas, at, radius);
            }
        }
    }
}
