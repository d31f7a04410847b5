//! The zero-phase Butterworth filter, run on several channels at once.

use std::f64::consts::PI;
use std::str::FromStr;

use faer::c64;
use pulp::{Arch, Simd, WithSimd};

/// A band edge above this share of the sample rate is dropped.
const HIGHEST_EDGE_SHARE: f64 = 0.45;
/// Below this a filter rings for longer than any recording lasts.
pub(crate) const LOWEST_EDGE_HZ: f64 = 0.01;
const ORDER: usize = 4;
const NOTCH_WIDTH_HZ: f64 = 2.0;

/// How many channels are filtered side by side.
pub(super) const LANES: usize = 8;
/// One sample of [`LANES`] channels.
pub(super) type Frame = [f64; LANES];

/// An edge that is zero, or too near the Nyquist frequency, is left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Band {
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
}

impl Band {
    /// With each edge that is left open at this rate set to zero.
    pub(crate) fn at_rate(self, rate_hz: f64) -> Self {
        let edge = |hz: f64| if hz <= HIGHEST_EDGE_SHARE * rate_hz { hz } else { 0.0 };
        Self { low_hz: edge(self.low_hz), high_hz: edge(self.high_hz) }
    }

    /// The error is the remedy.
    pub(crate) fn check(self) -> Result<Self, String> {
        let Self { low_hz, high_hz } = self;
        let is_edge = |hz: f64| hz == 0.0 || hz.is_finite() && hz >= LOWEST_EDGE_HZ;
        if is_edge(low_hz) && is_edge(high_hz) && (low_hz < high_hz || high_hz == 0.0) {
            return Ok(self);
        }
        Err(format!("give two edges, the lower first and each 0 or at least {LOWEST_EDGE_HZ}, such as 0.1,30"))
    }
}

impl FromStr for Band {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (low, high) = text.split_once(',').unwrap_or_default();
        let [low_hz, high_hz] = [low, high].map(|edge| edge.trim().parse().unwrap_or(f64::NAN));
        Self { low_hz, high_hz }.check()
    }
}

/// How a signal is continued past its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Padding {
    /// A few samples turned about the end point, as SciPy's `sosfiltfilt` does.
    Odd,
    /// The same for as long as the filter remembers, as MNE does. Below about 1 Hz, a few samples leave a slow swing
    /// that reaches many seconds into the run.
    LongOdd,
    /// Mirror images for as long as the filter remembers. An epoch is all edge, and odd padding would pin both
    /// of its ends to zero.
    Mirror,
}

#[derive(Clone, Copy, Debug)]
struct Section {
    feedforward: [f64; 3],
    feedback: [f64; 2],
}

impl Section {
    /// From an analogue pole and its conjugate, by the bilinear transform, with unit gain at `passes_at`.
    fn new(pole: c64, zeros: [f64; 3], passes_at: f64) -> Self {
        let pole = (1.0 + pole) / (1.0 - pole);
        let feedback = [-2.0 * pole.re, pole.norm_sqr()];
        let delay = c64::cis(-passes_at);
        let at = |[a, b, c]: [f64; 3]| (a + delay * (b + delay * c)).norm();
        let gain = at([1.0, feedback[0], feedback[1]]) / at(zeros);
        Self { feedforward: zeros.map(|zero| zero * gain), feedback }
    }

    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, input: S::f64s, near: &mut S::f64s, far: &mut S::f64s) -> S::f64s {
        let ([b0, b1, b2], [a1, a2]) = (self.feedforward, self.feedback);
        let output = simd.add_f64s(times(simd, b0, input), *near);
        *near = simd.sub_f64s(simd.add_f64s(times(simd, b1, input), *far), times(simd, a1, output));
        *far = simd.sub_f64s(times(simd, b2, input), times(simd, a2, output));
        output
    }
}

#[inline(always)]
pub(super) fn times<S: Simd>(simd: S, factor: f64, values: S::f64s) -> S::f64s {
    simd.mul_f64s(simd.splat_f64s(factor), values)
}

/// Runs frames through two sections, whose state fits in the registers.
struct Pass<Frames> {
    sections: [Section; 2],
    frames: Frames,
    /// Taken from the input.
    level: Frame,
    /// Added to the output.
    passed: Frame,
}

impl<'a, Frames: Iterator<Item = &'a mut Frame>> WithSimd for Pass<Frames> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { sections: [first, second], frames, level, passed } = self;
        let (level, passed) = (S::as_simd_f64s(&level).0, S::as_simd_f64s(&passed).0);
        let mut states = [[simd.splat_f64s(0.0); 4]; LANES];
        for frame in frames {
            let values = S::as_mut_simd_f64s(frame).0;
            for at in 0..LANES / S::F64_LANES {
                let [first_near, first_far, second_near, second_far] = &mut states[at];
                let middle = first.advance(simd, simd.sub_f64s(values[at], level[at]), first_near, first_far);
                values[at] = simd.add_f64s(second.advance(simd, middle, second_near, second_far), passed[at]);
            }
        }
    }
}

/// Order 4, as SciPy counts it: a band-pass has eight poles.
#[derive(Clone, Debug)]
pub(super) struct Butterworth {
    sections: Vec<Section>,
    passes_offset: bool,
}

impl Butterworth {
    pub(super) fn new(band: Band, rate_hz: f64) -> Self {
        let band = band.at_rate(rate_hz);
        let warp = |hz: f64| (hz > 0.0).then(|| (PI * hz / rate_hz).tan());
        let poles = (0..ORDER / 2).map(|at| c64::cis(PI * (2 * at + 1 + ORDER) as f64 / (2 * ORDER) as f64));
        let edges = (warp(band.low_hz), warp(band.high_hz));
        let sections = match edges {
            (Some(low), Some(high)) => {
                let centre = 2.0 * (low * high).sqrt().atan();
                let split = |pole: c64| {
                    let middle = pole * (high - low).abs() / 2.0;
                    let apart = (middle * middle - low * high).sqrt();
                    [middle + apart, middle - apart]
                };
                poles.flat_map(split).map(|pole| Section::new(pole, [1.0, 0.0, -1.0], centre)).collect()
            }
            (Some(low), None) => poles.map(|pole| Section::new(low / pole, [1.0, -2.0, 1.0], PI)).collect(),
            (None, Some(high)) => poles.map(|pole| Section::new(high * pole, [1.0, 2.0, 1.0], 0.0)).collect(),
            (None, None) => Vec::new(),
        };
        Self { sections, passes_offset: edges.0.is_none() }
    }

    /// A band-stop of order 2. `None` unless it fits between 0 Hz and the Nyquist frequency.
    pub(super) fn notch(hz: f64, rate_hz: f64) -> Option<Self> {
        let [low, centre, high] = [-0.5, 0.0, 0.5].map(|side| PI * (hz + side * NOTCH_WIDTH_HZ) / rate_hz);
        let middle = (high.tan() - low.tan()) / 2.0 / c64::cis(0.75 * PI);
        let apart = (middle * middle - centre.tan().powi(2)).sqrt();
        let section = |pole| Section::new(pole, [1.0, -2.0 * (2.0 * centre).cos(), 1.0], 0.0);
        let sections = [middle + apart, middle - apart].map(section).into();
        (low > 0.0 && high < PI / 2.0).then_some(Self { sections, passes_offset: true })
    }

    /// How many samples it takes for a transient to fall to `share` of its size.
    pub(super) fn memory(&self, share: f64) -> usize {
        let samples = |section: &Section| (2.0 * share.ln() / section.feedback[1].ln()).abs().ceil() as usize;
        self.sections.iter().map(samples).max().unwrap_or(0)
    }

    /// Filters up to [`LANES`] channels of equal, non-zero length, forward and backward. `buffer` is scratch space.
    pub(super) fn apply<'a>(&self, channels: &[&[f32]], padding: Padding, buffer: &'a mut Vec<Frame>) -> &'a [Frame] {
        let length = channels[0].len();
        let pad = match padding {
            Padding::Odd => (3 * (2 * self.sections.len() + 1)).min(length - 1),
            Padding::LongOdd => self.memory(1e-3).min(length - 1),
            Padding::Mirror => self.memory(0.01).min(2 * length),
        };
        buffer.resize(buffer.len().max(length + 2 * pad), [0.0; LANES]);
        let frames = &mut buffer[..length + 2 * pad];
        interleave(channels, &mut frames[pad..pad + length]);
        extend(frames, pad, padding);
        self.both_ways(frames, padding);
        &frames[pad..pad + length]
    }

    /// Each pass starts as if the signal had always stood at some level, which also keeps a large offset out of
    /// the recursion.
    fn both_ways(&self, frames: &mut [Frame], padding: Padding) {
        let level = |frames: &[Frame], end: usize| match padding {
            Padding::Odd | Padding::LongOdd => frames[end],
            Padding::Mirror => {
                std::array::from_fn(|lane| frames.iter().map(|frame| frame[lane]).sum::<f64>() / frames.len() as f64)
            }
        };
        let start = level(frames, 0);
        for (at, pair) in self.sections.as_chunks().0.iter().enumerate() {
            self.pass(pair, frames.iter_mut(), if at == 0 { start } else { [0.0; LANES] });
        }
        let end = level(frames, frames.len() - 1);
        for (at, pair) in self.sections.as_chunks().0.iter().enumerate() {
            self.pass(pair, frames.iter_mut().rev(), if at == 0 { end } else { [0.0; LANES] });
        }
    }

    fn pass<'a>(&self, &sections: &[Section; 2], frames: impl Iterator<Item = &'a mut Frame>, level: Frame) {
        let passed = if self.passes_offset { level } else { [0.0; LANES] };
        Arch::new().dispatch(Pass { sections, frames, level, passed });
    }
}

/// Spare lanes repeat the last channel.
fn interleave(channels: &[&[f32]], frames: &mut [Frame]) {
    let lanes: [&[f32]; LANES] = std::array::from_fn(|lane| &channels[lane.min(channels.len() - 1)][..frames.len()]);
    for (at, frame) in frames.iter_mut().enumerate() {
        for lane in 0..LANES {
            frame[lane] = f64::from(lanes[lane][at]);
        }
    }
}

/// Fills the `pad` frames at each end from those between them.
fn extend(frames: &mut [Frame], pad: usize, padding: Padding) {
    let (first, last) = (pad, frames.len() - pad - 1);
    let turned = |pivot: Frame, frame: Frame| std::array::from_fn(|lane| 2.0 * pivot[lane] - frame[lane]);
    for step in 1..=pad {
        (frames[first - step], frames[last + step]) = match padding {
            Padding::Odd | Padding::LongOdd => {
                (turned(frames[first], frames[first + step]), turned(frames[last], frames[last - step]))
            }
            // Past one length this reads the padding already written at the other end.
            Padding::Mirror => (frames[first + step - 1], frames[last + 1 - step]),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_scipy() {
        let wave = |t: f64| 100.0 + (t * 0.2).sin() * 10.0 + 5.0 * (t * t * 0.01).cos() + t * 0.05;
        let signal: Vec<f32> = (0..600).map(|at| wave(f64::from(at)) as f32).collect();
        // sosfiltfilt(butter(4, ..., fs=128)) at samples 0, 7, 300 and 599: band-pass, high-pass and low-pass.
        // The last has padlen=599.
        for (low_hz, high_hz, padding, expected) in [
            (1.0, 10.66, Padding::Odd, [-0.7638729, 10.2935329, -4.5380711, -5.4372913]),
            (1.0, 60.0, Padding::Odd, [0.3979321, 10.8934732, -3.9524802, -2.8536981]),
            (0.0, 30.0, Padding::Odd, [105.0004659, 114.6161646, 112.2831319, 138.7780021]),
            (0.1, 30.0, Padding::LongOdd, [1.2331093, 10.6038587, -4.0408044, 1.0036262]),
        ] {
            let mut buffer = Vec::new();
            let filtered = Butterworth::new(Band { low_hz, high_hz }, 128.0).apply(&[&signal], padding, &mut buffer);
            for (at, expected) in [0, 7, 300, 599].into_iter().zip(expected) {
                assert!((filtered[at][0] - expected).abs() < 2e-5, "{low_hz}-{high_hz} Hz: {:?}", filtered[at]);
            }
        }
    }

    #[test]
    fn a_constant_of_any_length_becomes_zero() {
        let filter = Butterworth::new(Band { low_hz: 1.0, high_hz: 10.0 }, 100.0);
        for length in [1, 2, 5, 28, 300] {
            for padding in [Padding::Odd, Padding::LongOdd, Padding::Mirror] {
                let mut buffer = Vec::new();
                assert_eq!(filter.apply(&[&vec![4321.7; length]], padding, &mut buffer), vec![[0.0; LANES]; length]);
            }
        }
    }
}
