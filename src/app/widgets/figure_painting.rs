//! A figure's shapes in egui's terms, kept until the figure, its size or the theme changes.

use std::f32::consts::FRAC_PI_2;
use std::sync::Arc;

use egui::epaint::{Mesh, TextShape};
use egui::{Color32, ColorImage, Rect, Stroke, TextureHandle, TextureOptions, Ui, Vec2, pos2, vec2};

use crate::app::style;
use crate::figure::{self, Canvas, Drawing, Figure, Frame, Shape};
use crate::theme::Theme;

#[derive(Default)]
pub(crate) struct Painting {
    laid_out: Option<LaidOut>,
    offset: Vec2,
}

struct LaidOut {
    figure: Arc<Figure>,
    look: (Vec2, Theme, f32),
    drawing: Drawing,
    /// One for each image, in order.
    textures: Vec<TextureHandle>,
}

impl Painting {
    pub(crate) fn paint(&mut self, ui: &Ui, area: Rect, figure: &Arc<Figure>) {
        let look = (area.size().floor(), style::theme_of(ui.ctx()), ui.pixels_per_point());
        self.laid_out.take_if(|kept| !Arc::ptr_eq(&kept.figure, figure) || kept.look != look);
        let LaidOut { drawing, textures, .. } = self.laid_out.get_or_insert_with(|| {
            let drawing =
                figure::draw(figure, Canvas { size: look.0, palette: look.1.palette(), pixels_per_point: look.2 });
            let textures = drawing.shapes.iter().filter_map(|(_, shape)| texture(ui, shape)).collect();
            LaidOut { figure: figure.clone(), look, drawing, textures }
        });
        self.offset = area.min.round().to_vec2();
        let mut textures = textures.iter();
        for group in drawing.shapes.chunk_by(|first, second| first.0 == second.0) {
            let convert = |(_, shape): &(_, Shape)| {
                let mut shape = convert(ui, shape, &mut textures);
                shape.translate(self.offset);
                shape
            };
            let shapes: Vec<_> = group.iter().map(convert).collect();
            ui.painter_at(group[0].0.map_or(Rect::EVERYTHING, |clip| clip.translate(self.offset))).extend(shapes);
        }
    }

    pub(crate) fn frame(&self, panel: usize) -> Option<Frame> {
        let frame = (*self.laid_out.as_ref()?.drawing.frames.get(panel)?)?;
        Some(Frame { rect: frame.rect.translate(self.offset), ..frame })
    }
}

fn texture(ui: &Ui, shape: &Shape) -> Option<TextureHandle> {
    let Shape::Image { pixels, .. } = shape else { return None };
    let image = ColorImage::from_rgba_unmultiplied([pixels.width() as usize, pixels.height() as usize], pixels);
    Some(ui.ctx().load_texture("figure", image, TextureOptions::LINEAR))
}

fn convert<'a>(ui: &Ui, shape: &Shape, textures: &mut impl Iterator<Item = &'a TextureHandle>) -> egui::Shape {
    match *shape {
        Shape::Line { ref points, width, colour, is_dashed: false } => {
            egui::Shape::line(points.clone(), (width, colour))
        }
        Shape::Line { ref points, width, colour, .. } => {
            egui::Shape::dashed_line(points, (width, colour), 5.0, 4.0).into()
        }
        Shape::Strip { ref edges, colour } => {
            let mut mesh = Mesh::default();
            edges.iter().flatten().for_each(|&corner| mesh.colored_vertex(corner, colour));
            (2..2 * edges.len() as u32).for_each(|last| mesh.add_triangle(last - 2, last - 1, last));
            mesh.into()
        }
        Shape::Rect { rect, colour } => egui::Shape::rect_filled(rect, 0.0, colour),
        Shape::Convex { ref points, colour } => egui::Shape::convex_polygon(points.clone(), colour, Stroke::NONE),
        Shape::Disc { centre, radius, colour } => egui::Shape::circle_filled(centre, radius, colour),
        Shape::Ring { centre, radius, width, colour } => {
            egui::Shape::circle_stroke(centre, radius - width / 2.0, (width, colour))
        }
        Shape::Image { rect, .. } => textures.next().map_or(egui::Shape::Noop, |texture| {
            egui::Shape::image(texture.id(), rect, Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), Color32::WHITE)
        }),
        Shape::Text(ref text) => {
            let font = if text.is_strong { style::strong(text.size) } else { style::regular(text.size) };
            let galley = ui.painter().layout_no_wrap(text.text.clone(), font, text.colour);
            let size = galley.size();
            if text.is_turned {
                TextShape::new((text.at + vec2(-size.y, size.x) / 2.0).round(), galley, text.colour)
                    .with_angle(-FRAC_PI_2)
                    .into()
            } else {
                egui::Shape::galley(text.anchor.anchor_size(text.at, size).min, galley, text.colour)
            }
        }
    }
}
