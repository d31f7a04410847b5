//! A row of trials' pictures, as after a brush or a lasso. Click one to inspect it.

use egui::{Align2, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::figure_view::card_ui;
use super::{picture, small, trial_stepper};
use crate::app::actions::SessionAction;
use crate::app::scene::Scene;
use crate::app::style;
use crate::theme::{space, text};
use crate::trial::TrialId;

/// A card over `room`, which should be about 120 points high. `caption` says which trials these are, or how to get some.
pub(crate) fn show(ui: &mut Ui, scene: &mut Scene<'_>, room: Rect, caption: &str, trials: &[TrialId]) {
    let mut ui = card_ui(ui, room, "pictures");
    ui.add(egui::Label::new(small(caption)).truncate());
    ui.add_space(space::TIGHT);
    ui.style_mut().always_scroll_the_only_direction = true;
    let height = ui.available_height().max(space::PAD) - space::TIGHT;
    let size = vec2((height * 4.0 / 3.0).round(), height);
    let pitch = size.x + space::GAP;
    let mut strip = ScrollArea::horizontal().auto_shrink(false);
    if let Some(place) = trial_stepper::show(&ui, scene, room, "pictures", trials.iter().copied()) {
        strip = strip.horizontal_scroll_offset(((place as f32 + 0.5) * pitch - ui.available_width() / 2.0).max(0.0));
    }
    strip.show_viewport(&mut ui, |ui, view| {
        ui.set_width(pitch * trials.len() as f32);
        let (palette, origin) = (style::palette(ui), ui.max_rect().min);
        let first = (view.left().max(0.0) / pitch) as usize;
        for (place, &trial) in trials.iter().enumerate().skip(first).take((view.width() / pitch) as usize + 2) {
            let rect = Rect::from_min_size(origin + vec2(place as f32 * pitch, 0.0), size);
            let name = format!("Trial {}", trial.0);
            let response = ui.interact(rect, ui.scope_id().with(place), Sense::CLICK);
            response.widget_info(|| {
                WidgetInfo::labeled(Role::ListBoxOption, true, format!("Picture of trial {}", trial.0))
            });
            picture::thumbnail(ui, scene.work, trial, rect);
            if scene.work.pictures().cover(trial).is_none() {
                let at = rect.center_bottom() - vec2(0.0, space::TIGHT);
                ui.painter().text(at, Align2::CENTER_BOTTOM, &name, style::regular(text::TINY), palette.text_weak);
            }
            if scene.work.selected == Some(trial) {
                ui.painter().rect_stroke(rect, space::TIGHT, Stroke::new(2.5, palette.accent), StrokeKind::Inside);
            }
            if response.on_hover_text(name).clicked() {
                scene.actions.push(SessionAction::Select(Some(trial)).into());
            }
        }
    });
}
