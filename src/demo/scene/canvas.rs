//! The layers of a picture: the ground, the shadows that fall on it, and what stands above it.

use std::array::from_fn;

use tiny_skia::{FillRule, LineJoin, Mask, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::colour::{Colour, byte, speckle};
use super::geometry::{Frame, Point, centre, edges, point};

pub(super) const WIDTH: usize = 768;
pub(super) const HEIGHT: usize = 576;
pub(super) const MIDDLE: Point = point(WIDTH as f32 / 2.0, HEIGHT as f32 / 2.0);

/// Whether `at` lies at least `margin` inside the picture.
pub(super) fn in_view(at: Point, margin: f32) -> bool {
    (at.x - MIDDLE.x).abs() < MIDDLE.x - margin && (at.y - MIDDLE.y).abs() < MIDDLE.y - margin
}

pub(super) fn whole_view() -> Vec<Point> {
    Frame::new(MIDDLE, 0.0).rect(WIDTH as f32, HEIGHT as f32)
}

fn path(points: &[Point]) -> Option<Path> {
    let (first, rest) = points.split_first()?;
    let mut path = PathBuilder::new();
    path.move_to(first.x, first.y);
    rest.iter().for_each(|next| path.line_to(next.x, next.y));
    let path = path.finish()?;
    // Much of a landscape lies out of view. The allowance is for strokes and for shadows.
    let (bounds, allowance) = (path.bounds(), 60.0);
    let is_near = |low: f32, high: f32, size: usize| high > -allowance && low < size as f32 + allowance;
    (is_near(bounds.left(), bounds.right(), WIDTH) && is_near(bounds.top(), bounds.bottom(), HEIGHT)).then_some(path)
}

fn paint(colour: Colour) -> Paint<'static> {
    let [red, green, blue] = colour.rgb.map(|part| part as u8);
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (colour.opacity * 255.0) as u8);
    paint
}

fn channels(colour: Colour) -> [f32; 4] {
    [colour.rgb[0], colour.rgb[1], colour.rgb[2], 255.0]
}

fn share(level: u8) -> f32 {
    f32::from(level) * (1.0 / 255.0)
}

/// Calls `visit` with the index and the place of each pixel inside a convex outline.
fn scan(outline: &[Point], mut visit: impl FnMut(usize, Point)) {
    let (top, bottom) = outline.iter().fold((f32::MAX, 0.0_f32), |(top, low), at| (top.min(at.y), low.max(at.y)));
    let sides: Vec<_> = edges(outline).collect();
    for row in top as usize..HEIGHT.min(bottom as usize + 1) {
        let y = row as f32 + 0.5;
        let crossing = sides.iter().copied().filter(|(from, to)| (from.y <= y) != (to.y <= y));
        let crossings = crossing.map(|(from, to)| from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y));
        let (left, right) = crossings.fold((f32::MAX, 0.0_f32), |(left, right), x| (left.min(x), right.max(x)));
        for column in (left + 0.5) as usize..WIDTH.min((right + 0.5) as usize) {
            visit(row * WIDTH + column, point(f32::from(column as u16) + 0.5, y));
        }
    }
}

pub(super) struct Layer(Pixmap);

impl Layer {
    fn new() -> Self {
        Self(Pixmap::new(WIDTH as u32, HEIGHT as u32).expect("the size is not zero"))
    }

    pub(super) fn fill(&mut self, outline: &[Point], colour: Colour) {
        if let Some(path) = path(outline) {
            self.0.fill_path(&path, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
    }

    pub(super) fn line(&mut self, points: &[Point], width: f32, colour: Colour) {
        self.stroke(points, width, colour, None);
    }

    pub(super) fn dashes(&mut self, points: &[Point], width: f32, dash: f32, colour: Colour) {
        self.stroke(points, width, colour, StrokeDash::new(vec![dash, dash], 0.0));
    }

    pub(super) fn border(&mut self, outline: &[Point], width: f32, colour: Colour) {
        self.line(&[outline, &outline[..1]].concat(), width, colour);
    }

    fn stroke(&mut self, points: &[Point], width: f32, colour: Colour, dash: Option<StrokeDash>) {
        if let Some(path) = path(points) {
            let stroke = Stroke { width, dash, line_join: LineJoin::Bevel, ..Stroke::default() };
            self.0.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    /// Colours a convex outline pixel by pixel. Its edge is hard unless `colour_at` fades it.
    pub(super) fn texture(&mut self, outline: &[Point], mut colour_at: impl FnMut(Point) -> Option<Colour>) {
        let (pixels, _) = self.0.data_mut().as_chunks_mut::<4>();
        scan(outline, |index, at| {
            if let Some(colour) = colour_at(at) {
                let (old, new) = (pixels[index].map(f32::from), channels(colour));
                pixels[index] = from_fn(|part| byte(old[part] + (new[part] - old[part]) * colour.opacity));
            }
        });
    }

    /// Colours a convex outline beneath what is drawn already, and spends nothing on what is hidden.
    pub(super) fn underlay(&mut self, outline: &[Point], colour_at: impl Fn(Point) -> Colour) {
        let (pixels, _) = self.0.data_mut().as_chunks_mut::<4>();
        scan(outline, |index, at| {
            if pixels[index][3] < 255 {
                let (old, new) = (pixels[index].map(f32::from), channels(colour_at(at)));
                let showing = 1.0 - share(pixels[index][3]);
                pixels[index] = from_fn(|part| byte(old[part] + new[part] * showing));
            }
        });
    }
}

/// The ground that is spoken for, so that no house stands on a road and no tree in a lake.
pub(super) struct Claims(Vec<bool>);

impl Claims {
    /// `outline` is convex.
    pub(super) fn take(&mut self, outline: &[Point]) {
        scan(outline, |index, _| self.0[index] = true);
    }

    pub(super) fn take_point(&mut self, at: Point) {
        self.0[usize::from(at.y as u16) * WIDTH + usize::from(at.x as u16)] = true;
    }

    pub(super) fn is_taken(&self, at: Point) -> bool {
        self.0[(at.y as usize).min(HEIGHT - 1) * WIDTH + (at.x as usize).min(WIDTH - 1)]
    }

    /// How many pixels of a convex outline are taken.
    pub(super) fn overlap(&self, outline: &[Point]) -> usize {
        let mut taken = 0;
        scan(outline, |index, _| taken += usize::from(self.0[index]));
        taken
    }

    /// Takes a convex outline if all of it is free.
    pub(super) fn try_take(&mut self, outline: &[Point]) -> bool {
        let free = outline.iter().any(|&corner| in_view(corner, 0.0)) && self.overlap(outline) == 0;
        if free {
            self.take(outline);
        }
        free
    }
}

pub(super) struct Canvas {
    pub(super) ground: Layer,
    pub(super) raised: Layer,
    pub(super) claims: Claims,
    /// Where large white things stand, against which a white aircraft would be lost.
    pub(super) glare: Vec<Point>,
    shade: Mask,
    /// Where the shadow of a point one unit above the ground falls.
    pub(super) shadow_step: Point,
}

impl Canvas {
    pub(super) fn new(shadow_step: Point) -> Self {
        let shade = Mask::new(WIDTH as u32, HEIGHT as u32).expect("the size is not zero");
        let claims = Claims(vec![false; WIDTH * HEIGHT]);
        Self { ground: Layer::new(), raised: Layer::new(), claims, glare: Vec::new(), shade, shadow_step }
    }

    /// The brightness of a surface that slopes down towards `facing`, whose length is the sine of the slope.
    pub(super) fn light(&self, facing: Point) -> f32 {
        let level = (1.0 - facing.dot(facing)).max(0.0).sqrt();
        0.62 + 0.38 * level - 0.36 * facing.dot(self.shadow_step.unit())
    }

    /// The shadow of a flat shape held at `height`.
    pub(super) fn shadow_aloft(&mut self, outline: &[Point], height: f32) {
        let fall = self.shadow_step * height;
        if let Some(path) = path(outline) {
            self.shade.fill_path(&path, FillRule::Winding, true, Transform::from_translate(fall.x, fall.y));
        }
    }

    /// The shadow of a convex shape whose walls stand on the ground.
    pub(super) fn shadow(&mut self, outline: &[Point], height: f32) {
        let fall = self.shadow_step * height;
        let inside = centre(outline);
        let swept = edges(outline).flat_map(|(from, to)| {
            let normal = (to - from).across();
            let is_lee = normal.dot(from - inside) * normal.dot(fall) > 0.0;
            if is_lee { [from + fall, to + fall] } else { [from, to] }
        });
        self.shadow_aloft(&swept.collect::<Vec<_>>(), 0.0);
    }

    pub(super) fn shadow_texture(&mut self, outline: &[Point], depth_at: impl Fn(Point) -> f32) {
        let shade = self.shade.data_mut();
        scan(outline, |index, at| shade[index] = shade[index].max(byte(255.0 * depth_at(at))));
    }

    /// A flat-topped block with its shadow.
    pub(super) fn block(&mut self, outline: &[Point], height: f32, colour: Colour) {
        self.shadow(outline, height);
        self.raised.fill(outline, colour);
    }

    /// A round body lying along the frame's x axis; `profile` gives its radius from end to end.
    pub(super) fn tube(&mut self, frame: Frame, profile: &[(f32, f32)], colour: Colour) {
        const STRIPS: usize = 8;
        for strip in 0..STRIPS {
            let from = 2.0 * strip as f32 / STRIPS as f32 - 1.0;
            let near = profile.iter().map(|&(x, radius)| frame.at(x, radius * from));
            let far = profile.iter().rev().map(|&(x, radius)| frame.at(x, radius));
            let light = self.light(frame.ahead.unit().across() * (from + 1.0 / STRIPS as f32));
            self.raised.fill(&near.chain(far).collect::<Vec<_>>(), colour.times(light));
        }
    }

    /// Merges the layers into the ground, so that whatever is drawn next casts its shadow on all of them.
    pub(super) fn flatten(&mut self) {
        // Shade is lit by the sky alone, which leaves it blue.
        const LIGHT_LOST: [f32; 4] = [0.6, 0.55, 0.43, 0.0];
        let shade = self.shade.data();
        let (ground, _) = self.ground.0.data_mut().as_chunks_mut::<4>();
        let (raised, _) = self.raised.0.data().as_chunks::<4>();
        for (index, (below, above)) in ground.iter_mut().zip(raised).enumerate() {
            if above[3] == 255 {
                *below = *above;
                continue;
            } else if shade[index] == 0 && above[3] == 0 {
                continue;
            }
            let (depth, showing) = (share(shade[index]), 1.0 - share(above[3]));
            let (old, new) = (below.map(f32::from), above.map(f32::from));
            *below = from_fn(|part| byte(old[part] * (1.0 - depth * LIGHT_LOST[part]) * showing + new[part]));
        }
        self.shade.clear();
        self.raised.0.data_mut().fill(0);
    }

    /// The finished picture, as a camera would give it: haze, uneven light, grain and the `tint` of the hour.
    pub(super) fn develop(mut self, tint: [f32; 3]) -> image::RgbImage {
        const HAZE: [f32; 3] = [5.0, 7.0, 11.0];
        const GREYING: f32 = 0.12;
        self.flatten();
        let (ground, _) = self.ground.0.data().as_chunks::<4>();
        let mut picture = image::RgbImage::new(WIDTH as u32, HEIGHT as u32);
        let falloff = |pixel: usize, middle: f32| 4.5e-7 * (pixel as f32 - middle).powi(2);
        let sideways: [f32; WIDTH] = from_fn(|x| falloff(x, MIDDLE.x));
        let grain: [f32; 4 * WIDTH] = from_fn(|at| 0.025 * speckle(at as u32));
        let rows = picture.as_chunks_mut::<3>().0.chunks_mut(WIDTH).zip(ground.chunks(WIDTH));
        for (y, (row, source)) in rows.enumerate() {
            let exposure = 1.0 - falloff(y, MIDDLE.y);
            let grain = &grain[(speckle(y as u32).abs() * 3.0 * WIDTH as f32) as usize..];
            for ((pixel, source), (sideways, grain)) in row.iter_mut().zip(source).zip(sideways.iter().zip(grain)) {
                let (source, light) = (source.map(f32::from), exposure - sideways + grain);
                let grey = GREYING * (0.3 * source[0] + 0.6 * source[1] + 0.1 * source[2]);
                *pixel =
                    from_fn(|part| byte((source[part] * (1.0 - GREYING) + grey) * light * tint[part] + HAZE[part]));
            }
        }
        picture
    }
}
