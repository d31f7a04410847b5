//! Thumbnails in rows that fill the width.

use egui::{Rect, Sense, Ui, Vec2, vec2};

use super::picture;
use crate::app::workspace::Workspace;
use crate::theme::space;
use crate::trial::TrialId;

pub(crate) struct PictureRows {
    pub(crate) columns: usize,
    pub(crate) tile: Vec2,
}

impl PictureRows {
    pub(crate) fn fitting(ui: &Ui, least_tile_width: f32) -> Self {
        let columns = ((ui.available_width() / least_tile_width) as usize).max(1);
        let width = ((ui.available_width() + space::GAP) / columns as f32).floor() - space::GAP;
        Self { columns, tile: vec2(width, (0.75 * width).round()) }
    }

    pub(crate) fn show(&self, ui: &mut Ui, work: &Workspace, trials: &[TrialId], rows: std::ops::Range<usize>) {
        for row in trials.chunks(self.columns).skip(rows.start).take(rows.len()) {
            let (strip, _) = ui.allocate_exact_size(vec2(ui.available_width(), self.tile.y), Sense::hover());
            for (place, &trial) in row.iter().enumerate() {
                let corner = strip.min + vec2(place as f32 * (self.tile.x + space::GAP), 0.0);
                picture::thumbnail(ui, work, trial, Rect::from_min_size(corner, self.tile));
            }
        }
    }
}
