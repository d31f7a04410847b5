//! Hierarchical discriminant component analysis: a logistic regression over channels in each time window, then
//! one over the windows' outputs.

use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::features::{TrialArray, as_rows};
use super::{Model, Scorer, Training};
use crate::math::{Linear, Weighting, logistic_regression};

const RIDGE: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Hdca {
    pub(super) windows: Arc<TrialArray>,
}

impl Hdca {
    /// One window's discriminator, and its output on the training trials.
    fn fit_window(&self, window: usize, training: &Training) -> (Linear, Vec<f64>) {
        let channels = self.windows.channel_count();
        let mut values = Vec::with_capacity(training.trials.len() * channels);
        for &trial in &training.trials {
            values.extend_from_slice(&self.windows.flat(trial)[window * channels..][..channels]);
        }
        let rows = as_rows(&values, channels);
        let linear = logistic_regression(rows.to_owned(), &training.classes, RIDGE, Weighting::ByClass);
        let outputs = linear.scores(rows);
        (linear, outputs)
    }
}

impl Model for Hdca {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let windows = 0..self.windows.sample_count();
        let (first, outputs): (Vec<_>, Vec<_>) =
            windows.into_par_iter().map(|at| self.fit_window(at, training)).unzip();
        let shape = (training.trials.len(), first.len());
        let outputs = Array2::from_shape_fn(shape, |(trial, window)| outputs[window][trial] as f32);
        let second = logistic_regression(outputs, &training.classes, RIDGE, Weighting::ByClass);

        // Both stages are linear, so they fold into one set of weights.
        let stages = || first.iter().zip(&second.weights);
        self.windows.scorer(Linear {
            weights: stages().flat_map(|(window, share)| window.weights.iter().map(move |w| w * share)).collect(),
            bias: second.bias + stages().map(|(window, &share)| window.bias * f64::from(share)).sum::<f64>(),
        })
    }
}
