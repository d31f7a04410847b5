//! Studies on any table of features. `docs/transfer.md` says how a table is read.
//!
//! A [`Sheet`] is the table as it was written; a [`Dataset`] is what a study learns from, once [`Columns`] are chosen.

mod dataset;
mod features;
#[cfg(test)]
pub(crate) mod fixture;
mod outcomes;
mod sheet;
#[cfg(test)]
mod tests;
mod typed;

pub(crate) use dataset::{Columns, Dataset, Subject};
pub(crate) use sheet::{ColumnKind, Sheet, SheetColumn};
pub(crate) use typed::TypedValues;

/// Names for a message, such as "'a', 'b' and 3 more".
pub(super) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 12;
    let mut quoted: Vec<String> = names.into_iter().map(|name| format!("'{name:.60}'")).collect();
    let last = if quoted.len() > MOST { Some(format!("{} more", quoted.drain(MOST..).count())) } else { quoted.pop() };
    let last = last.unwrap_or_default();
    if quoted.is_empty() { last } else { format!("{} and {last}", quoted.join(", ")) }
}

/// A name without its letter case, spaces and punctuation.
fn key(name: &str) -> String {
    crate::table::fold(name).replace(|c: char| !c.is_alphanumeric(), "")
}
