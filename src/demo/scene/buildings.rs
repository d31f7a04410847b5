//! Houses, farms, sheds and tanks.

use std::f32::consts::FRAC_PI_2;

use super::Scene;
use super::canvas::Canvas;
use super::colour::{CONCRETE, Clouds, Colour, GRASS, GRAVEL, INK, WHITE, hex, ridge, speckle, whole};
use super::geometry::{Frame, Point, circle, steps};
use super::traffic::{car, car_park, containers, lorry};

pub(super) const TILES: [u32; 7] = [0xB5654A, 0xA85A42, 0xC27A56, 0x96573F, 0x6C7079, 0x7F7B78, 0xB06B4F];
const CLADDING: [u32; 6] = [0xC9CDCE, 0xB2B9BE, 0x8C99A3, 0xD5D2C8, 0x6F8CA3, 0x9AA59A];

#[derive(Clone, Copy, Debug)]
pub(super) struct Roof {
    pub(super) length: f32,
    pub(super) width: f32,
    pub(super) height: f32,
    /// How far the ridge stops short of each end: 0 for gables.
    pub(super) hip: f32,
    pub(super) colour: Colour,
}

impl Roof {
    pub(super) fn draw(self, canvas: &mut Canvas, frame: Frame) {
        let (end, eave) = (self.length / 2.0, self.width / 2.0);
        let (ridge, ahead) = (end - self.hip, frame.ahead.unit());
        canvas.block(&frame.rect(self.length, self.width), self.height, self.colour.times(0.8));
        for side in [-1.0, 1.0] {
            let slope = frame.shape(&[(-end, side * eave), (end, side * eave), (ridge, 0.0), (-ridge, 0.0)]);
            canvas.raised.fill(&slope, self.colour.times(canvas.light(ahead.across() * (0.62 * side)) + 0.05));
            let hip = frame.shape(&[(side * end, -eave), (side * end, eave), (side * ridge, 0.0)]);
            if self.hip > 0.0 {
                canvas.raised.fill(&hip, self.colour.times(canvas.light(ahead * (0.62 * side)) + 0.05));
            }
        }
        canvas.raised.line(&frame.shape(&[(-ridge, 0.0), (ridge, 0.0)]), 0.8, self.colour.times(1.25));
    }
}

pub(super) fn house(scene: &mut Scene, frame: Frame) {
    let dice = &mut scene.dice;
    let (length, width) = (dice.between(22.0, 30.0), dice.between(14.0, 18.0));
    let hip = dice.pick(&[0.0, 0.0, width / 2.0]);
    let roof = Roof { length, width, height: dice.between(6.5, 9.0), hip, colour: hex(dice.pick(&TILES)) };
    if dice.chance(0.5) {
        let wing = frame.moved(dice.pick(&[-1.0, 1.0]) * (length / 2.0 - 6.5), 8.0).turned(FRAC_PI_2);
        Roof { length: 16.0, width: 11.0, height: 5.5, hip: 0.0, ..roof }.draw(&mut scene.canvas, wing);
    }
    roof.draw(&mut scene.canvas, frame);
    let chimney = frame.moved(dice.within(0.25 * length), 2.0);
    let fallen = Frame { origin: chimney.origin + scene.canvas.shadow_step * 2.0, ..chimney };
    scene.canvas.raised.fill(&fallen.rect(2.6, 2.6), INK.faded(0.5));
    scene.canvas.raised.fill(&chimney.rect(2.4, 2.4), GRAVEL);
}

/// A house and its garden, if there is room. `kerb` is on the road's edge, with y pointing away from it.
pub(super) fn home(scene: &mut Scene, kerb: Frame) {
    if !scene.canvas.claims.try_take(&kerb.moved(0.0, 21.0).rect(36.0, 34.0)) {
        return;
    }
    let depth = scene.dice.between(56.0, 72.0);
    let garden = kerb.moved(0.0, 4.0 + depth / 2.0).rect(42.0, depth);
    if scene.canvas.claims.overlap(&kerb.moved(0.0, 22.0 + depth / 2.0).rect(42.0, depth - 35.0)) == 0 {
        let lawn = GRASS.mixed(hex(0x9DAA5C), scene.dice.between(0.0, 0.7)).times(scene.dice.between(0.88, 1.05));
        scene.canvas.ground.fill(&garden, lawn);
        scene.canvas.ground.border(&garden, 1.8, hex(0x3F5A32));
        let feature = kerb.moved(scene.dice.within(9.0), 46.0);
        if scene.dice.chance(0.14) && scene.canvas.claims.try_take(&feature.rect(17.0, 11.0)) {
            scene.canvas.ground.fill(&feature.rect(17.0, 11.0), hex(0xD9D2BE));
            scene.canvas.ground.fill(&feature.rect(13.0, 7.0), hex(0x55B4CC));
        } else if scene.dice.chance(0.4) {
            scene.canvas.block(&feature.moved(0.0, 6.0).rect(8.0, 6.0), 3.0, hex(0x8A7A66));
        }
    }
    let drive = kerb.moved(16.0, 11.0).turned(FRAC_PI_2);
    scene.canvas.ground.fill(&drive.rect(26.0, 7.5), GRAVEL.mixed(CONCRETE, scene.dice.between(0.0, 1.0)));
    if scene.dice.chance(0.55) {
        car(scene, drive);
    }
    let frame = kerb.moved(-3.5, scene.dice.between(17.0, 21.0));
    house(scene, frame);
}

/// A farmyard beside the road, if there is room; `kerb` as for [`home`].
pub(super) fn farm(scene: &mut Scene, kerb: Frame) -> bool {
    let yard = kerb.moved(0.0, 60.0);
    if !scene.canvas.claims.try_take(&yard.rect(112.0, 84.0)) {
        return false;
    }
    scene.canvas.ground.line(&[kerb.at(0.0, -2.0), yard.origin], 8.0, GRAVEL);
    bare_earth(scene, yard.origin, 52.0);
    house(scene, yard.moved(-30.0, -25.0));
    for (barn, length) in [(yard.moved(-12.0, 26.0), 62.0), (yard.moved(39.0, -10.0).turned(FRAC_PI_2), 48.0)] {
        let colour = hex(scene.dice.pick(&[0x9AA1A4, 0x7D858A, 0x9B5A45, 0x6E8472]));
        let width = scene.dice.between(19.0, 26.0);
        Roof { length, width, height: 9.0, hip: 0.0, colour }.draw(&mut scene.canvas, barn);
    }
    tank(&mut scene.canvas, yard.at(33.0, 29.0), 6.0);
    tank(&mut scene.canvas, yard.at(47.0, 29.0), 6.0);
    let parked = yard.moved(-5.0, -4.0).turned(scene.dice.angle());
    car(scene, parked);
    true
}

/// A worn patch with a ragged edge.
pub(super) fn bare_earth(scene: &mut Scene, centre: Point, radius: f32) {
    let clouds = Clouds::get();
    scene.canvas.ground.texture(&circle(centre, 1.4 * radius), |at| {
        let rough = clouds.at(at * 1.7);
        let inside = radius * (1.0 + 0.25 * rough) - (at - centre).length();
        Some(GRAVEL.times(0.95 + 0.08 * rough).faded(inside / 5.0))
    });
}

pub(super) fn tank(canvas: &mut Canvas, centre: Point, radius: f32) {
    let (outline, steel) = (circle(centre, radius), hex(0xCDD0CE));
    canvas.block(&outline, 8.0 + 0.4 * radius, steel);
    canvas.glare.push(centre);
    let towards_sun = canvas.shadow_step.unit() * -1.0;
    canvas.raised.texture(&circle(centre, radius - 0.8), |at| {
        Some(steel.times(0.95 + 0.13 * (at - centre).unit().dot(towards_sun)))
    });
    canvas.raised.border(&outline, 0.9, steel.times(0.7));
    canvas.raised.fill(&circle(centre, 0.12 * radius), steel.times(0.65));
}

/// A large ribbed roof with skylights, solar panels or vents.
pub(super) fn shed(scene: &mut Scene, frame: Frame, length: f32, width: f32) {
    let (dice, canvas) = (&mut scene.dice, &mut scene.canvas);
    let colour = hex(dice.pick(&CLADDING));
    let outline = frame.rect(length, width);
    canvas.block(&outline, dice.between(10.0, 15.0), colour);
    canvas.glare.extend(frame.rect(0.6 * length, 0.5 * width));
    for side in [-1.0, 1.0] {
        let light = canvas.light(frame.ahead.across() * (0.2 * side));
        canvas.raised.fill(&frame.moved(0.0, side * width / 4.0).rect(length, width / 2.0), colour.times(light));
    }
    for x in steps(4.0 - length / 2.0, length / 2.0, 4.0) {
        canvas.raised.line(&frame.shape(&[(x, -width / 2.0), (x, width / 2.0)]), 0.8, INK.faded(0.1));
    }
    canvas.raised.border(&outline, 1.2, colour.times(0.8));
    let (size, fitting) = dice.pick(&[
        ((4.0, 0.26 * width), WHITE.faded(0.75)),
        ((13.0, 0.34 * width), hex(0x2F4468)),
        ((4.5, 4.5), colour.times(0.62)),
    ]);
    let count = (length / 17.0 - 0.4).floor();
    for x in steps(-8.5 * (count - 1.0), 8.5 * count, 17.0) {
        for y in [-width / 4.0, width / 4.0] {
            canvas.raised.fill(&frame.moved(x, y).rect(size.0, size.1), fitting);
        }
    }
}

/// Concrete slabs with joints and stains.
pub(super) fn paving(scene: &mut Scene, frame: Frame, length: f32, width: f32) {
    let (clouds, outline) = (Clouds::get(), frame.rect(length, width));
    let concrete = CONCRETE.times(scene.dice.between(0.9, 1.02));
    scene.canvas.ground.texture(&outline, |at| {
        let local = frame.local(at);
        let (x, y) = (local.x / 22.0, local.y / 22.0);
        let slab = speckle(whole(x + 0.5) << 16 | whole(y + 0.5));
        let joint = (11.0 * ridge(x).max(ridge(y)) - 9.5).max(0.0);
        Some(concrete.times(1.0 + 0.03 * slab - 0.06 * joint + 0.07 * clouds.at(local * 0.9)))
    });
    scene.canvas.ground.border(&outline, 1.6, concrete.times(1.1));
}

/// One firm's premises on a paved rectangle, whose road side is towards negative y.
pub(super) fn premises(scene: &mut Scene, plot: Frame, length: f32, width: f32) {
    match scene.dice.below(7) {
        0 => {
            let radius = (length / 4.0).min(width / 4.0) - 6.0;
            for corner in plot.rect(length / 2.0, width / 2.0) {
                tank(&mut scene.canvas, corner, radius);
            }
        }
        1 => containers(scene, plot, length - 10.0, width - 22.0),
        2 | 3 => {
            car_park(scene, plot.moved(0.0, 24.0 - width / 2.0), length - 10.0, 42.0);
            shed(scene, plot.moved(0.0, 22.0), length - 18.0, width - 60.0);
        }
        _ => {
            for x in steps(18.0 - length / 2.0, length / 2.0 - 16.0, 11.0) {
                if scene.dice.chance(0.45) {
                    lorry(scene, plot.moved(x, 23.0 - width / 2.0).turned(-FRAC_PI_2));
                }
            }
            shed(scene, plot.moved(0.0, 16.0), length - 14.0, width - 46.0);
        }
    }
}
