//! A table of features as CSV.

use std::path::Path;

use super::csv::to_csv;
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::study::features::FeatureTable;

/// Lets a command refuse before it does long work. The ending also keeps a session from being replaced.
pub(crate) fn check_features_name(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("csv")) {
        return Ok(());
    }
    Err(Error::new("a table of features is written as CSV", "end its name in .csv").in_file(path))
}

pub(crate) fn export_features(table: &FeatureTable, path: &Path, overwrite: Overwrite) -> Result<()> {
    check_features_name(path)?;
    let header: Vec<&str> = table.columns.iter().map(String::as_str).collect();
    files::write(path, overwrite, to_csv(&header, table.rows.iter().cloned()).as_bytes())
}
