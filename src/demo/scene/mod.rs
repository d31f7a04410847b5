//! Drawn aerial scenes. The landscape is made with no knowledge of the trial's kind, so it cannot betray it;
//! the aircraft or its look-alike is added last.

mod aircraft;
mod airfield;
mod buildings;
mod canvas;
mod colour;
mod fields;
mod geometry;
mod landscapes;
mod lookalikes;
mod traffic;
mod trees;
mod water;

use super::dice::{Dice, Stream};
use canvas::{Canvas, MIDDLE};
use geometry::{Frame, Point, point};

pub(super) const CLIP_FRAMES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Target,
    Lookalike,
    Background,
}

impl Kind {
    pub(super) const ALL: [Self; 3] = [Self::Target, Self::Lookalike, Self::Background];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::Lookalike => "lookalike",
            Self::Background => "background",
        }
    }
}

/// All that decides a picture. A still is the first frame of a clip.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shot {
    pub(super) seed: u64,
    pub(super) scene: usize,
    pub(super) kind: Kind,
    pub(super) frame: usize,
}

/// A picture in the making. What is rolled must not depend on `time`, or a clip's frames would not match.
struct Scene {
    canvas: Canvas,
    dice: Dice,
    /// In frames.
    time: f32,
}

/// The room that every landscape leaves, whether or not anything comes to fill it.
#[derive(Clone, Copy, Debug)]
struct Vacancy {
    site: Site,
    /// Where an aircraft could be on the ground.
    stand: Option<Frame>,
}

#[derive(Clone, Copy, Debug)]
enum Site {
    Land(Point),
    Water(Point),
}

impl Shot {
    pub(super) fn draw(&self) -> image::RgbImage {
        let dice_for = |stream| Dice::new(self.seed, stream, self.scene);
        let mut dice = dice_for(Stream::Landscape);
        // Light from the top of the picture: from below, the eye reads hills as hollows.
        let shadow_step = Point::towards(dice.between(0.35, 2.8)) * dice.between(0.7, 1.05);
        let warmth = dice.between(-0.015, 0.04);
        let mut scene = Scene { canvas: Canvas::new(shadow_step), dice, time: self.frame as f32 };
        let vacancy = landscapes::draw(&mut scene, dice_for(Stream::Foliage));
        scene.dice = dice_for(Stream::Subject);
        match self.kind {
            Kind::Target => aircraft::draw(&mut scene, vacancy.stand),
            Kind::Lookalike => lookalikes::draw(&mut scene, vacancy.site),
            Kind::Background => {}
        }
        scene.canvas.develop([1.0 + warmth, 1.0, 1.0 - warmth])
    }
}

impl Scene {
    /// A place at least `margin` from the picture's edge.
    fn somewhere(&mut self, margin: f32) -> Point {
        MIDDLE + point(self.dice.within(MIDDLE.x - margin), self.dice.within(MIDDLE.y - margin))
    }
}
