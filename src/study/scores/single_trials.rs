//! What is read off one trial's signal: its signal-to-noise ratio, its amplitude and its peak.

use super::{Signals, Spaces};
use crate::math::mean;
use crate::study::Behaviour;
use crate::trial::TrialId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Order {
    /// The EEG's mean from 200 to 1000 ms
    #[default]
    Amplitude,
    /// Fastest first, then the trials without a press
    ResponseTime,
    /// When the score peaks
    ScorePeak,
    /// As they were shown
    Time,
}

impl Order {
    /// Completes "sorted by".
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Amplitude => "EEG amplitude",
            Self::ResponseTime => "response time",
            Self::ScorePeak => "the score's peak",
            Self::Time => "time",
        }
    }
}

impl Signals {
    /// Times and values that lie inside `range_ms`, or else outside it.
    fn samples(&self, trial: TrialId, range_ms: [f64; 2], side: Side) -> impl Iterator<Item = (f64, f64)> {
        // Times are sums of steps, and must not fall out of a range by rounding.
        let range = range_ms[0] - 1e-6..range_ms[1] - 1e-6;
        let all = self.times_ms.iter().copied().zip(self.values.row(trial.0).into_iter().copied().map(f64::from));
        all.filter(move |(time_ms, value)| value.is_finite() && range.contains(time_ms) == (side == Side::Inside))
    }

    /// The root mean square of the signal's stretch over that of the rest. `None` unless there are both.
    pub(crate) fn snr(&self, trial: TrialId) -> Option<f64> {
        let [signal, noise] = [Side::Inside, Side::Outside].map(|side| {
            mean(&self.samples(trial, self.signal_ms, side).map(|(_, value)| value * value).collect::<Vec<_>>())
        });
        Some((signal? / noise?).sqrt()).filter(|ratio| ratio.is_finite())
    }

    /// The time of the highest value where the peak is sought, which stands for the response time.
    pub(crate) fn peak_time_ms(&self, trial: TrialId) -> Option<f64> {
        let peak = self.samples(trial, self.peak_ms, Side::Inside).max_by(|a, b| a.1.total_cmp(&b.1));
        peak.map(|(time_ms, _)| time_ms)
    }

    fn amplitude(&self, trial: TrialId) -> Option<f64> {
        mean(&self.samples(trial, self.peak_ms, Side::Inside).map(|(_, value)| value).collect::<Vec<_>>())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Inside,
    Outside,
}

/// Ascending. Trials that lack the measure come last, and ties keep their order.
pub(crate) fn ordered(trials: &[TrialId], order: Order, spaces: &Spaces, button: Option<&Behaviour>) -> Vec<TrialId> {
    let key = |trial: TrialId| match order {
        Order::Amplitude => spaces.eeg.amplitude(trial),
        Order::ResponseTime => button?.response_time_s(trial),
        Order::ScorePeak => spaces.scores.peak_time_ms(trial),
        Order::Time => None,
    };
    let mut keyed: Vec<_> = trials.iter().map(|&trial| (key(trial).unwrap_or(f64::INFINITY), trial)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, trial)| trial).collect()
}

pub(crate) fn percent_error(estimate: f64, actual: f64) -> f64 {
    100.0 * (estimate - actual).abs() / actual
}

/// For each whole percentage from 0 to 100, the share of `percent_errors` (which is not empty) below it.
pub(crate) fn error_curve(percent_errors: &[f64]) -> Vec<f64> {
    let below = |limit: u8| percent_errors.iter().filter(|&&error| error < f64::from(limit)).count();
    (0..=100).map(|limit| below(limit) as f64 / percent_errors.len() as f64).collect()
}
