//! Tiles in a grid, or one of them large. Only the rows in view are laid out, so their number does not matter.

use egui::{Key, Rect, Response, ScrollArea, Ui, Vec2, vec2};

use super::tile::CAPTION_HEIGHT;
use crate::theme::space;

const ROWS_AHEAD: usize = 2;

/// What keeps the current tile in view.
#[derive(Default)]
pub(super) struct Scroll {
    pub(super) is_due: bool,
    /// Set when the order changes altogether.
    pub(super) is_top_due: bool,
    /// The room that the tiles last had.
    room: Vec2,
}

/// A list to be shown as tiles.
pub(super) trait Tiles {
    /// Not zero.
    fn count(&self) -> usize;
    fn show(&mut self, ui: &mut Ui, place: usize, rect: Rect, is_large: bool) -> Response;
    /// Gets a picture ready that may be shown soon.
    fn expect(&self, place: usize, is_large: bool);
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) tile_width: f32,
    pub(super) is_large: bool,
}

impl Grid {
    /// Returns the place that was clicked or moved to by key.
    pub(super) fn show(
        self,
        ui: &mut Ui,
        tiles: &mut dyn Tiles,
        current: Option<usize>,
        scroll: &mut Scroll,
    ) -> Option<usize> {
        let count = tiles.count();
        if self.is_large {
            let place = current.unwrap_or(0);
            tiles.show(ui, place, ui.available_rect_before_wrap().shrink2(vec2(space::PAD, space::GAP)), true);
            (place + 1..count).take(3).for_each(|later| tiles.expect(later, true));
            scroll.is_due = true;
            let moved = moved_by_key(ui, current, 1, 10).map(|place| place.min(count - 1));
            return moved.or(current.is_none().then_some(0));
        }
        let inner_width = ui.available_width() - 2.0 * space::PAD + space::WIDE;
        let columns = ((inner_width / (self.tile_width + space::WIDE)).round() as usize).max(1);
        let width = (inner_width / columns as f32).floor() - space::WIDE;
        let size = vec2(width, (0.75 * width).round() + CAPTION_HEIGHT);
        let pitch = size + Vec2::splat(space::WIDE);

        let page = columns * ((ui.available_height() / pitch.y) as usize).max(1);
        let mut picked = moved_by_key(ui, current, columns, page).map(|place| place.min(count - 1));
        // The inspector opens a frame after a tile is chosen, and moves every tile.
        scroll.is_due |=
            picked.is_some() | (std::mem::replace(&mut scroll.room, ui.available_size()) != ui.available_size());
        ScrollArea::vertical().animated(false).auto_shrink(false).show_viewport(ui, |ui, view| {
            ui.set_height(count.div_ceil(columns) as f32 * pitch.y + space::TIGHT);
            let origin = ui.max_rect().min + vec2(space::PAD, space::TIGHT);
            let rect_of = |place: usize| {
                Rect::from_min_size(origin + pitch * vec2((place % columns) as f32, (place / columns) as f32), size)
            };
            let to_current = picked.or(current).filter(|_| std::mem::take(&mut scroll.is_due));
            if let Some(place) = std::mem::take(&mut scroll.is_top_due).then_some(0).or(to_current) {
                ui.scroll_to_rect(rect_of(place).expand(space::TIGHT), None);
            }
            let place_at = |rows: f32| (rows.max(0.0) as usize * columns).min(count);
            let in_view = place_at(view.top() / pitch.y)..place_at(view.bottom() / pitch.y + 1.0);
            for place in in_view.clone() {
                if tiles.show(ui, place, rect_of(place), false).clicked() {
                    picked = Some(place);
                }
            }
            (in_view.end..count).take(ROWS_AHEAD * columns).for_each(|later| tiles.expect(later, false));
        });
        picked
    }
}

/// It may be past the last tile.
fn moved_by_key(ui: &Ui, place: Option<usize>, columns: usize, page: usize) -> Option<usize> {
    let is_free = ui.memory(|memory| memory.focused().is_none() && memory.top_modal_layer().is_none());
    let from_place = |step: fn(usize, usize) -> Option<usize>, by| place.map_or(Some(0), |place| step(place, by));
    let moves = [
        (Key::ArrowLeft, from_place(usize::checked_sub, 1)),
        (Key::ArrowRight, from_place(usize::checked_add, 1)),
        (Key::ArrowUp, from_place(usize::checked_sub, columns)),
        (Key::ArrowDown, from_place(usize::checked_add, columns)),
        (Key::PageUp, from_place(usize::checked_sub, page).or(Some(0))),
        (Key::PageDown, from_place(usize::checked_add, page)),
        (Key::Home, Some(0)),
        (Key::End, Some(usize::MAX)),
    ];
    moves.into_iter().find(|(key, _)| is_free && ui.input(|input| input.key_pressed(*key)))?.1
}
