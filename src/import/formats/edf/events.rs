//! One pass over the records for their annotations and trigger channels.

use super::header::{Header, Signal};
use crate::error::Result;
use crate::import::formats::binary::ByteOrder;
use crate::import::formats::marks::Marks;
use crate::import::formats::records::{Records, Scale};
use crate::import::formats::timeline::{Span, Timeline};
use crate::import::formats::triggers::{self, Triggers};
use crate::import::formats::{ReadOptions, seams, text};
use crate::math::mean;
use crate::progress::Progress;
use crate::session::limits;
use crate::words::decoded;

/// The events and the breaks, counted in samples of the signals that have `samples_per_record`.
pub(super) fn read(
    header: &Header,
    records: &Records,
    samples_per_record: usize,
    options: &ReadOptions,
    progress: &Progress,
    notices: &mut Vec<String>,
) -> Result<Marks> {
    let sampled: Vec<&Signal> = header.signals.iter().filter(|signal| signal.has_samples()).collect();
    let carriers = triggers::carriers(sampled.iter().map(|signal| (signal.label.as_str(), signal.channel().kind)));
    let mut statuses: Vec<Status> = carriers.iter().map(|&index| Status::new(sampled[index], options)).collect();
    let annotations: Vec<&Signal> = header.signals.iter().filter(|signal| signal.is_annotations()).collect();
    if statuses.is_empty() && annotations.is_empty() {
        return Ok(Default::default());
    }

    let (mut starts_s, mut marks, mut values) = (Vec::<f64>::new(), Vec::new(), Vec::new());
    let place =
        |signal: &Signal| signal.offset_bytes..signal.offset_bytes + signal.samples_per_record * header.number.bytes();
    let mut reader = records.reader();
    progress.begin("Reading the events", records.count);
    for record in 0..records.count {
        for status in &mut statuses {
            values.resize(status.signal.samples_per_record, 0.0);
            let bytes = records.bytes(&mut reader, record, place(status.signal))?;
            header.number.decode(ByteOrder::Little, bytes, header.number.bytes(), &mut values, |digital| digital);
            status.feed(&values);
        }
        let mut start_s = None;
        for signal in &annotations {
            let bytes = records.bytes(&mut reader, record, place(signal))?;
            start_s = start_s.or(read_annotations(bytes, &mut marks));
        }
        limits::check("the recording", marks.len(), "annotations", limits::LIST_VALUES)?;
        let expected_s = starts_s.last().map(|before_s| before_s + header.record_s);
        starts_s
            .push(if header.may_have_gaps { start_s.or(expected_s) } else { expected_s.or(start_s) }.unwrap_or(0.0));
        progress.step()?;
    }

    let timeline = timeline(&starts_s, header.record_s, samples_per_record);
    let events = timeline.place(marks, notices);
    let followers = statuses.into_iter().map(|status| {
        let signal = status.signal;
        (
            signal.label.as_str(),
            status.follower().stretched(samples_per_record as f64 / signal.samples_per_record as f64),
        )
    });
    let annotated = Marks { events, break_samples: timeline.break_samples, ..Marks::default() };
    Ok([annotated, triggers::gather(followers, notices)].into_iter().collect())
}

/// From the start of each record. Some recorders stamp them by the computer's clock, a little early or late.
fn timeline(starts_s: &[f64], record_s: f64, samples_per_record: usize) -> Timeline {
    const WORST_JITTER_S: f64 = 0.025;
    /// Short enough to follow a drift.
    const PIECE_S: f64 = 30.0;
    let period_s = record_s / samples_per_record as f64;
    let gap_s = |before: &f64, after: &f64| after - before - record_s;
    // Records cannot overlap, so those that seem to show how large the jitter is.
    let overlaps_s = starts_s.windows(2).map(|pair| -gap_s(&pair[0], &pair[1]));
    let jitter_s = overlaps_s.filter(|&overlap_s| overlap_s <= WORST_JITTER_S).fold(0.0, f64::max);
    // Starts are often written to the millisecond.
    let exact_s = (period_s / 2.0).max(0.0011);
    let least_gap_s = if jitter_s > 0.0011 { exact_s.max(4.0 * jitter_s) } else { exact_s };
    let (mut spans, mut break_samples, mut first) = (Vec::new(), Vec::new(), 0);
    for stretch in starts_s.chunk_by(|before, after| gap_s(before, after).abs() <= least_gap_s) {
        break_samples.extend((first > 0).then_some(first));
        for piece in stretch.chunks(((PIECE_S / record_s) as usize).max(8)) {
            let origins_s: Vec<f64> =
                piece.iter().zip(0..).map(|(start_s, at)| start_s - f64::from(at) * record_s).collect();
            let samples = first..first + piece.len() * samples_per_record;
            first = samples.end;
            spans.push(Span { samples, start_s: mean(&origins_s).unwrap_or(0.0), period_s });
        }
    }
    Timeline::new(spans, break_samples)
}

/// Adds the texts of one record's annotation lists to `marks`, and returns the record's start if they give it.
///
/// A list is an onset, perhaps byte 21 and a duration, then texts, each closed by byte 20; a zero ends it. The first
/// list keeps the time, and its first text is empty.
/// Some exporters leave the zero out, so a signed number that another text follows begins the next list.
fn read_annotations(bytes: &[u8], marks: &mut Vec<(f64, String)>) -> Option<f64> {
    let timing = |text: &str| {
        let (onset, duration) = text.split_once('\x15').unwrap_or((text, ""));
        Some((text::number(onset)?, text::number(duration)))
    };
    let mut start_s = None;
    for (index, list) in bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).enumerate() {
        let parts: Vec<String> = list.split(|&byte| byte == 20).map(decoded).collect();
        let Some((mut onset_s, mut duration_s)) = timing(&parts[0]) else { continue };
        if index == 0 && parts.get(1).is_some_and(String::is_empty) {
            start_s = Some(onset_s);
        }
        let mut follows_onset = true;
        for (at, text) in parts.iter().enumerate().skip(1) {
            let may_be_onset =
                !follows_onset && text.starts_with(['+', '-']) && parts.get(at + 1).is_some_and(|it| !it.is_empty());
            follows_onset = false;
            if let Some(next) = timing(text).filter(|_| may_be_onset) {
                (onset_s, duration_s, follows_onset) = (next.0, next.1, true);
            } else if !text.is_empty() {
                let end_s = duration_s.filter(|_| seams::is_skip(text)).map(|duration_s| onset_s + duration_s);
                marks.extend([onset_s].into_iter().chain(end_s).map(|time_s| (time_s, text.clone())));
            }
        }
    }
    start_s
}

/// Amplifiers store a code as the digital value, whatever limits the header gives, but exporters scale it as they
/// would any signal. Both readings are followed, and the physical one holds if it keeps to whole numbers.
struct Status<'a> {
    signal: &'a Signal,
    digital: Triggers,
    physical: Option<(Scale, Triggers)>,
    previous: f64,
}

impl<'a> Status<'a> {
    fn new(signal: &'a Signal, options: &ReadOptions) -> Self {
        let scale = signal.scale.filter(|&scale| scale != Scale::NONE && scale.gain.abs() <= 1.0);
        let physical = scale.map(|scale| (scale, Triggers::new(options)));
        Self { signal, digital: Triggers::new(options), physical, previous: f64::NAN }
    }

    fn feed(&mut self, values: &[f64]) {
        self.digital.feed(values.iter().copied());
        let Some((scale, follower)) = &mut self.physical else { return };
        follower.feed(values.iter().map(|&digital| scale.physical(digital)));
        let is_code = |&digital: &f64| {
            let previous = std::mem::replace(&mut self.previous, digital);
            digital == previous || {
                let (value, code) = (scale.physical(digital), scale.physical(digital).round());
                (value - code).abs() <= 1.01 * scale.gain.abs() && code != scale.physical(previous).round()
            }
        };
        if !values.iter().all(is_code) {
            self.physical = None;
        }
    }

    fn follower(self) -> Triggers {
        self.physical.map_or(self.digital, |(_, follower)| follower)
    }
}
