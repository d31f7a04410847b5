//! The panel that shows the selected trial: its picture, label, scores and waveform.

use egui::{Label, Panel, ScrollArea, Sense, Sides, Ui, vec2};

use super::note_editor::NoteEditor;
use super::trial_detail::TrialDetail;
use super::{button, icon_button, panel_frame, picture, segmented, small, strong};
use crate::app::actions::SessionAction;
use crate::app::icons;
use crate::app::scene::Scene;
use crate::app::screen::Wording;
use crate::labels::{Mark, Source};
use crate::theme::space;
use crate::trial::{Class, TrialId};

#[derive(Default)]
pub(crate) struct Inspector {
    detail: TrialDetail,
    pub(crate) note: NoteEditor,
}

impl Inspector {
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, wording: Wording) {
        let Some(trial) = scene.work.selected else { return };
        let width = (0.25 * ui.available_width()).clamp(272.0, 400.0);
        Panel::right("inspector").exact_size(width).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            let title = |ui: &mut Ui| ui.label(strong(format!("Trial {}", trial.0)));
            if Sides::new().show(ui, title, |ui| icon_button(ui, icons::CROSS, "Close the inspector")).1.clicked() {
                scene.actions.push(SessionAction::Select(None).into());
            }
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                picture_and_name(ui, scene, trial);
                label(ui, scene, trial);
                if scene.work.pictures().cover(trial).is_some() {
                    ui.add_enabled_ui(scene.work.is_writable(), |ui| self.note.show(ui, scene, trial));
                    if scene.work.model.pictures().is_some() && button(ui, icons::ALIKE, "More like this").clicked() {
                        scene.actions.push(SessionAction::MoreLike(trial).into());
                    }
                }
                ui.add_space(space::GAP);
                self.detail.show(ui, scene, trial, wording);
            });
        });
    }
}

fn picture_and_name(ui: &mut Ui, scene: &Scene<'_>, trial: TrialId) {
    let Some(cover) = scene.work.pictures().cover(trial) else { return };
    let (room, _) = ui.allocate_exact_size(vec2(1.0, 0.66) * ui.available_width(), Sense::hover());
    picture::playing(ui, scene.work, trial, room);
    ui.add(Label::new(small(picture::file_name(scene.work.pictures().name(cover)))).truncate());
}

fn label(ui: &mut Ui, scene: &mut Scene<'_>, trial: TrialId) {
    let mut class = scene.work.labels().class(trial);
    let choices = [(Some(Class::Target), "Target"), (Some(Class::NonTarget), "Not a target"), (None, "None")];
    if ui.add_enabled_ui(scene.work.is_writable(), |ui| segmented(ui, &mut class, &choices)).inner {
        scene.actions.push(SessionAction::Relabel(trial, class).into());
    }
    let origin = match scene.work.labels().mark(trial) {
        None | Some(Mark::Labelled { source: Source::Analyst, .. }) => return,
        Some(Mark::Skipped) => "You skipped this picture.",
        Some(Mark::Labelled { source: Source::Bulk, .. }) => "Labelled with a selection.",
        Some(Mark::Labelled { source: Source::Table, .. }) => "Labelled from a table.",
        Some(Mark::Labelled { source: Source::Marker, .. }) => "Labelled from the recording's markers.",
    };
    ui.label(small(origin));
}
