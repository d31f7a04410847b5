//! Loops over vectors. Sums run in fixed lanes, so that they are vectorised and still give the same bits on
//! whichever instruction set is found at run time.

use ndarray::{Array2, ArrayView2};
use pulp::{Arch, Simd, WithSimd};

use crate::math::STANDARD_LAYOUT;

const LANES: usize = 16;

/// Writes the dot product of `vector` with each of the `rows`, which lie back to back.
struct Dots<'a> {
    rows: &'a [f32],
    vector: &'a [f32],
    dots: &'a mut [f32],
}

impl WithSimd for Dots<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (vector, vector_rest) = self.vector.as_chunks::<LANES>();
        for (dot, row) in self.dots.iter_mut().zip(self.rows.chunks_exact(self.vector.len().max(1))) {
            let (row, row_rest) = row.as_chunks::<LANES>();
            let mut sums = [0.0; LANES];
            for (left, right) in row.iter().zip(vector) {
                let (left, right) = (S::as_simd_f32s(left).0, S::as_simd_f32s(right).0);
                let sums = S::as_mut_simd_f32s(&mut sums).0;
                for at in 0..sums.len() {
                    sums[at] = simd.add_f32s(sums[at], simd.mul_f32s(left[at], right[at]));
                }
            }
            let quarter = |at: usize| (sums[at] + sums[at + 8]) + (sums[at + 4] + sums[at + 12]);
            let rest: f32 = row_rest.iter().zip(vector_rest).map(|(left, right)| left * right).sum();
            *dot = (quarter(0) + quarter(2)) + (quarter(1) + quarter(3)) + rest;
        }
    }
}

pub(crate) fn dot(left: &[f32], right: &[f32]) -> f32 {
    let mut dots = [0.0];
    Arch::new().dispatch(Dots { rows: left, vector: right, dots: &mut dots });
    dots[0]
}

pub(super) fn dot_f64(left: &[f64], right: &[f64]) -> f64 {
    ndarray::aview1(left).dot(&ndarray::aview1(right))
}

/// `total += factor · values`
#[inline(always)]
pub(crate) fn add_scaled(total: &mut [f32], factor: f32, values: &[f32]) {
    total.iter_mut().zip(values).for_each(|(total, value)| *total += factor * value);
}

/// `rows · vector`
pub(crate) fn row_dots(rows: ArrayView2<f32>, vector: &[f32]) -> Vec<f32> {
    let mut dots = vec![0.0; rows.nrows()];
    let rows = rows.as_standard_layout();
    Arch::new().dispatch(Dots { rows: rows.as_slice().expect(STANDARD_LAYOUT), vector, dots: &mut dots });
    dots
}

struct RowSum<'a> {
    rows: &'a [f32],
    weights: &'a [f32],
    total: &'a mut [f32],
}

impl WithSimd for RowSum<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (&weight, row) in self.weights.iter().zip(self.rows.chunks_exact(self.total.len().max(1))) {
            let ((total, total_rest), (row, row_rest)) = (S::as_mut_simd_f32s(self.total), S::as_simd_f32s(row));
            for (total, &values) in total.iter_mut().zip(row) {
                *total = simd.add_f32s(*total, simd.mul_f32s(simd.splat_f32s(weight), values));
            }
            add_scaled(total_rest, weight, row_rest);
        }
    }
}

/// `rowsᵀ · weights`
pub(crate) fn weighted_row_sum(rows: ArrayView2<f32>, weights: &[f32]) -> Vec<f32> {
    let mut total = vec![0.0; rows.ncols()];
    let rows = rows.as_standard_layout();
    Arch::new().dispatch(RowSum { rows: rows.as_slice().expect(STANDARD_LAYOUT), weights, total: &mut total });
    total
}

/// Subtracts each column's mean, and returns the means.
pub(crate) fn centre_columns(rows: &mut Array2<f32>) -> Vec<f32> {
    let means = weighted_row_sum(rows.view(), &vec![1.0 / rows.nrows() as f32; rows.nrows()]);
    *rows -= &ndarray::aview1(&means);
    means
}
