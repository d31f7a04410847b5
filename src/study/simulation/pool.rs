//! What a run has to search: the trials that are neither held out nor given at the start.

use super::subject::held_out;
use super::{Point, Profile, Protocol, Start};
use crate::trial::Class;

/// The same in every run of a subject, since the sets are drawn class by class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pool {
    trials: usize,
    targets: usize,
    given_of_each_class: usize,
}

impl Pool {
    pub(super) fn of(profile: &Profile, protocol: &Protocol) -> Self {
        let given_of_each_class = if protocol.start == Start::Seeded { protocol.start_size } else { 0 };
        let [targets, others] = [Class::Target, Class::NonTarget].map(|class| {
            let count = profile.classes().filter(|&other| other == class).count();
            count.saturating_sub(held_out(count, protocol)).saturating_sub(given_of_each_class)
        });
        Self { trials: targets + others, targets, given_of_each_class }
    }

    /// The labels less those given at the start.
    pub(crate) fn answers(self, point: &Point) -> usize {
        point.labels.saturating_sub(self.given_of_each_class.saturating_mul(2))
    }

    /// The share of the pool's targets that have been asked about; 0 where it has none.
    pub(crate) fn recall(self, point: &Point) -> f64 {
        point.targets.saturating_sub(self.given_of_each_class) as f64 / self.targets.max(1) as f64
    }

    /// The recall to be expected from as many answers in random order.
    pub(crate) fn recall_at_random(self, point: &Point) -> f64 {
        if self.targets == 0 { 0.0 } else { self.answers(point) as f64 / self.trials as f64 }
    }
}
