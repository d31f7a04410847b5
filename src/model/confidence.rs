//! A member's confidence (Marathe et al. 2016): how far a score lies from the threshold, on the scale of the
//! training scores.

use crate::trial::Class;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Confidence {
    /// Maximises the true less the false positive rate on the training scores.
    pub(super) threshold: f64,
    lowest: f64,
    highest: f64,
}

impl Confidence {
    /// For scores of mean 0 and variance 1, while there are too few labels to place a threshold.
    pub(super) const OF_STANDARD_SCORES: Self = Self { threshold: 1.0, lowest: -3.0, highest: 3.0 };

    /// Both classes must be present.
    pub(crate) fn fit(scores: &[f64], classes: &[Class]) -> Self {
        let mut ranked: Vec<_> = scores.iter().copied().zip(classes.iter().map(|class| class.is_target())).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (highest, lowest) = (ranked[0].0, ranked[ranked.len() - 1].0);
        let targets = ranked.iter().filter(|(_, is_target)| *is_target).count() as i64;
        let others = ranked.len() as i64 - targets;

        // The rates' difference times both class sizes: whole numbers, so that a tie is exact.
        let (mut gain, mut best_gain, mut threshold) = (0, i64::MIN, highest);
        for (&(score, is_target), &(next, _)) in ranked.iter().zip(&ranked[1..]) {
            gain += if is_target { others } else { -targets };
            if next < score && gain > best_gain {
                (best_gain, threshold) = (gain, score.midpoint(next));
            }
        }
        Self { threshold, lowest, highest }
    }

    /// The same threshold, on a scale that takes in `scores` too.
    pub(crate) fn reaching(self, scores: &[f64]) -> Self {
        let widen = |end: f64, further: fn(f64, f64) -> f64| scores.iter().copied().fold(end, further);
        Self { lowest: widen(self.lowest, f64::min), highest: widen(self.highest, f64::max), ..self }
    }

    /// The confidence, positive for a target and negative for a non-target. It is 1 and -1 at the ends of the
    /// training scores, and zero if those were all alike.
    pub(crate) fn vote(&self, score: f64) -> f64 {
        let reach = if score > self.threshold { self.highest - self.threshold } else { self.threshold - self.lowest };
        if reach > 0.0 { (score - self.threshold) / reach } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_published_formula() {
        let classes = [false, false, true, false, false, true, true].map(Class::from_is_target);
        let confidence = Confidence::fit(&[-5.0, -1.0, 0.0, 1.0, 2.0, 4.0, 5.0], &classes);
        assert_eq!(confidence.threshold, 3.0);
        assert_eq!([5.0, 4.0, 3.0, -1.0, -5.0, 9.0].map(|at| confidence.vote(at)), [1.0, 0.5, 0.0, -0.5, -1.0, 3.0]);
        assert_eq!(Confidence::fit(&[2.0; 7], &classes).vote(8.0), 0.0);
    }
}
