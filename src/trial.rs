//! The names that every layer shares: trials, pictures and the two classes.

use serde::{Deserialize, Serialize};

/// A trial's place in its session, from 0. Never a row of a sorted or filtered view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct TrialId(pub(crate) usize);

impl TrialId {
    pub(crate) fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self)
    }
}

/// A picture's place in its session's list of stimuli, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PictureId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Class {
    Target,
    NonTarget,
}

impl Class {
    pub(crate) fn from_is_target(is_target: bool) -> Self {
        if is_target { Self::Target } else { Self::NonTarget }
    }

    pub(crate) fn is_target(self) -> bool {
        self == Self::Target
    }

    /// Where a row with this label stands in a ranking: targets, then the unlabelled, then non-targets.
    pub(crate) fn part(label: Option<Self>) -> u8 {
        match label {
            Some(Self::Target) => 0,
            None => 1,
            Some(Self::NonTarget) => 2,
        }
    }

    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::NonTarget => "non-target",
        }
    }
}

/// The classes that a model may learn from. Ordered, so that a fit never depends on the order of answering.
pub(crate) type Answers = std::collections::BTreeMap<TrialId, Class>;
