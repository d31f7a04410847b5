//! Making up one batch of questions. The window, the studies and the walkthrough all ask through this.

use std::collections::HashSet;

use super::{Learner, Strategy, order_questions, strategy_now};
use crate::math::k_means;
use crate::model::Verdicts;
use crate::signal::{Eeg, Samples};
use crate::trial::{Answers, PictureId, TrialId};

/// A press this long after a picture may have been meant for it.
const RESPONSE_WINDOW_S: [f64; 2] = [0.2, 1.0];
/// In every so many teaching questions, one is random and one is the likeliest target.
const PROBE_PERIOD: usize = 10;

pub(crate) struct Asking<'a> {
    pub(crate) goal: Strategy,
    /// Whether the search for first targets comes before the goal.
    pub(crate) is_cold: bool,
    pub(crate) answers: &'a Answers,
    pub(crate) candidates: &'a [TrialId],
    pub(crate) verdicts: Option<&'a Verdicts>,
    /// From [`before_presses`]: asked first while there is no model.
    pub(crate) prompted: &'a [TrialId],
    /// A batch never holds a picture twice.
    pub(crate) picture_of: &'a dyn Fn(TrialId) -> Option<PictureId>,
    pub(crate) count: usize,
    pub(crate) seed: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Batch {
    pub(crate) strategy: Strategy,
    /// Short or empty when the candidates run out.
    pub(crate) trials: Vec<TrialId>,
}

impl Asking<'_> {
    /// `learner` is `None` while it is still being prepared.
    pub(crate) fn batch(&self, learner: Option<&Learner>) -> Batch {
        let strategy = match self.verdicts {
            Some(_) if !self.is_cold => self.goal,
            _ => strategy_now(self.goal, self.answers, self.verdicts),
        };
        let ordered = |strategy| {
            let mut order = order_questions(strategy, self.candidates, self.verdicts, self.seed);
            let is_prompted = |trial| {
                self.verdicts.is_none() && self.goal != Strategy::Random && self.prompted.binary_search(&trial).is_ok()
            };
            // An answer about a trial with no usable EEG teaches nothing, so those come last.
            order.sort_by_key(|&trial| {
                (learner.is_some_and(|learner| learner.exclusion(trial).is_some()), !is_prompted(trial))
            });
            order
        };
        let mut order = ordered(strategy);
        if let Some(learner) = learner.filter(|_| strategy == Strategy::Diverse) {
            order = self.spread_out(order, learner);
        }

        let is_teaching = matches!(strategy, Strategy::LeastConfident | Strategy::Diverse);
        let has_probes = is_teaching && learner.is_some_and(Learner::has_probes);
        let probes = |strategy| if has_probes { ordered(strategy) } else { Vec::new() };
        let mut queues = [order, probes(Strategy::Random), probes(Strategy::Likeliest)].map(Vec::into_iter);
        let mut is_new = self.first_sight();
        let next = |place: usize| {
            let queue = match (self.answers.len() + place) % PROBE_PERIOD {
                3 if has_probes => 1,
                7 if has_probes => 2,
                _ => 0,
            };
            queues[queue].find(|&trial| is_new(trial))
        };
        Batch { strategy, trials: (0..self.count).map_while(next).collect() }
    }

    /// True of a trial the first time that it, or its picture, comes up.
    fn first_sight(&self) -> impl FnMut(TrialId) -> bool {
        let mut seen = HashSet::new();
        move |trial| seen.insert((self.picture_of)(trial).ok_or(trial))
    }

    /// Clusters the first `2 × count` by their EEG, and brings the first of each cluster to the front.
    fn spread_out(&self, order: Vec<TrialId>, learner: &Learner) -> Vec<TrialId> {
        let mut is_new = self.first_sight();
        let usable = order.iter().copied().filter(|&trial| learner.exclusion(trial).is_none() && is_new(trial));
        let shortlist: Vec<_> = usable.take(2 * self.count).collect();
        let clusters = k_means(
            &shortlist.iter().map(|&trial| learner.committee().features(trial)).collect::<Vec<_>>(),
            self.count,
        );
        let mut seen = HashSet::new();
        shortlist
            .into_iter()
            .zip(clusters)
            .filter(|(_, cluster)| seen.insert(*cluster))
            .map(|(trial, _)| trial)
            .chain(order)
            .collect()
    }
}

/// The trials shown 200 to 1000 ms before a press, ascending. It takes only the times of the presses, since the trial
/// that a press was given to may betray the truth. Stored epochs have no onsets, and so give none.
pub(crate) fn before_presses(eeg: &Eeg, press_samples: &[i64]) -> Vec<TrialId> {
    let Samples::Continuous { onset_samples, .. } = &eeg.samples else { return Vec::new() };
    let is_followed = |trial: &TrialId| {
        let [earliest, latest] =
            RESPONSE_WINDOW_S.map(|after_s| onset_samples[trial.0] as f64 + after_s * eeg.sample_rate_hz);
        press_samples
            .get(press_samples.partition_point(|&press| (press as f64) < earliest))
            .is_some_and(|&press| press as f64 <= latest)
    };
    TrialId::all(onset_samples.len()).filter(is_followed).collect()
}
