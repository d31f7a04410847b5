//! The kinds of country, each put together from fields, water, roads, buildings and trees.

use std::f32::consts::{FRAC_PI_2, PI};

use super::buildings::{farm, home, paving, premises};
use super::canvas::{MIDDLE, in_view};
use super::colour::{GLASS, WHITE, hex};
use super::fields::Cover::{self, Crop, Orchard, Pasture, Ploughed, Stubble, Wood};
use super::geometry::{Course, Frame, Point, circle, steps};
use super::traffic::{Road, containers, railway, roads};
use super::trees::Nursery;
use super::water::{Shore, Water, boat};
use super::{Scene, Site, Vacancy, airfield, fields};
use crate::demo::dice::Dice;

const ARABLE: &[Cover] = &[Crop, Crop, Crop, Stubble, Stubble, Stubble, Ploughed, Ploughed, Pasture, Pasture, Wood];
const MIXED: &[Cover] = &[Pasture, Pasture, Pasture, Pasture, Crop, Crop, Stubble, Stubble, Orchard, Wood];
const WOODED: &[Cover] = &[Wood, Wood, Wood, Pasture, Pasture, Stubble];

const SITE_RADIUS: f32 = 52.0;
const SITE_MARGIN: f32 = 85.0;

/// What a landscape leaves to be done once it is built.
struct Built {
    vacancy: Vacancy,
    /// Trees gather near these points.
    groves: Vec<Point>,
}

type Builder = fn(&mut Scene, Frame) -> Built;

pub(super) fn draw(scene: &mut Scene, foliage: Dice) -> Vacancy {
    let (build, covers) = scene.dice.pick::<(Builder, &[Cover])>(&[
        (farmland, ARABLE),
        (farmland, MIXED),
        (river, MIXED),
        (lake, WOODED),
        (coast, MIXED),
        (village, MIXED),
        (village, ARABLE),
        (estate, MIXED),
        (harbour, MIXED),
        (airport, ARABLE),
        (airport, MIXED),
    ]);
    let grid = Frame::new(MIDDLE, scene.dice.angle());
    let size = scene.dice.between(150.0, 210.0);
    let mut fields = fields::lay_out(scene, grid, size, covers);
    let Built { vacancy, groves } = build(scene, grid);
    if let Site::Land(site) = vacancy.site {
        // In a wood the site would be a dark round hole.
        let around = fields.iter_mut().filter(|field| field.cover == Wood && field.holds(site, -15.0));
        around.for_each(|field| field.cover = Pasture);
    }
    fields::paint(scene, &fields);
    let mut nursery = Nursery::new(&scene.canvas, foliage);
    for field in &fields {
        field.scatter(scene);
        nursery.plant_field(&mut scene.canvas, field);
    }
    nursery.plant_along(scene, &groves, 11.0);
    vacancy
}

impl Built {
    fn new(site: Site, groves: Vec<Point>) -> Self {
        Self { vacancy: Vacancy { site, stand: None }, groves }
    }
}

/// Reserves the freest of some places on land.
fn land_site(scene: &mut Scene) -> Site {
    let places: Vec<Point> = (0..40).map(|_| scene.somewhere(SITE_MARGIN)).collect();
    let freest = places.into_iter().min_by_key(|&at| scene.canvas.claims.overlap(&circle(at, SITE_RADIUS)));
    let at = freest.unwrap_or(MIDDLE);
    scene.canvas.claims.take(&circle(at, 0.8 * SITE_RADIUS));
    Site::Land(at)
}

/// Open water at least `offshore` out if there is any, else land. Boats are launched around it.
fn water_site(scene: &mut Scene, water: &Water, offshore: f32) -> Site {
    let afloat = (0..30).map(|_| scene.somewhere(SITE_MARGIN)).find(|&at| water.offshore(at) > offshore);
    let site = afloat.map_or_else(|| land_site(scene), Site::Water);
    let (Site::Land(at) | Site::Water(at)) = site;
    water.launch_boats(scene, 9, at);
    site
}

fn winding(scene: &mut Scene, frame: Frame, swing: f32) -> Course {
    Course { frame, swing: swing * scene.dice.between(0.5, 1.0), phase: scene.dice.angle() }
}

/// The frame on one `side` (1 or -1) of the road at `x`, with y pointing away from it.
fn kerb(road: Road, x: f32, side: f32) -> Frame {
    road.course.along(x).turned(if side > 0.0 { 0.0 } else { PI }).moved(0.0, road.width / 2.0)
}

fn add_farm(scene: &mut Scene, road: Road) {
    for _ in 0..6 {
        let place = kerb(road, scene.dice.within(280.0), scene.dice.pick(&[-1.0, 1.0]));
        if farm(scene, place) {
            return;
        }
    }
}

/// Lines the road with homes, thinning out towards `reach` on either side of `middle`.
fn add_homes(scene: &mut Scene, road: Road, middle: f32, reach: f32) -> Vec<Point> {
    let mut gardens = Vec::new();
    for x in steps(middle - reach, middle + reach, 44.0) {
        for side in [-1.0, 1.0] {
            if scene.dice.chance(1.35 - (x - middle).abs() / reach) {
                home(scene, kerb(road, x, side));
                gardens.push(kerb(road, x, side).at(0.0, 66.0));
            }
        }
    }
    gardens
}

fn farmland(scene: &mut Scene, grid: Frame) -> Built {
    let line = grid.moved(0.0, scene.dice.within(150.0));
    let road = Road { course: winding(scene, line, 40.0), width: scene.dice.pick(&[12.0, 17.0]) };
    let crossing = grid.moved(scene.dice.within(220.0), 0.0).turned(FRAC_PI_2 + scene.dice.within(0.3));
    let crossing = winding(scene, crossing, 20.0);
    let mut all = vec![road];
    match scene.dice.below(3) {
        0 => railway(scene, Course { swing: 6.0, ..crossing }),
        1 => all.push(Road { course: crossing, width: 10.0 }),
        _ => {}
    }
    roads(scene, &all);
    let site = land_site(scene);
    add_farm(scene, road);
    Built::new(site, road.course.line(20.0))
}

fn river(scene: &mut Scene, grid: Frame) -> Built {
    let (line, half) = (grid.moved(0.0, scene.dice.within(90.0)), scene.dice.between(28.0, 52.0));
    let water = Water::new(winding(scene, line, 80.0), |x| (-half - 6.0 * (x / 90.0).sin(), half));
    water.draw(scene, Shore::Reeds);
    let crossing = grid.moved(scene.dice.within(200.0), 0.0).turned(FRAC_PI_2);
    let road = Road { course: winding(scene, crossing, 16.0), width: 15.0 };
    roads(scene, &[road]);
    let site = land_site(scene);
    let middle = scene.dice.within(200.0);
    let gardens = add_homes(scene, road, middle, 130.0);
    Built::new(site, [water.banks(14.0), gardens].concat())
}

fn lake(scene: &mut Scene, grid: Frame) -> Built {
    let (middle, reach) = (scene.dice.within(120.0), scene.dice.between(240.0, 360.0));
    let bays = [(); 2].map(|()| Course { frame: grid, swing: 26.0, phase: scene.dice.angle() });
    let half = |x: f32, bay: Course| {
        let inside = 1.0 - ((x - middle) / reach).powi(2);
        (115.0 + bay.offset(2.4 * x)) * inside / (inside.abs() + 0.04).sqrt()
    };
    let water = Water::new(winding(scene, grid.moved(0.0, 60.0), 40.0), |x| (-half(x, bays[0]), half(x, bays[1])));
    water.draw(scene, Shore::Reeds);
    let road = Road { course: winding(scene, grid.moved(0.0, -175.0), 22.0), width: 12.0 };
    roads(scene, &[road]);
    let site = water_site(scene, &water, 75.0);
    let gardens = add_homes(scene, road, -middle, 90.0);
    Built::new(site, [water.banks(15.0), gardens].concat())
}

fn coast(scene: &mut Scene, grid: Frame) -> Built {
    let line = grid.moved(0.0, scene.dice.between(-20.0, 70.0));
    let shore = winding(scene, line, 45.0);
    let water = Water::new(shore, |_| (0.0, 2000.0));
    water.draw(scene, Shore::Beach);
    let road =
        Road { course: Course { frame: line.moved(0.0, -135.0), swing: 0.6 * shore.swing, ..shore }, width: 15.0 };
    roads(scene, &[road]);
    let site = water_site(scene, &water, 90.0);
    let (middle, reach) = (scene.dice.within(200.0), scene.dice.between(100.0, 330.0));
    Built::new(site, add_homes(scene, road, middle, reach))
}

fn village(scene: &mut Scene, grid: Frame) -> Built {
    let centre = grid.moved(scene.dice.within(90.0), scene.dice.within(70.0));
    let mut streets = vec![Road { course: winding(scene, centre, 30.0), width: 17.0 }];
    for &x in scene.dice.pick::<&[f32]>(&[&[0.0], &[-95.0, 95.0], &[-110.0, 100.0]]) {
        let line = centre.moved(x, 0.0).turned(FRAC_PI_2 + scene.dice.within(0.15));
        streets.push(Road { course: winding(scene, line, 18.0), width: 12.0 });
    }
    roads(scene, &streets);
    let site = land_site(scene);
    let gardens: Vec<_> = streets.iter().flat_map(|&street| add_homes(scene, street, 0.0, 400.0)).collect();
    Built::new(site, gardens)
}

/// A row of premises, `depth` deep, on the positive side of a straight kerb.
fn add_premises(scene: &mut Scene, kerb: Frame, depth: f32) {
    let mut x = -520.0;
    while x < 520.0 {
        let length = scene.dice.between(95.0, 170.0);
        let plot = kerb.moved(x + length / 2.0, depth / 2.0 + 5.0);
        if scene.canvas.claims.try_take(&plot.rect(length, depth)) {
            paving(scene, plot.moved(0.0, -2.0), length, depth + 4.0);
            premises(scene, plot, length, depth);
            x += length;
        }
        x += 16.0;
    }
}

fn estate(scene: &mut Scene, grid: Frame) -> Built {
    let centre = grid.moved(scene.dice.within(160.0), scene.dice.within(60.0));
    let main = Road { course: Course::straight(centre), width: 20.0 };
    railway(scene, Course::straight(centre.moved(0.0, 190.0)));
    roads(scene, &[main, Road { course: Course::straight(centre.turned(FRAC_PI_2)), width: 16.0 }]);
    let site = land_site(scene);
    for (side, depth) in [(1.0, 140.0), (-1.0, 115.0)] {
        add_premises(scene, kerb(main, 0.0, side), depth);
    }
    fields::lawn(scene, &centre.moved(0.0, 22.0).rect(1300.0, 334.0), centre);
    Built::new(site, [168.0, 214.0, -145.0].iter().flat_map(|&aside| main.course.line(aside)).collect())
}

fn harbour(scene: &mut Scene, grid: Frame) -> Built {
    let quay = grid.moved(0.0, scene.dice.between(-50.0, 10.0));
    let water = Water::new(Course::straight(quay), |_| (0.0, 2000.0));
    water.draw(scene, Shore::Quay);
    let road = Road { course: Course::straight(quay.moved(0.0, -72.0)), width: 17.0 };
    paving(scene, quay.moved(0.0, -31.0), 1300.0, 62.0);
    roads(scene, &[road]);
    scene.canvas.claims.take(&quay.moved(0.0, -31.0).rect(1300.0, 62.0));
    let berth = quay.moved(scene.dice.pick(&[-1.0, 1.0]) * scene.dice.between(120.0, 200.0), 0.0);
    containers(scene, berth.moved(0.0, -33.0), 240.0, 40.0);
    freighter(scene, berth.moved(0.0, 27.0));
    let away = -quay.local(berth.origin).x.signum();
    for x in steps(40.0, 400.0, 84.0) {
        pontoon(scene, quay.moved(away * x, 0.0).turned(FRAC_PI_2));
    }
    let open = Water::new(Course::straight(quay), |_| (105.0, 2000.0));
    let site = water_site(scene, &open, 62.0);
    add_premises(scene, kerb(road, 0.0, -1.0), 115.0);
    fields::lawn(scene, &quay.moved(0.0, -140.0).rect(1300.0, 156.0), quay);
    Built::new(site, road.course.line(-145.0))
}

fn freighter(scene: &mut Scene, frame: Frame) {
    let outline =
        frame.symmetric(&[(125.0, 0.0), (116.0, 10.0), (100.0, 18.0), (80.0, 21.0), (-108.0, 21.0), (-118.0, 15.0)]);
    scene.canvas.block(&outline, 9.0, hex(scene.dice.pick(&[0x7E4A3E, 0x4F6B5E, 0x5B6570])));
    scene.canvas.raised.border(&outline, 1.4, WHITE.times(0.8));
    containers(scene, frame.moved(6.0, 0.0), 178.0, 39.0);
    scene.canvas.block(&frame.moved(-94.0, 0.0).rect(17.0, 38.0), 20.0, WHITE.times(0.93));
    scene.canvas.raised.fill(&frame.moved(-88.0, 0.0).rect(2.0, 30.0), GLASS);
}

/// A jetty along the frame's x axis, with boats moored on both sides.
fn pontoon(scene: &mut Scene, frame: Frame) {
    scene.canvas.block(&frame.moved(50.0, 0.0).rect(100.0, 5.0), 2.0, hex(0xB8A888));
    scene.canvas.glare.extend([frame.at(30.0, 0.0), frame.at(80.0, 0.0)]);
    for (x, side) in steps(14.0, 100.0, 11.5).flat_map(|x| [(x, -1.0), (x, 1.0)]) {
        let length = scene.dice.between(17.0, 28.0);
        let mooring = frame.moved(x, side * (4.0 + length / 2.0)).turned(side * FRAC_PI_2);
        if scene.dice.chance(0.72) && in_view(mooring.origin, -20.0) {
            boat(scene, mooring, length);
        }
    }
}

fn airport(scene: &mut Scene, grid: Frame) -> Built {
    let grid = grid.moved(0.0, scene.dice.between(-40.0, 50.0));
    let stand = airfield::draw(scene, grid);
    let site = land_site(scene);
    Built { vacancy: Vacancy { site, stand }, groves: Course::straight(grid).line(295.0) }
}
