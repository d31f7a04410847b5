//! The events of a log, and the state that they add up to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::extras::{CollectionAnswers, CollectionChange, Edit, Note, Notes};
use super::marks::{Change, Labels};
use super::settings::StoredSettings;
use crate::active::{Forecast, Strategy};
use crate::trial::TrialId;

/// The questions put to the analyst between two refits.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Round {
    /// From 1.
    pub(crate) number: usize,
    pub(crate) strategy: Strategy,
    pub(crate) trials: Vec<TrialId>,
    /// What the model made of them before they were answered, on which the advice rests.
    pub(crate) forecasts: Vec<(TrialId, Forecast)>,
}

/// An undo or a redo spells out what it changes, so that the labels can be read without keeping the stacks.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Event {
    Mark(Vec<Change>),
    Undo(Vec<Change>),
    Redo(Vec<Change>),
    Round(Round),
    /// Only the settings that change.
    Settings(StoredSettings),
    Note(TrialId, Note),
    Collection(Edit, CollectionChange),
}

impl Event {
    pub(super) fn trials(&self) -> Vec<TrialId> {
        match self {
            Self::Mark(changes) | Self::Undo(changes) | Self::Redo(changes) => {
                changes.iter().map(|change| change.trial).collect()
            }
            Self::Round(round) => {
                round.trials.iter().copied().chain(round.forecasts.iter().map(|(trial, _)| *trial)).collect()
            }
            Self::Note(trial, _) => vec![*trial],
            Self::Settings(_) | Self::Collection(..) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Changes {
    Trials(Vec<Change>),
    Collection(CollectionChange),
}

impl Changes {
    fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Step {
    /// What undoing it changes, or, once it is undone, redoing it.
    reversal: Changes,
    made_in: Option<Arc<Round>>,
}

#[derive(Clone, Debug, PartialEq)]
struct UndoneStep {
    step: Step,
    undone_in: Option<Arc<Round>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct History {
    pub(super) labels: Labels,
    pub(super) settings: StoredSettings,
    /// From the last round that held each trial.
    pub(super) forecasts: BTreeMap<TrialId, Forecast>,
    /// The trials whose last round asked about the least confident.
    pub(super) teaching: BTreeSet<TrialId>,
    pub(super) notes: Notes,
    pub(super) collection_answers: Arc<CollectionAnswers>,
    round: Option<Arc<Round>>,
    done: Vec<Step>,
    undone: Vec<UndoneStep>,
}

impl History {
    pub(super) fn starting_with(settings: StoredSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub(super) fn round(&self) -> Option<&Round> {
        self.round.as_deref()
    }

    pub(super) fn next_undo(&self) -> Option<Event> {
        self.done.last().map(|step| match step.reversal.clone() {
            Changes::Trials(changes) => Event::Undo(changes),
            Changes::Collection(change) => Event::Collection(Edit::Undo, change),
        })
    }

    pub(super) fn next_redo(&self) -> Option<Event> {
        self.undone.last().map(|undone| match undone.step.reversal.clone() {
            Changes::Trials(changes) => Event::Redo(changes),
            Changes::Collection(change) => Event::Collection(Edit::Redo, change),
        })
    }

    pub(super) fn can_undo(&self) -> bool {
        !self.done.is_empty()
    }

    pub(super) fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// An undo or a redo may find no step, in a log from which a damaged line was deleted. It takes the last step of its
    /// own kind, since release 0.1.0 passes over those in a collection.
    fn edit(&mut self, edit: Edit, changes: Changes) {
        let reversal = match changes {
            Changes::Trials(changes) => Changes::Trials(self.labels.change(&changes)),
            Changes::Collection(change) => {
                Changes::Collection(change.apply(Arc::make_mut(&mut self.collection_answers)))
            }
        };
        match edit {
            Edit::Mark => {
                self.done.push(Step { reversal, made_in: self.round.clone() });
                self.undone.clear();
            }
            Edit::Undo => {
                if let Some(place) = self.done.iter().rposition(|step| step.reversal.is_like(&reversal)) {
                    let Step { made_in, .. } = self.done.remove(place);
                    let undone_in = std::mem::replace(&mut self.round, made_in.clone());
                    self.undone.push(UndoneStep { step: Step { reversal, made_in }, undone_in });
                }
            }
            Edit::Redo => {
                if let Some(place) = self.undone.iter().rposition(|undone| undone.step.reversal.is_like(&reversal)) {
                    let UndoneStep { step, undone_in } = self.undone.remove(place);
                    self.done.push(Step { reversal, ..step });
                    self.round = undone_in;
                }
            }
        }
    }

    pub(super) fn record(&mut self, event: Event) {
        match event {
            Event::Mark(changes) => self.edit(Edit::Mark, Changes::Trials(changes)),
            Event::Undo(changes) => self.edit(Edit::Undo, Changes::Trials(changes)),
            Event::Redo(changes) => self.edit(Edit::Redo, Changes::Trials(changes)),
            Event::Collection(edit, change) => self.edit(edit, Changes::Collection(change)),
            Event::Note(trial, note) if note == Note::default() => drop(self.notes.remove(&trial)),
            Event::Note(trial, note) => drop(self.notes.insert(trial, note)),
            Event::Round(round) => {
                for trial in &round.trials {
                    self.forecasts.remove(trial);
                    self.teaching.remove(trial);
                }
                self.teaching.extend(round.trials.iter().filter(|_| round.strategy.is_teaching()));
                self.forecasts.extend(round.forecasts.iter().copied());
                self.round = Some(Arc::new(round));
            }
            Event::Settings(changed) => self.settings.extend(changed),
        }
    }
}
