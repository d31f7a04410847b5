//! Step 2: the channels to keep.

use std::collections::BTreeSet;

use egui::{Checkbox, Rect, Ui};

use super::Page;
use super::fields::{cell, complain, cut, file_name, form, group};
use super::findings::{Findings, Runs};
use crate::app::widgets::{button, small};
use crate::error::{Error, capitalised};
use crate::import::{ChannelKind, Field, Recipe, RecordedChannel};
use crate::theme::space;

#[derive(Default)]
pub(super) struct Form {
    /// `None` until the user departs from the default.
    chosen: Option<BTreeSet<String>>,
}

impl Form {
    pub(super) fn keeps(&self, runs: &Runs, name: &str) -> bool {
        self.chosen.as_ref().unwrap_or(&runs.default_channels).contains(name)
    }

    pub(super) fn gather(&mut self, recipe: &mut Recipe, found: &mut Findings) {
        let Some(runs) = found.runs() else { return };
        let names = || runs.shown[0].channels.iter().map(|channel| &channel.name);
        // A choice that names other channels was made for another recording.
        let is_foreign =
            |chosen: &BTreeSet<String>| names().filter(|name| chosen.contains(*name)).count() < chosen.len();
        self.chosen.take_if(|chosen| *chosen == runs.default_channels || is_foreign(chosen));
        let Some(chosen) = &self.chosen else { return recipe.channels.clear() };
        recipe.channels = names().filter(|name| chosen.contains(*name)).cloned().collect();
        if chosen.is_empty() {
            found.objection.get_or_insert(Field::Channels.fault(Error::new("no channel is kept", "tick at least one")));
        }
    }

    /// Returns the room for the preview.
    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) -> Option<Rect> {
        let runs = page.found.runs()?.clone();
        let channels = &runs.shown[0].channels;
        let mut chosen = self.chosen.clone().unwrap_or_else(|| runs.default_channels.clone());
        let room = form(ui, "channels", |ui| {
            let title = format!("Keep {} of {} channels", chosen.len(), channels.len());
            group(
                ui,
                &title,
                "Trigger, eye and other channels that are not EEG start unticked, as they could give the class away.",
            );
            ui.horizontal(|ui| {
                if button(ui, "", "EEG only").clicked() {
                    chosen.clone_from(&runs.default_channels);
                }
                if button(ui, "", "All").clicked() {
                    let shared = channels.iter().filter(|channel| lacking_run(&runs, channel).is_none());
                    chosen = shared.map(|channel| channel.name.clone()).collect();
                }
                if button(ui, "", "None").clicked() {
                    chosen.clear();
                }
            });
            complain(ui, page.found.error_at(Field::Channels).as_ref());
            ui.spacing_mut().item_spacing.y = 0.0;
            // What is left out by default comes first, where it is seen without scrolling.
            let (usual, unusual): (Vec<_>, Vec<_>) =
                channels.iter().partition(|channel| runs.default_channels.contains(&channel.name));
            for channel in unusual.into_iter().chain(usual) {
                let line = Rect::from_min_size(ui.cursor().min, egui::vec2(1.0, space::CONTROL_HEIGHT));
                if ui.is_rect_visible(line.expand(2.0 * space::CONTROL_HEIGHT)) {
                    ui.push_id(&channel.name, |ui| row(ui, &runs, channel, &mut chosen));
                } else {
                    ui.allocate_space(line.size());
                }
            }
        });
        self.chosen = Some(chosen);
        Some(room)
    }
}

fn row(ui: &mut Ui, runs: &Runs, channel: &RecordedChannel, chosen: &mut BTreeSet<String>) {
    let mut is_kept = chosen.contains(&channel.name);
    let kind = capitalised(channel.kind.noun());
    let remark = match lacking_run(runs, channel) {
        Some(run) => format!("Absent from {run}"),
        None if channel.kind == ChannelKind::Eeg => kind,
        None if is_kept => format!("{kind}, kept as if it were EEG"),
        None => format!("{kind}, so left out"),
    };
    ui.horizontal(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        if cell(ui, 0.42 * ui.available_width(), |ui| ui.add(Checkbox::new(&mut is_kept, &channel.name))).changed() {
            if is_kept {
                chosen.insert(channel.name.clone())
            } else {
                chosen.remove(&channel.name)
            };
        }
        cut(ui, small(remark));
    });
}

fn lacking_run(runs: &Runs, channel: &RecordedChannel) -> Option<String> {
    if runs.default_channels.contains(&channel.name) {
        return None;
    }
    let lacks = |others: &[RecordedChannel]| !others.iter().any(|other| other.name.eq_ignore_ascii_case(&channel.name));
    runs.shown.iter().find(|run| lacks(&run.channels)).map(|run| file_name(&run.path))
}
