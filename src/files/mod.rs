//! Where Oddball keeps its own files, and writing that never leaves half a file under its final name.

mod draft;
mod journal;
mod system;

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

#[cfg(test)]
pub(crate) use journal::Fault;
pub(crate) use journal::{Journal, read_or_empty};
pub(crate) use system::{is_same_file, rename};

use crate::error::{Error, Result};
use draft::Draft;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Refuse,
    Allow,
}

impl Overwrite {
    pub(crate) fn if_forced(force: bool) -> Self {
        if force { Self::Allow } else { Self::Refuse }
    }

    /// Lets a command refuse before it does long work.
    pub(crate) fn check(self, path: &Path) -> Result<()> {
        if self == Self::Refuse && path.symlink_metadata().is_ok() { Err(exists_already(path)) } else { Ok(()) }
    }
}

fn exists_already(path: &Path) -> Error {
    Error::new("the file exists already", "choose another name, or give --force to replace it").in_file(path)
}

/// The user's data folder: `ODDBALL_DATA_DIR`, else the system's usual place. It may not exist yet.
pub(crate) fn data_dir() -> PathBuf {
    let named = std::env::var_os("ODDBALL_DATA_DIR").filter(|dir| !dir.is_empty()).map(PathBuf::from);
    named
        .or_else(|| directories::ProjectDirs::from("", "", "oddball").map(|dirs| dirs.data_dir().to_owned()))
        .unwrap_or_else(|| std::env::temp_dir().join("oddball"))
}

/// The folder that holds `path`, also when it is a bare file name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Lets `fill` write a hidden file beside `path`, and gives it that name only once it is whole and on disk.
pub(crate) fn write_with(path: &Path, overwrite: Overwrite, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    overwrite.check(path)?;
    let failed = |error: std::io::Error| Error::io(path, "write the file", &error);
    let draft = Draft::beside(path).map_err(failed)?;
    fill(draft.path()).map_err(|error| error.in_file(path))?;
    File::options().write(true).open(draft.path()).and_then(|file| system::sync(&file)).map_err(failed)?;
    draft.publish(path, overwrite).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => exists_already(path),
        _ => failed(error),
    })
}

pub(crate) fn write(path: &Path, overwrite: Overwrite, bytes: &[u8]) -> Result<()> {
    write_with(path, overwrite, |draft| {
        fs::write(draft, bytes).map_err(|error| Error::io(path, "write the file", &error))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replaces_only_when_allowed() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("ranking.csv");
        write(&path, Overwrite::Refuse, b"first").unwrap();
        assert!(write(&path, Overwrite::Refuse, b"second").unwrap_err().to_string().contains("--force"));
        assert_eq!(fs::read(&path).unwrap(), b"first");
        write(&path, Overwrite::Allow, b"third").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"third");
    }

    #[test]
    fn a_file_that_appears_meanwhile_is_not_replaced() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("ranking.csv");
        let result = write_with(&path, Overwrite::Refuse, |_| write(&path, Overwrite::Refuse, b"quicker"));
        assert_eq!(result, Err(exists_already(&path)));
        assert_eq!((fs::read(&path).unwrap(), fs::read_dir(dir.path()).unwrap().count()), (b"quicker".into(), 1));
    }

    #[test]
    fn a_failed_write_leaves_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let result = write_with(&dir.path().join("session.h5"), Overwrite::Refuse, |draft| {
            fs::write(draft, b"half").unwrap();
            Err(Error::Cancelled)
        });
        assert_eq!(result, Err(Error::Cancelled));
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
    }
}
