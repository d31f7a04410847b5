//! Covariances of multichannel epochs that depend on the lag alone: estimating one, and solving with it.
//!
//! Neither step forms the whole matrix, whose side is samples times channels.

use std::f64::consts::PI;

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use ndarray::{Array2, Array3, ArrayView2, ArrayView3, Axis, s};
use rayon::prelude::*;

use super::algebra::{gram, product};

/// The trials, or the channels, in one thread's share.
const BLOCK_TRIALS: usize = 128;
const BLOCK_CHANNELS: usize = 32;

/// `[lag, channel, channel]`: the product of one channel with another that many samples later.
#[derive(Debug)]
pub(crate) struct BlockToeplitz(Array3<f32>);

impl BlockToeplitz {
    /// `trials` is `[trial, sample, channel]`. Each lag's sum is divided by the full length, which tapers the long lags
    /// and keeps the matrix positive. The sums come from cross-spectra, at a fifth of the cost.
    pub(crate) fn of(trials: ArrayView3<f32>) -> Self {
        let (count, samples, channels) = trials.dim();
        // A cosine and a sine for each frequency of an epoch that is padded to twice its length.
        let waves = Array2::from_shape_fn((2 * (samples + 1), samples), |(wave, sample)| {
            let phase = PI * (wave / 2 * sample) as f64 / samples as f64;
            (if wave % 2 == 0 { phase.cos() } else { phase.sin() }) as f32
        });
        let blocks = trials.axis_chunks_iter(Axis(0), BLOCK_TRIALS).into_par_iter();
        let parts: Vec<_> = blocks.map(|block| lag_sums(block, waves.view())).collect();
        let total = parts.iter().fold(Array2::zeros((samples, channels * channels)), |total, part| total + part);
        let mean = total / (2 * samples * samples * count) as f32;
        Self(mean.into_shape_with_order((samples, channels, channels)).expect("each row is a square"))
    }

    /// Adds `share` of the mean variance to every variance.
    pub(crate) fn shrunk(mut self, share: f32) -> Self {
        let mut at_once = self.0.index_axis_mut(Axis(0), 0);
        let ridge = (share * at_once.diag().mean().unwrap_or_default()).max(1e-12);
        at_once.diag_mut().mapv_inplace(|variance| variance + ridge);
        self
    }

    /// `[sample × channel, waveform × channel]`: the inverse times each of `waveforms` (`[sample, waveform]`) on each
    /// channel. `None` unless the matrix is positive definite.
    ///
    /// Each block column of the inverse is the one before it, moved down, plus a term of low rank (Gohberg and Heinig 1974).
    pub(crate) fn solve_waveforms(&self, waveforms: ArrayView2<f32>) -> Option<Array2<f32>> {
        let (samples, size, _) = self.0.dim();
        let (left, right) = self.generators()?;
        let waveforms = Mat::from_fn(samples, waveforms.ncols(), |sample, at| f64::from(waveforms[[sample, at]]));
        let width = waveforms.ncols() * size;
        let mut result = Array3::zeros((samples, size, width));
        let blocks = result.axis_chunks_iter_mut(Axis(1), BLOCK_CHANNELS).into_par_iter().enumerate();
        blocks.for_each(|(number, mut block)| {
            let (start, count) = (number * BLOCK_CHANNELS, block.dim().1);
            // The block column is a window that slides up this one, which is as good as moving it down.
            let mut sliding = Mat::<f64>::zeros(2 * samples * size, count);
            let mut projected = vec![0.0; width];
            for (sample, mut rows) in block.outer_iter_mut().enumerate() {
                let first = (samples - sample) * size;
                let column = sliding.subrows_mut(first, samples * size);
                matmul(column, Accum::Add, &left, right.subcols(sample * size + start, count), 1.0, Par::Seq);
                for (channel, mut row) in rows.outer_iter_mut().enumerate() {
                    let by_sample = &sliding.col_as_slice(channel)[first..first + samples * size];
                    let by_sample = MatRef::from_column_major_slice(by_sample, size, samples);
                    let by_waveform = MatMut::from_column_major_slice_mut(&mut projected, size, waveforms.ncols());
                    matmul(by_waveform, Accum::Replace, by_sample, &waveforms, 1.0, Par::Seq);
                    row.iter_mut().zip(&projected).for_each(|(value, &wide)| *value = wide as f32);
                }
            }
        });
        result.into_shape_with_order((samples * size, width)).ok()
    }

    /// Two factors of the inverse less its own shift along the diagonal, by Whittle's (1963) form of Levinson's recursion.
    fn generators(&self) -> Option<(Mat<f64>, Mat<f64>)> {
        let (samples, size, _) = self.0.dim();
        let side = samples * size;
        let last_row = Mat::from_fn(size, side, |row, at| f64::from(self.0[[samples - 1 - at / size, at % size, row]]));
        // The matrix takes `forward` to `forward_error` above zeros, and `backward` to zeros above `backward_error`.
        // One grows down from the top, and the other up from the bottom.
        let mut forward = Mat::from_fn(side, size, |row, column| f64::from(u8::from(row == column)));
        let mut backward = Mat::from_fn(side, size, |row, column| f64::from(u8::from(row + size == side + column)));
        let mut forward_error = last_row.subcols(side - size, size).to_owned();
        let mut backward_error = forward_error.clone();
        let solved = |matrix: &Mat<f64>, right: MatRef<f64>| {
            let mut solution = right.to_owned();
            matrix.llt(Side::Lower).ok()?.solve_in_place(solution.as_mut());
            Some(solution)
        };
        let subtract = |from: MatMut<f64>, left: MatRef<f64>, right: &Mat<f64>| {
            matmul(from, Accum::Add, left, right, -1.0, Par::Seq);
        };
        for known in (size..side).step_by(size) {
            let (earlier, above) = (forward.subrows(0, known).to_owned(), side - known - size);
            let mut mismatch = Mat::zeros(size, size);
            matmul(&mut mismatch, Accum::Replace, last_row.subcols(above, known), &earlier, 1.0, Par::Seq);
            let later = backward.subrows(side - known, known).to_owned();
            let (forward_gain, backward_gain) = rayon::join(
                || {
                    let gain = solved(&backward_error, mismatch.as_ref())?;
                    subtract(forward.subrows_mut(size, known), later.as_ref(), &gain);
                    Some(gain)
                },
                || {
                    let gain = solved(&forward_error, mismatch.transpose())?;
                    subtract(backward.subrows_mut(above, known), earlier.as_ref(), &gain);
                    Some(gain)
                },
            );
            subtract(forward_error.as_mut(), mismatch.transpose(), &forward_gain?);
            subtract(backward_error.as_mut(), mismatch.as_ref(), &backward_gain?);
        }
        let lowered = Mat::from_fn(side, size, |row, at| row.checked_sub(size).map_or(0.0, |row| backward[(row, at)]));
        let (upper, lower) = rayon::join(
            || solved(&forward_error, forward.transpose()),
            || solved(&backward_error, lowered.transpose()),
        );
        let (upper, lower) = (upper?, lower?);
        Some((
            Mat::from_fn(
                side,
                2 * size,
                |row, at| if at < size { forward[(row, at)] } else { lowered[(row, at - size)] },
            ),
            Mat::from_fn(
                2 * size,
                side,
                |at, column| if at < size { upper[(at, column)] } else { -lower[(at - size, column)] },
            ),
        ))
    }
}

/// `[lag, channel × channel]`, times twice the number of samples.
fn lag_sums(trials: ArrayView3<f32>, waves: ArrayView2<f32>) -> Array2<f32> {
    let (count, samples, channels) = trials.dim();
    let mut spectra = Array3::zeros((samples + 1, count, 2 * channels));
    for (epoch, mut own) in trials.outer_iter().zip(spectra.axis_iter_mut(Axis(1))) {
        let shape = own.dim();
        own.assign(&product(waves, epoch).into_shape_with_order(shape).expect("two waves make a frequency"));
    }
    // For each frequency, what goes with its cosine and with its sine.
    let mut cross = Array3::zeros((waves.nrows(), channels, channels));
    for (frequency, spectrum) in spectra.outer_iter().enumerate() {
        let scatter = gram(spectrum);
        let part = |row: usize, column: usize| {
            scatter.slice(s![row * channels..(row + 1) * channels, column * channels..(column + 1) * channels])
        };
        let sides = if frequency == 0 || frequency == samples { 1.0 } else { 2.0 };
        cross.index_axis_mut(Axis(0), 2 * frequency).assign(&((&part(0, 0) + &part(1, 1)) * sides));
        cross.index_axis_mut(Axis(0), 2 * frequency + 1).assign(&((&part(0, 1) - &part(1, 0)) * sides));
    }
    let cross = cross.into_shape_with_order((waves.nrows(), channels * channels)).expect("it is in standard layout");
    product(waves.t(), cross.view())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_whole_matrix() {
        for (count, samples, channels) in [(150, 7, 3), (4, 1, 2), (9, 5, 1), (300, 2, BLOCK_CHANNELS + 3)] {
            let noise = |trial: usize, at: usize| (((trial + 2) * (at + 3) * (at + trial)) as f32).sin();
            // Each channel echoes the one before it, so that no lag is symmetric.
            let trials = Array3::from_shape_fn((count, samples, channels), |(trial, sample, channel)| {
                noise(trial, sample + channels + 1 - channel) + 0.5 * noise(trial + 999, sample * channels + channel)
            });
            let toeplitz = BlockToeplitz::of(trials.view());
            for ((lag, first, second), found) in toeplitz.0.indexed_iter() {
                let products = &trials.slice(s![.., ..samples - lag, first]) * &trials.slice(s![.., lag.., second]);
                assert!((found - products.sum() / (count * samples) as f32).abs() < 1e-5);
            }

            let toeplitz = toeplitz.shrunk(0.01);
            let side = samples * channels;
            let whole = Array2::from_shape_fn((side, side), |(row, column)| {
                let (early, late) = (row.min(column), row.max(column));
                toeplitz.0[[late / channels - early / channels, early % channels, late % channels]]
            });
            let waveforms = Array2::from_shape_fn((samples, 2), |(sample, at)| noise(at, sample));
            let solved = toeplitz.solve_waveforms(waveforms.view()).unwrap();
            let errors = whole.dot(&solved) - ndarray::linalg::kron(&waveforms, &Array2::eye(channels));
            assert!(errors.iter().all(|error| error.abs() < 1e-4), "{errors}");
        }
    }

    #[test]
    fn refuses_what_is_not_positive() {
        let lags = ndarray::array![[[1.0]], [[2.0]]];
        assert!(BlockToeplitz(lags).solve_waveforms(Array2::ones((2, 1)).view()).is_none());
    }
}
