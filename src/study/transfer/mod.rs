//! Shorter calibration by transfer learning (TL) and active class selection (ACS), after Wu, Lance and Parsons
//! (2013). `docs/transfer.md` has the method.

mod analysis;
mod calibration;
mod others_alone;
mod protocol;
mod simulation;
mod suggestion;
#[cfg(test)]
pub(crate) mod tests;
mod words;

pub(crate) use analysis::{Comparison, Estimate, Measure};
pub(crate) use protocol::{Method, Protocol};
pub(crate) use simulation::{Study, SubjectRuns, conduct};
pub(crate) use suggestion::{Suggestion, suggest};
pub(crate) use words::NOBODY_TO_LEARN_FROM;

pub(crate) use super::simulation::Who;
use super::tables::{Columns, Dataset, Sheet};
use crate::error::Result;
pub(crate) use crate::model::Classifier;
use crate::model::Setting;

pub(crate) fn dataset(sheet: &Sheet, columns: &Columns) -> Result<Dataset<usize>> {
    Dataset::of_classes(sheet, columns)
}
