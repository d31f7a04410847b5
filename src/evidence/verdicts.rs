//! What all the evidence makes of every trial.

use ndarray::ArrayView2;

use super::joining::Weighing;
use super::{Evidence, EvidenceKind, Scores};
use crate::math::{Linear, normal_quantile, sigmoid};
use crate::model::CommitteeVerdicts;
use crate::trial::{Answers, TrialId};

/// It covers the labelled trials too, though on those the sources have seen the answer. A trial that no source can judge
/// gets `None` from every method.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Verdicts {
    logits: Vec<Option<f64>>,
    held_out: Vec<(TrialId, f64)>,
    /// The logits with the held-out ones for the labelled trials, ascending.
    sorted: Vec<f64>,
    base_logit: f64,
    targets_seen: usize,
    prior_targets: f64,
    expected_share: Option<f64>,
    contributions: Vec<(EvidenceKind, f64)>,
    committee: Option<CommitteeVerdicts>,
    pictures: Option<PicturePart>,
}

/// What the pictures add to the logit.
#[derive(Clone, Debug, PartialEq)]
struct PicturePart {
    weight: f64,
    by_trial: Vec<Option<f64>>,
    of_features: Linear,
}

impl Verdicts {
    /// `sources` is not empty.
    pub(super) fn new(sources: Vec<(EvidenceKind, Scores)>, weighing: &Weighing, answers: &Answers) -> Self {
        let weighted = || sources.iter().map(|(_, scores)| scores).zip(&weighing.weights);
        let logit = |trial: usize| {
            let terms = weighted().filter_map(|(scores, weight)| Some(weight * scores.log_ratios[trial]?));
            Some(weighing.intercept + terms.reduce(|sum, term| sum + term)?)
        };
        let logits: Vec<_> = (0..weighing.held_out.log_ratios.len()).map(logit).collect();
        let is_judged = |trial: &TrialId| logits.get(trial.0).is_some_and(Option::is_some);
        let judged: Vec<_> = TrialId::all(logits.len()).filter(is_judged).collect();
        let mut sorted: Vec<_> = judged.iter().map(|&trial| weighing.held_out.logit(trial)).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let labelled = || answers.iter().filter(|(trial, _)| is_judged(trial));
        Self {
            held_out: labelled().map(|(&trial, _)| (trial, weighing.held_out.logit(trial))).collect(),
            sorted,
            base_logit: weighing.held_out.base_logit,
            targets_seen: labelled().filter(|(_, class)| class.is_target()).count(),
            prior_targets: weighted().map(|(scores, _)| scores.prior_targets).fold(0.0, f64::max),
            expected_share: weighted().find_map(|(scores, _)| scores.expected_share),
            contributions: contributions(&sources, weighing, &judged),
            pictures: weighted().find_map(|(scores, &weight)| {
                Some(PicturePart {
                    weight,
                    of_features: scores.of_features.clone()?,
                    by_trial: scores.log_ratios.clone(),
                })
            }),
            committee: sources.into_iter().find_map(|(_, scores)| scores.committee),
            logits,
        }
    }

    /// The EEG models' own view, if the EEG is among the evidence and they could be fitted.
    pub(crate) fn committee(&self) -> Option<&CommitteeVerdicts> {
        self.committee.as_ref()
    }

    /// The sources that have something to go by.
    pub(crate) fn evidence(&self) -> Evidence {
        self.contributions.iter().map(|(kind, _)| *kind).collect()
    }

    /// Each source that has something to go by, with its share of what sets the likely targets apart. They sum to 1.
    pub(crate) fn contributions(&self) -> &[(EvidenceKind, f64)] {
        &self.contributions
    }

    /// How many of this session's targets it has learnt from.
    pub(crate) fn targets_seen(&self) -> usize {
        self.targets_seen
    }

    /// How many more targets it would take to know what earlier sessions, or evidence that needs no label, have taught it.
    pub(crate) fn prior_targets(&self) -> f64 {
        self.prior_targets
    }

    /// The share of targets, if some source can tell it with no label.
    pub(crate) fn expected_share(&self) -> Option<f64> {
        self.expected_share
    }

    /// The logit of a trial about which nothing is known: that of the share of targets.
    pub(crate) fn base_logit(&self) -> f64 {
        self.base_logit
    }

    /// The logit of labelled trials by sources that had not seen their answers.
    pub(crate) fn held_out(&self) -> &[(TrialId, f64)] {
        &self.held_out
    }

    /// Of being a target.
    pub(crate) fn probability(&self, trial: TrialId) -> Option<f64> {
        self.joint_score(trial).map(sigmoid)
    }

    /// The logit of the probability. Rank by this, since it does not round to 0 or 1.
    pub(crate) fn joint_score(&self, trial: TrialId) -> Option<f64> {
        *self.logits.get(trial.0)?
    }

    /// The part of the joint score that every showing of the trial's picture shares.
    pub(crate) fn picture_part(&self, trial: TrialId) -> f64 {
        self.pictures.as_ref().and_then(|part| Some(part.weight * (*part.by_trial.get(trial.0)?)?)).unwrap_or(0.0)
    }

    /// Of the picture that all these trials showed. `None` if none of them can be judged.
    pub(crate) fn logit_of_showings(&self, trials: &[TrialId]) -> Option<f64> {
        let judged = trials.iter().filter_map(|&trial| Some((self.joint_score(trial)?, self.picture_part(trial))));
        summed_logit(&judged.filter(|(logit, _)| logit.is_finite()).collect::<Vec<_>>(), self.base_logit())
    }

    /// The logits of pictures that were never shown, from their `[picture, feature]`. `None` unless the pictures count.
    pub(crate) fn of_unshown(&self, features: ArrayView2<f32>) -> Option<Vec<f64>> {
        let PicturePart { weight, of_features, .. } = self.pictures.as_ref()?;
        Some(of_features.scores(features).into_iter().map(|log_ratio| self.base_logit + weight * log_ratio).collect())
    }

    /// The trial's rank in the session as a quantile of the standard normal, which means the same for any evidence.
    pub(crate) fn normal_score(&self, trial: TrialId) -> Option<f64> {
        // The two sums that give a logit may differ in their last digits.
        const TIE: f64 = 1e-9;
        let logit = self.joint_score(trial)?;
        let [below, not_above] = [-TIE, TIE].map(|margin| self.sorted.partition_point(|&other| other < logit + margin));
        Some(normal_quantile((below + not_above + 1) as f64 / (2 * self.sorted.len() + 2) as f64))
    }

    fn committee_alone(&self) -> Option<&CommitteeVerdicts> {
        self.committee().filter(|_| self.contributions.len() == 1)
    }

    /// With the EEG alone, the sum of its members' confidences, as published. With other evidence it runs from 0, for
    /// even odds, to 1.
    pub(crate) fn confidence(&self, trial: TrialId) -> Option<f64> {
        match self.committee_alone() {
            Some(committee) => committee.confidence(trial),
            None => self.probability(trial).map(|probability| (2.0 * probability - 1.0).abs()),
        }
    }

    /// Few trials or none have more confidence than this.
    pub(crate) fn full_confidence(&self) -> f64 {
        self.committee_alone().map_or(1.0, |committee| committee.members().len() as f64)
    }
}

/// A source's part is how much higher it scores the likely targets than it scores all trials.
fn contributions(
    sources: &[(EvidenceKind, Scores)],
    weighing: &Weighing,
    judged: &[TrialId],
) -> Vec<(EvidenceKind, f64)> {
    let chances: Vec<_> = judged.iter().map(|&trial| sigmoid(weighing.held_out.logit(trial))).collect();
    let share = chances.iter().sum::<f64>() / chances.len() as f64;
    let part = |((kind, scores), weight): (&(EvidenceKind, Scores), &f64)| {
        let lifts = judged.iter().zip(&chances).map(|(trial, chance)| (chance - share) * scores.held_out[trial.0]);
        (*kind, (weight * lifts.sum::<f64>()).max(1e-12))
    };
    let mut parts: Vec<_> = sources.iter().zip(&weighing.weights).map(part).collect();
    let total: f64 = parts.iter().map(|(_, part)| part).sum();
    parts.iter_mut().for_each(|(_, part)| *part /= total);
    parts.sort_by_key(|(kind, _)| *kind);
    parts
}

/// Each showing is evidence of its own, so what each adds to the odds of a trial at random is summed. What the picture
/// itself adds counts once. A showing is given as its logit, and the picture's part of that.
pub(crate) fn summed_logit(showings: &[(f64, f64)], base_logit: f64) -> Option<f64> {
    let count = showings.len() as f64;
    let [logit, shared] =
        [showings.iter().map(|it| it.0).sum::<f64>() / count, showings.iter().map(|it| it.1).sum::<f64>() / count];
    (count > 0.0).then_some(base_logit + shared + count * (logit - shared - base_logit))
}
