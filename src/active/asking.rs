//! Making up one batch of questions. The window, the studies and the walkthrough all ask through this.

use std::collections::{HashMap, HashSet};

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{Learner, Stage, Strategy, order_questions};
use crate::evidence::Verdicts;
use crate::math::{Partition, Points, Standardiser};
use crate::trial::{Answers, PictureId, TrialId};

/// In every so many teaching questions, one is random and one is the likeliest target.
const PROBE_PERIOD: usize = 10;
/// In standard deviations. More energy than this is likelier an artefact, and such a target would teach little.
const MOST_ENERGY: f64 = 1.0;

pub(crate) struct Asking<'a> {
    pub(crate) goal: Strategy,
    pub(crate) stage: Stage,
    pub(crate) answers: &'a Answers,
    pub(crate) candidates: &'a [TrialId],
    pub(crate) verdicts: Option<&'a Verdicts>,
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
        let strategy = if self.verdicts.is_some() { self.stage.strategy(self.goal) } else { Strategy::Random };
        let ordered = |strategy| {
            let mut order = order_questions(strategy, self.candidates, self.verdicts, self.seed);
            if let (Strategy::Likeliest, Some(verdicts)) = (strategy, self.verdicts) {
                self.add_up_showings(&mut order, verdicts);
            }
            if let Some(learner) = learner {
                if self.verdicts.is_none() && self.goal != Strategy::Random {
                    order = self.standing_out_first(order, learner);
                }
                if self.goal != Strategy::Random {
                    order.splice(0..0, learner.first_questions(self.answers, &order, self.count));
                }
                // An answer about a trial that no source can judge teaches nothing, so those come last.
                order.sort_by_key(|&trial| !learner.covers(trial));
            }
            order
        };
        let mut order = ordered(strategy);
        if let Some(learner) = learner.filter(|_| strategy == Strategy::Diverse) {
            order = self.spread_out(order, learner);
        }

        let has_probes = strategy.is_teaching() && learner.is_some_and(Learner::has_probes);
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

    /// Orders by what all showings of a picture say together. Where a few pictures repeat all through, it is the
    /// single trials that are sought, and their order stays.
    fn add_up_showings(&self, order: &mut [TrialId], verdicts: &Verdicts) {
        const MOST_SHOWINGS_EACH: usize = 5;
        let mut showings = HashMap::<_, Vec<_>>::new();
        for &trial in &*order {
            showings.entry((self.picture_of)(trial).ok_or(trial)).or_default().push(trial);
        }
        if showings.len() == order.len() || order.len() > MOST_SHOWINGS_EACH * showings.len() {
            return;
        }
        let logit = |trials: Vec<TrialId>| verdicts.logit_of_showings(&trials).unwrap_or(f64::MIN);
        let logits: HashMap<_, _> = showings.into_iter().map(|(picture, trials)| (picture, logit(trials))).collect();
        let logit_of = |trial: TrialId| logits[&(self.picture_of)(trial).ok_or(trial)];
        order.sort_by(|first, second| logit_of(*second).total_cmp(&logit_of(*first)));
    }

    /// Until there is a model, trials whose EEG stands out are targets a little more often. Artefacts stand out too, so
    /// chance keeps an equal say.
    fn standing_out_first(&self, order: Vec<TrialId>, learner: &Learner) -> Vec<TrialId> {
        let energies: Vec<_> = order.iter().filter_map(|&trial| learner.energy(trial)).collect();
        if energies.is_empty() {
            return order;
        }
        let (standardiser, mut rng) = (Standardiser::of(&energies), ChaCha8Rng::seed_from_u64(self.seed));
        let mut promise = |trial| {
            learner.energy(trial).map_or(0.0, |energy| standardiser.apply(energy).min(MOST_ENERGY))
                + rng.sample::<f64, _>(StandardNormal)
        };
        let mut keyed: Vec<_> = order.into_iter().map(|trial| (promise(trial), trial)).collect();
        keyed.sort_by(|a, b| b.0.total_cmp(&a.0));
        keyed.into_iter().map(|(_, trial)| trial).collect()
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
        let features: Vec<_> = shortlist.iter().map(|&trial| learner.committee().features(trial)).collect();
        let Some(first) = features.first() else { return order };
        let points = Points::from_fn(features.len(), first.len(), |trial, feature| features[trial][feature].into());
        let clusters = Partition::k_means_from_furthest(&points, self.count).clusters;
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
