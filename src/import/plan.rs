//! An import worked out in full, all but the copying of samples and pictures.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::bids::Sidecar;
use super::codes::Roles;
use super::events_table::{EventRow, EventsTable};
use super::pairing::{Paired, Pairing};
use super::runs::{self, EpochGrid, Run};
use super::{Fault, Field, PairingChart, Recipe, Recording, Role, channels, pictures, responses, trials, warnings};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::{About, limits};
use crate::signal::Channel;
use crate::trial::Class;
use crate::words::abridged;

const LONGEST_DELAY_MS: f64 = 10_000.0;

#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub(crate) channels: Vec<Channel>,
    pub(crate) sample_rate_hz: f64,
    /// Of all runs, end to end.
    pub(crate) sample_count: usize,
    pub(crate) trials: Vec<PlannedTrial>,
    /// Ascending.
    pub(crate) press_samples: Vec<i64>,
    pub(crate) has_rebuilt_presses: bool,
    /// What was assumed or set aside, the readers' notices included, as whole sentences.
    pub(crate) notices: Vec<String>,
    /// Those of the notices that came of matching the pictures to the trials.
    pub(crate) picture_notices: Vec<String>,
    /// Signs that the result cannot be believed, as whole sentences.
    pub(crate) warnings: Vec<String>,
    /// `None` without a table.
    pub(crate) pairing: Option<PairingChart>,
    pub(super) runs: Vec<Run>,
    /// `None` for continuous runs.
    pub(super) epochs: Option<EpochGrid>,
    pub(super) delay_samples: i64,
    pub(super) embeds_pictures: bool,
    pub(crate) about: About,
    pub(super) table_paths: Vec<PathBuf>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PlannedTrial {
    /// With the delay, counted through all runs. Until the plan is whole, without it and within the run.
    pub(crate) onset_sample: i64,
    /// An index into the recordings.
    pub(crate) run: usize,
    pub(crate) code: Option<String>,
    pub(crate) class: Option<Class>,
    pub(crate) kind: Option<String>,
    pub(crate) response_time_s: Option<f64>,
    pub(crate) block: i64,
    pub(crate) picture: Option<PathBuf>,
    pub(super) stated_block: Option<i64>,
    /// The folder of the table that gave it, and its row's place there.
    pub(super) origin: Option<(PathBuf, String)>,
}

impl Recipe {
    /// All runs, in order.
    pub(crate) fn open(&self, progress: &Progress) -> Result<Vec<Recording>, Fault> {
        let has = |header: &[String], name: &str| header.iter().any(|own| own == name);
        let is_of_bids = |header: Vec<String>| {
            has(&header, "onset") && has(&header, "duration") && (has(&header, "trial_type") || has(&header, "value"))
        };
        let sidecar = match self.events.first() {
            None => Sidecar::Read(Box::new(self.columns.clone())),
            Some(table) if EventsTable::header(table).is_ok_and(is_of_bids) => Sidecar::Replaced,
            Some(_) => Sidecar::IfReadable,
        };
        let runs = self.recordings.iter().map(|path| super::open_with(path, &self.read, &sidecar, progress));
        Ok(runs.collect::<Result<Vec<_>>>().map_err(|error| Field::Recordings.fault(error))?.concat())
    }

    /// One for each of `events`.
    pub(crate) fn tables(&self, recordings: &[Recording]) -> Result<Vec<EventsTable>, Fault> {
        let read = |(path, run): (&PathBuf, &Recording)| EventsTable::read(path, &self.columns, run);
        let tables = match (&self.events[..], recordings) {
            ([], _) => Ok(Vec::new()),
            (paths, runs) if paths.len() == runs.len() => paths.iter().zip(runs).map(read).collect(),
            ([path], [first, rest @ ..]) => read((path, &runs::outline(first, rest))).map(|table| vec![table]),
            ([first, ..], _) => {
                let cause = format!("there are {} events tables for {} runs", self.events.len(), recordings.len());
                Err(Error::new(cause, "give one table for all runs, or one for each").in_file(first))
            }
        };
        let tables = tables.map_err(|error| Field::Events.fault(error))?;
        match self.events.first() {
            Some(path) if tables.iter().all(|table| table.rows.is_empty()) => {
                let error = Error::new("the events table has a header but no events", "add a row for each trial");
                Err(Field::Events.fault(error.in_file(path)))
            }
            _ => Ok(tables),
        }
    }

    fn delay_s(&self) -> Result<f64> {
        match self.delay_ms.unwrap_or(0.0) {
            delay_ms if delay_ms.abs() <= LONGEST_DELAY_MS => Ok(delay_ms / 1000.0),
            delay_ms => Err(Error::new(format!("a delay of {delay_ms} ms is impossible"), "give at most 10000")),
        }
    }

    fn about(&self, recordings: &[Recording]) -> About {
        let given = |text: &Option<String>| text.clone().filter(|text| !text.trim().is_empty());
        let sources = || format!("Imported from {}", abridged(recordings.iter().map(runs::name), 6));
        About {
            subject: given(&self.subject),
            description: Some(given(&self.description).unwrap_or_else(sources)),
            target: given(&self.looking_for),
            ..About::default()
        }
    }
}

impl Plan {
    /// Reads the tables, the beginning of each picture and a few seconds of each run.
    pub(crate) fn new(recordings: &[Recording], recipe: &Recipe, progress: &Progress) -> Result<Self, Fault> {
        let at = |field: Field| move |error| field.fault(error);
        let first = runs::check_alike(recordings).map_err(at(Field::Recordings))?;
        let window = recipe.response_window.unwrap_or_default().checked().map_err(at(Field::ResponseWindow))?;
        let delay_s = recipe.delay_s().map_err(at(Field::Delay))?;
        let mut notices = readers_notices(recordings);
        let runs = laid_out(recordings, recipe, &mut notices)?;

        let Events { mut trials, presses, roles, pairing, miscount } = events(recordings, recipe, &mut notices)?;
        limits::check("the import", trials.len(), "trials", limits::TRIALS).map_err(at(Field::Codes))?;
        trials::take_codes_as_kinds(&mut trials);
        // Only once each has its picture may a trial be dropped.
        let mut picture_notices = Vec::new();
        pictures::attach(&mut trials, recordings, recipe, progress, &mut picture_notices)
            .map_err(at(Field::Pictures))?;
        notices.extend(picture_notices.clone());

        let mut plan = Self {
            channels: channels::placed(&runs[0]),
            sample_rate_hz: first.sample_rate_hz,
            sample_count: recordings.iter().map(|run| run.sample_count).sum(),
            trials,
            press_samples: Vec::new(),
            has_rebuilt_presses: false,
            notices,
            picture_notices,
            warnings: Vec::from_iter(miscount),
            pairing,
            runs,
            epochs: EpochGrid::of(first),
            delay_samples: (delay_s * first.sample_rate_hz).round() as i64,
            embeds_pictures: !recipe.link,
            about: recipe.about(recordings),
            table_paths: recipe.events.clone(),
        };
        let values = plan.sample_count.saturating_mul(plan.channels.len());
        limits::check("the session", values, "values", limits::SAMPLE_VALUES).map_err(at(Field::Channels))?;
        if delay_s != 0.0 && plan.delay_samples == 0 {
            plan.notices
                .push("The delay is under half a sample, so it changes nothing. It counts in milliseconds.".into());
        }
        let blamed = if recipe.events.is_empty() { Field::Codes } else { Field::Events };
        plan.place_trials().map_err(at(blamed))?;
        plan.place_presses(&presses);
        responses::settle(&mut plan, window, recipe);
        plan.notices = without_repeats(plan.notices);
        plan.warnings.extend(warnings::of_plan(&plan, recordings, &roles));
        Ok(plan)
    }

    pub(crate) fn count(&self, class: Option<Class>) -> usize {
        self.trials.iter().filter(|trial| trial.class == class).count()
    }

    /// The first sample of each stretch after the first.
    pub(super) fn break_samples(&self) -> Vec<usize> {
        let starts = |run: &Run| run.stretches().iter().map(|part| run.first_sample + part.start).collect::<Vec<_>>();
        self.runs.iter().flat_map(starts).skip(1).collect()
    }

    /// From within a run to among all runs. `None` outside the run, which would be a place in another.
    fn placed(&self, run: usize, sample: i64) -> Option<i64> {
        let Run { recording, first_sample, .. } = &self.runs[run];
        (0..recording.sample_count as i64).contains(&sample).then(|| sample + *first_sample as i64)
    }

    fn place_trials(&mut self) -> Result<()> {
        let count = self.trials.len();
        let mut before = None;
        for mut trial in std::mem::take(&mut self.trials) {
            let onset = trial.onset_sample + self.delay_samples;
            let in_epoch = self.epochs.map(|_| onset + self.runs[trial.run].first_sample as i64);
            // A table may name a block only where it begins.
            let carried = before.filter(|&(run, _)| run == trial.run).map(|(_, block)| block);
            trial.block = trial.stated_block.or(carried).unwrap_or(trial.run as i64 + 1);
            before = Some((trial.run, trial.block));
            if let Some(onset_sample) = in_epoch.or_else(|| self.placed(trial.run, onset)) {
                self.trials.push(PlannedTrial { onset_sample, ..trial });
            }
        }
        if self.trials.is_empty() {
            let cause = format!("all {count} trials lie outside the recording");
            let path = self.table_paths.first().unwrap_or(&self.runs[0].recording.path);
            return Err(Error::new(cause, "check the unit of the onsets, and the delay").in_file(path));
        }
        if self.trials.len() < count {
            let outside = count - self.trials.len();
            self.notices.push(format!("Left out for lying outside the recording: {outside} of {count} trials."));
        }
        for run in (0..self.runs.len()).filter(|&run| self.trials.iter().all(|trial| trial.run != run)) {
            self.notices.push(format!("{} has no trials.", runs::name(&self.runs[run].recording)));
        }
        Ok(())
    }

    fn place_presses(&mut self, presses: &[Press]) {
        let samples: BTreeSet<i64> = presses.iter().filter_map(|press| self.placed(press.run, press.sample)).collect();
        self.press_samples = samples.into_iter().collect();
    }
}

struct Press {
    run: usize,
    sample: i64,
}

/// A notice that only some runs have names them.
pub(crate) fn readers_notices(recordings: &[Recording]) -> Vec<String> {
    let worded = |run: &Recording, notice: &String| match recordings.iter().all(|run| run.notices.contains(notice)) {
        true => notice.clone(),
        false => format!("{}: {notice}", runs::name(run)),
    };
    without_repeats(recordings.iter().flat_map(|run| run.notices.iter().map(move |notice| worded(run, notice))))
}

fn without_repeats(notices: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    notices.into_iter().filter(|notice| seen.insert(notice.clone())).collect()
}

fn laid_out(recordings: &[Recording], recipe: &Recipe, notices: &mut Vec<String>) -> Result<Vec<Run>, Fault> {
    let kept = channels::choose(recordings, &recipe.channels, notices).map_err(|error| Field::Channels.fault(error))?;
    let (mut runs, mut first_sample) = (Vec::new(), 0);
    for (recording, channels) in recordings.iter().zip(kept) {
        let mut run = Run { recording: recording.clone(), first_sample, channels, unit: recipe.unit };
        notices.extend(channels::check_unit(&mut run).map_err(|error| Field::Recordings.fault(error))?);
        first_sample += recording.sample_count;
        runs.push(run);
    }
    Ok(runs)
}

struct Events {
    /// In order of run and time.
    trials: Vec<PlannedTrial>,
    presses: Vec<Press>,
    roles: Roles,
    pairing: Option<PairingChart>,
    /// A warning, where the trials are not as many as the markers or the rows and no notice says why.
    miscount: Option<String>,
}

fn events(recordings: &[Recording], recipe: &Recipe, notices: &mut Vec<String>) -> Result<Events, Fault> {
    let tables = recipe.tables(recordings)?;
    notices.extend(tables.iter().flat_map(|table| table.notices.clone()));
    let in_codes = |error: Error| Field::Codes.fault(error.in_file(&recordings[0].path));
    let roles = Roles::resolve(recipe, recordings, &tables).map_err(in_codes)?;

    let runs_per_table = if tables.len() == 1 { recordings.len() } else { 1 };
    let (mut trials, mut presses, mut chart, notices_before) = (Vec::new(), Vec::new(), None, notices.len());
    for (group, runs) in recordings.chunks(runs_per_table).enumerate() {
        let first_run = group * runs_per_table;
        let mut found = Vec::new();
        for (run, recording) in runs.iter().enumerate() {
            let markers = trials::of_recording(recording, &roles, notices).map_err(in_codes)?;
            found.extend(markers.into_iter().map(|marker| PlannedTrial { run, ..marker }));
        }
        let mut listed_presses = Vec::new();
        if let Some((table, path)) = tables.get(group).zip(recipe.events.get(group)) {
            let pairing = Pairing { path, table, recordings: runs, roles: &roles, keeps_onsets: recipe.keep_onsets };
            let Paired { trials, presses, chart: own } =
                pairing.pair(found, notices).map_err(|error| Field::Events.fault(error))?;
            let start_s = recordings[..first_run].iter().map(Recording::duration_s).sum();
            chart.get_or_insert_with(PairingChart::default).append(own, start_s);
            (found, listed_presses) = (trials, presses);
        }
        trials.extend(found.into_iter().map(|trial| PlannedTrial { run: first_run + trial.run, ..trial }));
        presses.extend(listed_presses.iter().map(|row| Press { run: first_run + row.run, sample: row.onset_sample }));
        // A press that both the table and the recording hold must not count twice.
        let listed: BTreeSet<_> = listed_presses.iter().flat_map(|row| &row.code).collect();
        for (run, recording) in (first_run..).zip(runs) {
            let unlisted = recording.events.iter().filter(|event| !listed.contains(&event.code));
            let pressed = unlisted.filter(|event| roles.of(&event.code) == Some(Role::Response));
            presses.extend(pressed.map(|event| Press { run, sample: event.sample }));
        }
    }
    if trials.is_empty() {
        return Err(in_codes(trials::none_found(recordings, &roles)));
    }
    let is_named = |code: &String| roles.of(code).is_some_and(Role::is_trial);
    let marked = recordings.iter().flat_map(|run| &run.events).filter(|event| is_named(&event.code)).count();
    let is_shown =
        |row: &&EventRow| row.code.as_ref().is_some_and(is_named) || row.picture.is_some() || row.class.is_some();
    let listed = tables.iter().flat_map(|table| &table.rows).filter(is_shown).count();
    let is_explained = notices.len() > notices_before || EpochGrid::of(&recordings[0]).is_some();
    let miscount = [(marked, "stimulus markers"), (listed, "rows with a picture or a class")]
        .into_iter()
        .find(|&(count, _)| count > trials.len() && !is_explained);
    let miscount = miscount.map(|(count, things)| {
        format!("There are {} trials, but {count} {things}. Check the codes and the table.", trials.len())
    });
    Ok(Events { trials, presses, roles, pairing: chart, miscount })
}
