//! Holding a table's times against the recording's markers, to find whether they are on its clock, and else where they lie.

use std::collections::BTreeSet;

use super::alignment::{Fit, Lists, Pair, nearest};
use super::codes::last_number;
use super::{Continuity, PlannedTrial, Recording};
use crate::math::upper_median;

/// Markers that the user has not named must keep step this well. Presses, which follow the pictures loosely, do not.
const TIGHT_S: f64 = 0.015;
/// Fewer events could keep step by chance.
const FEWEST_UNNAMED: usize = 5;
const FEWEST_NAMED: usize = 3;
/// So many in a row are no chance, however many others lack a partner.
const AMPLE: i64 = 20;
const MOST_STRETCHES: usize = 100;

/// The markers of some runs, which count their samples through all of them and ascend.
pub(super) struct Markers<'a> {
    /// The runs as one.
    pub(super) whole: &'a Recording,
    pub(super) markers: &'a [PlannedTrial],
    /// Whether they are known to mark the pictures.
    pub(super) are_named: bool,
}

/// One reading of a table's times.
pub(super) struct Reading<'a> {
    /// For each row.
    pub(super) times_s: &'a [Option<f64>],
    /// Whether they are meant to count from the first sample.
    pub(super) claims_one_clock: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Placing {
    /// For each row, its marker.
    pub(super) markers: Vec<Option<usize>>,
    /// For each row, its marker's sample, or that at which its neighbours put it.
    pub(super) samples: Vec<Option<i64>>,
    /// For each pair, the marker's time in the recording, and by how much the row's own time is later.
    pub(super) lags_s: Vec<[f64; 2]>,
    pub(super) is_on_one_clock: bool,
    pub(super) is_ambiguous: bool,
    pub(super) score: i64,
    pub(super) scatter_s: f64,
}

impl Markers<'_> {
    /// `stimuli` are the rows that show pictures. `None` unless they keep step with the markers.
    pub(super) fn place(&self, rows: &[PlannedTrial], stimuli: &[usize], reading: &Reading) -> Option<Placing> {
        let axis = Axis::of(self, reading);
        let times_s = running_on(reading);
        let mut timed: Vec<(usize, f64)> = stimuli.iter().filter_map(|&row| Some((row, times_s[row]?))).collect();
        timed.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (order, rows_s): (Vec<usize>, Vec<f64>) = timed.into_iter().unzip();
        let markers_s: Vec<f64> =
            self.markers.iter().map(|marker| axis.time_of(marker.onset_sample)).collect::<Option<_>>()?;
        let stretches: Vec<usize> = self.markers.iter().map(|marker| axis.stretch_of(marker.onset_sample)).collect();

        let number = |trial: &PlannedTrial| last_number(trial.code.as_deref()?);
        let (listed, marked): (Vec<_>, Vec<_>) =
            (order.iter().map(|&row| number(&rows[row])).collect(), self.markers.iter().map(number).collect());
        let sent: BTreeSet<_> = marked.iter().collect();
        let lists_the_markers = listed.iter().all(|number| number.is_some() && sent.contains(number))
            && listed.iter().any(|it| *it != listed[0]);
        let conflicts = |(row, marker): Pair| match rows[order[row]].class.zip(self.markers[marker].class) {
            Some((listed, marked)) => listed != marked,
            None => lists_the_markers && listed[row] != marked[marker],
        };
        let lists = Lists {
            rows_s: &rows_s,
            markers_s: &markers_s,
            sample_period_s: self.whole.sample_rate_hz.recip(),
            conflicts: &conflicts,
        };
        let fewest = if self.are_named { FEWEST_NAMED } else { FEWEST_UNNAMED };
        let in_step = lists
            .one_to_one(|marker| stretches[marker] != stretches[marker - 1])
            .filter(|fit| fit.pairs.len() >= fewest);
        let agrees = |fit: &Fit| !fit.pairs.iter().any(|&pair| conflicts(pair));
        let by_rhythm = || self.by_stretches(&lists, &stretches, reading, fewest);
        // Classes that disagree throughout are better named by the row than put down to the clock.
        let fit = in_step
            .clone()
            .filter(agrees)
            .or_else(|| by_rhythm().filter(|fit| in_step.is_none() || agrees(fit)))
            .or(in_step)?;
        let scatter_s = lists.scatter_s(&fit.pairs);
        if !self.are_named && scatter_s > TIGHT_S.max(lists.sample_period_s) {
            return None;
        }

        let mut markers = vec![None; rows.len()];
        fit.pairs.iter().for_each(|&(row, marker)| markers[order[row]] = Some(marker));
        let paired_s: Vec<f64> = fit.pairs.iter().map(|&(row, _)| rows_s[row]).collect();
        let by_neighbour = |time_s: f64| {
            let (row, marker) = fit.pairs[nearest(&paired_s, time_s)?];
            axis.sample_at(markers_s[marker] + time_s - rows_s[row])
                .filter(|&sample| axis.stretch_of(sample) == stretches[marker])
        };
        let sample = |(marker, time_s): (&Option<usize>, &Option<f64>)| {
            marker.map(|it| self.markers[it].onset_sample).or_else(|| by_neighbour((*time_s)?))
        };
        let lag = |&(row, marker): &Pair| {
            [self.markers[marker].onset_sample as f64 * lists.sample_period_s, rows_s[row] - markers_s[marker]]
        };
        Some(Placing {
            samples: markers.iter().zip(&times_s).map(sample).collect(),
            lags_s: fit.pairs.iter().map(lag).collect(),
            is_on_one_clock: reading.claims_one_clock && lists.is_on_one_clock(&fit.pairs),
            is_ambiguous: fit.is_ambiguous,
            score: fit.score,
            markers,
            scatter_s,
        })
    }

    /// How long a pause in the recording lasted is unknown, so each stretch is fitted by itself.
    fn by_stretches(&self, lists: &Lists, stretches: &[usize], reading: &Reading, fewest: usize) -> Option<Fit> {
        let (mut whole, mut first_marker) = (Fit::default(), 0);
        for count in stretches.chunk_by(|a, b| a == b).map(<[usize]>::len) {
            let first_row = whole.pairs.last().map_or(0, |&(row, _)| row + 1);
            let among_all = move |(row, marker): Pair| (first_row + row, first_marker + marker);
            let conflicts = |pair: Pair| (lists.conflicts)(among_all(pair));
            let (rows_s, markers_s) = (&lists.rows_s[first_row..], &lists.markers_s[first_marker..][..count]);
            let fit = Lists { rows_s, markers_s, conflicts: &conflicts, ..*lists }.best_fit(reading.claims_one_clock);
            let is_sound = |fit: &Fit| {
                let is_most =
                    5 * fit.pairs.len() >= 4 * rows_s.len().min(count) && 2 * fit.score >= fit.pairs.len() as i64;
                let is_ample = fit.score >= AMPLE && 10 * fit.score >= 9 * fit.pairs.len() as i64;
                // A few markers fit somewhere in any long table.
                let is_telling = !fit.is_ambiguous
                    || self.are_named && count >= FEWEST_UNNAMED
                    || 5 * fit.pairs.len() >= 4 * rows_s.len();
                fit.pairs.len() >= fewest && (is_most || is_ample) && is_telling
            };
            if let Some(fit) = fit.filter(is_sound) {
                whole.pairs.extend(fit.pairs.into_iter().map(among_all));
                (whole.score, whole.is_ambiguous) = (whole.score + fit.score, whole.is_ambiguous || fit.is_ambiguous);
            }
            first_marker += count;
        }
        let is_enough = 2 * whole.pairs.len() >= lists.rows_s.len().min(lists.markers_s.len()) || whole.score >= AMPLE;
        (is_enough && !whole.pairs.is_empty()).then_some(whole)
    }
}

/// A program's clock may start afresh with each block. Its times are then made to run on, after a pause.
fn running_on(reading: &Reading) -> Vec<Option<f64>> {
    let known: Vec<f64> = reading.times_s.iter().flatten().copied().collect();
    let resets = known.windows(2).filter(|pair| pair[1] < pair[0] - 1.0).count();
    if reading.claims_one_clock || 10 * resets > known.len() {
        return reading.times_s.to_vec();
    }
    let (mut added_s, mut previous_s) = (0.0, f64::NEG_INFINITY);
    let mut run_on = |time_s: f64| {
        if time_s < std::mem::replace(&mut previous_s, time_s) - 1.0 {
            added_s += 1e5;
        }
        time_s + added_s
    };
    reading.times_s.iter().map(|time_s| time_s.map(&mut run_on)).collect()
}

/// The time of each sample: by the recording's own stamps, which know how long its gaps were, or else by counting.
struct Axis<'a> {
    whole: &'a Recording,
    stamps: Option<&'a super::formats::Timeline>,
    break_samples: &'a [usize],
}

impl<'a> Axis<'a> {
    fn of(markers: &Markers<'a>, reading: &Reading) -> Self {
        let whole = markers.whole;
        let stamps = whole.timeline.as_deref().filter(|_| !reading.claims_one_clock);
        let break_samples = match &whole.continuity {
            Continuity::Continuous { break_samples } if stamps.is_none() && break_samples.len() < MOST_STRETCHES => {
                &break_samples[..]
            }
            _ => &[],
        };
        Self { whole, stamps, break_samples }
    }

    fn time_of(&self, sample: i64) -> Option<f64> {
        self.stamps.map_or(Some(sample as f64 / self.whole.sample_rate_hz), |stamps| stamps.time_of(sample))
    }

    /// `None` outside the recording.
    fn sample_at(&self, time_s: f64) -> Option<i64> {
        let counted = (time_s * self.whole.sample_rate_hz).round() as i64;
        self.stamps
            .map_or(Some(counted), |stamps| stamps.sample_at(time_s))
            .filter(|it| (0..self.whole.sample_count as i64).contains(it))
    }

    fn stretch_of(&self, sample: i64) -> usize {
        self.break_samples.partition_point(|&first| first as i64 <= sample)
    }
}

impl Placing {
    /// How the two clocks differ, as in `3.20 s behind`, and how closely they then agree.
    pub(super) fn in_words(&self) -> String {
        let lags_s = |part: &[[f64; 2]]| upper_median(part.iter().map(|lag| lag[1])).unwrap_or(0.0);
        let few = self.lags_s.len().min(3);
        let (first_s, last_s) = (lags_s(&self.lags_s[..few]), lags_s(&self.lags_s[self.lags_s.len() - few..]));
        let side = |lag_s: f64| format!("{:.3} s {}", lag_s.abs(), if lag_s < 0.0 { "behind" } else { "ahead" });
        let drift = if (last_s - first_s).abs() > 0.02 {
            format!(" at first and {} at the end", side(last_s))
        } else {
            String::new()
        };
        format!(
            "{}{drift}, and its intervals meet theirs within {:.0} ms on average",
            side(first_s),
            (1e3 * self.scatter_s).ceil()
        )
    }
}
