//! Keeps the learner prepared, and its fit and advice up to date with the labels.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Revision, Workspace};
use crate::active::{self, Advice, Learner};
use crate::app::jobs::{Derived, Jobs};
use crate::error::{Error, Result};
use crate::evidence::{Evidence, Verdicts};
use crate::labels::LabelLog;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::study::priors::Prepared;
use crate::study::{advice, evidence};
use crate::trial::TrialId;

/// What the learner makes of the labels as they stood at one revision.
pub(crate) struct Fit {
    pub(crate) revision: Revision,
    /// `None` while there are too few labels.
    pub(crate) verdicts: Option<Verdicts>,
    /// The answers worth a second look, ascending.
    pub(crate) doubted: Vec<TrialId>,
}

pub(crate) struct Model {
    prepared: Derived<(CommitteeKind, Vec<PathBuf>), Prepared>,
    learner: Derived<(CommitteeKind, Vec<PathBuf>, Evidence), Learner>,
    /// A change of settings is a revision too.
    fit: Derived<Revision, Fit>,
    advice: Derived<Revision, Option<Advice>>,
}

impl Model {
    pub(super) fn new() -> Self {
        Self {
            prepared: Derived::titled("Preparing the EEG"),
            learner: Derived::default(),
            fit: Derived::default(),
            advice: Derived::default(),
        }
    }

    pub(super) fn update(
        &mut self,
        jobs: &Jobs,
        session: &Arc<Session>,
        log: &LabelLog,
        revision: Revision,
        data_dir: &Path,
    ) {
        let (kind, priors) = (log.settings().committee, &log.settings().priors);
        self.prepared.want(jobs, (kind, priors.clone()), || {
            let (session, priors, data_dir) = (session.clone(), priors.clone(), data_dir.to_owned());
            move |progress: &Progress| Prepared::of(&session, kind, &priors, &data_dir, progress)
        });
        let Some(prepared) = self.prepared.current() else { return };
        let wanted = evidence::chosen(session, log.settings());
        self.learner.want(jobs, (kind, priors.clone(), wanted.clone()), || {
            let (prepared, session) = (prepared.clone(), session.clone());
            move |_: &Progress| Ok(evidence::equip(&prepared.learner, &session, &wanted))
        });
        let Some(learner) = self.learner.current() else { return };
        self.fit.want(jobs, revision, || {
            let (learner, answers) = (learner.clone(), log.labels().answers());
            move |_: &Progress| {
                let verdicts = learner.fit(&answers);
                let doubted = verdicts.as_ref().map(|verdicts| active::doubted(verdicts, &answers)).unwrap_or_default();
                Ok(Fit { revision, verdicts, doubted })
            }
        });
        let Some(fit) = self.fit.current() else { return };
        self.advice.want(jobs, revision, || {
            let (fit, session, settings) = (fit.clone(), session.clone(), log.settings().clone());
            let (labels, forecasts) = (log.labels().clone(), log.forecasts().clone());
            move |_: &Progress| {
                Ok(fit.verdicts.as_ref().map(|verdicts| {
                    advice::of(&session.pictures, session.trial_count(), &settings, &labels, &forecasts, verdicts)
                }))
            }
        });
    }

    pub(crate) fn prepared(&self) -> Option<&Arc<Prepared>> {
        self.prepared.current()
    }

    pub(crate) fn learner(&self) -> Option<&Learner> {
        self.prepared().and(self.learner.current()).map(Arc::as_ref)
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
        self.prepared.progress()
    }

    pub(crate) fn error(&self) -> Option<&Error> {
        self.prepared.error().or_else(|| self.learner.error()).or_else(|| self.fit.error())
    }

    pub(crate) fn retry(&mut self) {
        self.prepared.retry();
        self.learner.retry();
        self.fit.retry();
    }
}

impl Workspace {
    pub(crate) fn advice(&self) -> Option<Advice> {
        **self.model.advice.latest()?
    }

    pub(crate) fn serving_priors(&self) -> Vec<PathBuf> {
        let priors = self.model.prepared().into_iter().flat_map(|prepared| &prepared.priors);
        priors.filter(|(_, serving)| serving.is_ok()).map(|(path, _)| path.clone()).collect()
    }

    /// Work for an export: it fits the labels as they are now, so that a file never lags behind them.
    pub(crate) fn fresh_verdicts(&self) -> impl Fn(&Progress) -> Result<Option<Verdicts>> + Send + Sync + use<> {
        let (session, settings, data_dir) = (self.session.clone(), self.log.settings().clone(), self.data_dir.clone());
        let (answers, prepared, has_failed) =
            (self.labels().answers(), self.model.prepared().cloned(), self.model.error().is_some());
        move |progress| {
            let learner = match &prepared {
                Some(prepared) => prepared.learner.clone(),
                None if has_failed => return Ok(None),
                None => Prepared::of(&session, settings.committee, &settings.priors, &data_dir, progress)?.learner,
            };
            Ok(evidence::equip(&learner, &session, &evidence::chosen(&session, &settings)).fit(&answers))
        }
    }
}
