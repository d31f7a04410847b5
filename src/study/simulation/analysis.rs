//! A study's statistics: bootstrap bands, the staged tests, and how soon cross-validation is matched.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::{Curve, Picking, Point, Study};
use crate::math::{Pairwise, TestResult, benjamini_hochberg, kruskal_wallis, mean, quantile, tukey_on_ranks};

pub(super) const SIGNIFICANCE: f64 = 0.05;
const RESAMPLES: usize = 400;

/// One subject by its place in the study, or with `None` all that [`Study::subjects_of`] sums up.
pub(crate) type Who = Option<usize>;

/// The three stages of Marathe et al. (2016). Strategies are known by their place in the protocol's list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StagedTests {
    /// Kruskal-Wallis on the AUPC.
    pub(crate) overall: Option<TestResult>,
    /// For each point of the curve, the pairs that differ after all three stages. `p` is adjusted.
    pub(crate) differences: Vec<Vec<Pairwise>>,
}

impl Study {
    /// `[mean, low, high]` at each point: 95% of the means of runs resampled within each subject. `value` is
    /// given the subject too.
    pub(crate) fn band(&self, picking: Picking, who: Who, value: &dyn Fn(usize, &Point) -> f64) -> Vec<[f64; 3]> {
        let length = self.mean_curve(picking, who).auc.len();
        let runs_of = |subject: usize| {
            let values = |curve: &Curve| curve.points[..length].iter().map(|point| value(subject, point)).collect();
            self.curves(picking, Some(subject)).into_iter().map(values).collect()
        };
        let strata: Vec<Vec<Vec<f64>>> = self.subjects_of(who).into_iter().map(runs_of).collect();
        let mean_of = |pick: &mut dyn FnMut(usize, usize) -> usize| {
            let mut sums = vec![0.0; length];
            for runs in &strata {
                for place in 0..runs.len() {
                    sums.iter_mut().zip(&runs[pick(place, runs.len())]).for_each(|(sum, value)| *sum += value);
                }
            }
            let count: usize = strata.iter().map(Vec::len).sum();
            sums.into_iter().map(|sum| sum / count as f64).collect::<Vec<_>>()
        };
        let mut rng = ChaCha8Rng::seed_from_u64(self.protocol.seed);
        let resampled: Vec<_> = (0..RESAMPLES).map(|_| mean_of(&mut |_, count| rng.random_range(0..count))).collect();
        let with_bounds = |(at, mean): (usize, f64)| {
            let means: Vec<_> = resampled.iter().map(|means| means[at]).collect();
            [mean, quantile(&means, 0.025).unwrap_or(mean), quantile(&means, 0.975).unwrap_or(mean)]
        };
        mean_of(&mut |place, _| place).into_iter().enumerate().map(with_bounds).collect()
    }

    pub(crate) fn staged_tests(&self, who: Who) -> StagedTests {
        staged(&self.observations(who))
    }

    /// The AUC as `[strategy][observation][point]`. The observations are one subject's runs, or across several subjects
    /// the mean curve of each, in the same order for every strategy.
    pub(super) fn observations(&self, who: Who) -> Vec<Vec<Vec<f64>>> {
        let observations = |picking: Picking| -> Vec<Vec<f64>> {
            let aucs = |curve: &Curve| curve.points.iter().map(|point| point.auc).collect();
            match &self.subjects_of(who)[..] {
                &[subject] => self.curves(picking, Some(subject)).into_iter().map(aucs).collect(),
                subjects => subjects.iter().map(|&subject| self.mean_curve(picking, Some(subject)).auc).collect(),
            }
        };
        self.protocol.pickings().into_iter().map(observations).collect()
    }

    /// The fewest labels at which a subject's mean curve is as high as its cross-validation. `None` without a
    /// signal, where there is nothing to reach.
    pub(crate) fn labels_to_match(&self, picking: Picking, subject: usize) -> Option<f64> {
        let curve = self.has_signal(subject).then(|| self.mean_curve(picking, Some(subject)))?;
        curve.auc.iter().position(|&auc| auc >= self.subjects[subject].cross_validation).map(|at| curve.labels[at])
    }

    /// The mean AUC with `share` of each subject's trials labelled. `None` unless every curve reaches across that.
    pub(crate) fn auc_at_share(&self, picking: Picking, who: Who, share: f64) -> Option<f64> {
        let of_subject = |subject: usize| {
            let (curve, labels) =
                (self.mean_curve(picking, Some(subject)), share * self.subjects[subject].trials as f64);
            let at = curve.labels.windows(2).position(|pair| (pair[0]..=pair[1]).contains(&labels))?;
            let along = (labels - curve.labels[at]) / (curve.labels[at + 1] - curve.labels[at]);
            Some(curve.auc[at] + along * (curve.auc[at + 1] - curve.auc[at]))
        };
        mean(&self.subjects_of(who).into_iter().map(of_subject).collect::<Option<Vec<_>>>()?)
    }

    /// The share of all fits in which the fusion kept a member.
    pub(crate) fn kept_share(&self, picking: Picking, who: Who, member: usize) -> Option<f64> {
        let points = self.curves(picking, who).into_iter().flat_map(|curve| &curve.points);
        let fitted = points.filter(|point| point.kept.contains(&true));
        mean(&fitted.map(|point| f64::from(u8::from(point.kept[member]))).collect::<Vec<_>>())
    }
}

/// `curves` is `[strategy][observation][point]`.
pub(super) fn staged(curves: &[Vec<Vec<f64>>]) -> StagedTests {
    let groups = |value: &dyn Fn(&[f64]) -> f64| -> Vec<Vec<f64>> {
        curves.iter().map(|curves| curves.iter().map(|curve| value(curve)).collect()).collect()
    };
    let length = curves.iter().flatten().map(Vec::len).min().unwrap_or(0);
    let overall = kruskal_wallis(&groups(&|curve| mean(&curve[..length]).unwrap_or(f64::NAN)));
    let mut differences = vec![Vec::new(); length];
    if overall.is_some_and(|test| test.p < SIGNIFICANCE) {
        let by_point: Vec<_> = (0..length).map(|at| groups(&|curve| curve[at])).collect();
        let omnibus: Vec<_> =
            by_point.iter().map(|groups| kruskal_wallis(groups).map_or(f64::NAN, |test| test.p)).collect();
        let passed = benjamini_hochberg(&omnibus).into_iter().enumerate().filter(|(_, q)| *q < SIGNIFICANCE);
        let pairs: Vec<_> =
            passed.flat_map(|(at, _)| tukey_on_ranks(&by_point[at]).into_iter().map(move |pair| (at, pair))).collect();
        let adjusted = benjamini_hochberg(&pairs.iter().map(|(_, pair)| pair.p).collect::<Vec<_>>());
        for ((at, pair), p) in pairs.into_iter().zip(adjusted).filter(|(_, p)| *p < SIGNIFICANCE) {
            differences[at].push(Pairwise { p, ..pair });
        }
    }
    StagedTests { overall, differences }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curves(lift: f64, seed: u64) -> Vec<Vec<f64>> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut curve =
            |_| (0..10).map(|at| rng.random_range(0.0..1.0) + if (3..7).contains(&at) { lift } else { 0.0 }).collect();
        (0..40).map(&mut curve).collect()
    }

    #[test]
    fn the_stages_find_a_planted_stretch_and_nothing_in_noise() {
        let tests = staged(&[curves(0.7, 1), curves(0.0, 2), curves(0.0, 3)]);
        for (at, pairs) in tests.differences.iter().enumerate() {
            let pairs: Vec<_> = pairs.iter().map(|pair| (pair.first, pair.second, pair.difference > 0.0)).collect();
            assert_eq!(pairs, if (3..7).contains(&at) { vec![(0, 1, true), (0, 2, true)] } else { vec![] }, "at {at}");
        }
        assert!(staged(&[curves(0.0, 1), curves(0.0, 2)]).differences.iter().all(Vec::is_empty));
    }
}
