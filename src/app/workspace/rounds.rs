//! Choosing the next round of questions.

use std::collections::{BTreeMap, HashSet};

use crate::active::{Asking, Batch, Forecast, Learner, Stage};
use crate::evidence::Verdicts;
use crate::labels::{Labels, Round, Settings};
use crate::session::Pictures;
use crate::trial::{Answers, Class, PictureId, TrialId};

pub(crate) const ROUND_LENGTH: usize = 10;

/// Which trials showed the same picture.
pub(super) struct Showings {
    pub(super) pictures: Pictures,
    pub(super) has_repeats: bool,
    by_cover: BTreeMap<PictureId, Vec<TrialId>>,
    trial_count: usize,
}

impl Showings {
    pub(super) fn new(pictures: Pictures, trial_count: usize) -> Self {
        let by_cover = pictures.trials_by_cover();
        Self { has_repeats: by_cover.values().any(|trials| trials.len() > 1), by_cover, pictures, trial_count }
    }

    /// Every trial that showed this trial's picture, itself included.
    pub(super) fn of(&self, trial: TrialId) -> Vec<TrialId> {
        self.pictures.cover(trial).and_then(|cover| self.by_cover.get(&cover)).cloned().unwrap_or_else(|| vec![trial])
    }

    pub(super) fn first_of(&self, trial: TrialId) -> TrialId {
        self.pictures.cover(trial).and_then(|cover| self.by_cover.get(&cover)).map_or(trial, |trials| trials[0])
    }

    pub(super) fn by_picture(&self) -> impl ExactSizeIterator<Item = &[TrialId]> {
        self.by_cover.values().map(Vec::as_slice)
    }

    /// The trials that may still be asked about.
    pub(super) fn open(&self, labels: &Labels) -> Vec<TrialId> {
        let is_open = |trial: &TrialId| labels.mark(*trial).is_none() && self.pictures.cover(*trial).is_some();
        TrialId::all(self.trial_count).filter(is_open).collect()
    }
}

/// All that the choice of a round depends on, apart from the model.
#[derive(Clone)]
pub(super) struct Plan {
    pub(super) number: usize,
    pub(super) answers: Answers,
    pub(super) candidates: Vec<TrialId>,
    pub(super) settings: Settings,
    /// The answers given in rounds that asked about the least confident.
    pub(super) taught: usize,
    /// Whether the round in hand is one of those.
    pub(super) is_teaching: bool,
}

impl Plan {
    /// `None` when nothing is left to ask.
    pub(super) fn round(
        &self,
        pictures: &Pictures,
        learner: Option<&Learner>,
        verdicts: Option<&Verdicts>,
    ) -> Option<Round> {
        let asking = Asking {
            goal: self.settings.goal,
            stage: Stage::of(self.settings.goal, &self.answers, self.taught),
            answers: &self.answers,
            candidates: &self.candidates,
            verdicts,
            picture_of: &|trial| pictures.cover(trial),
            count: ROUND_LENGTH,
            seed: self.settings.seed.wrapping_add(self.number as u64),
        };
        self.round_of(asking.batch(learner), verdicts)
    }

    pub(super) fn round_of(&self, Batch { strategy, trials }: Batch, verdicts: Option<&Verdicts>) -> Option<Round> {
        let forecasts = trials.iter().filter_map(|&trial| Some((trial, Forecast::of(trial, verdicts)?))).collect();
        (!trials.is_empty()).then_some(Round { number: self.number, strategy, trials, forecasts })
    }

    /// The plan once `trials` have been given `class`, or skipped.
    pub(super) fn after(&self, trials: &[TrialId], class: Option<Class>) -> Self {
        let mut plan = self.clone();
        let gone: HashSet<_> = trials.iter().collect();
        plan.candidates.retain(|trial| !gone.contains(trial));
        plan.taught += usize::from(self.is_teaching && class.is_some());
        plan.answers.extend(class.into_iter().flat_map(|class| trials.iter().map(move |&trial| (trial, class))));
        plan
    }
}

/// The next round for each reply to a round's last question, made while the analyst is still looking.
pub(super) struct Lookahead(pub(super) Vec<(super::Reply, Round)>);
