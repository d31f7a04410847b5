//! A reader for each format, and telling which one a file needs.

mod bci2000;
mod binary;
mod brainvision;
mod channel_kind;
mod cnt;
mod csv;
mod edf;
mod eeglab;
mod fif;
mod finish;
#[cfg(test)]
pub(crate) mod fixture;
pub(super) mod foreign;
mod gdf;
mod hdf_samples;
mod identify;
mod inflate;
mod marks;
mod mat;
mod npz;
mod nwb;
#[cfg(test)]
mod probe;
mod pulses;
mod records;
mod seams;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod triggers;
mod unread;
mod xdf;

use std::path::Path;

pub(crate) use identify::{KNOWN_FORMATS, identify};
pub(super) use seams::settle_breaks;
pub(crate) use timeline::Timeline;
pub(crate) use unread::refusal as unread_format;
pub(crate) use xdf::{BOUNDARY as XDF_BOUNDARY, MAGIC as XDF_MAGIC, StreamSummary, xdf_streams};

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
    Bci2000,
    Gdf,
    Cnt,
    /// Not a session, NWB or EEGLAB.
    Hdf5,
    /// Version 5, and not EEGLAB's.
    Mat,
    Numpy,
}

/// The endings that a file dialog offers for recordings.
pub(crate) const EXTENSIONS: &[&str] = &[
    "edf", "bdf", "vhdr", "set", "fif", "gz", "xdf", "xdfz", "nwb", "csv", "tsv", "txt", "h5", "hdf5", "ahdr", "gdf",
    "cnt", "dat", "mat", "npz", "npy",
];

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
            Self::Bci2000 => "BCI2000",
            Self::Gdf => "GDF",
            Self::Cnt => "Neuroscan CNT",
            Self::Hdf5 => "HDF5",
            Self::Mat => "MAT",
            Self::Numpy => "NumPy",
        }
    }

    /// Whether it is a tree of arrays, in which the user points at the samples and the events.
    pub(crate) fn is_tree(self) -> bool {
        matches!(self, Self::Hdf5 | Self::Mat | Self::Numpy)
    }
}

/// What the user may have to tell a reader.
#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadOptions {
    /// How many low bits of a trigger channel hold the code [default: 16, or all if the higher ones never stand alone]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u8).range(1..=24))]
    pub(crate) trigger_bits: Option<u8>,

    /// The name of the EEG's stream in XDF, or of its series in NWB, where there are several.
    #[arg(long, value_name = "NAME")]
    pub(crate) stream: Option<String>,

    /// The sample rate, for a CSV, HDF5, MAT or NumPy file that does not give it.
    #[arg(long = "rate", value_name = "HZ")]
    pub(crate) rate_hz: Option<f64>,

    /// The column of a CSV file, or the channel, that holds the event codes.
    #[arg(long, value_name = "COLUMN")]
    pub(crate) marker_column: Option<String>,

    #[command(flatten)]
    pub(crate) hdf5: Hdf5Paths,
}

/// Where things are in an HDF5 file of another layout. `/group@name` is an attribute.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct Hdf5Paths {
    /// In a MAT or NumPy file, or HDF5 of another layout: the samples.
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
        Content::Recording(Format::Bci2000) => bci2000::read(&path, progress),
        Content::Recording(Format::Gdf) => gdf::read(&path, options, progress),
        Content::Recording(Format::Cnt) => cnt::read(&path),
        Content::Recording(Format::Eeglab) if options.hdf5.data.is_some() => foreign::read(
            &path,
            if mat::names_in(&path, "").is_ok_and(|it| !it.is_empty()) { Format::Mat } else { Format::Hdf5 },
            options,
            progress,
        ),
        Content::Recording(Format::Eeglab) => eeglab::read(&path, options, progress),
        Content::Recording(Format::Fif) => fif::read(&path, options, progress),
        Content::Recording(Format::Nwb) => nwb::read(&path, options, progress),
        Content::Recording(format @ (Format::Hdf5 | Format::Mat | Format::Numpy)) => {
            foreign::read(&path, format, options, progress)
        }
        // Another layout may use a session's names, such as /eeg/data.
        Content::Session if options.hdf5.data.is_some() => foreign::read(&path, Format::Hdf5, options, progress),
        Content::Session => Err(Error::new("this is a session, not a recording", "open it as it is")),
        Content::BidsFolder => Err(Error::new("this is a folder", "name a recording in it")),
    };
    let with_named_markers = |mut recording: Recording| {
        if recording.format != Format::Csv {
            triggers::add_from_named(&mut recording, options, progress)?;
        }
        finish::finish(recording)
    };
    recording.and_then(with_named_markers).map_err(|error| error.in_file(&path))
}
