//! How good the ranking is, how many targets are left and whether to go on, from the analyst's answers alone.
//!
//! Asked trials are no fair sample, and scores refitted afterwards are bent by the very answers that steered the asking.
//! So each question's score is noted *before* it is answered. Given that score the answer is a fair draw, however the
//! question was chosen, and the likelihood of the answers needs no correction.

use std::sync::LazyLock;

use rand::distr::weighted::WeightedIndex;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::math::{normal_sf, quantile, sigmoid};
use crate::model::Verdicts;
use crate::trial::{Answers, Class, TrialId};

const DRAWS: usize = 500;
/// Real scores are not quite normal. These are standard deviations for that: of the separation, as a constant and a share
/// of it, and of the logit.
const SEPARATION_SLACK: (f64, f64) = (0.2, 0.15);
const LOGIT_SLACK: f64 = 0.25;
/// How many forecasts must have been answered before ranges are given, and before a verdict is.
const FEWEST_FOR_RANGES: usize = 20;
const FEWEST_FOR_VERDICT: usize = 100;
/// A recording that could not reach this AUC even with every target found is little better than noise.
const USELESS_AUC: f64 = 0.66;
/// Less AUC than this from finding every target left is not worth the time.
const WORTHWHILE_GAIN: f64 = 0.008;

/// What the model made of a trial when it was asked about.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Forecast {
    /// The joint score in standard deviations from the session's mean.
    pub(crate) standing: f64,
    /// How many of this session's targets the model had learnt from.
    pub(crate) experience: f64,
    /// How many more it had been lent by earlier sessions.
    #[serde(default)]
    pub(crate) lent: f64,
}

impl Forecast {
    /// `None` where the answer would not be a fair draw: a button press prompted the question, or it has no score.
    pub(crate) fn of(trial: TrialId, verdicts: Option<&Verdicts>, prompted: &[TrialId]) -> Option<Self> {
        let rounded = |value: f64| (value * 1e3).round() / 1e3;
        match verdicts {
            Some(verdicts) => Some(Self {
                standing: rounded(verdicts.standing(trial)?),
                experience: verdicts.experience(),
                lent: rounded(verdicts.lent()),
            }),
            None => prompted.is_empty().then_some(Self { standing: 0.0, experience: 0.0, lent: 0.0 }),
        }
    }
}

/// One way that the session could be: two normal classes, which a model tells apart better as it sees more targets.
struct World {
    share_logit: f64,
    /// The distance between the classes, in standard deviations, for a model with endless labels.
    separation: f64,
    /// How many directions of noise a model must learn its way past.
    difficulty: f64,
    /// What a target lent by an earlier session is worth: as much as one of its own, or nothing.
    trust: f64,
    log_prior: f64,
}

static WORLDS: LazyLock<Vec<World>> = LazyLock::new(|| {
    let mut worlds = Vec::new();
    for share_logit in (0..32).map(|step| -5.7 + 0.2 * f64::from(step)) {
        for separation in (0..33).map(|step| 0.125 * f64::from(step)) {
            // A recording with no signal at all is a real possibility, not one value among many.
            let silence = if separation == 0.0 { 4_f64.ln() } else { 0.0 };
            let log_prior =
                silence - 0.5 * ((share_logit + 2.0) / 1.1).powi(2) - 0.5 * ((separation - 1.0) / 1.3).powi(2);
            for difficulty in [12.0, 35.0, 100.0, 300.0] {
                worlds.extend([0.0, 1.0].map(|trust| World { share_logit, separation, difficulty, trust, log_prior }));
            }
        }
    }
    worlds
});

impl World {
    fn separation_after(&self, targets: f64, lent: f64) -> f64 {
        let learnt = (targets + self.trust * lent).max(0.0) * self.separation.powi(2);
        self.separation * (learnt / (learnt + self.difficulty)).sqrt()
    }

    /// The intercept and the slope of the logit of a target, given a standing.
    fn odds(&self, separation: f64) -> (f64, f64) {
        let (share, power) = (sigmoid(self.share_logit), separation * separation);
        (self.share_logit - power * (0.5 - share), separation * (1.0 + share * (1.0 - share) * power).sqrt())
    }
}

fn auc_of(separation: f64) -> f64 {
    normal_sf(-separation / std::f64::consts::SQRT_2)
}

/// A best guess within a 90% range.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub(crate) low: f64,
    pub(crate) likely: f64,
    pub(crate) high: f64,
}

impl Estimate {
    fn of(draws: &[f64]) -> Self {
        let [low, likely, high] = [0.05, 0.5, 0.95].map(|share| quantile(draws, share).unwrap_or_default());
        Self { low, likely, high }
    }

    pub(crate) fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Counsel {
    /// Too few questions have been answered for the ranges to mean much.
    TooEarly,
    GoOn,
    Stop,
    NoSignal,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Advice {
    /// The AUC on trials that the model has not seen.
    pub(crate) quality: Estimate,
    pub(crate) unfound: Estimate,
    pub(crate) counsel: Counsel,
}

/// How the forecasts have fared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Track {
    /// One for each world, up to a constant.
    log_posterior: Vec<f64>,
    count: usize,
}

impl Default for Track {
    fn default() -> Self {
        Self { log_posterior: WORLDS.iter().map(|world| world.log_prior).collect(), count: 0 }
    }
}

impl Track {
    pub(crate) fn extend(&mut self, answered: impl IntoIterator<Item = (Forecast, Class)>) {
        let mut answered: Vec<_> = answered
            .into_iter()
            .filter(|(forecast, _)| {
                [forecast.standing, forecast.experience, forecast.lent].iter().all(|value| value.abs() < 1e9)
            })
            .collect();
        answered.sort_by(|a, b| a.0.experience.total_cmp(&b.0.experience));
        self.count += answered.len();
        for alike in answered.chunk_by(|a, b| (a.0.experience, a.0.lent) == (b.0.experience, b.0.lent)) {
            let Forecast { experience, lent, .. } = alike[0].0;
            let log_likelihood = |world: &World| {
                let (intercept, slope) = world.odds(world.separation_after(experience, lent));
                let chance = |(forecast, class): &(Forecast, Class)| {
                    // The floor allows for a slip of the finger, which would else rule out every good model.
                    let target = 0.005 + 0.99 * sigmoid(intercept + slope * forecast.standing);
                    if class.is_target() { target } else { 1.0 - target }
                };
                alike.chunks(32).map(|some| some.iter().map(chance).product::<f64>().ln()).sum::<f64>()
            };
            // Worlds come in pairs that differ only in their trust.
            for (worlds, log_posteriors) in WORLDS.chunks(2).zip(self.log_posterior.chunks_mut(2)) {
                let wary = log_likelihood(&worlds[0]);
                log_posteriors[0] += wary;
                log_posteriors[1] += if lent == 0.0 { wary } else { log_likelihood(&worlds[1]) };
            }
        }
    }

    /// `unlabelled` are the trials among which targets are still to be found.
    pub(crate) fn advise(&self, verdicts: &Verdicts, unlabelled: &[TrialId]) -> Advice {
        let peak = self.log_posterior.iter().copied().fold(f64::MIN, f64::max);
        let worlds =
            WeightedIndex::new(self.log_posterior.iter().map(|log| (log - peak).exp())).expect("the peak has weight 1");
        let standings = binned(unlabelled.iter().map(|&trial| verdicts.standing(trial).unwrap_or(0.0)));
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let (mut aucs, mut counts, mut useless, mut gain) = (Vec::new(), Vec::new(), 0, 0.0);
        for _ in 0..DRAWS {
            let world = &WORLDS[rng.sample(&worlds)];
            let [on_separation, on_logit, on_count]: [f64; 3] = std::array::from_fn(|_| rng.sample(StandardNormal));
            let now = world.separation_after(verdicts.experience(), verdicts.lent());
            let separation = now + (SEPARATION_SLACK.0 + SEPARATION_SLACK.1 * now) * on_separation;
            let (intercept, slope) = world.odds(separation);
            let chances = standings
                .iter()
                .map(|&(standing, count)| (sigmoid(intercept + LOGIT_SLACK * on_logit + slope * standing), count));
            let (expected, variance) = chances.fold((0.0, 0.0), |(sum, variance), (chance, count)| {
                (sum + count * chance, variance + count * chance * (1.0 - chance))
            });
            aucs.push(auc_of(separation));
            counts.push((expected + variance.sqrt() * on_count).round().clamp(0.0, unlabelled.len() as f64));
            let at_best = auc_of(world.separation_after(verdicts.experience() + expected, verdicts.lent()));
            useless += usize::from(at_best < USELESS_AUC);
            gain += (at_best - auc_of(now)) / DRAWS as f64;
        }
        let counsel = match self.count {
            ..FEWEST_FOR_RANGES => Counsel::TooEarly,
            FEWEST_FOR_VERDICT.. if 2 * useless > DRAWS => Counsel::NoSignal,
            FEWEST_FOR_VERDICT.. if gain < WORTHWHILE_GAIN => Counsel::Stop,
            _ => Counsel::GoOn,
        };
        Advice { quality: Estimate::of(&aucs), unfound: Estimate::of(&counts), counsel }
    }
}

/// `(standing, how many)` in steps of a tenth.
fn binned(standings: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
    let mut counts = std::collections::BTreeMap::new();
    standings.for_each(|standing| *counts.entry((10.0 * standing).round() as i32).or_insert(0.0) += 1.0);
    counts.into_iter().map(|(tenths, count)| (f64::from(tenths) / 10.0, count)).collect()
}

/// The answers that the committee, not having seen them, strongly disagrees with; ascending.
pub(crate) fn doubted(verdicts: &Verdicts, answers: &Answers) -> Vec<TrialId> {
    // The EEG must speak ten to one against the answer, and leave it less likely than one in six.
    let is_doubted = |(trial, logit): &&(TrialId, f64)| {
        let against = answers.get(trial).map_or(0.0, |class| if class.is_target() { -1.0 } else { 1.0 });
        against * (logit - verdicts.base_logit()) > 10_f64.ln() && against * logit > 5_f64.ln()
    };
    let mut trials: Vec<_> = verdicts.held_out().iter().filter(is_doubted).map(|(trial, _)| *trial).collect();
    trials.sort_unstable();
    trials
}
