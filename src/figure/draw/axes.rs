//! What surrounds a plot's marks: the grid, the ticks, the axis labels and the legend.

use emath::{Align2, Pos2, Rect, pos2, vec2};

use super::{Frame, LINE_HEIGHT, Pen, Shape, TextShape, heat, marks, text};
use crate::figure::{Body, Mark, Panel, Plot, Ticks};
use crate::theme::space;
use crate::theme::text::{SMALL, TINY};

pub(super) const LABEL: f32 = 11.0;
const SWATCH_WIDTH: f32 = 14.0;
const POINTS_PER_X_TICK: f32 = 56.0;
const POINTS_PER_Y_TICK: f32 = 28.0;

/// The room between a panel's cell and its plot's frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Margins {
    pub(super) left: f32,
    pub(super) right: f32,
    pub(super) top: f32,
    pub(super) bottom: f32,
}

impl Margins {
    pub(super) fn of(panel: &Panel, cell: Rect) -> Option<Self> {
        let Body::Plot(plot) = &panel.body else { return None };
        let label_room = |label: &str| if label.is_empty() { 0.0 } else { LINE_HEIGHT };
        let y_ticks = plot.y.ticks(plot.ranges()[1], cell.height() / POINTS_PER_Y_TICK);
        let widest = y_ticks.iter().map(|(_, words)| text::width(words, TINY) + space::GAP).fold(0.0, f32::max);
        let legend_lines =
            legend(panel, plot, cell).last().map_or(0.0, |(at, _)| (at.y - cell.top()) / LINE_HEIGHT + 0.5);
        let left = label_room(&plot.y.label) + widest.min(0.4 * cell.width());
        let x_tick_lines = match &plot.x.ticks {
            Ticks::Hidden => 0,
            Ticks::Named(ticks) => {
                let slot = (cell.width() - left - space::WIDE) / (ticks.len() as f32 + 0.2);
                ticks.iter().map(|(_, name)| name_lines(name, slot).len()).max().unwrap_or(1)
            }
            Ticks::Round | Ticks::Whole => 1,
        };
        let overhang = if plot.x.ticks == Ticks::Hidden { 0.0 } else { space::WIDE };
        Some(Self {
            left,
            right: plot.colour_bar().map_or(overhang, heat::bar_width),
            top: label_room(&panel.title).max(legend_lines * LINE_HEIGHT) + 6.0,
            bottom: label_room(&plot.x.label) + x_tick_lines as f32 * 13.0 + 5.0,
        })
    }
}

/// A category's name on one line or two.
fn name_lines(name: &str, slot: f32) -> Vec<String> {
    let lines = text::wrap(name, TINY, slot - space::TIGHT);
    match &lines[..] {
        [first, rest @ ..] if rest.len() > 1 => vec![first.clone(), text::shorten(&rest.join(" "), TINY, slot)],
        _ => lines,
    }
}

/// Where each entry begins: after the title if there is room, and then on further lines.
fn legend<'a>(panel: &Panel, plot: &'a Plot, cell: Rect) -> Vec<(Pos2, &'a Mark)> {
    let mut entries: Vec<&Mark> = Vec::new();
    for mark in plot.marks.iter().filter(|mark| mark.is_in_legend && !mark.name.is_empty()) {
        if entries.iter().all(|other| other.name != mark.name) {
            entries.push(mark);
        }
    }
    let width = |mark: &Mark| SWATCH_WIDTH + space::TIGHT + text::width(&mark.name, LABEL) + space::WIDE;
    let total = entries.iter().map(|mark| width(mark)).sum::<f32>() - space::WIDE;
    let title_end = cell.left() + text::width(&panel.title, SMALL * text::STRONG_WIDENING) + space::PAD;
    let mut next = pos2(cell.right() - total, cell.top() + LINE_HEIGHT / 2.0);
    if next.x < title_end {
        next = pos2(cell.left(), next.y + if panel.title.is_empty() { 0.0 } else { LINE_HEIGHT });
    }
    let place = |mark: &'a Mark| {
        if next.x > cell.left() && next.x + width(mark) - space::WIDE > cell.right() + 0.5 {
            next = pos2(cell.left(), next.y + LINE_HEIGHT);
        }
        let at = next;
        next.x += width(mark);
        (at, mark)
    };
    entries.into_iter().map(place).collect()
}

pub(super) fn plot(pen: &mut Pen, panel: &Panel, plot: &Plot, cell: Rect, margins: Margins) -> Frame {
    let [x, y] = plot.ranges();
    let min = (cell.min + vec2(margins.left, margins.top)).round();
    let mut rect =
        Rect::from_min_max(min, (cell.max - vec2(margins.right, margins.bottom)).round().max(min + vec2(8.0, 8.0)));
    if plot.has_equal_scales {
        let spans = vec2((x[1] - x[0]) as f32, (y[1] - y[0]) as f32);
        let size = (spans * (rect.size() / spans).min_elem()).round();
        rect = Rect::from_min_size((rect.center() - size / 2.0).round(), size);
    }
    let frame = Frame { rect, x, y };
    x_axis(pen, plot, frame, cell);
    y_axis(pen, plot, frame, margins.left);
    for mark in &plot.marks {
        marks::draw(pen, mark, frame);
    }
    if let Some(scale) = plot.colour_bar() {
        heat::colour_bar(pen, scale, rect);
    }
    for (at, mark) in legend(panel, plot, cell) {
        marks::swatch(pen, mark, Rect::from_min_size(at - vec2(0.0, 4.5), vec2(SWATCH_WIDTH, 9.0)));
        let start = at + vec2(SWATCH_WIDTH + space::TIGHT, 0.0);
        let name = text::shorten(&mark.name, LABEL, cell.right() - start.x);
        pen.text(start, Align2::LEFT_CENTER, &name, LABEL, pen.canvas.palette.text_weak);
    }
    frame
}

/// On the middle of a pixel at the usual scale, so that a hairline is sharp.
fn crisp(coordinate: f32) -> f32 {
    coordinate.floor() + 0.5
}

fn x_axis(pen: &mut Pen, plot: &Plot, frame: Frame, cell: Rect) {
    let (palette, rect) = (pen.canvas.palette, frame.rect);
    let ticks = plot.x.ticks(frame.x, rect.width() / POINTS_PER_X_TICK);
    let slot = rect.width() / (ticks.len() as f32 + 0.2);
    let base = crisp(rect.bottom());
    let mut line_count = 0;
    for (value, words) in &ticks {
        let x = crisp(frame.place([*value, 0.0]).x);
        pen.hairline(pos2(x, base), pos2(x, base + 3.0), palette.text_faint);
        let lines = if matches!(plot.x.ticks, Ticks::Named(_)) { name_lines(words, slot) } else { vec![words.clone()] };
        line_count = line_count.max(lines.len());
        for (line, words) in lines.iter().enumerate() {
            pen.text(pos2(x, base + 11.0 + 13.0 * line as f32), Align2::CENTER_CENTER, words, TINY, palette.text_weak);
        }
    }
    if plot.x.ticks != Ticks::Hidden {
        pen.hairline(pos2(rect.left(), base), pos2(rect.right(), base), palette.text_faint);
    }
    let label = text::shorten(&plot.x.label, LABEL, cell.width());
    let half = text::width(&label, LABEL) / 2.0;
    let at = pos2(rect.center().x.min(cell.right() - half), base + 13.0 * (line_count + 1) as f32);
    pen.text(at, Align2::CENTER_CENTER, &label, LABEL, palette.text_weak);
}

fn y_axis(pen: &mut Pen, plot: &Plot, frame: Frame, margin: f32) {
    let (palette, rect) = (pen.canvas.palette, frame.rect);
    let room = margin - 6.0 - if plot.y.label.is_empty() { 0.0 } else { LINE_HEIGHT };
    for (value, words) in plot.y.ticks(frame.y, rect.height() / POINTS_PER_Y_TICK) {
        let y = crisp(frame.place([0.0, value]).y);
        if y < rect.bottom() {
            pen.hairline(pos2(rect.left(), y), pos2(rect.right(), y), palette.line.gamma_multiply(0.7));
        }
        let words = if matches!(plot.y.ticks, Ticks::Named(_)) { text::shorten(&words, TINY, room) } else { words };
        pen.text(pos2(rect.left() - 6.0, y), Align2::RIGHT_CENTER, &words, TINY, palette.text_weak);
    }
    turned_label(pen, pos2(rect.left() - margin + LABEL / 2.0 + 1.0, rect.center().y), &plot.y.label, rect.height());
}

pub(super) fn turned_label(pen: &mut Pen, centre: Pos2, label: &str, frame_height: f32) {
    // It may reach a little past the frame, beside the legend and the ticks.
    let label = text::shorten(label, LABEL, frame_height + 40.0);
    let shape = TextShape::new(centre, Align2::CENTER_CENTER, &label, LABEL, pen.canvas.palette.text_weak);
    pen.add(Shape::Text(TextShape { is_turned: true, ..shape }));
}
