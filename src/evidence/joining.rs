//! Any number of sources, each weighed by how well it foretold the answers.

use std::sync::Arc;

use ndarray::Array2;

use super::{EvidenceKind, Scores, Source, Verdicts};
use crate::math::{Calibrating, Prior, logit};
use crate::model::OtherEvidence;
use crate::trial::{Answers, TrialId};

/// A source that gives true likelihood ratios has weight 1.
const WEIGHT: Prior = Prior { mean: 1.0, deviation: 0.35 };
/// So many trials stand for the session when the share of targets is found.
const MOST_SAMPLED: usize = 2048;

/// A pure function of `answers`, and `None` while no source has anything to go by.
///
/// The sources teach one another: each is fitted in turn beside what the rest say so far, down the list and up again. The
/// last is fitted only once, so it should be the slowest.
pub(crate) fn join(sources: &[Arc<dyn Source>], answers: &Answers) -> Option<Verdicts> {
    let mut fitted: Vec<Option<Scores>> = vec![None; sources.len()];
    let down = 0..sources.len();
    for at in down.clone().chain(down.rev().skip(1)) {
        fitted[at] = None;
        let others = Weighing::of(&fitted.iter().flatten().collect::<Vec<_>>(), answers);
        fitted[at] = sources[at].fit(answers, others.map(|weighing| weighing.held_out).as_ref());
    }
    let with_kind = |(source, scores): (&Arc<dyn Source>, Option<Scores>)| Some((source.kind(), scores?));
    let fitted: Vec<(EvidenceKind, Scores)> = sources.iter().zip(fitted).filter_map(with_kind).collect();
    let weighing = Weighing::of(&fitted.iter().map(|(_, scores)| scores).collect::<Vec<_>>(), answers)?;
    Some(Verdicts::new(fitted, &weighing, answers))
}

pub(super) struct Weighing {
    /// One for each source.
    pub(super) weights: Vec<f64>,
    /// The logit of a trial that every source scores zero.
    pub(super) intercept: f64,
    /// The weighted sum, with the share of targets as its base.
    pub(super) held_out: OtherEvidence,
}

impl Weighing {
    fn of(sources: &[&Scores], answers: &Answers) -> Option<Self> {
        let trial_count = sources.first()?.held_out.len();
        let (weights, intercept, base_logit) = match sources {
            // A committee has calibrated itself on these same answers.
            [Scores { committee: Some(alone), .. }] => (vec![1.0], alone.base_logit(), alone.base_logit()),
            _ => {
                let (labelled, classes): (Vec<TrialId>, Vec<_>) = answers.range(..TrialId(trial_count)).unzip();
                let sampled: Vec<_> = TrialId::all(trial_count).step_by(trial_count.div_ceil(MOST_SAMPLED)).collect();
                let of_trials = |trials: &[TrialId]| {
                    Array2::from_shape_fn((trials.len(), sources.len()), |(at, source)| {
                        sources[source].held_out[trials[at].0]
                    })
                };
                let expected_share = sources.iter().find_map(|scores| scores.expected_share);
                let calibration = Calibrating {
                    held_out: of_trials(&labelled).view(),
                    classes: &classes,
                    session: of_trials(&sampled).view(),
                    weights: &sources.iter().map(|scores| scores.weight.unwrap_or(WEIGHT)).collect::<Vec<_>>(),
                    share_logit: Prior { mean: expected_share.map_or(Prior::OF_SHARE.mean, logit), ..Prior::OF_SHARE },
                }
                .fit();
                (calibration.weights, calibration.intercept, logit(calibration.share))
            }
        };
        let log_ratio = |trial: usize| {
            let weighted = sources.iter().zip(&weights).map(|(scores, weight)| weight * scores.held_out[trial]);
            intercept - base_logit + weighted.sum::<f64>()
        };
        let held_out = OtherEvidence { base_logit, log_ratios: (0..trial_count).map(log_ratio).collect() };
        Some(Self { weights, intercept, held_out })
    }
}
