//! Events from a list of onsets, a table of them, or a marker channel.

use crate::error::{Error, Result};
use crate::import::formats::marks::Marks;
use crate::import::formats::triggers::Triggers;
use crate::import::{Event, ReadOptions};
use crate::session::hdf::Entry;
use crate::session::limits;

/// The code of events that have none.
pub(super) const UNNAMED: &str = "stimulus";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum OnsetUnit {
    Seconds,
    Samples,
    Milliseconds,
}

pub(super) struct Timeline {
    pub(super) sample_count: usize,
    pub(super) sample_rate_hz: f64,
}

impl Timeline {
    pub(super) fn events(
        &self,
        onsets: &Entry,
        codes: Option<Vec<String>>,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Marks> {
        if onsets.is_list() && onsets.count() == self.sample_count {
            return self.of_marker_channel(onsets, codes, options, notices);
        }
        let values = onsets.numbers()?;
        let column = |first: usize, step: usize, count: usize| {
            values.iter().copied().skip(first).step_by(step).take(count).collect::<Vec<_>>()
        };
        // A table has the onsets first and the codes last, as MNE's events do.
        let (times, own_codes) = match onsets.shape[..] {
            _ if onsets.is_list() => (values.clone(), Vec::new()),
            [rows, width @ (2 | 3)] => (column(0, width, rows), column(width - 1, width, rows)),
            [width @ (2 | 3), rows] => (column(0, 1, rows), column((width - 1) * rows, 1, rows)),
            _ => {
                return Err(onsets.wrong_shape("a list of onsets, or a table with the onsets first and the codes last"));
            }
        };
        limits::check(&onsets.name, times.len(), "onsets", limits::TRIALS)?;
        let own_code = |at: usize| own_codes.get(at).map_or_else(|| UNNAMED.to_owned(), f64::to_string);
        let codes = codes.unwrap_or_else(|| (0..times.len()).map(own_code).collect());
        if codes.len() != times.len() {
            return Err(Error::new(
                format!("there are {} onsets but {} codes", times.len(), codes.len()),
                "give one code for each onset",
            ));
        }
        let unit = match stated_unit(onsets) {
            Some(unit) => unit,
            None => self.plausible_unit(onsets, &times)?,
        };
        let counts_from_one = unit == OnsetUnit::Samples && onsets.attr("MATLAB_class")?.is_some();
        let words = match unit {
            OnsetUnit::Seconds => "seconds from the first sample",
            OnsetUnit::Milliseconds => "milliseconds from the first sample",
            OnsetUnit::Samples if counts_from_one => "samples counted from 1, as in MATLAB",
            OnsetUnit::Samples => "samples counted from 0",
        };
        notices.push(format!("The onsets in {} are taken as {words}.", onsets.name));
        let missing = times.iter().filter(|time| !time.is_finite()).count();
        if missing > 0 {
            notices.push(format!("Onsets that are not numbers were left out: {missing}."));
        }
        let first = if counts_from_one { 1.0 } else { 0.0 };
        let event =
            |(time, code): (f64, String)| Event { sample: (time * self.samples_in(unit) - first).round() as i64, code };
        Ok(times.into_iter().zip(codes).filter(|(time, _)| time.is_finite()).map(event).collect::<Vec<_>>().into())
    }

    /// Codes as long as the channel give each event the value at its own sample.
    fn of_marker_channel(
        &self,
        channel: &Entry,
        codes: Option<Vec<String>>,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Result<Marks> {
        notices.push(format!("{} has a value for each sample, and is read as a marker channel.", channel.name));
        let mut triggers = Triggers::new(options);
        triggers.feed(channel.numbers()?);
        let mut marks = triggers.finish(&channel.name, notices);
        let events = &mut marks.events;
        match codes {
            None => {}
            Some(codes) if codes.len() == self.sample_count => {
                events.iter_mut().for_each(|event| event.code.clone_from(&codes[event.sample as usize]));
            }
            Some(codes) if codes.len() == events.len() => {
                events.iter_mut().zip(codes).for_each(|(event, code)| event.code = code)
            }
            Some(codes) => {
                let cause =
                    format!("{} marks {} events, but there are {} codes", channel.name, events.len(), codes.len());
                return Err(Error::new(cause, "give one code for each event, or for each sample"));
            }
        }
        Ok(marks)
    }

    fn samples_in(&self, unit: OnsetUnit) -> f64 {
        match unit {
            OnsetUnit::Seconds => self.sample_rate_hz,
            OnsetUnit::Samples => 1.0,
            OnsetUnit::Milliseconds => self.sample_rate_hz / 1000.0,
        }
    }

    /// The first unit that puts nine in ten inside the recording. Samples that fit as seconds would all lie in its
    /// first moments.
    fn plausible_unit(&self, onsets: &Entry, times: &[f64]) -> Result<OnsetUnit> {
        let finite = || times.iter().filter(|time| time.is_finite());
        let fits = |&unit: &OnsetUnit| {
            let inside =
                finite().filter(|&time| (0.0..=self.sample_count as f64).contains(&(time * self.samples_in(unit))));
            10 * inside.count() >= 9 * finite().count()
        };
        [OnsetUnit::Seconds, OnsetUnit::Samples, OnsetUnit::Milliseconds].into_iter().find(fits).ok_or_else(|| {
            let cause = format!(
                "the onsets in {} fit the {} samples neither as seconds, nor as samples, nor as milliseconds",
                onsets.name, self.sample_count
            );
            Error::new(cause, "count them from the first sample, and check the rate")
        })
    }
}

/// By an attribute, or by a word in the name, as in `onset_ms`.
fn stated_unit(onsets: &Entry) -> Option<OnsetUnit> {
    let attribute = ["unit", "units"].iter().find_map(|key| onsets.attr(key).ok()??.text().ok());
    let text =
        attribute.unwrap_or_else(|| onsets.name.rsplit('/').next().unwrap_or_default().to_owned()).to_lowercase();
    text.rsplit(|letter: char| !letter.is_alphabetic()).find_map(|word| match word {
        "s" | "sec" | "secs" | "second" | "seconds" => Some(OnsetUnit::Seconds),
        "ms" | "msec" | "millisecond" | "milliseconds" => Some(OnsetUnit::Milliseconds),
        "sample" | "samples" | "index" | "indices" | "idx" => Some(OnsetUnit::Samples),
        _ => None,
    })
}
