//! Channels whose values show them to be no EEG, whatever they are called: classes, states, counters and slow sensors.

use std::ops::Range;

use super::{ChannelKind, Recording};
use crate::error::Result;
use crate::progress::Progress;
use crate::signal::standard_position;
use crate::words::listed;

const EXCERPTS: usize = 4;
const EXCERPT_SAMPLES: usize = 512;
const PIECE_VALUES: usize = 1 << 20;
/// Two edges for each of ten pictures a second, and some to spare.
const MOST_STEPS_PER_S: f64 = 35.0;

#[derive(Clone, Copy, Default)]
struct Tally {
    samples: usize,
    gaps: usize,
    changes: usize,
    rises: usize,
    /// Those that follow at least three others with no sample's rest, as nearly all of a live electrode's do.
    running_changes: usize,
    previous: Option<f32>,
    run: usize,
}

impl Tally {
    fn add(&mut self, values: impl Iterator<Item = f32>) {
        for value in values {
            self.samples += 1;
            if !value.is_finite() {
                self.gaps += 1;
                continue;
            }
            let previous = self.previous.replace(value).unwrap_or(value);
            self.run = if value == previous { 0 } else { self.run + 1 };
            self.changes += usize::from(self.run > 0);
            self.rises += usize::from(value > previous);
            self.running_changes += usize::from(self.run > 3);
        }
    }

    fn is_quiet(self) -> bool {
        4 * self.changes <= self.samples
    }

    fn counts(self) -> bool {
        self.changes >= 16 && 10 * self.rises >= 9 * self.changes
    }

    /// A flat channel is a dead electrode, and tells nothing.
    fn is_no_eeg(self, rate_hz: f64) -> bool {
        let steps_per_s = self.changes as f64 * rate_hz / self.samples as f64;
        let steps = self.changes > 0
            && self.is_quiet()
            && steps_per_s <= MOST_STEPS_PER_S
            && 10 * self.running_changes < self.changes;
        let is_sparse = 4 * self.gaps >= 3 * self.samples && self.gaps < self.samples;
        steps || is_sparse || self.counts()
    }
}

/// One that is named as an electrode is believed to be one. So are all, if none would be left.
pub(super) fn set_aside(recording: &mut Recording, progress: &Progress) -> Result<()> {
    let is_eeg = |&channel: &usize| recording.channels[channel].kind == ChannelKind::Eeg;
    let eeg: Vec<usize> = (0..recording.channels.len()).filter(is_eeg).collect();
    let unplaced: Vec<usize> =
        eeg.iter().copied().filter(|&it| standard_position(&recording.channels[it].name).is_none()).collect();
    let (count, length) = (recording.sample_count, EXCERPT_SAMPLES.min(recording.sample_count));
    let starts = (0..EXCERPTS).map(|excerpt| (count - length) * excerpt / (EXCERPTS - 1));
    let glances = tallies(recording, &unplaced, starts.map(|start| start..start + length).collect(), progress)?;
    let suspects: Vec<usize> =
        glances.into_iter().filter(|(_, it)| it.is_quiet() || it.counts()).map(|(channel, _)| channel).collect();

    let step = PIECE_VALUES / suspects.len().max(1);
    let whole = tallies(
        recording,
        &suspects,
        (0..count).step_by(step).map(|start| start..count.min(start + step)).collect(),
        progress,
    )?;
    let found: Vec<usize> = whole
        .into_iter()
        .filter(|(_, it)| it.is_no_eeg(recording.sample_rate_hz))
        .map(|(channel, _)| channel)
        .collect();
    if (1..eeg.len()).contains(&found.len()) {
        found.iter().for_each(|&channel| recording.channels[channel].kind = ChannelKind::Other);
        recording.notices.push(format!(
            "Not EEG, since they hold steps, counts or few values: {}. If one holds the event codes, give it as --marker-column.",
            listed(found.iter().map(|&channel| &recording.channels[channel].name))
        ));
    }
    Ok(())
}

/// None where the samples cannot be read, which whoever needs them will be told.
fn tallies(
    recording: &Recording,
    channels: &[usize],
    pieces: Vec<Range<usize>>,
    progress: &Progress,
) -> Result<Vec<(usize, Tally)>> {
    let mut tallies = vec![Tally::default(); channels.len()];
    progress.begin("Looking at the channels", pieces.len());
    for samples in pieces.into_iter().filter(|_| !channels.is_empty()) {
        let Ok(values) = recording.source.read(channels, samples) else { return Ok(Vec::new()) };
        tallies.iter_mut().zip(values.outer_iter()).for_each(|(tally, row)| tally.add(row.iter().copied()));
        progress.step()?;
    }
    Ok(channels.iter().copied().zip(tallies).collect())
}
