//! Knowing a row again after its table has been sorted, added to, or given other columns or gaps.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Sheet, SheetColumn};

/// Bounds on the search for the columns that an earlier key was made of.
const MOST_GUESSES: usize = 2000;
const MOST_TRIED_ROWS: usize = 8;

/// What a line of the log says of its row.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct RowIdentity {
    /// From 0, when it was typed.
    row: usize,
    /// One hash of the row's cells in the columns without gaps. It is all that release 0.1.0 writes and reads.
    pub(super) row_key: String,
    /// A hash of each of those cells, by its column's name.
    #[serde(default)]
    cells: BTreeMap<String, u32>,
    /// Likewise for the columns with gaps. People fill those in and revise them, so they only break ties.
    #[serde(default)]
    sparse_cells: BTreeMap<String, u32>,
}

impl RowIdentity {
    pub(super) fn of(sheet: &Sheet, outcome: usize, row: usize) -> Self {
        let (full, sparse): (Vec<_>, Vec<_>) = others(sheet, outcome).partition(|column| column.is_full());
        let hashes = |columns: &[&SheetColumn]| {
            columns.iter().filter_map(|column| Some((column.name.clone(), cell_hash(column, row)?))).collect()
        };
        Self { row, row_key: row_key(&full, row), cells: hashes(&full), sparse_cells: hashes(&sparse) }
    }
}

/// The row that each of `identities` now is, if it is still there unchanged.
pub(super) fn find_rows(sheet: &Sheet, outcome: usize, identities: &[&RowIdentity]) -> Vec<Option<usize>> {
    let columns: Vec<_> = others(sheet, outcome).collect();
    let of_column = |column: &SheetColumn| (0..sheet.row_count()).map(|row| cell_hash(column, row)).collect();
    let hashes = columns.iter().map(|column| (&*column.name, of_column(column))).collect();
    let mut rows: Vec<_> = identities.iter().map(|identity| by_cells(identity, &hashes, sheet.row_count())).collect();

    // The key serves where the columns have been renamed, and for the lines that have nothing else.
    let full: Vec<_> = columns.iter().copied().filter(|column| column.is_full()).collect();
    by_key(&full, identities, &mut rows, sheet.row_count());
    let is_lost = |&(identity, row): &(&&RowIdentity, &Option<usize>)| {
        row.is_none() && identity.cells.is_empty() && identity.row < sheet.row_count()
    };
    let lost: Vec<_> = identities.iter().zip(&rows).filter(is_lost).map(|(it, _)| *it).take(MOST_TRIED_ROWS).collect();
    let explains = |keyed: &Vec<&SheetColumn>| lost.iter().any(|it| row_key(keyed, it.row) == it.row_key);
    if !lost.is_empty()
        && let Some(keyed) = earlier_full_columns(&columns).take(MOST_GUESSES).find(explains)
    {
        by_key(&keyed, identities, &mut rows, sheet.row_count());
    }
    rows
}

fn others(sheet: &Sheet, outcome: usize) -> impl Iterator<Item = &SheetColumn> {
    sheet.columns.iter().enumerate().filter(move |&(at, _)| at != outcome).map(|(_, column)| column)
}

/// No cell of the row may have changed. Where some are gone, those left must be half, and single it out.
fn by_cells(identity: &RowIdentity, hashes: &HashMap<&str, Vec<Option<u32>>>, row_count: usize) -> Option<usize> {
    let still_there = |cells: &BTreeMap<String, u32>| -> Vec<_> {
        cells.iter().filter_map(|(name, &hash)| Some((hashes.get(&**name)?, hash))).collect()
    };
    let (cells, sparse) = (still_there(&identity.cells), still_there(&identity.sparse_cells));
    let agreeing = |cells: &[(&Vec<Option<u32>>, u32)], row: usize| {
        cells.iter().filter(|(column, hash)| column[row] == Some(*hash)).count()
    };
    let is_unchanged = |&row: &usize| cells.iter().all(|(column, hash)| column[row].is_none_or(|now| now == *hash));
    let fit = |&row: &usize| (agreeing(&cells, row), agreeing(&sparse, row), row == identity.row);
    let best = (0..row_count).rev().filter(is_unchanged).max_by_key(fit)?;

    let (kept, kept_sparse, _) = fit(&best);
    let is_alike = |row: usize| cells.iter().all(|(column, _)| column[best].is_none() || column[row] == column[best]);
    let is_whole = kept == identity.cells.len();
    let is_singled_out =
        || 2 * kept >= identity.cells.len() && (0..row_count).filter(|&row| is_alike(row)).count() == 1;
    (kept + kept_sparse > 0 && (is_whole || is_singled_out())).then_some(best)
}

/// Fills in the `rows` not yet found, by keys made of `columns`.
fn by_key(columns: &[&SheetColumn], identities: &[&RowIdentity], rows: &mut [Option<usize>], row_count: usize) {
    if rows.iter().all(Option::is_some) {
        return;
    }
    let keys: Vec<_> = (0..row_count).map(|row| row_key(columns, row)).collect();
    let firsts: HashMap<&str, usize> = keys.iter().enumerate().rev().map(|(row, key)| (key.as_str(), row)).collect();
    for (identity, row) in identities.iter().zip(rows) {
        let in_place = (keys.get(identity.row) == Some(&identity.row_key)).then_some(identity.row);
        *row = row.or(in_place).or_else(|| firsts.get(&*identity.row_key).copied());
    }
}

/// Guesses at the columns that had no gaps earlier, the smallest changes first: today's, with one or all of those that
/// now have gaps, and without a run of neighbours that may have been added since.
fn earlier_full_columns<'a>(columns: &[&'a SheetColumn]) -> impl Iterator<Item = Vec<&'a SheetColumn>> {
    let count = columns.len();
    let added = (1..count).flat_map(move |length| (0..=count - length).rev().map(move |first| first..first + length));
    std::iter::once(0..0).chain(added).flat_map(move |added| {
        let one_gappy = (0..count).filter(|&at| !columns[at].is_full()).map(|at| at..at + 1);
        [0..0, 0..count].into_iter().chain(one_gappy).map(move |gappy| {
            let was_full = |at: &usize| !added.contains(at) && (columns[*at].is_full() || gappy.contains(at));
            (0..count).filter(was_full).map(|at| columns[at]).collect()
        })
    })
}

fn number(column: &SheetColumn, row: usize) -> Option<f64> {
    column.numbers().ok().and_then(|numbers| numbers[row])
}

/// Six digits of a number, which a spreadsheet keeps when it saves the table.
fn spelling(number: Option<f64>, text: &str) -> String {
    number.map_or_else(|| format!("{text}\n"), |number| format!("{number:.5e}\n"))
}

fn row_key(columns: &[&SheetColumn], row: usize) -> String {
    let mut hash = Sha256::new();
    columns.iter().for_each(|column| hash.update(spelling(number(column, row), &column.cells[row])));
    format!("{:.16x}", hash.finalize())
}

/// `None` for a gap. A number stays one when a word elsewhere spoils its column.
fn cell_hash(column: &SheetColumn, row: usize) -> Option<u32> {
    let text = Some(&column.cells[row]).filter(|_| !column.is_missing(row))?;
    let hash = Sha256::digest(spelling(number(column, row).or_else(|| text.parse().ok()), text));
    Some(u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]]))
}
