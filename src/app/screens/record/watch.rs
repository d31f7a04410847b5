//! Step 3: the warning, the practice, and the blocks with a rest after each.

use std::fs::File;
use std::sync::Arc;

use clap::ValueEnum;
use egui::{CursorIcon, Event, Key, RichText, ScrollArea, Ui};

use super::stage::{self, Textures};
use super::{Page, headset, pictures};
use crate::app::actions::{Action, RecordAction};
use crate::app::jobs::{Derived, Job};
use crate::app::widgets::{
    Severity, button, card, column, counted, grouped, heading, note, primary_button, progress_bar, small, stat, weak,
};
use crate::app::{icons, style};
use crate::demo::Kind;
use crate::error::{Error, sentence};
use crate::live::{Beat, Block, BlockReport, Clock, Marker, Material, Presenter, Sight, Sitting, Viewing};
use crate::progress::Progress;
use crate::theme::{space, text};

const WARNING: &str = "Pictures that flash several times a second can provoke seizures in people with photosensitive \
                       epilepsy. Do not go on if you or a close relative has had one. Stop at once if you feel unwell.";

/// A block that has been watched, or was stopped.
struct Watched {
    block: Block,
    report: BlockReport,
    lost_samples: usize,
    presses: usize,
    was_stopped: bool,
}

struct Showing {
    presenter: Presenter,
    textures: Arc<Textures>,
    lost_before: usize,
    presses: usize,
}

struct Run {
    sitting: Sitting,
    material: Arc<Material>,
    /// What the simulated headset sees in each picture.
    kinds: Vec<Kind>,
    per_second: f64,
    block_count: usize,
    /// The next comes first.
    to_come: Vec<Block>,
    textures: Derived<Block, Textures>,
    showing: Option<Showing>,
    watched: Option<Watched>,
    has_trials: bool,
}

#[derive(Default)]
pub(super) struct Form {
    beginning: Option<Job<(Run, File)>>,
    failure: Option<Error>,
    run: Option<Run>,
}

impl Form {
    pub(super) fn has_begun(&self) -> bool {
        self.run.is_some() || self.beginning.is_some()
    }

    pub(super) fn is_presenting(&self) -> bool {
        self.run.as_ref().is_some_and(|run| run.showing.is_some())
    }

    pub(super) fn present(&mut self, ui: &mut Ui, now_s: f64, headset: &headset::Form, has_patch: bool) {
        let Some((run, link)) = self.run.as_mut().zip(headset.link.as_ref()) else { return };
        let Some(showing) = &mut run.showing else { return };
        let (status, number) = (link.recorder.status(), run.to_come[0].number);
        let is_new_frame = ui.ctx().current_pass_index() == 0;
        if let Some(picture) = is_new_frame.then(|| showing.presenter.frame(now_s, &status)).flatten() {
            let marker = if number == 0 { Marker::Practice(picture) } else { Marker::Picture(picture) };
            link.recorder.mark(format!("{} {}", marker.code(), run.material.pictures.name(picture)), now_s);
            link.simulated.iter().for_each(|headset| headset.see(run.kinds[picture.0], run.per_second, now_s));
            run.has_trials |= number > 0;
        }
        let is_pressed = |wanted: Key| {
            let is_it =
                |event: &Event| matches!(event, Event::Key { key, pressed: true, repeat: false, .. } if *key == wanted);
            is_new_frame && ui.input(|input| input.events.iter().any(is_it))
        };
        if is_pressed(Key::Space) {
            showing.presses += 1;
            link.recorder.mark(if number == 0 { "practice-press".into() } else { Marker::Press.code() }, now_s);
        }
        let was_stopped = is_pressed(Key::Escape) || status.failure.is_some();
        stage::paint(
            ui,
            if was_stopped { Sight::Cross } else { showing.presenter.sight() },
            &showing.textures,
            has_patch,
        );
        ui.ctx().set_cursor_icon(CursorIcon::None);
        ui.ctx().request_repaint();
        if !was_stopped && showing.presenter.sight() != Sight::Done {
            return;
        }
        let (block, report, rest) =
            (run.to_come.remove(0), showing.presenter.report, showing.presenter.unfinished(now_s));
        if number > 0 {
            link.recorder.mark(Marker::LateFrames(report.late_frames).code(), now_s);
            run.to_come.splice(0..0, (!rest.is_empty()).then_some(Block { number, pictures: rest }));
        }
        let lost_samples = status.lost_samples - showing.lost_before;
        run.watched = Some(Watched { block, report, lost_samples, presses: showing.presses, was_stopped });
        run.showing = None;
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        page: &mut Page<'_>,
        pictures: &pictures::Form,
        headset: &mut headset::Form,
        beat: Beat,
        clock: &Clock,
    ) {
        match (Job::finish(&mut self.beginning), &mut headset.link) {
            (Some(Ok((run, file))), Some(link)) => {
                link.recorder.write_to(file, run.sitting.recording());
                self.run = Some(run);
            }
            (Some(Err(error)), _) => self.failure = Some(error),
            _ => {}
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(((ui.available_height() - 380.0) * 0.4).max(space::PAD));
            column(ui, 640.0, |ui| {
                card(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = space::WIDE;
                    let plan = pictures.plan(beat);
                    let target = if plan.looking_for.is_empty() { "a target" } else { &plan.looking_for };
                    match &mut self.run {
                        Some(run) => run.rest(ui, page, target, headset, beat, clock),
                        None => self.warn(ui, page, pictures, headset, beat, clock),
                    }
                });
            });
        });
    }

    fn warn(
        &mut self,
        ui: &mut Ui,
        page: &Page<'_>,
        pictures: &pictures::Form,
        headset: &headset::Form,
        beat: Beat,
        clock: &Clock,
    ) {
        ui.label(heading("The pictures will flash"));
        note(ui, Severity::Warning, WARNING);
        ui.label("Esc stops the pictures at any moment, and nothing that was recorded is lost.");
        self.failure.iter().for_each(|error| note(ui, Severity::Error, &sentence(&error.to_string())));
        let is_agreed = ui
            .add_enabled(self.beginning.is_none(), |ui: &mut Ui| primary_button(ui, "", "I understand, go on"))
            .clicked();
        let Some(material) = pictures.material().filter(|_| is_agreed).cloned() else { return };
        let mut plan = pictures.plan(beat);
        plan.simulated = headset.link.as_ref().is_some_and(|link| link.simulated.is_some());
        plan.unit = headset.inspection().and_then(|it| Some(it.unit?.to_possible_value()?.get_name().to_owned()));
        let (data_dir, seed) = (page.data_dir.to_owned(), clock.now_s().to_bits());
        self.beginning = Some(page.jobs.spawn(Some("Beginning the recording"), move |progress| {
            let Viewing { blocks, per_second } =
                Viewing::new(material.others.clone(), material.likely.clone(), plan.per_second, seed);
            let (sitting, file) = Sitting::begin(&material, plan, &data_dir, progress)?;
            let (kinds, block_count) = (material.kinds(), blocks.len() - 1);
            let (textures, showing, watched, has_trials) = Default::default();
            Ok((
                Run {
                    sitting,
                    material,
                    kinds,
                    per_second,
                    block_count,
                    to_come: blocks,
                    textures,
                    showing,
                    watched,
                    has_trials,
                },
                file,
            ))
        }));
    }
}

impl Run {
    fn rest(
        &mut self,
        ui: &mut Ui,
        page: &mut Page<'_>,
        target: &str,
        headset: &mut headset::Form,
        beat: Beat,
        clock: &Clock,
    ) {
        let failure = headset.link.as_ref().and_then(|link| link.recorder.status().failure);
        ui.label(heading(match (&self.watched, self.to_come.first()) {
            _ if failure.is_some() => "The recording has stopped".into(),
            (None, Some(next)) if next.number == 0 => "A short practice first".into(),
            (None, _) => "Once more".into(),
            (Some(watched), _) if watched.was_stopped => "Stopped".into(),
            (_, Some(next)) if next.number == 1 => "That was the practice".into(),
            (_, Some(next)) => {
                format!("Rest your eyes: {} of {} blocks are done", next.number.saturating_sub(1), self.block_count)
            }
            (_, None) => "That was the last block".into(),
        }));
        self.watched.iter().for_each(|watched| watched.show(ui));
        match &failure {
            Some(error) => {
                note(ui, Severity::Error, &format!("{} What came before is kept.", sentence(&error.to_string())))
            }
            None => headset.contact(ui, clock),
        }
        let next = self.to_come.first().filter(|_| failure.is_none()).cloned();
        if let Some(block) = &next {
            ui.label(
                RichText::new(format!("Look at the cross, and press the space bar whenever you see {target}."))
                    .size(text::LARGE),
            );
            self.load(ui, page, block);
        }
        ui.horizontal(|ui| {
            if let Some(block) = &next {
                let name = if block.number == 0 {
                    "Start the practice".into()
                } else {
                    format!("Start block {} of {}", block.number, self.block_count)
                };
                let textures = self.textures.current().filter(|_| headset.is_live(clock)).cloned();
                let start = ui.add_enabled(textures.is_some(), |ui: &mut Ui| primary_button(ui, icons::PLAY, &name));
                if let Some((textures, link)) = textures.zip(headset.link.as_ref()).filter(|_| start.clicked()) {
                    let pictures: Vec<_> =
                        block.pictures.iter().copied().filter(|picture| textures.contains_key(picture)).collect();
                    link.recorder.mark(Marker::Block(block.number).code(), clock.now_s());
                    let (presenter, lost_before) =
                        (Presenter::new(&pictures, beat, self.per_second), link.recorder.status().lost_samples);
                    self.showing = Some(Showing { presenter, textures, lost_before, presses: 0 });
                    ui.ctx().request_repaint();
                }
            }
            let finish = if next.is_none() { primary_button } else { button };
            if self.has_trials
                && finish(ui, icons::LABEL, if next.is_none() { "Go on to labelling" } else { "Finish here and label" })
                    .clicked()
            {
                let recorder = headset.link.take().map(|link| link.recorder);
                page.actions.push(Action::Record(RecordAction::MakeSession(self.sitting.clone(), recorder)));
            }
            let may_repeat = |watched: &mut Watched| failure.is_none() && !watched.was_stopped;
            if let Some(Watched { mut block, .. }) =
                self.watched.take_if(|watched| may_repeat(watched) && button(ui, icons::RESTART, "Repeat it").clicked())
            {
                block.reshuffle(clock.now_s().to_bits());
                self.to_come.insert(0, block);
            }
            if !self.has_trials && button(ui, "", "Cancel").clicked() {
                page.actions
                    .extend([RecordAction::Dismiss(self.sitting.clone()), RecordAction::Leave].map(Action::Record));
            }
        });
        ui.label(small(format!("Recording to {}", self.sitting.recording().display())));
    }

    fn load(&mut self, ui: &mut Ui, page: &Page<'_>, block: &Block) {
        // The last block's pictures must leave the graphics card before the next ones come.
        if self.textures.latest().is_some() && self.textures.value_for(block).is_none() {
            self.textures = Derived::default();
        }
        self.textures.want(page.jobs, block.clone(), || {
            let (ctx, material, block) = (ui.ctx().clone(), self.material.clone(), block.clone());
            move |progress: &Progress| stage::load(&ctx, &material.pictures, &block.pictures, progress)
        });
        match (self.textures.progress(), self.textures.current()) {
            (Some(progress), _) => progress_bar(ui, ui.available_width(), progress.fraction()),
            (None, Some(textures)) => {
                let broken = block.pictures.iter().filter(|picture| !textures.contains_key(picture)).count();
                if broken > 0 {
                    note(
                        ui,
                        Severity::Warning,
                        &format!("{} cannot be read, and will be left out.", counted(broken, "picture")),
                    );
                }
            }
            (None, None) => {}
        }
    }
}

impl Watched {
    fn show(&self, ui: &mut Ui) {
        let palette = style::palette(ui);
        let counts = [
            (self.report.shown, "pictures", false),
            (self.presses, if self.presses == 1 { "press" } else { "presses" }, false),
            (self.report.late_frames, "late frames", true),
            (self.lost_samples, "lost samples", true),
        ];
        ui.columns(counts.len(), |columns| {
            for (ui, (count, caption, is_fault)) in columns.iter_mut().zip(counts) {
                stat(ui, &grouped(count), caption, if is_fault && count > 0 { palette.warning } else { palette.text });
            }
        });
        if self.report.repeated > 0 {
            ui.label(weak(format!(
                "The headset dropped out, so {} came again.",
                counted(self.report.repeated, "picture")
            )));
        }
    }
}
