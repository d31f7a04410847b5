//! Beside the picture: the counts, what this round is for, and the model's confidence.

use egui::{Label, ScrollArea, Sense, Ui, vec2};

use super::LabelCommand;
use crate::active::Strategy;
use crate::app::commands::{Command, EditCommand};
use crate::app::screens::Scene;
use crate::app::style;
use crate::app::widgets::trial_detail::TrialDetail;
use crate::app::widgets::{
    confidence_histogram, counted, grouped, meter, picture, section, small, stat, switch, weak, with_hint,
};
use crate::app::workspace::Workspace;
use crate::theme::space;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, is_revealed: bool, detail: &mut TrialDetail) {
    let work = scene.work;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        counts(ui, work);
        ui.separator();
        if let Some(question) = work.question().filter(|_| is_revealed) {
            toggle(ui, scene, Command::Label(LabelCommand::Reveal), true);
            let name = work
                .pictures()
                .cover(question.trial)
                .map_or("", |cover| picture::file_name(work.pictures().name(cover)));
            ui.add(Label::new(small(format!("Trial {}, {name}", question.trial.0))).truncate());
            detail.show(ui, scene, question.trial);
            ui.separator();
        }
        purpose(ui, work);
        section(ui, "How sure the model is");
        match work.model.verdicts() {
            Some(verdicts) => confidence_histogram::show(ui, work, verdicts, 110.0),
            None => drop(ui.label(weak("There is no model yet. It needs a few answers of each kind."))),
        }
        ui.separator();
        ui.spacing_mut().item_spacing.y = 0.0;
        if !is_revealed {
            toggle(ui, scene, Command::Label(LabelCommand::Reveal), false);
        }
        if work.has_repeats() {
            toggle(ui, scene, Command::Edit(EditCommand::CoverRepeats), work.answer_covers_repeats());
        }
    });
}

fn toggle(ui: &mut Ui, scene: &mut Scene<'_>, command: Command, is_on: bool) {
    if with_hint(switch(ui, is_on, command.spec().label), command.spec()).clicked() {
        scene.actions.push(command.into());
    }
}

fn counts(ui: &mut Ui, work: &Workspace) {
    let (palette, tally, trial_count) = (style::palette(ui), work.tally(), work.session.trial_count());
    ui.columns_const(|[left, right]| {
        stat(left, &grouped(tally.labelled()), "labelled", palette.text);
        let caption = if tally.targets == 1 { "target found" } else { "targets found" };
        stat(right, &grouped(tally.targets), caption, palette.target);
    });
    let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), space::TIGHT), Sense::hover());
    meter(ui, bar, tally.labelled() as f32 / trial_count.max(1) as f32, palette.accent);
    let skipped = if tally.skipped > 0 { format!(", {} skipped", grouped(tally.skipped)) } else { String::new() };
    ui.label(small(format!("{} unlabelled{skipped}", counted(trial_count - tally.labelled(), "trial"))));
}

fn purpose(ui: &mut Ui, work: &Workspace) {
    let Some(question) = work.question() else { return };
    let (title, body) = match question.round.strategy {
        Strategy::Random => (
            "Finding first examples",
            "These pictures are picked at random, until the model has something to learn from.",
        ),
        Strategy::Likeliest => {
            ("Gathering targets", "These are the model's best guesses. It learns fastest from more targets.")
        }
        Strategy::LeastConfident => ("Teaching the model", "These are the pictures that it is least sure of."),
    };
    section(ui, title);
    ui.label(weak(body));
    ui.separator();
}
