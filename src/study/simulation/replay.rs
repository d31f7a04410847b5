//! The loop of active learning, a step at a time.

use std::collections::BTreeSet;

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use super::advised::Advised;
use super::subject::held_out;
use super::{Point, Protocol, Start, Subject};
use crate::active::{self, Asking, Batch, Forecast, Stage, Strategy, Track};
use crate::evidence::Verdicts;
use crate::math::auc;
use crate::trial::{Answers, Class, TrialId};

/// The three sets at the start of a run, which all its strategies share.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Split {
    pub(crate) validation: Answers,
    pub(crate) start: Answers,
    /// Ascending.
    pub(crate) pool: Vec<TrialId>,
    /// The trials that the oracle gets wrong, whichever strategy asks.
    mistaken: BTreeSet<TrialId>,
    /// For the run's later draws.
    seed: u64,
}

impl Split {
    /// A function of the seed and the run alone, so that neither threads nor other sessions change it.
    pub(crate) fn draw(subject: &Subject, protocol: &Protocol, run: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(protocol.seed);
        rng.set_stream(run as u64);
        let mut split = Self {
            validation: Answers::new(),
            start: Answers::new(),
            pool: Vec::new(),
            mistaken: BTreeSet::new(),
            seed: rng.random(),
        };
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
        split.mistaken = subject.truth.keys().copied().filter(|_| rng.random::<f64>() < protocol.mistakes).collect();
        split.start = split.start.keys().map(|&trial| (trial, split.oracle(subject, trial))).collect();
        split
    }

    pub(super) fn oracle(&self, subject: &Subject, trial: TrialId) -> Class {
        Class::from_is_target(subject.truth[&trial].is_target() != self.mistaken.contains(&trial))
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
    track: Track,
    /// The answers to batches that asked about the least confident.
    taught: usize,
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
            track: Track::default(),
            taught: 0,
            seed: split.seed,
        }
    }

    /// The same state, with other luck from here on.
    pub(crate) fn reseeded(self, draw: u64) -> Self {
        Self { seed: self.seed.wrapping_add(draw << 32), ..self }
    }

    fn seed_now(&self) -> u64 {
        self.seed.wrapping_add(self.iteration as u64)
    }

    /// The next batch, which is short or empty when the pool runs out. The truth plays no part in it.
    pub(crate) fn pick(&self, subject: &Subject, goal: Strategy, protocol: &Protocol) -> Batch {
        let asking = Asking {
            goal,
            stage: match protocol.start {
                Start::Cold => Stage::of(goal, &self.answers, self.taught),
                Start::Seeded => Stage::after_first_targets(goal, self.taught),
            },
            answers: &self.answers,
            candidates: &self.pool,
            verdicts: self.verdicts.as_ref(),
            // A study counts one label a trial, whatever picture it showed.
            picture_of: &|_| None,
            count: protocol.batch,
            seed: self.seed_now(),
        };
        asking.batch(Some(&subject.learner))
    }

    /// Random trials with as many of each class as `like` has.
    pub(super) fn pick_matching(&self, subject: &Subject, like: &[TrialId]) -> Batch {
        let shuffled = active::order_questions(Strategy::Random, &self.pool, None, self.seed_now());
        let of_class = |class: Class| {
            let is_of_class = move |trial: &&TrialId| subject.truth[*trial] == class;
            shuffled.iter().filter(is_of_class).take(like.iter().filter(is_of_class).count()).copied()
        };
        Batch {
            strategy: Strategy::Random,
            trials: of_class(Class::Target).chain(of_class(Class::NonTarget)).collect(),
        }
    }

    /// Takes a batch's answers, right or wrong, and refits.
    pub(crate) fn answer(&mut self, subject: &Subject, strategy: Strategy, batch: &[(TrialId, Class)]) {
        self.taught += if strategy.is_teaching() { batch.len() } else { 0 };
        let forecast = |&(trial, class): &(TrialId, Class)| Some((Forecast::of(trial, self.verdicts.as_ref())?, class));
        self.track.extend(batch.iter().filter_map(forecast));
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
        let kept = self.verdicts.as_ref().and_then(Verdicts::committee).map_or(&[][..], |committee| committee.kept());
        let member_auc = |member| auc_of(&|verdicts, trial| verdicts.committee()?.score(member, trial));
        Point {
            labels: self.answers.len(),
            targets: self.answers.keys().filter(|trial| subject.truth[*trial].is_target()).count(),
            auc: auc_of(&Verdicts::joint_score),
            member_aucs: (0..members.len()).map(member_auc).collect(),
            kept: members.iter().map(|member| kept.contains(member)).collect(),
            picked: self.last_batch.clone(),
            advised: self.verdicts.as_ref().map(|verdicts| self.advised(subject, verdicts)),
        }
    }

    fn advised(&self, subject: &Subject, verdicts: &Verdicts) -> Advised {
        let is_mistaken = |trial: &&TrialId| self.answers[*trial] != subject.truth[*trial];
        let doubted = active::doubted(verdicts, &self.answers);
        let called_targets = self.answers.values().filter(|class| class.is_target()).count();
        Advised {
            advice: self.track.advise(verdicts, &self.pool, called_targets),
            unfound: self.pool.iter().filter(|trial| subject.truth[*trial].is_target()).count(),
            mistakes: self.answers.keys().filter(is_mistaken).count(),
            doubted: doubted.len(),
            doubted_mistakes: doubted.iter().filter(is_mistaken).count(),
        }
    }
}
