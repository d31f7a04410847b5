//! Brain Products' format: a header (`.vhdr`), markers (`.vmrk`) and samples (`.eeg` or `.dat`).

mod companions;
mod ini;
mod samples;

use std::path::{Path, PathBuf};

pub(super) use companions::header_of;

use super::binary::DataFile;
use super::{Format, ReadOptions, finish, text, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, Unit};
use crate::progress::Progress;
use crate::words::decoded;
use ini::{Ini, fields, unusable};

const COMMON: &str = "common infos";

/// Recorders and exporters vary the first line's spacing and maker.
pub(super) fn is_header(start: &[u8]) -> bool {
    let line = start.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let line = decoded(line).to_lowercase();
    line.contains("header file") && (line.contains("vision") || line.contains("data exchange"))
}

/// `path` is the header's.
pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let header = Ini::read(path)?;
    header.choice(COMMON, "DataType", &[("TIMEDOMAIN", ())])?;
    let channel_count = header.count(COMMON, "NumberOfChannels")?.ok_or_else(|| unusable("NumberOfChannels", ""))?;
    finish::check_channel_count(channel_count)?;
    let interval = header.get(COMMON, "SamplingInterval").unwrap_or_default();
    let interval_us = text::number(interval).ok_or_else(|| unusable("SamplingInterval", interval))?;
    let described: Result<Vec<_>> = (1..=channel_count).map(|number| channel(&header, number)).collect();
    let (channels, gains) = described?.into_iter().unzip();

    let mut notices = Vec::new();
    let data_path = companion(path, &header, "DataFile", companions::DATA_ENDINGS, &mut notices).map_err(|sought| {
        Error::new(format!("its samples are missing: there is no {sought}"), "put the data file beside the header")
    })?;
    let (source, sample_count) = samples::open(&header, DataFile::open(&data_path)?, gains, progress, &mut notices)?;
    let (events, break_samples) = match companion(path, &header, "MarkerFile", &["vmrk"], &mut notices) {
        Ok(markers_path) => markers(&Ini::read(&markers_path)?, &mut notices),
        Err(sought) => {
            notices.push(format!("The markers are missing: there is no {sought} beside the header."));
            Default::default()
        }
    };
    let mut recording = Recording {
        path: path.to_owned(),
        format: Format::BrainVision,
        channels,
        sample_rate_hz: rate_hz(interval_us),
        sample_count,
        continuity: Continuity::Continuous { break_samples },
        events,
        off_rate_channels: Vec::new(),
        trial_rows: Vec::new(),
        notices,
        source,
    };
    triggers::add_from_channels(&mut recording, options, progress)?;
    finish::drop_events_outside(&mut recording);
    Ok(recording)
}

/// An interval such as 3333.33 µs is a whole rate, rounded.
fn rate_hz(interval_us: f64) -> f64 {
    let rate_hz = 1e6 / interval_us;
    if (rate_hz / rate_hz.round() - 1.0).abs() < 1e-5 { rate_hz.round() } else { rate_hz }
}

fn companion(
    path: &Path,
    header: &Ini,
    key: &str,
    endings: &[&str],
    notices: &mut Vec<String>,
) -> Result<PathBuf, String> {
    let named = companions::named(path, header, key);
    let found = companions::find(path, named.as_deref(), endings)?;
    if let Some((named, found)) = named.as_deref().and_then(Path::file_name).zip(found.file_name())
        && !named.eq_ignore_ascii_case(found)
    {
        notices.push(format!(
            "The header names {}, which is missing, so {} was read.",
            named.display(),
            found.display()
        ));
    }
    Ok(found)
}

/// With its gain. Channels are numbered from 1.
fn channel(header: &Ini, number: usize) -> Result<(RecordedChannel, f64)> {
    let key = format!("Ch{number}");
    let entry = header.get("channel infos", &key);
    // Without its entry a channel has no known gain, unless the header lists none at all.
    if entry.is_none() && header.entries("channel infos").next().is_some() {
        return Err(unusable(&key, ""));
    }
    let [name, _reference, resolution, unit] = fields(entry.unwrap_or_default());
    let gain = match resolution.trim() {
        "" => 1.0,
        written => text::number(written).ok_or_else(|| unusable(&format!("resolution of {key}"), written))?,
    };
    let channel = RecordedChannel {
        kind: ChannelKind::from_name(&name).measured_in(&unit),
        name,
        position: header.get("coordinates", &key).and_then(position),
        unit: if unit.trim().is_empty() { Some(Unit::Microvolts) } else { Unit::from_text(&unit) },
    };
    Ok((channel, gain))
}

/// From a radius, the angle down from the vertex (negative on the left) and the angle from the line of the ears.
fn position(entry: &str) -> Option<[f64; 3]> {
    let [radius, theta, phi] = fields(entry).map(|field| text::number(&field));
    let (radius, theta, phi) = (radius?, theta?.to_radians(), phi?.to_radians());
    Some([radius * theta.sin() * phi.cos(), radius * theta.sin() * phi.sin(), radius * theta.cos()])
}

/// The events and the breaks.
fn markers(file: &Ini, notices: &mut Vec<String>) -> (Vec<Event>, Vec<usize>) {
    let (mut events, mut break_samples, mut unreadable) = (Vec::new(), Vec::new(), 0);
    for (_, entry) in file.entries("marker infos").filter(|(key, _)| key.starts_with("mk")) {
        let [kind, description, position] = fields(entry);
        // Positions count from 1.
        match text::number(&position).map(|position| (position - 1.0).round()) {
            None => unreadable += 1,
            Some(sample) if kind.trim().eq_ignore_ascii_case("New Segment") => break_samples.push(sample as usize),
            Some(sample) => events.push(Event { sample: sample as i64, code: format!("{kind}/{description}") }),
        }
    }
    if unreadable > 0 {
        notices.push(format!("Markers without a position were left out: {unreadable}."));
    }
    (events, break_samples)
}
