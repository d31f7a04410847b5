//! Fields for paths and numbers.

use egui::text::{CCursor, CCursorRange};
use egui::{DragValue, Sides, TextEdit, Ui, vec2};

use super::words::weak;
use crate::theme::space;

/// A field that takes the rest of its row.
pub(crate) fn path_field(ui: &mut Ui, text: &mut String, hint: &str) -> egui::Response {
    // With an id of its own, it keeps the focus when the Browse button goes.
    let field = TextEdit::singleline(text).id_salt(hint).hint_text(hint).margin(vec2(space::GAP, 5.0));
    ui.add(field.desired_width(ui.available_width())).accessible_name(hint)
}

pub(crate) fn number(ui: &mut Ui, name: &str, field: DragValue<'_>) {
    Sides::new().height(22.0).show(
        ui,
        |ui| ui.label(weak(name)),
        |ui| ui.add_sized([60.0, 22.0], field).accessible_name(name),
    );
}

/// Gives a text field the focus, with the caret after `text`.
pub(crate) fn focus_at_end(field: &egui::Response, text: &str) {
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(text.chars().count()))));
    state.store(&field.ctx, field.id);
    field.request_focus();
}
