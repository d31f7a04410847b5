//! How strong a response is, and how its power is spread over the axes, differs between people and headsets. The labels
//! choose among a few such priors by their marginal likelihood (empirical Bayes).

use ndarray::{Array1, Array2, ArrayView1};

use crate::math::{softmax, weighted_row_sum};

/// The usual spread is raised to these powers. Below 1 it is flatter, as for a quick and focal response.
const EXPONENTS: [f32; 5] = [0.25, 0.5, 0.75, 1.0, 1.3];
const EXPONENT_DEVIATION: f32 = 0.5;
/// Squared distances between the classes, in units of the noise.
const POWERS: [f32; 4] = [0.4, 1.5, 4.0, 10.0];

#[derive(Debug)]
pub(super) struct Spectra {
    /// `[candidate, axis]`
    variances: Array2<f32>,
    log_priors: Vec<f64>,
}

impl Spectra {
    pub(super) fn around(spreads: ArrayView1<f32>) -> Self {
        let (mut variances, mut log_priors) = (Array2::zeros((0, spreads.len())), Vec::new());
        for exponent in EXPONENTS {
            let shape = spreads.mapv(|spread| spread.powf(exponent));
            for power in POWERS {
                variances.push_row((&shape * (power / shape.sum())).view()).expect("each row has every axis");
                log_priors.push(f64::from(-0.5 * ((exponent - 1.0) / EXPONENT_DEVIATION).powi(2)));
            }
        }
        Self { variances, log_priors }
    }

    /// The posterior mean of the variances, given `total`, a sum of trials that is worth `targets` targets.
    pub(super) fn likeliest(&self, total: ArrayView1<f32>, targets: f32) -> Array1<f32> {
        let of_axis = |(&variance, &sum): (&f32, &f32)| {
            let widening = 1.0 + targets * variance;
            f64::from(sum * sum * variance / widening - widening.ln()) / 2.0
        };
        let log_posterior = |(variances, log_prior): (ArrayView1<f32>, &f64)| {
            log_prior + variances.iter().zip(&total).map(of_axis).sum::<f64>()
        };
        let logs: Vec<_> = self.variances.outer_iter().zip(&self.log_priors).map(log_posterior).collect();
        let chances: Vec<_> = softmax(&logs).into_iter().map(|chance| chance as f32).collect();
        weighted_row_sum(self.variances.view(), &chances).into()
    }
}
