//! Picture files that belong to no session, as `Pictures` that no trial showed.

use std::cmp::Ordering;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use image::ImageFormat;
use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::{PictureSource, Pictures, limits};
use crate::words::grouped;

/// Those at any depth, sorted by `order` of their names, which are their paths within `folder` with forward slashes.
/// Hidden entries, folders that cannot be opened and links that lead nowhere or in a circle are passed over.
pub(crate) fn pictures_in(folder: &Path, order: fn(&str, &str) -> Ordering, progress: &Progress) -> Result<Pictures> {
    progress.begin("Finding the pictures", 1);
    let unreadable = |error| Error::io(folder, "open the folder of pictures", &error);
    if folder.is_file() {
        return Err(Error::new("this is a file", "name a folder of pictures").in_file(folder));
    }
    folder.read_dir().map_err(unreadable)?;
    let root = std::path::absolute(folder).map_err(unreadable)?;
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut found = Vec::new();
    for entry in WalkDir::new(&root).follow_links(true).into_iter().filter_entry(is_visible).flatten() {
        progress.check()?;
        if entry.file_type().is_file() && ImageFormat::from_path(entry.path()).is_ok_and(|kind| kind.reading_enabled())
        {
            let within = entry.path().strip_prefix(&root).unwrap_or(entry.path());
            found.push((within.to_string_lossy().replace(MAIN_SEPARATOR, "/"), entry.into_path()));
        }
        if found.len() > limits::PICTURES {
            let cause = format!("the folder holds more than {} pictures", grouped(limits::PICTURES));
            return Err(Error::new(cause, "take its folders one at a time").in_file(folder));
        }
    }
    if found.is_empty() {
        let remedy = "name a folder with PNG, JPEG, TIFF, WebP, BMP or GIF files";
        return Err(Error::new("there are no pictures in the folder", remedy).in_file(folder));
    }
    // The first sort is cheap, and leaves long runs that spare the second most of its slow comparisons.
    found.sort_unstable_by(|a, b| (a.0.len(), a).cmp(&(b.0.len(), b)));
    found.sort_by(|a, b| order(&a.0, &b.0));
    Ok(linked(found))
}

/// That one picture, named as it was given.
pub(crate) fn picture_at(path: &Path) -> Result<Pictures> {
    let absolute = dunce::canonicalize(path).map_err(|error| Error::io(path, "open the picture", &error))?;
    Ok(linked(vec![(path.display().to_string(), absolute)]))
}

fn linked(files: Vec<(String, PathBuf)>) -> Pictures {
    let (names, paths): (Vec<_>, Vec<_>) = files.into_iter().unzip();
    Pictures { names: names.into(), source: PictureSource::Linked(paths.into()), ..Pictures::default() }
}
