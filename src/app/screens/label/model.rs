//! The choice of goal, committee and earlier sessions.

use egui::{Label, Sense, Sides, Ui, vec2};

use crate::active::Strategy;
use crate::app::actions::SessionAction;
use crate::app::commands::Command;
use crate::app::scene::Scene;
use crate::app::widgets::{Severity, counted, icon_button, meter, note, section, segmented, small, switch, weak};
use crate::app::{icons, style};
use crate::error::{Error, sentence};
use crate::evidence::EvidenceKind;
use crate::labels::Settings;
use crate::model::CommitteeKind;
use crate::theme::space;
use crate::vision::Detail;

pub(super) fn goal(ui: &mut Ui, scene: &mut Scene<'_>) {
    let settings = scene.work.log().settings();
    let mut goal = if settings.goal == Strategy::Diverse { Strategy::LeastConfident } else { settings.goal };
    let choices = [(Strategy::Guided, "Guided"), (Strategy::LeastConfident, "Teach"), (Strategy::Likeliest, "Find")];
    let hint = "Guided teaches the model and then confirms its finds. Teach and Find keep to one of those stages.";
    let title = |ui: &mut Ui| ui.label(weak("Goal")).on_hover_text(hint);
    if Sides::new().show(ui, title, |ui| segmented(ui, &mut goal, &choices)).1 {
        scene.actions.push(SessionAction::Configure(Settings { goal, ..settings.clone() }).into());
    }
}

pub(super) fn settings(ui: &mut Ui, scene: &mut Scene<'_>) {
    let mut settings = scene.work.log().settings().clone();
    let is_varied = settings.goal == Strategy::Diverse;
    if settings.goal.is_teaching()
        && switch(ui, is_varied, "Vary the questions")
            .on_hover_text("Avoid asking about trials with much the same EEG")
            .clicked()
    {
        settings.goal = if is_varied { Strategy::LeastConfident } else { Strategy::Diverse };
    }
    let is_close = settings.detail == Detail::SmallTargets;
    let hint =
        "For targets that span less than a fifth of the picture. Looking at the pictures takes five times as long.";
    if scene.work.evidence().contains(&EvidenceKind::Pictures)
        && switch(ui, is_close, "Small targets").on_hover_text(hint).clicked()
    {
        settings.detail = if is_close { Detail::Standard } else { Detail::SmallTargets };
    }
    ui.spacing_mut().item_spacing.y = space::TIGHT;
    ui.add_space(space::TIGHT);
    let hint = "Extended needs fewer labels. Classic is the published method.";
    Sides::new().show(
        ui,
        |ui| ui.label(weak("Model")).on_hover_text(hint),
        |ui| segmented(ui, &mut settings.committee, CommitteeKind::CHOICES),
    );

    let add = |ui: &mut Ui| {
        icon_button(ui, icons::ADD, "Add an earlier session")
            .on_hover_text("Start from what an earlier session teaches")
    };
    if Sides::new().show(ui, |ui| section(ui, "Earlier sessions"), add).1.clicked() {
        scene.actions.push(Command::AddPrior.into());
    }
    settings.priors.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let remove = |ui: &mut Ui| icon_button(ui, icons::CROSS, &format!("Remove {name}"));
        let is_removed =
            Sides::new().shrink_left().show(ui, |ui| ui.add(Label::new(&*name).truncate()), remove).1.clicked();
        weight(ui, scene, path);
        !is_removed
    });
    if settings != *scene.work.log().settings() {
        scene.actions.push(SessionAction::Configure(settings).into());
    }
}

fn weight(ui: &mut Ui, scene: &Scene<'_>, path: &std::path::Path) {
    let model = &scene.work.model;
    match model
        .prepared()
        .and_then(|prepared| prepared.priors.iter().find(|(own, _)| own == path))
        .map(|(_, serving)| serving)
    {
        Some(Ok(serving)) => {
            let weight = model
                .verdicts()
                .and_then(|verdicts| verdicts.committee()?.prior_weights().get(serving.place).copied())
                .unwrap_or(1.0);
            let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), space::TIGHT), Sense::hover());
            meter(ui, bar, weight as f32, style::palette(ui).accent);
            let channels = counted(serving.shared_channels, "channel");
            ui.label(small(format!("Weight {:.0}%, {channels}, from {}", 100.0 * weight, serving.basis.describe())));
        }
        Some(Err(Error::Failed { cause, .. })) => note(ui, Severity::Warning, &sentence(cause)),
        _ => drop(ui.label(small("Reading…"))),
    }
}
