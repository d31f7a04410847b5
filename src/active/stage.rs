//! How far a search has come, and so what kind of question is due.

use super::Strategy;
use crate::trial::Answers;

/// The search for first targets ends with so many of them.
const ENOUGH_TARGETS: usize = 15;
/// Or with so many answers, if there are a few targets by then. With fewer there is no boundary yet to be unsure about.
const ENOUGH_ANSWERS: usize = 150;
const FEWEST_TARGETS: usize = 5;
/// How many least-confident questions a guided search asks. The model goes on learning from the answers after them.
pub(crate) const TEACHING_ANSWERS: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// A model learns fastest from targets, so the likeliest come first.
    FirstTargets,
    Teach,
    Confirm,
}

impl Stage {
    /// `taught` counts the answers given in rounds that asked about the least confident.
    pub(crate) fn of(goal: Strategy, answers: &Answers, taught: usize) -> Self {
        let targets = answers.values().filter(|class| class.is_target()).count();
        let has_first_targets =
            targets >= ENOUGH_TARGETS || (targets >= FEWEST_TARGETS && answers.len() >= ENOUGH_ANSWERS);
        if has_first_targets { Self::after_first_targets(goal, taught) } else { Self::FirstTargets }
    }

    pub(crate) fn after_first_targets(goal: Strategy, taught: usize) -> Self {
        match goal {
            Strategy::Likeliest => Self::Confirm,
            Strategy::Guided if taught >= TEACHING_ANSWERS => Self::Confirm,
            _ => Self::Teach,
        }
    }

    /// A random goal stays random.
    pub(super) fn strategy(self, goal: Strategy) -> Strategy {
        match (self, goal) {
            (_, Strategy::Random) => Strategy::Random,
            (Self::FirstTargets | Self::Confirm, _) => Strategy::Likeliest,
            (Self::Teach, Strategy::Diverse) => Strategy::Diverse,
            (Self::Teach, _) => Strategy::LeastConfident,
        }
    }
}
