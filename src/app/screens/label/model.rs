//! The choice of goal, committee and earlier sessions.

use egui::{Label, Sense, Sides, Ui, vec2};

use crate::active::Strategy;
use crate::app::actions::Action;
use crate::app::commands::Command;
use crate::app::screens::Scene;
use crate::app::widgets::{Severity, counted, icon_button, meter, note, section, segmented, small, switch, weak};
use crate::app::{icons, style};
use crate::error::{Error, sentence};
use crate::model::CommitteeKind;
use crate::theme::space;

pub(super) fn goal(ui: &mut Ui, scene: &mut Scene<'_>) {
    let settings = scene.work.log().settings();
    let mut goal = if settings.goal == Strategy::Likeliest { Strategy::Likeliest } else { Strategy::LeastConfident };
    let teach = if ui.available_width() < 240.0 { "Teach" } else { "Teach the model" };
    if segmented(ui, &mut goal, &[(Strategy::LeastConfident, teach), (Strategy::Likeliest, "Find targets")]) {
        scene.actions.push(Action::Configure(crate::labels::Settings { goal, ..settings.clone() }));
    }
    ui.label(small(match scene.work.question().map(|question| question.round.strategy) {
        None => return,
        Some(Strategy::Random) if !scene.work.prompted().is_empty() => {
            "First, pictures shown just before a button press."
        }
        Some(Strategy::Random) => "First, pictures at random, until the model has something to learn from.",
        Some(Strategy::Likeliest) if goal == Strategy::Likeliest => "These are the model's best guesses.",
        Some(Strategy::Likeliest) => "First its best guesses: it learns fastest from targets.",
        Some(Strategy::LeastConfident | Strategy::Diverse) => "Mostly what it is least sure of.",
    }));
}

pub(super) fn settings(ui: &mut Ui, scene: &mut Scene<'_>) {
    let mut settings = scene.work.log().settings().clone();
    let is_varied = settings.goal == Strategy::Diverse;
    if settings.goal != Strategy::Likeliest
        && switch(ui, is_varied, "Vary the questions")
            .on_hover_text("Avoid asking about trials with much the same EEG")
            .clicked()
    {
        settings.goal = if is_varied { Strategy::LeastConfident } else { Strategy::Diverse };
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
        scene.actions.push(Action::Configure(settings));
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
                .and_then(|verdicts| verdicts.prior_weights().get(serving.place).copied())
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
