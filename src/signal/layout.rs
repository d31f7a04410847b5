//! Where each epoch lies in the recording, which ones are spoilt, and which stretches must be filtered.

use std::ops::Range;

use ndarray::{ArrayView2, Axis, s};
use rayon::prelude::*;

use super::eeg::{Eeg, Samples};
use super::filter::Padding;
use crate::math::STANDARD_LAYOUT;

/// Seconds from the picture's onset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
}

/// Why a trial has no usable epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exclusion {
    OutsideRecording,
    CrossesBreak,
    Gap,
}

impl Exclusion {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::OutsideRecording => "cut off by the start or end of the recording",
            Self::CrossesBreak => "cut off by a break between runs",
            Self::Gap => "spoilt by a gap in the EEG",
        }
    }
}

/// The first sample of an epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) run: usize,
    pub(super) sample: usize,
}

/// Continuous and epoched data in one form: each stored epoch is a run of its own.
#[derive(Debug)]
pub(super) struct Layout<'a> {
    /// `[channel, sample]`
    pub(super) runs: Vec<ArrayView2<'a, f32>>,
    pub(super) places: Vec<Result<Place, Exclusion>>,
    /// Of every epoch, in samples.
    pub(super) length: usize,
    pub(super) start_s: f64,
    pub(super) rate_hz: f64,
    pub(super) channel_count: usize,
    pub(super) padding: Padding,
}

/// A part of a run with no gap, short enough to be filtered in the processor's cache.
#[derive(Debug)]
pub(super) struct Stretch<'a> {
    /// `[channel, sample]`
    pub(super) samples: ArrayView2<'a, f32>,
    /// Each epoch's index in `places`, and its first sample in this stretch.
    pub(super) epochs: Vec<(usize, usize)>,
}

/// What a search for gaps leaves to be filtered.
#[derive(Debug)]
pub(super) struct Usable<'a> {
    pub(super) channels: Vec<usize>,
    pub(super) stretches: Vec<Stretch<'a>>,
    pub(super) exclusions: Vec<Option<Exclusion>>,
}

impl<'a> Layout<'a> {
    /// Stored epochs are cropped to `span`; if they hold none of it, the length is zero.
    pub(super) fn of_trials(eeg: &'a Eeg, span: Span) -> Self {
        let rate_hz = eeg.sample_rate_hz;
        let channel_count = eeg.channels.len();
        match &eeg.samples {
            Samples::Continuous { microvolts, onset_samples, break_samples } => {
                let lead = (span.start_s * rate_hz).round() as i64;
                let length = (((span.end_s - span.start_s) * rate_hz).round() as usize).max(1);
                let bounds = run_bounds(break_samples, microvolts.ncols());
                let place = |onset: &i64| {
                    let first = usize::try_from(onset.saturating_add(lead)).map_err(|_| Exclusion::OutsideRecording)?;
                    let end = first.saturating_add(length);
                    if end > microvolts.ncols() {
                        return Err(Exclusion::OutsideRecording);
                    }
                    let run = bounds.partition_point(|run| run.end <= first);
                    let sample = first - bounds[run].start;
                    if end > bounds[run].end { Err(Exclusion::CrossesBreak) } else { Ok(Place { run, sample }) }
                };
                let places = onset_samples.iter().map(place).collect();
                let runs = bounds.into_iter().map(|run| microvolts.slice(s![.., run])).collect();
                let start_s = lead as f64 / rate_hz;
                Self { runs, places, length, start_s, rate_hz, channel_count, padding: Padding::Odd }
            }
            Samples::Epoched { microvolts, start_s } => {
                let sample_at = |time_s: f64| (((time_s - start_s) * rate_hz).round() as usize).min(microvolts.dim().2);
                let sample = sample_at(span.start_s);
                let length = sample_at(span.end_s).saturating_sub(sample);
                let place = |run| if length > 0 { Ok(Place { run, sample }) } else { Err(Exclusion::OutsideRecording) };
                let runs: Vec<_> = microvolts.axis_iter(Axis(0)).collect();
                let places = (0..runs.len()).map(place).collect();
                let start_s = start_s + sample as f64 / rate_hz;
                Self { runs, places, length, start_s, rate_hz, channel_count, padding: Padding::Mirror }
            }
        }
    }

    /// Cuts the runs at their gaps, and into stretches that reach `margin` samples beyond their epochs.
    pub(super) fn usable(&self, margin: usize) -> Usable<'a> {
        let gaps: Vec<Gaps> = (0..self.channel_count).into_par_iter().map(|channel| self.gaps(channel)).collect();
        let channels = self.sound_channels(&gaps);
        let gaps = Gaps::union(channels.iter().map(|&channel| &gaps[channel]));

        let mut exclusions: Vec<_> = self.places.iter().map(|place| place.err()).collect();
        let mut whole = Vec::new();
        for (epoch, place) in self.placed() {
            match gaps.clear_around(place, self.length).filter(|_| !channels.is_empty()) {
                Some(clear) => whole.push((place, clear, epoch)),
                None => exclusions[epoch] = Some(Exclusion::Gap),
            }
        }
        whole.sort_by_key(|(place, ..)| *place);

        let longest = margin.saturating_mul(16).clamp(1 << 14, 1 << 18);
        let near = margin.saturating_mul(2).saturating_add(self.length);
        let neighbours = whole.chunk_by(|a, b| a.0.run == b.0.run && a.1 == b.1 && b.0.sample - a.0.sample <= near);
        let groups = neighbours.flat_map(|all| all.chunk_by(|a, b| a.0.sample / longest == b.0.sample / longest));
        let stretches = groups.map(|group| {
            let ((first, clear, _), (last, ..)) = (&group[0], &group[group.len() - 1]);
            let run = self.runs[first.run];
            let start = first.sample.saturating_sub(margin).max(clear.start);
            let end = (last.sample + self.length).saturating_add(margin).min(clear.end).min(run.ncols());
            let epochs = group.iter().map(|(place, _, epoch)| (*epoch, place.sample - start)).collect();
            Stretch { samples: run.slice_move(s![.., start..end]), epochs }
        });
        Usable { stretches: stretches.collect(), channels, exclusions }
    }

    fn placed(&self) -> impl Iterator<Item = (usize, Place)> {
        self.places.iter().enumerate().filter_map(|(epoch, place)| Some((epoch, place.ok()?)))
    }

    /// A gap on any channel spoils an epoch, so a channel that would spoil most of them is given up instead.
    fn sound_channels(&self, gaps: &[Gaps]) -> Vec<usize> {
        let (mut spoilt, mut at_stake) = (vec![0; gaps.len()], 0);
        for (_, place) in self.placed() {
            let hit: Vec<bool> = gaps.iter().map(|gaps| gaps.clear_around(place, self.length).is_none()).collect();
            if hit.contains(&false) {
                at_stake += 1;
                spoilt.iter_mut().zip(hit).for_each(|(count, hit)| *count += usize::from(hit));
            }
        }
        (0..gaps.len()).filter(|&channel| 2 * spoilt[channel] <= at_stake).collect()
    }

    fn gaps(&self, channel: usize) -> Gaps {
        const BLOCK: usize = 512;
        let mut gaps = Gaps::default();
        for (run, samples) in self.runs.iter().enumerate() {
            for (block, values) in channel_of(samples, channel).chunks(BLOCK).enumerate() {
                // Without an early exit this is vectorised.
                if !values.iter().fold(true, |finite, value| finite & value.is_finite()) {
                    let missing = (block * BLOCK..).zip(values).filter(|(_, value)| !value.is_finite());
                    missing.for_each(|(sample, _)| gaps.push(run, sample..sample + 1));
                }
            }
        }
        gaps
    }
}

/// The samples of each run.
pub(super) fn run_bounds(break_samples: &[usize], sample_count: usize) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(break_samples.iter().copied());
    starts.zip(break_samples.iter().copied().chain([sample_count])).map(|(start, end)| start..end).collect()
}

/// [`Samples`] are in standard layout, so a channel's are side by side.
pub(super) fn channel_of<'a>(samples: &ArrayView2<'a, f32>, channel: usize) -> &'a [f32] {
    samples.index_axis_move(Axis(0), channel).to_slice().expect(STANDARD_LAYOUT)
}

/// Runs and the samples missing from them, in order and apart.
#[derive(Debug, Default)]
struct Gaps(Vec<(usize, Range<usize>)>);

impl Gaps {
    fn push(&mut self, run: usize, samples: Range<usize>) {
        match self.0.last_mut() {
            Some((last_run, last)) if *last_run == run && samples.start <= last.end => {
                last.end = last.end.max(samples.end);
            }
            _ => self.0.push((run, samples)),
        }
    }

    fn union<'a>(each: impl Iterator<Item = &'a Self>) -> Self {
        let mut all: Vec<_> = each.flat_map(|gaps| &gaps.0).collect();
        all.sort_by_key(|(run, samples)| (*run, samples.start));
        let mut union = Self::default();
        all.into_iter().for_each(|(run, samples)| union.push(*run, samples.clone()));
        union
    }

    /// The samples between the gaps on either side of an epoch, or `None` if it holds one.
    fn clear_around(&self, place: Place, length: usize) -> Option<Range<usize>> {
        let passed = self.0.partition_point(|(run, samples)| (*run, samples.end) <= (place.run, place.sample));
        let in_run = |gap: &&(usize, Range<usize>)| gap.0 == place.run;
        let start = self.0[..passed].last().filter(in_run).map_or(0, |(_, samples)| samples.end);
        let end = self.0.get(passed).filter(in_run).map_or(usize::MAX, |(_, samples)| samples.start);
        (place.sample + length <= end).then_some(start..end)
    }
}
