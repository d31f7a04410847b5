//! A table with a row for each sample and a column for each channel, as headsets' programs and scripts write it.

mod columns;
mod markers;
mod samples;
mod times;

use std::path::Path;
use std::sync::Arc;

use super::binary::DataFile;
use super::identify::KNOWN_FORMATS;
use super::marks::Marks;
use super::{Format, ReadOptions, finish, text};
use crate::error::FailureKind;
use crate::error::{Error, Result};
use crate::import::{Continuity, Recording};
use crate::progress::Progress;
use crate::session::limits;
use crate::table::{self, Column, Row, Table};
use crate::words::{decoded, listed};
use columns::{Columns, Role, key};
use markers::MarkerColumn;
use samples::Store;
use times::Timing;

/// Compared by what its text says, when the table's code page is in doubt.
struct Reading(Recording);

impl PartialEq for Reading {
    fn eq(&self, other: &Self) -> bool {
        self.0.channels == other.0.channels && self.0.events == other.0.events
    }
}

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    options.rate_hz.map(finish::check_rate).transpose()?;
    let start = decoded(&DataFile::open(path)?.start(1 << 16)?).replace('\0', "");
    check_not_sideways(&start)?;
    let rate_hz = options.rate_hz.or(declared_rate_hz(&start[..start.floor_char_boundary(4096)]));
    let interpret = |first: &Table, rest: &mut dyn Iterator<Item = Result<Table>>| {
        let (mut sheet, mut part) = (Sheet::new(first, options)?, first.clone());
        for next in rest {
            sheet.add(&std::mem::replace(&mut part, next?))?;
        }
        let part = sheet.without_cut_row(&part);
        sheet.add(&part)?;
        sheet.finish(path, options, rate_hz).map(Reading)
    };
    let (Reading(mut recording), notices) = table::read_in_parts(path, progress, interpret)?;
    recording.notices.splice(..0, notices);
    Ok(recording)
}

/// Few lines, each with more numbers than any cap has channels, or with a name and then many more than there are lines.
fn check_not_sideways(start: &str) -> Result<()> {
    let lines: Vec<&str> = start.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).collect();
    let is_series = |line: &&str| {
        let cells: Vec<&str> = line.split([',', ';', '\t', ' ']).filter(|cell| !cell.is_empty()).collect();
        let numbers = cells.iter().filter(|cell| text::number(cell).is_some()).count();
        let is_named =
            cells.first().is_some_and(|name| name.starts_with(char::is_alphabetic) && text::number(name).is_none());
        numbers > 2 * limits::CHANNELS + 2 || is_named && numbers > (8 * lines.len()).max(200)
    };
    if 2 * lines.iter().filter(|line| is_series(line)).count() <= lines.len() {
        return Ok(());
    }
    let cause = "the table seems to have a row for each channel and a column for each sample";
    Err(Error::new(cause, "transpose it, so that each channel is a column with its name on top"))
}

/// From a remark such as OpenBCI's `%Sample Rate = 250 Hz`.
fn declared_rate_hz(start: &str) -> Option<f64> {
    start.lines().find_map(|line| {
        let (name, value) = line.trim_start_matches('\u{feff}').strip_prefix(['%', '#'])?.split_once(['=', ':'])?;
        let value = value.trim_start().split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        ["samplerate", "samplingrate", "srate", "fs"].contains(&&*key(name)).then(|| text::number(value))?
    })
}

fn no_recording(reason: &str) -> Error {
    Error::new(
        format!("this table is no recording: {reason}"),
        format!("give a row for each sample with a column of times (or --rate), or open one of {KNOWN_FORMATS}"),
    )
    .of_kind(FailureKind::PlainTable)
}

fn no_rate(reason: &str) -> Error {
    Error::new(format!("the sample rate is unknown: {reason}"), "give it with --rate")
}

/// What the parts of the table have given so far.
struct Sheet {
    columns: Columns,
    store: Store,
    /// The first column of times that is sound at the start, with its stamps or the first fault among them.
    times: Option<(Column, String, Result<Vec<f64>>)>,
    markers: Vec<MarkerColumn>,
    /// Whether the last sample had no values.
    is_in_gap: bool,
    notices: Vec<String>,
}

impl Sheet {
    fn new(start: &Table, options: &ReadOptions) -> Result<Self> {
        let columns = Columns::of(start, options)?;
        let whole_rows = start.keeping(|at, _| at + 1 < start.rows().len());
        let is_sound = |&(column, _): &(Column, &str)| times::stamps(&whole_rows, column).is_ok();
        let times = columns.having(Role::Time).find(is_sound).or_else(|| columns.having(Role::Time).next());
        Ok(Self {
            store: Store::new(columns.having(Role::Channel).map(|(column, _)| column).collect()),
            times: times.map(|(column, name)| (column, name.to_owned(), Ok(Vec::new()))),
            markers: columns.having(Role::Marker).map(|(column, name)| MarkerColumn::new(column, name)).collect(),
            is_in_gap: false,
            notices: Vec::new(),
            columns,
        })
    }

    /// A row of its own for an event has a code or a remark, and no values.
    fn is_event(&self, row: Row) -> bool {
        let mut texts = self.columns.having(Role::Marker).chain(self.columns.having(Role::Text));
        self.lacks_values(row) && texts.any(|(column, _)| markers::code(row.cell(column)).is_some())
    }

    fn lacks_values(&self, row: Row) -> bool {
        self.columns.having(Role::Channel).all(|(column, _)| row.cell(column).text().is_empty())
    }

    /// The last row was cut off if it lacks the last value that the rows before it have.
    fn without_cut_row(&mut self, part: &Table) -> Table {
        let mut rows: Vec<Row> = part.rows().skip(part.rows().len().saturating_sub(40)).collect();
        let last = rows.pop().filter(|&last| !self.is_event(last));
        rows.retain(|&row| !self.lacks_values(row));
        let is_filled = |row: &Row, column: Column| !row.cell(column).text().is_empty();
        let steady = self.columns.having(Role::Channel).filter(|it| rows.iter().all(|row| is_filled(row, it.0))).last();
        let is_cut = last.zip(steady).is_some_and(|(last, (column, _))| !is_filled(&last, column));
        self.notices.extend(is_cut.then(|| "The table's last row is truncated and was left out.".into()));
        part.keeping(|at, _| !is_cut || at + 1 < part.rows().len())
    }

    fn add(&mut self, part: &Table) -> Result<()> {
        let (mut sample, dates) = (self.store.sample_count as i64, self.columns.event_dates());
        let samples = part.keeping(|_, row| {
            let is_sample = self.is_in_gap || !self.is_event(row);
            self.is_in_gap = is_sample && self.lacks_values(row);
            for marker in &mut self.markers {
                let date = dates.map(|dates| row.cell(dates).text()).filter(|date| !date.is_empty());
                match (markers::code(row.cell(marker.column)), date) {
                    (Some(code), Some(date)) => {
                        marker.add_dated(sample, &code, &date.split(':').map(text::number).collect::<Vec<_>>())
                    }
                    (code, _) if is_sample => marker.follow(sample, code),
                    (Some(code), None) => marker.add_dated(
                        sample,
                        &code,
                        &[self.times.as_ref().and_then(|it| times::stamp(row.cell(it.0)))],
                    ),
                    (None, _) => {}
                }
            }
            sample += i64::from(is_sample);
            is_sample
        });
        limits::check("the table", self.markers.iter().map(MarkerColumn::count).sum(), "events", limits::LIST_VALUES)?;
        if let Some((column, _, gathered)) = &mut self.times
            && let Ok(stamps) = gathered
        {
            match times::stamps(&samples, *column) {
                Ok(more) => stamps.extend(more),
                Err(fault) => *gathered = Err(fault),
            }
        }
        self.store.add(&samples)
    }

    fn finish(self, path: &Path, options: &ReadOptions, rate_hz: Option<f64>) -> Result<Recording> {
        let Self { columns, store, times, markers, mut notices, .. } = self;
        let has_markers = !markers.is_empty();
        let Timing { rate_hz, timeline } = match (times, rate_hz) {
            (Some((_, name, Ok(stamps))), _) => times::timing(&name, stamps, rate_hz, &mut notices)?,
            (Some((.., Err(fault))), None) if has_markers => return Err(fault),
            (times, Some(rate_hz)) => {
                notices.extend(
                    times.map(|_| "The column of times lacks some and was passed over, so gaps go unseen.".into()),
                );
                Timing::steady(rate_hz)
            }
            (None, None) if has_markers => return Err(no_rate("the table has no column of times")),
            (_, None) => {
                return Err(no_recording(&format!(
                    "its columns ({}) give neither times nor markers",
                    columns.listed()
                )));
            }
        };
        if columns.has(Role::Text) {
            notices.push(format!(
                "Columns without numbers were left out: {}.",
                listed(columns.having(Role::Text).map(|it| it.1))
            ));
        }
        if !has_markers {
            notices
                .push("No column is named as markers are. Give --marker-column if one holds the event codes.".into());
        }
        let sample_count = store.sample_count;
        let finished =
            |it: MarkerColumn| (it.name.clone(), it.finish(sample_count, timeline.as_ref(), options, &mut notices));
        let marks = Marks::kept_apart(markers.into_iter().map(finished).collect(), rate_hz, &mut notices);
        let timeline = timeline.map(|(timeline, _)| Arc::new(timeline));
        let break_samples = timeline.iter().flat_map(|timeline| timeline.break_samples.clone()).collect();
        let mut recording = Recording {
            continuity: Continuity::Continuous { break_samples },
            timeline,
            notices,
            ..Recording::new(path, Format::Csv, columns.channels(), rate_hz, sample_count, store.into_source(path))
        };
        marks.add_to(&mut recording);
        Ok(recording)
    }
}
