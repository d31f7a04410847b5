//! The loop of active learning, a step at a time.

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::subject::held_out;
use super::{Point, Protocol, Start, Subject};
use crate::active::{self, Strategy};
use crate::math::auc;
use crate::model::Verdicts;
use crate::trial::{Answers, Class, TrialId};

/// The three sets at the start of a run, which all its strategies share.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Split {
    pub(crate) validation: Answers,
    pub(crate) start: Answers,
    /// Ascending.
    pub(crate) pool: Vec<TrialId>,
    /// For the run's later draws.
    seed: u64,
}

impl Split {
    /// A function of the seed and the run alone, so that neither threads nor other sessions change it.
    pub(crate) fn draw(subject: &Subject, protocol: &Protocol, run: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(protocol.seed);
        rng.set_stream(run as u64);
        let mut split =
            Self { validation: Answers::new(), start: Answers::new(), pool: Vec::new(), seed: rng.random() };
        for class in [Class::Target, Class::NonTarget] {
            let mut trials: Vec<_> =
                subject.truth.iter().filter(|(_, other)| **other == class).map(|(trial, _)| *trial).collect();
            trials.shuffle(&mut rng);
            let held = held_out(trials.len(), protocol);
            let mut trials = trials.into_iter();
            split.validation.extend(trials.by_ref().take(held).map(|trial| (trial, class)));
            let given = if protocol.start == Start::Seeded { protocol.start_size } else { 0 };
            split.start.extend(trials.by_ref().take(given).map(|trial| (trial, class)));
            split.pool.extend(trials);
        }
        split.pool.sort_unstable();
        split
    }
}

/// Where one strategy's run stands. Each state is a pure function of the answers so far.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Replay {
    pub(crate) answers: Answers,
    /// Ascending.
    pub(crate) pool: Vec<TrialId>,
    /// Fitted to `answers`.
    pub(crate) verdicts: Option<Verdicts>,
    /// How many batches have been answered.
    pub(crate) iteration: usize,
    last_batch: Vec<TrialId>,
    seed: u64,
}

impl Replay {
    pub(crate) fn begin(subject: &Subject, split: &Split) -> Self {
        let (answers, pool) = (split.start.clone(), split.pool.clone());
        Self {
            verdicts: subject.learner.fit(&answers),
            answers,
            pool,
            iteration: 0,
            last_batch: Vec::new(),
            seed: split.seed,
        }
    }

    fn seed_now(&self) -> u64 {
        self.seed.wrapping_add(self.iteration as u64)
    }

    /// The next batch, which is short or empty when the pool runs out. The truth plays no part in it.
    pub(crate) fn pick(&self, goal: Strategy, protocol: &Protocol) -> Vec<TrialId> {
        let verdicts = self.verdicts.as_ref();
        let strategy = match protocol.start {
            Start::Cold => active::strategy_now(goal, &self.answers, verdicts),
            Start::Seeded => goal,
        };
        let mut order = active::order_questions(strategy, &self.pool, verdicts, self.seed_now());
        order.truncate(protocol.batch);
        order
    }

    /// Random trials with as many of each class as `like` has.
    pub(super) fn pick_matching(&self, subject: &Subject, like: &[TrialId]) -> Vec<TrialId> {
        let shuffled = active::order_questions(Strategy::Random, &self.pool, None, self.seed_now());
        let of_class = |class: Class| {
            let is_of_class = move |trial: &&TrialId| subject.truth[*trial] == class;
            shuffled.iter().filter(is_of_class).take(like.iter().filter(is_of_class).count()).copied()
        };
        of_class(Class::Target).chain(of_class(Class::NonTarget)).collect()
    }

    /// Takes a batch's answers, right or wrong, and refits.
    pub(crate) fn answer(&mut self, subject: &Subject, batch: &[(TrialId, Class)]) {
        self.answers.extend(batch.iter().copied());
        self.pool.retain(|trial| !self.answers.contains_key(trial));
        self.verdicts = subject.learner.fit(&self.answers);
        self.last_batch = batch.iter().map(|(trial, _)| *trial).collect();
        self.iteration += 1;
    }

    /// How well it does now on the validation trials.
    pub(crate) fn measure(&self, subject: &Subject, split: &Split) -> Point {
        let classes: Vec<_> = split.validation.values().copied().collect();
        let auc_of = |score: &dyn Fn(&Verdicts, TrialId) -> Option<f64>| {
            let scores: Option<Vec<_>> =
                split.validation.keys().map(|&trial| score(self.verdicts.as_ref()?, trial)).collect();
            scores.and_then(|scores| auc(&scores, &classes)).unwrap_or(0.5)
        };
        let members = subject.learner.kind().members();
        let kept = self.verdicts.as_ref().map_or(&[][..], Verdicts::kept);
        Point {
            labels: self.answers.len(),
            targets: self.answers.keys().filter(|trial| subject.truth[*trial].is_target()).count(),
            auc: auc_of(&Verdicts::joint_score),
            member_aucs: (0..members.len())
                .map(|member| auc_of(&|verdicts, trial| verdicts.score(member, trial)))
                .collect(),
            kept: members.iter().map(|member| kept.contains(member)).collect(),
            picked: self.last_batch.clone(),
        }
    }
}
