//! Nested folds of contiguous trials. Each is scored by a committee that took its thresholds from the next fold and
//! was fitted to all the others.

use rayon::prelude::*;

use super::Rating;
use crate::error::{Error, Result};
use crate::model::{Committee, CommitteeVerdicts, Confidence, ModelName};
use crate::progress::Progress;
use crate::study::cross_validation::{check_enough, fold_start};
use crate::study::{FOLDS, Judge};
use crate::trial::{Answers, Class, TrialId};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NestedFolds {
    pub(crate) members: Vec<ModelName>,
    pub(crate) fold_count: usize,
    /// Ascending. A trial of unknown class goes with its neighbours.
    trials: Vec<Voted>,
}

#[derive(Clone, Debug, PartialEq)]
struct Voted {
    trial: TrialId,
    fold: usize,
    class: Option<Class>,
    member_votes: Vec<f64>,
    joint_vote: f64,
}

impl NestedFolds {
    /// Each member, and then the committee.
    pub(crate) fn judges(&self) -> impl Iterator<Item = Judge> + use<> {
        (0..self.members.len()).map(Judge::Member).chain([Judge::Joint])
    }

    pub(crate) fn title(&self, judge: Judge) -> &'static str {
        match judge {
            Judge::Member(member) => self.members[member].title(),
            Judge::Joint => "Committee",
        }
    }

    /// The committee calls by its joint score, and its confidence is the sum of its members'.
    pub(super) fn ratings(&self, judge: Judge) -> Vec<Rating> {
        let rate = |&Voted { trial, fold, class, ref member_votes, joint_vote }: &Voted| {
            let (vote, confidence) = match judge {
                Judge::Member(member) => (member_votes[member], member_votes[member].abs()),
                Judge::Joint => (joint_vote, member_votes.iter().map(|vote| vote.abs()).sum()),
            };
            Rating { trial, fold, class, vote, confidence }
        };
        self.trials.iter().map(rate).collect()
    }
}

/// The trials of `unseen`, which is ascending, are scored but never learnt from. They do not move the folds' edges, so
/// that folds with and without them can be paired.
pub(in crate::study) fn nest(
    committee: &Committee,
    known: &Answers,
    unseen: &[TrialId],
    trial_count: usize,
    progress: &Progress,
) -> Result<NestedFolds> {
    let usable: Vec<_> = known.iter().map(|(&trial, &class)| (trial, class)).collect();
    let usable: Vec<_> = usable.into_iter().filter(|(trial, _)| committee.exclusion(*trial).is_none()).collect();
    let fold_count = (usable.len() / 4).clamp(3, FOLDS);
    check_enough(&usable, fold_count)?;
    let start = |fold: usize| fold_start(fold, fold_count, usable.len());
    let answers_of = |fold: usize| {
        usable[start(fold)..start(fold + 1)].iter().copied().filter(|(trial, _)| unseen.binary_search(trial).is_err())
    };
    let first_trial =
        |fold: usize| if fold == 0 { 0 } else { usable.get(start(fold)).map_or(trial_count, |at| at.0.0) };

    progress.begin("Fitting nested folds", fold_count);
    let score_fold = |fold: usize| {
        progress.check()?;
        let next = (fold + 1) % fold_count;
        let training: Answers = (0..fold_count).filter(|&at| at != fold && at != next).flat_map(answers_of).collect();
        let verdicts = committee.fit(&training);
        progress.step()?;
        let Some(verdicts) = verdicts else { return Ok(Vec::new()) };
        let tuning: Answers = answers_of(next).collect();
        let scale = |judge| scale(&verdicts, judge, &training, &tuning);
        let member_scales: Vec<_> = (0..committee.members().len()).map(|at| scale(Judge::Member(at))).collect();
        let joint_scale = scale(Judge::Joint);
        let vote = |trial: TrialId| {
            let of_member = |(member, scale): (usize, &Confidence)| Some(scale.vote(verdicts.score(member, trial)?));
            let member_votes = member_scales.iter().enumerate().map(of_member).collect::<Option<_>>()?;
            let joint_vote = joint_scale.vote(verdicts.joint_score(trial)?);
            Some(Voted { trial, fold, class: known.get(&trial).copied(), member_votes, joint_vote })
        };
        Ok((first_trial(fold)..first_trial(fold + 1)).map(TrialId).filter_map(vote).collect())
    };
    let trials = (0..fold_count).into_par_iter().map(score_fold).collect::<Result<Vec<Vec<_>>>>()?.concat();
    if ![Class::Target, Class::NonTarget].iter().all(|&class| trials.iter().any(|voted| voted.class == Some(class))) {
        return Err(Error::new(
            "the trials of one class lie too close together to be both learnt from and scored",
            "label more pictures, from all through the session",
        ));
    }
    Ok(NestedFolds { members: committee.members().to_vec(), fold_count, trials })
}

/// The threshold comes from `tuning`, or from `training` where that lacks a class. The ends come from both.
fn scale(verdicts: &CommitteeVerdicts, judge: Judge, training: &Answers, tuning: &Answers) -> Confidence {
    let scored = |answers: &Answers| -> (Vec<f64>, Vec<Class>) {
        answers.iter().filter_map(|(&trial, &class)| Some((judge.score(verdicts, trial)?, class))).unzip()
    };
    let (trained, tuned) = (scored(training), scored(tuning));
    let (scores, classes) = if tuned.1.windows(2).any(|pair| pair[0] != pair[1]) { &tuned } else { &trained };
    Confidence::fit(scores, classes).reaching(&trained.0)
}
