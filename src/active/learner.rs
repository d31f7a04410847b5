//! The one learner behind the window and the command line.

use std::sync::Arc;

use crate::error::Result;
use crate::model::{Committee, CommitteeKind, Earlier, LatencySettings, Verdicts};
use crate::progress::Progress;
use crate::signal::{Eeg, Exclusion};
use crate::trial::{Answers, TrialId};

/// It is made from the signal alone, so it cannot reach a session's truth, and it keeps nothing from one fit to the
/// next, so the same answers give the same verdicts by whatever path they came.
#[derive(Debug)]
pub(crate) struct Learner {
    kind: CommitteeKind,
    committee: Arc<Committee>,
}

impl Learner {
    pub(crate) fn prepare(eeg: &Eeg, kind: CommitteeKind, progress: &Progress) -> Result<Self> {
        Self::prepare_with(eeg, kind, &[], progress)
    }

    /// With other sessions as a prior, which only the extended committee uses.
    pub(crate) fn prepare_with(
        eeg: &Eeg,
        kind: CommitteeKind,
        earlier: &[Earlier],
        progress: &Progress,
    ) -> Result<Self> {
        let committee = Committee::prepare_with(eeg, kind.members(), &LatencySettings::default(), earlier, progress)?;
        Ok(Self { kind, committee: Arc::new(committee) })
    }

    pub(crate) fn kind(&self) -> CommitteeKind {
        self.kind
    }

    /// For cross-validating the very models that it learns with.
    pub(crate) fn committee(&self) -> &Arc<Committee> {
        &self.committee
    }

    /// Whether a random and a likeliest trial are mixed into its teaching questions. Those at the threshold say little
    /// of how good the ranking is, but the published committee asks no others.
    pub(crate) fn has_probes(&self) -> bool {
        self.kind == CommitteeKind::Extended
    }

    /// Why the models cannot use this trial, if they cannot.
    pub(crate) fn exclusion(&self, trial: TrialId) -> Option<Exclusion> {
        self.committee.exclusion(trial)
    }

    /// Trials and channels left out, lost rank and shortened epochs, as whole sentences.
    pub(crate) fn notices(&self) -> Vec<String> {
        self.committee.notices()
    }

    /// `None` until there is enough to learn from. Answers for unusable trials are ignored.
    pub(crate) fn fit(&self, answers: &Answers) -> Option<Verdicts> {
        self.committee.fit(answers)
    }
}
