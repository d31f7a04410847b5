//! One run of active learning, kept whole so that any step of it shows at once.

mod stream;

use std::sync::Arc;

use rayon::prelude::*;
pub(crate) use stream::Stream;

use super::simulation::{Protocol, Replay, Split, Subject};
use crate::active::Strategy;
use crate::error::Result;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::trial::{Answers, Class, TrialId};

const ITERATIONS: usize = 15;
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

/// A step of an iteration, which counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) iteration: usize,
    pub(crate) step: Step,
}

impl Moment {
    pub(crate) fn nth(place: usize) -> Self {
        Self { iteration: place / Step::ALL.len(), step: Step::ALL[place % Step::ALL.len()] }
    }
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
    protocol: Protocol,
}

impl Tour {
    /// With the truth as oracle.
    pub(crate) fn of(session: &Session, committee: CommitteeKind, progress: &Progress) -> Result<Self> {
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
        progress.begin("Rehearsing", (RANDOM_DRAWS as usize + 1) * ITERATIONS);
        let mut tour = Self { subject, split, stages: Vec::new(), random: Vec::new(), protocol };
        tour.stages = tour.play(start.clone(), Strategy::LeastConfident, &Answers::new(), progress)?;
        let draw = |draw: u64| tour.play(start.clone().reseeded(draw), Strategy::Random, &Answers::new(), progress);
        let draws: Vec<_> = (0..RANDOM_DRAWS).into_par_iter().map(draw).collect::<Result<_>>()?;
        tour.random = (0..tour.stages.len())
            .map(|at| draws.iter().map(|stages| stages[at].auc).sum::<f64>() / draws.len() as f64)
            .collect();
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
            let picked = if replay.iteration < ITERATIONS {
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

    /// Four steps for each iteration, and a last training.
    pub(crate) fn moment_count(&self) -> usize {
        (self.stages.len() - 1) * Step::ALL.len() + 1
    }
}
