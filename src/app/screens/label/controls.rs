//! What sits below the picture: the replies, the viewing tools and the round's thumbnails.

use egui::{
    Align2, Popup, PopupCloseBehavior, Rect, Response, Role, Sense, Slider, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
    vec2,
};

use crate::app::commands::{Command, LabelCommand, Spec};
use crate::app::picture_cache::Tone;
use crate::app::scene::Scene;
use crate::app::widgets::viewer::{Showing, Viewer};
use crate::app::widgets::{button, command_icon, icon_button, picture, with_hint};
use crate::app::workspace::{Question, ROUND_LENGTH, Reply, Workspace};
use crate::app::{icons, keys, style};
use crate::theme::{space, text};
use crate::trial::{Class, TrialId};

/// The three replies in the middle of `row`, laid out as the arrow keys are. Returns the room they took.
pub(super) fn replies(ui: &mut Ui, scene: &mut Scene<'_>, row: Rect, showing: Showing) -> Rect {
    let palette = style::palette(ui);
    let wide = (0.2 * row.width()).clamp(124.0, 190.0).round();
    let narrow = (0.62 * wide).round();
    let taken = Rect::from_center_size(row.center(), vec2(2.0 * (wide + space::GAP) + narrow, row.height()));
    let mut left = taken.left();
    for (reply, width, colour) in [
        (Reply::Is(Class::NonTarget), wide, palette.non_target),
        (Reply::Skip, narrow, palette.text_weak),
        (Reply::Is(Class::Target), wide, palette.target),
    ] {
        let command = Command::Label(LabelCommand::Reply(reply));
        let rect = Rect::from_min_size(pos2(left, row.top()), vec2(width, row.height()));
        left = rect.right() + space::GAP;
        let is_possible =
            command.is_available(Some(scene.work)) && (reply == Reply::Skip || showing != Showing::Placeholder);
        let response = ui.add_enabled(is_possible, |ui: &mut Ui| reply_button(ui, rect, command.spec(), colour));
        if with_hint(response, command.spec()).clicked() {
            scene.actions.push(command.into());
        }
    }
    taken
}

fn reply_button(ui: &Ui, rect: Rect, spec: &Spec, colour: egui::Color32) -> Response {
    let palette = style::palette(ui);
    let response = ui.interact(rect, ui.scope_id().with(spec.label), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), spec.label));
    let is_pressed = response.is_pointer_button_down_on()
        || ui.input(|input| spec.keys.iter().any(|key| input.key_down(key.logical_key)));
    let strength = if is_pressed {
        0.4
    } else if response.hovered() {
        0.24
    } else {
        0.13
    };
    let border = if response.has_focus() {
        Stroke::new(2.0, palette.accent)
    } else {
        Stroke::new(1.0, colour.gamma_multiply(0.5))
    };
    let painter = ui.painter();
    painter.rect(rect, space::GAP, palette.surface.lerp_to_gamma(colour, strength), border, StrokeKind::Inside);

    let words = painter.layout_no_wrap(spec.label.into(), style::strong(text::BODY), palette.text);
    let left = rect.center().x - (20.0 + space::GAP + words.size().x) / 2.0;
    let cap = Rect::from_min_size(pos2(left.round(), rect.center().y - 10.0), vec2(20.0, 20.0));
    painter.rect_filled(cap, space::TIGHT, colour);
    let key = keys::describe(ui.ctx(), &spec.keys[0]);
    painter.text(cap.center(), Align2::CENTER_CENTER, key, style::strong(text::SMALL), palette.on_fill);
    painter.galley(pos2(cap.right() + space::GAP, rect.center().y - words.size().y / 2.0), words, palette.text);
    response
}

/// Laid out from the right, so that the zoom buttons are the ones to go when room is short.
pub(super) fn viewing(ui: &mut Ui, scene: &mut Scene<'_>, viewer: &mut Viewer, trial: TrialId) {
    ui.spacing_mut().item_spacing.x = 0.0;
    let tone_button =
        icon_button(ui, icons::CONTRAST, "Contrast and brightness").on_hover_text("Contrast and brightness");
    if viewer.tone != Tone::default() {
        ui.painter().circle_filled(tone_button.rect.right_top() + vec2(-4.0, 4.0), 3.0, style::palette(ui).accent);
    }
    Popup::from_toggle_button_response(&tone_button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(
        |ui| {
            ui.spacing_mut().item_spacing.x = space::GAP;
            ui.add(Slider::new(&mut viewer.tone.contrast, -10..=10).show_value(false).text("Contrast"));
            ui.add(Slider::new(&mut viewer.tone.brightness, -10..=10).show_value(false).text("Brightness"));
            if button(ui, icons::RESTART, "As recorded").clicked() {
                viewer.tone = Tone::default();
            }
        },
    );
    if scene.work.pictures().frames(trial).len() > 1 {
        let command = Command::Label(LabelCommand::PauseClip);
        let (icon, label) =
            if viewer.paused { (icons::PLAY, "Play clips") } else { (icons::PAUSE, command.spec().label) };
        if with_hint(icon_button(ui, icon, label), command.spec()).clicked() {
            scene.actions.push(command.into());
        }
    }
    let is_zoomed = viewer.zoom() > 1.0;
    for (command, is_useful) in
        [(LabelCommand::ZoomIn, true), (LabelCommand::ZoomOut, is_zoomed), (LabelCommand::Fit, is_zoomed)]
    {
        if ui.available_width() > space::CONTROL_HEIGHT + space::TIGHT {
            ui.add_enabled_ui(is_useful, |ui| {
                command_icon(ui, Command::Label(command), Some(scene.work), scene.actions)
            });
        }
    }
}

pub(super) fn round_strip(ui: &Ui, work: &Workspace, row: Rect, question: Question<'_>) {
    let palette = style::palette(ui);
    // A round that was sent from another screen may be long, and shows a page at a time.
    let first = question.place / ROUND_LENGTH * ROUND_LENGTH;
    let page = &question.round.trials[first..question.round.trials.len().min(first + ROUND_LENGTH)];
    let count = page.len() as f32;
    let pitch = (row.height() * 4.0 / 3.0 + space::GAP).min(row.width() / count).floor();
    let left = (row.center().x - (pitch * count - space::GAP) / 2.0).round();
    for (place, &trial) in page.iter().enumerate() {
        let rect =
            Rect::from_min_size(pos2(left + place as f32 * pitch, row.top()), vec2(pitch - space::GAP, row.height()));
        picture::thumbnail(ui, work, trial, rect);
        if first + place == question.place {
            ui.painter().rect_stroke(rect.expand(1.0), 5.0, Stroke::new(2.0, palette.accent), StrokeKind::Outside);
            continue;
        }
        ui.painter().rect_filled(rect, space::TIGHT, palette.canvas.gamma_multiply(0.45));
        if let Some(mark) = work.labels().mark(trial) {
            picture::mark(ui, rect.center(), mark);
        }
    }
}
