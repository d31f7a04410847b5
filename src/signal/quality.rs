//! How well each channel was recorded.

use ndarray::{ArrayView2, Axis};
use rayon::prelude::*;

use super::bad_channels::{Fault, find_bad_channels};
use super::eeg::Eeg;
use super::epochs::{DISPLAY_TRANSIENT, cut};
use super::excerpts::spread;
use super::filter::Band;
use super::layout::channel_of;
use super::resample::Sampling;
use crate::error::Result;
use crate::math::{median, robust_spread};
use crate::progress::Progress;

const BAND: Band = Band { low_hz: 1.0, high_hz: 30.0 };
/// The survey reads this many seconds, spread evenly through the recording.
const SURVEY_S: f64 = 60.0;
/// A multiple of the median channel's amplitude.
const FLAT_BELOW: f64 = 1e-4;
/// Two channels that differ by less than this share of their amplitude are one.
const COPY_WITHIN: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChannelQuality {
    /// The robust standard deviation from 1 to 30 Hz.
    pub(crate) amplitude_uv: f64,
    /// The share of samples that are missing.
    pub(crate) gap_share: f64,
    pub(crate) state: ChannelState,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ChannelState {
    Good,
    /// By the same judgement as cleaning makes.
    Bad(Fault),
    /// The same signal as this earlier channel.
    CopyOf(usize),
}

pub(crate) fn survey_channels(eeg: &Eeg, progress: &Progress) -> Result<Vec<ChannelQuality>> {
    let layout = spread(eeg, SURVEY_S);
    let [epochs] = cut(&layout, BAND, DISPLAY_TRANSIENT, [Sampling::Rate(100.0)], progress)?;
    let whole = || epochs.microvolts.outer_iter().zip(&epochs.exclusions).filter(|(_, why)| why.is_none());
    let signal_of = |channel: usize| -> Vec<f64> {
        whole().flat_map(|(epoch, _)| epoch.index_axis_move(Axis(1), channel)).copied().map(f64::from).collect()
    };
    let signals: Vec<_> = (0..layout.channel_count).map(signal_of).collect();
    let amplitudes: Vec<f64> = signals.par_iter().cloned().map(robust_spread).collect();
    let bad = find_bad_channels(eeg, progress)?;

    let quality = |channel: usize| {
        let amplitude_uv = amplitudes[channel];
        let same = |(a, b): (&f64, &f64)| (a - b).abs() <= COPY_WITHIN * amplitude_uv;
        let original = (0..channel).find(|&other| signals[other].iter().zip(&signals[channel]).all(same));
        let fault = bad.iter().find(|bad| bad.channel == channel).map(|bad| ChannelState::Bad(bad.fault));
        let state = fault.or(original.map(ChannelState::CopyOf)).unwrap_or(ChannelState::Good);
        ChannelQuality { amplitude_uv, gap_share: gap_share(&layout.runs, channel), state }
    };
    Ok((0..layout.channel_count).into_par_iter().map(quality).collect())
}

/// For each channel, whether its band-passed amplitude is as good as none.
pub(crate) fn flat_channels(amplitudes: &[f64]) -> Vec<bool> {
    let floor = FLAT_BELOW * typical_amplitude(amplitudes);
    amplitudes.iter().map(|&amplitude| amplitude <= floor).collect()
}

fn typical_amplitude(amplitudes: &[f64]) -> f64 {
    median(&mut amplitudes.iter().copied().filter(|&amplitude| amplitude > 0.0).collect::<Vec<_>>()).unwrap_or(0.0)
}

fn gap_share(runs: &[ArrayView2<f32>], channel: usize) -> f64 {
    let missing = |run| channel_of(run, channel).iter().filter(|value| !value.is_finite()).count();
    runs.iter().map(missing).sum::<usize>() as f64 / runs.iter().map(ArrayView2::ncols).sum::<usize>().max(1) as f64
}
