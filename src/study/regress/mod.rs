//! Which rows of a table to label for a continuous measure: enhanced batch-mode active learning (Wu et al. 2016).
//!
//! [`conduct`] compares the methods where every value is known; [`suggest`] applies one where few are.

mod conduct;
mod picking;
mod protocol;
mod results;
mod suggest;
#[cfg(test)]
pub(crate) mod tests;
mod words;

pub(crate) use conduct::conduct;
pub(crate) use protocol::{Method, Picking, Protocol};
pub(crate) use results::{Measure, SIGNIFICANCE, Study, SubjectRuns, Who};
pub(crate) use suggest::{ORDER_COLUMN, Suggestion, prediction_column, suggest};
pub(crate) use words::{CAVEAT, decimals_for};

use super::tables::{Columns, Dataset, Sheet};
use crate::error::{Error, Result};

/// Squares of values up to this, summed over any table, stay finite.
pub(crate) const LARGEST_VALUE: f64 = 1e100;

/// As [`Dataset::of_numbers`], but the columns that an earlier suggestion added are no features.
pub(crate) fn dataset(sheet: &Sheet, columns: &Columns) -> Result<Dataset<f64>> {
    let target = &sheet.columns[sheet.column(&columns.outcome)?];
    let added = [prediction_column(&target.name), ORDER_COLUMN.to_owned()];
    let added = added.into_iter().filter(|name| sheet.columns.iter().any(|column| column.name == *name));
    let added: Vec<_> = added.filter(|name| !columns.ignored.contains(name) && !columns.kept.contains(name)).collect();
    let ignored = [&columns.ignored[..], &added].concat();
    let mut dataset = Dataset::of_numbers(sheet, &Columns { ignored, ..columns.clone() })?;
    if !added.is_empty() {
        dataset.notices.push(format!("Left out of the features as earlier suggestions: '{}'.", added.join("' and '")));
    }
    match target.numbers()?.iter().position(|value| value.is_some_and(|value| value.abs() > LARGEST_VALUE)) {
        Some(row) => {
            let cause = format!("{}: '{}' is beyond ±{LARGEST_VALUE:e}", sheet.place(row), target.name);
            Err(Error::new(cause, "empty the cell if it stands for a missing value, or use a larger unit")
                .in_file(&sheet.path))
        }
        None => Ok(dataset),
    }
}
