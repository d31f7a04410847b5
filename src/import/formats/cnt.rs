//! Neuroscan's continuous files: a header, a part for each electrode, the samples, and a table of events.

use std::path::Path;
use std::sync::Arc;

use super::binary::{BLOCK_BYTES, DataFile, Number};
use super::records::{RecordSamples, Records, Scale, Slot};
use super::{Format, finish, text};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, Unit};
use crate::session::limits;

pub(super) const MAGIC: &[u8] = b"Version 3.0";
const HEADER_BYTES: usize = 900;
const ELECTRODE_BYTES: usize = 75;
/// In the upper half of an event's fourth byte, these mark a pause or the end of the recording.
const STOPS: [u8; 2] = [0xB, 0xE];

pub(super) fn read(path: &Path) -> Result<Recording> {
    let file = DataFile::open(path)?;
    let header = file.bytes_at(0, HEADER_BYTES)?;
    let (channel_count, rate_hz) = (Number::U16.at(&header, 370) as usize, Number::U16.at(&header, 376));
    finish::check_channel_count(channel_count)?;
    finish::check_rate(rate_hz)?;
    let electrodes = file.bytes_at(HEADER_BYTES as u64, ELECTRODE_BYTES * channel_count)?;
    let first_byte = (HEADER_BYTES + electrodes.len()) as u64;

    let mut notices = Vec::new();
    // A file over 4 GB keeps the upper half of the table's place in another field.
    let (low, high) = (Number::U32.at(&header, 886) as u64, (Number::U32.at(&header, 16) as u64) << 32);
    let table_at = [high + low, low].into_iter().find(|at| (first_byte..file.length().saturating_sub(8)).contains(at));
    let data_bytes = table_at.unwrap_or(file.length()) - first_byte;
    let claimed = Number::I32.at(&header, 864).max(0.0) as usize;
    let number = sample_type(&file, &header, first_byte..first_byte + data_bytes, channel_count, claimed)?;
    let frame_bytes = channel_count * number.bytes();
    let held = (data_bytes / frame_bytes as u64) as usize;
    let (events, break_samples) = match table_at {
        Some(at) => events(&file, at, |offset| (offset - first_byte as f64) / frame_bytes as f64)?,
        None => {
            notices.push(
                "The file is truncated or was never closed, so the table of events at its end is missing.".into(),
            );
            Default::default()
        }
    };
    // Other bytes may lie between the samples and the table, and the header's count may be zero or out of date.
    let last_event = events.iter().map(|event| event.sample as usize).max().unwrap_or(0);
    let mut ends = [claimed].into_iter().chain(break_samples.last().copied());
    let sample_count = ends.find(|&end| last_event < end && end <= held).unwrap_or(held);

    // SynAmps wrote several samples of one channel at a time.
    let samples_per_record = (Number::I32.at(&header, 894) as usize / number.bytes()).max(1);
    let describe = |(index, part): (usize, &[u8])| {
        let name = text::field(part[..10].split(|&byte| byte == 0).next().unwrap_or_default());
        let gain = Number::F32.at(part, 59) * Number::F32.at(part, 71) / 204.8;
        let scale = Scale { gain, offset: -Number::I16.at(part, 47) * gain };
        let slot = Slot { offset_bytes: index * samples_per_record * number.bytes(), number, scale };
        (
            RecordedChannel { kind: ChannelKind::from_name(&name), name, position: None, unit: Some(Unit::Microvolts) },
            slot,
        )
    };
    let (channels, slots) = electrodes.chunks(ELECTRODE_BYTES).enumerate().map(describe).unzip();
    let records =
        Records { file, first_byte, bytes: frame_bytes * samples_per_record, count: held / samples_per_record };
    let sample_count = sample_count.min(records.count * samples_per_record);
    let source = Arc::new(RecordSamples { records, slots, samples_per_record });
    let mut recording = Recording {
        continuity: Continuity::Continuous { break_samples },
        events,
        notices,
        ..Recording::new(path, Format::Cnt, channels, rate_hz, sample_count, source)
    };
    finish::drop_events_outside(&mut recording);
    Ok(recording)
}

/// The format has no field for this. The header's count tells, or a flag in a later block, or else the samples do.
fn sample_type(
    file: &DataFile,
    header: &[u8],
    data: std::ops::Range<u64>,
    channels: usize,
    claimed: usize,
) -> Result<Number> {
    let data_bytes = data.end - data.start;
    let fits = |number: &Number| (claimed * channels * number.bytes()) as u64 == data_bytes;
    if let Some(number) = [Number::I16, Number::I32].into_iter().find(fits) {
        return Ok(number);
    }
    let block_at = Some(Number::U32.at(header, 12) as u64).filter(|&at| at >= data.end);
    if block_at.is_some_and(|at| file.bytes_at(at + 52, 1).is_ok_and(|flag| flag == [1])) {
        return Ok(Number::I32);
    }
    // From one sample to the next, the upper half of a 32-bit number seldom changes by more than a step.
    let skipped = data_bytes / 2 / (4 * channels as u64) * (4 * channels as u64);
    let bytes = file.bytes_at(data.start + skipped, (data_bytes - skipped).min(BLOCK_BYTES as u64) as usize)?;
    let halves: Vec<i32> = bytes.as_chunks().0.iter().map(|&half| i16::from_le_bytes(half).into()).collect();
    let jumps = |first: usize| {
        let pairs = halves.iter().zip(halves.iter().skip(2 * channels)).skip(first).step_by(2);
        pairs.filter(|(before, after)| (*before - *after).abs() > 1).count()
    };
    Ok(if 10 * jumps(1) < jumps(0) { Number::I32 } else { Number::I16 })
}

/// The events and the stops. `sample_of` turns a place in the file into a sample.
fn events(file: &DataFile, offset: u64, sample_of: impl Fn(f64) -> f64) -> Result<(Vec<Event>, Vec<usize>)> {
    let broken = || Error::new("the table of events at the file's end is cut off or damaged", "copy the file again");
    let head = file.bytes_at(offset, 9)?;
    let (layout, table_bytes) = (head[0], Number::U32.at(&head, 1) as usize);
    let entry_bytes = match layout {
        1 => 8,
        2 | 3 => 19,
        _ if table_bytes == 0 => 8,
        _ => return Err(broken()),
    };
    limits::check("the recording", table_bytes / entry_bytes, "events", limits::LIST_VALUES)?;
    let (mut events, mut stops) = (Vec::new(), Vec::new());
    for entry in file.bytes_at(offset + 9, table_bytes).map_err(|_| broken())?.chunks_exact(entry_bytes) {
        let place = Number::U32.at(entry, 4);
        let sample = if layout == 3 { place } else { sample_of(place).floor() };
        // Spelt as MNE spells them.
        let codes = [
            ("", Number::U16.at(entry, 0) as u16),
            ("Keyboard Response ", entry[2].into()),
            ("KeyPad Response ", (entry[3] & 0xF).into()),
        ];
        for (kind, value) in codes.into_iter().filter(|&(_, value)| value != 0) {
            events.push(Event { sample: sample as i64, code: format!("{kind}{value}") });
        }
        stops.extend(STOPS.contains(&(entry[3] >> 4)).then_some(sample as usize));
    }
    Ok((events, stops))
}
