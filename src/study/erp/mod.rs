//! Event-related potentials: single trials in order, their averages, and what is measured on those.

mod average;
mod options;

pub(crate) use average::{Average, average};
pub(crate) use options::{Baseline, ErpOptions, p3_channel};
