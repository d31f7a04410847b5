//! Power spectra by Welch's (1967) method, with the defaults of `scipy.signal.welch`: periodic Hann windows that overlap
//! by half, each segment less its mean, and a one-sided density.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{RealFftPlanner, RealToComplex};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spectrum {
    /// From one frequency to the next; the first is 0 Hz.
    pub(crate) step_hz: f64,
    /// In the signal's unit squared per Hz. Empty if there was no whole segment.
    pub(crate) density: Vec<f64>,
}

impl Spectrum {
    /// Each frequency in Hz with its density.
    pub(crate) fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.density.iter().enumerate().map(|(at, &density)| (at as f64 * self.step_hz, density))
    }

    /// Leaves out the upper edge, so that neighbouring bands share nothing.
    fn between(&self, low_hz: f64, high_hz: f64) -> impl Iterator<Item = (f64, f64)> {
        // A frequency that rounding has put just under an edge is on it.
        let slack_hz = 1e-6 * self.step_hz;
        self.points().filter(move |(hz, _)| (low_hz..high_hz).contains(&(hz + slack_hz)))
    }

    /// The variance from `low_hz` up to but not including `high_hz`.
    pub(crate) fn power(&self, low_hz: f64, high_hz: f64) -> f64 {
        self.between(low_hz, high_hz).map(|(_, density)| density * self.step_hz).sum()
    }

    /// Of log power on log frequency: -1 for pink noise and 0 for white. It needs three frequencies with power.
    pub(crate) fn slope(&self, low_hz: f64, high_hz: f64) -> Option<f64> {
        let positive = self.between(low_hz, high_hz).filter(|&(hz, density)| hz > 0.0 && density > 0.0);
        let logs: Vec<_> = positive.map(|(hz, density)| (hz.ln(), density.ln())).collect();
        let middle = logs.iter().map(|(hz, _)| hz).sum::<f64>() / logs.len() as f64;
        let rise: f64 = logs.iter().map(|(hz, density)| (hz - middle) * density).sum();
        (logs.len() >= 3).then(|| rise / logs.iter().map(|(hz, _)| (hz - middle).powi(2)).sum::<f64>())
    }
}

/// Averages the segments of any number of pieces of one signal, such as its runs or epochs.
#[derive(Clone)]
pub(crate) struct Welch {
    rate_hz: f64,
    window: Vec<f64>,
    transform: Arc<dyn RealToComplex<f64>>,
    segment: Vec<f64>,
    bins: Vec<Complex<f64>>,
    scratch: Vec<Complex<f64>>,
    sums: Vec<f64>,
    segment_count: usize,
}

impl Welch {
    /// Segments have at least two samples.
    pub(crate) fn new(segment_samples: usize, rate_hz: f64) -> Self {
        let length = segment_samples.max(2);
        let transform = RealFftPlanner::new().plan_fft_forward(length);
        Self {
            rate_hz,
            window: (0..length).map(|at| 0.5 - 0.5 * (TAU * at as f64 / length as f64).cos()).collect(),
            segment: transform.make_input_vec(),
            bins: transform.make_output_vec(),
            scratch: transform.make_scratch_vec(),
            sums: vec![0.0; length / 2 + 1],
            segment_count: 0,
            transform,
        }
    }

    /// A segment that holds a gap is left out.
    pub(crate) fn add(&mut self, piece: &[f32]) {
        let length = self.window.len();
        for values in piece.windows(length).step_by(length.div_ceil(2)) {
            let mean = values.iter().map(|&value| f64::from(value)).sum::<f64>() / length as f64;
            for ((slot, &value), weight) in self.segment.iter_mut().zip(values).zip(&self.window) {
                *slot = (f64::from(value) - mean) * weight;
            }
            if mean.is_finite()
                && self.transform.process_with_scratch(&mut self.segment, &mut self.bins, &mut self.scratch).is_ok()
            {
                self.sums.iter_mut().zip(&self.bins).for_each(|(sum, bin)| *sum += bin.norm_sqr());
                self.segment_count += 1;
            }
        }
    }

    /// The mean of all that was added since the last call, so one plan can serve signal after signal.
    pub(crate) fn spectrum(&mut self) -> Spectrum {
        let (length, count) = (self.window.len(), std::mem::take(&mut self.segment_count));
        let scale = self.rate_hz * self.window.iter().map(|weight| weight * weight).sum::<f64>() * count as f64;
        // 0 Hz and the Nyquist frequency have no negative twin.
        let sides = |at: usize| if at == 0 || 2 * at == length { 1.0 } else { 2.0 };
        let density = self.sums.iter_mut().enumerate().map(|(at, sum)| sides(at) * std::mem::take(sum) / scale);
        Spectrum { step_hz: self.rate_hz / length as f64, density: density.filter(|_| count > 0).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn signal() -> Vec<f32> {
        let wave = |t: f64| 100.0 + (t * 0.2).sin() * 10.0 + 5.0 * (t * t * 0.01).cos() + t * 0.05;
        (0..600).map(|at| wave(f64::from(at)) as f32).collect()
    }

    #[test]
    fn agrees_with_scipy() {
        // welch(signal, 128, nperseg=length) at the frequencies 0, 2, 10 and the last.
        for (length, expected) in [
            (64, [0.054_403_051_3, 16.975_019_3, 0.136_286_419, 0.057_578_774_8]),
            (51, [1.299_352_97, 11.026_870_4, 0.187_549_219, 0.123_291_522]),
        ] {
            let mut welch = Welch::new(length, 128.0);
            welch.add(&signal());
            let Spectrum { step_hz, density } = welch.spectrum();
            assert_eq!((step_hz, density.len()), (128.0 / length as f64, length / 2 + 1));
            for (at, expected) in [0, 2, 10, length / 2].into_iter().zip(expected) {
                assert!((density[at] / expected - 1.0).abs() < 1e-7, "{length}: {}", density[at]);
            }
        }
    }

    #[test]
    fn a_sine_has_its_variance_in_its_band_whatever_the_gaps() {
        let mut sine: Vec<f32> = (0..1000).map(|at| (4.0 * (TAU * 0.1 * f64::from(at)).sin()) as f32).collect();
        sine[420] = f32::NAN;
        let mut welch = Welch::new(100, 100.0);
        welch.add(&sine);
        let spectrum = welch.spectrum();
        assert!((spectrum.power(8.0, 13.0) - 8.0).abs() < 1e-5 && spectrum.power(13.0, 51.0) < 1e-9);
        welch.add(&sine[..99]);
        assert!(welch.spectrum().density.is_empty());
    }

    #[test]
    fn the_slope_is_that_of_a_power_law() {
        let spectrum = Spectrum { step_hz: 0.5, density: (0..80).map(|at| f64::from(at).powf(-1.5)).collect() };
        assert!((spectrum.slope(0.0, 45.0).unwrap() + 1.5).abs() < 1e-12);
        assert_eq!(spectrum.slope(39.0, 45.0), None);
    }
}
