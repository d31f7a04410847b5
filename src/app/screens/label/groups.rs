//! Before the first answer: the groups of alike pictures that the brain answered most.

use egui::{ScrollArea, Sides, Ui};

use crate::app::actions::SessionAction;
use crate::app::icons;
use crate::app::scene::Scene;
use crate::app::widgets::picture_rows::PictureRows;
use crate::app::widgets::{button, card, column, counted, grouped, heading, primary_button, small, strong, weak};
use crate::app::workspace::{ROUND_LENGTH, Workspace};
use crate::evidence::{AnsweredGroup, EvidenceKind};
use crate::theme::space;

const WIDTH: f32 = 980.0;
const LEAST_TILE_WIDTH: f32 = 140.0;

/// `None` once anything is answered, and unless both the pictures and the EEG have been asked.
pub(super) fn at_the_start(work: &Workspace) -> Option<Vec<AnsweredGroup>> {
    let is_fresh = work.tally().labelled() + work.tally().skipped == 0 && work.is_writable();
    let (_, pictures) = work.model.pictures().filter(|_| is_fresh && work.evidence().contains(&EvidenceKind::Eeg))?;
    pictures.space.answered_groups()
}

/// Says whether the analyst has chosen how to begin.
pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, groups: &[AnsweredGroup]) -> bool {
    let mut has_chosen = false;
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.add_space(space::SECTION);
        column(ui, WIDTH, |ui| {
            ui.label(heading("Your brain answered these most"));
            let target = scene.work.target();
            ui.label(weak(format!(
                "If a group shows {target}, start there. Nothing is labelled until you answer for it."
            )));
            for (place, group) in groups.iter().enumerate() {
                ui.add_space(space::GAP);
                if card(ui, |ui| offer(ui, scene.work, group, place, groups.len())) {
                    scene.actions.push(
                        SessionAction::StartWith(group.trials.iter().copied().take(ROUND_LENGTH).collect()).into(),
                    );
                    has_chosen = true;
                }
            }
            ui.add_space(space::GAP);
            has_chosen |= button(ui, "", "Let the model choose").clicked();
        });
        ui.add_space(space::SECTION);
    });
    has_chosen
}

fn offer(ui: &mut Ui, work: &Workspace, group: &AnsweredGroup, place: usize, group_count: usize) -> bool {
    let (strength, odds) = match group.p {
        ..1e-4 => ("Very strong evidence", 10_000),
        ..1e-3 => ("Strong evidence", 1000),
        _ => ("Some evidence", 100),
    };
    let words = |ui: &mut Ui| {
        ui.label(strong(strength));
        let alike = counted(group.trials.len(), "alike picture");
        ui.label(small(format!(
            "{alike}. Chance gives a group like this in fewer than one session in {}.",
            grouped(odds)
        )));
    };
    let label = if group_count == 1 { "Start here".to_owned() } else { format!("Start with group {}", place + 1) };
    let choose = |ui: &mut Ui| {
        if place == 0 { primary_button(ui, icons::NEXT, &label) } else { button(ui, icons::NEXT, &label) }
    };
    let is_chosen = Sides::new().shrink_left().truncate().show(ui, words, choose).1.clicked();

    PictureRows::fitting(ui, LEAST_TILE_WIDTH).show(ui, work, &group.trials, 0..if group_count == 1 { 3 } else { 1 });
    is_chosen
}
