//! How good the ranking is, how many targets are left and whether to go on, from the analyst's answers alone.
//!
//! Asked trials are no fair sample, and scores refitted afterwards are bent by the very answers that steered the asking.
//! So each question's score is noted *before* it is answered. Given that score the answer is a fair draw, however the
//! question was chosen, and the likelihood of the answers needs no correction.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, StandardNormal};
use serde::{Deserialize, Serialize};

use super::hypotheses::{SCORE_STEPS, Track, score_step};
use crate::evidence::Verdicts;
use crate::math::{logit, quantile, sigmoid};
use crate::trial::{Answers, TrialId};

const DRAWS: usize = 500;
/// Real scores are not quite normal. These are standard deviations for that: of the separation, as a constant and a share
/// of it, and of the logarithm of the targets left.
const SEPARATION_SLACK: (f64, f64) = (0.25, 0.2);
const COUNT_SLACK: f64 = 0.3;
/// The answers bear on the count more directly than on the AUC, so it takes only this share of the separation's slack.
const SLACK_ON_COUNT: f64 = 0.25;
/// An AUC over few targets is partly luck. Its range is for fresh trials with this share of the session's targets, within
/// these limits.
const FRESH_SHARE: f64 = 0.25;
const FRESH_TARGETS: [f64; 2] = [4.0, 60.0];
/// How many forecasts must have been answered before ranges are given, and before a recommendation is.
const FEWEST_FOR_RANGES: usize = 20;
const FEWEST_FOR_RECOMMENDATION: usize = 100;
/// With fewer targets seen than this, weak evidence cannot be told from none.
const FEWEST_TARGETS: usize = 10;
/// Evidence that could not reach this AUC with so many targets to learn from is little better than noise.
const USELESS_AUC: f64 = 0.66;
const AMPLE_TARGETS: f64 = 100.0;
const NO_SIGNAL_CERTAINTY: f64 = 0.6;
/// Less AUC than this from finding every target left is not worth the time.
const WORTHWHILE_GAIN: f64 = 0.008;
/// The search is finished when it is this probable that so large a share of the targets is found.
pub(crate) const WANTED_RECALL: f64 = 0.9;
const WANTED_CERTAINTY: f64 = 0.85;

/// What the model made of a trial when it was asked about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Forecast {
    /// See [`Verdicts::normal_score`].
    #[serde(rename = "standing")]
    pub(crate) normal_score: f64,
    #[serde(rename = "experience")]
    pub(crate) targets_seen: f64,
    #[serde(default, rename = "lent")]
    pub(crate) prior_targets: f64,
}

impl Forecast {
    /// With no model the answer still tells of the share of targets. `None` for a trial that the model cannot judge.
    pub(crate) fn of(trial: TrialId, verdicts: Option<&Verdicts>) -> Option<Self> {
        let Some(verdicts) = verdicts else { return Some(Self::default()) };
        let rounded = |value: f64| (value * 1e3).round() / 1e3;
        Some(Self {
            normal_score: rounded(verdicts.normal_score(trial)?),
            targets_seen: verdicts.targets_seen() as f64,
            prior_targets: rounded(verdicts.prior_targets()),
        })
    }

    /// One from a log may have been edited.
    pub(super) fn is_sound(&self) -> bool {
        [self.normal_score, self.targets_seen, self.prior_targets].iter().all(|value| value.abs() < 1e9)
    }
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

    fn in_whole_percent_around(self, likely: f64) -> Self {
        let (low, high) = ((100.0 * self.low.min(likely)).floor(), (100.0 * self.high.max(likely)).ceil());
        Self { low: low / 100.0, likely, high: high / 100.0 }
    }

    pub(crate) fn holds(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// Whether the model is worth teaching further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Recommendation {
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
    #[serde(rename = "counsel")]
    pub(crate) recommendation: Recommendation,
    /// Many answers have brought too few targets to tell whether there is a signal.
    #[serde(default)]
    pub(crate) too_few_targets: bool,
    /// At least [`WANTED_RECALL`] of the targets are probably found.
    #[serde(default)]
    pub(crate) finished: bool,
}

impl Track {
    /// `unlabelled` are the trials among which targets are still to be found, and `found` counts those that are.
    pub(crate) fn advise(&self, verdicts: &Verdicts, unlabelled: &[TrialId], found: usize) -> Advice {
        let (mut by_score, mut unjudged) = ([0.0; SCORE_STEPS], 0.0);
        for &trial in unlabelled {
            *verdicts.normal_score(trial).map_or(&mut unjudged, |score| &mut by_score[score_step(score)]) += 1.0;
        }
        let (targets_seen, prior_targets) = (verdicts.targets_seen() as f64, verdicts.prior_targets());
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let [mut aucs, mut fresh_aucs, mut counts] = [const { Vec::new() }; 3];
        let (mut useless, mut gain) = (0, 0.0);
        for (curve, population) in self.sample(DRAWS, verdicts) {
            let [on_separation, on_count]: [f64; 2] = std::array::from_fn(|_| rng.sample(StandardNormal));
            let now = curve.separation(targets_seen, prior_targets);
            let slack = (SEPARATION_SLACK.0 + SEPARATION_SLACK.1 * now) * on_separation;
            let in_steps = by_score.iter().enumerate().filter(|(_, count)| **count > 0.0);
            let expected = in_steps
                .map(|(step, count)| count * population.chance(now + SLACK_ON_COUNT * slack, step))
                .sum::<f64>()
                + unjudged * population.chance(0.0, SCORE_STEPS / 2);
            let each = sigmoid(logit(expected / unlabelled.len() as f64) + COUNT_SLACK * on_count);
            counts.push(Binomial::new(unlabelled.len() as u64, each).map_or(0.0, |left| rng.sample(left) as f64));

            let fresh = (FRESH_SHARE * (targets_seen + expected)).clamp(FRESH_TARGETS[0], FRESH_TARGETS[1]);
            fresh_aucs.push(population.draw_auc(now + slack, fresh as usize, &mut rng));
            aucs.push(population.auc(now));

            let auc_after = |targets: f64| population.auc(curve.separation(targets, prior_targets));
            useless += usize::from(auc_after(AMPLE_TARGETS.max(targets_seen + expected)) < USELESS_AUC);
            gain += (auc_after(targets_seen + expected) - population.auc(now)) / DRAWS as f64;
        }
        let (has_answers, has_targets) = (self.answers >= FEWEST_FOR_RECOMMENDATION, self.targets >= FEWEST_TARGETS);
        let recommendation = match self.answers {
            ..FEWEST_FOR_RANGES => Recommendation::TooEarly,
            _ if !has_answers || !has_targets => Recommendation::GoOn,
            _ if useless as f64 > NO_SIGNAL_CERTAINTY * DRAWS as f64 => Recommendation::NoSignal,
            _ if gain < WORTHWHILE_GAIN => Recommendation::Stop,
            _ => Recommendation::GoOn,
        };
        let enough = counts.iter().filter(|&&left| found as f64 >= WANTED_RECALL * (found as f64 + left)).count();
        let finished =
            recommendation != Recommendation::TooEarly && found > 0 && enough as f64 >= WANTED_CERTAINTY * DRAWS as f64;
        Advice {
            quality: Estimate::of(&fresh_aucs).in_whole_percent_around(Estimate::of(&aucs).likely),
            unfound: Estimate::of(&counts),
            recommendation,
            too_few_targets: has_answers && !has_targets,
            finished,
        }
    }
}

/// The answers that the evidence, not having seen them, strongly disagrees with; ascending.
pub(crate) fn doubted(verdicts: &Verdicts, answers: &Answers) -> Vec<TrialId> {
    // It must speak ten to one against the answer, and leave it less likely than one in six.
    let is_doubted = |(trial, logit): &&(TrialId, f64)| {
        let against = answers.get(trial).map_or(0.0, |class| if class.is_target() { -1.0 } else { 1.0 });
        against * (logit - verdicts.base_logit()) > 10_f64.ln() && against * logit > 5_f64.ln()
    };
    verdicts.held_out().iter().filter(is_doubted).map(|(trial, _)| *trial).collect()
}
