//! From an epoch at the recorded rate to the few numbers that are kept of it.

use std::f64::consts::PI;

use pulp::{Arch, Simd, WithSimd};

use super::filter::{Frame, LANES, times};

/// Half the width of the Lanczos kernel, in output samples.
const LOBES: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Sampling {
    /// At this rate in Hz, or at the recorded rate if that is lower.
    Rate(f64),
    /// The means of this many equal windows, or every sample if there are fewer.
    WindowMeans(usize),
}

/// Each output is a weighted sum of neighbouring inputs.
#[derive(Debug)]
pub(super) struct Resampler {
    /// The first input of each output, and the weights from there on.
    taps: Vec<(usize, Vec<f64>)>,
    pub(super) rate_hz: f64,
    /// From the first input to the time that the first output stands for.
    pub(super) delay_s: f64,
}

impl Resampler {
    pub(super) fn new(sampling: Sampling, length: usize, rate_hz: f64) -> Self {
        match sampling {
            Sampling::Rate(wanted_hz) if wanted_hz < rate_hz => {
                let stride = rate_hz / wanted_hz;
                let count = ((length as f64 / stride).round() as usize).max(1);
                let taps = (0..count).map(|at| lanczos(at as f64 * stride, stride, length)).collect();
                Self { taps, rate_hz: wanted_hz, delay_s: 0.0 }
            }
            Sampling::Rate(_) => Self::new(Sampling::WindowMeans(length), length, rate_hz),
            Sampling::WindowMeans(count) => {
                let count = count.clamp(1, length);
                let window = |at: usize| {
                    let (start, end) = (at * length / count, (at + 1) * length / count);
                    (start, vec![1.0 / (end - start) as f64; end - start])
                };
                let width = length as f64 / count as f64;
                let taps = (0..count).map(window).collect();
                Self { taps, rate_hz: rate_hz / width, delay_s: (width - 1.0) / 2.0 / rate_hz }
            }
        }
    }

    pub(super) fn output_count(&self) -> usize {
        self.taps.len()
    }

    /// Appends the outputs for the epoch that begins `frames`.
    pub(super) fn apply(&self, frames: &[Frame], outputs: &mut Vec<[f32; LANES]>) {
        Arch::new().dispatch(Sums { taps: &self.taps, frames, outputs });
    }
}

struct Sums<'a> {
    taps: &'a [(usize, Vec<f64>)],
    frames: &'a [Frame],
    outputs: &'a mut Vec<[f32; LANES]>,
}

impl WithSimd for Sums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (first, weights) in self.taps {
            let mut sum = [0.0; LANES];
            for (&weight, frame) in weights.iter().zip(&self.frames[*first..]) {
                let (sum, values) = (S::as_mut_simd_f64s(&mut sum).0, S::as_simd_f64s(frame).0);
                for at in 0..sum.len() {
                    sum[at] = simd.add_f64s(sum[at], times(simd, weight, values[at]));
                }
            }
            self.outputs.push(sum.map(|value| (value as f32).clamp(f32::MIN, f32::MAX)));
        }
    }
}

/// A low-pass at the output's Nyquist frequency, centred on the input position `centre`. Taps beyond the epoch
/// are folded back as if it went on turned about its end points, so that a slope stays a slope.
fn lanczos(centre: f64, stride: f64, length: usize) -> (usize, Vec<f64>) {
    let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
    let reach = (LOBES * stride).min(length as f64);
    let (from, to, last) = ((centre - reach).ceil() as i64, (centre + reach).floor() as i64, length as i64 - 1);
    let (first, end) = (from.clamp(0, last), to.clamp(0, last));
    let mut weights = vec![0.0; (end - first + 1) as usize];
    for at in from..=to {
        let distance = (at as f64 - centre) / stride;
        let weight = sinc(distance) * sinc(distance / LOBES);
        let pivot = at.clamp(0, last);
        weights[(pivot - first) as usize] += 2.0 * weight;
        weights[((2 * pivot - at).clamp(first, end) - first) as usize] -= weight;
    }
    let total: f64 = weights.iter().sum();
    (first as usize, weights.into_iter().map(|weight| weight / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resampled(sampling: Sampling, length: usize, rate_hz: f64, wave: impl Fn(f64) -> f64) -> Vec<f64> {
        let frames: Vec<Frame> = (0..length).map(|at| [wave(at as f64 / rate_hz); LANES]).collect();
        let mut outputs = Vec::new();
        Resampler::new(sampling, length, rate_hz).apply(&frames, &mut outputs);
        outputs.iter().map(|frame| f64::from(frame[0])).collect()
    }

    #[test]
    fn keeps_slow_waves_and_stops_those_that_would_alias() {
        let slow = |t: f64| (2.0 * PI * 5.0 * t).sin() + 3.0 * t;
        for rate_hz in [100.0, 250.0, 512.0] {
            let outputs =
                resampled(Sampling::Rate(32.0), rate_hz as usize, rate_hz, |t| slow(t) + (2.0 * PI * 25.0 * t).sin());
            assert_eq!(outputs.len(), 32);
            assert!((0..29).all(|at| (outputs[at] - slow(at as f64 / 32.0)).abs() < 0.02), "{outputs:?}");
        }
    }

    #[test]
    fn never_makes_more_samples_than_there_are() {
        assert_eq!(resampled(Sampling::Rate(32.0), 3, 1.0, |t| t), [0.0, 1.0, 2.0]);
        assert_eq!(resampled(Sampling::WindowMeans(20), 3, 1.0, |t| t), [0.0, 1.0, 2.0]);
        assert_eq!(resampled(Sampling::WindowMeans(2), 5, 1.0, |t| t), [0.5, 3.0]);
        assert_eq!(resampled(Sampling::Rate(32.0), 1, 512.0, |_| 7.0), [7.0]);
    }
}
