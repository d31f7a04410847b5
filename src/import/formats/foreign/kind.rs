//! Telling apart the kinds of file that are all HDF5.

use std::ffi::OsStr;
use std::path::Path;

use crate::error::Result;
use crate::import::{Content, Format};
use crate::session::hdf::{self, Entry};

/// A file that cannot be opened is left to the session's reader to explain, unless its name says that it is a recording.
pub(in crate::import::formats) fn hdf5_kind(path: &Path) -> Result<Content> {
    let is_recording = |extension: &OsStr| ["nwb", "set"].iter().any(|known| extension.eq_ignore_ascii_case(known));
    match hdf::open(path) {
        Ok(file) => Ok(kind_of(&file)),
        Err(error) if path.extension().is_some_and(is_recording) => Err(error),
        Err(_) => Ok(Content::Session),
    }
}

fn kind_of(file: &hdf5::File) -> Content {
    let holds = |group: &str, names: &[&str]| {
        file.group(group).is_ok_and(|group| names.iter().all(|name| group.link_exists(name)))
    };
    let format = Entry::attribute(file, "format").ok().flatten().and_then(|format| format.text().ok());
    let session_parts = [("eeg", "data"), ("eeg", "channels"), ("trials", "onset")];
    if format.is_some_and(|format| format.eq_ignore_ascii_case(crate::session::FORMAT_NAME)) {
        Content::Session
    } else if file.attr("nwb_version").is_ok() || file.link_exists("nwb_version") {
        Content::Recording(Format::Nwb)
    } else if ["EEG", "/"].iter().any(|group| holds(group, &["data", "srate", "nbchan"])) && is_matlab(file) {
        Content::Recording(Format::Eeglab)
    } else if session_parts.iter().any(|(group, name)| holds(group, &[name])) {
        Content::Session
    } else {
        Content::Recording(Format::Hdf5)
    }
}

fn is_matlab(file: &hdf5::File) -> bool {
    ["EEG/srate", "srate"].iter().any(|path| file.dataset(path).is_ok_and(|rate| rate.attr("MATLAB_class").is_ok()))
}
