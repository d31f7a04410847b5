//! Times counted from the picture or the button, and one channel's trials along them.

use std::ops::Range;

use ndarray::Array2;

use super::filtered::AROUND_BUTTON_S;
use super::{Average, Interval, average};
use crate::error::{Error, Result};
use crate::math::median;
use crate::signal::{Epochs, Lock};
use crate::trial::TrialId;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub(crate) lock: Lock,
    /// Evenly spaced, and not empty.
    pub(crate) times_ms: Vec<f64>,
    step_ms: f64,
    /// For each trial, the sample of its epoch that stands at the first time. It may lie outside the epoch.
    first_samples: Vec<isize>,
    epoch_length: usize,
}

impl Timeline {
    pub(super) fn from_picture(epochs: &Epochs) -> Self {
        let (trials, epoch_length, _) = epochs.microvolts.dim();
        let step_ms = 1e3 / epochs.rate_hz;
        let times_ms = (0..epoch_length).map(|at| 1e3 * epochs.start_s + at as f64 * step_ms).collect();
        Self { lock: Lock::Picture, times_ms, step_ms, first_samples: vec![0; trials], epoch_length }
    }

    /// Each trial moves by its response time, to the nearest sample. The times are those that the median trial holds.
    pub(super) fn from_button(epochs: &Epochs, response_times_s: &[f64]) -> Result<Self> {
        let Some(usual_s) = median(&mut response_times_s.to_vec()) else {
            return Err(Error::new("no trial has a button press", "lock to the picture"));
        };
        let (epoch_length, step_ms) = (epochs.microvolts.dim().1, 1e3 / epochs.rate_hz);
        let sample_of = |time_s: f64| ((time_s - epochs.start_s) * epochs.rate_hz).round().clamp(-1e9, 1e9) as isize;
        let reach = (AROUND_BUTTON_S * epochs.rate_hz).round() as isize;
        let steps = (-sample_of(usual_s)).max(-reach)..(epoch_length as isize - sample_of(usual_s)).min(reach);
        if steps.is_empty() {
            return Err(Error::new("the epochs hold no EEG near the button presses", "lock to the picture"));
        }
        let first_samples = response_times_s.iter().map(|&time_s| sample_of(time_s) + steps.start).collect();
        let times_ms = steps.map(|step| step as f64 * step_ms).collect();
        Ok(Self { lock: Lock::Button, times_ms, step_ms, first_samples, epoch_length })
    }

    /// The outer edges of the first and the last sample.
    pub(crate) fn edges_ms(&self) -> Interval {
        [self.times_ms[0] - self.step_ms / 2.0, self.times_ms[self.times_ms.len() - 1] + self.step_ms / 2.0]
    }

    /// The part of `range_ms` that there is EEG for.
    pub(crate) fn held(&self, range_ms: Interval) -> Option<Interval> {
        let [start, end] = self.edges_ms();
        let within = |time: f64| time.clamp(self.times_ms[0], self.times_ms[self.times_ms.len() - 1]);
        (range_ms[0] <= end && range_ms[1] >= start).then(|| range_ms.map(within))
    }

    /// The samples within a range, ends included, or the nearest where it holds none.
    pub(crate) fn samples(&self, range_ms: Interval) -> Range<usize> {
        let [from, to] = range_ms.map(|time| (time - self.times_ms[0]) / self.step_ms);
        let count = self.times_ms.len();
        let within = (from - 1e-6).ceil() as usize..(((to + 1e-6).floor() + 1.0) as usize).min(count);
        let nearest = (from.midpoint(to).round() as usize).min(count - 1);
        if within.is_empty() { nearest..nearest + 1 } else { within }
    }

    /// The times that a trial holds, and the samples of its epoch that stand at them.
    pub(super) fn overlap(&self, trial: TrialId) -> (Range<usize>, Range<usize>) {
        let first = self.first_samples[trial.0];
        let ends = [first, first + self.times_ms.len() as isize].map(|at| at.clamp(0, self.epoch_length as isize));
        let times = ends.map(|at| (at - first).clamp(0, self.times_ms.len() as isize) as usize);
        (times[0]..times[1], ends[0] as usize..ends[1] as usize)
    }
}

/// One channel, or the mean of several, less the baseline.
#[derive(Clone, Debug)]
pub(crate) struct Traces {
    /// `[trial, sample]` for every trial of the session; NaN where a trial is left out or its epoch has ended.
    pub(super) microvolts: Array2<f32>,
}

impl Traces {
    pub(crate) fn average(&self, trials: &[TrialId]) -> Option<Average> {
        average(self.microvolts.view(), &trials.iter().map(|trial| trial.0).collect::<Vec<_>>())
    }

    /// The mean over `samples`, if the trial holds any of them.
    pub(super) fn amplitude_uv(&self, trial: TrialId, samples: Range<usize>) -> Option<f64> {
        finite_mean(samples.map(|sample| self.microvolts[[trial.0, sample]]))
    }
}

pub(super) fn finite_mean(values: impl Iterator<Item = f32>) -> Option<f64> {
    let finite = values.filter(|value| value.is_finite());
    let (sum, count) = finite.fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (count > 0.0).then(|| sum / count)
}
