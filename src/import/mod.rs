//! From a lab's files to a session: a reader for each format, then events, pictures and runs put together.

mod bids;
mod events_table;
mod formats;
mod natural;
mod recording;

use std::path::Path;

pub(crate) use events_table::{EventColumns, EventsTable, NO_COLUMN, TimeUnit};
pub(crate) use formats::{Content, EXTENSIONS, Format, Hdf5Paths, ReadOptions, identify};
pub(crate) use recording::{ChannelKind, Continuity, Event, RecordedChannel, Recording, SampleSource, TrialRow, Unit};

use crate::error::Result;
use crate::progress::Progress;

/// The runs at `path`: one for a file, and all of one sitting for a BIDS folder.
pub(crate) fn open(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Vec<Recording>> {
    let runs = if path.is_dir() { bids::runs(path)? } else { vec![path.to_owned()] };
    let read = |run: &std::path::PathBuf| {
        let mut recording = formats::read(run, options, progress)?;
        bids::apply_sidecars(&mut recording)?;
        Ok(recording)
    };
    runs.iter().map(read).collect()
}
