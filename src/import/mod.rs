//! From a lab's files to a session: a reader for each format, then events, pictures and runs put together.

mod alignment;
mod averages;
mod bids;
mod channels;
mod clock;
mod codes;
mod events_table;
mod formats;
mod natural;
mod not_eeg;
mod pairing;
mod pairing_chart;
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
pub(crate) mod warnings;

use std::path::Path;

pub(crate) use averages::{Averages, ClassAverage};
pub(crate) use channels::default_channels;
pub(crate) use codes::{CodeCount, Role, code_counts, codes_fitting};
pub(crate) use events_table::{EventColumns, EventsTable, NO_COLUMN, TimeUnit};
#[cfg(test)]
pub(crate) use formats::fixture;
pub(crate) use formats::foreign::{Hdf5Node, Hdf5NodeKind, Hdf5Values, guess_hdf5_paths, hdf5_tree};
pub(crate) use formats::{
    Content, EXTENSIONS, Format, Hdf5Paths, KNOWN_FORMATS, ReadOptions, StreamSummary, XDF_BOUNDARY, XDF_MAGIC,
    identify, unread_format, xdf_streams,
};
pub(crate) use natural::natural_order;
pub(crate) use pairing_chart::{PairingChart, Tick};
pub(crate) use plan::{Plan, PlannedTrial, readers_notices};
pub(crate) use recipe::{Fault, Field, Recipe, ResponseWindow};
pub(crate) use recording::{
    Aliases, ChannelKind, Continuity, Event, RecordedChannel, Recording, SampleSource, TrialRow, Unit,
};

use crate::error::Result;
use crate::progress::Progress;

/// The runs at `path`: one for a file, and all of one sitting for a BIDS folder.
pub(crate) fn open(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Vec<Recording>> {
    open_with(path, options, &bids::Sidecar::default(), progress)
}

fn open_with(
    path: &Path,
    options: &ReadOptions,
    events: &bids::Sidecar,
    progress: &Progress,
) -> Result<Vec<Recording>> {
    let mut notices = Vec::new();
    let runs = match path.is_dir() {
        true => bids::runs(path, &mut notices).map_err(|error| unread_format(path, &[]).unwrap_or(error))?,
        false => vec![path.to_owned()],
    };
    let read = |run: &std::path::PathBuf| {
        let mut recording = formats::read(run, options, progress)?;
        bids::apply_sidecars(&mut recording, events)?;
        not_eeg::set_aside(&mut recording, progress)?;
        recording.notices.extend_from_slice(&notices);
        Ok(recording)
    };
    let runs = runs.iter().map(read).collect::<Result<Vec<_>>>()?;
    bids::check_not_versions(&runs).map(|()| runs)
}
