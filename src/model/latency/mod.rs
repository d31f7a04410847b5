//! Models for a response whose latency varies from trial to trial (Marathe et al. 2014). They read further than
//! the first second, so their epochs are cut only when one of them is asked for.

mod aligned;
mod correlation;
mod long_epochs;
mod sliding;
mod smoothed;
#[cfg(test)]
mod tests;
mod window;

use std::ops::Range;

pub(super) use aligned::Aligned;
pub(super) use correlation::Correlation;
pub(super) use long_epochs::LongEpochs;
pub(crate) use sliding::ScoreSpace;
pub(super) use sliding::Sliding;
pub(super) use smoothed::smoothed;
pub(crate) use window::TrainingWindow;

/// What these models take beside the EEG.
#[derive(Clone, Debug, Default)]
pub(crate) struct LatencySettings {
    pub(crate) window: TrainingWindow,
    /// One for each trial, or empty. A fit reads only those of its training targets.
    pub(crate) response_times_s: Vec<Option<f64>>,
}

/// `range` cut into `count` nearly equal parts, or into single samples if it has fewer.
fn slices(range: Range<usize>, count: usize) -> Vec<Range<usize>> {
    let count = count.min(range.len());
    let edge = |at: usize| range.start + at * range.len() / count;
    (0..count).map(|at| edge(at)..edge(at + 1)).collect()
}
