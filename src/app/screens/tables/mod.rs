//! The Study screen's tabs for tables of features. They need no session, and outlive the open one.

mod design;
mod features;
mod labelling;
mod preview;
mod settings;
mod tab;

use std::path::Path;

use egui::{Frame, Margin, Panel, Ui};

use tab::Tab;

use crate::app::actions::{Action, TableAction};
use crate::app::jobs::Jobs;
use crate::app::plain_table::Kind;
use crate::app::style;
use crate::app::widgets::{heading, segmented};
use crate::app::workspace::Workspace;

/// As a `Scene`, where there may be no session.
pub(crate) struct TableScene<'a> {
    pub(crate) work: Option<&'a Workspace>,
    pub(crate) data_dir: &'a Path,
    pub(crate) jobs: &'a Jobs,
    pub(crate) actions: &'a mut Vec<Action>,
}

pub(crate) struct View {
    /// `None` for the study of pictures.
    pub(crate) shown: Option<Kind>,
    transfer: Tab,
    regression: Tab,
}

impl Default for View {
    fn default() -> Self {
        Self { shown: None, transfer: Tab::new(Kind::Transfer), regression: Tab::new(Kind::Regression) }
    }
}

impl View {
    fn tab(&mut self) -> &mut Tab {
        match self.shown.get_or_insert(Kind::Transfer) {
            Kind::Transfer => &mut self.transfer,
            Kind::Regression => &mut self.regression,
        }
    }

    /// Whether a file that is dropped on the Study screen is meant as a table.
    pub(crate) fn is_table(path: &Path) -> bool {
        let ending = path.extension().unwrap_or_default();
        ["csv", "tsv", "txt", "xlsx"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    }

    pub(crate) fn act(&mut self, action: TableAction) {
        match action {
            TableAction::Open(table) => self.tab().open(table, Vec::new()),
            TableAction::Made { table, notices } => self.tab().open(table, notices),
            TableAction::AddSession(path) => self.tab().features.add(path),
        }
    }

    /// The row of tabs, and beneath it a table's tab if one is chosen.
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>) {
        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(16, 6));
        Panel::top("studies").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.label(heading("Study"));
                let tabs =
                    [(None, "Pictures"), (Some(Kind::Transfer), "Transfer"), (Some(Kind::Regression), "Regression")];
                segmented(ui, &mut self.shown, &tabs);
            });
        });
        if let Some(kind) = self.shown {
            ui.push_id(kind, |ui| self.tab().show(ui, scene));
        }
    }
}
