//! The ends of a group, by confidence.

use super::{Paired, RatedGroup, Rating, by_fold};
use crate::math::mean;
use crate::trial::TrialId;

/// Taken within a group, so that a rare one is in both. They are empty for a group of fewer than four.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quarters<'a> {
    pub(crate) most: &'a [Rating],
    pub(crate) least: &'a [Rating],
}

impl<'a> Quarters<'a> {
    pub(crate) fn of(RatedGroup { ratings, .. }: &'a RatedGroup) -> Self {
        let quarter = ratings.len() / 4;
        Self { most: &ratings[ratings.len() - quarter..], least: &ratings[..quarter] }
    }

    /// The mean of `measure` in the most and in the least confident quarter, and whether they differ.
    pub(crate) fn compare(
        self,
        fold_count: usize,
        measure: impl Fn(TrialId) -> Option<f64>,
    ) -> ([Option<f64>; 2], Paired) {
        let mean_of = |ratings: &[Rating]| mean(&ratings.iter().filter_map(|at| measure(at.trial)).collect::<Vec<_>>());
        let [most, least] = [self.most, self.least].map(|ratings| by_fold(ratings, fold_count, mean_of));
        ([self.most, self.least].map(mean_of), Paired::test(&most, &least))
    }
}
