//! The FIF files of MNE and Neuromag: raw data or epochs, gzipped or not, in one file or several.

mod epochs;
mod info;
mod raw;
mod samples;
mod tags;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::epochs::Window;
use self::info::Info;
use self::raw::{Annotations, Clock};
use self::samples::{Part, Samples};
use self::tags::{TagFile, block, kind};
use super::{Format, ReadOptions, triggers};
use crate::error::{Error, Result};
use crate::import::{Continuity, Recording};
use crate::progress::Progress;
use crate::words::listed;

const PREVIOUS_FILE: i64 = 1;
const NEXT_FILE: i64 = 2;

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let mut file = TagFile::open(path, progress)?;
    let info = Info::read(&file)?;
    let window = Window::read(&file)?;
    let annotations = Annotations::read(&file)?;
    let mut notices = opening_notices(&file)?;

    let (mut samples, mut clock, mut events) = (Samples::default(), Clock::default(), Vec::new());
    let mut paths = vec![path.to_owned()];
    loop {
        let part = Info::read(&file)?;
        if !part.continues(&info) || Window::read(&file)? != window {
            let cause = "this part has other channels, another rate or other epochs than the first";
            return Err(Error::new(cause, "check that the files belong together").in_file(&paths[paths.len() - 1]));
        }
        let added = match window {
            Some(window) => epochs::add(&file, &part, window, &mut samples, &mut events),
            None => raw::add_buffers(&file, &part, &mut samples, &mut clock),
        };
        added.map_err(|error| error.in_file(&paths[paths.len() - 1]))?;
        if samples.count() == 0 {
            return Err(info::holds_no_recording(&file));
        }
        if file.is_truncated {
            let name = file_name(&paths[paths.len() - 1]);
            notices.push(format!("{name} is truncated, so the recording ends after {} samples.", samples.count()));
        }
        let next = match reference(&file, NEXT_FILE)? {
            Some(name) => next_part(&paths, &name, &mut notices),
            None => None,
        };
        let ranges = part.ranges.iter().map(|&range| if window.is_some() { 1.0 } else { range });
        let gains = part.calibrations.iter().zip(ranges).map(|(calibration, range)| calibration * range).collect();
        samples.parts.push(Part { file: file.file, gains });
        let Some(next) = next else { break };
        file = TagFile::open(&next, progress).map_err(|error| error.in_file(&next))?;
        paths.push(next);
    }

    let sample_rate_hz = info.sample_rate_hz;
    let continuity = match window {
        Some(window) => Continuity::Epoched {
            epoch_samples: window.sample_count,
            start_s: window.first_sample as f64 / sample_rate_hz,
        },
        None => {
            let break_samples;
            (events, break_samples) = annotations.place(&clock, sample_rate_hz, &mut notices);
            Continuity::Continuous { break_samples }
        }
    };
    let mut recording = Recording {
        path: path.to_owned(),
        format: Format::Fif,
        channels: info.channels,
        sample_rate_hz,
        sample_count: samples.count(),
        continuity,
        events,
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices,
        source: Arc::new(samples),
    };
    if window.is_none() {
        triggers::add_from_channels(&mut recording, options, progress)?;
    }
    Ok(recording)
}

fn opening_notices(file: &TagFile) -> Result<Vec<String>> {
    let mut notices = Vec::new();
    if reference(file, PREVIOUS_FILE)?.is_some() {
        notices.push("This is a later part of a split recording. Open the first part to read all of it.".into());
    }
    let bad = file.names(file.first(block::BAD_CHANNELS, kind::NAME_LIST))?;
    if !bad.is_empty() {
        notices.push(format!("The file marks these channels as bad: {}.", listed(&bad)));
    }
    Ok(notices)
}

/// The name of the file that has this role, which is empty where only its number is given.
fn reference(file: &TagFile, role: i64) -> Result<Option<String>> {
    for tag in file.all(block::REFERENCE, kind::REFERENCE_ROLE) {
        if file.integer(Some(tag))? == Some(role) {
            let name =
                file.all(block::REFERENCE, kind::REFERENCE_NAME).find(|name| name.block_offset == tag.block_offset);
            return file.text(name).map(Some);
        }
    }
    Ok(None)
}

/// Under the name that the last part gives, then numbered after the first part. Never outside their folder.
fn next_part(paths: &[PathBuf], name: &str, notices: &mut Vec<String>) -> Option<PathBuf> {
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
    let numbered = file_name(&paths[0]).replacen(".fif", &format!("-{}.fif", paths.len()), 1);
    let candidates = [name, &numbered].into_iter().filter(|name| !name.is_empty());
    let found =
        candidates.map(|name| paths[0].with_file_name(name)).find(|path| path.is_file() && !paths.contains(path));
    if found.is_none() {
        let sought = if name.is_empty() { &numbered } else { name };
        notices.push(format!("The recording goes on in {sought:.80}, which is not there, so its end is missing."));
    }
    found
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn not_real() -> Error {
    Error::new("the samples are complex, or of an unknown type", "save the recording as real numbers")
}
