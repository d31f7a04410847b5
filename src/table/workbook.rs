//! The sheets of an .xlsx workbook as grids.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::grid::Grid;
use crate::error::{Error, Result};

pub(super) const SIGNATURE: &[u8] = b"PK\x03\x04";

/// The visible sheets that hold anything, with their names. A formula gives the value that was saved with it.
pub(super) fn sheets(bytes: &[u8]) -> Result<Vec<(String, Grid)>> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let visible = workbook.sheets_metadata().iter();
    let visible = visible.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let mut sheets = Vec::new();
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        // Cell by cell, since one stray cell in a far corner would make a dense range enormous.
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        let cells = std::iter::from_fn(|| reader.next_cell().map_err(unreadable).transpose());
        let grid = Grid::from_cells(cells.map(|cell| cell.map(|cell| (cell.get_position(), text(cell.get_value())))))?;
        if grid.row_count() > 0 {
            sheets.push((name, grid));
        }
    }
    Ok(sheets)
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
        DataRef::DateTime(time) => format!("date or time {}", time.as_f64()),
        DataRef::Error(error) => error.to_string(),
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

    /// A workbook with a sheet for each named text of comma-separated lines.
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
            add(&format!("xl/worksheets/{n}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"));
        }
        let root = format!(r#"<Relationship Id="r" Type="{KIND}/officeDocument" Target="xl/workbook.xml"/>"#);
        add("_rels/.rels", format!("<Relationships>{root}</Relationships>"));
        add("xl/workbook.xml", format!(r#"<workbook xmlns:r="{KIND}"><sheets>{listed}</sheets></workbook>"#));
        add("xl/_rels/workbook.xml.rels", format!("<Relationships>{related}</Relationships>"));
        archive.finish().unwrap().into_inner()
    }

    fn row(number: usize, line: &str) -> String {
        let cell = |(column, text): (char, &str)| match text.parse::<f64>() {
            _ if text.is_empty() => String::new(),
            Ok(_) => format!(r#"<c r="{column}{number}"><v>{text}</v></c>"#),
            Err(_) => format!(r#"<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>"#),
        };
        format!(r#"<row r="{number}">{}</row>"#, ('A'..).zip(line.split(',')).map(cell).collect::<String>())
    }
}
