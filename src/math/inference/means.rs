//! Tests on the means of groups.

use std::f64::consts::TAU;

use statrs::distribution::{ContinuousCDF, FisherSnedecor, StudentsT};

use super::{finite, normal_quantile, normal_sf};
use crate::math::mean;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anova {
    pub(crate) f: f64,
    pub(crate) df_between: usize,
    pub(crate) df_within: usize,
    pub(crate) p: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pairwise {
    /// Places among the groups given, with `first < second`.
    pub(crate) first: usize,
    pub(crate) second: usize,
    /// The first mean less the second.
    pub(crate) difference: f64,
    pub(crate) p: f64,
}

struct Sample {
    place: usize,
    count: f64,
    mean: f64,
}

/// The groups that are not empty, with the variance within them.
struct Pooled {
    samples: Vec<Sample>,
    variance: f64,
    df: usize,
}

impl Pooled {
    fn of(groups: &[Vec<f64>]) -> Option<Self> {
        let (mut samples, mut squares, mut df) = (Vec::new(), 0.0, 0);
        for (place, values) in groups.iter().map(|group| finite(group)).enumerate() {
            let Some(mean) = mean(&values) else { continue };
            squares += values.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
            df += values.len() - 1;
            samples.push(Sample { place, count: values.len() as f64, mean });
        }
        let variance = squares / df as f64;
        (samples.len() > 1 && variance.is_normal()).then_some(Self { samples, variance, df })
    }
}

/// One-way. `None` unless two groups have values and there is some spread within them.
pub(crate) fn anova(groups: &[Vec<f64>]) -> Option<Anova> {
    let Pooled { samples, variance, df } = Pooled::of(groups)?;
    let grand = samples.iter().map(|sample| sample.count * sample.mean).sum::<f64>() / (df + samples.len()) as f64;
    let between: f64 = samples.iter().map(|sample| sample.count * (sample.mean - grand).powi(2)).sum();
    let df_between = samples.len() - 1;
    let f = Some(between / df_between as f64 / variance).filter(|f| f.is_finite())?;
    Some(Anova { f, df_between, df_within: df, p: FisherSnedecor::new(df_between as f64, df as f64).ok()?.sf(f) })
}

/// Every pair of groups that have values, by the Tukey-Kramer method. Empty where [`anova`] gives `None`.
pub(crate) fn tukey(groups: &[Vec<f64>]) -> Vec<Pairwise> {
    let Some(Pooled { samples, variance, df }) = Pooled::of(groups) else { return Vec::new() };
    let compare = |(first, second): (&Sample, &Sample)| {
        let difference = first.mean - second.mean;
        let error = (variance / 2.0 * (first.count.recip() + second.count.recip())).sqrt();
        let p = studentised_range_sf(difference.abs() / error, samples.len(), df as f64);
        Pairwise { first: first.place, second: second.place, difference, p }
    };
    let pairs = samples.iter().enumerate().flat_map(|(at, a)| samples[at + 1..].iter().map(move |b| (a, b)));
    pairs.map(compare).collect()
}

/// The chance that the range of `groups` normal values, over a standard deviation estimated with `df` degrees of
/// freedom, exceeds `q`. `df` may be infinite.
pub(crate) fn studentised_range_sf(q: f64, groups: usize, df: f64) -> f64 {
    if q.is_nan() || df.is_nan() || df <= 0.0 || groups < 2 {
        return f64::NAN;
    }
    if q <= 0.0 {
        return 1.0;
    }
    if df > 1e9 {
        return range_sf(q, groups);
    }
    // Over the logarithm of the estimate both factors are smooth and die away, so equal steps converge quickly.
    let width = (2.0 * df).sqrt().recip();
    let step = (width / 2.0).min(0.1);
    let (mut total, mut weights) = (0.0, 0.0);
    for at in -((10.0 * width + 30.0 / df) / step) as i32..=(10.0 * width / step) as i32 {
        let log = f64::from(at) * step;
        let weight = (df * (log - (2.0 * log).exp_m1() / 2.0)).exp();
        total += weight * range_sf(q * log.exp(), groups);
        weights += weight;
    }
    total / weights
}

/// Integrates over the lowest of the values: all the others lie above it, but not all within `range` of it.
fn range_sf(range: f64, groups: usize) -> f64 {
    const STEP: f64 = 0.2;
    let others = (groups - 1) as f64;
    let at_lowest = |z: f64| {
        let above = normal_sf(z);
        let some_beyond = -(others * (-(normal_sf(z + range) / above).min(1.0)).ln_1p()).exp_m1();
        (-z * z / 2.0).exp() * above.powf(others) * some_beyond
    };
    let sum: f64 = (-80..=40).map(|at| at_lowest(f64::from(at) * STEP)).sum();
    (groups as f64 * STEP / TAU.sqrt() * sum).clamp(0.0, 1.0)
}

/// Of Student's distribution. NaN unless `p` lies between 0 and 1 and `df` is positive.
pub(crate) fn t_quantile(p: f64, df: f64) -> f64 {
    if df > 1e4 {
        // The first term of the Cornish-Fisher series, since the inverse beta function loses its way here.
        let z = normal_quantile(p);
        return z + (z.powi(3) + z) / (4.0 * df);
    }
    StudentsT::new(0.0, 1.0, df).ok().filter(|_| p > 0.0 && p < 1.0).map_or(f64::NAN, |t| t.inverse_cdf(p))
}
