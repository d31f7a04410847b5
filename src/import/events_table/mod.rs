//! A table of events or trials, such as a BIDS events file or the log of PsychoPy or E-Prime.

mod columns;
#[cfg(test)]
mod tests;
mod times;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub(crate) use columns::{EventColumns, NO_COLUMN};
pub(crate) use times::TimeUnit;

use super::Recording;
use crate::error::{Error, Result};
use crate::table::{self, Cell, Column, Table, fold};
use crate::trial::Class;
use columns::Found;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EventsTable {
    /// In the table's order.
    pub(crate) rows: Vec<EventRow>,
    /// If so, every row has one.
    pub(crate) has_onsets: bool,
    /// The names in the header.
    pub(crate) columns: Vec<String>,
    /// The columns and units that were read, whether given or guessed.
    pub(crate) used: EventColumns,
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct EventRow {
    /// Such as "line 7".
    pub(crate) place: String,
    pub(crate) onset_sample: Option<i64>,
    /// `type/value` where a BIDS type has several values.
    pub(crate) code: Option<String>,
    pub(crate) picture: Option<String>,
    pub(crate) class: Option<Class>,
    pub(crate) kind: Option<String>,
    pub(crate) response_time_s: Option<f64>,
    pub(crate) block: Option<i64>,
}

impl EventsTable {
    /// Onsets count from the start of `recording`, whose length and markers help to tell their unit.
    pub(crate) fn read(path: &Path, chosen: &EventColumns, recording: &Recording) -> Result<Self> {
        let (mut events, mut notices) = read_with(path, chosen, |table| Self::interpret(table, chosen, recording))?;
        notices.append(&mut events.notices);
        Ok(Self { notices, ..events })
    }

    /// The names in the header, also of a table that `read` refuses.
    pub(crate) fn header(path: &Path) -> Result<Vec<String>> {
        read_with(path, &EventColumns::default(), |table| Ok(column_names(table))).map(|(names, _)| names)
    }

    fn interpret(table: &Table, chosen: &EventColumns, recording: &Recording) -> Result<Self> {
        let mut notices = Vec::new();
        let found = Found::in_table(table, chosen, &mut notices)?;
        let mut used = found.names(table);
        let text = |cell: Cell| (!cell.is_missing()).then(|| cell.text().to_owned());
        let mut rows = Vec::new();
        for row in table.rows() {
            rows.push(EventRow {
                place: row.place(),
                code: found.code.and_then(|column| text(row.cell(column))),
                picture: found.picture.and_then(|column| text(row.cell(column))),
                class: found.class.map(|column| columns::class(row.cell(column))).transpose()?.flatten(),
                kind: found.kind.and_then(|column| text(row.cell(column))),
                ..EventRow::default()
            });
        }
        unify_kinds(&mut rows, &mut notices);
        if let Some(column) = found.value {
            refine_codes(&mut rows, table.rows().map(|row| text(row.cell(column))).collect());
        }
        if let Some(column) = found.onset {
            let (unit, samples) = times::onset_samples(table, column, chosen.onset_unit, recording, &mut notices)?;
            used.onset_unit = Some(unit);
            rows.iter_mut().zip(samples).for_each(|(row, sample)| row.onset_sample = sample);
        }
        if let Some(column) = found.response_time {
            let (unit, times_s) =
                times::response_times_s(table, column, chosen.response_unit, recording.sample_rate_hz, &mut notices)?;
            used.response_unit = Some(unit);
            rows.iter_mut().zip(times_s).for_each(|(row, time_s)| row.response_time_s = time_s);
        }
        if let Some(column) = found.block {
            rows.iter_mut().zip(blocks(table, column, &mut notices)).for_each(|(row, block)| row.block = block);
        }

        let has_onsets = found.onset.is_some();
        // A stimulus program also writes rows for its instructions and pauses.
        let (rows, passed): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| match has_onsets {
            true => row.onset_sample.is_some(),
            false => row.code.is_some() || row.picture.is_some() || row.class.is_some() || !found.names_trials(),
        });
        if let Some(first) = passed.first() {
            let lacking = if has_onsets { "an onset" } else { "a picture, class or code" };
            notices.push(format!(
                "Rows without {lacking} passed over: {}, the first on {}.",
                passed.len(),
                first.place
            ));
        }
        Ok(Self { rows, has_onsets, columns: column_names(table), used, notices })
    }
}

/// A known name finds the header under any title. Failing that, the header is the first full row.
fn read_with<T: PartialEq>(
    path: &Path,
    chosen: &EventColumns,
    interpret: impl Fn(&Table) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    table::read(path, &[&chosen.telling_names()], &interpret).or_else(|_: Error| table::read(path, &[], &interpret))
}

fn column_names(table: &Table) -> Vec<String> {
    table.columns().map(|(_, name)| name.to_owned()).filter(|name| !name.is_empty()).collect()
}

/// `Face` and `face` are one kind, spelt as it first appears.
fn unify_kinds(rows: &mut [EventRow], notices: &mut Vec<String>) {
    let (mut spellings, mut notice) = (BTreeMap::<String, String>::new(), None);
    for kind in rows.iter_mut().filter_map(|row| row.kind.as_mut()) {
        let first = spellings.entry(fold(kind)).or_insert_with(|| kind.clone());
        if first != kind {
            notice.get_or_insert_with(|| format!("Kinds spelt as '{first:.40}' and '{kind:.40}' count as one."));
            kind.clone_from(first);
        }
    }
    notices.extend(notice);
}

/// As MNE-BIDS does: a value joins its type only where it tells events of that type apart.
fn refine_codes(rows: &mut [EventRow], values: Vec<Option<String>>) {
    let mut by_code = BTreeMap::<Option<String>, BTreeSet<&String>>::new();
    for (row, value) in rows.iter().zip(&values) {
        by_code.entry(row.code.clone()).or_default().extend(value);
    }
    for (row, value) in rows.iter_mut().zip(&values) {
        match (&row.code, value) {
            (Some(code), Some(value)) if by_code[&row.code].len() > 1 => row.code = Some(format!("{code}/{value}")),
            (None, value) => row.code.clone_from(value),
            _ => {}
        }
    }
}

/// Blocks that have names are numbered from 1 as they appear.
fn blocks(table: &Table, column: Column, notices: &mut Vec<String>) -> Vec<Option<i64>> {
    if let Ok(numbers) = table.numbers(column, "a whole number", |number| number.fract() == 0.0) {
        return numbers.into_iter().map(|number| Some(number? as i64)).collect();
    }
    let mut numbers = BTreeMap::new();
    let cells = table.rows().map(|row| row.cell(column));
    let blocks: Vec<_> = cells
        .map(|cell| {
            let next = numbers.len() as i64 + 1;
            (!cell.is_missing()).then(|| *numbers.entry(cell.text()).or_insert(next))
        })
        .collect();
    let mut named: Vec<_> = numbers.into_iter().collect();
    named.sort_by_key(|&(_, number)| number);
    let named: Vec<_> = named.iter().take(8).map(|(name, number)| format!("{number} for '{name:.40}'")).collect();
    notices.push(format!("The blocks were numbered as they appear: {}.", named.join(", ")));
    blocks
}
