//! One cell, and the words that people put in it.

use unicode_normalization::UnicodeNormalization;

use super::{Column, Row};
use crate::error::{Error, Result};
use crate::trial::Class;

/// As spreadsheets, R, pandas and BIDS write it.
const MISSING: &[&str] = &["", "n/a", "#n/a", "na", "<na>", "nan", "null", "none", "-", "–", "—"];

/// After the English words come those that a spreadsheet in another language saves for true and false.
const YES: &[&str] = &["target", "yes", "true", "t", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"];
const NO: &[&str] =
    &["nontarget", "nottarget", "notatarget", "no", "false", "n", "f", "nt", "falsch", "faux", "falso", "onwaar"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell<'a> {
    pub(super) row: Row<'a>,
    pub(super) column: Column,
}

impl<'a> Cell<'a> {
    /// Without quotes or padding. Empty where the row stops short.
    pub(crate) fn text(self) -> &'a str {
        self.row.table.grid.cell(self.row.index, self.column.0)
    }

    pub(crate) fn is_missing(self) -> bool {
        MISSING.iter().any(|word| self.text().eq_ignore_ascii_case(word))
    }

    /// The seconds since midnight of `10:15:02.5`, which may follow a date.
    pub(crate) fn time_of_day_s(self) -> Option<f64> {
        let clock = self.text().trim_end_matches('Z').rsplit([' ', 'T']).next()?;
        let number = |part: &str| part.replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
        let [hours, minutes, seconds] = clock.split(':').map(number).collect::<Vec<_>>()[..] else { return None };
        Some(3600.0 * hours? + 60.0 * minutes? + seconds?)
    }

    pub(crate) fn class(self) -> Result<Option<Class>> {
        if self.is_missing() {
            return Ok(None);
        }
        let word = fold(self.text()).replace(|c: char| c.is_whitespace() || "-_‐‑–".contains(c), "");
        let number = super::number::without_text_mark(&fold(self.text())).replace(',', ".").parse::<f64>().ok();
        if YES.contains(&&*word) || number == Some(1.0) {
            Ok(Some(Class::Target))
        } else if NO.contains(&&*word) || number == Some(0.0) {
            Ok(Some(Class::NonTarget))
        } else {
            Err(self.refuse("is not a class", "write target or non-target, yes or no, true or false, or 1 or 0"))
        }
    }

    /// An error that names the line, the column and the value. `fault` completes "the value ...".
    pub(crate) fn refuse(self, fault: &str, remedy: impl Into<String>) -> Error {
        let table = self.row.table;
        let column = table.grid.cell(table.header, self.column.0);
        Error::new(format!("{}: {column:.40} {} {fault}", self.row.place(), quote(self.text())), remedy)
    }
}

/// Text as people compare it: in lower case, however its accents, spaces and full-width letters are encoded.
pub(crate) fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_lowercase() } else { text.nfkc().flat_map(char::to_lowercase).collect() }
}

/// A name without its letter case, spaces and punctuation.
pub(crate) fn key(name: &str) -> String {
    fold(name).replace(|c: char| !c.is_alphanumeric(), "")
}

/// Text from a file, short enough for a message.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 120;
    format!("'{text:.LONGEST$}{}'", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}
