//! EEGLAB datasets (.set), continuous or epoched, with their samples inside or in a file beside them.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::binary::{Arrangement, BinarySamples, ByteOrder, DataFile, Number};
use super::mat::{self, SampleArray, Value, Workspace};
use super::{Format, ReadOptions, finish, seams, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, Unit};
use crate::progress::Progress;
use crate::session::limits;

/// Where old releases put the samples, with this name in `data`.
const OLD_DATA: &str = "EEGDATA";
/// All that is read. The subject's name and the comments are not among them.
const FIELDS: &[&str] =
    &["data", OLD_DATA, "srate", "nbchan", "pnts", "trials", "xmin", "chanlocs", "chaninfo", "event"];
const SAVE_AGAIN: &str = "save the dataset again from EEGLAB";

/// Whether a MAT 5 file is a dataset, and not a lab's own variables of which two happen to have EEGLAB's names.
pub(super) fn is_dataset(path: &Path) -> bool {
    let names = mat::names_in(path, "EEG").unwrap_or_default();
    let has = |name: &str| names.iter().any(|known| known == name);
    let has_only_its_fields = names.iter().all(|name| FIELDS.contains(&&**name));
    let is_named_so = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("set"));
    is_named_so
        || has("data") && has("srate") && (has("nbchan") || has("pnts") || has("chanlocs") || has_only_its_fields)
}

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let set = mat::open(path, "EEG", FIELDS, progress)?;
    if !set.has("srate") || !set.has("data") {
        let cause = "this MATLAB file is no EEGLAB dataset, or is truncated: it lacks data or srate";
        return Err(Error::new(cause, "copy it again, or save it from EEGLAB as a .set file"));
    }
    let sample_rate_hz = set.value("srate")?.number().unwrap_or(0.0);
    finish::check_rate(sample_rate_hz)?;
    let size = Size::claimed(&*set)?;
    let start_s = set.value("xmin")?.number().unwrap_or(0.0);
    let mut notices = Vec::new();
    let (events, break_samples) = events(&*set, &mut notices)?;
    progress.check()?;
    let mut channels = channels(&*set)?;

    let samples = match set.value("data")? {
        Value::Text(_) if set.has(OLD_DATA) => set.into_samples(OLD_DATA, &mut notices)?,
        Value::Text(name) => samples_beside(path, &name, size, &mut notices)?,
        _ => set.into_samples("data", &mut notices)?,
    };
    if channels.len() != samples.channel_count {
        if !channels.is_empty() {
            notices.push(format!(
                "The dataset names {} channels but holds {}, so they are numbered instead.",
                channels.len(),
                samples.channel_count
            ));
        }
        channels = vec![channel(String::new(), "", None); samples.channel_count];
    }
    let (continuity, sample_count) = if size.epochs > 1 {
        if size.epoch_samples.checked_mul(size.epochs) != Some(samples.samples_claimed) || size.epoch_samples == 0 {
            let Size { epochs, epoch_samples, .. } = size;
            let cause = format!(
                "{epochs} epochs of {epoch_samples} samples do not make the data's {}",
                samples.samples_claimed
            );
            return Err(Error::new(cause, SAVE_AGAIN));
        }
        let whole_epochs = samples.samples_held - samples.samples_held % size.epoch_samples;
        (Continuity::Epoched { epoch_samples: size.epoch_samples, start_s }, whole_epochs)
    } else {
        (Continuity::Continuous { break_samples }, samples.samples_held)
    };
    if sample_count < samples.samples_claimed {
        notices
            .push(format!("The data is truncated: {sample_count} of {} samples are there.", samples.samples_claimed));
    }
    let mut recording = Recording {
        path: path.to_owned(),
        format: Format::Eeglab,
        channels,
        sample_rate_hz,
        sample_count,
        continuity,
        events,
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices,
        source: samples.source,
    };
    // EEGLAB makes events of a trigger channel when it imports one, and they should not count twice.
    if recording.events.is_empty() {
        triggers::add_from_channels(&mut recording, options, progress)?;
    }
    Ok(recording)
}

#[derive(Clone, Copy)]
struct Size {
    channels: usize,
    epoch_samples: usize,
    epochs: usize,
}

impl Size {
    fn claimed(set: &dyn Workspace) -> Result<Self> {
        let count = |name: &str| Ok::<_, Error>(set.value(name)?.number().unwrap_or(0.0) as usize);
        Ok(Self { channels: count("nbchan")?, epoch_samples: count("pnts")?, epochs: count("trials")?.max(1) })
    }
}

/// 32-bit floats: interleaved in an .fdt file, and channel after channel in a .dat file.
fn samples_beside(path: &Path, name: &str, size: Size, notices: &mut Vec<String>) -> Result<SampleArray> {
    finish::check_channel_count(size.channels)?;
    let samples_claimed = size.epoch_samples.saturating_mul(size.epochs);
    limits::check("the dataset", samples_claimed.saturating_mul(size.channels), "values", limits::SAMPLE_VALUES)?;
    let data_path = find_data(path, name, notices)?;
    let is_by_channel = data_path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dat"));
    let samples = BinarySamples {
        file: DataFile::open(&data_path)?,
        offset: 0,
        number: Number::F32,
        order: ByteOrder::Little,
        arrangement: if is_by_channel {
            Arrangement::ByChannel { samples_each: samples_claimed }
        } else {
            Arrangement::Interleaved
        },
        gains: vec![1.0; size.channels],
    };
    // Another dataset's samples would read as noise, or as the wrong person's EEG.
    if samples.file.length() / 4 / size.channels as u64 > samples_claimed as u64 {
        let cause = format!(
            "it holds more than the {} channels of {samples_claimed} samples that the dataset claims",
            size.channels
        );
        return Err(Error::new(cause, "check that it belongs to this .set file").in_file(&data_path));
    }
    let samples_held = samples.samples_held();
    Ok(SampleArray { channel_count: size.channels, samples_claimed, samples_held, source: Arc::new(samples) })
}

/// Under the name that the dataset gives, then under the dataset's own stem. Never outside its folder.
fn find_data(path: &Path, name: &str, notices: &mut Vec<String>) -> Result<PathBuf> {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default().trim();
    let named = path.with_file_name(name);
    if !name.is_empty() && named.is_file() {
        return Ok(named);
    }
    let own_extension = Path::new(name).extension().and_then(|extension| extension.to_str());
    let mut renamed =
        own_extension.into_iter().chain(["fdt", "FDT", "dat", "DAT"]).map(|extension| path.with_extension(extension));
    let file_name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let Some(found) = renamed.find(|candidate| candidate.is_file() && candidate != path) else {
        let cause = format!(
            "its samples should be in {name:.80} or {}, and neither is there",
            file_name(&path.with_extension("fdt"))
        );
        return Err(Error::new(cause, "put that file in the same folder"));
    };
    notices.push(format!(
        "The file that the dataset names is not there, so the samples are read from {}.",
        file_name(&found)
    ));
    Ok(found)
}

/// The events and the breaks. Latencies count from 1, and run through all epochs.
fn events(set: &dyn Workspace, notices: &mut Vec<String>) -> Result<(Vec<Event>, Vec<usize>)> {
    /// Stands for `boundary` where the types are numbers.
    const NUMERIC_BOUNDARY: Value = Value::Number(-99.0);
    let types = set.column("event", "type")?.into_iter().chain(std::iter::repeat(Value::Empty));
    let (mut events, mut breaks, mut unplaced) = (Vec::new(), Vec::new(), 0);
    let durations = set.column("event", "duration")?.into_iter().chain(std::iter::repeat(Value::Empty));
    for ((latency, event_type), duration) in set.column("event", "latency")?.iter().zip(types).zip(durations) {
        let code = event_type.text();
        match latency.number() {
            None => unplaced += 1,
            // A boundary lies half-way between the two samples that it parts.
            Some(latency) if code.eq_ignore_ascii_case("boundary") || event_type == NUMERIC_BOUNDARY => {
                breaks.push((latency - 1.0 - 1e-6).ceil() as usize);
            }
            Some(latency) => {
                let code = if code.is_empty() { "untyped".into() } else { code };
                let end = duration.number().filter(|_| seams::is_skip(&code)).map(|duration| latency + duration);
                let event = |latency: f64| Event { sample: (latency - 1.0).round() as i64, code: code.clone() };
                events.extend([latency].into_iter().chain(end).map(event));
            }
        }
    }
    if unplaced > 0 {
        notices.push(format!("Events without a latency were left out: {unplaced}."));
    }
    Ok((events, breaks))
}

fn channels(set: &dyn Workspace) -> Result<Vec<RecordedChannel>> {
    let column = |field: &str| set.column("chanlocs", field);
    let (labels, types) = (column("labels")?, column("type")?);
    finish::check_channel_count(labels.len().max(1))?;
    let number = |column: &[Value], index: usize| column.get(index)?.number();
    let (x, y, z) = (column("X")?, column("Y")?, column("Z")?);
    let nose = set.column("chaninfo", "nosedir")?.first().map(Value::text).unwrap_or_default().to_uppercase();
    let cartesian = |index: usize| {
        let (x, y, z) = (number(&x, index)?, number(&y, index)?, number(&z, index)?);
        Some([x, y, z])
    };
    let mut positions: Vec<_> = (0..labels.len()).map(cartesian).collect();
    if positions.iter().all(Option::is_none) {
        let (theta, radius) = (column("theta")?, column("radius")?);
        let polar = |index: usize| Some(from_polar(number(&theta, index)?, number(&radius, index)?));
        positions = (0..labels.len()).map(polar).collect();
    }
    let facing_front = |[x, y, z]: [f64; 3]| match nose.as_str() {
        "+Y" => [x, y, z],
        "-Y" => [-x, -y, z],
        "-X" => [y, -x, z],
        _ => [-y, x, z],
    };
    let describe = |(index, (label, position)): (usize, (&Value, Option<[f64; 3]>))| {
        channel(label.text(), &types.get(index).map(Value::text).unwrap_or_default(), position.map(facing_front))
    };
    Ok(labels.iter().zip(positions).enumerate().map(describe).collect())
}

/// In EEGLAB's axes, from a place on its flat map: the angle runs clockwise from +X, and the equator has radius 0.5.
fn from_polar(theta_deg: f64, radius: f64) -> [f64; 3] {
    let (around, down) = (theta_deg.to_radians(), radius * std::f64::consts::PI);
    [down.sin() * around.cos(), -down.sin() * around.sin(), down.cos()]
}

/// Looking up positions marks every channel as EEG, so that type does not outweigh a name such as `EOG1`.
fn channel(name: String, declared_type: &str, position: Option<[f64; 3]>) -> RecordedChannel {
    let declared = ChannelKind::from_type(declared_type).filter(|&kind| kind != ChannelKind::Eeg);
    let kind = declared.unwrap_or_else(|| ChannelKind::from_name(&name));
    RecordedChannel { name, kind, position, unit: (kind != ChannelKind::Trigger).then_some(Unit::Microvolts) }
}
