//! Event-related potentials: single trials in order, their averages, and what is measured on those.
//!
//! The work has three stages, each far cheaper than the last: [`Filtered`] epochs, the chosen trials of an [`Erp`],
//! and the [`Traces`] of one channel.

mod average;
mod filtered;
mod lead;
mod measures;
mod options;
mod raster;
mod selection;
#[cfg(test)]
pub(crate) mod tests;
mod timeline;

pub(crate) use average::{Average, average};
pub(crate) use filtered::Filtered;
pub(crate) use lead::{LeadChannels, p3_channel_among, sound_channels};
pub(crate) use measures::{Quartile, amplitudes, quartiles};
pub(crate) use options::{Baseline, ErpOptions, Interval, Sort, p3_channel, positive};
pub(crate) use raster::{Stack, colour_limit_uv, stacks};
pub(crate) use selection::{Erp, ErpGroup};
pub(crate) use timeline::{Timeline, Traces};
