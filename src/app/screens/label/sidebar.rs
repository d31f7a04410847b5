//! Beside the picture: the counts, the advice, the model's confidence and its settings.

use egui::{Label, ScrollArea, Sense, Ui, vec2};

use super::{View, advice, evidence, model};
use crate::app::commands::{Command, EditCommand, LabelCommand};
use crate::app::scene::Scene;
use crate::app::screen::Wording;
use crate::app::style;
use crate::app::widgets::{confidence_histogram, counted, grouped, meter, picture, small, stat, switch, with_hint};
use crate::app::workspace::{Counts, Workspace};
use crate::theme::space;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View) {
    let work = scene.work;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 6.0;
        counts(ui, work);
        ui.separator();
        if let Some(question) = work.question().filter(|_| view.revealed) {
            toggle(ui, scene, Command::Label(LabelCommand::Reveal), true);
            let name = work
                .pictures()
                .cover(question.trial)
                .map_or("", |cover| picture::file_name(work.pictures().name(cover)));
            ui.add(Label::new(small(format!("Trial {}, {name}", question.trial.0))).truncate());
            view.detail.show(ui, scene, question.trial, Wording::Plain);
            ui.separator();
        }
        advice::show(ui, scene);
        ui.separator();
        ui.add_enabled_ui(work.is_writable(), |ui| evidence::show(ui, scene));
        ui.add_enabled_ui(work.is_writable(), |ui| model::goal(ui, scene));
        if let Some(verdicts) = work.model.verdicts() {
            confidence_histogram::show(ui, work, verdicts, 56.0);
        }
        ui.separator();
        ui.spacing_mut().item_spacing.y = 0.0;
        if !view.revealed {
            toggle(ui, scene, Command::Label(LabelCommand::Reveal), false);
        }
        if work.has_repeats() {
            toggle(ui, scene, Command::Edit(EditCommand::CoverRepeats), work.answer_covers_repeats());
        }
        ui.add_enabled_ui(work.is_writable(), |ui| model::settings(ui, scene));
        if work.model.is_up_to_date() && std::mem::take(&mut view.is_scroll_due) {
            ui.scroll_to_cursor(Some(egui::Align::BOTTOM));
        }
    });
}

fn toggle(ui: &mut Ui, scene: &mut Scene<'_>, command: Command, is_on: bool) {
    if with_hint(switch(ui, is_on, command.spec().label), command.spec()).clicked() {
        scene.actions.push(command.into());
    }
}

fn counts(ui: &mut Ui, work: &Workspace) {
    let (palette, Counts { unit, total, tally }) = (style::palette(ui), work.counts());
    ui.columns_const(|[left, right]| {
        stat(left, &grouped(tally.labelled()), &work.counts().labelled_caption(), palette.text);
        stat(right, &grouped(tally.targets), work.counts().targets_caption(), palette.target);
    });
    let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), space::TIGHT), Sense::hover());
    meter(ui, bar, tally.labelled() as f32 / total.max(1) as f32, palette.accent);
    let skipped = if tally.skipped > 0 { format!(", {} skipped", grouped(tally.skipped)) } else { String::new() };
    ui.label(small(format!("{} unlabelled{skipped}", counted(total - tally.labelled(), unit.noun()))));
}
