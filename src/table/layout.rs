//! Finds a table's separator, its quotes and its header.

use std::collections::BTreeMap;

use super::Names;
use super::cell::quote;
use super::grid::{Dialect, Grid, is_padding};
use crate::error::{Error, Result};

/// Of two that fit equally, the earlier is less likely to be part of a value.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];

/// How far down the header is sought.
const SAMPLE_ROWS: usize = 200;

/// The start of a table under one dialect.
struct Sample {
    dialect: Dialect,
    grid: Grid,
    /// What ended the sample early.
    fault: Option<Error>,
}

/// The cells of `text`, and which row is the header.
pub(super) fn arrange(text: &str, wanted: &[Names]) -> Result<(Grid, usize)> {
    if text.chars().all(|c| is_padding(c) || SEPARATORS.contains(&c)) {
        return Err(empty());
    }
    let start = text.trim_start_matches(is_padding);
    if start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{')) {
        let grid = Grid::from_json(start)?;
        return named_header(&grid, wanted).ok_or_else(|| no_header(&grid, wanted)).map(|header| (grid, header));
    }
    let (separators, text) = match declared_separator(text) {
        Some((separator, rest)) => (vec![separator], rest),
        None => (SEPARATORS.to_vec(), text),
    };
    let sample = |dialect| {
        let mut grid = Grid::default();
        Sample { dialect, fault: grid.split(text, dialect, SAMPLE_ROWS).err(), grid }
    };
    let samples: Vec<Sample> = separators.iter().map(|&separator| sample(Dialect { separator, quote: '"' })).collect();

    let named = samples.iter().find_map(|sample| Some((sample, named_header(&sample.grid, wanted)?)));
    let (best, header) = match named.filter(|_| !wanted.is_empty()) {
        Some(found) => found,
        None => {
            let most_regular = samples.iter().rev().max_by_key(|sample| regularity(sample));
            let best = most_regular.unwrap_or(&samples[0]);
            let header = first_full_row(&best.grid).filter(|_| wanted.is_empty());
            (best, header.ok_or_else(|| best.fault.clone().unwrap_or_else(|| no_header(&best.grid, wanted)))?)
        }
    };
    let has_single_quotes = best.grid.filled(header).all(|name| name.starts_with('\'') && name.ends_with('\''));
    let dialect = Dialect { quote: if has_single_quotes { '\'' } else { '"' }, ..best.dialect };
    let mut grid = Grid::default();
    grid.split(text, dialect, usize::MAX)?;
    header_of(&grid, wanted).map(|header| (grid, header))
}

pub(super) fn header_of(grid: &Grid, wanted: &[Names]) -> Result<usize> {
    let header = if wanted.is_empty() { first_full_row(grid) } else { named_header(grid, wanted) };
    header.ok_or_else(|| no_header(grid, wanted))
}

/// Excel's `sep=;` line. The rest of the text keeps that line's end, so that lines keep their numbers.
fn declared_separator(text: &str) -> Option<(char, &str)> {
    let text = text.trim_start_matches('\u{feff}');
    let (line, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (key, value) = line.trim_start_matches('"').split_once('=')?;
    let separator = value.chars().next().filter(|c| !c.is_alphanumeric() && *c != '"')?;
    key.eq_ignore_ascii_case("sep").then_some((separator, rest))
}

pub(super) fn is_one_of(name: &str, names: Names) -> bool {
    fn key(name: &str) -> impl Iterator<Item = char> {
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    names.iter().any(|other| key(name).eq(key(other)))
}

fn sample_rows(grid: &Grid) -> std::ops::Range<usize> {
    0..grid.row_count().min(SAMPLE_ROWS)
}

fn named_header(grid: &Grid, wanted: &[Names]) -> Option<usize> {
    let is_header = |&row: &usize| wanted.iter().all(|names| grid.row(row).any(|name| is_one_of(name, names)));
    // A comment that lists the columns is the header only if there is no other.
    let is_comment = |&row: &usize| grid.cell(row, 0).starts_with('#');
    sample_rows(grid).filter(is_header).filter(|&row| !continues_a_table(grid, row)).min_by_key(is_comment)
}

/// Whether a row is one of values, though one of them, such as `target`, could be a column's name. The row above it is as
/// full, and it has a number or a file's name, or a cell that another row has in the same place.
fn continues_a_table(grid: &Grid, row: usize) -> bool {
    let is_value = |cell: &str| {
        let ending = cell.rsplit_once('.').map_or("", |(_, ending)| ending).to_lowercase();
        cell.replace(',', ".").parse::<f64>().is_ok() || ["png", "jpg", "jpeg", "bmp"].contains(&&*ending)
    };
    let shares_a_cell = |other: usize| {
        !grid.row(other).eq(grid.row(row)) && grid.row(other).zip(grid.row(row)).any(|(a, b)| a == b && !a.is_empty())
    };
    row > 0
        && grid.filled(row - 1).count() >= grid.filled(row).count().max(2)
        && (grid.filled(row).any(is_value) || (row + 1..sample_rows(grid).end).any(shares_a_cell))
}

/// The first row that is more than half as full as the fullest: a title fills a cell or two.
fn first_full_row(grid: &Grid) -> Option<usize> {
    let fullest = sample_rows(grid).map(|row| grid.filled(row).count()).max()?;
    sample_rows(grid).find(|&row| 2 * grid.filled(row).count() > fullest)
}

/// How many rows have the most usual number of cells, where that is more than one.
fn regularity(sample: &Sample) -> usize {
    let mut rows_by_width = BTreeMap::<usize, usize>::new();
    for width in sample_rows(&sample.grid).map(|row| sample.grid.width(row)).filter(|&width| width > 1) {
        *rows_by_width.entry(width).or_default() += 1;
    }
    let rows = rows_by_width.into_values().max().unwrap_or(0);
    // Titles and text have spaces too, so spaces must do clearly better than a true separator.
    if sample.dialect.separator == ' ' { rows / 2 } else { rows }
}

/// A comment, a rule as in Markdown, or the header again where files were joined.
pub(super) fn is_remark(grid: &Grid, row: usize, header: usize) -> bool {
    let first = grid.cell(row, 0);
    let is_comment = first == "#" || first.starts_with("# ") || (first.starts_with('#') && grid.width(row) == 1);
    let is_rule = grid.filled(row).all(|cell| cell.len() > 2 && cell.chars().all(|c| "-=:+".contains(c)));
    is_comment || is_rule || grid.filled(row).eq(grid.filled(header))
}

pub(super) fn empty() -> Error {
    Error::new("the table is empty", "give a header row and then the rows")
}

fn no_header(grid: &Grid, wanted: &[Names]) -> Error {
    let count_found = |&row: &usize| wanted.iter().filter(|it| grid.row(row).any(|name| is_one_of(name, it))).count();
    let closest = sample_rows(grid).rev().max_by_key(count_found).filter(|row| count_found(row) > 0);
    let Some(row) = closest.or_else(|| first_full_row(grid)) else {
        return empty();
    };
    let lacking = wanted.iter().filter(|names| !grid.row(row).any(|name| is_one_of(name, names)));
    let lacking = lacking.map(|names| names.iter().take(2).map(|name| quote(name)).collect::<Vec<_>>().join(" or "));
    let found = quote(&grid.filled(row).take(30).collect::<Vec<_>>().join(", "));
    Error::new(
        format!(
            "no column is named {} ({} has {found})",
            lacking.collect::<Vec<_>>().join(", and none "),
            grid.place(row)
        ),
        "name the columns in a header row",
    )
}
