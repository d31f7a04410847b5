//! Means over trials, with their confidence bands.

use ndarray::ArrayView2;

use crate::math::t_quantile;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Average {
    /// NaN at a sample that fewer than half of the trials hold.
    pub(crate) mean: Vec<f64>,
    /// Of the 95% interval by Student's t; NaN for a single trial.
    pub(crate) half_width: Vec<f64>,
    pub(crate) count: usize,
}

/// Of these rows of `traces`, which is `[trial, sample]`. Values that are not finite are left out.
pub(crate) fn average(traces: ArrayView2<'_, f32>, rows: &[usize]) -> Option<Average> {
    let [mut counts, mut sums, mut squares] = [0; 3].map(|_| vec![0.0_f64; traces.ncols()]);
    for &row in rows {
        for (((count, sum), square), &value) in counts.iter_mut().zip(&mut sums).zip(&mut squares).zip(traces.row(row))
        {
            let (weight, value) = if value.is_finite() { (1.0, f64::from(value)) } else { (0.0, 0.0) };
            *count += weight;
            *sum += value;
            *square += value * value;
        }
    }
    // The count seldom changes from one sample to the next, and the quantile is dear.
    let (mut known_count, mut t) = (0.0, f64::NAN);
    let summarise = |at: usize| {
        let count = counts[at];
        if 2.0 * count < rows.len() as f64 {
            return (f64::NAN, f64::NAN);
        }
        if count != known_count {
            (known_count, t) = (count, if count > 1.0 { t_quantile(0.975, count - 1.0) } else { f64::NAN });
        }
        let mean = sums[at] / count;
        (mean, t * ((squares[at] - mean * sums[at]).max(0.0) / (count - 1.0) / count).sqrt())
    };
    let (mean, half_width) = (0..traces.ncols()).map(summarise).unzip();
    (!rows.is_empty()).then_some(Average { mean, half_width, count: rows.len() })
}

impl Average {
    /// The difference wave of independent groups. Half-widths add in squares, which errs on the wide side.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        Self {
            mean: self.mean.iter().zip(&other.mean).map(|(own, other)| own - other).collect(),
            half_width: self.half_width.iter().zip(&other.half_width).map(|(own, other)| own.hypot(*other)).collect(),
            count: self.count + other.count,
        }
    }
}
