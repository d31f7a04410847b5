//! The analyst's side of the loop: the question now, the reply to it, and the round that follows.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Instant;

use super::rounds::{Lookahead, Plan, ROUND_LENGTH};
use super::{FOLLOW_INTERVAL, Workspace};
use crate::active::{Batch, Stage, Strategy};
use crate::app::jobs::Jobs;
use crate::evidence::EvidenceKind;
use crate::labels::{Change, LabelLog, Labels, Mark, Round, Source};
use crate::progress::Progress;
use crate::report::{RankBy, combined_label};
use crate::trial::{Class, TrialId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reply {
    Is(Class),
    Skip,
}

impl Reply {
    const ALL: [Self; 3] = [Self::Is(Class::NonTarget), Self::Is(Class::Target), Self::Skip];

    fn class(self) -> Option<Class> {
        match self {
            Self::Is(class) => Some(class),
            Self::Skip => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Question<'a> {
    pub(crate) trial: TrialId,
    pub(crate) round: &'a Round,
    /// Its place in the round, from 0.
    pub(crate) place: usize,
}

/// Counts of trials, but in a [`Counts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) targets: usize,
    pub(crate) non_targets: usize,
    pub(crate) skipped: usize,
}

impl Tally {
    pub(super) fn of(labels: &Labels) -> Self {
        Self {
            targets: labels.count(Class::Target),
            non_targets: labels.count(Class::NonTarget),
            skipped: labels.skipped().len(),
        }
    }

    pub(crate) fn labelled(self) -> usize {
        self.targets + self.non_targets
    }
}

/// How far the labelling has come, in the one unit that every screen and the advice count in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Counts {
    /// Pictures where an answer covers every showing, and else trials.
    pub(crate) unit: RankBy,
    pub(crate) total: usize,
    pub(crate) tally: Tally,
}

impl Counts {
    pub(crate) fn labelled_caption(self) -> String {
        format!("{}{} labelled", self.unit.noun(), if self.tally.labelled() == 1 { "" } else { "s" })
    }

    /// Where pictures repeat, each showing of a target is no new find.
    pub(crate) fn targets_caption(self) -> &'static str {
        match (self.unit, self.tally.targets) {
            (RankBy::Picture, 1) => "target found",
            (RankBy::Picture, _) => "targets found",
            (RankBy::Trial, 1) => "target trial",
            (RankBy::Trial, _) => "target trials",
        }
    }
}

impl Workspace {
    /// Counted once for each change of the labels.
    pub(crate) fn counts(&self) -> Counts {
        *self.counts.get_or_init(|| self.count_anew())
    }

    fn count_anew(&self) -> Counts {
        if !self.answer_covers_repeats() || self.pictures().is_empty() {
            return Counts { unit: RankBy::Trial, total: self.session.trial_count(), tally: self.tally() };
        }
        let (mut total, mut tally) = (0, Tally { targets: 0, non_targets: 0, skipped: 0 });
        for trials in self.showings.by_picture() {
            total += 1;
            match combined_label(trials, self.labels()) {
                Some((Class::Target, _)) => tally.targets += 1,
                Some((Class::NonTarget, _)) => tally.non_targets += 1,
                None => tally.skipped += usize::from(trials.iter().any(|&trial| self.labels().mark(trial).is_some())),
            }
        }
        Counts { unit: RankBy::Picture, total, tally }
    }

    /// The first trial of the round that has no answer yet.
    pub(crate) fn question(&self) -> Option<Question<'_>> {
        let round = self.log.round()?;
        let place = round.trials.iter().position(|&trial| self.labels().mark(trial).is_none())?;
        Some(Question { trial: round.trials[place], round, place })
    }

    pub(crate) fn stage(&self) -> Stage {
        Stage::of(self.log.settings().goal, &self.labels().answers(), self.log.taught())
    }

    /// For each picture that is labelled as a target, the first such trial.
    pub(crate) fn finds(&self) -> Vec<TrialId> {
        let is_target = |trial: &&TrialId| self.labels().class(**trial) == Some(Class::Target);
        let found = self
            .showings
            .by_picture()
            .filter(|trials| matches!(combined_label(trials, self.labels()), Some((Class::Target, _))));
        found.filter_map(|trials| trials.iter().find(is_target)).copied().collect()
    }

    pub(crate) fn has_open_trials(&self) -> bool {
        !self.showings.open(self.labels()).is_empty()
    }

    /// The trials after the present one that may be asked soon, the soonest first.
    pub(crate) fn upcoming(&self) -> Vec<TrialId> {
        let Some(Question { trial, round, place }) = self.question() else { return Vec::new() };
        let mut upcoming = round.trials[place + 1..].to_vec();
        upcoming.retain(|&trial| self.labels().mark(trial).is_none());
        if let Some(lookahead) = self.lookahead.value_for(&(self.revision, trial)) {
            let nth = |place: usize| lookahead.0.iter().filter_map(move |(_, round)| round.trials.get(place));
            upcoming.extend((0..2).flat_map(nth));
        }
        upcoming
    }

    /// Those that were shown, a clip counting as one.
    pub(crate) fn picture_count(&self) -> usize {
        self.showings.by_picture().len()
    }

    /// Every trial that showed this trial's picture.
    pub(crate) fn showings_of(&self, trial: TrialId) -> Vec<TrialId> {
        self.showings.of(trial)
    }

    pub(crate) fn has_repeats(&self) -> bool {
        self.showings.has_repeats
    }

    pub(crate) fn answer_covers_repeats(&self) -> bool {
        self.covers_repeats
    }

    /// The trials that a reply about `trial` speaks for. A skip is about the picture, however often it was shown.
    fn reach(&self, trial: TrialId, reply: Reply) -> Vec<TrialId> {
        match reply {
            Reply::Is(_) if self.answer_covers_repeats() => self.showings.of(trial),
            Reply::Is(_) => vec![trial],
            Reply::Skip => {
                self.showings.of(trial).into_iter().filter(|&other| self.labels().mark(other).is_none()).collect()
            }
        }
    }

    pub(crate) fn reply(&mut self, trial: TrialId, reply: Reply) {
        let foreseen = self.lookahead.value_for(&(self.revision, trial)).cloned();
        let mark = reply.class().map_or(Mark::Skipped, |class| Mark::Labelled { class, source: Source::Analyst });
        if !self.mark(&self.reach(trial, reply), Some(mark)) || self.question().is_some() {
            return;
        }
        let foreseen = foreseen.and_then(|rounds| rounds.0.iter().find(|(after, _)| *after == reply).cloned());
        // A quick analyst outruns the lookahead; a fit that lacks an answer or two is better than a wait.
        if let Some(round) = foreseen.map(|(_, round)| round).or_else(|| self.round_from_latest_fit()) {
            self.begin_round(round);
        }
    }

    /// Labels a trial from outside the rounds, and its picture's other showings where an answer covers them.
    pub(crate) fn relabel(&mut self, trial: TrialId, class: Option<Class>) {
        let trials = if self.answer_covers_repeats() { self.showings.of(trial) } else { vec![trial] };
        self.mark(&trials, class.map(|class| Mark::Labelled { class, source: Source::Analyst }));
    }

    /// Makes one round, of any length, of those among `trials` that can still be asked about.
    pub(crate) fn ask_about(&mut self, strategy: Strategy, mut trials: Vec<TrialId>) {
        self.is_round_outdated = false;
        let mut seen = HashSet::new();
        let cover = |trial| self.pictures().cover(trial).filter(|_| self.labels().mark(trial).is_none());
        trials.retain(|&trial| cover(trial).is_some_and(|cover| seen.insert(cover)));
        // A round of which nothing was answered gives up its number.
        let untouched = self.question().filter(|question| question.place == 0).map(|question| question.round.number);
        let plan = Plan { number: untouched.unwrap_or(self.next_round_number()), ..self.plan() };
        if let Some(round) = plan.round_of(Batch { strategy, trials }, self.model.verdicts()) {
            self.begin_round(round);
        }
    }

    fn begin_round(&mut self, round: Round) {
        if self.write(|log| log.begin_round(round)).is_none() {
            self.round_failed_at = Some(Instant::now());
        }
    }

    fn next_round_number(&self) -> usize {
        self.log.round().map_or(1, |round| round.number + 1)
    }

    /// One step that can be undone. Says whether it was saved.
    pub(crate) fn mark(&mut self, trials: &[TrialId], mark: Option<Mark>) -> bool {
        let changes: Vec<_> = trials.iter().map(|&trial| Change { trial, mark }).collect();
        !changes.is_empty() && self.edit(|log| log.apply(&changes)).is_some()
    }

    /// Begins a round when there is none, and looks ahead at the end of one. Call on each frame of the label screen.
    pub(crate) fn keep_asking(&mut self, jobs: &Jobs) {
        if !self.is_writable() {
            return;
        }
        let is_retry_due = self.round_failed_at.is_some_and(|then| then.elapsed() >= FOLLOW_INTERVAL);
        if self.question().is_none() && (self.write_failure.is_none() || is_retry_due) {
            // With nothing to go by before the first answer, the first round need not wait for the model.
            let has_head_start =
                !self.log.settings().priors.is_empty() || self.evidence().contains(&EvidenceKind::Presses);
            let is_cold = self.tally.labelled() == 0 && !has_head_start;
            if (is_cold || self.model.is_up_to_date() || self.model.error().is_some())
                && let Some(round) = self.round_from_latest_fit()
            {
                self.begin_round(round);
            }
        }
        if self.model.is_up_to_date() && std::mem::take(&mut self.is_round_outdated) {
            self.choose_round_anew();
        }
        self.look_ahead(jobs);
    }

    /// The picture on screen stays, since the analyst may be about to answer it.
    fn choose_round_anew(&mut self) {
        let Some(Question { trial, round, .. }) = self.question() else { return };
        let plan = Plan { number: round.number, ..self.plan().after(&self.showings.of(trial), None) };
        if let Some(mut round) = plan.round(self.pictures(), self.model.learner(), self.model.verdicts()) {
            round.trials.truncate(ROUND_LENGTH - 1);
            round.trials.insert(0, trial);
            round.forecasts.retain(|(asked, _)| round.trials.contains(asked));
            round.forecasts.extend(self.log.forecasts().get(&trial).map(|&forecast| (trial, forecast)));
            self.begin_round(round);
        }
    }

    fn look_ahead(&mut self, jobs: &Jobs) {
        let (Some(Question { trial, round, place }), Some(learner)) = (self.question(), self.model.learner()) else {
            return;
        };
        if round.trials[place + 1..].iter().any(|&later| self.labels().mark(later).is_none()) {
            return;
        }
        let (learner, showings) = (learner.clone(), self.showings.clone());
        let mut lookahead = std::mem::take(&mut self.lookahead);
        lookahead.want(jobs, (self.revision, trial), || {
            let (plan, reaches) = (self.plan(), Reply::ALL.map(|reply| (reply, self.reach(trial, reply))));
            move |progress: &Progress| {
                let mut rounds = Vec::new();
                for (reply, trials) in reaches {
                    progress.check()?;
                    let plan = plan.after(&trials, reply.class());
                    let round = plan.round(&showings.pictures, Some(&learner), learner.fit(&plan.answers).as_ref());
                    rounds.extend(round.map(|round| (reply, round)));
                }
                Ok(Lookahead(rounds))
            }
        });
        self.lookahead = lookahead;
    }

    fn plan(&self) -> Plan {
        Plan {
            number: self.next_round_number(),
            answers: self.labels().answers(),
            candidates: self.showings.open(self.labels()),
            settings: self.log.settings().clone(),
            taught: self.log.taught(),
            is_teaching: self.log.round().is_some_and(|round| round.strategy.is_teaching()),
        }
    }

    fn round_from_latest_fit(&self) -> Option<Round> {
        let verdicts = self.model.verdicts().filter(|_| self.tally.labelled() > 0 || self.model.is_up_to_date());
        self.plan().round(self.pictures(), self.model.learner(), verdicts)
    }

    pub(crate) fn undo(&mut self) {
        self.edit(LabelLog::undo);
    }

    pub(crate) fn redo(&mut self) {
        self.edit(LabelLog::redo);
    }

    /// Where the old labels are kept.
    pub(crate) fn start_over(&mut self) -> Option<PathBuf> {
        self.edit(LabelLog::start_over)
    }
}
