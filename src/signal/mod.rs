//! EEG as numbers: filters, resampling, epochs, channel quality and electrode positions.

mod eeg;
mod montage;

pub(crate) use eeg::{Channel, Eeg, Samples};
pub(crate) use montage::{standard_position, standard_positions};
