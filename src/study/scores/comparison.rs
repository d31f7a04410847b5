//! Every model on the same folds, locked to the picture and to the button.

use super::{SHUFFLES, Shuffling, prepare_locked};
use crate::error::{Error, Result, sentence};
use crate::model::{Committee, ModelName, TrainingWindow};
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::{Behaviour, Chance, CrossValidation, Judge, Research, cross_validate};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    /// In the order of the models; those locked to the picture first.
    pub(crate) results: Vec<FoldAucs>,
    /// Why a model or a lock is missing, as whole sentences.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FoldAucs {
    /// `None` for the committee's joint decision.
    pub(crate) model: Option<ModelName>,
    pub(crate) lock: Lock,
    /// Of the folds that have one; not empty.
    pub(crate) aucs: Vec<f64>,
    /// Of their mean, where it is locked to the button.
    pub(crate) chance: Option<Chance>,
}

impl Comparison {
    fn add(
        &mut self,
        folds: &CrossValidation,
        lock: Lock,
        shuffling: Shuffling<'_>,
        joint: Option<Judge>,
        progress: &Progress,
    ) -> Result<()> {
        let judges: Vec<_> = (0..shuffling.models.len()).map(Judge::Member).chain(joint).collect();
        let chances = match lock {
            Lock::Picture => vec![None; judges.len()],
            Lock::Button => shuffling.aucs(&judges, shuffling.research.fold_count(), progress)?,
        };
        for (at, (judge, chance)) in judges.into_iter().zip(chances).enumerate() {
            let aucs = folds.fold_aucs(judge).into_iter().flatten().collect();
            self.results.push(FoldAucs { model: shuffling.models.get(at).copied(), lock, aucs, chance });
        }
        Ok(())
    }

    /// A refusal becomes a notice, so that the rest can still be shown.
    fn attempt<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Failed { cause, .. }) => {
                self.notices.push(sentence(&format!("some scores are missing: {cause}")));
                self.notices.dedup();
                Ok(None)
            }
            other => other.map(Some),
        }
    }
}

pub(crate) fn compare_models(
    research: &Research,
    window: TrainingWindow,
    seed: u64,
    progress: &Progress,
) -> Result<Comparison> {
    let locks = if Behaviour::of(research).is_some() { &[Lock::Picture, Lock::Button][..] } else { &[Lock::Picture] };
    compare_models_locked_to(locks, research, window, seed, progress)
}

pub(crate) fn compare_models_locked_to(
    locks: &[Lock],
    research: &Research,
    window: TrainingWindow,
    seed: u64,
    progress: &Progress,
) -> Result<Comparison> {
    let members = research.committee_kind.members();
    let prepare = |models: &[ModelName], lock| prepare_locked(research, models, lock, window, seed, progress);
    let validate = |committee: Committee| cross_validate(&committee, &research.known, research.fold_count(), progress);
    let shuffling = Shuffling { research, models: members, window, seed, shuffles: SHUFFLES };
    let mut comparison = Comparison { results: Vec::new(), notices: Vec::new() };
    for &lock in locks {
        let folds = match lock {
            Lock::Picture => Some(research.folds(progress)?),
            Lock::Button => comparison.attempt(prepare(members, lock).and_then(validate))?.map(Into::into),
        };
        let Some(folds) = folds else { continue };
        comparison.add(&folds, lock, shuffling, Some(Judge::Joint), progress)?;

        // Plain HDCA is what the others are to be set against. Smoothed HDCA has no training window to be refused for.
        let plain = if members.contains(&ModelName::Hdca) { &[][..] } else { &[ModelName::Hdca] };
        for models in [&ModelName::FOR_LATENCY[..], &[ModelName::SmoothedHdca]] {
            let models = &[plain, models].concat();
            if let Some(folds) = comparison.attempt(prepare(models, lock).map(Committee::unfused).and_then(validate))? {
                comparison.add(&folds, lock, Shuffling { models, ..shuffling }, None, progress)?;
                break;
            }
        }
    }
    Ok(comparison)
}
