//! Short messages in the corner. News fades; a failure stays until it is dismissed.

use egui::{Align, Align2, Area, Frame, Id, Layout, Order, Ui, vec2};

use crate::app::icons;
use crate::app::widgets::{Severity, icon_button, note};
use crate::crash_log;
use crate::error::Error;
use crate::theme::space;

const SHOWN_FOR_S: f64 = 7.0;
const MOST: usize = 3;

#[derive(Default)]
pub(crate) struct Toasts(Vec<Toast>);

struct Toast {
    severity: Severity,
    sentence: String,
    first_shown_s: Option<f64>,
}

impl Toasts {
    pub(crate) fn tell(&mut self, sentence: String) {
        self.add(Severity::Plain, sentence);
    }

    pub(crate) fn fail(&mut self, error: &Error) {
        if *error != Error::Cancelled {
            crash_log::record(&error.to_string());
            self.add(Severity::Error, error.to_string());
        }
    }

    fn add(&mut self, severity: Severity, sentence: String) {
        self.0.retain(|toast| toast.sentence != sentence);
        self.0.push(Toast { severity, sentence, first_shown_s: None });
        self.0.drain(..self.0.len().saturating_sub(MOST));
    }

    pub(crate) fn show(&mut self, ui: &Ui) {
        if self.0.is_empty() {
            return;
        }
        let now_s = ui.input(|input| input.time);
        let corner = vec2(-space::WIDE, -space::CONTROL_HEIGHT - space::WIDE);
        Area::new(Id::unique("toasts")).anchor(Align2::RIGHT_BOTTOM, corner).order(Order::Tooltip).show(
            ui.ctx(),
            |ui| {
                ui.set_width(320.0);
                self.0.retain_mut(|toast| {
                    let left_s = *toast.first_shown_s.get_or_insert(now_s) + SHOWN_FOR_S - now_s;
                    if toast.severity != Severity::Error {
                        ui.ctx().request_repaint_after_secs(left_s.max(0.0) as f32);
                    }
                    let is_dismissed = toast.show(ui);
                    !is_dismissed && (toast.severity == Severity::Error || left_s > 0.0)
                });
            },
        );
    }
}

impl Toast {
    /// Says whether it was dismissed.
    fn show(&self, ui: &mut Ui) -> bool {
        let content = |ui: &mut Ui| {
            let is_dismissed = icon_button(ui, icons::CROSS, "Dismiss").clicked();
            ui.vertical(|ui| {
                ui.add_space(space::TIGHT);
                note(ui, self.severity, &self.sentence);
            });
            is_dismissed
        };
        let row = |ui: &mut Ui| {
            ui.allocate_ui_with_layout(vec2(ui.available_width(), 0.0), Layout::right_to_left(Align::Min), content)
                .inner
        };
        Frame::popup(ui.style()).show(ui, row).inner
    }
}
