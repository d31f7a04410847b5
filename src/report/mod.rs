//! Results as files for other people and programs.

mod csv;
mod figure_csv;
mod figure_file;
mod ranking;
mod svg;

pub(crate) use figure_file::{FigureFormat, export_figure};
pub(crate) use ranking::{RankBy, Ranked, RankingFormat, export_ranking, rank};
