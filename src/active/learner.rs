//! The one learner behind the window and the command line.

use std::sync::Arc;

use crate::error::Result;
use crate::evidence::{self, Evidence, EvidenceKind, Source, Verdicts};
use crate::model::{Committee, CommitteeKind, Earlier, LatencySettings};
use crate::progress::Progress;
use crate::signal::{Eeg, Exclusion};
use crate::trial::{Answers, TrialId};

/// It is made from the evidence alone, so it cannot reach a session's truth, and it keeps nothing from one fit to the
/// next, so the same answers give the same verdicts by whatever path they came.
#[derive(Clone, Debug)]
pub(crate) struct Learner {
    kind: CommitteeKind,
    committee: Arc<Committee>,
    sources: Vec<Arc<dyn Source>>,
}

impl Learner {
    pub(crate) fn prepare(eeg: &Eeg, kind: CommitteeKind, progress: &Progress) -> Result<Self> {
        Self::prepare_with(eeg, kind, &[], progress)
    }

    /// With other sessions as a prior, which only the extended committee uses. The EEG is its only evidence.
    pub(crate) fn prepare_with(
        eeg: &Eeg,
        kind: CommitteeKind,
        earlier: &[Earlier],
        progress: &Progress,
    ) -> Result<Self> {
        let committee = Committee::prepare_with(eeg, kind.members(), &LatencySettings::default(), earlier, progress)?;
        let committee = Arc::new(committee);
        Ok(Self { kind, sources: vec![committee.clone()], committee })
    }

    /// The same learner, ranking by those of its committee and `others` that `evidence` names.
    pub(crate) fn using(&self, evidence: &Evidence, mut others: Vec<Arc<dyn Source>>) -> Self {
        others.push(self.committee.clone());
        others.retain(|source| evidence.contains(&source.kind()));
        Self { sources: others, ..self.clone() }
    }

    pub(crate) fn evidence(&self) -> Evidence {
        self.sources.iter().map(|source| source.kind()).collect()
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

    /// Whether some source can judge this trial.
    pub(crate) fn covers(&self, trial: TrialId) -> bool {
        self.sources.iter().any(|source| source.covers(trial))
    }

    /// Why the EEG models cannot use this trial, if they cannot.
    pub(crate) fn exclusion(&self, trial: TrialId) -> Option<Exclusion> {
        self.committee.exclusion(trial)
    }

    /// How far the trial's EEG stands out, as a weak sign of a target while there is no model.
    pub(super) fn energy(&self, trial: TrialId) -> Option<f64> {
        self.committee.energy(trial).filter(|_| self.sources.iter().any(|source| source.kind() == EvidenceKind::Eeg))
    }

    /// A source's own way to a first target. Presses and earlier sessions rank well from the start, and need none.
    pub(super) fn first_questions(&self, answers: &Answers, candidates: &[TrialId], count: usize) -> Vec<TrialId> {
        if self.evidence().contains(&EvidenceKind::Presses) || !self.committee.priors().is_empty() {
            return Vec::new();
        }
        self.sources.iter().flat_map(|source| source.first_questions(answers, candidates, count)).collect()
    }

    /// Trials and channels left out, lost rank and shortened epochs, as whole sentences.
    pub(crate) fn notices(&self) -> Vec<String> {
        self.committee.notices()
    }

    /// `None` until there is enough to learn from.
    pub(crate) fn fit(&self, answers: &Answers) -> Option<Verdicts> {
        evidence::join(&self.sources, answers)
    }
}
