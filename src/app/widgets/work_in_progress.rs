//! Work that is under way, and the button that cancels it.

use egui::Ui;

use super::buttons::button;
use super::layout::{empty_state, progress_bar};
use super::words::small;
use crate::app::icons;
use crate::progress::Progress;
use crate::theme::space;

pub(crate) fn running(ui: &mut Ui, progress: &Progress) {
    progress_bar(ui, ui.available_width(), progress.fraction());
    ui.horizontal(|ui| {
        if button(ui, "", "Cancel").clicked() {
            progress.cancel();
        }
        ui.label(small(progress.time_left().unwrap_or_else(|| progress.stage())));
    });
}

pub(crate) fn waiting(ui: &mut Ui, title: &str, progress: &Progress) {
    empty_state(ui, icons::WAVE, title, &progress.stage(), |ui| {
        progress_bar(ui, 240.0, progress.fraction());
        ui.add_space(space::GAP);
        if button(ui, "", "Cancel").clicked() {
            progress.cancel();
        }
    });
}
