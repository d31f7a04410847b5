//! Events from a column of codes. Zero and an empty cell are no code, and a code that is held over several rows is one.

use crate::import::Event;
use crate::import::formats::marks::Marks;
use crate::import::formats::timeline::Timeline;
use crate::import::formats::triggers::Triggers;
use crate::import::formats::{ReadOptions, text};
use crate::table::{Cell, Column};

pub(super) struct MarkerColumn {
    pub(super) column: Column,
    pub(super) name: String,
    /// Each code, or the lack of one, with its first sample.
    changes: Vec<(i64, Option<String>)>,
    /// Events that have a time of their own, in the unit of the stamps.
    dated: Vec<(Event, Option<f64>)>,
}

pub(super) fn code(cell: Cell) -> Option<String> {
    match text::number(cell.text()) {
        Some(number) => (number != 0.0).then(|| number.to_string()),
        None => (!cell.is_missing()).then(|| cell.text().to_owned()),
    }
}

/// OpenViBE joins the codes of one sample by colons.
fn parts(code: &str) -> Vec<&str> {
    let parts: Vec<&str> = code.split([':', ';', '|']).map(str::trim).collect();
    if parts.iter().all(|part| part.parse::<u64>().is_ok()) { parts } else { vec![code] }
}

impl MarkerColumn {
    pub(super) fn new(column: Column, name: &str) -> Self {
        Self { column, name: name.to_owned(), changes: vec![(0, None)], dated: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.changes.len() + self.dated.len()
    }

    pub(super) fn follow(&mut self, sample: i64, code: Option<String>) {
        if self.changes.last().is_none_or(|(_, previous)| *previous != code) {
            self.changes.push((sample, code));
        }
    }

    /// `times` has one for each of the cell's codes, or one for all.
    pub(super) fn add_dated(&mut self, sample: i64, code: &str, times: &[Option<f64>]) {
        let time = |at: usize| times.get(at).or(times.first()).copied().flatten();
        self.dated.extend(
            parts(code).into_iter().enumerate().map(|(at, code)| (Event { sample, code: code.into() }, time(at))),
        );
    }

    /// `timeline` comes with the seconds in one unit of the stamps.
    pub(super) fn finish(
        self,
        sample_count: usize,
        timeline: Option<&(Timeline, f64)>,
        options: &ReadOptions,
        notices: &mut Vec<String>,
    ) -> Marks {
        let mut marks = self.as_trigger_line(sample_count, options, notices).unwrap_or_else(|| {
            let coded = self.changes.iter().filter_map(|(sample, code)| Some((*sample, code.as_deref()?)));
            let events = coded
                .flat_map(|(sample, code)| parts(code).into_iter().map(move |it| Event { sample, code: it.into() }));
            events.collect::<Vec<_>>().into()
        });
        for (event, time) in self.dated {
            let by_time = timeline.zip(time).and_then(|((timeline, unit_s), time)| timeline.sample_at(time * unit_s));
            let by_time = by_time.filter(|&it| (0..sample_count as i64).contains(&it) && it.abs_diff(event.sample) > 1);
            marks.events.push(Event { sample: by_time.unwrap_or(event.sample), ..event });
        }
        marks
    }

    /// A script's codes stand as they are. Those of a port show as such by pulses that overlap or take a sample to settle.
    fn as_trigger_line(&self, sample_count: usize, options: &ReadOptions, notices: &mut Vec<String>) -> Option<Marks> {
        let ends = self.changes.iter().skip(1).map(|(sample, _)| *sample).chain([sample_count as i64]);
        let level = |((sample, code), end): (&(i64, Option<String>), i64)| {
            Some((code.as_deref().map_or(Ok(0), str::parse::<u16>).ok()?, (end - sample) as usize))
        };
        let levels: Vec<(u16, usize)> = self.changes.iter().zip(ends).map(level).collect::<Option<_>>()?;
        let is_of_a_port = |three: &[(u16, usize)]| {
            let [(before, _), (code, length), (after, after_length)] = [three[0], three[1], three[2]];
            let overlaps = before != 0 && before & !code == 0 && after == before && length > 1;
            overlaps || code != 0 && length == 1 && code & !after == 0 && after_length > 2
        };
        levels.windows(3).any(is_of_a_port).then(|| {
            let mut line = Triggers::new(options).starting_at_rest();
            line.feed(levels.iter().flat_map(|&(code, length)| std::iter::repeat_n(f64::from(code), length)));
            line.finish(&self.name, notices)
        })
    }
}
