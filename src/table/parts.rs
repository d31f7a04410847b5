//! A table of any length, read a few megabytes at a time.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::Decoder;
use rayon::prelude::*;

use super::grid::count_line_ends;
use super::{Table, encoding, layout, workbook};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::words::decoded;

const PART_BYTES: usize = 1 << 20;
/// Up to this many parts, a file is read at once, in any encoding and as a workbook too.
const PARTS_AT_ONCE: u64 = 8;
const LONGEST_ROW_BYTES: usize = 16 << 20;

/// As [`read`](super::read) with no wanted column. `interpret` gets the first part and the others, which share its header.
pub(crate) fn read_in_parts<T: PartialEq>(
    path: &Path,
    progress: &Progress,
    interpret: impl Fn(&Table, &mut dyn Iterator<Item = Result<Table>>) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    let failed = |error| Error::io(path, "read the table", &error);
    let (mut file, mut start) = (File::open(path).map_err(failed)?, Vec::new());
    let length = file.metadata().map_err(failed)?.len();
    file.by_ref().take(4096).read_to_end(&mut start).map_err(failed)?;
    let is_lines = !start.starts_with(workbook::SIGNATURE) && !start.trim_ascii_start().starts_with(b"[");
    let form = encoding::streamed_form(&start).filter(|_| is_lines && length > PARTS_AT_ONCE * PART_BYTES as u64);
    progress.begin("Reading the table", length.div_ceil(PART_BYTES as u64) as usize);
    let Some(decoder) = form else { return super::read(path, &[], |table| interpret(table, &mut std::iter::empty())) };

    let mut pieces = Pieces { path, bytes: start.as_slice().chain(file), decoder, held: Vec::new(), line: 1, progress };
    let mut read = || {
        let (_, text) = pieces.next_piece()?.ok_or_else(layout::empty)?;
        let (grid, header) = layout::arrange(&text, &[])?;
        let first = Table::new(grid, header);
        first.check_widths()?;
        let batches = std::iter::from_fn(|| {
            let batch: Vec<_> = std::iter::from_fn(|| pieces.next_piece().transpose()).take(4).collect();
            let table = |piece: Result<(usize, String)>| piece.and_then(|(line, text)| first.continued(&text, line));
            Some(batch.into_par_iter().map(table).collect::<Vec<_>>()).filter(|tables| !tables.is_empty())
        });
        let mut later_notice = None;
        let note = |table: &Result<Table>| {
            later_notice = later_notice.take().or(table.iter().flat_map(|it| &it.notices).next().cloned())
        };
        let value = interpret(&first, &mut batches.flatten().inspect(note))?;
        Ok((value, first.notices.iter().cloned().chain(later_notice).collect()))
    };
    read().map_err(|error: Error| error.in_file(path))
}

impl Table {
    /// More rows under the same header. The text begins on `line`.
    fn continued(&self, text: &str, line: usize) -> Result<Self> {
        let table = Self::new(self.grid.continued(self.header, text, line)?, 0);
        table.check_widths().map(|()| table)
    }
}

struct Pieces<'a, R> {
    path: &'a Path,
    bytes: R,
    /// For UTF-16.
    decoder: Option<Decoder>,
    /// The start of a row whose end is not read yet.
    held: Vec<u8>,
    line: usize,
    progress: &'a Progress,
}

impl<R: Read> Pieces<'_, R> {
    /// Whole rows, with the number of their first line.
    fn next_piece(&mut self) -> Result<Option<(usize, String)>> {
        let end = loop {
            self.progress.step()?;
            let mut block = Vec::with_capacity(PART_BYTES);
            let read = self.bytes.by_ref().take(PART_BYTES as u64).read_to_end(&mut block);
            if read.map_err(|error| Error::io(self.path, "read the table", &error))? == 0 {
                break self.held.len();
            }
            if let Some(decoder) = &mut self.decoder {
                let mut text = String::with_capacity(2 * block.len() + 16);
                let _ = decoder.decode_to_string(&block, &mut text, false);
                block = text.into_bytes();
            }
            self.held.append(&mut block);
            match after_last_row(&self.held) {
                Some(end) => break end,
                None if self.held.len() > LONGEST_ROW_BYTES => {
                    return Err(Error::new(format!("line {} has no end", self.line), "check that the file is a table"));
                }
                None => {}
            }
        };
        let rest = self.held.split_off(end);
        let text = decoded(&std::mem::replace(&mut self.held, rest));
        let line = self.line;
        self.line += count_line_ends(&text);
        Ok((!text.is_empty()).then_some((line, text)))
    }
}

/// A line end inside quotation marks ends no row, unless the marks never close.
fn after_last_row(bytes: &[u8]) -> Option<usize> {
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    let mut quotes = bytes.iter().filter(|&&byte| byte == b'"').count();
    let is_outside = |&byte: &u8| {
        quotes -= usize::from(byte == b'"');
        byte == line_end && quotes.is_multiple_of(2)
    };
    bytes.iter().rposition(is_outside).or_else(|| bytes.iter().rposition(|&byte| byte == line_end)).map(|at| at + 1)
}
