//! Events from a channel that holds their codes.

use super::ReadOptions;
use super::marks::Marks;
use super::pulses::{Level, onsets};
use crate::error::Result;
use crate::import::{Aliases, ChannelKind, Event, Recording};
use crate::progress::Progress;
use crate::session::limits;
use crate::words::listed;

const LOW_BITS: u32 = 0xFFFF;
const HIGH_BYTE: u32 = 0xFF00;
/// BioSemi raises this bit of `Status` where saving starts again after a pause.
const NEW_EPOCH: u32 = 1 << 16;
const MOST_CHANGES: usize = 2 * limits::TRIALS;
const MOST_ALIASES: usize = 1024;

/// Follows one trigger channel, fed in pieces of any length.
#[derive(Debug)]
pub(super) struct Triggers {
    /// `None` until the user or the values say which bits hold the code.
    mask: Option<u32>,
    samples_seen: i64,
    previous: Option<u32>,
    /// Each value with its first sample.
    changes: Vec<(i64, u32)>,
    epoch_starts: Vec<i64>,
    /// How many of the EEG's samples one of this channel's lasts.
    stretch: f64,
}

impl Triggers {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let mask = options.trigger_bits.map(|bits| (1 << bits.clamp(1, 31)) - 1);
        Self { mask, samples_seen: 0, previous: None, changes: Vec::new(), epoch_starts: Vec::new(), stretch: 1.0 }
    }

    /// For a line that is known to have been at rest before its first sample, so that a code there is an event.
    pub(super) fn starting_at_rest(self) -> Self {
        Self { previous: Some(0), changes: vec![(-2, 0)], ..self }
    }

    pub(super) fn feed(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            let value = ((value + 0.5f64.copysign(value)) as i64) as u32;
            if self.previous != Some(value) && self.changes.len() <= MOST_CHANGES {
                self.note(value);
            }
            self.samples_seen += 1;
        }
    }

    fn note(&mut self, value: u32) {
        let is_new_epoch = self.previous.is_some_and(|previous| value & !previous & NEW_EPOCH != 0);
        if is_new_epoch && value != u32::MAX && self.epoch_starts.len() <= MOST_CHANGES {
            self.epoch_starts.push(self.samples_seen);
        }
        if value != u32::MAX && value > LOW_BITS && (value & LOW_BITS == 0 || value.cast_signed() < 0) {
            self.mask.get_or_insert(LOW_BITS);
        }
        let mask = self.mask.unwrap_or(u32::MAX);
        if self.previous.replace(value).is_none_or(|previous| (previous ^ value) & mask != 0) {
            self.changes.push((self.samples_seen, value));
        }
    }

    /// For a channel with a rate of its own: one of its samples lasts `factor` of the EEG's.
    pub(super) fn stretched(self, factor: f64) -> Self {
        Self { stretch: factor, ..self }
    }

    fn levels(&self, mask: u32) -> Vec<Level> {
        Level::between(self.changes.iter().map(|&(sample, value)| (sample, value & mask)), self.samples_seen)
    }

    /// High bits that are also set while the low ones rest tell the device's state, and are no part of a code.
    fn fitting_mask(&self) -> u32 {
        let rest = Level::commonest(&self.levels(LOW_BITS)).map_or(0, |(code, _)| code);
        let stands_alone = |&(_, value): &(i64, u32)| value != u32::MAX && value > LOW_BITS && value & LOW_BITS == rest;
        if self.changes.iter().any(stands_alone) { LOW_BITS } else { u32::MAX }
    }

    /// With any notice about the channel called `name` added to `notices`.
    pub(super) fn finish(self, name: &str, notices: &mut Vec<String>) -> Marks {
        if self.changes.len() > MOST_CHANGES {
            notices.push(format!("{name} changes too often to hold event codes, and was passed over."));
            return Marks::default();
        }
        let mask = self.mask.unwrap_or_else(|| self.fitting_mask());
        let line = onsets(self.levels(mask));
        if !line.onsets.is_empty() && line.stuck_bits & HIGH_BYTE != 0 {
            let extra = line.stuck_bits & HIGH_BYTE;
            notices.push(format!(
                "Bits of the high byte of {name} are always set, which adds {extra} to every code. \
                 Give --trigger-bits 8 to read the low byte alone."
            ));
        }
        notices.extend(line.remark.map(|remark| format!("{name} {remark}.")));

        let narrowed = line.onsets.iter().map(|&(_, code)| (code & LOW_BITS, code));
        let widened = self.changes.iter().map(|&(_, value)| (value, value & mask)).filter(|_| self.mask.is_none());
        let pairs: std::collections::BTreeSet<_> = line.sums.into_iter().chain(narrowed).chain(widened).collect();
        let aliases: Aliases = (pairs.into_iter().filter(|(alias, code)| alias != code).take(MOST_ALIASES))
            .map(|(alias, code)| (alias.to_string(), code.to_string()))
            .collect();
        let stretched = |sample: i64| (sample as f64 * self.stretch).round() as i64;
        let is_biosemi = name.eq_ignore_ascii_case("Status") && mask <= LOW_BITS;
        let break_samples: Vec<_> =
            self.epoch_starts.iter().filter(|_| is_biosemi).map(|&sample| stretched(sample) as usize).collect();
        if !break_samples.is_empty() {
            notices.push(format!("Places where saving was paused became breaks: {}.", break_samples.len()));
        }
        let event = |(sample, code): (i64, u32)| Event { sample: stretched(sample), code: code.to_string() };
        Marks { events: line.onsets.into_iter().map(event).collect(), aliases, break_samples }
    }
}

/// Adds the events of a recording's trigger channels, read through its source.
pub(super) fn add_from_channels(recording: &mut Recording, options: &ReadOptions, progress: &Progress) -> Result<()> {
    of_carriers(recording, options, progress).map(|marks| marks.add_to(recording))
}

pub(super) fn of_carriers(recording: &mut Recording, options: &ReadOptions, progress: &Progress) -> Result<Marks> {
    let channels = carriers(recording.channels.iter().map(|channel| (channel.name.as_str(), channel.kind)));
    follow(recording, &channels, options, progress)
}

/// Makes a trigger channel of the one that `--marker-column` names, in a format whose reader did not know it as one.
pub(super) fn add_from_named(recording: &mut Recording, options: &ReadOptions, progress: &Progress) -> Result<()> {
    let Some(wanted) = options.marker_column.as_deref().map(str::trim) else { return Ok(()) };
    let Some(index) = recording.channels.iter().position(|channel| channel.name.eq_ignore_ascii_case(wanted)) else {
        let names = listed(recording.channels.iter().map(|channel| &channel.name));
        recording.notices.push(format!("--marker-column is not used, since '{wanted:.60}' is none of {names}."));
        return Ok(());
    };
    if std::mem::replace(&mut recording.channels[index].kind, ChannelKind::Trigger) != ChannelKind::Trigger {
        follow(recording, &[index], options, progress)?.add_to(recording);
    }
    Ok(())
}

fn follow(recording: &mut Recording, channels: &[usize], options: &ReadOptions, progress: &Progress) -> Result<Marks> {
    const PIECE: usize = 1 << 16;
    if channels.is_empty() {
        return Ok(Marks::default());
    }
    let mut followers: Vec<Triggers> = channels.iter().map(|_| Triggers::new(options)).collect();
    progress.begin("Reading the events", recording.sample_count.div_ceil(PIECE));
    for first in (0..recording.sample_count).step_by(PIECE) {
        let values = recording.source.read(channels, first..recording.sample_count.min(first + PIECE))?;
        for (follower, row) in followers.iter_mut().zip(values.outer_iter()) {
            follower.feed(row.iter().copied().map(f64::from));
        }
        progress.step()?;
    }
    let names = channels.iter().map(|&channel| recording.channels[channel].name.as_str());
    Ok(gather(names.zip(followers), &mut recording.notices))
}

/// Which channels to follow. Neuromag systems sum their single lines into one channel, which then stands for all.
pub(super) fn carriers<'a>(channels: impl Iterator<Item = (&'a str, ChannelKind)>) -> Vec<usize> {
    let triggers: Vec<_> = channels.enumerate().filter(|(_, (_, kind))| *kind == ChannelKind::Trigger).collect();
    let summed = ["STI101", "STI 014"].iter().find_map(|sum| triggers.iter().find(|(_, (name, _))| name == sum));
    summed.map_or_else(|| triggers.iter().map(|(index, _)| *index).collect(), |(index, _)| vec![*index])
}

/// Where several channels have events, each code follows its channel's name, as in `TRIG2/1`.
pub(super) fn gather<'a>(followers: impl Iterator<Item = (&'a str, Triggers)>, notices: &mut Vec<String>) -> Marks {
    let found: Vec<_> = followers.map(|(name, follower)| (name, follower.finish(name, notices))).collect();
    let are_several = found.iter().filter(|(_, marks)| !marks.events.is_empty()).count() > 1;
    found.into_iter().map(|(name, marks)| marks.naming(name, |_| are_several)).collect()
}
