//! The targets: aircraft in flight or on the ground. Plans are 100 units long, with the nose towards positive x.

use super::canvas::Canvas;
use super::colour::{Colour, GLASS, INK, WHITE, hex};
use super::geometry::{Frame, Point};
use super::{CLIP_FRAMES, Scene};

/// How far from the picture's edge an aircraft's middle stays, so that all of it shows in every frame.
pub(super) const MARGIN: f32 = 100.0;
const LIVERIES: [u32; 6] = [0xC8372D, 0x1F4F9C, 0xE58A1F, 0x16807A, 0x24345C, 0x2F86C9];

/// One side of a wing: the x of its leading and trailing edge at each y, from root to tip.
type Wing = &'static [(f32, f32, f32)];

#[derive(Clone, Copy)]
struct Plan {
    /// Pixels a unit.
    scale: f32,
    radius: f32,
    wing: Wing,
    tailplane: Wing,
    /// The front of each engine on one side.
    engines: &'static [(f32, f32)],
    power: Power,
    is_high_winged: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Power {
    Jet,
    Propeller,
}

const AIRLINER: Plan = Plan {
    scale: 1.2,
    radius: 5.4,
    wing: &[(0.0, 15.0, -8.0), (16.0, 6.5, -8.0), (46.0, -10.0, -14.5), (48.5, -14.5, -16.5)],
    tailplane: &[(0.0, -35.0, -46.0), (18.0, -46.5, -50.5)],
    engines: &[(17.0, 16.0)],
    power: Power::Jet,
    is_high_winged: false,
};

const PLANS: [Plan; 6] = [
    AIRLINER,
    Plan {
        scale: 1.32,
        radius: 5.0,
        wing: &[(0.0, 19.0, -7.0), (17.0, 5.0, -9.0), (46.0, -17.5, -22.5), (48.0, -22.0, -24.0)],
        engines: &[(14.5, 17.0), (4.0, 31.0)],
        ..AIRLINER
    },
    // A business jet.
    Plan {
        scale: 1.05,
        radius: 5.2,
        wing: &[(0.0, 13.0, -10.0), (14.0, 4.0, -9.5), (43.0, -12.0, -17.0), (45.0, -17.0, -19.5)],
        tailplane: &[(0.0, -39.0, -48.0), (17.0, -48.0, -52.5)],
        engines: &[(-16.0, 8.4)],
        ..AIRLINER
    },
    // A regional turboprop.
    Plan {
        scale: 1.1,
        radius: 5.2,
        wing: &[(0.0, 11.0, -1.0), (17.0, 11.0, -1.0), (50.0, 8.5, 2.0), (51.5, 7.0, 3.0)],
        tailplane: &[(0.0, -40.0, -49.0), (16.0, -43.5, -49.0)],
        engines: &[(21.0, 16.0)],
        power: Power::Propeller,
        is_high_winged: true,
    },
    // A four-engined transport.
    Plan {
        scale: 1.08,
        radius: 7.0,
        wing: &[(0.0, 13.0, -3.0), (20.0, 13.0, -2.5), (58.0, 11.0, 3.0), (60.0, 9.5, 4.5)],
        tailplane: &[(0.0, -35.0, -49.0), (23.0, -42.0, -48.0)],
        engines: &[(23.0, 17.0), (22.0, 33.0)],
        power: Power::Propeller,
        is_high_winged: true,
    },
    // A light aircraft.
    Plan {
        scale: 0.88,
        radius: 6.8,
        wing: &[(0.0, 26.0, 6.0), (30.0, 26.0, 6.0), (62.0, 24.0, 11.0), (64.5, 22.0, 13.0)],
        tailplane: &[(0.0, -34.0, -48.0), (20.0, -38.0, -46.5)],
        engines: &[(51.0, 0.0)],
        power: Power::Propeller,
        is_high_winged: true,
    },
];

pub(super) fn draw(scene: &mut Scene, stand: Option<Frame>) {
    scene.canvas.flatten();
    let (plan, livery) = (scene.dice.pick(&PLANS), hex(scene.dice.pick(&LIVERIES)));
    let (frame, altitude) = match stand {
        Some(stand) if scene.dice.chance(0.85) => (stand.scaled(0.95), 6.0),
        _ => {
            let flown = 5.0 * (scene.time - (CLIP_FRAMES / 2) as f32);
            let frame = Frame::new(clear_sky(scene), scene.dice.angle()).moved(flown, 0.0);
            (frame.scaled(scene.dice.between(0.95, 1.1)), scene.dice.between(18.0, 34.0))
        }
    };
    plan.draw(&mut scene.canvas, frame.scaled(plan.scale), altitude, livery);
}

/// The first of some random places that is well away from glare, or failing that the farthest from it.
fn clear_sky(scene: &mut Scene) -> Point {
    const ENOUGH: f32 = 85.0;
    let places = [(); 24].map(|()| scene.somewhere(MARGIN));
    let room = |at: Point| scene.canvas.glare.iter().map(|&glare| (glare - at).length()).fold(ENOUGH, f32::min);
    places.into_iter().fold(places[0], |best, at| if room(at) > room(best) { at } else { best })
}

fn wing_outline(frame: Frame, wing: &[(f32, f32, f32)], side: f32) -> Vec<Point> {
    let leading = wing.iter().map(|&(y, front, _)| frame.at(front, side * y));
    leading.chain(wing.iter().rev().map(|&(y, _, back)| frame.at(back, side * y))).collect()
}

impl Plan {
    fn draw(&self, canvas: &mut Canvas, frame: Frame, altitude: f32, livery: Colour) {
        let taper = [(50.0, 0.08), (48.5, 0.36), (45.5, 0.64), (41.0, 0.88), (35.0, 1.0)];
        let waist = if self.engines[0].1 == 0.0 { 8.0 } else { -20.0 };
        let tail = [(waist, 1.0), (-35.0, 0.66), (-50.0, 0.16)];
        let body: Vec<_> = taper.iter().chain(&tail).map(|&(x, share)| (x, share * self.radius)).collect();
        let fin = [frame.at(-30.0, 0.0), frame.at(-48.0, 0.0)];
        let fin_top = [-52.0, -45.0].map(|x| frame.at(x, 0.0) + canvas.shadow_step * 15.0);
        canvas.shadow_aloft(&[fin, fin_top].concat(), altitude);
        canvas.shadow_aloft(&frame.symmetric(&body), altitude);

        self.draw_engines(canvas, frame, altitude, livery);
        draw_wing(canvas, frame, self.tailplane, altitude, livery);
        if !self.is_high_winged {
            draw_wing(canvas, frame, self.wing, altitude, livery);
        }
        canvas.raised.border(&frame.symmetric(&body), 1.6, INK.faded(0.45));
        canvas.tube(frame, &body, WHITE.times(1.03));
        canvas.tube(frame, &[(-31.0, 0.75 * self.radius), body[6], body[7]], livery);
        if self.is_high_winged {
            draw_wing(canvas, frame, self.wing, altitude, livery);
        }
        let screen = if waist > 0.0 { 33.0 } else { 44.0 };
        let (half, depth) = (0.72 * self.radius, 0.42 * self.radius);
        let panes = [(0.0, 0.0), (-0.4, 0.6), (-1.5, 1.0), (-2.0, 0.9), (-1.2, 0.5), (-1.0, 0.0)];
        canvas.raised.fill(&frame.symmetric(&panes.map(|(x, y)| (screen + x * depth, y * half))), GLASS);
        canvas.tube(frame, &[(-26.0, 0.2), (-38.0, 1.2), (-52.0, 0.5)], livery.times(1.25));
    }

    fn draw_engines(&self, canvas: &mut Canvas, frame: Frame, altitude: f32, livery: Colour) {
        for &(x, y) in self.engines {
            for engine in [frame.moved(x, y), frame.moved(x, -y)] {
                let (profile, colour) = match self.power {
                    Power::Jet => ([(0.0, 2.7), (-2.5, 3.2), (-9.0, 2.8), (-15.0, 1.0)], livery.times(1.1)),
                    Power::Propeller => ([(1.5, 0.4), (-2.0, 2.2), (-10.0, 2.7), (-20.0, 1.5)], WHITE),
                };
                canvas.shadow_aloft(&engine.symmetric(&profile), altitude);
                canvas.raised.border(&engine.symmetric(&profile), 1.2, INK.faded(0.4));
                canvas.tube(engine, &profile, colour);
                match self.power {
                    Power::Jet => canvas.raised.fill(&engine.rect(1.3, 5.4), hex(0xD9DDE0)),
                    Power::Propeller => {
                        let disc = engine.symmetric(&[(0.0, 7.5), (-0.9, 7.5)]);
                        canvas.raised.fill(&disc, INK.faded(0.7));
                    }
                }
            }
        }
    }
}

fn draw_wing(canvas: &mut Canvas, frame: Frame, wing: Wing, altitude: f32, livery: Colour) {
    let sides = [-1.0, 1.0];
    for side in sides {
        canvas.shadow_aloft(&wing_outline(frame, wing, side), altitude);
        canvas.raised.border(&wing_outline(frame, wing, side), 1.5, INK.faded(0.45));
    }
    let band = |from: f32, to: f32| -> Vec<_> {
        wing.iter().map(|&(y, front, back)| (y, front + (back - front) * from, front + (back - front) * to)).collect()
    };
    for side in sides {
        let metal = hex(0xDADEE2).times(canvas.light(frame.ahead.unit().across() * (-0.1 * side)));
        canvas.raised.fill(&wing_outline(frame, wing, side), metal);
        canvas.raised.fill(&wing_outline(frame, &band(0.0, 0.16), side), WHITE.times(1.04));
        canvas.raised.fill(&wing_outline(frame, &band(0.74, 1.0), side), metal.times(0.86));
        if wing.len() > 2 {
            canvas.raised.fill(&wing_outline(frame, &wing[wing.len() - 2..], side), livery);
        }
    }
}
