//! What is in the session, what was left out and why.

mod behaviour;
mod channels;

use egui::{Label, ScrollArea, Sides, Ui};

use crate::app::commands::Command;
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::screen::Screen;
use crate::app::widgets::{
    Severity, card, column, counted, fact, grouped, heading, note, primary_button, section, stat, weak,
};
use crate::app::workspace::Workspace;
use crate::app::{focus, icons, style};
use crate::progress::Progress;
use crate::signal::{self, ChannelQuality, Samples};
use crate::theme::space;
use crate::trial::{Class, TrialId};

#[derive(Default)]
pub(crate) struct View {
    quality: Derived<(), Vec<ChannelQuality>>,
    behaviour: behaviour::View,
}

impl View {
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        self.quality.want(scene.jobs, (), || {
            let session = work.session.clone();
            move |progress: &Progress| signal::survey_channels(&session.eeg, progress)
        });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            focus::scroll_by_keys(ui);
            column(ui, 1240.0, |ui| {
                ui.add_space(space::PAD);
                title(ui, scene);
                ui.add_space(space::TIGHT);
                card(ui, |ui| figures(ui, work));
                ui.add_space(space::TIGHT);
                ui.spacing_mut().item_spacing.x = space::WIDE;
                ui.columns(if ui.available_width() > 680.0 { 2 } else { 1 }, |columns| {
                    card(&mut columns[0], |ui| about(ui, work));
                    columns[0].add_space(space::TIGHT);
                    card(&mut columns[0], |ui| left_out(ui, work));
                    let last = columns.len() - 1;
                    if !work.session.about.history.is_empty() {
                        card(&mut columns[last], |ui| history(ui, &work.session.about.history));
                        columns[last].add_space(space::TIGHT);
                    }
                    card(&mut columns[last], |ui| channels::show(ui, &work.session.eeg, &self.quality));
                });
                ui.add_space(space::TIGHT);
                self.behaviour.show(ui, scene);
                ui.add_space(space::PAD);
            });
        });
    }
}

fn title(ui: &mut Ui, scene: &mut Scene<'_>) {
    let work = scene.work;
    let name = |ui: &mut Ui| ui.add(Label::new(heading(work.session.name())).truncate());
    Sides::new().shrink_left().show(ui, name, |ui| {
        let label = if work.tally().labelled() == 0 { "Start labelling" } else { "Go on labelling" };
        if !work.pictures().is_empty() && primary_button(ui, icons::LABEL, label).clicked() {
            scene.actions.push(Command::Show(Screen::Label).into());
        }
    });
}

fn figures(ui: &mut Ui, work: &Workspace) {
    let eeg = &work.session.eeg;
    let seconds = eeg.sample_count() as f64 / eeg.sample_rate_hz;
    let length = match eeg.samples {
        Samples::Epoched { .. } => (format!("{seconds:.2} s"), "an epoch"),
        Samples::Continuous { .. } if seconds < 120.0 => (format!("{seconds:.0} s"), "recorded"),
        Samples::Continuous { .. } => (format!("{:.0} min", seconds / 60.0), "recorded"),
    };
    let labelled = work.counts().labelled_caption();
    let figures = [
        (grouped(eeg.trial_count()), "trials"),
        (grouped(work.picture_count()), "pictures"),
        (grouped(eeg.channels.len()), "channels"),
        (format!("{} Hz", (eeg.sample_rate_hz * 10.0).round() / 10.0), "sample rate"),
        length,
        (grouped(work.counts().tally.labelled()), &labelled),
    ];
    let colour = style::palette(ui).text;
    let across = if ui.available_width() > 720.0 { figures.len() } else { figures.len() / 2 };
    for row in figures.chunks(across) {
        ui.columns(across, |columns| {
            for (ui, (value, caption)) in columns.iter_mut().zip(row) {
                stat(ui, value, caption, colour);
            }
        });
    }
}

fn about(ui: &mut Ui, work: &Workspace) {
    let session = &work.session;
    section(ui, "About");
    let about = &session.about;
    for (name, value) in [
        ("Subject", &about.subject),
        ("Looking for", &about.target),
        ("Description", &about.description),
        ("Credit", &about.credit),
    ] {
        if let Some(value) = value {
            fact(ui, name, value);
        }
    }
    let truth = session.truth.classes.as_ref().map_or("Not recorded".into(), |classes| {
        let targets = classes.iter().filter(|class| **class == Some(Class::Target)).count();
        let known = counted(classes.iter().flatten().count(), "trial");
        format!("{} among {known}. It scores results; the model never sees it.", counted(targets, "target"))
    });
    fact(ui, "Truth", &truth);
    fact(ui, "Pictures", &pictures(work));
    fact(ui, "Labels", &work.log().path().display().to_string());
}

fn history(ui: &mut Ui, steps: &[String]) {
    section(ui, "What was done to the EEG");
    ui.spacing_mut().item_spacing.y = space::TIGHT;
    for (number, step) in (1..).zip(steps) {
        ui.horizontal_top(|ui| {
            ui.allocate_ui(egui::vec2(space::PAD, 0.0), |ui| {
                ui.take_available_width();
                ui.add(Label::new(weak(format!("{number}"))).extend());
            });
            ui.add(Label::new(step).wrap().selectable(true));
        });
    }
}

fn pictures(work: &Workspace) -> String {
    let pictures = work.pictures();
    if pictures.is_empty() {
        return "None, so labels must come from a table.".into();
    }
    let frame_counts = || TrialId::all(work.session.trial_count()).map(|trial| pictures.frames(trial).len());
    let mut parts = vec![if pictures.is_linked() { "Linked files" } else { "Within the session" }.to_owned()];
    for (count, words) in [
        (frame_counts().filter(|&n| n > 1).count(), "with a clip"),
        (frame_counts().filter(|&n| n == 0).count(), "with none"),
    ] {
        if count > 0 {
            parts.push(format!("{} {words}", counted(count, "trial")));
        }
    }
    parts.join("; ")
}

fn left_out(ui: &mut Ui, work: &Workspace) {
    const MOST_NAMED: usize = 24;
    section(ui, "Left out, and other notices");
    for notice in work.notices() {
        note(ui, Severity::Warning, &notice);
    }
    let Some(learner) = work.model.learner() else {
        ui.label(weak("The trials have not been checked yet."));
        return;
    };
    let excluded: Vec<_> =
        TrialId::all(work.session.trial_count()).filter(|&trial| learner.exclusion(trial).is_some()).collect();
    if excluded.is_empty() {
        return note(ui, Severity::Good, "Every trial has usable EEG.");
    }
    let numbers: Vec<_> = excluded.iter().take(MOST_NAMED).map(|trial| trial.0.to_string()).collect();
    let more =
        excluded.len().checked_sub(MOST_NAMED + 1).map(|more| format!(" and {} more", more + 1)).unwrap_or_default();
    ui.label(weak(format!("Trials without usable EEG: {}{more}. They can still be labelled.", numbers.join(", "))));
}
