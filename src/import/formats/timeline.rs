//! When each sample was taken, so that an event finds its sample by its time.

use std::collections::VecDeque;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::import::Event;
use crate::math::upper_median;

/// A smaller loss cannot be told from the jitter of time stamps.
const SHORTEST_GAP_S: f64 = 0.03;
/// Stamps that fall back by more than this come from a clock that was reset.
pub(super) const RESET_S: f64 = 1.0;
/// Stamps are fitted in pieces at least this long: enough to average the jitter, little enough to follow a drift.
const PIECE_S: f64 = 60.0;
const MOST_GAPS: usize = 20_000;

/// Samples taken at a steady rate.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Span {
    pub(super) samples: Range<usize>,
    pub(super) start_s: f64,
    pub(super) period_s: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
    /// Ascending by time.
    spans: Vec<Span>,
    pub(super) break_samples: Vec<usize>,
}

impl Timeline {
    pub(super) fn new(mut spans: Vec<Span>, break_samples: Vec<usize>) -> Self {
        spans.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Self { spans, break_samples }
    }

    /// From one jittery stamp for each sample. `period_s` need only be within a few per cent. `restarts` are known breaks.
    pub(super) fn fit(stamps_s: &[f64], period_s: f64, restarts: &[usize]) -> Result<Self> {
        let mut break_samples = [&gaps(stamps_s, period_s)?, restarts].concat();
        break_samples.sort_unstable();
        break_samples.dedup();
        let edges: Vec<usize> = [0].into_iter().chain(break_samples.iter().copied()).chain([stamps_s.len()]).collect();
        let mut spans = Vec::new();
        for (&first, &end) in edges.iter().zip(&edges[1..]).filter(|(first, end)| first < end) {
            let pieces = ((end - first) / ((PIECE_S / period_s) as usize).max(64)).max(1);
            let length = (end - first).div_ceil(pieces);
            let piece = |start: usize| Span::fit(stamps_s, start..end.min(start + length), period_s);
            spans.extend((first..end).step_by(length).map(piece));
        }
        Ok(Self::new(spans, break_samples))
    }

    /// The mean rate, gaps aside.
    pub(super) fn rate_hz(&self) -> f64 {
        let samples: usize = self.spans.iter().map(|span| span.samples.len()).sum();
        samples as f64 / self.spans.iter().map(|span| span.samples.len() as f64 * span.period_s).sum::<f64>()
    }

    pub(super) fn tell_of_gaps(&self, notices: &mut Vec<String>) {
        if !self.break_samples.is_empty() {
            notices.push(format!("Gaps in the recording became breaks: {}.", self.break_samples.len()));
        }
    }

    /// The nearest sample, or the last before the gap that the time falls in, and whether it does.
    fn locate(&self, time_s: f64) -> Option<(i64, bool)> {
        let begun = self.spans.partition_point(|span| span.start_s - span.period_s / 2.0 <= time_s);
        let span = self.spans.get(begun.saturating_sub(1)).filter(|_| time_s.is_finite())?;
        let steps = ((time_s - span.start_s) / span.period_s).round() as i64;
        let sample = steps.saturating_add(span.samples.start as i64);
        let is_in_gap =
            sample >= span.samples.end as i64 && self.break_samples.binary_search(&span.samples.end).is_ok();
        Some(if is_in_gap { (span.samples.end as i64 - 1, true) } else { (sample, false) })
    }

    pub(in crate::import) fn sample_at(&self, time_s: f64) -> Option<i64> {
        self.locate(time_s).map(|(sample, _)| sample)
    }

    /// `None` where the clock runs backwards at a break.
    pub(in crate::import) fn time_of(&self, sample: i64) -> Option<f64> {
        let begun = self.spans.partition_point(|span| span.samples.start as i64 <= sample);
        let span = self
            .spans
            .get(begun.saturating_sub(1))
            .filter(|span| begun == self.spans.len() || sample < span.samples.end as i64)?;
        Some(span.start_s + (sample - span.samples.start as i64) as f64 * span.period_s)
    }

    /// With that of a later run, whose samples begin at `first_sample`. `None` unless it is later on the clock too.
    pub(in crate::import) fn followed_by(&self, next: &Self, first_sample: usize) -> Option<Self> {
        let shifted =
            |span: &Span| Span { samples: span.samples.start + first_sample..span.samples.end + first_sample, ..*span };
        let later_breaks = [0].iter().chain(&next.break_samples).map(|sample| sample + first_sample);
        let break_samples = self.break_samples.iter().copied().chain(later_breaks).collect();
        let is_later = next.spans.first()?.start_s > self.time_of(first_sample as i64 - 1)?;
        is_later.then(|| {
            Self::new(self.spans.iter().cloned().chain(next.spans.iter().map(shifted)).collect(), break_samples)
        })
    }

    /// Gives each `(time in seconds, code)` its nearest sample. One that falls in a gap goes to the last sample before
    /// the break: its trial has no usable EEG, but keeps its place among the rows of a log.
    pub(super) fn place(&self, marks: Vec<(f64, String)>, notices: &mut Vec<String>) -> Vec<Event> {
        let mut in_gaps = 0;
        let event = |(time_s, code): (f64, String)| {
            let (sample, is_in_gap) = self.locate(time_s)?;
            in_gaps += usize::from(is_in_gap);
            Some(Event { sample, code })
        };
        let events = marks.into_iter().filter_map(event).collect();
        self.tell_of_gaps(notices);
        if in_gaps > 0 {
            notices.push(format!("Events that fall in a gap were put on the last sample before it: {in_gaps}."));
        }
        let runs_back = |pair: &[Span]| pair[1].samples.start < pair[0].samples.start;
        if self.spans.windows(2).any(runs_back) {
            notices.push("The recording's clock runs backwards at a break, so events may be misplaced.".into());
        }
        events
    }
}

impl Span {
    /// By least squares. Too few stamps to give a believable slope keep `usual_period_s`.
    fn fit(stamps_s: &[f64], samples: Range<usize>, usual_period_s: f64) -> Self {
        let stamps_s = &stamps_s[samples.clone()];
        let (count, origin_s) = (stamps_s.len() as f64, stamps_s[0]);
        let middle = (count - 1.0) / 2.0;
        let mean_s = stamps_s.iter().map(|stamp| stamp - origin_s).sum::<f64>() / count;
        let moment: f64 =
            stamps_s.iter().enumerate().map(|(at, stamp)| (at as f64 - middle) * (stamp - origin_s)).sum();
        let slope = moment / (count * (count * count - 1.0) / 12.0);
        let period_s = if (slope / usual_period_s - 1.0).abs() < 0.1 { slope } else { usual_period_s };
        Self { samples, start_s: origin_s + mean_s - middle * period_s, period_s }
    }
}

/// The usual step between stamps, measured over many samples since they often arrive in bursts.
pub(super) fn usual_step(stamps: &[f64]) -> Option<f64> {
    let over = |reach: usize| {
        let pairs = stamps.iter().zip(stamps.get(reach..)?).step_by(stamps.len() / 4096 + 1);
        upper_median(pairs.map(|(from, to)| (to - from) / reach as f64)).filter(|&it| it > 0.0 && it.is_finite())
    };
    let rough = over((stamps.len() / 16).clamp(1, 2048)).or_else(|| over(stamps.len().max(2) - 1))?;
    // From the start of one burst to the start of another, the bursts' length drops out.
    let starts: Vec<usize> = (1..stamps.len()).filter(|&at| stamps[at] - stamps[at - 1] > rough / 2.0).collect();
    let pairs = starts.iter().zip(starts.iter().skip((starts.len() / 16).clamp(1, 2048)));
    let steps = pairs.map(|(&from, &to)| (stamps[to] - stamps[from]) / (to - from) as f64);
    Some(upper_median(steps).filter(|step| (0.5..2.0).contains(&(step / rough))).unwrap_or(rough))
}

/// The first sample after each gap. Samples that were held up arrive late and then catch up, whereas after lost
/// samples even the promptest stamp stays late.
fn gaps(stamps_s: &[f64], period_s: f64) -> Result<Vec<usize>> {
    const LONGEST_LOOK: usize = 8192;
    let threshold_s = SHORTEST_GAP_S.max(1.5 * period_s);
    let second = ((1.0 / period_s) as usize).clamp(4, LONGEST_LOOK);
    let lateness_s = |at: usize| stamps_s[at] - at as f64 * period_s;
    // The samples of the last second that no later one beats, so the first is the promptest.
    let mut promptest = VecDeque::from([0]);
    let mut gaps = Vec::new();
    for at in 1..stamps_s.len() {
        let jump_s = stamps_s[at] - stamps_s[at - 1] - period_s;
        let stays_late = || {
            let look = second.saturating_add((2.0 * jump_s / period_s) as usize).min(LONGEST_LOOK);
            let late_s = lateness_s(promptest[0]) + threshold_s;
            (at..stamps_s.len().min(at + look)).all(|later| lateness_s(later) > late_s)
        };
        if jump_s < -RESET_S - period_s || jump_s > threshold_s && stays_late() {
            gaps.push(at);
            promptest.clear();
            if gaps.len() > MOST_GAPS {
                return Err(Error::new("the time stamps follow no steady rate", "resample the recording"));
            }
        }
        while promptest.pop_back_if(|&mut last| lateness_s(last) >= lateness_s(at)).is_some() {}
        promptest.push_back(at);
        promptest.pop_front_if(|&mut first| first + second < at);
    }
    Ok(gaps)
}
