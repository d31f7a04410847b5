//! A copy of the user's table with columns added, such as predictions.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::csv::{cell, quoted};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::study::tables::{Sheet, SheetColumn};
use crate::table::{guard_formula, unguard_formula};

#[derive(Clone, Debug)]
pub(crate) struct Annotated<'a> {
    pub(crate) sheet: &'a Sheet,
    /// Each goes at the end, or takes the place of the sheet's column of that name.
    pub(crate) added: Vec<AddedColumn>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AddedColumn {
    pub(crate) name: String,
    /// One for each row of the sheet. Null is an empty cell.
    pub(crate) cells: Vec<Value>,
}

impl AddedColumn {
    /// Empty but for `cells`, each of which is a row of `sheet` and its value.
    pub(crate) fn new(name: impl Into<String>, sheet: &Sheet, cells: impl IntoIterator<Item = (usize, Value)>) -> Self {
        let mut column = Self { name: name.into(), cells: vec![Value::Null; sheet.row_count()] };
        cells.into_iter().for_each(|(row, value)| column.cells[row] = value);
        column
    }
}

impl Annotated<'_> {
    /// `NAME-predictions.csv` beside `table`, with a number if that is taken and may not be replaced.
    pub(crate) fn default_path(table: &Path, overwrite: Overwrite) -> PathBuf {
        let stem = table.file_stem().unwrap_or_default().to_string_lossy();
        let stem =
            stem.rsplit_once("-predictions").filter(|(_, rest)| is_numbering(rest)).map_or(&*stem, |parts| parts.0);
        let numberings = std::iter::once(String::new()).chain((2..).map(|number: u64| format!("-{number}")));
        let mut paths = numberings.map(|numbering| table.with_file_name(format!("{stem}-predictions{numbering}.csv")));
        paths.find(|path| overwrite.check(path).and_then(|()| spare_table(table, path)).is_ok()).unwrap_or_default()
    }

    /// Lets a command refuse `path` before it does any work.
    pub(crate) fn check_path(table: &Path, path: &Path, overwrite: Overwrite) -> Result<()> {
        spare_table(table, path)?;
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv")) {
            return Err(Error::new("predictions are written as CSV", "end the name in .csv").in_file(path));
        }
        overwrite.check(path)
    }

    /// As UTF-8 with commas and decimal points, whatever form the table had.
    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite) -> Result<()> {
        Self::check_path(&self.sheet.path, path, overwrite)?;
        files::write(path, overwrite, self.to_csv().as_bytes())
    }

    fn to_csv(&self) -> String {
        let own = &self.sheet.columns;
        let replacements: Vec<_> = own.iter().map(|own| self.added.iter().find(|it| it.name == own.name)).collect();
        let new: Vec<_> = self.added.iter().filter(|added| own.iter().all(|own| own.name != added.name)).collect();
        let headings = own.iter().map(|own| &own.heading).chain(new.iter().map(|added| &added.name));
        let mut csv = headings.map(|heading| text(heading)).collect::<Vec<_>>().join(",") + "\n";
        for row in 0..self.sheet.row_count() {
            let kept = own.iter().zip(&replacements).map(|(own, replacement)| match replacement {
                Some(added) => cell(&added.cells[row]),
                None => own_cell(own, row),
            });
            csv += &kept.chain(new.iter().map(|added| cell(&added.cells[row]))).collect::<Vec<_>>().join(",");
            csv.push('\n');
        }
        csv
    }
}

fn is_numbering(text: &str) -> bool {
    text.is_empty() || text.strip_prefix('-').is_some_and(|number| number.parse::<u64>().is_ok())
}

/// Guarded once, however often the table has been written and read.
fn text(words: &str) -> Cow<'_, str> {
    quoted(guard_formula(unguard_formula(words)))
}

/// A number keeps its spelling if that is plain, and its minus sign needs no guard.
fn own_cell(column: &SheetColumn, row: usize) -> Cow<'_, str> {
    let written = &*column.cells[row];
    match (column.numbers().ok().and_then(|numbers| numbers[row]), written.parse::<f64>().ok()) {
        (Some(number), plain) if plain != Some(number) => number.to_string().into(),
        (_, Some(plain)) if plain.is_finite() => written.into(),
        _ if written == "-" => written.into(),
        _ => text(written),
    }
}

/// Refuses a `path` that is `table` by any name.
pub(super) fn spare_table(table: &Path, path: &Path) -> Result<()> {
    if files::is_same_file(table, path) {
        let cause = "it is the table that was read, which is never replaced";
        return Err(Error::new(cause, "choose another name").in_file(path));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use serde_json::json;

    use super::*;
    use crate::study::tables::fixture::sheet;

    fn with_guess(sheet: &Sheet) -> Annotated<'_> {
        Annotated { sheet, added: vec![AddedColumn::new("guess", sheet, [(1, json!(-2.5))])] }
    }

    #[test]
    fn cells_keep_their_meaning_through_any_number_of_copies() {
        let copy = with_guess(&sheet("id;=x;note;y\n007;-0,5;=1+1;-\n008;1.200,25;a, b;-3\n")).to_csv();
        assert_eq!(copy, "id,'=x,note,y,guess\n007,-0.5,'=1+1,-,\n008,1200.25,\"a, b\",-3,-2.5\n");
        assert_eq!(with_guess(&sheet(&copy)).to_csv(), copy);
    }

    #[test]
    fn the_table_is_never_replaced() {
        let dir = tempfile::tempdir().unwrap();
        let table = dir.path().join("mine-predictions.csv");
        fs::write(&table, "x,y\n1,2\n3,4\n").unwrap();
        fs::create_dir(dir.path().join("sub")).unwrap();
        let sheet = Sheet::read(&table).unwrap();
        for path in [table.clone(), dir.path().join("sub/../mine-predictions.csv")] {
            let refusal = with_guess(&sheet).write(&path, Overwrite::Allow).unwrap_err();
            assert!(refusal.to_string().contains("never replaced"));
        }
        let second = Annotated::default_path(&table, Overwrite::Allow);
        assert_eq!(second, dir.path().join("mine-predictions-2.csv"));
        with_guess(&sheet).write(&second, Overwrite::Refuse).unwrap();
        assert_eq!(Annotated::default_path(&table, Overwrite::Refuse), dir.path().join("mine-predictions-3.csv"));
        assert_eq!(fs::read(table).unwrap(), b"x,y\n1,2\n3,4\n");
    }
}
