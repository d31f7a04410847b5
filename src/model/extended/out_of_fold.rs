//! Fitting the extended committee: confidence and calibration both come from out-of-fold scores.

use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

use super::response::{Response, Unlabelled};
use super::{Space, riemann};
use crate::math::{Calibrating, Calibration, Linear, Prior, Standardiser, dot, softmax};
use crate::model::confidence::Confidence;
use crate::model::fusion::{Fusion, Inputs};
use crate::model::verdicts::Opinion;
use crate::model::{CommitteeVerdicts, ModelName, OtherEvidence, Scorer, Training};
use crate::trial::{Class, TrialId};

const FOLDS: usize = 4;
/// Below this many of either class, a threshold from the labels would be noise.
const FEWEST_FOR_THRESHOLD: usize = 5;
/// Other evidence must be worth this many targets before the EEG learns from it alone.
const FEWEST_SOFT_TARGETS: f32 = 0.5;
/// The prior on `riemann`'s share of the joint score, once many targets are known.
const RIEMANN_SHARE: Prior = Prior { mean: 0.3, deviation: 0.2 };
/// The share of the distance between the classes, as a response promises it, that new trials bear out.
const KEPT_DISTANCE: f64 = 0.85;
/// The other evidence comes calibrated.
const OTHERS_WEIGHT: Prior = Prior { mean: 1.0, deviation: 0.3 };

/// `None` until there is a target, or an earlier session or other evidence to stand in for one.
pub(in crate::model) fn fit(
    space: &Space,
    members: &[ModelName],
    training: &Training,
    others: Option<&OtherEvidence>,
) -> Option<CommitteeVerdicts> {
    let unlabelled = Unlabelled::of(space, training, others);
    let (targets, soft_labels) = (training.of_class(Class::Target).len(), unlabelled.soft_labels());
    let has_stand_in = !space.prior_responses.is_empty() || dot(&soft_labels, &soft_labels) >= FEWEST_SOFT_TARGETS;
    if targets == 0 && !has_stand_in {
        return None;
    }
    let fitting = Fitting { space, members, unlabelled };
    let ((response, scores), held_out) = rayon::join(
        || fitting.scores(training, &space.trials),
        // With one target alone, its own fold would have nothing to learn from.
        || if targets > 1 || has_stand_in { fitting.held_out_scores(training) } else { fitting.no_scores() },
    );
    let mut scores = Scores { space, members, training, others, response: &response, all: scores, held_out };
    let mut blend = scores.likeliest_blend(targets as f64);
    scores.explain_away(&blend);
    blend = scores.blend(blend.weights);

    let (slope, intercept) = (blend.calibration.weights[0], blend.calibration.intercept);
    let held_out_logits = scores.held_out.dot(&blend.weights).mapv(|score| intercept + slope * score);
    let fusion = Fusion {
        logit: Linear {
            weights: blend.weights.iter().map(|weight| (weight * slope) as f32).collect(),
            bias: intercept,
        },
        inputs: Inputs::Scores,
        kept: (0..members.len()).collect(),
        held_out: training.trials.iter().copied().zip(held_out_logits).collect(),
    };
    let mut prior_weights = vec![0.0; space.priors.len()];
    for (prior, &weight) in space.prior_responses.iter().zip(&response.prior_weights) {
        prior_weights[prior.source] = weight.into();
    }
    let opinions = (0..members.len()).map(|member| scores.opinion(member)).collect();
    let prior_targets = (f64::from(response.targets) - targets as f64).max(0.0);
    Some(CommitteeVerdicts::new(members, opinions, fusion).with_priors(prior_weights, prior_targets))
}

struct Fitting<'a> {
    space: &'a Space,
    members: &'a [ModelName],
    unlabelled: Unlabelled,
}

impl Fitting<'_> {
    fn no_scores(&self) -> Array2<f64> {
        Array2::zeros((0, self.members.len()))
    }

    /// `[trial, member]` for `trials`. Each member has mean 0 and variance 1 over the session, which needs no label and
    /// puts every fit on one scale.
    fn scores(&self, training: &Training, trials: &[TrialId]) -> (Response, Array2<f64>) {
        let response = Response::of(self.space, training, &self.unlabelled);
        let mut scores = Array2::zeros((trials.len(), self.members.len()));
        for (member, mut column) in self.members.iter().zip(scores.columns_mut()) {
            let scorer: Scorer = match member {
                ModelName::Riemann => riemann::scorer(self.space, training, &response),
                _ => response.toeplitz_scorer(self.space),
            };
            let score_all = |trials: &[TrialId]| {
                trials.par_iter().with_min_len(256).map(|&trial| scorer(trial)).collect::<Vec<_>>()
            };
            let standardiser = Standardiser::of(&score_all(&self.space.reference));
            column.assign(&Array1::from(score_all(trials)).mapv(|score| standardiser.apply(score)));
        }
        (response, scores)
    }

    /// A row for each training trial. A fold is a stretch of each class, since neighbouring epochs share their noise.
    fn held_out_scores(&self, training: &Training) -> Array2<f64> {
        let sizes = [Class::NonTarget, Class::Target].map(|class| training.of_class(class).len());
        let mut seen = [0; 2];
        let mut fold_of = |class: &Class| {
            let side = usize::from(class.is_target());
            seen[side] += 1;
            (seen[side] - 1) * FOLDS / sizes[side]
        };
        let folds: Vec<_> = training.classes.iter().map(&mut fold_of).collect();
        let score_fold = |fold: usize| {
            let held: Vec<_> = (0..folds.len()).filter(|&at| folds[at] == fold).collect();
            if held.is_empty() {
                return (held, self.no_scores());
            }
            let rest: Training =
                training.answers().zip(&folds).filter(|(_, own)| **own != fold).map(|(answer, _)| answer).collect();
            let trials: Vec<_> = held.iter().map(|&at| training.trials[at]).collect();
            (held, self.scores(&rest, &trials).1)
        };
        let mut scores = Array2::zeros((folds.len(), self.members.len()));
        for (held, of_fold) in (0..FOLDS).into_par_iter().map(score_fold).collect::<Vec<_>>() {
            held.into_iter().zip(of_fold.outer_iter()).for_each(|(at, row)| scores.row_mut(at).assign(&row));
        }
        scores
    }
}

/// The members' standardised scores.
struct Scores<'a> {
    space: &'a Space,
    members: &'a [ModelName],
    training: &'a Training,
    others: Option<&'a OtherEvidence>,
    response: &'a Response,
    /// `[row of the space, member]`
    all: Array2<f64>,
    /// `[training trial, member]`, or with no rows.
    held_out: Array2<f64>,
}

/// The members' scores in a weighted sum, and the odds that go with it.
struct Blend {
    /// They give the sum unit variance over the session.
    weights: Array1<f64>,
    calibration: Calibration,
}

impl Scores<'_> {
    fn of_reference(&self) -> Array2<f64> {
        let rows: Vec<_> = self.space.reference.iter().map(|&trial| self.space.row(trial)).collect();
        self.all.select(Axis(0), &rows)
    }

    fn blend(&self, weights: Array1<f64>) -> Blend {
        let of_reference = self.of_reference().dot(&weights);
        let scale = Standardiser::of(&of_reference.to_vec()).scale;
        // The other evidence chose the questions too, so the slope is only right beside it.
        let beside_others = |scores: ArrayView1<f64>, trials: &[TrialId]| {
            let shape = (scores.len(), 1 + usize::from(self.others.is_some()));
            Array2::from_shape_fn(shape, |(at, column)| match self.others.filter(|_| column == 1) {
                Some(others) => others.log_ratios[trials[at].0],
                None => scale * scores[at],
            })
        };
        let held_out = beside_others(self.held_out.dot(&weights).view(), &self.training.trials);
        let session = beside_others(of_reference.view(), &self.space.reference);
        // A response that was learnt from a few chosen targets promises more than it keeps.
        let Response { targets, power, .. } = *self.response;
        let expected_slope = KEPT_DISTANCE * f64::from(power * targets / (targets + 4.0)).sqrt();
        let slope = Prior { mean: expected_slope, deviation: 0.2 + 0.35 * expected_slope };
        let calibrating = Calibrating {
            held_out: held_out.view(),
            classes: &self.training.classes[..held_out.nrows()],
            session: session.view(),
            weights: &[slope, OTHERS_WEIGHT][..session.ncols()],
            share_logit: self
                .others
                .map_or(Prior::OF_SHARE, |others| Prior { mean: others.base_logit, ..Prior::OF_SHARE }),
        };
        Blend { weights: weights * scale, calibration: calibrating.fit() }
    }

    /// At the posterior mean of `riemann`'s share. It is weak until it has seen some targets, and a few labels cannot move
    /// the share far; many can, as they should where the response varies in time and `riemann` is the better member.
    fn likeliest_blend(&self, targets: f64) -> Blend {
        let at_share = |share: f64| {
            let weight = |&member: &ModelName| if member == ModelName::Riemann { share } else { 1.0 - share };
            self.blend(self.members.iter().map(weight).collect())
        };
        let expected = RIEMANN_SHARE.mean * (targets + 1.0) / (targets + 10.0);
        let log_posterior = |&share: &f64| {
            at_share(share).calibration.log_likelihood - 0.5 * ((share - expected) / RIEMANN_SHARE.deviation).powi(2)
        };
        let shares = [0.0, 0.15, 0.3, 0.5, 0.7, 0.9];
        let chances = softmax(&shares.par_iter().map(log_posterior).collect::<Vec<_>>());
        at_share(shares.iter().zip(chances).map(|(share, chance)| share * chance).sum())
    }

    /// Takes from every score what the known targets beside the trial explain.
    fn explain_away(&mut self, Blend { weights, calibration }: &Blend) {
        let scores = self.all.dot(weights).to_vec();
        let mut classes = vec![None; scores.len()];
        self.training.answers().for_each(|(trial, class)| classes[self.space.row(trial)] = Some(class));
        // The distance between the classes' mean scores that this slope stands for.
        let (slope, share) = (calibration.weights[0], calibration.share);
        let distance = 2.0 * slope / (1.0 + (1.0 + 4.0 * share * (1.0 - share) * slope * slope).sqrt());
        let explained = self.space.overlaps.explained(&scores, &classes, distance, share);
        let explained = Array1::from(explained) / weights.sum().max(f64::MIN_POSITIVE);
        self.all -= &explained.view().insert_axis(Axis(1));
        for (mut row, &trial) in self.held_out.outer_iter_mut().zip(&self.training.trials) {
            row -= explained[self.space.row(trial)];
        }
    }

    fn opinion(&self, member: usize) -> Opinion {
        let confidence = if self.training.fewest() >= FEWEST_FOR_THRESHOLD {
            Confidence::fit(&self.held_out.column(member).to_vec(), &self.training.classes)
        } else {
            Confidence::OF_STANDARD_SCORES
        };
        let scores = self.space.rows.iter().map(|row| row.map(|row| self.all[[row, member]])).collect();
        Opinion { scores, confidence }
    }
}
