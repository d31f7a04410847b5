//! BIDS file names, and the rule by which a table in a higher folder serves the runs below it.

use std::path::{Path, PathBuf};

use crate::files::folder_of;

/// Such as `sub-01_task-search_eeg.vhdr`.
#[derive(Debug)]
pub(super) struct BidsName {
    entities: Vec<(String, String)>,
    suffix: String,
    pub(super) extension: String,
}

impl BidsName {
    pub(super) fn of(path: &Path) -> Option<Self> {
        let (stem, extension) = path.file_name()?.to_str()?.split_once('.')?;
        let mut parts = stem.split('_');
        let suffix = parts.next_back()?.to_owned();
        let entities = parts.map(|part| part.split_once('-').map(|(key, value)| (key.to_owned(), value.to_owned())));
        Some(Self { entities: entities.collect::<Option<_>>()?, suffix, extension: extension.to_owned() })
    }

    pub(super) fn entity(&self, key: &str) -> Option<&str> {
        self.entities.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    /// Whether this is `other` with some of the entities in `keys` added.
    pub(super) fn adds_to(&self, other: &Self, keys: &[&str]) -> bool {
        let is_shared = |entity: &&(String, String)| other.entities.contains(entity) || !keys.contains(&&*entity.0);
        self.entities.len() > other.entities.len() && self.entities.iter().filter(is_shared).eq(&other.entities)
    }

    pub(super) fn is_run(&self) -> bool {
        self.suffix == "eeg" && self.entities.first().is_some_and(|(key, _)| key == "sub")
    }

    /// The nearest and most specific file of that kind whose entities this name, which is `path`'s, shares.
    /// A run names no `space`, so positions in any space serve it.
    pub(super) fn sidecar(&self, path: &Path, suffix: &str, extension: &str) -> Option<PathBuf> {
        let fit = |candidate: &PathBuf| {
            let other = Self::of(candidate).filter(|other| other.suffix == suffix && other.extension == extension)?;
            let shared = other.entities.iter().filter(|entity| self.entities.contains(entity)).count();
            let spaces = other.entities.iter().filter(|(key, _)| key == "space" && self.entity(key).is_none()).count();
            (shared + spaces == other.entities.len()).then_some((shared, spaces == 0))
        };
        let root = root_of(path);
        let mut folders = path.ancestors().skip(1).take_while(|folder| folder.starts_with(root));
        folders.find_map(|folder| entries(folder).into_iter().filter(|it| fit(it).is_some()).rev().max_by_key(fit))
    }
}

/// The folder above the subject's, or the file's own where it has been taken out of its dataset.
pub(super) fn root_of(path: &Path) -> &Path {
    let is_subject = |folder: &&Path| folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("sub-"));
    path.ancestors().skip(1).take(3).find(is_subject).map_or(folder_of(path), folder_of)
}

/// In order of name, and none where the folder cannot be read.
pub(super) fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
