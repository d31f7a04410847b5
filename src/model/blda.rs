//! Bayesian linear discriminant analysis: a ridge regression on the classes whose ridge maximises the evidence.

use ndarray::Array2;

use crate::math::{Linear, RidgePath, centre_columns, dot, gram, weighted_row_sum};
use crate::trial::Class;

const MOST_UPDATES: usize = 500;
const SETTLED: f64 = 1e-4;
/// The ridge's limits, as multiples of the Gram matrix's mean diagonal. The lower stays clear of its rounding error.
const RIDGE_LIMITS: (f64, f64) = (1e-4, 1e6);

/// `rows` is `[trial, feature]`. Both classes must be present.
pub(super) fn blda(mut rows: Array2<f32>, classes: &[Class]) -> Linear {
    let count = classes.len() as f32;
    let targets = classes.iter().filter(|class| class.is_target()).count() as f32;
    let goal = |class: &Class| if class.is_target() { count / targets } else { -count / (count - targets) };
    let goals: Vec<f32> = classes.iter().map(goal).collect();
    let means = centre_columns(&mut rows);

    // With fewer trials than features, the weights are sought as a sum of the trials.
    let by_trial = rows.nrows() < rows.ncols();
    let (matrix, right_side) = if by_trial {
        (gram(rows.t()), goals.clone())
    } else {
        (gram(rows.view()), weighted_row_sum(rows.view(), &goals))
    };
    let scale = f64::from(matrix.diag().mean().unwrap_or_default());
    if scale <= 0.0 {
        return Linear { weights: vec![0.0; rows.ncols()], bias: 0.0 };
    }
    let path = RidgePath::new(matrix.view(), &right_side);
    let goal_squares = f64::from(dot(&goals, &goals));

    // The ridge is alpha over beta, the precisions of the weights and of the noise; only their ratio matters.
    let mut ridge = scale;
    for _ in 0..MOST_UPDATES {
        let summary = path.summary(ridge);
        let shrunk = ridge * summary.squared_norm;
        let (weight_squares, error_squares) = if by_trial {
            (summary.overlap - shrunk, ridge * shrunk)
        } else {
            (summary.squared_norm, goal_squares - summary.overlap - shrunk)
        };
        let alpha = summary.degrees_of_freedom / weight_squares;
        let beta = (f64::from(count) - 1.0 - summary.degrees_of_freedom) / error_squares;
        let next = (alpha / beta).clamp(RIDGE_LIMITS.0 * scale, RIDGE_LIMITS.1 * scale);
        if next.is_nan() || (next - ridge).abs() <= SETTLED * ridge {
            break;
        }
        ridge = next;
    }
    let solution = path.solution(ridge);
    let weights = if by_trial { weighted_row_sum(rows.view(), &solution) } else { solution };
    Linear { bias: -f64::from(dot(&weights, &means)), weights }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are from the textbook updates of alpha and beta on a full eigendecomposition, in NumPy.
    #[test]
    fn matches_the_evidence_maximum_with_more_and_fewer_trials_than_features() {
        for (features, expected) in [(6, [1.2276, -1.8071, -1.2561, -0.203]), (40, [0.9631, -1.4063, -0.1524, 0.9227])]
        {
            let classes: Vec<_> = (0..30).map(|trial| Class::from_is_target(trial % 3 == 0)).collect();
            let rows = Array2::from_shape_fn((30, features), |(trial, feature)| {
                let noise = (((trial + 1) * (trial + 2) * (feature + 3)) as f64).sin() as f32;
                noise + if trial % 3 == 0 && feature < 3 { 0.8 } else { 0.0 }
            });
            let scores = blda(rows.clone(), &classes).scores(rows.view());
            assert!(scores.iter().zip(expected).all(|(score, expected)| (score - expected).abs() < 5e-3), "{scores:?}");
        }
    }
}
