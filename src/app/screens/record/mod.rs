//! From a folder of pictures and a headset to a session, in steps.

mod headset;
mod pictures;
mod stage;
mod watch;

use std::path::Path;

use egui::{Align, Frame, Layout, Margin, Panel, RichText, Ui};

use crate::app::actions::{Action, RecordAction};
use crate::app::jobs::Jobs;
use crate::app::widgets::{button, heading, primary_button, small};
use crate::app::{icons, style};
use crate::live::{Beat, Clock, SecondPass};
use crate::theme::space;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Pictures,
    Headset,
    Watch,
}

/// What a step is given for one frame.
pub(crate) struct Page<'a> {
    pub(crate) data_dir: &'a Path,
    pub(crate) jobs: &'a Jobs,
    pub(crate) actions: &'a mut Vec<Action>,
}

pub(crate) struct View {
    step: Step,
    clock: Clock,
    /// The times of the first frames, until they give the `beat`.
    frames_s: Vec<f64>,
    beat: Option<Beat>,
    pictures: pictures::Form,
    pub(in crate::app) headset: headset::Form,
    watch: watch::Form,
}

impl View {
    pub(crate) fn new(clock: Clock, second_pass: Option<SecondPass>) -> Self {
        let (frames_s, beat, headset, watch) = Default::default();
        Self { step: Step::Pictures, clock, frames_s, beat, pictures: pictures::Form::new(second_pass), headset, watch }
    }

    /// While it is, the window shows nothing else and takes no command.
    pub(crate) fn is_presenting(&self) -> bool {
        self.watch.is_presenting()
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.watch.has_begun()
    }

    pub(crate) fn present(&mut self, ui: &mut Ui) {
        self.watch.present(ui, self.clock.now_s(), &self.headset, self.pictures.has_patch);
    }

    pub(crate) fn choose_pictures(&mut self, folder: std::path::PathBuf) {
        self.pictures.folder = Some(folder);
    }

    pub(crate) fn choose_known_targets(&mut self, folder: std::path::PathBuf) {
        self.pictures.known_targets = Some(folder);
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) {
        self.measure_beat(ui);
        self.headset.update(ui, page.jobs, &self.clock);
        self.header(ui);
        if !self.has_begun() {
            self.footer(ui, page);
        }
        match (self.step, self.beat) {
            (Step::Pictures, _) | (_, None) => self.pictures.show(ui, page, self.beat),
            (Step::Headset, _) => self.headset.show(ui, page.jobs, &self.clock, self.pictures.earlier()),
            (Step::Watch, Some(beat)) => {
                self.watch.show(ui, page, &self.pictures, &mut self.headset, beat, &self.clock)
            }
        }
    }

    fn measure_beat(&mut self, ui: &Ui) {
        if self.beat.is_none() && ui.ctx().current_pass_index() == 0 {
            self.frames_s.push(self.clock.now_s());
            self.beat = (self.frames_s.len() > Beat::FRAMES_TO_MEASURE).then(|| Beat::of(&self.frames_s));
            ui.ctx().request_repaint();
        }
    }

    fn header(&self, ui: &mut Ui) {
        let palette = style::palette(ui);
        let frame = Frame::NONE.fill(palette.surface).inner_margin(Margin::symmetric(space::PAD as i8, 10));
        Panel::top("record steps").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.label(heading(if self.pictures.earlier().is_some() { "Second pass" } else { "Record" }));
                ui.add_space(space::GAP);
                for (at, name) in ["Pictures", "Headset", "Watch", "Label"].into_iter().enumerate() {
                    if at > 0 {
                        ui.label(small(icons::NEXT).color(palette.text_faint));
                    }
                    let colour = if at == self.step as usize { palette.accent } else { palette.text_weak };
                    ui.label(RichText::new(format!("{}  {name}", at + 1)).color(colour));
                }
            });
        });
    }

    fn footer(&mut self, ui: &mut Ui, page: &mut Page<'_>) {
        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(space::PAD as i8, 8));
        let (before, after) = match self.step {
            Step::Pictures => (None, Some((Step::Headset, self.beat.is_some() && self.pictures.material().is_some()))),
            Step::Headset => {
                (Some(Step::Pictures), Some((Step::Watch, self.headset.is_ready(&self.clock, self.pictures.earlier()))))
            }
            Step::Watch => (Some(Step::Headset), None),
        };
        Panel::bottom("record buttons").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                if button(ui, "", "Cancel").clicked() {
                    page.actions.push(Action::Record(RecordAction::Leave));
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if let Some((next, is_ready)) = after
                        && ui.add_enabled(is_ready, |ui: &mut Ui| primary_button(ui, "", "Next")).clicked()
                    {
                        self.step = next;
                    }
                    if let Some(before) = before.filter(|_| button(ui, "", "Back").clicked()) {
                        self.step = before;
                    }
                });
            });
        });
    }
}
