//! The sources of evidence about a trial, and the joining of any number of them into one ranking.

mod eeg;
mod joining;
mod kind;
mod pictures;
mod presses;
#[cfg(test)]
mod tests;
mod verdicts;

pub(crate) use joining::join;
pub(crate) use kind::{Evidence, EvidenceKind};
pub(crate) use pictures::{AnsweredGroup, PictureEvidence, PictureSpace, Shown, likeness};
pub(crate) use presses::Presses;
pub(crate) use verdicts::Verdicts;
pub(crate) use verdicts::summed_logit;

use crate::math::{Linear, Prior};
use crate::model::{CommitteeVerdicts, OtherEvidence};
use crate::trial::{Answers, TrialId};

/// It is prepared once for a session, with no label, and then fitted to any number of sets of answers.
pub(crate) trait Source: Send + Sync + std::fmt::Debug {
    fn kind(&self) -> EvidenceKind;

    /// Whether it can say anything about this trial.
    fn covers(&self, trial: TrialId) -> bool;

    /// A pure function of its arguments, and `None` while it has nothing to go by. It may learn from what the other
    /// sources say, but a trial's own score must not repeat that, or the joining would count it twice.
    fn fit(&self, answers: &Answers, others: Option<&OtherEvidence>) -> Option<Scores>;

    /// The questions likeliest to turn up a first target, if it knows a better way than the ranking.
    fn first_questions(&self, _answers: &Answers, _candidates: &[TrialId], _count: usize) -> Vec<TrialId> {
        Vec::new()
    }
}

/// What one source makes of a session. Both lists have an entry for each trial.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scores {
    /// The logarithm of how much likelier the evidence is of a target than of a non-target.
    log_ratios: Vec<Option<f64>>,
    /// The same, but for a labelled trial found without its answer, and zero where there is none.
    held_out: Vec<f64>,
    /// The prior on its weight, unless it is the usual one.
    weight: Option<Prior>,
    /// Where it judges the picture and not the showing: the log-likelihood ratio of any picture, from its features.
    of_features: Option<Linear>,
    /// The share of targets, where the source can tell it with no label.
    expected_share: Option<f64>,
    /// How many labelled targets it would take to know what it knows without them.
    prior_targets: f64,
    /// The members' votes, where the source is a committee.
    committee: Option<CommitteeVerdicts>,
}
