//! Rows of cells, each row with its place in the file.
//!
//! Delimited text is split here because the `csv` crate lets an unclosed quote swallow the rest of a file without
//! a word, does not see a quote after a space, and loses count of lines at blank ones.

use serde_json::{Map, Value};

use crate::error::{Error, Result};

const MAX_ROWS: usize = 5_000_000;
const MAX_COLUMNS: usize = 16_384;
const MAX_CELLS: usize = 50_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dialect {
    /// A space stands for any run of spaces and tabs.
    pub(super) separator: char,
    pub(super) quote: char,
}

/// Holds no empty row. All cells share one string, so that a table costs little more than its file.
#[derive(Debug, Default)]
pub(super) struct Grid {
    text: String,
    /// Where each cell ends in `text`.
    cell_ends: Vec<usize>,
    rows: Vec<GridRow>,
    /// What the file calls a row, where that is not a line.
    row_word: Option<&'static str>,
    dialect: Option<Dialect>,
}

#[derive(Debug)]
struct GridRow {
    number: usize,
    cells: std::ops::Range<usize>,
}

impl Grid {
    /// Adds the rows of `text` until there are `limit`. On an error the rows before it are kept.
    pub(super) fn split(&mut self, text: &str, dialect: Dialect, limit: usize) -> Result<()> {
        self.split_from(1, text, dialect, limit)
    }

    /// A grid of this one's `header` and then the rows of `text`, which begins on `line` of the same file.
    pub(super) fn continued(&self, header: usize, text: &str, line: usize) -> Result<Self> {
        let mut grid = Self::default();
        self.row(header).for_each(|name| grid.push_cell(name));
        grid.end_row(self.number(header))?;
        grid.split_from(line, text, self.dialect.ok_or_else(super::layout::empty)?, usize::MAX).map(|()| grid)
    }

    fn split_from(&mut self, mut line: usize, text: &str, dialect: Dialect, limit: usize) -> Result<()> {
        let mut rest = text;
        self.dialect = Some(dialect);
        while !rest.is_empty() && self.rows.len() < limit {
            let row_start = rest;
            let mut width = 0;
            loop {
                rest = self.take_cell(rest, dialect).ok_or_else(|| {
                    let line = line + count_line_ends(&row_start[..row_start.len() - rest.len()]);
                    let cell = super::cell::quote(rest.split(['\n', '\r']).next().unwrap_or_default());
                    Error::new(
                        format!("line {line}: the quotation mark that opens {cell} is not closed at the end of a cell"),
                        "close it, and double any quotation mark inside a cell",
                    )
                })?;
                width += 1;
                check_limit(width, MAX_COLUMNS, "columns")?;
                let is_separator = |c: char| c == dialect.separator || (dialect.separator == ' ' && c == '\t');
                let Some(next) = rest.strip_prefix(is_separator) else { break };
                rest = next;
            }
            self.end_row(line)?;
            // Two carriage returns come from writing CRLF through a Windows text stream.
            rest = ["\r\r\n", "\r\n", "\n", "\r"].iter().find_map(|end| rest.strip_prefix(end)).unwrap_or(rest);
            line += count_line_ends(&row_start[..row_start.len() - rest.len()]);
        }
        Ok(())
    }

    /// Adds the cell at the start of `text` and returns what follows it. `None` if its quotes do not match.
    fn take_cell<'a>(&mut self, text: &'a str, Dialect { separator, quote }: Dialect) -> Option<&'a str> {
        let ends_cell = |c: char| c == separator || c == '\n' || c == '\r' || (separator == ' ' && c == '\t');
        let text =
            text.trim_start_matches(|c| is_padding(c) && (!ends_cell(c) || separator == ' ' && " \t".contains(c)));
        // ="007" is how leading zeros are kept from a spreadsheet.
        let Some(inside) = text.strip_prefix(quote).or_else(|| text.strip_prefix("=\"").filter(|_| quote == '"'))
        else {
            let (cell, rest) = text.split_at(text.find(ends_cell).unwrap_or(text.len()));
            self.push_cell(cell);
            return Some(rest);
        };
        let (mut cell, mut rest) = (String::new(), inside);
        loop {
            let (part, after) = rest.split_once(quote)?;
            cell.push_str(part);
            rest = after;
            let Some(after_doubled) = rest.strip_prefix(quote) else { break };
            cell.push(quote);
            rest = after_doubled;
        }
        self.push_cell(&cell);
        let rest = rest.trim_start_matches(|c| is_padding(c) && !ends_cell(c));
        (rest.is_empty() || rest.starts_with(ends_cell)).then_some(rest)
    }

    /// An array of objects: their keys make the first row.
    pub(super) fn from_json(text: &str) -> Result<Self> {
        let entries: Vec<Map<String, Value>> = serde_json::from_str(text)
            .map_err(|error| Error::new(format!("the JSON is not a list of rows ({error})"), "correct it there"))?;
        let names: Map<String, Value> =
            entries.iter().flat_map(Map::keys).map(|key| (key.clone(), Value::Null)).collect();
        check_limit(names.len(), MAX_COLUMNS, "columns")?;
        check_limit(names.len().saturating_mul(entries.len()), MAX_CELLS, "cells")?;
        let mut grid = Self { row_word: Some("entry"), ..Self::default() };
        names.keys().for_each(|name| grid.push_cell(name));
        grid.end_row(1)?;
        for (number, entry) in (1..).zip(&entries) {
            for name in names.keys() {
                match entry.get(name) {
                    None | Some(Value::Null) => grid.push_cell(""),
                    Some(Value::String(text)) => grid.push_cell(text),
                    Some(other) => grid.push_cell(&other.to_string()),
                }
            }
            grid.end_row(number)?;
        }
        Ok(grid)
    }

    /// A sheet's cells in reading order, each with its row and column from 0.
    pub(super) fn from_cells(cells: impl Iterator<Item = Result<((u32, u32), String)>>) -> Result<Self> {
        let mut grid = Self { row_word: Some("row"), ..Self::default() };
        let (mut row, mut width) = (0, 0);
        for cell in cells {
            let ((cell_row, column), text) = cell?;
            if text.is_empty() {
                continue;
            }
            let (cell_row, column) = (cell_row as usize, column as usize);
            if (cell_row, column) < (row, width) {
                return Err(Error::new("the workbook's cells are out of order", "open it and save it again"));
            }
            if cell_row > row {
                grid.end_row(row + 1)?;
                (row, width) = (cell_row, 0);
            }
            check_limit(column + 1, MAX_COLUMNS, "columns")?;
            (width..column).for_each(|_| grid.push_cell(""));
            grid.push_cell(&text);
            check_limit(grid.text.len(), super::MAX_BYTES as usize, "bytes of text")?;
            width = column + 1;
        }
        grid.end_row(row + 1)?;
        Ok(grid)
    }

    fn push_cell(&mut self, text: &str) {
        self.text.push_str(text.trim_matches(is_padding));
        self.cell_ends.push(self.text.len());
    }

    fn end_row(&mut self, number: usize) -> Result<()> {
        let first = self.rows.last().map_or(0, |row| row.cells.end);
        if self.cell_start(first) == self.text.len() {
            self.cell_ends.truncate(first);
        } else {
            self.rows.push(GridRow { number, cells: first..self.cell_ends.len() });
        }
        check_limit(self.rows.len(), MAX_ROWS, "rows")?;
        check_limit(self.cell_ends.len(), MAX_CELLS, "cells")
    }

    fn cell_start(&self, cell: usize) -> usize {
        cell.checked_sub(1).map_or(0, |before| self.cell_ends[before])
    }

    fn cell_text(&self, cell: usize) -> &str {
        &self.text[self.cell_start(cell)..self.cell_ends[cell]]
    }

    pub(super) fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn width(&self, row: usize) -> usize {
        self.rows[row].cells.len()
    }

    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        self.rows[row].cells.clone().map(|cell| self.cell_text(cell))
    }

    /// The cells of a row that hold anything.
    pub(super) fn filled(&self, row: usize) -> impl Iterator<Item = &str> {
        self.row(row).filter(|cell| !cell.is_empty())
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        self.rows[row].cells.clone().nth(column).map_or("", |cell| self.cell_text(cell))
    }

    /// As the file counts it, from 1.
    pub(super) fn number(&self, row: usize) -> usize {
        self.rows[row].number
    }

    pub(super) fn place(&self, row: usize) -> String {
        format!("{} {}", self.row_word.unwrap_or("line"), self.number(row))
    }
}

/// Spaces, and the invisible marks that pasting and joining files leave.
pub(super) fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{1a}' | '\0')
}

/// Counts LF, CRLF and a lone CR.
pub(super) fn count_line_ends(text: &str) -> usize {
    let lone_returns = |line: &str| line.trim_end_matches('\r').matches('\r').count();
    let count =
        |line: &str| line.strip_suffix('\n').map_or_else(|| line.matches('\r').count(), |it| 1 + lone_returns(it));
    text.split_inclusive('\n').map(count).sum()
}

fn check_limit(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit { Err(Error::new(format!("the table has more than {limit} {what}"), "split it")) } else { Ok(()) }
}
