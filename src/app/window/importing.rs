//! The window's side of an import: what is dropped, and entering and leaving the wizard.

use std::path::{Path, PathBuf};

use egui::Context;

use super::Window;
use crate::app::actions::{Action, TableAction};
use crate::app::commands::ImportCommand;
use crate::app::dropped::Dropped;
use crate::app::screen::Screen;
use crate::app::screens::import::{Surroundings, Wizard};
use crate::app::screens::tables;
use crate::app::workspace::Origin;

impl Window {
    /// Returns to an import that was left, or begins one.
    pub(super) fn show_wizard(&mut self) -> &mut Wizard {
        if self.screen != Screen::Import {
            self.screen_before_import = std::mem::replace(&mut self.screen, Screen::Import);
        }
        self.wizard.get_or_insert_default()
    }

    pub(super) fn run_on_wizard(&mut self, command: ImportCommand) {
        match &mut self.wizard {
            Some(_) if command == ImportCommand::Leave => self.leave_wizard(),
            Some(wizard) if command != ImportCommand::Cancel => wizard.run(command),
            _ => self.close_wizard(),
        }
    }

    fn close_wizard(&mut self) {
        self.wizard = None;
        self.leave_wizard();
    }

    fn leave_wizard(&mut self) {
        if self.screen == Screen::Import {
            let can_return = self.work.is_some() || !self.screen_before_import.needs_session();
            self.screen = if can_return { self.screen_before_import } else { Screen::Welcome };
        }
    }

    pub(super) fn update_wizard(&mut self) {
        let open_session = self.work.as_ref().and_then(|work| work.session.path.as_deref());
        let place = Surroundings { data_dir: &self.data_dir, open_session };
        let Some(imported) = self.wizard.as_mut().and_then(|wizard| wizard.update(&self.jobs, place)) else {
            return;
        };
        self.close_wizard();
        self.toasts.tell(format!("Saved {}", imported.path.file_name().unwrap_or_default().display()));
        let first_screen = imported.wants_cleaning.then_some(Screen::Clean);
        self.open(move |data_dir, progress| imported.open(data_dir, progress));
        self.first_screen = first_screen;
    }

    pub(super) fn take_dropped(&mut self, ctx: &Context, mut paths: Vec<PathBuf>) {
        let wizard = self.wizard.as_ref().filter(|_| self.screen == Screen::Import);
        if self.screen == Screen::Study && tables::View::is_table(&paths[0]) {
            return self.act(ctx, Action::Table(TableAction::Open(paths.remove(0))));
        }
        if paths.len() == 1 && wizard.is_none() {
            return self.act(ctx, Action::Open(Origin::File(paths.remove(0))));
        }
        let first_run = wizard.and_then(Wizard::first_run).map(Path::to_owned);
        self.start("Looking at the files", move |_| Ok(Action::Dropped(Dropped::sort(paths, first_run.as_deref()))));
    }

    pub(super) fn receive(&mut self, ctx: &Context, dropped: Dropped) {
        dropped.refusals.iter().for_each(|error| self.toasts.fail(error));
        if self.wizard.as_ref().is_some_and(Wizard::is_saving) {
            self.toasts.tell("An import is being saved, so try again when it is done".into());
        } else if let Some(path) = dropped.session.clone().filter(|_| dropped.runs.is_empty()) {
            self.act(ctx, Action::Open(Origin::File(path)));
        } else if dropped.is_for_import() {
            // Only a wizard that is in view is added to.
            self.wizard.take_if(|_| self.screen != Screen::Import);
            self.dialog = None;
            self.show_wizard().take(dropped);
        }
    }
}
