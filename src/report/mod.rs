//! Results as files for other people and programs.

mod animation;
mod annotated;
mod csv;
mod features;
mod figure_csv;
mod figure_file;
mod finds;
mod page;
mod pixels;
mod ranking;
mod ranking_file;
pub(crate) mod regress;
mod study_files;
mod svg;
mod table_study;
pub(crate) mod transfer;

pub(crate) use animation::export_animation;
pub(crate) use annotated::{AddedColumn, Annotated};
pub(crate) use features::{check_features_name, export_features};
pub(crate) use figure_file::{FigureFormat, export_figure};
pub(crate) use finds::Finds;
pub(crate) use page::Report;
pub(crate) use ranking::{RankBy, Ranked, combined_label, rank};
pub(crate) use ranking_file::{Entry, RankingFormat, export_ranking};
pub(crate) use study_files::{export_figures, export_study};
pub(crate) use table_study::TableReport;

/// As large as fits in `width` by `height`, with its shape kept.
fn thumbnail(pixels: image::RgbaImage, width: u32, height: u32) -> image::DynamicImage {
    image::DynamicImage::from(pixels).resize(width, height, image::imageops::FilterType::Triangle)
}
