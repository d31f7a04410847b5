//! Trials from an events table: by its times, which are always held against the markers, or else row by row.

use std::collections::BTreeSet;
use std::path::Path;

use super::alignment::SAME_EVENT_WITHIN_S;
use super::clock::{Markers, Placing, Reading};
use super::codes::{Roles, seems_a_press};
use super::events_table::{EventRow, EventsTable};
use super::pairing_chart::PairingChart;
use super::runs::{self, EpochGrid};
use super::trials::{self, named_among, stimuli_among};
use super::{PlannedTrial, Recording, Role};
use crate::error::{Error, Result};
use crate::files::folder_of;
use crate::table::fold;
use crate::words::abridged;

/// A table with the runs that it covers.
pub(super) struct Pairing<'a> {
    pub(super) path: &'a Path,
    pub(super) table: &'a EventsTable,
    pub(super) recordings: &'a [Recording],
    pub(super) roles: &'a Roles,
    /// Whether the user vouches for the table's onsets.
    pub(super) keeps_onsets: bool,
}

/// These count samples within their run, and runs among the table's.
pub(super) struct Paired {
    pub(super) trials: Vec<PlannedTrial>,
    /// The table's own.
    pub(super) presses: Vec<PlannedTrial>,
    pub(super) chart: PairingChart,
}

impl Pairing<'_> {
    /// `markers` are the trials that the runs give without the table.
    pub(super) fn pair(&self, markers: Vec<PlannedTrial>, notices: &mut Vec<String>) -> Result<Paired> {
        let is_epoched = self.recordings.iter().any(|run| EpochGrid::of(run).is_some());
        let whole = runs::outline(&self.recordings[0], &self.recordings[1..]);
        // From here on, samples are counted through all the runs.
        let markers: Vec<_> = markers.into_iter().map(|marker| self.among_all(marker)).collect();
        let paired = if is_epoched || !self.table.has_onsets && self.table.clocks.is_empty() {
            self.row_by_row(markers, notices)
        } else if self.table.has_onsets {
            self.by_onsets(&whole, markers, notices)
        } else {
            self.by_own_clock(&whole, markers, notices)
        };
        let Paired { trials, presses, chart } = paired.map_err(|error| error.in_file(self.path))?;
        let within_runs = |trials: Vec<PlannedTrial>| {
            let within = |trial: PlannedTrial| PlannedTrial {
                onset_sample: trial.onset_sample - self.first_sample(trial.run),
                ..trial
            };
            let mut trials: Vec<_> = trials.into_iter().map(within).collect();
            trials.sort_by_key(|trial| (trial.run, trial.onset_sample));
            trials
        };
        Ok(Paired { trials: within_runs(trials), presses: within_runs(presses), chart })
    }

    fn rate_hz(&self) -> f64 {
        self.recordings[0].sample_rate_hz
    }

    fn first_sample(&self, run: usize) -> i64 {
        self.recordings[..run].iter().map(|run| run.sample_count as i64).sum()
    }

    fn among_all(&self, trial: PlannedTrial) -> PlannedTrial {
        PlannedTrial { onset_sample: trial.onset_sample + self.first_sample(trial.run), ..trial }
    }

    fn moved(&self, row: PlannedTrial, onset_sample: i64) -> PlannedTrial {
        let run = (1..self.recordings.len()).take_while(|&run| self.first_sample(run) <= onset_sample).count();
        PlannedTrial { onset_sample, run, ..row }
    }

    fn is_press(&self, row: usize, rows: &[PlannedTrial]) -> bool {
        self.table.rows[row].is_press || rows[row].role(self.roles) == Some(Role::Response)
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

    /// All of the runs' markers but the presses.
    fn unnamed_markers(&self, is_wanted: impl Fn(&PlannedTrial) -> bool) -> Vec<PlannedTrial> {
        let of_run = |(run, recording)| {
            let markers = trials::unless_pressed(recording, self.roles).into_iter().filter(&is_wanted);
            markers.map(move |marker| self.among_all(PlannedTrial { run, ..marker }))
        };
        self.recordings.iter().enumerate().flat_map(of_run).collect()
    }

    /// The markers that the rows may belong to, one for each sample.
    fn likely_markers(&self) -> Vec<PlannedTrial> {
        let mut markers = self.unnamed_markers(|marker| !marker.code.as_deref().is_some_and(seems_a_press));
        markers.dedup_by_key(|marker| marker.onset_sample);
        markers
    }

    /// The best of the table's own clocks, with its column.
    fn best_placing(&self, markers: &Markers, rows: &[PlannedTrial], stimuli: &[usize]) -> Option<(Placing, &str)> {
        let placings = self.table.clocks.iter().filter_map(|clock| {
            Some((
                markers.place(rows, stimuli, &Reading { times_s: &clock.times_s, claims_one_clock: false })?,
                &*clock.column,
            ))
        });
        placings.min_by(|(a, _), (b, _)| {
            (b.score, a.is_ambiguous).cmp(&(a.score, b.is_ambiguous)).then(a.scatter_s.total_cmp(&b.scatter_s))
        })
    }

    /// The table says that its onsets count from the start of the recording.
    fn by_onsets(&self, whole: &Recording, named: Vec<PlannedTrial>, notices: &mut Vec<String>) -> Result<Paired> {
        let (mut rows, mut sharing) = (self.rows(), Vec::new());
        let shared_out = if self.recordings.len() > 1 { self.share_out(&mut rows, &mut sharing) } else { Ok(()) };
        let rows: Vec<_> = rows.into_iter().map(|row| self.among_all(row)).collect();
        let has_roles = (0..rows.len()).any(|row| rows[row].role(self.roles).is_some_and(Role::is_trial));
        if has_roles {
            self.check_codes_are_its_own(&named)?;
        }
        let stimuli = self.stimuli(&rows, has_roles, notices)?;
        let are_named = self.roles.name_markers();
        let candidates = if are_named { named } else { self.likely_markers() };
        let markers = Markers { whole, markers: &candidates, are_named };

        let times_s: Vec<_> = rows.iter().map(|row| Some(row.onset_sample as f64 / self.rate_hz())).collect();
        let claimed = shared_out
            .is_ok()
            .then(|| markers.place(&rows, &stimuli, &Reading { times_s: &times_s, claims_one_clock: true }))
            .flatten();
        let score = claimed.as_ref().map_or(0, |placing| placing.score);
        let is_settled = self.keeps_onsets || 10 * score >= 9 * stimuli.len().min(candidates.len()) as i64;
        let own = (!is_settled).then(|| self.best_placing(&markers, &rows, &stimuli)).flatten();
        let own = own.map(|(placing, _)| placing).filter(|own| !own.is_ambiguous && 4 * own.score > 5 * score);
        let column = self.table.used.onset.as_deref().unwrap_or_default();
        match own.or(claimed).filter(|placing| placing.is_on_one_clock || !self.keeps_onsets) {
            Some(placing) if !placing.is_on_one_clock => {
                self.aligned(rows, &stimuli, &markers, &placing, column, notices)
            }
            placing => {
                shared_out?;
                notices.append(&mut sharing);
                self.believed(rows, &stimuli, &markers, placing.as_ref(), has_roles, notices)
            }
        }
    }

    fn check_codes_are_its_own(&self, markers: &[PlannedTrial]) -> Result<()> {
        let listed: BTreeSet<_> = self.table.rows.iter().map(|row| &row.code).collect();
        if markers.iter().all(|marker| marker.role(self.roles).is_none() || listed.contains(&marker.code)) {
            return Ok(());
        }
        let cause = "the codes given are partly the table's and partly the recording's";
        Err(Error::new(cause, "with a table of onsets, name the codes of only one of them"))
    }

    /// The rows of a table with onsets that are trials, each once.
    fn stimuli(&self, rows: &[PlannedTrial], has_roles: bool, notices: &mut Vec<String>) -> Result<Vec<usize>> {
        let shown = (0..rows.len()).filter(|&row| !self.is_press(row, rows)).map(|row| rows[row].clone()).collect();
        let kept = if has_roles { named_among(shown, self.roles, notices) } else { stimuli_among(shown, notices) };
        let places: BTreeSet<_> = kept.into_iter().map(|row| row.origin).collect();
        let mut seen = BTreeSet::new();
        let mut is_new = |row: &PlannedTrial| {
            seen.insert((row.onset_sample, row.code.clone(), row.picture.clone(), row.class.map(|it| it.is_target())))
        };
        let (stimuli, repeats): (Vec<usize>, Vec<usize>) =
            (0..rows.len()).filter(|&row| places.contains(&rows[row].origin)).partition(|&row| is_new(&rows[row]));
        self.tell_left_out("repeating an earlier row", &repeats, notices);
        match stimuli.is_empty() {
            true => Err(Error::new("none of its rows is a trial", "give a row with an onset for each picture")),
            false => Ok(stimuli),
        }
    }

    fn tell_left_out(&self, reason: &str, rows: &[usize], notices: &mut Vec<String>) {
        let (places, count) = (abridged(rows.iter().map(|&row| &self.table.rows[row].place), 6), self.table.rows.len());
        notices.extend(
            (!rows.is_empty()).then(|| format!("Left out for {reason}: {} of {count} rows ({places}).", rows.len())),
        );
    }

    /// The onsets stay. Where markers are named and the rows have no roles of their own, each row needs its marker.
    fn believed(
        &self,
        rows: Vec<PlannedTrial>,
        stimuli: &[usize],
        markers: &Markers,
        placing: Option<&Placing>,
        has_roles: bool,
        notices: &mut Vec<String>,
    ) -> Result<Paired> {
        let nearest: Vec<_> = rows.iter().map(|row| nearest(markers.markers, row, self.rate_hz())).collect();
        let met: BTreeSet<usize> = stimuli.iter().filter_map(|&row| nearest[row]).collect();
        let all_meet = met.len() == stimuli.len();
        let is_contradicted = match placing {
            None if markers.are_named && has_roles => {
                !self.keeps_onsets && stimuli.len() > 4 && 2 * met.len() < stimuli.len().min(markers.markers.len())
            }
            None => markers.are_named && !all_meet,
            Some(_) => false,
        };
        if is_contradicted {
            return Err(Error::new(
                format!(
                    "the onsets of its {} rows do not fall on the {} stimulus markers, nor keep step with them on another clock",
                    stimuli.len(),
                    markers.markers.len()
                ),
                "check that the table belongs to this recording; --onset-column none pairs the rows with the markers in order",
            ));
        }
        let partners = placing.filter(|_| !all_meet).map_or(&nearest, |placing| &placing.markers);
        let needs_marker = markers.are_named && !has_roles;
        let samples: Vec<_> = rows.iter().map(|row| Some(row.onset_sample)).collect();
        let lag = |&row: &usize| {
            let sample = markers.markers[partners[row]?].onset_sample;
            Some([sample, rows[row].onset_sample - sample].map(|samples| samples as f64 / self.rate_hz()))
        };
        let lags_s = stimuli.iter().filter_map(lag).collect();
        let placing = Placing {
            markers: partners.clone(),
            samples,
            lags_s,
            is_on_one_clock: true,
            is_ambiguous: false,
            score: 0,
            scatter_s: 0.0,
        };
        let summary = match met.len() {
            0 => "The table's onsets are taken as they are. No marker confirms them.".to_owned(),
            met => {
                format!("The table's onsets are taken as they are, and {met} of {} fall on a marker.", stimuli.len())
            }
        };
        self.placed(rows, stimuli, markers, &placing, [needs_marker; 2], summary, notices)
    }

    /// The rows take the times of their markers.
    fn aligned(
        &self,
        rows: Vec<PlannedTrial>,
        stimuli: &[usize],
        markers: &Markers,
        placing: &Placing,
        column: &str,
        notices: &mut Vec<String>,
    ) -> Result<Paired> {
        if placing.is_ambiguous {
            return Err(Error::new(
                format!(
                    "its times in '{column}' follow another clock than the markers, and its {} rows fit the {} markers equally well in several ways",
                    stimuli.len(),
                    markers.markers.len()
                ),
                "name the pictures' codes, remove the rows that have no marker, or give --keep-onsets if the onsets are right",
            ));
        }
        let vouching = if self.table.has_onsets { " --keep-onsets would keep the table's." } else { "" };
        let summary = format!(
            "The table's clock in '{column}' is not the markers': it is {}. So {} rows were paired with markers by their rhythm, and take their times.{vouching}",
            placing.in_words(),
            placing.lags_s.len()
        );
        notices.push(summary.clone());
        let has_roles = rows.iter().any(|row| row.role(self.roles).is_some_and(Role::is_trial));
        let needs_marker = markers.are_named && !has_roles;
        self.placed(
            rows,
            stimuli,
            markers,
            placing,
            [needs_marker, needs_marker || !self.table.has_onsets],
            summary,
            notices,
        )
    }

    /// A row with no marker is left out if it `needs_marker`. One with a marker takes its code and class if it `joins`.
    #[expect(
        clippy::too_many_arguments,
        reason = "the last step of both ways of placing, which differ in all of these"
    )]
    fn placed(
        &self,
        rows: Vec<PlannedTrial>,
        stimuli: &[usize],
        markers: &Markers,
        placing: &Placing,
        [needs_marker, joins]: [bool; 2],
        summary: String,
        notices: &mut Vec<String>,
    ) -> Result<Paired> {
        let at = |row: usize| match placing.is_on_one_clock {
            true => Some(rows[row].clone()),
            false => Some(self.moved(rows[row].clone(), placing.samples[row]?)),
        };
        let (mut trials, mut lost) = (Vec::new(), Vec::new());
        for &row in stimuli {
            match (at(row), placing.markers[row].map(|marker| &markers.markers[marker])) {
                (Some(row), Some(marker)) if joins => {
                    trials.push(joined(PlannedTrial { onset_sample: row.onset_sample, ..marker.clone() }, row)?)
                }
                (Some(row), marker) if marker.is_some() || !needs_marker => trials.push(row),
                _ => lost.push(row),
            }
        }
        self.tell_left_out("having no marker in the recording", &lost, notices);
        let (spare, count) = (markers.markers.len().saturating_sub(placing.lags_s.len()), markers.markers.len());
        if markers.are_named && spare > 0 {
            notices.push(format!("Left out for having no row in the table: {spare} of {count} stimulus markers."));
        }
        let chart = PairingChart::of(&rows, stimuli, markers.markers, placing, self.rate_hz(), summary);
        // A program's own rows for presses are not needed where the recording has them.
        let has_presses = || {
            self.recordings.iter().flat_map(|run| &run.events).any(|it| self.roles.of(&it.code) == Some(Role::Response))
        };
        let skips_own = self.table.rows.iter().any(|row| row.is_press) && has_presses();
        let presses = (0..rows.len()).filter(|&row| self.is_press(row, &rows) && !skips_own).filter_map(at).collect();
        Ok(Paired { trials, presses, chart })
    }

    /// A stimulus program's log, whose times tell only which rows have which markers.
    fn by_own_clock(&self, whole: &Recording, named: Vec<PlannedTrial>, notices: &mut Vec<String>) -> Result<Paired> {
        let rows = self.rows();
        let are_named = !named.is_empty();
        let candidates = if are_named { named.clone() } else { self.likely_markers() };
        let mut stimuli: Vec<usize> = (0..rows.len()).filter(|&row| !self.is_press(row, &rows)).collect();
        let is_shown = |&row: &usize| rows[row].shows_a_stimulus() || rows[row].role(self.roles).is_some();
        let is_searched = |row: &usize| is_shown(row) && !shows_a_filler(&rows[*row]);
        let has_spare_rows = stimuli.len() > candidates.len() && stimuli.iter().any(is_searched);
        let passed: Vec<usize> = stimuli.extract_if(.., |row| has_spare_rows && !is_searched(row)).collect();
        let markers = Markers { whole, markers: &candidates, are_named };
        let placing = self.best_placing(&markers, &rows, &stimuli);
        let is_one_each = stimuli.len() == candidates.len();
        if let Some((placing, column)) = placing.filter(|(placing, _)| !(placing.is_ambiguous && is_one_each)) {
            self.tell_left_out("showing no picture of the search", &passed, notices);
            return self.aligned(rows, &stimuli, &markers, &placing, column, notices);
        }
        if let Some(refusal) = &self.table.unplaced {
            return Err(refusal.clone());
        }
        let is_telling = stimuli.len() > 4 && !candidates.is_empty();
        match self.table.clocks.iter().find(|clock| clock.times_the_pictures).filter(|_| is_telling) {
            Some(clock) => Err(Error::new(
                format!(
                    "the times of its {} rows in '{}' are out of step with the {} stimulus markers, on any clock",
                    stimuli.len(),
                    clock.column,
                    candidates.len()
                ),
                "check the codes and that the log belongs to this recording; --onset-column none pairs the rows with the markers in order",
            )),
            None => self.row_by_row(named, notices),
        }
    }

    fn row_by_row(&self, mut markers: Vec<PlannedTrial>, notices: &mut Vec<String>) -> Result<Paired> {
        let all = self.rows();
        let mut rows: Vec<_> =
            (0..all.len()).filter(|&row| !self.is_press(row, &all)).map(|row| all[row].clone()).collect();
        if markers.is_empty() && !self.roles.name_markers() {
            markers = self.unnamed_markers(|_| true);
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
        let chart = PairingChart::in_order(&rows, &markers, self.rate_hz());
        let trials = markers.into_iter().zip(rows).map(|(marker, row)| joined(marker, row)).collect::<Result<_>>()?;
        Ok(Paired { trials, presses: Vec::new(), chart })
    }
}

/// Such as a fixation cross between the pictures, which a program logs as it does them.
fn shows_a_filler(row: &PlannedTrial) -> bool {
    let name = row
        .picture
        .as_ref()
        .and_then(|path| path.file_stem())
        .map(|stem| fold(&stem.to_string_lossy()))
        .unwrap_or_default();
    name.split(|c: char| !c.is_alphabetic())
        .any(|word| ["fix", "fixation", "fixationcross", "cross", "blank", "mask"].contains(&word))
}

/// `markers` ascend.
fn nearest(markers: &[PlannedTrial], row: &PlannedTrial, rate_hz: f64) -> Option<usize> {
    let after = markers.partition_point(|marker| marker.onset_sample < row.onset_sample);
    let distance = |&at: &usize| (markers[at].onset_sample - row.onset_sample).abs();
    let neighbours = (after.saturating_sub(1)..markers.len().min(after + 1)).filter(|&at| markers[at].run == row.run);
    neighbours.min_by_key(distance).filter(|at| distance(at) as f64 <= (SAME_EVENT_WITHIN_S * rate_hz).max(1.0))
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
