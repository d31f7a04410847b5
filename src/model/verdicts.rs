//! What a fitted committee makes of every trial.

use super::ModelName;
use super::confidence::Confidence;
use super::fusion::{Fusion, Inputs};
use crate::math::{logit, mean, sigmoid};
use crate::trial::TrialId;

/// One member's view.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Opinion {
    /// One for each trial.
    pub(super) scores: Vec<Option<f64>>,
    pub(super) confidence: Confidence,
}

impl Opinion {
    pub(super) fn vote(&self, trial: TrialId) -> Option<f64> {
        Some(self.confidence.vote((*self.scores.get(trial.0)?)?))
    }
}

/// It covers the labelled trials too, though on those the members have seen the answer. A trial with no usable
/// EEG gets `None` from every method. A `member` is an index into [`Self::members`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CommitteeVerdicts {
    members: Vec<ModelName>,
    kept: Vec<ModelName>,
    opinions: Vec<Opinion>,
    fusion: Fusion,
    prior_targets: f64,
    prior_weights: Vec<f64>,
    base_logit: f64,
}

impl CommitteeVerdicts {
    pub(super) fn new(members: &[ModelName], opinions: Vec<Opinion>, fusion: Fusion) -> Self {
        let kept = fusion.kept.iter().map(|&member| members[member]).collect();
        let trials = TrialId::all(opinions[0].scores.len());
        let (members, prior_weights) = (members.to_vec(), Vec::new());
        let partial = Self { members, kept, opinions, fusion, prior_targets: 0.0, prior_weights, base_logit: 0.0 };
        let chances: Vec<_> = trials.filter_map(|trial| partial.probability(trial)).collect();
        Self { base_logit: logit(mean(&chances).unwrap_or(0.5).clamp(1e-6, 1.0 - 1e-6)), ..partial }
    }

    pub(super) fn with_priors(self, prior_weights: Vec<f64>, prior_targets: f64) -> Self {
        Self { prior_weights, prior_targets, ..self }
    }

    /// How many targets the earlier sessions and the other evidence count for.
    pub(crate) fn prior_targets(&self) -> f64 {
        self.prior_targets
    }

    /// From 0 to 1 for each earlier session that was offered.
    pub(crate) fn prior_weights(&self) -> &[f64] {
        &self.prior_weights
    }

    /// The logit of a trial about which nothing is known.
    pub(crate) fn base_logit(&self) -> f64 {
        self.base_logit
    }

    /// The logit of labelled trials by members that had not seen their answers.
    pub(crate) fn held_out(&self) -> &[(TrialId, f64)] {
        &self.fusion.held_out
    }

    pub(crate) fn members(&self) -> &[ModelName] {
        &self.members
    }

    /// The members that the stepwise search chose, which carry most of the joint decision.
    pub(crate) fn kept(&self) -> &[ModelName] {
        &self.kept
    }

    /// Of being a target.
    pub(crate) fn probability(&self, trial: TrialId) -> Option<f64> {
        self.joint_score(trial).map(sigmoid)
    }

    /// The logit of the probability. Rank by this, since it does not round to 0 or 1.
    pub(crate) fn joint_score(&self, trial: TrialId) -> Option<f64> {
        let logit = &self.fusion.logit;
        let input = |member| match self.fusion.inputs {
            Inputs::Votes => self.vote(member, trial),
            Inputs::Scores => self.score(member, trial),
        };
        let terms = logit.weights.iter().enumerate().map(|(at, &weight)| Some(f64::from(weight) * input(at)?));
        Some(logit.bias + terms.sum::<Option<f64>>()?)
    }

    /// The sum of the members' confidences, whichever way each votes.
    pub(crate) fn confidence(&self, trial: TrialId) -> Option<f64> {
        self.opinions.iter().map(|opinion| opinion.vote(trial).map(f64::abs)).sum()
    }

    /// The member's confidence, positive for a target.
    pub(crate) fn vote(&self, member: usize, trial: TrialId) -> Option<f64> {
        self.opinions[member].vote(trial)
    }

    pub(crate) fn score(&self, member: usize, trial: TrialId) -> Option<f64> {
        *self.opinions[member].scores.get(trial.0)?
    }

    /// The score above which the member votes for a target.
    pub(crate) fn threshold(&self, member: usize) -> f64 {
        self.opinions[member].confidence.threshold
    }
}
