//! The analyst's notes and flags, and the answers about a collection's pictures.

use super::Workspace;
use crate::labels::{CollectionChange, Note, Notes};
use crate::trial::TrialId;

impl Workspace {
    /// That of the trial's picture.
    pub(crate) fn note(&self, trial: TrialId) -> Option<&Note> {
        self.log.notes().get(&self.showings.first_of(trial))
    }

    /// Each under every showing of its picture.
    pub(crate) fn notes_by_trial(&self) -> Notes {
        let notes = self.log.notes().iter();
        notes
            .flat_map(|(&first, note)| self.showings.of(first).into_iter().map(|trial| (trial, note.clone())))
            .collect()
    }

    pub(crate) fn set_note(&mut self, trial: TrialId, note: Note) {
        let first = self.showings.first_of(trial);
        if note != self.note(trial).cloned().unwrap_or_default() {
            self.edit(|log| log.set_note(first, note));
        }
    }

    /// Says whether it was saved.
    pub(crate) fn answer_in_collection(&mut self, change: CollectionChange) -> bool {
        let is_news = self.log.collection_answers().get(&change.path) != change.label.as_ref();
        is_news && self.edit(|log| log.answer_in_collection(change)).is_some()
    }
}
