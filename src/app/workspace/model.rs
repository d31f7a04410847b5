//! Keeps the learner prepared, and its fit and advice up to date with the labels.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Revision, Workspace};
use crate::active::{self, Advice, Learner};
use crate::app::jobs::{Derived, Jobs};
use crate::error::{Error, Result};
use crate::evidence::{Evidence, EvidenceKind, Verdicts};
use crate::labels::CollectionAnswers;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::study::advice;
use crate::study::evidence::{Equipped, Equipping};
use crate::study::pictures::SessionPictures;
use crate::study::priors::Prepared;
use crate::trial::TrialId;
use crate::vision::Detail;

/// What the learner makes of the labels as they stood at one revision.
pub(crate) struct Fit {
    pub(crate) revision: Revision,
    /// `None` while there are too few labels.
    pub(crate) verdicts: Option<Verdicts>,
    /// The answers worth a second look, ascending.
    pub(crate) doubted: Vec<TrialId>,
}

/// All that the pictures' features depend on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PicturesKey {
    committee: CommitteeKind,
    detail: Detail,
    folder: Option<PathBuf>,
}

#[derive(Clone, PartialEq, Eq)]
struct LearnerKey {
    prepared: (CommitteeKind, Vec<PathBuf>),
    wanted: Evidence,
    /// `None` until they are ready.
    pictures: Option<PicturesKey>,
    collection_answers: Arc<CollectionAnswers>,
}

pub(crate) struct Model {
    prepared: Derived<(CommitteeKind, Vec<PathBuf>), Prepared>,
    /// Labelling goes on without them meanwhile.
    pictures: Derived<PicturesKey, Option<Arc<SessionPictures>>>,
    /// Of those that the learner is given.
    pictures_in_use: Option<PicturesKey>,
    equipped: Derived<LearnerKey, Equipped>,
    /// A change of settings is a revision too.
    fit: Derived<Revision, Fit>,
    advice: Derived<Revision, Option<Advice>>,
}

/// How far the picture model has come with the session's pictures.
pub(crate) enum Looking<'a> {
    Busy,
    /// It failed or was cancelled.
    Stopped(&'a Error),
    Done,
}

impl Default for Model {
    fn default() -> Self {
        let (prepared, pictures) = (Derived::titled("Preparing the EEG"), Derived::titled("Looking at the pictures"));
        let (pictures_in_use, equipped, fit, advice) = Default::default();
        Self { prepared, pictures, pictures_in_use, equipped, fit, advice }
    }
}

impl Model {
    pub(crate) fn prepared(&self) -> Option<&Arc<Prepared>> {
        self.prepared.current()
    }

    pub(crate) fn equipped(&self) -> Option<&Arc<Equipped>> {
        self.prepared().and(self.equipped.current())
    }

    pub(crate) fn learner(&self) -> Option<&Learner> {
        self.equipped().map(|equipped| &equipped.learner)
    }

    /// `None` unless the pictures are among the evidence, and ready.
    pub(crate) fn pictures(&self) -> Option<(&PicturesKey, &Arc<SessionPictures>)> {
        let key = self.pictures_in_use.as_ref()?;
        Some((key, (**self.pictures.value_for(key)?).as_ref()?))
    }

    pub(crate) fn looking(&self) -> Looking<'_> {
        match self.pictures.error() {
            Some(error) => Looking::Stopped(error),
            None if self.pictures_in_use.is_some() => Looking::Done,
            None => Looking::Busy,
        }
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
        self.prepared.error().or_else(|| self.equipped.error()).or_else(|| self.fit.error())
    }

    pub(crate) fn retry(&mut self) {
        self.prepared.retry();
        self.pictures.retry();
        self.equipped.retry();
        self.fit.retry();
    }
}

impl Workspace {
    pub(super) fn update_model(&mut self, jobs: &Jobs) {
        let settings = self.log.settings();
        let (kind, priors) = (settings.committee, settings.priors.clone());
        self.model.prepared.want(jobs, (kind, priors.clone()), || {
            let (session, priors, data_dir) = (self.session.clone(), priors.clone(), self.data_dir.clone());
            move |progress: &Progress| Prepared::of(&session, kind, &priors, &data_dir, progress)
        });
        let Some(prepared) = self.model.prepared.current().cloned() else { return };
        self.update_pictures(jobs, &prepared);

        let (wanted, collection_answers) = (self.evidence.clone(), self.log.collection_answers().clone());
        let key = LearnerKey {
            prepared: (kind, priors),
            wanted,
            pictures: self.model.pictures_in_use.clone(),
            collection_answers,
        };
        let (viewing, pictures) = (self.viewing(), self.model.pictures().map(|(_, pictures)| pictures.clone()));
        self.model.equipped.want(jobs, key.clone(), || {
            let session = self.session.clone();
            move |progress: &Progress| {
                let (learner, LearnerKey { wanted, collection_answers, .. }) = (&prepared.learner, &key);
                Equipping { learner, session: &session, wanted, viewing: &viewing, collection_answers }
                    .equip_with(pictures, progress)
            }
        });
        if let Some(equipped) = self.model.equipped.current().cloned() {
            self.update_fit(jobs, equipped);
        }
    }

    fn update_pictures(&mut self, jobs: &Jobs, prepared: &Arc<Prepared>) {
        let settings = self.log.settings();
        let key = PicturesKey {
            committee: settings.committee,
            detail: settings.detail,
            folder: settings.picture_folder.clone(),
        };
        let is_wanted = self.evidence.contains(&EvidenceKind::Pictures);
        if is_wanted {
            let (viewing, prepared) = (self.viewing(), prepared.clone());
            let look = move |progress: &Progress| Ok(viewing.prepare(&prepared.learner, progress)?.map(Arc::new));
            self.model.pictures.want(jobs, key.clone(), || look);
        } else {
            self.model.pictures.abandon();
        }
        let in_use = Some(key).filter(|key| is_wanted && self.model.pictures.value_for(key).is_some());
        if in_use != self.model.pictures_in_use {
            (self.model.pictures_in_use, self.is_round_outdated) = (in_use, true);
            self.revision.0 += 1;
        }
    }

    fn update_fit(&mut self, jobs: &Jobs, equipped: Arc<Equipped>) {
        let (revision, log) = (self.revision, &self.log);
        self.model.fit.want(jobs, revision, || {
            let answers = log.labels().answers();
            move |_: &Progress| {
                let verdicts = equipped.learner.fit(&answers);
                let doubted = verdicts.as_ref().map(|verdicts| active::doubted(verdicts, &answers)).unwrap_or_default();
                Ok(Fit { revision, verdicts, doubted })
            }
        });
        let Some(fit) = self.model.fit.current() else { return };
        self.model.advice.want(jobs, revision, || {
            let (fit, session, settings) = (fit.clone(), self.session.clone(), log.settings().clone());
            let (labels, forecasts) = (log.labels().clone(), log.forecasts().clone());
            move |_: &Progress| {
                Ok(fit.verdicts.as_ref().map(|verdicts| {
                    advice::of(&session.pictures, session.trial_count(), &settings, &labels, &forecasts, verdicts)
                }))
            }
        });
    }

    pub(crate) fn advice(&self) -> Option<Advice> {
        **self.model.advice.latest()?
    }

    /// By the advice for the labels as they are now, which the last answer may have changed.
    pub(crate) fn is_search_finished(&self) -> bool {
        let advice = self.model.advice.value_for(&self.revision);
        advice.and_then(|advice| **advice).is_some_and(|advice| advice.finished)
    }

    pub(crate) fn serving_priors(&self) -> Vec<PathBuf> {
        let priors = self.model.prepared().into_iter().flat_map(|prepared| &prepared.priors);
        priors.filter(|(_, serving)| serving.is_ok()).map(|(path, _)| path.clone()).collect()
    }

    /// Work for an export: it fits the labels as they are now, so that a file never lags behind them. It waits for the
    /// pictures too, unless the analyst has stopped that work.
    pub(crate) fn fresh_verdicts(&self) -> impl Fn(&Progress) -> Result<Option<Verdicts>> + Send + Sync + use<> {
        let (session, settings, data_dir) = (self.session.clone(), self.log.settings().clone(), self.data_dir.clone());
        let (answers, prepared, has_failed) =
            (self.labels().answers(), self.model.prepared().cloned(), self.model.error().is_some());
        let (wanted, viewing, collection_answers) =
            (self.evidence.clone(), self.viewing(), self.log.collection_answers().clone());
        let is_looking = matches!(self.model.looking(), Looking::Busy);
        let pictures = self.model.pictures().map(|(_, pictures)| pictures.clone());
        move |progress| {
            let learner = &match &prepared {
                Some(prepared) => prepared.learner.clone(),
                None if has_failed => return Ok(None),
                None => Prepared::of(&session, settings.committee, &settings.priors, &data_dir, progress)?.learner,
            };
            let equipping = Equipping {
                learner,
                session: &session,
                wanted: &wanted,
                viewing: &viewing,
                collection_answers: &collection_answers,
            };
            let equipped =
                if is_looking { equipping.equip(progress) } else { equipping.equip_with(pictures.clone(), progress) };
            Ok(equipped?.learner.fit(&answers))
        }
    }
}
