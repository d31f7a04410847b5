//! Loops over vectors. Sums run in fixed lanes, so that they are vectorised and still give the same bits on
//! whichever instruction set is found at run time.

use ndarray::{Array2, ArrayView2};

const LANES: usize = 16;

#[inline(always)]
fn dot_inline(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    let half: [f32; 8] = std::array::from_fn(|lane| sums[lane] + sums[lane + 8]);
    let quarter: [f32; 4] = std::array::from_fn(|lane| half[lane] + half[lane + 4]);
    let rest: f32 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]) + rest
}

pub(crate) fn dot(left: &[f32], right: &[f32]) -> f32 {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || dot_inline(left, right),
    )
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
pub(super) fn row_dots(rows: ArrayView2<f32>, vector: &[f32]) -> Vec<f32> {
    let mut dots = vec![0.0; rows.nrows()];
    let rows = rows.as_standard_layout();
    let rows = rows.as_slice().unwrap_or_default().chunks_exact(vector.len().max(1));
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (dot, row) in dots.iter_mut().zip(rows) {
                *dot = dot_inline(row, vector);
            }
        },
    );
    dots
}

/// `rowsᵀ · weights`
pub(crate) fn weighted_row_sum(rows: ArrayView2<f32>, weights: &[f32]) -> Vec<f32> {
    let mut total = vec![0.0; rows.ncols()];
    let rows = rows.as_standard_layout();
    let rows = rows.as_slice().unwrap_or_default().chunks_exact(total.len().max(1));
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (&weight, row) in weights.iter().zip(rows) {
                add_scaled(&mut total, weight, row);
            }
        },
    );
    total
}

/// Subtracts each column's mean, and returns the means.
pub(crate) fn centre_columns(rows: &mut Array2<f32>) -> Vec<f32> {
    let means = weighted_row_sum(rows.view(), &vec![1.0 / rows.nrows() as f32; rows.nrows()]);
    *rows -= &ndarray::aview1(&means);
    means
}
