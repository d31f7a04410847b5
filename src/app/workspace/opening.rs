//! Reading a session and its labels, on a worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::demo::{self, DemoSettings};
use crate::error::{Error, Result};
use crate::labels::LabelLog;
use crate::progress::Progress;
use crate::session::{Pictures, Session};

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Demo(DemoSettings),
}

pub(crate) struct Opened {
    pub(crate) session: Arc<Session>,
    pub(super) log: LabelLog,
    pub(super) pictures: Pictures,
    pub(super) missing_pictures: usize,
}

pub(crate) enum Opening {
    Done(Box<Opened>),
    /// The session is sound but its log is not, and only the user may set that aside.
    LogRefused(Arc<Session>, Error),
}

impl Opening {
    pub(crate) fn of(origin: &Origin, data_dir: &Path, progress: &Progress) -> Result<Self> {
        let mut session = match origin {
            Origin::File(path) => Session::open(path, progress)?,
            Origin::Demo(settings) => demo::generate(*settings, progress)?,
        };
        // The window tells of missing pictures itself, since they may yet be found.
        let missing = session.pictures.missing_notice();
        session.notices.retain(|notice| Some(notice) != missing.as_ref());
        Ok(Self::with_log(Arc::new(session), data_dir))
    }

    pub(crate) fn with_log(session: Arc<Session>, data_dir: &Path) -> Self {
        let log = match LabelLog::open(&session, data_dir) {
            Ok(log) => log,
            Err(error) => return Self::LogRefused(session, error),
        };
        // A remembered folder that has moved again counts as missing, like the session's own.
        let moved = log.settings().picture_folder.as_deref().and_then(|folder| session.pictures.relocated(folder).ok());
        let pictures = moved.unwrap_or_else(|| session.pictures.clone());
        Self::Done(Box::new(Opened { session, log, missing_pictures: pictures.missing(), pictures }))
    }
}
