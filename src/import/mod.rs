//! From a lab's files to a session: a reader for each format, then events, pictures and runs put together.

mod averages;
mod bids;
mod channels;
mod codes;
mod events_table;
mod formats;
mod natural;
mod pairing;
mod pictures;
mod plan;
mod recipe;
mod recording;
mod responses;
mod runs;
mod saving;
#[cfg(test)]
mod tests;
mod trials;

use std::path::Path;

pub(crate) use averages::{Averages, ClassAverage};
pub(crate) use channels::default_channels;
pub(crate) use codes::{CodeCount, Role, code_counts, codes_fitting};
pub(crate) use events_table::{EventColumns, EventsTable, NO_COLUMN, TimeUnit};
#[cfg(test)]
pub(crate) use formats::fixture;
pub(crate) use formats::foreign::{Hdf5Node, Hdf5NodeKind, Hdf5Values, guess_hdf5_paths, hdf5_tree};
pub(crate) use formats::{
    Content, EXTENSIONS, Format, Hdf5Paths, ReadOptions, StreamSummary, identify, is_plain_table, xdf_streams,
};
pub(crate) use natural::natural_order;
pub(crate) use plan::{Plan, PlannedTrial, readers_notices};
pub(crate) use recipe::{Fault, Field, Recipe, ResponseWindow};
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
