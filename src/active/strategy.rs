//! Which trials to ask about first.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use crate::evidence::Verdicts;
use crate::trial::TrialId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Strategy {
    /// First the least confident, to teach the model, and then the likeliest, to confirm its finds.
    #[default]
    Guided,
    /// The lowest confidence.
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
            Self::Guided => "guided",
            Self::LeastConfident => "least-confident",
            Self::Likeliest => "likeliest",
            Self::Diverse => "diverse",
            Self::Random => "random",
        }
    }

    /// Whether a round asked in this way teaches the model where its boundary lies.
    pub(crate) fn is_teaching(self) -> bool {
        matches!(self, Self::LeastConfident | Self::Diverse)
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
        Strategy::Likeliest | Strategy::Guided => verdicts.joint_score(trial).map(|score| -score),
        Strategy::Random => verdicts.joint_score(trial).map(|_| 0.0),
    };
    let mut keyed: Vec<_> = order.into_iter().map(|trial| (lateness(trial).unwrap_or(f64::INFINITY), trial)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, trial)| trial).collect()
}
