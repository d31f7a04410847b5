//! Giving a copy of a session its own copy of the label log.

use std::path::{Path, PathBuf};

use super::format::{self, Identity};
use super::log::{cannot_save, locate};
use super::place::{self, Place};
use crate::error::{Error, Result};
use crate::files::{self, Journal, Overwrite, folder_of};
use crate::session::Session;
use crate::trial::Class;

/// Holds the copy's log while the copy is written. Dropping it changes nothing.
#[derive(Debug)]
pub(crate) struct Handover {
    identity: Identity,
    source: Place,
    /// The log beside the copy, then any that the data folder has for it.
    targets: Vec<(PathBuf, Journal)>,
}

#[derive(Debug)]
pub(crate) struct Carried {
    pub(crate) labelled: usize,
    pub(crate) notices: Vec<String>,
}

impl Handover {
    /// The log of `session` is only read, so a window may have it open.
    pub(crate) fn begin(session: &Session, copy: &Path, overwrite: Overwrite, data_dir: &Path) -> Result<Self> {
        let (identity, source) = locate(session, data_dir);
        let folder = dunce::canonicalize(folder_of(copy)).map_err(|error| Error::io(copy, "write the file", &error))?;
        let target =
            Place::new(Some(&folder.join(copy.file_name().unwrap_or_default())), &identity.fingerprint, data_dir);
        let real = |log: &Path| Some(dunce::canonicalize(folder_of(log)).ok()?.join(log.file_name()?));
        let mut targets = Vec::new();
        for path in target.candidates() {
            if source.candidates().any(|own| real(own).as_deref() == Some(path)) {
                let remedy = "choose a name that differs before the extension";
                return Err(Error::new("it would share its label log with the original", remedy).in_file(copy));
            }
            let journal = Journal::take(path).map_err(|error| cannot_save(path, &error))?;
            if !journal.text().is_empty() {
                overwrite.check(path)?;
            }
            targets.push((path.to_owned(), journal));
        }
        let handover = Self { identity, source, targets };
        handover.read_source().map(|_| handover)
    }

    /// Copies the log as it is now, with its undo history. A log that it replaces is kept under another name.
    pub(crate) fn finish(mut self) -> Result<Carried> {
        let (text, labelled) = self.read_source()?;
        let mut notices = Vec::new();
        for (at, (path, journal)) in self.targets.iter_mut().enumerate() {
            if !text.as_bytes().starts_with(journal.text()) {
                let old_path = place::name_for_old(path);
                files::write(&old_path, Overwrite::Refuse, journal.text())?;
                notices.push(format!("The labels that were in {} are now in {}.", path.display(), old_path.display()));
            }
            // An empty log is removed when its journal is dropped.
            journal.replace(if at == 0 { &text } else { "" }).map_err(|error| cannot_save(path, &error))?;
        }
        Ok(Carried { labelled, notices })
    }

    /// Its whole lines, and how many trials they label.
    fn read_source(&self) -> Result<(String, usize)> {
        let found = self.source.find()?;
        let replay = format::replay(&found.text, &self.identity).map_err(|error| error.in_file(&found.path))?;
        let labels = &replay.history.labels;
        let text = String::from_utf8_lossy(&found.text[..replay.sound_len]).into_owned();
        Ok((text, labels.count(Class::Target) + labels.count(Class::NonTarget)))
    }
}
