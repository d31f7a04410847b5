//! A runway, its taxiway and an apron with empty stands.

use std::f32::consts::{FRAC_PI_2, PI};

use super::Scene;
use super::buildings::{paving, shed};
use super::canvas::{Canvas, in_view};
use super::colour::{ASPHALT, Clouds, INK, WHITE, YELLOW, hex};
use super::fields::lawn;
use super::geometry::{Course, Frame, Point, circle, point, steps};
use super::traffic::{Road, car, car_park, lorry, roads};

const RUNWAY_Y: f32 = -165.0;
const TAXIWAY_Y: f32 = -45.0;
const STAND_Y: f32 = 62.0;
const LENGTH: f32 = 1300.0;

/// Returns a place where an aircraft could stand in full view.
pub(super) fn draw(scene: &mut Scene, grid: Frame) -> Option<Frame> {
    scene.canvas.ground.line(&grid.shape(&[(-LENGTH, -270.0), (LENGTH, -270.0)]), 4.0, hex(0xB0A688));
    let (apron_x, stands) = (scene.dice.within(110.0), scene.dice.pick(&[2.0, 3.0, 3.0]));
    let apron = grid.moved(apron_x, STAND_Y);
    let apron_length = 140.0 * stands + 20.0;
    let links = [apron_x - scene.dice.between(130.0, 230.0), apron_x + scene.dice.between(130.0, 230.0)];

    let ground = &mut scene.canvas.ground;
    let mut lanes = vec![grid.shape(&[(-LENGTH, TAXIWAY_Y), (LENGTH, TAXIWAY_Y)])];
    for (x, side) in links.into_iter().flat_map(|x| [(x, -1.0), (x, 1.0)]) {
        let bends = [bend(grid.moved(x, RUNWAY_Y), side, 1.0), bend(grid.moved(x, TAXIWAY_Y), side, -1.0)];
        lanes.push(bends[0].iter().chain(bends[1].iter().rev()).copied().collect());
    }
    lanes.iter().for_each(|lane| ground.line(lane, 38.0, hex(0xA19C8A)));
    lanes.iter().for_each(|lane| ground.line(lane, 31.0, ASPHALT.times(1.2)));
    paving(scene, apron.moved(0.0, -6.0), apron_length, 172.0);
    lanes.iter().for_each(|lane| scene.canvas.ground.line(lane, 1.0, YELLOW));
    runway(scene, grid.moved(0.0, RUNWAY_Y));

    // An inspection car, so that something moves even when the road is out of view.
    let patrol = grid.moved(scene.dice.within(150.0) + 5.0 * scene.time, TAXIWAY_Y + 12.0);
    car(scene, patrol);

    let mut places = Vec::new();
    for x in steps(70.0 - 70.0 * stands, 70.0 * stands, 140.0) {
        stand(scene, apron.moved(x, 0.0));
        places.push(apron.moved(x, -4.0).turned(FRAC_PI_2));
    }
    places.push(grid.moved(scene.dice.within(200.0), RUNWAY_Y).turned(scene.dice.pick(&[0.0, PI])));
    places.push(grid.moved(scene.dice.within(200.0), TAXIWAY_Y).turned(scene.dice.pick(&[0.0, PI])));

    let landside = apron.moved(0.0, 108.0);
    paving(scene, landside, apron_length, 56.0);
    let landside = landside.turned(scene.dice.pick(&[0.0, PI]));
    if scene.dice.chance(0.5) {
        shed(scene, landside.moved(-0.2 * apron_length, 0.0), 0.52 * apron_length, 50.0);
        shed(scene, landside.moved(0.22 * apron_length, 0.0), 0.22 * apron_length, 54.0);
        car_park(scene, apron.moved(-40.0, 166.0), 0.6 * apron_length, 60.0);
    } else {
        for x in steps(42.0 - apron_length / 2.0, 0.3 * apron_length, 78.0) {
            hangar(scene, landside.moved(x, 0.0).turned(FRAC_PI_2));
        }
        car_park(scene, apron.moved(50.0, 166.0), 0.3 * apron_length, 60.0);
    }
    control_tower(&mut scene.canvas, landside.at(0.43 * apron_length, 0.0));
    roads(scene, &[Road { course: Course::straight(apron.moved(0.0, 206.0)), width: 16.0 }]);
    lawn(scene, &grid.moved(0.0, -130.0).rect(LENGTH, 280.0), grid);
    lawn(scene, &apron.moved(0.0, 70.0).rect(apron_length + 70.0, 270.0), grid);
    let claims = &mut scene.canvas.claims;
    claims.take(&apron.moved(0.0, 55.0).rect(apron_length + 50.0, 300.0));
    claims.take(&grid.moved(0.0, -132.0).rect(LENGTH, 280.0));

    places.retain(|place| in_view(place.origin, super::aircraft::MARGIN));
    (!places.is_empty()).then(|| scene.dice.pick(&places))
}

fn hangar(scene: &mut Scene, frame: Frame) {
    let colour = hex(scene.dice.pick(&[0xB4BBBE, 0x8E9A8F, 0x9FA9B2]));
    scene.canvas.shadow(&frame.rect(54.0, 64.0), 12.0);
    scene.canvas.tube(frame, &[(27.0, 32.0), (-27.0, 32.0)], colour);
    for x in steps(-27.0, 28.0, 6.0) {
        scene.canvas.raised.line(&frame.shape(&[(x, -32.0), (x, 32.0)]), 0.8, INK.faded(0.14));
    }
}

fn control_tower(canvas: &mut Canvas, at: Point) {
    canvas.shadow(&circle(at, 5.0), 34.0);
    canvas.shadow_aloft(&circle(at, 10.0), 36.0);
    for (radius, colour) in
        [(12.0, WHITE.times(0.85)), (10.0, hex(0x3F7088)), (7.0, WHITE.times(0.9)), (1.5, hex(0xB5473A))]
    {
        canvas.raised.fill(&circle(at, radius), colour);
    }
}

/// A quarter circle from the frame's x axis on one `side` to its y axis in the direction `towards`.
fn bend(corner: Frame, side: f32, towards: f32) -> Vec<Point> {
    const RADIUS: f32 = 52.0;
    let at = |angle: f32| corner.at(side * RADIUS * (1.0 - angle.sin()), towards * RADIUS * (1.0 - angle.cos()));
    (0..=10).map(|step| at(FRAC_PI_2 * step as f32 / 10.0)).collect()
}

fn runway(scene: &mut Scene, frame: Frame) {
    let frame = frame.turned(scene.dice.pick(&[0.0, PI]));
    let (clouds, ground) = (Clouds::get(), &mut scene.canvas.ground);
    ground.fill(&frame.rect(LENGTH, 78.0), ASPHALT.times(1.2));
    ground.texture(&frame.rect(LENGTH, 68.0), |at| {
        let local = frame.local(at);
        let streaks = clouds.at(point(local.x * 0.15, local.y * 6.0));
        let rubber = (1.0 - (local.y.abs() - 8.0).abs() / 10.0).max(0.0) * (0.22 + 0.25 * streaks);
        Some(ASPHALT.times(0.95 + 0.05 * streaks - rubber))
    });
    let (paint, threshold) = (WHITE.faded(0.72), scene.dice.between(-380.0, -120.0));
    ground.dashes(&frame.shape(&[(threshold + 75.0, 0.0), (LENGTH, 0.0)]), 1.8, 24.0, paint);
    ground.fill(&frame.moved(threshold - 8.0, 0.0).rect(3.0, 66.0), paint);
    for side in [-1.0, 1.0] {
        ground.line(&frame.shape(&[(-LENGTH, side * 34.0), (LENGTH, side * 34.0)]), 1.6, paint);
        for y in steps(6.0, 31.0, 7.5) {
            ground.fill(&frame.moved(threshold + 22.0, side * y).rect(44.0, 3.8), paint);
        }
        ground.fill(&frame.moved(threshold + 290.0, side * 19.0).rect(58.0, 10.0), paint);
        for (x, y) in [160.0, 430.0, 560.0].into_iter().flat_map(|x| [(x, 16.0), (x, 22.0)]) {
            ground.fill(&frame.moved(threshold + x, side * y).rect(30.0, 2.8), paint);
        }
    }
    for x in steps(30.0, 400.0, 50.0) {
        ground.line(&frame.moved(threshold - x, 0.0).shape(&[(-28.0, -30.0), (0.0, 0.0), (-28.0, 30.0)]), 2.0, YELLOW);
    }
}

fn stand(scene: &mut Scene, frame: Frame) {
    let ground = &mut scene.canvas.ground;
    let mut lead_in = bend(frame.moved(0.0, TAXIWAY_Y - STAND_Y), 1.0, 1.0);
    lead_in.push(frame.at(0.0, 56.0));
    ground.line(&lead_in, 1.3, YELLOW);
    ground.line(&frame.shape(&[(-7.0, 56.0), (7.0, 56.0)]), 1.3, YELLOW);
    let limit = [(-64.0, -58.0), (-64.0, 34.0), (-30.0, 66.0), (30.0, 66.0), (64.0, 34.0), (64.0, -58.0)];
    ground.line(&frame.shape(&limit), 1.0, hex(0xB5473A).faded(0.7));
    let clouds = Clouds::get();
    ground.texture(&frame.rect(60.0, 60.0), |at| {
        Some(INK.faded((1.0 - (at - frame.origin).length() / 30.0).max(0.0) * (0.18 + 0.3 * clouds.at(at * 4.0))))
    });
    for x in [-58.0, -43.0, 50.0] {
        let parked = frame.moved(x, 70.0).turned(scene.dice.within(0.2));
        match scene.dice.below(4) {
            0 if x > 0.0 => lorry(scene, parked),
            0 | 1 => car(scene, parked),
            _ => {}
        }
    }
}
