//! The one list of a session's screens. Their names, commands and views are all made from it.

/// Hands the list to another macro. A row is the screen, its folder, its icon, its name, its key with Ctrl, and a hint.
macro_rules! with_screens {
    ($make:ident) => {
        $make! {
            Overview in overview: OVERVIEW, "Overview", [Num1], "What is in the session";
            Label in label: LABEL, "Label", [Num2], "Answer for the pictures that teach the model most";
            Results in results: RESULTS, "Results", [Num3], "Every picture, the likeliest targets first";
            Erp in erp: WAVE, "ERP", [Num4], "Single trials, their averages and the scalp";
            Scores in scores: SCORES, "Scores", [Num5], "Single trials in score space, and the models compared";
            Confidence in confidence: CONFIDENCE, "Confidence", [Num6], "When the model can be trusted, and what checking by eye would gain";
            Walkthrough in walkthrough: WALKTHROUGH, "Walkthrough", [Num7], "Active learning a step at a time, for an audience";
            Study in study: STUDY, "Study", [Num8], "Repeated simulations of the labelling, and studies of tables";
            Clean in clean: CLEAN, "Clean", [Num9], "Filters, bad channels and ICA, into a new session";
        }
    };
}
pub(super) use with_screens;

macro_rules! screen_names {
    ($($screen:ident in $module:ident: $icon:ident, $label:literal, [$($key:ident)?], $hint:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Screen {
            Welcome,
            Import,
            $($screen,)*
        }
    };
}
with_screens!(screen_names);

impl Screen {
    pub(crate) fn needs_session(self) -> bool {
        !matches!(self, Self::Welcome | Self::Import | Self::Study)
    }

    pub(crate) fn has_inspector(self) -> bool {
        !matches!(self, Self::Welcome | Self::Label | Self::Walkthrough | Self::Study | Self::Clean)
    }
}
