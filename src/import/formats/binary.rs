//! Numbers that lie in a file as they would in memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ndarray::Array2;

use crate::error::{Error, Result};
use crate::import::SampleSource;

/// How much is read at once: enough to make the call cheap, little enough to stay in the cache.
pub(super) const BLOCK_BYTES: usize = 1 << 18;

/// An open file that several threads may read from, each at its own place.
#[derive(Debug)]
pub(super) struct DataFile {
    path: PathBuf,
    file: Mutex<File>,
    length: u64,
}

impl DataFile {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let failed = |error| Error::io(path, "read the recording", &error);
        let metadata = path.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(ErrorKind::IsADirectory.into()));
        }
        // Opening a pipe would wait for ever.
        if !metadata.is_file() {
            return Err(Error::new("this is not an ordinary file", "save the recording as a file").in_file(path));
        }
        let file = Mutex::new(File::open(path).map_err(failed)?);
        Ok(Self { path: path.to_owned(), file, length: metadata.len() })
    }

    /// A scratch file of `length` bytes that stands for the one at `path` in messages.
    pub(super) fn standing_for(path: &Path, file: File, length: u64) -> Self {
        Self { path: path.to_owned(), file: Mutex::new(file), length }
    }

    /// In bytes, when it was opened.
    pub(super) fn length(&self) -> u64 {
        self.length
    }

    pub(super) fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(buffer)).map_err(|error| self.failed(&error))
    }

    /// Refuses bytes beyond the file's end before it sets memory aside for them.
    pub(super) fn bytes_at(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        if offset.saturating_add(count as u64) > self.length {
            return Err(self.failed(&ErrorKind::UnexpectedEof.into()));
        }
        let mut bytes = vec![0; count];
        self.read_at(offset, &mut bytes).map(|()| bytes)
    }

    /// The first `count` bytes, or all of a shorter file.
    pub(super) fn start(&self, count: usize) -> Result<Vec<u8>> {
        self.bytes_at(0, self.length.min(count as u64) as usize)
    }

    fn failed(&self, error: &io::Error) -> Error {
        match error.kind() {
            ErrorKind::UnexpectedEof => Error::new("the file ends too soon", "copy it again").in_file(&self.path),
            _ => Error::io(&self.path, "read the recording", error),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    I8,
    U8,
    I16,
    U16,
    I24,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl Number {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The little-endian number that begins `offset` bytes into `bytes`, or zero beyond their end.
    pub(super) fn at(self, bytes: &[u8], offset: usize) -> f64 {
        let mut value = [0.0];
        self.decode(ByteOrder::Little, bytes.get(offset..).unwrap_or_default(), self.bytes(), &mut value, |it| it);
        value[0]
    }

    /// Fills `out` with `scale` of the numbers that begin every `stride` bytes. `bytes` must hold that many.
    pub(super) fn decode<T>(
        self,
        order: ByteOrder,
        bytes: &[u8],
        stride: usize,
        out: &mut [T],
        scale: impl Fn(f64) -> T,
    ) {
        macro_rules! each {
            ($number:ty) => {
                fill(order, bytes, stride, out, |little| scale(<$number>::from_le_bytes(little) as f64))
            };
        }
        match self {
            Self::I8 => each!(i8),
            Self::U8 => each!(u8),
            Self::I16 => each!(i16),
            Self::U16 => each!(u16),
            Self::I24 => {
                fill(order, bytes, stride, out, |[a, b, c]| scale(f64::from(i32::from_le_bytes([0, a, b, c]) >> 8)));
            }
            Self::I32 => each!(i32),
            Self::U32 => each!(u32),
            Self::I64 => each!(i64),
            Self::U64 => each!(u64),
            Self::F32 => each!(f32),
            Self::F64 => each!(f64),
        }
    }
}

fn fill<const N: usize, T>(order: ByteOrder, bytes: &[u8], stride: usize, out: &mut [T], value: impl Fn([u8; N]) -> T) {
    if order == ByteOrder::Little && stride == N {
        out.iter_mut().zip(bytes.as_chunks::<N>().0).for_each(|(slot, &number)| *slot = value(number));
        return;
    }
    for (slot, number) in out.iter_mut().zip(bytes.chunks(stride).filter_map(<[u8]>::first_chunk::<N>)) {
        let mut number = *number;
        if order == ByteOrder::Big {
            number.reverse();
        }
        *slot = value(number);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrangement {
    /// Every channel's first sample, then every channel's second.
    Interleaved,
    /// All of one channel, then all of the next.
    ByChannel { samples_each: usize },
}

/// A matrix of samples that begins `offset` bytes into a file.
#[derive(Debug)]
pub(super) struct BinarySamples {
    pub(super) file: DataFile,
    pub(super) offset: u64,
    pub(super) number: Number,
    pub(super) order: ByteOrder,
    pub(super) arrangement: Arrangement,
    /// One for each channel in the file.
    pub(super) gains: Vec<f64>,
}

impl BinarySamples {
    /// How many samples the file holds of every channel.
    pub(super) fn samples_held(&self) -> usize {
        let values = self.file.length().saturating_sub(self.offset) / self.number.bytes() as u64;
        let values = usize::try_from(values).unwrap_or(usize::MAX);
        match self.arrangement {
            Arrangement::Interleaved => values.checked_div(self.gains.len()).unwrap_or(0),
            Arrangement::ByChannel { samples_each } => {
                values.saturating_sub(samples_each.saturating_mul(self.gains.len().saturating_sub(1))).min(samples_each)
            }
        }
    }

    fn read_values(&self, first_value: u64, count: usize, buffer: &mut Vec<u8>) -> Result<()> {
        buffer.resize(count * self.number.bytes(), 0);
        self.file.read_at(first_value.saturating_mul(self.number.bytes() as u64).saturating_add(self.offset), buffer)
    }
}

impl SampleSource for BinarySamples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let (size, width) = (self.number.bytes(), self.gains.len().max(1));
        let mut rows = Rows::new(channels.len(), samples.len());
        let mut buffer = Vec::new();
        let block_samples = match self.arrangement {
            Arrangement::Interleaved => (BLOCK_BYTES / (size * width)).max(1),
            Arrangement::ByChannel { .. } => BLOCK_BYTES / size,
        };
        for done in (0..samples.len()).step_by(block_samples) {
            let (first, count) = ((samples.start + done) as u64, block_samples.min(samples.len() - done));
            if self.arrangement == Arrangement::Interleaved {
                self.read_values(first.saturating_mul(width as u64), count * width, &mut buffer)?;
            }
            for (row, &channel) in channels.iter().enumerate() {
                let (bytes, stride) = match self.arrangement {
                    Arrangement::Interleaved => (&buffer[channel * size..], size * width),
                    Arrangement::ByChannel { samples_each } => {
                        let start = (channel as u64).saturating_mul(samples_each as u64).saturating_add(first);
                        self.read_values(start, count, &mut buffer)?;
                        (&buffer[..], size)
                    }
                };
                let gain = self.gains[channel];
                self.number.decode(self.order, bytes, stride, rows.part(row, done, count), |it| (it * gain) as f32);
            }
        }
        Ok(rows.into_array())
    }
}

/// The answer of a [`SampleSource`], filled piece by piece.
pub(super) struct Rows {
    values: Vec<f32>,
    shape: (usize, usize),
}

impl Rows {
    pub(super) fn new(channels: usize, samples: usize) -> Self {
        Self { values: vec![0.0; channels * samples], shape: (channels, samples) }
    }

    pub(super) fn part(&mut self, row: usize, first: usize, count: usize) -> &mut [f32] {
        &mut self.values[row * self.shape.1 + first..][..count]
    }

    pub(super) fn into_array(self) -> Array2<f32> {
        Array2::from_shape_vec(self.shape, self.values).expect("the values were made for this shape")
    }
}

/// Serves many small reads that move forwards from few large ones.
pub(super) struct ReadAhead<'a> {
    file: &'a DataFile,
    ahead: usize,
    start: u64,
    held: Vec<u8>,
}

impl<'a> ReadAhead<'a> {
    /// Each read from the file takes at least `ahead` bytes.
    pub(super) fn new(file: &'a DataFile, ahead: usize) -> Self {
        Self { file, ahead, start: 0, held: Vec::new() }
    }

    pub(super) fn bytes_at(&mut self, offset: u64, count: usize) -> Result<&[u8]> {
        let left = self.file.length.saturating_sub(offset);
        if count as u64 > left {
            return Err(self.file.failed(&ErrorKind::UnexpectedEof.into()));
        }
        if offset < self.start || offset + count as u64 > self.start + self.held.len() as u64 {
            self.held.resize(left.min(count.max(self.ahead) as u64) as usize, 0);
            self.start = offset;
            self.file.read_at(offset, &mut self.held).inspect_err(|_| self.held.clear())?;
        }
        Ok(&self.held[(offset - self.start) as usize..][..count])
    }
}
