//! Writing the cleaned session, with its history and its labels.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Cleaning, Decomposition, Prepared};
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::labels::Handover;
use crate::progress::Progress;
use crate::session::Session;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Destination {
    pub(crate) path: PathBuf,
    /// Also decides whether a label log that is there already may be set aside.
    pub(crate) overwrite: Overwrite,
    /// Where the labels of a session in a read-only place are kept.
    pub(crate) data_dir: PathBuf,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Saved {
    /// What this cleaning added to the session's history.
    pub(crate) history: Vec<String>,
    /// How many trials are labelled in the new session.
    pub(crate) labelled: usize,
    pub(crate) notices: Vec<String>,
}

impl Destination {
    /// Refuses now what [`save`] would refuse after the long work.
    pub(crate) fn check(&self, session: &Session) -> Result<()> {
        self.claim(session).map(drop)
    }

    fn claim(&self, session: &Session) -> Result<Handover> {
        let real = |path: &Path| fs::canonicalize(path).ok();
        if session.path.as_deref().and_then(real).is_some_and(|source| Some(source) == real(&self.path)) {
            let cause = "cleaning never replaces the session that it reads";
            return Err(Error::new(cause, "choose another name").in_file(&self.path));
        }
        if self.path.is_dir() {
            return Err(Error::io(&self.path, "write the session", &std::io::ErrorKind::IsADirectory.into()));
        }
        self.overwrite.check(&self.path)?;
        Handover::begin(session, &self.path, self.overwrite, &self.data_dir)
    }
}

/// Writes `session` with the EEG of `prepared`, less the components of `decomposition` that `cleaning` removes. Both
/// must have been made with `cleaning`. A failure or a cancel leaves no file.
pub(crate) fn save(
    session: &Session,
    cleaning: &Cleaning,
    prepared: &Prepared,
    decomposition: Option<&Decomposition>,
    destination: &Destination,
    progress: &Progress,
) -> Result<Saved> {
    let handover = destination.claim(session)?;
    let (version, options) = (env!("CARGO_PKG_VERSION"), cleaning.options().join(" "));
    let mut history = vec![format!("Cleaned from {} by Oddball {version}: {options}", session.name())];
    history.extend_from_slice(&prepared.steps);
    let mut eeg = prepared.eeg.clone();
    if let Some(decomposition) = decomposition.filter(|_| cleaning.ica) {
        let removed = decomposition.removed_by(&cleaning.remove)?;
        decomposition.remove(&removed, &mut eeg, progress)?;
        history.push(format!(
            "ICA (extended Picard) of {:.0} s gave {} components, of which {} removed.",
            decomposition.fitted_s,
            decomposition.components.len(),
            if removed.len() == 1 { "1 was".to_owned() } else { format!("{} were", removed.len()) },
        ));
        history.extend(removed.iter().map(|id| {
            let component = &decomposition.components[id.0];
            let kind = component.suggestion.artefact.map_or("chosen", |artefact| artefact.name());
            let (percent, reason) = (100.0 * component.variance_share, &component.suggestion.reason);
            format!("Removed component {id} ({kind}, {percent:.1}% of the variance): {reason}.")
        }));
    }
    // A name may hold a line break, which would split its step in two.
    history.iter_mut().for_each(|step| *step = step.replace(char::is_control, " "));

    let mut about = session.about.clone();
    about.history.extend_from_slice(&history);
    about.source_digest = Some(session.source_digest());
    let cleaned = Session {
        path: None,
        about,
        eeg,
        truth: session.truth.clone(),
        blocks: session.blocks.clone(),
        press_samples: session.press_samples.clone(),
        has_rebuilt_presses: session.has_rebuilt_presses,
        pictures: session.pictures.clone(),
        notices: Vec::new(),
    };
    cleaned.write(&destination.path, destination.overwrite, progress)?;
    let carried = handover.finish().inspect_err(|_| drop(fs::remove_file(&destination.path)))?;
    Ok(Saved { history, labelled: carried.labelled, notices: carried.notices })
}
