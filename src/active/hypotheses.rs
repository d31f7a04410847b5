//! The ways that a session could be, and how likely each is, given how the forecasts have fared.
//!
//! In each, the scores of targets and of non-targets are normal, some distance apart, which grows as the model sees
//! targets. Some targets, such as those that the viewer missed, score as non-targets do, and some non-targets as targets do.
//! Only a score's rank is used, so the scores themselves may have any distribution.

use std::sync::LazyLock;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::Forecast;
use crate::evidence::{EvidenceKind, Verdicts};
use crate::math::{Prior, add_scaled, logit, normal_sf, sigmoid, softmax};
use crate::trial::Class;

/// The logit of the share of targets runs from 0.2% to 60%.
const SHARES: usize = 34;
const LEAST_SHARE_LOGIT: f64 = -6.2;
const SHARE_LOGIT_STEP: f64 = 0.2;
/// The shares of the targets that leave no trace.
const MISS_RATES: [f64; 3] = [0.0, 0.1, 0.35];
/// Their prior probabilities. Many targets leave a weak trace in the EEG, but few do so in another source too. With the
/// presses or the pictures alone, one that drew no press or looks unlike the rest is invisible.
const MISSES_OF_THE_EEG: [f64; 3] = [0.6, 0.25, 0.15];
const MISSES_OF_ANOTHER_SOURCE: [f64; 3] = [0.1, 0.45, 0.45];
const MISSES_OF_SEVERAL_SOURCES: [f64; 3] = [0.78, 0.19, 0.03];
/// A source with a smaller share of the ranking than this does not count as one of several.
const LEAST_TELLING_SHARE: f64 = 0.02;
/// For each target that scores high, how many non-targets score as it does, each with its prior probability.
const LOOKALIKE_RATES: [(f64, f64); 2] = [(0.0, 0.6), (0.67, 0.4)];
const POPULATIONS: usize = LOOKALIKE_RATES.len() * MISS_RATES.len() * SHARES;
/// Where some evidence tells the share of targets with no label: the deviation of its logit, and how often it is right.
const TOLD_SHARE: (f64, f64) = (0.5, 0.8);
/// Distances between the classes, in standard deviations, for a model with endless labels.
const LIMITS: [f64; 24] = [
    0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2, 2.4, 2.6, 2.8, 3.0, 3.3, 3.6, 3.9, 4.2, 4.6, 5.0, 5.5,
    6.0,
];
const LIMIT_PRIOR: Prior = Prior { mean: 2.0, deviation: 2.0 };
/// A recording with no signal at all is a real possibility, so the limit 0 counts for a stretch of limits this wide.
const SILENCE_WIDTH: f64 = 0.8;
/// How many directions of noise a model must learn its way past.
const DIFFICULTIES: [f64; 5] = [4.0, 12.0, 35.0, 100.0, 300.0];

/// The table of chances has a row for each step of the separation, and of the normal score.
const STEP: f64 = 0.1;
const SEPARATION_STEPS: usize = 71;
const HIGHEST_SCORE: f64 = 4.5;
pub(super) const SCORE_STEPS: usize = 91;
/// Room for a slip of the finger, which would else rule out every good model.
const CHANCES: [f64; 2] = [2e-5, 0.98];

/// How many targets there are, how many of them leave no trace, and how many non-targets pass for one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Population(usize);

impl Population {
    fn share_logit(self) -> f64 {
        LEAST_SHARE_LOGIT + SHARE_LOGIT_STEP * (self.0 % SHARES) as f64
    }

    /// Its place among [`MISS_RATES`].
    fn misses(self) -> usize {
        self.0 / SHARES % MISS_RATES.len()
    }

    fn lookalikes(self) -> (f64, f64) {
        LOOKALIKE_RATES[self.0 / SHARES / MISS_RATES.len()]
    }

    fn log_prior(self, verdicts: &Verdicts) -> f64 {
        let is_telling = |(_, share): &&(EvidenceKind, f64)| *share > LEAST_TELLING_SHARE;
        let mut telling = verdicts.contributions().iter().filter(is_telling);
        let misses = match (telling.next(), telling.next()) {
            (Some((EvidenceKind::Eeg, _)), None) => MISSES_OF_THE_EEG,
            (_, None) => MISSES_OF_ANOTHER_SOURCE,
            _ => MISSES_OF_SEVERAL_SOURCES,
        };
        let density =
            |Prior { mean, deviation }| (-0.5 * ((self.share_logit() - mean) / deviation).powi(2)).exp() / deviation;
        let (usual, (deviation, trust)) = (density(Prior::OF_SHARE), TOLD_SHARE);
        let told = verdicts.expected_share().map_or(usual, |share| density(Prior { mean: logit(share), deviation }));
        (misses[self.misses()] * self.lookalikes().1 * (trust * told + (1.0 - trust) * usual)).ln()
    }

    /// The shares of the targets, and of the non-targets, that score high.
    fn responding(self) -> (f64, f64) {
        let of_targets = 1.0 - MISS_RATES[self.misses()];
        (of_targets, (self.lookalikes().0 * of_targets * self.share_logit().exp()).min(0.5))
    }

    /// The share of the non-targets that a target outscores, if it lies `score` deviations above the usual ones.
    fn outscored(self, score: f64, separation: f64) -> f64 {
        let lookalikes = self.responding().1;
        (1.0 - lookalikes) * normal_sf(-score) + lookalikes * normal_sf(separation - score)
    }

    pub(super) fn auc(self, separation: f64) -> f64 {
        let (of_targets, of_others) = self.responding();
        0.5 + (of_targets - of_others) * (normal_sf(-separation / std::f64::consts::SQRT_2) - 0.5)
    }

    /// The AUC that so many targets happen to give.
    pub(super) fn draw_auc(self, separation: f64, targets: usize, rng: &mut impl Rng) -> f64 {
        let draw = |_| {
            let mean = if rng.random_bool(self.responding().0) { separation } else { 0.0 };
            self.outscored(mean + rng.sample::<f64, _>(StandardNormal), separation)
        };
        (0..targets).map(draw).sum::<f64>() / targets as f64
    }

    /// That a trial at this step of the normal score is a target.
    pub(super) fn chance(self, separation: f64, score_step: usize) -> f64 {
        f64::from(log_chances(separation, score_step, Class::Target)[self.0]).exp()
    }

    /// For each step of the normal score.
    fn chances(self, separation_step: usize, tails: &Tails) -> Vec<f64> {
        let share = sigmoid(self.share_logit());
        let (of_targets, of_others) = self.responding();
        let (hit, missed) = (share * of_targets, share * (1.0 - of_targets));
        let responding = hit + (1.0 - share) * of_others;
        // The shares of the session that lie above a threshold: all trials, and the targets.
        let above = |threshold: usize| {
            let (of_noise, of_signal) = (tails.at(threshold, 0), tails.at(threshold, separation_step));
            [(1.0 - responding) * of_noise + responding * of_signal, missed * of_noise + hit * of_signal]
        };
        let mut threshold = 0;
        let mut targets_among_top = |top: f64| {
            while threshold + 2 < Tails::THRESHOLDS && above(threshold + 1)[0] > top {
                threshold += 1;
            }
            let ([wider, wider_targets], [narrower, narrower_targets]) = (above(threshold), above(threshold + 1));
            narrower_targets + (wider_targets - narrower_targets) * (top - narrower) / (wider - narrower)
        };
        let edges: Vec<_> = tails.score_edges.iter().map(|&top| (top, targets_among_top(top))).collect();
        edges
            .windows(2)
            .map(|pair| ((pair[0].1 - pair[1].1) / (pair[0].0 - pair[1].0)).clamp(CHANCES[0], CHANCES[1]))
            .collect()
    }
}

/// Upper tails of the standard normal, found once for all the table.
struct Tails {
    /// In steps, from the lowest threshold less the widest separation.
    by_step: Vec<f64>,
    /// At the edges of the steps of the normal score.
    score_edges: Vec<f64>,
}

impl Tails {
    const LOWEST_THRESHOLD: f64 = -5.0;
    const THRESHOLDS: usize = 170;

    fn new() -> Self {
        let lowest = Self::LOWEST_THRESHOLD - STEP * SEPARATION_STEPS as f64;
        let tails = |from: f64, count: usize| (0..count).map(|step| normal_sf(from + STEP * step as f64)).collect();
        Self {
            by_step: tails(lowest, SEPARATION_STEPS + Self::THRESHOLDS),
            score_edges: tails(-HIGHEST_SCORE - STEP / 2.0, SCORE_STEPS + 1),
        }
    }

    fn at(&self, threshold: usize, separation_step: usize) -> f64 {
        self.by_step[SEPARATION_STEPS + threshold - separation_step]
    }
}

/// `[separation][normal score][class]`, with the non-target first.
type Table = Vec<Vec<[[f32; POPULATIONS]; 2]>>;

static LOG_CHANCES: LazyLock<Table> = LazyLock::new(|| {
    let tails = Tails::new();
    let of_separation = |separation_step: usize| {
        let mut by_score = vec![[[0.0; POPULATIONS]; 2]; SCORE_STEPS];
        for population in 0..POPULATIONS {
            for (logs, chance) in by_score.iter_mut().zip(Population(population).chances(separation_step, &tails)) {
                logs[0][population] = (-chance as f32).ln_1p();
                logs[1][population] = (chance as f32).ln();
            }
        }
        by_score
    };
    (0..SEPARATION_STEPS).map(of_separation).collect()
});

fn log_chances(separation: f64, score_step: usize, class: Class) -> &'static [f32; POPULATIONS] {
    let separation_step = ((separation / STEP).round() as usize).min(SEPARATION_STEPS - 1);
    &LOG_CHANCES[separation_step][score_step][usize::from(class.is_target())]
}

pub(super) fn score_step(normal_score: f64) -> usize {
    (((normal_score + HIGHEST_SCORE) / STEP).round() as usize).min(SCORE_STEPS - 1)
}

/// How a model improves as it sees targets.
#[derive(Clone, Copy, Debug)]
pub(super) struct LearningCurve {
    limit: f64,
    difficulty: f64,
    /// Whether what it knew before any label is worth as many targets as it claims, or nothing.
    has_sound_prior: bool,
    log_prior: f64,
}

impl LearningCurve {
    pub(super) fn separation(self, targets: f64, prior_targets: f64) -> f64 {
        let learnt = (targets + if self.has_sound_prior { prior_targets } else { 0.0 }).max(0.0) * self.limit.powi(2);
        self.limit * (learnt / (learnt + self.difficulty)).sqrt()
    }
}

static CURVES: LazyLock<Vec<LearningCurve>> = LazyLock::new(|| {
    let mut curves = Vec::new();
    for (place, limit) in LIMITS.into_iter().enumerate() {
        let width = if place == 0 { SILENCE_WIDTH } else { limit - LIMITS[place - 1] };
        let log_prior = width.ln() - 0.5 * ((limit - LIMIT_PRIOR.mean) / LIMIT_PRIOR.deviation).powi(2);
        for difficulty in DIFFICULTIES {
            curves.extend([false, true].map(|has_sound_prior| LearningCurve {
                limit,
                difficulty,
                has_sound_prior,
                log_prior,
            }));
        }
    }
    curves
});

/// How the forecasts have fared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    /// `[curve][population]`
    log_likelihoods: Vec<[f32; POPULATIONS]>,
    pub(super) answers: usize,
    pub(super) targets: usize,
}

impl Default for Track {
    fn default() -> Self {
        Self { log_likelihoods: vec![[0.0; POPULATIONS]; CURVES.len()], answers: 0, targets: 0 }
    }
}

impl Track {
    pub(crate) fn extend(&mut self, answered: impl IntoIterator<Item = (Forecast, Class)>) {
        for (forecast, class) in answered.into_iter().filter(|(forecast, _)| forecast.is_sound()) {
            self.answers += 1;
            self.targets += usize::from(class.is_target());
            let score_step = score_step(forecast.normal_score);
            for (curve, sums) in CURVES.iter().zip(&mut self.log_likelihoods) {
                let separation = curve.separation(forecast.targets_seen, forecast.prior_targets);
                add_scaled(sums, 1.0, log_chances(separation, score_step, class));
            }
        }
    }

    /// `count` hypotheses that stand for the posterior, taken at even steps of its cumulative probability.
    pub(super) fn sample(&self, count: usize, verdicts: &Verdicts) -> Vec<(LearningCurve, Population)> {
        let of_population: Vec<_> = (0..POPULATIONS).map(|at| Population(at).log_prior(verdicts)).collect();
        let mut logs = Vec::with_capacity(CURVES.len() * POPULATIONS);
        for (curve, sums) in CURVES.iter().zip(&self.log_likelihoods) {
            logs.extend(sums.iter().zip(&of_population).map(|(&sum, prior)| f64::from(sum) + prior + curve.log_prior));
        }
        let (mut sample, mut cumulative) = (Vec::with_capacity(count), 0.0);
        for (at, probability) in softmax(&logs).into_iter().enumerate() {
            cumulative += probability;
            sample.resize(
                (cumulative * count as f64).round() as usize,
                (CURVES[at / POPULATIONS], Population(at % POPULATIONS)),
            );
        }
        sample
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chances_add_up_to_the_share_and_give_the_auc() {
        let edges = Tails::new().score_edges;
        for (population, separation) in [
            (Population(8), 2.0),
            (Population(2 * SHARES + 22), 1.0),
            (Population(15), 0.0),
            (Population(4 * SHARES + 12), 3.0),
        ] {
            let (mut targets, mut others, mut wins) = (0.0, 0.0, 0.0);
            for (step, pair) in edges.windows(2).enumerate() {
                let (trials, chance) = (pair[0] - pair[1], population.chance(separation, step));
                wins += trials * chance * (others + trials * (1.0 - chance) / 2.0);
                (targets, others) = (targets + trials * chance, others + trials * (1.0 - chance));
            }
            assert!((targets / sigmoid(population.share_logit()) - 1.0).abs() < 0.01, "{targets}");
            assert!((wins / (targets * others) - population.auc(separation)).abs() < 0.003);
        }
    }
}
