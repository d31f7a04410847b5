//! What a fitted committee makes of every trial.

use super::ModelName;
use super::confidence::Confidence;
use super::fusion::Fusion;
use crate::math::sigmoid;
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
pub(crate) struct Verdicts {
    members: Vec<ModelName>,
    kept: Vec<ModelName>,
    opinions: Vec<Opinion>,
    fusion: Fusion,
}

impl Verdicts {
    pub(super) fn new(members: &[ModelName], opinions: Vec<Opinion>, fusion: Fusion) -> Self {
        let kept = fusion.kept.iter().map(|&member| members[member]).collect();
        Self { members: members.to_vec(), kept, opinions, fusion }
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
        let terms =
            logit.weights.iter().enumerate().map(|(at, &weight)| Some(f64::from(weight) * self.vote(at, trial)?));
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
