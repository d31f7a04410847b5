//! What the research screens share: their header, and the dividing of their room.

use egui::{Align, ComboBox, Frame, Layout, Margin, Panel, Rect, Ui, vec2};

use super::{heading, weak};
use crate::app::actions::SessionAction;
use crate::app::focus;
use crate::app::scene::Scene;
use crate::error::capitalised;
use crate::study::{GroupBy, Role};
use crate::theme::space;

/// The screen's name, whatever `beside` adds to it (its tabs), and how trials are grouped.
pub(crate) fn header(ui: &mut Ui, scene: &mut Scene<'_>, title: &str, beside: impl FnOnce(&mut Ui)) {
    plain_header(ui, title, |ui| {
        beside(ui);
        let room = ui.available_size_before_wrap().x;
        if room < 170.0 {
            ui.end_row();
        }
        let size = vec2(ui.available_size_before_wrap().x, space::CONTROL_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            grouping(ui, scene);
            if ui.available_width() > 90.0 {
                ui.label(weak("Grouped by"));
            }
        });
    });
}

/// The same with no grouping.
pub(crate) fn plain_header(ui: &mut Ui, title: &str, beside: impl FnOnce(&mut Ui)) {
    let frame = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 10, bottom: 0 });
    Panel::top(("header", title)).resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.label(heading(title));
            beside(ui);
        });
    });
}

fn grouping(ui: &mut Ui, scene: &mut Scene<'_>) {
    let research = scene.work.research();
    let mut grouping_options = scene.work.grouping_options().clone();
    let chooser =
        ComboBox::from_id_salt("grouping").width(160.0).selected_text(capitalised(research.group_by.describe()));
    let shown = chooser.show_ui(ui, |ui| {
        for by in GroupBy::ALL {
            let lack = match by {
                GroupBy::Truth if research.session.truth.classes.is_none() => Some("The session records no truth"),
                GroupBy::Kind if research.kinds.is_none() => Some("The session records no kinds"),
                _ => None,
            };
            let choice = ui.add_enabled(
                lack.is_none(),
                egui::Button::selectable(by == research.group_by, capitalised(by.describe())),
            );
            if choice.on_disabled_hover_text(lack.unwrap_or_default()).clicked() {
                grouping_options.group_by = Some(by);
            }
        }
        let Some(kinds) = &research.kinds else { return };
        ui.separator();
        ui.label(weak("Look-alikes are"));
        for group in kinds.groups.iter().filter(|group| group.role != Role::Target) {
            if ui.selectable_label(group.role == Role::Lookalike, &group.name).clicked() {
                grouping_options.lookalike =
                    research.session.truth.kinds.as_ref().map(|kinds| kinds[group.trials[0].0].clone());
            }
        }
    });
    shown.response.accessible_name("Grouped by");
    if grouping_options != *scene.work.grouping_options() {
        scene.actions.push(SessionAction::Regroup(grouping_options).into());
    }
}

/// Gives `content` the rest of the screen, less a margin. Where that is lower than `least_height` it scrolls.
pub(crate) fn body(ui: &mut Ui, least_height: f32, content: impl FnOnce(&mut Ui, Rect)) {
    egui::CentralPanel::default().frame(Frame::NONE).show(ui, |ui| {
        let height = ui.available_height().max(least_height);
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            focus::scroll_by_keys(ui);
            let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), egui::Sense::hover());
            content(ui, room.shrink2(vec2(space::WIDE, 10.0)));
        });
    });
}

fn shares<const N: usize>(range: egui::Rangef, weights: [f32; N]) -> [egui::Rangef; N] {
    let shares = crate::figure::share_out(range, &weights, space::GAP);
    std::array::from_fn(|at| shares[at])
}

/// Side by side, in proportion to `weights`.
pub(crate) fn across<const N: usize>(room: Rect, weights: [f32; N]) -> [Rect; N] {
    shares(room.x_range(), weights).map(|x| Rect::from_x_y_ranges(x, room.y_range()))
}

/// One above another, in proportion to `weights`.
pub(crate) fn down<const N: usize>(room: Rect, weights: [f32; N]) -> [Rect; N] {
    shares(room.y_range(), weights).map(|y| Rect::from_x_y_ranges(room.x_range(), y))
}
