//! The header of EDF and BDF. The fields that name the patient and the recording are never looked at.

use crate::error::{Error, Result};
use crate::import::formats::binary::{DataFile, Number};
use crate::import::formats::records::Scale;
use crate::import::formats::text::field;
use crate::import::formats::{finish, text};
use crate::import::{ChannelKind, RecordedChannel, Unit};
use crate::session::limits;

/// The length of the fixed part, and of each signal's share of the rest.
const PART_BYTES: usize = 256;

#[derive(Debug)]
pub(super) struct Header {
    pub(super) number: Number,
    pub(super) bytes: u64,
    pub(super) may_have_gaps: bool,
    /// `None` where the recorder never came back to write it.
    pub(super) records_claimed: Option<usize>,
    pub(super) record_s: f64,
    pub(super) record_bytes: usize,
    pub(super) signals: Vec<Signal>,
}

#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub(super) label: String,
    dimension: String,
    /// `None` where the limits give no scale.
    pub(super) scale: Option<Scale>,
    pub(super) samples_per_record: usize,
    /// Where its samples begin in a record.
    pub(super) offset_bytes: usize,
}

fn damaged(what: &str, value: &str) -> Error {
    Error::new(format!("the header gives '{value}' as {what}"), "check that the file is whole, or export it again")
}

impl Header {
    pub(super) fn read(file: &DataFile) -> Result<Self> {
        let cut_short = || Error::new("the file ends inside its header", "copy it again");
        let fixed = file.start(PART_BYTES)?;
        if fixed.len() < PART_BYTES {
            return Err(cut_short());
        }
        let [size, reserved, records, duration, count] =
            [184..192, 192..236, 236..244, 244..252, 252..256].map(|place| field(&fixed[place]));
        let signal_count = text::count(&count).ok_or_else(|| damaged("the number of signals", &count))?;
        // One more for the annotations.
        finish::check_channel_count(if signal_count == limits::CHANNELS + 1 { 1 } else { signal_count })?;
        let bytes = (PART_BYTES * (signal_count + 1)) as u64;
        if bytes > file.length() {
            return Err(cut_short());
        }
        if text::count(&size).is_some_and(|size| size as u64 != bytes) {
            return Err(damaged(&format!("its size, though {signal_count} signals need {bytes} bytes"), &size));
        }
        let number = if fixed[0] == 0xFF { Number::I24 } else { Number::I16 };
        let (signals, record_bytes) = signals(&file.bytes_at(PART_BYTES as u64, PART_BYTES * signal_count)?, number)?;
        if signals.iter().all(|signal| !signal.has_samples()) {
            return Err(Error::new("the file holds annotations but no signal", "open the file with the EEG"));
        }
        let record_s = text::number(&duration).filter(|&seconds| seconds > 0.0);
        Ok(Self {
            number,
            bytes,
            may_have_gaps: reserved.starts_with("EDF+D") || reserved.starts_with("BDF+D"),
            records_claimed: text::count(&records).filter(|&records| records > 0),
            record_s: record_s.ok_or_else(|| damaged("the length of a record", &duration))?,
            record_bytes,
            signals,
        })
    }
}

/// With the bytes of one record. Each field is given for all signals before the next field.
fn signals(bytes: &[u8], number: Number) -> Result<(Vec<Signal>, usize)> {
    let count = bytes.len() / PART_BYTES;
    let (mut signals, mut record_bytes) = (Vec::new(), 0_usize);
    for index in 0..count {
        let entry = |before: usize, width: usize| field(&bytes[before * count + index * width..][..width]);
        let range = |before: usize| Some([text::number(&entry(before, 8))?, text::number(&entry(before + 8, 8))?]);
        let (label, samples) = (entry(0, 16), entry(216, 8));
        let refusal = || damaged(&format!("the samples of {label} in a record"), &samples);
        let samples_per_record = text::count(&samples).ok_or_else(refusal)?;
        let offset_bytes = record_bytes;
        let own_bytes = samples_per_record.checked_mul(number.bytes());
        record_bytes = own_bytes.and_then(|own| own.checked_add(record_bytes)).ok_or_else(refusal)?;
        let scale = range(104).zip(range(120)).and_then(|(physical, digital)| Scale::between(physical, digital));
        signals.push(Signal { label, dimension: entry(96, 8), scale, samples_per_record, offset_bytes });
    }
    Ok((signals, record_bytes))
}

impl Signal {
    pub(super) fn is_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"].iter().any(|name| self.label.eq_ignore_ascii_case(name))
    }

    pub(super) fn has_samples(&self) -> bool {
        !self.is_annotations() && self.samples_per_record > 0
    }

    pub(super) fn channel(&self) -> RecordedChannel {
        // Japanese recorders write the micro sign in Shift JIS.
        let unit = Unit::from_text(&self.dimension.replace("ƒÊ", "µ"));
        let kind = ChannelKind::from_name(&self.label).measured_in(&self.dimension);
        RecordedChannel { name: self.label.clone(), kind, position: None, unit: unit.filter(|_| self.scale.is_some()) }
    }
}
