//! The label log: each change reaches the disk before it reaches the state that screens and models read.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::extras::{CollectionAnswers, CollectionChange, Edit, Note, Notes};
use super::format::{self, Identity};
use super::history::{Event, History, Round};
use super::marks::{Change, Labels};
use super::place::{self, Found, Place};
use super::settings::{Settings, StoredSettings};
use crate::active::Forecast;
use crate::error::{Error, Result};
use crate::files::{self, Journal, Overwrite};
use crate::session::Session;
use crate::trial::TrialId;

#[derive(Debug)]
pub(crate) struct LabelLog {
    identity: Identity,
    place: Place,
    path: PathBuf,
    access: Access,
    history: History,
    settings: Settings,
    notices: Vec<String>,
}

#[derive(Debug)]
enum Access {
    Writing(Journal),
    /// Opened to write, but it cannot for now. `why` is a sentence for the screen.
    Waiting {
        why: String,
        refusal: Error,
    },
    Reading,
}

impl LabelLog {
    /// Opens the log to write. It is read-only while another window or command has it.
    pub(crate) fn open(session: &Session, data_dir: &Path) -> Result<Self> {
        let (identity, place) = locate(session, data_dir);
        Self::open_at(identity, place)
    }

    /// Opens the log to read: this takes no lock, and creates and changes nothing.
    pub(crate) fn read(session: &Session, data_dir: &Path) -> Result<Self> {
        let (identity, place) = locate(session, data_dir);
        let found = place.find()?;
        Self::load(identity, place, found, Access::Reading)
    }

    fn open_at(identity: Identity, place: Place) -> Result<Self> {
        let (path, taken) = place.take(&place.find()?.path);
        // Only what is read under the lock is sure to be the last word.
        let mut found = place.find()?;
        let access = match taken {
            Ok(journal) if found.text.starts_with(journal.text()) => Access::Writing(journal),
            Ok(_) => waiting(&path, &ErrorKind::WouldBlock.into()),
            Err(error) => waiting(&path, &error),
        };
        let has_moved = found.path != path && matches!(access, Access::Writing(_));
        if has_moved {
            found.notices.push(place.kept_in_data_dir());
        }
        let log = Self::load(identity, place, found, access)?;
        Ok(if has_moved { Self { path, ..log } } else { log })
    }

    fn load(identity: Identity, place: Place, found: Found, mut access: Access) -> Result<Self> {
        let Found { path, text, mut notices } = found;
        let replay = format::replay(&text, &identity).map_err(|error| error.in_file(&path))?;
        // While another window writes, an unfinished line is one that is being written.
        if let Some(line) = replay.torn_line.filter(|_| !matches!(access, Access::Waiting { .. })) {
            notices.push(format!(
                "The last line of {} (line {line}) was cut off while it was being saved, and is dropped.",
                path.display()
            ));
        }
        if let Access::Writing(journal) = &mut access {
            journal.continue_from(&text[..replay.sound_len]);
            if !journal.is_locked() {
                notices.push("This disk cannot lock the label log, so label in one window at a time.".to_owned());
            }
        }
        let (settings, unusable) = Settings::from_stored(&replay.history.settings);
        notices.extend(unusable);
        Ok(Self { identity, place, path, access, history: replay.history, settings, notices })
    }

    /// Reads a read-only log again. One that was opened to write takes the lock if that is free now.
    /// Returns whether anything changed.
    pub(crate) fn refresh(&mut self) -> Result<bool> {
        let (identity, place) = (self.identity.clone(), self.place.clone());
        let fresh = match self.access {
            Access::Writing(_) => return Ok(false),
            Access::Waiting { .. } => Self::open_at(identity, place)?,
            Access::Reading => Self::load(identity, place, self.place.find()?, Access::Reading)?,
        };
        let changed = fresh.history != self.history || fresh.read_only() != self.read_only();
        *self = fresh;
        Ok(changed)
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.history.labels
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn round(&self) -> Option<&Round> {
        self.history.round()
    }

    pub(crate) fn forecasts(&self) -> &BTreeMap<TrialId, Forecast> {
        &self.history.forecasts
    }

    /// How many answers were given in rounds that asked about the least confident.
    pub(crate) fn taught(&self) -> usize {
        self.history.teaching.iter().filter(|&&trial| self.labels().class(trial).is_some()).count()
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.history.notes
    }

    pub(crate) fn collection_answers(&self) -> &Arc<CollectionAnswers> {
        &self.history.collection_answers
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Why nothing can be saved, as a sentence.
    pub(crate) fn read_only(&self) -> Option<&str> {
        match &self.access {
            Access::Writing(_) => None,
            Access::Waiting { why, .. } => Some(why),
            Access::Reading => Some("The labels were opened only to be read."),
        }
    }

    /// Fails as a write would, if the log is read-only.
    pub(crate) fn check_writable(&mut self) -> Result<()> {
        self.journal().map(drop)
    }

    pub(crate) fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    pub(crate) fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    /// Saves the changes as one line and one undo step. Like every method that saves, it returns `Ok` only once
    /// the line is on disk, and on `Err` leaves the state as it was.
    pub(crate) fn apply(&mut self, changes: &[Change]) -> Result<()> {
        if changes.is_empty() { Ok(()) } else { self.save(Event::Mark(changes.to_vec())) }
    }

    /// One undo step, like a label.
    pub(crate) fn answer_in_collection(&mut self, change: CollectionChange) -> Result<()> {
        self.save(Event::Collection(Edit::Mark, change))
    }

    /// A blank note clears it. It is no undo step.
    pub(crate) fn set_note(&mut self, trial: TrialId, note: Note) -> Result<()> {
        self.save(Event::Note(trial, note))
    }

    /// Takes back the last step and returns to the round in which it was made. Gives the trials touched, ascending.
    pub(crate) fn undo(&mut self) -> Result<Vec<TrialId>> {
        self.reverse(self.history.next_undo())
    }

    /// Takes back the last undo and returns to the round that it left. Gives the trials touched, ascending.
    pub(crate) fn redo(&mut self) -> Result<Vec<TrialId>> {
        self.reverse(self.history.next_redo())
    }

    fn reverse(&mut self, event: Option<Event>) -> Result<Vec<TrialId>> {
        let Some(event) = event else { return Ok(Vec::new()) };
        let trials = event.trials();
        self.save(event).map(|()| trials)
    }

    /// Saves the questions, so that reopening continues with them. It is no undo step and leaves redo alone.
    pub(crate) fn begin_round(&mut self, round: Round) -> Result<()> {
        self.save(Event::Round(round)).map_err(|error| match error {
            Error::Failed { file, cause, remedy, kind } => Error::Failed {
                file,
                cause: format!("every answer is saved, but not the next round: {cause}"),
                remedy,
                kind,
            },
            cancelled => cancelled,
        })
    }

    pub(crate) fn set_settings(&mut self, settings: Settings) -> Result<()> {
        let old = self.settings.to_stored()?;
        let mut changed = settings.to_stored().map_err(|error| error.in_file(&self.path))?;
        changed.retain(|name, value| old.get(name) != Some(value));
        if !changed.is_empty() {
            self.save(Event::Settings(changed))?;
            self.settings = settings;
        }
        Ok(())
    }

    /// Begins a log with no labels and the same settings. Returns the new name of the old one.
    pub(crate) fn start_over(&mut self) -> Result<PathBuf> {
        let (header, settings) = self.header()?;
        let (path, old_path) = (self.path.clone(), place::name_for_old(&self.path));
        let journal = self.journal()?;
        let old_text = if journal.text().is_empty() { header.as_bytes() } else { journal.text() };
        files::write(&old_path, Overwrite::Refuse, old_text)?;
        if let Err(error) = journal.replace(&header) {
            let _ = fs::remove_file(&old_path);
            return Err(cannot_save(&path, &error));
        }
        self.history = History::starting_with(settings);
        Ok(old_path)
    }

    /// Moves a log that [`Self::open`] refuses out of its way. Returns where that log now is.
    pub(crate) fn set_aside(session: &Session, data_dir: &Path) -> Result<PathBuf> {
        let (identity, place) = locate(session, data_dir);
        let refused = place.find()?.path;
        let (path, taken) = place.take(&refused);
        let mut journal = taken.map_err(|error| cannot_save(&path, &error))?;
        // A log in a read-only place stays there, and a fresh one in the data folder takes precedence.
        let old_path = if path == refused { place::name_for_old(&path) } else { refused.clone() };
        if path == refused {
            files::write(&old_path, Overwrite::Refuse, journal.text())?;
        }
        let header = format::header_line(&identity, &Settings::default().to_stored()?);
        journal.replace(&header).map_err(|error| cannot_save(&path, &error))?;
        Ok(old_path)
    }

    fn save(&mut self, event: Event) -> Result<()> {
        if let Some(TrialId(trial)) = self.identity.first_stranger(&event) {
            let remedy = format!("name one of its {} trials, counting from 0", self.identity.trial_count);
            return Err(Error::new(format!("the session has no trial {trial}"), remedy).in_file(&self.path));
        }
        // The header waits for the first event, so that looking at a session leaves nothing behind.
        let (header, settings) = if self.journal()?.text().is_empty() { self.header()? } else { Default::default() };
        let saved = self.journal()?.append(&(header + &format::event_line(&event)));
        saved.map_err(|error| cannot_save(&self.path, &error))?;
        self.history.record(Event::Settings(settings));
        self.history.record(event);
        Ok(())
    }

    /// The first line for a new log, and the settings in it.
    fn header(&self) -> Result<(String, StoredSettings)> {
        let mut settings = self.settings.to_stored()?;
        settings.extend(self.history.settings.clone());
        Ok((format::header_line(&self.identity, &settings), settings))
    }

    fn journal(&mut self) -> Result<&mut Journal> {
        match &mut self.access {
            Access::Writing(journal) => Ok(journal),
            Access::Waiting { refusal, .. } => Err(refusal.clone()),
            Access::Reading => {
                Err(Error::new("the labels were opened only to be read", "open the session again").in_file(&self.path))
            }
        }
    }

    #[cfg(test)]
    pub(super) fn fail_next_write(&mut self, fault: Option<files::Fault>) {
        self.journal().unwrap().fault = fault;
    }
}

pub(super) fn locate(session: &Session, data_dir: &Path) -> (Identity, Place) {
    let identity = Identity::of(session);
    let place = Place::new(session.path.as_deref(), &identity.fingerprint, data_dir);
    (identity, place)
}

fn waiting(path: &Path, error: &io::Error) -> Access {
    let why = match error.kind() {
        ErrorKind::WouldBlock => "Another Oddball window or command is labelling this session.".to_owned(),
        _ => format!("Labels can be saved neither beside the session nor as {}: {}.", path.display(), error.kind()),
    };
    Access::Waiting { why, refusal: cannot_save(path, error) }
}

pub(super) fn cannot_save(path: &Path, error: &io::Error) -> Error {
    match error.kind() {
        ErrorKind::WouldBlock => Error::new(
            "the label log is in use by another Oddball window or command",
            "close the session there, then try again",
        ),
        ErrorKind::InvalidData => {
            Error::new("another program has changed the label log since it was opened", "open the session again")
        }
        ErrorKind::NotFound => Error::new(
            "the folder of the label log has been moved, removed or unplugged",
            "put it back and answer again, or open the session from its new place",
        ),
        _ => Error::io(path, "save the labels", error),
    }
    .in_file(path)
}
