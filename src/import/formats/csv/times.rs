//! The rate and the gaps of a recording's table, from its column of times.

use super::{no_rate, no_recording, samples};
use crate::error::Result;
use crate::import::formats::text;
use crate::import::formats::timeline::{Timeline, usual_step};
use crate::table::{Cell, Column, Table, fold};

/// What amplifiers offer. Their clocks miss it by a fraction of a per cent.
const USUAL_RATES_HZ: &[f64] = &[
    100.0, 125.0, 128.0, 160.0, 200.0, 220.0, 240.0, 250.0, 256.0, 300.0, 500.0, 512.0, 600.0, 1000.0, 1024.0, 1200.0,
    2000.0, 2048.0, 2400.0, 2500.0, 4000.0, 4096.0, 4800.0, 5000.0,
];
/// Rows that come more slowly are features or a log.
const SLOWEST_EEG_HZ: f64 = 16.0;

pub(super) struct Timing {
    pub(super) rate_hz: f64,
    /// With the seconds in one unit of the column.
    pub(super) timeline: Option<(Timeline, f64)>,
}

impl Timing {
    pub(super) fn steady(rate_hz: f64) -> Self {
        Self { rate_hz, timeline: None }
    }
}

pub(super) fn stamp(cell: Cell) -> Option<f64> {
    text::number(cell.text()).or_else(|| cell.time_of_day_s())
}

/// Every row must have one. A time of day, perhaps after a date, counts as seconds.
pub(super) fn stamps(table: &Table, column: Column) -> Result<Vec<f64>> {
    if let Some(stamps) = samples::values(table, column).ok().filter(|all| all.iter().all(|stamp| stamp.is_finite())) {
        return Ok(stamps);
    }
    let read = |cell: Cell| {
        stamp(cell).ok_or_else(|| cell.refuse("is not a time", "correct that row, or give the sample rate with --rate"))
    };
    table.rows().map(|row| read(row.cell(column))).collect()
}

/// From the column called `name`.
pub(super) fn timing(
    name: &str,
    mut stamps: Vec<f64>,
    given_hz: Option<f64>,
    notices: &mut Vec<String>,
) -> Result<Timing> {
    const UNITS: [(f64, &str); 4] =
        [(1.0, "seconds"), (1e-3, "milliseconds"), (1e-6, "microseconds"), (1e-9, "nanoseconds")];
    let Some(step) = usual_step(&stamps) else {
        return given_hz.map(Timing::steady).ok_or_else(|| no_rate(&format!("the column {name} does not rise")));
    };
    let rate_in = |unit_s: f64| 1.0 / (step * unit_s);
    let says = |words: &[&str]| fold(name).split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word));
    let named = [says(&["s", "sec", "seconds"]), says(&["ms", "msec", "milliseconds"])].iter().position(|&it| it);
    // Steps of one may count samples, and a guess that leaves under a second of EEG has met a log.
    let is_plausible = |&(unit_s, _): &(f64, &str)| {
        let is_counter = step == 1.0 && stamps[0] < 1e11;
        rate_in(unit_s) >= SLOWEST_EEG_HZ && (unit_s == 1.0 || !is_counter && stamps.len() as f64 >= rate_in(unit_s))
    };
    let unit = match (given_hz, named) {
        (Some(given_hz), _) => UNITS.into_iter().find(|&(unit_s, _)| (rate_in(unit_s) / given_hz - 1.0).abs() < 0.1),
        (None, Some(named)) => Some(UNITS[named]).filter(|&(unit_s, _)| rate_in(unit_s) >= SLOWEST_EEG_HZ),
        (None, None) => UNITS.into_iter().find(is_plausible),
    };
    let (unit_s, unit_name) = match (unit, given_hz) {
        (Some(unit), _) => unit,
        (None, None) => return Err(no_recording(&format!("the steps of {step:.3} in {name} give no rate of an EEG"))),
        (None, Some(given_hz)) => {
            notices.push(format!("The column {name} does not fit a rate of {given_hz} Hz and was passed over."));
            return Ok(Timing::steady(given_hz));
        }
    };
    stamps.iter_mut().for_each(|stamp| *stamp *= unit_s);
    let timeline = Timeline::fit(&stamps, step * unit_s, &[])?;
    let rate_hz = given_hz.unwrap_or_else(|| nominal_hz(timeline.rate_hz()));
    if given_hz.is_none() && named.is_none() && unit_s != 1.0 {
        notices.push(format!("The column {name} was taken as {unit_name}, which gives {rate_hz} Hz."));
    }
    timeline.tell_of_gaps(notices);
    Ok(Timing { rate_hz, timeline: Some((timeline, unit_s)) })
}

fn nominal_hz(measured_hz: f64) -> f64 {
    let is_within = |rate_hz: f64, share: f64| (measured_hz / rate_hz - 1.0).abs() < share;
    let whole = Some(measured_hz.round()).filter(|&whole| is_within(whole, 2e-4));
    let usual = USUAL_RATES_HZ.iter().copied().find(|&usual| is_within(usual, 5e-3));
    usual.or(whole).unwrap_or((measured_hz * 1e3).round() / 1e3)
}
