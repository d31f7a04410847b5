//! The data elements of MAT 5, as in MathWorks' "MAT-File Format". Arrays are opened one level at a time, so nesting
//! costs no stack.

use super::{DEEPEST_CELL, Value};
use crate::import::formats::binary::{ByteOrder, Number};
use crate::words::decoded;

pub(super) const MATRIX: u32 = 14;
pub(super) const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const UTF16: u32 = 17;
const UTF32: u32 = 18;
/// Longer texts are scripts or comments, and are cut.
const MOST_TEXT_BYTES: usize = 1 << 14;

pub(super) fn byte_order(mark: &[u8]) -> Option<ByteOrder> {
    match mark {
        b"IM" => Some(ByteOrder::Little),
        b"MI" => Some(ByteOrder::Big),
        _ => None,
    }
}

fn word(bytes: &[u8], order: ByteOrder) -> Option<u32> {
    let word = *bytes.first_chunk()?;
    Some(if order == ByteOrder::Little { u32::from_le_bytes(word) } else { u32::from_be_bytes(word) })
}

/// What stands before an element's data. Offsets count from the tag's first byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tag {
    pub(super) data_type: u32,
    pub(super) data_offset: u64,
    pub(super) data_bytes: u64,
    pub(super) next_offset: u64,
}

impl Tag {
    pub(super) fn parse(bytes: &[u8], order: ByteOrder) -> Option<Self> {
        let first = word(bytes, order)?;
        // Up to four bytes of data share eight with their tag.
        if let small @ 1.. = u64::from(first >> 16) {
            return (small <= 4).then_some(Self {
                data_type: first & 0xFFFF,
                data_offset: 4,
                data_bytes: small,
                next_offset: 8,
            });
        }
        let data_bytes = u64::from(word(bytes.get(4..)?, order)?);
        let padded = if first == COMPRESSED { data_bytes } else { data_bytes.next_multiple_of(8) };
        Some(Self { data_type: first, data_offset: 8, data_bytes, next_offset: 8 + padded })
    }

    /// MATLAB stores whole numbers in the smallest type that holds them, whatever the array's class.
    pub(super) fn number(self) -> Option<Number> {
        Some(match self.data_type {
            1 => Number::I8,
            2 => Number::U8,
            3 => Number::I16,
            4 | UTF16 => Number::U16,
            5 => Number::I32,
            6 | UTF32 => Number::U32,
            7 => Number::F32,
            9 => Number::F64,
            12 => Number::I64,
            13 => Number::U64,
            _ => return None,
        })
    }
}

/// Elements that lie end to end. The last may be cut short.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a> {
    pub(super) rest: &'a [u8],
    order: ByteOrder,
}

impl<'a> Iterator for Elements<'a> {
    type Item = (Tag, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let tag = Tag::parse(self.rest, self.order)?;
        let within = |offset: u64| offset.min(self.rest.len() as u64) as usize;
        let data = &self.rest[within(tag.data_offset)..within(tag.data_offset + tag.data_bytes)];
        self.rest = &self.rest[within(tag.next_offset)..];
        Some((tag, data))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Cell,
    Struct,
    Char,
    Real,
    Other,
}

/// A matrix element with its header read.
pub(super) struct Matrix<'a> {
    pub(super) class: Class,
    pub(super) dimensions: Vec<usize>,
    /// Those of a struct.
    pub(super) fields: Vec<String>,
    pub(super) contents: Elements<'a>,
}

impl<'a> Matrix<'a> {
    /// `bytes` is the element's data, or its start. `None` for an empty or a damaged one.
    pub(super) fn parse(bytes: &'a [u8], order: ByteOrder) -> Option<Self> {
        const COMPLEX: u32 = 0x800;
        const MOST_DIMENSIONS: usize = 32;
        const MOST_FIELDS: usize = 4096;
        let mut contents = Elements { rest: bytes, order };
        let flags = word(contents.next()?.1, order)?;
        let class = match flags & 0xFF {
            1 => Class::Cell,
            2 => Class::Struct,
            4 => Class::Char,
            6..=15 if flags & COMPLEX == 0 => Class::Real,
            _ => Class::Other,
        };
        let lengths = contents.next()?.1.chunks_exact(4).take(MOST_DIMENSIONS);
        let dimensions = lengths.map(|length| Some(word(length, order)? as usize)).collect::<Option<_>>()?;
        let _name = contents.next()?;
        let mut fields = Vec::new();
        if class == Class::Struct {
            let width = (word(contents.next()?.1, order)? as usize).max(1);
            fields.extend(contents.next()?.1.chunks_exact(width).take(MOST_FIELDS + 1).map(identifier));
        }
        (fields.len() <= MOST_FIELDS).then_some(Self { class, dimensions, fields, contents })
    }

    pub(super) fn count(&self) -> usize {
        self.dimensions.iter().fold(1, |count, &length| count.saturating_mul(length))
    }
}

/// `bytes` is the data of a matrix element, or its start.
pub(super) fn name(bytes: &[u8], order: ByteOrder) -> Option<String> {
    Elements { rest: bytes, order }.nth(2).map(|(_, name)| identifier(name))
}

fn identifier(bytes: &[u8]) -> String {
    bytes.iter().take(64).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

/// `bytes` is the data of a matrix element, or its start.
pub(super) fn value(mut bytes: &[u8], order: ByteOrder) -> Option<Value> {
    for _ in 0..=DEEPEST_CELL {
        let mut matrix = Matrix::parse(bytes, order).filter(|matrix| matrix.count() > 0)?;
        let (tag, data) = matrix.contents.next()?;
        match matrix.class {
            Class::Cell => bytes = data,
            Class::Real => return numbers(tag, &data[..data.len().min(8)], order)?.first().copied().map(Value::Number),
            Class::Char => return text(tag, &data[..data.len().min(MOST_TEXT_BYTES)], order).map(Value::Text),
            Class::Struct | Class::Other => return None,
        }
    }
    None
}

/// As [`value`], but `None` for an array that holds more than one number or one line of text.
pub(super) fn single_value(mut bytes: &[u8], order: ByteOrder) -> Option<Value> {
    for _ in 0..=DEEPEST_CELL {
        let Some(mut matrix) = Matrix::parse(bytes, order).filter(|matrix| matrix.count() > 0) else {
            return Some(Value::Empty);
        };
        match matrix.class {
            Class::Cell if matrix.count() == 1 => bytes = matrix.contents.next()?.1,
            Class::Real if matrix.count() == 1 => return value(bytes, order),
            Class::Char if matrix.dimensions.first() == Some(&1) => return value(bytes, order),
            _ => return None,
        }
    }
    None
}

/// The rows of a `char` matrix, whose letters lie column by column.
pub(super) fn text_rows(bytes: &[u8], order: ByteOrder) -> Vec<String> {
    let Some(mut matrix) = Matrix::parse(bytes, order) else { return Vec::new() };
    let letters = matrix.contents.next().and_then(|(tag, data)| text(tag, data, order)).unwrap_or_default();
    let letters: Vec<char> = letters.chars().collect();
    let count = matrix.dimensions.first().map_or(1, |&rows| rows.clamp(1, letters.len().max(1)));
    (0..count).map(|row| letters.iter().skip(row).step_by(count).collect::<String>().trim_end().to_owned()).collect()
}

fn numbers(tag: Tag, data: &[u8], order: ByteOrder) -> Option<Vec<f64>> {
    let number = tag.number()?;
    let mut values = vec![0.0; data.len() / number.bytes()];
    number.decode(order, data, number.bytes(), &mut values, |value| value);
    Some(values)
}

fn text(tag: Tag, data: &[u8], order: ByteOrder) -> Option<String> {
    let text = match tag.data_type {
        1 | 2 | UTF8 => decoded(data),
        UTF32 => numbers(tag, data, order)?.iter().filter_map(|&point| char::from_u32(point as u32)).collect(),
        _ => String::from_utf16_lossy(&numbers(tag, data, order)?.iter().map(|&unit| unit as u16).collect::<Vec<_>>()),
    };
    Some(text.trim_end_matches('\0').to_owned())
}
