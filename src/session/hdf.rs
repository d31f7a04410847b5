//! Numbers and text from HDF5, in whichever type and shape a script stored them.

use std::fs;
use std::ops::Range;
use std::path::Path;

use hdf5::dataset::Layout;
use hdf5::types::{FixedAscii, FixedUnicode, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Container, Dataset, H5Type, Hyperslab, Location, MinorErrorCode, ObjectReference1, ReferencedObject};
use ndarray::ArrayD;

use super::limits;
use crate::error::FailureKind;
use crate::error::{Error, Result};
use crate::words::decoded;

pub(crate) const COPY_AGAIN: &str = "copy the file again, or write it anew from the recording";

/// Read-only and without HDF5's lock, so that it neither blocks nor is blocked by a script.
pub(crate) fn open(path: &Path) -> Result<hdf5::File> {
    let refuse = |cause: &str, remedy: &str| Error::new(cause, remedy).in_file(path);
    let unreadable = |error| Error::io(path, "open the session", &error);
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        let cause = if metadata.is_dir() { "it is a folder" } else { "it is not an ordinary file" };
        return Err(refuse(cause, "name a session file (.h5)").of_kind(FailureKind::NotASession));
    }
    fs::File::open(path).map_err(unreadable)?;
    if metadata.len() == 0 {
        return Err(refuse("the file is empty", COPY_AGAIN));
    }
    if path.to_str().is_none() {
        return Err(refuse("its path is not valid Unicode", "rename the file or its folder"));
    }
    super::hdf_check::check(path, &metadata)?;
    open_untried(path).map_err(|error| {
        if mentions(&error, "truncated file") {
            refuse("the file is truncated: its end is missing", COPY_AGAIN)
        } else if mentions(&error, "already open for write") {
            refuse("another program is writing it, or stopped before it had finished", "close it there and try again")
        } else if error.contains_minor(MinorErrorCode::NotHdf5) {
            refuse(
                "it is not an HDF5 file",
                "choose a session file (.h5); docs/session-format.md shows how to write one",
            )
            .of_kind(FailureKind::NotASession)
        } else {
            refuse(&format!("the file is damaged ({})", innermost(&error)), COPY_AGAIN)
        }
    })
}

pub(super) fn open_untried(path: &Path) -> hdf5::Result<hdf5::File> {
    hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open(path)
}

pub(crate) fn mentions(error: &hdf5::Error, words: &str) -> bool {
    error.stack().is_some_and(|stack| stack.iter().any(|frame| frame.desc().contains(words)))
}

/// The library's most specific words for a failure.
pub(crate) fn innermost(error: &hdf5::Error) -> String {
    error.stack().and_then(|stack| Some(stack.last()?.desc().to_owned())).unwrap_or_else(|| error.to_string())
}

fn damaged(name: &str, error: &hdf5::Error) -> Error {
    Error::new(format!("{name} is damaged ({})", innermost(error)), COPY_AGAIN)
}

/// A dataset or an attribute.
pub(crate) struct Entry {
    /// As messages call it.
    pub(crate) name: String,
    pub(crate) shape: Vec<usize>,
    values: Container,
    dataset: Option<Dataset>,
}

impl Entry {
    /// `None` when it is absent or empty, which scripts use alike.
    pub(crate) fn dataset(file: &hdf5::File, path: &str) -> Result<Option<Self>> {
        let mut parents = path.match_indices('/').skip(1).map(|(end, _)| &path[..end]);
        if !parents.all(|parent| file.link_exists(parent)) || !file.link_exists(path) {
            return Ok(None);
        }
        let dataset = file.dataset(path).map_err(|error| match file.group(path) {
            Ok(_) => Error::new(format!("{path} is a group"), "write it as a dataset"),
            Err(_) => damaged(path, &error),
        })?;
        Self::of_dataset(path, dataset)
    }

    pub(crate) fn of_dataset(name: &str, dataset: Dataset) -> Result<Option<Self>> {
        // In place of an empty array, MATLAB stores its dimensions and this mark.
        if dataset.attr("MATLAB_empty").is_ok() {
            return Ok(None);
        }
        Self::new(name.to_owned(), (*dataset).clone(), Some(dataset))
    }

    /// `None` when it is absent or empty.
    pub(crate) fn attribute(owner: &Location, key: &str) -> Result<Option<Self>> {
        let name = format!("the attribute {key} of {}", owner.name());
        match owner.attr(key) {
            Ok(attribute) => Self::new(name, (*attribute).clone(), None),
            Err(error) => match owner.attr_names() {
                Ok(keys) if !keys.iter().any(|known| known == key) => Ok(None),
                _ => Err(damaged(&name, &error)),
            },
        }
    }

    fn new(name: String, values: Container, dataset: Option<Dataset>) -> Result<Option<Self>> {
        let space = values.space().map_err(|error| damaged(&name, &error))?;
        let shape = space.shape();
        Ok((!space.is_null() && !shape.contains(&0)).then_some(Self { name, shape, values, dataset }))
    }

    pub(crate) fn attr(&self, key: &str) -> Result<Option<Self>> {
        Self::attribute(&self.values, key)
    }

    pub(crate) fn count(&self) -> usize {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length))
    }

    /// `[n]`, `[n, 1]`, `[1, n]` or a scalar.
    pub(crate) fn is_list(&self) -> bool {
        self.shape.iter().filter(|&&length| length > 1).count() <= 1
    }

    pub(crate) fn list(self) -> Result<Self> {
        if self.is_list() { Ok(self) } else { Err(self.wrong_shape("a list")) }
    }

    pub(crate) fn wrong_shape(&self, wanted: &str) -> Error {
        Error::new(format!("{} has the shape {:?}", self.name, self.shape), format!("write it as {wanted}"))
    }

    fn damaged(&self, error: &hdf5::Error) -> Error {
        let filters = self.dataset.as_ref().map(Dataset::filters).unwrap_or_default();
        match filters.iter().find(|filter| !filter.is_available()) {
            Some(filter) => Error::new(
                format!("{} is compressed with HDF5 filter {}, which Oddball cannot read", self.name, filter.id()),
                "write it with gzip, lzf or no compression",
            ),
            None => damaged(&self.name, error),
        }
    }

    pub(crate) fn stored_type(&self) -> Option<TypeDescriptor> {
        self.values.dtype().and_then(|stored| stored.to_descriptor()).ok()
    }

    pub(crate) fn value_bytes(&self) -> usize {
        self.values.dtype().map_or(0, |stored| stored.size())
    }

    pub(crate) fn chunk_shape(&self) -> Option<Vec<usize>> {
        self.dataset.as_ref()?.chunk().filter(|chunk| chunk.len() == self.shape.len() && !chunk.contains(&0))
    }

    /// Where the values begin in `file`, if they lie there as they are, in one piece.
    pub(crate) fn offset_in(&self, file: &hdf5::File) -> Option<u64> {
        self.dataset.as_ref().filter(|dataset| dataset.filename() == file.filename())?.offset()
    }

    /// The share of the values that were ever written. HDF5 makes up the rest, so a tiny file can claim any shape.
    /// Refuses an entry that is mostly made up.
    pub(crate) fn check_written(&self) -> Result<f64> {
        let Some(dataset) = &self.dataset else { return Ok(1.0) };
        let creation = dataset.dcpl().map_err(|error| self.damaged(&error))?;
        if creation.layout() == Layout::Virtual || !creation.external().is_empty() {
            return Err(Error::new(format!("{} keeps its values in other files", self.name), "store them in this one"));
        }
        let share = match self.chunk_shape() {
            Some(chunk) => {
                let chunks: f64 = self.shape.iter().zip(chunk).map(|(all, each)| all.div_ceil(each) as f64).product();
                dataset.num_chunks().unwrap_or(0) as f64 / chunks
            }
            None => dataset.storage_size() as f64 / (self.count() as f64 * self.value_bytes() as f64),
        };
        if share >= 0.5 {
            return Ok(share.min(1.0));
        }
        let stored = if share > 0.0 { "less than half" } else { "none" };
        let cause = format!("{} claims the shape {:?}, but the file stores {stored} of it", self.name, self.shape);
        Err(Error::new(cause, "write it again with the shape of its data"))
    }

    /// Refuses more samples than a session holds, and tells of any that were never written.
    pub(crate) fn check_samples(&self, notices: &mut Vec<String>) -> Result<()> {
        limits::check(&self.name, self.count(), "values", limits::SAMPLE_VALUES)?;
        let unwritten = 1.0 - self.check_written()?;
        if unwritten > 0.0 {
            let percent = (100.0 * unwritten).ceil();
            notices.push(format!("About {percent}% of the samples were never written, and read as a constant."));
        }
        Ok(())
    }

    fn read_all<T: H5Type>(&self) -> Result<Vec<T>> {
        /// A short list may consist of its fill value alone.
        const HARMLESS_BYTES: usize = 1 << 20;
        limits::check(&self.name, self.count(), "values", limits::LIST_VALUES)?;
        let bytes = self.count().saturating_mul(size_of::<T>());
        limits::check(&self.name, bytes, "bytes", limits::TEXT_BYTES)?;
        if bytes > HARMLESS_BYTES || self.dataset.as_ref().is_some_and(|dataset| dataset.layout() == Layout::Virtual) {
            self.check_written()?;
        }
        self.values.read_raw().map_err(|error| self.damaged(&error))
    }

    /// Every `step`th value of a range on each axis. The caller bounds the size.
    pub(crate) fn read_part<T: H5Type>(&self, axes: impl Iterator<Item = (Range<usize>, usize)>) -> Result<ArrayD<T>> {
        let axes = axes.map(|(Range { start, end }, step)| hdf5::SliceOrIndex::SliceCount {
            start,
            step,
            block: 1,
            count: (end - start).div_ceil(step),
        });
        self.values.read_slice(Hyperslab::from(axes.collect::<Vec<_>>())).map_err(|error| self.damaged(&error))
    }

    pub(crate) fn is_numeric(&self) -> bool {
        self.values.dtype().is_ok_and(|stored| stored.conv_to::<f64>().is_some())
    }

    pub(crate) fn check_numeric(&self) -> Result<()> {
        if self.is_numeric() {
            return Ok(());
        }
        Err(Error::new(format!("{} does not hold numbers", self.name), "write it as integers or floats"))
    }

    pub(crate) fn numbers(&self) -> Result<Vec<f64>> {
        self.check_numeric()?;
        self.read_all()
    }

    pub(crate) fn integers(&self) -> Result<Vec<i64>> {
        self.as_integers(&self.numbers()?)
    }

    /// For entries where -1 means "none", which a table of floats spells NaN.
    pub(crate) fn integers_or_none(&self) -> Result<Vec<i64>> {
        let numbers: Vec<f64> = self.numbers()?.into_iter().map(|n| if n.is_nan() { -1.0 } else { n }).collect();
        self.as_integers(&numbers)
    }

    /// Forgives the rounding error of `seconds * rate`.
    pub(crate) fn as_integers(&self, numbers: &[f64]) -> Result<Vec<i64>> {
        const EXACT_UP_TO: f64 = (1u64 << 53) as f64;
        let whole = |(at, &number): (usize, &f64)| {
            let refuse = |fault: &str, remedy: &str| {
                Err(Error::new(format!("value {at} of {} is {number:?}, which is {fault}", self.name), remedy))
            };
            if !number.is_finite() || number.abs() > EXACT_UP_TO {
                refuse("out of range", "correct or remove it")
            } else if (number - number.round()).abs() > 1e-3 {
                refuse("not a whole number", "write whole numbers")
            } else {
                Ok(number.round() as i64)
            }
        };
        numbers.iter().enumerate().map(whole).collect()
    }

    /// A single number, also when it is written as text.
    pub(crate) fn number(&self) -> Result<f64> {
        if self.count() != 1 {
            return Err(self.wrong_shape("one number"));
        }
        let text = self.text()?;
        text.parse().map_err(|_| Error::new(format!("{} is \"{text}\"", self.name), "write it as a number"))
    }

    pub(crate) fn text(&self) -> Result<String> {
        Ok(self.texts()?.join(" ").trim().to_owned())
    }

    /// Numbers are spelt out, since subjects and channels are often known by one.
    pub(crate) fn texts(&self) -> Result<Vec<String>> {
        use TypeDescriptor as Stored;
        let texts = match self.stored_type() {
            Some(Stored::VarLenAscii) => self.decode(VarLenAscii::as_bytes),
            Some(Stored::VarLenUnicode) => self.decode(VarLenUnicode::as_bytes),
            Some(Stored::FixedAscii(..=64) | Stored::FixedUnicode(..=64)) => self.fixed_texts::<64>(),
            Some(Stored::FixedAscii(..=512) | Stored::FixedUnicode(..=512)) => self.fixed_texts::<512>(),
            Some(Stored::FixedAscii(..=4096) | Stored::FixedUnicode(..=4096)) => self.fixed_texts::<4096>(),
            Some(Stored::FixedAscii(_) | Stored::FixedUnicode(_)) => self.fixed_texts::<65536>(),
            Some(Stored::Reference(_)) => self.matlab_cells(),
            Some(Stored::Unsigned(_)) if self.is_matlab_char() => return self.matlab_chars(),
            _ if self.is_numeric() => Ok(self.numbers()?.iter().map(f64::to_string).collect()),
            _ => Err(self.not_text()),
        }?;
        if self.is_list() { Ok(texts) } else { Err(self.wrong_shape("a list")) }
    }

    /// Strings, or MATLAB's `char` or `cell`.
    pub(crate) fn is_text(&self) -> bool {
        use TypeDescriptor as Stored;
        match self.stored_type() {
            Some(Stored::VarLenAscii | Stored::VarLenUnicode | Stored::FixedAscii(_) | Stored::FixedUnicode(_)) => true,
            Some(Stored::Reference(_)) => self.has_matlab_class("cell"),
            _ => self.is_matlab_char(),
        }
    }

    fn not_text(&self) -> Error {
        Error::new(format!("{} does not hold text", self.name), "write it as strings")
    }

    /// HDF5 converts between lengths, but not between ASCII and UTF-8.
    fn fixed_texts<const BYTES: usize>(&self) -> Result<Vec<String>> {
        match self.stored_type() {
            Some(TypeDescriptor::FixedAscii(_)) => self.decode(FixedAscii::<BYTES>::as_bytes),
            _ => self.decode(FixedUnicode::<BYTES>::as_bytes),
        }
    }

    /// The declared encoding means little in practice: what is not UTF-8 is taken as Windows-1252.
    fn decode<T: H5Type>(&self, bytes_of: fn(&T) -> &[u8]) -> Result<Vec<String>> {
        let decode = |text: &T| {
            let bytes = bytes_of(text).split(|&byte| byte == 0).next().unwrap_or_default();
            decoded(bytes).trim_end().to_owned()
        };
        Ok(self.read_all::<T>()?.iter().map(decode).collect())
    }

    fn is_matlab_char(&self) -> bool {
        self.has_matlab_class("char")
    }

    pub(crate) fn has_matlab_class(&self, wanted: &str) -> bool {
        // Not through `attribute`: to name a dataset that was reached by reference, HDF5 searches the whole file.
        let class = self.dataset.as_ref().and_then(|dataset| dataset.attr("MATLAB_class").ok());
        let class = class.and_then(|class| Self::new(self.name.clone(), (*class).clone(), None).ok()?);
        class.is_some_and(|class| class.text().is_ok_and(|class| class == wanted))
    }

    /// A `char` matrix as `save -v7.3` stores it: UTF-16, `[letter, text]`, padded with spaces.
    fn matlab_chars(&self) -> Result<Vec<String>> {
        let units = self.read_all::<u16>()?;
        let count = self.shape.get(1).copied().unwrap_or(1);
        let text = |at: usize| {
            let units: Vec<u16> = units.iter().skip(at).step_by(count).copied().collect();
            String::from_utf16_lossy(&units).trim_end_matches([' ', '\0']).to_owned()
        };
        Ok((0..count).map(text).collect())
    }

    /// The datasets that a list of references points at, with `None` for an empty one and for a group.
    pub(crate) fn referenced(&self) -> Result<impl Iterator<Item = Result<Option<Self>>>> {
        let follow = |reference: ObjectReference1| match self.values.dereference(&reference) {
            Ok(ReferencedObject::Dataset(dataset)) => Self::of_dataset(&self.name, dataset),
            Ok(_) => Ok(None),
            Err(error) => Err(self.damaged(&error)),
        };
        Ok(self.read_all()?.into_iter().map(follow))
    }

    /// A cell array as `save -v7.3` stores it: references to `char` rows.
    fn matlab_cells(&self) -> Result<Vec<String>> {
        let cell = |reference: &ObjectReference1| match self.values.dereference(reference) {
            Ok(ReferencedObject::Dataset(dataset)) => match Self::of_dataset(&self.name, dataset)? {
                Some(cell) if cell.is_matlab_char() => Ok(cell.matlab_chars()?.join(" ")),
                Some(_) => Err(self.not_text()),
                None => Ok(String::new()),
            },
            _ => Err(self.not_text()),
        };
        self.read_all()?.iter().map(cell).collect()
    }
}
