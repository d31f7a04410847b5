//! Where a session's log lives: beside the session, or in the data folder when that place is read-only.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::files::{Journal, folder_of, read_or_empty};

const EXTENSION: &str = "labels.jsonl";

#[derive(Clone, Debug)]
pub(super) struct Place {
    /// `None` for the demo.
    beside: Option<PathBuf>,
    in_data_dir: PathBuf,
    /// How the names in the data folder start for this session, wherever it lies.
    family: String,
}

/// The log that counts. Its text is empty when there is none yet.
#[derive(Debug)]
pub(super) struct Found {
    pub(super) path: PathBuf,
    pub(super) text: Vec<u8>,
    pub(super) notices: Vec<String>,
}

impl Place {
    pub(super) fn new(session_path: Option<&Path>, fingerprint: &str, data_dir: &Path) -> Self {
        let in_data_dir = |name: &str| data_dir.join("labels").join(format!("{name}.{EXTENSION}"));
        let Some(path) = session_path else {
            let family = format!("demo-{fingerprint:.16}");
            return Self { beside: None, in_data_dir: in_data_dir(&family), family };
        };
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let family = format!("{stem:.40}-{fingerprint:.16}");
        // Two people's sessions can share a name and a fingerprint, so the whole path counts too.
        let whole_path = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        let path_hash = format!("{:x}", Sha256::digest(whole_path.as_os_str().as_encoded_bytes()));
        let in_data_dir = in_data_dir(&format!("{family}-{path_hash:.8}"));
        Self { beside: Some(log_beside(&path)), in_data_dir, family }
    }

    /// The path beside the session, then the one in the data folder if a log is there.
    pub(super) fn candidates(&self) -> impl Iterator<Item = &Path> {
        self.beside.as_deref().into_iter().chain(Some(self.in_data_dir.as_path()).filter(|path| path.exists()))
    }

    /// A log in the data folder counts as soon as it holds anything that the one beside the session does not.
    pub(super) fn find(&self) -> Result<Found> {
        let read = |path: &Path| read_or_empty(path).map_err(|error| Error::io(path, "read the label log", &error));
        // A data folder that cannot be entered holds no log of ours, and must not block the one beside the session.
        let own_text = if self.in_data_dir.exists() { read(&self.in_data_dir)? } else { Vec::new() };
        let mut own = Found { path: self.in_data_dir.clone(), text: own_text, notices: Vec::new() };
        let Some(beside) = &self.beside else { return Ok(own) };
        let text = read(beside)?;
        if text.starts_with(&own.text) {
            let notices = if text.is_empty() { Vec::from_iter(self.left_behind(beside)) } else { Vec::new() };
            return Ok(Found { path: beside.clone(), text, notices });
        }
        own.notices.push(self.kept_in_data_dir());
        if !own.text.starts_with(&text) {
            own.notices.push(format!("{} holds other labels, which are not used.", beside.display()));
        }
        Ok(own)
    }

    /// Takes the log at `found` for writing, or else the one in the data folder that is to continue it.
    /// Fails with `WouldBlock` while another writer has it.
    pub(super) fn take(&self, found: &Path) -> (PathBuf, io::Result<Journal>) {
        if found != self.in_data_dir && !is_write_protected(found) {
            match Journal::take(found) {
                Err(error) if error.kind() != ErrorKind::WouldBlock => {}
                taken => return (found.to_owned(), taken),
            }
        }
        let taken = fs::create_dir_all(folder_of(&self.in_data_dir)).and_then(|()| Journal::take(&self.in_data_dir));
        (self.in_data_dir.clone(), taken)
    }

    pub(super) fn kept_in_data_dir(&self) -> String {
        format!(
            "Labels are kept in {}, since they could not be written beside the session.",
            self.in_data_dir.display()
        )
    }

    /// Points to the log of a session like this one that lay elsewhere, as on a disc that is now mounted under
    /// another name. It may as well be another person's, so it is not adopted.
    fn left_behind(&self, beside: &Path) -> Option<String> {
        let is_kin = |entry: &fs::DirEntry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            name.starts_with(&self.family) && name.ends_with(EXTENSION) && entry.metadata().is_ok_and(|it| it.len() > 0)
        };
        let entries = fs::read_dir(folder_of(&self.in_data_dir)).ok()?;
        let kin = entries.flatten().filter(is_kin).map(|entry| entry.path()).min()?;
        let home = if is_write_protected(beside) { &self.in_data_dir } else { beside };
        Some(format!(
            "{} holds labels for a session like this one in another folder. If it is the same, copy that file to {}.",
            kin.display(),
            home.display()
        ))
    }
}

pub(super) fn log_beside(session: &Path) -> PathBuf {
    session.with_extension(EXTENSION)
}

/// The system lets an administrator write anywhere, but a folder marked read-only is meant to stay as it is.
fn is_write_protected(log: &Path) -> bool {
    match fs::metadata(log) {
        Ok(file) => file.permissions().readonly(),
        // On Windows the flag means something else for a folder.
        Err(_) => cfg!(unix) && fs::metadata(folder_of(log)).is_ok_and(|folder| folder.permissions().readonly()),
    }
}

/// `NAME.labels.old-1.jsonl`, or the first such name that is free.
pub(super) fn name_for_old(log: &Path) -> PathBuf {
    let names = (1_u64..).map(|number| log.with_extension(format!("old-{number}.jsonl")));
    names.into_iter().find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
