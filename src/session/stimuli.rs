//! `/stimuli` and `/trials/stimulus`: the pictures' names, where their bytes are, and which trial showed which.

use std::path::Path;
use std::sync::Arc;

use super::embedded::Embedded;
use super::hdf::Entry;
use super::trials::wrong_length;
use super::{PictureSource, Pictures, limits, linked};
use crate::error::{Error, Result};
use crate::files::folder_of;
use crate::trial::PictureId;

const DEFAULT_FRAME_DURATION_S: f64 = 0.1;

pub(super) fn read(file: &hdf5::File, path: &Path, trial_count: usize, notices: &mut Vec<String>) -> Result<Pictures> {
    let (names, stimulus) = match (names(file)?, Entry::dataset(file, "/trials/stimulus")?) {
        (Some(names), Some(stimulus)) => (names, stimulus),
        (None, None) => return Ok(Pictures::default()),
        (Some(_), None) => return Ok(without_pictures("/trials/stimulus is missing", notices)),
        (None, Some(_)) => return Ok(without_pictures("/stimuli/name is missing", notices)),
    };
    let shown = shown(&stimulus, trial_count, names.len())?;
    if shown.iter().all(Vec::is_empty) {
        return Ok(without_pictures("/trials/stimulus is -1 for every trial", notices));
    }
    // Pictures are read long after this, when the working directory may be another.
    let path = std::path::absolute(path).map_err(|error| Error::io(path, "open the session", &error))?;
    let source = match Embedded::find(file, &path, &names)? {
        Some(embedded) => PictureSource::Embedded(Arc::new(embedded)),
        None => PictureSource::Linked(names.iter().map(|name| linked::resolve(folder_of(&path), name)).collect()),
    };
    let frame_duration_s = frame_duration_s(&stimulus, notices)?;
    let pictures = Pictures { names, shown: shown.into(), frame_duration_s, source };
    notices.extend(pictures.missing_notice());
    if let PictureSource::Embedded(embedded) = &pictures.source {
        notices.extend(embedded.unknown_format_notice());
    }
    Ok(pictures)
}

fn without_pictures(reason: &str, notices: &mut Vec<String>) -> Pictures {
    notices.push(format!("No pictures are shown, because {reason}."));
    Pictures::default()
}

pub(super) fn names(file: &hdf5::File) -> Result<Option<Arc<[String]>>> {
    let Some(entry) = Entry::dataset(file, "/stimuli/name")? else { return Ok(None) };
    let names = entry.texts()?;
    limits::check(&entry.name, names.len(), "pictures", limits::PICTURES)?;
    Ok(Some(names.into()))
}

fn shown(stimulus: &Entry, trial_count: usize, picture_count: usize) -> Result<Vec<Vec<PictureId>>> {
    let (frame_count, trial_stride, frame_stride) = match stimulus.shape[..] {
        _ if stimulus.is_list() && stimulus.count() == trial_count => (1, 1, 0),
        [trials, frames] if trials == trial_count => (frames, frames, 1),
        [frames, trials] if trials == trial_count => (frames, 1, trials),
        _ if stimulus.is_list() => return Err(wrong_length(&stimulus.name, stimulus.count(), trial_count)),
        _ => return Err(stimulus.wrong_shape(&format!("[trial] or [trial, frame], for {trial_count} trials"))),
    };
    let indices = stimulus.integers_or_none()?;
    let picture = |trial: usize, index: i64| match usize::try_from(index) {
        Ok(index) if index < picture_count => Ok(PictureId(index)),
        _ => {
            let from_one = index == picture_count as i64 && !indices.contains(&0);
            Err(Error::new(
                format!("/trials/stimulus is {index} for trial {trial}, but there are {picture_count} pictures"),
                if from_one { "subtract 1: pictures count from 0" } else { "count pictures from 0, with -1 for none" },
            ))
        }
    };
    let frames = |trial: usize| {
        let indices = (0..frame_count).map(|frame| indices[trial * trial_stride + frame * frame_stride]);
        indices.filter(|&index| index != -1).map(|index| picture(trial, index)).collect()
    };
    (0..trial_count).map(frames).collect()
}

fn frame_duration_s(stimulus: &Entry, notices: &mut Vec<String>) -> Result<f64> {
    let duration_s = stimulus.attr("frame_duration")?.map_or(Ok(DEFAULT_FRAME_DURATION_S), |entry| entry.number())?;
    if (0.001..=10.0).contains(&duration_s) {
        return Ok(duration_s);
    }
    notices
        .push(format!("A frame_duration of {duration_s:?} s is implausible, so {DEFAULT_FRAME_DURATION_S} s is used."));
    Ok(DEFAULT_FRAME_DURATION_S)
}
