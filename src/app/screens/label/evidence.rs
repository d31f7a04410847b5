//! What the ranking rests on just now, with a switch for each source.

use egui::{Sides, Ui};

use crate::app::actions::SessionAction;
use crate::app::commands::Command;
use crate::app::scene::Scene;
use crate::app::widgets::{button, section, small, switch, weak};
use crate::app::workspace::{Looking, Workspace};
use crate::error::{Error, sentence};
use crate::evidence::{EvidenceKind, Verdicts};
use crate::study::evidence::{REBUILT_PRESSES, is_offered};
use crate::theme::space;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>) {
    let work = scene.work;
    let offered: Vec<_> = EvidenceKind::ALL.into_iter().filter(|&kind| is_offered(&work.session, kind)).collect();
    if offered.len() < 2 {
        return;
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    section(ui, "The ranking rests on");
    ui.add_space(space::TIGHT);
    for kind in offered {
        if kind == EvidenceKind::Pictures && !work.has_picture_model() {
            let name = |ui: &mut Ui| ui.label(weak(kind.title()));
            if row()
                .show(ui, name, |ui| button(ui, "", "Set up…"))
                .1
                .on_hover_text(Command::InstallModel.spec().hint)
                .clicked()
            {
                scene.actions.push(Command::InstallModel.into());
            }
        } else {
            source(ui, scene, kind);
        }
    }
    ui.add_space(space::GAP);
    ui.separator();
}

fn row() -> Sides {
    Sides::new().height(space::CONTROL_HEIGHT)
}

fn source(ui: &mut Ui, scene: &mut Scene<'_>, kind: EvidenceKind) {
    let work = scene.work;
    let is_on = work.evidence().contains(&kind);
    let can_switch = !is_on || work.evidence().len() > 1;
    let toggle = |ui: &mut Ui| {
        let response = switch(ui, is_on, kind.title());
        if can_switch { response } else { response.on_hover_text("It is the only evidence, so it stays on") }
    };
    let stopped = match work.model.looking() {
        Looking::Stopped(error) if is_on && kind == EvidenceKind::Pictures => Some(error),
        _ => None,
    };
    let state = |ui: &mut Ui| match stopped {
        Some(_) => button(ui, "", "Try again").clicked(),
        None => {
            let hint = "Its share of what sets the likely targets apart, by how well it foretold your answers.";
            ui.label(weak(if is_on { part(work, kind) } else { String::new() })).on_hover_text(hint);
            false
        }
    };
    let (toggle, wants_retry) = row().show(ui, toggle, state);
    if toggle.clicked() && can_switch {
        let mut settings = work.log().settings().clone();
        settings.switch(kind, !is_on);
        scene.actions.push(SessionAction::Configure(settings).into());
    }
    scene.actions.extend(wants_retry.then_some(SessionAction::Retry.into()));
    if let Some(Error::Failed { cause, .. }) = stopped {
        ui.label(small(sentence(cause)));
    }
    if kind == EvidenceKind::Presses && work.session.has_rebuilt_presses {
        ui.label(small("Rebuilt from response times, so they may betray the truth.")).on_hover_text(REBUILT_PRESSES);
    }
}

fn part(work: &Workspace, kind: EvidenceKind) -> String {
    let contributions = work.model.verdicts().map_or(&[][..], Verdicts::contributions);
    match contributions.iter().find(|(own, _)| *own == kind) {
        _ if kind == EvidenceKind::Pictures && matches!(work.model.looking(), Looking::Busy) => "still looking".into(),
        Some((_, share)) => format!("{:.0}%", 100.0 * share),
        None => "not yet".into(),
    }
}
