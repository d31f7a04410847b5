//! Independent component analysis: PCA to the data's rank, then extended Picard.

mod moments;
mod picard;
#[cfg(test)]
mod tests;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{Eigen, add_gram, centre_columns};
use crate::error::Result;
use crate::progress::Progress;
use moments::WhiteSamples;

/// A direction with less than this share of the largest variance is what rounding leaves of one that was taken out,
/// as by an average reference. Whitening would blow it up into a component.
const NULL_VARIANCE_SHARE: f64 = 1e-7;

/// Components have unit variance, come largest first, and have their largest mixing weight positive.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ica {
    /// `[component, variable]`
    pub(crate) unmixing: Array2<f32>,
    /// `[variable, component]`
    pub(crate) mixing: Array2<f32>,
    pub(crate) variance_shares: Vec<f64>,
    pub(crate) rank: usize,
    pub(crate) iterations: usize,
    pub(crate) has_converged: bool,
}

impl Ica {
    /// `samples` is `[sample, variable]` and finite.
    pub(crate) fn fit(
        mut samples: Array2<f32>,
        most_components: usize,
        seed: u64,
        progress: &Progress,
    ) -> Result<Self> {
        centre_columns(&mut samples);
        let mut covariance = Array2::zeros((samples.ncols(), samples.ncols()));
        samples.axis_chunks_iter(Axis(0), 4096).for_each(|rows| add_gram(&mut covariance, rows));
        covariance /= samples.nrows() as f64;
        let Eigen { values, vectors } = Eigen::of(covariance.view());
        let rank = values.iter().take_while(|&&value| value > NULL_VARIANCE_SHARE * values[0].max(0.0)).count();
        let count = rank.min(most_components);
        let (axes, spreads) = (vectors.slice(s![.., ..count]), ndarray::aview1(&values[..count]).sqrt());
        let whitening = (&axes / &spreads).reversed_axes();

        let white = WhiteSamples::new(narrowed(whitening.view()).view(), samples.view());
        drop(samples);
        let solution = picard::solve(&white, random_rotation(count, seed), progress)?;

        let lengths = solution.unmixing.pow2().sum_axis(Axis(1)).sqrt();
        let mut unmixing = solution.unmixing / lengths.insert_axis(Axis(1));
        let mut mixing = (&axes * &spreads).dot(&inverse(unmixing.view()));
        for (mut map, mut weights) in mixing.columns_mut().into_iter().zip(unmixing.rows_mut()) {
            let sign = map.iter().max_by(|a, b| a.abs().total_cmp(&b.abs())).map_or(1.0, |peak| peak.signum());
            map *= sign;
            weights *= sign;
        }
        let shares = mixing.pow2().sum_axis(Axis(0)) / covariance.diag().sum();
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
        Ok(Self {
            unmixing: narrowed(unmixing.dot(&whitening).select(Axis(0), &order).view()),
            mixing: narrowed(mixing.select(Axis(1), &order).view()),
            variance_shares: order.iter().map(|&at| shares[at]).collect(),
            rank,
            iterations: solution.iterations,
            has_converged: solution.has_converged,
        })
    }
}

fn narrowed(matrix: ArrayView2<f64>) -> Array2<f32> {
    Array2::from_shape_fn(matrix.dim(), |at| matrix[at] as f32)
}

/// The eigenvectors of a random symmetric matrix.
fn random_rotation(size: usize, seed: u64) -> Array2<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let random = Array2::from_shape_simple_fn((size, size), || rng.sample::<f64, _>(StandardNormal));
    Eigen::of((&random + &random.t()).view()).vectors
}

/// `Wᵀ (W Wᵀ)⁻¹`, which is exact enough since an unmixing of white data is near a rotation.
fn inverse(matrix: ArrayView2<f64>) -> Array2<f64> {
    let Eigen { values, vectors } = Eigen::of(matrix.dot(&matrix.t()).view());
    matrix.t().dot(&(&vectors / &Array1::from(values))).dot(&vectors.t())
}
