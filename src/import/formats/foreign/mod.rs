//! Files that are a tree of arrays, in a layout that the user explains: HDF5, MAT and NumPy's.

mod events;
mod guess;
mod kind;
pub(super) mod staging;
#[cfg(test)]
mod tests;
mod tree;

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;

pub(crate) use guess::guess_hdf5_paths;
pub(super) use kind::hdf5_kind;
pub(crate) use tree::{Hdf5Node, Hdf5NodeKind, Hdf5Values, hdf5_tree};

use super::hdf_samples::{Axes, HdfSamples};
use super::marks::Marks;
use super::{Format, ReadOptions, finish, mat, npz, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, Event, RecordedChannel, Recording, SampleSource, Unit};
use crate::progress::Progress;
use crate::session::hdf::{self, Entry};
use crate::session::limits;
use crate::words::{listed, shell_word};
use staging::Staging;

/// An HDF5 file, or a copy of another kind of file as one.
#[derive(Debug)]
enum Arrays {
    Own(hdf5::File),
    Staged(Staging),
}

impl Arrays {
    fn open(path: &Path, format: Format, progress: &Progress) -> Result<Self> {
        let stage = match format {
            Format::Mat => mat::stage,
            Format::Numpy => npz::stage,
            _ => return hdf::open(path).map(Self::Own),
        };
        let mut staging = Staging::new(format == Format::Mat)?;
        stage(path, &mut staging, progress).map_err(|error| error.in_file(path))?;
        Ok(Self::Staged(staging))
    }

    fn file(&self) -> &hdf5::File {
        let (Self::Own(file) | Self::Staged(Staging { file, .. })) = self;
        file
    }

    /// Each entry that was not copied, and why.
    fn unread(&self) -> impl Iterator<Item = (&String, &&'static str)> {
        if let Self::Staged(staging) = self { Some(&staging.unread) } else { None }.into_iter().flatten()
    }
}

/// Keeps a scratch file for as long as its samples are wanted.
#[derive(Debug)]
struct Source {
    samples: HdfSamples,
    _arrays: Arrays,
}

impl SampleSource for Source {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        self.samples.read(channels, samples)
    }
}

pub(super) fn read(path: &Path, format: Format, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let arrays = Arrays::open(path, format, progress)?;
    let file = arrays.file();
    let paths = &options.hdf5;
    let find = |path: &Option<String>, flag: &str| path.as_deref().map(|path| entry(&arrays, path, flag)).transpose();
    let data = find(&paths.data, "--data-path")?;
    let unknown = if format == Format::Hdf5 { "this HDF5 file is not a session, and its" } else { "this file's" };
    let data = data.ok_or_else(|| unexplained(&arrays, &format!("{unknown} layout is unknown")))?;
    let sample_rate_hz = match (options.rate_hz, find(&paths.rate, "--rate-path")?) {
        (Some(rate_hz), _) => rate_hz,
        (None, Some(rate)) => rate.number()?,
        (None, None) => return Err(unexplained(&arrays, "the sample rate is not given")),
    };
    finish::check_rate(sample_rate_hz)?;
    let names = find(&paths.channels, "--channels-path")?.map(|names| names.texts()).transpose()?;
    let codes = find(&paths.codes, "--codes-path")?.map(|codes| codes.texts()).transpose()?;
    let onsets = find(&paths.onsets, "--onsets-path")?;

    let mut notices = Vec::new();
    let axes = axes(&data, names.as_ref().map(Vec::len), codes.as_ref().map(Vec::len), &mut notices)?;
    let unit = ["unit", "units"].iter().find_map(|key| Unit::from_text(&data.attr(key).ok()??.text().ok()?));
    let start_s = axes.epoch.and_then(|_| epoch_start_s(file, &data));
    let samples = HdfSamples::new(data, axes, &mut notices)?;
    let names = names.unwrap_or_else(|| vec![String::new(); samples.gains.len()]);
    let channels = channels(names, unit, options.marker_column.as_deref())?;

    let (continuity, marks) = if axes.epoch.is_some() {
        limits::check("the data", samples.epoch_count(), "epochs", limits::TRIALS)?;
        if start_s.is_none() {
            notices.push(
                "The epochs are taken to start at their stimulus. An attribute start, in seconds, can say otherwise."
                    .into(),
            );
        }
        if onsets.is_some() {
            notices.push("The onsets are not used, since the data is already cut into epochs.".into());
        }
        let (epoch_samples, start_s) = (samples.epoch_samples(), start_s.unwrap_or(0.0));
        let codes = codes.unwrap_or_else(|| vec![events::UNNAMED.to_owned(); samples.epoch_count()]);
        let event = |(epoch, code): (usize, String)| Event {
            sample: ((epoch * epoch_samples) as f64 - start_s * sample_rate_hz).round() as i64,
            code,
        };
        (
            Continuity::Epoched { epoch_samples, start_s },
            Marks::from(codes.into_iter().enumerate().map(event).collect::<Vec<_>>()),
        )
    } else {
        let timeline = events::Timeline { sample_count: samples.sample_count(), sample_rate_hz };
        let marks = match (&onsets, codes) {
            (Some(onsets), codes) => timeline.events(onsets, codes, options, &mut notices)?,
            (None, Some(_)) => return Err(Error::new("there are codes but no onsets", "give --onsets-path too")),
            (None, None) => Marks::default(),
        };
        (Continuity::Continuous { break_samples: Vec::new() }, marks)
    };
    let (sample_count, has_own_events) = (samples.sample_count(), onsets.is_some() || axes.epoch.is_some());
    drop(onsets);
    let source = Arc::new(Source { samples, _arrays: arrays });
    let mut recording = Recording {
        continuity,
        notices,
        ..Recording::new(path, format, channels, sample_rate_hz, sample_count, source)
    };
    marks.add_to(&mut recording);
    if !has_own_events {
        triggers::add_from_channels(&mut recording, options, progress)?;
    }
    Ok(recording)
}

/// A dataset, or `owner@name` for an attribute.
fn lookup(file: &hdf5::File, path: &str) -> Result<Option<Entry>> {
    let path = format!("/{}", path.trim().trim_start_matches('/'));
    if let Some(dataset) = Entry::dataset(file, &path)? {
        return Ok(Some(dataset));
    }
    let Some((owner, key)) = path.rsplit_once('@') else { return Ok(None) };
    match (file.group(owner), file.dataset(owner)) {
        (Ok(group), _) => Entry::attribute(&group, key),
        (_, Ok(dataset)) => Entry::attribute(&dataset, key),
        _ => Ok(None),
    }
}

fn entry(arrays: &Arrays, path: &str, flag: &str) -> Result<Entry> {
    let file = arrays.file();
    if let Some((_, why)) = arrays.unread().find(|(unread, _)| unread[1..] == *path.trim().trim_start_matches('/')) {
        let (cause, remedy) = why.split_once("; ").unwrap_or((why, "save it as one of those"));
        return Err(Error::new(format!("{flag} names {path}, which is {cause}"), remedy));
    }
    if file.group(path).is_ok() {
        return Err(unexplained(arrays, &format!("{flag} names {path}, which is a group")));
    }
    lookup(file, path)?.ok_or_else(|| unexplained(arrays, &format!("{flag} names {path}, which is missing or empty")))
}

/// A refusal that names the flags, with the likeliest entry for each.
fn unexplained(arrays: &Arrays, cause: &str) -> Error {
    let nodes = tree::of_arrays(arrays);
    let likely = guess_hdf5_paths(&nodes);
    let flags = [
        ("--data-path", likely.data),
        ("--rate-path", likely.rate),
        ("--onsets-path", likely.onsets),
        ("--codes-path", likely.codes),
        ("--channels-path", likely.channels),
    ];
    let likely: Vec<String> =
        flags.iter().filter_map(|(flag, path)| Some(format!("{flag} {}", shell_word(path.as_ref()?)))).collect();
    let datasets =
        nodes.iter().filter(|node| node.kind == Hdf5NodeKind::Dataset && node.values != Hdf5Values::Unusable);
    let datasets: Vec<String> = datasets.map(|node| format!("{} {:?}", node.path, node.shape)).collect();
    let remedy = "point at its parts with --data-path, --rate-path (or --rate) and --onsets-path";
    if likely.is_empty() {
        return Error::new(cause, format!("{remedy}, though it seems to hold no array of numbers"));
    }
    Error::new(cause, format!("{remedy}, perhaps as in {} (it holds {})", likely.join(" "), listed(&datasets)))
}

/// The numbers of names and of codes decide. Failing them, epochs come first, and there are more samples than channels.
fn axes(data: &Entry, name_count: Option<usize>, code_count: Option<usize>, notices: &mut Vec<String>) -> Result<Axes> {
    let shape = &data.shape;
    let long: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] > 1).collect();
    let mismatch = |count: usize, things: &str, remedy: &str| {
        Error::new(format!("there are {count} {things}, but {} has the shape {shape:?}", data.name), remedy)
    };
    let channel_among = |candidates: &[usize]| match name_count {
        Some(count) => {
            let found = candidates.iter().copied().find(|&axis| shape[axis] == count);
            found.ok_or_else(|| mismatch(count, "channel names", "give one name for each channel"))
        }
        None => Ok(candidates.iter().copied().min_by_key(|&axis| shape[axis]).unwrap_or(0)),
    };
    let axes = match long[..] {
        [sample] if name_count.is_none_or(|count| count == 1) => {
            return Ok(Axes { epoch: None, channel: None, sample });
        }
        [_] => return Err(mismatch(name_count.unwrap_or(0), "channel names", "give one name for each channel")),
        [first, second] => {
            let channel = channel_among(&long)?;
            Axes { epoch: None, channel: Some(channel), sample: first + second - channel }
        }
        [first, middle, last] => {
            let coded = code_count.map(|count| {
                let found = [first, last, middle].into_iter().find(|&axis| shape[axis] == count);
                found.ok_or_else(|| mismatch(count, "codes", "give one code for each epoch"))
            });
            let coded = coded.transpose()?;
            let may_be_channel = |axis: &usize| Some(*axis) != coded.or(name_count.is_none().then_some(first));
            let channel = channel_among(&[middle, last, first].into_iter().filter(may_be_channel).collect::<Vec<_>>())?;
            let epoch = coded.unwrap_or(if channel == first { last } else { first });
            Axes { epoch: Some(epoch), channel: Some(channel), sample: first + middle + last - epoch - channel }
        }
        _ => {
            return Err(Error::new(
                format!("{} has the shape {shape:?}", data.name),
                "point --data-path at channels by samples, or at epochs of them",
            ));
        }
    };
    if axes.epoch.is_some() || name_count.is_none() {
        let word = |&axis: &usize| {
            if axis == axes.sample {
                "sample"
            } else if Some(axis) == axes.channel {
                "channel"
            } else {
                "epoch"
            }
        };
        let order: Vec<_> = long.iter().map(word).collect();
        notices.push(format!("The data, of shape {shape:?}, is read as [{}].", order.join(", ")));
    }
    Ok(axes)
}

/// From an attribute of the data, or from an attribute or a dataset of its group or of the root.
fn epoch_start_s(file: &hdf5::File, data: &Entry) -> Option<f64> {
    const FURTHEST_S: f64 = 10.0;
    let group = data.name.rsplit_once('/').map_or("", |(group, _)| group);
    let places = [format!("{}@", data.name), format!("{group}@"), format!("{group}/"), "/@".into(), "/".into()];
    let paths = places.iter().flat_map(|place| ["start", "tmin", "xmin"].map(|name| format!("{place}{name}")));
    paths.filter_map(|path| lookup(file, &path).ok()??.number().ok()).find(|start_s| start_s.abs() < FURTHEST_S)
}

fn channels(names: Vec<String>, unit: Option<Unit>, marker: Option<&str>) -> Result<Vec<RecordedChannel>> {
    let is_marker = |name: &str| marker.is_some_and(|marker| marker.eq_ignore_ascii_case(name));
    if let Some(marker) = marker.filter(|_| !names.iter().any(|name| is_marker(name))) {
        return Err(Error::new(
            format!("no channel is called \"{marker}\""),
            "give --marker-column a name from --channels-path",
        ));
    }
    let channel = |name: String| {
        let kind = if is_marker(&name) { ChannelKind::Trigger } else { ChannelKind::from_name(&name) };
        RecordedChannel { name, kind, position: None, unit: unit.filter(|_| kind != ChannelKind::Trigger) }
    };
    Ok(names.into_iter().map(channel).collect())
}
