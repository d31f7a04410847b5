//! The sources of evidence that a user can name.

use std::collections::BTreeSet;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// The sources that a ranking uses.
pub(crate) type Evidence = BTreeSet<EvidenceKind>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum EvidenceKind {
    /// The brain's response to each picture
    Eeg,
    /// The times of the button presses
    Presses,
    /// What the pictures show, as the picture model sees it
    Pictures,
}

impl EvidenceKind {
    pub(crate) const ALL: [Self; 3] = [Self::Eeg, Self::Presses, Self::Pictures];

    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Eeg => "eeg",
            Self::Presses => "presses",
            Self::Pictures => "pictures",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Eeg => "EEG",
            Self::Presses => "Button presses",
            Self::Pictures => "Pictures",
        }
    }

    /// Within a sentence.
    pub(crate) fn phrase(self) -> &'static str {
        match self {
            Self::Eeg => "the EEG",
            Self::Presses => "the button presses",
            Self::Pictures => "the pictures",
        }
    }
}
