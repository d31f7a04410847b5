//! The window's state, and the order of work within a frame.

mod dispatch;
mod exports;
mod importing;
mod recording;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use egui::{CentralPanel, Context, Frame, Ui, ViewportCommand};

use super::actions::{Action, TableAction};
use super::chrome::dialogs::Dialog;
use super::chrome::toasts::Toasts;
use super::chrome::{banners, menu_bar, rail, status_bar};
use super::commands::{Command, EditCommand, LabelCommand, WalkCommand};
use super::dropped::Dropped;
use super::focus::FocusFollower;
use super::jobs::{Derived, Job, Jobs};
use super::preferences::Preferences;
use super::scene::Scene;
use super::screen::Screen;
use super::screens::import::Wizard;
use super::screens::tables::{self, TableScene};
use super::screens::{Views, record, study, welcome};
use super::widgets::{figure_zoom, picture, waiting};
use super::workspace::{Opening, Origin, Workspace};
use super::{keys, style};
use crate::crash_log::OpenWindow;
use crate::error::Error;
use crate::live::Clock;
use crate::progress::Progress;
use crate::study::walkthrough::Length;

pub(crate) struct Window {
    pub(super) data_dir: PathBuf,
    pub(super) preferences: Preferences,
    pub(super) jobs: Jobs,
    pub(super) screen: Screen,
    pub(super) work: Option<Workspace>,
    pub(super) views: Views,
    pub(super) tables: tables::View,
    pub(super) dialog: Option<Dialog>,
    pub(super) toasts: Toasts,
    pub(super) opening: Option<Job<Opening>>,
    /// Jobs that end in an action, such as an export.
    pub(super) background_jobs: Vec<Job<Action>>,
    /// Where the session that is being opened should begin, if not at its usual screen.
    pub(super) first_screen: Option<Screen>,
    pub(super) wizard: Option<Wizard>,
    pub(super) screen_before_import: Screen,
    pub(super) recording: Option<record::View>,
    pub(super) clock: Clock,
    is_full_screen: bool,
    focus: FocusFollower,
    welcome: welcome::View,
    stored_preferences: Preferences,
    storing: Derived<Preferences, ()>,
    title: String,
    open_mark: Option<OpenWindow>,
}

impl Window {
    pub(crate) fn new(ctx: &Context, data_dir: PathBuf, origin: Option<Origin>) -> Self {
        style::install(ctx);
        let mut toasts = Toasts::default();
        let preferences = Preferences::load(&data_dir).unwrap_or_else(|error| {
            toasts.fail(&error);
            Preferences::default()
        });
        let mut window = Self {
            data_dir,
            stored_preferences: preferences.clone(),
            preferences,
            jobs: Jobs::new(ctx),
            screen: Screen::Welcome,
            work: None,
            views: Views::default(),
            tables: tables::View::default(),
            dialog: None,
            toasts,
            opening: None,
            background_jobs: Vec::new(),
            first_screen: None,
            wizard: None,
            screen_before_import: Screen::Welcome,
            recording: None,
            clock: Clock::default(),
            is_full_screen: false,
            focus: FocusFollower::default(),
            welcome: welcome::View::default(),
            storing: Derived::default(),
            title: String::new(),
            open_mark: None,
        };
        window.apply_preferences(ctx);
        // A window that was closed in the walkthrough's full screen would come back in it, with no way out.
        ctx.send_viewport_cmd(ViewportCommand::Fullscreen(false));
        if let Some(origin) = origin {
            window.act(ctx, Action::Open(origin));
        }
        window
    }

    /// Tells of an earlier crash, and leaves the mark by which the next window would know of this one's.
    pub(crate) fn watch_for_crashes(&mut self) {
        if OpenWindow::take_crash(&self.data_dir) {
            let cause = "Oddball did not close properly last time, but every answer is saved";
            self.toasts.fail(&Error::new(cause, "if it crashed, choose Help > Copy for a bug report"));
        }
        self.open_mark = OpenWindow::mark(&self.data_dir).ok();
    }

    pub(crate) fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        if let Some(recording) = self.recording.as_mut().filter(|recording| recording.is_presenting()) {
            recording.present(ui);
            return self.apply_zoom(ctx);
        }
        // Keys come first: they speak of what the last frame showed, and this frame shows their effect.
        for action in self.input(ctx).into_iter().chain(self.finished_jobs()) {
            self.act(ctx, action);
        }
        self.update_wizard();
        self.apply_preferences(ctx);
        if let Some(work) = &mut self.work {
            let before = work.session.clone();
            work.update(ctx, &self.jobs);
            if !Arc::ptr_eq(&before, &work.session) {
                self.views.forget_analyses();
            }
            if self.screen == Screen::Label {
                work.keep_asking(&self.jobs);
            }
        }
        self.views.label.forget_what_was_shown();

        let mut actions = Vec::new();
        picture::note_activity(ctx);
        self.focus.before_drawing(ctx);
        self.draw(ui, &mut actions);
        self.focus.after_drawing(ctx);
        if let Some(work) = &self.work {
            work.cache.end_frame();
        }
        if !actions.is_empty() {
            ctx.request_repaint();
        }
        for action in actions {
            self.act(ctx, action);
        }
        self.update_title(ctx);
    }

    fn input(&mut self, ctx: &Context) -> Vec<Action> {
        let mut actions = Vec::new();
        if self.dialog.is_none() && !ctx.any_popup_open() {
            actions.extend(keys::take_commands(ctx, self.screen).into_iter().map(Action::Run));
        }
        let dropped: Vec<_> =
            ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.take_dropped(ctx, dropped);
        }
        actions
    }

    fn finished_jobs(&mut self) -> Vec<Action> {
        let mut results = Vec::new();
        // A read from a slow disk cannot be interrupted, so a cancel does not wait for the worker.
        self.opening.take_if(|job| job.progress.check().is_err());
        match Job::finish(&mut self.opening) {
            Some(Err(error)) if error != Error::Cancelled => self.dialog = Some(Dialog::CannotOpen(error, None)),
            other => results.extend(other.map(|opening| opening.map(Action::Opened))),
        }
        self.background_jobs.retain(|job| job.poll().map(|result| results.push(result)).is_none());
        results.into_iter().filter_map(|result| result.map_err(|error| self.toasts.fail(&error)).ok()).collect()
    }

    fn draw(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let work = self.work.as_ref();
        let is_on = |command: Command| match command {
            Command::Edit(EditCommand::CoverRepeats) => Some(work.is_some_and(Workspace::answer_covers_repeats)),
            Command::Label(LabelCommand::Reveal) => Some(self.views.label.revealed),
            Command::Label(LabelCommand::PauseClip) => Some(self.views.label.viewer.paused),
            Command::Walk(WalkCommand::AskTheRoom) => Some(self.views.walkthrough.is_asking_the_room),
            Command::Walk(WalkCommand::InFull) => Some(self.views.walkthrough.length == Length::Full),
            _ => None,
        };
        if !self.is_full_screen {
            menu_bar::show(ui, self.screen, work, &is_on, actions);
            status_bar::show(ui, work, &self.jobs, actions);
            if !matches!(self.screen, Screen::Import | Screen::Record) {
                rail::show(ui, self.screen, work, actions);
            }
        }

        let canvas = Frame::NONE.fill(style::palette(ui).canvas);
        let screen_id = self.screen;
        let content = |ui: &mut Ui| match (work, &self.opening) {
            (_, Some(job)) => waiting(ui, "Opening", &job.progress),
            _ if self.screen == Screen::Import => self.wizard.get_or_insert_default().show(ui, &self.jobs, actions),
            _ if self.screen == Screen::Record => {
                let page = &mut record::Page { data_dir: &self.data_dir, jobs: &self.jobs, actions };
                self.recording.iter_mut().for_each(|recording| recording.show(ui, page));
            }
            _ if self.screen == Screen::Study => {
                self.tables.show(ui, &mut TableScene { work, data_dir: &self.data_dir, jobs: &self.jobs, actions });
                match work {
                    _ if self.tables.shown.is_some() => {}
                    Some(work) => self.views.show(ui, self.screen, &mut Scene { work, jobs: &self.jobs, actions }),
                    None => study::no_session(ui, actions),
                }
            }
            (Some(work), None) if self.screen.needs_session() => {
                if !self.is_full_screen {
                    banners::show(ui, self.screen, work, actions);
                }
                self.views.show(ui, self.screen, &mut Scene { work, jobs: &self.jobs, actions });
            }
            _ => self.welcome.show(ui, &self.preferences.recent, &self.data_dir, &self.jobs, actions),
        };
        // Each screen keeps its own scrolling.
        CentralPanel::default().frame(canvas).show(ui, |ui| ui.push_id(screen_id, content));
        welcome::drop_hint(
            ui,
            if self.screen == Screen::Import { "Drop runs, a log or the pictures" } else { "Drop to open" },
        );

        if self.dialog.as_mut().is_some_and(|dialog| dialog.show(ui, &self.jobs, actions).is_break()) {
            self.dialog = None;
            ui.ctx().request_repaint();
        }
        self.toasts.show(ui);
    }

    pub(super) fn enter(&mut self, ctx: &Context, opening: Opening) {
        let opened = match opening {
            Opening::Done(opened) => *opened,
            Opening::Recording(path) => return self.receive(ctx, Dropped { runs: vec![path], ..Dropped::default() }),
            Opening::Table(path, study) => {
                self.toasts.tell("This table holds no EEG recording, so it is open for the table studies".into());
                (self.tables.shown, self.dialog) = (Some(study), None);
                return self.act(ctx, Action::Table(TableAction::Open(path)));
            }
            Opening::LogRefused(session, error) => {
                self.dialog = Some(Dialog::CannotOpen(error, Some(session)));
                return;
            }
        };
        if let Some(path) = &opened.session.path {
            self.preferences.remember(path);
        }
        opened.news.iter().for_each(|sentence| self.toasts.tell(sentence.clone()));
        let work = Workspace::new(ctx, opened, self.data_dir.clone());
        for notice in work.log().notices() {
            self.toasts.tell(notice.clone());
        }
        self.screen = self.first_screen.take().unwrap_or(if work.pictures().is_empty() {
            Screen::Overview
        } else {
            Screen::Label
        });
        figure_zoom::forget_zoom(ctx);
        (self.work, self.views, self.dialog) = (Some(work), Views::default(), None);
    }

    fn apply_preferences(&mut self, ctx: &Context) {
        ctx.set_theme(style::egui_theme(self.preferences.theme));
        self.apply_zoom(ctx);
        if self.preferences == self.stored_preferences && self.storing.progress().is_none() {
            return;
        }
        self.storing.want(&self.jobs, self.preferences.clone(), || {
            let (preferences, data_dir) = (self.preferences.clone(), self.data_dir.clone());
            move |_: &Progress| preferences.save(&data_dir)
        });
        if self.storing.progress().is_none() {
            self.stored_preferences = self.preferences.clone();
            self.storing.error().inspect(|error| self.toasts.fail(error));
        }
    }

    /// In full screen the walkthrough keeps one layout, and its type grows with the screen.
    fn apply_zoom(&mut self, ctx: &Context) {
        const SLIDE_SIZE: egui::Vec2 = egui::vec2(1024.0, 576.0);
        self.views.walkthrough.is_full_screen &= self.screen == Screen::Walkthrough;
        let is_presenting = self.recording.as_ref().is_some_and(record::View::is_presenting);
        if self.is_full_screen != (self.views.walkthrough.is_full_screen || is_presenting) {
            self.is_full_screen ^= true;
            ctx.send_viewport_cmd(ViewportCommand::Fullscreen(self.is_full_screen));
        }
        let filling = (ctx.content_rect().size() * ctx.zoom_factor() / SLIDE_SIZE).min_elem();
        let zoom = if self.views.walkthrough.is_full_screen {
            ((8.0 * filling).round() / 8.0).max(1.0)
        } else {
            self.preferences.zoom_percent() as f32 / 100.0
        };
        ctx.set_zoom_factor(zoom);
    }

    fn update_title(&mut self, ctx: &Context) {
        let title = self.work.as_ref().map_or("Oddball".into(), |work| format!("{} - Oddball", work.session.name()));
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.replace(char::is_control, " ")));
            self.title = title;
        }
    }
}

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        self.show(ui);
        // eframe stores the window's size in zoomed points, and restores it before any zoom is set.
        if ui.input(|input| input.viewport().close_requested()) {
            ui.ctx().options_mut(|options| options.zoom_factor = 1.0);
        }
    }

    /// For the same reason, a zoomed window's size is stored only as it closes.
    fn auto_save_interval(&self) -> Duration {
        if self.preferences.zoom_percent() == 100 && !self.is_full_screen {
            Duration::from_secs(30)
        } else {
            Duration::MAX
        }
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    fn on_exit(&mut self, _gl: Option<&eframe::glow::Context>) {
        if self.preferences != self.stored_preferences {
            // Nobody is left to tell of a failure.
            let _ = self.preferences.save(&self.data_dir);
        }
        // After Cmd+Q, macOS ends the process from here without returning to whoever opened the window.
        if let Some(mark) = self.open_mark.take().filter(|_| !std::thread::panicking()) {
            mark.close();
        }
    }
}
