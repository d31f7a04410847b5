//! What a log keeps beside the labels of trials: notes on pictures, and answers about pictures that were never shown.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::trial::{Class, TrialId};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Note {
    pub(crate) flagged: bool,
    pub(crate) text: String,
}

/// By the picture's first showing. None is blank.
pub(crate) type Notes = BTreeMap<TrialId, Note>;

/// By the picture's absolute path.
pub(crate) type CollectionAnswers = BTreeMap<String, Class>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct CollectionChange {
    pub(crate) path: String,
    /// `None` clears the answer.
    pub(crate) label: Option<Class>,
}

/// How a change came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Edit {
    Mark,
    Undo,
    Redo,
}

impl CollectionChange {
    /// Makes the change, and returns the one that takes it back.
    pub(super) fn apply(self, answers: &mut CollectionAnswers) -> Self {
        let label = match self.label {
            Some(class) => answers.insert(self.path.clone(), class),
            None => answers.remove(&self.path),
        };
        Self { label, ..self }
    }
}
