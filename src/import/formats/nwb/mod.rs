//! Neurodata Without Borders 2: an ElectricalSeries, its electrodes, and the tables of trials and events.

mod tables;
#[cfg(test)]
mod tests;
mod timing;

use std::path::Path;
use std::sync::Arc;

use hdf5::{Group, Location, ObjectReference1, ReferencedObject};

use self::tables::Table;
use self::timing::Timing;
use super::hdf_samples::{Axes, HdfSamples};
use super::{Format, ReadOptions, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, RecordedChannel, Recording, Unit};
use crate::progress::Progress;
use crate::session::hdf::{self, Entry};
use crate::words::listed;

const ELECTRODES: &str = "/general/extracellular_ephys/electrodes";
/// Bounds the search for series and tables.
const MOST_GROUPS: usize = 2000;

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let file = hdf::open(path)?;
    let mut notices = Vec::new();
    let series = choose_series(&file, options.stream.as_deref(), &mut notices)?;
    let data = Entry::dataset(&file, &format!("{series}/data"))?;
    let data =
        data.ok_or_else(|| Error::new(format!("{series} holds no samples"), "choose another series with --stream"))?;
    let number = |key: &str| data.attr(key)?.map(|value| value.number()).transpose();
    let (conversion, offset) = (number("conversion")?.unwrap_or(1.0), number("offset")?.unwrap_or(0.0));
    let unit = data.attr("unit")?.and_then(|unit| Unit::from_text(&unit.text().ok()?));
    let rows = Entry::dataset(&file, &format!("{series}/electrodes"))?.map(|rows| rows.integers()).transpose()?;

    let axes = match (&data.shape[..], rows.as_ref().map(Vec::len)) {
        ([_], _) => Axes { epoch: None, sample: 0, channel: None },
        (&[first, second], Some(count)) if first == count && second != count => {
            notices.push("The series has time on its second axis, against the standard, and is read that way.".into());
            Axes { epoch: None, sample: 1, channel: Some(0) }
        }
        _ => Axes { epoch: None, sample: 0, channel: (data.shape.len() > 1).then_some(1) },
    };
    let mut samples = HdfSamples::new(data, axes, &mut notices)?;
    // Microvolts keep the stored numbers where the conversion is the usual millionth.
    let to_microvolts = unit.map_or(1.0, |unit| f64::from(unit.in_microvolts()));
    samples.offset = offset * to_microvolts;
    samples.gains.fill(conversion * to_microvolts);
    if let Some(factors) = Entry::dataset(&file, &format!("{series}/channel_conversion"))? {
        if factors.count() != samples.gains.len() {
            return Err(factors.wrong_shape("one factor for each channel"));
        }
        samples.gains.iter_mut().zip(factors.numbers()?).for_each(|(gain, factor)| *gain *= factor);
    }
    if !samples.gains.iter().chain([&samples.offset]).all(|number| number.is_finite()) {
        return Err(Error::new(format!("the conversion of {series} is not a number"), "correct it in the file"));
    }

    let channels = channels(&file, &series, rows, samples.gains.len(), unit.map(|_| Unit::Microvolts), &mut notices)?;
    let timing = Timing::read(&file, &series, samples.sample_count())?;
    progress.check()?;
    let (events, trial_rows) = tables::events(&file, path, &timing, &mut notices)?;
    let mut recording = Recording {
        path: path.to_owned(),
        format: Format::Nwb,
        channels,
        sample_rate_hz: timing.sample_rate_hz,
        sample_count: samples.sample_count(),
        continuity: Continuity::Continuous { break_samples: timing.break_samples },
        events,
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows,
        notices,
        source: Arc::new(samples),
    };
    if recording.events.is_empty() {
        triggers::add_from_channels(&mut recording, options, progress)?;
    }
    Ok(recording)
}

fn neurodata_type(owner: &Location) -> String {
    Entry::attribute(owner, "neurodata_type").ok().flatten().and_then(|name| name.text().ok()).unwrap_or_default()
}

/// The groups directly in the one at `path`, with their paths.
fn subgroups(file: &hdf5::File, path: &str) -> impl Iterator<Item = (String, Group)> {
    let names = file.group(path).and_then(|group| group.member_names()).unwrap_or_default();
    let paths = names.into_iter().take(MOST_GROUPS).map(move |name| format!("{path}/{name}"));
    paths.filter_map(|path| file.group(&path).ok().map(|group| (path, group)))
}

fn last_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The path of the series that was asked for, or else of the likeliest: acquired before processed, and named as EEG.
fn choose_series(file: &hdf5::File, wanted: Option<&str>, notices: &mut Vec<String>) -> Result<String> {
    let (mut electrical, mut others) = (Vec::new(), Vec::new());
    let mut waiting = std::collections::VecDeque::from(["/acquisition".to_owned(), "/processing".to_owned()]);
    let mut seen = Vec::new();
    while let Some(parent) = waiting.pop_front() {
        for (path, group) in subgroups(file, &parent).take(MOST_GROUPS - seen.len()) {
            // Links can lead to a group twice, or in a cycle.
            let Some(token) = group.loc_info().ok().map(|it| it.token).filter(|it| !seen.contains(it)) else {
                continue;
            };
            seen.push(token);
            if !group.link_exists("data") {
                waiting.push_back(path);
            } else if group.link_exists("electrodes") && neurodata_type(&group) != "SpikeEventSeries" {
                electrical.push(path);
            } else {
                others.push(path);
            }
        }
    }
    let all: Vec<&String> = electrical.iter().chain(&others).collect();
    let choice = match all[..] {
        [] => "check that the file holds EEG".to_owned(),
        _ => format!("give --stream one of {}", listed(&all)),
    };
    if let Some(wanted) = wanted {
        let is_path = |path: &&&String| path.trim_matches('/') == wanted.trim_matches('/');
        let found =
            all.iter().find(is_path).or_else(|| all.iter().find(|path| last_name(path).eq_ignore_ascii_case(wanted)));
        return found
            .map(|&path| path.clone())
            .ok_or_else(|| Error::new(format!("there is no series \"{wanted}\""), choice));
    }
    let is_named_eeg = |path: &&String| path.to_lowercase().contains("eeg");
    let likeliest = electrical.iter().min_by_key(|path| (!is_named_eeg(path), !path.starts_with("/acquisition")));
    let chosen = likeliest.or_else(|| others.iter().find(is_named_eeg));
    let chosen = chosen.ok_or_else(|| Error::new("the file has no ElectricalSeries", choice))?;
    let rest: Vec<&String> = electrical.iter().filter(|path| *path != chosen).collect();
    if !rest.is_empty() {
        notices.push(format!("The series {chosen} is read. --stream chooses another: {}.", listed(&rest)));
    }
    Ok(chosen.clone())
}

/// `rows` are the series' rows in the table of electrodes.
fn channels(
    file: &hdf5::File,
    series: &str,
    rows: Option<Vec<i64>>,
    count: usize,
    unit: Option<Unit>,
    notices: &mut Vec<String>,
) -> Result<Vec<RecordedChannel>> {
    if let Some(rows) = rows.as_ref().filter(|rows| rows.len() != count) {
        notices.push(format!(
            "The series lists {} electrodes but holds {count} channels, so they are numbered instead.",
            rows.len()
        ));
    }
    let rows = rows.filter(|rows| rows.len() == count).unwrap_or_default();
    let table = Table::new(file, &electrode_table(file, series).unwrap_or_else(|| ELECTRODES.into()));
    let is_distinct = |names: &Vec<String>| names.iter().collect::<std::collections::HashSet<_>>().len() == names.len();
    let names =
        table.texts(&["label", "labels", "channel_name", "channel_label", "name", "electrode_name", "channel"])?;
    // `location` is required, and is meant for a region, but often names the electrode.
    let names =
        names.or(table.texts(&["location"])?.filter(|names| names.len() > 1 && is_distinct(names))).unwrap_or_default();
    let types = table.texts(&["channel_type", "type"])?.unwrap_or_default();
    let coordinate = |name: &str| Ok::<_, Error>(table.numbers(&[name])?.unwrap_or_default());
    let (back, down, right) = (coordinate("x")?, coordinate("y")?, coordinate("z")?);

    let channel = |index: usize| {
        let row = rows.get(index).and_then(|&row| usize::try_from(row).ok()).unwrap_or(usize::MAX);
        let name = names.get(row).cloned().unwrap_or_default();
        let declared =
            types.get(row).and_then(|text| ChannelKind::from_type(text)).filter(|&kind| kind != ChannelKind::Eeg);
        let position = (|| Some([*right.get(row)?, -*back.get(row)?, -*down.get(row)?]))();
        RecordedChannel { kind: declared.unwrap_or_else(|| ChannelKind::from_name(&name)), name, position, unit }
    };
    let mut channels: Vec<_> = (0..count).map(channel).collect();
    if contradict_their_names(&channels) {
        notices.push(
            "The electrodes' positions do not fit their names in NWB's axes, so the names alone place them.".into(),
        );
        channels.iter_mut().for_each(|channel| channel.position = None);
    }
    Ok(channels)
}

fn electrode_table(file: &hdf5::File, series: &str) -> Option<String> {
    let region = file.dataset(&format!("{series}/electrodes")).ok()?;
    match file.dereference(&region.attr("table").ok()?.read_scalar::<ObjectReference1>().ok()?).ok()? {
        ReferencedObject::Group(table) => Some(table.name()).filter(|name| !name.is_empty()),
        _ => None,
    }
}

/// NWB's axes point back, down and right, but converters often copy their source's coordinates unchanged.
fn contradict_their_names(channels: &[RecordedChannel]) -> bool {
    const LEAST_MEAN_COSINE: f64 = 0.7;
    let names: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let dot = |a: [f64; 3], b: [f64; 3]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let pairs = channels.iter().zip(crate::signal::standard_positions(&names));
    let pairs = pairs.filter_map(|(channel, standard)| channel.position.zip(standard));
    let cosines: Vec<f64> =
        pairs.map(|(a, b)| dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()).filter(|it| it.is_finite()).collect();
    cosines.iter().sum::<f64>() < LEAST_MEAN_COSINE * cosines.len() as f64
}
