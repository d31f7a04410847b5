//! Which tiles to show.

use crate::labels::{Labels, Mark};
use crate::report::Ranked;
use crate::session::Pictures;
use crate::trial::{Class, TrialId};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Filter {
    pub(super) group: Group,
    /// Part of a picture's name, or a trial's number.
    pub(super) search: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Group {
    #[default]
    All,
    Unlabelled,
    /// Unlabelled, and more likely a target than not.
    Likely,
    Labelled(Class),
    Skipped,
    /// Labelled against the committee's strong opinion.
    Doubted,
}

impl Group {
    pub(super) const CHOICES: &[(Self, &str)] = &[
        (Self::All, "All"),
        (Self::Unlabelled, "Unlabelled"),
        (Self::Likely, "Likely"),
        (Self::Labelled(Class::Target), "Targets"),
        (Self::Labelled(Class::NonTarget), "Not targets"),
        (Self::Skipped, "Skipped"),
        (Self::Doubted, "Doubted"),
    ];
}

impl Filter {
    pub(super) fn passes(&self, row: &Ranked, pictures: &Pictures, labels: &Labels, doubted: &[TrialId]) -> bool {
        let class = row.label.map(|(class, _)| class);
        let is_in_group = match self.group {
            Group::All => true,
            Group::Unlabelled => class.is_none(),
            Group::Likely => class.is_none() && row.probability.is_some_and(|probability| probability > 0.5),
            Group::Labelled(wanted) => class == Some(wanted),
            Group::Doubted => row.trials.iter().any(|trial| doubted.binary_search(trial).is_ok()),
            Group::Skipped => row.trials.iter().any(|&trial| labels.mark(trial) == Some(Mark::Skipped)),
        };
        let search = self.search.trim().to_lowercase();
        is_in_group
            && (search.is_empty()
                || row.picture.is_some_and(|picture| pictures.name(picture).to_lowercase().contains(&search))
                || search.parse().is_ok_and(|number: usize| row.trials.iter().any(|trial| trial.0 == number)))
    }
}
