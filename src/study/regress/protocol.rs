//! The methods, and every number of a study.

use clap::ArgAction::SetFalse;
use clap::builder::RangedU64ValueParser;
use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Method {
    /// At random
    Random,
    /// Query by committee: where bootstrapped models vary most
    Qbc,
    /// Expected model change maximisation: where a label would move the model most
    Emcm,
    /// QBC with the enhancements
    #[default]
    Eqbc,
    /// EMCM with the enhancements
    Eemcm,
    #[value(skip)]
    StartAlone,
    #[value(skip)]
    OutliersAlone,
    #[value(skip)]
    DiversityAlone,
}

impl Method {
    pub(crate) const COMPARED: [Self; 5] = [Self::Random, Self::Qbc, Self::Emcm, Self::Eqbc, Self::Eemcm];
    /// EMCM with one enhancement each.
    pub(crate) const ABLATED: [Self; 3] = [Self::StartAlone, Self::OutliersAlone, Self::DiversityAlone];
    /// Each method, and what it should improve on.
    pub(crate) const PAIRS: [[Self; 2]; 6] = [
        [Self::Qbc, Self::Random],
        [Self::Emcm, Self::Random],
        [Self::Eqbc, Self::Random],
        [Self::Eemcm, Self::Random],
        [Self::Eqbc, Self::Qbc],
        [Self::Eemcm, Self::Emcm],
    ];

    /// Scripts rely on it.
    pub(crate) fn name(self) -> &'static str {
        ["random", "qbc", "emcm", "eqbc", "eemcm", "emcm+start", "emcm+outliers", "emcm+diversity"][self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        ["Random", "QBC", "EMCM", "EQBC", "EEMCM", "Start alone", "Outliers alone", "Diversity alone"][self as usize]
    }

    /// Those that it uses when `chosen` are switched on.
    pub(crate) fn enhancements(self, chosen: Enhancements) -> Enhancements {
        match self {
            Self::Eqbc | Self::Eemcm => chosen,
            _ => Enhancements {
                representative_start: self == Self::StartAlone,
                outlier_removal: self == Self::OutliersAlone,
                diversity: self == Self::DiversityAlone,
            },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, clap::Args)]
pub(crate) struct Enhancements {
    /// Start EQBC and EEMCM at random, not at the centres of clusters.
    #[arg(long = "no-representative-start", action = SetFalse)]
    pub(crate) representative_start: bool,

    /// Let EQBC and EEMCM pick outliers.
    #[arg(long = "no-outlier-removal", action = SetFalse)]
    pub(crate) outlier_removal: bool,

    /// Let EQBC and EEMCM fill a batch with similar rows.
    #[arg(long = "no-diversity", action = SetFalse)]
    pub(crate) diversity: bool,
}

/// How batches are picked, in a study and in real use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, clap::Args)]
pub(crate) struct Picking {
    /// Rows labelled at a time.
    #[arg(long = "batch", alias = "batch-size", value_name = "K", value_parser = up_to(Self::LARGEST_BATCH), default_value_t = Self::default().batch_size)]
    pub(crate) batch_size: usize,

    #[command(flatten)]
    #[serde(flatten)]
    pub(crate) enhancements: Enhancements,

    /// The same seed gives the same result.
    #[arg(long, value_name = "N", default_value_t = Self::default().seed)]
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, clap::Args)]
pub(crate) struct Protocol {
    /// Repeats for each subject, each on a new pool of 80% of the rows.
    #[arg(long, value_name = "N", value_parser = up_to(Self::MOST_RUNS), default_value_t = Self::default().runs)]
    pub(crate) runs: usize,

    /// Batches in a run, the first included.
    #[arg(long, value_name = "M", value_parser = up_to(Self::MOST_BATCHES), default_value_t = Self::default().batches)]
    pub(crate) batches: usize,

    /// Also run EMCM with each enhancement alone.
    #[arg(long)]
    pub(crate) ablation: bool,

    #[command(flatten)]
    #[serde(flatten)]
    pub(crate) picking: Picking,
}

fn up_to(most: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most as u64)
}

impl Picking {
    pub(crate) const LARGEST_BATCH: usize = 200;
}

impl Default for Picking {
    fn default() -> Self {
        let enhancements = Enhancements { representative_start: true, outlier_removal: true, diversity: true };
        Self { batch_size: 5, enhancements, seed: 0 }
    }
}

impl Protocol {
    pub(crate) const MOST_RUNS: usize = 10_000;
    pub(crate) const MOST_BATCHES: usize = 1000;

    /// In the order of their declaration, so that a method's number is its place.
    pub(crate) fn methods(&self) -> Vec<Method> {
        Method::COMPARED.into_iter().chain(Method::ABLATED.into_iter().filter(|_| self.ablation)).collect()
    }
}

impl Default for Protocol {
    fn default() -> Self {
        Self { runs: 30, batches: 12, ablation: false, picking: Picking::default() }
    }
}
