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
/// Enough for the names of a hundred fields too.
const FIELDS_BYTES: usize = 8192;
/// Enough for those of any struct.
pub(super) const HEADER_BYTES: usize = 1 << 17;
/// A million events fit.
const MOST_STRUCT_BYTES: usize = 1 << 29;
const MOST_VARIABLES: usize = 10_000;

/// The data of a matrix element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) file: usize,
    pub(super) offset: u64,
    pub(super) bytes: u64,
}

pub(super) struct Variables {
    /// The file itself, then one for each variable that was unpacked.
    files: Vec<DataFile>,
    pub(super) order: ByteOrder,
    places: HashMap<String, Place>,
}

/// A variable that may still be compressed.
pub(super) struct Variable {
    pub(super) name: String,
    /// Those of a struct.
    pub(super) fields: Vec<String>,
    place: Place,
    is_compressed: bool,
}

impl Variables {
    pub(super) fn new(file: DataFile, order: ByteOrder) -> Self {
        Self { files: vec![file], order, places: HashMap::new() }
    }

    /// Unpacks the variables in `wanted`, and `root`, whose fields then count as variables too.
    pub(super) fn with(mut self, path: &Path, root: &str, wanted: &[&str], progress: &Progress) -> Result<Self> {
        for variable in self.list(progress)? {
            if (variable.name == root || wanted.contains(&&*variable.name))
                && let Some(place) = self.unpack(&variable, path, progress)?
            {
                self.places.insert(variable.name, place);
            }
        }
        if let Some(&place) = self.places.get(root) {
            self.add_fields(place)?;
        }
        Ok(self)
    }

    /// Of two with one name, the first. It reads only their beginnings.
    pub(super) fn list(&self, progress: &Progress) -> Result<Vec<Variable>> {
        let (mut variables, mut offset) = (Vec::<Variable>::new(), FILE_HEADER_BYTES);
        for _ in 0..MOST_VARIABLES {
            progress.check()?;
            let Some((tag, place)) = self.element(0, offset)? else { break };
            offset += tag.next_offset;
            let start = match tag.data_type {
                MATRIX => self.start(place, FIELDS_BYTES)?,
                COMPRESSED => {
                    let mut start = Vec::new();
                    // Damage shows as a missing name here, or when the rest is unpacked.
                    let _ = ZlibDecoder::new(self.stream(place)).take(FIELDS_BYTES as u64).read_to_end(&mut start);
                    start.get(8..).unwrap_or_default().to_vec()
                }
                _ => break,
            };
            let is_new = |name: &String| variables.iter().all(|known| known.name != *name);
            let Some(name) = element::name(&start, self.order).filter(is_new) else { continue };
            let fields = Matrix::parse(&start, self.order).map(|matrix| matrix.fields).unwrap_or_default();
            variables.push(Variable { name, fields, place, is_compressed: tag.data_type == COMPRESSED });
        }
        Ok(variables)
    }

    pub(super) fn unpack(&mut self, variable: &Variable, path: &Path, progress: &Progress) -> Result<Option<Place>> {
        if !variable.is_compressed {
            return Ok(Some(variable.place));
        }
        let decoder = ZlibDecoder::new(self.stream(variable.place));
        let unpacked = inflate::to_scratch(decoder, self.files[0].length(), path, progress)?;
        self.files.push(unpacked);
        Ok(self.element(self.files.len() - 1, 0)?.map(|(_, inner)| inner))
    }

    /// Closes the scratch files.
    pub(super) fn forget_unpacked(&mut self) {
        self.files.truncate(1);
    }

    /// `None` at the end of the file.
    pub(super) fn element(&self, file: usize, offset: u64) -> Result<Option<(Tag, Place)>> {
        let tag = Tag::parse(&self.start(Place { file, offset, bytes: 8 }, 8)?, self.order);
        Ok(tag.map(|tag| (tag, Place { file, offset: offset + tag.data_offset, bytes: tag.data_bytes })))
    }

    /// Up to `count` bytes, as far as the file holds them.
    pub(super) fn start(&self, place: Place, count: usize) -> Result<Vec<u8>> {
        match self.held(place).min(count as u64) {
            0 => Ok(Vec::new()),
            count => self.files[place.file].bytes_at(place.offset, count as usize),
        }
    }

    pub(super) fn stream(&self, place: Place) -> Stretch<'_> {
        Stretch { file: &self.files[place.file], offset: place.offset, end: place.offset + place.bytes }
    }

    pub(super) fn held(&self, place: Place) -> u64 {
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
