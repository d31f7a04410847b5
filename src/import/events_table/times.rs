//! Onsets and response times, whose unit a table seldom states and sometimes misstates.

use crate::error::{Error, Result};
use crate::import::Recording;
use crate::table::{Column, Table, key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum TimeUnit {
    #[value(name = "s", alias = "seconds")]
    Seconds,
    #[value(name = "ms", alias = "milliseconds")]
    Milliseconds,
    Samples,
}

const SUFFIXES: [(TimeUnit, &[&str]); 3] = [
    (TimeUnit::Milliseconds, &["ms", "msec", "millis", "milliseconds"]),
    (TimeUnit::Seconds, &["s", "sec", "secs", "seconds"]),
    (TimeUnit::Samples, &["sample", "samples", "samp", "index"]),
];

impl TimeUnit {
    pub(crate) const ALL: [Self; 3] = [Self::Seconds, Self::Milliseconds, Self::Samples];

    pub(crate) fn flag_value(self) -> &'static str {
        match self {
            Self::Seconds => "s",
            Self::Milliseconds => "ms",
            Self::Samples => "samples",
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Milliseconds => "milliseconds",
            Self::Samples => "samples",
        }
    }

    fn in_seconds(self, sample_rate_hz: f64) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Milliseconds => 1e-3,
            Self::Samples => sample_rate_hz.recip(),
        }
    }

    /// Splits `onset_ms`, `RT (s)` or `onsetMs` into a stem and a unit.
    fn split(name: &str) -> (String, Option<Self>) {
        let name = name.trim_end_matches(|c: char| !c.is_alphanumeric());
        let starts_word = |at: usize| {
            let (before, first) = (name[..at].chars().next_back(), name[at..].chars().next());
            before
                .is_none_or(|it| !it.is_alphanumeric() || (it.is_lowercase() && first.is_some_and(char::is_uppercase)))
        };
        let last_word = name.char_indices().map(|(at, _)| at).rfind(|&at| starts_word(at)).unwrap_or(0);
        match SUFFIXES.iter().find(|(_, words)| words.contains(&key(&name[last_word..]).as_str())) {
            Some((Self::Samples, _)) if last_word == 0 && key(name) != "index" => {
                ("sample".into(), Some(Self::Samples))
            }
            Some((unit, _)) if last_word > 0 => (key(&name[..last_word]), Some(*unit)),
            _ => (key(name), None),
        }
    }

    /// A column's name without its unit.
    pub(super) fn stem(name: &str) -> String {
        let stem = Self::split(name).0;
        if stem == "onsets" { "onset".into() } else { stem }
    }
}

/// The unit, and each row's sample from 0.
pub(super) fn onset_samples(
    table: &Table,
    column: Column,
    given: Option<TimeUnit>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<(TimeUnit, Vec<Option<i64>>)> {
    let name = table.name(column);
    let onsets = table.numbers(column, "a time", |_| true)?;
    let (stem, named) = TimeUnit::split(name);
    let unit = match given.or(named) {
        Some(unit) => unit,
        None => {
            let mut sorted: Vec<f64> = onsets.iter().flatten().copied().collect();
            sorted.sort_by(f64::total_cmp);
            let (unit, reason) =
                onset_unit(&sorted, recording).ok_or_else(|| unknown_unit(name, &sorted, recording))?;
            notices.push(format!("The onsets in '{name}' were read as {}, {reason}.", unit.name()));
            unit
        }
    };
    let first = if unit == TimeUnit::Samples && stem == "latency" {
        notices.push(format!("The samples in '{name}' were counted from 1, as EEGLAB does."));
        1.0
    } else {
        0.0
    };
    // Far outside any recording, and far from overflowing when a delay is added.
    const FARTHEST: f64 = 1e15;
    let to_sample = |onset: f64| (in_samples(onset, unit, recording) - first).round().clamp(-FARTHEST, FARTHEST) as i64;
    Ok((unit, onsets.into_iter().map(|onset| onset.map(to_sample)).collect()))
}

fn in_samples(onset: f64, unit: TimeUnit, recording: &Recording) -> f64 {
    match unit {
        TimeUnit::Samples => onset,
        _ => onset * unit.in_seconds(recording.sample_rate_hz) * recording.sample_rate_hz,
    }
}

/// The unit of ascending onsets, with the reason for it.
fn onset_unit(onsets: &[f64], recording: &Recording) -> Option<(TimeUnit, &'static str)> {
    use TimeUnit::{Milliseconds, Samples, Seconds};
    let (first, last) = (*onsets.first()?, *onsets.last()?);
    let length = recording.sample_count as f64;
    let share = |unit, holds: &dyn Fn(f64) -> bool| {
        onsets.iter().filter(|&&onset| holds(in_samples(onset, unit, recording))).count() as f64 / onsets.len() as f64
    };
    let extent = |unit| in_samples(last - first, unit, recording) / length;

    let near = (0.005 * recording.sample_rate_hz).max(1.5);
    let is_marked = |sample: f64| {
        let next = recording.events.partition_point(|event| (event.sample as f64) < sample - near);
        recording.events.get(next).is_some_and(|event| event.sample as f64 <= sample + near)
    };
    // In too small a unit, all onsets could huddle at one marker.
    let is_spread = |unit| extent(unit) * length > 10.0 * near;
    if let Some(unit) = TimeUnit::ALL.into_iter().find(|&unit| is_spread(unit) && share(unit, &is_marked) >= 0.8) {
        return Some((unit, "which puts them on the recording's markers"));
    }
    let is_inside = |sample: f64| (0.0..length).contains(&sample);
    if share(Seconds, &is_inside) >= 0.5 {
        return Some((Seconds, "which fits the recording's length"));
    }
    let is_whole = onsets.iter().all(|onset| onset.fract() == 0.0);
    let fits = |unit| share(unit, &is_inside) >= 0.95 && (extent(unit) >= 0.02 || first == last);
    let unit = match (fits(Milliseconds), fits(Samples) && is_whole) {
        (false, false) => return None,
        (true, false) => Milliseconds,
        (false, true) => Samples,
        (true, true) if recording.sample_rate_hz == 1000.0 => Milliseconds,
        (true, true) => [(Milliseconds, Samples), (Samples, Milliseconds)]
            .into_iter()
            .find(|&(wide, narrow)| extent(wide) >= 0.7 && extent(narrow) <= 0.55 * extent(wide))
            .map(|(wide, _)| wide)?,
    };
    Some((unit, "which fits the recording's length"))
}

fn unknown_unit(name: &str, onsets: &[f64], recording: &Recording) -> Error {
    let (first, last) = (onsets.first().unwrap_or(&0.0), onsets.last().unwrap_or(&0.0));
    Error::new(
        format!(
            "the onsets in '{name}' run from {first} to {last}, and a recording of {:.1} s ({} samples) does not tell \
             whether they are seconds, milliseconds or samples",
            recording.duration_s(),
            recording.sample_count
        ),
        "give --onset-unit s, ms or samples, or --onset-column none if they are on another clock",
    )
}

/// The unit, and each row's time. Zero and less are how programs write that no button was pressed.
pub(super) fn response_times_s(
    table: &Table,
    column: Column,
    given: Option<TimeUnit>,
    sample_rate_hz: f64,
    notices: &mut Vec<String>,
) -> Result<(TimeUnit, Vec<Option<f64>>)> {
    let name = table.name(column);
    let is_list = table.rows().any(|row| row.cell(column).text().starts_with('['));
    let times = if is_list { first_of_lists(table, column)? } else { table.numbers(column, "a time", |_| true)? };
    let times: Vec<_> = times.into_iter().map(|time| time.filter(|&time| time > 0.0)).collect();
    let mut sorted: Vec<f64> = times.iter().flatten().copied().collect();
    sorted.sort_by(f64::total_cmp);
    let unit = match (given.or(TimeUnit::split(name).1), sorted.get(sorted.len() / 2)) {
        (Some(unit), _) => unit,
        (None, None) => TimeUnit::Seconds,
        (None, Some(&median)) => {
            let unit = match median {
                ..=20.0 => TimeUnit::Seconds,
                80.0.. => TimeUnit::Milliseconds,
                _ => {
                    let cause = format!("the response times in '{name}' lie about {median}, which fits no unit");
                    return Err(Error::new(cause, "give --response-unit s, ms or samples"));
                }
            };
            notices
                .push(format!("The response times in '{name}' lie about {median} and were read as {}.", unit.name()));
            unit
        }
    };
    Ok((unit, times.into_iter().map(|time| Some(time? * unit.in_seconds(sample_rate_hz))).collect()))
}

/// PsychoPy writes all of a trial's presses as `[0.41, 0.9]`, and none as `[]`.
fn first_of_lists(table: &Table, column: Column) -> Result<Vec<Option<f64>>> {
    let first = |cell: crate::table::Cell| {
        let text = cell.text().trim_matches(['[', ']']).split(',').next().unwrap_or_default().trim();
        if cell.is_missing() || text.is_empty() {
            return Ok(None);
        }
        let time = text.parse().ok().filter(|time: &f64| time.is_finite());
        time.map(Some).ok_or_else(|| cell.refuse("is not a time or a list of times", "correct that row"))
    };
    table.rows().map(|row| first(row.cell(column))).collect()
}
