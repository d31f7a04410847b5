//! Painting a picture, or what stands in for one.

use egui::epaint::RectShape;
use egui::{Align2, Color32, Context, Id, Rect, TextureHandle, Ui, Vec2, pos2, vec2};

use crate::app::picture_cache::{Loaded, PictureCache, Request, Size};
use crate::app::workspace::Workspace;
use crate::app::{icons, style};
use crate::labels::Mark;
use crate::session::Pictures;
use crate::theme::{space, text};
use crate::trial::{Class, PictureId, TrialId};

/// With no key or move of the pointer for this long, clips stop, so that a window left alone uses no processor.
const CLIPS_REST_AFTER_S: f64 = 60.0;
/// A clip from a fast stream is slowed to this, or it would only flicker.
const SHORTEST_FRAME_S: f64 = 0.08;
const LAST_ACTIVITY: &str = "last activity";
const WHOLE: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));

/// The largest rectangle of the picture's shape within `room`. Nothing is cropped: a target may sit in a corner.
pub(crate) fn fitted(picture: Vec2, room: Rect) -> Rect {
    Rect::from_center_size(room.center(), picture * (room.size() / picture).min_elem())
}

pub(crate) fn paint(painter: &egui::Painter, texture: &TextureHandle, rect: Rect, radius: f32) {
    painter.add(RectShape::filled(rect, radius, Color32::WHITE).with_texture(texture.id(), WHOLE));
}

/// A trial's first frame, small.
pub(crate) fn thumbnail(ui: &Ui, work: &Workspace, trial: TrialId, room: Rect) {
    paint_frame(ui, &work.cache, work.pictures(), work.pictures().cover(trial), room);
}

/// A trial's picture, looping if it is a clip.
pub(crate) fn playing(ui: &Ui, work: &Workspace, trial: TrialId, room: Rect) {
    let frames = work.pictures().frames(trial);
    for &frame in frames {
        work.cache.expect(Request::plain(frame, size_for(ui, room)));
    }
    paint_frame(ui, &work.cache, work.pictures(), frames.get(frame_now(ui, work, frames.len())).copied(), room);
}

/// Call once a frame, so that clips know when somebody was last at the window.
pub(crate) fn note_activity(ctx: &Context) {
    if let Some(now_s) = ctx.input(|input| (!input.events.is_empty()).then_some(input.time)) {
        ctx.data_mut(|data| data.insert_temp(Id::unique(LAST_ACTIVITY), now_s));
    }
}

/// Which of a clip's frames is due; it asks for a redraw when the next is.
pub(crate) fn frame_now(ui: &Ui, work: &Workspace, frame_count: usize) -> usize {
    let active_at_s = ui.data(|data| data.get_temp(Id::unique(LAST_ACTIVITY))).unwrap_or(0.0);
    if frame_count < 2 || ui.input(|input| input.time) - active_at_s > CLIPS_REST_AFTER_S {
        return 0;
    }
    let duration_s = work.pictures().frame_duration_s.clamp(SHORTEST_FRAME_S, 60.0);
    let elapsed = ui.input(|input| input.time) / duration_s;
    ui.ctx().request_repaint_after_secs(((1.0 - elapsed.fract()) * duration_s) as f32);
    elapsed as usize % frame_count
}

pub(crate) fn size_for(ui: &Ui, room: Rect) -> Size {
    let pixels = room.size().max_elem() * ui.pixels_per_point();
    if pixels > 1.2 * Size::Thumbnail.longest_side() as f32 { Size::Screen } else { Size::Thumbnail }
}

pub(crate) fn paint_frame(ui: &Ui, cache: &PictureCache, pictures: &Pictures, picture: Option<PictureId>, room: Rect) {
    let palette = style::palette(ui);
    let radius = space::TIGHT;
    ui.painter().rect_filled(room, radius, palette.well);
    let icon = match picture.map(|picture| cache.get(Request::plain(picture, size_for(ui, room)))) {
        Some(Loaded::Ready(texture)) => {
            return paint(ui.painter(), &texture, fitted(texture.size_vec2(), room), radius);
        }
        Some(Loaded::Waiting) => return,
        Some(Loaded::Broken(_)) => icons::BROKEN_PICTURE,
        None => icons::WAVE,
    };
    ui.painter().text(room.center(), Align2::CENTER_CENTER, icon, style::regular(text::HEADING), palette.text_faint);
    if let Some(picture) = picture.filter(|_| room.width() > 100.0) {
        let at = room.center() + vec2(0.0, text::HEADING);
        let name = file_name(pictures.name(picture));
        ui.painter_at(room).text(at, Align2::CENTER_TOP, name, style::regular(text::TINY), palette.text_weak);
    }
}

/// A linked picture's name without its folders.
pub(crate) fn file_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// A small round sign of an answer, told apart by shape as well as colour.
pub(crate) fn mark(ui: &Ui, centre: egui::Pos2, mark: Mark) {
    let palette = style::palette(ui);
    let (icon, fill) = match mark {
        Mark::Labelled { class: Class::Target, .. } => (icons::CHECK, palette.target),
        Mark::Labelled { class: Class::NonTarget, .. } => (icons::CROSS, palette.non_target),
        Mark::Skipped => (icons::SKIP, palette.text_weak),
    };
    badge(ui, centre, icon, fill);
}

pub(crate) fn badge(ui: &Ui, centre: egui::Pos2, icon: &str, fill: Color32) {
    ui.painter().circle_filled(centre, 9.0, fill);
    ui.painter().text(centre, Align2::CENTER_CENTER, icon, style::regular(text::SMALL), style::palette(ui).on_fill);
}
