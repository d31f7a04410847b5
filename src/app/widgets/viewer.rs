//! The large picture, with zoom, pan and tone.

use egui::{CursorIcon, Rect, Role, Sense, Ui, UiBuilder, Vec2, WidgetInfo};

use super::{empty_state, picture};
use crate::app::picture_cache::{Loaded, Request, Size, Tone};
use crate::app::workspace::Workspace;
use crate::app::{icons, style};
use crate::theme::space;
use crate::trial::TrialId;

const MOST_ZOOM: f32 = 32.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Showing {
    Picture,
    Placeholder,
    NothingYet,
}

pub(crate) struct Viewer {
    /// Kept from picture to picture, since a haze usually covers them all.
    pub(crate) tone: Tone,
    pub(crate) paused: bool,
    trial: Option<TrialId>,
    frame: usize,
    /// 1 fits the picture.
    zoom: f32,
    /// From the middle of the room to the middle of the picture.
    pan: Vec2,
}

impl Default for Viewer {
    fn default() -> Self {
        Self { tone: Tone::default(), paused: false, trial: None, frame: 0, zoom: 1.0, pan: Vec2::ZERO }
    }
}

impl Viewer {
    pub(crate) fn fit(&mut self) {
        (self.zoom, self.pan) = (1.0, Vec2::ZERO);
    }

    pub(crate) fn zoom(&self) -> f32 {
        self.zoom
    }

    /// `about` is the point that stays still, from the middle of the room.
    pub(crate) fn zoom_by(&mut self, factor: f32, about: Vec2) {
        let zoom = (self.zoom * factor).clamp(1.0, MOST_ZOOM);
        self.pan = about + (self.pan - about) * zoom / self.zoom;
        self.zoom = zoom;
    }

    /// Gets a trial's frames decoded before it is shown.
    pub(crate) fn expect(&self, work: &Workspace, trial: TrialId) {
        // A long clip of large frames would fill the cache by itself.
        for &picture in work.pictures().frames(trial).iter().take(12) {
            work.cache.expect(Request { picture, size: Size::Screen, tone: self.tone });
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, work: &Workspace, trial: TrialId, room: Rect) -> Showing {
        if self.trial.replace(trial) != Some(trial) {
            self.fit();
            self.frame = 0;
        }
        ui.painter().rect_filled(room, space::CARD_RADIUS, style::palette(ui).well);
        let frames = work.pictures().frames(trial);
        let request = |frame: usize, size| frames.get(frame).map(|&picture| Request { picture, size, tone: self.tone });
        let load = |frame: usize, size| request(frame, size).map(|request| work.cache.get(request));

        if !self.paused && picture::frame_now(ui, work, frames.len()) != self.frame {
            let due = picture::frame_now(ui, work, frames.len());
            if matches!(load(due, Size::Screen), Some(Loaded::Ready(_))) {
                self.frame = due;
            }
        }
        let mut texture = match load(self.frame, Size::Screen) {
            Some(Loaded::Ready(texture)) => texture,
            Some(Loaded::Waiting) => return Showing::NothingYet,
            Some(Loaded::Broken(error)) => {
                return placeholder(
                    ui,
                    room,
                    picture::file_name(work.pictures().name(frames[self.frame])),
                    &error.to_string(),
                );
            }
            None => return placeholder(ui, room, "No picture", "The session names no picture for this trial."),
        };
        self.expect(work, trial);

        let whole = picture::fitted(texture.size_vec2(), room).size();
        let was_shrunk = texture.size().contains(&Size::Screen.longest_side());
        if was_shrunk
            && whole.x * self.zoom * ui.pixels_per_point() > texture.size_vec2().x
            && let Some(Loaded::Ready(detail)) = load(self.frame, Size::Detail)
        {
            texture = detail;
        }
        self.handle_pointer(ui, room);
        let size = whole * self.zoom;
        let slack = ((size - room.size()) / 2.0).max(Vec2::ZERO);
        self.pan = self.pan.clamp(-slack, slack);
        let rect = Rect::from_center_size(room.center() + self.pan, size);
        picture::paint(&ui.painter_at(room), &texture, rect, space::TIGHT);
        Showing::Picture
    }

    fn handle_pointer(&mut self, ui: &Ui, room: Rect) {
        let response = ui.interact(room, ui.scope_id().with("viewer"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "The picture in question"));
        self.pan += response.drag_delta();
        let Some(pointer) = response.hover_pos().map(|at| at - room.center()) else { return };
        let factor = ui.input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y / 240.0).exp());
        match (response.double_clicked(), self.zoom > 1.0) {
            (true, true) => self.fit(),
            (true, false) => self.zoom_by(3.0, pointer),
            (false, _) => self.zoom_by(factor, pointer),
        }
        if self.zoom > 1.0 {
            ui.ctx().set_cursor_icon(if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab });
        }
    }
}

fn placeholder(ui: &mut Ui, room: Rect, name: &str, why: &str) -> Showing {
    let mut inside = ui.new_child(UiBuilder::new().max_rect(room));
    inside.shrink_clip_rect(room);
    empty_state(&mut inside, icons::BROKEN_PICTURE, name, why, |ui| drop(ui.label("Skip it to go on.")));
    Showing::Placeholder
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_point_under_the_pointer() {
        let mut viewer = Viewer::default();
        let pointer = egui::vec2(120.0, -40.0);
        for factor in [2.0, 3.0, 0.5] {
            viewer.zoom_by(factor, pointer);
            assert_eq!((pointer - viewer.pan) / viewer.zoom, pointer);
        }
    }
}
