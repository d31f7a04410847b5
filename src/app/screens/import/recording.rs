//! Step 1: the runs, what they hold, and what their reader needs to be told.

use std::path::PathBuf;

use egui::{Rect, Ui};

use super::fields::{Draft, PathField, Same, clock, complain, file_name, form, group, named, notices, path_list};
use super::findings::{Findings, Runs, Survey};
use super::{Page, tree};
use crate::app::actions::Pick;
use crate::app::icons;
use crate::app::widgets::figure_view::card_ui;
use crate::app::widgets::{choice, counted, empty_state, fact, grouped, progress_bar};
use crate::error::Error;
use crate::import::{
    Continuity, Field, Format, KNOWN_FORMATS, ReadOptions, Recipe, StreamSummary, Unit, guess_hdf5_paths,
};
use crate::theme::space;

const USUAL_STREAM: &str = "The one with EEG";

#[derive(Default)]
pub(super) struct Form {
    adding: PathField,
    stream: Draft,
    rate: Draft,
    marker_column: Draft,
    rate_error: Option<Error>,
    run_in_view: usize,
    has_been_shown: bool,
    /// The file that the reader's options were chosen for.
    surveyed: Option<Same<Survey>>,
}

pub(super) fn add_runs(recipe: &mut Recipe, paths: impl IntoIterator<Item = PathBuf>) {
    for path in paths {
        if !recipe.recordings.contains(&path) {
            recipe.recordings.push(path);
        }
    }
}

impl Form {
    pub(super) fn run_in_view(&self, runs: &Runs) -> usize {
        self.run_in_view.min(runs.shown.len() - 1)
    }

    pub(super) fn gather(&mut self, recipe: &mut Recipe, found: &mut Findings) {
        if let Some(paths) = self.adding.take_existing() {
            add_runs(recipe, paths);
        }
        if let Some(survey) = found.survey().filter(|survey| self.surveyed.as_ref() != Some(survey)) {
            self.adopt(recipe, survey);
        }
        let name = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        if let Some(text) = self.stream.finished() {
            recipe.read.stream = name(text);
        }
        if let Some(text) = self.marker_column.finished() {
            recipe.read.marker_column = name(text);
        }
        if let Some(text) = self.rate.finished() {
            recipe.read.rate_hz = text.replace(',', ".").parse().ok().filter(|hz: &f64| hz.is_finite() && *hz > 0.0);
            let is_wrong = recipe.read.rate_hz.is_none() && !text.is_empty();
            self.rate_error =
                is_wrong.then(|| Error::new(format!("'{text}' is not a sample rate"), "give a number, such as 256"));
        }
        found.objection = self.rate_error.clone().map(|error| Field::Recordings.fault(error));
    }

    /// Options that were given for another kind of file would go on acting unseen.
    fn adopt(&mut self, recipe: &mut Recipe, survey: Same<Survey>) {
        if self.surveyed.as_ref().is_some_and(|old| old.format != survey.format) {
            (recipe.read, recipe.unit) = (ReadOptions::default(), None);
            *self = Self { adding: std::mem::take(&mut self.adding), ..Self::default() };
        }
        let data = recipe.read.hdf5.data.as_ref();
        if !survey.nodes.iter().any(|node| Some(&node.path) == data) {
            recipe.read.hdf5 = guess_hdf5_paths(&survey.nodes);
        }
        self.surveyed = Some(survey);
    }

    /// Returns the room for the preview.
    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) -> Option<Rect> {
        let (survey, runs) = (page.found.survey(), page.found.runs().cloned());
        if !std::mem::replace(&mut self.has_been_shown, true) && page.recipe.recordings.is_empty() {
            self.adding.focus();
        }
        let room = form(ui, "recording", |ui| {
            group(ui, "Runs", "The files of one sitting, in order.");
            path_list(ui, &mut page.recipe.recordings);
            let hint = if page.recipe.recordings.is_empty() { "Path, then Enter" } else { "Another run, then Enter" };
            self.adding.show(ui, page.jobs, "Path of a recording", hint, Pick::Files);
            complain(ui, page.found.error_at(Field::Recordings).as_ref().filter(|_| self.rate_error.is_none()));
            if let Some(runs) = &runs {
                self.facts(ui, runs);
            }
            let format = survey.as_ref().and_then(|survey| survey.format);
            if let Some(format) = format.or(runs.as_ref().map(|runs| runs.shown[0].format)) {
                self.options(ui, page.recipe, format);
            }
            if let Some(runs) = runs.as_ref().filter(|runs| !runs.notices.is_empty()) {
                group(ui, "Notices", "");
                notices(ui, &runs.notices);
            }
        });

        if let Some(survey) = survey.filter(|survey| !survey.nodes.is_empty()) {
            let has_preview = runs.is_some() && room.height() > 440.0;
            let wanted = tree::height(&survey.nodes).min(room.height() - 240.0);
            let (upper, lower) = room.split_top_bottom_at_y(room.top() + wanted);
            tree::show(ui, if has_preview { upper } else { room }, &survey.nodes, &mut page.recipe.read.hdf5);
            return has_preview.then(|| lower.with_min_y(lower.top() + space::GAP));
        }
        if runs.is_none() {
            placeholder(&mut card_ui(ui, room, "nothing read"), page);
        }
        runs.map(|_| room)
    }

    fn facts(&mut self, ui: &mut Ui, runs: &Runs) {
        group(ui, "Contents", "");
        let at = self.run_in_view(runs);
        if runs.shown.len() > 1 {
            let title = |at: usize| format!("Run {}: {}", at + 1, file_name(&runs.shown[at].path));
            let titles = (0..runs.shown.len()).map(|at| (at, title(at)));
            choice(ui, "Run in view", ui.available_width(), &title(at), &mut self.run_in_view, titles);
        }
        let run = &runs.shown[at];
        let length = match &run.continuity {
            Continuity::Epoched { epoch_samples, .. } => {
                let epochs = counted(run.sample_count / epoch_samples.max(&1), "epoch");
                format!("{epochs} of {}", clock(*epoch_samples as f64 / run.sample_rate_hz))
            }
            Continuity::Continuous { break_samples } if break_samples.is_empty() => clock(run.duration_s()),
            Continuity::Continuous { break_samples } => {
                format!("{}, with {}", clock(run.duration_s()), counted(break_samples.len(), "break"))
            }
        };
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = space::TIGHT;
            ui.spacing_mut().interact_size.y = 0.0;
            fact(ui, "Format", run.format.name());
            fact(ui, "Channels", &format!("{} at {} Hz", run.channels.len(), (run.sample_rate_hz * 1e3).round() / 1e3));
            fact(ui, "Length", &length);
            fact(ui, "Events", &grouped(run.events.len()));
        });
    }

    fn options(&mut self, ui: &mut Ui, recipe: &mut Recipe, format: Format) {
        group(ui, "Reading", "");
        named(ui, "Unit", |ui| {
            let word = |unit: Option<Unit>| unit.map_or("As the file says", Unit::symbol);
            let units =
                [None, Some(Unit::Nanovolts), Some(Unit::Microvolts), Some(Unit::Millivolts), Some(Unit::Volts)];
            let units = units.into_iter().map(|unit| (unit, word(unit).to_owned()));
            choice(ui, "Unit of the samples", ui.available_width(), word(recipe.unit), &mut recipe.unit, units);
        });
        if matches!(format, Format::Edf | Format::Bdf | Format::Fif) {
            named(ui, "Trigger codes", |ui| {
                let word =
                    |bits: Option<u8>| bits.map_or("As the values show".into(), |bits| format!("The low {bits} bits"));
                let (masks, bits) = ([None, Some(8), Some(16), Some(24)].into_iter(), &mut recipe.read.trigger_bits);
                choice(
                    ui,
                    "Trigger bits",
                    ui.available_width(),
                    &word(*bits),
                    bits,
                    masks.map(|bits| (bits, word(bits))),
                );
            });
        }
        if let Some(survey) = self.surveyed.as_ref().filter(|survey| !survey.streams.is_empty()) {
            let title =
                |stream: &StreamSummary| format!("{} ({})", stream.name, counted(stream.channel_count, "channel"));
            let chosen = survey.streams.iter().find(|stream| Some(&stream.name) == recipe.read.stream.as_ref());
            let shown = chosen.map(title).or(recipe.read.stream.clone()).unwrap_or(USUAL_STREAM.into());
            let streams = survey.streams.iter().map(|stream| (Some(stream.name.clone()), title(stream)));
            let streams = [(None, USUAL_STREAM.to_owned())].into_iter().chain(streams);
            named(ui, "Stream", |ui| {
                choice(ui, "Stream of the EEG", ui.available_width(), &shown, &mut recipe.read.stream, streams)
            });
        }
        if format == Format::Nwb {
            named(ui, "Stream", |ui| self.stream.show(ui, "Name of the series", USUAL_STREAM));
        }
        if format == Format::Csv || format.is_tree() {
            named(ui, "Rate (Hz)", |ui| self.rate.show(ui, "Sample rate", "As the file says"));
            complain(ui, self.rate_error.as_ref());
        }
        named(ui, "Marker column", |ui| self.marker_column.show(ui, "Name of the marker column", "Found by name"));
    }
}

fn placeholder(ui: &mut Ui, page: &Page<'_>) {
    ui.spacing_mut().item_spacing.y = space::GAP;
    match page.found.reading.progress() {
        _ if page.recipe.recordings.is_empty() => {
            let formats = format!("{KNOWN_FORMATS}. You can drop the stimulus log and the picture folder with it.");
            empty_state(ui, icons::IMPORT, "Drop a recording here", &formats, |_| {});
        }
        Some(progress) => {
            empty_state(ui, icons::WAVE, "Reading", &progress.stage(), |ui| {
                progress_bar(ui, 240.0, progress.fraction())
            });
        }
        None => empty_state(ui, icons::WAVE, "Nothing to show yet", "The message on the left says why.", |_| {}),
    }
}
