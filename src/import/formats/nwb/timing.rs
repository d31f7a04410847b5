//! When each sample of a series was taken: from a start and a rate, or from a time stamp for each.

use crate::error::{Error, Result};
use crate::import::formats::finish;
use crate::session::hdf::Entry;

/// A step is a gap when it is longer than this, and than four usual steps. Stamps jitter, and come in bursts.
const SHORTEST_GAP_S: f64 = 0.1;

pub(super) struct Timing {
    pub(super) sample_rate_hz: f64,
    pub(super) break_samples: Vec<usize>,
    /// Of the first sample alone, or of all.
    times_s: Vec<f64>,
}

impl Timing {
    pub(super) fn read(file: &hdf5::File, series: &str, sample_count: usize) -> Result<Self> {
        let remedy = "write the series with a starting_time and a rate";
        if let Some(start) = Entry::dataset(file, &format!("{series}/starting_time"))?
            && let Some(rate) = start.attr("rate")?
        {
            let sample_rate_hz = rate.number()?;
            finish::check_rate(sample_rate_hz)?;
            return Ok(Self { sample_rate_hz, break_samples: Vec::new(), times_s: vec![start.number()?] });
        }
        let stamps = Entry::dataset(file, &format!("{series}/timestamps"))?;
        let stamps =
            stamps.ok_or_else(|| Error::new(format!("{series} has neither a rate nor time stamps"), remedy))?;
        if stamps.count() != sample_count || sample_count < 2 {
            return Err(Error::new(
                format!("{series} has {} time stamps for {sample_count} samples", stamps.count()),
                remedy,
            ));
        }
        let mut times_s = stamps.numbers()?;
        for at in 1..times_s.len() {
            let step_s = times_s[at] - times_s[at - 1];
            if !step_s.is_finite() || step_s < -SHORTEST_GAP_S {
                return Err(Error::new(
                    format!("the time stamps of {series} go back or are missing at sample {at}"),
                    remedy,
                ));
            }
            times_s[at] = times_s[at].max(times_s[at - 1]);
        }
        let step_s = |at: usize| times_s[at] - times_s[at - 1];
        let mut steps_s: Vec<f64> = (1..sample_count).map(step_s).collect();
        let usual_s = *steps_s.select_nth_unstable_by((sample_count - 2) / 2, f64::total_cmp).1;
        let (break_samples, steady): (Vec<usize>, Vec<usize>) =
            (1..sample_count).partition(|&at| step_s(at) > SHORTEST_GAP_S.max(4.0 * usual_s));
        let measured_hz = steady.len() as f64 / steady.into_iter().map(step_s).sum::<f64>();
        let sample_rate_hz = (measured_hz * 1e4).round() / 1e4;
        finish::check_rate(sample_rate_hz)?;
        Ok(Self { sample_rate_hz, break_samples, times_s })
    }

    /// The nearest sample, which may lie outside the recording. Within a gap it is the last before it, so that a
    /// trial there keeps its place among the others.
    pub(super) fn sample(&self, time_s: f64) -> Option<i64> {
        let after = self.times_s.partition_point(|&stamp| stamp < time_s).min(self.times_s.len() - 1);
        let before = after.saturating_sub(1);
        let distance = |at: usize| (time_s - self.times_s[at]) * self.sample_rate_hz;
        let nearest = if distance(before).abs() < distance(after).abs() { before } else { after };
        let is_between = distance(before) > 0.0 && distance(after) < 0.0;
        if !distance(nearest).is_finite() {
            None
        } else if is_between {
            let is_in_gap = distance(nearest).abs() > 1.0 && self.break_samples.binary_search(&after).is_ok();
            Some(if is_in_gap { before } else { nearest } as i64)
        } else {
            Some((nearest as f64 + distance(nearest)).round() as i64)
        }
    }
}
