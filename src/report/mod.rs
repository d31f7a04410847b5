//! Results as files for other people and programs.

mod csv;
mod ranking;

pub(crate) use ranking::{RankBy, Ranked, RankingFormat, export_ranking, rank};
