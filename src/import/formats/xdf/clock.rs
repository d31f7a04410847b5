//! From a stream's own clock to the recorder's.

use crate::import::formats::timeline::RESET_S;
use crate::math::upper_median;

/// Offsets are measured every few seconds, so a clock's stamps reach about this far beyond its offsets.
const REACH_S: f64 = 10.0;

/// One measurement of what must be added to the stream's clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offset {
    /// On the stream's clock.
    pub(super) time_s: f64,
    pub(super) value_s: f64,
    /// The stream's samples that come before it in the file.
    pub(super) samples_before: usize,
    /// The chunks of any stream's samples that do.
    pub(super) chunks_before: usize,
}

/// The offsets between two resets, as a line.
struct Era {
    first: Offset,
    end_s: f64,
    value_s: f64,
    drift: f64,
}

impl Era {
    /// By medians, since a busy network gives wild measurements.
    fn fit(offsets: &[Offset]) -> Self {
        let (first, end_s) = (offsets[0], offsets[offsets.len() - 1].time_s);
        let pairs = offsets.iter().zip(&offsets[offsets.len().div_ceil(2)..]);
        let slopes = pairs.map(|(from, to)| (to.value_s - from.value_s) / (to.time_s - from.time_s));
        let drift = upper_median(slopes).unwrap_or(0.0);
        let values_s = offsets.iter().map(|offset| offset.value_s - drift * (offset.time_s - first.time_s));
        Self { first, end_s, value_s: upper_median(values_s).unwrap_or(0.0), drift }
    }

    fn distance_s(&self, stamp_s: f64) -> f64 {
        (self.first.time_s - stamp_s).max(stamp_s - self.end_s).max(0.0)
    }

    /// After a clock is set back, a stamp may fit both eras; then its place in the file decides.
    fn yields_to(&self, next: &Self, sample: usize, stamp_s: f64) -> bool {
        if next.first.time_s > self.end_s {
            return stamp_s > self.end_s.midpoint(next.first.time_s);
        }
        let nearer_s = self.distance_s(stamp_s) - next.distance_s(stamp_s);
        let lies_after = next.first.chunks_before > self.first.chunks_before && sample >= next.first.samples_before;
        nearer_s > REACH_S || lies_after && nearer_s > -REACH_S
    }
}

/// Corrects a stream's stamps, which are in the file's order.
pub(super) fn synchronise(stamps_s: &mut [f64], offsets: &[Offset]) {
    let agree = |a: &Offset, b: &Offset| (a.value_s - b.value_s).abs() <= RESET_S;
    let is_stray = |at: usize| match (at.checked_sub(1).map(|before| &offsets[before]), offsets.get(at + 1)) {
        (Some(before), Some(after)) => agree(before, after) && !agree(before, &offsets[at]),
        _ => false,
    };
    let offsets: Vec<Offset> = (0..offsets.len()).filter(|&at| !is_stray(at)).map(|at| offsets[at]).collect();
    let mut eras = offsets.chunk_by(|a, b| b.time_s > a.time_s - RESET_S && agree(a, b)).map(Era::fit).peekable();
    let Some(mut era) = eras.next() else { return };
    let mut previous_s = f64::NEG_INFINITY;
    for (sample, stamp_s) in stamps_s.iter_mut().enumerate() {
        if *stamp_s < previous_s - RESET_S
            && let Some(next) = eras.next_if(|next| next.first.time_s <= era.end_s)
        {
            era = next;
        }
        while let Some(next) = eras.next_if(|next| era.yields_to(next, sample, *stamp_s)) {
            era = next;
        }
        previous_s = *stamp_s;
        *stamp_s += era.value_s + era.drift * (*stamp_s - era.first.time_s);
    }
}
