//! Paired t-tests, and Holm's correction for a family of them.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{TestResult, finite};
use crate::math::{mean, standard_deviation};

/// Of the differences within pairs. `None` unless there are two and they vary.
pub(crate) fn paired_t(differences: &[f64]) -> Option<TestResult> {
    let differences = finite(differences);
    let (count, spread) = (differences.len() as f64, standard_deviation(&differences).filter(|&it| it > 1e-12)?);
    let statistic = mean(&differences)? / spread * count.sqrt();
    Some(TestResult { statistic, p: 2.0 * StudentsT::new(0.0, 1.0, count - 1.0).ok()?.sf(statistic.abs()) })
}

/// P-values adjusted for the chance of any false finding (Holm 1979). A NaN stays NaN and is not counted.
pub(crate) fn holm(p: &[f64]) -> Vec<f64> {
    let scaled = |own: f64| own * p.iter().filter(|&&other| other >= own).count() as f64;
    let adjusted = |own: f64| p.iter().filter(|&&other| other <= own).map(|&it| scaled(it).min(1.0)).reduce(f64::max);
    p.iter().map(|&own| adjusted(own).unwrap_or(f64::NAN)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paired_t_agrees_with_scipy() {
        let test = paired_t(&[0.03, 0.06, -0.01, 0.09, 0.07]).unwrap();
        assert!((test.statistic - 2.752_988_806).abs() < 1e-8 && (test.p - 0.051_216_921).abs() < 1e-8);
        assert_eq!([paired_t(&[1.0]), paired_t(&[0.1; 7])], [None, None]);
    }

    #[test]
    fn holm_steps_down_and_never_falls() {
        let adjusted = holm(&[0.04, 0.01, f64::NAN, 0.035, 0.6, 0.01]);
        let expected = [0.105, 0.05, f64::NAN, 0.105, 0.6, 0.05];
        assert!(adjusted.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12 || a.is_nan() && b.is_nan()));
    }
}
