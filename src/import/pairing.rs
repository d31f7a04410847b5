//! Trials from an events table: by its onsets, or row by row with the stimulus markers. Nothing is ever shifted to fit.

use std::path::Path;

use super::codes::Roles;
use super::events_table::{EventRow, EventsTable};
use super::trials::{self, named_among, stimuli_among};
use super::{PlannedTrial, Recording, Role};
use crate::error::{Error, Result};
use crate::files::folder_of;
use crate::math::median;

/// A row and a marker that lie this close are one event.
const SAME_EVENT_WITHIN_S: f64 = 0.05;

/// A table with the runs that it covers. Its trials count samples within their run, and runs among these.
pub(super) struct Pairing<'a> {
    pub(super) path: &'a Path,
    pub(super) table: &'a EventsTable,
    pub(super) recordings: &'a [Recording],
    pub(super) roles: &'a Roles,
}

impl Pairing<'_> {
    /// The trials and the table's own presses. `markers` are the trials that the runs give without the table.
    pub(super) fn trials(
        &self,
        markers: Vec<PlannedTrial>,
        notices: &mut Vec<String>,
    ) -> Result<(Vec<PlannedTrial>, Vec<PlannedTrial>)> {
        let is_epoched = self.recordings.iter().any(|run| super::runs::EpochGrid::of(run).is_some());
        let is_timed = self.table.has_onsets && !is_epoched;
        let rows = if is_timed { self.timed_rows(notices)? } else { self.rows() };
        let (presses, rows): (Vec<_>, Vec<_>) =
            rows.into_iter().partition(|row| row.role(self.roles) == Some(Role::Response));
        let trials =
            if is_timed { self.by_onset(rows, markers, notices) } else { self.row_by_row(rows, markers, notices) };
        Ok((trials.map_err(|error| error.in_file(self.path))?, if is_timed { presses } else { Vec::new() }))
    }

    fn rows(&self) -> Vec<PlannedTrial> {
        self.table.rows.iter().map(|row| self.trial(row)).collect()
    }

    fn trial(&self, row: &EventRow) -> PlannedTrial {
        let trial = PlannedTrial {
            onset_sample: row.onset_sample.unwrap_or(0).clamp(-(1 << 48), 1 << 48),
            code: row.code.clone(),
            class: row.class,
            kind: row.kind.clone(),
            response_time_s: row.response_time_s,
            stated_block: row.block,
            picture: row.picture.as_ref().map(|name| name.replace('\\', "/").into()),
            origin: Some((folder_of(self.path).to_owned(), row.place.clone())),
            ..PlannedTrial::default()
        };
        trial.classed(self.roles)
    }

    fn timed_rows(&self, notices: &mut Vec<String>) -> Result<Vec<PlannedTrial>> {
        let mut rows = self.rows();
        if self.recordings.len() > 1 {
            self.share_out(&mut rows, notices).map_err(|error| error.in_file(self.path))?;
        }
        rows.sort_by_key(|row| (row.run, row.onset_sample));
        Ok(rows)
    }

    /// One table for several runs counts its onsets afresh in each, or through them all.
    fn share_out(&self, rows: &mut [PlannedTrial], notices: &mut Vec<String>) -> Result<()> {
        let runs = self.recordings.len();
        // A press may be listed a little after the next picture, which is no new run.
        let slack = self.recordings[0].sample_rate_hz as i64;
        let mut parts: Vec<_> = rows.chunk_by_mut(|a, b| b.onset_sample + slack >= a.onset_sample).collect();
        if parts.len() == runs {
            parts.iter_mut().enumerate().for_each(|(run, part)| part.iter_mut().for_each(|row| row.run = run));
            notices.push(format!("The table's onsets start afresh in each of the {runs} runs."));
            return Ok(());
        }
        let part_count = parts.len();
        for row in rows.iter_mut() {
            while row.run + 1 < runs && row.onset_sample >= self.recordings[row.run].sample_count as i64 {
                row.onset_sample -= self.recordings[row.run].sample_count as i64;
                row.run += 1;
            }
        }
        if part_count > 1 || !(0..runs).all(|run| rows.iter().any(|row| row.run == run)) {
            let cause = format!("its onsets neither start afresh in each of the {runs} runs nor go through them all");
            return Err(Error::new(cause, "give one table for each run"));
        }
        notices
            .push(format!("The table's onsets are counted through the {runs} runs, laid end to end without pauses."));
        Ok(())
    }

    fn by_onset(
        &self,
        rows: Vec<PlannedTrial>,
        markers: Vec<PlannedTrial>,
        notices: &mut Vec<String>,
    ) -> Result<Vec<PlannedTrial>> {
        if rows.iter().any(|row| row.role(self.roles).is_some()) {
            let in_table = |marker: &PlannedTrial| self.table.rows.iter().any(|row| row.code == marker.code);
            let mut markers = markers;
            markers.retain(|marker| marker.role(self.roles).is_some());
            markers.sort_by(|a, b| a.code.cmp(&b.code));
            markers.dedup_by(|a, b| a.code == b.code);
            if markers.iter().all(in_table) {
                return Ok(named_among(rows, self.roles, notices));
            }
            let cause = "the codes given are partly the table's and partly the recording's";
            return Err(Error::new(cause, "with a table of onsets, name the codes of only one of them"));
        }
        let rows = stimuli_among(rows, notices);
        if rows.is_empty() {
            return Err(Error::new("none of its rows is a trial", "give a row with an onset for each picture"));
        }
        if !self.roles.name_markers() {
            return Ok(rows);
        }
        let rate_hz = self.recordings[0].sample_rate_hz;
        let nearest: Vec<_> = rows.iter().map_while(|row| nearest(&markers, row, rate_hz)).collect();
        if nearest.len() == rows.len() && nearest.windows(2).all(|pair| pair[0] != pair[1]) {
            if markers.len() > rows.len() {
                let (spare, count) = (markers.len() - rows.len(), markers.len());
                notices.push(format!("Left out for having no row in the table: {spare} of {count} stimulus markers."));
            }
            let at_row = |(row, marker): (PlannedTrial, usize)| {
                joined(PlannedTrial { onset_sample: row.onset_sample, ..markers[marker].clone() }, row)
            };
            return rows.into_iter().zip(nearest).map(at_row).collect();
        }
        if rows.len() == markers.len() && keep_step(&rows, &markers, rate_hz) {
            notices.push("The table's onsets follow another clock, so its rows take the times of the markers.".into());
            return markers.into_iter().zip(rows).map(|(marker, row)| joined(marker, row)).collect();
        }
        Err(Error::new(
            format!("the onsets of its {} rows do not fall on the {} stimulus markers", rows.len(), markers.len()),
            "name no stimulus codes to go by the table's onsets, or remove that column to go row by row",
        ))
    }

    fn row_by_row(
        &self,
        mut rows: Vec<PlannedTrial>,
        mut markers: Vec<PlannedTrial>,
        notices: &mut Vec<String>,
    ) -> Result<Vec<PlannedTrial>> {
        if markers.is_empty() && !self.roles.name_markers() {
            let runs = self.recordings.iter().enumerate();
            let of_run = |(run, recording)| {
                trials::unless_pressed(recording, self.roles)
                    .into_iter()
                    .map(move |marker| PlannedTrial { run, ..marker })
            };
            markers = runs.flat_map(of_run).collect();
            if markers.len() != rows.len() {
                let codes = super::codes::listed(&super::code_counts(self.recordings, &[]));
                let cause = format!("it has {} rows and no onsets, for {} markers: {codes}", rows.len(), markers.len());
                return Err(Error::new(cause, "name those of the pictures with --target, --non-target or --stimulus"));
            }
            notices.push(format!("No stimulus codes are named, so all {} markers are taken as pictures.", rows.len()));
        }
        // Logs have rows for instructions and pauses too, which say nothing of any stimulus.
        let is_stimulus = |row: &PlannedTrial| row.shows_a_stimulus() || row.role(self.roles).is_some();
        let count = rows.len();
        if count > markers.len() && rows.iter().filter(|row| is_stimulus(row)).count() == markers.len() {
            rows.retain(is_stimulus);
            let left_out = count - rows.len();
            notices.push(format!(
                "Left out for having neither picture nor class: {left_out} of the table's {count} rows."
            ));
        }
        if rows.len() != markers.len() {
            return Err(Error::new(
                format!("it has {count} rows, but there are {} stimulus markers to go with them", markers.len()),
                "check the codes, remove rows such as practice trials, or give the table an onset column",
            ));
        }
        markers.into_iter().zip(rows).map(|(marker, row)| joined(marker, row)).collect()
    }
}

/// `markers` ascend by run and onset.
fn nearest(markers: &[PlannedTrial], row: &PlannedTrial, rate_hz: f64) -> Option<usize> {
    let after = markers.partition_point(|marker| (marker.run, marker.onset_sample) < (row.run, row.onset_sample));
    let distance = |&at: &usize| (markers[at].onset_sample - row.onset_sample).abs();
    let neighbours = (after.saturating_sub(1)..markers.len().min(after + 1)).filter(|&at| markers[at].run == row.run);
    neighbours.min_by_key(distance).filter(|at| distance(at) as f64 <= (SAME_EVENT_WITHIN_S * rate_hz).max(1.0))
}

/// Whether the intervals between rows are those between markers, whatever their clocks' zero and slow drift.
fn keep_step(rows: &[PlannedTrial], markers: &[PlannedTrial], rate_hz: f64) -> bool {
    let interval = |pair: &[PlannedTrial]| (pair[1].onset_sample - pair[0].onset_sample) as f64 / rate_hz;
    let pairs = rows.windows(2).zip(markers.windows(2)).filter(|(_, markers)| markers[0].run == markers[1].run);
    let mut errors_s: Vec<f64> = pairs.map(|(rows, markers)| (interval(rows) - interval(markers)).abs()).collect();
    errors_s.iter().all(|&error| error <= 4.0 * SAME_EVENT_WITHIN_S)
        && median(&mut errors_s).is_none_or(|error| error <= SAME_EVENT_WITHIN_S / 2.0)
}

/// The marker's time with all that the row adds. Classes that disagree show that the two are out of step.
fn joined(marker: PlannedTrial, row: PlannedTrial) -> Result<PlannedTrial> {
    if let (Some(marked), Some(listed)) = (marker.class, row.class)
        && marked != listed
    {
        let place = row.origin.map_or("a row".into(), |(_, place)| place);
        let (listed, marked, code) = (listed.name(), marked.name(), marker.code.unwrap_or_default());
        return Err(Error::new(
            format!("{place} is a {listed}, but its marker \"{code}\" is a {marked}"),
            "check that the table belongs to this recording and that the codes have the right roles",
        ));
    }
    Ok(PlannedTrial {
        class: row.class.or(marker.class),
        kind: row.kind.or(marker.kind),
        response_time_s: row.response_time_s.or(marker.response_time_s),
        stated_block: row.stated_block.or(marker.stated_block),
        picture: row.picture.or(marker.picture),
        origin: row.origin,
        ..marker
    })
}
