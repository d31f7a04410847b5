//! One run of active learning, kept whole so that any step of it shows at once.

mod stream;

use std::collections::HashSet;
use std::sync::Arc;

use rayon::prelude::*;
pub(crate) use stream::Stream;

use super::simulation::{Protocol, Replay, Signal, SignalTest, Split, Subject};
use super::{Grouping, Role};
use crate::active::Strategy;
use crate::error::Result;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::{Pictures, Session};
use crate::trial::{Answers, Class, TrialId};

/// The search at the end stops after this many rounds in a row without a target, or this many in all.
const FRUITLESS_ROUNDS: usize = 2;
const MOST_SEARCH_ROUNDS: usize = 30;
/// A short walkthrough shows this many rounds step by step, and each later one in a single step.
pub(crate) const ROUNDS_IN_FULL: usize = 2;
/// Random picking is drawn this often and averaged, since one draw would be mostly luck.
const RANDOM_DRAWS: u64 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Step {
    Train,
    Score,
    Pick,
    Ask,
}

impl Step {
    pub(crate) const ALL: [Self; 4] = [Self::Train, Self::Score, Self::Pick, Self::Ask];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Length {
    /// About three minutes.
    #[default]
    Short,
    Full,
}

impl Length {
    fn rounds(self) -> usize {
        if self == Self::Short { 6 } else { 15 }
    }
}

/// What is on the screen at one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Target,
    Idea,
    Moment(Moment),
    Finds,
}

/// A step of an iteration, which counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) iteration: usize,
    pub(crate) step: Step,
}

/// What the whole walkthrough comes to. The examples that it began with, and the validation set, do not count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Finds {
    /// The true targets that were called targets, in the order found.
    pub(crate) found: Vec<TrialId>,
    pub(crate) looked_at: usize,
    pub(crate) targets: usize,
    pub(crate) pictures: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Stage {
    /// Before the batch is answered.
    pub(crate) replay: Replay,
    pub(crate) auc: f64,
    /// With the answers that they get. Empty in the last stage.
    pub(crate) batch: Vec<(TrialId, Class)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Tour {
    pub(crate) subject: Arc<Subject>,
    pub(crate) split: Split,
    pub(crate) stages: Vec<Arc<Stage>>,
    /// The AUC of random picking at each stage.
    pub(crate) random: Vec<f64>,
    pub(crate) finds: Finds,
    /// Ascending.
    pub(crate) lookalikes: Vec<TrialId>,
    length: Length,
    protocol: Protocol,
}

impl Tour {
    /// With the truth as oracle.
    pub(crate) fn of(session: &Session, committee: CommitteeKind, length: Length, progress: &Progress) -> Result<Self> {
        let targets = session.truth.answers().values().filter(|class| class.is_target()).count();
        let published = Protocol::published();
        // A large validation set gives a curve steady enough to read from the back of a room.
        let protocol = Protocol {
            committee,
            validation: 0.3,
            start_size: (targets / 6).clamp(2, published.start_size),
            ..published
        };
        let subject = Arc::new(Subject::prepare(session, &protocol, &[], progress)?);
        let split = Split::draw(&subject, &protocol, 0);
        let start = Replay::begin(&subject, &split);
        progress.begin("Rehearsing", (RANDOM_DRAWS as usize + 1) * length.rounds());
        let kinds =
            session.truth.kinds.as_ref().map(|kinds| Grouping::of_kinds(kinds, session.truth.classes.as_deref(), None));
        let lookalikes =
            kinds.and_then(|kinds| Some(kinds.with_role(Role::Lookalike)?.trials.clone())).unwrap_or_default();
        let (stages, random, finds) = Default::default();
        let mut tour = Self { subject, split, stages, random, finds, lookalikes, length, protocol };
        tour.stages = tour.play(start.clone(), Strategy::LeastConfident, &Answers::new(), progress)?;
        let draw = |draw: u64| tour.play(start.clone().reseeded(draw), Strategy::Random, &Answers::new(), progress);
        let draws: Vec<_> = (0..RANDOM_DRAWS).into_par_iter().map(draw).collect::<Result<_>>()?;
        tour.random = (0..tour.stages.len())
            .map(|at| draws.iter().map(|stages| stages[at].auc).sum::<f64>() / draws.len() as f64)
            .collect();
        tour.finds = tour.search(progress)?;
        Ok(tour)
    }

    /// The same tour, had the room given `room`'s answers wherever it has one.
    pub(crate) fn answered(&self, room: &Answers, progress: &Progress) -> Result<Self> {
        let differs = |stage: &Arc<Stage>| {
            stage.batch.iter().any(|(trial, class)| room.get(trial).is_some_and(|said| said != class))
        };
        let mut tour = self.clone();
        if let Some(first) = self.stages.iter().position(differs) {
            tour.stages.truncate(first);
            tour.stages.extend(self.play(
                self.stages[first].replay.clone(),
                Strategy::LeastConfident,
                room,
                progress,
            )?);
            tour.finds = tour.search(progress)?;
        }
        Ok(tour)
    }

    fn play(
        &self,
        mut replay: Replay,
        strategy: Strategy,
        room: &Answers,
        progress: &Progress,
    ) -> Result<Vec<Arc<Stage>>> {
        let mut stages = Vec::new();
        loop {
            let picked = if replay.iteration < self.length.rounds() {
                replay.pick(&self.subject, strategy, &self.protocol).trials
            } else {
                Vec::new()
            };
            let answer = |trial: TrialId| (trial, room.get(&trial).copied().unwrap_or(self.subject.truth[&trial]));
            let auc = replay.measure(&self.subject, &self.split).auc;
            let stage =
                Arc::new(Stage { auc, batch: picked.into_iter().map(answer).collect(), replay: replay.clone() });
            stages.push(stage.clone());
            if stage.batch.is_empty() {
                return Ok(stages);
            }
            replay.answer(&self.subject, strategy, &stage.batch);
            progress.step()?;
        }
    }

    /// After the last round, a person checks the likeliest pictures until they stop being targets.
    fn search(&self, progress: &Progress) -> Result<Finds> {
        let mut answered: Vec<_> = self.stages.iter().flat_map(|stage| stage.batch.clone()).collect();
        let (mut replay, mut fruitless) = (self.stages[self.stages.len() - 1].replay.clone(), 0);
        for _ in 0..MOST_SEARCH_ROUNDS {
            progress.check()?;
            let picked = replay.pick(&self.subject, Strategy::Likeliest, &self.protocol).trials;
            let batch: Vec<_> = picked.into_iter().map(|trial| (trial, self.subject.truth[&trial])).collect();
            fruitless = if batch.iter().any(|(_, class)| class.is_target()) { 0 } else { fruitless + 1 };
            answered.extend(&batch);
            if fruitless == FRUITLESS_ROUNDS {
                break;
            }
            replay.answer(&self.subject, Strategy::Likeliest, &batch);
        }
        let is_target = |trial: &TrialId| self.subject.truth[trial].is_target();
        let found = answered.iter().filter(|(trial, said)| said.is_target() && is_target(trial));
        Ok(Finds {
            found: found.map(|(trial, _)| *trial).collect(),
            looked_at: answered.len(),
            targets: self.split.pool.iter().filter(|trial| is_target(trial)).count(),
            pictures: self.split.pool.len(),
        })
    }

    /// On noise, any wave or curve that it showed would be luck.
    pub(crate) fn signal(&self) -> Signal {
        SignalTest::of(&self.subject.profile).signal
    }

    /// Every step, in order.
    pub(crate) fn places(&self) -> Vec<Place> {
        let last = self.stages.len() - 1;
        let is_shown = |moment: &Moment| match moment.iteration {
            iteration if iteration == last => moment.step == Step::Train,
            iteration => self.length == Length::Full || iteration < ROUNDS_IN_FULL || moment.step == Step::Ask,
        };
        let moments = (0..=last).flat_map(|iteration| Step::ALL.map(|step| Moment { iteration, step }));
        [Place::Target, Place::Idea]
            .into_iter()
            .chain(moments.filter(is_shown).map(Place::Moment))
            .chain([Place::Finds])
            .collect()
    }

    /// Two targets, a look-alike if there is one, and other pictures: four in all, each with a different picture.
    pub(crate) fn examples(&self, pictures: &Pictures) -> Vec<(TrialId, Class)> {
        let mut seen = HashSet::new();
        let mut some = |class: Class, is_lookalike: bool, count: usize| -> Vec<_> {
            let trials = self.split.start.iter().chain(&self.subject.truth).map(|(&trial, &class)| (trial, class));
            let fitting =
                trials.filter(|&(trial, own)| own == class && self.lookalikes.contains(&trial) == is_lookalike);
            fitting
                .filter(|(trial, _)| pictures.cover(*trial).is_some_and(|cover| seen.insert(cover)))
                .take(count)
                .collect()
        };
        let examples =
            [some(Class::Target, false, 2), some(Class::NonTarget, true, 1), some(Class::NonTarget, false, 2)];
        examples.concat().into_iter().take(4).collect()
    }

    /// What a picture is called once it has this answer.
    pub(crate) fn name_of(&self, trial: TrialId, said: Class) -> &'static str {
        match said {
            Class::Target => "Target",
            Class::NonTarget if self.lookalikes.contains(&trial) => "Look-alike",
            Class::NonTarget => "Not a target",
        }
    }
}
