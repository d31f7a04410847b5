//! GDF 1 and 2 (Schlögl 2006): EDF's layout with a binary header, and a table of events after the records.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::binary::{DataFile, Number};
use super::records::{RecordSamples, Records, Scale, Slot};
use super::{Format, ReadOptions, finish, text, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, Unit};
use crate::progress::Progress;
use crate::session::limits;
use crate::words::listed;

/// The length of the fixed part of the header, and of each channel's share of the rest.
const PART_BYTES: usize = 256;
const NEW_SEGMENT: u16 = 0x7FFE;
/// An entry of this type is a sample of a sparse channel.
const SPARSE_SAMPLE: u16 = 0x7FFF;

pub(super) fn version(start: &[u8]) -> Option<f64> {
    text::number(&text::field(start.strip_prefix(b"GDF")?.get(..5)?))
}

fn damaged(what: &str) -> Error {
    Error::new(format!("the GDF header gives no usable {what}"), "check that the file is whole, or export it again")
}

struct Signal {
    channel: RecordedChannel,
    slot: Slot,
    samples_per_record: usize,
}

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let file = DataFile::open(path)?;
    let fixed = file.bytes_at(0, PART_BYTES)?;
    let version = version(&fixed).ok_or_else(|| damaged("version"))?;
    let (header_bytes, count) = match version {
        ..1.9 => (Number::I64.at(&fixed, 184) as u64, Number::U32.at(&fixed, 252) as usize),
        _ => (256 * Number::U16.at(&fixed, 184) as u64, Number::U16.at(&fixed, 252) as usize),
    };
    finish::check_channel_count(count)?;
    if !((PART_BYTES * (count + 1)) as u64..=file.length()).contains(&header_bytes) {
        return Err(damaged("length of its own"));
    }
    let record_s = match version {
        ..2.21 => Number::U32.at(&fixed, 244) / Number::U32.at(&fixed, 248),
        _ => Number::F64.at(&fixed, 244),
    };
    let (signals, record_bytes) = signals(&file.bytes_at(PART_BYTES as u64, PART_BYTES * count)?, version)?;
    let mut votes = BTreeMap::<usize, usize>::new();
    for signal in signals.iter().filter(|signal| signal.samples_per_record > 0) {
        *votes.entry(signal.samples_per_record).or_default() += usize::from(signal.channel.kind == ChannelKind::Eeg);
    }
    let (samples_per_record, _) = votes.into_iter().max_by_key(|&(_, votes)| votes).ok_or_else(|| damaged("signal"))?;
    let rate_hz = (samples_per_record as f64 / record_s * 1e9).round() / 1e9;
    finish::check_rate(rate_hz)?;

    let mut notices = Vec::new();
    let held = ((file.length() - header_bytes) / record_bytes as u64) as usize;
    let claimed = Some(Number::I64.at(&fixed, 236)).filter(|&claimed| claimed > 0.0).map(|claimed| claimed as usize);
    let (events, break_samples) = match claimed {
        Some(claimed) if claimed <= held => {
            events(&file, header_bytes + (claimed * record_bytes) as u64, version, rate_hz)?
        }
        _ => {
            notices.push(
                "The file is truncated or was never closed, so the table of events at its end is missing.".into(),
            );
            Default::default()
        }
    };
    let (signals, others): (Vec<_>, Vec<_>) =
        signals.into_iter().partition(|it| it.samples_per_record == samples_per_record);
    let off_rate_channels: Vec<String> = others.into_iter().map(|signal| signal.channel.name).collect();
    if !off_rate_channels.is_empty() {
        notices.push(format!("Channels at another rate than the EEG's were left out: {}.", listed(&off_rate_channels)));
    }
    let (channels, slots) = signals.into_iter().map(|signal| (signal.channel, signal.slot)).unzip();
    let records =
        Records { file, first_byte: header_bytes, bytes: record_bytes, count: claimed.map_or(held, |it| it.min(held)) };
    let sample_count = records.count * samples_per_record;
    let source = Arc::new(RecordSamples { records, slots, samples_per_record });
    let mut recording = Recording {
        continuity: Continuity::Continuous { break_samples },
        events,
        off_rate_channels,
        notices,
        ..Recording::new(path, Format::Gdf, channels, rate_hz, sample_count, source)
    };
    // A converter makes the table from the trigger channel, and they should not count twice.
    if recording.events.is_empty() {
        triggers::add_from_channels(&mut recording, options, progress)?;
    }
    finish::drop_events_outside(&mut recording);
    Ok(recording)
}

/// With the bytes of one record. Each field is given for all signals before the next field.
fn signals(bytes: &[u8], version: f64) -> Result<(Vec<Signal>, usize)> {
    let (count, is_first_version) = (bytes.len() / PART_BYTES, version < 1.9);
    let (mut signals, mut record_bytes) = (Vec::new(), 0_usize);
    for index in 0..count {
        let words = |before: usize, width: usize| text::field(&bytes[before * count + index * width..][..width]);
        let value = |before: usize, number: Number| number.at(bytes, before * count + index * number.bytes());
        let (name, dimension) = (words(0, 16), words(96, if is_first_version { 8 } else { 6 }));
        let number = match value(220, Number::U32) as u32 {
            1 => Number::I8,
            2 => Number::U8,
            3 => Number::I16,
            4 => Number::U16,
            5 => Number::I32,
            6 => Number::U32,
            7 => Number::I64,
            8 => Number::U64,
            16 => Number::F32,
            17 => Number::F64,
            279 => Number::I24,
            other => return Err(damaged(&format!("type of number for {name} ({other})"))),
        };
        // The codes of ISO 11073.
        let unit = match if is_first_version { 0 } else { value(102, Number::U16) as u16 } {
            4256 => Some(Unit::Volts),
            4274 => Some(Unit::Millivolts),
            4275 => Some(Unit::Microvolts),
            4276 => Some(Unit::Nanovolts),
            _ => Unit::from_text(&dimension),
        };
        let digital = [120, 128].map(|before| value(before, if is_first_version { Number::I64 } else { Number::F64 }));
        let scale = Scale::between([104, 112].map(|before| value(before, Number::F64)), digital);
        let kind = ChannelKind::from_name(&name).measured_in(&dimension);
        let channel = RecordedChannel { name, kind, position: None, unit: unit.filter(|_| scale.is_some()) };
        let slot = Slot { offset_bytes: record_bytes, number, scale: scale.unwrap_or(Scale::NONE) };
        let samples_per_record = value(216, Number::U32) as usize;
        record_bytes += samples_per_record * number.bytes();
        signals.push(Signal { channel, slot, samples_per_record });
    }
    Ok((signals, record_bytes))
}

/// The events and the breaks. Positions count from 1, at a rate of the table's own.
fn events(file: &DataFile, offset: u64, version: f64, rate_hz: f64) -> Result<(Vec<Event>, Vec<usize>)> {
    if offset == file.length() {
        return Ok(Default::default());
    }
    let broken = |_| Error::new("the table of events at the file's end is cut off or damaged", "copy the file again");
    let head = file.bytes_at(offset, 8).map_err(broken)?;
    let (table_hz, count) = match version {
        ..1.94 => (Number::I24.at(&head, 1), Number::U32.at(&head, 4) as usize),
        _ => (Number::F32.at(&head, 4), (Number::U32.at(&head, 0) as usize) >> 8),
    };
    if count > 0 && ![1, 3, 5, 7].contains(&head[0]) {
        return Err(broken(damaged("table")));
    }
    limits::check("the recording", count, "events", limits::LIST_VALUES)?;
    let table = file.bytes_at(offset + 8, 6 * count).map_err(broken)?;
    let stretch = if table_hz > 0.0 && (table_hz - rate_hz).abs() >= 1.0 { rate_hz / table_hz } else { 1.0 };
    let (mut events, mut break_samples) = (Vec::new(), Vec::new());
    for index in 0..count {
        let sample = ((Number::U32.at(&table, 4 * index) - 1.0) * stretch).round();
        match Number::U16.at(&table, 4 * count + 2 * index) as u16 {
            NEW_SEGMENT => break_samples.push(sample as usize),
            SPARSE_SAMPLE => {}
            code => events.push(Event { sample: sample as i64, code: code.to_string() }),
        }
    }
    Ok((events, break_samples))
}
