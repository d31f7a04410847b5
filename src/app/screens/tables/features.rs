//! Making a table of band powers from sessions.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{DragValue, Label, ScrollArea, Sides, Ui};

use super::TableScene;
use crate::app::actions::{Action, Choosing, Saving, TableAction};
use crate::app::plain_table::Kind;
use crate::app::widgets::{
    button, card, column, heading, icon_button, number, primary_button, section, segmented, weak,
};
use crate::app::{icons, paths};
use crate::files::Overwrite;
use crate::labels::open_without_bad_stretches;
use crate::report::export_features;
use crate::session::Session;
use crate::study::features::{FeatureOptions, Per, extract};
use crate::theme::space;

pub(super) struct FeatureForm {
    pub(super) is_open: bool,
    options: FeatureOptions,
    uses_open_session: bool,
    others: Vec<PathBuf>,
}

impl FeatureForm {
    pub(super) fn new(kind: Kind) -> Self {
        let per = if kind == Kind::Transfer { Per::Trial } else { Per::Window };
        let options = FeatureOptions { per, ..FeatureOptions::default() };
        Self { is_open: false, options, uses_open_session: true, others: Vec::new() }
    }

    pub(super) fn add(&mut self, session: PathBuf) {
        if !self.others.contains(&session) {
            self.others.push(session);
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.add_space(space::SECTION);
            column(ui, 480.0, |ui| {
                card(ui, |ui| {
                    ui.label(heading("Make a table of features"));
                    self.rows(ui);
                    self.sessions(ui, scene);
                    self.buttons(ui, scene);
                });
            });
        });
    }

    fn rows(&mut self, ui: &mut Ui) {
        let FeatureOptions { per, window_s, step_s, max_db } = &mut self.options;
        segmented(ui, per, &[(Per::Window, "A row for each window"), (Per::Trial, "A row for each trial")]);
        if *per == Per::Trial {
            ui.label(weak(
                "Each channel's theta, alpha and beta power from 1 s before a picture to 2 s after, with its class.",
            ));
            return;
        }
        ui.label(weak("Principal components of theta power, with the drowsiness index from the response times."));
        number(ui, "Window (s)", DragValue::new(window_s).range(1.0..=3600.0));
        number(ui, "Step (s)", DragValue::new(step_s).range(0.1..=3600.0));
        number(ui, "Leave out channels above (dB)", DragValue::new(max_db).range(-100.0..=200.0));
    }

    fn sessions(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>) {
        ui.add_space(space::TIGHT);
        section(ui, "Sessions");
        if let Some(work) = scene.work {
            ui.checkbox(&mut self.uses_open_session, work.session.name());
        }
        self.others.retain(|path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let remove = |ui: &mut Ui| icon_button(ui, icons::CROSS, &format!("Remove {name}"));
            !Sides::new().shrink_left().show(ui, |ui| ui.add(Label::new(&*name).truncate()), remove).1.clicked()
        });
        if button(ui, icons::ADD, "Add a session…").clicked() {
            let add = |path| Action::Table(TableAction::AddSession(path));
            let explanation = "Sessions that name the same subject are pooled.";
            scene.actions.push(Action::Choose(Choosing::session("Add a session", explanation, "Add", add)));
        }
    }

    fn buttons(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>) {
        let open = scene.work.filter(|_| self.uses_open_session).map(|work| work.session.clone());
        ui.add_space(space::GAP);
        ui.horizontal(|ui| {
            let make = |ui: &mut Ui| primary_button(ui, icons::TABLE, "Make the table…");
            if ui.add_enabled(open.is_some() || !self.others.is_empty(), make).clicked() {
                scene.actions.push(Action::AskToSave(self.saving(open, scene.data_dir.to_owned())));
            }
            self.is_open = !button(ui, "", "Cancel").clicked();
        });
    }

    fn saving(&self, open: Option<Arc<Session>>, data_dir: PathBuf) -> Saving {
        let (options, mut others) = (self.options.clone(), self.others.clone());
        let open_path = open.as_ref().and_then(|session| session.path.as_deref());
        others.retain(|path| Some(path.as_path()) != open_path);
        Saving {
            title: "Save the table of features".into(),
            explanation: "It opens here once it is written.".into(),
            doing: "Making features",
            suggested: paths::beside(open_path.or(others.first().map(PathBuf::as_path)), "features"),
            extensions: &["csv"],
            write: Arc::new(move |path, progress| {
                let read =
                    others.iter().map(|path| open_without_bad_stretches(path, &data_dir, progress).map(Arc::new));
                let table = extract(open.clone().map(Ok).into_iter().chain(read), &options, progress)?;
                export_features(&table, path, Overwrite::Allow)?;
                Ok(Some(Action::Table(TableAction::Made { table: path.to_owned(), notices: table.notices })))
            }),
        }
    }
}
