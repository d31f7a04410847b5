//! EEG as numbers: filters, resampling, epochs, channel quality and electrode positions.

mod eeg;
mod epochs;
mod filter;
mod layout;
mod lock;
mod montage;
mod quality;
mod resample;
mod scalp;
#[cfg(test)]
mod tests;

pub(crate) use eeg::{Channel, Eeg, Samples};
pub(crate) use epochs::{Epochs, Waveform, epochs, waveform, wide_band_epochs};
pub(crate) use filter::Band;
pub(crate) use layout::{Exclusion, Span};
pub(crate) use lock::Lock;
pub(crate) use montage::{standard_position, standard_positions};
pub(crate) use quality::{ChannelQuality, ChannelState, flat_channels, survey_channels};
pub(crate) use resample::Sampling;
pub(crate) use scalp::{Direction, Spline, cosine, directions};
