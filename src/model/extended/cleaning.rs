//! From the recording to trials of about unit variance in which artefacts count for little. No label is used.

use std::borrow::Cow;

use ndarray::{Array1, Array2, Array3, ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::error::Result;
use crate::math::STANDARD_LAYOUT;
use crate::math::{Eigen, add_gram, gram, product, robust_spread, solve_positive, tall_product, upper_median};
use crate::model::features::{Survey, as_rows};
use crate::progress::Progress;
use crate::signal::{Band, Eeg, Epochs, Samples, Sampling, Span, epochs};
use crate::trial::TrialId;

const BAND: Band = Band { low_hz: 0.4, high_hz: 16.0 };
pub(super) const SPAN: Span = Span { start_s: 0.0, end_s: 0.8 };
const RATE_HZ: f64 = 40.0;
/// In robust standard deviations.
const CLIP: f64 = 3.0;
/// More principal components than this would cost seconds and add little.
const MOST_COMPONENTS: usize = 64;
/// Added to each variance, as a share of their mean, before anything is divided by it.
pub(super) const SHRINKAGE: f64 = 0.01;
/// How far a stretch's own covariance replaces the session's.
const LOCAL_SHARE: f32 = 0.5;
/// The standard deviation of the window over stretches that gives a local covariance.
const LOCAL_WIDTH: f32 = 2.0;

/// The usable trials on the live channels.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    /// The session's number for each row of `microvolts`.
    pub(super) trials: Vec<usize>,
    /// One for each row; none for stored epochs.
    pub(super) onsets_s: Vec<f64>,
    pub(super) channel_names: Vec<String>,
    /// `[row, sample, channel]`
    pub(super) microvolts: Array3<f32>,
    pub(super) times_s: Vec<f64>,
    amplitudes_uv: Vec<f64>,
    /// The rows that anything is learnt from, where that is not all of them.
    pub(super) training_rows: Option<Vec<usize>>,
}

impl Cut {
    pub(super) fn of(eeg: &Eeg, progress: &Progress) -> Result<(Self, Survey)> {
        let [epochs] = epochs(eeg, BAND, SPAN, [Sampling::Rate(RATE_HZ)], progress)?;
        let survey = Survey::of(eeg, &epochs, SPAN)?;
        let Epochs { microvolts: all, start_s, rate_hz, .. } = epochs;
        let trials: Vec<_> = (0..survey.exclusions.len()).filter(|&trial| survey.exclusions[trial].is_none()).collect();
        let times_s = (0..all.dim().1).map(|sample| start_s + sample as f64 / rate_hz).collect();
        let microvolts = usable_part(all, &trials, &survey.live);
        let onsets_s = match &eeg.samples {
            Samples::Continuous { onset_samples, .. } => {
                trials.iter().map(|&trial| onset_samples[trial] as f64 / eeg.sample_rate_hz).collect()
            }
            Samples::Epoched { .. } => Vec::new(),
        };
        let cut = Self {
            onsets_s,
            microvolts,
            channel_names: survey.live.iter().map(|&(channel, _)| eeg.channels[channel].name.clone()).collect(),
            times_s,
            amplitudes_uv: survey.live.iter().map(|&(_, amplitude)| amplitude).collect(),
            trials,
            training_rows: None,
        };
        Ok((cut, survey))
    }

    /// Nothing is learnt from these trials, which ascend. They are only scored.
    pub(super) fn hold_out(&mut self, held_out: &[TrialId]) {
        let is_kept = |&row: &usize| held_out.binary_search(&TrialId(self.trials[row])).is_err();
        self.training_rows = (!held_out.is_empty()).then(|| (0..self.trials.len()).filter(is_kept).collect());
    }

    /// Those rows of `trials` that may be learnt from.
    pub(super) fn training_part<'a>(&self, trials: &'a Array3<f32>) -> Cow<'a, Array3<f32>> {
        let copy_of = |rows: &Vec<usize>| trials.select(Axis(0), rows).as_standard_layout().into_owned();
        self.training_rows.as_ref().map(copy_of).map_or(Cow::Borrowed(trials), Cow::Owned)
    }

    fn centre(&self, trials: &mut Array3<f32>) {
        let mean = self.training_part(trials).mean_axis(Axis(0));
        if let Some(mean) = mean {
            *trials -= &mean;
        }
    }

    /// Each channel over its robust spread and clipped, less the mean trial.
    pub(super) fn scaled(&self) -> Array3<f32> {
        const SAMPLED_TRIALS: usize = 300;
        let training = self.training_part(&self.microvolts);
        let sample = training.slice(s![..;training.dim().0.div_ceil(SAMPLED_TRIALS), .., ..]);
        let gain = |(channel, amplitude): (usize, &f64)| {
            let values = sample.index_axis(Axis(2), channel).iter().map(|&value| f64::from(value)).collect();
            // The floor is for a channel that was silent most of the time.
            robust_spread(values).max(0.3 * amplitude).recip()
        };
        let gains: Vec<_> = self.amplitudes_uv.par_iter().enumerate().map(gain).collect();
        let mut scaled = Array3::zeros(self.microvolts.dim());
        let (from, to) =
            (self.microvolts.as_slice().expect(STANDARD_LAYOUT), scaled.as_slice_mut().expect(STANDARD_LAYOUT));
        to.par_chunks_mut(gains.len()).zip(from.par_chunks(gains.len())).for_each(|(to, from)| {
            for ((to, &from), gain) in to.iter_mut().zip(from).zip(&gains) {
                *to = (f64::from(from) * gain).clamp(-CLIP, CLIP) as f32;
            }
        });
        self.centre(&mut scaled);
        scaled
    }
}

/// `[trial, sample, channel]` on those trials and channels, which ascend, in the same memory.
fn usable_part(all: Array3<f32>, trials: &[usize], live: &[(usize, f64)]) -> Array3<f32> {
    let (count, samples, channels) = all.dim();
    if (trials.len(), live.len()) == (count, channels) {
        return all;
    }
    let (mut values, mut kept) = (all.into_raw_vec_and_offset().0, 0);
    for instant in trials.iter().flat_map(|trial| trial * samples..(trial + 1) * samples) {
        for &(channel, _) in live {
            values[kept] = values[instant * channels + channel];
            kept += 1;
        }
    }
    values.truncate(kept);
    Array3::from_shape_vec((trials.len(), samples, live.len()), values).expect("the values were cut to this shape")
}

fn instants(trials: &Array3<f32>) -> ArrayView2<'_, f32> {
    as_rows(trials.as_slice().expect(STANDARD_LAYOUT), trials.dim().2)
}

/// `[channel, channel]`
pub(super) fn spatial_covariance(trials: &Array3<f32>) -> Array2<f64> {
    let rows = instants(trials);
    let zeros = || Array2::zeros((rows.ncols(), rows.ncols()));
    let scatter_of = |block: ArrayView2<f32>| {
        let mut scatter = zeros();
        add_gram(&mut scatter, block);
        scatter
    };
    let parts: Vec<_> = rows.axis_chunks_iter(Axis(0), 4096).into_par_iter().map(scatter_of).collect();
    parts.iter().fold(zeros(), |total, part| total + part) / rows.nrows() as f64
}

/// The principal components of the scaled channels.
#[derive(Debug)]
pub(super) struct Components {
    /// `[row, sample, component]`, each weighed by how quiet it was around that trial.
    pub(super) trials: Array3<f32>,
    /// `[channel, component]`
    pub(super) rotation: Array2<f32>,
    /// Shrunk, so never zero.
    pub(super) variances: Array1<f32>,
}

impl Components {
    pub(super) fn of(scaled: &Array3<f32>, covariance: ArrayView2<f64>, cut: &Cut) -> Self {
        let Eigen { values, vectors } = Eigen::of(covariance);
        let count = values.len().min(MOST_COMPONENTS);
        let floor = (SHRINKAGE * values.iter().sum::<f64>() / values.len() as f64).max(1e-12);
        let variances: Array1<f32> = values[..count].iter().map(|value| (value.max(0.0) + floor) as f32).collect();
        let rotation = vectors.slice(s![.., ..count]).mapv(|value| value as f32);
        let spreads = variances.mapv(f32::sqrt);

        let mut white = tall_product(instants(scaled), (&rotation / &spreads).view());
        // A covariance of more components needs more EEG behind it. In a fast stream the trials overlap, and a stretch of
        // only a few would take a response for local noise and damp it.
        let interval_s = upper_median(cut.onsets_s.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        let overlapping = interval_s.map_or(1, |interval_s| (SPAN.end_s / interval_s).clamp(1.0, 20.0) as usize);
        // The noise around a held-out trial is that of other held-out trials.
        if cut.training_rows.is_none() {
            weigh_locally(&mut white, count.div_ceil(4) * overlapping * scaled.dim().1);
        }
        white *= &spreads;
        let mut trials =
            white.into_shape_with_order((scaled.dim().0, scaled.dim().1, count)).expect("the rows are whole trials");
        cut.centre(&mut trials);
        Self { trials, rotation, variances }
    }
}

/// Muscle, movement and alpha come and go. Each stretch of `white` (`[instant, component]`) is multiplied by the inverse
/// of the covariance around it, which is how a linear discriminant would treat that noise if it knew of it.
fn weigh_locally(white: &mut Array2<f32>, stretch_length: usize) {
    let covariance = |stretch: ArrayView2<f32>| gram(stretch) / stretch.nrows() as f32;
    let covariances: Vec<_> = white.axis_chunks_iter(Axis(0), stretch_length).into_par_iter().map(covariance).collect();
    let (reach, size) = ((3.0 * LOCAL_WIDTH) as usize, white.ncols());
    white.axis_chunks_iter_mut(Axis(0), stretch_length).into_par_iter().enumerate().for_each(|(at, mut stretch)| {
        let near = at.saturating_sub(reach)..covariances.len().min(at + reach + 1);
        let weight = |other: usize| (-0.5 * (at.abs_diff(other) as f32 / LOCAL_WIDTH).powi(2)).exp();
        let total: f32 = near.clone().map(weight).sum();
        let mut local = Array2::eye(size) * (1.0 - LOCAL_SHARE);
        near.for_each(|other| local.scaled_add(LOCAL_SHARE * weight(other) / total, &covariances[other]));
        if let Some(inverse) = solve_positive(local.view(), Array2::eye(size).view()) {
            let weighed = product(stretch.view(), inverse.view());
            stretch.assign(&weighed);
        }
    });
}
