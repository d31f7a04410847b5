//! A table of events or trials, such as a BIDS events file or the log of PsychoPy or E-Prime.

mod columns;
mod programs;
#[cfg(test)]
mod tests;
mod times;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub(crate) use columns::{EventColumns, NO_COLUMN};
pub(crate) use times::TimeUnit;

use super::pictures::picture_name;
use super::{Aliases, Recording};
use crate::error::{Error, Result};
use crate::table::{self, Cell, Column, Row, Table, fold};
use crate::trial::Class;
use columns::Found;
use programs::{OwnClock, Presentation};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EventsTable {
    /// In the table's order.
    pub(crate) rows: Vec<EventRow>,
    /// If so, every row has one.
    pub(crate) has_onsets: bool,
    /// The ways to read times that may follow another clock than the recording's.
    pub(crate) clocks: Vec<OwnClock>,
    /// Why a column of onsets cannot count from the start of the recording. It stands if the markers do not place them.
    pub(crate) unplaced: Option<Error>,
    /// BIDS's values, for the types that they belong to.
    pub(crate) aliases: Aliases,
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
    /// Whether the program itself says that the row is a button press.
    pub(crate) is_press: bool,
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

    fn interpret(whole: &Table, chosen: &EventColumns, recording: &Recording) -> Result<Self> {
        let mut notices = Vec::new();
        columns::check_has_header(whole)?;
        let presentation = Presentation::of(whole);
        let table = &trial_rows(whole, chosen, presentation, &mut notices)?;
        let found = Found::in_table(table, chosen, &mut notices)?;
        let mut used = found.names(table);
        let text = |cell: Cell| (!cell.is_missing()).then(|| cell.text().to_owned());
        let names_files =
            found.picture.is_some_and(|it| table.rows().any(|row| picture_name(row.cell(it).text()).is_some()));
        let picture = |cell: Cell| if names_files { picture_name(cell.text()).map(str::to_owned) } else { text(cell) };
        let mut rows = Vec::new();
        for row in table.rows() {
            let is_press = presentation.is_some_and(|it| it.is_press(row));
            let cell = |column: Option<Column>| column.filter(|_| !is_press).map(|column| row.cell(column));
            rows.push(EventRow {
                place: row.place(),
                code: cell(found.code).and_then(text),
                picture: cell(found.picture).and_then(picture),
                class: cell(found.class).map(|cell| found.class_in(cell)).transpose()?.flatten(),
                kind: cell(found.kind).and_then(text),
                is_press,
                ..EventRow::default()
            });
        }
        unify_kinds(&mut rows, &mut notices);
        let values = found.value.map(|column| table.rows().map(|row| text(row.cell(column))).collect());
        let aliases = values.map(|values| refine_codes(&mut rows, values)).unwrap_or_default();
        let (mut clocks, mut unplaced) = (Vec::new(), None);
        if let Some(column) = found.onset {
            let onsets = times::onsets(table, column, chosen.onset_unit, recording, &mut notices)?;
            clocks = onsets.clocks;
            match onsets.placed {
                Ok((unit, samples)) => {
                    used.onset_unit = Some(unit);
                    rows.iter_mut().zip(samples).for_each(|(row, sample)| row.onset_sample = sample);
                }
                Err(refusal) if clocks.is_empty() || recording.events.is_empty() => return Err(refusal),
                Err(refusal) => unplaced = Some(refusal),
            }
        } else if chosen.onset.is_none() {
            clocks = programs::own_clocks(whole, table);
        }
        if let Some(column) = found.response_time {
            let (unit, mut times_s) =
                times::response_times_s(table, column, chosen.response_unit, recording.sample_rate_hz, &mut notices)?;
            programs::clear_time_outs(table, column, &mut times_s, &mut notices);
            used.response_unit = Some(unit);
            rows.iter_mut().zip(times_s).for_each(|(row, time_s)| row.response_time_s = time_s);
        } else if let Some(presentation) = presentation.filter(|_| chosen.response_time.is_none()) {
            presentation.give_response_times(table, &mut rows);
        }
        if let Some(column) = found.block {
            rows.iter_mut().zip(blocks(table, column, &mut notices)).for_each(|(row, block)| row.block = block);
        }
        let has_onsets = found.onset.is_some() && unplaced.is_none();
        Ok(Self { rows, has_onsets, clocks, unplaced, aliases, columns: column_names(table), used, notices })
    }
}

/// A stimulus program also writes rows for its instructions, pauses and fixation crosses.
fn trial_rows(
    whole: &Table,
    chosen: &EventColumns,
    presentation: Option<Presentation>,
    notices: &mut Vec<String>,
) -> Result<Table> {
    let table = presentation.map_or_else(|| whole.clone(), |it| it.events(whole));
    let found = Found::in_table(&table, chosen, &mut Vec::new())?;
    let has = |row: Row, column: Option<Column>| column.is_some_and(|column| !row.cell(column).is_missing());
    let names_a_file = |row: Row| found.picture.is_some_and(|column| picture_name(row.cell(column).text()).is_some());
    let names_files = table.rows().any(names_a_file);
    let is_logged = programs::is_a_programs_log(&table);
    let (mut passed, mut previous) = (Vec::new(), None);
    let kept = table.keeping(|_, row| {
        let has_class = found.class.is_some_and(|column| found.class_in(row.cell(column)) != Ok(None));
        let shows_something_else = names_files && !names_a_file(row) && !has_class;
        let is_kept = if found.onset.is_some() {
            has(row, found.onset) && !(shows_something_else && has(row, found.picture) && found.code.is_none())
        } else if is_logged && previous.replace(row.cells().collect::<Vec<_>>().join("\t")) == previous {
            false
        } else if is_logged && names_files {
            !shows_something_else || presentation.is_some_and(|it| it.is_press(row))
        } else {
            [found.code, found.picture, found.class].iter().any(|&column| has(row, column)) || !found.names_trials()
        };
        passed.extend((!is_kept).then(|| row.place()));
        is_kept
    });
    if let Some(first) = passed.first() {
        let lacking = match (found.onset, names_files) {
            (Some(_), _) => "an onset of a picture",
            (None, true) if is_logged => "a picture of their own",
            (None, _) => "a picture, class or code",
        };
        notices.push(format!("Rows without {lacking} passed over: {}, the first on {first}.", passed.len()));
    }
    Ok(kept)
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

/// As MNE-BIDS does: a value joins its type only where it tells events of that type apart. Any other is an alias.
fn refine_codes(rows: &mut [EventRow], values: Vec<Option<String>>) -> Aliases {
    let mut aliases = Aliases::new();
    let mut by_code = BTreeMap::<Option<String>, BTreeSet<&String>>::new();
    for (row, value) in rows.iter().zip(&values) {
        by_code.entry(row.code.clone()).or_default().extend(value);
    }
    for (row, value) in rows.iter_mut().zip(&values) {
        match (&row.code, value) {
            (Some(code), Some(value)) if by_code[&row.code].len() > 1 => row.code = Some(format!("{code}/{value}")),
            (None, value) => row.code.clone_from(value),
            (Some(code), Some(value)) => drop(aliases.insert((value.clone(), code.clone()))),
            (Some(_), None) => {}
        }
    }
    aliases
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
