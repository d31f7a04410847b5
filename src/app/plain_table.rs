//! Tells a table of features from a recording, and which study it suits.

use std::collections::HashSet;
use std::path::Path;

use crate::error::FailureKind;
use crate::import::{self, Content, Format, ReadOptions};
use crate::progress::Progress;
use crate::study::tables::{ColumnKind, Sheet, SheetColumn};

/// A larger file is taken for a recording, which then need not be read twice.
const MOST_BYTES: u64 = 32 << 20;

/// The study that a table is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Transfer,
    Regression,
}

pub(super) const CLASS_NAMES: &[&str] = &["label", "class", "kind", "condition"];
pub(super) const MEASURE_NAMES: &[&str] = &["drowsiness", "target", "label", "y", "bis", "score"];
/// An outcome with more different values than this is a measure.
const MOST_CLASSES: usize = 12;

pub(super) fn named<'a>(sheet: &'a Sheet, names: &[&str]) -> Option<&'a SheetColumn> {
    names.iter().find_map(|name| sheet.column(name).ok()).map(|at| &sheet.columns[at])
}

impl Kind {
    /// By how many values the likely outcome has, and by its name while most rows have none.
    fn suited_to(sheet: &Sheet) -> Self {
        let (class, measure) = (named(sheet, CLASS_NAMES), named(sheet, MEASURE_NAMES));
        let Some(outcome) = class.or(measure).or(sheet.columns.last()) else { return Self::Transfer };
        let is_unfinished = 2 * outcome.missing_count() > sheet.row_count();
        let is_measure = outcome.cells.iter().collect::<HashSet<_>>().len() > MOST_CLASSES
            || (is_unfinished && class.is_none() && outcome.kind != ColumnKind::Text);
        if is_measure { Self::Regression } else { Self::Transfer }
    }
}

/// `None` for anything but a table that holds no recording. This reads the file.
pub(super) fn study_for(path: &Path, progress: &Progress) -> Option<Kind> {
    let is_table = match import::identify(path) {
        Ok(Content::Recording(Format::Csv)) => {
            path.metadata().is_ok_and(|file| file.len() <= MOST_BYTES)
                && import::open(path, &ReadOptions::default(), progress)
                    .is_err_and(|error| error.is(FailureKind::PlainTable))
        }
        Ok(_) => false,
        Err(_) => path.is_file() && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")),
    };
    // The study's own tab says why a table cannot be read.
    is_table.then(|| Sheet::read(path).map_or(Kind::Transfer, |sheet| Kind::suited_to(&sheet)))
}
