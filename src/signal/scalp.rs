//! Electrodes as directions from the middle of the head, and spherical splines between them (Perrin et al. 1989).

use std::f64::consts::PI;
use std::sync::LazyLock;

use ndarray::{Array1, Array2, Axis, aview2, s};

use super::{Channel, standard_position};
use crate::math::Eigen;

/// A point on the unit sphere: x right, y front, z up.
pub(crate) type Direction = [f64; 3];

/// The order, the length of the series and the ridge are those with which MNE interpolates channels.
const STIFFNESS: i32 = 4;
const LEGENDRE_TERMS: u32 = 50;
const RIDGE: f64 = 1e-5;
const KERNEL_STEPS: usize = 8192;
/// Electrodes whose least variance is under this share of their greatest lie too near a plane to fix a sphere.
const FLATTEST: f64 = 0.01;

/// Of the angle between two directions.
pub(crate) fn cosine(first: Direction, second: Direction) -> f64 {
    first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
}

/// One for each channel. Positions may have any unit and origin: they are seen from the centre of the sphere that
/// fits them best. Where they fix no sphere, their 10-10 names place them, or else the origin is the centre.
pub(crate) fn directions(channels: &[Channel]) -> Vec<Option<Direction>> {
    let positions: Vec<_> = channels.iter().filter_map(|channel| channel.position).collect();
    let centre = sphere_centre(&positions);
    let are_named =
        channels.iter().all(|channel| channel.position.is_none() || standard_position(&channel.name).is_some());
    let direction = |channel: &Channel| {
        let position = channel.position?;
        if centre.is_none() && are_named {
            return standard_position(&channel.name);
        }
        let outward: [f64; 3] = std::array::from_fn(|axis| position[axis] - centre.unwrap_or_default()[axis]);
        let length = cosine(outward, outward).sqrt();
        length.is_normal().then(|| outward.map(|part| part / length))
    };
    channels.iter().map(direction).collect()
}

/// About their mean, points on a sphere satisfy `2 p·c = |p|² - constant`, which is solved by least squares.
fn sphere_centre(positions: &[[f64; 3]]) -> Option<[f64; 3]> {
    let middle = aview2(positions).mean_axis(Axis(0))?;
    let centred = &aview2(positions) - &middle;
    let Eigen { values, vectors } = Eigen::of(centred.t().dot(&centred).view());
    let moments = centred.t().dot(&centred.pow2().sum_axis(Axis(1))) / 2.0;
    let is_solid = values[2] > FLATTEST * values[0];
    let centre = middle + vectors.dot(&(vectors.t().dot(&moments) / Array1::from(values)));
    is_solid.then(|| [centre[0], centre[1], centre[2]])
}

/// A smooth surface through values at electrodes.
#[derive(Clone, Debug)]
pub(crate) struct Spline {
    weights: Vec<(Direction, f64)>,
    level: f64,
}

impl Spline {
    pub(crate) fn through(points: &[(Direction, f64)]) -> Self {
        let count = points.len();
        let targets: Array1<f64> = points.iter().map(|point| point.1).chain([0.0]).collect();
        let Eigen { values, vectors } = system(&points.iter().map(|point| point.0).collect::<Vec<_>>());
        let solution = vectors.dot(&(vectors.t().dot(&targets) / Array1::from(values)));
        let weights = points.iter().zip(&solution).map(|(point, &weight)| (point.0, weight)).collect();
        Self { weights, level: solution[count] }
    }

    pub(crate) fn at(&self, direction: Direction) -> f64 {
        let pull = |&(electrode, weight): &(Direction, f64)| weight * kernel(cosine(electrode, direction));
        self.level + self.weights.iter().map(pull).sum::<f64>()
    }
}

/// `[sought, known]`: how the spline through values at `known` gives those at `sought`.
pub(crate) fn interpolation_weights(known: &[Direction], sought: &[Direction]) -> Array2<f64> {
    let pulls = Array2::from_shape_fn((sought.len(), known.len() + 1), |(row, column)| {
        known.get(column).map_or(1.0, |&electrode| kernel(cosine(electrode, sought[row])))
    });
    let Eigen { values, vectors } = system(known);
    (pulls.dot(&vectors) / Array1::from(values)).dot(&vectors.t()).slice_move(s![.., ..known.len()])
}

/// The equations for a weight at each electrode and a level, decomposed.
fn system(electrodes: &[Direction]) -> Eigen {
    let entry = |(row, column): (usize, usize)| match (electrodes.get(row), electrodes.get(column)) {
        (Some(_), Some(_)) if row == column => kernel(1.0) + RIDGE,
        (Some(&first), Some(&second)) => kernel(cosine(first, second)),
        (None, None) => 0.0,
        _ => 1.0,
    };
    Eigen::of(Array2::from_shape_fn((electrodes.len() + 1, electrodes.len() + 1), entry).view())
}

/// The Legendre series, read from a table because a map needs it a million times.
fn kernel(cosine: f64) -> f64 {
    static TABLE: LazyLock<Vec<f64>> =
        LazyLock::new(|| (0..=KERNEL_STEPS).map(|at| series(2.0 * at as f64 / KERNEL_STEPS as f64 - 1.0)).collect());
    let place = (cosine + 1.0) / 2.0 * KERNEL_STEPS as f64;
    let below = (place as usize).min(KERNEL_STEPS - 1);
    let pair = &TABLE[below..below + 2];
    pair[0] + (place - below as f64) * (pair[1] - pair[0])
}

fn series(cosine: f64) -> f64 {
    let (mut previous, mut legendre, mut sum) = (1.0, cosine, 0.0);
    for degree in (1..=LEGENDRE_TERMS).map(f64::from) {
        sum += (2.0 * degree + 1.0) / (degree * (degree + 1.0)).powi(STIFFNESS) * legendre;
        (previous, legendre) =
            (legendre, ((2.0 * degree + 1.0) * cosine * legendre - degree * previous) / (degree + 1.0));
    }
    sum / (4.0 * PI)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spline_agrees_with_mne() {
        let points = [
            ([0.0, 0.0, 1.0], 1.0),
            ([0.6, 0.0, 0.8], 4.0),
            ([-0.6, 0.0, 0.8], -2.0),
            ([0.0, 0.8, 0.6], 3.0),
            ([0.0, -0.8, 0.6], 0.0),
            ([-0.96, 0.0, 0.28], -5.0),
        ];
        // From the interpolation matrix of MNE 1.13.
        let spline = Spline::through(&points);
        assert!((spline.at([0.36, 0.48, 0.8]) - 3.921_902_11).abs() < 1e-5);
        assert!((spline.at([-0.48, -0.64, 0.6]) + 2.484_559_6).abs() < 1e-5);
        let weights = interpolation_weights(&points.map(|point| point.0), &[[0.36, 0.48, 0.8]]);
        assert!((weights.dot(&ndarray::arr1(&points.map(|point| point.1)))[0] - 3.921_902_11).abs() < 1e-5);
    }

    #[test]
    fn directions_do_not_depend_on_the_unit_or_the_origin() {
        for names in [&["Fz", "Cz", "Pz", "T7", "T8", "O1"][..], &["TP9", "AF7", "AF8", "TP10"], &["Cz"]] {
            for unit in [1e-3, 0.095, 95.0] {
                let moved = |[x, y, z]: [f64; 3]| [x + 0.1, y - 0.3, z + 0.45].map(|part| part * unit);
                // Enough electrodes need no names.
                let name = |name: &str| if names.len() > 4 { format!("lead {name}") } else { name.to_owned() };
                let channel = |own: &&str| Channel { name: name(own), position: standard_position(own).map(moved) };
                for (found, name) in directions(&names.iter().map(channel).collect::<Vec<_>>()).iter().zip(names) {
                    assert!(cosine(found.unwrap(), standard_position(name).unwrap()) > 1.0 - 1e-9, "{name}");
                }
            }
        }
        assert_eq!(directions(&[Channel { name: "E1".into(), position: None }]), [None]);
    }
}
