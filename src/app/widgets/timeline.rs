//! Moving through a recording: along its time, and down its channels.

use std::ops::Range;

use egui::{Align, Key, Layout, Rect, Slider, Ui, UiBuilder};

use super::{choice, icon_button, small};
use crate::app::icons;
use crate::signal::{Eeg, Samples, Span};
use crate::theme::space;

const LENGTHS_S: [f64; 5] = [2.0, 5.0, 10.0, 20.0, 60.0];
const LENGTH_MENU_WIDTH: f32 = 68.0;
/// About what the channels' names and the margins take of a figure's width.
const MARGINS_WIDTH: f32 = 100.0;
/// What the heading, the legend and the time axis take of its height.
const MARGINS_HEIGHT: f32 = 110.0;
const LEAST_ROW_HEIGHT: f32 = 15.0;
const MOST_ROWS: usize = 32;
const MOST_GAIN_STEPS: i32 = 6;

pub(crate) struct Timeline {
    /// `None` until it is shown, at the first trial.
    start_s: Option<f64>,
    length_s: f64,
    /// Whether the wheel moves it. Where the page itself may scroll, only scrolling sideways does.
    pub(crate) takes_wheel: bool,
    /// Set while a drag means something else.
    pub(crate) ignores_drags: bool,
}

impl Default for Timeline {
    fn default() -> Self {
        Self { start_s: None, length_s: 10.0, takes_wheel: false, ignores_drags: false }
    }
}

/// Cuts a row of controls off the foot of `room`. They are added from the right.
pub(crate) fn row_below(ui: &mut Ui, room: &mut Rect, name: &str) -> Ui {
    let row = room.with_min_y(room.bottom() - space::CONTROL_HEIGHT);
    room.max.y = row.top() - space::GAP;
    let mut ui =
        ui.new_child(UiBuilder::new().id_salt(name).max_rect(row).layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().item_spacing.x = space::TIGHT;
    ui
}

fn before_first_trial_s(eeg: &Eeg) -> f64 {
    let Samples::Continuous { onset_samples, .. } = &eeg.samples else { return 0.0 };
    onset_samples
        .iter()
        .filter(|&&sample| sample >= 0)
        .min()
        .map_or(0.0, |&sample| sample as f64 / eeg.sample_rate_hz - 1.0)
}

/// How often `key` was pressed in this frame, unless a widget or a dialog has the keys.
fn presses(ui: &Ui, key: Key) -> i32 {
    let is_free = ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
    if is_free { ui.input(|input| input.num_presses(key)) as i32 } else { 0 }
}

impl Timeline {
    /// Fills what is left of a [`row_below`]. The keys, and the wheel or a drag over `figure`, move it too.
    pub(crate) fn show(&mut self, row: &mut Ui, figure: Rect, eeg: &Eeg) -> Span {
        let duration_s = crate::clean::duration_s(eeg);
        let mut start_s = self.start_s.unwrap_or_else(|| before_first_trial_s(eeg));
        let label = |seconds: f64| format!("{seconds:.0} s");
        let lengths = LENGTHS_S.into_iter().map(|seconds| (seconds, label(seconds)));
        choice(row, "Seconds shown", LENGTH_MENU_WIDTH, &label(self.length_s), &mut self.length_s, lengths);
        let last_s = (duration_s - self.length_s).max(0.0);
        let mut pages = f64::from(step(row, icons::NEXT, "Later", start_s < last_s));
        row.with_layout(Layout::left_to_right(Align::Center), |ui| {
            pages -= f64::from(step(ui, icons::BACK, "Earlier", start_s > 0.0));
            ui.spacing_mut().slider_width = ui.available_width();
            ui.add(Slider::new(&mut start_s, 0.0..=last_s).show_value(false)).accessible_name("Time");
        });
        let between = |back, on| f64::from(presses(row, on) - presses(row, back));
        pages += 0.2 * between(Key::ArrowLeft, Key::ArrowRight) + between(Key::Home, Key::End) * duration_s;
        if self.takes_wheel {
            pages += between(Key::PageUp, Key::PageDown);
        }
        if row.rect_contains_pointer(figure) {
            pages -= f64::from(self.points_moved(row, figure) / (figure.width() - MARGINS_WIDTH).max(1.0));
            let length_s = self.length_s / f64::from(row.input(|input| input.zoom_delta()));
            let length_s = length_s.clamp(1.0, LENGTHS_S[LENGTHS_S.len() - 1]);
            start_s += (self.length_s - length_s) / 2.0;
            self.length_s = length_s;
        }
        let start_s = (start_s + pages * self.length_s).clamp(0.0, (duration_s - self.length_s).max(0.0));
        self.start_s = Some(start_s);
        Span { start_s, end_s: (start_s + self.length_s).min(duration_s) }
    }

    fn points_moved(&self, ui: &Ui, figure: Rect) -> f32 {
        ui.input(|input| {
            let is_dragging = input.pointer.is_decidedly_dragging()
                && input.pointer.press_origin().is_some_and(|origin| figure.contains(origin))
                && !(self.ignores_drags && input.pointer.primary_down());
            let wheel = input.smooth_scroll_delta;
            wheel.x
                + if self.takes_wheel { 2.0 * wheel.y } else { 0.0 }
                + if is_dragging { input.pointer.delta().x } else { 0.0 }
        })
    }
}

/// Which channels are in view, and how tall.
#[derive(Default)]
pub(crate) struct Rows {
    first_channel: usize,
    pub(crate) gain_steps: i32,
}

impl Rows {
    /// Adds its buttons to a [`row_below`]. The pages of channels are of equal size.
    pub(crate) fn show(&mut self, row: &mut Ui, room: Rect, count: usize) -> Range<usize> {
        let fitting = (((room.height() - MARGINS_HEIGHT) / LEAST_ROW_HEIGHT) as usize).clamp(4, MOST_ROWS);
        let rows = count.div_ceil(count.div_ceil(fitting).max(1)).max(1);
        let mut first = self.first_channel.min(count.saturating_sub(1)) / rows * rows;
        if rows < count {
            let (has_next, has_previous) = (first + rows < count, first > 0);
            if (step(row, icons::DOWN, "Next channels", has_next) || presses(row, Key::ArrowDown) > 0) && has_next {
                first += rows;
            }
            if (step(row, icons::UP, "Previous channels", has_previous) || presses(row, Key::ArrowUp) > 0)
                && has_previous
            {
                first -= rows;
            }
            row.label(small(format!("{}–{} of {count}", first + 1, count.min(first + rows))));
            row.add_space(space::GAP);
        }
        self.first_channel = first;
        let taller = i32::from(step(row, icons::ZOOM_IN, "Taller traces", self.gain_steps < MOST_GAIN_STEPS));
        let flatter = i32::from(step(row, icons::ZOOM_OUT, "Flatter traces", self.gain_steps > -MOST_GAIN_STEPS));
        let keys = presses(row, Key::Plus) + presses(row, Key::Equals) - presses(row, Key::Minus);
        self.gain_steps = (self.gain_steps + taller - flatter + keys).clamp(-MOST_GAIN_STEPS, MOST_GAIN_STEPS);
        row.add_space(space::GAP);
        first..count.min(first + rows)
    }
}

/// Says whether it was clicked.
pub(crate) fn step(ui: &mut Ui, icon: &str, label: &str, is_possible: bool) -> bool {
    ui.add_enabled(is_possible, |ui: &mut Ui| icon_button(ui, icon, label)).on_hover_text(label).clicked()
}
