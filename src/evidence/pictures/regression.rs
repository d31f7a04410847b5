//! A Bayesian logistic regression on the pictures' features, which can also learn from what other evidence says of the
//! unlabelled ones.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

use crate::math::{Prior, add_scaled, gram, row_dots, sigmoid, solve_positive, tall_product, weighted_row_sum};

/// Of each weight. The features have a length of about 1.
const PRIOR_VARIANCE: f32 = 30.0;
/// The log loss is nearly flat far from the boundary, where a full step of Newton's would overshoot.
const LEAST_CURVATURE: f32 = 0.02;
const BLOCK_ROWS: usize = 1024;

/// What is known of one picture.
#[derive(Clone, Copy, Debug)]
pub(super) enum Observation {
    /// 1 for a target, 0 for a non-target, or a probability that stands in for a label.
    Label(f32),
    /// The log-likelihood ratio of other evidence. Where that is zero, the picture teaches nothing.
    Evidence(f32),
}

/// Its features end with a constant 1, whose weight is the intercept.
pub(super) struct Regression<'a> {
    /// `[picture, feature]`
    pub(super) features: ArrayView2<'a, f32>,
    /// One for each picture.
    pub(super) observations: &'a [Observation],
    /// The mean of the intercept's prior.
    pub(super) base_logit: f32,
}

pub(super) struct Fit {
    pub(super) weights: Vec<f32>,
    /// For each picture, its logit had it been left out.
    pub(super) left_out: Vec<f32>,
}

/// Each picture's pull on its logit, and how fast that changes.
struct Slopes {
    logits: Vec<f32>,
    residuals: Vec<f32>,
    curvatures: Vec<f32>,
}

impl Regression<'_> {
    pub(super) fn prior_weights(&self) -> Vec<f32> {
        let mut weights = vec![0.0; self.features.ncols() - 1];
        weights.push(self.base_logit);
        weights
    }

    /// Fisher scoring from `weights`. The curvature is found anew `rounds` times, and serves `steps` steps each time.
    pub(super) fn fit(&self, mut weights: Vec<f32>, rounds: usize, steps: usize) -> Fit {
        let size = weights.len();
        let mut precisions = Array1::from_elem(size, PRIOR_VARIANCE.recip());
        precisions[size - 1] = Prior::OF_SHARE.deviation.powi(-2) as f32;
        let (prior_weights, mut covariance) = (Array1::from(self.prior_weights()), Array2::zeros((size, size)));
        let mut slopes = self.slopes(&weights);
        for _ in 0..rounds {
            let curvature = self.curvature(&slopes.curvatures) + Array2::from_diag(&precisions);
            let Some(inverse) = solve_positive(curvature.view(), Array2::eye(size).view()) else { break };
            covariance = inverse;
            for _ in 0..steps {
                let from_prior = (Array1::from(weights.clone()) - &prior_weights) * &precisions;
                let pull = Array1::from(weighted_row_sum(self.features, &slopes.residuals)) - from_prior;
                let step = row_dots(covariance.view(), &pull.to_vec());
                let widest_move = row_dots(self.features, &step).into_iter().map(f32::abs).fold(0.0, f32::max);
                add_scaled(&mut weights, (2.5 / widest_move).min(1.0), &step);
                slopes = self.slopes(&weights);
            }
        }
        let leverages = (tall_product(self.features, covariance.view()) * self.features).sum_axis(Axis(1));
        let left_out = |row: usize| {
            let kept = (1.0 - slopes.curvatures[row] * leverages[row]).max(0.1);
            slopes.logits[row] - leverages[row] * slopes.residuals[row] / kept
        };
        Fit { left_out: (0..leverages.len()).map(left_out).collect(), weights }
    }

    fn slopes(&self, weights: &[f32]) -> Slopes {
        let logits = row_dots(self.features, weights);
        let chance = |logit: f32| sigmoid(logit.into()) as f32;
        let (mut residuals, mut curvatures) = (Vec::new(), Vec::new());
        // Other evidence tells only a share of what a label would, and the squared residuals say what share.
        let (mut told, mut in_doubt) = (0.0, f32::MIN_POSITIVE);
        for (&logit, observation) in logits.iter().zip(self.observations) {
            let before = chance(logit);
            let (after, doubt) = match *observation {
                Observation::Label(label) => (label, before * (1.0 - before)),
                Observation::Evidence(log_ratio) => {
                    let (after, doubt) = (chance(logit + log_ratio), before * (1.0 - before));
                    (told, in_doubt) = (told + (after - before).powi(2), in_doubt + doubt);
                    (after, doubt)
                }
            };
            residuals.push(after - before);
            curvatures.push(doubt);
        }
        for (curvature, observation) in curvatures.iter_mut().zip(self.observations) {
            *curvature = match observation {
                Observation::Label(_) => curvature.max(LEAST_CURVATURE),
                Observation::Evidence(_) => *curvature * (told / in_doubt).clamp(0.3, 1.0),
            };
        }
        Slopes { logits, residuals, curvatures }
    }

    fn curvature(&self, curvatures: &[f32]) -> Array2<f32> {
        let of_block = |(rows, curvatures): (ArrayView2<f32>, &[f32])| {
            gram((&rows * &ndarray::aview1(curvatures).mapv(f32::sqrt).insert_axis(Axis(1))).view())
        };
        let blocks = self.features.axis_chunks_iter(Axis(0), BLOCK_ROWS).into_par_iter();
        let parts: Vec<_> = blocks.zip(curvatures.par_chunks(BLOCK_ROWS)).map(of_block).collect();
        parts.iter().fold(Array2::zeros((self.features.ncols(), self.features.ncols())), |total, part| total + part)
    }
}
