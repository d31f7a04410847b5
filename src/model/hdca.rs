//! Hierarchical discriminant component analysis: a logistic regression over channels in each time window, then
//! one over the windows' outputs.

use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::features::{TrialArray, as_rows};
use super::{Model, Scorer, Training};
use crate::math::{Linear, Weighting, logistic_regression};
use crate::trial::Class;
use crate::trial::TrialId;

const RIDGE: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Hdca {
    pub(super) windows: Arc<TrialArray>,
}

impl Model for Hdca {
    fn features(&self, trial: TrialId) -> Vec<f32> {
        self.windows.flat(trial).to_vec()
    }

    fn fit(&self, training: &Training) -> Scorer<'_> {
        let rows: Vec<_> = training.trials.iter().map(|&trial| self.windows.flat(trial)).collect();
        self.windows.scorer(discriminant(&rows, self.windows.channel_count(), &training.classes))
    }
}

/// Each of `trials` is `[window, channel]`, and so are the weights. Both classes must be present.
pub(super) fn discriminant(trials: &[impl AsRef<[f32]> + Sync], channels: usize, classes: &[Class]) -> Linear {
    let fit_window = |window: usize| {
        let mut values = Vec::with_capacity(trials.len() * channels);
        trials.iter().for_each(|trial| values.extend_from_slice(&trial.as_ref()[window * channels..][..channels]));
        let rows = as_rows(&values, channels);
        let linear = logistic_regression(rows.to_owned(), classes, RIDGE, Weighting::ByClass);
        let outputs = linear.scores(rows);
        (linear, outputs)
    };
    let windows = 0..trials[0].as_ref().len() / channels;
    let (first, outputs): (Vec<_>, Vec<_>) = windows.into_par_iter().map(fit_window).unzip();
    let outputs = Array2::from_shape_fn((trials.len(), first.len()), |(trial, window)| outputs[window][trial] as f32);
    let second = logistic_regression(outputs, classes, RIDGE, Weighting::ByClass);

    // Both stages are linear, so they fold into one set of weights.
    let stages = || first.iter().zip(&second.weights);
    Linear {
        weights: stages().flat_map(|(window, share)| window.weights.iter().map(move |w| w * share)).collect(),
        bias: second.bias + stages().map(|(window, &share)| window.bias * f64::from(share)).sum::<f64>(),
    }
}
