//! The sheets that take over the window until they are answered.

use std::ops::ControlFlow;
use std::sync::Arc;

use egui::{Frame, Id, Label, Modal, ScrollArea, Sides, Ui, vec2};

use super::manual::Manual;
use super::path_prompt::PathPrompt;
use crate::app::actions::{Action, Choosing, Conflict, SessionAction};
use crate::app::commands::{Menu, Spec};
use crate::app::jobs::Jobs;
use crate::app::widgets::{Severity, button, footer, heading, key_cap, note, section, small, weak};
use crate::app::{focus, icons, keys};
use crate::error::{Error, sentence};
use crate::labels::Mark;
use crate::session::Session;
use crate::theme::space;
use crate::trial::Class;
use crate::version::VERSION_AND_COMMIT;

pub(crate) enum Dialog {
    Help,
    Manual(Manual),
    Conflict(Conflict),
    About,
    StartOver,
    PictureModel {
        terms: String,
        is_installed: bool,
    },
    Path(PathPrompt),
    /// With the session, when only its label log was refused.
    CannotOpen(Error, Option<Arc<Session>>),
}

impl Dialog {
    /// Breaks when it has been answered or dismissed.
    pub(crate) fn show(&mut self, ui: &Ui, jobs: &Jobs, actions: &mut Vec<Action>) -> ControlFlow<()> {
        let wanted = match self {
            Self::Help => 980.0,
            Self::Manual(_) => 820.0,
            _ => 500.0_f32,
        };
        let room = ui.ctx().content_rect().size() - vec2(4.0, 7.5) * space::SECTION;
        let id = Id::unique(("dialog", std::mem::discriminant(self)));
        let shown = Modal::new(id).frame(Frame::window(ui.style())).show(ui.ctx(), |ui| {
            ui.set_width(wanted.min(room.x));
            match self {
                Self::Help => help(ui, room.y),
                Self::Manual(manual) => manual.show(ui, room.y),
                Self::Conflict(conflict) => overwriting(ui, conflict, actions),
                Self::About => about(ui),
                Self::StartOver => start_over(ui, actions),
                Self::PictureModel { terms, is_installed } => picture_model(ui, terms, *is_installed, actions),
                Self::Path(prompt) => prompt.show(ui, jobs, actions),
                Self::CannotOpen(error, session) => cannot_open(ui, error, session.as_ref(), actions),
            }
        });
        if shown.should_close() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

fn with_keys(menu: Menu) -> impl Iterator<Item = &'static Spec> {
    menu.commands().flatten().filter(|spec| !spec.keys.is_empty())
}

/// A column for each menu. The longest are placed first, which evens the columns out.
fn help_columns(count: usize) -> Vec<usize> {
    let length = |at: usize| with_keys(Menu::ALL[at].0).count() + 1;
    let mut order: Vec<_> = (0..Menu::ALL.len()).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(length(at)));
    let (mut rows, mut places) = (vec![0; count], vec![0; order.len()]);
    for at in order {
        places[at] = (0..count).rev().min_by_key(|&column| rows[column]).unwrap_or(0);
        rows[places[at]] += length(at);
    }
    places
}

fn help(ui: &mut Ui, height: f32) {
    ui.label(heading("Keys"));
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        focus::scroll_by_keys(ui);
        ui.spacing_mut().item_spacing.x = 1.5 * space::SECTION;
        ui.columns(3, |columns| {
            let places = help_columns(columns.len());
            for (&(menu, title), place) in Menu::ALL.iter().zip(places) {
                let ui = &mut columns[place];
                ui.spacing_mut().item_spacing = vec2(space::TIGHT, 3.0);
                ui.add_space(space::GAP);
                section(ui, title);
                for spec in with_keys(menu) {
                    let name = |ui: &mut Ui| {
                        ui.add(Label::new(weak(spec.label.trim_end_matches('…'))).truncate()).on_hover_text(spec.hint)
                    };
                    Sides::new().height(20.0).shrink_left().show(ui, name, |ui| {
                        for shortcut in spec.keys.iter().rev() {
                            key_cap(ui, &keys::describe(ui.ctx(), shortcut));
                        }
                    });
                }
            }
        });
    });
    footer(ui, "Close", None);
}

fn about(ui: &mut Ui) {
    ui.label(heading(format!("Oddball {VERSION_AND_COMMIT}")));
    ui.label("Finds targets in pictures by EEG, and asks about as few of them as it can.");
    ui.label(weak("The classic committee and its active learning follow Marathe and colleagues (2016)."));
    ui.label(small("MIT licence. Set in Inter (SIL Open Font Licence), with Phosphor icons (MIT)."));
    footer(ui, "Close", None);
}

fn start_over(ui: &mut Ui, actions: &mut Vec<Action>) {
    ui.label(heading("Start over with no labels?"));
    ui.label(weak("Your answers so far are not deleted: their file is kept under a new name."));
    if footer(ui, "Cancel", Some("Start over")) {
        actions.push(SessionAction::StartOver.into());
        ui.close();
    }
}

fn overwriting(ui: &mut Ui, conflict: &Conflict, actions: &mut Vec<Action>) {
    let Conflict { mark, unlabelled, labelled, labelled_in_words } = conflict;
    let earlier = match mark {
        Some(Mark::Labelled { class: Class::Target, .. }) => "labelled as not a target",
        Some(Mark::Labelled { class: Class::NonTarget, .. }) => "labelled as a target",
        Some(Mark::Skipped) | None => "with a label",
    };
    ui.label(heading("Change earlier answers?"));
    ui.label(format!("The selection holds {labelled_in_words} {earlier}. Undo takes the whole change back."));
    let changes_all = button(ui, "", "Change those too").clicked();
    if footer(ui, "Cancel", (!unlabelled.is_empty()).then_some("Label only the rest")) || changes_all {
        let trials = unlabelled.iter().chain(labelled.iter().filter(|_| changes_all));
        actions.push(SessionAction::Mark(trials.copied().collect(), *mark).into());
        ui.close();
    }
}

fn picture_model(ui: &mut Ui, terms: &str, is_installed: bool, actions: &mut Vec<Action>) {
    ui.label(heading("Let the pictures count"));
    ui.label("With a picture model, each target that you find leads to those that look like it. It runs on this computer, and no picture leaves it.");
    ui.label(weak(terms));
    if is_installed {
        note(ui, Severity::Good, "It is installed. Downloading it again only replaces a damaged copy.");
    }
    if button(ui, icons::FOLDER, "Take it from a folder…").on_hover_text("For a computer with no network").clicked() {
        let explanation = "Give the folder that holds the model's file, model.safetensors.";
        let install = |folder| Action::InstallModel(Some(folder));
        actions.push(Action::Choose(Choosing::folder(
            "Take the picture model from a folder",
            explanation,
            "Install",
            install,
        )));
        ui.close();
    }
    if footer(ui, "Cancel", Some("Download")) {
        actions.push(Action::InstallModel(None));
        ui.close();
    }
}

fn cannot_open(ui: &mut Ui, error: &Error, session: Option<&Arc<Session>>, actions: &mut Vec<Action>) {
    ui.label(heading(if session.is_some() { "The labels could not be opened" } else { "This could not be opened" }));
    if let Error::Failed { file, cause, remedy, .. } = error {
        if let Some(file) = file {
            ui.add(Label::new(small(file.display().to_string())).selectable(true));
        }
        note(ui, Severity::Error, &sentence(cause));
        note(ui, Severity::Plain, &sentence(remedy));
    }
    if footer(ui, "Close", session.map(|_| "Keep that file aside and start afresh")) {
        actions.extend(session.cloned().map(Action::OpenWithNewLog));
        ui.close();
    }
}
