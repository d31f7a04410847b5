//! Which evidence a session offers, and giving it to a learner.

use std::sync::Arc;

use super::pictures::{SessionPictures, Viewing};
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::evidence::{Evidence, EvidenceKind, PictureEvidence, Presses, Source};
use crate::labels::{CollectionAnswers, Settings, has_few_pictures};
use crate::progress::Progress;
use crate::session::{PictureSource, Session};
use crate::words::listed_with_and;

pub(crate) const REBUILT_PRESSES: &str = "The session has no button presses of its own, so they are rebuilt from its \
    response times. If only the hits have such a time, they betray the truth and flatter the ranking.";

/// Whether the session holds this evidence at all.
pub(crate) fn is_offered(session: &Session, kind: EvidenceKind) -> bool {
    match kind {
        EvidenceKind::Eeg => true,
        EvidenceKind::Presses => !session.press_samples.is_empty(),
        EvidenceKind::Pictures => {
            !session.pictures.is_empty() && !matches!(session.pictures.source, PictureSource::None)
        }
    }
}

/// What the window uses: all that is offered and not switched off. Rebuilt presses must be switched on, and so must a few
/// pictures that repeat all through, of which a handful of answers would settle every trial.
pub(crate) fn chosen(session: &Session, settings: &Settings, has_picture_model: bool) -> Evidence {
    let is_on = |&kind: &EvidenceKind| {
        let is_usual = || match kind {
            EvidenceKind::Eeg => true,
            EvidenceKind::Presses => !session.has_rebuilt_presses,
            EvidenceKind::Pictures => !has_few_pictures(&session.pictures),
        };
        let is_possible = is_offered(session, kind) && (has_picture_model || kind != EvidenceKind::Pictures);
        is_possible && settings.uses(kind).unwrap_or_else(is_usual)
    };
    let evidence: Evidence = EvidenceKind::ALL.into_iter().filter(is_on).collect();
    if evidence.is_empty() { [EvidenceKind::Eeg].into() } else { evidence }
}

/// A learner with its evidence.
#[derive(Clone, Debug)]
pub(crate) struct Equipped {
    pub(crate) learner: Learner,
    pub(crate) pictures: Option<Arc<SessionPictures>>,
    /// What a user should know of the evidence, as whole sentences.
    pub(crate) notices: Vec<String>,
}

pub(crate) struct Equipping<'a> {
    /// With the EEG alone.
    pub(crate) learner: &'a Learner,
    pub(crate) session: &'a Session,
    pub(crate) wanted: &'a Evidence,
    pub(crate) viewing: &'a Viewing,
    pub(crate) collection_answers: &'a CollectionAnswers,
}

impl Equipping<'_> {
    /// With as much of what is wanted as can be had, or else with the EEG. It may take long to look at the pictures.
    pub(crate) fn equip(&self, progress: &Progress) -> Result<Equipped> {
        let is_wanted =
            self.wanted.contains(&EvidenceKind::Pictures) && is_offered(self.session, EvidenceKind::Pictures);
        let pictures = if is_wanted { self.viewing.prepare(self.learner, progress)?.map(Arc::new) } else { None };
        self.equip_with(pictures, progress)
    }

    pub(crate) fn equip_with(&self, pictures: Option<Arc<SessionPictures>>, progress: &Progress) -> Result<Equipped> {
        let (mut others, mut notices) = (Vec::<Arc<dyn Source>>::new(), Vec::new());
        if let Some(presses) = Presses::prepare(&self.session.eeg, &self.session.press_samples) {
            others.push(Arc::new(presses));
            let is_risky = self.session.has_rebuilt_presses && self.wanted.contains(&EvidenceKind::Presses);
            notices.extend(is_risky.then(|| REBUILT_PRESSES.to_owned()));
        }
        if let Some(pictures) = &pictures {
            let (unshown, lost) = self.viewing.answered(pictures, self.collection_answers, progress)?;
            let heeds_eeg = self.wanted.contains(&EvidenceKind::Eeg);
            others.push(Arc::new(PictureEvidence { space: pictures.space.clone(), heeds_eeg, unshown }));
            notices.extend(pictures.notice.iter().cloned().chain(lost));
        }
        let learner = self.learner.using(self.wanted, others);
        let learner = if learner.evidence().is_empty() { self.learner.clone() } else { learner };
        Ok(Equipped { learner, pictures, notices })
    }
}

impl Equipped {
    /// For a study of a session, which knows nothing of its labels or settings.
    pub(crate) fn for_study(
        learner: &Learner,
        session: &Session,
        wanted: &Evidence,
        viewing: &Viewing,
        progress: &Progress,
    ) -> Result<Self> {
        Equipping { learner, session, wanted, viewing, collection_answers: &CollectionAnswers::new() }.equip(progress)
    }

    /// Refuses evidence that a user named and the learner could not be given.
    pub(crate) fn check_has(&self, named: impl IntoIterator<Item = EvidenceKind>) -> Result<()> {
        let Some(lacking) = named.into_iter().find(|kind| !self.learner.evidence().contains(kind)) else {
            return Ok(());
        };
        let cause = match lacking {
            EvidenceKind::Eeg => "the session has no usable EEG",
            EvidenceKind::Presses => "the session has no button press after any picture",
            EvidenceKind::Pictures => "the session has no pictures that can be read and told apart",
        };
        Err(Error::new(cause, format!("do without {}", lacking.phrase())))
    }
}

/// Such as "the EEG and the button presses".
pub(crate) fn describe(evidence: &Evidence) -> String {
    listed_with_and(&evidence.iter().map(|kind| kind.phrase().to_owned()).collect::<Vec<_>>())
}
