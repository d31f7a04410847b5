//! The window, driven through its real widgets and keys.

mod access;
mod advice;
mod cleaning;
mod committee;
mod confidence;
mod erp;
mod faults;
mod importing;
mod labelling;
mod layouts;
mod misleading;
mod opening;
mod pictures;
mod recording;
mod researching;
mod results;
mod scores;
mod stored;
mod tables;
mod walkthrough;

use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::window::Window;
use super::workspace::{Origin, Workspace};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::trial::{Class, TrialId};

/// A folder with a session in it, which also holds the data folder.
pub(super) struct Folder(tempfile::TempDir);

impl Folder {
    pub(super) fn with(session: &Session) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        session.write(&folder.session(), Overwrite::Refuse, &Progress::default()).unwrap();
        folder
    }

    pub(super) fn planted(trials: usize) -> Self {
        Self::with(&planted(Planted { trials, ..Planted::default() }))
    }

    pub(super) fn path(&self) -> &Path {
        self.0.path()
    }

    pub(super) fn session(&self) -> PathBuf {
        self.path().join("session.h5")
    }

    pub(super) fn open(&self) -> User {
        User::new(self.path(), Some(Origin::File(self.session())))
    }
}

/// Someone at the window, who waits for it to settle after each thing they do.
pub(super) struct User(pub(super) Harness<'static, Option<Window>>);

impl User {
    pub(super) fn new(folder: &Path, origin: Option<Origin>) -> Self {
        let data_dir = folder.join("data");
        let builder = Harness::builder().with_size([1280.0, 720.0]).with_context_setup(super::style::install);
        let show = move |ui: &mut egui::Ui, window: &mut Option<Window>| {
            window.get_or_insert_with(|| Window::new(ui.ctx(), data_dir.clone(), origin.clone())).show(ui);
        };
        let mut user = Self(builder.build_ui_state(show, None));
        user.settle();
        user
    }

    pub(super) fn window(&self) -> &Window {
        self.0.state().as_ref().unwrap()
    }

    pub(super) fn work(&self) -> &Workspace {
        self.window().work.as_ref().unwrap()
    }

    pub(super) fn settle(&mut self) {
        let is_busy = |window: &Window| {
            !window.jobs.running().is_empty() || window.work.as_ref().is_some_and(|work| !work.cache.is_idle())
        };
        let mut quiet_frames = 0;
        while quiet_frames < 3 {
            let started_before = self.window().jobs.started_count();
            self.0.step();
            let has_started_work = self.window().jobs.started_count() > started_before;
            quiet_frames = if has_started_work { 0 } else { quiet_frames + 1 };
            while is_busy(self.window()) {
                quiet_frames = 0;
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
        }
    }

    pub(super) fn click(&mut self, label: &str) {
        // A dialog's widgets come after those that it covers.
        self.0.get_all_by_label(label).next_back().unwrap().click();
        self.settle();
    }

    /// One of the groups in Results, whose name its count follows.
    pub(super) fn choose_group(&mut self, name: &str) {
        self.0.get_by_label_contains(&format!("{name}  ")).click();
        self.settle();
    }

    pub(super) fn press(&mut self, key: Key) {
        self.press_with(Modifiers::NONE, key);
    }

    pub(super) fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces the text of a field.
    pub(super) fn type_into(&mut self, label: &str, text: &str) {
        self.0.get_by_label(label).focus();
        self.settle();
        self.press_with(Modifiers::COMMAND, Key::A);
        self.0.get_by_label(label).type_text(text);
        self.settle();
    }

    pub(super) fn sees(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }

    /// Whether a widget has exactly this name.
    pub(super) fn has(&self, label: &str) -> bool {
        self.0.query_all_by_label(label).next().is_some()
    }

    /// Whether a large number and its caption begin with these words.
    pub(super) fn sees_count(&self, words: &str) -> bool {
        self.0.query_all_by(|node| node.label().is_some_and(|name| name.starts_with(words))).next().is_some()
    }

    pub(super) fn is_enabled(&self, label: &str) -> bool {
        !self.0.get_all_by_label(label).next_back().unwrap().accesskit_node().is_disabled()
    }

    /// Rests the pointer there until the tooltip shows.
    pub(super) fn hover(&mut self, at: Pos2) {
        self.0.event(Event::PointerMoved(at));
        self.settle();
        self.0.run_steps(6);
    }

    pub(super) fn asked(&self) -> TrialId {
        self.work().question().unwrap().trial
    }

    pub(super) fn truth(&self, trial: TrialId) -> Class {
        self.work().session.truth.classes.as_ref().unwrap()[trial.0].unwrap()
    }

    /// Answers correctly by key, and returns what was asked.
    pub(super) fn answer(&mut self, count: usize) -> Vec<TrialId> {
        let answer_one = |_| {
            let trial = self.asked();
            self.press(if self.truth(trial).is_target() { Key::T } else { Key::N });
            trial
        };
        (0..count).map(answer_one).collect()
    }

    pub(super) fn scores(&self) -> Vec<Option<f64>> {
        let verdicts = self.work().model.verdicts().unwrap();
        TrialId::all(self.work().session.trial_count()).map(|trial| verdicts.joint_score(trial)).collect()
    }
}

/// Presses at the first place and lets go at the last.
fn trace(user: &mut User, path: &[Pos2]) {
    let button = |pos, pressed| Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    let moves = path[1..].iter().map(|&at| Event::PointerMoved(at));
    let events = [Event::PointerMoved(path[0]), button(path[0], true)].into_iter().chain(moves);
    events.chain([button(path[path.len() - 1], false)]).for_each(|event| user.0.event(event));
    user.settle();
}
