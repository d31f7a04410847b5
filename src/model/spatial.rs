//! What CSP and xDAWN share: scatter matrices, spatial filters, and BLDA on the filtered time courses.

use ndarray::{Array2, ArrayView2};

use super::blda::blda;
use super::features::{TrialArray, as_rows};
use super::{Scorer, Training};
use crate::math::STANDARD_LAYOUT;
use crate::math::{Eigen, Linear, gram, product, whitener};
use crate::trial::TrialId;

pub(super) const FILTERS: usize = 8;
/// How far a covariance is drawn toward that of all trials. A few trials leave many directions empty, and this
/// keeps rounding error from choosing between them.
const SHRINKAGE: f32 = 1e-3;
/// Trials are gathered in groups that fit the processor's cache.
const GROUP: usize = 16;

/// `[channel, channel]`: the mean product of two channels over these trials, of which there is at least one.
pub(super) fn covariance(epochs: &TrialArray, trials: &[TrialId]) -> Array2<f32> {
    let channels = epochs.channel_count();
    let mut total = Array2::zeros((channels, channels));
    for_groups(epochs, trials, |rows| total += &gram(rows));
    total /= (trials.len() * epochs.sample_count()) as f32;
    let floor = SHRINKAGE * total.diag().mean().unwrap_or_default().max(SHRINKAGE);
    total.diag_mut().mapv_inplace(|variance| variance + floor);
    total
}

/// `[channel, filter]`: the filters in falling order of their output's variance under `of` over that under `against`.
pub(super) fn filters_by_ratio(of: ArrayView2<f32>, against: ArrayView2<f32>) -> Array2<f32> {
    let white = whitener(against.mapv(f64::from).view());
    let within = product(white.t(), product(of, white.view()).view());
    product(white.view(), Eigen::of(within.mapv(f64::from).view()).vectors.mapv(|value| value as f32).view())
}

/// `filters` is `[channel, filter]`.
pub(super) fn filtered_blda<'a>(epochs: &'a TrialArray, filters: ArrayView2<f32>, training: &Training) -> Scorer<'a> {
    let filters = filters.as_standard_layout();
    let width = epochs.sample_count() * filters.ncols();
    let mut values = Vec::with_capacity(training.trials.len() * width);
    for &trial in &training.trials {
        values.extend_from_slice(product(epochs.epoch(trial), filters.view()).as_slice().expect(STANDARD_LAYOUT));
    }
    let rows = Array2::from_shape_vec((training.trials.len(), width), values).expect("each trial gave one row");
    let Linear { weights, bias } = blda(rows, &training.classes);

    // Folding the filters into the weights leaves one dot product for each trial to be scored.
    let (weights, _) = product(as_rows(&weights, filters.ncols()), filters.t()).into_raw_vec_and_offset();
    epochs.scorer(Linear { weights, bias })
}

/// Visits `[sample of any trial, channel]` a few trials at a time.
fn for_groups(epochs: &TrialArray, trials: &[TrialId], mut visit: impl FnMut(ArrayView2<f32>)) {
    let mut values = Vec::new();
    for group in trials.chunks(GROUP) {
        values.clear();
        group.iter().for_each(|&trial| values.extend_from_slice(epochs.flat(trial)));
        visit(as_rows(&values, epochs.channel_count()));
    }
}
