//! Lays a figure out as shapes, in points from its top left corner.

mod axes;
mod heat;
mod marks;
mod table;
mod text;

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2, pos2, vec2};
use image::RgbaImage;

use super::{Body, Figure, Panel};
use crate::theme::{Palette, space, text as sizes};
use axes::Margins;

const LINE_HEIGHT: f32 = 17.0;

/// Where a figure is to be drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Canvas {
    pub(crate) size: Vec2,
    pub(crate) palette: &'static Palette,
    /// Rasters are pooled to this resolution.
    pub(crate) pixels_per_point: f32,
}

#[derive(Debug)]
pub(crate) struct Drawing {
    pub(crate) size: Vec2,
    /// Back to front, each with the rectangle that clips it.
    pub(crate) shapes: Vec<(Option<Rect>, Shape)>,
    /// One for each panel that is a plot.
    pub(crate) frames: Vec<Option<Frame>>,
}

#[derive(Debug)]
pub(crate) enum Shape {
    Line {
        points: Vec<Pos2>,
        width: f32,
        colour: Color32,
        is_dashed: bool,
    },
    /// The area between each pair of points and the next.
    Strip {
        edges: Vec<[Pos2; 2]>,
        colour: Color32,
    },
    Rect {
        rect: Rect,
        colour: Color32,
    },
    Convex {
        points: Vec<Pos2>,
        colour: Color32,
    },
    Disc {
        centre: Pos2,
        radius: f32,
        colour: Color32,
    },
    Ring {
        centre: Pos2,
        radius: f32,
        width: f32,
        colour: Color32,
    },
    Image {
        rect: Rect,
        pixels: RgbaImage,
    },
    Text(TextShape),
}

#[derive(Debug)]
pub(crate) struct TextShape {
    pub(crate) at: Pos2,
    pub(crate) anchor: Align2,
    pub(crate) text: String,
    pub(crate) size: f32,
    pub(crate) colour: Color32,
    pub(crate) is_strong: bool,
    /// Reads upwards, centred on `at`.
    pub(crate) is_turned: bool,
}

/// A plot's inner rectangle, and the values at its edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) rect: Rect,
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
}

impl Frame {
    pub(crate) fn place(&self, [x, y]: [f64; 2]) -> Pos2 {
        // Far outside the frame, f32 would overflow in the painters.
        let share = |value: f64, [low, high]: [f64; 2]| ((value - low) / (high - low)).clamp(-100.0, 100.0) as f32;
        self.rect.lerp_inside([share(x, self.x), 1.0 - share(y, self.y)])
    }

    pub(crate) fn value(&self, at: Pos2) -> [f64; 2] {
        let share = (at - self.rect.min) / self.rect.size();
        [emath::lerp(self.x[0]..=self.x[1], f64::from(share.x)), emath::lerp(self.y[1]..=self.y[0], f64::from(share.y))]
    }
}

/// Gathers shapes.
struct Pen {
    canvas: Canvas,
    clip: Option<Rect>,
    shapes: Vec<(Option<Rect>, Shape)>,
}

impl Pen {
    fn add(&mut self, shape: Shape) {
        self.shapes.push((self.clip, shape));
    }

    fn hairline(&mut self, from: Pos2, to: Pos2, colour: Color32) {
        self.add(Shape::Line { points: vec![from, to], width: 1.0, colour, is_dashed: false });
    }

    fn text(&mut self, at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) {
        self.add(Shape::Text(TextShape::new(at, anchor, text, size, colour)));
    }

    fn strong_text(&mut self, at: Pos2, text: &str, size: f32) {
        let shape = TextShape::new(at, Align2::LEFT_CENTER, text, size, self.canvas.palette.text);
        self.add(Shape::Text(TextShape { is_strong: true, ..shape }));
    }
}

impl TextShape {
    pub(crate) fn new(at: Pos2, anchor: Align2, text: &str, size: f32, colour: Color32) -> Self {
        Self { at, anchor, text: text.replace(char::is_control, " "), size, colour, is_strong: false, is_turned: false }
    }
}

/// The panels alone, filling the canvas.
pub(crate) fn draw(figure: &Figure, canvas: Canvas) -> Drawing {
    let mut pen = Pen { canvas, clip: None, shapes: Vec::new() };
    let frames = panels(&mut pen, figure, Rect::from_min_size(Pos2::ZERO, canvas.size));
    Drawing { size: canvas.size, shapes: pen.shapes, frames }
}

/// A page that stands alone: the title and the caption above panels the size of the canvas, with a margin.
pub(crate) fn draw_with_heading(figure: &Figure, canvas: Canvas) -> Drawing {
    let caption = text::wrap(&figure.caption, sizes::SMALL, canvas.size.x);
    let top = space::PAD + space::SECTION + caption.len() as f32 * LINE_HEIGHT + space::WIDE;
    let size = canvas.size + vec2(2.0 * space::PAD, top + space::PAD);
    let mut pen = Pen { canvas, clip: None, shapes: Vec::new() };
    pen.add(Shape::Rect { rect: Rect::from_min_size(Pos2::ZERO, size), colour: canvas.palette.surface });
    let title = text::shorten(&figure.title, sizes::LARGE * text::STRONG_WIDENING, canvas.size.x);
    pen.strong_text(pos2(space::PAD, space::PAD + space::GAP), &title, sizes::LARGE);
    for (line, words) in caption.iter().enumerate() {
        let at = pos2(space::PAD, space::PAD + space::SECTION + (line as f32 + 0.5) * LINE_HEIGHT);
        pen.text(at, Align2::LEFT_CENTER, words, sizes::SMALL, canvas.palette.text_weak);
    }
    let frames = panels(&mut pen, figure, Rect::from_min_size(pos2(space::PAD, top), canvas.size));
    Drawing { size, shapes: pen.shapes, frames }
}

fn panels(pen: &mut Pen, figure: &Figure, room: Rect) -> Vec<Option<Frame>> {
    let columns = share_out(room.x_range(), &figure.columns, space::SECTION);
    let rows = share_out(room.y_range(), &figure.rows, space::GAP);
    let cells = rows.iter().flat_map(|row| columns.iter().map(move |column| Rect::from_x_y_ranges(*column, *row)));
    let placed: Vec<(&Panel, Rect)> = figure.panels.iter().zip(cells).collect();
    let needs: Vec<Option<Margins>> = placed.iter().map(|(panel, cell)| Margins::of(panel, *cell)).collect();

    let draw_panel = |(at, (panel, cell)): (usize, &(&Panel, Rect))| {
        if !panel.title.is_empty() {
            let title = text::shorten(&panel.title, sizes::SMALL * text::STRONG_WIDENING, cell.width());
            pen.strong_text(cell.min + vec2(0.0, LINE_HEIGHT / 2.0), &title, sizes::SMALL);
        }
        let below_title =
            cell.with_min_y(cell.top() + if panel.title.is_empty() { 0.0 } else { LINE_HEIGHT + space::HAIR });
        match &panel.body {
            Body::Plot(plot) => {
                let widest = |is_peer: &dyn Fn(usize) -> bool, side: fn(&Margins) -> f32| {
                    let peers = needs.iter().enumerate().filter(|(other, _)| is_peer(*other));
                    peers.filter_map(|(_, margins)| margins.as_ref().map(side)).fold(0.0, f32::max)
                };
                let in_column = |other: usize| other % columns.len() == at % columns.len();
                let in_row = |other: usize| other / columns.len() == at / columns.len();
                let margins = Margins {
                    left: widest(&in_column, |margins| margins.left),
                    right: widest(&in_column, |margins| margins.right),
                    top: widest(&in_row, |margins| margins.top),
                    bottom: widest(&in_row, |margins| margins.bottom),
                };
                return Some(axes::plot(pen, panel, plot, *cell, margins));
            }
            Body::Table(table) => table::draw(pen, table, below_title),
            Body::Absent(why) => absence(pen, why, below_title),
        }
        None
    };
    placed.iter().enumerate().map(draw_panel).collect()
}

/// Divides `whole` in proportion to `weights`, with a gap between the parts.
pub(crate) fn share_out(whole: emath::Rangef, weights: &[f32], gap: f32) -> Vec<emath::Rangef> {
    let unit = (whole.span() - gap * (weights.len() as f32 - 1.0)).max(1.0) / weights.iter().sum::<f32>();
    let mut next = whole.min;
    let take = |weight: &f32| {
        let range = emath::Rangef::new(next.round(), (next + weight * unit).round());
        next += weight * unit + gap;
        range
    };
    weights.iter().map(take).collect()
}

fn absence(pen: &mut Pen, why: &str, room: Rect) {
    let lines = text::wrap(why, sizes::SMALL, (room.width() - space::SECTION).min(380.0));
    for (line, words) in lines.iter().enumerate() {
        let at = room.center() + vec2(0.0, (line as f32 + 0.5 - lines.len() as f32 / 2.0) * LINE_HEIGHT);
        pen.text(at, Align2::CENTER_CENTER, words, sizes::SMALL, pen.canvas.palette.text_weak);
    }
}
