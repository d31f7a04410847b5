//! GELU and softmax on vector registers. The library's `erf` and `exp` would take as long as all the matrix products.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use pulp::{Arch, Simd, WithSimd};

/// Replaces each x by x Φ(x).
pub(super) fn gelu(values: &mut [f32]) {
    Arch::new().dispatch(Gelu(values));
}

/// Replaces each row of `length` values by the softmax of `scale` times itself.
pub(super) fn softmax_rows(values: &mut [f32], length: usize, scale: f32) {
    Arch::new().dispatch(Softmax { values, length, scale });
}

struct Gelu<'a>(&'a mut [f32]);

impl WithSimd for Gelu<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (registers, rest) = S::as_mut_simd_f32s(self.0);
        for register in registers {
            *register = gelu_of(simd, *register);
        }
        let last = gelu_of(simd, simd.partial_load_f32s(rest));
        simd.partial_store_f32s(rest, last);
    }
}

/// max(x, 0) - |x| erfc(|x| / √2) / 2, with erfc by formula 7.1.26 of Abramowitz and Stegun (1964).
#[inline(always)]
fn gelu_of<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    let (one, size) = (simd.splat_f32s(1.0), simd.abs_f32s(x));
    let t = simd.div_f32s(one, simd.mul_add_e_f32s(size, simd.splat_f32s(0.327_591_1 * FRAC_1_SQRT_2), one));
    let series = quintic(simd, t, [0.0, 0.254_829_6, -0.284_496_72, 1.421_413_8, -1.453_152_1, 1.061_405_4]);
    let bell = power_of_two(simd, simd.mul_f32s(simd.mul_f32s(x, x), simd.splat_f32s(-0.5 * LOG2_E)));
    let minus_half_size = simd.mul_f32s(size, simd.splat_f32s(-0.5));
    simd.mul_add_e_f32s(minus_half_size, simd.mul_f32s(series, bell), simd.max_f32s(x, simd.splat_f32s(0.0)))
}

struct Softmax<'a> {
    values: &'a mut [f32],
    length: usize,
    scale: f32,
}

impl WithSimd for Softmax<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (scalar, factor) = (pulp::Scalar::new(), self.scale * LOG2_E);
        for row in self.values.chunks_exact_mut(self.length) {
            let (registers, rest) = S::as_mut_simd_f32s(row);
            let mut largest = simd.splat_f32s(rest.iter().copied().fold(f32::MIN, f32::max));
            for register in &*registers {
                largest = simd.max_f32s(largest, *register);
            }
            let shift = -simd.reduce_max_f32s(largest) * factor;

            let mut sums = simd.splat_f32s(0.0);
            for register in &mut *registers {
                let exponent = simd.mul_add_e_f32s(*register, simd.splat_f32s(factor), simd.splat_f32s(shift));
                *register = power_of_two(simd, exponent);
                sums = simd.add_f32s(sums, *register);
            }
            rest.iter_mut().for_each(|value| *value = power_of_two(scalar, *value * factor + shift));

            let share = (simd.reduce_sum_f32s(sums) + rest.iter().sum::<f32>()).recip();
            for register in registers {
                *register = simd.mul_f32s(*register, simd.splat_f32s(share));
            }
            rest.iter_mut().for_each(|value| *value *= share);
        }
    }
}

/// For exponents up to about zero. It stops at 2⁻⁶⁰, well short of the subnormal numbers that slow a processor down.
#[inline(always)]
fn power_of_two<S: Simd>(simd: S, exponent: S::f32s) -> S::f32s {
    /// Adding 1.5 × 2²³ rounds to a whole number, which is then in the lowest bits. 127 is the bias of an exponent.
    const ROUNDER: f32 = 12_582_912.0 + 127.0;
    let exponent = simd.max_f32s(exponent, simd.splat_f32s(-60.0));
    let rounded = simd.add_f32s(exponent, simd.splat_f32s(ROUNDER));
    let fraction = simd.sub_f32s(exponent, simd.sub_f32s(rounded, simd.splat_f32s(ROUNDER)));
    let whole = simd.mul_u32s(simd.transmute_u32s_f32s(rounded), simd.splat_u32s(1 << 23));
    // Interpolates 2ˣ at the Chebyshev nodes of -1/2 to 1/2.
    let series = quintic(simd, fraction, [1.0, LN_2, 0.240_221_07, 0.055_503_57, 0.009_676_032, 0.001_339_086_3]);
    simd.mul_f32s(simd.transmute_f32s_u32s(whole), series)
}

/// The constant comes first. Written out, because an unoptimised build would keep a loop.
#[inline(always)]
fn quintic<S: Simd>(simd: S, x: S::f32s, factors: [f32; 6]) -> S::f32s {
    let sum = simd.mul_add_e_f32s(simd.splat_f32s(factors[5]), x, simd.splat_f32s(factors[4]));
    let sum = simd.mul_add_e_f32s(sum, x, simd.splat_f32s(factors[3]));
    let sum = simd.mul_add_e_f32s(sum, x, simd.splat_f32s(factors[2]));
    let sum = simd.mul_add_e_f32s(sum, x, simd.splat_f32s(factors[1]));
    simd.mul_add_e_f32s(sum, x, simd.splat_f32s(factors[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gelu_agrees_with_the_library() {
        let inputs: Vec<f32> = (-1200..=1200).map(|step| step as f32 / 100.0).chain([1e-6, 900.0, -900.0]).collect();
        let mut outputs = inputs.clone();
        gelu(&mut outputs);
        for (x, found) in inputs.into_iter().map(f64::from).zip(outputs) {
            assert!((f64::from(found) - x * crate::math::normal_sf(-x)).abs() < 1e-6, "{x} gave {found}");
        }
    }

    #[test]
    fn softmax_agrees_with_the_library_wherever_the_largest_value_is() {
        for (length, peak) in [(1, 0), (5, 4), (16, 3), (65, 64), (65, 9)] {
            let mut row: Vec<f32> =
                (0..length).map(|at| 300.0 - 1.7 * usize::abs_diff(at, peak).pow(2) as f32).collect();
            let powers: Vec<f64> = row.iter().map(|&value| (0.5 * f64::from(value)).exp()).collect();
            softmax_rows(&mut row, length, 0.5);
            for (found, power) in row.into_iter().zip(&powers) {
                assert!((f64::from(found) - power / powers.iter().sum::<f64>()).abs() < 1e-5, "{length}, {peak}");
            }
        }
    }
}
