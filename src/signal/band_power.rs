//! Mean spectral density in frequency bands, for each trial or each sliding window.

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::eeg::{Eeg, Samples};
use super::layout::{Layout, Span, channel_of, run_bounds};
use super::spectrum::Welch;
use crate::error::Result;
use crate::progress::Progress;

/// Gives a frequency every half hertz, on which the usual bands' edges fall.
const SEGMENT_S: f64 = 2.0;

/// Both edges belong to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FrequencyBand {
    pub(crate) name: &'static str,
    pub(crate) low_hz: f64,
    pub(crate) high_hz: f64,
}

/// `[channel, band]` in dB of µV²/Hz. Not finite where a channel is flat or all gap.
pub(crate) type BandPowers = Array2<f64>;

/// One for each trial, `None` where its epoch is cut off; and the span that stored epochs left of the one asked for.
pub(crate) fn trial_powers(
    eeg: &Eeg,
    span: Span,
    bands: &[FrequencyBand],
    progress: &Progress,
) -> Result<(Vec<Option<BandPowers>>, Span)> {
    let layout = Layout::of_trials(eeg, span);
    let pieces: Vec<_> =
        layout.places.iter().map(|place| place.ok().map(|it| (layout.runs[it.run], it.sample))).collect();
    let span = Span { start_s: layout.start_s, end_s: layout.start_s + layout.length as f64 / layout.rate_hz };
    Ok((powers(&pieces, layout.length, eeg.sample_rate_hz, bands, progress)?, span))
}

/// Each window that fits in a run, with the time of its end in seconds. An epoched session has none.
pub(crate) fn window_powers(
    eeg: &Eeg,
    window_s: f64,
    step_s: f64,
    bands: &[FrequencyBand],
    progress: &Progress,
) -> Result<Vec<(f64, BandPowers)>> {
    let Samples::Continuous { microvolts, break_samples, .. } = &eeg.samples else { return Ok(Vec::new()) };
    let in_samples = |seconds: f64| (seconds * eeg.sample_rate_hz).round() as usize;
    let length = in_samples(window_s).max(1);
    let starts = run_bounds(break_samples, microvolts.ncols()).into_iter().flat_map(|run| {
        let starts =
            (0..).map(move |step| run.start.saturating_add(in_samples(f64::from(step) * step_s).max(step as usize)));
        starts.take_while(move |start| start.saturating_add(length) <= run.end)
    });
    let pieces: Vec<_> = starts.map(|start| Some((microvolts.view(), start))).collect();
    let ends_s = pieces.iter().flatten().map(|(_, start)| (start + length) as f64 / eeg.sample_rate_hz);
    Ok(ends_s.zip(powers(&pieces, length, eeg.sample_rate_hz, bands, progress)?.into_iter().flatten()).collect())
}

/// A piece is a run, `[channel, sample]`, and a first sample in it.
fn powers(
    pieces: &[Option<(ArrayView2<f32>, usize)>],
    length: usize,
    rate_hz: f64,
    bands: &[FrequencyBand],
    progress: &Progress,
) -> Result<Vec<Option<BandPowers>>> {
    progress.begin("Measuring band power", pieces.len());
    let welch = Welch::new(length.min((SEGMENT_S * rate_hz).round() as usize), rate_hz);
    let measure = |welch: &mut Welch, (run, start): (ArrayView2<f32>, usize)| {
        let mut powers = Array2::zeros((run.nrows(), bands.len()));
        for (channel, mut row) in powers.outer_iter_mut().enumerate() {
            welch.add(&channel_of(&run, channel)[start..start + length]);
            let spectrum = welch.spectrum();
            for (power, band) in row.iter_mut().zip(bands) {
                let edges = band.low_hz - 1e-9..=band.high_hz + 1e-9;
                let inside = spectrum.points().filter(|(hz, _)| edges.contains(hz));
                let (sum, count) = inside.fold((0.0, 0.0), |(sum, count), (_, density)| (sum + density, count + 1.0));
                *power = 10.0 * f64::log10(sum / count);
            }
        }
        powers
    };
    let each = |welch: &mut Welch, piece: &Option<_>| progress.step().map(|()| piece.map(|it| measure(welch, it)));
    pieces.par_iter().map_with(welch, each).collect()
}
