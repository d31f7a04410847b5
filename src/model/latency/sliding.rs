//! Sliding HDCA (Marathe et al. 2014): an HDCA is trained on one window and slid along the epoch, and a logistic
//! regression reads the score signal that this gives.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array2;

use super::long_epochs::SLIDE_ON_S;
use super::{LongEpochs, TrainingWindow, slices};
use crate::error::Result;
use crate::math::{Linear, Weighting, add_scaled, logistic_regression, sigmoid};
use crate::model::features::Features;
use crate::model::hdca::discriminant;
use crate::model::{FEWEST_OF_EACH_CLASS, Model, ModelName, Scorer, Training};
use crate::progress::Progress;
use crate::signal::Eeg;
use crate::trial::{Answers, TrialId};

/// Of the training window, and of the score signal.
const SLICES: usize = 10;
const RIDGE: f64 = 1.0;
/// Rasters slide this much further, to show the signal at rest.
const FURTHER_S: f64 = 1.0;

#[derive(Debug)]
pub(in crate::model) struct Sliding {
    epochs: Arc<LongEpochs>,
    trained: Range<usize>,
    starts: Range<usize>,
}

impl Sliding {
    pub(in crate::model) fn new(epochs: Arc<LongEpochs>) -> Result<Self> {
        Self::sliding_on(epochs, SLIDE_ON_S)
    }

    fn sliding_on(epochs: Arc<LongEpochs>, on_s: f64) -> Result<Self> {
        let trained = epochs.trained_samples(ModelName::SlidingHdca)?;
        Ok(Self { starts: epochs.starts(&trained, on_s), trained, epochs })
    }

    /// The inner HDCA, with a weight for each sample and channel of the window.
    fn inner(&self, training: &Training) -> Linear {
        let (trials, slices) = (&self.epochs.trials, slices(self.trained.clone(), SLICES));
        let channels = trials.channel_count();
        let means = |&trial: &TrialId| {
            let mut means = vec![0.0; slices.len() * channels];
            for (mean, slice) in means.chunks_mut(channels).zip(&slices) {
                let samples = trials.flat(trial)[slice.start * channels..slice.end * channels].chunks(channels);
                samples.for_each(|sample| add_scaled(mean, 1.0 / slice.len() as f32, sample));
            }
            means
        };
        let rows: Vec<_> = training.trials.iter().map(means).collect();
        let Linear { weights, bias } = discriminant(&rows, channels, &training.classes);
        let spread = weights.chunks(channels).zip(&slices).flat_map(|(weights, slice)| {
            slice.clone().flat_map(move |_| weights.iter().map(move |weight| weight / slice.len() as f32))
        });
        Linear { weights: spread.collect(), bias }
    }

    /// The probability at each start. Its logit would leave the whole model linear, and no better than HDCA.
    fn signal(&self, inner: &Linear, trial: TrialId) -> Vec<f32> {
        let (epoch, channels) = (self.epochs.trials.flat(trial), self.epochs.trials.channel_count());
        let at = |start: usize| sigmoid(inner.score(&epoch[start * channels..][..inner.weights.len()])) as f32;
        self.starts.clone().map(at).collect()
    }

    fn signal_means(&self, inner: &Linear, trial: TrialId) -> Vec<f32> {
        let signal = self.signal(inner, trial);
        let mean = |slice: Range<usize>| signal[slice.clone()].iter().sum::<f32>() / slice.len() as f32;
        slices(0..signal.len(), SLICES).into_iter().map(mean).collect()
    }

    /// The outer stage must learn from scores of trials that the inner one has not seen.
    fn stages(&self, for_inner: &Training, for_outer: &Training) -> [Linear; 2] {
        let inner = self.inner(for_inner);
        let rows: Vec<_> = for_outer.trials.iter().map(|&trial| self.signal_means(&inner, trial)).collect();
        let rows = Array2::from_shape_fn((rows.len(), rows[0].len()), |(trial, slice)| rows[trial][slice]);
        [inner, logistic_regression(rows, &for_outer.classes, RIDGE, Weighting::ByClass)]
    }
}

impl Model for Sliding {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let [early, late] = training.halves();
        let both_ways = [self.stages(&early, &late), self.stages(&late, &early)];
        Box::new(move |trial| {
            both_ways.iter().map(|[inner, outer]| outer.score(&self.signal_means(inner, trial)) / 2.0).sum()
        })
    }
}

/// The first stage of sliding HDCA alone, which turns a trial's channels into one score signal.
#[derive(Debug)]
pub(crate) struct ScoreSpace(Sliding);

impl ScoreSpace {
    pub(crate) fn prepare(eeg: &Eeg, window: TrainingWindow, progress: &Progress) -> Result<Self> {
        let Features { live, exclusions, .. } = Features::prepare(eeg, progress)?;
        let reaches_s = [SLIDE_ON_S + FURTHER_S, SLIDE_ON_S];
        let epochs = LongEpochs::reaching(eeg, &live, &exclusions, window, &reaches_s, progress)?;
        Sliding::sliding_on(Arc::new(epochs), SLIDE_ON_S + FURTHER_S).map(Self)
    }

    pub(crate) fn rate_hz(&self) -> f64 {
        self.0.epochs.rate_hz
    }

    /// Of each score: the middle of its window.
    pub(crate) fn times_s(&self) -> Vec<f64> {
        self.0.starts.clone().map(|start| self.middle_s(start)).collect()
    }

    /// The time of the score whose window is the one trained on.
    pub(crate) fn trained_s(&self) -> f64 {
        self.middle_s(self.0.trained.start)
    }

    fn middle_s(&self, start: usize) -> f64 {
        self.0.epochs.start_s + (start as f64 + self.0.trained.len() as f64 / 2.0) / self.rate_hz()
    }

    /// Gives a trial's signal, as far as its recording reaches. `None` with too few answers of a class.
    pub(crate) fn fit(&self, answers: &Answers) -> Option<impl Fn(TrialId) -> Vec<f32> + use<'_>> {
        let Sliding { epochs, trained, starts } = &self.0;
        let usable = answers.iter().filter(|(trial, _)| epochs.held[trial.0] > 0);
        let training: Training = usable.map(|(&trial, &class)| (trial, class)).collect();
        let inner = (training.fewest() >= FEWEST_OF_EACH_CLASS).then(|| self.0.inner(&training))?;
        Some(move |trial: TrialId| {
            let mut signal = self.0.signal(&inner, trial);
            signal.truncate((epochs.held[trial.0] + 1).saturating_sub(starts.start + trained.len()));
            signal
        })
    }
}
