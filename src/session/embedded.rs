//! Pictures inside the session file, read one at a time when they are wanted.
//!
//! No HDF5 handle outlives a call: the library would go on trusting what it has cached of a file that a script
//! has since rewritten.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::hdf::{self, Entry};
use super::{decode, stimuli};
use crate::error::{Error, Result};
use crate::trial::PictureId;

#[derive(Debug)]
pub(crate) struct Embedded {
    path: PathBuf,
    stamp: Stamp,
    names: Arc<[String]>,
    offsets: Vec<usize>,
    /// The file and where in it the bytes begin, when they are stored plainly. This needs neither HDF5 nor its
    /// global lock, and outlasts the file's removal.
    plain: Option<(Mutex<File>, u64)>,
}

/// Tells whether a file has been written to.
#[derive(Debug, PartialEq, Eq)]
struct Stamp(u64, Option<SystemTime>);

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        Self(metadata.len(), metadata.modified().ok())
    }
}

impl Embedded {
    /// `None` when the pictures are linked.
    pub(super) fn find(file: &hdf5::File, path: &Path, names: &Arc<[String]>) -> Result<Option<Self>> {
        let Some((bytes, offsets)) = bytes_and_offsets(file, names.len())? else { return Ok(None) };
        let unreadable = |error| Error::io(path, "open the session", &error);
        let handle = File::open(path).map_err(unreadable)?;
        let stamp = handle.metadata().map_err(unreadable)?.into();
        let plain = bytes.offset_in(file).filter(|_| bytes.value_bytes() == 1).map(|start| (Mutex::new(handle), start));
        Ok(Some(Self { path: path.to_owned(), stamp, names: names.clone(), offsets, plain }))
    }

    pub(super) fn read(&self, picture: PictureId) -> Result<Vec<u8>> {
        let range = self.offsets[picture.0]..self.offsets[picture.0 + 1];
        decode::check_file_size(range.len() as u64)?;
        match self.read_plain(&range) {
            Ok(Some(bytes)) => Ok(bytes),
            _ => self.read_through_hdf5(range).map_err(|error| error.in_file(&self.path)),
        }
    }

    /// Judged by their first bytes alone, which costs little. Damage further in shows when a picture is decoded.
    pub(super) fn unknown_format_notice(&self) -> Option<String> {
        let is_unknown = |picture: &usize| {
            let start = self.offsets[*picture];
            let head = self.read_plain(&(start..self.offsets[picture + 1].min(start + 32)));
            head.ok().flatten().is_some_and(|head| image::guess_format(&head).is_err())
        };
        let unknown: Vec<_> = (0..self.names.len()).filter(is_unknown).collect();
        let first = &self.names[*unknown.first()?];
        Some(format!(
            "Broken or of an unknown format: {} of {} pictures, such as {first}.",
            unknown.len(),
            self.names.len()
        ))
    }

    fn read_plain(&self, range: &Range<usize>) -> io::Result<Option<Vec<u8>>> {
        let Some((file, start)) = &self.plain else { return Ok(None) };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        let mut bytes = vec![0; range.len()];
        file.seek(SeekFrom::Start(start.saturating_add(range.start as u64)))?;
        file.read_exact(&mut bytes)?;
        Ok((Stamp::from(file.metadata()?) == self.stamp).then_some(bytes))
    }

    /// A file that has changed still serves if it lists the same pictures, as after adding an attribute.
    fn read_through_hdf5(&self, range: Range<usize>) -> Result<Vec<u8>> {
        let changed = || Error::new("the session was removed or replaced after it was opened", "open it again");
        let file = hdf::open(&self.path).map_err(|_| changed())?;
        if !fs::metadata(&self.path).is_ok_and(|now| Stamp::from(now) == self.stamp) {
            let same_names = stimuli::names(&file).is_ok_and(|names| names.as_ref() == Some(&self.names));
            let offsets = bytes_and_offsets(&file, self.names.len()).ok().flatten().map(|(_, offsets)| offsets);
            if !same_names || offsets.as_ref() != Some(&self.offsets) {
                return Err(changed());
            }
        }
        let bytes = Entry::dataset(&file, "/stimuli/bytes")?.ok_or_else(changed)?;
        if range.is_empty() {
            return Ok(Vec::new());
        }
        let part = bytes.shape.iter().map(|&length| (if length > 1 { range.clone() } else { 0..1 }, 1));
        // Wide enough for signed and unsigned bytes alike; HDF5 would clamp the negative ones.
        Ok(bytes.read_part::<i16>(part)?.iter().map(|&byte| byte as u8).collect())
    }
}

fn bytes_and_offsets(file: &hdf5::File, picture_count: usize) -> Result<Option<(Entry, Vec<usize>)>> {
    let remedy = "write the start of each picture in /stimuli/bytes, and last their total length, to /stimuli/offset";
    let (bytes, offsets) = match (Entry::dataset(file, "/stimuli/bytes")?, Entry::dataset(file, "/stimuli/offset")?) {
        (None, _) => return Ok(None),
        (Some(_), None) => return Err(Error::new("/stimuli/offset is missing", remedy)),
        (Some(bytes), Some(offsets)) => (bytes.list()?, offsets.list()?.integers()?),
    };
    bytes.check_numeric()?;
    bytes.check_written()?;
    let outside = |&offset: &i64| !usize::try_from(offset).is_ok_and(|offset| offset <= bytes.count());
    let fault = if offsets.len() != picture_count + 1 {
        format!("has {} values, where {picture_count} pictures need {}", offsets.len(), picture_count + 1)
    } else if let Some(picture) = offsets.windows(2).position(|pair| pair[1] < pair[0]) {
        format!("runs backwards at picture {picture}")
    } else if let Some(offset) = offsets.iter().copied().find(outside) {
        format!("holds {offset}, which is outside the {} bytes of /stimuli/bytes", bytes.count())
    } else {
        return Ok(Some((bytes, offsets.into_iter().map(|offset| offset as usize).collect())));
    };
    Err(Error::new(format!("/stimuli/offset {fault}"), remedy))
}
