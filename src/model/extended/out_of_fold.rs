//! Fitting the extended committee: confidence and calibration both come from out-of-fold scores.

use rayon::prelude::*;

use super::Space;
use super::calibration::Line;
use super::response::Evidence;
use crate::math::Linear;
use crate::model::confidence::Confidence;
use crate::model::fusion::{Fusion, Inputs};
use crate::model::verdicts::Opinion;
use crate::model::{Model, ModelName, Training, Verdicts};
use crate::signal::Exclusion;
use crate::trial::{Class, TrialId};

const FOLDS: usize = 4;
/// Below this many of either class, a threshold from the labels would be noise.
const FEWEST_FOR_THRESHOLD: usize = 5;
/// The ranking must neither vanish nor turn over when hard questions hide the scores' worth.
const LEAST_SLOPE: f64 = 0.05;

/// The prior on `riemann`'s share of the joint score: its mean once many targets are known, and its standard deviation.
const RIEMANN_SHARE: (f64, f64) = (0.3, 0.2);

/// The members' standardised scores in a weighted sum, and the logit that goes with it.
struct Blend {
    /// They give the sum unit variance over the session.
    weights: Vec<f64>,
    /// One for each training trial, or none.
    held_out: Vec<(f64, Class)>,
    line: Line,
}

impl Blend {
    /// At the posterior mean of the share. `riemann` is weak until it has seen some targets, and a few labels cannot move
    /// the share far; many can, as they should where the response varies in time and `riemann` is the better member.
    fn likeliest(at_share: impl Fn(f64) -> Self, targets: f64) -> Self {
        let expected = RIEMANN_SHARE.0 * (targets + 1.0) / (targets + 10.0);
        let log_posterior = |share: f64| {
            let blend = at_share(share);
            blend.line.log_likelihood(&blend.held_out) - 0.5 * ((share - expected) / RIEMANN_SHARE.1).powi(2)
        };
        let shares = [0.0, 0.15, 0.3, 0.5, 0.7, 0.9];
        let logs = shares.map(log_posterior);
        let peak = logs.into_iter().fold(f64::MIN, f64::max);
        let odds = logs.map(|log| (log - peak).exp());
        at_share(shares.iter().zip(odds).map(|(share, odds)| share * odds).sum::<f64>() / odds.iter().sum::<f64>())
    }
}

/// `None` until there is a target, or an earlier session to stand in for one.
pub(in crate::model) fn fit(
    space: &Space,
    members: &[ModelName],
    models: &[Box<dyn Model>],
    exclusions: &[Option<Exclusion>],
    training: &Training,
) -> Option<Verdicts> {
    let evidence = Evidence::of(space, training);
    let targets = training.of_class(Class::Target).len();
    if targets == 0 && space.lessons.is_empty() {
        return None;
    }
    // With one target and no prior, its own fold would have nothing to learn from.
    let can_hold_out = targets > 1 || !space.lessons.is_empty();
    let of_member = |model: &dyn Model| {
        let held_out = || if can_hold_out { held_out_scores(space, model, training) } else { Vec::new() };
        rayon::join(|| standardised_scores(space, model, training, exclusions), held_out)
    };
    let (scores, held_out): (Vec<_>, Vec<_>) = models.par_iter().map(|model| of_member(model.as_ref())).unzip();

    let at_share = |share: f64| {
        let weights = members.iter().map(|&member| if member == ModelName::Riemann { share } else { 1.0 - share });
        let sum = |score: &dyn Fn(usize) -> f64| {
            weights.clone().enumerate().map(|(member, weight)| weight * score(member)).sum::<f64>()
        };
        let over_session =
            space.reference.iter().map(|trial| sum(&|member| scores[member][trial.0].unwrap_or_default()));
        let scale = Line::standardising(&over_session.collect::<Vec<_>>()).slope;
        let held_out: Vec<_> = (0..held_out[0].len())
            .map(|at| (scale * sum(&|member| held_out[member][at]), training.classes[at]))
            .collect();
        Blend {
            weights: weights.clone().map(|weight| scale * weight).collect(),
            line: Line::calibrating(&held_out),
            held_out,
        }
    };
    let Blend { weights, held_out: scored, mut line } = Blend::likeliest(at_share, targets as f64);
    line.slope = line.slope.max(LEAST_SLOPE);

    let fusion = Fusion {
        logit: Linear {
            weights: weights.iter().map(|weight| (weight * line.slope) as f32).collect(),
            bias: line.intercept,
        },
        inputs: Inputs::Scores,
        kept: (0..members.len()).collect(),
        held_out: training.trials.iter().zip(&scored).map(|(&trial, &(score, _))| (trial, line.at(score))).collect(),
    };
    let opinion = |(scores, held_out): (Vec<Option<f64>>, Vec<f64>)| {
        let is_enough = training.fewest() >= FEWEST_FOR_THRESHOLD;
        let confidence =
            if is_enough { Confidence::fit(&held_out, &training.classes) } else { Confidence::OF_STANDARD_SCORES };
        Opinion { scores, confidence }
    };
    let mut prior_weights = vec![0.0; space.priors.len()];
    space
        .lessons
        .iter()
        .zip(&evidence.weights)
        .for_each(|(lesson, &weight)| prior_weights[lesson.source] = weight.into());
    let opinions = scores.into_iter().zip(held_out).map(opinion).collect();
    Some(
        Verdicts::new(members, opinions, fusion, targets as f64)
            .with_priors(prior_weights, (f64::from(evidence.targets) - targets as f64).max(0.0)),
    )
}

/// Of mean 0 and variance 1 over the session, which needs no label and puts every fit on one scale.
fn standardised_scores(
    space: &Space,
    model: &dyn Model,
    training: &Training,
    exclusions: &[Option<Exclusion>],
) -> Vec<Option<f64>> {
    let scorer = model.fit(training);
    let score = |(trial, why): (usize, &Option<Exclusion>)| why.is_none().then(|| scorer(TrialId(trial)));
    let scores: Vec<_> = exclusions.par_iter().enumerate().with_min_len(256).map(score).collect();
    let line = Line::standardising(&space.reference.iter().filter_map(|trial| scores[trial.0]).collect::<Vec<_>>());
    scores.into_iter().map(|score| score.map(|score| line.at(score))).collect()
}

/// One for each training trial. A fold is a stretch of each class, since neighbouring epochs share their noise.
fn held_out_scores(space: &Space, model: &dyn Model, training: &Training) -> Vec<f64> {
    let sizes = [Class::NonTarget, Class::Target].map(|class| training.of_class(class).len());
    let mut seen = [0; 2];
    let mut fold_of = |class: &Class| {
        let side = usize::from(class.is_target());
        seen[side] += 1;
        (seen[side] - 1) * FOLDS / sizes[side]
    };
    let folds: Vec<_> = training.classes.iter().map(&mut fold_of).collect();
    let score_fold = |fold: usize| -> Vec<(usize, f64)> {
        let held: Vec<_> = (0..folds.len()).filter(|&at| folds[at] == fold).collect();
        if held.is_empty() {
            return Vec::new();
        }
        let rest: Training =
            training.answers().zip(&folds).filter(|(_, own)| **own != fold).map(|(answer, _)| answer).collect();
        let scorer = model.fit(&rest);
        let line = Line::standardising(&space.reference.iter().map(|&trial| scorer(trial)).collect::<Vec<_>>());
        held.into_iter().map(|at| (at, line.at(scorer(training.trials[at])))).collect()
    };
    let mut scores = vec![0.0; folds.len()];
    for (at, score) in (0..FOLDS).into_par_iter().map(score_fold).collect::<Vec<_>>().concat() {
        scores[at] = score;
    }
    scores
}
