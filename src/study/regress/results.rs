//! What a study found, and its means, gains and tests.

use std::path::PathBuf;

use super::{Method, Protocol};
use crate::math::{Plane, TestResult, benjamini_hochberg, dunn, mean, standard_deviation, t_quantile};

/// The false discovery rate below which a difference is reported.
pub(crate) const SIGNIFICANCE: f64 = 0.05;

/// A place in [`Study::subjects`], or `None` for them all.
pub(crate) type Who = Option<usize>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub(crate) path: PathBuf,
    pub(crate) target: String,
    pub(crate) feature_names: Vec<String>,
    /// As it was run, which may be with fewer batches than were asked for.
    pub(crate) protocol: Protocol,
    /// There is at least one.
    pub(crate) subjects: Vec<SubjectRuns>,
    /// The dataset's included.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SubjectRuns {
    pub(crate) name: String,
    /// The rows of the sheet.
    pub(crate) rows: Vec<usize>,
    /// A point for each of `rows`.
    pub(crate) plane: Plane,
    pub(crate) first_run: Picks,
    pub(super) runs: Vec<Run>,
}

/// Places in [`SubjectRuns::rows`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Picks {
    pub(crate) pool: Vec<usize>,
    pub(crate) outliers: Vec<usize>,
    /// `[method, label]`
    pub(super) asked: Vec<Vec<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Run {
    /// `[method, batch]`
    pub(super) scores: Vec<Vec<Score>>,
    pub(super) outlier_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Score {
    pub(super) rmse: f64,
    pub(super) correlation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    Rmse,
    Correlation,
}

impl Measure {
    pub(crate) const ALL: [Self; 2] = [Self::Rmse, Self::Correlation];

    pub(crate) fn name(self) -> &'static str {
        ["rmse", "cc"][self as usize]
    }

    pub(crate) fn title(self) -> &'static str {
        ["RMSE", "Correlation"][self as usize]
    }

    /// A difference in this measure, signed so that positive is better.
    fn benefit(self, difference: f64) -> f64 {
        if self == Self::Rmse { -difference } else { difference }
    }
}

impl Score {
    /// Of pairs of a prediction and its true value. If either never varies, the correlation counts as 0.
    pub(super) fn of(pairs: &[[f64; 2]]) -> Self {
        // Sums about the first pair need one pass, and are exactly zero for a constant.
        let (count, origin) = (pairs.len() as f64, pairs.first().copied().unwrap_or_default());
        let (mut sums, mut squares, mut products, mut errors) = ([0.0; 2], [0.0; 2], 0.0, 0.0);
        for &[predicted, actual] in pairs {
            let (x, y) = (predicted - origin[0], actual - origin[1]);
            (sums, squares) = ([sums[0] + x, sums[1] + y], [squares[0] + x * x, squares[1] + y * y]);
            products += x * y;
            errors += (predicted - actual) * (predicted - actual);
        }
        let spread = |side: usize| (squares[side] - sums[side] * sums[side] / count).sqrt();
        let correlation = (products - sums[0] * sums[1] / count) / (spread(0) * spread(1));
        let correlation = if correlation.is_finite() { correlation.clamp(-1.0, 1.0) } else { 0.0 };
        Self { rmse: (errors / count).sqrt(), correlation }
    }
}

impl Run {
    fn value(&self, method: Method, measure: Measure, batch: usize) -> f64 {
        let Score { rmse, correlation } = self.scores[method as usize][batch];
        if measure == Measure::Rmse { rmse } else { correlation }
    }
}

impl Picks {
    /// In the order of asking.
    pub(crate) fn asked(&self, method: Method) -> &[usize] {
        &self.asked[method as usize]
    }
}

impl SubjectRuns {
    pub(crate) fn mean_outlier_count(&self) -> f64 {
        self.runs.iter().map(|run| run.outlier_count as f64).sum::<f64>() / self.runs.len() as f64
    }
}

/// A method given to these must be among the protocol's. Each list has an entry for each batch.
impl Study {
    pub(crate) fn labels(&self) -> Vec<usize> {
        (1..=self.protocol.batches).map(|batches| batches * self.protocol.picking.batch_size).collect()
    }

    pub(crate) fn subjects_of(&self, who: Who) -> &[SubjectRuns] {
        who.and_then(|at| self.subjects.get(at..=at)).unwrap_or(&self.subjects)
    }

    /// Each run's mean over the subjects.
    fn by_run(&self, method: Method, measure: Measure, who: Who, batch: usize) -> Vec<f64> {
        let subjects = self.subjects_of(who);
        let total = |run: usize| subjects.iter().map(|it| it.runs[run].value(method, measure, batch)).sum::<f64>();
        (0..self.protocol.runs).map(|run| total(run) / subjects.len() as f64).collect()
    }

    /// The mean over subjects and runs.
    pub(crate) fn curve(&self, method: Method, measure: Measure, who: Who) -> Vec<f64> {
        (0..self.protocol.batches).filter_map(|batch| mean(&self.by_run(method, measure, who, batch))).collect()
    }

    /// Half the width of the curve's 95% interval over runs. Empty with one run.
    pub(crate) fn margins(&self, method: Method, measure: Measure, who: Who) -> Vec<f64> {
        let runs = self.protocol.runs as f64;
        let factor = t_quantile(0.975, runs - 1.0) / runs.sqrt();
        let margin = |batch| Some(factor * standard_deviation(&self.by_run(method, measure, who, batch))?);
        (0..self.protocol.batches).filter_map(margin).collect()
    }

    /// By how many per cent of the second method's mean the first is better. NaN where that mean is zero.
    pub(crate) fn gains(&self, pair: [Method; 2], measure: Measure, who: Who) -> Vec<f64> {
        let [ours, theirs] = pair.map(|method| self.curve(method, measure, who));
        let gain = |(ours, theirs): (f64, f64)| 100.0 * measure.benefit(ours - theirs) / theirs.abs();
        ours.into_iter().zip(theirs).map(gain).map(|gain| if gain.is_finite() { gain } else { f64::NAN }).collect()
    }

    /// `[batch, pair]` for [`Method::PAIRS`], over every run of every subject. The statistic is z, positive where
    /// the pair's first is better, and p is adjusted over the whole table. Both are NaN where there is nothing to rank.
    pub(crate) fn tests(&self, measure: Measure, who: Who) -> Vec<[TestResult; 6]> {
        let runs: Vec<&Run> = self.subjects_of(who).iter().flat_map(|subject| &subject.runs).collect();
        let at_batch = |batch: usize| {
            let groups = Method::COMPARED.map(|it| runs.iter().map(|run| run.value(it, measure, batch)).collect());
            let tests = dunn(&groups, Method::PAIRS.map(|pair| pair.map(|method| method as usize)));
            let untested = [TestResult { statistic: f64::NAN, p: f64::NAN }; 6];
            tests.filter(|_| runs.len() > 1).unwrap_or(untested)
        };
        let mut tests: Vec<_> = (0..self.protocol.batches).map(at_batch).collect();
        let adjusted = benjamini_hochberg(&tests.as_flattened().iter().map(|test| test.p).collect::<Vec<_>>());
        for (test, p) in tests.as_flattened_mut().iter_mut().zip(adjusted) {
            *test = TestResult { statistic: measure.benefit(test.statistic), p };
        }
        tests
    }
}
