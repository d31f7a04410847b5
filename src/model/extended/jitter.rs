//! A response that comes early or late is the usual one plus a share of its derivative in time. Where the known targets
//! vary along that direction more than the noise does, a trial that lies far out along it is likelier a target.

use ndarray::{Array2, ArrayView2};

use super::Space;
use crate::math::{add_scaled, dot, row_dots};
use crate::trial::TrialId;

/// How many targets of steady latency the prior counts for.
const PRIOR_TARGETS: f32 = 5.0;

/// What the latency's spread adds to each row's log-likelihood ratio. `response` is `[sample, component]`.
pub(super) fn scores(space: &Space, response: ArrayView2<f32>, targets: &[TrialId]) -> Vec<f32> {
    let last = response.nrows() - 1;
    let derivative = Array2::from_shape_fn(response.dim(), |(sample, component)| {
        response[[last.min(sample + 1), component]] - response[[sample.saturating_sub(1), component]]
    });
    let (usual, mut direction) = (space.direction_of(response), space.direction_of(derivative.view()));
    let shared = dot(&direction, &usual) / dot(&usual, &usual).max(f32::MIN_POSITIVE);
    add_scaled(&mut direction, -shared, &usual);

    let mut squares = row_dots(space.all_coordinates(), &direction);
    let noise = space.mean_square(&squares).max(f32::MIN_POSITIVE);
    squares.iter_mut().for_each(|value| *value *= *value / noise);
    let count = targets.len() as f32 + PRIOR_TARGETS;
    let excess = targets.iter().map(|&trial| squares[space.row(trial)] - 1.0).sum::<f32>() / count;
    // One standard error of it could be chance.
    let variance = 1.0 + (excess - (2.0 / count).sqrt()).max(0.0);
    squares.into_iter().map(|square| 0.5 * (1.0 - variance.recip()) * (square - 1.0)).collect()
}
