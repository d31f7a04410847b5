//! Opening a session file. Everything small is checked before the samples are read, so a refusal comes at once.

use std::collections::HashSet;
use std::path::Path;

use super::hdf::{self, Entry};
use super::samples::StoredSamples;
use super::trials::{self, Timeline, TrialLists};
use super::{About, FORMAT_NAME, FORMAT_VERSION, Session, limits, stimuli};
use crate::error::FailureKind;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::signal::{Channel, Eeg, Samples, standard_positions};

const SEE_FORMAT: &str = "docs/session-format.md shows how to write one";

impl Session {
    /// Reads all but the pictures' bytes. HDF5 holds the file no longer than this call.
    pub(crate) fn open(path: &Path, progress: &Progress) -> Result<Self> {
        read(path, progress).map_err(|error| error.in_file(path))
    }
}

fn not_a_session(cause: impl Into<String>) -> Error {
    Error::new(cause, format!("choose a session file; {SEE_FORMAT}")).of_kind(FailureKind::NotASession)
}

fn read(path: &Path, progress: &Progress) -> Result<Session> {
    let file = hdf::open(path)?;
    check_format(&file)?;
    let data = Entry::dataset(&file, "/eeg/data")?.ok_or_else(|| {
        let cause = "this HDF5 file is not a session: /eeg/data is missing or empty";
        not_a_session(cause)
    })?;
    let mut notices = Vec::new();
    let about = about(&file, &mut notices);
    let channels = channels(&file, &mut notices)?;
    let stored = StoredSamples::inspect(data, channels.len(), trials::listed_count(&file), &mut notices)?;
    let sample_rate_hz = stored.sample_rate_hz;

    let timeline = Timeline { file: &file, sample_count: stored.sample_count(), sample_rate_hz };
    let (trial_count, onset_samples, break_samples) = match stored.epoch_count() {
        Some(count) => (count, Vec::new(), Vec::new()),
        None => {
            let onsets = timeline.onsets(&mut notices)?;
            (onsets.len(), onsets, timeline.breaks(&mut notices)?)
        }
    };
    let lists = TrialLists { file: &file, trial_count };
    let truth = lists.truth(&mut notices)?;
    let blocks = lists.blocks()?;
    let (press_samples, has_rebuilt_presses) = match stored.epoch_count() {
        Some(_) => (Vec::new(), false),
        None => timeline.presses(&onset_samples, &truth, &mut notices)?,
    };
    let pictures = stimuli::read(&file, path, trial_count, &mut notices)?;

    let microvolts = stored.read(progress, &mut notices)?;
    let samples = match stored.epoch_start_s {
        Some(start_s) => Samples::Epoched { microvolts, start_s },
        None => {
            let microvolts = microvolts.index_axis_move(ndarray::Axis(0), 0);
            Samples::Continuous { microvolts, onset_samples, break_samples }
        }
    };
    let eeg = Eeg { channels, sample_rate_hz, samples };
    Ok(Session {
        path: Some(path.to_owned()),
        about,
        eeg,
        truth,
        blocks,
        press_samples,
        has_rebuilt_presses,
        pictures,
        notices,
    })
}

fn check_format(file: &hdf5::File) -> Result<()> {
    if let Some(format) = Entry::attribute(file, "format")?.map(|format| format.text()).transpose()?
        && !format.is_empty()
        && !format.eq_ignore_ascii_case(FORMAT_NAME)
    {
        let cause = format!("this HDF5 file is not a session: its format is \"{format}\", not \"{FORMAT_NAME}\"");
        return Err(not_a_session(cause));
    }
    // In a file of another kind, `version` counts something else.
    let is_ours = file.attr("format").is_ok() || file.link_exists("eeg");
    if let Some(version) = Entry::attribute(file, "version")?.filter(|_| is_ours) {
        let version = version.number()?;
        if version > f64::from(FORMAT_VERSION) {
            let cause =
                format!("it was written by a newer Oddball (version {version}; this one reads {FORMAT_VERSION})");
            return Err(Error::new(cause, "update Oddball"));
        }
    }
    Ok(())
}

/// These only describe the session, so one that cannot be read is no reason to refuse it.
fn about(file: &hdf5::File, notices: &mut Vec<String>) -> About {
    let mut text = |key: &str| match Entry::attribute(file, key).and_then(|found| found.map(|e| e.text()).transpose()) {
        Ok(text) => text.filter(|text| !text.is_empty()),
        Err(_) => {
            notices.push(format!("The attribute {key} is not text and is ignored."));
            None
        }
    };
    About {
        subject: text("subject"),
        description: text("description"),
        credit: text("credit"),
        target: text("target"),
        simulated: text("simulated").is_some_and(|flag| !["0", "false", "no"].contains(&flag.to_lowercase().as_str())),
        source_digest: text("source_digest"),
        history: text("history").iter().flat_map(|all| all.lines()).map(str::to_owned).collect(),
    }
}

fn channels(file: &hdf5::File, notices: &mut Vec<String>) -> Result<Vec<Channel>> {
    let entry = Entry::dataset(file, "/eeg/channels")?
        .ok_or_else(|| Error::new("/eeg/channels is missing or empty", "write one name for each channel there"))?;
    let named = |(at, name): (usize, String)| match name.trim() {
        "" => format!("Channel {}", at + 1),
        name => name.to_owned(),
    };
    let names: Vec<String> = entry.texts()?.into_iter().enumerate().map(named).collect();
    limits::check(&entry.name, names.len(), "channels", limits::CHANNELS)?;
    let mut seen = HashSet::new();
    if let Some(twice) = names.iter().find(|name| !seen.insert(name.to_lowercase())) {
        notices.push(format!("More than one channel is named {twice}."));
    }
    let positions = match Entry::dataset(file, "/eeg/positions")? {
        Some(entry) => positions(&entry, names.len())?,
        None => Vec::new(),
    };
    // The file's length unit and origin are unknown, so its positions are never mixed with the standard ones.
    let positions = if positions.iter().any(Option::is_some) { positions } else { standard_positions(&names) };
    Ok(names.into_iter().zip(positions).map(|(name, position)| Channel { name, position }).collect())
}

/// A row of NaN or of zeros is how recorders write "not measured".
fn positions(entry: &Entry, channel_count: usize) -> Result<Vec<Option<[f64; 3]>>> {
    let (channel_stride, axis_stride) = match entry.shape[..] {
        [rows, 3] if rows == channel_count => (3, 1),
        [3, columns] if columns == channel_count => (1, channel_count),
        [3] if channel_count == 1 => (3, 1),
        _ => return Err(entry.wrong_shape(&format!("[{channel_count}, 3], a row of x, y and z for each channel"))),
    };
    let numbers = entry.numbers()?;
    let position = |channel: usize| {
        let position = [0, 1, 2].map(|axis| numbers[channel * channel_stride + axis * axis_stride]);
        (position.iter().all(|value| value.is_finite()) && position != [0.0; 3]).then_some(position)
    };
    Ok((0..channel_count).map(position).collect())
}
