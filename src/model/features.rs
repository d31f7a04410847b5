//! What the published models see of a session. None of it needs a label, so it is made once.

use std::sync::Arc;

use ndarray::{Array2, Array3, ArrayView2, Axis};
use rayon::prelude::*;

use super::Scorer;
use crate::error::{Error, Result};
use crate::math::STANDARD_LAYOUT;
use crate::math::{Linear, add_gram, product, whitener};
use crate::progress::Progress;
use crate::signal::{Band, Eeg, Epochs, Exclusion, Sampling, Span, epochs, flat_channels};
use crate::trial::TrialId;

pub(super) const BAND: Band = Band { low_hz: 1.0, high_hz: 10.66 };
pub(super) const SPAN: Span = Span { start_s: 0.0, end_s: 1.0 };
const SLOW_RATE_HZ: f64 = 32.0;
pub(super) const WINDOWS: usize = 20;
/// The largest root mean square over channels at any instant, in standard deviations. Without it one loose
/// electrode or amplifier glitch would own every covariance.
const LOUDEST: f64 = 10.0;
/// Rows are shared out between threads in blocks of a fixed size, so that sums do not depend on their number.
const BLOCK_ROWS: usize = 2048;

/// `[trial, sample, channel]` in standard layout, with about unit variance.
#[derive(Debug)]
pub(super) struct TrialArray(pub(super) Array3<f32>);

impl TrialArray {
    pub(super) fn sample_count(&self) -> usize {
        self.0.dim().1
    }

    pub(super) fn channel_count(&self) -> usize {
        self.0.dim().2
    }

    /// `[sample, channel]`
    pub(super) fn epoch(&self, trial: TrialId) -> ArrayView2<'_, f32> {
        self.0.index_axis(Axis(0), trial.0)
    }

    /// The epoch as one vector.
    pub(super) fn flat(&self, trial: TrialId) -> &[f32] {
        self.epoch(trial).to_slice().expect(STANDARD_LAYOUT)
    }

    /// Scores trials by a linear function of [`Self::flat`].
    pub(super) fn scorer(&self, linear: Linear) -> Scorer<'_> {
        Box::new(move |trial| linear.score(self.flat(trial)))
    }
}

#[derive(Debug)]
pub(super) struct Features {
    /// At 32 Hz. Its channels are the whitened components that are not null.
    pub(super) slow: Arc<TrialArray>,
    /// The means of 20 windows, on the channels that are not flat.
    pub(super) windows: Arc<TrialArray>,
    /// The channels that are not flat, each with its amplitude.
    pub(super) live: Vec<(usize, f64)>,
    pub(super) exclusions: Vec<Option<Exclusion>>,
    pub(super) notices: Vec<String>,
}

impl Features {
    pub(super) fn prepare(eeg: &Eeg, progress: &Progress) -> Result<Self> {
        let samplings = [Sampling::Rate(SLOW_RATE_HZ), Sampling::WindowMeans(WINDOWS)];
        let [slow, windows] = epochs(eeg, BAND, SPAN, samplings, progress)?;
        let Survey { live, exclusions, mut notices } = Survey::of(eeg, &slow, SPAN)?;
        progress.begin("Preparing the models", 2);
        let windows = standardised(windows.microvolts, &live);
        progress.step()?;
        let components = whitened(standardised(slow.microvolts, &live));
        progress.step()?;
        if components.dim().2 < live.len() {
            notices.push(format!(
                "The {} channels in use hold only {} independent signals, as after an average reference, ICA or a \
                 doubled channel. The models work within those.",
                live.len(),
                components.dim().2
            ));
        }
        let (slow, windows) = (TrialArray(components), TrialArray(windows));
        Ok(Self { slow: Arc::new(slow), windows: Arc::new(windows), live, exclusions, notices })
    }
}

/// Which trials and channels a model can use.
pub(super) struct Survey {
    /// The channels that are not flat, each with its amplitude.
    pub(super) live: Vec<(usize, f64)>,
    pub(super) exclusions: Vec<Option<Exclusion>>,
    pub(super) notices: Vec<String>,
}

impl Survey {
    /// Refuses a recording with nothing to learn from. `wanted` is the span that `epochs` were asked for.
    pub(super) fn of(eeg: &Eeg, epochs: &Epochs, wanted: Span) -> Result<Self> {
        if !epochs.exclusions.contains(&None) {
            let why = epochs.exclusions.iter().flatten().max().map_or("missing", |why| why.describe());
            return Err(Error::new(
                format!("no trial has usable EEG: the second after each picture is {why}"),
                "check the onsets, the sample rate and the start of the epochs",
            ));
        }
        let amplitudes = amplitudes(epochs);
        let flat = flat_channels(&amplitudes);
        let live: Vec<_> = amplitudes.iter().copied().enumerate().filter(|&(channel, _)| !flat[channel]).collect();
        if live.is_empty() {
            return Err(Error::new("every channel is flat", "check that the file holds the recorded EEG"));
        }

        Ok(Self { live, exclusions: epochs.exclusions.clone(), notices: notices(eeg, epochs, &flat, wanted) })
    }
}

fn notices(eeg: &Eeg, epochs: &Epochs, flat: &[bool], wanted: Span) -> Vec<String> {
    let mut notices = Vec::new();
    let abandoned = &epochs.abandoned_channels;
    let flat: Vec<_> = (0..flat.len()).filter(|&channel| flat[channel] && !abandoned.contains(&channel)).collect();
    for (channels, why) in [(abandoned, "for gaps in most trials"), (&flat, "as flat")] {
        let names: Vec<_> = channels.iter().map(|&channel| eeg.channels[channel].name.as_str()).collect();
        match names[..] {
            [] => {}
            [name] => notices.push(format!("Channel {name} is left out of the models {why}.")),
            _ => notices.push(format!("Channels {} are left out of the models {why}.", names.join(", "))),
        }
    }
    let Span { start_s, end_s } = epochs.span;
    if end_s - start_s < wanted.end_s - wanted.start_s - 1.5 / eeg.sample_rate_hz {
        notices.push(format!(
            "The epochs are short: the models use {:.2} to {end_s:.2} s after each picture instead of 0 to {} s.",
            start_s.max(0.0),
            wanted.end_s
        ));
    }
    notices
}

/// Each channel's standard deviation, from the 90th percentile of its size in a sample of trials: unlike the
/// median, that still finds a channel which was silent for most of the recording.
fn amplitudes(epochs: &Epochs) -> Vec<f64> {
    const TRIALS: usize = 200;
    const NORMAL_90TH_PERCENTILE: f64 = 1.645;
    let usable: Vec<_> = (0..epochs.exclusions.len()).filter(|&trial| epochs.exclusions[trial].is_none()).collect();
    let chosen: Vec<_> = usable.iter().copied().step_by(usable.len().div_ceil(TRIALS)).collect();
    let sample = epochs.microvolts.select(Axis(0), &chosen);
    let amplitude = |channel| {
        let mut sizes: Vec<f32> = sample.index_axis(Axis(2), channel).iter().map(|value| value.abs()).collect();
        let rank = sizes.len() * 9 / 10;
        f64::from(*sizes.select_nth_unstable_by(rank, f32::total_cmp).1) / NORMAL_90TH_PERCENTILE
    };
    (0..sample.dim().2).into_par_iter().map(amplitude).collect()
}

/// Keeps the `live` channels, each over its amplitude. A loud instant is scaled down on all channels alike, which
/// unlike clipping adds no rank.
pub(super) fn standardised(microvolts: Array3<f32>, live: &[(usize, f64)]) -> Array3<f32> {
    let gains: Vec<_> = live.iter().map(|&(channel, amplitude)| (channel, 1.0 / amplitude)).collect();
    map_rows(microvolts, live.len(), |rows| {
        let mut result = Array2::zeros((rows.nrows(), live.len()));
        let mut scaled = ndarray::Array1::zeros(live.len());
        for (row, mut output) in rows.outer_iter().zip(result.outer_iter_mut()) {
            scaled.iter_mut().zip(&gains).for_each(|(value, &(channel, gain))| *value = f64::from(row[channel]) * gain);
            let damping = (LOUDEST / (scaled.dot(&scaled) / live.len() as f64).sqrt()).min(1.0);
            output.zip_mut_with(&scaled, |output, value| *output = (value * damping) as f32);
        }
        result
    })
}

/// Spatial filters do not depend on the basis of the channels, and in this one single precision is enough.
pub(super) fn whitened(trials: Array3<f32>) -> Array3<f32> {
    let channels = trials.dim().2;
    let values = trials.as_slice().expect(STANDARD_LAYOUT);
    let scatter_of = |part: &[f32]| {
        let mut scatter = Array2::zeros((channels, channels));
        part.chunks(BLOCK_ROWS * channels).for_each(|block| add_gram(&mut scatter, as_rows(block, channels)));
        scatter
    };
    let parts: Vec<Array2<f64>> = values.par_chunks(8 * BLOCK_ROWS * channels).map(scatter_of).collect();
    let scatter = parts.iter().fold(Array2::<f64>::zeros((channels, channels)), |total, part| total + part);
    let whitener = whitener((scatter / (values.len() / channels) as f64).view());
    map_rows(trials, whitener.ncols(), |rows| product(rows, whitener.view()))
}

/// Replaces the channels at each instant by `width` values, no more than there were, in the same memory.
fn map_rows(trials: Array3<f32>, width: usize, map: impl Fn(ArrayView2<f32>) -> Array2<f32> + Sync) -> Array3<f32> {
    let (count, samples, channels) = trials.dim();
    let (mut values, _) = trials.into_raw_vec_and_offset();
    values.par_chunks_mut(BLOCK_ROWS * channels).for_each(|block| {
        let mapped = map(as_rows(block, channels));
        block[..mapped.len()].copy_from_slice(mapped.as_slice().expect(STANDARD_LAYOUT));
    });
    if width < channels {
        for first in (0..count * samples).step_by(BLOCK_ROWS) {
            let rows = BLOCK_ROWS.min(count * samples - first);
            values.copy_within(first * channels..first * channels + rows * width, first * width);
        }
        values.truncate(count * samples * width);
    }
    Array3::from_shape_vec((count, samples, width), values).expect("the values were cut to this shape")
}

/// `values` holds whole rows of `width`, which is not zero.
pub(super) fn as_rows(values: &[f32], width: usize) -> ArrayView2<'_, f32> {
    ArrayView2::from_shape((values.len() / width, width), values).expect("the shape follows from the length")
}
