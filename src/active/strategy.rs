//! Which trials to ask about first.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::model::Verdicts;
use crate::trial::{Answers, TrialId};

/// The search for targets that opens a session ends at whichever of these comes first.
const ENOUGH_TARGETS: usize = 15;
const ENOUGH_ANSWERS: usize = 150;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strategy {
    /// The lowest sum of the members' confidences.
    #[default]
    LeastConfident,
    /// The highest probability of being a target.
    Likeliest,
    /// The least confident, spread over clusters of their EEG.
    Diverse,
    Random,
}

impl Strategy {
    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::LeastConfident => "least-confident",
            Self::Likeliest => "likeliest",
            Self::Diverse => "diverse",
            Self::Random => "random",
        }
    }
}

/// The cold-start rule: random until there is a model, the likeliest until 15 targets or 150 answers, then `goal`.
/// A random goal stays random.
pub(crate) fn strategy_now(goal: Strategy, answers: &Answers, verdicts: Option<&Verdicts>) -> Strategy {
    let targets = answers.values().filter(|class| class.is_target()).count();
    if verdicts.is_none() || goal == Strategy::Random {
        Strategy::Random
    } else if targets < ENOUGH_TARGETS && answers.len() < ENOUGH_ANSWERS {
        Strategy::Likeliest
    } else {
        goal
    }
}

/// All of `candidates`, the best question first and trials with no verdict last. `seed` alone settles ties: the
/// order in which the candidates come does not matter.
pub(crate) fn order_questions(
    strategy: Strategy,
    candidates: &[TrialId],
    verdicts: Option<&Verdicts>,
    seed: u64,
) -> Vec<TrialId> {
    let mut order = candidates.to_vec();
    order.sort_unstable();
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    let Some(verdicts) = verdicts else { return order };
    let lateness = |trial| match strategy {
        Strategy::LeastConfident | Strategy::Diverse => verdicts.confidence(trial),
        Strategy::Likeliest => verdicts.joint_score(trial).map(|score| -score),
        Strategy::Random => verdicts.joint_score(trial).map(|_| 0.0),
    };
    let mut keyed: Vec<_> = order.into_iter().map(|trial| (lateness(trial).unwrap_or(f64::INFINITY), trial)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, trial)| trial).collect()
}
