//! In a fast stream, a target's response lies in its neighbours' epochs too, and they score high for it.
//!
//! A matched filter passes its response at a lag just as it passes the noise at that lag. So the share of a target's
//! score that a neighbour gets is the autocorrelation of the scores, which the whole session gives with no label.
//! The targets found then correct that, and show how much it varies: a late response is much like the next picture's.

use std::collections::BTreeMap;

use crate::trial::Class;

/// Lags that differ by less than this share one correlation.
const LAG_STEP_S: f64 = 0.025;
/// It bounds the work where onsets crowd together.
const MOST_LATER_NEIGHBOURS: usize = 24;
/// How many known targets the autocorrelation counts for.
const PRIOR_TARGETS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
struct Pair {
    rows: [u32; 2],
    /// In steps of [`LAG_STEP_S`], from 1.
    lag: u16,
}

/// The trials whose epochs overlap.
#[derive(Debug, Default)]
pub(super) struct Overlaps(Vec<Pair>);

impl Overlaps {
    pub(super) fn of(onsets_s: &[f64], epoch_s: f64) -> Self {
        let mut by_onset: Vec<_> = onsets_s.iter().copied().zip(0..).collect();
        by_onset.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut pairs = Vec::new();
        for (place, &(onset_s, row)) in by_onset.iter().enumerate() {
            let later = by_onset[place + 1..].iter().take(MOST_LATER_NEIGHBOURS);
            let near = later.take_while(|(later_s, _)| later_s - onset_s < epoch_s);
            let paired = near.map(|&(later_s, later)| Pair {
                rows: [row, later],
                lag: ((later_s - onset_s) / LAG_STEP_S).round() as u16,
            });
            // Trials with one onset are one showing, and neither is the other's echo.
            pairs.extend(paired.filter(|pair| pair.lag > 0));
        }
        Self(pairs)
    }

    /// For each row, the part of its score that the known targets beside it explain. `scores` have mean 0 and variance 1,
    /// and a target's lies `distance` above a non-target's.
    pub(super) fn explained(&self, scores: &[f64], classes: &[Option<Class>], distance: f64, share: f64) -> Vec<f64> {
        let is_target: Vec<_> = classes.iter().map(|&class| class == Some(Class::Target)).collect();
        let (correlations, neighbours) = (self.correlations(scores), self.neighbours_by_lag(&is_target));
        // The scores' mean already holds the echoes of the usual `share` of targets, so only the surprise counts.
        let surprise = |row: usize| classes[row].map_or(0.0, |class| f64::from(u8::from(class.is_target())) - share);
        let mut expected = vec![0.0; scores.len()];
        for pair in &self.0 {
            let ([first, second], echo) =
                (pair.rows.map(|row| row as usize), distance * correlations[usize::from(pair.lag)]);
            expected[first] += echo * surprise(second);
            expected[second] += echo * surprise(first);
        }

        let (mut means, mut variances) = (expected.clone(), vec![1.0; scores.len()]);
        for rows in neighbours.values() {
            let residuals = || rows.iter().filter(|&&row| !is_target[row]).map(|&row| scores[row] - expected[row]);
            let count = residuals().count() as f64 + PRIOR_TARGETS;
            let shift = residuals().sum::<f64>() / count;
            let excess = residuals().map(|residual| (residual - shift).powi(2) - 1.0).sum::<f64>() / count;
            for &row in rows {
                means[row] += beyond_chance(shift, 1.0 / count);
                variances[row] += beyond_chance(excess.max(0.0), 2.0 / count);
            }
        }
        // A score that varies more says less, either way.
        let explained = |row: usize| {
            let above_even_odds = scores[row] - means[row] - distance / 2.0;
            means[row] + above_even_odds * (1.0 - 1.0 / variances[row])
        };
        (0..scores.len()).map(explained).collect()
    }

    /// The rows beside the known targets, by how much later they come.
    fn neighbours_by_lag(&self, is_target: &[bool]) -> BTreeMap<i32, Vec<usize>> {
        let mut by_lag: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
        for pair in &self.0 {
            let ([first, second], lag) = (pair.rows.map(|row| row as usize), i32::from(pair.lag));
            for (target, neighbour, lag) in [(first, second, lag), (second, first, -lag)] {
                if is_target[target] {
                    by_lag.entry(lag).or_default().push(neighbour);
                }
            }
        }
        by_lag
    }

    /// By lag.
    fn correlations(&self, scores: &[f64]) -> Vec<f64> {
        let mut sums = vec![(0.0, 0.0); self.0.iter().map(|pair| usize::from(pair.lag) + 1).max().unwrap_or(0)];
        for pair in &self.0 {
            let (products, count) = &mut sums[usize::from(pair.lag)];
            *products += scores[pair.rows[0] as usize] * scores[pair.rows[1] as usize];
            *count += 1.0;
        }
        let correlation = |(products, count): (f64, f64)| beyond_chance(products / count, 1.0 / count).clamp(-1.0, 1.0);
        sums.into_iter().map(correlation).collect()
    }
}

/// An estimate with this variance, shrunk to nothing within two standard errors of zero.
fn beyond_chance(estimate: f64, variance: f64) -> f64 {
    let kept = 1.0 - 4.0 * variance / (estimate * estimate);
    if kept > 0.0 { kept * estimate } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;

    use super::*;

    /// Ten trials a second, of which row 1000 is a known target. Adjacent scores correlate by `carry / (1 + carry²)`.
    fn explained(carry: f64) -> Vec<f64> {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let white: Vec<f64> = (0..=4000).map(|_| rng.sample(StandardNormal)).collect();
        let scores: Vec<_> = white.windows(2).map(|pair| (pair[0] + carry * pair[1]) / carry.hypot(1.0)).collect();
        let onsets_s: Vec<_> = (0..4000).map(|row| 0.1 * f64::from(row)).collect();
        let classes: Vec<_> = (0..4000).map(|row| (row == 1000).then_some(Class::Target)).collect();
        Overlaps::of(&onsets_s, 0.8).explained(&scores, &classes, 2.0, 0.01)
    }

    #[test]
    fn a_known_target_explains_its_neighbours_as_far_as_their_scores_correlate() {
        let shared = explained(0.5);
        assert!([999, 1001].iter().all(|&row| (shared[row] - 2.0 * 0.4).abs() < 0.08), "{:?}", &shared[995..1005]);
        assert!([998, 1000, 1002, 2000].iter().all(|&row| shared[row].abs() < 0.05));
        assert!(explained(0.0).iter().all(|part| part.abs() < 0.05));
    }
}
