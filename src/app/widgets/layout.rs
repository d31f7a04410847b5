//! Cards, figures, notes and the other furniture of a screen.

use egui::{Align, Color32, Frame, Label, Layout, Rect, RichText, Sense, Stroke, Ui, UiBuilder, vec2};

use super::words::{heading, small, weak};
use crate::app::{icons, style};
use crate::theme::{Palette, space, text};

pub(crate) fn panel_frame(ui: &Ui) -> Frame {
    Frame::NONE.fill(style::palette(ui).surface).inner_margin(space::PAD)
}

pub(crate) fn card<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = panel_frame(ui).stroke(Stroke::new(1.0, style::palette(ui).line)).corner_radius(space::CARD_RADIUS);
    let filling = |ui: &mut Ui| {
        ui.take_available_width();
        ui.with_layout(Layout::top_down(Align::Min), content).inner
    };
    frame.show(ui, filling).inner
}

/// Content at most `width` wide, in the middle of the room there is.
pub(crate) fn column<R>(ui: &mut Ui, width: f32, content: impl FnOnce(&mut Ui) -> R) -> R {
    let room = ui.available_rect_before_wrap();
    let margin = ((room.width() - width) / 2.0).max(space::SECTION).round();
    ui.scope_builder(UiBuilder::new().max_rect(room.shrink2(vec2(margin, 0.0))), content).inner
}

/// A large number above what it counts.
pub(crate) fn stat(ui: &mut Ui, value: &str, caption: &str, colour: Color32) {
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let figure = RichText::new(value).font(style::strong(text::FIGURE)).color(colour);
        ui.add(Label::new(figure).truncate()).accessible_name(format!("{value} {caption}"));
        ui.add(Label::new(small(caption)).truncate());
    });
}

/// A name on the left and its value beside it, wrapped.
pub(crate) fn fact(ui: &mut Ui, name: &str, value: &str) {
    ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(vec2(92.0, 0.0), Layout::top_down(Align::Min), |ui| {
            ui.take_available_width();
            ui.label(weak(name));
        });
        ui.add(Label::new(value).wrap().selectable(true));
    });
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Good,
    Plain,
    Warning,
    Error,
}

impl Severity {
    pub(crate) fn look(self, palette: &Palette) -> (&'static str, Color32) {
        match self {
            Self::Good => (icons::DONE, palette.good),
            Self::Plain => (icons::INFO, palette.text_weak),
            Self::Warning => (icons::WARNING, palette.warning),
            Self::Error => (icons::WARNING, palette.error),
        }
    }
}

/// A sentence behind an icon that says how much it matters.
pub(crate) fn note(ui: &mut Ui, severity: Severity, sentence: &str) {
    let (icon, colour) = severity.look(style::palette(ui));
    ui.with_layout(Layout::left_to_right(Align::Min), |ui| {
        ui.label(RichText::new(icon).size(text::LARGE).color(colour));
        ui.add(Label::new(sentence).wrap());
    });
}

/// Fills a screen that has nothing to show with the reason and what to do next.
pub(crate) fn empty_state(ui: &mut Ui, icon: &str, title: &str, body: &str, next: impl FnOnce(&mut Ui)) {
    ui.add_space(((ui.available_height() - 240.0) * 0.45).max(space::GAP));
    column(ui, 440.0, |ui| {
        ui.vertical_centered(|ui| {
            ui.label(RichText::new(icon).size(text::TITLE).color(style::palette(ui).text_faint));
            ui.label(heading(title));
            ui.label(weak(body));
            ui.add_space(space::GAP);
            next(ui);
        });
    });
}

pub(crate) fn meter(ui: &Ui, rect: Rect, share: f32, colour: Color32) {
    let radius = rect.height() / 2.0;
    ui.painter().rect_filled(rect, radius, style::palette(ui).control);
    if share > 0.0 {
        let filled = rect.with_max_x(rect.left() + (rect.width() * share.min(1.0)).max(rect.height()));
        ui.painter().rect_filled(filled, radius, colour);
    }
}

/// For running work: it keeps the window redrawing while it shows.
pub(crate) fn progress_bar(ui: &mut Ui, width: f32, share: f32) {
    let (rect, _) = ui.allocate_exact_size(vec2(width, space::TIGHT), Sense::hover());
    meter(ui, rect, share, style::palette(ui).accent);
    ui.ctx().request_repaint_after_secs(0.1);
}

/// A wrapping row cannot know the width of a group before it is laid out, so it is told.
pub(crate) fn wrap_unless_room(ui: &mut Ui, width: f32) {
    if ui.available_size_before_wrap().x < width {
        ui.end_row();
        // Or a label that begins the row would sit above the controls beside it.
        ui.set_row_height(space::CONTROL_HEIGHT);
    }
}
