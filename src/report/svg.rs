//! A drawing as SVG.

use std::io::Cursor;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use ecolor::Color32;
use emath::{Align, Pos2, Rect};

use crate::figure::{Drawing, Shape, TextShape};
use crate::theme;
use crate::words::escape;

/// The height of Inter's line over its size, and the drop from the line's middle to its baseline.
const LINE_PER_SIZE: f32 = 1.21;
const BASELINE_PER_SIZE: f32 = 0.364;
/// The lengths of a dash and of a gap.
pub(super) const DASHES: [f32; 2] = [5.0, 4.0];

pub(super) fn baseline(TextShape { at, anchor, size, .. }: &TextShape) -> f32 {
    at.y + size * (BASELINE_PER_SIZE - anchor.y().to_sign() * LINE_PER_SIZE / 2.0)
}

/// CSS that carries the typeface along, for a reader who does not have it.
pub(super) fn font_faces() -> String {
    let face = |(weight, bytes): (u16, &[u8])| {
        let data = BASE64.encode(bytes);
        format!("@font-face{{font-family:Inter;font-weight:{weight};src:url(data:font/otf;base64,{data})}}")
    };
    [(400, theme::REGULAR_FONT), (600, theme::STRONG_FONT)].map(face).concat()
}

pub(super) fn to_svg(drawing: &Drawing, title: &str, css: &str) -> String {
    let (width, height) = (drawing.size.x, drawing.size.y);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Inter, sans-serif"><title>{}</title><style>{css}</style>"#,
        escape(title)
    );
    for group in drawing.shapes.chunk_by(|first, second| first.0 == second.0) {
        let shapes: String = group.iter().map(|(_, shape)| element(shape) + "\n").collect();
        // A nested viewport clips without an id, so that several figures can share one page.
        svg += &match group[0].0 {
            Some(clip) => {
                let view = format!("{:.2} {:.2} {:.2} {:.2}", clip.left(), clip.top(), clip.width(), clip.height());
                format!("<svg {} viewBox=\"{view}\">\n{shapes}</svg>\n", bounds(clip))
            }
            None => shapes,
        };
    }
    svg + "</svg>\n"
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line { points, width, colour, is_dashed } => {
            let [dash, gap] = DASHES;
            let dashes = if *is_dashed { format!(r#" stroke-dasharray="{dash} {gap}""#) } else { String::new() };
            let (points, stroke) = (list(points.iter()), paint("stroke", *colour));
            format!(
                r#"<polyline points="{points}" fill="none" {stroke} stroke-width="{width}" stroke-linejoin="round"{dashes}/>"#
            )
        }
        Shape::Strip { edges, colour } => {
            polygon(edges.iter().map(|edge| &edge[0]).chain(edges.iter().rev().map(|edge| &edge[1])), *colour)
        }
        Shape::Convex { points, colour } => polygon(points.iter(), *colour),
        Shape::Rect { rect, colour } => format!("<rect {} {}/>", bounds(*rect), paint("fill", *colour)),
        Shape::Disc { centre, radius, colour } => circle(*centre, *radius, &paint("fill", *colour)),
        Shape::Ring { centre, radius, width, colour } => {
            circle(*centre, *radius, &format!(r#"fill="none" {} stroke-width="{width}""#, paint("stroke", *colour)))
        }
        Shape::Image { rect, pixels } => {
            let mut png = Cursor::new(Vec::new());
            pixels.write_to(&mut png, image::ImageFormat::Png).expect("a picture with pixels encodes in memory");
            let data = BASE64.encode(png.into_inner());
            format!(
                r#"<image {} preserveAspectRatio="none" xlink:href="data:image/png;base64,{data}"/>"#,
                bounds(*rect)
            )
        }
        Shape::Text(shape) if shape.text.is_empty() => String::new(),
        Shape::Text(shape) => text(shape),
    }
}

fn text(shape: &TextShape) -> String {
    let TextShape { at, anchor, size, .. } = shape;
    let baseline = baseline(shape);
    let side = match anchor.x() {
        Align::Min => "start",
        Align::Center => "middle",
        Align::Max => "end",
    };
    let weight = if shape.is_strong { r#" font-weight="600""# } else { "" };
    let turn =
        if shape.is_turned { format!(r#" transform="rotate(-90 {:.2} {:.2})""#, at.x, at.y) } else { String::new() };
    let (fill, words) = (paint("fill", shape.colour), escape(&shape.text));
    format!(
        r#"<text x="{:.2}" y="{baseline:.2}" font-size="{size}" text-anchor="{side}" {fill}{weight}{turn}>{words}</text>"#,
        at.x
    )
}

fn polygon<'a>(points: impl Iterator<Item = &'a Pos2>, colour: Color32) -> String {
    format!(r#"<polygon points="{}" {}/>"#, list(points), paint("fill", colour))
}

fn circle(centre: Pos2, radius: f32, paint: &str) -> String {
    format!(r#"<circle cx="{:.2}" cy="{:.2}" r="{radius}" {paint}/>"#, centre.x, centre.y)
}

fn list<'a>(points: impl Iterator<Item = &'a Pos2>) -> String {
    points.map(|point| format!("{:.2},{:.2}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

fn bounds(rect: Rect) -> String {
    format!(r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#, rect.left(), rect.top(), rect.width(), rect.height())
}

fn paint(property: &str, colour: Color32) -> String {
    let [red, green, blue, alpha] = colour.to_srgba_unmultiplied();
    let opacity = if alpha < u8::MAX {
        format!(r#" {property}-opacity="{:.2}""#, f32::from(alpha) / 255.0)
    } else {
        String::new()
    };
    format!(r##"{property}="#{red:02x}{green:02x}{blue:02x}"{opacity}"##)
}
