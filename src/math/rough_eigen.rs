//! The eigendecomposition of a large symmetric matrix, in single precision and with its last step on all threads.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors, tridiag};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflection_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::{Conj, Mat, MatMut, Par};
use ndarray::{Array2, ArrayView2, ShapeBuilder};
use rayon::prelude::*;

/// The vectors in one thread's share.
const BLOCK: usize = 256;

/// The values, largest first, and a vector in each column. `None` if the matrix cannot be decomposed.
pub(crate) fn rough_eigen(symmetric: ArrayView2<f32>) -> Option<(Vec<f32>, Array2<f32>)> {
    let size = symmetric.nrows();
    if size == 0 || !symmetric.iter().all(|value| value.is_finite()) {
        return None;
    }
    // faer puts the least first, so it is given the negative.
    let mut reduced = Mat::from_fn(size, size, |row, column| -symmetric[[column, row]]);
    let mut factors = Mat::zeros(recommended_block_size::<f32>(size, size), size - 1);
    let needed = evd::self_adjoint_evd_scratch::<f32>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(needed);
    let stack = MemStack::new(&mut scratch);
    tridiag::tridiag_in_place(reduced.as_mut(), factors.as_mut(), Par::Seq, stack, Default::default());

    let reflections = reduced.submatrix(1, 0, size - 1, size - 1);
    let (mut values, mut vectors) = (Diag::zeros(size), vec![0.0; size * size]);
    let columns = Some(MatMut::from_column_major_slice_mut(&mut vectors, size, size));
    let (diagonal, beside) = (reduced.diagonal(), reflections.diagonal());
    evd::tridiagonal_self_adjoint_evd(diagonal, beside, values.as_mut(), columns, Par::Seq, stack, Default::default())
        .ok()?;

    vectors.par_chunks_mut(BLOCK * size).for_each(|block| {
        let count = block.len() / size;
        let block = MatMut::from_column_major_slice_mut(block, size, count).subrows_mut(1, size - 1);
        let mut scratch = MemBuffer::new(reflection_scratch::<f32>(size - 1, factors.nrows(), count));
        reflect(reflections, factors.as_ref(), Conj::No, block, Par::Seq, MemStack::new(&mut scratch));
    });
    Some(((0..size).map(|at| -values[at]).collect(), Array2::from_shape_vec((size, size).f(), vectors).ok()?))
}

#[cfg(test)]
mod tests {
    use ndarray::aview1;

    use super::*;
    use crate::math::{gram, product};

    #[test]
    fn orthogonal_vectors_and_falling_values_rebuild_the_matrix() {
        for size in [1, 2, 7, BLOCK + 9] {
            let rows = Array2::from_shape_fn((size + 3, size), |(row, at)| {
                (((row + 2) * (at + 3) * (at + row + 1)) as f32).sin()
            });
            let matrix = gram(rows.view()) / size as f32;
            let (values, vectors) = rough_eigen(matrix.view()).unwrap();
            assert!(values.is_sorted_by(|a, b| a >= b));
            let rebuilt = product((&vectors * &aview1(&values)).view(), vectors.t());
            assert!((rebuilt - matrix).iter().all(|error| error.abs() < 1e-4), "{size}");
            assert!((gram(vectors.view()) - Array2::<f32>::eye(size)).iter().all(|error| error.abs() < 1e-4), "{size}");
        }
        assert_eq!(rough_eigen(Array2::from_elem((2, 2), f32::NAN).view()), None);
    }
}
