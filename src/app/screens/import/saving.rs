//! Writing the session, and opening it with its calibration labels.

use std::path::{Path, PathBuf};

use super::fields::{PathField, file_name};
use super::findings::{Findings, Planned};
use crate::app::jobs::{Job, Jobs};
use crate::app::workspace::{Opening, Origin, is_named_like_a_session};
use crate::error::{Error, Result};
use crate::files::{Overwrite, folder_of};
use crate::import::Recipe;
use crate::labels::{check_not_being_labelled, settle_inherited_log};
use crate::progress::Progress;
use crate::words::{one_after_another, shell_word};

/// A session that has been written, and what is still to be done with it.
pub(crate) struct Imported {
    pub(crate) path: PathBuf,
    pub(crate) wants_cleaning: bool,
    /// The block whose classes become labels.
    calibration: Option<i64>,
    /// What became of the labels of an earlier session of this name.
    log_notice: Option<String>,
}

/// What a save must know of the window.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub(crate) data_dir: &'a Path,
    /// Neither it nor its log may be replaced.
    pub(crate) open_session: Option<&'a Path>,
}

enum Outcome {
    Written(Imported),
    Exists,
}

#[derive(Default)]
pub(super) struct Saver {
    pub(super) field: PathField,
    /// The session's file: suggested until the user names one.
    pub(super) path: PathBuf,
    is_named: bool,
    pub(super) is_calibrating: bool,
    pub(super) block: Option<i64>,
    pub(super) wants_cleaning: bool,
    /// The file exists, and the user has been asked whether to replace it.
    pub(super) is_taken: bool,
    pub(super) error: Option<Error>,
    /// The save waits here for the plan of the present recipe.
    asked: Option<Overwrite>,
    job: Option<Job<Outcome>>,
}

impl Saver {
    pub(super) fn ask(&mut self, overwrite: Overwrite) {
        self.field.draft.finish();
        self.asked = Some(overwrite);
    }

    /// Forgets a save that is still waiting for its plan.
    pub(super) fn withdraw(&mut self) {
        self.asked = None;
    }

    pub(super) fn progress(&self) -> Option<&Progress> {
        self.job.as_ref().map(|job| &job.progress)
    }

    /// The block that the tick stands for: the chosen one, or the first with a known class.
    pub(super) fn calibration_block(&self, planned: &Planned) -> Option<i64> {
        let known = || planned.blocks.iter().filter(|(_, tally)| tally.known() > 0).map(|(&block, _)| block);
        known().find(|&block| Some(block) == self.block).or_else(|| known().next())
    }

    fn calibration(&self, planned: &Planned) -> Option<i64> {
        self.calibration_block(planned).filter(|_| self.is_calibrating)
    }

    pub(super) fn command_line(&self, recipe: &Recipe, planned: Option<&Planned>) -> String {
        let import = recipe.command_line(&self.path);
        let Some(block) = planned.and_then(|planned| self.calibration(planned)) else { return import };
        let session = shell_word(&self.path.to_string_lossy());
        one_after_another(&import, &format!("oddball label {session} --from-truth --block {block}"))
    }

    pub(super) fn update(
        &mut self,
        jobs: &Jobs,
        found: &Findings,
        recipe: &Recipe,
        place: Surroundings<'_>,
    ) -> Option<Imported> {
        self.name(recipe);
        if found.fault().is_some() {
            self.asked = None;
        }
        if let Some((planned, overwrite)) = found.current_plan().zip(self.asked) {
            let (path, wants_cleaning) = (self.path.clone(), self.wants_cleaning);
            let (calibration, recordings) = (self.calibration(&planned), recipe.recordings.clone());
            let (data_dir, open) = (place.data_dir.to_owned(), place.open_session.map(Path::to_owned));
            (self.asked, self.error, self.is_taken) = (None, None, false);
            self.job = Some(jobs.spawn(Some("Importing"), move |progress| {
                check_place(&path, &recordings, open.as_deref())?;
                if overwrite.check(&path).is_err() {
                    return Ok(Outcome::Exists);
                }
                planned.plan.write(&path, overwrite, progress)?;
                let log_notice = settle_inherited_log(&planned.plan.outline(&path), &data_dir);
                Ok(Outcome::Written(Imported { path, wants_cleaning, calibration, log_notice }))
            }));
        }
        match Job::finish(&mut self.job)? {
            Ok(Outcome::Written(imported)) => return Some(imported),
            Ok(Outcome::Exists) => self.is_taken = true,
            Err(error) => self.error = Some(error),
        }
        None
    }

    fn name(&mut self, recipe: &Recipe) {
        let given = self.field.given().map(|paths| paths.into_iter().next());
        self.is_named = given.as_ref().map_or(self.is_named, Option::is_some);
        let Some(first) = recipe.recordings.first() else { return };
        let path = match given.clone().flatten() {
            Some(path) if is_named_like_a_session(&path) => path,
            // Only this ending is ever written, so a recording or a log cannot be replaced by mistake.
            Some(path) => path.with_added_extension("h5"),
            None if self.is_named => return,
            None => suggested(first),
        };
        if path != self.path || given.is_some() {
            self.field.set(&path);
        }
        if path != self.path {
            // Leave to replace one file is none to replace another.
            self.asked.take_if(|overwrite| *overwrite == Overwrite::Allow);
            (self.path, self.is_taken, self.error) = (path, false, None);
        }
    }
}

fn suggested(recording: &Path) -> PathBuf {
    let stem = recording.file_stem().unwrap_or("session".as_ref()).to_string_lossy();
    recording.with_file_name(format!("{stem}{}.h5", if is_named_like_a_session(recording) { "-session" } else { "" }))
}

fn check_place(path: &Path, recordings: &[PathBuf], open_session: Option<&Path>) -> Result<()> {
    let real = path.canonicalize().ok();
    let is_same = |other: &Path| real.is_some() && other.canonicalize().ok() == real;
    // Sessions that differ only in their ending share a label log.
    let stem = |path: &Path| Some(folder_of(path).canonicalize().ok()?.join(path.file_stem()?));
    let name = file_name(path);
    let (cause, remedy) = if !folder_of(path).is_dir() {
        (format!("there is no folder {}", folder_of(path).display()), "choose one that exists")
    } else if recordings.iter().any(|recording| is_same(recording)) {
        (format!("the file {name} is the recording itself"), "choose another name")
    } else if let Some(open) = open_session.filter(|open| is_same(open) || stem(open) == stem(path)) {
        (format!("the session {} is open", file_name(open)), "choose another name")
    } else {
        return check_not_being_labelled(path);
    };
    Err(Error::new(cause, remedy))
}

impl Imported {
    pub(crate) fn open(&self, data_dir: &Path, progress: &Progress) -> Result<Opening> {
        let mut opening = Opening::of(&Origin::File(self.path.clone()), data_dir, progress)?;
        if let Some(notice) = &self.log_notice {
            opening.tell(notice.clone());
        }
        if let Some(block) = self.calibration {
            opening.adopt_truth(block);
        }
        Ok(opening)
    }
}
