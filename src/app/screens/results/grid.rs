//! The tiles. Only the rows in view are laid out, so their number does not matter.

use egui::{Align2, Key, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, Vec2, WidgetInfo, pos2, vec2};

use super::Tile;
use super::selection::Selection;
use crate::app::actions::Action;
use crate::app::picture_cache::{Request, Size};
use crate::app::screens::Scene;
use crate::app::widgets::{counted, grouped, meter, percent, picture};
use crate::app::workspace::Workspace;
use crate::app::{icons, style};
use crate::labels::Mark;
use crate::theme::{space, text};
use crate::trial::Class;

const CAPTION_HEIGHT: f32 = 28.0;
const ROWS_AHEAD: usize = 2;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, tiles: &[Tile], selection: &mut Selection, tile_width: f32) {
    let inner_width = ui.available_width() - 2.0 * space::PAD + space::WIDE;
    let columns = ((inner_width / (tile_width + space::WIDE)).round() as usize).max(1);
    let width = (inner_width / columns as f32).floor() - space::WIDE;
    let size = vec2(width, (0.75 * width).round() + CAPTION_HEIGHT);
    let pitch = size + Vec2::splat(space::WIDE);

    let page = columns * ((ui.available_height() / pitch.y) as usize).max(1);
    if let Some(place) = moved_by_key(ui, selection.inspected_place(tiles), columns, page) {
        let held = ui.input(|input| input.modifiers);
        scene.actions.push(Action::Select(selection.pick(tiles, place.min(tiles.len() - 1), held)));
        selection.has_moved = true;
    }
    // The inspector opens a frame after a tile is chosen, and moves every tile.
    selection.has_moved |= std::mem::replace(&mut selection.room, ui.available_size()) != ui.available_size();
    ScrollArea::vertical().animated(false).auto_shrink(false).show_viewport(ui, |ui, view| {
        ui.set_height(tiles.len().div_ceil(columns) as f32 * pitch.y + space::TIGHT);
        let origin = ui.max_rect().min + vec2(space::PAD, space::TIGHT);
        let rect_of = |place: usize| {
            Rect::from_min_size(origin + pitch * vec2((place % columns) as f32, (place / columns) as f32), size)
        };
        if let Some(place) =
            std::mem::take(&mut selection.has_moved).then(|| selection.inspected_place(tiles)).flatten()
        {
            ui.scroll_to_rect(rect_of(place).expand(space::TIGHT), None);
        }
        let place_at = |rows: f32| (rows.max(0.0) as usize * columns).min(tiles.len());
        let in_view = place_at(view.top() / pitch.y)..place_at(view.bottom() / pitch.y + 1.0);
        for place in in_view.clone() {
            if tile(ui, scene.work, &tiles[place], rect_of(place), selection.contains(&tiles[place])).clicked() {
                scene.actions.push(Action::Select(selection.pick(tiles, place, ui.input(|input| input.modifiers))));
            }
        }
        for picture in tiles[in_view.end..].iter().take(ROWS_AHEAD * columns).filter_map(|tile| tile.row.picture) {
            scene.work.cache.expect(Request::plain(picture, Size::Thumbnail));
        }
    });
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

fn tile(ui: &Ui, work: &Workspace, tile: &Tile, rect: Rect, is_selected: bool) -> egui::Response {
    let (palette, row) = (style::palette(ui), &tile.row);
    let name = row
        .picture
        .map_or_else(|| format!("Trial {}", row.trial.0), |id| picture::file_name(work.pictures().name(id)).into());
    let response = ui.interact(rect, ui.scope_id().with(row.trial), Sense::CLICK);
    response
        .widget_info(|| WidgetInfo::selected(Role::GridCell, true, is_selected, format!("Rank {}: {name}", tile.rank)));

    let painter = ui.painter();
    let (room, caption) = rect.split_top_bottom_at_y(rect.bottom() - CAPTION_HEIGHT);
    painter.rect_filled(
        rect,
        space::CONTROL_RADIUS,
        if response.hovered() { palette.control } else { palette.surface },
    );
    picture::thumbnail(ui, work, row.trial, room);
    let border = if is_selected { Stroke::new(2.5, palette.accent) } else { Stroke::new(1.0, palette.line) };
    painter.rect_stroke(rect, space::CONTROL_RADIUS, border, StrokeKind::Outside);

    let (caption, font) = (caption.shrink2(vec2(space::GAP, 0.0)), style::regular(text::SMALL));
    let mut left = grouped(tile.rank);
    if work.pictures().frames(row.trial).len() > 1 {
        left = format!("{left}  {}", icons::CLIP);
    }
    if row.picture.is_none() {
        let at = room.center() + vec2(0.0, text::HEADING);
        painter.text(at, Align2::CENTER_TOP, &name, font.clone(), palette.text_weak);
    }
    let rank = painter.text(caption.left_center(), Align2::LEFT_CENTER, left, font.clone(), palette.text_weak);
    let right =
        |words: &str, colour| painter.text(caption.right_center(), Align2::RIGHT_CENTER, words, font.clone(), colour);
    let mark = row.label.map(|(class, source)| Mark::Labelled { class, source });
    if let Some(mark) = mark.or(work.labels().mark(row.trial).filter(|mark| *mark == Mark::Skipped)) {
        picture::mark(ui, room.right_top() + vec2(-14.0, 14.0), mark);
    }
    match (row.label, row.probability) {
        (Some((Class::Target, _)), _) => drop(right("Target", palette.target)),
        (Some((Class::NonTarget, _)), _) => drop(right("Not a target", palette.non_target)),
        (None, Some(probability)) => {
            right(&percent(probability), palette.text);
            let (from, to) = ((rank.right() + space::GAP).max(caption.left() + 40.0), caption.right() - 42.0);
            if to - from > space::PAD {
                let track =
                    Rect::from_min_max(pos2(from, caption.center().y - 2.0), pos2(to, caption.center().y + 2.0));
                meter(ui, track, probability as f32, palette.accent);
            }
        }
        (None, None) if work.model.verdicts().is_some() => drop(right("No EEG", palette.text_faint)),
        (None, None) => {}
    }
    response.on_hover_text(if row.trials.len() > 1 {
        format!("{name}, {}", counted(row.trials.len(), "showing"))
    } else {
        name
    })
}
