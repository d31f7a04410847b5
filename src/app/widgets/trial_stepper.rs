//! The keyboard's way to the trials of a figure or a strip: one Tab stop, and then the arrow keys.

use egui::{Align2, EventFilter, Key, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::app::actions::SessionAction;
use crate::app::scene::Scene;
use crate::app::style;
use crate::theme::{space, text};
use crate::trial::TrialId;

/// Covers the card `room`. Returns the place among `trials` to which a key has just moved the selection.
pub(super) fn show(
    ui: &Ui,
    scene: &mut Scene<'_>,
    room: Rect,
    title: &str,
    trials: impl Iterator<Item = TrialId>,
) -> Option<usize> {
    let mut trials = trials.peekable();
    trials.peek()?;
    let response = ui.interact(room, ui.scope_id().with("stepper"), Sense::focusable_noninteractive());
    response.widget_info(|| WidgetInfo::labeled(Role::ListBox, true, format!("Step through: {title}")));
    if !response.has_focus() {
        return None;
    }
    let keep = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keep));
    outline(ui, room);

    let is_pressed = |keys: &[Key]| ui.input(|input| keys.iter().any(|&key| input.key_pressed(key)));
    let (is_on, is_back) =
        (is_pressed(&[Key::ArrowRight, Key::ArrowUp]), is_pressed(&[Key::ArrowLeft, Key::ArrowDown]));
    if !(is_on || is_back || is_pressed(&[Key::Home, Key::End])) {
        return None;
    }
    // A trial may show in several panels.
    let mut seen = std::collections::HashSet::new();
    let trials: Vec<_> = trials.filter(|&trial| seen.insert(trial)).collect();
    let place = match trials.iter().position(|&trial| Some(trial) == scene.work.selected) {
        _ if is_pressed(&[Key::End]) => trials.len() - 1,
        Some(place) if is_on => (place + 1).min(trials.len() - 1),
        Some(place) if is_back => place.saturating_sub(1),
        _ => 0,
    };
    scene.actions.push(SessionAction::Select(Some(trials[place])).into());
    Some(place)
}

fn outline(ui: &Ui, room: Rect) {
    let (palette, painter) = (style::palette(ui), ui.painter());
    painter.rect_stroke(room, space::CARD_RADIUS, Stroke::new(1.5, palette.accent), StrokeKind::Inside);
    let hint = painter.layout_no_wrap("← → choose a trial".into(), style::regular(text::SMALL), palette.on_fill);
    let plate = Align2::RIGHT_BOTTOM
        .align_size_within_rect(hint.size() + vec2(space::WIDE, space::TIGHT), room.shrink(space::TIGHT));
    painter.rect_filled(plate, space::CONTROL_RADIUS, palette.accent);
    painter.galley(plate.center() - hint.size() / 2.0, hint, palette.on_fill);
}
