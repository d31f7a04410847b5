//! The slim rail that picks the screen.

use egui::{Align2, Frame, Panel, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::app::actions::Action;
use crate::app::commands::{self, Command, Spec};
use crate::app::screen::Screen;
use crate::app::style;
use crate::app::widgets::with_hint;
use crate::app::workspace::Workspace;
use crate::theme::{space, text};

const WIDTH: f32 = 76.0;
const TALLEST_ITEM: f32 = 54.0;
/// A lower item shows its icon alone, and its name on hover.
const LOWEST_NAMED_ITEM: f32 = 38.0;

pub(crate) fn show(ui: &mut Ui, screen: Screen, work: Option<&Workspace>, actions: &mut Vec<Action>) {
    let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(space::TIGHT);
    Panel::left("rail").exact_size(WIDTH).resizable(false).frame(frame).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let specs: Vec<_> = commands::all().filter(|spec| matches!(spec.command, Command::Show(_))).collect();
        let height = (ui.available_height() / specs.len() as f32).min(TALLEST_ITEM).floor();
        for spec in specs {
            let is_current = spec.command == Command::Show(screen);
            let response =
                ui.add_enabled(spec.command.is_available(work), |ui: &mut Ui| item(ui, spec, height, is_current));
            let lack = match (spec.command, work) {
                (Command::Show(screen), Some(work)) => screen.lack(work),
                _ => Some("Open a session first"),
            };
            if with_hint(response, spec).on_disabled_hover_text(lack.unwrap_or_default()).clicked() {
                actions.push(spec.command.into());
            }
        }
    });
}

fn item(ui: &mut Ui, spec: &Spec, height: f32, is_current: bool) -> egui::Response {
    let palette = style::palette(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, ui.is_enabled(), is_current, spec.label));
    let (painter, plate) = (ui.painter(), rect.shrink2(vec2(0.0, 1.0)));
    if is_current {
        painter.rect_filled(plate, space::GAP, palette.accent.gamma_multiply(0.14));
    } else if response.hovered() {
        painter.rect_filled(plate, space::GAP, palette.control);
    }
    if response.has_focus() {
        painter.rect_stroke(plate, space::GAP, Stroke::new(1.0, palette.accent), StrokeKind::Inside);
    }
    let colour = if is_current { palette.accent } else { palette.text_weak };
    let middle = rect.center();
    if height < LOWEST_NAMED_ITEM {
        let font = style::regular(text::HEADING.min(plate.height()));
        painter.text(middle, Align2::CENTER_CENTER, spec.icon, font, colour);
        return response;
    }
    let (icon_size, name_below) = if height < TALLEST_ITEM - space::GAP { (17.0, 10.0) } else { (text::HEADING, 12.0) };
    painter.text(middle - vec2(0.0, 7.0), Align2::CENTER_CENTER, spec.icon, style::regular(icon_size), colour);
    painter.text(middle + vec2(0.0, name_below), Align2::CENTER_CENTER, spec.label, style::regular(text::TINY), colour);
    response
}
