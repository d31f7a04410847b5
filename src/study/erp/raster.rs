//! Single trials, sorted and smoothed within each group, as in EEGLAB's ERP image.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};

use super::{Erp, ErpGroup, ErpOptions, Sort, Traces};
use crate::error::{Error, Result};
use crate::math::{median, quantile};
use crate::progress::Progress;
use crate::study::Judge;
use crate::trial::TrialId;

/// One group's rows, from the bottom.
#[derive(Clone, Debug)]
pub(crate) struct Stack {
    pub(crate) trials: Vec<TrialId>,
    /// `[row, sample]`
    pub(crate) microvolts: Array2<f32>,
}

impl Erp {
    pub(crate) fn sort(&self, options: &ErpOptions) -> Sort {
        options.sort.unwrap_or(if self.has_presses() { Sort::ResponseTime } else { Sort::Time })
    }
}

/// One for each group. Trials that lack what they are sorted by come last, in the order shown.
pub(crate) fn stacks(erp: &Erp, traces: &Traces, options: &ErpOptions, progress: &Progress) -> Result<Vec<Stack>> {
    let keys = sort_keys(erp, traces, options, progress)?;
    let stack = |group: &ErpGroup| {
        let mut rows: Vec<usize> = group.trials.iter().map(|trial| trial.0).collect();
        rows.sort_by(|&first, &second| keys[first].total_cmp(&keys[second]));
        let microvolts = smoothed(traces.microvolts.view(), &rows, options.smoothing());
        Stack { trials: rows.into_iter().map(TrialId).collect(), microvolts }
    };
    Ok(erp.groups.iter().map(stack).collect())
}

fn sort_keys(erp: &Erp, traces: &Traces, options: &ErpOptions, progress: &Progress) -> Result<Vec<f64>> {
    let each = |key: &dyn Fn(TrialId) -> Option<f64>| {
        TrialId::all(traces.microvolts.len_of(Axis(0))).map(|trial| key(trial).unwrap_or(f64::INFINITY)).collect()
    };
    Ok(match erp.sort(options) {
        Sort::Time => each(&|_| None),
        Sort::ResponseTime if !erp.has_presses() => {
            return Err(Error::new("no trial has a button press", "sort the trials another way"));
        }
        Sort::ResponseTime => each(&|trial| erp.response_time_ms(trial)),
        Sort::Amplitude => {
            let samples = erp.timeline.samples(erp.range_ms(options)?);
            each(&|trial| traces.amplitude_uv(trial, samples.clone()))
        }
        Sort::Score => {
            let folds = erp.research.folds(progress)?;
            each(&|trial| folds.score(Judge::Joint, trial))
        }
        Sort::Confidence => {
            let folds = erp.research.folds(progress)?;
            each(&|trial| folds.verdicts(trial)?.confidence(trial))
        }
    })
}

/// A centred running mean over `rows` of `traces`. It narrows at the ends, so that every trial keeps its row, and a
/// blank stays blank.
pub(super) fn smoothed(traces: ArrayView2<'_, f32>, rows: &[usize], width: usize) -> Array2<f32> {
    let mut result = Array2::zeros((rows.len(), traces.ncols()));
    let mut totals = vec![[0.0_f64; 2]; traces.ncols()];
    let (mut entered, mut left) = (0, 0);
    for (at, mut means) in result.outer_iter_mut().enumerate() {
        let (start, end) = (at.saturating_sub(width / 2), (at + width.div_ceil(2)).min(rows.len()));
        let changes = (left..start).map(|row| (row, -1.0)).chain((entered..end).map(|row| (row, 1.0)));
        for (row, sign) in changes {
            for ([sum, count], &value) in totals.iter_mut().zip(traces.row(rows[row])) {
                if value.is_finite() {
                    *sum += sign * f64::from(value);
                    *count += sign;
                }
            }
        }
        (left, entered) = (start, end);
        for ((mean, [sum, count]), own) in means.iter_mut().zip(&totals).zip(traces.row(rows[at])) {
            *mean = if own.is_finite() { (sum / count) as f32 } else { f32::NAN };
        }
    }
    result
}

/// For the group that needs most: about three standard deviations, from a quantile that artefacts do not reach, or
/// half as much again as the peak of its median row, so that a strong response keeps its shape.
pub(crate) fn colour_limit_uv(stacks: &[Stack]) -> f32 {
    const PROBED_ROWS: usize = 64;
    let need = |Stack { microvolts, .. }: &Stack| {
        let rows = microvolts.slice(s![..;microvolts.nrows().div_ceil(PROBED_ROWS), ..]);
        let finite = |column: ArrayView1<'_, f32>| -> Vec<f64> {
            column.iter().filter(|value| value.is_finite()).map(|&value| value.into()).collect()
        };
        let mut columns: Vec<_> = rows.columns().into_iter().map(finite).collect();
        let sizes: Vec<_> = columns.iter().flatten().map(|value| value.abs()).collect();
        let peak =
            columns.iter_mut().filter_map(|column| median(column)).fold(0.0, |peak, value| value.abs().max(peak));
        (1.8 * quantile(&sizes, 0.9).unwrap_or(0.0)).max(1.5 * peak) as f32
    };
    stacks.iter().map(need).filter(|limit| limit.is_normal()).reduce(f32::max).unwrap_or(1.0)
}
