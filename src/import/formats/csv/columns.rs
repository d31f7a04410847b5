//! What each column of a recording's table holds.

use super::no_recording;
use crate::error::{Error, Result};
use crate::import::formats::{ReadOptions, finish, text};
use crate::import::{ChannelKind, RecordedChannel, Unit};
use crate::signal::standard_position;
use crate::table::{Cell, Column, Table, fold};
use crate::words::listed;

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
    "elements",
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Time,
    Marker,
    Channel,
    Bookkeeping,
    Text,
}

pub(super) struct Columns(Vec<(Column, String, Role)>);

impl Columns {
    /// `table` is the start of the file.
    pub(super) fn of(table: &Table, options: &ReadOptions) -> Result<Self> {
        check_named(table)?;
        let described = |(column, name): (Column, &str)| (column, name.to_owned(), role(table, column, name, options));
        let columns = Self(table.columns().map(described).collect());
        let names = columns.listed();
        if let Some(wanted) = options.marker_column.as_ref().filter(|_| !columns.has(Role::Marker)) {
            return Err(Error::new(format!("no column is named '{wanted}'"), format!("choose among {names}")));
        }
        if !columns.has(Role::Channel) {
            return Err(no_recording(&format!("none of its columns ({names}) holds a signal")));
        }
        finish::check_channel_count(columns.having(Role::Channel).count())?;
        Ok(columns)
    }

    pub(super) fn having(&self, role: Role) -> impl Iterator<Item = (Column, &str)> {
        self.0.iter().filter(move |it| it.2 == role).map(|(column, name, _)| (*column, &**name))
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.having(role).next().is_some()
    }

    pub(super) fn listed(&self) -> String {
        listed(self.0.iter().map(|it| &it.1))
    }

    /// OpenViBE's column of when each event came.
    pub(super) fn event_dates(&self) -> Option<Column> {
        self.0.iter().find(|it| key(&it.1) == "eventdate").map(|it| it.0)
    }

    /// Emotiv and Mind Monitor mark their electrodes with a prefix, and keep dozens of other measures beside them.
    pub(super) fn channels(&self) -> Vec<RecordedChannel> {
        let mut channels: Vec<_> = self.having(Role::Channel).map(|(_, name)| channel(name)).collect();
        let is_marked = |channel: &RecordedChannel| {
            ["eeg.", "raw_"].iter().any(|prefix| fold(&channel.name).starts_with(prefix))
                && standard_position(&channel.name).is_some()
        };
        if channels.iter().filter(|channel| is_marked(channel)).count() > 1 {
            let others =
                channels.iter_mut().filter(|it| it.kind == ChannelKind::Eeg && standard_position(&it.name).is_none());
            others.for_each(|channel| channel.kind = ChannelKind::Other);
        }
        channels
    }
}

/// Whole numbers that count up are names, as pandas gives them. Any other row of numbers is a sample.
fn check_named(table: &Table) -> Result<()> {
    let names = || table.columns().map(|(_, name)| name).filter(|name| !name.is_empty());
    let numbers: Vec<f64> = names().filter_map(text::number).collect();
    let counts_up =
        numbers.windows(2).all(|pair| pair[1] > pair[0]) && numbers.iter().all(|it| (0.0..=1024.0).contains(it));
    let has_fraction = names().any(|name| name.contains(['.', ',']) && text::number(name).is_some());
    if has_fraction || numbers.len() == names().count() && !counts_up {
        return Err(Error::new("the table's columns have no names", "add a header row that names the channels"));
    }
    Ok(())
}

/// A name's letters alone.
pub(super) fn key(name: &str) -> String {
    fold(name).chars().filter(|c| c.is_alphabetic()).collect()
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
        _ if key.starts_with("time") || key.ends_with("timestamp") || TIMES.contains(&&*key) && !has_digits => {
            Role::Time
        }
        _ if is_marker || BOOKKEEPING.contains(&&*key) && !(key.is_empty() && has_digits) => Role::Bookkeeping,
        _ if is_numeric() => Role::Channel,
        _ => Role::Text,
    }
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
