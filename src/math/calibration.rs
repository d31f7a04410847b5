//! From scores to the odds of a target.
//!
//! It is a logistic regression, which stays right when the trials were chosen by their scores. Its priors speak of each
//! score's weight and of the share of targets in the whole session, so it needs no labels to begin with.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

use super::algebra::Cholesky;
use super::{logit, sigmoid};
use crate::trial::Class;

const MOST_STEPS: usize = 40;
/// A ranking must neither vanish nor turn over when hard questions hide the scores' worth.
const LEAST_WEIGHT: f64 = 0.05;

/// A normal prior.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Prior {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

impl Prior {
    /// On the logit of the share of targets. Nine times in ten it is between 0.5% and 25%.
    pub(crate) const OF_SHARE: Self = Self { mean: -3.2, deviation: 1.3 };

    fn precision(self) -> f64 {
        self.deviation.powi(-2)
    }
}

/// Both matrices are `[trial, score]`.
pub(crate) struct Calibrating<'a> {
    /// The scores of the labelled trials, made without their own answers.
    pub(crate) held_out: ArrayView2<'a, f64>,
    pub(crate) classes: &'a [Class],
    /// The scores of a fair sample of the session, which is not empty.
    pub(crate) session: ArrayView2<'a, f64>,
    /// One for each score.
    pub(crate) weights: &'a [Prior],
    pub(crate) share_logit: Prior,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Calibration {
    pub(crate) weights: Vec<f64>,
    pub(crate) intercept: f64,
    /// Of the session, as these odds have it.
    pub(crate) share: f64,
    /// Of the answers.
    pub(crate) log_likelihood: f64,
}

impl Calibrating<'_> {
    /// The most probable weights and intercept, by Gauss-Newton steps.
    pub(crate) fn fit(&self) -> Calibration {
        let count = self.weights.len();
        let (held_out, session) = (with_ones(self.held_out), with_ones(self.session));
        let mut parameters: Array1<f64> =
            self.weights.iter().map(|prior| prior.mean).chain([self.share_logit.mean]).collect();
        for _ in 0..MOST_STEPS {
            let Some(step) = self.step(held_out.view(), session.view(), parameters.view()) else { break };
            let length = step.dot(&step).sqrt();
            // A full step can overshoot from far away.
            parameters.scaled_add(length.max(1.0).recip(), &step);
            parameters.slice_mut(s![..count]).mapv_inplace(|weight| weight.max(LEAST_WEIGHT));
            if length < 1e-4 {
                break;
            }
        }
        let chance = |(logit, class): (f64, &Class)| sigmoid(if class.is_target() { logit } else { -logit });
        let chances = held_out.dot(&parameters).into_iter().zip(self.classes).map(chance);
        Calibration {
            weights: parameters.slice(s![..count]).to_vec(),
            intercept: parameters[count],
            share: mean_chance(&session.dot(&parameters).mapv(sigmoid)),
            log_likelihood: chances.map(|chance| chance.max(f64::MIN_POSITIVE).ln()).sum(),
        }
    }

    fn step(
        &self,
        held_out: ArrayView2<f64>,
        session: ArrayView2<f64>,
        parameters: ArrayView1<f64>,
    ) -> Option<Array1<f64>> {
        let chances = held_out.dot(&parameters).mapv(sigmoid);
        let targets: Array1<f64> = self.classes.iter().map(|class| f64::from(u8::from(class.is_target()))).collect();
        let mut pull = (targets - &chances).dot(&held_out);
        let weighted = &held_out * &chances.mapv(|chance| chance * (1.0 - chance)).insert_axis(Axis(1));
        let size = parameters.len();
        let mut curvature =
            Array2::from_shape_fn((size, size), |(row, column)| weighted.column(row).dot(&held_out.column(column)));

        let chances = session.dot(&parameters).mapv(sigmoid);
        let share = mean_chance(&chances);
        let share_gradient = chances.mapv(|chance| chance * (1.0 - chance)).dot(&session)
            / (chances.len() as f64 * share * (1.0 - share));
        let precision = self.share_logit.precision();
        pull.scaled_add(precision * (self.share_logit.mean - logit(share)), &share_gradient);
        curvature += &(&share_gradient * &share_gradient.view().insert_axis(Axis(1)) * precision);

        for (at, prior) in self.weights.iter().enumerate() {
            pull[at] += prior.precision() * (prior.mean - parameters[at]);
            let is_held_at_floor = parameters[at] <= LEAST_WEIGHT && pull[at] < 0.0;
            curvature[[at, at]] += if is_held_at_floor { 1e12 } else { prior.precision() };
        }
        let mut step = pull.to_vec();
        Cholesky::of(curvature.view())?.solve_in_place(&mut step);
        step.iter().all(|value| value.is_finite()).then(|| step.into())
    }
}

fn with_ones(scores: ArrayView2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((scores.nrows(), scores.ncols() + 1), |at| scores.get(at).copied().unwrap_or(1.0))
}

/// Never quite 0 or 1.
fn mean_chance(chances: &Array1<f64>) -> f64 {
    chances.mean().unwrap_or(0.5).clamp(1e-9, 1.0 - 1e-9)
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    const WEIGHT: Prior = Prior { mean: 1.0, deviation: 0.6 };

    fn calibration(held_out: &Array2<f64>, classes: &[Class]) -> Calibration {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let session = Array2::from_shape_simple_fn((2000, 2), || rng.sample(StandardNormal));
        let (held_out, session) = (held_out.view(), session.view());
        Calibrating { held_out, classes, session, weights: &[WEIGHT; 2], share_logit: Prior::OF_SHARE }.fit()
    }

    #[test]
    fn it_recovers_planted_odds_from_trials_chosen_by_their_score_and_mutes_a_misleading_score() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for (intercept, share) in [(-3.0, 0.13), (-6.5, 0.009)] {
            let scores =
                Array2::from_shape_fn((20_000, 2), |(_, score)| rng.random_range(-1.0..1.0) + [2.5, 0.0][score]);
            let class = |row: ArrayView1<f64>| rng.random_bool(sigmoid(intercept + 2.0 * row[0] - 0.2 * row[1]));
            let classes: Vec<_> = scores.outer_iter().map(class).map(Class::from_is_target).collect();
            let found = calibration(&scores, &classes);
            assert!((found.intercept - intercept).abs() < 0.3 && (found.weights[0] - 2.0).abs() < 0.12, "{found:?}");
            assert!((found.share / share).ln().abs() < 0.25 && found.weights[1] == LEAST_WEIGHT, "{found:?}");
        }
    }

    #[test]
    fn with_no_answers_it_is_the_prior() {
        let found = calibration(&Array2::zeros((0, 2)), &[]);
        assert!(found.weights.iter().all(|weight| (weight - 1.0).abs() < 1e-3), "{found:?}");
        assert!((logit(found.share) - Prior::OF_SHARE.mean).abs() < 1e-3, "{found:?}");
    }
}
