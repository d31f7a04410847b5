//! The classifiers, one to a file, and the committees that join them.
//!
//! A model is prepared once for a session, with no label, and then fitted to any number of training sets.

mod blda;
mod committee;
mod confidence;
mod csp;
mod extended;
mod features;
mod few_shot;
mod fusion;
mod hdca;
mod latency;
mod names;
mod spatial;
#[cfg(test)]
mod tests;
mod training;
mod verdicts;
mod xdawn;

pub(crate) use committee::{Committee, FEWEST_OF_EACH_CLASS};
pub(crate) use confidence::Confidence;
pub(crate) use extended::{Earlier, Responses};
pub(crate) use few_shot::{Classifier, FewShot, Queries, Setting, squared_distance};
pub(crate) use latency::{LatencySettings, ScoreSpace, TrainingWindow};
pub(crate) use names::{CommitteeKind, ModelName};
pub(crate) use training::OtherEvidence;
pub(crate) use verdicts::CommitteeVerdicts;

use crate::trial::TrialId;
use training::Training;

/// Gives any usable trial a finite score, higher for a likelier target.
type Scorer<'a> = Box<dyn Fn(TrialId) -> f64 + Send + Sync + 'a>;

trait Model: Send + Sync + std::fmt::Debug {
    /// A pure function of `training`.
    fn fit(&self, training: &Training) -> Scorer<'_>;

    /// The trial as a point, by which alike trials can be told. Only a committee's first member needs it.
    fn features(&self, _trial: TrialId) -> Vec<f32> {
        Vec::new()
    }
}
