//! A figure that can be made by name, and its options.

use super::Figure;
use crate::error::Result;
use crate::progress::Progress;
use crate::study::Research;
use crate::study::confidence::ConfidenceOptions;
use crate::study::erp::ErpOptions;
use crate::study::scores::ScoreOptions;

pub(crate) struct Entry {
    /// In lower case with hyphens. Scripts rely on it.
    pub(crate) name: &'static str,
    /// A few words for `--help`.
    pub(crate) about: &'static str,
    pub(crate) make: fn(&Research, &FigureOptions, &Progress) -> Result<Figure>,
}

/// The settings of each research screen, which are also the options of `oddball figure`.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
pub(crate) struct FigureOptions {
    #[command(flatten)]
    pub(crate) erp: ErpOptions,
    #[command(flatten)]
    pub(crate) scores: ScoreOptions,
    #[command(flatten)]
    pub(crate) confidence: ConfidenceOptions,
}
