//! HDCA after a running mean: the control of Marathe et al. (2014) for whether sliding merely smooths.

use std::sync::Arc;

use ndarray::Array3;
use rayon::prelude::*;

use super::{LongEpochs, slices};
use crate::math::STANDARD_LAYOUT;
use crate::math::add_scaled;
use crate::model::features::{SPAN, TrialArray, WINDOWS};
use crate::model::hdca::Hdca;
use crate::trial::TrialId;

const RUNNING_MEAN_S: f64 = 0.125;

pub(in crate::model) fn smoothed(epochs: &LongEpochs) -> Hdca {
    let (samples, channels) = (epochs.trials.sample_count(), epochs.trials.channel_count());
    let windows = slices(0..epochs.sample_at(SPAN.end_s).max(1), WINDOWS);
    // In samples. One that the running mean covers only in part counts in part.
    let half_width = (RUNNING_MEAN_S * epochs.rate_hz / 2.0) as f32;
    let weights_of = |window: &std::ops::Range<usize>| {
        let cover = |sample: usize, centre: usize| (half_width + 0.5 - sample.abs_diff(centre) as f32).clamp(0.0, 1.0);
        let weights: Vec<f32> = (0..samples).map(|at| window.clone().map(|centre| cover(at, centre)).sum()).collect();
        let total: f32 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).enumerate().filter(|(_, weight)| *weight > 0.0).collect()
    };
    let weights: Vec<Vec<(usize, f32)>> = windows.iter().map(weights_of).collect();

    let mut means = Array3::zeros((epochs.held.len(), windows.len(), channels));
    let of_trials = means.as_slice_mut().expect(STANDARD_LAYOUT).par_chunks_mut(windows.len() * channels);
    of_trials.enumerate().for_each(|(trial, means)| {
        let epoch = epochs.trials.flat(TrialId(trial));
        for (mean, weights) in means.chunks_mut(channels).zip(&weights) {
            weights.iter().for_each(|&(sample, weight)| add_scaled(mean, weight, &epoch[sample * channels..]));
        }
    });
    Hdca { windows: Arc::new(TrialArray(means)) }
}
