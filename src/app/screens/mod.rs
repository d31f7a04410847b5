//! One module for each screen. A screen keeps its own view settings, reads the rest, and returns actions.

mod clean;
mod confidence;
pub(super) mod erp;
pub(super) mod import;
pub(super) mod label;
pub(super) mod overview;
mod research;
pub(super) mod results;
mod scores;
pub(super) mod study;
pub(super) mod tables;
pub(super) mod walkthrough;
pub(super) mod welcome;

use egui::Ui;

use super::actions::Action;
use super::jobs::Jobs;
use super::widgets::inspector::Inspector;
use super::workspace::Workspace;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Screen {
    Welcome,
    Import,
    Overview,
    Label,
    Results,
    Erp,
    Scores,
    Confidence,
    Walkthrough,
    Study,
    Clean,
}

impl Screen {
    pub(crate) fn needs_session(self) -> bool {
        !matches!(self, Self::Welcome | Self::Import | Self::Study)
    }

    fn has_inspector(self) -> bool {
        !matches!(self, Self::Welcome | Self::Label | Self::Walkthrough | Self::Study | Self::Clean)
    }
}

/// What a screen is given for one frame.
pub(crate) struct Scene<'a> {
    pub(crate) work: &'a Workspace,
    pub(crate) jobs: &'a Jobs,
    pub(crate) actions: &'a mut Vec<Action>,
}

/// The screens' own state, made anew for each session.
#[derive(Default)]
pub(crate) struct Views {
    overview: overview::View,
    pub(super) label: label::View,
    pub(super) results: results::View,
    pub(super) erp: erp::View,
    scores: scores::View,
    confidence: confidence::View,
    pub(super) walkthrough: walkthrough::View,
    pub(super) study: study::View,
    pub(super) clean: clean::View,
    inspector: Inspector,
}

impl Views {
    pub(super) fn show(&mut self, ui: &mut Ui, screen: Screen, scene: &mut Scene<'_>) {
        if screen.has_inspector() {
            self.inspector.show(ui, scene);
        }
        self.inspector.note.save_when_due(ui, scene);
        if screen != Screen::Erp {
            self.erp.release_if_large();
        }
        match screen {
            Screen::Welcome | Screen::Import => {}
            Screen::Overview => self.overview.show(ui, scene),
            Screen::Label => self.label.show(ui, scene),
            Screen::Results => self.results.show(ui, scene),
            Screen::Erp => self.erp.show(ui, scene),
            Screen::Scores => self.scores.show(ui, scene),
            Screen::Confidence => self.confidence.show(ui, scene),
            Screen::Walkthrough => self.walkthrough.show(ui, scene),
            Screen::Clean => self.clean.show(ui, scene),
            Screen::Study => self.study.show(ui, scene),
        }
    }
}
