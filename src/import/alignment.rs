//! Pairing two lists of times that follow different clocks, by their rhythm. Either may lack its ends or some events.

use std::cmp::Reverse;

use crate::math::{mean, upper_median};

/// A row and a marker that lie this close are one event.
pub(super) const SAME_EVENT_WITHIN_S: f64 = 0.05;
/// A log that counts the frames of a 59 Hz screen as if it ran at 60 is still followed.
const MOST_DRIFT: f64 = 0.02;
/// A starting pair is first judged by so many events on either side, and so many of the best are followed to the ends.
const GLANCE: usize = 24;
const STARTS_FOLLOWED: usize = 24;

/// Indices of a row and its marker.
pub(super) type Pair = (usize, usize);

#[derive(Clone, Debug, Default)]
pub(super) struct Fit {
    /// Ascending in both.
    pub(super) pairs: Vec<Pair>,
    /// One for each pair, less one for each event between that lacks its partner, and less three for each conflict.
    pub(super) score: i64,
    /// Whether the lists can be paired in another way just as well, as happens with a steady rhythm.
    pub(super) is_ambiguous: bool,
}

pub(super) struct Lists<'a> {
    /// Both ascending, in seconds.
    pub(super) rows_s: &'a [f64],
    pub(super) markers_s: &'a [f64],
    pub(super) sample_period_s: f64,
    /// Whether the two cannot be one event, whatever their times, as when their classes differ.
    pub(super) conflicts: &'a dyn Fn(Pair) -> bool,
}

pub(super) fn nearest(times_s: &[f64], time_s: f64) -> Option<usize> {
    let after = times_s.partition_point(|&other_s| other_s < time_s);
    let distance_s = |at: usize| (times_s[at] - time_s).abs();
    (after.saturating_sub(1)..times_s.len().min(after + 1)).min_by(|&a, &b| distance_s(a).total_cmp(&distance_s(b)))
}

pub(super) fn usual_interval_s(times_s: &[f64]) -> f64 {
    upper_median(times_s.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(1.0)
}

impl Lists<'_> {
    fn offset_s(&self, (row, marker): Pair) -> f64 {
        self.markers_s[marker] - self.rows_s[row]
    }

    /// Whether each row's own time is that of its marker.
    pub(super) fn is_on_one_clock(&self, pairs: &[Pair]) -> bool {
        let reach_s = SAME_EVENT_WITHIN_S.max(self.sample_period_s) + 1e-9;
        let strays = pairs.iter().filter(|&&pair| self.offset_s(pair).abs() > reach_s);
        // One late frame is no other clock, but a drift shows in the last pairs.
        let ends_agree =
            pairs.first().into_iter().chain(pairs.last()).all(|&pair| self.offset_s(pair).abs() <= reach_s);
        ends_agree && 50 * strays.count() <= pairs.len()
    }

    /// By how much the intervals of the rows usually differ from those of their markers, apart from a steady drift.
    pub(super) fn scatter_s(&self, pairs: &[Pair]) -> f64 {
        let step = |two: &[Pair]| {
            (self.offset_s(two[1]) - self.offset_s(two[0]), self.rows_s[two[1].0] - self.rows_s[two[0].0])
        };
        let steps: Vec<(f64, f64)> =
            pairs.windows(2).map(step).filter(|(change_s, _)| change_s.abs() < 4.0 * SAME_EVENT_WITHIN_S).collect();
        let (changed_s, elapsed_s) = steps.iter().fold((0.0, 1e-9), |sums, step| (sums.0 + step.0, sums.1 + step.1));
        let errors_s: Vec<f64> =
            steps.iter().map(|(change_s, span_s)| (change_s - span_s * changed_s / elapsed_s).abs()).collect();
        mean(&errors_s).unwrap_or(0.0)
    }

    /// The first with the first and so on, if there are equally many and every interval agrees. `may_jump` says whether
    /// the interval before a marker is unknown, as it is across a pause in the recording.
    pub(super) fn one_to_one(&self, may_jump: impl Fn(usize) -> bool) -> Option<Fit> {
        let count = Some(self.rows_s.len()).filter(|&count| count == self.markers_s.len())?;
        let slack_s = (4.0 * SAME_EVENT_WITHIN_S).min(0.6 * usual_interval_s(self.markers_s)).max(self.sample_period_s);
        let error_s = |at: usize| (self.offset_s((at, at)) - self.offset_s((at - 1, at - 1))).abs();
        let known = || (1..count).filter(|&at| !may_jump(at));
        let agrees = |at: usize| error_s(at) <= slack_s + MOST_DRIFT * (self.rows_s[at] - self.rows_s[at - 1]);
        let usual_error_s = upper_median(known().map(error_s)).unwrap_or(0.0);
        (known().all(agrees) && usual_error_s <= (SAME_EVENT_WITHIN_S / 2.0).max(self.sample_period_s)).then(|| Fit {
            pairs: (0..count).map(|at| (at, at)).collect(),
            score: count as i64,
            is_ambiguous: false,
        })
    }

    /// The best pairing. Where the rows claim the markers' clock, they are believed if they fit as well as any other.
    pub(super) fn best_fit(&self, claims_one_clock: bool) -> Option<Fit> {
        let walker = Walker::new(self);
        let mut fits = Vec::<(Fit, f64)>::new();
        for start in walker.starts() {
            if !fits.iter().any(|(fit, _)| {
                fit.pairs.binary_search(&walker.as_pair(start)).is_ok() && fit.score as usize == walker.leading_s.len()
            }) {
                let fit = walker.follow(start, usize::MAX);
                let scatter_s = self.scatter_s(&fit.pairs);
                fits.push((fit, scatter_s));
            }
        }
        // Of those that reach about as far, one that follows the jitter of the intervals is right.
        let longest = fits.iter().map(|(fit, _)| fit.score).max()?;
        fits.retain(|(fit, _)| 5 * fit.score >= 4 * longest);
        let sharpest_s = fits.iter().map(|(_, scatter_s)| *scatter_s).fold(f64::INFINITY, f64::min);
        fits.retain(|(_, scatter_s)| *scatter_s <= 2.0 * sharpest_s + self.sample_period_s / 2.0 + 0.001);
        let is_believed = |fit: &Fit| claims_one_clock && self.is_on_one_clock(&fit.pairs);
        fits.sort_by_key(|(fit, _)| (Reverse(fit.score), !is_believed(fit)));
        let (best, _) = fits.first()?;
        let differs = |other: &Fit| {
            2 * other.pairs.iter().filter(|pair| best.pairs.binary_search(pair).is_ok()).count() < other.pairs.len()
        };
        let is_ambiguous =
            !is_believed(best) && fits.iter().any(|(other, _)| other.score == best.score && differs(other));
        Some(Fit { is_ambiguous, ..best.clone() })
    }
}

/// Goes along the shorter list, and seeks each event's partner in the longer. Its pairs are in that order.
struct Walker<'a> {
    lists: &'a Lists<'a>,
    leading_s: &'a [f64],
    other_s: &'a [f64],
    do_rows_lead: bool,
    reach_s: f64,
    /// Beyond this a partner's neighbour could be taken for it.
    widest_reach_s: f64,
}

impl<'a> Walker<'a> {
    fn new(lists: &'a Lists<'a>) -> Self {
        let do_rows_lead = lists.rows_s.len() <= lists.markers_s.len();
        let (leading_s, other_s) =
            if do_rows_lead { (lists.rows_s, lists.markers_s) } else { (lists.markers_s, lists.rows_s) };
        let least_s = 1.5 * lists.sample_period_s;
        let widest_reach_s = (0.3 * usual_interval_s(lists.rows_s)).min(4.0 * SAME_EVENT_WITHIN_S).max(least_s);
        Self { lists, leading_s, other_s, do_rows_lead, reach_s: SAME_EVENT_WITHIN_S.max(least_s), widest_reach_s }
    }

    fn as_pair(&self, (leading, other): (usize, usize)) -> Pair {
        if self.do_rows_lead { (leading, other) } else { (other, leading) }
    }

    /// Likely pairs for a few events: those at the ends, after the longest pauses, and at even steps.
    fn starts(&self) -> Vec<(usize, usize)> {
        let (count, others) = (self.leading_s.len(), self.other_s.len());
        let mut after_pauses: Vec<usize> = (1..count).collect();
        let interval_s = |at: usize| self.leading_s[at] - self.leading_s[at - 1];
        after_pauses.sort_by(|&a, &b| interval_s(b).total_cmp(&interval_s(a)));
        let mut events: Vec<usize> =
            (0..=4).map(|step| step * count.saturating_sub(1) / 4).chain(after_pauses.into_iter().take(3)).collect();
        events.sort_unstable();
        events.dedup();
        let of_event = |event: usize| {
            let mut partners: Vec<usize> = (0..others).collect();
            let expected = event * (others - 1) / (count - 1).max(1);
            partners.sort_by_cached_key(|&other| {
                (Reverse(self.follow((event, other), GLANCE).score), other.abs_diff(expected))
            });
            partners.truncate(STARTS_FOLLOWED);
            nearest(self.other_s, self.leading_s[event]).into_iter().chain(partners).map(move |other| (event, other))
        };
        events.into_iter().filter(|_| count > 0).flat_map(of_event).collect()
    }

    /// From one pair to both sides, for up to `steps` events.
    fn follow(&self, start: (usize, usize), steps: usize) -> Fit {
        let (mut drift, patience) = (0.0, if steps == GLANCE { 5 } else { 20 });
        let (later, later_score) =
            self.walk(start, (start.0 + 1..self.leading_s.len()).take(steps), &mut drift, patience);
        let (earlier, earlier_score) = self.walk(start, (0..start.0).rev().take(steps), &mut drift, patience);
        let pairs = earlier.into_iter().rev().chain([start]).chain(later).map(|pair| self.as_pair(pair)).collect();
        Fit { pairs, score: self.worth(start) + earlier_score + later_score, is_ambiguous: false }
    }

    fn worth(&self, pair: (usize, usize)) -> i64 {
        if (self.lists.conflicts)(self.as_pair(pair)) { -3 } else { 1 }
    }

    /// Keeps the pairs up to where the score is highest, since those beyond it are chance. It gives up when the score has
    /// fallen by `patience`.
    fn walk(
        &self,
        start: (usize, usize),
        events: impl Iterator<Item = usize>,
        drift: &mut f64,
        patience: i64,
    ) -> (Vec<(usize, usize)>, i64) {
        let start_offset_s = self.other_s[start.1] - self.leading_s[start.0];
        let (mut last, mut offset_s, known_drift) = (start, start_offset_s, *drift);
        let (mut pairs, mut score, mut best) = (Vec::new(), 0, (0, 0));
        for event in events {
            let (time_s, elapsed_s) = (self.leading_s[event], self.leading_s[event] - self.leading_s[last.0]);
            let expected_s = time_s + offset_s + *drift * elapsed_s;
            let reach_s = (self.reach_s + 0.005 * elapsed_s.abs()).min(self.widest_reach_s);
            let is_partner = |&other: &usize| {
                other.cmp(&last.1) == event.cmp(&last.0) && (self.other_s[other] - expected_s).abs() <= reach_s
            };
            if let Some(other) = nearest(self.other_s, expected_s).filter(is_partner) {
                (last, offset_s) = ((event, other), expected_s.midpoint(self.other_s[other]) - time_s);
                // A few seconds of the drift known so far keep the first pairs from setting it wildly.
                let span_s = time_s - self.leading_s[start.0];
                let weight_s = 5.0_f64.copysign(span_s);
                *drift = ((offset_s - start_offset_s + known_drift * weight_s) / (span_s + weight_s))
                    .clamp(-MOST_DRIFT, MOST_DRIFT);
                pairs.push(last);
                score += self.worth(last);
            } else {
                score -= 1;
            }
            if score >= best.0 {
                best = (score, pairs.len());
            } else if score < best.0 - patience {
                break;
            }
        }
        pairs.truncate(best.1);
        (pairs, best.0)
    }
}
