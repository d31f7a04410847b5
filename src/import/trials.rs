//! Trials and presses from a recording's own markers and rows.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::codes::{Roles, code_counts, listed};
use super::pictures::has_picture_name;
use super::runs::EpochGrid;
use super::warnings::DOUBLED_WITHIN_S;
use super::{Event, Format, PlannedTrial, Recording, Role, TrialRow};
use crate::error::{Error, Result};
use crate::words::{abridged, counted};

impl PlannedTrial {
    fn at(onset_sample: i64, code: Option<&str>) -> Self {
        Self { onset_sample, code: code.map(str::to_owned), ..Self::default() }
    }

    fn with_row(self, row: &TrialRow) -> Self {
        let TrialRow { picture, class, kind, response_time_s, block, .. } = row.clone();
        Self { picture, class, kind, response_time_s, stated_block: block, ..self }
    }

    pub(super) fn role(&self, roles: &Roles) -> Option<Role> {
        roles.of(self.code.as_deref()?)
    }

    /// The user's word on a code outweighs a file's.
    pub(super) fn classed(mut self, roles: &Roles) -> Self {
        self.class = self.role(roles).and_then(Role::class).or(self.class);
        self
    }

    pub(super) fn shows_a_stimulus(&self) -> bool {
        self.picture.is_some() || self.class.is_some()
    }
}

/// Every marker with the row that belongs to it, and every row that has no marker, in order of time.
fn occurrences(recording: &Recording, roles: &Roles) -> Vec<PlannedTrial> {
    let mut rows = BTreeMap::<i64, VecDeque<&TrialRow>>::new();
    recording.trial_rows.iter().for_each(|row| rows.entry(row.sample).or_default().push_back(row));
    let mut found = Vec::new();
    let is_stimulus = |row: &TrialRow| row.picture.is_some() || row.class.is_some();
    let by_sample = || recording.events.chunk_by(|a, b| a.sample == b.sample);
    let alone = by_sample().filter(|together| together.len() == 1).flatten();
    let shown = alone.filter(|event| rows.get(&event.sample).into_iter().flatten().any(|row| is_stimulus(row)));
    let stimulus_codes: BTreeSet<&String> = shown.map(|event| &event.code).collect();
    for together in by_sample() {
        // Where a stimulus shares its sample with other markers, the row that speaks of a stimulus is its row.
        let mut events: Vec<&Event> = together.iter().collect();
        events.sort_by_key(|it| (!roles.of(&it.code).is_some_and(Role::is_trial), !stimulus_codes.contains(&it.code)));
        let rows = rows.entry(together[0].sample).or_default();
        rows.make_contiguous().sort_by_key(|row| !is_stimulus(row));
        for event in events {
            let marker = PlannedTrial::at(event.sample, Some(&event.code));
            let row = if marker.role(roles) == Some(Role::Response) { None } else { rows.pop_front() };
            found.push(row.into_iter().fold(marker, PlannedTrial::with_row));
        }
    }
    found.extend(rows.values().flatten().map(|row| PlannedTrial::at(row.sample, None).with_row(row)));
    found.sort_by_key(|trial| trial.onset_sample);
    found
}

/// The markers that the user named, or else those that the file itself shows to be stimuli. There may be none.
pub(super) fn of_recording(
    recording: &Recording,
    roles: &Roles,
    notices: &mut Vec<String>,
) -> Result<Vec<PlannedTrial>> {
    let mut trials = unless_pressed(recording, roles);
    let grid = EpochGrid::of(recording);
    let epoch_count = grid.map_or(0, |grid| recording.sample_count / grid.length);
    if let Some(grid) = grid {
        trials.retain_mut(|trial| {
            let epoch = grid.locked_to(trial.onset_sample).filter(|&epoch| epoch < epoch_count);
            epoch.inspect(|&epoch| trial.onset_sample = grid.onset(epoch)).is_some()
        });
    }
    if recording.events.iter().any(|event| roles.of(&event.code).is_some_and(Role::is_trial)) {
        trials = named_among(trials, roles, notices);
    } else if let Some(grid) = grid.filter(|_| !roles.name_markers()) {
        trials.extend((0..epoch_count).map(|epoch| PlannedTrial::at(grid.onset(epoch), None)));
        trials.sort_by_key(|trial| (trial.onset_sample, !trial.shows_a_stimulus()));
        trials.dedup_by_key(|trial| trial.onset_sample);
    } else if roles.name_markers() {
        trials.clear();
    } else if recording.format == Format::Nwb && !recording.trial_rows.is_empty() {
        // Unlike the rows of BIDS, each of these is a trial.
        trials = unless_pressed(&Recording { events: events_at_rows(recording), ..recording.clone() }, roles);
    } else if trials.iter().any(PlannedTrial::shows_a_stimulus) {
        trials = stimuli_among(trials, notices);
    } else if !recording.format.is_tree() {
        // In a tree of arrays the user has pointed at the pictures' onsets, so there all of them stay.
        trials.retain(|trial| trial.code.as_deref().is_some_and(has_picture_name));
    }
    let trials = merged(trials.into_iter().map(|trial| trial.classed(roles)), recording, notices)?;
    if (1..epoch_count).contains(&trials.len()) {
        let left_out = epoch_count - trials.len();
        notices.push(format!("Left out, since their codes have no role: {left_out} of {epoch_count} epochs."));
    }
    Ok(trials)
}

fn events_at_rows(recording: &Recording) -> Vec<Event> {
    let mut samples: BTreeSet<i64> = recording.trial_rows.iter().map(|row| row.sample).collect();
    recording.events.iter().filter(|event| samples.remove(&event.sample)).cloned().collect()
}

/// All markers and rows but the presses.
pub(super) fn unless_pressed(recording: &Recording, roles: &Roles) -> Vec<PlannedTrial> {
    let mut found = occurrences(recording, roles);
    found.retain(|trial| trial.role(roles) != Some(Role::Response));
    found
}

/// Those with a picture or a class, and all that share a code with one of them. All, if none has either.
pub(super) fn stimuli_among(rows: Vec<PlannedTrial>, notices: &mut Vec<String>) -> Vec<PlannedTrial> {
    let codes: BTreeSet<_> = rows.iter().filter(|row| row.shows_a_stimulus()).map(|row| row.code.clone()).collect();
    let (kept, others): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| codes.is_empty() || codes.contains(&row.code));
    notices.extend(not_taken(others, &kept, "having neither picture nor class"));
    kept
}

/// Those whose code has a role. Another with a picture or a class may have a slip in its code, so it is told of.
pub(super) fn named_among(rows: Vec<PlannedTrial>, roles: &Roles, notices: &mut Vec<String>) -> Vec<PlannedTrial> {
    let (kept, mut others): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.role(roles).is_some());
    others.retain(PlannedTrial::shows_a_stimulus);
    notices.extend(not_taken(others, &kept, "having a picture or a class but a code with no role"));
    kept
}

/// A notice of the `others` that share no sample with a trial.
fn not_taken(mut others: Vec<PlannedTrial>, kept: &[PlannedTrial], reason: &str) -> Option<String> {
    let taken: BTreeSet<_> = kept.iter().map(|row| (row.run, row.onset_sample)).collect();
    others.retain(|row| !taken.contains(&(row.run, row.onset_sample)));
    let codes: BTreeSet<_> = others.iter().map(|row| row.code.as_deref().unwrap_or("no code")).collect();
    let (count, codes) = (counted(others.len(), "event"), abridged(codes, 8));
    (!others.is_empty()).then(|| format!("Not taken as trials, {reason}: {count} ({codes})."))
}

/// Markers on one sample or a moment apart describe one picture, as when a rig sends both an onset and a class.
fn merged(
    markers: impl Iterator<Item = PlannedTrial>,
    recording: &Recording,
    notices: &mut Vec<String>,
) -> Result<Vec<PlannedTrial>> {
    let (mut trials, mut doubles) = (Vec::<PlannedTrial>::new(), 0);
    for marker in markers {
        let is_same = |trial: &&mut PlannedTrial| {
            let apart_s = (marker.onset_sample - trial.onset_sample) as f64 / recording.sample_rate_hz;
            let agrees =
                trial.class.zip(marker.class).is_none_or(|(one, other)| one == other) && marker.picture.is_none();
            apart_s == 0.0 || apart_s < DOUBLED_WITHIN_S && agrees
        };
        let Some(trial) = trials.last_mut().filter(is_same) else {
            trials.push(marker);
            continue;
        };
        if trial.class.zip(marker.class).is_some_and(|(one, other)| one != other) {
            let cause = format!("sample {} is marked both as a target and as a non-target", marker.onset_sample);
            return Err(Error::new(cause, "give roles only to codes that tell the two apart").in_file(&recording.path));
        }
        doubles += 1;
        trial.class = trial.class.or(marker.class);
        if marker.code.as_deref().is_some_and(has_picture_name) {
            trial.code = marker.code;
        }
    }
    if doubles > 0 {
        notices
            .push(format!("Joined with another stimulus marker on the same sample or just before: {doubles} markers."));
    }
    Ok(trials)
}

pub(super) fn none_found(recordings: &[Recording], roles: &Roles) -> Error {
    let counts = code_counts(recordings, &[]);
    let error = if counts.is_empty() {
        Error::new("there are no trials, since there are no events", "give the onsets in a table with --events")
    } else if roles.name_markers() {
        Error::new("no epoch is locked to the codes given", "name the codes of the events at time 0, or none at all")
    } else {
        let remedy = "name those of the pictures with --target, --non-target or --stimulus";
        Error::new(format!("no events are chosen as trials: {}", listed(&counts)), remedy)
    };
    recordings.iter().take(1).fold(error, |error, first| error.in_file(&first.path))
}

/// Where several codes share a class, the code is the finer kind. Codes that name single pictures are too fine.
pub(super) fn take_codes_as_kinds(trials: &mut [PlannedTrial]) {
    const MOST_KINDS: usize = 12;
    let codes: BTreeSet<_> = trials.iter().map(|trial| trial.code.as_deref()).collect();
    let classes: BTreeSet<_> = trials.iter().map(|trial| trial.class).collect();
    let are_kinds = (classes.len() + 1..=MOST_KINDS).contains(&codes.len())
        && codes.iter().all(|code| code.is_some_and(|code| !has_picture_name(code)));
    if are_kinds && trials.iter().all(|trial| trial.kind.is_none()) {
        trials.iter_mut().for_each(|trial| trial.kind.clone_from(&trial.code));
    }
}
