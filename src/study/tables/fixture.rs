//! Tables for tests.

use super::{Columns, Sheet};

pub(crate) fn sheet(text: &str) -> Sheet {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table.csv");
    std::fs::write(&path, text).unwrap();
    Sheet::read(&path).unwrap()
}

pub(crate) fn columns(outcome: &str, subject: Option<&str>) -> Columns {
    Columns { outcome: outcome.to_owned(), subject: subject.map(str::to_owned), ..Columns::default() }
}
