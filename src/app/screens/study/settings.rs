//! The protocol of a study, and the button that runs it.

use clap::ValueEnum;
use egui::{Button, DragValue, Frame, Label, Panel, ScrollArea, Sides, Ui};

use super::View;
use crate::app::actions::{Action, Choosing};
use crate::app::icons;
use crate::app::scene::Scene;
use crate::app::widgets::{
    button, choice, counted, icon_button, number, primary_button, running, section, segmented, weak,
};
use crate::evidence::EvidenceKind;
use crate::model::CommitteeKind;
use crate::study::kept::Kept;
use crate::study::simulation::{Picking, Protocol, Start};
use crate::theme::space;

/// Done in seconds, for a first look.
pub(super) fn quick() -> Protocol {
    Protocol { runs: 20, iterations: 25, validation: 0.2, ..Protocol::default() }
}

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View, has_results: bool) {
    let frame = Frame::NONE.inner_margin(egui::Margin { top: 8, ..Default::default() });
    Panel::bottom("run")
        .resizable(false)
        .show_separator_line(false)
        .frame(frame)
        .show(ui, |ui| run(ui, scene, view, has_results));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = space::HAIR;
        ui.spacing_mut().interact_size.y = 22.0;
        ui.add_enabled_ui(view.running.job.is_none(), |ui| {
            ui.horizontal(|ui| {
                for (name, preset) in [("Quick look", quick()), ("As published", Protocol::published())] {
                    if ui.add(Button::new(name).selected(view.protocol == preset)).clicked() {
                        view.protocol = preset;
                    }
                }
            });
            protocol(ui, &mut view.protocol);
            sessions(ui, scene, view);
        });
    });
}

fn run(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View, has_results: bool) {
    if let Some(job) = &view.running.job {
        return running(ui, &job.progress);
    }
    earlier(ui, scene, view);
    ui.horizontal(|ui| {
        if ui
            .add_enabled(!view.protocol.strategies.is_empty(), |ui: &mut Ui| {
                primary_button(ui, icons::PLAY, "Run the study")
            })
            .clicked()
        {
            view.start(scene.work, scene.jobs);
        }
        if has_results && button(ui, icons::EXPORT, "Save…").clicked() {
            let explanation = "Give a folder for its runs, figures and tables. It is made if need be.";
            scene.actions.push(Action::Choose(
                Choosing::folder("Save the study", explanation, "Save", Action::SaveStudy).or_new(),
            ));
        }
    });
}

/// Every study keeps itself, so the others of this session are a click away.
fn earlier(ui: &mut Ui, scene: &Scene<'_>, view: &mut View) {
    let kept = view.running.kept();
    if kept.iter().all(|kept| Some(&kept.setup) == view.running.setup.as_ref()) {
        return;
    }
    let describe = |(place, kept): (usize, &Kept)| {
        let (protocol, subjects) = (&kept.setup.protocol, counted(1 + kept.setup.others.len(), "subject"));
        let words = format!(
            "{}. {}, {} runs of {}, {subjects}",
            place + 1,
            protocol.committee.name(),
            protocol.runs,
            protocol.iterations
        );
        (Some(kept.clone()), words)
    };
    let mut chosen = None;
    choice(
        ui,
        "Kept studies",
        ui.available_width(),
        &format!("Kept studies: {}", kept.len()),
        &mut chosen,
        kept.iter().enumerate().map(describe),
    );
    if let Some(kept) = chosen {
        view.recall(kept, scene.jobs);
    }
}

fn protocol(ui: &mut Ui, protocol: &mut Protocol) {
    segmented(ui, &mut protocol.committee, CommitteeKind::CHOICES);
    section(ui, "Strategies");
    for &picking in Picking::value_variants() {
        let mut is_on = protocol.strategies.contains(&picking);
        if ui.checkbox(&mut is_on, picking.title()).changed() {
            let is_wanted =
                |other: &Picking| if *other == picking { is_on } else { protocol.strategies.contains(other) };
            protocol.strategies = Picking::value_variants().iter().copied().filter(is_wanted).collect();
        }
    }
    ui.add_space(space::TIGHT);
    segmented(ui, &mut protocol.start, &[(Start::Seeded, "Seeded start"), (Start::Cold, "Cold start")]);
    match protocol.start {
        Start::Seeded => {
            number(ui, "Of each class at first", DragValue::new(&mut protocol.start_size).range(Protocol::START_SIZES))
        }
        Start::Cold => {}
    }
    ui.checkbox(&mut protocol.presses, "Use button presses");
    let mut uses_pictures = protocol.evidence.contains(&EvidenceKind::Pictures);
    if ui.checkbox(&mut uses_pictures, "Use the pictures").on_hover_text("It needs the picture model").changed() {
        protocol.evidence = if uses_pictures { vec![EvidenceKind::Eeg, EvidenceKind::Pictures] } else { Vec::new() };
    }
    fn share(share: &mut f64, range: std::ops::RangeInclusive<f64>) -> DragValue<'_> {
        DragValue::new(share).range(range).speed(0.005).fixed_decimals(2)
    }
    number(ui, "Runs", DragValue::new(&mut protocol.runs).range(Protocol::RUNS));
    number(ui, "Iterations", DragValue::new(&mut protocol.iterations).range(Protocol::ITERATIONS));
    number(ui, "Batch", DragValue::new(&mut protocol.batch).range(Protocol::BATCHES));
    number(ui, "Validation share", share(&mut protocol.validation, 0.01..=0.9));
    number(ui, "Share of mistakes", share(&mut protocol.mistakes, 0.0..=1.0));
    number(ui, "Seed", DragValue::new(&mut protocol.seed));
}

fn sessions(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View) {
    let add =
        |ui: &mut Ui| icon_button(ui, icons::ADD, "Add a subject").on_hover_text("Add another session as a subject");
    if Sides::new().show(ui, |ui| section(ui, "Subjects"), add).1.clicked() {
        let explanation = "Give a session with truth. Each session counts as one subject.";
        scene.actions.push(Action::Choose(Choosing::session("Add a subject", explanation, "Add", Action::AddSubject)));
    }
    ui.add(Label::new(weak(scene.work.session.name())).truncate());
    view.others.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let remove = |ui: &mut Ui| icon_button(ui, icons::CROSS, &format!("Remove {name}"));
        !Sides::new().shrink_left().show(ui, |ui| ui.add(Label::new(weak(&*name)).truncate()), remove).1.clicked()
    });
}
