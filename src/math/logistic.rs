//! Ridge logistic regression.
//!
//! It is solved by L-BFGS, preconditioned with the Hessian at the start. That takes one Gram matrix, where
//! Newton's method takes one in each step, and about as few steps when the classes overlap as they do in EEG.

use ndarray::{Array2, ArrayView2};

use super::algebra::{Cholesky, gram};
use super::vector::{centre_columns, dot, dot_f64, row_dots, weighted_row_sum};
use crate::trial::Class;

const MOST_STEPS: usize = 60;
/// Stop when the next step promises to lower the mean loss by less than this.
const TOLERANCE: f64 = 1e-8;

/// `weights · x + bias`
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Linear {
    pub(crate) weights: Vec<f32>,
    pub(crate) bias: f64,
}

impl Linear {
    pub(crate) fn score(&self, features: &[f32]) -> f64 {
        f64::from(dot(&self.weights, features)) + self.bias
    }

    pub(crate) fn scores(&self, rows: ArrayView2<f32>) -> Vec<f64> {
        row_dots(rows, &self.weights).into_iter().map(|score| f64::from(score) + self.bias).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weighting {
    /// Every row counts the same, so that the output is a probability.
    ByRow,
    /// Both classes count the same.
    ByClass,
}

pub(crate) fn sigmoid(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

pub(crate) fn logit(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}

/// From logarithms that are right up to a constant to probabilities.
pub(crate) fn softmax(logs: &[f64]) -> Vec<f64> {
    let peak = logs.iter().copied().fold(f64::MIN, f64::max);
    let odds: Vec<_> = logs.iter().map(|log| (log - peak).exp()).collect();
    let total: f64 = odds.iter().sum();
    odds.into_iter().map(|odds| odds / total).collect()
}

/// Minimises the summed log loss plus `ridge / 2` times the squared weights of the standardised columns of
/// `rows` (`[row, feature]`). Both classes must be present.
pub(crate) fn logistic_regression(
    mut rows: Array2<f32>,
    classes: &[Class],
    ridge: f64,
    weighting: Weighting,
) -> Linear {
    let means = centre_columns(&mut rows);
    let problem = Problem::new(rows, classes, ridge, weighting);
    let mut weights = problem.solve();
    let bias = weights.pop().unwrap_or_default();
    let offset: f64 = weights.iter().zip(means).map(|(weight, mean)| weight * f64::from(mean)).sum();
    Linear { weights: weights.into_iter().map(|weight| weight as f32).collect(), bias: bias - offset }
}

/// Its parameters are the weights followed by the bias.
struct Problem<'a> {
    centred: Array2<f32>,
    classes: &'a [Class],
    /// Of a non-target and of a target.
    row_weights: [f32; 2],
    /// The weighted share of targets.
    prior: f64,
    /// For each weight: the ridge times its column's variance, which is as good as standardising the column.
    penalties: Vec<f64>,
    start_hessian: Option<Cholesky>,
}

/// A step that was taken, and how it changed the gradient.
struct Memory {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
}

impl<'a> Problem<'a> {
    fn new(centred: Array2<f32>, classes: &'a [Class], ridge: f64, weighting: Weighting) -> Self {
        let count = classes.len() as f64;
        let share = classes.iter().filter(|class| class.is_target()).count() as f64 / count;
        let (row_weights, prior) = match weighting {
            Weighting::ByRow => ([1.0, 1.0], share),
            Weighting::ByClass => ([(0.5 / (1.0 - share)) as f32, (0.5 / share) as f32], 0.5),
        };
        let scatter = gram(centred.view());
        let penalty = |&squares: &f32| if squares > 0.0 { ridge * f64::from(squares) / count } else { 1.0 };
        let penalties: Vec<f64> = scatter.diag().iter().map(penalty).collect();
        let mut hessian = scatter.mapv(|value| prior * (1.0 - prior) * f64::from(value));
        hessian.diag_mut().iter_mut().zip(&penalties).for_each(|(value, penalty)| *value += penalty);
        Self { start_hessian: Cholesky::of(hessian.view()), centred, classes, row_weights, prior, penalties }
    }

    fn solve(&self) -> Vec<f64> {
        let mut parameters = vec![0.0; self.penalties.len()];
        parameters.push((self.prior / (1.0 - self.prior)).ln());
        let mut gradient = self.gradient(&parameters);
        let mut memories = Vec::new();
        for _ in 0..MOST_STEPS {
            let uphill = self.uphill(&gradient, &memories);
            let descent = dot_f64(&uphill, &gradient);
            if descent.is_nan() || descent < 2.0 * TOLERANCE * self.classes.len() as f64 {
                break;
            }
            // The loss is convex, so its slope along the line tells an overshoot, and no logarithm is needed.
            let mut length = 1.0;
            let (next, next_gradient) = loop {
                let next = moved(&parameters, -length, &uphill);
                let next_gradient = self.gradient(&next);
                let ascent = -dot_f64(&uphill, &next_gradient);
                if ascent <= 0.5 * descent || length < 1e-6 {
                    break (next, next_gradient);
                }
                length *= (descent / (descent + ascent)).max(0.1);
            };
            let (step, change) = (moved(&next, -1.0, &parameters), moved(&next_gradient, -1.0, &gradient));
            let curvature = dot_f64(&step, &change);
            if curvature > 0.0 {
                memories.push(Memory { step, change, curvature });
            }
            (parameters, gradient) = (next, next_gradient);
        }
        parameters
    }

    fn gradient(&self, parameters: &[f64]) -> Vec<f64> {
        let mut weights: Vec<f32> = parameters.iter().map(|&value| value as f32).collect();
        let bias = weights.pop().unwrap_or_default();
        let mut errors = row_dots(self.centred.view(), &weights);
        for (error, class) in errors.iter_mut().zip(self.classes) {
            let target = u8::from(class.is_target());
            let probability = 1.0 / (1.0 + (-*error - bias).exp());
            *error = self.row_weights[usize::from(target)] * (probability - f32::from(target));
        }
        let pulls = weighted_row_sum(self.centred.view(), &errors);
        let by_weight = (0..pulls.len()).map(|at| f64::from(pulls[at]) + self.penalties[at] * parameters[at]);
        by_weight.chain([errors.iter().copied().map(f64::from).sum()]).collect()
    }

    /// The estimate of the inverse Hessian, applied to the gradient (Nocedal's two loops).
    fn uphill(&self, gradient: &[f64], memories: &[Memory]) -> Vec<f64> {
        let mut direction = gradient.to_vec();
        let mut shares = Vec::with_capacity(memories.len());
        for memory in memories.iter().rev() {
            let share = dot_f64(&memory.step, &direction) / memory.curvature;
            direction = moved(&direction, -share, &memory.change);
            shares.push(share);
        }
        self.precondition(&mut direction);
        if let Some(latest) = memories.last() {
            // The loss flattens as the classes part, and the starting Hessian must follow.
            let mut expected = latest.change.clone();
            self.precondition(&mut expected);
            let scale = latest.curvature / dot_f64(&expected, &latest.change);
            direction.iter_mut().for_each(|value| *value *= scale);
        }
        for (memory, share) in memories.iter().zip(shares.iter().rev()) {
            let correction = share - dot_f64(&memory.change, &direction) / memory.curvature;
            direction = moved(&direction, correction, &memory.step);
        }
        direction
    }

    fn precondition(&self, vector: &mut [f64]) {
        let (weights, bias) = vector.split_at_mut(self.penalties.len());
        bias[0] /= self.prior * (1.0 - self.prior) * self.classes.len() as f64;
        match &self.start_hessian {
            Some(hessian) => hessian.solve_in_place(weights),
            None => weights.iter_mut().zip(&self.penalties).for_each(|(value, penalty)| *value /= penalty),
        }
    }
}

fn moved(from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + length * direction).collect()
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn agrees_with_scikit_learn() {
        let rows = Array2::from_shape_fn((40, 3), |(row, column)| {
            (1.0 + 9.0 * column as f32) * ((row * (column + 2)) as f32).sin() + column as f32
        });
        let classes: Vec<_> = (0..40).map(|row| Class::from_is_target(rows[[row, 0]] > 0.7 || row % 9 == 0)).collect();
        // LogisticRegression(C=0.5) after StandardScaler, with and without class_weight="balanced".
        for (weighting, expected) in [
            (Weighting::ByRow, [-0.5392, 0.7671, -1.623, -0.9389]),
            (Weighting::ByClass, [-0.1519, 1.0992, -1.1864, -0.5421]),
        ] {
            let scores = logistic_regression(rows.clone(), &classes, 2.0, weighting).scores(rows.view());
            assert!(scores.iter().zip(expected).all(|(score, expected)| (score - expected).abs() < 2e-3), "{scores:?}");
        }
    }

    #[test]
    fn survives_separation_and_constant_columns() {
        let rows = array![[1.0, 5.0, 1.0], [2.0, 5.0, 2.0], [8.0, 5.0, 8.0], [9.0, 5.0, 9.0]];
        let classes = [false, false, true, true].map(Class::from_is_target);
        let scores = logistic_regression(rows.clone(), &classes, 0.01, Weighting::ByRow).scores(rows.view());
        assert!(scores.is_sorted() && scores[1] < -2.0 && scores[2] > 2.0 && scores[3] < 20.0, "{scores:?}");
    }
}
