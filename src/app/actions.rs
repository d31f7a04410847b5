//! What screens and dialogs can ask of the window.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use super::commands::Command;
use super::dropped::Dropped;
use super::workspace::{Opening, Origin};
use crate::error::Result;
use crate::labels::{Mark, Note, Settings, Stretch};
use crate::live::{Recorder, Sitting};
use crate::progress::Progress;
use crate::session::{Pictures, Session};
use crate::study::GroupingOptions;
use crate::trial::{Class, TrialId};
use crate::vision::Vision;

pub(crate) enum Action {
    Run(Command),
    Open(Origin),
    /// Opens a session whose log was refused, after giving that log another name.
    OpenWithNewLog(Arc<Session>),
    /// Tells the news of a copy just saved, and goes on with it unless the original has been closed meanwhile.
    OpenCopy {
        original: Weak<Session>,
        copy: PathBuf,
        news: Vec<String>,
    },
    Opened(Opening),
    /// What was dropped on the window, once it has been told apart.
    Dropped(Dropped),
    Forget(PathBuf),
    /// From this folder, or else from the model hub.
    InstallModel(Option<PathBuf>),
    ModelInstalled(Vision),
    /// Asks where to save.
    AskToSave(Saving),
    /// Asks where, and which of these named things.
    AskWhichToSave(Vec<(String, Saving)>),
    AddToComparison(PathBuf),
    Save(Saving, PathBuf),
    /// Asks for a session or a folder.
    Choose(Choosing),
    AddSubject(PathBuf),
    SaveStudy(PathBuf),
    Table(TableAction),
    Record(RecordAction),
    Tell(String),
    OnSession(SessionAction),
}

/// What is done to the open session. It lapses if that has been closed meanwhile.
pub(crate) enum SessionAction {
    Select(Option<TrialId>),
    Relabel(TrialId, Option<Class>),
    Configure(Settings),
    AddPrior(PathBuf),
    /// Shows the answers that the committee doubts.
    SecondLook,
    /// One step that can be undone.
    Mark(Vec<TrialId>, Option<Mark>),
    MarkBad(Vec<Stretch>),
    Regroup(GroupingOptions),
    /// Makes a round of these trials and goes to it. They must have been chosen without the truth.
    Ask(Vec<TrialId>),
    /// Begins the search with a round of these trials.
    StartWith(Vec<TrialId>),
    Note(TrialId, Note),
    MoreLike(TrialId),
    UseCollection(PathBuf),
    CopyFinds(PathBuf),
    Retry,
    StartOver,
    LookForPictures(PathBuf),
    FoundPictures {
        folder: PathBuf,
        pictures: Pictures,
        missing: usize,
    },
}

impl From<SessionAction> for Action {
    fn from(action: SessionAction) -> Self {
        Self::OnSession(action)
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

/// A change to a selection that would overwrite earlier answers.
pub(crate) struct Conflict {
    pub(crate) mark: Option<Mark>,
    pub(crate) unlabelled: Vec<TrialId>,
    pub(crate) labelled: Vec<TrialId>,
    /// Those with a label, as the user counts them: "4 pictures".
    pub(crate) labelled_in_words: String,
}

pub(crate) enum RecordAction {
    Pictures(PathBuf),
    KnownTargets(PathBuf),
    /// With its recorder, if that is still running.
    MakeSession(Sitting, Option<Recorder>),
    Dismiss(Sitting),
    Leave,
}

pub(crate) enum TableAction {
    Open(PathBuf),
    /// A session to take features from.
    AddSession(PathBuf),
    Made {
        table: PathBuf,
        notices: Vec<String>,
    },
}

/// Something to be written once the user has said where.
#[derive(Clone)]
pub(crate) struct Saving {
    pub(crate) title: String,
    pub(crate) explanation: String,
    /// For the status bar, such as "Exporting".
    pub(crate) doing: &'static str,
    /// With no extension.
    pub(crate) suggested: PathBuf,
    /// The first is the default.
    pub(crate) extensions: &'static [&'static str],
    /// The user has agreed to replace what is at the path. It may return something to do next.
    pub(crate) write: Arc<WriteTo>,
}

type WriteTo = dyn Fn(&Path, &Progress) -> Result<Option<Action>> + Send + Sync;

/// A file or a folder to be chosen, and what to do with it.
pub(crate) struct Choosing {
    pub(crate) title: &'static str,
    pub(crate) explanation: &'static str,
    pub(crate) verb: &'static str,
    pub(crate) pick: Pick<'static>,
    /// Whether it is made if it is not there.
    pub(crate) may_be_new: bool,
    pub(crate) then: fn(PathBuf) -> Action,
}

impl Choosing {
    pub(crate) fn session(
        title: &'static str,
        explanation: &'static str,
        verb: &'static str,
        then: fn(PathBuf) -> Action,
    ) -> Self {
        Self { title, explanation, verb, pick: Pick::Session, may_be_new: false, then }
    }

    pub(crate) fn folder(
        title: &'static str,
        explanation: &'static str,
        verb: &'static str,
        then: fn(PathBuf) -> Action,
    ) -> Self {
        Self { pick: Pick::Folder, ..Self::session(title, explanation, verb, then) }
    }

    pub(crate) fn or_new(self) -> Self {
        Self { may_be_new: true, ..self }
    }

    pub(crate) fn table(explanation: &'static str, then: fn(PathBuf) -> Action) -> Self {
        Self { pick: Pick::Files, ..Self::session("Open a table", explanation, "Open", then) }
    }
}

/// What the system's file dialog offers.
#[derive(Clone, Copy)]
pub(crate) enum Pick<'a> {
    Session,
    SessionOrRecording,
    Files,
    Folder,
    /// A name to write to, starting from this one.
    New(&'a Path),
}
