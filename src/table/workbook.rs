//! The sheets of an .xlsx workbook as grids.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::grid::Grid;
use crate::error::{Error, Result};

pub(super) const SIGNATURE: &[u8] = b"PK\x03\x04";

/// Scripts write formulas without working them out. As an empty cell, one would pass for a missing value.
pub(super) const UNCALCULATED: &str = "(formula with no saved value)";

/// The visible sheets that hold anything, with their names. A formula gives the value that was saved with it.
pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, Grid)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let visible = workbook.sheets_metadata().iter();
    let visible = visible.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut sheets = Vec::new();
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let merges = workbook.merge_cells_by_sheet_name(&name).map_err(unreadable)?;
        // Cell by cell, since one stray cell in a far corner would make a dense range enormous.
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        let cells = std::iter::from_fn(|| reader.next_cell_with_formula_metadata().map_err(unreadable).transpose());
        let grid = Grid::from_cells(cells.map(|cell| {
            cell.map(|cell| match cell.value {
                DataRef::Empty if cell.formula.is_some() => (cell.pos, UNCALCULATED.to_owned()),
                value => (cell.pos, text(&value)),
            })
        }))?;
        let grid = filled_down(grid, &merges)?;
        if grid.row_count() > 0 {
            sheets.push((name, grid));
        }
    }
    Ok(sheets)
}

/// A value merged over several rows, such as a subject's name, belongs to each. A title merged across stays one cell.
fn filled_down(grid: Grid, merges: &[Dimensions]) -> Result<Grid> {
    let tall = merges.iter().filter(|merge| merge.end.0 > merge.start.0);
    let last_rows: BTreeMap<(u32, u32), u32> = tall.map(|merge| (merge.start, merge.end.0)).collect();
    if last_rows.is_empty() {
        return Ok(grid);
    }
    // By column: the last row of the merge, and its text.
    let mut open = BTreeMap::<u32, (u32, &str)>::new();
    let rows = (0..grid.row_count()).flat_map(|index| {
        let row = (grid.number(index) - 1) as u32;
        open.retain(|_, (last, _)| *last >= row);
        let mut cells: BTreeMap<u32, &str> = open.iter().map(|(&column, &(_, text))| (column, text)).collect();
        for (column, text) in (0..).zip(grid.row(index)).filter(|(_, text)| !text.is_empty()) {
            open.extend(last_rows.get(&(row, column)).map(|&last| (column, (last, text))));
            cells.insert(column, text);
        }
        cells.into_iter().map(move |(column, text)| Ok(((row, column), text.to_owned())))
    });
    Grid::from_cells(rows)
}

fn text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => unambiguous(*number),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        // Never a number: a spreadsheet makes a date of 1.5 in some languages, and its count of days would pass.
        DataRef::DateTime(time) => date_or_time(time),
        DataRef::Error(error) => error.to_string(),
    }
}

fn date_or_time(time: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, millisecond) = time.to_ymd_hms_milli();
    let fraction = if millisecond > 0 { format!(".{millisecond:03}") } else { String::new() };
    let clock = |hours: f64| format!("{hours:02}:{minute:02}:{second:02}{fraction}");
    let date = format!("{year}-{month:02}-{day:02}");
    match time.as_f64() {
        days @ ..0.0 => format!("{days} days"),
        days if days < 1.0 || time.is_duration() => clock((days * 24.0 + 1e-7).floor()),
        days if days.fract() == 0.0 => date,
        _ => format!("{date} {}", clock(hour.into())),
    }
}

/// With a fourth decimal, 1.234 cannot be taken for a thousand and more.
fn unambiguous(number: f64) -> String {
    let text = number.to_string();
    if text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3) { text + "0" } else { text }
}

fn unreadable(error: XlsxError) -> Error {
    Error::new(format!("the file is a zip archive but no readable .xlsx workbook ({error})"), "save it as .xlsx or CSV")
}

#[cfg(test)]
pub(crate) mod fixture {
    use std::io::{Cursor, Write};

    use zip::write::SimpleFileOptions;

    /// A workbook with a sheet for each named text of comma-separated lines. A cell that starts with `=` is a formula
    /// with no saved value, and `^` is merged with the cell above.
    pub(crate) fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
        const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let mut add = |name: &str, xml: String| {
            let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            archive.start_file(name, stored).unwrap();
            archive.write_all(xml.as_bytes()).unwrap();
        };
        let (mut listed, mut related) = (String::new(), String::new());
        for (n, (name, lines)) in (1..).zip(sheets) {
            listed += &format!(r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#);
            related += &format!(r#"<Relationship Id="r{n}" Type="{KIND}/worksheet" Target="worksheets/{n}.xml"/>"#);
            let rows: String = (1..).zip(lines.lines()).map(|(number, line)| row(number, line)).collect();
            let merges = merges(lines);
            let sheet =
                format!("<worksheet><sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells></worksheet>");
            add(&format!("xl/worksheets/{n}.xml"), sheet);
        }
        let root = format!(r#"<Relationship Id="r" Type="{KIND}/officeDocument" Target="xl/workbook.xml"/>"#);
        add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
        add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{KIND}"><sheets>{listed}</sheets></workbook>"#));
        add("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>"));
        archive.finish().unwrap().into_inner()
    }

    fn merges(lines: &str) -> String {
        let mut last_rows = std::collections::BTreeMap::<(char, usize), usize>::new();
        for (number, line) in (1..).zip(lines.lines()) {
            for (column, _) in ('A'..).zip(line.split(',')).filter(|&(_, text)| text == "^") {
                let above = last_rows.iter().find(|&(top, &last)| top.0 == column && last == number - 1);
                last_rows.insert(above.map_or((column, number - 1), |(&top, _)| top), number);
            }
        }
        let merge = |((column, top), last)| format!(r#"<mergeCell ref="{column}{top}:{column}{last}"/>"#);
        last_rows.into_iter().map(merge).collect()
    }

    fn row(number: usize, line: &str) -> String {
        let cell = |(column, text): (char, &str)| match text.parse::<f64>() {
            _ if text.is_empty() || text == "^" => String::new(),
            _ if text.starts_with('=') => format!(r#"<c r="{column}{number}"><f>{}</f><v/></c>"#, &text[1..]),
            Ok(_) => format!(r#"<c r="{column}{number}"><v>{text}</v></c>"#),
            Err(_) => format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        format!(r#"<row r="{number}">{}</row>"#, ('A'..).zip(line.split(',')).map(cell).collect::<String>())
    }
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType::{DateTime, TimeDelta};

    use super::*;

    #[test]
    fn dates_and_times_read_as_people_write_them() {
        let read = |days, kind| date_or_time(&ExcelDateTime::new(days, kind, false));
        assert_eq!(read(45_413.0, DateTime), "2024-05-01");
        assert_eq!(read(45_413.75, DateTime), "2024-05-01 18:00:00");
        assert_eq!(read(3.25 / 86_400.0, DateTime), "00:00:03.250");
        assert_eq!(read(1.5, TimeDelta), "36:00:00");
    }
}
