//! BIDS (Pernet et al. 2019): finding the runs of a dataset, and what the tables beside a run say of it.

mod electrodes;
mod names;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::events_table::{EventColumns, EventRow, EventsTable, TimeUnit};
use super::natural::natural_order;
use super::pictures::is_picture_name;
use super::{ChannelKind, Event, RecordedChannel, Recording, TrialRow, Unit};
use crate::error::{Error, Result};
use crate::table::{self, Table};
use names::{BidsName, entries, root_of};

/// A file in the first format of this list stands for its namesakes in the others.
const RUN_EXTENSIONS: [&str; 7] = ["vhdr", "set", "bdf", "edf", "fif", "xdf", "nwb"];

/// The runs under a dataset, or under a folder inside one, in order. They must be of one sitting and one task.
pub(super) fn runs(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut runs = Vec::new();
    collect_runs(folder, 0, &mut runs);
    let rank = |path: &PathBuf| RUN_EXTENSIONS.iter().position(|&known| path.extension() == Some(known.as_ref()));
    let stem = |path: &PathBuf| path.with_extension("").to_string_lossy().into_owned();
    runs.sort_by(|a, b| natural_order(&stem(a), &stem(b)).then(rank(a).cmp(&rank(b))));
    runs.dedup_by_key(|path| stem(path));
    let names: Vec<BidsName> = runs.iter().filter_map(|path| BidsName::of(path)).collect();
    for (entity, plural, remedy) in [
        ("sub", "subjects", "give the folder of one"),
        ("ses", "sittings", "give the folder of one"),
        ("task", "tasks", "give the files of one"),
    ] {
        let values: BTreeSet<&str> = names.iter().filter_map(|name| name.entity(entity)).collect();
        if values.len() > 1 {
            let some: Vec<String> = values.iter().take(6).map(|value| format!("{entity}-{value}")).collect();
            let more = if values.len() > some.len() { " and more" } else { "" };
            let cause = format!("the folder holds {} {plural} ({}{more})", values.len(), some.join(", "));
            return Err(Error::new(cause, remedy).in_file(folder));
        }
    }
    if runs.is_empty() {
        let cause = "the folder holds no recording named as in BIDS, such as sub-01_task-x_eeg.vhdr";
        return Err(Error::new(cause, "name the recording's file itself").in_file(folder));
    }
    Ok(runs)
}

fn collect_runs(folder: &Path, depth: usize, runs: &mut Vec<PathBuf>) {
    for path in entries(folder) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() {
            if depth < 3 && (name.starts_with("sub-") || name.starts_with("ses-") || name == "eeg") {
                collect_runs(&path, depth + 1, runs);
            }
        } else if BidsName::of(&path).is_some_and(|it| it.is_run() && RUN_EXTENSIONS.contains(&it.extension.as_str())) {
            runs.push(path);
        }
    }
}

/// Applies the tables of channels, electrodes and events, if the recording is named as BIDS names it.
pub(super) fn apply_sidecars(recording: &mut Recording) -> Result<()> {
    let path = std::path::absolute(&recording.path).unwrap_or_else(|_| recording.path.clone());
    let Some(name) = BidsName::of(&path).filter(BidsName::is_run) else { return Ok(()) };
    // Without these two the samples still have their meaning, so a damaged one is no reason to refuse.
    let channels = name.sidecar(&path, "channels", "tsv").map(|table| apply_channels(recording, &table));
    let electrodes = name.sidecar(&path, "electrodes", "tsv").map(|table| electrodes::apply(recording, &table));
    let faults = [channels, electrodes].into_iter().flatten().filter_map(Result::err);
    recording.notices.extend(faults.map(|error| format!("A BIDS table was not used: {error}.")));
    match name.sidecar(&path, "events", "tsv") {
        Some(table) => apply_events(recording, &table, &root_of(&path).join("stimuli")),
        None => Ok(()),
    }
}

fn channel_named<'a>(recording: &'a mut Recording, name: &str) -> Option<&'a mut RecordedChannel> {
    recording.channels.iter_mut().find(|channel| channel.name.eq_ignore_ascii_case(name))
}

fn apply_channels(recording: &mut Recording, path: &Path) -> Result<()> {
    let cells = |table: &Table| {
        let columns = ["name", "type", "units", "status"].map(|name| table.column(&[name]).ok().flatten());
        let texts = |row: table::Row| columns.map(|column| column.map_or("", |it| row.cell(it).text()).to_owned());
        Ok(table.rows().map(texts).collect::<Vec<_>>())
    };
    let mut bad = Vec::new();
    for [name, kind, unit, status] in table::read(path, &[&["name"]], cells)?.0 {
        let Some(channel) = channel_named(recording, &name) else { continue };
        channel.kind = ChannelKind::from_type(&kind).unwrap_or(channel.kind);
        // The file's own unit belongs to its numbers, whatever the table says of the amplifier.
        channel.unit = channel.unit.or(Unit::from_text(&unit));
        bad.extend(status.eq_ignore_ascii_case("bad").then_some(name));
    }
    if !bad.is_empty() {
        recording.notices.push(format!("The dataset marks these channels as bad: {}.", bad.join(", ")));
    }
    Ok(())
}

fn apply_events(recording: &mut Recording, path: &Path, stimuli: &Path) -> Result<()> {
    let table = read_events(recording, path)?;
    let onsets = table.rows.iter().filter_map(|row| Some((row.onset_sample?, row)));
    let mut events = Vec::new();
    for (sample, row) in onsets {
        let EventRow { code, picture, class, kind, response_time_s, block, .. } = row.clone();
        events.push(Event { sample, code: code.unwrap_or_else(|| "event".into()) });
        let picture = picture.filter(|name| is_picture_name(name)).map(|name| stimuli.join(name));
        let trial = TrialRow { sample, picture, class, kind, response_time_s, block };
        if trial != (TrialRow { sample, ..TrialRow::default() }) {
            recording.trial_rows.push(trial);
        }
    }
    events.sort_by_key(|event| event.sample);
    recording.events.retain(|marker| !is_copied(marker, &events));
    recording.events.extend(events);
    recording.events.sort_by_key(|event| event.sample);
    recording.trial_rows.sort_by_key(|row| row.sample);
    recording.notices.extend(table.notices);
    Ok(())
}

/// BIDS onsets are in seconds. Only where that puts most outside the recording is another unit tried.
fn read_events(recording: &Recording, path: &Path) -> Result<EventsTable> {
    let strict =
        EventColumns { onset: Some("onset".into()), onset_unit: Some(TimeUnit::Seconds), ..Default::default() };
    let in_seconds = EventsTable::read(path, &strict, recording)?;
    let is_inside = |sample: &i64| (0..recording.sample_count as i64).contains(sample);
    let inside = in_seconds.rows.iter().filter_map(|row| row.onset_sample).filter(is_inside).count();
    if inside > 0 && 2 * inside >= in_seconds.rows.len() {
        return Ok(in_seconds);
    }
    Ok(EventsTable::read(path, &EventColumns::default(), recording).unwrap_or(in_seconds))
}

/// Whether the table repeats one of the file's own markers, which would then count twice.
fn is_copied(marker: &Event, table_events: &[Event]) -> bool {
    let last_part = |code: &str| code.rsplit('/').next().unwrap_or_default().replace(' ', "");
    let nearby = &table_events[table_events.partition_point(|event| event.sample < marker.sample - 1)..];
    let mut nearby = nearby.iter().take_while(|event| event.sample <= marker.sample + 1);
    nearby.any(|event| last_part(&event.code) == last_part(&marker.code))
}
