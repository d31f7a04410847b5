//! A drawing as pixels. Text is set in the embedded typeface alone, so that a bare server draws what a desktop does.

use std::sync::LazyLock;

use ecolor::Color32;
use emath::{Pos2, Rect};
use harfrust::{ShapeOptions, ShaperData, UnicodeBuffer};
use image::RgbaImage;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider};
use tiny_skia::{
    ColorU8, FillRule, FilterQuality, LineJoin, Mask, Paint, Path, PathBuilder, Pattern, Pixmap, SpreadMode, Stroke,
    StrokeDash, Transform,
};

use super::svg::{DASHES, baseline};
use crate::error::{Error, Result};
use crate::figure::{Drawing, Shape, TextShape};
use crate::theme;

/// `scale` is the number of pixels to a point.
pub(super) fn rasterise(drawing: &Drawing, scale: f32) -> Result<Pixmap> {
    let size = (drawing.size * scale).floor();
    let pixels = Pixmap::new(size.x as u32, size.y as u32)
        .ok_or_else(|| Error::new("the figure could not be drawn (it has no size)", "save it as SVG or CSV"))?;
    let mut page = Page { pixels, to_pixels: Transform::from_scale(scale, scale), clip: None };
    for group in drawing.shapes.chunk_by(|first, second| first.0 == second.0) {
        page.clip = group[0].0.and_then(|rect| page.mask(rect));
        for (_, shape) in group {
            page.draw(shape);
        }
    }
    Ok(page.pixels)
}

struct Page {
    pixels: Pixmap,
    to_pixels: Transform,
    clip: Option<Mask>,
}

impl Page {
    fn mask(&self, rect: Rect) -> Option<Mask> {
        let mut mask = Mask::new(self.pixels.width(), self.pixels.height())?;
        if let Some(outline) = rectangle(rect) {
            mask.fill_path(&outline, FillRule::Winding, true, self.to_pixels);
        }
        Some(mask)
    }

    /// `None` if the shape has no extent.
    fn draw(&mut self, shape: &Shape) -> Option<()> {
        match shape {
            Shape::Line { points, width, colour, is_dashed } => {
                let dash = StrokeDash::new(DASHES.into(), 0.0).filter(|_| *is_dashed);
                self.stroke(&polyline(points)?, *colour, *width, dash);
            }
            Shape::Strip { edges, colour } => {
                let there_and_back = edges.iter().map(|edge| &edge[0]).chain(edges.iter().rev().map(|edge| &edge[1]));
                self.fill(&polyline(there_and_back)?, &plain(*colour));
            }
            Shape::Convex { points, colour } => self.fill(&polyline(points)?, &plain(*colour)),
            Shape::Rect { rect, colour } => self.fill(&rectangle(*rect)?, &plain(*colour)),
            Shape::Disc { centre, radius, colour } => {
                self.fill(&PathBuilder::from_circle(centre.x, centre.y, *radius)?, &plain(*colour));
            }
            Shape::Ring { centre, radius, width, colour } => {
                self.stroke(&PathBuilder::from_circle(centre.x, centre.y, *radius)?, *colour, *width, None);
            }
            Shape::Image { rect, pixels } => {
                let (picture, outline) = (premultiplied(pixels)?, rectangle(*rect)?);
                let stretch = rect.size() / emath::vec2(picture.width() as f32, picture.height() as f32);
                let placing = Transform::from_row(stretch.x, 0.0, 0.0, stretch.y, rect.left(), rect.top());
                let shader = Pattern::new(picture.as_ref(), SpreadMode::Pad, FilterQuality::Bicubic, 1.0, placing);
                self.fill(&outline, &Paint { shader, ..Paint::default() });
            }
            Shape::Text(text) => self.fill(&text_outline(text)?, &plain(text.colour)),
        }
        Some(())
    }

    fn fill(&mut self, outline: &Path, paint: &Paint) {
        self.pixels.fill_path(outline, paint, FillRule::Winding, self.to_pixels, self.clip.as_ref());
    }

    fn stroke(&mut self, line: &Path, colour: Color32, width: f32, dash: Option<StrokeDash>) {
        let stroke = Stroke { width, dash, line_join: LineJoin::Round, ..Stroke::default() };
        self.pixels.stroke_path(line, &plain(colour), &stroke, self.to_pixels, self.clip.as_ref());
    }
}

fn plain(colour: Color32) -> Paint<'static> {
    let [red, green, blue, alpha] = colour.to_srgba_unmultiplied();
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

fn polyline<'a>(points: impl IntoIterator<Item = &'a Pos2>) -> Option<Path> {
    let (mut points, mut path) = (points.into_iter(), PathBuilder::new());
    let first = points.next()?;
    path.move_to(first.x, first.y);
    points.for_each(|point| path.line_to(point.x, point.y));
    path.finish()
}

fn rectangle(rect: Rect) -> Option<Path> {
    let bounds = tiny_skia::Rect::from_ltrb(rect.left(), rect.top(), rect.right(), rect.bottom());
    bounds.filter(|_| rect.is_positive()).map(PathBuilder::from_rect)
}

fn premultiplied(picture: &RgbaImage) -> Option<Pixmap> {
    let mut pixels = Pixmap::new(picture.width(), picture.height())?;
    for (to, &image::Rgba([red, green, blue, alpha])) in pixels.pixels_mut().iter_mut().zip(picture.pixels()) {
        *to = ColorU8::from_rgba(red, green, blue, alpha).premultiply();
    }
    Some(pixels)
}

/// The regular weight, then the strong one.
static FONTS: LazyLock<[(FontRef<'static>, ShaperData); 2]> = LazyLock::new(|| {
    [theme::REGULAR_FONT, theme::STRONG_FONT].map(|bytes| {
        let font = FontRef::new(bytes).expect("the embedded fonts are sound");
        let shaping = ShaperData::new(&font);
        (font, shaping)
    })
});

fn text_outline(text: &TextShape) -> Option<Path> {
    let (font, shaping) = &FONTS[usize::from(text.is_strong)];
    let mut letters = UnicodeBuffer::new();
    letters.push_str(&crate::words::printable(&text.text));
    letters.guess_segment_properties();
    let shaper = shaping.shaper(font).build();
    let glyphs = shaper.shape(letters, ShapeOptions::new());

    // In the font's units, where y points up.
    let (outlines, mut pen, mut width) = (font.outline_glyphs(), GlyphPen::default(), 0.0);
    for (glyph, place) in glyphs.glyph_infos().iter().zip(glyphs.glyph_positions()) {
        pen.origin = Pos2::new(width + place.x_offset as f32, place.y_offset as f32);
        if let Some(outline) = outlines.get(GlyphId::new(glyph.glyph_id)) {
            outline.draw((Size::unscaled(), LocationRef::default()), &mut pen).ok()?;
        }
        width += place.x_advance as f32;
    }
    let to_points = text.size / shaper.units_per_em() as f32;
    let left = text.at.x - text.anchor.x().to_factor() * width * to_points;
    let upright = Transform::from_row(to_points, 0.0, 0.0, -to_points, left, baseline(text));
    let placing = if text.is_turned { upright.post_rotate_at(-90.0, text.at.x, text.at.y) } else { upright };
    pen.path.finish()?.transform(placing)
}

#[derive(Default)]
struct GlyphPen {
    path: PathBuilder,
    origin: Pos2,
}

impl OutlinePen for GlyphPen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.origin.x + x, self.origin.y + y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.origin.x + x, self.origin.y + y);
    }

    fn quad_to(&mut self, control_x: f32, control_y: f32, x: f32, y: f32) {
        let Pos2 { x: left, y: base } = self.origin;
        self.path.quad_to(left + control_x, base + control_y, left + x, base + y);
    }

    fn curve_to(&mut self, first_x: f32, first_y: f32, second_x: f32, second_y: f32, x: f32, y: f32) {
        let Pos2 { x: left, y: base } = self.origin;
        self.path.cubic_to(left + first_x, base + first_y, left + second_x, base + second_y, left + x, base + y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

#[cfg(test)]
mod tests {
    use emath::{Align2, pos2, vec2};

    use super::*;

    /// The box, in points, of all that is drawn.
    fn inked(clip: Option<Rect>, shape: Shape) -> Rect {
        let drawing = Drawing { size: vec2(100.0, 100.0), shapes: vec![(clip, shape)], frames: Vec::new() };
        let pixels = rasterise(&drawing, 2.0).unwrap();
        let drawn = pixels.pixels().iter().enumerate().filter(|(_, pixel)| pixel.alpha() > 127);
        let centre = |(at, _): (usize, _)| pos2((at % 200) as f32 + 0.5, (at / 200) as f32 + 0.5) / 2.0;
        Rect::from_points(&drawn.map(centre).collect::<Vec<_>>()).expand(0.25)
    }

    #[test]
    fn a_shape_is_cut_at_its_clip() {
        let rect = Rect::from_min_max(pos2(10.0, 20.0), pos2(90.0, 60.0));
        let clip = Rect::from_min_max(pos2(50.0, 0.0), pos2(100.0, 40.0));
        let shape = || Shape::Rect { rect, colour: theme::Theme::Light.palette().surface };
        assert_eq!([inked(None, shape()), inked(Some(clip), shape())], [rect, rect.intersect(clip)]);
    }

    #[test]
    fn text_stands_at_its_anchor_and_turns_about_it() {
        let (at, colour) = (pos2(50.0, 50.0), theme::Theme::Light.palette().surface);
        let word = |anchor, is_turned| {
            let text = TextShape { at, anchor, text: "HHH".into(), size: 16.0, colour, is_strong: false, is_turned };
            inked(None, Shape::Text(text))
        };
        let (centred, turned) = (word(Align2::CENTER_CENTER, false), word(Align2::CENTER_CENTER, true));
        assert!(centred.center().distance(at) < 0.6 && centred.width() > 2.5 * centred.height(), "{centred}");
        assert!(turned.center().distance(at) < 0.6 && (turned.size() - centred.size().yx()).length() < 1.0, "{turned}");
        let before = word(Align2::RIGHT_BOTTOM, false);
        assert!((47.0..50.0).contains(&before.right()) && (44.0..50.0).contains(&before.bottom()), "{before}");
    }
}
