//! How the committee's members compare: their ROC and precision-recall curves, and their scalp patterns.

use ndarray::{Array2, Axis};

use super::{CrossValidation, Judge, Research};
use crate::error::Result;
use crate::math::{auc, mean, standard_deviation};
use crate::progress::Progress;
use crate::signal::{Band, Sampling, Span, epochs};
use crate::trial::{Answers, Class, TrialId};

const PATTERN_BAND: Band = Band { low_hz: 1.0, high_hz: 10.66 };
const PATTERN_SPAN: Span = Span { start_s: 0.0, end_s: 1.0 };
const PATTERN_RATE_HZ: f64 = 50.0;

/// On a scale that every fold shares: a member's vote, or the joint logit.
pub(crate) fn pooled_score(folds: &CrossValidation, judge: Judge, trial: TrialId) -> Option<f64> {
    let verdicts = folds.verdicts(trial)?;
    match judge {
        Judge::Member(member) => verdicts.vote(member, trial),
        Judge::Joint => verdicts.joint_score(trial),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Curves {
    /// `[false positive rate, true positive rate]`, from the origin.
    pub(crate) roc: Vec<[f64; 2]>,
    /// `[recall, precision]`
    pub(crate) precision_recall: Vec<[f64; 2]>,
    pub(crate) auc: f64,
    pub(crate) average_precision: f64,
}

impl Curves {
    pub(crate) fn out_of_fold(folds: &CrossValidation, judge: Judge, known: &Answers) -> Option<Self> {
        Self::of(
            known.iter().filter_map(|(&trial, &class)| Some((pooled_score(folds, judge, trial)?, class))).collect(),
        )
    }

    /// One point for each distinct score. `None` without both classes.
    fn of(mut scored: Vec<(f64, Class)>) -> Option<Self> {
        scored.sort_by(|first, second| second.0.total_cmp(&first.0));
        let (scores, classes): (Vec<_>, Vec<_>) = scored.iter().copied().unzip();
        let targets = classes.iter().filter(|class| class.is_target()).count() as f64;
        let others = classes.len() as f64 - targets;
        let mut curves = Self {
            roc: vec![[0.0, 0.0]],
            precision_recall: Vec::new(),
            auc: auc(&scores, &classes)?,
            average_precision: 0.0,
        };
        let (mut hits, mut called) = (0.0, 0.0);
        for tied in scored.chunk_by(|first, second| first.0 == second.0) {
            let new_hits = tied.iter().filter(|(_, class)| class.is_target()).count() as f64;
            (hits, called) = (hits + new_hits, called + tied.len() as f64);
            curves.roc.push([(called - hits) / others, hits / targets]);
            curves.precision_recall.push([hits / targets, hits / called]);
            curves.average_precision += new_hits / targets * hits / called;
        }
        Some(curves)
    }
}

/// The forward model (Haufe et al. 2014): how the EEG goes with a member's score. Unlike the weights, which also
/// cancel noise, it can be read as a scalp potential.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pattern {
    /// When it is strongest over all channels.
    pub(crate) time_s: f64,
    /// For each channel, per standard deviation of the score.
    pub(crate) microvolts: Vec<f32>,
}

/// One for each member, from its out-of-fold votes. `None` for a member whose votes do not vary.
pub(crate) fn patterns(research: &Research, progress: &Progress) -> Result<Vec<Option<Pattern>>> {
    let folds = research.folds(progress)?;
    let [epochs] =
        epochs(&research.session.eeg, PATTERN_BAND, PATTERN_SPAN, [Sampling::Rate(PATTERN_RATE_HZ)], progress)?;
    let (trial_count, samples, channels) = epochs.microvolts.dim();
    let of_member = |member: usize| {
        let usable = TrialId::all(trial_count).filter(|trial| epochs.exclusions[trial.0].is_none());
        let (trials, votes): (Vec<_>, Vec<_>) =
            usable.filter_map(|trial| Some((trial, pooled_score(&folds, Judge::Member(member), trial)?))).unzip();
        let (centre, spread) = (mean(&votes)?, standard_deviation(&votes).filter(|&spread| spread > 0.0)?);
        let mut covariance = Array2::<f32>::zeros((samples, channels));
        for (trial, vote) in trials.iter().zip(&votes) {
            let weight = (vote - centre) / spread / (votes.len() - 1) as f64;
            covariance.scaled_add(weight as f32, &epochs.microvolts.index_axis(Axis(0), trial.0));
        }
        let power = |sample: &usize| covariance.row(*sample).dot(&covariance.row(*sample));
        let peak = (0..samples).max_by(|first, second| power(first).total_cmp(&power(second)))?;
        Some(Pattern {
            time_s: epochs.start_s + peak as f64 / epochs.rate_hz,
            microvolts: covariance.row(peak).to_vec(),
        })
    };
    Ok((0..research.committee_kind.members().len()).map(of_member).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::labels::Labels;
    use crate::model::CommitteeKind;
    use crate::session::fixture::{Planted, planted};
    use crate::study::GroupingOptions;

    #[test]
    fn curves_agree_with_scikit_learn_on_tied_scores() {
        let classes = [true, false, true, true, false, false].map(Class::from_is_target);
        let curves = Curves::of([0.9, 0.8, 0.8, 0.4, 0.4, 0.1].into_iter().zip(classes).collect()).unwrap();
        let third = 1.0 / 3.0;
        assert_eq!(curves.roc, [[0.0, 0.0], [0.0, third], [third, 2.0 * third], [2.0 * third, 1.0], [1.0, 1.0]]);
        assert!(
            (curves.auc - 0.777_777_777_8).abs() < 1e-9 && (curves.average_precision - 0.755_555_555_6).abs() < 1e-9
        );
    }

    #[test]
    fn a_pattern_is_the_planted_source_and_not_the_weights() {
        let mut session = planted(Planted { trials: 600, channels: 4, p300_uv: 20.0, ..Planted::default() });
        // Noise common to all channels makes the best weights negative where the source is weakest.
        let common = planted(Planted { trials: 600, channels: 1, p300_uv: 0.0, seed: 9, ..Planted::default() });
        use crate::signal::Samples::Continuous;
        let (Continuous { microvolts, .. }, Continuous { microvolts: noise, .. }) =
            (&mut session.eeg.samples, &common.eeg.samples)
        else {
            panic!()
        };
        *microvolts += &(noise * 2.0);
        let labels: Labels = std::iter::empty().collect();
        let research = Research::new(session.into(), &labels, CommitteeKind::Classic, &GroupingOptions::default());
        for pattern in patterns(&research, &Progress::default()).unwrap().into_iter().map(Option::unwrap) {
            assert!((pattern.time_s - 0.4).abs() < 0.05, "{pattern:?}");
            assert!(
                pattern.microvolts.is_sorted_by(|near, far| near > far) && pattern.microvolts[3] > 0.0,
                "{pattern:?}"
            );
        }
    }
}
