//! Keeps the learner prepared and its fit up to date with the labels.

use std::sync::Arc;

use super::Revision;
use crate::active::Learner;
use crate::app::jobs::{Derived, Jobs};
use crate::error::Error;
use crate::labels::LabelLog;
use crate::model::{CommitteeKind, Verdicts};
use crate::progress::Progress;
use crate::session::Session;

/// What the learner makes of the labels as they stood at one revision.
pub(crate) struct Fit {
    pub(crate) revision: Revision,
    /// `None` while there are too few labels.
    pub(crate) verdicts: Option<Verdicts>,
}

pub(crate) struct Model {
    learner: Derived<CommitteeKind, Learner>,
    fit: Derived<(CommitteeKind, Revision), Fit>,
}

impl Model {
    pub(super) fn new() -> Self {
        Self { learner: Derived::titled("Preparing the EEG"), fit: Derived::default() }
    }

    pub(super) fn update(&mut self, jobs: &Jobs, session: &Arc<Session>, log: &LabelLog, revision: Revision) {
        let kind = log.settings().committee;
        self.learner.want(jobs, kind, || {
            let session = session.clone();
            move |progress: &Progress| Learner::prepare(&session.eeg, kind, progress)
        });
        let Some(learner) = self.learner.current() else { return };
        self.fit.want(jobs, (kind, revision), || {
            let (learner, answers) = (learner.clone(), log.labels().answers());
            move |_: &Progress| Ok(Fit { revision, verdicts: learner.fit(&answers) })
        });
    }

    pub(crate) fn learner(&self) -> Option<&Arc<Learner>> {
        self.learner.current()
    }

    /// The newest fit, which may lack the last answer or two.
    pub(crate) fn fit(&self) -> Option<&Arc<Fit>> {
        self.fit.latest()
    }

    pub(crate) fn verdicts(&self) -> Option<&Verdicts> {
        self.fit()?.verdicts.as_ref()
    }

    pub(crate) fn is_up_to_date(&self) -> bool {
        self.learner().is_some() && self.fit.current().is_some()
    }

    pub(crate) fn progress(&self) -> Option<&Progress> {
        self.learner.progress()
    }

    pub(crate) fn error(&self) -> Option<&Error> {
        self.learner.error().or_else(|| self.fit.error())
    }

    pub(crate) fn retry(&mut self) {
        self.learner.retry();
        self.fit.retry();
    }
}
