//! The log that a newly written session finds waiting under its name.

use std::io::ErrorKind;
use std::path::Path;

use super::format::{self, Identity};
use super::log::{cannot_save, locate};
use super::place::log_beside;
use super::{LabelLog, Source};
use crate::error::Result;
use crate::files::Journal;
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::Samples;
use crate::trial::TrialId;

/// Refuses to write a session over one that a window has open, whose answers would no longer fit the file.
pub(crate) fn check_not_being_labelled(session: &Path) -> Result<()> {
    let log = log_beside(session);
    match log.is_file().then(|| Journal::take(&log)) {
        Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => Err(cannot_save(&log, &error)),
        _ => Ok(()),
    }
}

/// Keeps the log if it is about the same trials, and otherwise sets it aside. Gives a sentence on which it did, or
/// nothing where there are no labels. `outline` is the session just written, which may lack its samples.
pub(crate) fn settle_inherited_log(outline: &Session, data_dir: &Path) -> Option<String> {
    let text = locate(outline, data_dir).1.find().map(|found| found.text);
    if text.as_ref().is_ok_and(Vec::is_empty) {
        return None;
    }
    let written = outline.path.as_deref().and_then(|path| Session::open(path, &Progress::default()).ok());
    let session = written.as_ref().unwrap_or(outline);
    if let Ok(log) = LabelLog::read(session, data_dir) {
        let labels = log.labels();
        let count = labels.answers().len();
        if count == 0 {
            return None;
        }
        let truth = session.truth.answers();
        let is_outdated = |trial: TrialId| matches!(labels.label(trial), Some((class, Source::Marker)) if truth.get(&trial) != Some(&class));
        let is_signed =
            text.and_then(|text| format::replay(&text, &Identity::of(session))).is_ok_and(|it| it.is_signed);
        // With neither onsets nor pictures, the fingerprint is only the number of trials.
        let is_recognisable =
            is_signed || matches!(session.eeg.samples, Samples::Continuous { .. }) || !session.pictures.is_empty();
        if is_recognisable && !TrialId::all(session.trial_count()).any(is_outdated) {
            return Some(format!(
                "The {count} labels in {} were made for the same trials, and apply to this session. \
                 Move that file away to start afresh.",
                log.path().display()
            ));
        }
    }
    Some(match LabelLog::set_aside(session, data_dir) {
        Ok(old) => {
            format!("The labels of an earlier session of this name are not used. They are kept in {}.", old.display())
        }
        Err(error) => {
            format!("The labels of an earlier session of this name are still in place, and may be wrong: {error}.")
        }
    })
}
