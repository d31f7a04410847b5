//! The rate and the channels.

use super::tags::{self, TagFile, block, kind};
use crate::error::{Error, Result};
use crate::import::formats::finish;
use crate::import::{ChannelKind, RecordedChannel, Unit};
use crate::session::hdf::COPY_AGAIN;

pub(super) struct Info {
    pub(super) sample_rate_hz: f64,
    pub(super) channels: Vec<RecordedChannel>,
    /// Raw samples are scaled by both, and epochs by the calibration alone.
    pub(super) calibrations: Vec<f64>,
    pub(super) ranges: Vec<f64>,
}

impl Info {
    pub(super) fn read(file: &TagFile) -> Result<Self> {
        const VOLTS: i32 = 107;
        let Some(&sample_rate_hz) = file.numbers(file.first(block::INFO, kind::SAMPLE_RATE))?.first() else {
            return Err(holds_no_recording(file));
        };
        finish::check_rate(sample_rate_hz)?;
        let channel_count = file.all(block::INFO, kind::CHANNEL).count();
        finish::check_channel_count(channel_count)?;
        // The record of a channel has room for 15 letters, so longer names follow in blocks of their own.
        let has_long_names = file.all(block::CHANNEL, kind::LONG_NAME).count() == channel_count;
        let mut long_names = file.all(block::CHANNEL, kind::LONG_NAME).filter(|_| has_long_names);

        let mut info = Self { sample_rate_hz, channels: Vec::new(), calibrations: Vec::new(), ranges: Vec::new() };
        for tag in file.all(block::INFO, kind::CHANNEL) {
            let bytes = file.bytes(tag)?;
            let Some((words, name)) = bytes.split_first_chunk::<80>() else {
                return Err(Error::new("the description of a channel is cut short", COPY_AGAIN));
            };
            let words = words.as_chunks::<4>().0;
            let integer = |at: usize| i32::from_be_bytes(words[at]);
            let float = |at: usize| f64::from(f32::from_be_bytes(words[at]));
            let name = match long_names.next() {
                Some(tag) => file.text(Some(tag))?,
                None => tags::decode(name),
            };
            let kind = match integer(2) {
                // Scalp, then depth, deep-brain and cortical electrodes. Scripts often declare every channel as EEG.
                2 | 802 | 803 | 902 => ChannelKind::from_name(&name),
                3 => ChannelKind::Trigger,
                202 => ChannelKind::Eye,
                302 => ChannelKind::Muscle,
                402 => ChannelKind::Heart,
                _ => ChannelKind::Other,
            };
            let unit = (integer(18) == VOLTS && kind != ChannelKind::Trigger).then_some(Unit::Volts);
            // The head's coordinates are ours already: x right, y front, z up.
            let position = matches!(kind, ChannelKind::Eeg | ChannelKind::Eye).then(|| [6, 7, 8].map(float));
            info.channels.push(RecordedChannel { name, kind, position, unit });
            info.ranges.push(float(3));
            info.calibrations.push(float(4));
        }
        Ok(info)
    }

    pub(super) fn continues(&self, earlier: &Self) -> bool {
        let names = |info: &Self| info.channels.iter().map(|channel| channel.name.clone()).collect::<Vec<_>>();
        self.sample_rate_hz == earlier.sample_rate_hz && names(self) == names(earlier)
    }
}

pub(super) fn holds_no_recording(file: &TagFile) -> Error {
    if file.is_truncated {
        return Error::new("the file is truncated before its first sample", COPY_AGAIN);
    }
    Error::new("this FIF file holds neither raw data nor epochs", "choose a file whose name ends in raw.fif or epo.fif")
}
