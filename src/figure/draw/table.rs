//! Tables as shapes.

use emath::{Align2, Rect, pos2};

use super::{Pen, Shape, text};
use crate::figure::Table;
use crate::theme::space;
use crate::theme::text::{SMALL, TINY};

const TALLEST_ROW: f32 = 26.0;
const LOWEST_ROW: f32 = 15.0;

pub(super) fn draw(pen: &mut Pen, table: &Table, room: Rect) {
    let palette = pen.canvas.palette;
    let height = (room.height() / (table.rows.len() + 1) as f32).clamp(LOWEST_ROW, TALLEST_ROW).floor();
    let natural = |size: f32| -> Vec<f32> {
        let cells = |column: usize| table.rows.iter().filter_map(move |row| row.get(column)).map(|cell| &cell.text);
        let width =
            |(column, name)| cells(column).chain([name]).map(|words| text::width(words, size)).fold(0.0, f32::max);
        table.header.iter().enumerate().map(|column| width(column) + space::WIDE).collect()
    };
    let size = if natural(SMALL).iter().sum::<f32>() <= room.width() && height > 17.0 { SMALL } else { TINY };
    let mut widths = natural(size);
    // Spare room is shared; a lack of it falls on the names and spares the numbers.
    let spare = room.width() - widths.iter().sum::<f32>();
    let share = (spare / widths.len() as f32).clamp(0.0, 80.0);
    widths.iter_mut().for_each(|width| *width += share);
    if let Some(first) = widths.first_mut() {
        *first = (*first + spare.min(0.0)).max(40.0);
    }
    let right = room.left() + widths.iter().sum::<f32>();

    let fitting = ((room.height() / height) as usize).saturating_sub(1);
    let shown = if table.rows.len() > fitting { fitting.saturating_sub(1) } else { table.rows.len() };
    let header = table.header.iter().map(|name| (name, 0.0)).collect::<Vec<_>>();
    let rows = table.rows[..shown].iter().map(|row| row.iter().map(|cell| (&cell.text, cell.shade)).collect());
    pen.clip = Some(room.expand(1.0));
    for (line, row) in std::iter::once(header).chain(rows).enumerate() {
        let (top, mut left) = (room.top() + line as f32 * height, room.left());
        for (column, ((words, shade), width)) in row.into_iter().zip(&widths).enumerate() {
            let rect = Rect::from_min_max(pos2(left, top), pos2(left + width, top + height));
            left += width;
            if shade > 0.0 {
                pen.add(Shape::Rect {
                    rect: rect.shrink(1.0),
                    colour: palette.accent.gamma_multiply(0.5 * shade.min(1.0)),
                });
            }
            let colour = if line == 0 { palette.text_weak } else { palette.text };
            let (at, anchor) = match column {
                0 => (rect.left_center(), Align2::LEFT_CENTER),
                _ => (pos2(rect.right() - 6.0, rect.center().y), Align2::RIGHT_CENTER),
            };
            pen.text(at, anchor, &text::shorten(words, size, width - space::GAP), size, colour);
        }
        let rule = if line == 0 { palette.text_faint } else { palette.line };
        pen.hairline(pos2(room.left(), top + height - 0.5), pos2(right, top + height - 0.5), rule);
    }
    if shown < table.rows.len() {
        let more = format!("and {} more rows, which the CSV export holds", table.rows.len() - shown);
        pen.text(
            pos2(room.left(), room.top() + (shown as f32 + 1.5) * height),
            Align2::LEFT_CENTER,
            &more,
            size,
            palette.text_weak,
        );
    }
    pen.clip = None;
}
