//! Finding the three files of a recording from any one, though they may have been renamed.

use std::path::{Path, PathBuf};

use super::ini::Ini;
use super::{COMMON, is_header};
use crate::files::folder_of;
use crate::import::formats::binary::DataFile;

pub(super) const DATA_ENDINGS: &[&str] = &["eeg", "dat", "seg", "avg"];
const HEADER_ENDINGS: [&str; 2] = ["vhdr", "ahdr"];

fn files_beside(path: &Path) -> Vec<PathBuf> {
    let entries = folder_of(path).read_dir().into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries.map(|entry| path.with_file_name(entry.file_name())).collect();
    files.sort();
    files
}

/// Recordings come from Windows, where letter case does not count.
fn in_any_case(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?;
    let is_same = |other: &PathBuf| other.file_name().is_some_and(|other| other.eq_ignore_ascii_case(name));
    let found = if path.is_file() { Some(path.to_owned()) } else { files_beside(path).into_iter().find(is_same) };
    found.filter(|path| path.is_file())
}

/// The file beside the header that its entry `key` names. `$b` stands for the header's own stem.
pub(super) fn named(header_path: &Path, header: &Ini, key: &str) -> Option<PathBuf> {
    let name = header.get(COMMON, key)?.rsplit(['/', '\\']).next()?;
    Some(header_path.with_file_name(name.replace("$b", &header_path.file_stem()?.to_string_lossy())))
}

/// The file that the header names, or else one with the header's stem. The error lists the names that were tried.
pub(super) fn find(header_path: &Path, named: Option<&Path>, endings: &[&str]) -> Result<PathBuf, String> {
    let mut sought: Vec<PathBuf> = named.map(Path::to_owned).into_iter().collect();
    let named_ending = named.and_then(Path::extension).and_then(|ending| ending.to_str());
    for path in named_ending.iter().chain(endings).map(|ending| header_path.with_extension(ending)) {
        if !sought.contains(&path) {
            sought.push(path);
        }
    }
    sought.iter().find_map(|path| in_any_case(path)).ok_or_else(|| {
        sought.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy())).collect::<Vec<_>>().join(" or ")
    })
}

/// The header of a file of samples or markers: the one with its stem, or else one beside it that names it.
pub(in crate::import::formats) fn header_of(path: &Path) -> Option<PathBuf> {
    let holds_header =
        |path: &PathBuf| DataFile::open(path).and_then(|it| it.start(256)).is_ok_and(|it| is_header(&it));
    let names_it = |header_path: &PathBuf| {
        let is_it = |named: PathBuf| in_any_case(&named).is_some_and(|named| named == path);
        Ini::read(header_path).is_ok_and(|header| {
            ["DataFile", "MarkerFile"].iter().filter_map(|key| named(header_path, &header, key)).any(is_it)
        })
    };
    let ends_in = |path: &Path, ending: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let is_companion = DATA_ENDINGS.iter().chain(&["vmrk", "amrk"]).any(|ending| ends_in(path, ending));
    let namesake =
        HEADER_ENDINGS.iter().find_map(|ending| in_any_case(&path.with_extension(ending)).filter(holds_header));
    namesake.filter(|header| is_companion || names_it(header)).or_else(|| {
        let headers = is_companion
            .then(|| files_beside(path))?
            .into_iter()
            .filter(|other| HEADER_ENDINGS.iter().any(|it| ends_in(other, it)));
        headers.filter(holds_header).find(names_it)
    })
}
