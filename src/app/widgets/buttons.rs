//! Buttons, switches and key caps.

use egui::{
    Align, Align2, Button, Color32, Frame, Layout, Rect, Response, RichText, Role, Sense, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2, vec2,
};

use super::words::{small, strong};
use crate::app::actions::Action;
use crate::app::commands::{Command, Spec};
use crate::app::workspace::Workspace;
use crate::app::{keys, style};
use crate::theme::{space, text};

fn caption(icon: &str, label: &str) -> String {
    if icon.is_empty() { label.to_owned() } else { format!("{icon}  {label}") }
}

pub(crate) fn button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    ui.add(Button::new(caption(icon, label))).accessible_name(label)
}

/// The one thing to do next.
pub(crate) fn primary_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    let palette = style::palette(ui);
    let response = ui.add(Button::new(strong(caption(icon, label)).color(palette.on_fill)).fill(palette.accent));
    if response.hovered() || response.has_focus() {
        let ring = Stroke::new(2.0, palette.accent.gamma_multiply(0.45));
        ui.painter().rect_stroke(response.rect, space::CONTROL_RADIUS, ring, StrokeKind::Outside);
    }
    response.accessible_name(label)
}

pub(crate) fn icon_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    let side = space::CONTROL_HEIGHT;
    let (rect, response) = ui.allocate_exact_size(vec2(side + space::HAIR, side), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    let visuals = ui.style().interact(&response);
    if response.hovered() || response.has_focus() {
        ui.painter().rect(rect, space::CONTROL_RADIUS, visuals.bg_fill, visuals.bg_stroke, StrokeKind::Inside);
    }
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, icon, style::regular(text::LARGE), visuals.text_color());
    response
}

/// Adds a command's name, keys and hint as a tooltip.
pub(crate) fn with_hint(response: Response, spec: &Spec) -> Response {
    response.on_hover_ui(|ui| {
        ui.horizontal(|ui| {
            ui.label(strong(spec.label));
            for shortcut in spec.keys {
                key_cap(ui, &keys::describe(ui.ctx(), shortcut));
            }
        });
        ui.label(small(spec.hint));
    })
}

fn for_command(
    ui: &mut Ui,
    command: Command,
    work: Option<&Workspace>,
    actions: &mut Vec<Action>,
    widget: fn(&mut Ui, &str, &str) -> Response,
) {
    let spec = command.spec();
    let response = ui.add_enabled(command.is_available(work), |ui: &mut Ui| widget(ui, spec.icon, spec.label));
    if with_hint(response, spec).clicked() {
        actions.push(command.into());
    }
}

pub(crate) fn command_button(ui: &mut Ui, command: Command, work: Option<&Workspace>, actions: &mut Vec<Action>) {
    for_command(ui, command, work, actions, button);
}

pub(crate) fn command_icon(ui: &mut Ui, command: Command, work: Option<&Workspace>, actions: &mut Vec<Action>) {
    for_command(ui, command, work, actions, icon_button);
}

/// The buttons at the foot of a sheet. Says whether `accept` was chosen; `dismiss` closes the sheet.
pub(crate) fn footer(ui: &mut Ui, dismiss: &str, accept: Option<&str>) -> bool {
    ui.add_space(space::GAP);
    let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let is_accepted = accept.is_some_and(|label| primary_button(ui, "", label).clicked());
        if button(ui, "", dismiss).clicked() {
            ui.close();
        }
        is_accepted
    });
    row.inner
}

pub(crate) fn key_cap(ui: &mut Ui, key: &str) {
    let palette = style::palette(ui);
    let galley = ui.painter().layout_no_wrap(key.to_owned(), style::regular(text::SMALL), palette.text_weak);
    let (rect, _) = ui.allocate_exact_size(vec2((galley.size().x + space::WIDE).max(20.0), 20.0), Sense::hover());
    ui.painter().rect(rect, space::TIGHT, palette.canvas, Stroke::new(1.0, palette.line), StrokeKind::Inside);
    ui.painter().galley(rect.center() - galley.size() / 2.0, galley, palette.text_weak);
}

/// A choice among a few, all in view. Says whether it changed.
pub(crate) fn segmented<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[(T, &str)]) -> bool {
    tabs(ui, value, choices, |_| None)
}

/// As [`segmented`]. A choice for which `lack` gives a reason is grey, and says it on hover.
pub(crate) fn tabs<T: Copy + PartialEq>(
    ui: &mut Ui,
    value: &mut T,
    choices: &[(T, &str)],
    lack: impl Fn(T) -> Option<&'static str>,
) -> bool {
    let palette = style::palette(ui);
    let before = *value;
    Frame::NONE.fill(palette.well).corner_radius(space::CONTROL_RADIUS).inner_margin(space::HAIR).show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = space::HAIR;
        ui.spacing_mut().interact_size.y = space::CONTROL_HEIGHT - 2.0 * space::HAIR;
        ui.spacing_mut().button_padding.y = space::HAIR;
        ui.horizontal(|ui| {
            let mut choices = choices.to_vec();
            if ui.layout().prefer_right_to_left() {
                choices.reverse();
            }
            for (choice, label) in choices {
                let is_chosen = choice == before;
                let (colour, fill) =
                    if is_chosen { (palette.text, palette.raised) } else { (palette.text_weak, Color32::TRANSPARENT) };
                let lack = lack(choice);
                let response =
                    ui.add_enabled(lack.is_none(), Button::new(RichText::new(label).color(colour)).fill(fill));
                response.widget_info(|| WidgetInfo::selected(Role::RadioButton, response.enabled(), is_chosen, label));
                if lack.into_iter().fold(response, Response::on_disabled_hover_text).clicked() {
                    *value = choice;
                }
            }
        });
    });
    *value != before
}

/// An on-off switch with its label. The caller flips the value when it is clicked.
pub(crate) fn switch(ui: &mut Ui, is_on: bool, label: &str) -> Response {
    let palette = style::palette(ui);
    let track_size = vec2(28.0, 16.0);
    let galley = ui.painter().layout_no_wrap(label.to_owned(), style::regular(text::BODY), palette.text);
    let size = vec2(track_size.x + space::GAP + galley.size().x, space::CONTROL_HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Switch, ui.is_enabled(), is_on, label));

    let track = Rect::from_min_size(pos2(rect.left(), rect.center().y - track_size.y / 2.0), track_size);
    let along = ui.ctx().animate_bool_responsive(response.id, is_on);
    let ring = if response.has_focus() { Stroke::new(1.5, palette.text) } else { Stroke::NONE };
    let radius = track_size.y / 2.0;
    let fill = palette.text_faint.gamma_multiply(0.6).lerp_to_gamma(palette.accent, along);
    ui.painter().rect(track, radius, fill, ring, StrokeKind::Outside);
    let knob = pos2(egui::lerp(track.left() + radius..=track.right() - radius, along), track.center().y);
    ui.painter().circle_filled(knob, radius - space::HAIR, Color32::WHITE);
    ui.painter().galley(
        pos2(track.right() + space::GAP, rect.center().y - galley.size().y / 2.0),
        galley,
        palette.text,
    );
    response
}

/// A list to choose from, whose entry `shown` is the present one. Returns the closed list's response.
pub(crate) fn choice<T>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    shown: &str,
    value: &mut T,
    choices: impl Iterator<Item = (T, String)>,
) -> Response {
    let list = egui::ComboBox::from_id_salt(name).width(width).truncate().selected_text(shown).show_ui(ui, |ui| {
        for (choice, label) in choices {
            if ui.selectable_label(label == shown, label).clicked() {
                *value = choice;
            }
        }
    });
    list.response.accessible_name(name)
}
