//! Summaries of samples.

use crate::trial::Class;

/// The area under the ROC curve: the chance that a target outscores a non-target, with ties counting half.
/// Scores that are NaN are left out. `None` unless both classes remain.
pub(crate) fn auc(scores: &[f64], classes: &[Class]) -> Option<f64> {
    let mut pairs: Vec<_> = scores.iter().zip(classes).filter(|(score, _)| !score.is_nan()).collect();
    pairs.sort_unstable_by(|a, b| a.0.total_cmp(b.0));
    let (mut targets, mut others, mut wins) = (0.0, 0.0, 0.0);
    for tied in pairs.chunk_by(|a, b| a.0 == b.0) {
        let tied_targets = tied.iter().filter(|(_, class)| class.is_target()).count() as f64;
        let tied_others = tied.len() as f64 - tied_targets;
        wins += tied_targets * (others + tied_others / 2.0);
        targets += tied_targets;
        others += tied_others;
    }
    (targets > 0.0 && others > 0.0).then(|| wins / (targets * others))
}

pub(crate) fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// Of a sample, so it needs two values.
pub(crate) fn standard_deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values).filter(|_| values.len() > 1)?;
    Some((values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt())
}

/// Gives a sample mean 0 and variance 1, or makes it all zero if it does not vary.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Standardiser {
    centre: f64,
    pub(crate) scale: f64,
}

impl Standardiser {
    pub(crate) fn of(values: &[f64]) -> Self {
        let scale = standard_deviation(values).filter(|spread| spread.is_normal()).map_or(0.0, f64::recip);
        Self { centre: mean(values).unwrap_or_default(), scale }
    }

    pub(crate) fn apply(self, value: f64) -> f64 {
        (value - self.centre) * self.scale
    }
}

/// Reorders `values`.
pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    let count = values.len();
    if count == 0 {
        return None;
    }
    let (below, &mut upper, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    let lower = if count.is_multiple_of(2) { below.iter().copied().max_by(f64::total_cmp)? } else { upper };
    Some(lower.midpoint(upper))
}

/// Of the finite values. Where two are in the middle it is the upper, so it is always a value that occurs.
pub(crate) fn upper_median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The median absolute deviation, scaled to equal the standard deviation of normal data. Zero for no values.
pub(crate) fn robust_spread(mut values: Vec<f64>) -> f64 {
    let centre = median(&mut values).unwrap_or_default();
    values.iter_mut().for_each(|value| *value = (*value - centre).abs());
    1.4826 * median(&mut values).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn auc_counts_ties_as_half_and_needs_both_classes() {
        let classes = [false, false, true, true, false, true].map(Class::from_is_target);
        assert_eq!(auc(&[0.1, 0.4, 0.4, 0.8, 0.0, -0.0], &classes), Some(6.0 / 9.0));
        assert_eq!(auc(&[1.0; 6], &classes), Some(0.5));
        assert_eq!(auc(&[1.0, 2.0, f64::NAN], &classes[..3]), None);
        assert_eq!(auc(&[], &[]), None);
    }

    #[test]
    fn summaries_match_worked_values() {
        assert_eq!(median(&mut [4.0, 1.0, 3.0, 2.0]), Some(2.5));
        assert_eq!(median(&mut []), None);
        assert_eq!(robust_spread(vec![1.0, 2.0, 3.0, 4.0, 1e9]), 1.4826);
        assert_eq!(standard_deviation(&[1.0, 3.0, 5.0]), Some(2.0));
        assert_eq!(standard_deviation(&[1.0]), None);
    }
}
