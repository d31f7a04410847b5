//! Pictures in files of their own, and finding them again after a move.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::decode;
use crate::error::{Error, Result};

/// `name` is absolute or relative to `folder`, with either kind of slash.
pub(super) fn resolve(folder: &Path, name: &str) -> PathBuf {
    folder.join(name.replace('\\', "/"))
}

/// The name under which a session in `folder` finds the file at `path`.
pub(super) fn name_from(folder: &Path, path: &Path) -> String {
    path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/")
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    // Reading a pipe or a device might never end.
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file).ok_or_else(|| {
        Error::new("the picture is missing", "put it back, or point Oddball to the folder that holds it").in_file(path)
    })?;
    decode::check_file_size(metadata.len())?;
    fs::read(path).map_err(|error| Error::io(path, "read the picture", &error))
}

/// Looks for each picture under `folder` by ever shorter endings of its path.
///
/// An ending that two pictures share (`1.png` of `a/1.png` and `b/1.png`) is never tried, since it could show the
/// analyst the wrong one.
pub(super) fn find_in(folder: &Path, names: &[String]) -> Vec<Option<PathBuf>> {
    let is_name = |part: &&str| !["", ".", ".."].contains(part) && !part.ends_with(':');
    let paths: Vec<Vec<&str>> = names.iter().map(|name| name.split(['/', '\\']).filter(is_name).collect()).collect();
    let mut owners = HashMap::<&[&str], usize>::new();
    for path in paths.iter().collect::<HashSet<_>>() {
        for start in 0..path.len() {
            *owners.entry(&path[start..]).or_default() += 1;
        }
    }
    let find = |path: &Vec<&str>| {
        let starts = (0..path.len()).filter(|&start| start == 0 || owners[&path[start..]] == 1);
        starts.map(|start| folder.join(path[start..].join("/"))).find(|candidate| candidate.is_file())
    };
    paths.par_iter().map(find).collect()
}
