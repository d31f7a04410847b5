//! A card for each component, and a closer look at one of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{
    Align, Align2, Label, Layout, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, vec2,
};

use super::ica;
use super::settings::toggle;
use crate::app::jobs::{Derived, Jobs};
use crate::app::scene::Scene;
use crate::app::style;
use crate::app::widgets::figure_painting::Painting;
use crate::app::widgets::figure_view::{Card, card_ui};
use crate::app::widgets::research::{across, down};
use crate::app::widgets::timeline::{Timeline, row_below};
use crate::app::widgets::{button, small, strong};
use crate::clean::{Cleaning, Component, ComponentId, Decomposition, Prepared, Removal};
use crate::error::{capitalised, sentence};
use crate::figure::Figure;
use crate::figure::clean::{component, thumbnail, time_course};
use crate::progress::Progress;
use crate::signal::Span;
use crate::theme::{space, text};

pub(super) const LEAST_WIDTH_SIDE_BY_SIDE: f32 = 800.0;
const LEAST_TILE_WIDTH: f32 = 92.0;
const LEAST_TILE_HEIGHT: f32 = 126.0;
const TILE_LINE: f32 = 24.0;

#[derive(Clone)]
pub(super) struct Fit {
    pub(super) prepared: Arc<Prepared>,
    pub(super) decomposition: Arc<Decomposition>,
}

/// Made anew for each decomposition.
#[derive(Default)]
pub(super) struct View {
    /// `None` for the first suggested.
    selected: Option<ComponentId>,
    tiles: Vec<Tile>,
    detail: Card<ComponentId>,
    course: Card<(ComponentId, Span)>,
}

/// Its map is made when it first comes into view.
#[derive(Default)]
struct Tile {
    map: Derived<(), Figure>,
    painting: Painting,
}

impl View {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        fit: &Fit,
        cleaning: &mut Cleaning,
        timeline: &mut Timeline,
    ) {
        let is_wide = room.width() + 2.0 * space::WIDE >= LEAST_WIDTH_SIDE_BY_SIDE;
        let [grid, mut closer] = if is_wide { across(room, [1.0, 1.1]) } else { down(room, [1.0, 1.7]) };
        let suggested = fit.decomposition.suggested();
        let ticked = ica::ticked(&fit.decomposition, cleaning);
        let mut id = self.selected.or(suggested.first().copied()).unwrap_or(ComponentId(0));

        let mut chosen = ticked.clone();
        let inside = &mut card_ui(ui, grid, "components");
        grid_heading(inside, &suggested, &mut chosen);
        self.grid(inside, scene.jobs, fit, &mut id, &mut chosen);
        self.selected = Some(id);
        if chosen != ticked {
            cleaning.remove = if chosen == suggested { Removal::Suggested } else { Removal::Chosen(chosen) };
            ui.ctx().request_repaint();
        }

        let row = &mut row_below(ui, &mut closer, "browsing");
        let [top, bottom] = down(closer, [1.35, 1.0]);
        let span = timeline.show(row, bottom, &fit.prepared.eeg);
        let Fit { prepared, decomposition } = fit.clone();
        let make = move |_: &Progress| Ok(component(id, &decomposition.components[id.0], &prepared.eeg));
        self.detail.show(ui, scene, top, Some((id, make)));
        let Fit { prepared, decomposition } = fit.clone();
        let make = move |_: &Progress| Ok(time_course(id, &decomposition, &prepared.eeg, span));
        self.course.show(ui, scene, bottom, Some(((id, span), make)));
    }

    fn grid(
        &mut self,
        ui: &mut Ui,
        jobs: &Jobs,
        fit: &Fit,
        selected: &mut ComponentId,
        chosen: &mut BTreeSet<ComponentId>,
    ) {
        let components = &fit.decomposition.components;
        self.tiles.resize_with(components.len(), Tile::default);
        let reason = sentence(&components[selected.0].suggestion.reason);
        let mut foot = ui.available_rect_before_wrap();
        let list = foot.with_max_y(foot.bottom() - 36.0);
        foot.min.y = list.bottom() + space::TIGHT;
        let words = Label::new(small(format!("Component {selected}: {reason}"))).wrap();
        ui.new_child(UiBuilder::new().max_rect(foot)).add(words);

        let ui = &mut ui.new_child(UiBuilder::new().max_rect(list));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            // A few components get larger tiles.
            let room = list.size() + vec2(space::GAP, space::GAP);
            let fitting = (room.x / (LEAST_TILE_WIDTH + space::GAP)) as usize;
            let columns = fitting.min(components.len().saturating_sub(1).isqrt() + 1).max(1);
            let width = (ui.available_width() + space::GAP) / columns as f32;
            let tallest = (room.y / components.len().div_ceil(columns) as f32).min(width + TILE_LINE);
            let pitch = vec2(width, tallest.max(LEAST_TILE_HEIGHT + space::GAP)).floor();
            let height = components.len().div_ceil(columns) as f32 * pitch.y - space::GAP;
            let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
            for (id, tile) in fit.decomposition.ids().zip(&mut self.tiles) {
                let corner = area.min + pitch * vec2((id.0 % columns) as f32, (id.0 / columns) as f32);
                let rect = Rect::from_min_size(corner, pitch - vec2(space::GAP, space::GAP));
                // The row beyond the view is there for Tab to reach.
                if !ui.is_rect_visible(rect.expand2(vec2(0.0, pitch.y))) {
                    // Or the later tiles would change their ids on scrolling, and lose the focus.
                    ui.skip_ahead_auto_ids(1);
                    continue;
                }
                tile.map.want(jobs, (), || {
                    let Fit { prepared, decomposition } = fit.clone();
                    move |_: &Progress| Ok(thumbnail(id, &decomposition.components[id.0], &prepared.eeg.channels))
                });
                let ui = &mut ui.new_child(UiBuilder::new().id_salt(id).max_rect(rect));
                tile.show(ui, id, &components[id.0], selected, chosen);
            }
        });
    }
}

fn grid_heading(ui: &mut Ui, suggested: &BTreeSet<ComponentId>, chosen: &mut BTreeSet<ComponentId>) {
    let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        if chosen != suggested && button(ui, "", "As suggested").clicked() {
            chosen.clone_from(suggested);
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(strong("Tick to remove"));
            let hint = if suggested.is_empty() {
                "None looks like the eyes or a muscle."
            } else {
                "By share of the variance."
            };
            ui.add(Label::new(small(hint)).truncate());
        });
    });
    ui.add_space(space::TIGHT);
}

impl Tile {
    fn show(
        &mut self,
        ui: &mut Ui,
        id: ComponentId,
        component: &Component,
        selected: &mut ComponentId,
        chosen: &mut BTreeSet<ComponentId>,
    ) {
        let (palette, rect, is_removed) = (style::palette(ui), ui.max_rect(), chosen.contains(&id));
        let response = ui.interact(rect, ui.scope_id().with("tile"), Sense::click());
        if response.clicked() || response.gained_focus() {
            *selected = id;
            ui.ctx().request_repaint();
        }
        response
            .widget_info(|| WidgetInfo::selected(Role::Button, true, *selected == id, format!("Show component {id}")));
        let stroke = match () {
            () if *selected == id => Stroke::new(1.5, palette.accent),
            () if response.hovered() => Stroke::new(1.0, palette.text_faint),
            () => Stroke::new(1.0, palette.line),
        };
        let fill = palette.surface.lerp_to_gamma(palette.warning, if is_removed { 0.1 } else { 0.0 });
        ui.painter().rect(rect, space::CONTROL_RADIUS, fill, stroke, StrokeKind::Inside);

        let inside = rect.shrink2(vec2(space::GAP, space::HAIR));
        let (head, foot) =
            (inside.with_max_y(inside.top() + TILE_LINE), inside.with_min_y(inside.bottom() - TILE_LINE));
        if let Some(map) = self.map.latest() {
            let area = Rect::from_x_y_ranges(inside.x_range(), head.bottom() - space::GAP..=foot.top() + space::GAP);
            self.painting.paint(ui, area, map);
        }
        let (painter, font) = (ui.painter(), style::regular(text::SMALL));
        let share = format!("{:.1}%", 100.0 * component.variance_share);
        painter.text(foot.right_center(), Align2::RIGHT_CENTER, share, font, palette.text_weak);
        if let Some(artefact) = component.suggestion.artefact {
            let (name, font) = (capitalised(artefact.name()), style::strong(text::SMALL));
            painter.text(foot.left_center(), Align2::LEFT_CENTER, name, font, palette.warning);
        }
        painter.text(head.left_center(), Align2::LEFT_CENTER, id, style::strong(text::SMALL), palette.text);

        let corner =
            UiBuilder::new().max_rect(head.translate(vec2(0.0, 1.0))).layout(Layout::right_to_left(Align::Center));
        let mut corner = ui.new_child(corner);
        corner.spacing_mut().interact_size = vec2(16.0, 16.0);
        let tick = corner.add(egui::Checkbox::without_text(&mut { is_removed }));
        if tick.accessible_name(format!("Remove component {id}")).changed() {
            toggle(chosen, id);
            *selected = id;
        }
    }
}
