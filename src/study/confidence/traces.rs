//! The chosen channel around each picture.

use ndarray::{Array2, Axis};

use crate::error::Result;
use crate::math::mean;
use crate::progress::Progress;
use crate::signal::{Eeg, Samples, Sampling, Span, wide_band_epochs};
use crate::study::erp::{Average, Baseline, ErpOptions, average};
use crate::trial::TrialId;

#[derive(Debug)]
pub(crate) struct ChannelTraces {
    pub(crate) name: String,
    pub(crate) times_ms: Vec<f64>,
    /// `[trial, sample]`; NaN for a trial that is left out.
    microvolts: Array2<f32>,
}

impl ChannelTraces {
    pub(crate) fn of(eeg: &Eeg, options: &ErpOptions, progress: &Progress) -> Result<Self> {
        let chosen = options.channels_in(eeg)?;
        let samples = match &eeg.samples {
            Samples::Continuous { microvolts, onset_samples, break_samples } => Samples::Continuous {
                microvolts: microvolts.select(Axis(0), &chosen),
                onset_samples: onset_samples.clone(),
                break_samples: break_samples.clone(),
            },
            Samples::Epoched { microvolts, start_s } => Samples::Epoched {
                microvolts: microvolts.select(Axis(1), &chosen).as_standard_layout().into_owned(),
                start_s: *start_s,
            },
        };
        let channels: Vec<_> = chosen.iter().map(|&at| eeg.channels[at].clone()).collect();
        let name = channels.iter().map(|channel| &*channel.name).collect::<Vec<_>>().join(", ");
        let eeg = Eeg { channels, samples, sample_rate_hz: eeg.sample_rate_hz };
        let span = Span { start_s: -0.2, end_s: 1.0 };
        let cut = wide_band_epochs(&eeg, options.pass_band(), span, Sampling::Rate(128.0), progress)?;
        let microvolts = cut.microvolts.sum_axis(Axis(2)) / chosen.len() as f32;
        let times_ms = (0..microvolts.ncols()).map(|at| 1000.0 * (cut.start_s + at as f64 / cut.rate_hz)).collect();
        let mut traces = Self { name, times_ms, microvolts };
        for trial in TrialId::all(eeg.trial_count()) {
            let level = match options.baseline.unwrap_or(Baseline::Milliseconds([-200.0, 0.0])) {
                _ if cut.exclusions[trial.0].is_some() => f64::NAN,
                Baseline::Milliseconds(range) => traces.mean_over(trial, range).unwrap_or_default(),
                Baseline::Off => 0.0,
            };
            traces.microvolts.row_mut(trial.0).mapv_inplace(|value| value - level as f32);
        }
        Ok(traces)
    }

    pub(crate) fn average(&self, trials: impl Iterator<Item = TrialId>) -> Option<Average> {
        average(self.microvolts.view(), &trials.map(|trial| trial.0).collect::<Vec<_>>())
    }

    pub(crate) fn mean_over(&self, trial: TrialId, [from, to]: [f64; 2]) -> Option<f64> {
        let samples = self.times_ms.iter().zip(self.microvolts.row(trial.0));
        let inside = samples.filter(|(time, value)| (from..=to).contains(*time) && value.is_finite());
        mean(&inside.map(|(_, &value)| f64::from(value)).collect::<Vec<_>>())
    }
}
