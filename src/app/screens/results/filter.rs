//! Which tiles to show.

use crate::trial::Class;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Filter {
    pub(super) group: Group,
    /// Part of a picture's name or note, or a trial's number.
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
    Flagged,
    Skipped,
    /// Labelled against the model's strong opinion.
    Doubted,
}

impl Group {
    pub(super) const CHOICES: &[(Self, &str)] = &[
        (Self::All, "All"),
        (Self::Unlabelled, "Unlabelled"),
        (Self::Likely, "Likely"),
        (Self::Labelled(Class::Target), "Targets"),
        (Self::Labelled(Class::NonTarget), "Not targets"),
        (Self::Flagged, "Flagged"),
        (Self::Skipped, "Skipped"),
        (Self::Doubted, "Doubted"),
    ];

    /// Whether it is offered only while it holds something.
    pub(super) fn is_occasional(self) -> bool {
        matches!(self, Self::Flagged | Self::Skipped | Self::Doubted)
    }

    /// False of the groups that these two do not settle.
    pub(super) fn holds(self, label: Option<Class>, probability: Option<f64>) -> bool {
        match self {
            Self::All => true,
            Self::Unlabelled => label.is_none(),
            Self::Likely => label.is_none() && probability.is_some_and(|probability| probability > 0.5),
            Self::Labelled(class) => label == Some(class),
            Self::Flagged | Self::Skipped | Self::Doubted => false,
        }
    }
}

impl Filter {
    pub(super) fn finds(&self, words: &str) -> bool {
        words.to_lowercase().contains(&self.search.trim().to_lowercase())
    }
}
