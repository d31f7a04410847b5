//! Tables as people and spreadsheets save them. `docs/tables.md` lists the forms that are read.
//!
//! Bytes become text (`encoding`), text becomes a grid of cells (`layout`, `grid`), and a [`Table`] gives the
//! cells meaning. A workbook (`workbook`) fills a grid directly.

mod cell;
mod encoding;
mod formula;
mod grid;
mod layout;
mod number;
mod parts;
#[cfg(test)]
mod tests;
mod workbook;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

pub(crate) use cell::{Cell, fold, key};
pub(crate) use formula::{guard_formula, unguard_formula};
pub(crate) use parts::read_in_parts;
#[cfg(test)]
pub(crate) use workbook::fixture::workbook;

use crate::error::{Error, Result};
use grid::Grid;

const MAX_BYTES: u64 = 256 << 20;

/// The names that a column may go by, the usual one first. Letter case, spaces and punctuation do not count.
pub(crate) type Names<'a> = &'a [&'a str];

#[derive(Clone, Debug)]
pub(crate) struct Table {
    grid: Arc<Grid>,
    /// Rows of the grid.
    header: usize,
    body: Vec<usize>,
    notices: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Column(usize);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    index: usize,
}

/// Reads the table at `path` and returns what `interpret` makes of it, with notices of what was assumed.
/// The header is the first row that has a column for each of `wanted`; with none wanted, the first full row.
///
/// A file in a legacy code page does not say which. Western European is tried first; if `interpret` refuses that,
/// another is accepted provided that all which it accepts give the same result.
pub(crate) fn read<T: PartialEq>(
    path: &Path,
    wanted: &[Names],
    interpret: impl Fn(&Table) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    read_bytes(&load(path)?, wanted, interpret).map_err(|error| error.in_file(path))
}

fn load(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::io(path, "read the table", &error);
    let file = File::open(path).map_err(failed)?;
    let mut bytes = Vec::new();
    // A pipe has no length to ask for, so the reading is bounded too.
    let is_too_large = file.metadata().map_err(failed)?.len() > MAX_BYTES
        || file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > MAX_BYTES;
    if is_too_large {
        return Err(Error::new(format!("the table is larger than {} MB", MAX_BYTES >> 20), "split it").in_file(path));
    }
    Ok(bytes)
}

fn read_bytes<T: PartialEq>(
    bytes: &[u8],
    wanted: &[Names],
    interpret: impl Fn(&Table) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    if bytes.starts_with(workbook::SIGNATURE) {
        let table = Table::from_workbook(bytes, wanted)?;
        return Ok((interpret(&table)?, table.notices));
    }
    let read_text = |text: &str| {
        let (grid, header) = layout::arrange(text, wanted)?;
        let table = Table::new(grid, header);
        table.check_widths()?;
        Ok((interpret(&table)?, table.notices))
    };
    if let Some(text) = encoding::decode_unicode(bytes)? {
        return read_text(&text);
    }
    let mut readings = encoding::decode_legacy(bytes).map(|(code_page, text)| {
        let (value, mut notices) = read_text(&text)?;
        notices.push(format!("The table is not in Unicode and was read as {code_page}."));
        Ok((value, notices))
    });
    let refusal = match readings.next() {
        Some(Err(refusal)) => refusal,
        Some(accepted) => return accepted,
        None => encoding::unknown(),
    };
    let mut accepted = readings.flatten();
    let first = accepted.next().ok_or(refusal)?;
    if accepted.all(|other| other.0 == first.0) { Ok(first) } else { Err(encoding::unknown()) }
}

impl Table {
    /// The first sheet that has the wanted columns, or with none wanted the one with the most rows.
    fn from_workbook(bytes: &[u8], wanted: &[Names]) -> Result<Self> {
        let mut sheets = workbook::sheets(bytes)?;
        let sheet_count = sheets.len();
        if wanted.is_empty() {
            sheets.sort_by_key(|(_, grid)| std::cmp::Reverse(grid.row_count()));
        }
        let fitting = sheets.iter().position(|(_, grid)| layout::header_of(grid, wanted).is_ok());
        let (name, grid) = sheets.into_iter().nth(fitting.unwrap_or(0)).ok_or_else(layout::empty)?;
        let header = layout::header_of(&grid, wanted)?;
        let mut table = Self::new(grid, header);
        // Cells cannot slip in a workbook, so these are notes in its margin.
        let note = table.first_beyond_header().map(|(place, cell)| format!("{cell} on {place}"));
        table.notices.extend(note.map(|note| format!("Cells under no heading were passed over, such as {note}.")));
        let is_uncalculated = |&&row: &&usize| table.grid.row(row).any(|cell| cell == workbook::UNCALCULATED);
        if let Some(first) = table.body.iter().find(is_uncalculated).map(|&row| table.place(row)) {
            table.notices.push(format!(
                "Formulas have no saved value, the first on {first}. Open the workbook in a spreadsheet and save it."
            ));
        }
        if sheet_count > 1 {
            table.notices.push(format!("Of the workbook's {sheet_count} sheets, {} was read.", cell::quote(&name)));
        }
        Ok(table)
    }

    fn new(grid: Grid, header: usize) -> Self {
        let mut table = Self { grid: Arc::new(grid), header, body: Vec::new(), notices: Vec::new() };
        if header > 0 {
            table.notices.push(format!("The header is on {}; what is above it was passed over.", table.place(header)));
        }
        let mut remarks = Vec::new();
        for index in header + 1..table.grid.row_count() {
            if layout::is_remark(&table.grid, index, header) {
                remarks.push(index);
            } else {
                table.body.push(index);
            }
        }
        if let Some(&first) = remarks.first() {
            let (count, first) = (remarks.len(), table.place(first));
            table
                .notices
                .push(format!("Comments, rules or repeated headers passed over: {count}, the first on {first}."));
        }
        table
    }

    /// The place and the quoted text of the first cell to the right of the header.
    fn first_beyond_header(&self) -> Option<(String, String)> {
        self.body.iter().find_map(|&index| {
            let extra = self.grid.row(index).skip(self.grid.width(self.header)).find(|cell| !cell.is_empty())?;
            Some((self.place(index), cell::quote(extra)))
        })
    }

    /// In text, a cell beyond the header means that the row's cells may all have slipped.
    fn check_widths(&self) -> Result<()> {
        match self.first_beyond_header() {
            None => Ok(()),
            Some((place, extra)) => Err(Error::new(
                format!("{place} has more cells than the header, such as {extra}"),
                "name every column, and put text that holds the separator in double quotes",
            )),
        }
    }

    fn place(&self, index: usize) -> String {
        self.grid.place(index)
    }

    /// The column with the usual name, or else the one with any of the others. Two that fit equally are refused.
    pub(crate) fn column(&self, names: Names) -> Result<Option<Column>> {
        let named = |names: Names| -> Vec<(usize, &str)> {
            self.grid.row(self.header).enumerate().filter(|(_, name)| layout::is_one_of(name, names)).collect()
        };
        let usual = named(&names[..names.len().min(1)]);
        match (if usual.is_empty() { named(names) } else { usual })[..] {
            [] => Ok(None),
            [(index, _)] => Ok(Some(Column(index))),
            [(_, first), (_, second), ..] => Err(Error::new(
                format!("{} has both {} and {}", self.place(self.header), cell::quote(first), cell::quote(second)),
                format!("keep one column named '{}' and rename the other", names[0]),
            )),
        }
    }

    /// Every column with its name, from left to right.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (Column, &str)> {
        self.grid.row(self.header).enumerate().map(|(index, name)| (Column(index), name))
    }

    pub(crate) fn name(&self, column: Column) -> &str {
        self.grid.cell(self.header, column.0)
    }

    pub(crate) fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.body.iter().map(|&index| Row { table: self, index })
    }

    /// With only the rows that `is_kept` accepts, which is given each in order with its place among them.
    pub(crate) fn keeping(&self, mut is_kept: impl FnMut(usize, Row) -> bool) -> Self {
        let body = self.rows().enumerate().filter(|&(at, row)| is_kept(at, row)).map(|(_, row)| row.index).collect();
        Self { grid: self.grid.clone(), header: self.header, body, notices: Vec::new() }
    }
}

impl<'a> Row<'a> {
    /// Such as "line 7", counted as an editor does.
    pub(crate) fn place(self) -> String {
        self.table.place(self.index)
    }

    /// Of its line or row, from 1.
    pub(crate) fn number(self) -> usize {
        self.table.grid.number(self.index)
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = &'a str> {
        self.table.grid.row(self.index)
    }

    pub(crate) fn cell(self, column: Column) -> Cell<'a> {
        Cell { row: self, column }
    }
}
