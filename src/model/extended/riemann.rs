//! The `riemann` member (Barachant and Congedo): the covariance of each spatially filtered trial stacked on the
//! response, taken to the tangent space, then a logistic regression. It sees power as well as shape, so it errs
//! differently from a linear model.

use std::sync::Arc;

use ndarray::{Array1, Array2};

use super::Space;
use super::response::{Response, Unlabelled};
use super::tangent::{Small, from_fn, map_eigenvalues, sandwich};
use crate::math::STANDARD_LAYOUT;
use crate::math::{Linear, Weighting, dot, logistic_regression};
use crate::model::{Model, Scorer, Training};
use crate::trial::TrialId;

const FILTERS: usize = 2;
const SIZE: usize = 2 * FILTERS;
/// The entries in the rows of the trial; those of the response alone hardly vary.
const FEATURES: usize = FILTERS * FILTERS + FILTERS * (FILTERS + 1) / 2;
const SHRINKAGE: f32 = 0.1;
const RIDGE: f64 = 30.0;
/// With fewer of either class, a trial is scored by its likeness to the response alone.
const FEWEST_FOR_REGRESSION: usize = 8;

#[derive(Debug)]
pub(in crate::model) struct Riemann(pub(in crate::model) Arc<Space>);

struct Embedding<'a> {
    space: &'a Space,
    /// Each of unit variance on the noise. With one component, the second is zero.
    filters: [Vec<f32>; FILTERS],
    /// For each sample, the response through each filter, of unit variance.
    prototype: Vec<[f32; FILTERS]>,
    /// The inverse square root of the mean covariance.
    whitener: Small<SIZE>,
}

impl<'a> Embedding<'a> {
    fn new(space: &'a Space, response: &Response) -> Self {
        let sources = response.sources(space);
        let filters = std::array::from_fn(|source| {
            let pattern = sources
                .patterns
                .outer_iter()
                .nth(source)
                .map_or(Array1::zeros(space.gains.len()), |row| &row * &space.gains);
            let filter = &pattern / &space.variances;
            let spread = filter.dot(&pattern).sqrt().max(f32::MIN_POSITIVE);
            (filter / spread).to_vec()
        });
        let scale = (sources.courses.nrows() as f32).sqrt();
        let prototype = sources
            .courses
            .outer_iter()
            .map(|row| std::array::from_fn(|source| row.get(source).map_or(0.0, |value| value * scale)));
        let mut embedding = Self { space, filters, prototype: prototype.collect(), whitener: [[0.0; SIZE]; SIZE] };

        let covariances: Vec<_> = space.reference.iter().map(|&trial| embedding.covariance(trial)).collect();
        let mean = from_fn(|row, column| {
            covariances.iter().map(|matrix| matrix[row][column]).sum::<f32>() / covariances.len() as f32
        });
        embedding.whitener = map_eigenvalues(mean, |value| value.sqrt().recip());
        embedding
    }

    /// The prototype's rows come first. They have unit variance, so with the shrinkage it is always positive definite.
    fn covariance(&self, trial: TrialId) -> Small<SIZE> {
        let signal = self.space.signal(trial);
        let mut scatter = [[0.0; SIZE]; SIZE];
        for (instant, prototype) in
            signal.to_slice().expect(STANDARD_LAYOUT).chunks_exact(signal.ncols()).zip(&self.prototype)
        {
            let filtered = |filter: &[f32]| match filter.len() {
                // The vector routine's dispatch costs more than a few products.
                ..=8 => filter.iter().zip(instant).map(|(weight, value)| weight * value).sum(),
                _ => dot(filter, instant),
            };
            let stacked: [f32; SIZE] = std::array::from_fn(|row| {
                if row < FILTERS { prototype[row] } else { filtered(&self.filters[row - FILTERS]) }
            });
            scatter = from_fn(|row, column| scatter[row][column] + stacked[row] * stacked[column]);
        }
        let mean_variance = (0..SIZE).map(|at| scatter[at][at]).sum::<f32>() / SIZE as f32;
        from_fn(|row, column| {
            let shrunk =
                (1.0 - SHRINKAGE) * scatter[row][column] + if row == column { SHRINKAGE * mean_variance } else { 0.0 };
            shrunk / signal.nrows() as f32
        })
    }

    /// The first is the first source against its own time course.
    fn features(&self, trial: TrialId) -> [f32; FEATURES] {
        let tangent = map_eigenvalues(sandwich(&self.whitener, &self.covariance(trial)), f32::ln);
        let mut entries = (FILTERS..SIZE).flat_map(|row| &tangent[row][..=row]);
        std::array::from_fn(|_| entries.next().copied().unwrap_or_default())
    }
}

pub(super) fn scorer<'a>(space: &'a Space, training: &Training, response: &Response) -> Scorer<'a> {
    let embedding = Embedding::new(space, response);
    let linear = if training.fewest() < FEWEST_FOR_REGRESSION {
        Linear { weights: (0..FEATURES).map(|at| f32::from(u8::from(at == 0))).collect(), bias: 0.0 }
    } else {
        let rows: Vec<_> = training.trials.iter().map(|&trial| embedding.features(trial)).collect();
        logistic_regression(Array2::from(rows), &training.classes, RIDGE, Weighting::ByClass)
    };
    Box::new(move |trial| linear.score(&embedding.features(trial)))
}

impl Model for Riemann {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        scorer(&self.0, training, &Response::of(&self.0, training, &Unlabelled::of(&self.0, training, None)))
    }
}
