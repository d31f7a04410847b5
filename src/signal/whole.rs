//! Filtering a whole recording in place. No filter crosses a break, a gap or the end of a stored epoch.

use std::ops::Range;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::eeg::{Eeg, Samples};
use super::epochs::DISPLAY_TRANSIENT;
use super::filter::{Band, Butterworth, Frame, LANES, Padding};
use crate::error::Result;
use crate::progress::Progress;

/// The mains' own frequency counts as the first.
const MOST_HARMONICS: u32 = 5;

/// Zero-phase filters, one after another. The default passes everything.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter(Vec<Butterworth>);

impl Filter {
    pub(crate) fn pass(&mut self, band: Band, rate_hz: f64) {
        if band.at_rate(rate_hz) != (Band { low_hz: 0.0, high_hz: 0.0 }) {
            self.0.push(Butterworth::new(band, rate_hz));
        }
    }

    /// Stops the mains and its harmonics. Returns the frequencies of those that the sample rate has room for.
    pub(crate) fn notch(&mut self, mains_hz: f64, rate_hz: f64) -> Vec<f64> {
        let harmonics = (1..=MOST_HARMONICS).map(|nth| f64::from(nth) * mains_hz);
        let (stopped, notches): (_, Vec<_>) =
            harmonics.map_while(|hz| Some((hz, Butterworth::notch(hz, rate_hz)?))).unzip();
        self.0.extend(notches);
        stopped
    }

    pub(crate) fn apply(&self, eeg: &mut Eeg, progress: &Progress) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        let padding = padding_for(eeg);
        let mut runs = eeg.runs_mut();
        let groups: Vec<_> = runs.iter_mut().flat_map(|run| run.axis_chunks_iter_mut(Axis(0), LANES)).collect();
        progress.begin("Filtering", groups.len());
        groups.into_par_iter().try_for_each_init(Vec::new, |buffer, group| {
            self.apply_to_group(group, padding, buffer);
            progress.step()
        })
    }

    /// These samples of one of the runs of `eeg`, filtered well enough to look at.
    pub(crate) fn part_of(&self, eeg: &Eeg, run: ArrayView2<f32>, samples: Range<usize>) -> Array2<f32> {
        let margin = self.0.iter().map(|filter| filter.memory(DISPLAY_TRANSIENT)).max().unwrap_or(0);
        let (start, end) = (samples.start.saturating_sub(margin), samples.end.saturating_add(margin).min(run.ncols()));
        let mut part = run.slice(s![.., start..end]).as_standard_layout().into_owned();
        let mut buffer = Vec::new();
        for group in part.axis_chunks_iter_mut(Axis(0), LANES) {
            self.apply_to_group(group, padding_for(eeg), &mut buffer);
        }
        part.slice_move(s![.., samples.start - start..samples.end - start])
    }

    /// Channels with the same gaps are filtered side by side.
    fn apply_to_group(&self, mut group: ArrayViewMut2<f32>, padding: Padding, buffer: &mut Vec<Frame>) {
        let rows = group.rows_mut().into_iter().filter_map(|row| row.into_slice());
        let mut rows: Vec<_> = rows.map(|row| (between_gaps(row), row)).collect();
        for alike in rows.chunk_by_mut(|first, second| first.0 == second.0) {
            for part in alike[0].0.clone() {
                for filter in &self.0 {
                    let channels: Vec<_> = alike.iter().map(|(_, row)| &row[part.clone()]).collect();
                    let frames = filter.apply(&channels, padding, buffer);
                    for (at, frame) in part.clone().zip(frames) {
                        alike.iter_mut().zip(frame).for_each(|((_, row), &value)| row[at] = value as f32);
                    }
                }
            }
        }
    }
}

fn padding_for(eeg: &Eeg) -> Padding {
    if matches!(eeg.samples, Samples::Epoched { .. }) { Padding::Mirror } else { Padding::LongOdd }
}

fn between_gaps(values: &[f32]) -> Vec<Range<usize>> {
    let mut start = 0;
    let place = |part: &[f32]| {
        let place = start..start + part.len();
        start = place.end + 1;
        place
    };
    values.split(|value| !value.is_finite()).map(place).filter(|place| !place.is_empty()).collect()
}
