//! Position embeddings for a grid of patches other than the trained one.

use ndarray::{Array2, ArrayView2, Axis};

use crate::math::product;

/// As PyTorch has it.
const SLOPE: f32 = -0.75;

/// `[1 + trained_side², width]` to `[1 + side², width]`, by bicubic interpolation. The class token's comes first.
pub(super) fn resampled(trained: ArrayView2<f32>, trained_side: usize, side: usize) -> Array2<f32> {
    let along = interpolation(trained_side, side);
    let mut mixing = Array2::zeros((1 + side * side, trained.nrows()));
    mixing[[0, 0]] = 1.0;
    for (patch, mut shares) in mixing.axis_iter_mut(Axis(0)).skip(1).enumerate() {
        for (source, share) in shares.iter_mut().skip(1).enumerate() {
            *share = along[[patch / side, source / trained_side]] * along[[patch % side, source % trained_side]];
        }
    }
    product(mixing.view(), trained)
}

/// `[to, from]`: each new point's shares of the old ones. The outermost old points stand for all beyond them.
fn interpolation(from: usize, to: usize) -> Array2<f32> {
    let mut shares = Array2::zeros((to, from));
    for point in 0..to {
        let place = (point as f32 + 0.5) * from as f32 / to as f32 - 0.5;
        for neighbour in [-1.0, 0.0, 1.0, 2.0].map(|offset| place.floor() + offset) {
            shares[[point, (neighbour.max(0.0) as usize).min(from - 1)]] += cubic(place - neighbour, SLOPE);
        }
    }
    shares
}

/// The interpolating kernel of Keys (1981), which has that `slope` at an offset of 1.
pub(crate) fn cubic(offset: f32, slope: f32) -> f32 {
    match offset.abs() {
        near @ ..1.0 => (slope + 2.0) * near.powi(3) - (slope + 3.0) * near.powi(2) + 1.0,
        far @ ..2.0 => slope * (far - 1.0) * (far - 2.0).powi(2),
        _ => 0.0,
    }
}
