//! Epochs that reach past the first second, on a 25 ms grid.

use std::ops::Range;

use ndarray::{Array3, s};

use super::TrainingWindow;
use crate::error::{Error, Result};
use crate::model::ModelName;
use crate::model::features::{BAND, Features, SPAN, TrialArray, standardised};
use crate::progress::Progress;
use crate::signal::{Eeg, Exclusion, Sampling, Span, some_epochs};

const RATE_HZ: f64 = 40.0;
/// How far the training window slides, back and forth.
const SLIDE_BACK_S: f64 = 0.2;
pub(super) const SLIDE_ON_S: f64 = 0.8;

/// Every trial that the other models can use is here too, so that all are judged on the same trials.
#[derive(Debug)]
pub(in crate::model) struct LongEpochs {
    /// On the channels that are not flat; zero where the recording, the run or the clean signal has ended.
    pub(super) trials: TrialArray,
    /// For each trial, how many of its samples were recorded.
    pub(super) held: Vec<usize>,
    pub(super) start_s: f64,
    pub(super) rate_hz: f64,
    pub(super) window: TrainingWindow,
}

impl LongEpochs {
    pub(in crate::model) fn prepare(
        eeg: &Eeg,
        features: &Features,
        window: TrainingWindow,
        progress: &Progress,
    ) -> Result<Self> {
        Self::reaching(eeg, &features.live, &features.exclusions, window, &[SLIDE_ON_S], progress)
    }

    /// Each trial takes the first of `reaches_s` (past the window's end, descending) that its run holds, and
    /// failing those the first second.
    pub(super) fn reaching(
        eeg: &Eeg,
        live: &[(usize, f64)],
        exclusions: &[Option<Exclusion>],
        window: TrainingWindow,
        reaches_s: &[f64],
        progress: &Progress,
    ) -> Result<Self> {
        let ends_s = reaches_s.iter().map(|reach_s| window.seconds()[1] + reach_s).filter(|&end_s| end_s > SPAN.end_s);
        let mut held = vec![0; eeg.trial_count()];
        let (mut microvolts, mut start_s, mut rate_hz) = (Array3::zeros((0, 0, 0)), 0.0, RATE_HZ);
        for end_s in ends_s.chain([SPAN.end_s]) {
            let lacking: Vec<_> =
                (0..held.len()).filter(|&trial| held[trial] == 0 && exclusions[trial].is_none()).collect();
            if lacking.is_empty() {
                break;
            }
            let cut = some_epochs(eeg, &lacking, BAND, Span { end_s, ..SPAN }, Sampling::Rate(RATE_HZ), progress)?;
            let count = cut.microvolts.dim().1;
            let found: Vec<_> = lacking.into_iter().filter(|&trial| cut.exclusions[trial].is_none()).collect();
            found.iter().for_each(|&trial| held[trial] = count);
            if microvolts.is_empty() {
                (microvolts, start_s, rate_hz) = (cut.microvolts, cut.start_s, cut.rate_hz);
            } else {
                for trial in found {
                    microvolts.slice_mut(s![trial, ..count, ..]).assign(&cut.microvolts.slice(s![trial, .., ..]));
                }
            }
        }
        Ok(Self { trials: TrialArray(standardised(microvolts, live)), held, start_s, rate_hz, window })
    }

    pub(super) fn samples_in(&self, duration_s: f64) -> usize {
        (duration_s * self.rate_hz).round() as usize
    }

    /// The nearest sample, within the epoch or just past it.
    pub(super) fn sample_at(&self, time_s: f64) -> usize {
        self.samples_in(time_s - self.start_s).min(self.trials.sample_count())
    }

    /// As much of the training window as the epochs hold. `model` is named in a refusal.
    pub(super) fn trained_samples(&self, model: ModelName) -> Result<Range<usize>> {
        let [start, end] = self.window.seconds().map(|time_s| self.sample_at(time_s));
        if end < start + 2 {
            let end_s = self.start_s + self.trials.sample_count() as f64 / self.rate_hz;
            return Err(Error::new(
                format!(
                    "{} trains on {} after the picture, where the epochs ({:.0} to {:.0} ms at {:.0} Hz) have fewer \
                     than two samples",
                    model.name(),
                    self.window.describe(),
                    1000.0 * self.start_s.max(0.0),
                    1000.0 * end_s,
                    self.rate_hz
                ),
                "move or widen the training window, or choose another model",
            ));
        }
        Ok(start..end)
    }

    /// The first samples at which `trained` fits the epoch as it slides up to `on_s` later. Its own is among them.
    pub(super) fn starts(&self, trained: &Range<usize>, on_s: f64) -> Range<usize> {
        let last = self.trials.sample_count() - trained.len();
        let end = (trained.start + self.samples_in(on_s).max(1)).min(last + 1);
        trained.start.saturating_sub(self.samples_in(SLIDE_BACK_S))..end
    }

    /// A sentence, if the epochs end before the window has slid all the way.
    pub(in crate::model) fn notice(&self) -> Option<String> {
        let end_s = self.start_s + self.trials.sample_count() as f64 / self.rate_hz;
        let wanted_s = self.window.seconds()[1] + SLIDE_ON_S;
        (end_s < wanted_s - 1.5 / self.rate_hz).then(|| {
            format!(
                "The models that allow for a varying latency can look only {end_s:.2} s past each picture instead \
                 of {wanted_s:.2} s."
            )
        })
    }
}
