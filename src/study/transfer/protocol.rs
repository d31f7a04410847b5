//! The methods compared, and every number of a study.

use std::ops::RangeInclusive;

use clap::builder::RangedU64ValueParser;
use serde::Serialize;

use super::Classifier;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Baseline,
    Tl,
    Acs,
    TlAcs,
}

impl Method {
    pub(crate) const ALL: [Self; 4] = [Self::Baseline, Self::Tl, Self::Acs, Self::TlAcs];
    pub(crate) const IMPROVED: [Self; 3] = [Self::Tl, Self::Acs, Self::TlAcs];

    pub(crate) fn name(self) -> &'static str {
        ["baseline", "tl", "acs", "tl+acs"][self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        ["Baseline", "TL", "ACS", "TL + ACS"][self as usize]
    }

    pub(super) fn transfers(self) -> bool {
        matches!(self, Self::Tl | Self::TlAcs)
    }

    pub(super) fn selects_classes(self) -> bool {
        matches!(self, Self::Acs | Self::TlAcs)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::Args)]
pub(crate) struct Protocol {
    /// The classifier that is tuned and tested.
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub(crate) classifier: Classifier,

    /// Run the other classifier too, and show the two side by side.
    #[arg(long)]
    pub(crate) both_classifiers: bool,

    /// How often each subject's calibration is replayed, with new draws.
    #[arg(long, value_name = "N", value_parser = count_in(Self::RUNS), default_value_t = Self::default().runs)]
    pub(crate) runs: usize,

    /// How many samples a calibration ends with.
    #[arg(long, value_name = "N", value_parser = count_in(Self::SAMPLES), default_value_t = Self::default().samples)]
    pub(crate) samples: usize,

    /// How many samples a round adds: 1, 2 or 3.
    #[arg(long, value_name = "K", value_parser = count_in(Self::BATCHES), default_value_t = Self::default().batch)]
    pub(crate) batch: usize,

    /// The same seed gives the same result.
    #[arg(long, value_name = "N", default_value_t = Self::default().seed)]
    pub(crate) seed: u64,
}

impl Protocol {
    pub(crate) const RUNS: RangeInclusive<usize> = 1..=10_000;
    pub(crate) const SAMPLES: RangeInclusive<usize> = 2..=500;
    pub(crate) const BATCHES: RangeInclusive<usize> = 1..=3;
}

impl Default for Protocol {
    fn default() -> Self {
        Self { classifier: Classifier::default(), both_classifiers: false, runs: 100, samples: 30, batch: 1, seed: 0 }
    }
}

fn count_in(limits: RangeInclusive<usize>) -> RangedU64ValueParser<usize> {
    (*limits.start() as u64..=*limits.end() as u64).into()
}
