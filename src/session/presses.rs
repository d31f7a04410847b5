//! Which picture a button press answers.

use std::ops::RangeInclusive;

use crate::math::median;

/// How long after a picture a press may belong to it, unless the user says otherwise.
pub(crate) const RESPONSE_WINDOW_S: RangeInclusive<f64> = 0.2..=1.0;
/// Stands for the median until some press has a clear owner.
const USUAL_RESPONSE_S: f64 = 0.5;

pub(crate) struct Pressing<'a> {
    pub(crate) onset_samples: &'a [i64],
    pub(crate) break_samples: &'a [usize],
    /// Ascending.
    pub(crate) press_samples: &'a [i64],
    pub(crate) sample_rate_hz: f64,
    pub(crate) window_s: RangeInclusive<f64>,
}

impl Pressing<'_> {
    /// Of the pictures that a press may belong to, it goes to those with the lowest of `claims`; among them, to one with
    /// no press yet, and then to the one that gives the time nearest the median. A trial keeps its first press.
    pub(crate) fn response_times_s<Claim: Copy + Ord>(&self, claims: &[Claim]) -> Vec<Option<f64>> {
        let mut by_onset: Vec<_> = self.onset_samples.iter().copied().zip(0..).collect();
        by_onset.sort_unstable();
        let run_of = |sample: i64| self.break_samples.partition_point(|&first| first as i64 <= sample);

        let claimants = |&press: &i64| {
            let earlier = by_onset[..by_onset.partition_point(|&(onset, _)| onset < press)].iter().rev();
            let in_run = earlier.take_while(|&&(onset, _)| run_of(onset) == run_of(press));
            let timed = in_run.map(|&(onset, trial)| (trial, (press as f64 - onset as f64) / self.sample_rate_hz));
            let mut near: Vec<(usize, f64)> = timed.take_while(|(_, time_s)| time_s <= self.window_s.end()).collect();
            near.retain(|(_, time_s)| self.window_s.contains(time_s));
            let best = near.iter().map(|&(trial, _)| claims[trial]).min();
            near.retain(|&(trial, _)| Some(claims[trial]) == best);
            near
        };
        let presses: Vec<_> = self.press_samples.iter().map(claimants).collect();
        let mut clear: Vec<_> = presses.iter().filter(|near| near.len() == 1).map(|near| near[0].1).collect();
        let usual_s = median(&mut clear).unwrap_or(USUAL_RESPONSE_S);

        let mut times_s = vec![None; self.onset_samples.len()];
        for near in &presses {
            let free = near.iter().filter(|(trial, _)| times_s[*trial].is_none());
            let nearest = free.min_by(|a, b| (a.1 - usual_s).abs().total_cmp(&(b.1 - usual_s).abs()));
            if let Some(&(trial, time_s)) = nearest {
                times_s[trial] = Some(time_s);
            }
        }
        times_s
    }
}
