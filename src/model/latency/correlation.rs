//! HDCA on each channel's cross-correlation with the targets' average: the pattern-matching control of Marathe
//! et al. (2014).

use std::ops::Range;
use std::sync::Arc;

use super::long_epochs::SLIDE_ON_S;
use super::{LongEpochs, slices};
use crate::error::Result;
use crate::math::{Linear, add_scaled, median};
use crate::model::features::WINDOWS;
use crate::model::hdca::discriminant;
use crate::model::{Model, ModelName, Scorer, Training};
use crate::trial::{Class, TrialId};

#[derive(Debug)]
pub(in crate::model) struct Correlation {
    epochs: Arc<LongEpochs>,
    trained: Range<usize>,
    /// The first sample of the template at each lag that HDCA reads.
    starts: Vec<usize>,
    response_times_s: Vec<Option<f64>>,
}

impl Correlation {
    pub(in crate::model) fn new(epochs: Arc<LongEpochs>, response_times_s: &[Option<f64>]) -> Result<Self> {
        let trained = epochs.trained_samples(ModelName::CorrelationHdca)?;
        let starts = slices(epochs.starts(&trained, SLIDE_ON_S), WINDOWS).into_iter().map(|lags| lags.start).collect();
        Ok(Self { epochs, trained, starts, response_times_s: response_times_s.to_vec() })
    }

    /// `[sample, channel]`: the targets' mean over the training window. Where some have a press, it is the mean of
    /// those, each moved so that its press falls at the median response time.
    fn template(&self, training: &Training) -> Vec<f32> {
        let (trials, targets) = (&self.epochs.trials, training.of_class(Class::Target));
        let press = |&trial: &TrialId| Some((trial, (*self.response_times_s.get(trial.0)?)?));
        let pressed: Vec<_> = targets.iter().filter_map(press).collect();
        let placed: Vec<_> = match median(&mut pressed.iter().map(|press| press.1).collect::<Vec<_>>()) {
            Some(median_s) => pressed.into_iter().map(|(trial, time_s)| (trial, time_s - median_s)).collect(),
            None => targets.into_iter().map(|trial| (trial, 0.0)).collect(),
        };
        let mut template = vec![0.0; self.trained.len() * trials.channel_count()];
        for &(trial, late_s) in &placed {
            let start = (self.trained.start as f64 + late_s * self.epochs.rate_hz).round() as usize;
            let start = start.min(trials.sample_count() - self.trained.len());
            add_scaled(&mut template, 1.0 / placed.len() as f32, &trials.flat(trial)[start * trials.channel_count()..]);
        }
        template
    }
}

fn add_products(total: &mut [f32], left: &[f32], right: &[f32]) {
    total.iter_mut().zip(left).zip(right).for_each(|((total, left), right)| *total += left * right);
}

impl Model for Correlation {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let (trials, template) = (&self.epochs.trials, self.template(training));
        let channels = trials.channel_count();
        let correlations = |&trial: &TrialId| {
            let mut sums = vec![0.0; self.starts.len() * channels];
            for (sums, start) in sums.chunks_mut(channels).zip(&self.starts) {
                let samples = trials.flat(trial)[start * channels..].chunks(channels);
                template.chunks(channels).zip(samples).for_each(|(wave, sample)| add_products(sums, wave, sample));
            }
            sums
        };
        let rows: Vec<_> = training.trials.iter().map(correlations).collect();
        let Linear { weights: by_lag, bias } = discriminant(&rows, channels, &training.classes);

        // Correlating is linear, so it folds into the weights.
        let mut weights = vec![0.0; trials.sample_count() * channels];
        for (of_lag, start) in by_lag.chunks(channels).zip(&self.starts) {
            let samples = weights[start * channels..].chunks_mut(channels);
            samples.zip(template.chunks(channels)).for_each(|(sample, wave)| add_products(sample, wave, of_lag));
        }
        trials.scorer(Linear { weights, bias })
    }
}
