//! Channels by name, and sums of channels taken from other channels.

use ndarray::{ArrayViewMut2, Axis};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::signal::{Channel, Eeg};

/// Whether the name says that the electrode watches the eyes.
pub(super) fn is_ocular(channel: &Channel) -> bool {
    channel.name.to_uppercase().contains("EOG")
}

/// Ascending and without repeats. Names match in any letter case.
pub(super) fn named(channels: &[Channel], names: &[String]) -> Result<Vec<usize>> {
    let is_called = |at: usize, name: &str| channels[at].name.to_lowercase() == name.to_lowercase();
    let all = || 0..channels.len();
    if let Some(stranger) = names.iter().find(|name| !all().any(|at| is_called(at, name))) {
        let remedy = format!("choose from {}", list(channels, all()));
        return Err(Error::new(format!("there is no channel {stranger}"), remedy));
    }
    Ok(all().filter(|&at| names.iter().any(|name| is_called(at, name))).collect())
}

pub(super) fn list(channels: &[Channel], chosen: impl IntoIterator<Item = usize>) -> String {
    chosen.into_iter().map(|at| channels[at].name.as_str()).collect::<Vec<_>>().join(", ")
}

/// Lets `change` rewrite the whole EEG in `[channel, sample]` pieces that fit the processor's cache.
pub(super) fn rewrite(
    eeg: &mut Eeg,
    stage: &str,
    progress: &Progress,
    change: impl Fn(ArrayViewMut2<f32>) + Sync,
) -> Result<()> {
    const PIECE_SAMPLES: usize = 2048;
    let mut runs = eeg.runs_mut();
    let pieces: Vec<_> = runs.iter_mut().flat_map(|run| run.axis_chunks_iter_mut(Axis(1), PIECE_SAMPLES)).collect();
    progress.begin(stage, pieces.len());
    pieces.into_par_iter().try_for_each(|piece| {
        change(piece);
        progress.step()
    })
}
