//! The runs of one sitting, checked against each other and laid end to end.

use std::ops::Range;

use ndarray::Array2;

use super::{Continuity, Event, Recording, Unit};
use crate::error::{Error, Result};

/// Rates that were measured from time stamps differ by less than this share. It is 0.5 ms in an epoch of 1 s.
const SAME_RATE_WITHIN: f64 = 5e-4;
const SEPARATELY: &str = "import them as separate sessions";

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) recording: Recording,
    /// Where it begins among all runs.
    pub(super) first_sample: usize,
    /// For each channel of the session, its index in this recording.
    pub(super) channels: Vec<usize>,
    /// Overrides the file's.
    pub(super) unit: Option<Unit>,
}

impl Run {
    /// `[channel, sample]`, with `samples` counted within this run.
    pub(super) fn microvolts(&self, samples: Range<usize>) -> Result<Array2<f32>> {
        self.recording.microvolts(&self.channels, samples, self.unit)
    }

    /// The parts with no break inside, counted within this run. Each epoch is one.
    pub(super) fn stretches(&self) -> Vec<Range<usize>> {
        let end = self.recording.sample_count;
        let starts: Vec<usize> = match &self.recording.continuity {
            Continuity::Continuous { break_samples } => [&[0], &break_samples[..]].concat(),
            Continuity::Epoched { epoch_samples, .. } => (0..end).step_by(*epoch_samples).collect(),
        };
        starts.iter().zip(starts.iter().skip(1).chain([&end])).map(|(&start, &end)| start..end).collect()
    }
}

/// Where the epochs of an epoched recording lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct EpochGrid {
    pub(super) length: usize,
    pub(super) start_s: f64,
    /// From an epoch's first sample to its own event.
    lead: i64,
}

impl EpochGrid {
    pub(super) fn of(recording: &Recording) -> Option<Self> {
        let Continuity::Epoched { epoch_samples: length, start_s } = recording.continuity else { return None };
        Some(Self { length, start_s, lead: (-start_s * recording.sample_rate_hz).round().clamp(-1e12, 1e12) as i64 })
    }

    pub(super) fn onset(self, epoch: usize) -> i64 {
        (epoch * self.length) as i64 + self.lead
    }

    /// The epoch that is locked to an event at `sample`, allowing for a latency that was rounded the other way.
    pub(super) fn locked_to(self, sample: i64) -> Option<usize> {
        let epoch =
            usize::try_from((sample - self.lead + self.length as i64 / 2).div_euclid(self.length as i64)).ok()?;
        ((sample - self.onset(epoch)).abs() <= 1).then_some(epoch)
    }
}

pub(super) fn name(recording: &Recording) -> String {
    recording.path.file_name().unwrap_or(recording.path.as_os_str()).to_string_lossy().into_owned()
}

/// Gives the first.
pub(super) fn check_alike(recordings: &[Recording]) -> Result<&Recording> {
    let first = recordings.first().ok_or_else(|| Error::new("no recording is given", "choose one"))?;
    let places: Vec<_> = recordings.iter().map(|run| run.path.canonicalize().unwrap_or(run.path.clone())).collect();
    for (at, run) in recordings.iter().enumerate().skip(1) {
        let refuse = |cause: String, remedy: &str| Err(Error::new(cause, remedy).in_file(&run.path));
        let other = name(first);
        if places[..at].contains(&places[at]) {
            return refuse("the recording is given twice".into(), "name each run once");
        }
        if (run.sample_rate_hz / first.sample_rate_hz - 1.0).abs() > SAME_RATE_WITHIN {
            let (rate, other_rate) = (run.sample_rate_hz, first.sample_rate_hz);
            return refuse(format!("its sample rate is {rate} Hz, but that of {other} is {other_rate} Hz"), SEPARATELY);
        }
        let shape = |run: &Recording| EpochGrid::of(run).map(|grid| (grid.length, grid.lead));
        if shape(run) != shape(first) {
            let worded = |run: &Recording| match EpochGrid::of(run) {
                Some(grid) => format!("has epochs of {} samples from {:.3} s", grid.length, grid.start_s),
                None => "is continuous".into(),
            };
            return refuse(format!("it {}, but {other} {}", worded(run), worded(first)), SEPARATELY);
        }
    }
    Ok(first)
}

/// The length, breaks and events of all runs as one recording, against which a table for them all is judged.
/// Its samples cannot be read.
pub(super) fn outline(first: &Recording, rest: &[Recording]) -> Recording {
    let mut whole = first.clone();
    for run in rest {
        let offset = whole.sample_count as i64;
        whole.events.extend(run.events.iter().map(|event| Event { sample: event.sample + offset, ..event.clone() }));
        if let (Continuity::Continuous { break_samples }, Continuity::Continuous { break_samples: own }) =
            (&mut whole.continuity, &run.continuity)
        {
            break_samples.extend([0].iter().chain(own).map(|sample| sample + whole.sample_count));
        }
        let timelines = whole.timeline.as_ref().zip(run.timeline.as_ref());
        whole.timeline =
            timelines.and_then(|(earlier, own)| earlier.followed_by(own, whole.sample_count)).map(Into::into);
        whole.sample_count += run.sample_count;
    }
    whole.events.sort_by_key(|event| event.sample);
    whole
}
