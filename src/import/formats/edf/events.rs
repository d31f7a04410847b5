//! One pass over the records for their annotations and trigger channels.

use super::Records;
use super::header::{Header, Scale, Signal};
use crate::error::Result;
use crate::import::Event;
use crate::import::formats::binary::ByteOrder;
use crate::import::formats::timeline::{Span, Timeline};
use crate::import::formats::triggers::{self, Triggers};
use crate::import::formats::{ReadOptions, text};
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
) -> Result<(Vec<Event>, Vec<usize>)> {
    let sampled: Vec<&Signal> = header.signals.iter().filter(|signal| signal.has_samples()).collect();
    let carriers = triggers::carriers(sampled.iter().map(|signal| (signal.label.as_str(), signal.channel().kind)));
    let mut statuses: Vec<Status> = carriers.iter().map(|&index| Status::new(sampled[index], options)).collect();
    let annotations: Vec<&Signal> = header.signals.iter().filter(|signal| signal.is_annotations()).collect();
    if statuses.is_empty() && annotations.is_empty() {
        return Ok(Default::default());
    }

    let period_s = header.record_s / samples_per_record as f64;
    let (mut spans, mut marks, mut values) = (Vec::<Span>::new(), Vec::new(), Vec::new());
    let mut reader = records.reader();
    progress.begin("Reading the events", records.count);
    for record in 0..records.count {
        for status in &mut statuses {
            values.resize(status.signal.samples_per_record, 0.0);
            let bytes = records.bytes(&mut reader, record, status.signal, 0..values.len())?;
            header.number.decode(ByteOrder::Little, bytes, header.number.bytes(), &mut values, |digital| digital);
            status.feed(&values);
        }
        let mut start_s = None;
        for signal in &annotations {
            let bytes = records.bytes(&mut reader, record, signal, 0..signal.samples_per_record)?;
            start_s = start_s.or(read_annotations(bytes, &mut marks));
        }
        limits::check("the recording", marks.len(), "annotations", limits::LIST_VALUES)?;
        let samples = record * samples_per_record..(record + 1) * samples_per_record;
        // Record starts are often written to the millisecond.
        let is_gap = |span: &Span, start_s: f64| {
            (span.start_s + span.samples.len() as f64 * period_s - start_s).abs() > (period_s / 2.0).max(0.0011)
        };
        match spans.last_mut() {
            Some(span) if !(header.may_have_gaps && start_s.is_some_and(|start_s| is_gap(span, start_s))) => {
                span.samples.end = samples.end;
            }
            _ => spans.push(Span { samples, start_s: start_s.unwrap_or(0.0), period_s }),
        }
        progress.step()?;
    }

    let break_samples = spans.iter().skip(1).map(|span| span.samples.start).collect();
    let timeline = Timeline::new(spans, break_samples);
    let mut events = timeline.place(marks, notices);
    let followers = statuses.into_iter().map(|status| {
        let signal = status.signal;
        (
            signal.label.as_str(),
            status.follower().stretched(samples_per_record as f64 / signal.samples_per_record as f64),
        )
    });
    events.extend(triggers::gather(followers, notices));
    Ok((events, timeline.break_samples))
}

/// Adds the texts of one record's annotation lists to `marks`, and returns the record's start if they give it.
///
/// A list is an onset, perhaps byte 21 and a duration, then texts, each closed by byte 20; a zero ends it. The first
/// list keeps the time, and its first text is empty.
fn read_annotations(bytes: &[u8], marks: &mut Vec<(f64, String)>) -> Option<f64> {
    let mut start_s = None;
    for (index, list) in bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).enumerate() {
        let mut parts = list.split(|&byte| byte == 20).peekable();
        let onset = parts.next().and_then(|timing| timing.split(|&byte| byte == 21).next());
        let Some(onset_s) = onset.and_then(|onset| text::number(&decoded(onset))) else { continue };
        if index == 0 && parts.peek().is_some_and(|text| text.is_empty()) {
            start_s = Some(onset_s);
        }
        marks.extend(parts.filter(|text| !text.is_empty()).map(|bytes| (onset_s, decoded(bytes))));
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
