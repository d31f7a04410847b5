//! A table with a row for each sample and a column for each channel, as muse-lsl, OpenBCI and scripts write it.

use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;

use super::binary::DataFile;
use super::identify::KNOWN_FORMATS;
use super::timeline::{Timeline, usual_step};
use super::{Format, ReadOptions, finish, text};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, Unit};
use crate::progress::Progress;
use crate::session::limits;
use crate::table::{self, Cell, Column, Table, fold};
use crate::words::{decoded, listed};

const MARKERS: &[&str] = &[
    "marker",
    "markers",
    "markerchannel",
    "markervalue",
    "markervalueint",
    "trigger",
    "triggers",
    "trig",
    "event",
    "events",
    "eventid",
    "eventcode",
    "code",
    "stim",
    "stimulus",
    "sti",
    "status",
    "annotation",
    "annotations",
];
const TIMES: &[&str] = &["t", "s", "ms", "sec", "seconds", "lsltimestamp", "lsltime", "unixtime", "unixtimestamp"];
const BOOKKEEPING: &[&str] = &[
    "",
    "unnamed",
    "index",
    "sample",
    "samples",
    "sampleindex",
    "samplenumber",
    "epoch",
    "eventdate",
    "eventduration",
];
/// What amplifiers offer. Their clocks miss it by a fraction of a per cent.
const USUAL_RATES_HZ: &[f64] = &[
    100.0, 125.0, 128.0, 160.0, 200.0, 220.0, 240.0, 250.0, 256.0, 300.0, 500.0, 512.0, 600.0, 1000.0, 1024.0, 1200.0,
    2000.0, 2048.0, 2400.0, 2500.0, 4000.0, 4096.0, 4800.0, 5000.0,
];
/// Rows that come more slowly are features or a log.
const SLOWEST_EEG_HZ: f64 = 16.0;
const NO_RECORDING: &str = "this table is no recording";
const MOST_VALUES: usize = 50_000_000;

/// What the table says, compared when its code page is in doubt.
#[derive(PartialEq)]
struct Sheet {
    channels: Vec<RecordedChannel>,
    /// `[channel, sample]`
    samples: Array2<f32>,
    rate_hz: f64,
    break_samples: Vec<usize>,
    events: Vec<Event>,
    notices: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Time,
    Marker,
    Channel,
    Bookkeeping,
    Text,
}

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    options.rate_hz.map(finish::check_rate).transpose()?;
    let declared_hz = declared_rate_hz(&decoded(&DataFile::open(path)?.start(4096)?));
    let rate_hz = options.rate_hz.or(declared_hz);
    progress.begin("Reading the table", 1);
    let (sheet, mut notices) = table::read(path, &[], |table| interpret(table, options, rate_hz, progress))?;
    notices.extend(sheet.notices);
    Ok(Recording {
        path: path.to_owned(),
        format: Format::Csv,
        channels: sheet.channels,
        sample_rate_hz: sheet.rate_hz,
        sample_count: sheet.samples.ncols(),
        continuity: Continuity::Continuous { break_samples: sheet.break_samples },
        events: sheet.events,
        off_rate_channels: Vec::new(),
        trial_rows: Vec::new(),
        notices,
        source: Arc::new(sheet.samples),
    })
}

/// From a remark such as OpenBCI's `%Sample Rate = 250 Hz`.
fn declared_rate_hz(start: &str) -> Option<f64> {
    start.lines().find_map(|line| {
        let (name, value) = line.trim_start_matches('\u{feff}').strip_prefix(['%', '#'])?.split_once(['=', ':'])?;
        let value = value.trim_start().split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        ["samplerate", "samplingrate", "srate", "fs"].contains(&&*key(name)).then(|| text::number(value))?
    })
}

/// A name's letters alone.
fn key(name: &str) -> String {
    fold(name).chars().filter(|c| c.is_alphabetic()).collect()
}

/// Whether a file was refused for holding something else than EEG, such as features or a log.
pub(crate) fn is_plain_table(refusal: &Error) -> bool {
    matches!(refusal, Error::Failed { cause, .. } if cause.starts_with(NO_RECORDING))
}

fn no_recording(reason: &str) -> Error {
    Error::new(
        format!("{NO_RECORDING}: {reason}"),
        format!("give a row for each sample with a column of times (or --rate), or open one of {KNOWN_FORMATS}"),
    )
}

fn role(table: &Table, column: Column, name: &str, options: &ReadOptions) -> Role {
    let key = key(name);
    let has_digits = name.contains(|c: char| c.is_ascii_digit());
    let is_marker = MARKERS.contains(&&*key);
    let is_numeric = || {
        let cells: Vec<Cell> =
            table.rows().map(|row| row.cell(column)).filter(|it| !it.is_missing()).take(50).collect();
        // Far fewer than half, so that a channel with odd cells is refused by line and not left out.
        4 * cells.iter().filter(|cell| cell.is_number()).count() > cells.len()
    };
    match &options.marker_column {
        Some(wanted) if fold(wanted.trim()) == fold(name) => Role::Marker,
        None if is_marker => Role::Marker,
        // T7 and S1 are electrodes.
        _ if key.starts_with("time") || TIMES.contains(&&*key) && !has_digits => Role::Time,
        _ if is_marker || BOOKKEEPING.contains(&&*key) && !(key.is_empty() && has_digits) => Role::Bookkeeping,
        _ if is_numeric() => Role::Channel,
        _ => Role::Text,
    }
}

fn interpret(table: &Table, options: &ReadOptions, rate_hz: Option<f64>, progress: &Progress) -> Result<Sheet> {
    let columns: Vec<_> = table.columns().map(|(it, name)| (it, name, role(table, it, name, options))).collect();
    let having = |role| columns.iter().filter(move |it| it.2 == role).map(|&(column, name, _)| (column, name));
    let names = listed(columns.iter().map(|it| it.1));
    if columns.iter().any(|it| it.1.contains(['.', ',']) && text::number(it.1).is_some()) {
        return Err(Error::new("the table's columns have no names", "add a header row that names the channels"));
    }
    let has_markers = having(Role::Marker).next().is_some();
    if let Some(wanted) = options.marker_column.as_ref().filter(|_| !has_markers) {
        return Err(Error::new(format!("no column is named '{wanted}'"), format!("choose among {names}")));
    }
    let channel_count = having(Role::Channel).count();
    if channel_count == 0 {
        return Err(no_recording(&format!("none of its columns ({names}) holds a signal")));
    }
    finish::check_channel_count(channel_count)?;
    // Rows that stop short cost the file nothing, but would cost memory here.
    limits::check("the table", channel_count * table.rows().len(), "values", MOST_VALUES)?;

    let mut notices = Vec::new();
    let mut sample_count = table.rows().len();
    let lacks_value =
        |row: table::Row| having(Role::Channel).next_back().is_some_and(|it| row.cell(it.0).text().is_empty());
    if table.rows().last().is_some_and(lacks_value) {
        sample_count -= 1;
        notices.push("The table's last row is truncated and was left out.".into());
    }
    let times = having(Role::Time).map(|(column, name)| Ok((name, stamps(table, column, sample_count)?)));
    let (rate_hz, break_samples) = match (first_sound(times), rate_hz) {
        (Some(Ok((name, stamps))), _) => timing(name, stamps, rate_hz, &mut notices)?,
        (Some(Err(fault)), None) if has_markers => return Err(fault),
        (time, Some(rate_hz)) => {
            notices
                .extend(time.map(|_| "The column of times lacks some and was passed over, so gaps go unseen.".into()));
            (rate_hz, Vec::new())
        }
        (None, None) if has_markers => return Err(no_rate("the table has no column of times")),
        (_, None) => return Err(no_recording(&format!("its columns ({names}) give neither times nor markers"))),
    };

    progress.begin("Reading the samples", channel_count);
    let mut samples = Array2::zeros((channel_count, sample_count));
    for ((column, _), mut channel) in having(Role::Channel).zip(samples.outer_iter_mut()) {
        for (slot, value) in channel.iter_mut().zip(values(table, column, sample_count)?) {
            *slot = value as f32;
        }
        progress.step()?;
    }
    let texts: Vec<&str> = having(Role::Text).map(|(_, name)| name).collect();
    if !texts.is_empty() {
        notices.push(format!("Columns without numbers were left out: {}.", listed(&texts)));
    }
    if !has_markers {
        notices.push("No column is named as markers are. Give --marker-column if one holds the event codes.".into());
    }
    let events = having(Role::Marker).flat_map(|(column, _)| events(table, column, sample_count)).collect();
    let channels = having(Role::Channel).map(|(_, name)| channel(name)).collect();
    Ok(Sheet { channels, samples, rate_hz, break_samples, events, notices })
}

/// A unit may follow the name in brackets.
fn channel(heading: &str) -> RecordedChannel {
    let split = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let with_unit = split.and_then(|(name, unit)| Some((name.trim(), Some(Unit::from_text(unit)?))));
    let (name, unit) = with_unit.unwrap_or((heading, None));
    // OpenBCI's word for its EEG inputs.
    let kind = if key(name) == "exgchannel" { ChannelKind::Eeg } else { ChannelKind::from_name(name) };
    RecordedChannel { name: name.to_owned(), kind, position: None, unit }
}

/// The first `count` rows, with NaN where a cell is missing.
fn values(table: &Table, column: Column, count: usize) -> Result<Vec<f64>> {
    let each_by = |parse: fn(&str) -> Option<f64>| -> Option<Vec<f64>> {
        let cells = table.rows().take(count).map(|row| row.cell(column));
        cells.map(|cell| parse(cell.text()).or_else(|| cell.is_missing().then_some(f64::NAN))).collect()
    };
    // As recorders write them, which is far quicker to read than whatever a spreadsheet may have made of them.
    if let Some(values) = each_by(|text| text.parse().ok()) {
        return Ok(values);
    }
    match table.numbers(column, "a number", |_| true) {
        Ok(numbers) => Ok(numbers.into_iter().take(count).map(|number| number.unwrap_or(f64::NAN)).collect()),
        // Recorders do not group thousands, so a comma that nothing explains is a decimal mark.
        Err(fault) => each_by(text::number).ok_or(fault),
    }
}

/// Or else the first fault.
fn first_sound<T>(mut results: impl Iterator<Item = Result<T>>) -> Option<Result<T>> {
    let first = results.next()?;
    Some(first.or_else(|fault| results.flatten().next().ok_or(fault)))
}

/// Every row must have one. A time of day, perhaps after a date, counts as seconds.
fn stamps(table: &Table, column: Column, count: usize) -> Result<Vec<f64>> {
    let of_day = |cell: &str| {
        let clock = cell.trim_end_matches('Z').rsplit([' ', 'T']).next()?;
        let [hours, minutes, seconds] = clock.split(':').map(text::number).collect::<Vec<_>>()[..] else { return None };
        Some(3600.0 * hours? + 60.0 * minutes? + seconds?)
    };
    if let Some(stamps) = values(table, column, count).ok().filter(|all| all.iter().all(|stamp| stamp.is_finite())) {
        return Ok(stamps);
    }
    let stamp = |cell: Cell| {
        let stamp = text::number(cell.text()).or_else(|| of_day(cell.text()));
        stamp.ok_or_else(|| cell.refuse("is not a time", "correct that row, or give the sample rate with --rate"))
    };
    table.rows().take(count).map(|row| stamp(row.cell(column))).collect()
}

fn no_rate(reason: &str) -> Error {
    Error::new(format!("the sample rate is unknown: {reason}"), "give it with --rate")
}

/// The rate and the breaks, from the column called `name`.
fn timing(
    name: &str,
    mut stamps: Vec<f64>,
    given_hz: Option<f64>,
    notices: &mut Vec<String>,
) -> Result<(f64, Vec<usize>)> {
    const UNITS: [(f64, &str); 4] =
        [(1.0, "seconds"), (1e-3, "milliseconds"), (1e-6, "microseconds"), (1e-9, "nanoseconds")];
    let Some(step) = usual_step(&stamps) else {
        return given_hz.map(|it| (it, Vec::new())).ok_or_else(|| no_rate(&format!("the column {name} does not rise")));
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
            return Ok((given_hz, Vec::new()));
        }
    };
    stamps.iter_mut().for_each(|stamp| *stamp *= unit_s);
    let timeline = Timeline::fit(&stamps, step * unit_s)?;
    let rate_hz = given_hz.unwrap_or_else(|| nominal_hz(timeline.rate_hz()));
    if given_hz.is_none() && named.is_none() && unit_s != 1.0 {
        notices.push(format!("The column {name} was taken as {unit_name}, which gives {rate_hz} Hz."));
    }
    timeline.tell_of_gaps(notices);
    Ok((rate_hz, timeline.break_samples))
}

fn nominal_hz(measured_hz: f64) -> f64 {
    let is_within = |rate_hz: f64, share: f64| (measured_hz / rate_hz - 1.0).abs() < share;
    let whole = Some(measured_hz.round()).filter(|&whole| is_within(whole, 2e-4));
    let usual = USUAL_RATES_HZ.iter().copied().find(|&usual| is_within(usual, 5e-3));
    usual.or(whole).unwrap_or((measured_hz * 1e3).round() / 1e3)
}

/// Zero and an empty cell are no code, and a code that is held over several rows is one event.
fn events(table: &Table, column: Column, count: usize) -> Vec<Event> {
    let code = |cell: Cell| match text::number(cell.text()) {
        Some(number) => (number != 0.0).then(|| number.to_string()),
        None => (!cell.is_missing()).then(|| cell.text().to_owned()),
    };
    let (mut events, mut previous) = (Vec::new(), None);
    for (sample, code) in (0..).zip(table.rows().take(count).map(|row| code(row.cell(column)))) {
        if code != previous {
            events.extend(code.clone().map(|code| Event { sample, code }));
            previous = code;
        }
    }
    events
}
