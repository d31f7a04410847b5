//! Matrix products and factorisations. faer's generics stop here, so that they are compiled once, and each runs
//! on one thread. Work is shared out in pieces of a fixed size, which keeps results independent of the thread count.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2, s};
use rayon::prelude::*;

use crate::math::STANDARD_LAYOUT;

/// The rows or columns in one thread's share of a large problem.
const BLOCK: usize = 256;

/// A direction with less than this share of the largest variance is rounding error in `f32` samples.
const NULL_VARIANCE_SHARE: f64 = 1e-8;

/// A matrix laid out as faer can read it, copied only if it is neither row-major nor column-major.
struct Dense<'a>(CowArray<'a, f32, Ix2>);

impl<'a> Dense<'a> {
    fn new(view: ArrayView2<'a, f32>) -> Self {
        let contiguous = view.is_standard_layout() || view.t().is_standard_layout();
        Self(if contiguous { view.into() } else { view.as_standard_layout().into_owned().into() })
    }

    fn matrix(&self) -> MatRef<'_, f32> {
        let (rows, columns) = self.0.dim();
        let values = self.0.as_slice().or_else(|| self.0.t().to_slice()).expect("`new` made it contiguous");
        if self.0.is_standard_layout() {
            MatRef::from_row_major_slice(values, rows, columns)
        } else {
            MatRef::from_column_major_slice(values, rows, columns)
        }
    }
}

fn writable(matrix: &mut Array2<f32>) -> MatMut<'_, f32> {
    let (rows, columns) = matrix.dim();
    MatMut::from_row_major_slice_mut(matrix.as_slice_mut().expect(STANDARD_LAYOUT), rows, columns)
}

/// `left · right`, in standard layout.
pub(crate) fn product(left: ArrayView2<f32>, right: ArrayView2<f32>) -> Array2<f32> {
    let mut result = Array2::zeros((left.nrows(), right.ncols()));
    let (left, right) = (Dense::new(left), Dense::new(right));
    matmul(writable(&mut result), Accum::Replace, left.matrix(), right.matrix(), 1.0, Par::Seq);
    result
}

/// `rowsᵀ · rows`
pub(crate) fn gram(rows: ArrayView2<f32>) -> Array2<f32> {
    use BlockStructure::{Rectangular, TriangularLower};
    let size = rows.ncols();
    let mut result = Array2::zeros((size, size));
    let rows = Dense::new(rows);
    let (left, right) = (rows.matrix().transpose(), rows.matrix());
    let lower = writable(&mut result).transpose_mut();
    triangular::matmul(lower, TriangularLower, Accum::Replace, left, Rectangular, right, Rectangular, 1.0, Par::Seq);
    for row in 1..size {
        for column in 0..row {
            result[[row, column]] = result[[column, row]];
        }
    }
    result
}

/// Adds `rowsᵀ · rows` to `total` in double precision, which telling a null direction from a weak one needs.
pub(crate) fn add_gram(total: &mut Array2<f64>, rows: ArrayView2<f32>) {
    let size = rows.ncols();
    let columns = Mat::from_fn(size, rows.nrows(), |column, row| f64::from(rows[[row, column]]));
    let total = MatMut::from_column_major_slice_mut(total.as_slice_mut().expect(STANDARD_LAYOUT), size, size);
    matmul(total, Accum::Add, columns.as_ref(), columns.transpose(), 1.0, Par::Seq);
}

/// The eigendecomposition of a symmetric matrix, largest first.
#[derive(Clone, Debug)]
pub(crate) struct Eigen {
    pub(crate) values: Vec<f64>,
    /// One in each column.
    pub(crate) vectors: Array2<f64>,
}

impl Eigen {
    /// A matrix that cannot be decomposed, because it is not finite, counts as zero.
    pub(crate) fn of(symmetric: ArrayView2<f64>) -> Self {
        let size = symmetric.nrows();
        let matrix = Mat::from_fn(size, size, |row, column| symmetric[[row, column]]);
        let solvable = size > 0 && symmetric.iter().all(|value| value.is_finite());
        let Some(Ok(eigen)) = solvable.then(|| matrix.self_adjoint_eigen(Side::Lower)) else {
            return Self { values: vec![0.0; size], vectors: Array2::eye(size) };
        };
        Self {
            values: (0..size).rev().map(|at| eigen.S()[at]).collect(),
            vectors: Array2::from_shape_fn((size, size), |(row, column)| eigen.U()[(row, size - 1 - column)]),
        }
    }
}

/// `[variable, component]`: turns data with this covariance into uncorrelated components of unit variance, one
/// for each direction that is not null.
pub(crate) fn whitener(covariance: ArrayView2<f64>) -> Array2<f32> {
    let Eigen { values, vectors } = Eigen::of(covariance);
    let floor = values.first().map_or(0.0, |largest| largest.max(0.0) * NULL_VARIANCE_SHARE);
    let rank = values.iter().take_while(|&&value| value > floor).count();
    let kept = vectors.slice(s![.., ..rank]);
    Array2::from_shape_fn(kept.dim(), |(row, column)| (kept[[row, column]] / values[column].sqrt()) as f32)
}

/// `matrix⁻¹ · right`, in standard layout. `None` unless `matrix` is positive definite.
pub(crate) fn solve_positive(matrix: ArrayView2<f32>, right: ArrayView2<f32>) -> Option<Array2<f32>> {
    let widened =
        |view: ArrayView2<f32>| Mat::from_fn(view.nrows(), view.ncols(), |row, column| f64::from(view[[row, column]]));
    let factor = widened(matrix.t()).llt(Side::Lower).ok()?;
    let mut result = Array2::zeros(right.dim());
    let blocks =
        result.axis_chunks_iter_mut(Axis(1), BLOCK).into_par_iter().zip(right.axis_chunks_iter(Axis(1), BLOCK));
    blocks.for_each(|(mut result, right)| {
        let mut solution = widened(right);
        factor.solve_in_place(solution.as_mut());
        result.indexed_iter_mut().for_each(|(at, value)| *value = solution[at] as f32);
    });
    Some(result)
}

/// [`product`] for a tall `left`, on all threads.
pub(crate) fn tall_product(left: ArrayView2<f32>, right: ArrayView2<f32>) -> Array2<f32> {
    let mut result = Array2::zeros((left.nrows(), right.ncols()));
    let blocks = result.axis_chunks_iter_mut(Axis(0), BLOCK).into_par_iter().zip(left.axis_chunks_iter(Axis(0), BLOCK));
    blocks.for_each(|(mut result, left)| result.assign(&product(left, right)));
    result
}

/// `L` of a positive definite `L · Lᵀ`.
#[derive(Debug)]
pub(super) struct Cholesky(Mat<f64>);

impl Cholesky {
    pub(super) fn of(matrix: ArrayView2<f64>) -> Option<Self> {
        let matrix = Mat::from_fn(matrix.nrows(), matrix.ncols(), |row, column| matrix[[column, row]]);
        Some(Self(matrix.llt(Side::Lower).ok()?.L().to_owned()))
    }

    pub(super) fn solve_in_place(&self, vector: &mut [f64]) {
        for at in 0..vector.len() {
            let column = &self.0.col_as_slice(at)[at..];
            vector[at] /= column[0];
            let known = vector[at];
            vector[at + 1..].iter_mut().zip(&column[1..]).for_each(|(value, factor)| *value -= known * factor);
        }
        for at in (0..vector.len()).rev() {
            let column = &self.0.col_as_slice(at)[at..];
            vector[at] = (vector[at] - super::vector::dot_f64(&vector[at + 1..], &column[1..])) / column[0];
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn products_read_any_layout() {
        let matrix = Array2::from_shape_fn((7, 6), |(row, column)| (row * row + 3 * column) as f32 - 9.0);
        for view in [matrix.view(), matrix.t(), matrix.slice(s![..;2, 1..]), matrix.slice(s![..;-1, ..])] {
            assert_eq!(product(view, view.t()), view.dot(&view.t()));
            assert_eq!(gram(view), view.t().dot(&view));
        }
        assert_eq!(gram(Array2::zeros((0, 2)).view()), Array2::<f32>::zeros((2, 2)));
    }

    #[test]
    fn whitening_leaves_out_null_directions() {
        let rows = array![[1.0_f32, 2.0, 3.0], [0.0, 1.0, 1.0], [4.0, -1.0, 3.0], [2.0, 2.0, 4.0]];
        let mut covariance = Array2::zeros((3, 3));
        add_gram(&mut covariance, rows.view());
        let white = product(rows.view(), whitener(covariance.view()).view());
        assert!((gram(white.view()) - Array2::<f32>::eye(2)).iter().all(|error| error.abs() < 1e-5));
        assert_eq!(whitener(Array2::from_elem((2, 2), f64::NAN).view()).ncols(), 0);
    }
}
