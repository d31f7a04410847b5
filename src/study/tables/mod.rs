//! Studies on any table of features. `docs/tables.md` says how a table is read.
//!
//! A [`Sheet`] is the table as it was written; a [`Dataset`] is what a study learns from, once [`Columns`] are chosen.

mod dataset;
mod features;
#[cfg(test)]
pub(crate) mod fixture;
mod outcomes;
mod row_identity;
mod sheet;
#[cfg(test)]
mod tests;
mod typed;

pub(crate) use dataset::{Columns, Dataset, Subject};
pub(crate) use sheet::{ColumnKind, Sheet, SheetColumn};
pub(crate) use typed::TypedValues;
