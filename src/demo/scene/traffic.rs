//! Roads, railways and vehicles.

use std::f32::consts::{FRAC_PI_2, PI};

use super::Scene;
use super::colour::{ASPHALT, CONCRETE, Colour, GLASS, GRAVEL, INK, WHITE, hex};
use super::geometry::{Course, Frame, steps};

const CAR_PAINTS: [u32; 9] = [0xE8E8E4, 0xE8E8E4, 0xB4B9BD, 0xB4B9BD, 0x2E343B, 0xB23B32, 0x35608F, 0x737A80, 0xD3A53C];
pub(super) const FREIGHT_PAINTS: [u32; 7] = [0xA8483A, 0x35658F, 0xD08A3C, 0x3F7F6C, 0xD6D6D0, 0x8A3F35, 0x7C8791];

#[derive(Clone, Copy, Debug)]
pub(super) struct Road {
    pub(super) course: Course,
    pub(super) width: f32,
}

/// Lays all the verges before any tarmac, so that junctions are open.
pub(super) fn roads(scene: &mut Scene, roads: &[Road]) {
    let canvas = &mut scene.canvas;
    for road in roads {
        // Over water this shadow makes a bridge of the road.
        for x in steps(-Course::REACH, Course::REACH, 10.0) {
            let frame = road.course.along(x);
            if canvas.claims.is_taken(frame.origin) {
                let fallen = Frame { origin: frame.origin + canvas.shadow_step * 7.0, ..frame };
                canvas.ground.fill(&fallen.rect(10.0, road.width + 5.0), INK.faded(0.4));
            }
        }
    }
    for road in roads {
        canvas.ground.line(&road.course.line(0.0), road.width + 5.0, GRAVEL.mixed(CONCRETE, 0.5));
        for x in steps(-Course::REACH, Course::REACH, 10.0) {
            canvas.claims.take(&road.course.along(x).rect(13.0, road.width + 5.0));
        }
    }
    for road in roads.iter().rev() {
        canvas.ground.line(&road.course.line(0.0), road.width, ASPHALT.times(1.3 - 0.012 * road.width));
        if road.width > 14.0 {
            canvas.ground.dashes(&road.course.line(0.0), 0.9, 7.0, WHITE.faded(0.8));
        }
    }
    roads.iter().for_each(|&road| drive(scene, road));
}

fn drive(scene: &mut Scene, road: Road) {
    for (lane, heading) in [(-1.0, 0.0), (1.0, PI)] {
        let gap = 2600.0 / road.width;
        for x in steps(-Course::REACH, Course::REACH, gap) {
            let x = x + scene.dice.between(0.0, gap - 40.0) - 5.0 * lane * scene.time;
            let frame = road.course.along(x).moved(0.0, 0.24 * lane * road.width).turned(heading);
            if road.width > 14.0 && scene.dice.chance(0.18) { lorry(scene, frame) } else { car(scene, frame) }
        }
    }
}

pub(super) fn car(scene: &mut Scene, frame: Frame) {
    let paint = hex(scene.dice.pick(&CAR_PAINTS));
    scene.canvas.block(&frame.symmetric(&[(5.6, 1.6), (4.6, 2.4), (-5.0, 2.4), (-5.6, 1.8)]), 2.2, paint);
    scene.canvas.raised.fill(&frame.moved(-0.7, 0.0).rect(6.8, 3.9), GLASS);
    scene.canvas.raised.fill(&frame.moved(-1.1, 0.0).rect(3.6, 3.8), paint.times(1.06));
}

pub(super) fn lorry(scene: &mut Scene, frame: Frame) {
    let cab = hex(scene.dice.pick(&FREIGHT_PAINTS));
    scene.canvas.block(&frame.moved(12.5, 0.0).rect(5.5, 5.8), 4.0, cab);
    scene.canvas.block(&frame.moved(-3.0, 0.0).rect(24.0, 6.2), 5.0, WHITE.times(0.9));
}

/// Rows of bays on a rectangle that is paved already.
pub(super) fn car_park(scene: &mut Scene, frame: Frame, length: f32, width: f32) {
    scene.canvas.ground.fill(&frame.rect(length, width), ASPHALT.times(1.08));
    let fullness = scene.dice.between(0.4, 0.85);
    for y in steps(9.0 - width / 2.0, width / 2.0 - 7.0, 22.0) {
        for x in steps(7.0 - length / 2.0, length / 2.0 - 6.0, 7.5) {
            let bay = frame.moved(x, y).turned(FRAC_PI_2);
            scene.canvas.ground.line(&bay.shape(&[(-6.5, 3.7), (6.5, 3.7)]), 0.6, WHITE.faded(0.7));
            if scene.dice.chance(fullness) {
                car(scene, bay);
            }
        }
    }
}

/// Stacks of freight containers on a rectangle.
pub(super) fn containers(scene: &mut Scene, frame: Frame, length: f32, width: f32) {
    for x in steps(16.0 - length / 2.0, length / 2.0 - 13.0, 29.0) {
        for y in steps(5.0 - width / 2.0, width / 2.0 - 4.0, 7.2) {
            let (paint, height) = (hex(scene.dice.pick(&FREIGHT_PAINTS)), scene.dice.pick(&[4.0, 7.0, 10.0]));
            if scene.dice.chance(0.82) {
                scene.canvas.block(&frame.moved(x, y).rect(26.0, 6.2), height, paint.times(0.85 + 0.02 * height));
            }
        }
    }
}

pub(super) fn railway(scene: &mut Scene, course: Course) {
    let ballast: Colour = hex(0x8B8172);
    scene.canvas.ground.line(&course.line(0.0), 22.0, ballast);
    for track in [-5.0, 5.0] {
        scene.canvas.ground.line(&course.line(track), 6.0, ballast.times(0.78));
        for rail in [-1.7, 1.7] {
            scene.canvas.ground.line(&course.line(track + rail), 0.7, hex(0xC5C0B8));
        }
    }
    for x in steps(-Course::REACH, Course::REACH, 10.0) {
        scene.canvas.claims.take(&course.along(x).rect(13.0, 24.0));
    }
    let head = scene.dice.within(400.0) + 7.0 * scene.time;
    for wagon in 0..scene.dice.pick(&[0, 6, 10]) {
        let paint = hex(scene.dice.pick(&FREIGHT_PAINTS));
        scene.canvas.block(&course.along(head - 35.0 * wagon as f32).moved(0.0, 5.0).rect(32.0, 7.0), 5.0, paint);
    }
}
