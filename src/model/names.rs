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
    /// HDCA slid along the epoch, for a response whose latency varies
    SlidingHdca,
    /// A matched filter that finds each trial's latency
    Aligned,
    /// HDCA after a 125 ms running mean
    SmoothedHdca,
    /// HDCA on the cross-correlation with the targets' average
    CorrelationHdca,
    /// A discriminant whose block-Toeplitz noise is learnt from all trials
    Toeplitz,
    /// Covariances with the response, in the tangent space
    Riemann,
}

impl ModelName {
    /// Those that allow for a varying latency. They are in no committee.
    pub(crate) const FOR_LATENCY: [Self; 4] =
        [Self::SlidingHdca, Self::Aligned, Self::SmoothedHdca, Self::CorrelationHdca];

    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hdca => "hdca",
            Self::Csp => "csp",
            Self::Xdawn => "xdawn",
            Self::SlidingHdca => "sliding-hdca",
            Self::Aligned => "aligned",
            Self::SmoothedHdca => "smoothed-hdca",
            Self::CorrelationHdca => "correlation-hdca",
            Self::Toeplitz => "toeplitz",
            Self::Riemann => "riemann",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Hdca => "HDCA",
            Self::Csp => "CSP",
            Self::Xdawn => "xDAWN",
            Self::SlidingHdca => "Sliding HDCA",
            Self::Aligned => "Aligned",
            Self::SmoothedHdca => "Smoothed HDCA",
            Self::CorrelationHdca => "Correlation HDCA",
            Self::Toeplitz => "Toeplitz",
            Self::Riemann => "Riemann",
        }
    }

    /// What it goes by, for people who do not know the methods.
    pub(crate) fn plain_title(self) -> &'static str {
        match self {
            Self::Hdca | Self::SmoothedHdca => "Size of the wave",
            Self::Csp => "Rhythms",
            Self::Xdawn => "Strongest pattern",
            Self::SlidingHdca | Self::Aligned | Self::CorrelationHdca => "Early or late wave",
            Self::Toeplitz => "Shape of the wave",
            Self::Riemann => "Channels together",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CommitteeKind {
    /// HDCA, CSP and xDAWN, as published
    Classic,
    /// Toeplitz and Riemann, which need fewer labels
    #[default]
    Extended,
}

impl CommitteeKind {
    pub(crate) const CHOICES: &[(Self, &str)] = &[(Self::Extended, "Extended"), (Self::Classic, "Classic")];

    /// Whether its fusion searches among the members.
    pub(crate) fn is_stepwise(self) -> bool {
        self == Self::Classic
    }

    /// The spelling in files and on the command line.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classic => "classic",
            Self::Extended => "extended",
        }
    }

    pub(crate) fn members(self) -> &'static [ModelName] {
        match self {
            Self::Classic => &[ModelName::Hdca, ModelName::Csp, ModelName::Xdawn],
            Self::Extended => &[ModelName::Toeplitz, ModelName::Riemann],
        }
    }
}
