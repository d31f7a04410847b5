//! Tables as people and spreadsheets save them.

mod formula;

pub(crate) use formula::{guard_formula, unguard_formula};
