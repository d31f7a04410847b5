//! The one pass over the samples that each step of Picard needs.

use std::f32::consts::LN_2;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::math::STANDARD_LAYOUT;
use crate::math::product;

/// Samples in a block, which with its products stays in the cache. A multiple of every vector width.
const BLOCK: usize = 512;
/// Blocks in one thread's share. Shares are added up in order, so the number of threads does not matter.
const SHARE: usize = 8;

/// Samples with zero mean and the identity as covariance.
pub(super) struct WhiteSamples {
    /// Each is `[variable, BLOCK]`. Zeros fill up the last, and add nothing to any moment.
    blocks: Vec<Array2<f32>>,
    pub(super) count: usize,
}

/// Means over the samples, for sources `y`.
pub(super) struct Moments {
    /// `log cosh(yᵢ)`
    pub(super) log_cosh: Array1<f64>,
    /// `tanh(yᵢ)²`
    pub(super) tanh_squared: Array1<f64>,
    /// `tanh(yᵢ) yⱼ`
    pub(super) tanh_by_source: Array2<f64>,
    /// `tanh(yᵢ)² yⱼ²`
    pub(super) squares: Array2<f64>,
}

impl Moments {
    fn zeros(size: usize) -> Self {
        let (vector, matrix) = (Array1::zeros(size), Array2::zeros((size, size)));
        Self { log_cosh: vector.clone(), tanh_squared: vector, tanh_by_source: matrix.clone(), squares: matrix }
    }
}

impl WhiteSamples {
    /// `whitening` is `[white variable, variable]` and `centred` is `[sample, variable]`.
    pub(super) fn new(whitening: ArrayView2<f32>, centred: ArrayView2<f32>) -> Self {
        let block = |rows: ArrayView2<f32>| {
            let mut block = Array2::zeros((whitening.nrows(), BLOCK));
            block.slice_mut(s![.., ..rows.nrows()]).assign(&product(whitening, rows.t()));
            block
        };
        let blocks = centred.axis_chunks_iter(Axis(0), BLOCK).into_par_iter().map(block).collect();
        Self { blocks, count: centred.nrows() }
    }

    pub(super) fn moments(&self, unmixing: ArrayView2<f32>) -> Moments {
        let shares: Vec<_> = self.blocks.par_chunks(SHARE).map(|blocks| sums(unmixing, blocks)).collect();
        let (mut total, weight) = (Moments::zeros(unmixing.nrows()), 1.0 / self.count as f64);
        for share in shares {
            total.log_cosh.scaled_add(weight, &share.log_cosh);
            total.tanh_squared.scaled_add(weight, &share.tanh_squared);
            total.tanh_by_source.scaled_add(weight, &share.tanh_by_source);
            total.squares.scaled_add(weight, &share.squares);
        }
        total
    }
}

fn sums(unmixing: ArrayView2<f32>, blocks: &[Array2<f32>]) -> Moments {
    let mut sums = Moments::zeros(unmixing.nrows());
    let mut tanh = Array2::zeros((unmixing.nrows(), BLOCK));
    let (mut tanh_squared, mut squared) = (tanh.clone(), tanh.clone());
    let add = |total: &mut Array2<f64>, part: Array2<f32>| total.zip_mut_with(&part, |sum, &it| *sum += f64::from(it));
    for block in blocks {
        let sources = product(unmixing, block.view());
        Arch::new().dispatch(Nonlinearity {
            sources: sources.as_slice().expect(STANDARD_LAYOUT),
            outputs: [&mut tanh, &mut tanh_squared, &mut squared].map(|it| it.as_slice_mut().expect(STANDARD_LAYOUT)),
            sums: &mut sums,
        });
        add(&mut sums.tanh_by_source, product(tanh.view(), sources.t()));
        add(&mut sums.squares, product(tanh_squared.view(), squared.t()));
    }
    sums
}

struct Nonlinearity<'a> {
    /// `[source, BLOCK]`
    sources: &'a [f32],
    /// Of the same shape: tanh, its square, and the source's square.
    outputs: [&'a mut [f32]; 3],
    sums: &'a mut Moments,
}

impl WithSimd for Nonlinearity<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let sources = S::as_simd_f32s(self.sources).0;
        let [tanhs, tanh_squares, squares] = self.outputs.map(|output| S::as_mut_simd_f32s(output).0);
        let width = BLOCK / S::F32_LANES;
        for row in 0..sources.len() / width {
            let (mut log_cosh_sum, mut square_sum) = (simd.splat_f32s(0.0), simd.splat_f32s(0.0));
            for at in row * width..(row + 1) * width {
                let (tanh, log_cosh) = tanh_and_log_cosh(simd, sources[at]);
                tanhs[at] = tanh;
                tanh_squares[at] = simd.mul_f32s(tanh, tanh);
                squares[at] = simd.mul_f32s(sources[at], sources[at]);
                log_cosh_sum = simd.add_f32s(log_cosh_sum, log_cosh);
                square_sum = simd.add_f32s(square_sum, tanh_squares[at]);
            }
            self.sums.log_cosh[row] += f64::from(simd.reduce_sum_f32s(log_cosh_sum));
            self.sums.tanh_squared[row] += f64::from(simd.reduce_sum_f32s(square_sum));
        }
    }
}

/// Both to within 2e-6, from `e = exp(-2|y|)`: `tanh |y| = (1 - e) / (1 + e)` and `log cosh y = |y| + log((1 + e) / 2)`.
#[inline(always)]
fn tanh_and_log_cosh<S: Simd>(simd: S, value: S::f32s) -> (S::f32s, S::f32s) {
    let (one, size) = (simd.splat_f32s(1.0), simd.abs_f32s(value));
    // A short series gives the 16th root of e. Beyond 9, e is lost in rounding anyway.
    let step = simd.mul_f32s(simd.min_f32s(size, simd.splat_f32s(9.0)), simd.splat_f32s(-1.0 / 8.0));
    let root = polynomial(simd, step, [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
    let eighth = simd.mul_f32s(root, root);
    let fourth = simd.mul_f32s(eighth, eighth);
    let half = simd.mul_f32s(fourth, fourth);
    let decay = simd.mul_f32s(half, half);
    let tanh = simd.div_f32s(simd.sub_f32s(one, decay), simd.add_f32s(one, decay));

    // log(1 + e) = 2 artanh(e / (2 + e))
    let ratio = simd.div_f32s(decay, simd.add_f32s(simd.splat_f32s(2.0), decay));
    let terms = [2.0 / 13.0, 2.0 / 11.0, 2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0];
    let series = polynomial(simd, simd.mul_f32s(ratio, ratio), terms);
    let log_cosh = simd.mul_add_e_f32s(ratio, series, simd.sub_f32s(size, simd.splat_f32s(LN_2)));
    let sign_bit = simd.xor_f32s(value, size);
    (simd.xor_f32s(tanh, sign_bit), log_cosh)
}

/// The highest power comes first.
#[inline(always)]
fn polynomial<S: Simd>(simd: S, at: S::f32s, factors: [f32; 7]) -> S::f32s {
    let mut sum = simd.splat_f32s(factors[0]);
    for &factor in &factors[1..] {
        sum = simd.mul_add_e_f32s(sum, at, simd.splat_f32s(factor));
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fast_functions_agree_with_the_library() {
        for value in (-1200..=1200).map(|step| f64::from(step) / 100.0).chain([1e-6, 80.0, -500.0]) {
            let (tanh, log_cosh) = tanh_and_log_cosh(pulp::Scalar::new(), value as f32);
            assert!((f64::from(tanh) - value.tanh()).abs() < 2e-6, "tanh {value}");
            assert!((f64::from(log_cosh) - value.cosh().ln()).abs() < 2e-6 * value.abs().max(1.0), "log cosh {value}");
        }
    }
}
