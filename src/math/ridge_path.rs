//! Solves `(G + ridge · I) x = b` for many ridges. `G` is brought to tridiagonal form once, which costs a
//! fraction of an eigendecomposition and leaves as little work for each ridge.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::{Mat, Par};
use ndarray::ArrayView2;

use super::vector::dot_f64;

#[derive(Debug)]
pub(crate) struct RidgePath {
    /// The tridiagonal matrix, and below it the Householder vectors that made it.
    reduced: Mat<f64>,
    householder: Mat<f64>,
    diagonal: Vec<f64>,
    /// Entry `i` joins rows `i - 1` and `i`; the first is zero.
    beside: Vec<f64>,
    /// `b` in the tridiagonal basis.
    right_side: Vec<f64>,
}

/// What the solution `x` for one ridge is like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RidgeSummary {
    /// `x · x`
    pub(crate) squared_norm: f64,
    /// `x · b`
    pub(crate) overlap: f64,
    /// The trace of `G (G + ridge · I)⁻¹`.
    pub(crate) degrees_of_freedom: f64,
}

impl RidgePath {
    /// `gram` is positive semi-definite and not empty.
    pub(crate) fn new(gram: ArrayView2<f32>, right_side: &[f32]) -> Self {
        let size = gram.nrows();
        let mut reduced = Mat::from_fn(size, size, |row, column| f64::from(gram[[column, row]]));
        let mut householder = Mat::zeros(1, size - 1);
        let mut scratch = MemBuffer::new(tridiag_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
        let stack = MemStack::new(&mut scratch);
        tridiag_in_place(reduced.as_mut(), householder.as_mut(), Par::Seq, stack, Default::default());

        let diagonal = (0..size).map(|at| reduced[(at, at)]).collect();
        let beside = (0..size).map(|at| if at == 0 { 0.0 } else { reduced[(at, at - 1)] }).collect();
        let mut path = Self { reduced, householder, diagonal, beside, right_side: Vec::new() };
        let mut turned: Vec<f64> = right_side.iter().copied().map(f64::from).collect();
        (0..size - 1).for_each(|step| path.reflect(step, &mut turned));
        path.right_side = turned;
        path
    }

    pub(crate) fn summary(&self, ridge: f64) -> RidgeSummary {
        let (solution, inverse_trace) = self.solve_reduced(ridge);
        RidgeSummary {
            squared_norm: dot_f64(&solution, &solution),
            overlap: dot_f64(&solution, &self.right_side),
            degrees_of_freedom: solution.len() as f64 - ridge * inverse_trace,
        }
    }

    pub(crate) fn solution(&self, ridge: f64) -> Vec<f32> {
        let (mut solution, _) = self.solve_reduced(ridge);
        (0..solution.len() - 1).rev().for_each(|step| self.reflect(step, &mut solution));
        solution.into_iter().map(|value| value as f32).collect()
    }

    /// Also gives the trace of the inverse, as the derivative of the log determinant by the ridge.
    fn solve_reduced(&self, ridge: f64) -> (Vec<f64>, f64) {
        let size = self.diagonal.len();
        let (mut solution, mut multipliers) = (vec![0.0; size], vec![0.0; size]);
        let (mut inverse_pivot, mut pivot_slope, mut carried, mut inverse_trace) = (0.0, 0.0, 0.0, 0.0);
        for at in 0..size {
            let multiplier = self.beside[at] * inverse_pivot;
            inverse_pivot = 1.0 / (self.diagonal[at] + ridge - multiplier * self.beside[at]);
            pivot_slope = 1.0 + multiplier * multiplier * pivot_slope;
            inverse_trace += pivot_slope * inverse_pivot;
            carried = self.right_side[at] - multiplier * carried;
            (solution[at], multipliers[at]) = (carried * inverse_pivot, multiplier);
        }
        for at in (1..size).rev() {
            solution[at - 1] -= multipliers[at] * solution[at];
        }
        (solution, inverse_trace)
    }

    fn reflect(&self, step: usize, vector: &mut [f64]) {
        let essential = &self.reduced.col_as_slice(step)[step + 2..];
        let factor = (vector[step + 1] + dot_f64(essential, &vector[step + 2..])) / self.householder[(0, step)];
        vector[step + 1] -= factor;
        vector[step + 2..].iter_mut().zip(essential).for_each(|(value, along)| *value -= factor * along);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, aview1};

    use super::*;
    use crate::math::{Eigen, gram};

    #[test]
    fn solves_full_and_deficient_systems() {
        for (rows, size) in [(5, 1), (5, 2), (30, 9), (4, 40), (0, 3)] {
            let data = Array2::from_shape_fn((rows, size), |(row, column)| ((row * 7 + column * column) as f32).sin());
            let matrix = gram(data.view());
            let right_side: Vec<f32> = (0..size).map(|at| (at as f32).cos()).collect();
            let path = RidgePath::new(matrix.view(), &right_side);

            let solution = ndarray::Array1::from(path.solution(0.5));
            let residual = matrix.dot(&solution) + 0.5 * &solution - aview1(&right_side);
            assert!(residual.iter().all(|error| error.abs() < 1e-4), "{residual}");
            let summary = path.summary(0.5);
            let freedom: f64 = Eigen::of(matrix.mapv(f64::from).view()).values.iter().map(|d| d / (d + 0.5)).sum();
            assert!((summary.degrees_of_freedom - freedom).abs() < 1e-9);
            assert!((summary.squared_norm - f64::from(solution.dot(&solution))).abs() < 1e-3);
        }
    }
}
