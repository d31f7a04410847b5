//! Tells apart what was dropped together: runs, a log, pictures and sessions.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::files::folder_of;
use crate::import::{Content, Format, identify, natural_order, unread_format};

const TABLES: &[&str] = &["csv", "tsv", "txt", "xlsx", "log"];
/// Files that hold a part of the recording whose header has the same stem.
const COMPANIONS: &[&str] = &["eeg", "dat", "vmrk", "amrk", "fdt"];
const HEADERS: &[&str] = &["vhdr", "ahdr", "set"];

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Dropped {
    pub(crate) runs: Vec<PathBuf>,
    pub(crate) tables: Vec<PathBuf>,
    pub(crate) pictures: Option<PathBuf>,
    pub(crate) session: Option<PathBuf>,
    /// Why some of the files have no place.
    pub(crate) refusals: Vec<Error>,
}

impl Dropped {
    pub(crate) fn is_for_import(&self) -> bool {
        !self.runs.is_empty() || !self.tables.is_empty() || self.pictures.is_some()
    }

    /// `first_run` is the wizard's, if it has one. This reads the disk.
    pub(crate) fn sort(mut paths: Vec<PathBuf>, first_run: Option<&Path>) -> Self {
        paths.sort_by(|first, second| natural_order(&first.to_string_lossy(), &second.to_string_lossy()));
        let headers: Vec<_> =
            paths.iter().filter(|path| ends_in(path, HEADERS)).map(|path| path.with_extension("")).collect();
        paths.retain(|path| !(ends_in(path, COMPANIONS) && headers.contains(&path.with_extension(""))));

        let (mut dropped, mut texts) = (Self::default(), Vec::new());
        for path in paths {
            if ends_in(&path, TABLES) {
                texts.push(path);
            } else if image::ImageFormat::from_path(&path).is_ok_and(|format| format.reading_enabled()) {
                dropped.pictures = Some(folder_of(&path).to_owned());
            } else {
                match identify(&path) {
                    Ok(Content::Session) => dropped.session = Some(path),
                    Ok(Content::Recording(_) | Content::BidsFolder) => dropped.runs.push(path),
                    Err(_) if path.is_dir() && unread_format(&path, &[]).is_none() => dropped.pictures = Some(path),
                    Err(error) => dropped.refusals.push(error),
                }
            }
        }
        // A CSV file may be samples or a log. Samples outweigh their log, and further runs have the same columns.
        let recordings = texts.iter().filter(|path| identify(path) == Ok(Content::Recording(Format::Csv)));
        let largest =
            || recordings.max_by_key(|path| path.metadata().map_or(0, |file| file.len())).map(PathBuf::as_path);
        let model = first_run.or(dropped.runs.first().map(PathBuf::as_path)).or_else(largest);
        let columns = model.filter(|path| ends_in(path, TABLES)).and_then(first_line);
        for path in texts {
            if columns.is_some() && first_line(&path) == columns {
                dropped.runs.push(path);
            } else {
                dropped.tables.push(path);
            }
        }
        dropped
    }
}

fn ends_in(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

fn first_line(path: &Path) -> Option<Vec<u8>> {
    let mut line = Vec::new();
    BufReader::new(File::open(path).ok()?.take(1 << 16)).read_until(b'\n', &mut line).ok()?;
    Some(line.trim_ascii().to_vec())
}
