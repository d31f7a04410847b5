//! What a study's runs add up to.

use std::collections::{BTreeMap, HashMap};

use super::{Method, Study, SubjectRuns, Who};
use crate::math::{benjamini_hochberg, holm, mean, normal_sf, paired_t, standard_deviation, t_quantile};

/// A mean over subjects, or over the runs of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Estimate {
    pub(crate) mean: f64,
    /// These two are NaN where there is one value.
    pub(crate) deviation: f64,
    /// Half the width of the 95% interval of the mean.
    pub(crate) margin: f64,
}

/// One number for each subject and method, on which methods are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The mean height of the curve.
    Accuracy,
    /// The mean of [`Study::savings`].
    SavedPercent,
}

impl Measure {
    pub(crate) const ALL: [Self; 2] = [Self::Accuracy, Self::SavedPercent];
}

/// A paired t-test over subjects. Its numbers are NaN where it cannot be made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) method: Method,
    pub(crate) against: Method,
    pub(crate) difference: f64,
    pub(crate) t: f64,
    pub(crate) p: f64,
    /// Corrected for the six pairs. For savings it is never below that for accuracy: a curve that is no higher saves
    /// nothing, though it reaches a level sooner if it wobbles more.
    pub(crate) p_holm: f64,
}

fn average(values: &[f64]) -> f64 {
    mean(values).unwrap_or(f64::NAN)
}

/// For each of `length` places, over those of the `curves` that reach it.
fn estimates(curves: &[Vec<f64>], length: usize) -> Vec<Estimate> {
    let mut quantiles = HashMap::new();
    let estimate = |at: usize| {
        let values: Vec<f64> = curves.iter().filter_map(|curve| curve.get(at).copied()).collect();
        let (count, deviation) = (values.len() as f64, standard_deviation(&values).unwrap_or(f64::NAN));
        let quantile = *quantiles.entry(values.len()).or_insert_with(|| t_quantile(0.975, count - 1.0));
        Estimate { mean: average(&values), deviation, margin: quantile * deviation / count.sqrt() }
    };
    (0..length).map(estimate).collect()
}

/// The number of samples at which `curve` first reaches `level`, interpolated.
pub(super) fn samples_to_reach(sizes: &[usize], curve: &[f64], level: f64) -> Option<f64> {
    let at = curve.iter().position(|&accuracy| accuracy >= level)?;
    let Some(before) = at.checked_sub(1) else { return Some(sizes[0] as f64) };
    let share = (level - curve[before]) / (curve[at] - curve[before]);
    Some(sizes[before] as f64 + share * (sizes[at] - sizes[before]) as f64)
}

/// The percentage of the other's samples that the curve ahead at `sizes[at]` saves in reaching its accuracy there,
/// negative if that is the baseline. Both are treated alike: a level taken from `ours` alone is one that it is sure to
/// reach, which favours it. A curve that never gets there counts as doing so at its end, which understates the saving.
pub(super) fn saved_percent(sizes: &[usize], ours: &[f64], baseline: &[f64], at: usize) -> f64 {
    let level = ours[at].max(baseline[at]);
    let [ours, baseline] =
        [ours, baseline].map(|curve| samples_to_reach(sizes, curve, level).unwrap_or(sizes[curve.len() - 1] as f64));
    100.0 * (baseline - ours) / baseline.max(ours)
}

/// Marks the subjects whose methods end above chance, at a false discovery rate of 0.01. For the others no number of
/// samples is of any use, and which curve first touches a level is luck.
pub(super) fn mark_learnt(subjects: &mut [SubjectRuns]) {
    let adjusted = benjamini_hochberg(&subjects.iter().map(SubjectRuns::p_of_chance).collect::<Vec<_>>());
    subjects.iter_mut().zip(adjusted).for_each(|(subject, q)| subject.is_learnt = q < 0.01);
}

impl SubjectRuns {
    /// One-sided, for the last accuracy of the methods together.
    fn p_of_chance(&self) -> f64 {
        let mut counts = BTreeMap::<usize, f64>::new();
        self.classes.iter().for_each(|&class| *counts.entry(class).or_default() += 1.0);
        let chance = (counts.len() as f64).recip();
        // That of a mean of binomial recalls. It errs on the high side for a mean over runs.
        let variance = counts.values().map(|count| chance.powi(3) * (1.0 - chance) / count).sum::<f64>();
        let last = average(&self.means.each_ref().map(|curve| curve[self.sizes_reached - 1]));
        normal_sf((last - chance) / variance.sqrt())
    }
}

impl Study {
    /// The subject chosen, or the only one.
    pub(crate) fn single(&self, who: Who) -> Option<&SubjectRuns> {
        self.subjects.get(who.or((self.subjects.len() == 1).then_some(0))?)
    }

    fn chosen(&self, who: Who) -> &[SubjectRuns] {
        self.single(who).map_or(&self.subjects, std::slice::from_ref)
    }

    fn over_units(&self, who: Who, curve: impl Fn(&[Vec<f64>; 4]) -> Vec<f64>) -> Vec<Estimate> {
        let curves: Vec<_> = match self.single(who) {
            Some(subject) => subject.runs.iter().map(curve).collect(),
            None => self.subjects.iter().map(|subject| curve(&subject.means)).collect(),
        };
        estimates(&curves, self.sizes.len())
    }

    /// Balanced accuracy at each of the sizes.
    pub(crate) fn accuracy(&self, method: Method, who: Who) -> Vec<Estimate> {
        self.over_units(who, |curves| curves[method as usize].clone())
    }

    /// The means of [`Self::accuracy`].
    pub(crate) fn curve(&self, method: Method, who: Who) -> Vec<f64> {
        let at_size =
            |at| average(&self.chosen(who).iter().map(|it| it.means[method as usize][at]).collect::<Vec<_>>());
        (0..self.sizes.len()).map(at_size).collect()
    }

    /// Accuracy less the baseline's, paired, at each of the sizes.
    pub(crate) fn gain(&self, method: Method, who: Who) -> Vec<Estimate> {
        self.over_units(who, |curves| curves[method as usize].iter().zip(&curves[0]).map(|(a, b)| a - b).collect())
    }

    /// The sizes at which savings are measured: after the first and up to two thirds of the last, so that the baseline
    /// has room to catch up.
    pub(crate) fn saving_sizes(&self) -> &[usize] {
        &self.sizes[1..self.saving_end(self.sizes.len())]
    }

    fn saving_end(&self, reached: usize) -> usize {
        self.sizes.partition_point(|&size| 3 * size <= 2 * self.sizes[reached - 1]).max(1)
    }

    fn savings_of(&self, method: Method, subject: &SubjectRuns) -> Vec<f64> {
        let [ours, baseline] =
            [method, Method::Baseline].map(|it| &subject.means[it as usize][..subject.sizes_reached]);
        let saved = |at: usize| if subject.is_learnt { saved_percent(&self.sizes, ours, baseline, at) } else { 0.0 };
        (1..self.saving_end(subject.sizes_reached)).map(saved).collect()
    }

    /// The percentage of samples saved at each of [`Self::saving_sizes`].
    pub(crate) fn savings(&self, method: Method, who: Who) -> Vec<Estimate> {
        let curves: Vec<_> = self.chosen(who).iter().map(|subject| self.savings_of(method, subject)).collect();
        estimates(&curves, self.saving_sizes().len())
    }

    /// The samples that the mean curve needs to reach the baseline's last accuracy, if it does.
    pub(crate) fn samples_to_match(&self, method: Method, who: Who) -> Option<f64> {
        samples_to_reach(&self.sizes, &self.curve(method, who), self.curve(Method::Baseline, who).pop()?)
    }

    fn by_subject(&self, measure: Measure, method: Method, who: Who) -> Vec<f64> {
        let value = |subject: &SubjectRuns| match measure {
            Measure::Accuracy => average(&subject.means[method as usize]),
            Measure::SavedPercent => average(&self.savings_of(method, subject)),
        };
        self.chosen(who).iter().map(value).collect()
    }

    /// `None` for savings in a study too short to have any.
    pub(crate) fn measure(&self, measure: Measure, method: Method, who: Who) -> Option<f64> {
        mean(&self.by_subject(measure, method, who).into_iter().filter(|it| it.is_finite()).collect::<Vec<_>>())
    }

    /// Every pair of methods, those against the baseline first.
    pub(crate) fn comparisons(&self, measure: Measure) -> Vec<Comparison> {
        let values = Method::ALL.map(|method| self.by_subject(measure, method, None));
        let compare = |method: Method, against: Method| {
            let pairs = values[method as usize].iter().zip(&values[against as usize]);
            let differences: Vec<f64> = pairs.map(|(a, b)| a - b).filter(|it| it.is_finite()).collect();
            let saves_nothing =
                measure == Measure::SavedPercent && differences.len() > 1 && differences.iter().all(|&it| it == 0.0);
            let untested = if saves_nothing { (0.0, 1.0) } else { (f64::NAN, f64::NAN) };
            let (t, p) = paired_t(&differences).map_or(untested, |test| (test.statistic, test.p));
            Comparison { method, against, difference: average(&differences), t, p, p_holm: p }
        };
        let later = |against: Method| Method::ALL.into_iter().skip(against as usize + 1).map(move |it| (it, against));
        let all: Vec<_> = Method::ALL.into_iter().flat_map(later).map(|(it, against)| compare(it, against)).collect();
        let mut adjusted = holm(&all.iter().map(|it| it.p).collect::<Vec<_>>());
        if measure == Measure::SavedPercent {
            let both = adjusted.iter_mut().zip(self.comparisons(Measure::Accuracy));
            both.filter(|(p, _)| !p.is_nan()).for_each(|(p, of_accuracy)| *p = p.max(of_accuracy.p_holm));
        }
        all.into_iter().zip(adjusted).map(|(it, p_holm)| Comparison { p_holm, ..it }).collect()
    }
}
