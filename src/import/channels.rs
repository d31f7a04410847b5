//! Which channels go into the session, and whether their unit can be right.

use std::collections::BTreeMap;

use ndarray::Axis;

use super::runs::{self, Run};
use super::{ChannelKind, Recording, Unit};
use crate::error::{Error, Result};
use crate::math::median;
use crate::session::typical_change;
use crate::signal::{Channel, standard_positions};
use crate::words::abridged;

/// The typical change of scalp EEG within 50 ms. The range is narrow enough for an error of 1000 to leave it.
const PLAUSIBLE_UV: std::ops::Range<f64> = 0.3..600.0;
const USUAL_UV: f64 = 10.0;

fn index_of(recording: &Recording, name: &str) -> Option<usize> {
    let name = name.trim().to_lowercase();
    recording.channels.iter().position(|channel| channel.name.to_lowercase() == name)
}

/// The names of the first run's EEG channels that every run has.
pub(crate) fn default_channels(recordings: &[Recording]) -> Vec<String> {
    let eeg = recordings.iter().take(1).flat_map(|run| &run.channels).filter(|it| it.kind == ChannelKind::Eeg);
    let shared = eeg.filter(|channel| recordings.iter().all(|run| index_of(run, &channel.name).is_some()));
    shared.map(|channel| channel.name.clone()).collect()
}

/// For each run, the index of each kept channel. `wanted` is empty for the default.
pub(super) fn choose(
    recordings: &[Recording],
    wanted: &[String],
    notices: &mut Vec<String>,
) -> Result<Vec<Vec<usize>>> {
    let names = if wanted.is_empty() { default_channels(recordings) } else { wanted.to_vec() };
    let all_of = |run: &Recording| abridged(run.channels.iter().map(|channel| &channel.name), 80);
    if let Some(first) = recordings.first().filter(|_| names.is_empty()) {
        let error = if first.channels.iter().any(|channel| channel.kind == ChannelKind::Eeg) {
            Error::new("no EEG channel has the same name in all runs", "import the runs as separate sessions")
        } else {
            Error::new(format!("none of its channels is EEG: {}", all_of(first)), "name those to keep with --channels")
        };
        return Err(error.in_file(&first.path));
    }
    if wanted.is_empty() {
        notices.extend(left_out(recordings, &names));
    }
    let indices = |run: &Recording| {
        let mut indices = Vec::new();
        for name in &names {
            let index = index_of(run, name).ok_or_else(|| {
                Error::new(format!("it has no channel \"{name}\""), format!("choose among {}", all_of(run)))
                    .in_file(&run.path)
            })?;
            if !indices.contains(&index) {
                indices.push(index);
            }
        }
        Ok(indices)
    };
    recordings.iter().map(indices).collect()
}

fn left_out(recordings: &[Recording], kept: &[String]) -> Vec<String> {
    let mut seen: Vec<String> = kept.iter().map(|name| name.to_lowercase()).collect();
    let mut by_kind = BTreeMap::<ChannelKind, Vec<&str>>::new();
    for channel in recordings.iter().flat_map(|run| &run.channels) {
        if !seen.contains(&channel.name.to_lowercase()) {
            seen.push(channel.name.to_lowercase());
            by_kind.entry(channel.kind).or_default().push(&channel.name);
        }
    }
    let unshared = by_kind.remove(&ChannelKind::Eeg);
    let unshared = unshared.map(|names| format!("Left out, since not every run has them: {}.", abridged(names, 20)));
    let others: Vec<_> =
        by_kind.into_iter().map(|(kind, names)| format!("{} ({})", abridged(names, 20), kind.noun())).collect();
    let others = (!others.is_empty())
        .then(|| format!("Left out as not EEG: {}. To keep any, choose the channels (--channels).", others.join("; ")));
    unshared.into_iter().chain(others).collect()
}

/// A file's own positions have a unit and origin of their own, so they are never mixed with the standard ones.
pub(super) fn placed(run: &Run) -> Vec<Channel> {
    let recorded = run.channels.iter().map(|&index| &run.recording.channels[index]);
    let (names, own): (Vec<_>, Vec<_>) = recorded.map(|channel| (channel.name.clone(), channel.position)).unzip();
    let standard = standard_positions(&names);
    let known = |positions: &[Option<[f64; 3]>]| positions.iter().flatten().count();
    let positions = if 2 * known(&own) > known(&standard) { own } else { standard };
    names.into_iter().zip(positions).map(|(name, position)| Channel { name, position }).collect()
}

/// Says when the amplitudes are implausible. Only a run that names no unit and can only be in volts is corrected.
pub(super) fn check_unit(run: &mut Run) -> Result<Option<String>> {
    let name = runs::name(&run.recording);
    let Some(change_uv) = typical_change_uv(run)? else {
        return Ok(Some(format!("{name} seems to be flat or missing on every channel.")));
    };
    if PLAUSIBLE_UV.contains(&change_uv) {
        return Ok(None);
    }
    let declared = run.unit.or_else(|| run.channels.iter().find_map(|&index| run.recording.channels[index].unit));
    let taken = declared.unwrap_or(Unit::Microvolts);
    let in_unit = |unit: Unit| change_uv * f64::from(unit.in_microvolts() / taken.in_microvolts());
    let units = [Unit::Nanovolts, Unit::Microvolts, Unit::Millivolts, Unit::Volts];
    let distance = |unit: &Unit| (in_unit(*unit) / USUAL_UV).ln().abs();
    let better = units.into_iter().filter(|&unit| PLAUSIBLE_UV.contains(&in_unit(unit)));
    let better = better.min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if declared.is_none() && better == Some(Unit::Volts) {
        run.unit = better;
        let notice = "names no unit and its amplitudes are implausible for microvolts, so it is read as volts";
        return Ok(Some(format!("{name} {notice}. --unit overrides this.")));
    }
    let advice = better.map_or("Check the unit (--unit).".into(), |unit| {
        format!("If the unit is really {}, give --unit {}.", unit.symbol(), unit.symbol().replace('µ', "u"))
    });
    let change = if change_uv < 1.0 { format!("{change_uv:.1e}") } else { format!("{change_uv:.0}") };
    Ok(Some(format!(
        "The amplitudes of {name} are implausible: read in {}, the EEG typically changes by {change} µV in 50 ms, \
         where 1 to 100 is usual. {advice}",
        taken.symbol()
    )))
}

fn typical_change_uv(run: &Run) -> Result<Option<f64>> {
    const EXCERPTS: usize = 7;
    let Recording { sample_count, sample_rate_hz, .. } = run.recording;
    let length = (sample_rate_hz as usize).clamp(64, 4096).min(sample_count);
    let mut changes = Vec::new();
    for excerpt in 0..EXCERPTS {
        let start = (sample_count - length) * (2 * excerpt + 1) / (2 * EXCERPTS);
        let microvolts = run.microvolts(start..start + length)?.insert_axis(Axis(0));
        changes.extend(typical_change(microvolts.view(), sample_rate_hz));
    }
    Ok(median(&mut changes))
}
