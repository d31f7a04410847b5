//! One module for each screen. A screen keeps its own view settings, reads the rest, and returns actions.

mod clean;
mod confidence;
pub(super) mod eeg;
pub(super) mod erp;
pub(super) mod import;
pub(super) mod label;
mod overview;
pub(super) mod record;
pub(super) mod results;
mod scores;
pub(super) mod study;
pub(super) mod subjects;
pub(super) mod tables;
pub(super) mod walkthrough;
pub(super) mod welcome;

use egui::Ui;

use super::scene::Scene;
use super::screen::{Screen, with_screens};
use super::widgets::inspector::Inspector;

macro_rules! screen_views {
    ($($screen:ident in $module:ident: $icon:ident, $label:literal, [$($key:ident)?], $hint:literal, $page:literal;)*) => {
        /// The screens' own state, made anew for each session.
        #[derive(Default)]
        pub(crate) struct Views {
            $(pub(super) $module: $module::View,)*
            inspector: Inspector,
        }

        impl Views {
            fn show_view(&mut self, ui: &mut Ui, screen: Screen, scene: &mut Scene<'_>) {
                match screen {
                    Screen::Welcome | Screen::Import | Screen::Record => {}
                    $(Screen::$screen => self.$module.show(ui, scene),)*
                }
            }
        }
    };
}
with_screens!(screen_views);

impl Views {
    /// Drops all that was worked out from the EEG, once other stretches of it are marked bad.
    pub(super) fn forget_analyses(&mut self) {
        (self.overview, self.erp, self.scores, self.confidence, self.walkthrough, self.inspector) = Default::default();
    }

    pub(super) fn show(&mut self, ui: &mut Ui, screen: Screen, scene: &mut Scene<'_>) {
        if screen.has_inspector() {
            self.inspector.show(ui, scene, screen.wording());
        }
        self.inspector.note.save_when_due(ui, scene);
        if screen != Screen::Erp {
            self.erp.release_if_large();
        }
        self.show_view(ui, screen, scene);
    }
}
