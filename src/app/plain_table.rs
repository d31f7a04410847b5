//! Tells a table of features from a recording, and which study it suits.

use std::path::Path;

use super::screens::tables::Kind;
use crate::import::{self, Content, Format, ReadOptions};
use crate::progress::Progress;
use crate::study::tables::Sheet;

/// A larger file is taken for a recording, which then need not be read twice.
const MOST_BYTES: u64 = 32 << 20;

/// `None` for anything but a table that holds no recording. This reads the file.
pub(super) fn study_for(path: &Path, progress: &Progress) -> Option<Kind> {
    let is_table = match import::identify(path) {
        Ok(Content::Recording(Format::Csv)) => {
            path.metadata().is_ok_and(|file| file.len() <= MOST_BYTES)
                && import::open(path, &ReadOptions::default(), progress)
                    .is_err_and(|error| import::is_plain_table(&error))
        }
        Ok(_) => false,
        Err(_) => path.is_file() && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")),
    };
    // The study's own tab says why a table cannot be read.
    is_table.then(|| Sheet::read(path).map_or(Kind::Transfer, |sheet| Kind::suited_to(&sheet)))
}
