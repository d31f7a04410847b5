//! Cross-validation on contiguous blocks of trials. Neighbouring epochs overlap, so shuffled folds would test on
//! EEG that was trained on.

use rayon::prelude::*;

use crate::active::Learner;
use crate::error::{Error, Result};
use crate::math::{auc, mean};
use crate::model::{Committee, CommitteeVerdicts, FEWEST_OF_EACH_CLASS};
use crate::progress::Progress;
use crate::signal::Eeg;
use crate::trial::{Answers, Class, TrialId};
use crate::words::counted;

/// Whose scores are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judge {
    /// An index into the committee's members.
    Member(usize),
    Joint,
}

impl Judge {
    pub(super) fn score(self, verdicts: &CommitteeVerdicts, trial: TrialId) -> Option<f64> {
        match self {
            Self::Member(member) => verdicts.score(member, trial),
            Self::Joint => verdicts.joint_score(trial),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CrossValidation {
    folds: Vec<Fold>,
}

#[derive(Clone, Debug, PartialEq)]
struct Fold {
    /// Ascending, and not empty.
    held_out: Vec<(TrialId, Class)>,
    /// Of a committee fitted to the other folds, if they held enough of each class.
    verdicts: Option<CommitteeVerdicts>,
}

impl CrossValidation {
    /// The verdicts of the committee that did not train on `trial`. A trial of unknown class goes with its neighbours.
    pub(crate) fn verdicts(&self, trial: TrialId) -> Option<&CommitteeVerdicts> {
        self.fold_of(trial).verdicts.as_ref()
    }

    fn fold_of(&self, trial: TrialId) -> &Fold {
        &self.folds[self.folds.partition_point(|fold| fold.held_out[0].0 <= trial).saturating_sub(1)]
    }

    /// Out of fold.
    pub(crate) fn score(&self, judge: Judge, trial: TrialId) -> Option<f64> {
        judge.score(self.verdicts(trial)?, trial)
    }

    /// One for each fold; `None` where it holds one class, or the other folds hold too few of one.
    pub(crate) fn fold_aucs(&self, judge: Judge) -> Vec<Option<f64>> {
        let of_fold = |fold: &Fold| {
            let scored = fold.held_out.iter().map(|&(trial, class)| Some((self.score(judge, trial)?, class)));
            let (scores, classes): (Vec<_>, Vec<_>) = scored.collect::<Option<_>>()?;
            auc(&scores, &classes)
        };
        self.folds.iter().map(of_fold).collect()
    }

    /// The first trial of each fold.
    pub(crate) fn fold_starts(&self) -> Vec<TrialId> {
        self.folds.iter().map(|fold| fold.held_out[0].0).collect()
    }

    /// Whether a fold tests on it, which takes usable EEG and a known class.
    pub(crate) fn has_tested(&self, trial: TrialId) -> bool {
        self.fold_of(trial).held_out.binary_search_by_key(&trial, |&(tested, _)| tested).is_ok()
    }

    /// Over the folds that have an AUC, of which there is at least one.
    pub(crate) fn mean_auc(&self, judge: Judge) -> f64 {
        mean(&self.fold_aucs(judge).into_iter().flatten().collect::<Vec<_>>()).unwrap_or(0.5)
    }

    /// How many usable trials of this class took part.
    pub(crate) fn count(&self, class: Class) -> usize {
        self.folds.iter().flat_map(|fold| &fold.held_out).filter(|answer| answer.1 == class).count()
    }

    pub(crate) fn notices(&self) -> Vec<String> {
        let unscored = self.fold_aucs(Judge::Joint).iter().filter(|auc| auc.is_none()).count();
        let notice = format!(
            "The mean leaves out {unscored} of the {} folds, for lack of one class to test or to train on.",
            self.folds.len()
        );
        if unscored > 0 { vec![notice] } else { Vec::new() }
    }
}

/// Splits the usable trials of `known` into `fold_count` blocks, and judges each by a committee fitted to the rest.
pub(crate) fn cross_validate(
    committee: &Committee,
    known: &Answers,
    fold_count: usize,
    progress: &Progress,
) -> Result<CrossValidation> {
    validate_by(committee, known, fold_count, progress, |_, training| Ok(committee.fit(training)))
}

/// As [`cross_validate`], but each fold has an extended committee of its own, which learns the noise from the other folds
/// alone. `committee` only says which trials are usable.
pub(crate) fn cross_validate_with_training_noise(
    eeg: &Eeg,
    committee: &Committee,
    known: &Answers,
    fold_count: usize,
    progress: &Progress,
) -> Result<CrossValidation> {
    validate_by(committee, known, fold_count, progress, |held_out, training| {
        let held_out: Vec<_> = held_out.iter().map(|&(trial, _)| trial).collect();
        Ok(Committee::extended_without(eeg, &held_out, &Progress::default())?.fit(training))
    })
}

fn validate_by(
    committee: &Committee,
    known: &Answers,
    fold_count: usize,
    progress: &Progress,
    fit: impl Fn(&[(TrialId, Class)], &Answers) -> Result<Option<CommitteeVerdicts>> + Sync,
) -> Result<CrossValidation> {
    let usable = known.iter().filter(|(trial, _)| committee.exclusion(**trial).is_none());
    let usable: Vec<_> = usable.map(|(&trial, &class)| (trial, class)).collect();
    let folds = by_fold(&usable, fold_count, progress, |held_out, training| {
        Ok(Fold { held_out: held_out.to_vec(), verdicts: fit(held_out, training)? })
    })?;
    let result = CrossValidation { folds: folds.into_iter().collect::<Result<_>>()? };
    check_some_fold(&result.fold_aucs(Judge::Joint)).map(|()| result)
}

/// As [`cross_validate`], for all the evidence that `learner` joins. Gives the AUC of each fold that holds both classes.
pub(crate) fn cross_validate_joined(
    learner: &Learner,
    known: &Answers,
    fold_count: usize,
    progress: &Progress,
) -> Result<Vec<Option<f64>>> {
    let usable = known.iter().filter(|(trial, _)| learner.covers(**trial)).map(|(&trial, &class)| (trial, class));
    let aucs = by_fold(&usable.collect::<Vec<_>>(), fold_count, progress, |held_out, training| {
        let verdicts = learner.fit(training)?;
        let scores: Option<Vec<_>> = held_out.iter().map(|&(trial, _)| verdicts.joint_score(trial)).collect();
        auc(&scores?, &held_out.iter().map(|&(_, class)| class).collect::<Vec<_>>())
    })?;
    check_some_fold(&aucs).map(|()| aucs)
}

/// `judge` is given each fold, and the answers of all the others.
fn by_fold<T: Send>(
    usable: &[(TrialId, Class)],
    fold_count: usize,
    progress: &Progress,
    judge: impl Fn(&[(TrialId, Class)], &Answers) -> T + Sync,
) -> Result<Vec<T>> {
    check_enough(usable, fold_count)?;
    progress.begin("Cross-validating", fold_count);
    let of_fold = |fold: usize| {
        progress.check()?;
        let [from, to] = [fold, fold + 1].map(|fold| fold_start(fold, fold_count, usable.len()));
        let judged = judge(&usable[from..to], &usable[..from].iter().chain(&usable[to..]).copied().collect());
        progress.step().map(|()| judged)
    };
    (0..fold_count).into_par_iter().map(of_fold).collect()
}

fn check_some_fold(aucs: &[Option<f64>]) -> Result<()> {
    if aucs.iter().all(Option::is_none) {
        return Err(Error::new(
            format!("none of the {} folds holds both classes and leaves enough of each to train on", aucs.len()),
            "use another number of folds, and keep the trials in the order in which they were shown",
        ));
    }
    Ok(())
}

/// The standard deviation of [`CrossValidation::mean_auc`] where the EEG says nothing of `classes`, which are those of
/// the usable trials in their order. `None` if no fold would have an AUC.
///
/// A fold's AUC has the variance of Mann and Whitney's U, which grows as its targets get few. The folds are not
/// independent: a likeness between two trials counts when either is tested on a fit to the other, which doubles the
/// variance of their mean.
pub(super) fn chance_deviation(classes: &[Class], fold_count: usize) -> Option<f64> {
    let counts = |classes: &[Class]| {
        [Class::Target, Class::NonTarget].map(|class| classes.iter().filter(|&&other| other == class).count())
    };
    let (all, start) = (counts(classes), |fold: usize| fold_start(fold, fold_count, classes.len()));
    let variance = |fold: usize| {
        let held = counts(&classes[start(fold)..start(fold + 1)]);
        let is_scored = (0..2).all(|class| held[class] > 0 && all[class] - held[class] >= FEWEST_OF_EACH_CLASS);
        let [targets, others] = held.map(|count| count as f64);
        is_scored.then(|| (targets + others + 1.0) / (12.0 * targets * others))
    };
    let variances: Vec<_> = (0..fold_count).filter_map(variance).collect();
    Some((2.0 * mean(&variances)? / variances.len() as f64).sqrt())
}

/// The first folds take the remainder, as in scikit-learn's KFold.
pub(super) fn fold_start(fold: usize, fold_count: usize, trial_count: usize) -> usize {
    fold * (trial_count / fold_count) + fold.min(trial_count % fold_count)
}

pub(super) fn check_enough(usable: &[(TrialId, Class)], fold_count: usize) -> Result<()> {
    for class in [Class::Target, Class::NonTarget] {
        let count = usable.iter().filter(|answer| answer.1 == class).count();
        if count <= FEWEST_OF_EACH_CLASS {
            let found = counted(count, class.name());
            return Err(Error::new(
                format!("the trials with usable EEG and a known class include {found}"),
                format!("cross-validation needs at least {} of each class", FEWEST_OF_EACH_CLASS + 1),
            ));
        }
    }
    if !(2..=usable.len() / 2).contains(&fold_count) {
        return Err(Error::new(
            format!("{} usable trials cannot be split into {fold_count} folds that hold both classes", usable.len()),
            format!("use from 2 to {} folds", usable.len() / 2),
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::CommitteeKind;
    use crate::session::fixture::{Planted, planted};

    #[test]
    fn no_trial_is_judged_by_a_committee_that_saw_its_class() {
        let (session, progress) = (planted(Planted { trials: 202, ..Planted::default() }), Progress::default());
        let committee = Committee::prepare(&session.eeg, CommitteeKind::Classic.members(), &progress).unwrap();
        let mut known: Answers = TrialId::all(202).zip(session.truth.classes.unwrap().into_iter().flatten()).collect();
        let honest = cross_validate(&committee, &known, 4, &progress).unwrap();

        let second_fold = 51..102;
        for (_, class) in known.range_mut(TrialId(second_fold.start)..TrialId(second_fold.end)) {
            *class = Class::from_is_target(!class.is_target());
        }
        let flipped = cross_validate(&committee, &known, 4, &progress).unwrap();
        for trial in TrialId::all(202) {
            let same = honest.score(Judge::Joint, trial) == flipped.score(Judge::Joint, trial);
            assert_eq!(same, second_fold.contains(&trial.0), "{trial:?}");
        }
        let [honest, flipped] = [honest, flipped].map(|result| result.fold_aucs(Judge::Joint)[1].unwrap());
        assert!(honest > 0.8 && (honest + flipped - 1.0).abs() < 1e-12);
    }
}
