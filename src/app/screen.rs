//! The one list of a session's screens. Their names, commands and views are all made from it.

use super::workspace::Workspace;

/// Hands the list to another macro. A row is the screen, its folder, its icon, its name, its key with Ctrl, a hint,
/// and its page of the manual.
macro_rules! with_screens {
    ($make:ident) => {
        $make! {
            Overview in overview: OVERVIEW, "Overview", [Num1], "What is in the session", "research.md";
            Label in label: LABEL, "Label", [Num2], "Answer for the pictures that teach the model most", "labelling.md";
            Results in results: RESULTS, "Results", [Num3], "Every picture, the likeliest targets first", "labelling.md#results";
            Eeg in eeg: TRACES, "Raw EEG", [], "The recording itself, where stretches can be marked bad", "eeg.md";
            Erp in erp: WAVE, "ERP", [Num4], "Single trials, their averages and the scalp", "erp.md";
            Scores in scores: SCORES, "Scores", [Num5], "Single trials in score space, and the models compared", "scores.md";
            Confidence in confidence: CONFIDENCE, "Confidence", [Num6], "When the model can be trusted, and what checking by eye would gain", "confidence.md";
            Walkthrough in walkthrough: WALKTHROUGH, "Walkthrough", [Num7], "Active learning a step at a time, for an audience", "walkthrough.md";
            Study in study: STUDY, "Study", [Num8], "Repeated simulations of the labelling, and studies of tables", "study.md";
            Subjects in subjects: PEOPLE, "Subjects", [], "Several sessions together: grand averages, and the models compared", "subjects.md";
            Clean in clean: CLEAN, "Clean", [Num9], "Filters, bad channels and ICA, into a new session", "cleaning.md";
        }
    };
}
pub(super) use with_screens;

macro_rules! screen_names {
    ($($screen:ident in $module:ident: $icon:ident, $label:literal, [$($key:ident)?], $hint:literal, $page:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Screen {
            Welcome,
            Import,
            Record,
            $($screen,)*
        }

        impl Screen {
            pub(crate) fn manual_page(self) -> &'static str {
                match self {
                    Self::Welcome => "demo.md",
                    Self::Import => "importing.md",
                    Self::Record => "recording.md",
                    $(Self::$screen => $page,)*
                }
            }
        }
    };
}
with_screens!(screen_names);

/// Analysts get plain words, and researchers the field's own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wording {
    Plain,
    Technical,
}

impl Screen {
    pub(crate) fn needs_session(self) -> bool {
        !matches!(self, Self::Welcome | Self::Import | Self::Record | Self::Study)
    }

    /// Why it could only be empty.
    pub(crate) fn lack(self, work: &Workspace) -> Option<&'static str> {
        match self {
            Self::Label => work
                .pictures()
                .is_empty()
                .then_some("The session has no pictures. Labels can come from a table: oddball label --from"),
            Self::Scores | Self::Confidence => work.lack_of_classes(),
            Self::Walkthrough => work.lack_of_truth(),
            _ => None,
        }
    }

    pub(crate) fn wording(self) -> Wording {
        if matches!(self, Self::Overview | Self::Label | Self::Results) { Wording::Plain } else { Wording::Technical }
    }

    pub(crate) fn has_inspector(self) -> bool {
        !matches!(self, Self::Welcome | Self::Label | Self::Walkthrough | Self::Study | Self::Clean | Self::Subjects)
    }
}
