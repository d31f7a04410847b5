//! Tests that pair the strategies. Those of one run share its validation trials and its start, whose luck is most of
//! the spread between runs. The staged tests count that as noise; here it cancels.

use super::analysis::SIGNIFICANCE;
use super::{Picking, Study, Who};
use crate::math::{benjamini_hochberg, holm, mean, wilcoxon};

/// Wilcoxon's signed-rank test of two strategies. A p-value is NaN where they never differ.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PairedTest {
    pub(crate) picking: Picking,
    pub(crate) against: Picking,
    /// In the mean AUPC.
    pub(crate) difference: f64,
    pub(crate) p: f64,
    /// Corrected for all the pairs of strategies.
    pub(crate) p_holm: f64,
    /// If the AUPC differs: at how many sizes `picking` is ahead and behind, at a false discovery rate of 0.05.
    pub(crate) sizes_ahead: usize,
    pub(crate) sizes_behind: usize,
}

impl Study {
    /// Every pair of strategies, those of the first first. There are none without a signal: runs reuse a session's
    /// trials, so enough of them would find that some strategy suits its particular noise.
    pub(crate) fn paired_tests(&self, who: Who) -> Vec<PairedTest> {
        if !self.subjects_of(who).into_iter().all(|subject| self.has_signal(subject)) {
            return Vec::new();
        }
        paired(&self.protocol.pickings(), &self.observations(who))
    }
}

/// `curves` is `[strategy][observation][point]`.
fn paired(pickings: &[Picking], curves: &[Vec<Vec<f64>>]) -> Vec<PairedTest> {
    let length = curves.iter().flatten().map(Vec::len).min().unwrap_or(0);
    let p_of = |differences: &[f64]| wilcoxon(differences).map_or(f64::NAN, |test| test.p);
    let differences = |(first, second): (usize, usize), value: &dyn Fn(&[f64]) -> f64| -> Vec<f64> {
        curves[first].iter().zip(&curves[second]).map(|(ours, theirs)| value(ours) - value(theirs)).collect()
    };
    let in_aupc = |pair| differences(pair, &|curve| mean(&curve[..length]).unwrap_or(f64::NAN));
    let pairs: Vec<_> =
        (0..curves.len()).flat_map(|first| (first + 1..curves.len()).map(move |second| (first, second))).collect();
    let raw: Vec<_> = pairs.iter().map(|&pair| p_of(&in_aupc(pair))).collect();
    let test = |((&pair, &p), p_holm): ((&(usize, usize), &f64), f64)| {
        let tested = if p_holm < SIGNIFICANCE { 0..length } else { 0..0 };
        let by_size: Vec<_> = tested.map(|at| differences(pair, &|curve| curve[at])).collect();
        let adjusted = benjamini_hochberg(&by_size.iter().map(|differences| p_of(differences)).collect::<Vec<_>>());
        let differing = by_size.iter().zip(adjusted).filter(|(_, q)| *q < SIGNIFICANCE);
        let (ahead, behind): (Vec<_>, Vec<_>) = differing.partition(|(differences, _)| mean(differences) > Some(0.0));
        PairedTest {
            picking: pickings[pair.0],
            against: pickings[pair.1],
            difference: mean(&in_aupc(pair)).unwrap_or(f64::NAN),
            p,
            p_holm,
            sizes_ahead: ahead.len(),
            sizes_behind: behind.len(),
        }
    };
    pairs.iter().zip(&raw).zip(holm(&raw)).map(test).collect()
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::super::analysis::staged;
    use super::*;

    const PICKINGS: [Picking; 3] = [Picking::LeastConfident, Picking::Random, Picking::ClassMatched];

    /// Twenty runs whose luck is shared, and far larger than the first strategy's `lift` at four of ten sizes.
    fn curves(lift: f64, seed: u64) -> Vec<Vec<Vec<f64>>> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let luck: Vec<f64> = (0..20).map(|_| rng.random_range(0.6..0.9)).collect();
        let mut curve = |luck: f64, lift: f64| {
            (0..10).map(|at| luck + rng.random_range(0.0..0.01) + if at >= 6 { lift } else { 0.0 }).collect()
        };
        [lift, 0.0, 0.0].map(|lift| luck.iter().map(|&luck| curve(luck, lift)).collect()).into()
    }

    #[test]
    fn pairing_finds_a_steady_gain_that_the_luck_of_the_runs_hides_from_the_stages() {
        let curves = curves(0.02, 1);
        assert!(staged(&curves).overall.unwrap().p > 0.5);
        let tests = paired(&PICKINGS, &curves);
        let found: Vec<_> = tests.iter().map(|it| (it.p_holm < 0.001, it.sizes_ahead, it.sizes_behind)).collect();
        assert_eq!(found, [(true, 4, 0), (true, 4, 0), (false, 0, 0)]);
        assert!((tests[0].difference - 0.008).abs() < 0.001 && tests[0].against == Picking::Random);
    }

    #[test]
    fn equal_strategies_differ_in_one_study_of_twenty() {
        let differs = |&seed: &u64| paired(&PICKINGS, &curves(0.0, seed)).iter().any(|it| it.p_holm < SIGNIFICANCE);
        let alarms = (0..1000).filter(differs).count();
        assert!((20..=60).contains(&alarms), "{alarms}");
    }
}
