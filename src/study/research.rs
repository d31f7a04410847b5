//! What every research figure starts from: a session, its labels, and how trials are to be grouped.

use std::sync::{Arc, Mutex, PoisonError};

use super::confidence::{NestedFolds, nest};
use super::grouping::{self, GroupBy, Grouping, Role};
use super::{CrossValidation, cross_validate};
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::labels::{Labels, Source};
use crate::model::{Committee, CommitteeKind};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::find_bad_channels;
use crate::trial::{Answers, Class, TrialId};

pub(crate) const FOLDS: usize = 10;

/// The choices that all research screens share.
#[derive(Clone, Debug, Default, PartialEq, Eq, clap::Args)]
pub(crate) struct GroupingOptions {
    /// How to group the trials [default: by kind, else the truth, else the labels].
    #[arg(long = "group", value_enum, ignore_case = true)]
    pub(crate) group_by: Option<GroupBy>,

    /// The kind that counts as look-alikes [default: lookalike, in any spelling].
    #[arg(long, value_name = "KIND")]
    pub(crate) lookalike: Option<String>,
}

/// Where the classes that train and score the folds come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Labels,
    Truth,
}

impl Basis {
    /// Completes "trained on".
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Labels => GroupBy::Labels.describe(),
            Self::Truth => GroupBy::Truth.describe(),
        }
    }
}

/// A snapshot. It may hold the truth, so nothing made from it may choose a question for the analyst.
#[derive(Clone, Debug)]
pub(crate) struct Research {
    pub(crate) session: Arc<Session>,
    pub(crate) committee_kind: CommitteeKind,
    pub(crate) group_by: GroupBy,
    pub(crate) basis: Basis,
    /// The classes of `basis`.
    pub(crate) known: Answers,
    /// The trials that the analyst answered one by one.
    pub(crate) asked: Vec<TrialId>,
    /// `None` where the session has no kinds.
    pub(crate) kinds: Option<Grouping>,
    committee: Memo<Committee>,
    bad_channels: Memo<Vec<usize>>,
    folds: Memo<CrossValidation>,
    nested: Memo<NestedFolds>,
    nested_without_lookalikes: Memo<NestedFolds>,
}

/// Made by the first worker to need it, while the others wait.
#[derive(Debug)]
struct Memo<T>(Arc<Mutex<Option<Arc<T>>>>);

impl<T> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Memo<T> {
    fn new() -> Self {
        Self(Arc::default())
    }

    fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match &*slot {
            Some(value) => Ok(value.clone()),
            None => Ok(slot.insert(Arc::new(make()?)).clone()),
        }
    }
}

impl Research {
    pub(crate) fn new(
        session: Arc<Session>,
        labels: &Labels,
        committee_kind: CommitteeKind,
        grouping_options: &GroupingOptions,
    ) -> Self {
        let (truth, answers) = (session.truth.answers(), labels.answers());
        let kinds = session.truth.kinds.as_ref();
        let kinds = kinds.map(|kinds| {
            Grouping::of_kinds(kinds, session.truth.classes.as_deref(), grouping_options.lookalike.as_deref())
        });
        let kinds = kinds.filter(|kinds| !kinds.groups.is_empty());
        let group_by = grouping_options.group_by.unwrap_or(match (&kinds, truth.is_empty()) {
            (Some(_), _) => GroupBy::Kind,
            (None, false) => GroupBy::Truth,
            (None, true) => GroupBy::Labels,
        });
        let can_train = [Class::Target, Class::NonTarget].iter().all(|&class| labels.count(class) >= FOLDS);
        let basis = match group_by {
            GroupBy::Labels => Basis::Labels,
            GroupBy::Truth => Basis::Truth,
            GroupBy::Call if can_train => Basis::Labels,
            GroupBy::Call | GroupBy::Kind if truth.is_empty() => Basis::Labels,
            GroupBy::Call | GroupBy::Kind => Basis::Truth,
        };
        let is_asked = |trial: &TrialId| labels.label(*trial).is_some_and(|(_, source)| source == Source::Analyst);
        Self {
            asked: answers.keys().copied().filter(is_asked).collect(),
            known: if basis == Basis::Truth { truth } else { answers },
            session,
            committee_kind,
            group_by,
            basis,
            kinds,
            committee: Memo::new(),
            bad_channels: Memo::new(),
            folds: Memo::new(),
            nested: Memo::new(),
            nested_without_lookalikes: Memo::new(),
        }
    }

    /// Grouped by the truth, whatever has been labelled.
    pub(crate) fn of_truth(session: Arc<Session>, committee_kind: CommitteeKind) -> Self {
        let grouping_options = GroupingOptions { group_by: Some(GroupBy::Truth), lookalike: None };
        Self::new(session, &Labels::default(), committee_kind, &grouping_options)
    }

    /// Takes over what still holds of an earlier snapshot of the same session.
    pub(crate) fn reusing(mut self, earlier: &Self) -> Self {
        self.bad_channels = earlier.bad_channels.clone();
        if self.committee_kind == earlier.committee_kind {
            self.committee = earlier.committee.clone();
            if self.known == earlier.known {
                self.folds = earlier.folds.clone();
                self.nested = earlier.nested.clone();
                if self.lookalikes() == earlier.lookalikes() {
                    self.nested_without_lookalikes = earlier.nested_without_lookalikes.clone();
                }
            }
        }
        self
    }

    /// Spares preparing the committee twice. `learner` is of the same session, and serves only if it has no prior.
    pub(crate) fn sharing(mut self, learner: &Learner) -> Self {
        if learner.kind() == self.committee_kind && learner.committee().priors().is_empty() {
            self.committee = Memo(Arc::new(Mutex::new(Some(learner.committee().clone()))));
        }
        self
    }

    /// It may wait for another worker, so neither this nor what calls it belongs inside a rayon task.
    pub(crate) fn committee(&self, progress: &Progress) -> Result<Arc<Committee>> {
        self.committee.get(|| Committee::prepare(&self.session.eeg, self.committee_kind.members(), progress))
    }

    /// The committee's out-of-fold view of every usable trial, trained on `known`.
    pub(crate) fn folds(&self, progress: &Progress) -> Result<Arc<CrossValidation>> {
        self.require_both_classes()?;
        let committee = self.committee(progress)?;
        self.folds.get(|| cross_validate(&committee, &self.known, self.fold_count(), progress))
    }

    pub(crate) fn fold_count(&self) -> usize {
        FOLDS.min(self.known.len() / 4).max(2)
    }

    /// As [`Self::folds`], with thresholds that are held out too.
    pub(crate) fn nested_folds(&self, progress: &Progress) -> Result<Arc<NestedFolds>> {
        self.nested.get(|| self.nest(&[], progress))
    }

    /// The same folds, with no look-alike learnt from.
    pub(crate) fn nested_folds_without_lookalikes(&self, progress: &Progress) -> Result<Arc<NestedFolds>> {
        self.nested_without_lookalikes.get(|| self.nest(self.lookalikes(), progress))
    }

    fn nest(&self, unseen: &[TrialId], progress: &Progress) -> Result<NestedFolds> {
        self.require_both_classes()?;
        nest(&*self.committee(progress)?, &self.known, unseen, self.session.trial_count(), progress)
    }

    fn lookalikes(&self) -> &[TrialId] {
        self.kinds.as_ref().and_then(|kinds| kinds.with_role(Role::Lookalike)).map_or(&[], |group| &group.trials)
    }

    pub(crate) fn require_classes(&self) -> Result<()> {
        match (self.known.is_empty(), self.basis) {
            (false, _) => Ok(()),
            (true, Basis::Truth) => {
                Err(Error::new("the session records no truth", "group the trials by the analyst's labels"))
            }
            (true, Basis::Labels) => Err(Error::new("no trial is labelled yet", "label some pictures first")),
        }
    }

    /// More labels would not help a truth that lacks a class, so this says what would.
    fn require_both_classes(&self) -> Result<()> {
        self.require_classes()?;
        if self.basis == Basis::Truth { self.session.truth.check_has_both_classes() } else { Ok(()) }
    }

    /// It may wait for another worker, as [`Self::committee`] may.
    pub(crate) fn bad_channels(&self, progress: &Progress) -> Result<Arc<Vec<usize>>> {
        self.bad_channels
            .get(|| Ok(find_bad_channels(&self.session.eeg, progress)?.iter().map(|bad| bad.channel).collect()))
    }

    /// The groups of `group_by`; refused where the session lacks what it takes.
    pub(crate) fn grouping(&self, progress: &Progress) -> Result<Grouping> {
        match self.group_by {
            GroupBy::Kind => self
                .kinds
                .clone()
                .ok_or_else(|| Error::new("the session records no kinds", "group the trials another way")),
            GroupBy::Labels | GroupBy::Truth => self.require_classes().map(|()| self.classes()),
            GroupBy::Call => {
                let folds = self.folds(progress)?;
                let call =
                    |trial| Some((trial, Class::from_is_target(folds.verdicts(trial)?.probability(trial)? > 0.5)));
                Ok(Grouping::of_classes(GroupBy::Call, TrialId::all(self.session.trial_count()).filter_map(call)))
            }
        }
    }

    /// The two classes of `known`, whatever `group_by` is.
    pub(crate) fn classes(&self) -> Grouping {
        let by = if self.basis == Basis::Truth { GroupBy::Truth } else { GroupBy::Labels };
        Grouping::of_classes(by, self.known.iter().map(|(&trial, &class)| (trial, class)))
    }
}

impl GroupingOptions {
    /// Refuses a look-alike kind that the session does not have.
    pub(crate) fn check(&self, session: &Session) -> Result<()> {
        let Some(wanted) = &self.lookalike else { return Ok(()) };
        let kinds: std::collections::BTreeSet<&str> =
            session.truth.kinds.iter().flatten().map(String::as_str).collect();
        if kinds.iter().any(|kind| grouping::plain(kind) == grouping::plain(wanted)) {
            return Ok(());
        }
        let some: Vec<_> = kinds.into_iter().take(12).collect();
        let remedy =
            if some.is_empty() { "leave --lookalike out".into() } else { format!("choose among {}", some.join(", ")) };
        Err(Error::new(format!("no trial is of the kind '{wanted}'"), remedy))
    }
}
