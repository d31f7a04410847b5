//! The events of a log, and the state that they add up to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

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
            Self::Settings(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Step {
    /// What undoing it changes, or, once it is undone, redoing it.
    reversal: Vec<Change>,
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

    pub(super) fn next_undo(&self) -> Option<&[Change]> {
        self.done.last().map(|step| &step.reversal[..])
    }

    pub(super) fn next_redo(&self) -> Option<&[Change]> {
        self.undone.last().map(|undone| &undone.step.reversal[..])
    }

    /// An undo or a redo may find its stack empty, in a log from which a damaged line was deleted.
    pub(super) fn record(&mut self, event: Event) {
        match event {
            Event::Mark(changes) => {
                self.done.push(Step { reversal: self.labels.change(&changes), made_in: self.round.clone() });
                self.undone.clear();
            }
            Event::Undo(changes) => {
                let reversal = self.labels.change(&changes);
                if let Some(Step { made_in, .. }) = self.done.pop() {
                    let undone_in = std::mem::replace(&mut self.round, made_in.clone());
                    self.undone.push(UndoneStep { step: Step { reversal, made_in }, undone_in });
                }
            }
            Event::Redo(changes) => {
                let reversal = self.labels.change(&changes);
                if let Some(UndoneStep { step, undone_in }) = self.undone.pop() {
                    self.done.push(Step { reversal, ..step });
                    self.round = undone_in;
                }
            }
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
