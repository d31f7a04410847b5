//! A whole table in memory, before its columns have roles.

use std::path::{Path, PathBuf};

use super::Columns;
use crate::error::{Error, Result};
use crate::table::{self, Column, Names, Table, key};
use crate::words::listed_in_quotes;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sheet {
    pub(crate) path: PathBuf,
    pub(crate) columns: Vec<SheetColumn>,
    /// What the reader assumed.
    pub(crate) notices: Vec<String>,
    places: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnKind {
    Numbers,
    /// Mostly numbers, but some cell is not one or could be read in two ways.
    Mixed,
    Text,
    Empty,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SheetColumn {
    /// As the file has it, which may be empty or another column's too.
    pub(crate) heading: String,
    /// The heading, made unique: what options and messages call the column.
    pub(crate) name: String,
    pub(crate) kind: ColumnKind,
    /// One for each row.
    pub(crate) cells: Vec<String>,
    is_missing: Vec<bool>,
    missing_count: usize,
    numbers: Result<Vec<Option<f64>>>,
}

impl Sheet {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        Self::read_with_header(path, &[])
    }

    /// Knowing the outcome's name finds the header below any preamble, and the right sheet of a workbook.
    pub(crate) fn read_for(path: &Path, columns: &Columns) -> Result<Self> {
        if key(&columns.outcome).is_empty() {
            return Self::read(path);
        }
        Self::read_with_header(path, &[&[&columns.outcome]]).or_else(|error| {
            // Where the name is simply unknown, the plain reading lists the names that there are.
            Self::read(path).ok().filter(|sheet| sheet.column(&columns.outcome).is_err()).ok_or(error)
        })
    }

    fn read_with_header(path: &Path, wanted: &[Names]) -> Result<Self> {
        let ((columns, places), notices) = table::read(path, wanted, |table| {
            if table.rows().len() == 0 {
                return Err(Error::new("the table has a header but no rows", "add a row for each sample"));
            }
            let mut columns: Vec<_> = table.columns().map(|(column, _)| SheetColumn::of(table, column)).collect();
            name_uniquely(&mut columns);
            columns.retain(|column| !column.heading.is_empty() || column.kind != ColumnKind::Empty);
            Ok((columns, table.rows().map(|row| row.place()).collect()))
        })?;
        Ok(Self { path: path.to_owned(), columns, notices, places })
    }

    pub(crate) fn row_count(&self) -> usize {
        self.places.len()
    }

    /// Where a row, counted from 0, is in the file, such as "line 7".
    pub(crate) fn place(&self, row: usize) -> &str {
        &self.places[row]
    }

    /// The place in `columns` of the column with this name, or else with one that differs only in case or punctuation.
    pub(crate) fn column(&self, name: &str) -> Result<usize> {
        let matching = |fits: &dyn Fn(&SheetColumn) -> bool| -> Vec<usize> {
            (0..self.columns.len()).filter(|&at| fits(&self.columns[at])).collect()
        };
        let mut found = matching(&|column| column.name == name);
        if found.is_empty() && !key(name).is_empty() {
            found = matching(&|column| key(&column.name) == key(name) || key(&column.heading) == key(name));
        }
        let names = |places: &[usize]| listed_in_quotes(places.iter().map(|&at| &*self.columns[at].name));
        let error = match found[..] {
            [at] => return Ok(at),
            [] => {
                // Outcomes and subjects are usually text, or last.
                let mut all = matching(&|_| true);
                all.sort_by_key(|&at| self.columns[at].kind == ColumnKind::Numbers && at + 1 < self.columns.len());
                Error::new(format!("no column is named '{name}'"), format!("choose among {}", names(&all)))
            }
            _ => Error::new(format!("'{name}' could be any of the columns {}", names(&found)), "give one in full"),
        };
        Err(error.in_file(&self.path))
    }
}

fn name_uniquely(columns: &mut [SheetColumn]) {
    let mut uses = std::collections::HashMap::<String, usize>::new();
    columns.iter().for_each(|column| *uses.entry(column.heading.clone()).or_default() += 1);
    for (number, column) in (1..).zip(columns) {
        if column.heading.is_empty() {
            column.name = format!("column {number}");
        } else if uses[&column.heading] > 1 {
            column.name = format!("{} (column {number})", column.heading);
        }
    }
}

impl SheetColumn {
    fn of(table: &Table, column: Column) -> Self {
        let cells = || table.rows().map(|row| row.cell(column));
        let numbers = table.numbers(column, "a number", |_| true);
        let filled = cells().filter(|cell| !cell.is_missing()).count();
        let kind = match &numbers {
            _ if filled == 0 => ColumnKind::Empty,
            Ok(_) => ColumnKind::Numbers,
            Err(_) if 2 * cells().filter(|cell| cell.is_number()).count() >= filled => ColumnKind::Mixed,
            Err(_) => ColumnKind::Text,
        };
        let heading = table.name(column).to_owned();
        Self {
            name: heading.clone(),
            heading,
            kind,
            cells: cells().map(|cell| cell.text().to_owned()).collect(),
            is_missing: cells().map(|cell| cell.is_missing()).collect(),
            missing_count: table.rows().len() - filled,
            numbers,
        }
    }

    /// Cells that are empty or hold a word such as NA.
    pub(crate) fn missing_count(&self) -> usize {
        self.missing_count
    }

    pub(super) fn is_full(&self) -> bool {
        self.missing_count == 0
    }

    /// Gives an empty cell a value: a class, or a number with a decimal point.
    pub(super) fn fill(&mut self, row: usize, value: &str) {
        value.clone_into(&mut self.cells[row]);
        self.missing_count -= usize::from(std::mem::take(&mut self.is_missing[row]));
        match (&mut self.numbers, value.parse::<f64>().ok().filter(|number| number.is_finite())) {
            (Ok(numbers), Some(number)) => (numbers[row], self.kind) = (Some(number), ColumnKind::Numbers),
            (Ok(_), None) => {
                let cause = format!("the typed value '{value:.40}' of '{}' is not a number", self.name);
                (self.numbers, self.kind) = (Err(Error::new(cause, "choose another column")), ColumnKind::Text);
            }
            (Err(_), _) => {}
        }
    }

    pub(crate) fn is_missing(&self, row: usize) -> bool {
        self.is_missing[row]
    }

    /// One for each row, or an error that names the first cell that is not a number.
    pub(crate) fn numbers(&self) -> Result<&[Option<f64>]> {
        self.numbers.as_deref().map_err(Clone::clone)
    }
}
