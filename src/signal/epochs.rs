//! Filtered epochs. The recording streams through the filter a stretch at a time, and only the resampled
//! epochs are kept.

use std::sync::{Mutex, PoisonError};

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;

use super::eeg::{Eeg, Samples};
use super::filter::{Band, Butterworth, LANES, Padding};
use super::layout::{Exclusion, Layout, Place, Span, channel_of, run_bounds};
use super::resample::{Resampler, Sampling};
use crate::error::Result;
use crate::math::STANDARD_LAYOUT;
use crate::progress::Progress;
use crate::trial::TrialId;

/// What may be left of the transient from a stretch's edge by the time it reaches an epoch.
const ANALYSIS_TRANSIENT: f64 = 1e-6;
pub(super) const DISPLAY_TRANSIENT: f64 = 1e-2;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Epochs {
    /// `[trial, sample, channel]`, finite; zero for an excluded trial or an abandoned channel. With no usable
    /// trial there are no samples.
    pub(crate) microvolts: Array3<f32>,
    /// The time of the first sample, from the picture's onset.
    pub(crate) start_s: f64,
    pub(crate) rate_hz: f64,
    /// The part of the wanted span that the data holds.
    pub(crate) span: Span,
    /// One for each trial.
    pub(crate) exclusions: Vec<Option<Exclusion>>,
    /// Those with gaps in most trials.
    pub(crate) abandoned_channels: Vec<usize>,
}

/// Every trial's epoch in each of `samplings`, from one pass of the filter over each run.
pub(crate) fn epochs<const N: usize>(
    eeg: &Eeg,
    band: Band,
    span: Span,
    samplings: [Sampling; N],
    progress: &Progress,
) -> Result<[Epochs; N]> {
    cut(&Layout::of_trials(eeg, span), band, ANALYSIS_TRANSIENT, samplings, progress)
}

/// As [`epochs`], where only `trials` (ascending) are needed. Others may stay zero, and then take no time or memory.
pub(crate) fn some_epochs(
    eeg: &Eeg,
    trials: &[usize],
    band: Band,
    span: Span,
    sampling: Sampling,
    progress: &Progress,
) -> Result<Epochs> {
    let is_needed = |trial: usize| trials.binary_search(&trial).is_ok();
    let layout = Layout::of_trials(eeg, span);
    cut_needed(&layout, &is_needed, band, ANALYSIS_TRANSIENT, [sampling], progress).map(|[epochs]| epochs)
}

/// As [`epochs`], for a band that keeps slow waves: each run is padded for as long as the filter rings.
pub(crate) fn wide_band_epochs(
    eeg: &Eeg,
    band: Band,
    span: Span,
    sampling: Sampling,
    progress: &Progress,
) -> Result<Epochs> {
    let mut layout = Layout::of_trials(eeg, span);
    if layout.padding == Padding::Odd {
        layout.padding = Padding::LongOdd;
    }
    cut(&layout, band, ANALYSIS_TRANSIENT, [sampling], progress).map(|[epochs]| epochs)
}

pub(super) fn cut<const N: usize>(
    layout: &Layout,
    band: Band,
    transient: f64,
    samplings: [Sampling; N],
    progress: &Progress,
) -> Result<[Epochs; N]> {
    cut_needed(layout, &|_| true, band, transient, samplings, progress)
}

fn cut_needed<const N: usize>(
    layout: &Layout,
    is_needed: &dyn Fn(usize) -> bool,
    band: Band,
    transient: f64,
    samplings: [Sampling; N],
    progress: &Progress,
) -> Result<[Epochs; N]> {
    let filter = Butterworth::new(band, layout.rate_hz);
    let usable = layout.usable(filter.memory(transient));
    // Only an epoch that fits in the recording shows that its length is safe to allocate.
    let length = if usable.stretches.is_empty() { 0 } else { layout.length };
    let resamplers = samplings.map(|sampling| Resampler::new(sampling, length.max(1), layout.rate_hz));
    let results = resamplers.each_ref().map(|resampler| {
        let shape = (layout.places.len(), resampler.output_count().min(length), layout.channel_count);
        Mutex::new(Epochs {
            microvolts: Array3::zeros(shape),
            start_s: layout.start_s + resampler.delay_s,
            rate_hz: resampler.rate_hz,
            span: Span { start_s: layout.start_s, end_s: layout.start_s + length as f64 / layout.rate_hz },
            exclusions: usable.exclusions.clone(),
            abandoned_channels: (0..layout.channel_count).filter(|at| !usable.channels.contains(at)).collect(),
        })
    });

    let groups = || usable.channels.chunks(LANES);
    let needed = usable.stretches.iter().filter(|stretch| stretch.epochs.iter().any(|&(epoch, _)| is_needed(epoch)));
    let tasks: Vec<_> = needed.flat_map(|part| groups().map(move |group| (part, group))).collect();
    progress.begin("Filtering", tasks.len());
    tasks.into_par_iter().try_for_each_init(Vec::new, |buffer, (stretch, group)| {
        let channels: Vec<_> = group.iter().map(|&channel| channel_of(&stretch.samples, channel)).collect();
        let filtered = filter.apply(&channels, layout.padding, buffer);
        for (resampler, result) in resamplers.iter().zip(&results) {
            let count = resampler.output_count();
            let mut outputs = Vec::with_capacity(stretch.epochs.len() * count);
            stretch.epochs.iter().for_each(|&(_, first)| resampler.apply(&filtered[first..], &mut outputs));

            let mut result = result.lock().unwrap_or_else(PoisonError::into_inner);
            let values = result.microvolts.as_slice_mut().expect(STANDARD_LAYOUT);
            for (&(epoch, _), frames) in stretch.epochs.iter().zip(outputs.chunks(count)) {
                let rows = values[epoch * count * layout.channel_count..].chunks_mut(layout.channel_count);
                for (frame, row) in frames.iter().zip(rows) {
                    group.iter().zip(frame).for_each(|(&channel, &value)| row[channel] = value);
                }
            }
        }
        progress.step()
    })?;
    Ok(results.map(|result| result.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

/// One trial, for display.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Waveform {
    pub(crate) start_s: f64,
    pub(crate) rate_hz: f64,
    /// `[channel, sample]`; zero on a channel with a gap.
    pub(crate) microvolts: Array2<f32>,
}

/// As much of `span` as the trial's run holds, less the mean before the onset (or of the whole, if the epoch starts
/// there). `None` if the onset is outside the recording or every channel has a gap.
pub(crate) fn waveform(eeg: &Eeg, trial: TrialId, band: Band, span: Span) -> Option<Waveform> {
    const RATE_HZ: f64 = 256.0;
    let mut layout = Layout::of_trials(eeg, span);
    let mut place = layout.places.get(trial.0)?.ok();
    let mut run = trial.0;
    if let Samples::Continuous { onset_samples, break_samples, .. } = &eeg.samples {
        let onset = usize::try_from(onset_samples[trial.0]).ok()?;
        let bounds = run_bounds(break_samples, eeg.sample_count());
        run = bounds.iter().position(|run| run.contains(&onset))?;
        let onset = (onset - bounds[run].start) as f64;
        let sample_at = |time_s: f64| ((onset + time_s * layout.rate_hz).round() as usize).min(bounds[run].len());
        let (sample, end) = (sample_at(span.start_s), sample_at(span.end_s));
        layout.length = end.checked_sub(sample).filter(|&length| length > 0)?;
        layout.start_s = (sample as f64 - onset) / layout.rate_hz;
        place = Some(Place { run, sample });
    }
    // Looking for gaps in the whole run would take longer than the filter.
    let sample = place?.sample;
    let margin = Butterworth::new(band, layout.rate_hz).memory(DISPLAY_TRANSIENT);
    let start = sample.saturating_sub(margin);
    let end = (sample + layout.length).saturating_add(margin).min(layout.runs[run].ncols());
    layout.runs = vec![layout.runs[run].slice_move(s![.., start..end])];
    layout.places = vec![Ok(Place { run: 0, sample: sample - start })];

    let [epochs] = cut(&layout, band, DISPLAY_TRANSIENT, [Sampling::Rate(RATE_HZ)], &Progress::default()).ok()?;
    let samples = epochs.microvolts.index_axis(Axis(0), 0);
    let before_onset = ((-epochs.start_s * epochs.rate_hz).round() as usize).min(samples.nrows());
    let baseline = if before_onset > 0 { samples.slice(s![..before_onset, ..]) } else { samples.view() };
    let microvolts = (&samples - &baseline.mean_axis(Axis(0))?).t().as_standard_layout().into_owned();
    Some(Waveform { start_s: epochs.start_s, rate_hz: epochs.rate_hz, microvolts })
}
