//! BIDS (Pernet et al. 2019): finding the runs of a dataset, and what the tables beside a run say of it.

mod electrodes;
mod events;
mod names;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::events_table::EventColumns;
use super::natural::natural_order;
use super::{ChannelKind, RecordedChannel, Recording, Unit};
use crate::error::{Error, Result};
use crate::table::{self, Table};
use names::{BidsName, entries, root_of};

/// A file in the first format of this list stands for its namesakes in the others.
const RUN_EXTENSIONS: [&str; 9] = ["vhdr", "set", "bdf", "edf", "fif", "xdf", "nwb", "gdf", "cnt"];

/// Entities that tell of a processed copy, and not of another run.
const VERSIONS: [&str; 4] = ["proc", "desc", "rec", "space"];

/// What to make of a run's `events.tsv`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Sidecar {
    #[default]
    AsItIs,
    /// By the user's flags.
    Read(Box<EventColumns>),
    /// The user gives a table too, so one that cannot be read is no reason to refuse.
    IfReadable,
    /// The user's table stands in for it.
    Replaced,
}

/// The runs under a dataset, or under a folder inside one, in order. They must be of one sitting and one task.
pub(super) fn runs(folder: &Path, notices: &mut Vec<String>) -> Result<Vec<PathBuf>> {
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
    let is_copy = |path: &mut PathBuf| {
        BidsName::of(path).is_some_and(|copy| names.iter().any(|name| copy.adds_to(name, &VERSIONS)))
    };
    let copies: Vec<PathBuf> = runs.extract_if(.., is_copy).collect();
    if !copies.is_empty() {
        let names =
            crate::words::listed(copies.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()));
        notices.push(format!("Processed copies of a run were left out: {names}."));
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
pub(super) fn apply_sidecars(recording: &mut Recording, events: &Sidecar) -> Result<()> {
    let path = std::path::absolute(&recording.path).unwrap_or_else(|_| recording.path.clone());
    let Some(name) = BidsName::of(&path).filter(BidsName::is_run) else { return Ok(()) };
    // Without these two the samples still have their meaning, so a damaged one is no reason to refuse.
    let channels = name.sidecar(&path, "channels", "tsv").map(|table| apply_channels(recording, &table));
    let electrodes = name.sidecar(&path, "electrodes", "tsv").map(|table| electrodes::apply(recording, &table));
    let faults = [channels, electrodes].into_iter().flatten().filter_map(Result::err);
    recording.notices.extend(faults.map(|error| format!("A BIDS table was not used: {error}.")));
    let Some(table) = name.sidecar(&path, "events", "tsv") else { return Ok(()) };
    let mut apply = |columns: &EventColumns| events::apply(recording, &table, &root_of(&path).join("stimuli"), columns);
    let reason = match events {
        Sidecar::AsItIs => return apply(&EventColumns::default()),
        Sidecar::Read(columns) => return apply(columns),
        Sidecar::IfReadable => apply(&EventColumns::default()).err().map(|error| error.to_string()),
        Sidecar::Replaced => Some("the table that was given stands in for it".into()),
    };
    recording.notices.extend(reason.map(|reason| format!("The dataset's events.tsv was not used: {reason}.")));
    Ok(())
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
        // Exporters type every row as EEG, and a trigger line among the EEG gives the classes away.
        let is_believed = |kind: &ChannelKind| *kind != ChannelKind::Eeg || channel.kind != ChannelKind::Trigger;
        channel.kind = ChannelKind::from_type(&kind).filter(is_believed).unwrap_or(channel.kind);
        // The file's own unit belongs to its numbers, whatever the table says of the amplifier.
        channel.unit = channel.unit.or(Unit::from_text(&unit));
        bad.extend(status.eq_ignore_ascii_case("bad").then_some(name));
    }
    if !bad.is_empty() {
        recording.notices.push(format!("The dataset marks these channels as bad: {}.", bad.join(", ")));
    }
    Ok(())
}

/// Two files that differ by more than their run, and have the same events at the same times, are one recording twice.
pub(super) fn check_not_versions(runs: &[Recording]) -> Result<()> {
    let run_of = |run: &Recording| {
        BidsName::of(&run.path).map(|name| ["run", "split", "chunk"].map(|it| name.entity(it).map(str::to_owned)))
    };
    let times = |run: &Recording| {
        run.events.iter().map(|it| (10.0 * it.sample as f64 / run.sample_rate_hz).round() as i64).collect::<Vec<_>>()
    };
    for (at, run) in runs.iter().enumerate() {
        let is_twin =
            |other: &&Recording| run_of(other) == run_of(run) && !run.events.is_empty() && times(other) == times(run);
        if let Some(twin) = runs[..at].iter().find(is_twin) {
            let cause =
                format!("this seems to be another version of the same recording as {}", super::runs::name(twin));
            return Err(Error::new(cause, "name the files of one version").in_file(&run.path));
        }
    }
    Ok(())
}
