//! One spatial filter and one waveform, learnt together with the targets' latencies: a noise-whitened matched
//! filter finds the lags, and the lags give a sharper filter. It needs no button.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, aview1, s};

use super::LongEpochs;
use crate::error::Result;
use crate::math::{Eigen, add_scaled, dot, gram, product};
use crate::model::features::{TrialArray, as_rows, whitened};
use crate::model::{Model, ModelName, Scorer, Training};
use crate::trial::{Class, TrialId};

const ROUNDS: usize = 5;
/// The waveform reaches this far beyond each end of the training window.
const MARGIN_S: f64 = 0.05;
const EARLIEST_LAG_S: f64 = 0.25;
const LATEST_LAG_S: f64 = 0.475;
/// Standard deviations of the prior on the lag.
const FIRST_SPREAD_S: f64 = 0.1;
const LEAST_SPREAD_S: f64 = 0.025;
/// Of the noise's mean variance, added to its diagonal.
const SHRINKAGE: f64 = 0.02;

#[derive(Debug)]
pub(in crate::model) struct Aligned {
    /// Whitened, so that the best spatial filter is the leading direction of the response.
    trials: TrialArray,
    /// The waveform's samples before any lag is known.
    waveform: Range<usize>,
    /// Where its first sample may lie.
    starts: Range<usize>,
    rate_hz: f64,
}

struct Detector {
    /// `[channel, 1]`
    spatial: Array2<f32>,
    /// The non-targets' mean through the spatial filter.
    usual: Array1<f32>,
    matched: Vec<f32>,
    /// For each start, up to a constant.
    log_prior: Vec<f64>,
}

impl Aligned {
    pub(in crate::model) fn new(epochs: &LongEpochs) -> Result<Self> {
        let trained = epochs.trained_samples(ModelName::Aligned)?;
        let (margin, samples) = (epochs.samples_in(MARGIN_S), epochs.trials.sample_count());
        let waveform = trained.start.saturating_sub(margin)..(trained.end + margin).min(samples);
        let last = (waveform.start + epochs.samples_in(LATEST_LAG_S)).min(samples - waveform.len());
        let starts = waveform.start.saturating_sub(epochs.samples_in(EARLIEST_LAG_S))..last + 1;
        let used = epochs.trials.0.slice(s![.., ..last + waveform.len(), ..]).as_standard_layout().into_owned();
        Ok(Self { trials: TrialArray(whitened(used)), waveform, starts, rate_hz: epochs.rate_hz })
    }

    fn series(&self, detector: &Detector, trial: TrialId) -> Array1<f32> {
        &product(self.trials.epoch(trial), detector.spatial.view()).column(0) - &detector.usual
    }

    /// For each start, the log of its prior times the likelihood ratio of a response there, up to a constant.
    fn evidence(&self, detector: &Detector, trial: TrialId) -> Vec<f64> {
        let series = self.series(detector, trial).to_vec();
        let output = |start: usize| f64::from(dot(&detector.matched, &series[start..][..detector.matched.len()]));
        self.starts.clone().zip(&detector.log_prior).map(|(start, prior)| output(start) + prior).collect()
    }

    /// `beliefs` holds for each target the probability of each start. `usual` is the non-targets' mean epoch.
    fn detector(&self, training: &Training, usual: &[f32], beliefs: &[Vec<f64>], least_spread_s: f64) -> Detector {
        let channels = self.trials.channel_count();
        let mut response = vec![0.0; self.waveform.len() * channels];
        let mut shares = vec![0.0; self.starts.len()];
        for (trial, belief) in training.of_class(Class::Target).into_iter().zip(beliefs) {
            for ((start, chance), share) in self.starts.clone().zip(belief).zip(&mut shares) {
                let weight = chance / beliefs.len() as f64;
                add_scaled(&mut response, weight as f32, &self.trials.flat(trial)[start * channels..]);
                *share += weight;
            }
        }
        for (start, &share) in self.starts.clone().zip(&shares) {
            add_scaled(&mut response, -share as f32, &usual[start * channels..]);
        }
        let response = as_rows(&response, channels);
        let leading = Eigen::of(gram(response).mapv(f64::from).view()).vectors;
        let spatial = leading.slice(s![.., ..1]).mapv(|value| value as f32);

        let mut detector = Detector {
            usual: product(as_rows(usual, channels), spatial.view()).column(0).to_owned(),
            log_prior: normal_log_prior(&shares, least_spread_s * self.rate_hz),
            matched: Vec::new(),
            spatial,
        };
        let waveform = product(response, detector.spatial.view()).mapv(f64::from);
        detector.matched = matched_filter(waveform.column(0), self.noise(&detector, training));
        detector
    }

    /// `[sample, sample]`: the covariance of a filtered piece as long as the waveform, over all starts.
    fn noise(&self, detector: &Detector, training: &Training) -> Array2<f64> {
        let series: Vec<f32> = training.trials.iter().flat_map(|&trial| self.series(detector, trial)).collect();
        let scatter = gram(as_rows(&series, self.trials.sample_count()));
        let count = (training.trials.len() * self.starts.len()) as f64;
        Array2::from_shape_fn((self.waveform.len(), self.waveform.len()), |(row, column)| {
            self.starts.clone().map(|start| f64::from(scatter[[start + row, start + column]])).sum::<f64>() / count
        })
    }
}

/// The normal curve with the mean and spread of `shares`, which sum to 1.
fn normal_log_prior(shares: &[f64], least_spread: f64) -> Vec<f64> {
    let expected = |of: &dyn Fn(f64) -> f64| shares.iter().enumerate().map(|(at, share)| share * of(at as f64)).sum();
    let centre: f64 = expected(&|at| at);
    let variance = f64::max(expected(&|at| (at - centre).powi(2)), least_spread.powi(2));
    (0..shares.len()).map(|at| -0.5 * (at as f64 - centre).powi(2) / variance).collect()
}

fn matched_filter(waveform: ArrayView1<f64>, noise: Array2<f64>) -> Vec<f32> {
    // The trials have unit variance, so the floor matters only when those in training are silent.
    let ridge = SHRINKAGE * noise.diag().mean().unwrap_or_default().max(1e-6);
    let Eigen { values, vectors } = Eigen::of(noise.view());
    let scaled = vectors.t().dot(&waveform) / aview1(&values).mapv(|variance| variance.max(0.0) + ridge);
    vectors.dot(&scaled).iter().map(|&weight| weight as f32).collect()
}

fn log_sum_exp(values: &[f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::MIN, f64::max);
    largest + values.iter().map(|value| (value - largest).exp()).sum::<f64>().ln()
}

impl Model for Aligned {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let (targets, others) = (training.of_class(Class::Target), training.of_class(Class::NonTarget));
        let mut usual = vec![0.0; self.trials.sample_count() * self.trials.channel_count()];
        others.iter().for_each(|&trial| add_scaled(&mut usual, 1.0 / others.len() as f32, self.trials.flat(trial)));

        let unmoved: Vec<f64> = self.starts.clone().map(|start| f64::from(start == self.waveform.start)).collect();
        let mut detector = self.detector(training, &usual, &vec![unmoved; targets.len()], FIRST_SPREAD_S);
        for _ in 1..ROUNDS {
            let belief = |&trial: &TrialId| {
                let evidence = self.evidence(&detector, trial);
                let total = log_sum_exp(&evidence);
                evidence.into_iter().map(|value| (value - total).exp()).collect()
            };
            let beliefs: Vec<_> = targets.iter().map(belief).collect();
            detector = self.detector(training, &usual, &beliefs, LEAST_SPREAD_S);
        }
        Box::new(move |trial| log_sum_exp(&self.evidence(&detector, trial)))
    }
}
