//! What every reader yields: one run of EEG with its events. The samples stay in the file until they are asked for.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::{Array2, Axis, s};

use super::formats::{Format, Timeline};
use crate::error::Result;

/// Other spellings that the user may give for codes, each with the code that it stands for.
pub(crate) type Aliases = BTreeSet<(String, String)>;

/// Cheap to clone. The epochs of an epoched file lie end to end, so that one count of samples serves both kinds.
#[derive(Clone, Debug)]
pub(crate) struct Recording {
    pub(crate) path: PathBuf,
    pub(crate) format: Format,
    /// All that are sampled at `sample_rate_hz`, triggers too, in the file's order.
    pub(crate) channels: Vec<RecordedChannel>,
    /// The names of those at another rate, which cannot be read.
    pub(crate) off_rate_channels: Vec<String>,
    pub(crate) sample_rate_hz: f64,
    pub(crate) sample_count: usize,
    pub(crate) continuity: Continuity,
    /// Ascending by sample. Marks of a new segment are breaks, not events.
    pub(crate) events: Vec<Event>,
    pub(crate) aliases: Aliases,
    /// When each sample was taken, where the file stamps them by a clock that a log may share.
    pub(crate) timeline: Option<Arc<Timeline>>,
    /// Rows that the file itself gives for its events or trials, as BIDS and NWB do.
    pub(crate) trial_rows: Vec<TrialRow>,
    /// What the reader assumed or set aside, as whole sentences for the user.
    pub(crate) notices: Vec<String>,
    pub(crate) source: Arc<dyn SampleSource>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Continuity {
    /// With the first sample of each stretch after the first, ascending and inside the recording.
    Continuous { break_samples: Vec<usize> },
    /// `start_s` runs from an epoch's own event to its first sample.
    Epoched { epoch_samples: usize, start_s: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecordedChannel {
    pub(crate) name: String,
    pub(crate) kind: ChannelKind,
    /// x right, y front, z up, in any length unit.
    pub(crate) position: Option<[f64; 3]>,
    /// The unit of the values that the source gives. `None` where the file names none, or none of voltage.
    pub(crate) unit: Option<Unit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ChannelKind {
    Eeg,
    Eye,
    Heart,
    Muscle,
    Trigger,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Unit {
    #[value(name = "nV", alias = "nv")]
    Nanovolts,
    #[value(name = "uV", aliases = ["uv", "µV", "μV"])]
    Microvolts,
    #[value(name = "mV", alias = "mv")]
    Millivolts,
    #[value(name = "V", alias = "v")]
    Volts,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Event {
    /// From 0. It may lie outside the recording.
    pub(crate) sample: i64,
    /// Spelt as MNE spells it, such as `Stimulus/S  1`, `square` or `128`.
    pub(crate) code: String,
}

/// What a file says of the trial that begins at `sample`, beyond the code of its event.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TrialRow {
    pub(crate) sample: i64,
    pub(crate) picture: Option<PathBuf>,
    pub(crate) class: Option<crate::trial::Class>,
    pub(crate) kind: Option<String>,
    pub(crate) response_time_s: Option<f64>,
    pub(crate) block: Option<i64>,
}

pub(crate) trait SampleSource: Debug + Send + Sync {
    /// `[channel, sample]` in each channel's own unit, with NaN for a gap. Both arguments lie inside the recording.
    /// Memory grows only with what is asked for.
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>>;
}

/// For formats that must be read whole, such as text. `[channel, sample]`
impl SampleSource for Array2<f32> {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        Ok(self.slice(s![.., samples]).select(Axis(0), channels).as_standard_layout().into_owned())
    }
}

impl Unit {
    /// As headers write it, in any letter case.
    pub(crate) fn from_text(text: &str) -> Option<Self> {
        match text.trim().to_lowercase().trim_end_matches('s') {
            "nv" | "nanovolt" => Some(Self::Nanovolts),
            "uv" | "µv" | "μv" | "microvolt" | "microv" => Some(Self::Microvolts),
            "mv" | "millivolt" => Some(Self::Millivolts),
            "v" | "volt" => Some(Self::Volts),
            _ => None,
        }
    }

    pub(crate) fn in_microvolts(self) -> f32 {
        match self {
            Self::Nanovolts => 1e-3,
            Self::Microvolts => 1.0,
            Self::Millivolts => 1e3,
            Self::Volts => 1e6,
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Nanovolts => "nV",
            Self::Microvolts => "µV",
            Self::Millivolts => "mV",
            Self::Volts => "V",
        }
    }
}

impl Recording {
    /// Continuous, with no break and no event.
    pub(super) fn new(
        path: &Path,
        format: Format,
        channels: Vec<RecordedChannel>,
        sample_rate_hz: f64,
        sample_count: usize,
        source: Arc<dyn SampleSource>,
    ) -> Self {
        Self {
            path: path.to_owned(),
            format,
            channels,
            off_rate_channels: Vec::new(),
            sample_rate_hz,
            sample_count,
            continuity: Continuity::Continuous { break_samples: Vec::new() },
            events: Vec::new(),
            aliases: Aliases::new(),
            timeline: None,
            trial_rows: Vec::new(),
            notices: Vec::new(),
            source,
        }
    }

    /// `[channel, sample]`. `unit` overrides the file's, and a channel without either is taken as microvolts.
    pub(crate) fn microvolts(
        &self,
        channels: &[usize],
        samples: Range<usize>,
        unit: Option<Unit>,
    ) -> Result<Array2<f32>> {
        let mut values = self.source.read(channels, samples).map_err(|error| error.in_file(&self.path))?;
        for (mut row, &channel) in values.outer_iter_mut().zip(channels) {
            match unit.or(self.channels[channel].unit) {
                None | Some(Unit::Microvolts) => {}
                Some(unit) => row *= unit.in_microvolts(),
            }
        }
        Ok(values)
    }

    pub(crate) fn duration_s(&self) -> f64 {
        self.sample_count as f64 / self.sample_rate_hz
    }
}
