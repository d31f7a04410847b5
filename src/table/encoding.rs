//! From a file's bytes to its text.

use std::borrow::Cow;

use encoding_rs::{self as code_pages, Encoding};

use crate::error::{Error, Result};

/// How the files start that people most often take for a text table.
const OTHER_KINDS: [(&[u8], &str); 4] = [
    (b"\xD0\xCF\x11\xE0", "an Excel workbook of the old kind, or one with a password"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"%PDF-", "a PDF"),
];

/// The text of a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. `None` for a legacy code page.
pub(super) fn decode_unicode(bytes: &[u8]) -> Result<Option<Cow<'_, str>>> {
    if let Some((_, kind)) = OTHER_KINDS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(not_text(kind));
    }
    let text: Cow<str> = match Wide::of(bytes) {
        Some(wide) => wide.decode(bytes)?.into(),
        None => match std::str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) if bytes.contains(&0) => return Err(not_text("binary data")),
            Err(error) if bytes.starts_with("\u{feff}".as_bytes()) || is_mostly_utf8(bytes) => {
                return Err(broken("UTF-8", &String::from_utf8_lossy(&bytes[..error.valid_up_to()])));
            }
            Err(_) => return Ok(None),
        },
    };
    if text.trim_end_matches('\0').contains('\0') { Err(not_text("binary data")) } else { Ok(Some(text)) }
}

/// Text in a code page is seldom valid UTF-8 by chance. Read as one, UTF-8 with a stray byte would lose every accent.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    valid >= 3 * bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>()
}

/// The text in each code page in which it is valid, with that page's name. Western European comes first.
pub(super) fn decode_legacy(bytes: &[u8]) -> impl Iterator<Item = (&'static str, Cow<'_, str>)> {
    let pages: [&'static Encoding; 19] = [
        code_pages::WINDOWS_1252,
        code_pages::MACINTOSH,
        code_pages::WINDOWS_1250,
        code_pages::WINDOWS_1251,
        code_pages::WINDOWS_1253,
        code_pages::WINDOWS_1254,
        code_pages::WINDOWS_1255,
        code_pages::WINDOWS_1256,
        code_pages::WINDOWS_1257,
        code_pages::WINDOWS_1258,
        code_pages::WINDOWS_874,
        code_pages::ISO_8859_2,
        code_pages::ISO_8859_15,
        code_pages::KOI8_R,
        code_pages::IBM866,
        code_pages::SHIFT_JIS,
        code_pages::GB18030,
        code_pages::BIG5,
        code_pages::EUC_KR,
    ];
    pages
        .into_iter()
        .filter_map(|page| Some((page.name(), page.decode_without_bom_handling_and_without_replacement(bytes)?)))
}

/// How a file that begins so is decoded piece by piece: by a decoder for UTF-16, or as it is. `None` if it cannot be.
pub(super) fn streamed_form(start: &[u8]) -> Option<Option<code_pages::Decoder>> {
    match Wide::of(start) {
        None => (!start.contains(&0) && OTHER_KINDS.iter().all(|(magic, _)| !start.starts_with(magic))).then_some(None),
        Some(Wide { unit_bytes: 2, is_big_endian }) => Some(Some(
            if is_big_endian { code_pages::UTF_16BE } else { code_pages::UTF_16LE }.new_decoder_with_bom_removal(),
        )),
        Some(_) => None,
    }
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy, Debug)]
struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    /// With no byte-order mark, the ASCII characters that every table has give the form away by their zeros.
    fn of(bytes: &[u8]) -> Option<Self> {
        let forms = [(4, false), (4, true), (2, false), (2, true)]
            .map(|(unit_bytes, is_big_endian)| Self { unit_bytes, is_big_endian });
        let start = &bytes[..bytes.len().min(4096)];
        let is_much_ascii = |form: &Self| {
            let ascii = form.units(start).filter(|unit| (9..127).contains(unit)).count();
            ascii > 1 && 4 * ascii > form.units(start).count()
        };
        let marked = forms.into_iter().find(|form| form.units(start).next() == Some(0xFEFF));
        marked.or_else(|| {
            let ascii_bytes =
                |form: &Self| form.unit_bytes * form.units(start).filter(|unit| (9..127).contains(unit)).count();
            // The last of equals wins, and little-endian is the more common.
            forms.into_iter().rev().filter(is_much_ascii).max_by_key(ascii_bytes)
        })
    }

    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u32> {
        let join = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        bytes.chunks_exact(self.unit_bytes).map(move |unit| {
            if self.is_big_endian { unit.iter().fold(0, join) } else { unit.iter().rev().fold(0, join) }
        })
    }

    fn decode(self, bytes: &[u8]) -> Result<String> {
        let name = format!("UTF-{}", 8 * self.unit_bytes);
        let mut text = String::new();
        let mut push = |letter: Option<char>| letter.map(|letter| text.push(letter));
        let is_valid = match self.unit_bytes {
            2 => char::decode_utf16(self.units(bytes).map(|unit| unit as u16)).try_for_each(|it| push(it.ok())),
            _ => self.units(bytes).try_for_each(|unit| push(char::from_u32(unit))),
        };
        if is_valid.is_some() && bytes.len().is_multiple_of(self.unit_bytes) {
            Ok(text)
        } else {
            Err(broken(&name, &text))
        }
    }
}

const SAVE_AS_UTF8: &str = "save the table as CSV in UTF-8";

pub(super) fn unknown() -> Error {
    Error::new("the table is not in Unicode, and its code page cannot be told", SAVE_AS_UTF8)
}

fn not_text(kind: &str) -> Error {
    Error::new(format!("this is {kind}, not a table in plain text"), SAVE_AS_UTF8)
}

fn broken(encoding: &str, text_before: &str) -> Error {
    let line = 1 + super::grid::count_line_ends(text_before);
    Error::new(format!("line {line} is not valid {encoding}, unlike the rest of the file"), SAVE_AS_UTF8)
}
