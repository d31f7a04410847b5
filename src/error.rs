//! The one error type. Its shape makes every refusal name the file, the cause and the remedy.

use std::any::Any;
use std::fmt;
use std::io::{self, ErrorKind};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Error {
    /// The user stopped the work; nothing needs reporting.
    Cancelled,
    /// `cause` and `remedy` are clauses with no full stop.
    Failed { file: Option<PathBuf>, cause: String, remedy: String, kind: FailureKind },
}

/// What a caller may act on, so that none depends on the wording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FailureKind {
    /// A session was wanted, and this is some other kind of file.
    NotASession,
    /// A recording was wanted, and this table holds something else, such as features or a log.
    PlainTable,
    Other,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self::Failed { file: None, cause: cause.into(), remedy: remedy.into(), kind: FailureKind::Other }
    }

    pub(crate) fn of_kind(mut self, new: FailureKind) -> Self {
        if let Self::Failed { kind, .. } = &mut self {
            *kind = new;
        }
        self
    }

    pub(crate) fn is(&self, wanted: FailureKind) -> bool {
        matches!(self, Self::Failed { kind, .. } if *kind == wanted)
    }

    /// `action` completes "could not ...", as in `"save the answer"`.
    pub(crate) fn io(path: &Path, action: &str, error: &io::Error) -> Self {
        let (cause, remedy) = match error.kind() {
            ErrorKind::NotFound => ("there is no such file or folder".into(), "check the path"),
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                ("the disk is full".into(), "free some space and try again")
            }
            ErrorKind::FileTooLarge => {
                ("the file is larger than this disk or account allows".into(), "choose another place")
            }
            ErrorKind::ReadOnlyFilesystem => ("the disk is read-only".into(), "choose another place"),
            ErrorKind::WouldBlock => ("another Oddball window is writing it".into(), "try again"),
            ErrorKind::PermissionDenied => {
                ("permission is denied".into(), "change the permissions or choose another place")
            }
            ErrorKind::IsADirectory => ("it is a folder".into(), "name a file"),
            _ => (error.to_string(), "check the path and the disk, then try again"),
        };
        Self::new(format!("could not {action}: {cause}"), remedy).in_file(path)
    }

    /// Names the file, unless a deeper call has already named one.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if let Self::Failed { file: file @ None, .. } = &mut self {
            *file = Some(path.to_owned());
        }
        self
    }
}

/// Turns a panic into an error, so that the window lives on and a command ends as after any failure.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(Error::new(
            format!("a fault in Oddball stopped this work ({})", panic_text(&*panic)),
            "your answers are safe, and a report of the fault would help",
        ))
    })
}

pub(crate) fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

pub(crate) fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A clause with a capital and a full stop.
pub(crate) fn sentence(clause: &str) -> String {
    capitalised(clause) + "."
}

impl fmt::Display for Error {
    /// Always one line, whatever text a file brought into the cause.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Failed { file, cause, remedy, .. } = self else { return f.write_str("cancelled") };
        let place = file.as_ref().map(|file| format!("{}: ", file.display())).unwrap_or_default();
        f.write_str(&format!("{place}{cause}; {remedy}").replace(char::is_control, " "))
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_as_one_line_with_the_innermost_file() {
        let error = Error::new("the label\n'x' is unknown", "write yes or no");
        let error = error.in_file(Path::new("labels.csv")).in_file(Path::new("session.h5"));
        assert_eq!(error.to_string(), "labels.csv: the label 'x' is unknown; write yes or no");
    }
}
