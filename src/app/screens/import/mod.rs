//! The import wizard: five steps that fill in a recipe, and show what follows from it.

mod channels;
mod check;
mod events;
mod fields;
mod findings;
mod pairing;
mod pictures;
mod preview;
mod recording;
mod roles;
mod saving;
mod tree;

use std::path::Path;

use egui::{Align, Button, Frame, Layout, Margin, Panel, Rect, RichText, Role, Ui, WidgetInfo};

pub(crate) use saving::{Imported, Surroundings};

use crate::app::actions::Action;
use crate::app::commands::{Command, ImportCommand};
use crate::app::dropped::Dropped;
use crate::app::jobs::Jobs;
use crate::app::widgets::{button, heading, primary_button, small, waiting, with_hint};
use crate::app::{icons, style};
use crate::import::{Field, Recipe};
use crate::theme::space;
use fields::{absolute, cut};
use findings::Findings;
use preview::{Preview, Subject};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    #[default]
    Recording,
    Channels,
    Events,
    Pictures,
    Check,
}

impl Step {
    const ALL: [Self; 5] = [Self::Recording, Self::Channels, Self::Events, Self::Pictures, Self::Check];

    fn name(self) -> &'static str {
        match self {
            Self::Recording => "Recording",
            Self::Channels => "Channels",
            Self::Events => "Events",
            Self::Pictures => "Pictures",
            Self::Check => "Check and save",
        }
    }

    fn of(field: Field) -> Self {
        match field {
            Field::Recordings => Self::Recording,
            Field::Channels => Self::Channels,
            Field::Codes | Field::Events | Field::Delay | Field::ResponseWindow => Self::Events,
            Field::Pictures => Self::Pictures,
        }
    }
}

/// What a step is given for one frame.
struct Page<'a> {
    recipe: &'a mut Recipe,
    found: &'a mut Findings,
    jobs: &'a Jobs,
    actions: &'a mut Vec<Action>,
    /// The step to show next.
    step: &'a mut Step,
}

#[derive(Default)]
pub(crate) struct Wizard {
    step: Step,
    furthest: Step,
    recipe: Recipe,
    found: Findings,
    preview: Preview,
    recording: recording::Form,
    channels: channels::Form,
    events: events::Form,
    pictures: pictures::Form,
    check: check::Form,
}

impl Wizard {
    pub(crate) fn first_run(&self) -> Option<&Path> {
        self.recipe.recordings.first().map(|path| &**path)
    }

    pub(crate) fn is_saving(&self) -> bool {
        self.check.saver.progress().is_some()
    }

    /// Takes what was opened or dropped, and turns to the step where it went.
    pub(crate) fn take(&mut self, dropped: Dropped) {
        let had_runs = !self.recipe.recordings.is_empty();
        let mut went_to = None;
        if let Some(folder) = dropped.pictures {
            self.pictures.use_folder(&mut self.recipe, absolute(&folder));
            went_to = Some(Step::Pictures);
        }
        if !dropped.runs.is_empty() {
            recording::add_runs(&mut self.recipe, dropped.runs.iter().map(|path| absolute(path)));
        }
        if !dropped.tables.is_empty() {
            events::add_tables(&mut self.recipe, dropped.tables.iter().map(|path| absolute(path)).collect());
            went_to = Some(Step::Events);
        }
        self.step = went_to.filter(|_| had_runs && dropped.runs.is_empty()).unwrap_or(Step::Recording);
    }

    /// Leaving and cancelling are the window's to do.
    pub(crate) fn run(&mut self, command: ImportCommand) {
        if self.is_saving() || !self.allows(command) {
            return;
        }
        match command {
            ImportCommand::Next => self.step = Step::ALL[self.step as usize + 1],
            ImportCommand::Back => self.step = Step::ALL[self.step as usize - 1],
            ImportCommand::Save if self.step == Step::Check => self.check.save(),
            ImportCommand::Save => self.step = Step::Check,
            ImportCommand::GoOn => {
                self.run(if self.step == Step::Check { ImportCommand::Save } else { ImportCommand::Next })
            }
            ImportCommand::Leave | ImportCommand::Cancel => {}
        }
    }

    fn allows(&self, command: ImportCommand) -> bool {
        match command {
            ImportCommand::Next => self.step != Step::Check && self.found.runs().is_some(),
            ImportCommand::Back => self.step != Step::Recording,
            ImportCommand::Save => self.found.runs().is_some() && self.found.fault().is_none(),
            ImportCommand::GoOn | ImportCommand::Leave | ImportCommand::Cancel => true,
        }
    }

    /// Call on every frame, whichever screen shows.
    pub(crate) fn update(&mut self, jobs: &Jobs, place: Surroundings<'_>) -> Option<Imported> {
        if self.step != Step::Check {
            self.check.saver.withdraw();
        }
        // What the workers have found bears on the recipe, and the recipe on what they do next.
        self.found.follow(jobs, &self.recipe);
        self.recording.gather(&mut self.recipe, &mut self.found);
        self.channels.gather(&mut self.recipe, &mut self.found);
        self.events.gather(&mut self.recipe, &self.found);
        self.pictures.gather(&mut self.recipe);
        self.check.gather(&mut self.recipe);
        self.found.follow(jobs, &self.recipe);
        self.check.saver.update(jobs, &self.found, &self.recipe, place)
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, jobs: &Jobs, actions: &mut Vec<Action>) {
        if let Some(progress) = self.check.saver.progress() {
            return waiting(ui, "Importing", progress);
        }
        self.header(ui);
        self.footer(ui, actions);
        let (before, step) = (self.recipe.clone(), self.step);
        let (recipe, found) = (&mut self.recipe, &mut self.found);
        let page = &mut Page { recipe, found, jobs, actions, step: &mut self.step };
        let preview_room = match step {
            Step::Recording => self.recording.show(ui, page),
            Step::Channels => self.channels.show(ui, page),
            Step::Events => self.events.show(ui, page),
            Step::Pictures => self.pictures.show(ui, page),
            Step::Check => self.check.show(ui, page),
        };
        if let Some(room) = preview_room {
            self.show_preview(ui, jobs, room);
        }
        self.furthest = self.furthest.max(step);
        // What a field has just been given is gathered in the next frame.
        if self.recipe != before || self.step != step || ui.input(|input| !input.events.is_empty()) {
            ui.ctx().request_repaint();
        }
    }

    fn show_preview(&mut self, ui: &mut Ui, jobs: &Jobs, room: Rect) {
        let Some(runs) = self.found.runs() else { return };
        let run = runs.shown[self.recording.run_in_view(runs)].clone();
        let is_kept = run.channels.iter().map(|channel| self.channels.keeps(runs, &channel.name)).collect();
        self.preview.show(ui, jobs, room, Subject { run, unit: self.recipe.unit, is_kept, roles: self.events.roles() });
    }

    fn header(&mut self, ui: &mut Ui) {
        let palette = style::palette(ui);
        let frame = Frame::NONE.fill(palette.surface).inner_margin(Margin::symmetric(space::PAD as i8, 10));
        let faulty = self.found.fault().map(|fault| Step::of(fault.field)).filter(|&step| step < self.furthest);
        Panel::top("import steps").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.label(heading("Import"));
                ui.add_space(space::GAP);
                ui.spacing_mut().item_spacing.x = space::HAIR;
                for (at, step) in Step::ALL.into_iter().enumerate() {
                    if at > 0 {
                        ui.label(small(icons::NEXT).color(palette.text_faint));
                    }
                    let is_current = step == self.step;
                    let colour = if is_current { palette.accent } else { palette.text_weak };
                    let sign = match faulty == Some(step) {
                        true => RichText::new(icons::WARNING).color(palette.error),
                        false => RichText::new((at + 1).to_string()).color(colour),
                    };
                    let mut tab = Button::new((sign, RichText::new(step.name()).color(colour))).gap(space::GAP);
                    tab = if is_current { tab.fill(palette.accent.gamma_multiply(0.14)) } else { tab };
                    let is_open = at == 0 || self.found.runs().is_some();
                    let response = ui.add_enabled(is_open, tab.frame_when_inactive(is_current));
                    let name = format!("Step {}: {}", at + 1, step.name());
                    response.widget_info(|| WidgetInfo::selected(Role::Tab, is_open, is_current, &name));
                    if response.clicked() {
                        self.step = step;
                    }
                }
            });
        });
    }

    fn footer(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(space::PAD as i8, 8));
        Panel::bottom("import buttons").resizable(false).frame(frame).show(ui, |ui| {
            fields::from_right(ui, |ui| {
                let mut offer = |ui: &mut Ui, command, widget: fn(&mut Ui, &str, &str) -> egui::Response| {
                    let spec = Command::Import(command).spec();
                    let response = ui.add_enabled(self.allows(command), |ui: &mut Ui| widget(ui, "", spec.label));
                    if with_hint(response, spec).clicked() {
                        actions.push(spec.command.into());
                    }
                };
                offer(
                    ui,
                    if self.step == Step::Check { ImportCommand::Save } else { ImportCommand::Next },
                    primary_button,
                );
                offer(ui, ImportCommand::Back, button);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    offer(ui, ImportCommand::Cancel, button);
                    cut(ui, small(self.found.summary()));
                });
            });
        });
    }
}
