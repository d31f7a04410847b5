//! A quick average of each class, to see before saving whether the codes and times are right.

use std::ops::Range;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::{Plan, PlannedTrial};
use crate::error::Result;
use crate::math::median;
use crate::progress::Progress;
use crate::signal::{Band, Eeg, Samples, Span, Waveform, waveform};
use crate::trial::{Class, TrialId};

const BAND: Band = Band { low_hz: 0.5, high_hz: 20.0 };
const SPAN: Span = Span { start_s: -0.2, end_s: 0.8 };
/// Read on either side of the span, for the filter to settle in.
const MARGIN_S: f64 = 0.5;
/// Of each class, spread evenly through the session.
const MOST_TRIALS: usize = 200;
/// A trial whose peak is this many times the median peak holds a blink or worse.
const ARTEFACT_ABOVE: f64 = 3.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Averages {
    /// From the picture's onset.
    pub(crate) times_s: Vec<f64>,
    /// Targets, non-targets and unknown, where there are any.
    pub(crate) classes: Vec<ClassAverage>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClassAverage {
    pub(crate) class: Option<Class>,
    /// How many were averaged.
    pub(crate) trial_count: usize,
    /// `[channel, time]`
    pub(crate) microvolts: Array2<f64>,
}

impl Averages {
    pub(crate) const METHOD: &str = "0.5 to 20 Hz, up to 200 trials of each class, without large artefacts.";
}

impl Plan {
    /// From 0.5 to 20 Hz, less the mean before the onset, without the trials that artefacts dominate.
    pub(crate) fn averages(&self, progress: &Progress) -> Result<Averages> {
        let classes = [Some(Class::Target), Some(Class::NonTarget), None];
        progress.begin("Averaging", classes.iter().map(|&class| self.count(class).min(MOST_TRIALS)).sum());
        let breaks = self.break_samples();
        let mut averages = Averages::default();
        for class in classes {
            let trials: Vec<_> = self.trials.iter().filter(|trial| trial.class == class).collect();
            let count = trials.len().min(MOST_TRIALS);
            let chosen = (0..count).into_par_iter().map(|at| trials[at * trials.len() / count]);
            let waves = chosen.map(|trial| progress.step().and_then(|()| self.waveform(trial, &breaks)));
            let waves = without_artefacts(waves.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect());
            let Some(first) = waves.first() else { continue };
            let mut microvolts = Array2::<f64>::zeros(first.microvolts.dim());
            for wave in &waves {
                microvolts.zip_mut_with(&wave.microvolts, |sum, &value| *sum += f64::from(value) / waves.len() as f64);
            }
            averages.times_s = (0..microvolts.ncols()).map(|at| first.start_s + at as f64 / first.rate_hz).collect();
            averages.classes.push(ClassAverage { class, trial_count: waves.len(), microvolts });
        }
        Ok(averages)
    }

    /// The samples around a trial, counted through all runs, and the time of the first.
    fn excerpt(&self, trial: &PlannedTrial) -> Option<(Range<usize>, f64)> {
        if let Some(start_s) = self.epoch_start_s() {
            return Some((self.epoch_of(trial)?, start_s));
        }
        let [from, to] =
            [SPAN.start_s - MARGIN_S, SPAN.end_s + MARGIN_S].map(|s| (s * self.sample_rate_hz).round() as i64);
        let [start, end] = [from, to].map(|offset| usize::try_from(trial.onset_sample + offset).ok());
        Some((start?..end?, from as f64 / self.sample_rate_hz))
    }

    /// `None` where an end or a break cuts it off.
    fn waveform(&self, trial: &PlannedTrial, breaks: &[usize]) -> Result<Option<Waveform>> {
        let stretch_of = |sample: usize| breaks.partition_point(|&first| first <= sample);
        let is_whole = |(samples, _): &(Range<usize>, f64)| {
            let run = &self.runs[trial.run];
            let inside =
                run.first_sample <= samples.start && samples.end <= run.first_sample + run.recording.sample_count;
            inside && stretch_of(samples.start) == stretch_of(samples.end - 1)
        };
        let Some((samples, start_s)) = self.excerpt(trial).filter(is_whole) else { return Ok(None) };
        let microvolts = self.microvolts(trial.run, samples)?.as_standard_layout().into_owned().insert_axis(Axis(0));
        let samples = Samples::Epoched { microvolts, start_s };
        let eeg = Eeg { channels: self.channels.clone(), sample_rate_hz: self.sample_rate_hz, samples };
        Ok(waveform(&eeg, TrialId(0), BAND, SPAN))
    }
}

fn without_artefacts(mut waves: Vec<Waveform>) -> Vec<Waveform> {
    let peak = |wave: &Waveform| f64::from(wave.microvolts.fold(0.0_f32, |peak, value| peak.max(value.abs())));
    let typical = median(&mut waves.iter().map(peak).collect::<Vec<_>>()).unwrap_or(0.0);
    waves.retain(|wave| peak(wave) <= ARTEFACT_ABOVE * typical);
    waves
}
