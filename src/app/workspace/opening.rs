//! Reading a session and its labels, on a worker.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::stretches::without;
use crate::app::plain_table::{self, Kind};
use crate::demo::{self, DemoSettings};
use crate::error::{Error, Result};
use crate::import::{self, Content};
use crate::labels::{LabelLog, Offer};
use crate::progress::Progress;
use crate::session::{Pictures, Session};
use crate::words::counted;

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    File(PathBuf),
    Demo(DemoSettings),
}

pub(crate) struct Opened {
    pub(crate) session: Arc<Session>,
    /// What was done on the way, to tell the user.
    pub(crate) news: Vec<String>,
    /// Without the stretches that the log marks as bad.
    pub(super) marked: Arc<Session>,
    pub(super) log: LabelLog,
    pub(super) pictures: Pictures,
    pub(super) missing_pictures: usize,
}

pub(crate) enum Opening {
    Done(Box<Opened>),
    /// The session is sound but its log is not, and only the user may set that aside.
    LogRefused(Arc<Session>, Error),
    /// It is not a session yet, and goes to the wizard.
    Recording(PathBuf),
    /// It holds no EEG, and goes to this study of tables.
    Table(PathBuf, Kind),
}

impl Opening {
    pub(crate) fn of(origin: &Origin, data_dir: &Path, progress: &Progress) -> Result<Self> {
        if let Origin::File(path) = origin
            && let Some(study) = plain_table::study_for(path, progress)
        {
            return Ok(Self::Table(path.clone(), study));
        }
        let mut session = match origin {
            Origin::File(path) => match import::identify(path) {
                Ok(Content::Session) => Session::open(path, progress)?,
                Ok(Content::Recording(_) | Content::BidsFolder) => return Ok(Self::Recording(path.clone())),
                // Of a file that is named like a session, the session's reader says best what is wrong.
                Err(_) if is_named_like_a_session(path) => Session::open(path, progress)?,
                Err(error) => return Err(error),
            },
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
        let marked = without(&session, &log.settings().bad_stretches);
        Self::Done(Box::new(Opened {
            session,
            marked,
            log,
            missing_pictures: pictures.missing(),
            pictures,
            news: Vec::new(),
        }))
    }

    pub(crate) fn tell(&mut self, sentence: String) {
        if let Self::Done(opened) = self {
            opened.news.push(sentence);
        }
    }

    /// Labels the trials of `block` by their known classes.
    pub(crate) fn adopt_truth(&mut self, block: i64) {
        let Self::Done(opened) = self else { return };
        let adopted = Offer::from_truth(&opened.session, &[block]).and_then(|offer| {
            opened.log.apply(&offer.changes(opened.log.labels()))?;
            Ok(offer.answers.len())
        });
        opened.news.push(match adopted {
            Ok(count) => format!("Adopted {} from the calibration", counted(count, "label")),
            Err(error) => format!("The calibration was not adopted: {error}"),
        });
    }
}

pub(crate) fn is_named_like_a_session(path: &Path) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case("h5") || own.eq_ignore_ascii_case("hdf5"))
}
