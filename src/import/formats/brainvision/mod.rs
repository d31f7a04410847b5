//! Brain Products' format: a header (`.vhdr`), markers (`.vmrk`) and samples (`.eeg` or `.dat`).

mod companions;
mod ini;
mod samples;

use std::path::{Path, PathBuf};

pub(super) use companions::header_of;

use super::binary::DataFile;
use super::{Format, ReadOptions, finish, seams, text, triggers};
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
    let (channels, mut gains): (_, Vec<_>) = described?.into_iter().unzip();
    // A V-Amp stores one more channel than its header lists.
    let is_v_amp = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ahdr"))
        || header.get(COMMON, "MarkerFile").is_some_and(|name| name.to_lowercase().ends_with(".amrk"));
    gains.extend(is_v_amp.then_some(1.0));

    let mut notices = Vec::new();
    let data_path = companion(path, &header, "DataFile", companions::DATA_ENDINGS, &mut notices).map_err(|sought| {
        Error::new(format!("its samples are missing: there is no {sought}"), "put the data file beside the header")
    })?;
    let (source, sample_count) = samples::open(&header, DataFile::open(&data_path)?, gains, progress, &mut notices)?;
    let (events, break_samples) = match companion(path, &header, "MarkerFile", &["vmrk", "amrk"], &mut notices) {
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
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices,
        source,
    };
    triggers::add_from_channels(&mut recording, options, progress)?;
    finish::drop_events_outside(&mut recording);
    take_segments_as_epochs(&mut recording);
    Ok(recording)
}

/// Segments that Analyzer cut about markers each have a `Time 0`, and list the neighbouring markers again.
fn take_segments_as_epochs(recording: &mut Recording) {
    let is_time_zero = |event: &Event| event.code.to_lowercase().starts_with("time 0/");
    let mut zeros: Vec<i64> = recording.events.iter().filter(|it| is_time_zero(it)).map(|event| event.sample).collect();
    let Continuity::Continuous { break_samples } = &recording.continuity else { return };
    let mut starts: Vec<usize> =
        break_samples.iter().copied().filter(|it| (1..recording.sample_count).contains(it)).collect();
    starts.sort_unstable();
    zeros.sort_unstable();
    let Some((&epoch_samples, &lead)) = starts.first().zip(zeros.first()).filter(|_| zeros.len() > 1) else { return };
    let is_regular = starts.iter().zip(1..).all(|(&start, at)| start == at * epoch_samples)
        && zeros.iter().zip(0..).all(|(&zero, at)| zero == at * epoch_samples as i64 + lead);
    if is_regular {
        recording.sample_count -= recording.sample_count % epoch_samples;
        recording.continuity = Continuity::Epoched { epoch_samples, start_s: -lead as f64 / recording.sample_rate_hz };
    } else {
        recording.events.retain(|it| zeros.binary_search(&it.sample).is_ok() || it.code.starts_with("Response/"));
    }
    recording.events.retain(|event| !is_time_zero(event));
    recording.notices.push("The file holds segments, and each is one trial with the code at its Time 0.".into());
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
        let [kind, description, position, size] = fields(entry);
        // Positions count from 1.
        match text::number(&position).map(|position| (position - 1.0).round()) {
            None => unreadable += 1,
            Some(sample) if kind.trim().eq_ignore_ascii_case("New Segment") => break_samples.push(sample as usize),
            Some(sample) => {
                let end = text::number(&size).filter(|_| seams::is_skip(&description)).map(|size| sample + size);
                let event = |sample: f64| Event { sample: sample as i64, code: format!("{kind}/{description}") };
                events.extend([sample].into_iter().chain(end).map(event));
            }
        }
    }
    if unreadable > 0 {
        notices.push(format!("Markers without a position were left out: {unreadable}."));
    }
    (events, break_samples)
}
