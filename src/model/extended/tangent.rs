//! Functions of small symmetric matrices. A refit needs thousands, so they stay on the stack.

pub(super) type Small<const N: usize> = [[f32; N]; N];

pub(super) fn from_fn<const N: usize>(entry: impl Fn(usize, usize) -> f32) -> Small<N> {
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
}

/// `outer · inner · outer`
pub(super) fn sandwich<const N: usize>(outer: &Small<N>, inner: &Small<N>) -> Small<N> {
    let times = |left: &Small<N>, right: &Small<N>| {
        from_fn(|row, column| (0..N).map(|at| left[row][at] * right[at][column]).sum())
    };
    times(&times(outer, inner), outer)
}

/// Applies `function` to the eigenvalues, found by Jacobi's rotations.
pub(super) fn map_eigenvalues<const N: usize>(mut matrix: Small<N>, function: impl Fn(f32) -> f32) -> Small<N> {
    const MOST_SWEEPS: usize = 12;
    let mut vectors: Small<N> = from_fn(|row, column| f32::from(u8::from(row == column)));
    for _ in 0..MOST_SWEEPS {
        let mut has_rotated = false;
        for first in 0..N {
            for second in first + 1..N {
                let (a, b, shared) = (matrix[first][first], matrix[second][second], matrix[first][second]);
                if shared.abs() <= 1e-5 * (a.abs() + b.abs()) {
                    continue;
                }
                has_rotated = true;
                let lean = (b - a) / (2.0 * shared);
                let tangent = lean.signum() / (lean.abs() + (lean * lean + 1.0).sqrt());
                let cosine = (tangent * tangent + 1.0).sqrt().recip();
                let rotate = |x: f32, y: f32| (cosine * (x - tangent * y), cosine * (y + tangent * x));
                for row in matrix.iter_mut().chain(&mut vectors) {
                    (row[first], row[second]) = rotate(row[first], row[second]);
                }
                let (upper, lower) = matrix.split_at_mut(second);
                upper[first].iter_mut().zip(&mut lower[0]).for_each(|(x, y)| (*x, *y) = rotate(*x, *y));
            }
        }
        if !has_rotated {
            break;
        }
    }
    let values: [f32; N] = std::array::from_fn(|at| function(matrix[at][at]));
    from_fn(|row, column| (0..N).map(|at| vectors[row][at] * values[at] * vectors[column][at]).sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_is_scipys() {
        let logarithm = map_eigenvalues([[4.0, 1.0, 0.5], [1.0, 3.0, -1.0], [0.5, -1.0, 2.0]], f32::ln);
        let expected: Small<3> =
            [[1.31452, 0.35577, 0.26604], [0.35577, 0.94112, -0.49682], [0.26604, -0.49682, 0.53246]];
        for (found, expected) in logarithm.as_flattened().iter().zip(expected.as_flattened()) {
            assert!((found - expected).abs() < 1e-4, "{logarithm:?}");
        }
    }
}
