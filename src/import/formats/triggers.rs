//! Events from a channel that holds their codes.

use super::ReadOptions;
use crate::error::Result;
use crate::import::{ChannelKind, Event, Recording};
use crate::progress::Progress;
use crate::session::limits;

const DEFAULT_BITS: u8 = 16;
const HIGH_BYTE: u32 = 0xFF00;

/// Follows one trigger channel, fed in pieces of any length.
///
/// An event is a step to a higher code, as in MNE, or to a lower one that sets a new bit. So the end of one of two
/// overlapping pulses is no event, nor is the return to a resting code that is not zero. A code that is on from the
/// first sample has no onset.
#[derive(Debug)]
pub(super) struct Triggers {
    mask: u32,
    samples_seen: i64,
    previous: Option<u32>,
    /// The bits that were set in every sample.
    stuck: u32,
    onsets: Vec<(i64, u32)>,
}

impl Triggers {
    pub(super) fn new(options: &ReadOptions) -> Self {
        let bits = options.trigger_bits.unwrap_or(DEFAULT_BITS).clamp(1, 31);
        Self { mask: (1 << bits) - 1, samples_seen: 0, previous: None, stuck: u32::MAX, onsets: Vec::new() }
    }

    pub(super) fn feed(&mut self, values: impl IntoIterator<Item = f64>) {
        for value in values {
            let code = ((value + 0.5f64.copysign(value)) as i64) as u32 & self.mask;
            if self.previous != Some(code) {
                let is_onset = self.previous.is_some_and(|previous| code & !previous != 0);
                if is_onset && self.onsets.len() <= limits::TRIALS {
                    self.onsets.push((self.samples_seen, code));
                }
                self.stuck &= code;
                self.previous = Some(code);
            }
            self.samples_seen += 1;
        }
    }

    /// For a channel with a rate of its own: one of its samples lasts `factor` of the EEG's.
    pub(super) fn stretched(mut self, factor: f64) -> Self {
        self.onsets.iter_mut().for_each(|(sample, _)| *sample = (*sample as f64 * factor).round() as i64);
        self
    }

    /// The events, with any notice about the channel called `name` added to `notices`.
    pub(super) fn finish(self, name: &str, notices: &mut Vec<String>) -> Vec<Event> {
        if self.onsets.len() > limits::TRIALS {
            notices.push(format!("{name} changes too often to hold event codes, and was passed over."));
            return Vec::new();
        }
        if !self.onsets.is_empty() && self.stuck & HIGH_BYTE != 0 {
            let extra = self.stuck & HIGH_BYTE;
            notices.push(format!(
                "Bits of the high byte of {name} are always set, which adds {extra} to every code. \
                 Give --trigger-bits 8 to read the low byte alone."
            ));
        }
        self.onsets.into_iter().map(|(sample, code)| Event { sample, code: code.to_string() }).collect()
    }
}

/// Adds the events of a recording's trigger channels, read through its source.
pub(super) fn add_from_channels(recording: &mut Recording, options: &ReadOptions, progress: &Progress) -> Result<()> {
    const PIECE: usize = 1 << 16;
    let channels = carriers(recording.channels.iter().map(|channel| (channel.name.as_str(), channel.kind)));
    if channels.is_empty() {
        return Ok(());
    }
    let mut followers: Vec<Triggers> = channels.iter().map(|_| Triggers::new(options)).collect();
    progress.begin("Reading the events", recording.sample_count.div_ceil(PIECE));
    for first in (0..recording.sample_count).step_by(PIECE) {
        let values = recording.source.read(&channels, first..recording.sample_count.min(first + PIECE))?;
        for (follower, row) in followers.iter_mut().zip(values.outer_iter()) {
            follower.feed(row.iter().copied().map(f64::from));
        }
        progress.step()?;
    }
    let names = channels.iter().map(|&channel| recording.channels[channel].name.as_str());
    let events = gather(names.zip(followers), &mut recording.notices);
    recording.events.extend(events);
    Ok(())
}

/// Which channels to follow. Neuromag systems sum their single lines into one channel, which then stands for all.
pub(super) fn carriers<'a>(channels: impl Iterator<Item = (&'a str, ChannelKind)>) -> Vec<usize> {
    let triggers: Vec<_> = channels.enumerate().filter(|(_, (_, kind))| *kind == ChannelKind::Trigger).collect();
    let summed = ["STI101", "STI 014"].iter().find_map(|sum| triggers.iter().find(|(_, (name, _))| name == sum));
    summed.map_or_else(|| triggers.iter().map(|(index, _)| *index).collect(), |(index, _)| vec![*index])
}

/// Where several channels have events, each code follows its channel's name, as in `TRIG2/1`.
pub(super) fn gather<'a>(
    followers: impl Iterator<Item = (&'a str, Triggers)>,
    notices: &mut Vec<String>,
) -> Vec<Event> {
    let found = followers.map(|(name, follower)| (name, follower.finish(name, notices)));
    let found: Vec<_> = found.filter(|(_, events)| !events.is_empty()).collect();
    let are_several = found.len() > 1;
    let named = |(name, events): (&'a str, Vec<Event>)| {
        let name_code = move |it: Event| Event { code: format!("{name}/{}", it.code), ..it };
        events.into_iter().map(move |event| if are_several { name_code(event) } else { event })
    };
    found.into_iter().flat_map(named).collect()
}
