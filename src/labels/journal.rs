//! A file held by one writer, which grows by whole, synced writes or not at all.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::files::folder_of;

/// Far above any real log: about four million answers.
const MAX_BYTES: u64 = 512 << 20;

#[derive(Debug)]
pub(super) struct Journal {
    path: PathBuf,
    file: File,
    /// False on a file system without locks.
    is_locked: bool,
    /// What the file should hold. From it a file that was deleted while open is written again.
    text: Vec<u8>,
    /// How much of `text` the file is known to hold.
    stored_len: usize,
    /// The file's length as last seen, which counts any torn line. `None` if a failed write left it unknown.
    file_len: Option<u64>,
    #[cfg(test)]
    pub(super) fault: Option<Fault>,
}

/// Makes the next write fail.
#[cfg(test)]
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    /// With more than the write holds, it is the sync that fails.
    pub(super) after_bytes: usize,
    pub(super) clean_up_fails: bool,
}

impl Journal {
    /// Locks the file, making an empty one if need be. Fails with `WouldBlock` while another writer has it.
    pub(super) fn take(path: &Path) -> io::Result<Self> {
        // The last holder may remove or replace the file between our opening and our locking it.
        for _ in 0..3 {
            let (file, is_locked) = open_exclusively(path)?;
            if is_same_file(&file, path) {
                let text = read_bounded(&file)?;
                return Ok(Self {
                    path: path.to_owned(),
                    file,
                    is_locked,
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

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    pub(super) fn is_locked(&self) -> bool {
        self.is_locked
    }

    /// Makes `text` what the next write follows. Until then the file stays as it is.
    pub(super) fn continue_from(&mut self, text: &[u8]) {
        self.stored_len = self.text[..self.stored_len].iter().zip(text).take_while(|(old, new)| old == new).count();
        self.text = text.to_vec();
        if self.text.last().is_some_and(|&byte| byte != b'\n') {
            self.text.push(b'\n');
        }
    }

    /// On `Ok` the lines are on disk. On `Err` they do not count, and the call can be repeated.
    pub(super) fn append(&mut self, lines: &str) -> io::Result<()> {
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

    /// Swaps the file for one that holds `lines`, in one step and without letting go of the lock.
    pub(super) fn replace(&mut self, lines: &str) -> io::Result<()> {
        self.check_file()?;
        let mut fresh = tempfile::Builder::new()
            .prefix(".oddball-")
            .suffix(".part")
            .disable_cleanup(true)
            .make_in(folder_of(&self.path), Self::take)?
            .into_file();
        if let Err(error) = fresh.append(lines).and_then(|()| fs::rename(&fresh.path, &self.path)) {
            let _ = fs::remove_file(&fresh.path);
            return Err(error);
        }
        sync_folder(&self.path);
        fresh.path.clone_from(&self.path);
        *self = fresh;
        Ok(())
    }

    fn store(&mut self) -> io::Result<()> {
        if self.file_len != Some(self.stored_len as u64) {
            self.file.set_len(self.stored_len as u64)?;
        }
        self.file.seek(SeekFrom::Start(self.stored_len as u64))?;
        let missing = &self.text[self.stored_len..];
        #[cfg(test)]
        if let Some(fault) = self.fault {
            self.file.write_all(&missing[..fault.after_bytes.min(missing.len())])?;
            return Err(ErrorKind::StorageFull.into());
        }
        self.file.write_all(missing)?;
        self.file.sync_data()?;
        if self.stored_len == 0 {
            sync_folder(&self.path);
        }
        Ok(())
    }

    /// Takes back what a failed write left.
    fn clean_up(&mut self) -> io::Result<()> {
        #[cfg(test)]
        if self.fault.take().is_some_and(|fault| fault.clean_up_fails) {
            return Err(ErrorKind::Other.into());
        }
        self.file.set_len(self.stored_len as u64)?;
        self.file.sync_data()
    }

    /// Editors, sync clients and `rm` ignore the lock. Writing on would send answers to a file that has no name,
    /// or over someone's changes. So a file that lacks only what we hold is taken anew, and any other is left alone.
    fn check_file(&mut self) -> io::Result<()> {
        let changed = || io::Error::from(ErrorKind::InvalidData);
        if is_same_file(&self.file, &self.path) {
            let found_len = self.file.metadata()?.len();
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
        if self.file.metadata().is_ok_and(|file| file.len() == 0) && is_same_file(&self.file, &self.path) {
            let _ = fs::remove_file(&self.path);
        }
        // Closing is not enough while a child process that is just starting shares the handle.
        let _ = self.file.unlock();
    }
}

/// A file's bytes, without its lock; none if there is no file.
pub(super) fn read(path: &Path) -> io::Result<Vec<u8>> {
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

fn read_bounded(file: &File) -> io::Result<Vec<u8>> {
    if file.metadata()?.len() > MAX_BYTES {
        return Err(io::Error::other(format!("it is larger than {} MB", MAX_BYTES >> 20)));
    }
    let mut bytes = Vec::new();
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn for_writing() -> fs::OpenOptions {
    File::options().read(true).write(true).create(true).truncate(false).clone()
}

/// The file, and whether it could be locked.
#[cfg(not(windows))]
fn open_exclusively(path: &Path) -> io::Result<(File, bool)> {
    let file = for_writing().open(path)?;
    match file.try_lock() {
        Ok(()) => Ok((file, true)),
        Err(fs::TryLockError::WouldBlock) => Err(ErrorKind::WouldBlock.into()),
        Err(fs::TryLockError::Error(_)) => Ok((file, false)),
    }
}

/// A Windows lock would shut out readers too, so there the handle itself refuses other writers.
#[cfg(windows)]
fn open_exclusively(path: &Path) -> io::Result<(File, bool)> {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READ_AND_DELETE: u32 = 0x1 | 0x4;
    const SHARING_VIOLATION: i32 = 32;
    match for_writing().share_mode(SHARE_READ_AND_DELETE).open(path) {
        Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Err(ErrorKind::WouldBlock.into()),
        opened => Ok((opened?, true)),
    }
}

#[cfg(unix)]
fn is_same_file(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let id = |found: fs::Metadata| (found.dev(), found.ino());
    matches!((file.metadata().map(id), fs::metadata(path).map(id)), (Ok(held), Ok(named)) if held == named)
}

#[cfg(not(unix))]
fn is_same_file(file: &File, path: &Path) -> bool {
    let id = |found: fs::Metadata| (found.len(), found.created().ok());
    matches!((file.metadata().map(id), fs::metadata(path).map(id)), (Ok(held), Ok(named)) if held == named)
}

/// Makes a new name survive a power cut, on the systems that let a folder be synced.
fn sync_folder(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}
