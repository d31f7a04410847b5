//! A committee of EEG models as a source of evidence.

use super::{EvidenceKind, Scores, Source};
use crate::model::{Committee, OtherEvidence};
use crate::trial::{Answers, TrialId};

impl Source for Committee {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Eeg
    }

    fn covers(&self, trial: TrialId) -> bool {
        self.exclusion(trial).is_none()
    }

    fn fit(&self, answers: &Answers, others: Option<&OtherEvidence>) -> Option<Scores> {
        let verdicts = self.fit_beside(answers, others)?;
        let log_ratio = |trial| Some(verdicts.joint_score(trial)? - verdicts.base_logit());
        let log_ratios: Vec<_> = TrialId::all(self.trial_count()).map(log_ratio).collect();
        let unlabelled = |trial: TrialId| log_ratios[trial.0].filter(|_| !answers.contains_key(&trial));
        let mut held_out: Vec<_> =
            TrialId::all(log_ratios.len()).map(|trial| unlabelled(trial).unwrap_or(0.0)).collect();
        for &(trial, logit) in verdicts.held_out() {
            held_out[trial.0] = logit - verdicts.base_logit();
        }
        let prior_targets = verdicts.prior_targets();
        Some(Scores { log_ratios, held_out, prior_targets, committee: Some(verdicts), ..Scores::default() })
    }
}
