//! A table of any size. Only the cells in view are laid out.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Color32, FontId, Rect, Role, ScrollArea, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::app::style;
use crate::app::widgets::counted;
use crate::study::tables::{ColumnKind, Columns, Sheet};
use crate::theme::{space, text};

const ROW_HEIGHT: f32 = 22.0;
const HEADER_HEIGHT: f32 = 40.0;
const LEAST_WIDTH: f32 = 100.0;

/// The subject and the outcome come first, since a wide table would hide them.
pub(super) fn show(ui: &mut Ui, sheet: &Sheet, columns: &Columns, features: &[String]) {
    let palette = style::palette(ui);
    let role = |name: &String| match name {
        _ if Some(name) == columns.subject.as_ref() => (0, "subject"),
        _ if *name == columns.outcome => (1, "to be learnt"),
        _ if features.contains(name) => (2, "feature"),
        _ => (2, "left out"),
    };
    let mut ordered: Vec<_> = sheet.columns.iter().collect();
    ordered.sort_by_key(|column| (Some(&column.name) != columns.subject.as_ref(), column.name != columns.outcome));
    let width = (ui.available_width() / (ordered.len() + 1) as f32).max(LEAST_WIDTH).floor();
    let size = vec2(width * (ordered.len() + 1) as f32, HEADER_HEIGHT + ROW_HEIGHT * sheet.row_count() as f32);
    ScrollArea::both().auto_shrink(false).show_viewport(ui, |ui, view| {
        let (whole, response) = ui.allocate_exact_size(size, Sense::hover());
        let (rows, columns) = (counted(sheet.row_count(), "row"), counted(ordered.len(), "column"));
        response.widget_info(|| WidgetInfo::labeled(Role::Table, true, format!("Preview: {rows}, {columns}")));
        let first_row = (view.top() / ROW_HEIGHT) as usize;
        let rows = first_row..sheet.row_count().min(first_row + (view.height() / ROW_HEIGHT) as usize + 1);
        let header = Rect::from_min_size(whole.min + vec2(0.0, view.top()), vec2(size.x, HEADER_HEIGHT));
        let top_of = |row: usize| whole.top() + HEADER_HEIGHT + ROW_HEIGHT * row as f32;
        let write = |place: usize, top: f32, words: &str, font: FontId, colour: Color32, is_number: bool| {
            let mut job = LayoutJob::simple_singleline(format!("{words:.80}"), font, colour);
            job.wrap = TextWrapping::truncate_at_width(width - space::WIDE);
            let galley = ui.painter().layout_job(job);
            let indent = if is_number { width - space::GAP - galley.size().x } else { space::GAP };
            let at = pos2(whole.left() + width * place as f32 + indent, top + (ROW_HEIGHT - galley.size().y) / 2.0);
            ui.painter().galley(at, galley, colour);
        };
        let in_view = (1..).zip(&ordered).skip(((view.left() / width) as usize).saturating_sub(1));
        let in_view = in_view.take((view.width() / width) as usize + 2);
        let small = || style::regular(text::SMALL);
        for row in rows {
            if row % 2 == 1 {
                let stripe = Rect::from_min_size(pos2(whole.left(), top_of(row)), vec2(size.x, ROW_HEIGHT));
                ui.painter().rect_filled(stripe, 0.0, palette.canvas.gamma_multiply(0.6));
            }
            write(0, top_of(row), sheet.place(row), small(), palette.text_faint, false);
            for (place, column) in in_view.clone() {
                let colour = if role(&column.name).1 == "left out" { palette.text_faint } else { palette.text };
                write(place, top_of(row), &column.cells[row], small(), colour, column.kind == ColumnKind::Numbers);
            }
        }
        ui.painter().rect_filled(header, 0.0, palette.surface);
        ui.painter().hline(header.x_range(), header.bottom(), Stroke::new(1.0, palette.line));
        for (place, column) in in_view {
            let ((rank, role), is_number) = (role(&column.name), column.kind == ColumnKind::Numbers);
            write(place, header.top(), &column.name, style::strong(text::SMALL), palette.text, is_number);
            let colour = if rank < 2 { palette.accent } else { palette.text_weak };
            write(place, header.top() + 15.0, role, style::regular(text::TINY), colour, is_number);
        }
    });
}
