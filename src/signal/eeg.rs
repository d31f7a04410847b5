//! The recorded signal and the times of the pictures: all of a session that a model may see.

use ndarray::{Array2, Array3, ArrayView2, ArrayViewMut2, Axis, s};
use sha2::{Digest, Sha256};

use super::layout::run_bounds;
use crate::math::STANDARD_LAYOUT;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Eeg {
    pub(crate) channels: Vec<Channel>,
    pub(crate) sample_rate_hz: f64,
    pub(crate) samples: Samples,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Channel {
    pub(crate) name: String,
    /// x right, y front, z up, in any length unit.
    pub(crate) position: Option<[f64; 3]>,
}

/// Microvolts in standard layout. A value that is not finite marks a gap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Samples {
    Continuous {
        /// `[channel, sample]`
        microvolts: Array2<f32>,
        /// One for each trial. It may lie outside the recording, which leaves that trial out.
        onset_samples: Vec<i64>,
        /// The first sample of each run after the first, ascending and inside the recording.
        break_samples: Vec<usize>,
    },
    Epoched {
        /// `[trial, channel, sample]`
        microvolts: Array3<f32>,
        /// From the picture's onset to the first sample.
        start_s: f64,
    },
}

impl Eeg {
    pub(crate) fn trial_count(&self) -> usize {
        match &self.samples {
            Samples::Continuous { onset_samples, .. } => onset_samples.len(),
            Samples::Epoched { microvolts, .. } => microvolts.dim().0,
        }
    }

    /// The `[channel, sample]` of each run, or of each stored epoch.
    pub(crate) fn runs(&self) -> Vec<ArrayView2<'_, f32>> {
        match &self.samples {
            Samples::Continuous { microvolts, break_samples, .. } => {
                let bounds = run_bounds(break_samples, microvolts.ncols());
                bounds.into_iter().map(|run| microvolts.slice(s![.., run])).collect()
            }
            Samples::Epoched { microvolts, .. } => microvolts.outer_iter().collect(),
        }
    }

    pub(crate) fn runs_mut(&mut self) -> Vec<ArrayViewMut2<'_, f32>> {
        match &mut self.samples {
            Samples::Continuous { microvolts, break_samples, .. } => {
                let mut runs = vec![microvolts.view_mut()];
                let mut start = 0;
                for &sample in &*break_samples {
                    let halves = runs.pop().map(|rest| rest.split_at(Axis(1), sample - start));
                    runs.extend(halves.into_iter().flat_map(<[_; 2]>::from));
                    start = sample;
                }
                runs
            }
            Samples::Epoched { microvolts, .. } => microvolts.outer_iter_mut().collect(),
        }
    }

    /// The SHA-256, in hexadecimal, of a few thousand samples from all over the recording. Label logs keep it, so it
    /// must never change.
    pub(crate) fn digest(&self) -> String {
        let values = match &self.samples {
            Samples::Continuous { microvolts, .. } => microvolts.as_standard_layout().into_dyn(),
            Samples::Epoched { microvolts, .. } => microvolts.as_standard_layout().into_dyn(),
        };
        let mut hash = Sha256::new();
        let spread = values.as_slice().expect(STANDARD_LAYOUT).iter().step_by((values.len() / 4096) | 1);
        spread.filter(|value| value.is_finite()).for_each(|value| hash.update(value.to_le_bytes()));
        format!("{:x}", hash.finalize())
    }

    /// The length of the recording, or of one epoch.
    pub(crate) fn sample_count(&self) -> usize {
        match &self.samples {
            Samples::Continuous { microvolts, .. } => microvolts.ncols(),
            Samples::Epoched { microvolts, .. } => microvolts.dim().2,
        }
    }
}

impl Channel {
    /// Whether the name says that it is no scalp electrode.
    pub(crate) fn is_auxiliary(&self) -> bool {
        let name = self.name.to_uppercase();
        ["EOG", "ECG", "EKG", "EMG", "EXG", "AUX", "GSR", "RESP"].iter().any(|kind| name.contains(kind))
    }
}
