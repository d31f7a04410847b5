//! Onsets and response times, whose unit a table seldom states and sometimes misstates.

use super::columns::first_named;
use super::programs::{OwnClock, USUAL_UNITS_S};
use crate::error::{Error, Result};
use crate::import::codes::seems_a_press;
use crate::import::{Format, Recording};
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

pub(super) struct Onsets {
    /// The unit and each row's sample from 0, or why they cannot count from the start of the recording.
    pub(super) placed: Result<Placed>,
    pub(super) clocks: Vec<OwnClock>,
}

type Placed = (TimeUnit, Vec<Option<i64>>);

pub(super) fn onsets(
    table: &Table,
    column: Column,
    given: Option<TimeUnit>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<Onsets> {
    let name = table.name(column);
    let of_day = || table.rows().map(|row| row.cell(column).time_of_day_s().map(Some)).collect::<Option<Vec<_>>>();
    let readings =
        table.readings(column, "a time").or_else(|fault| of_day().map(|times_s| vec![times_s]).ok_or(fault))?;
    let period_s = recording.sample_rate_hz.recip();
    let units_s = match given.or(TimeUnit::split(name).1) {
        Some(unit) => vec![unit.in_seconds(recording.sample_rate_hz)],
        None => [&USUAL_UNITS_S[..], &[period_s]].concat(),
    };
    let clocks = readings.iter().flat_map(|values| OwnClock::in_units(name, values, &units_s, true)).collect();
    let mut placings = readings.iter().map(|values| {
        let mut notices = Vec::new();
        (placed(name, values, given, recording, &mut notices), notices)
    });
    // The recording's length settles whether 2.000 is two or two thousand.
    let is_sure = readings.len() == 1;
    let chosen =
        placings.find(|(placed, _)| is_sure || placed.as_ref().is_ok_and(|(_, samples)| fills(samples, recording)));
    let Some((placed, told)) = chosen else {
        let doubt = table.numbers(column, "a time", |_| true).err();
        return Ok(Onsets { placed: Err(doubt.unwrap_or_else(|| unknown_unit(name, &[], recording))), clocks });
    };
    notices.extend(told);
    let placed = match placed {
        Ok((unit, samples)) => Ok((unit, unrounded(table, column, samples, recording, notices)?)),
        refusal => refusal,
    };
    Ok(Onsets { placed, clocks })
}

fn count_inside(samples: &[Option<i64>], recording: &Recording) -> usize {
    samples.iter().flatten().filter(|sample| (0..recording.sample_count as i64).contains(sample)).count()
}

/// Whether most lie inside the recording, and spread over more than a moment of it.
fn fills(samples: &[Option<i64>], recording: &Recording) -> bool {
    let known = || samples.iter().flatten();
    let extent = known().max().zip(known().min()).map_or(0, |(last, first)| last - first);
    2 * count_inside(samples, recording) > known().count() && 200 * extent >= recording.sample_count as i64
}

/// A table that was stamped by the recording's own clock goes by that, which also knows how long the gaps were.
fn placed(
    name: &str,
    onsets: &[Option<f64>],
    given: Option<TimeUnit>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<Placed> {
    let counted = from_the_start(name, onsets, given, recording, notices);
    let Some(timeline) = &recording.timeline else { return counted };
    let stated = given.or(TimeUnit::split(name).1);
    let by_stamps = |unit: TimeUnit| {
        let sample = |onset: &Option<f64>| {
            timeline.sample_at((*onset)? * unit.in_seconds(1.0)).map(|it| it.clamp(-(1 << 48), 1 << 48))
        };
        (unit, onsets.iter().map(sample).collect::<Vec<_>>())
    };
    let units =
        [TimeUnit::Seconds, TimeUnit::Milliseconds].into_iter().filter(|&unit| stated.is_none_or(|it| it == unit));
    let Some((unit, stamped)) = units.map(by_stamps).find(|(_, samples)| fills(samples, recording)) else {
        return counted;
    };
    if let Ok((counted_unit, samples)) = &counted {
        let apart = (0.05 * recording.sample_rate_hz) as u64;
        let differs = samples.iter().flatten().zip(stamped.iter().flatten()).any(|(a, b)| a.abs_diff(*b) > apart);
        let may_tie = recording.format == Format::Csv && given.is_none() && *counted_unit == unit;
        if !differs || count_inside(&stamped, recording) + usize::from(may_tie) <= count_inside(samples, recording) {
            return counted;
        }
    }
    *notices = vec![format!(
        "The onsets in '{name}' were read as {} on the clock of the recording's own time stamps.",
        unit.name()
    )];
    Ok((unit, stamped))
}

/// Onsets that were rounded to seconds or tenths give way to a column `sample`, and without one they are refused.
fn unrounded(
    table: &Table,
    column: Column,
    samples: Vec<Option<i64>>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<Vec<Option<i64>>> {
    let (name, rate_hz) = (table.name(column), recording.sample_rate_hz);
    let known: Vec<f64> = samples.iter().flatten().map(|&sample| sample as f64).collect();
    let is_on_grid =
        |step: &f64| *step > 4.0 && known.iter().all(|sample| (sample - (sample / step).round() * step).abs() <= 0.501);
    let Some(step) = [rate_hz, rate_hz / 10.0].into_iter().find(is_on_grid) else { return Ok(samples) };
    let exact = first_named(table, &["sample"], key)?.filter(|&exact| exact != column);
    if let Some(exact) = exact.and_then(|exact| table.numbers(exact, "a sample", |_| true).ok()) {
        let errors: Option<Vec<f64>> =
            samples.iter().zip(&exact).map(|(rounded, exact)| Some(((*rounded)? as f64 - (*exact)?).abs())).collect();
        if errors.is_some_and(|errors| errors.iter().all(|&it| it <= step + 1.0) && errors.iter().any(|&it| it > 1.5)) {
            notices.push(format!("The onsets in '{name}' are rounded, so the column 'sample' gives the times."));
            return Ok(exact.into_iter().map(|sample| Some(sample?.round() as i64)).collect());
        }
        return Ok(samples);
    }
    let markers: Vec<f64> =
        recording.events.iter().filter(|it| !seems_a_press(&it.code)).map(|it| it.sample as f64).collect();
    let lags: Vec<f64> = known.iter().zip(&markers).map(|(onset, marker)| marker - onset).collect();
    let [least, most] = lags.iter().fold([f64::MAX, f64::MIN], |[least, most], &lag| [least.min(lag), most.max(lag)]);
    if step == rate_hz
        && known.len() > 7
        && known.len() == markers.len()
        && -step < least
        && most < step
        && most - least > 0.6 * step
    {
        let cause = format!("the onsets in '{name}' are rounded to whole seconds, unlike the recording's markers");
        return Err(Error::new(
            cause,
            "export them with their decimals, or give --onset-column none to go by the markers",
        ));
    }
    Ok(samples)
}

fn from_the_start(
    name: &str,
    onsets: &[Option<f64>],
    given: Option<TimeUnit>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<Placed> {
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
    Ok((unit, onsets.iter().map(|onset| onset.map(to_sample)).collect()))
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
    let times =
        if is_list { first_of_lists(table, column)? } else { plausible_reading(table, column, given, sample_rate_hz)? };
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

/// Whether 1.200 is a little or a lot matters only where the unit is stated, and then only one is a response time.
fn plausible_reading(table: &Table, column: Column, given: Option<TimeUnit>, rate_hz: f64) -> Result<Vec<Option<f64>>> {
    let unit = given.or(TimeUnit::split(table.name(column)).1);
    let is_plausible = |times: &Vec<Option<f64>>| {
        let mut times_s =
            times.iter().flatten().filter_map(|time| Some(time * unit?.in_seconds(rate_hz))).filter(|&it| it > 0.0);
        times_s.all(|time_s| (0.02..100.0).contains(&time_s))
    };
    let plausible = table.readings(column, "a time")?.into_iter().find(is_plausible);
    plausible.map_or_else(|| table.numbers(column, "a time", |_| true), Ok)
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
