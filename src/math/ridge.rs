//! Ridge regression for many small fits in a row.

use super::Points;

/// Least squares with `penalty · |weights|²` added and a free intercept, as scikit-learn's `Ridge`. It keeps its
/// working memory from one fit to the next.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ridge {
    penalty: f64,
    weights: Vec<f64>,
    intercept: f64,
    means: Vec<f64>,
    /// `[example, feature]`
    centred: Vec<f64>,
    residuals: Vec<f64>,
    /// Square; only its lower triangle is used.
    system: Vec<f64>,
}

impl Ridge {
    /// `penalty` is above zero.
    pub(crate) fn new(penalty: f64) -> Self {
        Self { penalty, ..Self::default() }
    }

    /// Each example is one of `points` and its value. There is at least one, and they may repeat.
    pub(crate) fn fit(&mut self, points: &Points, examples: &[(usize, f64)]) {
        let (count, width) = (examples.len(), points.dimensions().max(1));
        self.centred.clear();
        examples.iter().for_each(|&(at, _)| self.centred.extend(points.point(at)));
        zero(&mut self.means, width);
        self.centred.chunks_exact(width).for_each(|row| add(&mut self.means, 1.0 / count as f64, row));
        self.centred.chunks_exact_mut(width).for_each(|row| add(row, -1.0, &self.means));
        // Counted from the first value, so that equal values leave no rounding error to be fitted.
        let origin = examples[0].1;
        let level = origin + examples.iter().map(|(_, value)| value - origin).sum::<f64>() / count as f64;
        self.residuals.clear();
        self.residuals.extend(examples.iter().map(|(_, value)| value - level));

        let (rows, size) = (self.centred.chunks_exact(width), count.min(width));
        zero(&mut self.system, size * size);
        let is_dual = count <= width;
        if is_dual {
            for (at, (line, row)) in self.system.chunks_exact_mut(size).zip(rows.clone()).enumerate() {
                line[..=at].iter_mut().zip(rows.clone()).for_each(|(entry, other)| *entry = inner(row, other));
            }
            solve(&mut self.system, self.penalty, &mut self.residuals);
        }
        zero(&mut self.weights, width);
        rows.clone().zip(&self.residuals).for_each(|(row, &residual)| add(&mut self.weights, residual, row));
        if !is_dual {
            for row in rows {
                for (at, line) in self.system.chunks_exact_mut(size).enumerate() {
                    add(&mut line[..=at], row[at], row);
                }
            }
            solve(&mut self.system, self.penalty, &mut self.weights);
        }
        self.intercept = level - inner(&self.weights, &self.means);
    }

    /// Fills `predictions` with one for each of `points`.
    pub(crate) fn predict(&self, points: &Points, predictions: &mut Vec<f64>) {
        points.project(&self.weights, self.intercept, predictions);
    }
}

fn zero(values: &mut Vec<f64>, count: usize) {
    values.clear();
    values.resize(count, 0.0);
}

fn add(total: &mut [f64], factor: f64, values: &[f64]) {
    total.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
}

fn inner(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Turns `vector` into `(gram + penalty · I)⁻¹ · vector`, and `gram` into the Cholesky factor.
fn solve(gram: &mut [f64], penalty: f64, vector: &mut [f64]) {
    let size = vector.len();
    for at in 0..size {
        let (above, line) = gram.split_at_mut(at * size);
        for (column, earlier) in above.chunks_exact(size).enumerate() {
            line[column] = (line[column] - inner(&line[..column], earlier)) / earlier[column];
        }
        // Exact arithmetic never takes a pivot below the penalty.
        line[at] = (line[at] + penalty - inner(&line[..at], line)).max(penalty).sqrt();
        vector[at] = (vector[at] - inner(&line[..at], vector)) / line[at];
    }
    for (at, line) in gram.chunks_exact(size).enumerate().rev() {
        let known = vector[at] / line[at];
        vector[at] = known;
        add(&mut vector[..at], -known, line);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_scikit_learn_on_tall_wide_and_repeated_examples() {
        let points =
            Points::from_fn(8, 4, |row, column| ((row * row + 3 * column * row + 5 * column) % 11) as f64 / 10.0);
        let values = [3.0, -1.0, 4.0, 1.5, 5.0, -9.0, 2.0, 6.0];
        // `Ridge(alpha=0.01)` fitted to these rows, and its predictions for the first point and the last.
        let cases: [(&[usize], [f64; 2]); 5] = [
            (&[0, 1, 2, 3, 4, 5, 6], [-1.5163156112, 1.6027083363]),
            (&[1, 4, 6], [0.8447107869, -0.1745700886]),
            (&[2, 2, 5, 0, 2, 5], [2.79085884, 8.2819899348]),
            (&[3, 3, 7, 1], [-6.5691393839, 5.7474789336]),
            (&[5], [-9.0, -9.0]),
        ];
        let (mut ridge, mut predictions) = (Ridge::new(0.01), Vec::new());
        for (rows, [first, last]) in cases {
            ridge.fit(&points, &rows.iter().map(|&row| (row, values[row])).collect::<Vec<_>>());
            ridge.predict(&points, &mut predictions);
            assert!((predictions[0] - first).abs() + (predictions[7] - last).abs() < 1e-9, "{rows:?}: {predictions:?}");
        }
    }
}
