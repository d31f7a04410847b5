//! The joint decision: a stepwise logistic regression on the members' votes.
//!
//! It is fitted to votes on trials that the voter was not trained on. On training votes it would trust whichever
//! member overfits most.

use ndarray::{Array2, ArrayView2, Axis};

use crate::math::{Linear, Weighting, logistic_regression, mean, standard_deviation};
use crate::trial::{Class, TrialId};

/// Chi-square with one degree of freedom at p = 0.05.
const SIGNIFICANT_DEVIANCE: f64 = 3.841_458_820_694_124;
const RIDGE: f64 = 1.0;
/// The share of the weight that is spread equally over all members, since few labels select them unreliably.
const EQUAL_SHARE: f32 = 0.5;
/// The least standard deviation of the logit. Hard questions can hide the votes' worth, and the ranking must
/// neither vanish nor turn over when they do.
const LEAST_SPREAD: f64 = 0.25;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Fusion {
    /// From the members' inputs to the logit of a target.
    pub(super) logit: Linear,
    pub(super) inputs: Inputs,
    /// The logit of each labelled trial by members that were not trained on it; empty with too few labels.
    pub(super) held_out: Vec<(TrialId, f64)>,
    /// The members that the stepwise search chose, ascending; all of them if it could choose none.
    pub(super) kept: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Inputs {
    Votes,
    Scores,
}

impl Fusion {
    /// For too few labels to hold any out: the mean vote about the labelled share of targets.
    pub(super) fn equal(members: usize, classes: &[Class]) -> Self {
        let logit = Linear { weights: vec![1.0 / members as f32; members], bias: prior_logit(classes) };
        Self { logit, inputs: Inputs::Votes, held_out: Vec::new(), kept: (0..members).collect() }
    }

    /// `votes` is `[trial, member]`, held out.
    pub(super) fn fit(votes: ArrayView2<f32>, classes: &[Class]) -> Self {
        let mut fusion = Self::equal(votes.ncols(), classes);
        if let Some(chosen) = stepwise(votes, classes) {
            let total: f32 = chosen.weights.iter().sum();
            fusion.logit.weights.iter_mut().for_each(|weight| *weight *= EQUAL_SHARE);
            for (&member, weight) in chosen.members.iter().zip(chosen.weights) {
                fusion.logit.weights[member] += (1.0 - EQUAL_SHARE) * weight / total;
            }
            fusion.kept = chosen.members;
        }
        fusion.calibrate(votes, classes);
        fusion
    }

    /// Scales and shifts the logit to fit the classes.
    fn calibrate(&mut self, votes: ArrayView2<f32>, classes: &[Class]) {
        self.logit.bias = 0.0;
        let blended = self.logit.scores(votes);
        let column = Array2::from_shape_fn((blended.len(), 1), |(trial, _)| blended[trial] as f32);
        let fitted = logistic_regression(column, classes, RIDGE, Weighting::ByRow);
        let least = standard_deviation(&blended).filter(|&spread| spread > 0.0).map_or(1.0, |s| LEAST_SPREAD / s);
        let (slope, bias) = match f64::from(fitted.weights[0]) {
            slope if slope >= least => (slope, fitted.bias),
            _ => (least, prior_logit(classes) - least * mean(&blended).unwrap_or_default()),
        };
        self.logit.weights.iter_mut().for_each(|weight| *weight *= slope as f32);
        self.logit.bias = bias;
    }
}

struct Candidate {
    members: Vec<usize>,
    weights: Vec<f32>,
    deviance: f64,
}

/// Adds the member that lowers the deviance most, or drops one that no longer counts, until neither is possible.
/// No member may count against its own vote.
fn stepwise(votes: ArrayView2<f32>, classes: &[Class]) -> Option<Candidate> {
    let fit = |members: Vec<usize>| {
        let rows = votes.select(Axis(1), &members).as_standard_layout().into_owned();
        let linear = logistic_regression(rows.clone(), classes, RIDGE, Weighting::ByRow);
        let deviance = deviance(&linear.scores(rows.view()), classes);
        Candidate { members, weights: linear.weights, deviance }
    };
    // A member is worth a significant deviance, so every step lowers this cost and the search ends.
    let cost = |candidate: &Candidate| candidate.deviance + SIGNIFICANT_DEVIANCE * candidate.members.len() as f64;
    let null = deviance(&vec![prior_logit(classes); classes.len()], classes);
    let mut best = Candidate { members: Vec::new(), weights: Vec::new(), deviance: null };
    loop {
        let all = 0..votes.ncols();
        let toggled = |member: usize| all.clone().filter(|at| best.members.contains(at) != (*at == member)).collect();
        let steps = all.clone().map(toggled).filter(|members: &Vec<usize>| !members.is_empty()).map(fit);
        let sound = steps.filter(|step| step.weights.iter().all(|&weight| weight > 0.0));
        match sound.min_by(|a, b| cost(a).total_cmp(&cost(b))) {
            Some(step) if cost(&step) < cost(&best) => best = step,
            _ => return (!best.members.is_empty()).then_some(best),
        }
    }
}

fn deviance(logits: &[f64], classes: &[Class]) -> f64 {
    let loss = |(&logit, class): (&f64, &Class)| {
        let against = if class.is_target() { -logit } else { logit };
        against.max(0.0) + (-against.abs()).exp().ln_1p()
    };
    2.0 * logits.iter().zip(classes).map(loss).sum::<f64>()
}

fn prior_logit(classes: &[Class]) -> f64 {
    let targets = classes.iter().filter(|class| class.is_target()).count();
    (targets as f64 / (classes.len() - targets) as f64).ln()
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;
    use crate::math::sigmoid;

    /// Each member's vote is unit noise, shifted by its `separations` entry for a target.
    fn fused(separations: [f32; 3]) -> (Fusion, Array2<f32>) {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let classes: Vec<_> = (0..800).map(|trial| Class::from_is_target(trial % 5 == 0)).collect();
        let votes = Array2::from_shape_fn((800, 3), |(trial, member)| {
            rng.sample::<f32, _>(StandardNormal) + if classes[trial].is_target() { separations[member] } else { 0.0 }
        });
        (Fusion::fit(votes.view(), &classes), votes)
    }

    #[test]
    fn keeps_the_members_that_tell_and_gives_a_probability() {
        let (fusion, votes) = fused([1.0, 0.0, 2.0]);
        assert_eq!(fusion.kept, [0, 2]);
        let weights = &fusion.logit.weights;
        assert!(weights[2] > weights[0] && weights[0] > weights[1], "{weights:?}");
        let expected_targets: f64 = fusion.logit.scores(votes.view()).into_iter().map(sigmoid).sum();
        assert!((expected_targets - 160.0).abs() < 1.0, "{expected_targets}");
    }

    #[test]
    fn misleading_or_separating_votes_never_turn_the_ranking_over() {
        for separations in [[-1.0; 3], [0.0; 3], [50.0; 3], [2.0, -2.0, 0.0]] {
            let (fusion, _) = fused(separations);
            assert!(!fusion.kept.is_empty());
            assert!(fusion.logit.weights.iter().all(|&weight| weight > 0.0 && weight.is_finite()), "{fusion:?}");
        }
    }
}
