//! Picard (Ablin, Cardoso and Gramfort 2018): L-BFGS on the likelihood, preconditioned by the Hessian that independent
//! sources would have. The likelihood is that of extended Infomax (Lee, Girolami and Sejnowski 1999), in which a
//! source's density is `exp(-y²/2 - s log cosh y)`, with `s = 1` for heavy tails and `s = -1` for light ones.

use std::collections::VecDeque;

use ndarray::{Array1, Array2, Axis, Zip};

use super::moments::{Moments, WhiteSamples};
use super::narrowed;
use crate::error::Result;
use crate::math::Eigen;
use crate::progress::Progress;

const MOST_ITERATIONS: usize = 500;
/// For the largest entry of the relative gradient. Its sampling error, `1/√samples`, is 25 times that or more.
const TOLERANCE: f64 = 1e-4;
const REMEMBERED_STEPS: usize = 7;
const HALVINGS: i32 = 10;
/// The least curvature that the preconditioner assumes. Between two normal sources there is none.
const LEAST_CURVATURE: f64 = 0.01;
/// A nearly normal source could change its density for ever, and each change wipes the memory.
const MOST_SWITCHES: usize = 6;

pub(super) struct Solution {
    /// `[source, white variable]`
    pub(super) unmixing: Array2<f64>,
    pub(super) iterations: usize,
    pub(super) has_converged: bool,
}

pub(super) fn solve(samples: &WhiteSamples, start: Array2<f64>, progress: &Progress) -> Result<Solution> {
    const PROGRESS_STEPS: usize = 1000;
    progress.begin("Separating components", PROGRESS_STEPS);
    let mut tails = Tails { signs: Array1::ones(start.nrows()), switches: vec![0; start.nrows()] };
    let mut point = Point::at(&start, samples);
    let mut memory = Memory::default();
    let (mut iterations, mut shown, mut steepness) = (0, 0, f64::INFINITY);
    while iterations < MOST_ITERATIONS {
        if tails.update(&point, samples.count) {
            memory.0.clear();
        }
        let gradient = point.gradient(&tails.signs);
        steepness = gradient.fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        if steepness < TOLERANCE {
            break;
        }
        let direction = memory.direction(&gradient, &point.curvatures(&tails.signs));
        match point.search(&direction, &tails.signs, samples, progress)? {
            Some((next, step)) => {
                memory.remember(step, next.gradient(&tails.signs) - gradient);
                point = next;
            }
            // Not even the plain step helps: what is left to gain is below the rounding error.
            None if memory.0.is_empty() => break,
            None => memory.0.clear(),
        }
        iterations += 1;

        let done = (steepness.ln() / TOLERANCE.ln()).max(0.0).powi(3).max(iterations as f64 / MOST_ITERATIONS as f64);
        while (shown as f64) < done * PROGRESS_STEPS as f64 {
            progress.step()?;
            shown += 1;
        }
    }
    // Within the sampling error, further steps would only fit this sample's noise.
    let has_converged = steepness < 1.0 / (samples.count as f64).sqrt();
    Ok(Solution { unmixing: point.unmixing, iterations, has_converged })
}

/// An unmixing matrix, and all that the samples say of it.
struct Point {
    unmixing: Array2<f64>,
    /// Of the sources.
    covariance: Array2<f64>,
    log_determinant: f64,
    moments: Moments,
}

impl Point {
    fn at(unmixing: &Array2<f64>, samples: &WhiteSamples) -> Self {
        // Every term of the loss must see the same matrix, or rounding would swamp the last steps.
        let rounded = narrowed(unmixing.view());
        let unmixing = rounded.mapv(f64::from);
        let covariance = unmixing.dot(&unmixing.t());
        let log_determinant = Eigen::of(covariance.view()).values.iter().map(|value| value.ln() / 2.0).sum();
        Self { unmixing, covariance, log_determinant, moments: samples.moments(rounded.view()) }
    }

    fn loss(&self, signs: &Array1<f64>) -> f64 {
        self.covariance.diag().sum() / 2.0 + signs.dot(&self.moments.log_cosh) - self.log_determinant
    }

    /// `E[ψ(y) yᵀ] - I`, for the score `ψ(y) = y + s tanh y`.
    fn gradient(&self, signs: &Array1<f64>) -> Array2<f64> {
        &self.moments.tanh_by_source * &signs.view().insert_axis(Axis(1)) + &self.covariance
            - Array2::<f64>::eye(signs.len())
    }

    /// `E[ψ'(yᵢ) yⱼ²]`, raised where the Hessian's block `[[hᵢⱼ, 1], [1, hⱼᵢ]]` is not safely positive.
    fn curvatures(&self, signs: &Array1<f64>) -> Array2<f64> {
        let plain =
            |i: usize, j: usize| (1.0 + signs[i]) * self.covariance[[j, j]] - signs[i] * self.moments.squares[[i, j]];
        Array2::from_shape_fn(self.covariance.dim(), |(i, j)| {
            let (own, twin) = (plain(i, j), plain(j, i));
            let least = (own + twin - (own - twin).hypot(2.0)) / 2.0;
            if i == j { own } else { own + (LEAST_CURVATURE - least).max(0.0) }
        })
    }

    /// The first of ever shorter steps along `direction` that lowers the loss, with the point that it reaches.
    fn search(
        &self,
        direction: &Array2<f64>,
        signs: &Array1<f64>,
        samples: &WhiteSamples,
        progress: &Progress,
    ) -> Result<Option<(Self, Array2<f64>)>> {
        for halvings in 0..HALVINGS {
            progress.check()?;
            let step = direction * 0.5_f64.powi(halvings);
            let next = Self::at(&(step.dot(&self.unmixing) + &self.unmixing), samples);
            if next.loss(signs) < self.loss(signs) {
                return Ok(Some((next, step)));
            }
        }
        Ok(None)
    }
}

/// Which density each source has.
struct Tails {
    signs: Array1<f64>,
    switches: Vec<usize>,
}

impl Tails {
    /// Switches the sources that are clearly of the other kind. Returns whether there were any.
    fn update(&mut self, point: &Point, sample_count: usize) -> bool {
        let margin = 0.5 / (sample_count as f64).sqrt();
        let mut has_switched = false;
        for (at, (sign, switches)) in self.signs.iter_mut().zip(&mut self.switches).enumerate() {
            let heaviness = (1.0 - point.moments.tanh_squared[at]) * point.covariance[[at, at]]
                - point.moments.tanh_by_source[[at, at]];
            if *sign * heaviness < -margin && *switches < MOST_SWITCHES {
                (*sign, *switches, has_switched) = (-*sign, *switches + 1, true);
            }
        }
        has_switched
    }
}

/// The latest steps, each with the change of gradient that it made and the inner product of the two.
#[derive(Default)]
struct Memory(VecDeque<(Array2<f64>, Array2<f64>, f64)>);

impl Memory {
    fn remember(&mut self, step: Array2<f64>, change: Array2<f64>) {
        let curvature = inner(&step, &change);
        if curvature > 0.0 {
            self.0.push_front((step, change, curvature));
            self.0.truncate(REMEMBERED_STEPS);
        }
    }

    /// The two loops of L-BFGS, around a solve with the block-diagonal Hessian.
    fn direction(&self, gradient: &Array2<f64>, curvatures: &Array2<f64>) -> Array2<f64> {
        let mut rest = -gradient;
        let mut weights = Vec::new();
        for (step, change, curvature) in &self.0 {
            let weight = inner(step, &rest) / curvature;
            rest.scaled_add(-weight, change);
            weights.push(weight);
        }
        let mut direction = Array2::from_shape_fn(rest.dim(), |(i, j)| {
            let (own, twin) = (curvatures[[i, j]], curvatures[[j, i]]);
            if i == j { rest[[i, i]] / (own + 1.0) } else { (twin * rest[[i, j]] - rest[[j, i]]) / (own * twin - 1.0) }
        });
        for ((step, change, curvature), weight) in self.0.iter().zip(weights).rev() {
            let correction = weight - inner(change, &direction) / curvature;
            direction.scaled_add(correction, step);
        }
        direction
    }
}

fn inner(left: &Array2<f64>, right: &Array2<f64>) -> f64 {
    Zip::from(left).and(right).fold(0.0, |sum, left, right| sum + left * right)
}
