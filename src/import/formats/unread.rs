//! Formats that are known but not read, so that a refusal can name them and say how to export them.

use std::path::Path;

use super::cnt;
use crate::error::Error;
use crate::files::folder_of;

/// `start` is the file's first bytes, and empty for a folder.
pub(crate) fn refusal(path: &Path, start: &[u8]) -> Option<Error> {
    let ends_in = |path: &Path, endings: &[&str]| {
        path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
    };
    let has_namesake = |endings: &[&str]| endings.iter().any(|ending| path.with_extension(ending).is_file());
    let is_riff = start.starts_with(b"RIFF") || start.starts_with(b"RF64");
    let (format, program) = if is_riff && start.get(8..20).is_some_and(|form| form.windows(4).any(|it| it == b"CNT ")) {
        ("ANT Neuro's own kind of CNT", "export it from eego as BrainVision or EDF")
    } else if ends_in(path, &["cdt", "dap", "dpa", "dpo", "rs3", "cef", "ceo"])
        || ends_in(path, &["dat"]) && has_namesake(&["dap", "rs3"])
    {
        ("Curry's format", "save it from Curry as EDF or as Neuroscan CNT")
    } else if ends_in(path, &["mff", "mffz"])
        || ends_in(folder_of(path), &["mff"]) && ends_in(path, &["bin", "xml"])
        || path.join("signal1.bin").is_file()
    {
        ("EGI's MFF format", "export it from Net Station as EDF+")
    } else if is_egi_binary(start) {
        ("EGI's simple binary format", "export it from Net Station as EDF+")
    } else if start.starts_with(b"EEG-1") || start.starts_with(b"EEG-2") {
        ("Nihon Kohden's format", "export it from the recording program as EDF+")
    } else if start.starts_with(cnt::MAGIC) && ends_in(path, &["eeg", "avg"]) {
        ("Neuroscan's format for epochs or averages", "open the continuous .cnt file")
    } else {
        return None;
    };
    let remedy = format!("{program}, or convert it with MNE (to FIF) or EEGLAB (to .set)");
    Some(Error::new(format!("this recording is in {format}, which Oddball does not read"), remedy).in_file(path))
}

/// It has no signature, but begins with a version from 2 to 7 and a date, all big-endian.
fn is_egi_binary(start: &[u8]) -> bool {
    let [0, 0, 0, 2..=7, year_high, year_low, 0, 1..=12, 0, 1..=31, 0, ..=24, 0, ..=60, ..] = *start else {
        return false;
    };
    (1980..2100).contains(&u16::from_be_bytes([year_high, year_low]))
}
