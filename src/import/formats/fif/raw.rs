//! Continuous data. Annotations go by the amplifier's clock, which starts before the file and runs on through skips.

use super::info::Info;
use super::samples::Samples;
use super::tags::{TagFile, block, kind};
use crate::error::{Error, Result};
use crate::import::Event;
use crate::import::formats::binary::Arrangement;
use crate::session::hdf::COPY_AGAIN;

/// Samples with no skip among them.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    first_tick: i64,
    first_sample: usize,
    sample_count: usize,
}

/// Counts in samples of the amplifier, which are called ticks here.
#[derive(Debug, Default)]
pub(super) struct Clock {
    stretches: Vec<Stretch>,
}

impl Clock {
    fn end_tick(&self) -> Option<i64> {
        self.stretches.last().map(|last| last.first_tick.saturating_add(last.sample_count as i64))
    }

    fn extend(&mut self, tick: i64, first_sample: usize, sample_count: usize) {
        let end_tick = self.end_tick();
        match self.stretches.last_mut() {
            Some(last) if end_tick >= Some(tick) => last.sample_count += sample_count,
            _ => self.stretches.push(Stretch { first_tick: tick, first_sample, sample_count }),
        }
    }

    /// Within a skip, the last sample before it, so that a trial there keeps its place among the others.
    fn sample(&self, tick: i64) -> Option<i64> {
        let index = self.stretches.partition_point(|stretch| stretch.first_tick <= tick).saturating_sub(1);
        let stretch = self.stretches.get(index)?;
        let within = tick.saturating_sub(stretch.first_tick);
        let is_skipped = within >= stretch.sample_count as i64 && index + 1 < self.stretches.len();
        let within = if is_skipped { stretch.sample_count as i64 - 1 } else { within };
        Some(within.saturating_add(stretch.first_sample as i64))
    }
}

/// Adds the buffers of one file.
pub(super) fn add_buffers(file: &TagFile, info: &Info, samples: &mut Samples, clock: &mut Clock) -> Result<()> {
    let is_raw = |kind: i32| [block::RAW, block::CONTINUOUS, block::SHIELDED_RAW].contains(&kind);
    let (mut tick, mut skipped_buffers) = (clock.end_tick().unwrap_or(0), 0_i64);
    for &tag in file.tags.iter().filter(|tag| is_raw(tag.block)) {
        let integer = || Ok::<_, Error>(file.integer(Some(tag))?.unwrap_or(0));
        match tag.kind {
            kind::FIRST_SAMPLE => tick = integer()?,
            kind::SKIP_BUFFERS => skipped_buffers = skipped_buffers.saturating_add(integer()?.max(0)),
            kind::SKIP_SAMPLES => tick = tick.saturating_add(integer()?.max(0)),
            kind::BUFFER => {
                let number = tag.number().ok_or_else(super::not_real)?;
                let sample_bytes = (number.bytes() * info.channels.len()) as u64;
                if !tag.bytes_claimed.is_multiple_of(sample_bytes) {
                    let cause = format!(
                        "a buffer of {} bytes does not fit {} channels",
                        tag.bytes_claimed,
                        info.channels.len()
                    );
                    return Err(Error::new(cause, COPY_AGAIN));
                }
                let (claimed, held) =
                    ((tag.bytes_claimed / sample_bytes) as i64, (tag.bytes_held / sample_bytes) as usize);
                tick = tick.saturating_add(std::mem::take(&mut skipped_buffers).saturating_mul(claimed));
                if held > 0 {
                    clock.extend(tick, samples.count(), held);
                    samples.push(tag.offset, number, Arrangement::Interleaved, held);
                }
                tick = tick.saturating_add(claimed);
            }
            _ => {}
        }
    }
    Ok(())
}

pub(super) struct Annotations {
    /// Start and end in seconds, and the description.
    marks: Vec<(f64, f64, String)>,
    /// Old files count from their first sample rather than from the start of the measurement.
    count_from_first_sample: bool,
}

impl Annotations {
    /// Every part of a split recording has them all.
    pub(super) fn read(file: &TagFile) -> Result<Self> {
        let numbers = |block: i32, kind: i32| file.numbers(file.first(block, kind));
        let date_s = |block: i32| {
            let parts = numbers(block, kind::DATE)?;
            // MNE writes this pair for a date that is not known.
            let is_known = parts != [0.0, f64::from(i32::MAX)];
            Ok::<_, Error>(
                parts.first().filter(|_| is_known).map(|seconds| seconds + parts.get(1).unwrap_or(&0.0) * 1e-6),
            )
        };
        let (measured_s, origin_s) = (date_s(block::INFO)?, date_s(block::ANNOTATIONS)?);
        let shift_s = origin_s.zip(measured_s).map_or(0.0, |(origin, measured)| origin - measured);
        let times =
            numbers(block::ANNOTATIONS, kind::STARTS)?.into_iter().zip(numbers(block::ANNOTATIONS, kind::ENDS)?);
        let marks = times.zip(file.names(file.first(block::ANNOTATIONS, kind::DESCRIPTION))?);
        Ok(Self {
            marks: marks.map(|((start, end), text)| (start + shift_s, end + shift_s, text)).collect(),
            count_from_first_sample: origin_s.is_none() && measured_s.is_some(),
        })
    }

    /// The events, and the breaks: at skips, and where MNE joined two recordings.
    pub(super) fn place(
        self,
        clock: &Clock,
        sample_rate_hz: f64,
        notices: &mut Vec<String>,
    ) -> (Vec<Event>, Vec<usize>) {
        let origin =
            clock.stretches.first().filter(|_| self.count_from_first_sample).map_or(0, |first| first.first_tick);
        let sample = |seconds: f64| {
            let tick = ((seconds * sample_rate_hz).round() as i64).saturating_add(origin);
            clock.sample(tick).filter(|_| seconds.is_finite())
        };
        let as_break = |seconds: f64| usize::try_from(sample(seconds)?).ok();
        let mut breaks: Vec<usize> = clock.stretches.iter().skip(1).map(|stretch| stretch.first_sample).collect();
        if !breaks.is_empty() {
            notices.push(format!("Pauses in the recording became breaks: {}.", breaks.len()));
        }
        let (mut events, mut unplaced) = (Vec::new(), 0);
        for (start_s, end_s, code) in self.marks {
            match (code.to_lowercase().as_str(), sample(start_s)) {
                // MNE writes zeros in place of a skip that is not of whole buffers. Any other is a break already.
                ("bad_acq_skip", _) => {
                    let ends = as_break(start_s).zip(as_break(end_s));
                    breaks.extend(
                        ends.filter(|&(start, end)| end.saturating_sub(start) > 1)
                            .into_iter()
                            .flat_map(<[usize; 2]>::from),
                    );
                }
                (_, Some(sample)) => events.push(Event { sample, code }),
                (_, None) => unplaced += 1,
            }
        }
        if unplaced > 0 {
            notices.push(format!("Annotations without a time were left out: {unplaced}."));
        }
        (events, breaks)
    }
}
