//! Columns whose cells name things: classes and subjects.

use std::collections::HashMap;

use super::SheetColumn;
use crate::error::{Error, Result};
use crate::table::{fold, unguard_formula};
use crate::words::listed_in_quotes;

/// A column with more different values than this may be a measure.
const MANY_CLASSES: usize = 20;

/// The different values of a column, and which of them each row holds.
pub(super) struct Levels {
    pub(super) names: Vec<String>,
    pub(super) of_row: Vec<Option<usize>>,
}

/// "Low" and "low" are one class, as are 1 and 1.0.
fn class_key(text: &str) -> String {
    let text = fold(unguard_formula(text.trim()));
    let number = text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    number.map_or(text, |number| (number + 0.0).to_string())
}

impl Levels {
    /// In order of first appearance. Cells with the same `key` are one level, with a notice if they are spelt apart.
    fn of(column: &SheetColumn, key: impl Fn(usize) -> Option<String>, notices: &mut Vec<String>) -> Self {
        let (mut names, mut known, mut respelt) = (Vec::<String>::new(), HashMap::new(), None);
        let mut level = |row: usize| {
            let text = unguard_formula(&column.cells[row]);
            let level = *known.entry(key(row)?).or_insert_with(|| {
                names.push(text.to_owned());
                names.len() - 1
            });
            if names[level] != text && respelt.is_none() {
                respelt = Some(listed_in_quotes([&*names[level], text]));
            }
            Some(level)
        };
        let of_row = (0..column.cells.len()).map(&mut level).collect();
        notices.extend(respelt.map(|pair| format!("In '{}', spellings such as {pair} count as one.", column.name)));
        Self { names, of_row }
    }

    /// Only an empty cell names nobody, since NA may be someone's initials; and 1.1 is not 1.10.
    pub(super) fn subjects(column: &SheetColumn, notices: &mut Vec<String>) -> Self {
        Self::of(column, |row| Some(fold(&column.cells[row])).filter(|name| !name.is_empty()), notices)
    }

    /// In numerical or else alphabetical order, whatever the order of the rows.
    pub(super) fn classes(column: &SheetColumn, notices: &mut Vec<String>) -> Result<Self> {
        // Among words, "none" is a level of workload or stress.
        let is_class = |row: usize| {
            !column.is_missing(row) || (column.numbers().is_err() && column.cells[row].eq_ignore_ascii_case("none"))
        };
        let Self { names, of_row } =
            Self::of(column, |row| is_class(row).then(|| class_key(&column.cells[row])), notices);
        if let Some(row) = (0..of_row.len()).find(|&row| of_row[row].is_none() && !column.cells[row].is_empty()) {
            notices.push(format!("In '{}', cells such as '{}' count as empty.", column.name, column.cells[row]));
        }
        let is_fractional = column.numbers().is_ok_and(|all| all.iter().flatten().any(|number| number.fract() != 0.0));
        if names.len() > MANY_CLASSES && (is_fractional || 3 * names.len() > of_row.iter().flatten().count()) {
            return Err(Error::new(
                format!("'{}' has {} different values, too many to be classes", column.name, names.len()),
                "choose the column of classes, or study a continuous measure by regression",
            ));
        }
        let keys: Vec<String> = names.iter().map(|name| class_key(name)).collect();
        let number = |at: usize| keys[at].parse().unwrap_or(f64::INFINITY);
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by(|&a, &b| number(a).total_cmp(&number(b)).then_with(|| keys[a].cmp(&keys[b])));
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &level)| rank[level] = place);
        Ok(Self {
            names: order.iter().map(|&level| names[level].clone()).collect(),
            of_row: of_row.into_iter().map(|level| Some(rank[level?])).collect(),
        })
    }
}
