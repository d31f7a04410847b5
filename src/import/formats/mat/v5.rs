//! MAT 5 files, which `save -v6` and `save -v7` write. Only the places of the variables are kept.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use flate2::read::ZlibDecoder;

use super::element::{self, COMPRESSED, Class, MATRIX, Matrix, Tag};
use super::{SampleArray, Value, Workspace};
use crate::error::{Error, Result};
use crate::import::formats::binary::{Arrangement, BinarySamples, ByteOrder, DataFile};
use crate::import::formats::finish;
use crate::import::formats::inflate::{self, Stretch};
use crate::progress::Progress;
use crate::session::hdf::COPY_AGAIN;
use crate::session::limits;

const FILE_HEADER_BYTES: u64 = 128;
/// Enough for a matrix's flags, dimensions and name.
const NAME_BYTES: usize = 256;
/// Enough for the names of a struct's fields too.
const HEADER_BYTES: usize = 1 << 17;
/// A million events fit.
const MOST_STRUCT_BYTES: usize = 1 << 29;
const MOST_VARIABLES: usize = 10_000;

/// The data of a matrix element.
#[derive(Clone, Copy, Debug)]
struct Place {
    file: usize,
    offset: u64,
    bytes: u64,
}

pub(super) struct Variables {
    /// The file itself, then one for each variable that was unpacked.
    files: Vec<DataFile>,
    order: ByteOrder,
    places: HashMap<String, Place>,
}

impl Variables {
    pub(super) fn open(
        file: DataFile,
        path: &Path,
        order: ByteOrder,
        root: &str,
        wanted: &[&str],
        progress: &Progress,
    ) -> Result<Self> {
        let mut variables = Self { files: vec![file], order, places: HashMap::new() };
        let mut offset = FILE_HEADER_BYTES;
        for _ in 0..MOST_VARIABLES {
            progress.check()?;
            let Some((tag, mut place)) = variables.element(0, offset)? else { break };
            offset += tag.next_offset;
            let packed =
                || Stretch { file: &variables.files[0], offset: place.offset, end: place.offset + place.bytes };
            let start = match tag.data_type {
                MATRIX => variables.start(place, NAME_BYTES)?,
                COMPRESSED => {
                    let mut start = Vec::new();
                    // Damage shows as a missing name here, or when the rest is unpacked.
                    let _ = ZlibDecoder::new(packed()).take(NAME_BYTES as u64).read_to_end(&mut start);
                    start.get(8..).unwrap_or_default().to_vec()
                }
                _ => break,
            };
            let Some(name) = element::name(&start, order) else { continue };
            if !(name == root || wanted.contains(&&*name)) || variables.places.contains_key(&name) {
                continue;
            }
            if tag.data_type == COMPRESSED {
                let held = place.bytes.min(variables.files[0].length());
                let unpacked = inflate::to_scratch(ZlibDecoder::new(packed()), held, path, progress)?;
                variables.files.push(unpacked);
                let Some((_, inner)) = variables.element(variables.files.len() - 1, 0)? else { continue };
                place = inner;
            }
            variables.places.insert(name, place);
        }
        if let Some(&place) = variables.places.get(root) {
            variables.add_fields(place)?;
        }
        Ok(variables)
    }

    /// `None` at the end of the file.
    fn element(&self, file: usize, offset: u64) -> Result<Option<(Tag, Place)>> {
        let tag = Tag::parse(&self.start(Place { file, offset, bytes: 8 }, 8)?, self.order);
        Ok(tag.map(|tag| (tag, Place { file, offset: offset + tag.data_offset, bytes: tag.data_bytes })))
    }

    /// Up to `count` bytes, as far as the file holds them.
    fn start(&self, place: Place, count: usize) -> Result<Vec<u8>> {
        match self.held(place).min(count as u64) {
            0 => Ok(Vec::new()),
            count => self.files[place.file].bytes_at(place.offset, count as usize),
        }
    }

    fn held(&self, place: Place) -> u64 {
        place.bytes.min(self.files[place.file].length().saturating_sub(place.offset))
    }

    /// Those of the struct's first member.
    fn add_fields(&mut self, place: Place) -> Result<()> {
        let header = self.start(place, HEADER_BYTES)?;
        let Some(matrix) = Matrix::parse(&header, self.order).filter(|matrix| matrix.count() > 0) else {
            return Ok(());
        };
        let mut offset = place.offset + (header.len() - matrix.contents.rest.len()) as u64;
        for name in matrix.fields {
            let Some((tag, field)) = self.element(place.file, offset)?.filter(|(tag, _)| tag.data_type == MATRIX)
            else {
                break;
            };
            self.places.insert(name, field);
            offset += tag.next_offset;
        }
        Ok(())
    }
}

impl Workspace for Variables {
    fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    fn value(&self, name: &str) -> Result<Value> {
        let Some(&place) = self.places.get(name) else { return Ok(Value::Empty) };
        Ok(element::value(&self.start(place, HEADER_BYTES)?, self.order).unwrap_or_default())
    }

    fn column(&self, name: &str, field: &str) -> Result<Vec<Value>> {
        let Some(&place) = self.places.get(name) else { return Ok(Vec::new()) };
        if self.held(place) < place.bytes {
            return Err(Error::new(format!("the file is truncated in the middle of {name}"), COPY_AGAIN));
        }
        limits::check(name, place.bytes as usize, "bytes", MOST_STRUCT_BYTES)?;
        let bytes = self.start(place, MOST_STRUCT_BYTES)?;
        let Some(matrix) = Matrix::parse(&bytes, self.order) else { return Ok(Vec::new()) };
        let Some(position) = matrix.fields.iter().position(|known| known == field) else { return Ok(Vec::new()) };
        limits::check(name, matrix.count(), "members", limits::TRIALS)?;
        let cells = matrix.contents.skip(position).step_by(matrix.fields.len()).take(matrix.count());
        let values: Vec<Value> = cells.map(|(_, cell)| element::value(cell, self.order).unwrap_or_default()).collect();
        if values.len() < matrix.count() {
            return Err(Error::new(format!("{name} is damaged: it has fewer members than it claims"), COPY_AGAIN));
        }
        Ok(values)
    }

    fn into_samples(mut self: Box<Self>, name: &str, _notices: &mut Vec<String>) -> Result<SampleArray> {
        let not_samples =
            || Error::new(format!("{name} is not an array of real numbers"), "save the dataset again from EEGLAB");
        let place = *self.places.get(name).ok_or_else(not_samples)?;
        let header = self.start(place, NAME_BYTES * 2)?;
        let matrix =
            Matrix::parse(&header, self.order).filter(|matrix| matrix.class == Class::Real).ok_or_else(not_samples)?;
        let tag = Tag::parse(matrix.contents.rest, self.order).ok_or_else(not_samples)?;
        let number = tag.number().ok_or_else(not_samples)?;
        let channel_count = matrix.dimensions.first().copied().unwrap_or(0);
        finish::check_channel_count(channel_count)?;
        if (matrix.count() as u64).checked_mul(number.bytes() as u64) != Some(tag.data_bytes) {
            let cause = format!("{name} claims the size {:?}, but has {} bytes", matrix.dimensions, tag.data_bytes);
            return Err(Error::new(cause, COPY_AGAIN));
        }
        let samples = BinarySamples {
            offset: place.offset + (header.len() - matrix.contents.rest.len()) as u64 + tag.data_offset,
            file: self.files.swap_remove(place.file),
            number,
            order: self.order,
            arrangement: Arrangement::Interleaved,
            gains: vec![1.0; channel_count],
        };
        let samples_claimed = matrix.count() / channel_count;
        let samples_held = samples.samples_held().min(samples_claimed);
        Ok(SampleArray { channel_count, samples_claimed, samples_held, source: Arc::new(samples) })
    }
}
