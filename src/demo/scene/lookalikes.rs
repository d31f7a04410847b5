//! Things with a body and arms, of an aircraft's size and often its colour, that a second look tells apart.

use std::f32::consts::{FRAC_PI_2, TAU};

use super::buildings::{Roof, bare_earth};
use super::canvas::Canvas;
use super::colour::{CONCRETE, GLASS, INK, WHITE, YELLOW, hex};
use super::geometry::{Frame, circle, steps};
use super::water::{hull, wake};
use super::{Scene, Site};

type Lookalike = fn(&mut Scene, Frame);

pub(super) fn draw(scene: &mut Scene, site: Site) {
    scene.canvas.flatten();
    let (at, choices): (_, &[Lookalike]) = match site {
        Site::Land(at) => (at, &[turbine_ashore, church, crane]),
        Site::Water(at) => (at, &[trimaran, trimaran, turbine]),
    };
    let frame = Frame::new(at, scene.dice.angle());
    scene.dice.pick(choices)(scene, frame);
}

fn turbine_ashore(scene: &mut Scene, frame: Frame) {
    bare_earth(scene, frame.origin + scene.canvas.shadow_step.unit() * 8.0, 17.0);
    turbine(scene, frame);
}

/// Seen a little from the side, as tall things are away from the middle of an aerial photograph.
fn turbine(scene: &mut Scene, frame: Frame) {
    const HEIGHT: f32 = 34.0;
    let (scale, canvas) = (scene.dice.between(0.95, 1.15), &mut scene.canvas);
    let foot = Frame::new(frame.origin, FRAC_PI_2).moved(30.0, 0.0);
    canvas.block(&circle(foot.origin, 7.0), 2.0, CONCRETE.times(1.15));
    let hub_shadow = frame.origin + canvas.shadow_step * HEIGHT;
    let side = (hub_shadow - foot.origin).unit().across();
    let mast = [foot.origin + side * 3.5, hub_shadow + side * 2.0, hub_shadow - side * 2.0, foot.origin - side * 3.5];
    canvas.shadow_aloft(&mast, 0.0);
    canvas.tube(foot, &[(2.0, 2.0), (0.0, 3.8), (-30.0, 2.4)], WHITE.times(0.92));
    canvas.tube(foot, &[(-27.0, 3.6), (-40.0, 3.8), (-42.0, 2.5)], WHITE.times(0.95));
    for blade in 0..3 {
        let arm = frame.turned(TAU * blade as f32 / 3.0 + TAU / 15.0 * scene.time).scaled(scale);
        let outline =
            arm.shape(&[(0.0, -1.6), (30.0, -1.9), (60.0, -0.6), (60.0, 0.7), (14.0, 5.4), (6.0, 1.8), (0.0, 1.6)]);
        canvas.shadow_aloft(&outline, HEIGHT);
        canvas.raised.border(&outline, 1.3, INK.faded(0.35));
        canvas.raised.fill(&outline, WHITE);
        canvas.raised.fill(&arm.shape(&[(47.0, -1.2), (53.0, -0.9), (53.0, 1.4), (47.0, 2.0)]), hex(0xC8372D));
    }
    canvas.raised.fill(&circle(frame.origin, 4.2), WHITE.times(0.8));
    canvas.raised.fill(&circle(frame.origin - canvas.shadow_step * 0.8, 3.0), WHITE.times(1.05));
}

/// A nave and a transept under a pale lead roof, with a tower at one end.
fn church(scene: &mut Scene, frame: Frame) {
    bare_earth(scene, frame.origin, 40.0);
    let colour = hex(scene.dice.pick(&[0xD3D6D6, 0xC2C9CE, 0xA9CDBE]));
    let (span, canvas) = (scene.dice.between(70.0, 86.0), &mut scene.canvas);
    let roof = Roof { length: 92.0, width: 20.0, height: 13.0, hip: 0.0, colour };
    let transept = frame.moved(13.0, 0.0).turned(FRAC_PI_2);
    canvas.block(&circle(frame.at(45.0, 0.0), 8.5), 10.0, colour.times(0.85));
    for (part, length) in [(transept, span), (frame, roof.length)] {
        Roof { length, ..roof }.draw(canvas, part);
        seams(canvas, part, length);
    }
    Roof { length: 16.0, width: 16.0, height: 24.0, hip: 8.0, colour: colour.times(0.9) }.draw(canvas, transept);
    Roof { length: 23.0, width: 23.0, height: 28.0, hip: 11.5, colour: hex(0xA85A42) }
        .draw(canvas, frame.moved(-42.0, 0.0));
}

fn seams(canvas: &mut Canvas, frame: Frame, length: f32) {
    for x in steps(4.0 - length / 2.0, length / 2.0, 5.0) {
        canvas.raised.line(&frame.shape(&[(x, -10.0), (x, 10.0)]), 0.7, INK.faded(0.16));
    }
}

/// A tower crane whose jib crosses a half-built terrace.
fn crane(scene: &mut Scene, frame: Frame) {
    const HEIGHT: f32 = 30.0;
    bare_earth(scene, frame.origin, 46.0);
    let paint = scene.dice.pick(&[YELLOW.times(1.05), WHITE]);
    let (slab, canvas) = (frame.moved(22.0, 0.0).turned(FRAC_PI_2 + scene.dice.within(0.25)), &mut scene.canvas);
    canvas.block(&slab.rect(84.0, 22.0), 7.0, CONCRETE.times(1.3));
    for x in steps(-35.0, 36.0, 14.0) {
        canvas.raised.fill(&slab.moved(x, 0.0).rect(10.0, 16.0), CONCRETE.times(scene.dice.pick(&[0.6, 1.1, 1.2])));
    }
    canvas.flatten();
    canvas.shadow(&frame.rect(5.0, 5.0), HEIGHT);
    let jib = frame.turned(0.03 * scene.time);
    for y in [-3.2, 3.2] {
        let chord = jib.moved(19.0, y).rect(112.0, 1.7);
        canvas.shadow_aloft(&chord, HEIGHT);
        canvas.raised.border(&chord, 1.0, INK.faded(0.4));
        canvas.raised.fill(&chord, paint);
    }
    let lattice: Vec<_> = (0..=22).map(|nth| jib.at(5.0 * nth as f32 - 36.0, [-3.2, 3.2][nth % 2])).collect();
    canvas.shadow_aloft(&lattice, HEIGHT);
    canvas.raised.line(&lattice, 1.3, paint);
    for (x, y, length, width, colour) in
        [(-32.0, 0.0, 11.0, 14.0, CONCRETE.times(1.2)), (0.0, 0.0, 10.0, 10.0, paint), (4.0, 8.0, 8.0, 6.0, GLASS)]
    {
        let part = jib.moved(x, y).rect(length, width);
        canvas.shadow_aloft(&part, HEIGHT);
        canvas.raised.fill(&part, colour);
        canvas.raised.border(&part, 0.8, INK.faded(0.4));
    }
}

/// A long hull with a float on either side.
fn trimaran(scene: &mut Scene, frame: Frame) {
    let frame = frame.moved(3.0 * scene.time, 0.0);
    let floats = [frame.moved(-6.0, -31.0), frame.moved(-6.0, 31.0)];
    wake(scene, frame.moved(-22.0, 0.0), 30.0);
    let (trim, canvas) = (hex(scene.dice.pick(&[0xC8372D, 0x1F4F9C, 0xE58A1F])), &mut scene.canvas);
    canvas.raised.fill(&frame.moved(-6.0, 0.0).rect(28.0, 62.0), hex(0x8FA0A6).faded(0.4));
    for x in [8.0, -20.0] {
        let beam = frame.symmetric(&[(x + 4.0, 0.0), (x, 31.0), (x - 3.5, 31.0), (x - 1.5, 0.0)]);
        canvas.shadow_aloft(&beam, 4.0);
        canvas.raised.fill(&beam, WHITE.times(0.92));
    }
    for float in floats {
        canvas.block(&hull(float, 68.0, 7.5), 3.0, WHITE);
        canvas.raised.fill(&hull(float, 46.0, 2.5), trim);
    }
    canvas.block(&hull(frame, 98.0, 17.0), 5.0, WHITE);
    canvas.raised.fill(&frame.moved(-31.0, 0.0).rect(24.0, 10.0), hex(0xB8935F));
    canvas.raised.fill(&hull(frame.moved(2.0, 0.0), 34.0, 11.5), GLASS);
    canvas.raised.fill(&hull(frame.moved(-1.0, 0.0), 29.0, 8.5), WHITE.times(0.95));
    canvas.shadow(&circle(frame.at(10.0, 0.0), 1.2), 55.0);
    canvas.raised.line(&frame.shape(&[(10.0, 0.0), (-26.0, 4.0)]), 2.4, trim);
}
