//! A file held by one writer, which grows by whole, synced writes or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::Overwrite;
use super::draft::Draft;
use super::system::{Held, sync, sync_name};

/// Far above any real log: about four million answers.
const MAX_BYTES: u64 = 512 << 20;

#[derive(Debug)]
pub(crate) struct Journal {
    path: PathBuf,
    held: Held,
    /// What the file should hold. From it a file that was deleted while open is written again.
    text: Vec<u8>,
    /// How much of `text` the file is known to hold.
    stored_len: usize,
    /// The file's length as last seen, which counts any torn line. `None` if a failed write left it unknown.
    file_len: Option<u64>,
    #[cfg(test)]
    pub(crate) fault: Option<Fault>,
}

/// Makes the next write fail.
#[cfg(test)]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault {
    /// With more than the write holds, it is the sync that fails.
    pub(crate) after_bytes: usize,
    pub(crate) clean_up_fails: bool,
}

impl Journal {
    /// Locks the file, making an empty one if need be. Fails with `WouldBlock` while another writer has it.
    pub(crate) fn take(path: &Path) -> io::Result<Self> {
        // The last holder may remove or replace the file between our opening and our locking it.
        for _ in 0..3 {
            let held = Held::open(path, File::options().create(true).truncate(false))?;
            if held.is_at(path) {
                let text = read_bounded(&held.file)?;
                return Ok(Self {
                    path: path.to_owned(),
                    held,
                    stored_len: text.len(),
                    file_len: Some(text.len() as u64),
                    text,
                    #[cfg(test)]
                    fault: None,
                });
            }
        }
        Err(ErrorKind::WouldBlock.into())
    }

    pub(crate) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.held.is_locked
    }

    /// Makes `text` what the next write follows. Until then the file stays as it is.
    pub(crate) fn continue_from(&mut self, text: &[u8]) {
        self.stored_len = self.text[..self.stored_len].iter().zip(text).take_while(|(old, new)| old == new).count();
        self.text = text.to_vec();
        if self.text.last().is_some_and(|&byte| byte != b'\n') {
            self.text.push(b'\n');
        }
    }

    /// On `Ok` the lines are on disk. On `Err` they do not count, and the call can be repeated.
    pub(crate) fn append(&mut self, lines: &str) -> io::Result<()> {
        check_len((self.text.len() + lines.len()) as u64)?;
        self.check_file()?;
        let old_len = self.text.len();
        self.text.extend_from_slice(lines.as_bytes());
        let outcome = self.store();
        match outcome {
            Ok(()) => self.stored_len = self.text.len(),
            Err(_) => self.text.truncate(old_len),
        }
        let is_tidy = outcome.is_ok() || self.clean_up().is_ok();
        self.file_len = is_tidy.then_some(self.stored_len as u64);
        outcome
    }

    /// Adds a line to a file that nobody holds for long. A torn line before it stays a line of its own.
    pub(crate) fn append_to(path: &Path, line: &str) -> io::Result<()> {
        let mut journal = Self::take(path)?;
        journal.continue_from(&journal.text.clone());
        journal.append(&format!("{line}\n"))
    }

    /// Swaps the file for one that holds `lines`, in one step. Except on Windows, it never lets go of the lock.
    pub(crate) fn replace(&mut self, lines: &str) -> io::Result<()> {
        self.check_file()?;
        let draft = Draft::beside(&self.path)?;
        let mut fresh = Self::take(draft.path())?;
        fresh.append(lines)?;
        if cfg!(windows) {
            // On FAT and on network shares, Windows replaces no file that is open. A writer who slips in is thus safe too.
            self.held = fresh.held.try_clone()?;
        }
        // After a failure, the check takes hold of the old file again.
        draft.publish(&self.path, Overwrite::Allow).inspect_err(|_| drop(self.check_file()))?;
        fresh.path.clone_from(&self.path);
        *self = fresh;
        Ok(())
    }

    fn store(&mut self) -> io::Result<()> {
        if self.file_len != Some(self.stored_len as u64) {
            self.held.file.set_len(self.stored_len as u64)?;
        }
        self.held.file.seek(SeekFrom::Start(self.stored_len as u64))?;
        let missing = &self.text[self.stored_len..];
        #[cfg(test)]
        if let Some(fault) = self.fault {
            self.held.file.write_all(&missing[..fault.after_bytes.min(missing.len())])?;
            return Err(ErrorKind::StorageFull.into());
        }
        self.held.file.write_all(missing)?;
        sync(&self.held.file)?;
        if self.stored_len == 0 {
            sync_name(&self.path);
        }
        Ok(())
    }

    /// Takes back what a failed write left.
    fn clean_up(&mut self) -> io::Result<()> {
        #[cfg(test)]
        if self.fault.take().is_some_and(|fault| fault.clean_up_fails) {
            return Err(ErrorKind::Other.into());
        }
        self.held.file.set_len(self.stored_len as u64)?;
        sync(&self.held.file)
    }

    /// Editors, sync clients and `rm` ignore the lock. Writing on would send answers to a file that has no name,
    /// or over someone's changes. So a file that lacks only what we hold is taken anew, and any other is left alone.
    fn check_file(&mut self) -> io::Result<()> {
        let changed = || io::Error::from(ErrorKind::InvalidData);
        if self.held.is_at(&self.path) {
            let found_len = self.held.file.metadata()?.len();
            return if self.file_len.is_none_or(|len| len == found_len) { Ok(()) } else { Err(changed()) };
        }
        let mut found = Self::take(&self.path)?;
        if !self.text.starts_with(&found.text) {
            return Err(changed());
        }
        found.continue_from(&self.text);
        *self = found;
        Ok(())
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        if self.file_len.is_none() {
            let _ = self.clean_up();
        }
        // A session that was only looked at keeps no log.
        if self.held.file.metadata().is_ok_and(|file| file.len() == 0) && self.held.is_at(&self.path) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A file's bytes, without its lock; none if there is no file.
pub(crate) fn read_or_empty(path: &Path) -> io::Result<Vec<u8>> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Err(io::Error::other("it is not an ordinary file")),
        _ => match File::open(path) {
            Err(error) if is_absence(&error) => Ok(Vec::new()),
            opened => read_bounded(&opened?),
        },
    }
}

fn is_absence(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename)
}

fn check_len(len: u64) -> io::Result<()> {
    if len > MAX_BYTES {
        return Err(io::Error::other(format!("the limit for this file is {} MB", MAX_BYTES >> 20)));
    }
    Ok(())
}

fn read_bounded(file: &File) -> io::Result<Vec<u8>> {
    check_len(file.metadata()?.len())?;
    let mut bytes = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_never_grows_past_what_can_be_read_again() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("log");
        let mut journal = Journal::take(&path).unwrap();
        journal.text = vec![0; MAX_BYTES as usize - 2];
        assert!(journal.append("{}\n").unwrap_err().to_string().contains("512 MB"));
        assert_eq!(fs::metadata(&path).unwrap().len(), 0);

        journal.held.file.set_len(MAX_BYTES + 1).unwrap();
        assert!(read_or_empty(&path).unwrap_err().to_string().contains("512 MB"));
    }
}
