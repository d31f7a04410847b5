//! Tests of significance. All are two-sided, leave out values that are not finite, and follow SciPy's defaults.

mod means;
mod paired;
mod ranked;
#[cfg(test)]
mod tests;

pub(crate) use means::{Pairwise, anova, t_quantile, tukey};
pub(crate) use paired::{holm, paired_t};
#[cfg(test)]
pub(crate) use ranked::ranks;
pub(crate) use ranked::{dunn, kruskal_wallis, tukey_on_ranks, wilcoxon};
use statrs::distribution::{ContinuousCDF, Normal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TestResult {
    pub(crate) statistic: f64,
    pub(crate) p: f64,
}

/// P-values adjusted for the false discovery rate (Benjamini and Hochberg 1995). A NaN stands for a test that was not
/// made: it stays NaN and is not counted.
pub(crate) fn benjamini_hochberg(p: &[f64]) -> Vec<f64> {
    let mut order: Vec<_> = (0..p.len()).filter(|&at| !p[at].is_nan()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    let (mut adjusted, mut least) = (vec![f64::NAN; p.len()], 1.0_f64);
    for (place, &at) in order.iter().enumerate().rev() {
        least = least.min(p[at] * order.len() as f64 / (place + 1) as f64);
        adjusted[at] = least;
    }
    adjusted
}

/// The value that `share` of the others lie below, interpolated as NumPy does.
pub(crate) fn quantile(values: &[f64], share: f64) -> Option<f64> {
    let mut sorted = finite(values);
    sorted.sort_unstable_by(f64::total_cmp);
    let place = share.clamp(0.0, 1.0) * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place as usize], sorted[place.ceil() as usize]);
    Some(below + place.fract() * (above - below))
}

/// NaN unless `p` lies from 0 to 1.
pub(crate) fn normal_quantile(p: f64) -> f64 {
    if (0.0..=1.0).contains(&p) { Normal::standard().inverse_cdf(p) } else { f64::NAN }
}

pub(crate) fn normal_sf(z: f64) -> f64 {
    Normal::standard().sf(z)
}

fn finite(values: &[f64]) -> Vec<f64> {
    values.iter().copied().filter(|value| value.is_finite()).collect()
}
