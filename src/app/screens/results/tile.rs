//! One picture's tile: its rank, and its label or probability.

use egui::{Align2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use crate::app::widgets::{grouped, meter, percent, picture};
use crate::app::{icons, style};
use crate::labels::Mark;
use crate::theme::{space, text};
use crate::trial::Class;

pub(super) const CAPTION_HEIGHT: f32 = 28.0;

pub(super) struct Face<'a> {
    pub(super) rank: usize,
    pub(super) name: &'a str,
    /// Small signs after the rank, such as that of a clip.
    pub(super) signs: Vec<&'static str>,
    pub(super) is_flagged: bool,
    pub(super) mark: Option<Mark>,
    /// Or the words that stand in for it.
    pub(super) probability: Result<f64, &'static str>,
    pub(super) is_selected: bool,
}

impl Face<'_> {
    /// `paint` draws the picture in the room that it is given.
    pub(super) fn show(&self, ui: &mut Ui, id: egui::Id, rect: Rect, paint: impl FnOnce(&mut Ui, Rect)) -> Response {
        let (palette, painter) = (style::palette(ui), ui.painter().clone());
        let response = ui.interact(rect, id, Sense::CLICK);
        let name = || format!("Rank {}: {}", self.rank, self.name);
        response.widget_info(|| WidgetInfo::selected(Role::GridCell, true, self.is_selected, name()));

        let (room, caption) = rect.split_top_bottom_at_y(rect.bottom() - CAPTION_HEIGHT);
        painter.rect_filled(
            rect,
            space::CONTROL_RADIUS,
            if response.hovered() { palette.control } else { palette.surface },
        );
        paint(ui, room);
        let border = if self.is_selected { Stroke::new(2.5, palette.accent) } else { Stroke::new(1.0, palette.line) };
        painter.rect_stroke(rect, space::CONTROL_RADIUS, border, StrokeKind::Outside);
        if let Some(mark) = self.mark {
            picture::mark(ui, room.right_top() + vec2(-14.0, 14.0), mark);
        }
        if self.is_flagged {
            picture::badge(ui, room.left_top() + vec2(14.0, 14.0), icons::FLAG, palette.warning);
        }

        let (caption, font) = (caption.shrink2(vec2(space::GAP, 0.0)), style::regular(text::SMALL));
        let left = self.signs.iter().fold(grouped(self.rank), |left, sign| format!("{left}  {sign}"));
        let rank = painter.text(caption.left_center(), Align2::LEFT_CENTER, left, font.clone(), palette.text_weak);
        let right = |words: &str, colour| {
            painter.text(caption.right_center(), Align2::RIGHT_CENTER, words, font.clone(), colour);
        };
        match (self.mark, self.probability) {
            (Some(Mark::Labelled { class: Class::Target, .. }), _) => right("Target", palette.target),
            (Some(Mark::Labelled { class: Class::NonTarget, .. }), _) => right("Not a target", palette.non_target),
            (_, Ok(probability)) => {
                right(&percent(probability), palette.text);
                let (from, to) = ((rank.right() + space::GAP).max(caption.left() + 40.0), caption.right() - 42.0);
                if to - from > space::PAD {
                    let track =
                        Rect::from_min_max(pos2(from, caption.center().y - 2.0), pos2(to, caption.center().y + 2.0));
                    meter(ui, track, probability as f32, palette.accent);
                }
            }
            (_, Err(words)) => right(words, palette.text_faint),
        }
        response
    }
}
