//! `events.tsv`, which supersedes the markers of the recording itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::error::Result;
use crate::import::events_table::{EventColumns, EventRow, EventsTable, TimeUnit};
use crate::import::formats::settle_breaks;
use crate::import::pictures::is_picture_name;
use crate::import::{Event, Recording, TrialRow};
use crate::math::upper_median;
use crate::words::listed;

/// The longest lag of a screen that a table is thought to correct for.
const LONGEST_LAG_S: f64 = 0.15;

/// `chosen` are the user's flags, which win over the standard.
pub(super) fn apply(recording: &mut Recording, path: &Path, stimuli: &Path, chosen: &EventColumns) -> Result<()> {
    let table = read(recording, path, chosen)?;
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
    supersede(recording, &events);
    recording.events.extend(events);
    recording.events.sort_by_key(|event| event.sample);
    recording.trial_rows.sort_by_key(|row| row.sample);
    recording.aliases.extend(table.aliases);
    recording.notices.extend(table.notices);
    settle_breaks(recording);
    Ok(())
}

/// BIDS onsets are in seconds. Only where that puts most outside the recording is another unit tried.
fn read(recording: &Recording, path: &Path, chosen: &EventColumns) -> Result<EventsTable> {
    let onset_unit = chosen.onset_unit.or(chosen.onset.is_none().then_some(TimeUnit::Seconds));
    let strict = EventColumns { onset: chosen.onset.clone().or(Some("onset".into())), onset_unit, ..chosen.clone() };
    let as_told = EventsTable::read(path, &strict, recording)?;
    let is_inside = |sample: &i64| (0..recording.sample_count as i64).contains(sample);
    let inside = as_told.rows.iter().filter_map(|row| row.onset_sample).filter(is_inside).count();
    if inside > 0 && 2 * inside >= as_told.rows.len() || chosen.onset_unit.is_some() {
        return Ok(as_told);
    }
    Ok(EventsTable::read(path, chosen, recording).ok().filter(|table| table.has_onsets).unwrap_or(as_told))
}

/// Markers whose code the table has too would count twice, and go. Those that it has under other names, at times that it
/// has corrected, move to those times.
fn supersede(recording: &mut Recording, listed_events: &[Event]) {
    let last_part = |code: &str| code.rsplit('/').next().unwrap_or_default().replace(' ', "");
    let reach = (LONGEST_LAG_S * recording.sample_rate_hz) as i64;
    let near = |sample: i64| {
        let from = listed_events.partition_point(|event| event.sample < sample - reach);
        listed_events[from..].iter().take_while(move |event| event.sample <= sample + reach).take(64)
    };
    let nearest = |sample: i64| near(sample).map(|event| event.sample).min_by_key(|other| other.abs_diff(sample));
    let codes: BTreeSet<&String> = listed_events.iter().map(|event| &event.code).collect();
    let mut by_code = BTreeMap::<String, Vec<i64>>::new();
    recording.events.drain(..).for_each(|event| by_code.entry(event.code).or_default().push(event.sample));
    let mut moved = Vec::new();
    for (code, mut samples) in by_code {
        let copies =
            samples.iter().filter(|&&sample| near(sample).any(|it| last_part(&it.code) == last_part(&code))).count();
        if codes.contains(&code) || 2 * copies > samples.len() {
            continue;
        }
        let lags: Vec<i64> = samples.iter().filter_map(|&sample| Some(nearest(sample)? - sample)).collect();
        let usual = upper_median(lags.iter().map(|&lag| lag as f64)).unwrap_or(0.0) as i64;
        let steady = lags.iter().filter(|&&lag| (lag - usual).abs() <= (reach / 12).max(1)).count();
        if usual.abs() > 1 && 5 * steady >= 4 * samples.len() {
            samples.iter_mut().for_each(|sample| *sample = nearest(*sample).unwrap_or(*sample));
            moved.push(code.clone());
        }
        recording.events.extend(samples.into_iter().map(|sample| Event { sample, code: code.clone() }));
    }
    if !moved.is_empty() {
        recording
            .notices
            .push(format!("Markers were moved to the corrected onsets of events.tsv: {}.", listed(&moved)));
    }
}
