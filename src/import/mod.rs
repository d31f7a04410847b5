//! From a lab's files to a session: a reader for each format, then events, pictures and runs put together.

mod formats;
mod recording;

use std::path::Path;

pub(crate) use formats::{Content, EXTENSIONS, Format, Hdf5Paths, ReadOptions, identify};
pub(crate) use recording::{ChannelKind, Continuity, Event, RecordedChannel, Recording, SampleSource, TrialRow, Unit};

use crate::error::Result;
use crate::progress::Progress;

/// The runs at `path`: one for a file, and all of one sitting for a BIDS folder.
pub(crate) fn open(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Vec<Recording>> {
    Ok(vec![formats::read(path, options, progress)?])
}
