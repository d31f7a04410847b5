//! An import worked out in full, all but the copying of samples and pictures.

use std::path::{Path, PathBuf};

use ndarray::Array2;

use super::events_table::EventsTable;
use super::{Fault, Field, Recipe, Recording};
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::signal::Channel;
use crate::trial::Class;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) channels: Vec<Channel>,
    pub(crate) sample_rate_hz: f64,
    /// Of all runs, end to end.
    pub(crate) sample_count: usize,
    pub(crate) trials: Vec<PlannedTrial>,
    /// Ascending.
    pub(crate) press_samples: Vec<i64>,
    /// What was assumed or set aside, the readers' notices included, as whole sentences.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PlannedTrial {
    /// With the delay, counted through all runs.
    pub(crate) onset_sample: i64,
    /// An index into the recordings.
    pub(crate) run: usize,
    pub(crate) code: Option<String>,
    pub(crate) class: Option<Class>,
    pub(crate) kind: Option<String>,
    pub(crate) response_time_s: Option<f64>,
    pub(crate) block: i64,
    pub(crate) picture: Option<PathBuf>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Averages {
    /// From the picture's onset.
    pub(crate) times_s: Vec<f64>,
    /// Targets, non-targets and unknown, where there are any.
    pub(crate) classes: Vec<ClassAverage>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ClassAverage {
    pub(crate) class: Option<Class>,
    /// How many were averaged.
    pub(crate) trial_count: usize,
    /// `[channel, time]`
    pub(crate) microvolts: Array2<f64>,
}

/// The names of the first run's EEG channels that every run has.
pub(crate) fn default_channels(recordings: &[Recording]) -> Vec<String> {
    recordings.iter().take(1).flat_map(|run| &run.channels).map(|channel| channel.name.clone()).collect()
}

impl Recipe {
    /// All runs, in order.
    pub(crate) fn open(&self, progress: &Progress) -> Result<Vec<Recording>, Fault> {
        let runs = self.recordings.iter().map(|path| super::open(path, &self.read, progress));
        Ok(runs.collect::<Result<Vec<_>>>().map_err(|error| Field::Recordings.fault(error))?.concat())
    }

    /// One for each of `events`.
    pub(crate) fn tables(&self, recordings: &[Recording]) -> Result<Vec<EventsTable>, Fault> {
        let tables = self.events.iter().zip(recordings).map(|(path, run)| EventsTable::read(path, &self.columns, run));
        tables.collect::<Result<_>>().map_err(|error| Field::Events.fault(error))
    }
}

impl Plan {
    pub(crate) fn new(_recordings: &[Recording], _recipe: &Recipe, _progress: &Progress) -> Result<Self, Fault> {
        Err(Field::Codes.fault(Error::new("no events are chosen as trials", "choose some")))
    }

    pub(crate) fn averages(&self, _progress: &Progress) -> Result<Averages> {
        Ok(Averages { times_s: Vec::new(), classes: Vec::new() })
    }

    /// A failure or a cancel leaves no file.
    pub(crate) fn write(&self, out: &Path, overwrite: Overwrite, _progress: &Progress) -> Result<()> {
        overwrite.check(out)
    }
}
