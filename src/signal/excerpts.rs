//! Seconds of EEG spread evenly through a recording, whatever its trials.

use ndarray::{ArrayView2, Axis};

use super::eeg::Eeg;
use super::epochs::{Epochs, cut};
use super::filter::Band;
use super::layout::{Layout, Place, Span};
use super::resample::Sampling;
use crate::error::Result;
use crate::progress::Progress;

const TRANSIENT: f64 = 1e-4;
const HIGHEST_RATE_HZ: f64 = 256.0;

/// Up to `most_s` of filtered EEG, at no more than 256 Hz, in pieces of a second or of the longest run if that is
/// shorter. None holds a gap.
pub(crate) fn excerpts(eeg: &Eeg, band: Band, most_s: f64, progress: &Progress) -> Result<Epochs> {
    let [mut epochs] = cut(&spread(eeg, most_s), band, TRANSIENT, [Sampling::Rate(HIGHEST_RATE_HZ)], progress)?;
    let whole: Vec<_> = (0..epochs.exclusions.len()).filter(|&at| epochs.exclusions[at].is_none()).collect();
    if whole.len() < epochs.exclusions.len() {
        epochs.microvolts = epochs.microvolts.select(Axis(0), &whole);
        epochs.exclusions = vec![None; whole.len()];
    }
    Ok(epochs)
}

/// Those that have a gap in most seconds in which another channel has none.
pub(crate) fn gappy_channels(eeg: &Eeg) -> Vec<usize> {
    let sound = spread(eeg, f64::INFINITY).usable(0).channels;
    (0..eeg.channels.len()).filter(|at| !sound.contains(at)).collect()
}

pub(super) fn spread(eeg: &Eeg, most_s: f64) -> Layout<'_> {
    let mut layout = Layout::of_trials(eeg, Span { start_s: 0.0, end_s: 1.0 });
    let longest = layout.runs.iter().map(ArrayView2::ncols).max().unwrap_or(0);
    let second = eeg.sample_rate_hz.ceil();
    let length = (second as usize).min(longest).max(1);
    let in_run = |(run, samples): (usize, &ArrayView2<f32>)| {
        (0..samples.ncols() / length).map(move |at| Ok(Place { run, sample: at * length }))
    };
    let all: Vec<_> = layout.runs.iter().enumerate().flat_map(in_run).collect();
    let count = all.len().min((most_s * second / length as f64) as usize);
    layout.places = (0..count).map(|at| all[at * all.len() / count]).collect();
    layout.length = length;
    layout
}
