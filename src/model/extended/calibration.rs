//! From a standardised score to the odds of a target.
//!
//! It is a logistic regression, which stays right when the trials were chosen by their scores. Its priors say that
//! targets are rare and that the score tells something, so it needs no labels to begin with.

use crate::math::{mean, sigmoid, standard_deviation};
use crate::trial::Class;

/// Each as a mean and a standard deviation.
const INTERCEPT_PRIOR: (f64, f64) = (-2.2, 1.0);
pub(super) const SLOPE_PRIOR: (f64, f64) = (0.9, 0.7);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Line {
    pub(super) intercept: f64,
    pub(super) slope: f64,
}

impl Line {
    /// Subtracts the mean of `scores` and divides by their standard deviation, or gives zero if they have none.
    pub(super) fn standardising(scores: &[f64]) -> Self {
        let slope = standard_deviation(scores).filter(|spread| spread.is_normal()).map_or(0.0, f64::recip);
        Self { intercept: -slope * mean(scores).unwrap_or_default(), slope }
    }

    /// The most probable logit, given scores that were made without their own answers.
    pub(super) fn calibrating(scored: &[(f64, Class)]) -> Self {
        let mut line = Self { intercept: INTERCEPT_PRIOR.0, slope: SLOPE_PRIOR.0 };
        let (intercept_precision, slope_precision) = (INTERCEPT_PRIOR.1.powi(-2), SLOPE_PRIOR.1.powi(-2));
        for _ in 0..50 {
            let mut pull = [
                intercept_precision * (INTERCEPT_PRIOR.0 - line.intercept),
                slope_precision * (SLOPE_PRIOR.0 - line.slope),
            ];
            let [mut level, mut mixed, mut steep] = [intercept_precision, 0.0, slope_precision];
            for &(score, class) in scored {
                let probability = sigmoid(line.at(score));
                let (miss, weight) =
                    (f64::from(u8::from(class.is_target())) - probability, probability * (1.0 - probability));
                pull = [pull[0] + miss, pull[1] + miss * score];
                [level, mixed, steep] = [level + weight, mixed + weight * score, steep + weight * score * score];
            }
            let determinant = level * steep - mixed * mixed;
            let step =
                [(steep * pull[0] - mixed * pull[1]) / determinant, (level * pull[1] - mixed * pull[0]) / determinant];
            let length = step[0].hypot(step[1]);
            // Newton's full step can overshoot from far away.
            line.intercept += step[0] / length.max(1.0);
            line.slope += step[1] / length.max(1.0);
            if length < 1e-7 {
                break;
            }
        }
        line
    }

    pub(super) fn log_likelihood(self, scored: &[(f64, Class)]) -> f64 {
        let chance =
            |&(score, class): &(f64, Class)| sigmoid(if class.is_target() { self.at(score) } else { -self.at(score) });
        scored.iter().map(|scored| chance(scored).max(f64::MIN_POSITIVE).ln()).sum()
    }

    pub(super) fn at(self, score: f64) -> f64 {
        self.intercept + self.slope * score
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_recovers_a_planted_line_from_trials_chosen_by_their_score() {
        let (planted, mut rng) = (Line { intercept: -3.0, slope: 2.0 }, ChaCha8Rng::seed_from_u64(1));
        let mut draw = |_| {
            let score = rng.random_range(0.5..2.5);
            (score, Class::from_is_target(rng.random_bool(sigmoid(planted.at(score)))))
        };
        let line = Line::calibrating(&(0..20_000).map(&mut draw).collect::<Vec<_>>());
        assert!((line.intercept + 3.0).abs() < 0.15 && (line.slope - 2.0).abs() < 0.1, "{line:?}");
    }
}
