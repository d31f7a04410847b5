//! Locking and syncing, which each system does in its own way.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::folder_of;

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
        const SHARING_VIOLATION: i32 = 32;
        match options.read(true).write(true).share_mode(SHARE_READ_AND_DELETE).open(path) {
            Err(error) if error.raw_os_error() == Some(SHARING_VIOLATION) => Err(ErrorKind::WouldBlock.into()),
            opened => Ok(Self { file: opened?, is_locked: true }),
        }
    }

    /// Whether `path` still names this file.
    pub(super) fn is_at(&self, path: &Path) -> bool {
        #[cfg(unix)]
        let id = |found: fs::Metadata| {
            use std::os::unix::fs::MetadataExt;
            (found.dev(), found.ino())
        };
        #[cfg(not(unix))]
        let id = |found: fs::Metadata| (found.len(), found.created().ok());
        matches!((self.file.metadata().map(id), fs::metadata(path).map(id)), (Ok(held), Ok(named)) if held == named)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is just starting shares the handle.
        let _ = self.file.unlock();
    }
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

/// The name of this computer, where it is easy to learn.
pub(super) fn host_name() -> String {
    fs::read_to_string("/proc/sys/kernel/hostname").or_else(|_| std::env::var("COMPUTERNAME")).unwrap_or_default()
}
