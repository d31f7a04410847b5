//! Moving along the recording.

use egui::{Align, Layout, Rect, Slider, Ui, UiBuilder};

use crate::app::icons;
use crate::app::widgets::{choice, icon_button};
use crate::signal::Span;
use crate::theme::space;

const LENGTHS_S: [f64; 5] = [2.0, 5.0, 10.0, 20.0, 60.0];
const LENGTH_MENU_WIDTH: f32 = 68.0;

pub(super) struct Timeline {
    start_s: f64,
    length_s: f64,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { start_s: 0.0, length_s: 10.0 }
    }
}

/// Cuts a row of controls off the foot of `room`. They are added from the right.
pub(super) fn row_below(ui: &mut Ui, room: &mut Rect, name: &str) -> Ui {
    let row = room.with_min_y(room.bottom() - space::CONTROL_HEIGHT);
    room.max.y = row.top() - space::GAP;
    let mut ui =
        ui.new_child(UiBuilder::new().id_salt(name).max_rect(row).layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().item_spacing.x = space::TIGHT;
    ui
}

impl Timeline {
    /// Fills what is left of a [`row_below`]. Scrolling sideways over `figure` moves it too.
    pub(super) fn show(&mut self, row: &mut Ui, figure: Rect, duration_s: f64) -> Span {
        let label = |seconds: f64| format!("{seconds} s");
        let lengths = LENGTHS_S.into_iter().map(|seconds| (seconds, label(seconds)));
        choice(row, "Seconds shown", LENGTH_MENU_WIDTH, &label(self.length_s), &mut self.length_s, lengths);
        let last_s = (duration_s - self.length_s).max(0.0);
        if step(row, icons::NEXT, "Later", self.start_s < last_s) {
            self.start_s += self.length_s;
        }
        row.with_layout(Layout::left_to_right(Align::Center), |ui| {
            if step(ui, icons::BACK, "Earlier", self.start_s > 0.0) {
                self.start_s -= self.length_s;
            }
            ui.spacing_mut().slider_width = ui.available_width();
            ui.add(Slider::new(&mut self.start_s, 0.0..=last_s).show_value(false)).accessible_name("Time");
        });
        if row.rect_contains_pointer(figure) {
            self.start_s -= f64::from(row.input(|input| input.smooth_scroll_delta.x) / figure.width()) * self.length_s;
        }
        self.start_s = self.start_s.clamp(0.0, last_s);
        Span { start_s: self.start_s, end_s: (self.start_s + self.length_s).min(duration_s) }
    }
}

/// Says whether it was clicked.
pub(super) fn step(ui: &mut Ui, icon: &str, label: &str, is_possible: bool) -> bool {
    ui.add_enabled(is_possible, |ui: &mut Ui| icon_button(ui, icon, label)).on_hover_text(label).clicked()
}
