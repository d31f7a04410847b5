//! Every number of a study.

use clap::ValueEnum;
use clap::builder::RangedU64ValueParser;
use serde::{Deserialize, Serialize};

use crate::active::Strategy;
use crate::evidence::{Evidence, EvidenceKind};
use crate::model::CommitteeKind;
use crate::vision::Detail;

/// How a simulated analyst's questions are picked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Picking {
    /// What the window asks with no setting changed: first the least confident, then the likeliest
    Guided,
    /// The lowest summed confidence
    LeastConfident,
    /// The highest probability of a target
    Likeliest,
    /// The least confident 2K, clustered, one from each cluster
    Diverse,
    /// At random: the baseline for the number of labels
    Random,
    /// At random, with the class counts that least-confident got: the baseline for the mix of classes
    ClassMatched,
}

impl Picking {
    pub(crate) fn name(self) -> &'static str {
        self.strategy().map_or("class-matched", Strategy::name)
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Guided => "Guided",
            Self::LeastConfident => "Least confident",
            Self::Likeliest => "Likeliest",
            Self::Diverse => "Diverse",
            Self::Random => "Random",
            Self::ClassMatched => "Class-matched",
        }
    }

    /// `None` for the baseline that needs the truth, which no learner could follow.
    pub(crate) fn strategy(self) -> Option<Strategy> {
        match self {
            Self::Guided => Some(Strategy::Guided),
            Self::LeastConfident => Some(Strategy::LeastConfident),
            Self::Likeliest => Some(Strategy::Likeliest),
            Self::Diverse => Some(Strategy::Diverse),
            Self::Random => Some(Strategy::Random),
            Self::ClassMatched => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Start {
    /// With known trials of each class, as published
    Seeded,
    /// With no labels, as an analyst does
    Cold,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, clap::Args)]
#[serde(default)]
pub(crate) struct Protocol {
    /// The models that learn.
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub(crate) committee: CommitteeKind,

    /// How questions are picked.
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', ignore_case = true, default_values_t = Self::published().strategies)]
    pub(crate) strategies: Vec<Picking>,

    /// What is labelled at first.
    #[arg(long, value_enum, ignore_case = true, default_value_t = Self::published().start)]
    pub(crate) start: Start,

    /// How many trials of each class a seeded start is given.
    #[arg(long, value_name = "N", value_parser = within(Self::START_SIZES), default_value_t = Self::published().start_size)]
    pub(crate) start_size: usize,

    /// How often the study is repeated on each session, with new random sets.
    #[arg(long, value_name = "N", value_parser = within(Self::RUNS), default_value_t = Self::published().runs)]
    pub(crate) runs: usize,

    /// How many batches are labelled in a run.
    #[arg(long, value_name = "M", value_parser = within(Self::ITERATIONS), default_value_t = Self::published().iterations)]
    pub(crate) iterations: usize,

    /// How many trials a batch holds.
    #[arg(long, value_name = "K", value_parser = within(Self::BATCHES), default_value_t = Self::published().batch)]
    pub(crate) batch: usize,

    /// The share of each class that is held out to measure the AUC.
    #[arg(long, value_name = "SHARE", value_parser = open_share, default_value_t = Self::published().validation)]
    pub(crate) validation: f64,

    /// The share of its answers that the oracle gets wrong.
    #[arg(long, value_name = "SHARE", value_parser = any_share, default_value_t = 0.0)]
    pub(crate) mistakes: f64,

    /// What the ranking rests on [default: eeg].
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    pub(crate) evidence: Vec<EvidenceKind>,

    /// Add the button presses to the evidence, in the sessions that have any.
    #[arg(long)]
    pub(crate) presses: bool,

    /// How closely the picture model looks, where the pictures are among the evidence.
    #[arg(long, value_enum, default_value_t)]
    pub(crate) detail: Detail,

    /// Another seed draws other sets.
    #[arg(long, value_name = "N", default_value_t = Self::published().seed)]
    pub(crate) seed: u64,
}

type Limits = std::ops::RangeInclusive<usize>;

impl Protocol {
    pub(crate) const START_SIZES: Limits = 2..=10_000;
    pub(crate) const RUNS: Limits = 1..=10_000;
    pub(crate) const ITERATIONS: Limits = 0..=10_000;
    pub(crate) const BATCHES: Limits = 1..=10_000;

    pub(crate) fn published() -> Self {
        Self {
            committee: CommitteeKind::Classic,
            strategies: vec![Picking::LeastConfident, Picking::Random, Picking::ClassMatched],
            start: Start::Seeded,
            start_size: 15,
            runs: 100,
            iterations: 100,
            batch: 10,
            validation: 0.1,
            mistakes: 0.0,
            evidence: Vec::new(),
            presses: false,
            detail: Detail::default(),
            seed: 0,
        }
    }

    pub(crate) fn wanted_evidence(&self) -> Evidence {
        let named = if self.evidence.is_empty() { &[EvidenceKind::Eeg][..] } else { &self.evidence };
        named.iter().copied().chain(self.presses.then_some(EvidenceKind::Presses)).collect()
    }

    /// The strategies in the order given, each once.
    pub(crate) fn pickings(&self) -> Vec<Picking> {
        let is_first = |(at, picking): &(usize, &Picking)| !self.strategies[..*at].contains(picking);
        self.strategies.iter().enumerate().filter(is_first).map(|(_, picking)| *picking).collect()
    }
}

impl Default for Protocol {
    fn default() -> Self {
        let committee = CommitteeKind::default();
        Self { committee, ..Self::published() }
    }
}

fn within(limits: Limits) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(*limits.start() as u64..=*limits.end() as u64)
}

fn open_share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|share| *share > 0.0 && *share < 1.0)
        .ok_or("give a share above 0 and below 1, such as 0.2")
}

fn any_share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a share from 0 to 1, such as 0.05")
}
