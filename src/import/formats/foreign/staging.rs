//! A scratch HDF5 file, into which the arrays of a MAT 5 or NumPy file are copied so that one reader serves them all.

use std::collections::BTreeMap;
use std::io::Read;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, H5Type, Hyperslab, SliceOrIndex};
use ndarray::ArrayD;
use tempfile::TempPath;

use crate::error::{Error, Result};
use crate::import::formats::binary::{ByteOrder, Number};
use crate::progress::Progress;
use crate::session::hdf::{self, COPY_AGAIN};
use crate::session::limits;

const BLOCK_VALUES: usize = 1 << 20;
pub(in crate::import::formats) const MOST_ENTRIES: usize = 2000;

/// An array as its file stores it.
pub(in crate::import::formats) struct Stored<'a> {
    pub(in crate::import::formats) shape: &'a [usize],
    pub(in crate::import::formats) number: Number,
    pub(in crate::import::formats) order: ByteOrder,
    /// Fortran's order.
    pub(in crate::import::formats) is_first_axis_fastest: bool,
}

#[derive(Debug)]
pub(in crate::import::formats) struct Staging {
    pub(super) file: hdf5::File,
    /// By its path, why each entry that was left out cannot be read.
    pub(super) unread: BTreeMap<String, &'static str>,
    entry_count: usize,
    /// MATLAB counts samples from 1, and its arrays say so.
    is_matlab: bool,
    /// After `file`, so that it is closed before it is removed.
    _path: TempPath,
}

fn unwritten(error: hdf5::Error) -> Error {
    let cause = format!("its arrays could not be unpacked ({})", hdf::innermost(&error));
    Error::new(cause, "check that the file is whole, and that the folder for temporary files has room")
}

impl Staging {
    pub(super) fn new(is_matlab: bool) -> Result<Self> {
        let scratch = tempfile::NamedTempFile::with_prefix("oddball-");
        let path =
            scratch.map_err(|error| Error::io(&std::env::temp_dir(), "unpack the recording", &error))?.into_temp_path();
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false))
            .create(&path)
            .map_err(unwritten)?;
        // Where an open file can lose its name, not even a kill leaves it behind.
        if cfg!(unix) {
            let _ = std::fs::remove_file(&path);
        }
        Ok(Self { file, unread: BTreeMap::new(), entry_count: 0, is_matlab, _path: path })
    }

    pub(in crate::import::formats) fn is_full(&self) -> bool {
        self.entry_count >= MOST_ENTRIES
    }

    /// `why` completes "it is ...".
    pub(in crate::import::formats) fn leave_out(&mut self, path: &str, why: &'static str) {
        self.entry_count += 1;
        self.unread.insert(path.to_owned(), why);
    }

    fn create<T: H5Type>(&mut self, path: &str, shape: &[usize]) -> Result<Dataset> {
        self.entry_count += 1;
        let dataset = self.file.new_dataset::<T>().shape(shape).create(path).map_err(unwritten)?;
        if self.is_matlab {
            let class = ndarray::arr0(text("double"));
            dataset.new_attr_builder().with_data(&class).create("MATLAB_class").map_err(unwritten)?;
        }
        Ok(dataset)
    }

    pub(in crate::import::formats) fn put_texts(&mut self, path: &str, texts: &[String]) -> Result<()> {
        let texts: Vec<_> = texts.iter().map(|it| text(it)).collect();
        self.create::<VarLenUnicode>(path, &[texts.len()])?.write(&texts).map_err(unwritten)
    }

    pub(in crate::import::formats) fn put_list(&mut self, path: &str, numbers: &[f64]) -> Result<()> {
        self.create::<f64>(path, &[numbers.len()])?.write(numbers).map_err(unwritten)
    }

    /// `bytes` gives the values, of which there are at most `most_bytes`.
    pub(in crate::import::formats) fn put_array(
        &mut self,
        path: &str,
        stored: &Stored,
        (bytes, most_bytes): (&mut dyn Read, u64),
        progress: &Progress,
    ) -> Result<()> {
        let count = stored.shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
        limits::check(path, count, "values", limits::SAMPLE_VALUES)?;
        if (count * stored.number.bytes()) as u64 > most_bytes {
            return Err(Error::new(
                format!("{path} claims the shape {:?}, but the file holds less", stored.shape),
                COPY_AGAIN,
            ));
        }
        match stored.number {
            _ if count == 0 => Ok(()),
            Number::I8 | Number::U8 | Number::I16 | Number::U16 | Number::F32 => {
                self.copy(path, stored, bytes, progress, |it| it as f32)
            }
            _ => self.copy(path, stored, bytes, progress, |it| it),
        }
    }

    /// A block at a time, along the axis that runs slowest.
    fn copy<T: H5Type + Copy + Default>(
        &mut self,
        path: &str,
        stored: &Stored,
        bytes: &mut dyn Read,
        progress: &Progress,
        narrow: fn(f64) -> T,
    ) -> Result<()> {
        let shape = if stored.shape.is_empty() { &[1] } else { stored.shape };
        let dataset = self.create::<T>(path, shape)?;
        let slowest = if stored.is_first_axis_fastest { shape.len() - 1 } else { 0 };
        let slice_values = shape.iter().product::<usize>() / shape[slowest];
        let step = (BLOCK_VALUES / slice_values).max(1);
        progress.begin("Reading the arrays", shape[slowest].div_ceil(step));
        for start in (0..shape[slowest]).step_by(step) {
            let mut block_shape = shape.to_vec();
            block_shape[slowest] = step.min(shape[slowest] - start);
            let (count, mut raw) = (slice_values * block_shape[slowest], Vec::new());
            let wanted = count * stored.number.bytes();
            if !bytes.take(wanted as u64).read_to_end(&mut raw).is_ok_and(|read| read == wanted) {
                return Err(Error::new(format!("{path} is cut off or damaged"), COPY_AGAIN));
            }
            let mut values = vec![T::default(); count];
            stored.number.decode(stored.order, &raw, stored.number.bytes(), &mut values, narrow);
            let axis = |(axis, &count): (usize, &usize)| SliceOrIndex::SliceCount {
                start: if axis == slowest { start } else { 0 },
                step: 1,
                block: 1,
                count,
            };
            let place = Hyperslab::from(block_shape.iter().enumerate().map(axis).collect::<Vec<_>>());
            let ordered = ndarray::ShapeBuilder::set_f(block_shape, stored.is_first_axis_fastest);
            let block = ArrayD::from_shape_vec(ordered, values).expect("the values were counted from this shape");
            dataset.write_slice(block.as_standard_layout().view(), place).map_err(unwritten)?;
            progress.step()?;
        }
        Ok(())
    }
}

fn text(text: &str) -> VarLenUnicode {
    text.replace('\0', "").parse().unwrap_or_default()
}

/// A name that HDF5 takes as one part of a path.
pub(in crate::import::formats) fn part(name: &str) -> String {
    let name = crate::words::printable(name).replace(['/', '@'], "_");
    if name.chars().all(|c| c == '.' || c == ' ') { format!("_{name}") } else { name }
}
