//! A reader for each format, and telling which one a file needs.

mod binary;
mod brainvision;
mod channel_kind;
mod csv;
mod edf;
mod eeglab;
mod fif;
mod finish;
#[cfg(test)]
pub(crate) mod fixture;
pub(super) mod foreign;
mod hdf_samples;
mod identify;
mod inflate;
mod mat;
mod nwb;
#[cfg(test)]
mod probe;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod triggers;
mod xdf;

use std::path::Path;

pub(crate) use csv::is_plain_table;
pub(crate) use identify::identify;
pub(crate) use xdf::{StreamSummary, xdf_streams};

use super::Recording;
use crate::error::{Error, Result};
use crate::progress::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Edf,
    Bdf,
    BrainVision,
    Eeglab,
    Fif,
    Xdf,
    Nwb,
    Csv,
    /// Of a layout that the user explains.
    Hdf5,
}

/// The endings that a file dialog offers for recordings.
pub(crate) const EXTENSIONS: &[&str] =
    &["edf", "bdf", "vhdr", "set", "fif", "gz", "xdf", "xdfz", "nwb", "csv", "tsv", "txt", "h5", "hdf5"];

impl Format {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Edf => "EDF",
            Self::Bdf => "BDF",
            Self::BrainVision => "BrainVision",
            Self::Eeglab => "EEGLAB",
            Self::Fif => "FIF",
            Self::Xdf => "XDF",
            Self::Nwb => "NWB",
            Self::Csv => "CSV",
            Self::Hdf5 => "HDF5",
        }
    }
}

/// What the user may have to tell a reader.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadOptions {
    /// How many low bits of a trigger channel hold the code [default: 16]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u8).range(1..=24))]
    pub(crate) trigger_bits: Option<u8>,

    /// The name of the EEG's stream in XDF, or of its series in NWB, where there are several.
    #[arg(long, value_name = "NAME")]
    pub(crate) stream: Option<String>,

    /// The sample rate, for a CSV or HDF5 file that does not give it.
    #[arg(long = "rate", value_name = "HZ")]
    pub(crate) rate_hz: Option<f64>,

    /// The column of a CSV file that holds the event codes.
    #[arg(long, value_name = "COLUMN")]
    pub(crate) marker_column: Option<String>,

    #[command(flatten)]
    pub(crate) hdf5: Hdf5Paths,
}

/// Where things are in an HDF5 file of another layout. `/group@name` is an attribute.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct Hdf5Paths {
    /// In an HDF5 file of another layout: the samples.
    #[arg(long = "data-path", id = "data_path", value_name = "PATH")]
    pub(crate) data: Option<String>,

    /// In such a file: the sample rate. Write an attribute as /group@name.
    #[arg(long = "rate-path", id = "rate_path", value_name = "PATH")]
    pub(crate) rate: Option<String>,

    /// In such a file: the onsets, in samples or seconds.
    #[arg(long = "onsets-path", id = "onsets_path", value_name = "PATH")]
    pub(crate) onsets: Option<String>,

    /// In such a file: an event code for each onset.
    #[arg(long = "codes-path", id = "codes_path", value_name = "PATH")]
    pub(crate) codes: Option<String>,

    /// In such a file: the channels' names.
    #[arg(long = "channels-path", id = "channels_path", value_name = "PATH")]
    pub(crate) channels: Option<String>,
}

/// What a path holds, judged from its first bytes and its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Session,
    Recording(Format),
    BidsFolder,
}

/// Reads the header and the events of one file, leaving BIDS sidecars aside.
pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (content, path) = identify::locate(path)?;
    let recording = match content {
        Content::Recording(Format::Edf | Format::Bdf) => edf::read(&path, options, progress),
        Content::Recording(Format::BrainVision) => brainvision::read(&path, options, progress),
        Content::Recording(Format::Xdf) => xdf::read(&path, options, progress),
        Content::Recording(Format::Csv) => csv::read(&path, options, progress),
        Content::Recording(Format::Eeglab) => eeglab::read(&path, options, progress),
        Content::Recording(Format::Fif) => fif::read(&path, options, progress),
        Content::Recording(Format::Nwb) => nwb::read(&path, options, progress),
        Content::Recording(Format::Hdf5) => foreign::read(&path, options, progress),
        // Another layout may use a session's names, such as /eeg/data.
        Content::Session if options.hdf5.data.is_some() => foreign::read(&path, options, progress),
        Content::Session => Err(Error::new("this is a session, not a recording", "open it as it is")),
        Content::BidsFolder => Err(Error::new("this is a folder", "name a recording in it")),
    };
    recording.and_then(finish::finish).map_err(|error| error.in_file(&path))
}
