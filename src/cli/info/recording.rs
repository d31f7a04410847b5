//! `oddball info` for what is not yet a session.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::cli::output::{Output, columns, described};
use crate::error::Result;
use crate::import::{
    self, ChannelKind, Content, Continuity, Format, Hdf5Node, ReadOptions, Recording, StreamSummary, code_counts,
};

/// A recording whose markers name pictures has thousands of codes.
const CODES_FOR_PEOPLE: usize = 60;

pub(super) fn run(path: &Path, content: Content, options: &ReadOptions, output: &Output) -> Result<()> {
    if let Content::Recording(format) = content
        && format.is_tree()
        && options.hdf5.data.is_none()
    {
        return tree(path, format, output);
    }
    let is_xdf = content == Content::Recording(Format::Xdf);
    let streams =
        if is_xdf { output.with_progress(|progress| import::xdf_streams(path, progress))? } else { Vec::new() };
    let (runs, notices) = match output.with_progress(|progress| import::open(path, options, progress)) {
        Ok(runs) => {
            let warnings =
                runs.iter().flat_map(import::warnings::of_recording).map(|warning| format!("Warning: {warning}"));
            (
                runs.clone(),
                import::readers_notices(&runs).into_iter().chain(warnings.collect::<BTreeSet<_>>()).collect(),
            )
        }
        // The list of streams is what the user needs to choose one.
        Err(error) if !streams.is_empty() && options.stream.is_none() => (Vec::new(), vec![format!("{error}.")]),
        Err(error) => return Err(error),
    };
    output.notices(&notices);
    let (mut json, mut text) = match runs.first() {
        Some(first) => (as_json(first, &runs), as_table(first, &runs)),
        None => {
            (json!({ "format": "XDF", "channels": [], "sample_rate": null, "samples": 0, "events": {} }), String::new())
        }
    };
    if is_xdf {
        json["streams"] = streams.iter().map(stream_as_json).collect();
        text = format!("{}\n{text}", streams_as_table(&streams));
    }
    json["notices"] = json!(notices);
    output.result(&json, &text)
}

fn stream_as_json(stream: &StreamSummary) -> Value {
    json!({
        "name": stream.name,
        "type": stream.content,
        "samples": stream.sample_count,
        "channel_count": stream.channel_count,
        "first_time": stream.first_time_s,
    })
}

fn streams_as_table(streams: &[StreamSummary]) -> String {
    let row = |it: &StreamSummary| {
        [it.name.clone(), it.content.clone(), it.channel_count.to_string(), it.sample_count.to_string()]
    };
    let header = ["Stream", "Type", "Channels", "Samples"].map(str::to_owned);
    columns(&Vec::from_iter([header].into_iter().chain(streams.iter().map(row))))
}

/// The number of epochs, their length and their start.
fn epochs(first: &Recording, runs: &[Recording]) -> Option<(usize, usize, f64)> {
    let Continuity::Epoched { epoch_samples, start_s } = first.continuity else { return None };
    Some((sample_count(runs) / epoch_samples, epoch_samples, start_s))
}

fn sample_count(runs: &[Recording]) -> usize {
    runs.iter().map(|run| run.sample_count).sum()
}

/// Counted through all runs, of which each after the first begins with one.
fn break_samples(runs: &[Recording]) -> Vec<usize> {
    let (mut breaks, mut first_sample) = (Vec::new(), 0);
    for run in runs {
        if let Continuity::Continuous { break_samples } = &run.continuity {
            breaks.extend([0].iter().chain(break_samples).map(|sample| first_sample + sample).filter(|&it| it > 0));
        }
        first_sample += run.sample_count;
    }
    breaks
}

fn as_json(first: &Recording, runs: &[Recording]) -> Value {
    let each_channel =
        |value: fn(&import::RecordedChannel) -> Value| Value::from_iter(first.channels.iter().map(value));
    let events: Map<_, _> = code_counts(runs, &[]).into_iter().map(|it| (it.code, json!(it.count))).collect();
    let first_events: Vec<_> = first.events.iter().take(3).map(|event| (event.sample, &event.code)).collect();
    let epochs = epochs(first, runs);
    let run = |run: &Recording| json!({ "file": run.path.display().to_string(), "samples": run.sample_count });
    let mut json = json!({
        "format": first.format.name(),
        "channels": first.channels.iter().map(|channel| &channel.name).chain(&first.off_rate_channels).collect::<Vec<_>>(),
        "off_rate_channels": first.off_rate_channels,
        "sample_rate": first.sample_rate_hz,
        "samples": epochs.map_or(sample_count(runs), |(_, length, _)| length),
        "events": events,
        "first_events": first_events,
        "kinds": each_channel(|channel| json!(channel.kind.noun())),
        "units": each_channel(|channel| json!(channel.unit.map(import::Unit::symbol))),
        "positions": each_channel(|channel| json!(channel.position)),
        "breaks": break_samples(runs),
        "runs": Value::from_iter(runs.iter().map(run)),
    });
    if let Some((count, _, start_s)) = epochs {
        json["trials"] = json!(count);
        json["epoch_start"] = json!(start_s);
    }
    json
}

fn as_table(first: &Recording, runs: &[Recording]) -> String {
    let named = |keeps: fn(ChannelKind) -> bool| {
        let channels = first.channels.iter().filter(|channel| keeps(channel.kind));
        let worded = channels.map(|channel| match channel.kind {
            ChannelKind::Eeg => channel.name.clone(),
            kind => format!("{} ({})", channel.name, kind.noun()),
        });
        let names: Vec<String> = worded.collect();
        (!names.is_empty()).then(|| format!("{}: {}", names.len(), names.join(", ")))
    };
    let samples = match epochs(first, runs) {
        Some((count, length, start_s)) => format!("{length} in each of {count} epochs, from {start_s:.2} s"),
        None => format!("{} ({:.1} s)", sample_count(runs), runs.iter().map(Recording::duration_s).sum::<f64>()),
    };
    let any = |count: usize| (count > 0).then(|| count.to_string());
    let rows = || runs.iter().flat_map(|run| &run.trial_rows);
    let mut counts = code_counts(runs, &[]);
    let mut text = described([
        ("Recording", Some(format!("{} ({})", first.path.display(), first.format.name()))),
        ("Runs", (runs.len() > 1).then(|| runs.len().to_string())),
        ("EEG channels", Some(named(|kind| kind == ChannelKind::Eeg).unwrap_or("none".into()))),
        ("Other channels", named(|kind| kind != ChannelKind::Eeg)),
        ("Sample rate", Some(format!("{} Hz", first.sample_rate_hz))),
        ("Samples", Some(samples)),
        ("Breaks", any(break_samples(runs).len())),
        ("With a class", any(rows().filter(|row| row.class.is_some()).count())),
        ("With a picture", any(rows().filter(|row| row.picture.is_some()).count())),
        ("Events", Some(any(runs.iter().map(|run| run.events.len()).sum()).unwrap_or("none".into()))),
    ]);
    let hidden = counts.len().saturating_sub(CODES_FOR_PEOPLE);
    if hidden > 0 {
        counts.sort_by_key(|code| std::cmp::Reverse(code.count));
        counts.truncate(CODES_FOR_PEOPLE);
    }
    if !counts.is_empty() {
        let rows = counts.into_iter().map(|it| [it.count.to_string(), it.code]);
        text += &format!("\n{}", columns(&Vec::from_iter([["Count".into(), "Code".into()]].into_iter().chain(rows))));
    }
    if hidden > 0 {
        text += &format!("and {hidden} rarer codes, which --json lists\n");
    }
    text
}

/// A tree of arrays, with a guess at the flags that read it.
fn tree(path: &Path, format: Format, output: &Output) -> Result<()> {
    let nodes = output.with_progress(|progress| import::hdf5_tree(path, format, progress))?;
    let flags = ReadOptions { hdf5: import::guess_hdf5_paths(&nodes), ..ReadOptions::default() }.as_flags();
    let name = format.name();
    let advice = format!(
        "This {name} file is not a session. To import it, point at its parts with --data-path, --rate-path and --onsets-path"
    );
    let notice = if flags.is_empty() { format!("{advice}.") } else { format!("{advice}. A guess: {flags}") };
    output.notices([&notice]);
    let entry = |node: &Hdf5Node| json!({ "path": node.path, "shape": node.shape, "type": node.type_words, "preview": node.preview });
    let row = |node: &Hdf5Node| {
        let shape = if node.shape.is_empty() { String::new() } else { format!("{:?}", node.shape) };
        ["  ".repeat(node.depth) + &node.path, shape, node.type_words.clone(), node.preview.clone().unwrap_or_default()]
    };
    let json = json!({ "format": name, "tree": Value::from_iter(nodes.iter().map(entry)), "notices": [notice] });
    output.result(&json, &columns(&nodes.iter().map(row).collect::<Vec<_>>()))
}
