//! What a model is fitted to: the labelled trials, and what other evidence says of all of them.

use crate::trial::{Class, TrialId};

/// What the other sources of evidence say together.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OtherEvidence {
    /// Of a trial about which they say nothing.
    pub(crate) base_logit: f64,
    /// For each trial, what they add to that. For a labelled trial it was found without its answer.
    pub(crate) log_ratios: Vec<f64>,
}

impl OtherEvidence {
    pub(crate) fn logit(&self, trial: TrialId) -> f64 {
        self.base_logit + self.log_ratios[trial.0]
    }
}

/// Usable trials in ascending order, with the class of each. A model is only given one with both classes.
#[derive(Clone, Debug, Default)]
pub(super) struct Training {
    pub(super) trials: Vec<TrialId>,
    pub(super) classes: Vec<Class>,
}

impl FromIterator<(TrialId, Class)> for Training {
    fn from_iter<I: IntoIterator<Item = (TrialId, Class)>>(answers: I) -> Self {
        let (trials, classes) = answers.into_iter().unzip();
        Self { trials, classes }
    }
}

impl Training {
    pub(super) fn answers(&self) -> impl Iterator<Item = (TrialId, Class)> {
        self.trials.iter().copied().zip(self.classes.iter().copied())
    }

    pub(super) fn of_class(&self, wanted: Class) -> Vec<TrialId> {
        self.answers().filter(|&(_, class)| class == wanted).map(|(trial, _)| trial).collect()
    }

    /// The size of the smaller class.
    pub(super) fn fewest(&self) -> usize {
        self.of_class(Class::Target).len().min(self.of_class(Class::NonTarget).len())
    }

    /// The earlier and the later half of each class.
    pub(super) fn halves(&self) -> [Self; 2] {
        let [target_middle, other_middle] = [Class::Target, Class::NonTarget].map(|class| {
            let trials = self.of_class(class);
            trials.get(trials.len() / 2).copied()
        });
        let is_late = |(trial, class): (TrialId, Class)| {
            Some(trial) >= if class.is_target() { target_middle } else { other_middle }
        };
        [false, true].map(|late| self.answers().filter(|&answer| is_late(answer) == late).collect())
    }
}
