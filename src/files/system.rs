//! Locking, renaming and syncing, which each system does in its own way.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::Duration;

use super::folder_of;

/// Windows refuses to open or replace a file in a way that another handle on it does not allow.
const SHARING_VIOLATION: i32 = 32;

/// A file that no other Oddball process can hold meanwhile. The system frees it when its holder dies.
#[derive(Debug)]
pub(super) struct Held {
    pub(super) file: File,
    /// False on a file system without locks.
    pub(super) is_locked: bool,
}

impl Held {
    /// Opens `path` to read and write. Fails with `WouldBlock` while another holds it.
    #[cfg(not(windows))]
    pub(super) fn open(path: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        let file = options.read(true).write(true).open(path)?;
        match file.try_lock() {
            Ok(()) => Ok(Self { file, is_locked: true }),
            Err(fs::TryLockError::WouldBlock) => Err(ErrorKind::WouldBlock.into()),
            Err(fs::TryLockError::Error(_)) => Ok(Self { file, is_locked: false }),
        }
    }

    /// A Windows lock would shut out readers too, so there the handle itself refuses other writers.
    #[cfg(windows)]
    pub(super) fn open(path: &Path, options: &mut OpenOptions) -> io::Result<Self> {
        use std::os::windows::fs::OpenOptionsExt;
        const SHARE_READ_AND_DELETE: u32 = 0x1 | 0x4;
        match options.read(true).write(true).share_mode(SHARE_READ_AND_DELETE).open(path) {
            Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Err(ErrorKind::WouldBlock.into()),
            opened => Ok(Self { file: opened?, is_locked: true }),
        }
    }

    pub(super) fn try_clone(&self) -> io::Result<Self> {
        Ok(Self { file: self.file.try_clone()?, is_locked: self.is_locked })
    }

    /// Whether `path` still names this file.
    #[cfg(unix)]
    pub(super) fn is_at(&self, path: &Path) -> bool {
        is_one_inode(self.file.metadata(), fs::metadata(path))
    }

    /// Times of creation would not do: Windows hands a file's on to the one that takes its name.
    #[cfg(not(unix))]
    pub(super) fn is_at(&self, path: &Path) -> bool {
        let held = self.file.try_clone().and_then(same_file::Handle::from_file);
        matches!((held, same_file::Handle::from_path(path)), (Ok(held), Ok(named)) if held == named)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is just starting shares the handle.
        let _ = self.file.unlock();
    }
}

/// Whether both paths name one file that exists, through whatever links. Opening them could wait for ever on a pipe.
#[cfg(unix)]
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    is_one_inode(fs::metadata(first), fs::metadata(second))
}

#[cfg(not(unix))]
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    same_file::is_same_file(first, second).unwrap_or(false)
}

#[cfg(unix)]
fn is_one_inode(first: io::Result<fs::Metadata>, second: io::Result<fs::Metadata>) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((first, second), (Ok(first), Ok(second)) if (first.dev(), first.ino()) == (second.dev(), second.ino()))
}

/// Replaces any file at `to`. On Windows a virus scanner holds each new file for a moment, so a refusal is tried again.
pub(crate) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    const PAUSES_MS: [u64; 5] = [5, 15, 40, 120, 320];
    let may_pass = |error: &io::Error| {
        cfg!(windows)
            && (error.kind() == ErrorKind::PermissionDenied || error.raw_os_error() == Some(SHARING_VIOLATION))
    };
    for pause_ms in PAUSES_MS {
        match fs::rename(from, to) {
            Err(error) if may_pass(&error) => thread::sleep(Duration::from_millis(pause_ms)),
            outcome => return outcome,
        }
    }
    fs::rename(from, to)
}

/// Puts the file's content on the disk. One that offers no such thing is still written to.
pub(super) fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if is_not_offered(&error) { Ok(()) } else { Err(error) })
}

fn is_not_offered(error: &io::Error) -> bool {
    /// ENOTTY and ENOTSUP, with which network shares answer the full sync that Rust asks of macOS.
    const ON_MACOS: [i32; 2] = [25, 45];
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || cfg!(target_os = "macos") && error.raw_os_error().is_some_and(|code| ON_MACOS.contains(&code))
}

/// Makes the name `path` survive a power cut, on the systems that let a folder be synced.
pub(super) fn sync_name(path: &Path) {
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
}
