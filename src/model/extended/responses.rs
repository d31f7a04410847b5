//! The trials in a form that can be summed, to ask whether any set of them shares a response. No label is used.

use std::collections::HashMap;

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::Space;
use crate::math::{product, tall_product, whitener};

/// The later axes hold little of any response.
const MOST_AXES: usize = 384;
/// Any picture may draw a visual response made of bumps at these times and of this width, on any channels.
const EARLY_TIMES_S: [f64; 5] = [0.04, 0.08, 0.12, 0.16, 0.2];
const EARLY_WIDTH_S: f64 = 0.028;
/// The priors on the response, equally likely: a power of the usual spread over the axes, and the response's power.
const PRIORS: [(f32, f32); 4] = [(0.4, 1.5), (0.4, 6.0), (1.0, 1.5), (1.0, 6.0)];

pub(crate) struct Responses {
    /// For each trial its row, if it is usable.
    pub(crate) rows: Vec<Option<usize>>,
    /// `[row, axis]`, with white noise.
    pub(crate) whole: Array2<f32>,
    /// The same, less all that an early visual response could explain.
    pub(crate) late: Array2<f32>,
    /// `[prior, axis]`
    variances: Array2<f32>,
}

impl Responses {
    pub(in crate::model) fn of(space: &Space) -> Self {
        let (all, components) = (space.all_coordinates(), space.gains.len());
        let mut early = Array2::zeros((EARLY_TIMES_S.len() * components, all.ncols()));
        for (at, mut direction) in early.outer_iter_mut().enumerate() {
            let bump = Array2::from_shape_fn((space.times_s.len(), components), |(sample, component)| {
                let distance = (space.times_s[sample] - EARLY_TIMES_S[at / components]) / EARLY_WIDTH_S;
                if component == at % components { (-0.5 * distance * distance).exp() as f32 } else { 0.0 }
            });
            direction.assign(&Array1::from(space.direction_of(bump.view())));
            direction /= direction.dot(&direction).sqrt().max(f32::MIN_POSITIVE);
        }
        let overlaps = product(early.view(), early.t()).mapv(f64::from) + Array2::<f64>::eye(early.nrows()) * 1e-4;
        let basis = product(early.t(), whitener(overlaps.view()).view());

        let kept = all.ncols().min(MOST_AXES);
        let whole = all.slice(s![.., ..kept]).to_owned();
        let late = &whole - &tall_product(tall_product(all, basis.view()).view(), basis.slice(s![..kept, ..]).t());
        let mut variances = Array2::zeros((PRIORS.len(), kept));
        for (mut row, (exponent, power)) in variances.outer_iter_mut().zip(PRIORS) {
            let shape = space.spreads.slice(s![..kept]).mapv(|spread| spread.powf(exponent));
            row.scaled_add(power / shape.sum(), &shape);
        }
        Self { rows: space.rows.clone(), whole, late, variances }
    }

    /// A function from a sum of rows of `coordinates`, which is `whole` or `late`, and their number, to the log Bayes factor
    /// of "they share a response" against "they are noise".
    pub(crate) fn bayes_factor(&self, coordinates: &Array2<f32>) -> impl FnMut(ArrayView1<f32>, usize) -> f64 {
        let noise = coordinates.map_axis(Axis(0), |axis| axis.dot(&axis) / axis.len() as f32);
        let mut by_count = HashMap::new();
        move |sum, count| {
            let (gains, costs) = by_count.entry(count).or_insert_with(|| {
                // The rows are centred, so a large sum is partly cancelled by the rest.
                let count = count as f32 * (1.0 - count as f32 / self.whole.nrows() as f32);
                let gains = self.variances.mapv(|variance| variance / (1.0 + count * variance));
                // An axis with less noise than 1 would else count against every group.
                let costs =
                    self.variances.mapv(|variance| (count * variance).ln_1p()) + &gains * &(&noise - 1.0) * count;
                (gains, costs.sum_axis(Axis(1)))
            });
            let logs = (gains.dot(&(&sum * &sum)) - &*costs) / 2.0;
            let peak = logs.fold(f32::MIN, |peak, &log| peak.max(log));
            f64::from(peak + logs.mapv(|log| (log - peak).exp()).mean().unwrap_or(1.0).ln())
        }
    }
}
