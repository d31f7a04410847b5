//! EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's BDF, which is EDF with 24-bit samples.

mod events;
mod header;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::binary::{DataFile, Number};
use super::records::{RecordSamples, Records, Scale, Slot};
use super::{Format, ReadOptions, finish};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Recording};
use crate::progress::Progress;
use crate::signal::standard_position;
use crate::words::listed;
use header::{Header, Signal};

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
    let records = Records { file, first_byte: header.bytes, bytes: header.record_bytes, count };
    let marks = events::read(&header, &records, samples_per_record, options, progress, &mut notices)?;
    let format = if header.number == Number::I24 { Format::Bdf } else { Format::Edf };
    let slot = |it: &Signal| Slot {
        offset_bytes: it.offset_bytes,
        number: header.number,
        scale: it.scale.unwrap_or(Scale::NONE),
    };
    let source = Arc::new(RecordSamples { records, slots: signals.iter().map(slot).collect(), samples_per_record });
    let channels = signals.iter().map(Signal::channel).collect();
    let mut recording = Recording {
        off_rate_channels: others.into_iter().map(|signal| signal.label).collect(),
        notices,
        ..Recording::new(path, format, channels, rate_hz(samples_per_record), count * samples_per_record, source)
    };
    marks.add_to(&mut recording);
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
