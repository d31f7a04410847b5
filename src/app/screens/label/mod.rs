//! The analyst's screen: one picture, one key.

mod advice;
mod closing;
mod controls;
mod evidence;
mod groups;
mod model;
mod sidebar;
mod stages;

use egui::{CentralPanel, Frame, Label, Margin, Panel, Rect, Sides, Ui, Vec2, vec2};

use crate::app::commands::{Command, EditCommand, LabelCommand};
use crate::app::scene::Scene;
use crate::app::widgets::trial_detail::TrialDetail;
use crate::app::widgets::viewer::{Showing, Viewer};
use crate::app::widgets::{command_icon, empty_state, heading, panel_frame, progress_bar, weak};
use crate::app::workspace::{Question, Reply, Workspace};
use crate::app::{icons, style};
use crate::trial::TrialId;
use closing::Closing;

const ZOOM_STEP: f32 = 1.5;
const PICTURES_AHEAD: usize = 6;

#[derive(Default)]
pub(crate) struct View {
    pub(crate) viewer: Viewer,
    /// Off by default: the model's guess and the file name would bias the answer.
    pub(crate) revealed: bool,
    /// What the last frame put before the analyst. A reply goes to this or to nothing.
    shown: Option<(TrialId, Showing)>,
    /// Why the last reply was not taken.
    refusal: Option<&'static str>,
    detail: TrialDetail,
    /// Set when an earlier session has been added, to bring its row into view.
    is_scroll_due: bool,
    closing: Closing,
    /// Whether the groups that the brain answered most have been offered and dealt with.
    has_begun: bool,
}

impl View {
    pub(crate) fn show_priors(&mut self) {
        self.is_scroll_due = true;
    }

    pub(crate) fn forget_what_was_shown(&mut self) {
        self.shown = None;
    }

    pub(crate) fn run(&mut self, command: LabelCommand, work: &mut Workspace) {
        let tone = &mut self.viewer.tone;
        match command {
            LabelCommand::Reply(reply) => self.reply(reply, work),
            LabelCommand::ZoomIn => self.viewer.zoom_by(ZOOM_STEP, Vec2::ZERO),
            LabelCommand::ZoomOut => self.viewer.zoom_by(ZOOM_STEP.recip(), Vec2::ZERO),
            LabelCommand::Fit => self.viewer.fit(),
            LabelCommand::MoreContrast => tone.contrast = (tone.contrast + 1).min(10),
            LabelCommand::LessContrast => tone.contrast = (tone.contrast - 1).max(-10),
            LabelCommand::PauseClip => self.viewer.paused ^= true,
            LabelCommand::Reveal => self.revealed ^= true,
        }
    }

    fn reply(&mut self, reply: Reply, work: &mut Workspace) {
        let is_offering_groups = !self.has_begun && groups::at_the_start(work).is_some_and(|groups| !groups.is_empty());
        if self.closing.is_open() || is_offering_groups {
            return;
        }
        let asked = work.question().map(|question| question.trial);
        self.refusal = match (self.shown.filter(|(trial, _)| Some(*trial) == asked), reply) {
            (Some((trial, Showing::Picture)), _) | (Some((trial, _)), Reply::Skip) => {
                work.reply(trial, reply);
                None
            }
            (Some((_, Showing::Placeholder)), _) => Some("Not counted: there is no picture to judge"),
            _ => Some("Not counted: the key came before the picture"),
        };
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        if work.pictures().is_empty() {
            let body =
                "There is nothing to look at, but labels can come from a table: oddball label SESSION --from TABLE";
            return empty_state(ui, icons::PICTURE, "This session has no pictures", body, |_| {});
        }
        if self.closing.is_due(work) {
            self.shown = None;
            return self.closing.show(ui, scene);
        }
        if let Some(groups) = groups::at_the_start(work).filter(|groups| !self.has_begun && !groups.is_empty()) {
            self.has_begun = groups::show(ui, scene, &groups);
            return;
        }
        let width = (0.24 * ui.available_width()).clamp(244.0, 340.0);
        Panel::right("progress").exact_size(width).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            sidebar::show(ui, scene, self);
        });
        CentralPanel::default().frame(Frame::NONE.inner_margin(Margin::symmetric(16, 12))).show(ui, |ui| {
            match work.question() {
                Some(question) => self.ask(ui, scene, question),
                None => wait(ui, work),
            }
        });
    }

    fn ask(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, question: Question<'_>) {
        let work = scene.work;
        let title = |ui: &mut Ui| ui.add(Label::new(heading(format!("Is there {}?", work.target()))).truncate());
        Sides::new().shrink_left().show(ui, title, |ui| match self.refusal {
            Some(refusal) => ui.colored_label(style::palette(ui).warning, refusal),
            None => {
                let Question { round, place, .. } = question;
                ui.label(weak(format!("Round {}, {} of {}", round.number, place + 1, round.trials.len())))
            }
        });

        if stages::show(ui, work, question) {
            self.closing.open();
        }

        let room = ui.available_rect_before_wrap();
        let strip_height = if room.height() < 440.0 { 28.0 } else { 46.0 };
        let (rest, strip) = room.split_top_bottom_at_y(room.bottom() - strip_height);
        let buttons = Rect::from_min_size(rest.left_bottom() - vec2(0.0, 40.0 + 10.0), vec2(room.width(), 40.0));
        let showing = self.viewer.show(ui, work, question.trial, rest.with_max_y(buttons.top() - 10.0));
        self.shown = Some((question.trial, showing));
        for trial in work.upcoming().into_iter().take(PICTURES_AHEAD) {
            self.viewer.expect(work, trial);
        }

        let replies = controls::replies(ui, scene, buttons, showing);
        let side = |rect: Rect, layout| egui::UiBuilder::new().max_rect(rect).layout(layout);
        ui.scope_builder(
            side(buttons.with_max_x(replies.left()), egui::Layout::left_to_right(egui::Align::Center)),
            |ui| {
                ui.spacing_mut().item_spacing.x = 0.0;
                for command in [EditCommand::Undo, EditCommand::Redo] {
                    command_icon(ui, Command::Edit(command), Some(work), scene.actions);
                }
            },
        );
        ui.scope_builder(
            side(buttons.with_min_x(replies.right()), egui::Layout::right_to_left(egui::Align::Center)),
            |ui| {
                controls::viewing(ui, scene, &mut self.viewer, question.trial);
            },
        );
        controls::round_strip(ui, work, strip, question);
    }
}

fn wait(ui: &mut Ui, work: &Workspace) {
    if work.is_writable() && work.write_failure.is_none() {
        let share = work.model.progress().map_or(1.0, |progress| progress.fraction());
        let body = "The model is reading the EEG and your answers so far.";
        empty_state(ui, icons::WAVE, "Choosing the next pictures", body, |ui| progress_bar(ui, 240.0, share));
    } else {
        let body = "Answers cannot be saved, as the message above explains.";
        empty_state(ui, icons::LOCK, "No round can begin", body, |_| {});
    }
}
