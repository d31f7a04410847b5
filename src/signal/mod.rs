//! EEG as numbers: filters, resampling, epochs, channel quality and electrode positions.

mod eeg;

pub(crate) use eeg::{Channel, Eeg, Samples};
