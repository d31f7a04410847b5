//! One module for each screen. A screen keeps its own view settings, reads the rest, and returns actions.

mod clean;
mod confidence;
pub(super) mod erp;
pub(super) mod import;
pub(super) mod label;
mod overview;
pub(super) mod results;
mod scores;
pub(super) mod study;
pub(super) mod tables;
pub(super) mod walkthrough;
pub(super) mod welcome;

use egui::Ui;

use super::scene::Scene;
use super::screen::{Screen, with_screens};
use super::widgets::inspector::Inspector;

macro_rules! screen_views {
    ($($screen:ident in $module:ident: $icon:ident, $label:literal, [$($key:ident)?], $hint:literal;)*) => {
        /// The screens' own state, made anew for each session.
        #[derive(Default)]
        pub(crate) struct Views {
            $(pub(super) $module: $module::View,)*
            inspector: Inspector,
        }

        impl Views {
            fn show_view(&mut self, ui: &mut Ui, screen: Screen, scene: &mut Scene<'_>) {
                match screen {
                    Screen::Welcome | Screen::Import => {}
                    $(Screen::$screen => self.$module.show(ui, scene),)*
                }
            }
        }
    };
}
with_screens!(screen_views);

impl Views {
    pub(super) fn show(&mut self, ui: &mut Ui, screen: Screen, scene: &mut Scene<'_>) {
        if screen.has_inspector() {
            self.inspector.show(ui, scene);
        }
        self.inspector.note.save_when_due(ui, scene);
        if screen != Screen::Erp {
            self.erp.release_if_large();
        }
        self.show_view(ui, screen, scene);
    }
}
