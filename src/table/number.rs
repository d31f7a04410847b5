//! Numbers under either decimal mark. The mark is found from evidence and never from the reader's locale.

use super::{Cell, Column, Table};
use crate::error::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug)]
enum Reading {
    NoNumber,
    /// The same under both marks.
    Plain(f64),
    Only(DecimalMark, f64),
    /// Such as 1,000.
    Either {
        point: f64,
        comma: f64,
    },
}

impl Reading {
    fn of(text: &str, fits: impl Fn(f64) -> bool) -> Self {
        let under = |mark| parse(text, mark).filter(|&number| fits(number));
        match (under(DecimalMark::Point), under(DecimalMark::Comma)) {
            (Some(point), Some(comma)) if point == comma => Self::Plain(point),
            (Some(point), Some(comma)) => Self::Either { point, comma },
            (Some(point), None) => Self::Only(DecimalMark::Point, point),
            (None, Some(comma)) => Self::Only(DecimalMark::Comma, comma),
            (None, None) => Self::NoNumber,
        }
    }

    fn mark(self) -> Option<DecimalMark> {
        if let Self::Only(mark, _) = self { Some(mark) } else { None }
    }
}

impl Cell<'_> {
    /// Under either decimal mark.
    pub(crate) fn is_number(self) -> bool {
        !matches!(Reading::of(self.text(), |_| true), Reading::NoNumber)
    }
}

impl Table {
    /// A finite number for each row, or `None` where the cell is missing. `kind` names the numbers that `fits`
    /// accepts, as in "a whole number".
    ///
    /// A value such as 1,000 follows the other cells of its column, or else of the table; failing that it is refused.
    pub(crate) fn numbers(&self, column: Column, kind: &str, fits: impl Fn(f64) -> bool) -> Result<Vec<Option<f64>>> {
        self.numbers_assuming(None, column, kind, fits)
    }

    /// As [`Self::numbers`], but where nothing in the table settles values such as 2.000, both readings of the column, for
    /// a caller that knows how large they should be. The likelier is first.
    pub(crate) fn readings(&self, column: Column, kind: &str) -> Result<Vec<Vec<Option<f64>>>> {
        let under = |mark| self.numbers_assuming(mark, column, kind, |_| true);
        let doubt = match under(None) {
            Ok(numbers) => return Ok(vec![numbers]),
            Err(doubt) => doubt,
        };
        let (Ok(point), Ok(comma)) = (under(Some(DecimalMark::Point)), under(Some(DecimalMark::Comma))) else {
            return Err(doubt);
        };
        let size = |numbers: &[Option<f64>]| numbers.iter().flatten().map(|number| number.abs()).sum::<f64>();
        // Beside a plain 950, 1.200 is more likely to be 1200.
        let has_hundreds = point.iter().zip(&comma).any(|(a, b)| a == b && a.is_some_and(|number| number >= 100.0));
        Ok(if (size(&point) < size(&comma)) != has_hundreds { vec![point, comma] } else { vec![comma, point] })
    }

    fn numbers_assuming(
        &self,
        assumed: Option<DecimalMark>,
        column: Column,
        kind: &str,
        fits: impl Fn(f64) -> bool,
    ) -> Result<Vec<Option<f64>>> {
        let cells = || self.rows().map(|row| row.cell(column));
        let readings: Vec<Reading> = cells().map(|cell| Reading::of(cell.text(), &fits)).collect();
        let witness = cells().zip(&readings).find_map(|(cell, reading)| Some((reading.mark()?, cell)));
        let is_in_doubt = readings.iter().any(|reading| matches!(reading, Reading::Either { .. }));
        let mark =
            witness.map(|(mark, _)| mark).or_else(|| is_in_doubt.then(|| self.decimal_mark()).flatten()).or(assumed);

        let value = |(cell, reading): (Cell, Reading)| match (reading, witness) {
            _ if cell.is_missing() => Ok(None),
            (Reading::NoNumber, _) => Err(cell.refuse(&format!("is not {kind}"), "correct or remove that row")),
            (Reading::Only(own, _), Some((other, witness))) if own != other => Err(cell.refuse(
                &format!("uses points and commas differently from '{}' on {}", witness.text(), witness.row.place()),
                "write the whole column one way",
            )),
            (Reading::Plain(number) | Reading::Only(_, number), _) => Ok(Some(number)),
            (Reading::Either { point, comma }, _) => match mark {
                Some(DecimalMark::Point) => Ok(Some(point)),
                Some(DecimalMark::Comma) => Ok(Some(comma)),
                None => Err(cell.refuse(&format!("could mean {point} or {comma}"), "write it as one of those")),
            },
        };
        cells().zip(readings).map(value).collect()
    }

    /// The mark on which all the table's telling cells agree.
    fn decimal_mark(&self) -> Option<DecimalMark> {
        let cells = self.body.iter().flat_map(|&index| self.grid.row(index));
        let mut marks = cells.filter_map(|text| Reading::of(text, |_| true).mark());
        let first = marks.next()?;
        marks.all(|mark| mark == first).then_some(first)
    }
}

/// Spreadsheets keep a number as text behind an apostrophe.
pub(super) fn without_text_mark(text: &str) -> &str {
    text.strip_prefix('\'').unwrap_or(text)
}

/// Only the minus sign and the full-width forms: normalising everything would turn 10² into 102.
fn to_ascii(c: char) -> char {
    match c {
        '−' => '-',
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    }
}

fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let text: String = without_text_mark(text).chars().map(to_ascii).collect();
    let (signed, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
    let whole = signed.trim_start_matches(['+', '-']);
    let sign = &signed[..signed.len() - whole.len()];

    let groups: Vec<&str> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let is_thousand = |group: &&str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
        if !(1..=3).contains(&first.len()) || first.starts_with('0') || !rest.iter().all(is_thousand) {
            return None;
        }
    }
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{}{point}{fraction}", groups.concat()).parse().ok().filter(|number: &f64| number.is_finite())
}
