//! Which evidence a session offers, and giving it to a learner.

use std::sync::Arc;

use crate::active::Learner;
use crate::error::{Error, Result};
use crate::evidence::{Evidence, EvidenceKind, Presses, Source};
use crate::labels::Settings;
use crate::session::Session;
use crate::words::listed_with_and;

pub(crate) const REBUILT_PRESSES: &str = "The session has no button presses of its own, so they are rebuilt from its \
    response times. If only the hits have such a time, they betray the truth and flatter the ranking.";

/// Whether the session holds this evidence at all.
pub(crate) fn is_offered(session: &Session, kind: EvidenceKind) -> bool {
    match kind {
        EvidenceKind::Eeg => true,
        EvidenceKind::Presses => !session.press_samples.is_empty(),
    }
}

/// What the window uses: all that is offered and not switched off. Rebuilt presses must be switched on.
pub(crate) fn chosen(session: &Session, settings: &Settings) -> Evidence {
    let is_on = |kind: &EvidenceKind| {
        let is_usual = *kind != EvidenceKind::Presses || !session.has_rebuilt_presses;
        is_offered(session, *kind) && settings.uses(*kind).unwrap_or(is_usual)
    };
    let evidence: Evidence = EvidenceKind::ALL.into_iter().filter(is_on).collect();
    if evidence.is_empty() { [EvidenceKind::Eeg].into() } else { evidence }
}

/// `learner` with as much of `wanted` as can be had, or else with the EEG.
pub(crate) fn equip(learner: &Learner, session: &Session, wanted: &Evidence) -> Learner {
    let presses = Presses::prepare(&session.eeg, &session.press_samples);
    let others = presses.into_iter().map(|presses| Arc::new(presses) as Arc<dyn Source>).collect();
    let equipped = learner.using(wanted, others);
    if equipped.evidence().is_empty() { learner.clone() } else { equipped }
}

/// Refuses evidence that a user named and `learner` could not be given.
pub(crate) fn check_named(learner: &Learner, named: &[EvidenceKind]) -> Result<()> {
    match named.iter().find(|kind| !learner.evidence().contains(kind)) {
        None | Some(EvidenceKind::Eeg) => Ok(()),
        Some(EvidenceKind::Presses) => {
            Err(Error::new("the session has no button press after any picture", "leave presses out of --evidence"))
        }
    }
}

/// What a user should know of the evidence in use, as whole sentences.
pub(crate) fn notices(session: &Session, evidence: &Evidence) -> Option<String> {
    (session.has_rebuilt_presses && evidence.contains(&EvidenceKind::Presses)).then(|| REBUILT_PRESSES.to_owned())
}

/// Such as "the EEG and the button presses".
pub(crate) fn describe(evidence: &Evidence) -> String {
    listed_with_and(&evidence.iter().map(|kind| kind.phrase().to_owned()).collect::<Vec<_>>())
}
