//! EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's BDF, which is EDF with 24-bit samples.

mod events;
mod header;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;

use super::binary::{BLOCK_BYTES, ByteOrder, DataFile, Number, ReadAhead, Rows};
use super::{Format, ReadOptions, finish};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Recording, SampleSource};
use crate::progress::Progress;
use crate::signal::standard_position;
use crate::words::listed;
use header::{Header, Scale, Signal};

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let file = DataFile::open(path)?;
    let header = Header::read(&file)?;
    let samples_per_record = eeg_samples_per_record(&header.signals);
    let (signals, others): (Vec<Signal>, Vec<Signal>) = (header.signals.iter().filter(|it| it.has_samples()).cloned())
        .partition(|signal| signal.samples_per_record == samples_per_record);
    let rate_hz = |samples: usize| (samples as f64 / header.record_s * 1e9).round() / 1e9;
    finish::check_rate(rate_hz(samples_per_record))?;
    finish::check_claim(signals.len(), samples_per_record.saturating_mul(header.records_claimed.unwrap_or(1)))?;

    let mut notices = Vec::new();
    let count = count_records(&header, file.length(), &mut notices)?;
    if !others.is_empty() {
        let named = |signal: &Signal| format!("{} ({} Hz)", signal.label, rate_hz(signal.samples_per_record));
        let others = listed(others.iter().map(named));
        notices.push(format!("Channels at another rate than the EEG's were left out: {others}."));
    }
    let unscaled: Vec<&str> = signals.iter().filter(|it| it.scale.is_none()).map(|it| it.label.as_str()).collect();
    if !unscaled.is_empty() {
        notices.push(format!("The header's limits give no scale for {}.", listed(&unscaled)));
    }
    let records = Records { file, first_byte: header.bytes, bytes: header.record_bytes, count, number: header.number };
    let (events, break_samples) = events::read(&header, &records, samples_per_record, options, progress, &mut notices)?;
    let mut recording = Recording {
        path: path.to_owned(),
        format: if header.number == Number::I24 { Format::Bdf } else { Format::Edf },
        channels: signals.iter().map(Signal::channel).collect(),
        sample_rate_hz: rate_hz(samples_per_record),
        sample_count: count * samples_per_record,
        continuity: Continuity::Continuous { break_samples },
        events,
        off_rate_channels: others.into_iter().map(|signal| signal.label).collect(),
        trial_rows: Vec::new(),
        notices,
        source: Arc::new(Samples { records, signals, samples_per_record }),
    };
    finish::drop_events_outside(&mut recording);
    Ok(recording)
}

/// The rate with the most signals named as electrodes, then the most in volts, the most of no other kind, the fastest.
fn eeg_samples_per_record(signals: &[Signal]) -> usize {
    let mut votes = BTreeMap::<usize, [usize; 3]>::new();
    for signal in signals.iter().filter(|signal| signal.has_samples()) {
        let (channel, votes) = (signal.channel(), votes.entry(signal.samples_per_record).or_default());
        if channel.kind == ChannelKind::Eeg {
            votes[0] += usize::from(channel.name.starts_with("EEG") || standard_position(&channel.name).is_some());
            votes[1] += usize::from(channel.unit.is_some());
            votes[2] += 1;
        }
    }
    votes.into_iter().max_by_key(|&(samples, votes)| (votes, samples)).map_or(0, |(samples, _)| samples)
}

/// The whole records that the file holds, whatever its header claims.
fn count_records(header: &Header, file_bytes: u64, notices: &mut Vec<String>) -> Result<usize> {
    let (data_bytes, record_bytes) = (file_bytes - header.bytes, header.record_bytes as u64);
    let held = (data_bytes / record_bytes) as usize;
    if held == 0 {
        let cause = format!("the header claims records of {record_bytes} bytes, and only {data_bytes} follow it");
        return Err(Error::new(cause, "check that the file is whole, or export it again"));
    }
    notices.extend(match header.records_claimed {
        Some(claimed) if claimed > held => {
            Some(format!("The file is truncated: it holds {held} of the {claimed} records that its header claims."))
        }
        Some(claimed) if claimed < held => {
            Some(format!("The header claims {claimed} records, but the file holds {held}, and all were read."))
        }
        None if data_bytes % record_bytes > 0 => Some("The file is truncated: its last record was left out.".into()),
        _ => None,
    });
    Ok(held)
}

#[derive(Debug)]
struct Records {
    file: DataFile,
    first_byte: u64,
    /// Of each record.
    bytes: usize,
    count: usize,
    number: Number,
}

impl Records {
    /// Small records are read many at a time, and large ones a signal at a time.
    fn are_small(&self) -> bool {
        self.bytes <= BLOCK_BYTES / 4
    }

    fn reader(&self) -> ReadAhead<'_> {
        ReadAhead::new(&self.file, if self.are_small() { BLOCK_BYTES } else { 0 })
    }

    /// Of some of a signal's samples in one record.
    fn bytes<'a>(
        &self,
        reader: &'a mut ReadAhead,
        record: usize,
        signal: &Signal,
        samples: Range<usize>,
    ) -> Result<&'a [u8]> {
        let start = self.first_byte + record as u64 * self.bytes as u64;
        let size = self.number.bytes();
        let (within, count) = (signal.offset_bytes + samples.start * size, samples.len() * size);
        if self.are_small() {
            Ok(&reader.bytes_at(start, self.bytes)?[within..][..count])
        } else {
            reader.bytes_at(start + within as u64, count)
        }
    }
}

#[derive(Debug)]
struct Samples {
    records: Records,
    signals: Vec<Signal>,
    samples_per_record: usize,
}

impl SampleSource for Samples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let (number, each) = (self.records.number, self.samples_per_record);
        let mut rows = Rows::new(channels.len(), samples.len());
        let mut reader = self.records.reader();
        let mut at = samples.start;
        while at < samples.end {
            let (record, first) = (at / each, at % each);
            let count = (each - first).min(samples.end - at);
            for (row, &channel) in channels.iter().enumerate() {
                let signal = &self.signals[channel];
                let bytes = self.records.bytes(&mut reader, record, signal, first..first + count)?;
                let (scale, out) = (signal.scale.unwrap_or(Scale::NONE), rows.part(row, at - samples.start, count));
                number.decode(ByteOrder::Little, bytes, number.bytes(), out, |it| scale.physical(it) as f32);
            }
            at += count;
        }
        Ok(rows.into_array())
    }
}
