//! What is known of each trial, with no word of how it came to be known.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::trial::{Answers, Class, TrialId};

/// Where a label came from, the most deliberate first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Source {
    /// An answer about one picture.
    Analyst,
    /// A selection confirmed at once.
    Bulk,
    Table,
    /// The class recorded with the EEG, adopted on request.
    Marker,
}

impl Source {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Analyst => "analyst",
            Self::Bulk => "bulk",
            Self::Table => "table",
            Self::Marker => "marker",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Labelled { class: Class, source: Source },
    Skipped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub(crate) trial: TrialId,
    /// `None` clears the trial's mark.
    pub(crate) mark: Option<Mark>,
}

/// The state that a log replays to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Labels {
    marks: BTreeMap<TrialId, Mark>,
}

impl Labels {
    pub(crate) fn mark(&self, trial: TrialId) -> Option<Mark> {
        self.marks.get(&trial).copied()
    }

    pub(crate) fn label(&self, trial: TrialId) -> Option<(Class, Source)> {
        match self.mark(trial)? {
            Mark::Labelled { class, source } => Some((class, source)),
            Mark::Skipped => None,
        }
    }

    pub(crate) fn class(&self, trial: TrialId) -> Option<Class> {
        self.label(trial).map(|(class, _)| class)
    }

    pub(crate) fn answers(&self) -> Answers {
        self.classes().collect()
    }

    pub(crate) fn count(&self, class: Class) -> usize {
        self.classes().filter(|(_, given)| *given == class).count()
    }

    pub(crate) fn skipped(&self) -> Vec<TrialId> {
        self.marks.iter().filter(|(_, mark)| **mark == Mark::Skipped).map(|(trial, _)| *trial).collect()
    }

    fn classes(&self) -> impl Iterator<Item = (TrialId, Class)> {
        self.marks.iter().filter_map(|(trial, mark)| match mark {
            Mark::Labelled { class, .. } => Some((*trial, *class)),
            Mark::Skipped => None,
        })
    }

    /// Makes the changes in order, and returns those that take them back: one for each trial, ascending.
    pub(super) fn change(&mut self, changes: &[Change]) -> Vec<Change> {
        let mut before = BTreeMap::new();
        for &Change { trial, mark } in changes {
            let old = match mark {
                Some(mark) => self.marks.insert(trial, mark),
                None => self.marks.remove(&trial),
            };
            before.entry(trial).or_insert(old);
        }
        before.into_iter().map(|(trial, mark)| Change { trial, mark }).collect()
    }
}

impl FromIterator<(TrialId, Mark)> for Labels {
    fn from_iter<I: IntoIterator<Item = (TrialId, Mark)>>(marks: I) -> Self {
        Self { marks: marks.into_iter().collect() }
    }
}
