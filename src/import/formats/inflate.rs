//! Compressed bytes, unpacked into a scratch file so that they can be read in any order and in little memory.

use std::io::{self, Read, Write};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::binary::{BLOCK_BYTES, DataFile};
use crate::error::{Error, Result};
use crate::progress::Progress;

pub(super) const GZIP_MAGIC: &[u8] = b"\x1F\x8B";
/// EEG shrinks to about a half, and a list of events to a fiftieth. Only padding or an attack does far better.
const MOST_GROWTH: u64 = 200;
const ALWAYS_ALLOWED_BYTES: u64 = 32 << 20;

/// A stretch of a file, as a stream.
pub(super) struct Stretch<'a> {
    pub(super) file: &'a DataFile,
    pub(super) offset: u64,
    pub(super) end: u64,
}

impl Read for Stretch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.end.min(self.file.length()).saturating_sub(self.offset).min(buffer.len() as u64) as usize;
        self.file.read_at(self.offset, &mut buffer[..count]).map_err(io::Error::other)?;
        self.offset += count as u64;
        Ok(count)
    }
}

pub(super) fn most_unpacked(packed_bytes: u64) -> u64 {
    packed_bytes.saturating_mul(MOST_GROWTH).max(ALWAYS_ALLOWED_BYTES)
}

pub(super) fn grows_too_much() -> Error {
    let cause = format!("the compressed data grows more than {MOST_GROWTH} times, which EEG does not");
    Error::new(cause, "save the recording without compression")
}

/// What `decoder` gives until it ends. A stream that is cut short gives its start, and a damaged one is refused.
/// The scratch file has no name, so it goes when it is closed, however the program ends.
pub(super) fn to_scratch(
    mut decoder: impl Read,
    packed_bytes: u64,
    path: &Path,
    progress: &Progress,
) -> Result<DataFile> {
    let no_room = |error| Error::io(&std::env::temp_dir(), "unpack the recording", &error);
    let limit = most_unpacked(packed_bytes);
    let mut scratch = tempfile::tempfile().map_err(no_room)?;
    let (mut block, mut length) = (vec![0; BLOCK_BYTES], 0);
    progress.begin("Unpacking the recording", 0);
    loop {
        let count = match decoder.read(&mut block) {
            Ok(0) => break,
            Ok(count) => count,
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
            Err(error) => {
                return Err(Error::new(format!("the compressed data is damaged ({error})"), "copy the file again"));
            }
        };
        length += count as u64;
        if length > limit {
            return Err(grows_too_much());
        }
        scratch.write_all(&block[..count]).map_err(no_room)?;
        progress.check()?;
    }
    Ok(DataFile::standing_for(path, scratch, length))
}

/// The file at `path`, unpacked first if it is gzipped.
pub(super) fn open_unzipped(path: &Path, progress: &Progress) -> Result<DataFile> {
    let file = DataFile::open(path)?;
    if file.start(GZIP_MAGIC.len())? != GZIP_MAGIC {
        return Ok(file);
    }
    let decoder = MultiGzDecoder::new(Stretch { file: &file, offset: 0, end: file.length() });
    to_scratch(decoder, file.length(), path, progress).map_err(|error| error.in_file(path))
}
