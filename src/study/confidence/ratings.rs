//! One judge's out-of-fold calls, and the measures that are taken of them fold by fold.

use super::NestedFolds;
use crate::math::{auc, benjamini_hochberg, mean, wilcoxon};
use crate::study::{GroupBy, Grouping, Judge, Role};
use crate::trial::{Class, TrialId};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rating {
    pub(crate) trial: TrialId,
    pub(crate) fold: usize,
    pub(crate) class: Option<Class>,
    /// Positive for a call of target. Within a fold it rises with the score.
    pub(crate) vote: f64,
    pub(crate) confidence: f64,
}

impl Rating {
    pub(crate) fn is_wrong(&self) -> Option<bool> {
        Some(self.class?.is_target() != (self.vote > 0.0))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RatedGroup {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The least confident first.
    pub(crate) ratings: Vec<Rating>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ratings {
    pub(crate) judge: Judge,
    pub(crate) judge_title: &'static str,
    pub(crate) grouped_by: GroupBy,
    pub(crate) fold_count: usize,
    /// The least confident first, and among equals the earliest.
    pub(crate) all: Vec<Rating>,
    /// Those that hold a rated trial.
    pub(crate) groups: Vec<RatedGroup>,
}

impl Ratings {
    pub(crate) fn new(folds: &NestedFolds, judge: Judge, grouping: &Grouping) -> Self {
        let mut all = folds.ratings(judge);
        all.sort_by(|a, b| a.confidence.total_cmp(&b.confidence));
        let groups = grouping.groups.iter().map(|group| RatedGroup {
            name: group.name.clone(),
            role: group.role,
            ratings: all.iter().copied().filter(|rating| group.trials.binary_search(&rating.trial).is_ok()).collect(),
        });
        let groups = groups.filter(|group| !group.ratings.is_empty()).collect();
        let (judge_title, fold_count) = (folds.title(judge), folds.fold_count);
        Self { judge, judge_title, grouped_by: grouping.by, fold_count, all, groups }
    }

    pub(super) fn retaining(mut self, is_kept: impl Fn(&Rating) -> bool) -> Self {
        self.all.retain(&is_kept);
        self.groups.iter_mut().for_each(|group| group.ratings.retain(&is_kept));
        self.groups.retain(|group| !group.ratings.is_empty());
        self
    }

    /// One for each fold; `None` where it lacks a class.
    pub(crate) fn fold_aucs(&self) -> Vec<Option<f64>> {
        by_fold(&self.all, self.fold_count, |ratings| {
            let known = ratings.iter().filter_map(|rating| Some((rating.vote, rating.class?)));
            let (votes, classes): (Vec<_>, Vec<_>) = known.unzip();
            auc(&votes, &classes)
        })
    }

    pub(crate) fn group(&self, role: Role) -> &[Rating] {
        self.groups.iter().find(|group| group.role == role).map_or(&[], |group| &group.ratings)
    }

    pub(crate) fn fold_error_rates(&self, role: Role) -> Vec<Option<f64>> {
        by_fold(self.group(role), self.fold_count, error_rate)
    }
}

/// The share of wrong calls among the trials of known class.
pub(crate) fn error_rate(ratings: &[Rating]) -> Option<f64> {
    mean(&ratings.iter().filter_map(Rating::is_wrong).map(f64::from).collect::<Vec<_>>())
}

pub(crate) fn mean_confidence(ratings: &[Rating]) -> Option<f64> {
    mean(&ratings.iter().map(|rating| rating.confidence).collect::<Vec<_>>())
}

pub(crate) fn by_fold(
    ratings: &[Rating],
    fold_count: usize,
    measure: impl Fn(&[Rating]) -> Option<f64>,
) -> Vec<Option<f64>> {
    let mut folds = vec![Vec::new(); fold_count];
    ratings.iter().for_each(|&rating| folds[rating.fold].push(rating));
    folds.iter().map(|ratings| measure(ratings)).collect()
}

/// Over the folds that have a value.
pub(crate) fn fold_mean(values: &[Option<f64>]) -> Option<f64> {
    mean(&values.iter().flatten().copied().collect::<Vec<_>>())
}

/// Wilcoxon's signed-rank test of one measure under two conditions, over the folds that have it under both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paired {
    pub(crate) folds: usize,
    /// `None` where no fold differs.
    pub(crate) p: Option<f64>,
}

impl Paired {
    pub(crate) fn test(first: &[Option<f64>], second: &[Option<f64>]) -> Self {
        // Rounded, so that equal fractions tie whichever way they were reached.
        let difference = |(a, b): (&Option<f64>, &Option<f64>)| Some((((*a)? - (*b)?) * 1e12).round());
        let differences: Vec<_> = first.iter().zip(second).filter_map(difference).collect();
        Self { folds: differences.len(), p: wilcoxon(&differences).map(|result| result.p) }
    }
}

/// The p-values of one family of tests, adjusted for the false discovery rate.
pub(crate) fn q_values(tests: impl IntoIterator<Item = Paired>) -> Vec<Option<f64>> {
    let p: Vec<_> = tests.into_iter().map(|test| test.p.unwrap_or(f64::NAN)).collect();
    benjamini_hochberg(&p).into_iter().map(|q| q.is_finite().then_some(q)).collect()
}
