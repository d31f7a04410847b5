//! A figure as a file: SVG, PNG at print resolution, or CSV of its numbers.

use std::path::Path;

use super::pixels::rasterise;
use super::{figure_csv, svg};
use crate::error::{Error, Result};
use crate::figure::{self, Canvas, Figure};
use crate::files::{self, Overwrite};
use crate::theme::Theme;

const DOTS_PER_INCH: f32 = 300.0;
const PRINT_SCALE: f32 = DOTS_PER_INCH / 96.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FigureFormat {
    Svg,
    Png,
    Csv,
}

impl FigureFormat {
    pub(crate) const EXTENSIONS: &[&str] = &["svg", "png", "csv"];

    pub(crate) fn of(path: &Path) -> Result<Self> {
        match &*path.extension().unwrap_or_default().to_string_lossy().to_lowercase() {
            "svg" => Ok(Self::Svg),
            "png" => Ok(Self::Png),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::new("the name gives no format for a figure", "end it in .svg, .png or .csv").in_file(path)),
        }
    }
}

pub(crate) fn export_figure(figure: &Figure, theme: Theme, path: &Path, overwrite: Overwrite) -> Result<()> {
    let canvas = Canvas { size: figure.print_size.into(), palette: theme.palette(), pixels_per_point: PRINT_SCALE };
    let page = || figure::draw_with_heading(figure, canvas);
    let bytes = match FigureFormat::of(path)? {
        FigureFormat::Svg => svg::to_svg(&page(), &figure.title, &svg::font_faces()).into_bytes(),
        FigureFormat::Png => to_png(&rasterise(&page(), PRINT_SCALE)?).map_err(|error| undrawable(&error))?,
        FigureFormat::Csv => figure_csv::to_csv(figure).into_bytes(),
    };
    files::write(path, overwrite, &bytes)
}

fn undrawable(why: &dyn std::fmt::Display) -> Error {
    Error::new(format!("the figure could not be drawn ({why})"), "save it as SVG or CSV")
}

/// The page is opaque, so premultiplied pixels are plain ones.
fn to_png(pixels: &tiny_skia::Pixmap) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.data())?;
    writer.finish()?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::{Axis, Cell, ColourScale, Heat, Ink, Mark, Panel, Plot};
    use crate::trial::TrialId;

    const HOSTILE: &str = "=1+1 <b>&\"x\"\u{1}</b>";

    fn exported(extension: &str) -> Vec<u8> {
        let values = std::sync::Arc::new(ndarray::array![[-1.0, -1.0], [1.0, 1.0]]);
        let scale = ColourScale::about_zero("µV", 1.0);
        let heat = Heat { values, x: [0.0, 2.0], y: [0.0, 2.0], scale, row_trials: vec![TrialId(7), TrialId(3)] };
        let marks = [Mark::heat("Pz", heat), Mark::line(HOSTILE, Ink::Text, [[0.0, 1.0], [2.0, 1.0]])];
        let plot = Panel::plot("", Plot::new(Axis::new("Time (ms)"), Axis::whole("Row"), marks));
        let table = Panel::table("Tests", &["Kind", "p"], vec![vec![Cell::text(HOSTILE), Cell::p_value(0.00012)]]);
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("figure").with_extension(extension);
        export_figure(&Figure::new(HOSTILE, HOSTILE, vec![plot, table]), Theme::Light, &path, Overwrite::Refuse)
            .unwrap();
        std::fs::read(path).unwrap()
    }

    #[test]
    fn svg_keeps_text_as_text_and_carries_its_font() {
        let svg = String::from_utf8(exported("svg")).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(document.descendants().all(|node| !node.has_tag_name("b")));
        assert!(document.descendants().any(|node| node.text() == Some("=1+1 <b>&\"x\" </b>")));
        assert!(svg.contains("@font-face"));
    }

    #[test]
    fn png_has_the_first_row_at_the_bottom_and_has_text() {
        let picture = image::load_from_memory(&exported("png")).unwrap().into_rgb8();
        let at = |x: f32, y: f32| {
            picture.get_pixel((x * picture.width() as f32) as u32, (y * picture.height() as f32) as u32).0
        };
        let ([top_red, _, top_blue], [bottom_red, _, bottom_blue]) = (at(0.25, 0.35), at(0.25, 0.75));
        assert!(picture.width() > 2500 && top_red > top_blue && bottom_blue > bottom_red);
        assert!(picture.rows().take(110).flatten().any(|pixel| pixel.0[0] < 60), "the title is missing");
    }

    #[test]
    fn csv_holds_the_numbers_with_their_trials() {
        let csv = String::from_utf8(exported("csv")).unwrap();
        assert!(csv.contains("\n1,Pz,3,1.5,1.5,,,1.0,Time (ms),Row,µV\n"), "{csv}");
        assert!(csv.contains("0.00012") && csv.contains("\"'=1+1") && !csv.contains(",\"=1+1"));
    }
}
