//! Rivers, lakes, the sea, and what floats on them.

use super::Scene;
use super::canvas::whole_view;
use super::colour::{Clouds, GLASS, WHITE, hex, whole};
use super::geometry::{Course, Frame, Point, point, steps};

/// A body of water: all that lies between two banks. A sea's far bank is out of sight.
pub(super) struct Water {
    course: Course,
    /// The near and the far bank's y in the course's frame, for each x from `-Course::REACH`.
    banks: Vec<(f32, f32)>,
    raggedness: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shore {
    Reeds,
    Beach,
    Quay,
}

impl Water {
    /// `width` gives how far the near and the far bank lie from the course at each x.
    pub(super) fn new(course: Course, width: impl Fn(f32) -> (f32, f32)) -> Self {
        let banks = steps(-Course::REACH, Course::REACH, 1.0)
            .map(|x| (course.offset(x) + width(x).0, course.offset(x) + width(x).1))
            .collect();
        Self { course, banks, raggedness: if course.swing > 0.0 { 7.0 } else { 0.0 } }
    }

    /// About how far `at` is from the land; negative ashore.
    pub(super) fn offshore(&self, at: Point) -> f32 {
        let local = self.course.frame.local(at);
        let (near, far) = self.banks[(whole(local.x + Course::REACH) as usize).min(self.banks.len() - 1)];
        (local.y - near).min(far - local.y)
    }

    /// The two lines that run `inland` from the banks.
    pub(super) fn banks(&self, inland: f32) -> Vec<Point> {
        let sampled = steps(-Course::REACH, Course::REACH, 1.0).zip(&self.banks).step_by(9);
        let wet = sampled.filter(|(_, (near, far))| near < far);
        wet.flat_map(|(x, (near, far))| [near - inland, far + inland].map(|y| self.course.frame.at(x, y))).collect()
    }

    pub(super) fn draw(&self, scene: &mut Scene, shore: Shore) {
        let (bank, bank_width, shallow, deep, shelf) = match shore {
            Shore::Reeds => (hex(0x8C9160), 7.0, hex(0x5F8571), hex(0x2A5561), 34.0),
            Shore::Beach => (hex(0xE0D0A4), 42.0, hex(0x7DBDB0), hex(0x1E5C7A), 150.0),
            Shore::Quay => (hex(0x77756E), 2.0, hex(0x2F6670), hex(0x1F4D63), 110.0),
        };
        let wind = Frame::new(scene.somewhere(0.0), scene.dice.angle());
        let (clouds, time, canvas) = (Clouds::get(), scene.time, &mut scene.canvas);
        canvas.ground.texture(&whole_view(), |at| {
            let offshore = self.offshore(at);
            if offshore < -bank_width - 20.0 {
                return None;
            }
            let local = wind.local(at);
            let swell = clouds.at(local * 0.55);
            let offshore = offshore + self.raggedness * swell;
            if offshore > -0.7 * bank_width {
                canvas.claims.take_point(at);
            }
            let land = bank.times(1.0 - 0.18 * (1.0 + 4.0 * offshore / bank_width).clamp(0.0, 1.0));
            if offshore < 0.0 {
                let grass_edge = offshore + bank_width * (1.0 + 0.2 * clouds.at(local * 2.0));
                return Some(land.faded(grass_edge / 4.0));
            }
            let ripple = clouds.at(point(local.x * 2.0, local.y * 9.0 + 3.0 * time));
            let depth = offshore / (offshore + 0.45 * shelf) * 1.35 + 0.1 * swell;
            let mut water = shallow.mixed(deep, depth).times(1.0 + 0.06 * ripple).mixed(WHITE, 0.35 * (ripple - 0.9));
            if shore == Shore::Beach && offshore < 34.0 {
                let breaker = |out: f32| (1.0 - (offshore - out + 4.0 * ripple).abs() / 3.0).max(0.0);
                water = water.mixed(WHITE, 0.8 * breaker(3.0) + (0.3 + swell) * breaker(21.0 - time));
            }
            Some(land.mixed(water, offshore / 1.5))
        });
    }

    /// A few boats under way, clear of the banks and of each other.
    pub(super) fn launch_boats(&self, scene: &mut Scene, tries: usize, keep_clear: Point) {
        let mut afloat = vec![keep_clear];
        for _ in 0..tries {
            let (at, length) = (scene.somewhere(30.0), scene.dice.between(18.0, 30.0));
            let heading = scene.dice.pick(&[0.0, std::f32::consts::PI]) + scene.dice.within(0.25);
            let frame = Frame { origin: at, ..self.course.along(self.course.frame.local(at).x) }.turned(heading);
            let has_room = [-60.0, 0.0, 30.0].iter().all(|&x| self.offshore(frame.at(x, 0.0)) > 20.0);
            if has_room && afloat.iter().all(|&other| (other - at).length() > 120.0) {
                afloat.push(at);
                let frame = frame.moved(3.0 * scene.time, 0.0);
                wake(scene, frame, length);
                boat(scene, frame, length);
            }
        }
    }
}

pub(super) fn hull(frame: Frame, length: f32, beam: f32) -> Vec<Point> {
    let half = [(0.5, 0.0), (0.42, 0.2), (0.28, 0.39), (0.08, 0.5), (-0.25, 0.5), (-0.5, 0.4)];
    frame.symmetric(&half.map(|(x, y)| (x * length, y * beam)))
}

pub(super) fn wake(scene: &mut Scene, frame: Frame, length: f32) {
    let (clouds, bow) = (Clouds::get(), frame.moved(0.4 * length, 0.0));
    let reach = 40.0 + 1.6 * length;
    scene.canvas.ground.texture(&bow.symmetric(&[(0.0, 4.0), (-reach, 0.3 * reach)]), |at| {
        let local = bow.local(at);
        let wave = 1.0 - (local.y.abs() + 0.22 * local.x - 2.0).abs() / 2.0;
        let churn = 1.0 - local.y.abs() / (2.5 - 0.03 * local.x);
        let foam = (0.6 * wave).max(churn).max(0.0) * (1.0 + local.x / reach);
        Some(WHITE.faded(foam * (0.8 + 0.6 * clouds.at(at * 6.0))))
    });
}

pub(super) fn boat(scene: &mut Scene, frame: Frame, length: f32) {
    let deck = hex(scene.dice.pick(&[0xC9AE82, 0xD5D8D6, 0x4A77A3, 0xD5D8D6, 0xB5533F]));
    let (beam, canvas) = (0.33 * length, &mut scene.canvas);
    canvas.block(&hull(frame, length, beam), 2.5, WHITE.times(0.95));
    canvas.raised.fill(&hull(frame.moved(-0.06 * length, 0.0), 0.76 * length, 0.66 * beam), deck);
    canvas.raised.fill(&frame.moved(0.05 * length, 0.0).rect(0.26 * length, 0.58 * beam), GLASS);
    canvas.raised.fill(&frame.rect(0.24 * length, 0.58 * beam), WHITE);
}
