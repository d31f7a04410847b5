//! Marks as shapes.

use ecolor::Color32;
use emath::{Pos2, Rect, pos2, vec2};

use super::{Frame, Pen, Shape, heat};
use crate::figure::{Geometry, Mark, Symbol};

fn colour_of(pen: &Pen, mark: &Mark) -> Color32 {
    mark.ink.colour(pen.canvas.palette).gamma_multiply(mark.opacity)
}

fn line(pen: &mut Pen, mark: &Mark, mut points: Vec<Pos2>) {
    // Points that share a pixel make spikes of a thick line's corners.
    let last = points.last().copied();
    points.dedup_by(|next, kept| next.distance_sq(*kept) < 0.25 && Some(*next) != last);
    if points.len() > 1 {
        pen.add(Shape::Line { points, width: mark.size, colour: colour_of(pen, mark), is_dashed: mark.is_dashed });
    }
}

fn dot(pen: &mut Pen, symbol: Symbol, centre: Pos2, radius: f32, colour: Color32) {
    pen.add(match symbol {
        Symbol::Disc => Shape::Disc { centre, radius, colour },
        Symbol::Ring => Shape::Ring { centre, radius, width: 1.25, colour },
        Symbol::Diamond => {
            let corners = [vec2(0.0, -1.3), vec2(1.3, 0.0), vec2(0.0, 1.3), vec2(-1.3, 0.0)];
            Shape::Convex { points: corners.map(|corner| centre + corner * radius).to_vec(), colour }
        }
    });
}

fn is_finite<const N: usize>(point: &&[f64; N]) -> bool {
    point.iter().all(|value| value.is_finite())
}

pub(super) fn draw(pen: &mut Pen, mark: &Mark, frame: Frame) {
    let (colour, rect) = (colour_of(pen, mark), frame.rect);
    pen.clip = Some(rect.expand(1.0));
    match &mark.geometry {
        Geometry::Line(points) => {
            for run in points.split(|point| !is_finite(&point)) {
                line(pen, mark, run.iter().map(|&point| frame.place(point)).collect());
            }
        }
        Geometry::Band(points) => {
            for run in points.split(|point| !is_finite(&point)).filter(|run| run.len() > 1) {
                let edges = run.iter().map(|&[x, low, high]| [frame.place([x, low]), frame.place([x, high])]);
                pen.add(Shape::Strip { edges: edges.collect(), colour });
            }
        }
        Geometry::Whiskers(points) => {
            for &[x, low, high] in points.iter().filter(is_finite) {
                let ends = [frame.place([x, low]), frame.place([x, high])];
                line(pen, mark, ends.to_vec());
                for end in ends {
                    line(pen, mark, vec![end - vec2(3.5, 0.0), end + vec2(3.5, 0.0)]);
                }
            }
        }
        Geometry::Dots { points, symbol, .. } => {
            pen.clip = None;
            let places = points.iter().filter(is_finite).map(|&point| frame.place(point));
            for centre in places.filter(|&centre| rect.expand(0.5).contains(centre)) {
                dot(pen, *symbol, centre, mark.size, colour);
            }
        }
        Geometry::Bars(bars) => {
            for bar in bars.iter().filter(|bar| is_finite(&&bar.x) && is_finite(&&bar.y) && bar.y[0] != bar.y[1]) {
                let rect = Rect::from_two_pos(frame.place([bar.x[0], bar.y[0]]), frame.place([bar.x[1], bar.y[1]]));
                pen.add(Shape::Rect { rect: rect.shrink2(vec2((rect.width() / 8.0).min(0.5), 0.0)), colour });
            }
        }
        Geometry::VerticalRule(x) if x.is_finite() => {
            let x = frame.place([*x, 0.0]).x.floor() + 0.5;
            line(pen, mark, vec![pos2(x, rect.top()), pos2(x, rect.bottom())]);
        }
        Geometry::HorizontalRule(y) if y.is_finite() => {
            let y = frame.place([0.0, *y]).y.floor() + 0.5;
            line(pen, mark, vec![pos2(rect.left(), y), pos2(rect.right(), y)]);
        }
        Geometry::Stretch(x) if is_finite(&x) => {
            let rect = Rect::from_two_pos(frame.place([x[0], frame.y[0]]), frame.place([x[1], frame.y[1]]));
            pen.add(Shape::Rect { rect, colour });
        }
        Geometry::Heat(values) => heat::draw(pen, values, mark.opacity, frame),
        Geometry::Text { at, text, anchor } if is_finite(&at) && rect.expand(1.0).contains(frame.place(*at)) => {
            pen.clip = None;
            pen.text(frame.place(*at) - 4.0 * anchor.to_sign(), *anchor, text, mark.size, colour);
        }
        Geometry::VerticalRule(_) | Geometry::HorizontalRule(_) | Geometry::Stretch(_) | Geometry::Text { .. } => {}
    }
    pen.clip = None;
}

/// The mark's sign in the legend.
pub(super) fn swatch(pen: &mut Pen, mark: &Mark, room: Rect) {
    match &mark.geometry {
        Geometry::Dots { symbol, .. } => dot(pen, *symbol, room.center(), 3.5, mark.ink.colour(pen.canvas.palette)),
        Geometry::Bars(_) | Geometry::Band(_) | Geometry::Stretch(_) => {
            let colour = mark.ink.colour(pen.canvas.palette).gamma_multiply(mark.opacity.max(0.3));
            pen.add(Shape::Rect { rect: room.shrink2(vec2(2.0, 0.0)), colour });
        }
        _ => line(pen, mark, vec![room.left_center(), room.right_center()]),
    }
}
