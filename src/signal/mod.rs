//! EEG as numbers: filters, resampling, epochs, channel quality and electrode positions.

mod bad_channels;
mod band_power;
mod eeg;
mod epochs;
mod excerpts;
mod filter;
mod layout;
mod lock;
mod montage;
mod quality;
mod resample;
mod scalp;
mod spectrum;
#[cfg(test)]
mod tests;
mod whole;

pub(crate) use bad_channels::{BadChannel, Fault, find_bad_channels, typical_amplitudes};
pub(crate) use band_power::{BandPowers, FrequencyBand, trial_powers, window_powers};
pub(crate) use eeg::{Channel, Eeg, Samples};
pub(crate) use epochs::{Epochs, Waveform, epochs, some_epochs, waveform, wide_band_epochs};
pub(crate) use excerpts::{excerpts, gappy_channels};
pub(crate) use filter::{Band, LOWEST_EDGE_HZ};
pub(crate) use layout::{Exclusion, Span};
pub(crate) use lock::Lock;
pub(crate) use montage::{standard_position, standard_positions};
pub(crate) use quality::{ChannelQuality, ChannelState, flat_channels, survey_channels};
pub(crate) use resample::Sampling;
pub(crate) use scalp::{Direction, Spline, cosine, directions, interpolation_weights};
pub(crate) use spectrum::{Spectrum, Welch};
pub(crate) use whole::Filter;
