//! The models and committees that a user can name.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, ValueEnum)]
pub(crate) enum ModelName {
    /// Hierarchical discriminant component analysis
    Hdca,
    /// Common spatial patterns, then Bayesian LDA
    Csp,
    /// xDAWN filters, then Bayesian LDA
    Xdawn,
}

impl ModelName {
    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hdca => "hdca",
            Self::Csp => "csp",
            Self::Xdawn => "xdawn",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Hdca => "HDCA",
            Self::Csp => "CSP",
            Self::Xdawn => "xDAWN",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CommitteeKind {
    /// HDCA, CSP and xDAWN, as published
    #[default]
    Classic,
}

impl CommitteeKind {
    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
        }
    }

    pub(crate) fn members(self) -> &'static [ModelName] {
        match self {
            Self::Classic => &[ModelName::Hdca, ModelName::Csp, ModelName::Xdawn],
        }
    }
}
