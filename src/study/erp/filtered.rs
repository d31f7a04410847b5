//! Every trial's epoch in the band that the ERP figures show.

use ndarray::ArrayView2;
use ndarray::parallel::prelude::*;

use super::{Interval, Timeline};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Band, Epochs, Lock, Samples, Sampling, Span, flat_channels, wide_band_epochs};

const AROUND_PICTURE: Span = Span { start_s: -0.5, end_s: 1.5 };
/// How far the figures reach on either side of the button.
pub(super) const AROUND_BUTTON_S: f64 = 0.75;
/// Epochs are lengthened for responses this slow, and a slower one leaves the end of its row blank.
const SLOWEST_RESPONSE_S: f64 = 2.0;
/// 512 MB. The rate is lowered until the epochs fit.
const MOST_VALUES: f64 = 128e6;

/// Always timed from the picture: locking to the button only lengthens them.
#[derive(Debug)]
pub(crate) struct Filtered {
    pub(super) epochs: Epochs,
    /// With an edge that the rate cannot hold set to zero.
    pub(crate) band: Band,
    /// The rate, where it was lowered to bound the memory.
    pub(crate) lowered_rate_hz: Option<f64>,
    /// For each trial, that of its widest channel.
    pub(super) peak_to_peak_uv: Vec<f32>,
    /// For each channel: neither flat nor mostly missing.
    pub(super) is_live: Vec<bool>,
}

impl Filtered {
    pub(crate) fn of(session: &Session, band: Band, lock: Lock, progress: &Progress) -> Result<Self> {
        let eeg = &session.eeg;
        let span = span(session, lock);
        let stored_s = match eeg.samples {
            Samples::Continuous { .. } => f64::INFINITY,
            Samples::Epoched { .. } => eeg.sample_count() as f64 / eeg.sample_rate_hz,
        };
        let wanted_hz = if band.high_hz > 0.0 { (4.0 * band.high_hz).clamp(128.0, 512.0) } else { 512.0 };
        let affordable_hz =
            affordable_rate_hz(eeg.trial_count() * eeg.channels.len(), stored_s.min(span.end_s - span.start_s));
        let epochs = wide_band_epochs(eeg, band, span, Sampling::Rate(wanted_hz.min(affordable_hz)), progress)?;
        if epochs.microvolts.is_empty() {
            let cause = format!("no trial has usable EEG from {} to {} s", span.start_s, span.end_s);
            return Err(Error::new(cause, "check the onsets, and the start of stored epochs"));
        }

        let spans: Vec<Vec<f32>> = epochs.microvolts.outer_iter().into_par_iter().map(peak_to_peak).collect();
        let total = |channel: usize| spans.iter().map(|spans| f64::from(spans[channel])).sum();
        let is_flat = flat_channels(&(0..eeg.channels.len()).map(total).collect::<Vec<_>>());
        Ok(Self {
            epochs,
            band: band.at_rate(eeg.sample_rate_hz),
            lowered_rate_hz: (affordable_hz < wanted_hz.min(eeg.sample_rate_hz)).then_some(affordable_hz),
            peak_to_peak_uv: spans.iter().map(|spans| spans.iter().copied().fold(0.0, f32::max)).collect(),
            is_live: is_flat.into_iter().map(|is_flat| !is_flat).collect(),
        })
    }

    /// Too large to keep while it is not needed.
    pub(crate) fn is_large(&self) -> bool {
        self.epochs.microvolts.len() as f64 > MOST_VALUES / 2.0
    }

    /// Of the epochs, from the picture.
    pub(crate) fn edges_ms(&self) -> Interval {
        Timeline::from_picture(&self.epochs).edges_ms()
    }
}

fn span(session: &Session, lock: Lock) -> Span {
    let stored = session.truth.response_times_s.iter().flatten().flatten();
    // Presses are given to pictures at most a second before them.
    let slowest_s = stored.copied().fold(1.0, f64::max).min(SLOWEST_RESPONSE_S);
    match lock {
        Lock::Picture => AROUND_PICTURE,
        Lock::Button => Span { start_s: -AROUND_BUTTON_S, end_s: slowest_s + AROUND_BUTTON_S },
    }
}

/// A multiple of 4 Hz, so that a sample falls on the onset.
pub(super) fn affordable_rate_hz(trace_count: usize, length_s: f64) -> f64 {
    4.0 * (MOST_VALUES / trace_count as f64 / length_s / 4.0).floor().max(1.0)
}

/// Of each channel of `[sample, channel]`.
fn peak_to_peak(epoch: ArrayView2<'_, f32>) -> Vec<f32> {
    let (mut lows, mut highs) = (epoch.row(0).to_owned(), epoch.row(0).to_owned());
    for frame in epoch.outer_iter() {
        lows.zip_mut_with(&frame, |low, value| *low = low.min(*value));
        highs.zip_mut_with(&frame, |high, value| *high = high.max(*value));
    }
    (highs - lows).to_vec()
}
