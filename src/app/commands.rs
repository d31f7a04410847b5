//! The one table from which menus, shortcuts, buttons and the help sheet are made.

use egui::{Key, KeyboardShortcut, Modifiers};

use super::icons;
use super::screen::{Screen, with_screens};
use super::workspace::{Reply, Workspace};
use crate::signal::Samples;
use crate::trial::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Open,
    StartImport,
    StartRecording,
    SecondPass,
    StudyTable,
    OpenDemo,
    Close,
    ExportRanking,
    CopyFinds,
    WriteReport,
    InstallModel,
    ChooseCollection,
    LocatePictures,
    AddPrior,
    StartWalkthrough,
    DemoWalkthrough,
    Quit,
    Edit(EditCommand),
    StartOver,
    Import(ImportCommand),
    Label(LabelCommand),
    Results(ResultsCommand),
    Walk(WalkCommand),
    Show(Screen),
    SwitchTheme,
    LargerText,
    SmallerText,
    UsualText,
    Help,
    Manual,
    CopyBugReport,
    About,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImportCommand {
    Next,
    Back,
    Save,
    /// Whichever of `Next` and `Save` the step offers.
    GoOn,
    Leave,
    Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LabelCommand {
    Reply(Reply),
    ZoomIn,
    ZoomOut,
    Fit,
    MoreContrast,
    LessContrast,
    PauseClip,
    Reveal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResultsCommand {
    /// `None` clears the label.
    Mark(Option<Class>),
    Flag,
    MoreLikeThis,
    LargeView,
    SelectAll,
    SelectNone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WalkCommand {
    Next,
    Back,
    Restart,
    PlayOrPause,
    FullScreen,
    LeaveFullScreen,
    AskTheRoom,
    InFull,
    Say(Class),
    Export,
}

/// Commands that write to the label log from any screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EditCommand {
    Undo,
    Redo,
    AskSkippedAgain,
    CoverRepeats,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Menu {
    File,
    Edit,
    Import,
    Label,
    Results,
    Walkthrough,
    View,
    Help,
}

impl Menu {
    pub(crate) const ALL: &[(Self, &str)] = &[
        (Self::File, "File"),
        (Self::Edit, "Edit"),
        (Self::Import, "Import"),
        (Self::Label, "Label"),
        (Self::Results, "Results"),
        (Self::Walkthrough, "Walkthrough"),
        (Self::View, "View"),
        (Self::Help, "Help"),
    ];

    /// In groups, which a menu divides by lines.
    pub(crate) fn commands(self) -> impl Iterator<Item = &'static [Spec]> {
        TABLE.iter().filter(move |(menu, _)| *menu == self).map(|(_, group)| *group)
    }
}

#[derive(Debug)]
pub(crate) struct Spec {
    pub(crate) command: Command,
    pub(crate) label: &'static str,
    pub(crate) hint: &'static str,
    pub(crate) icon: &'static str,
    pub(crate) keys: &'static [KeyboardShortcut],
}

const fn bare(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn ctrl(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn ctrl_shift(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

const fn spec(
    command: Command,
    icon: &'static str,
    label: &'static str,
    keys: &'static [KeyboardShortcut],
    hint: &'static str,
) -> Spec {
    Spec { command, label, hint, icon, keys }
}

macro_rules! screen_rows {
    ($($screen:ident in $module:ident: $icon:ident, $label:literal, [$($key:ident)?], $hint:literal, $page:literal;)*) => {
        const SCREENS: &[Spec] = &[
            spec(Command::Show(Screen::Welcome), icons::HOME, "Welcome", &[], "Open a session or the demo"),
            $(spec(Command::Show(Screen::$screen), icons::$icon, $label, &[$(ctrl(Key::$key))?], $hint),)*
        ];
    };
}
with_screens!(screen_rows);

#[rustfmt::skip]
const TABLE: &[(Menu, &[Spec])] = {
    use Command::*;
    use {EditCommand as E, ImportCommand as I, LabelCommand as L, ResultsCommand as R, WalkCommand as W};
    &[
        (Menu::File, &[
            spec(Open, icons::OPEN, "Open…", &[ctrl(Key::O)], "Open a session, a recording to import, or a table to study"),
            spec(StartImport, icons::IMPORT, "Import a recording…", &[ctrl(Key::I)], "Make a session from a recording, its log and its pictures"),
            spec(StartRecording, icons::TRACES, "Record…", &[], "Watch a folder of pictures with a headset on, and go on to labelling"),
            spec(StudyTable, icons::TABLE, "Study a table", &[ctrl(Key::T)], "Transfer between people, or regression, on a table of features; no session is needed"),
            spec(OpenDemo, icons::PLAY, "Try the demo", &[ctrl(Key::D)], "Open a simulated session; no file is needed"),
            spec(StartWalkthrough, icons::WALKTHROUGH, "Show how it works", &[], "Walk through active learning, on this session or the demo"),
        ]),
        (Menu::File, &[
            spec(AddPrior, icons::ADD, "Add an earlier session…", &[], "Start from what another session teaches"),
            spec(InstallModel, icons::ALIKE, "Set up the picture model…", &[], "With it, pictures that look like your finds rank higher"),
            spec(ChooseCollection, icons::FOLDER, "Rank a folder of pictures…", &[], "Rank pictures that were never shown, by what this session taught"),
            spec(SecondPass, icons::RESTART, "Second pass…", &[], "Watch the likeliest or the most doubtful pictures again, with the headset on"),
            spec(LocatePictures, icons::PICTURE, "Find the picture folder…", &[], "Point to linked pictures that have moved"),
        ]),
        (Menu::File, &[
            spec(ExportRanking, icons::EXPORT, "Export the ranking…", &[ctrl(Key::E)], "Write the ranking as CSV or JSON"),
            spec(CopyFinds, icons::COPY, "Copy the finds…", &[], "Copy the pictures labelled as targets into a folder, with a table of them"),
            spec(WriteReport, icons::REPORT, "Write a report…", &[ctrl(Key::R)], "One web page to send or print"),
        ]),
        (Menu::File, &[
            spec(Close, "", "Close the session", &[ctrl(Key::W)], "Every answer is saved already"),
            spec(Quit, "", "Quit", &[ctrl(Key::Q)], "Every answer is saved already"),
        ]),
        (Menu::Edit, &[
            spec(Edit(E::Undo), icons::UNDO, "Undo", &[ctrl(Key::Z)], "Take back the last answer or change"),
            spec(Edit(E::Redo), icons::REDO, "Redo", &[ctrl_shift(Key::Z), ctrl(Key::Y)], "Put back what was undone"),
        ]),
        (Menu::Edit, &[
            spec(Edit(E::CoverRepeats), "", "Answers cover repeats", &[], "When a picture was shown several times, one answer labels all those trials"),
            spec(Edit(E::AskSkippedAgain), icons::SKIP, "Ask the skipped again", &[], "Let skipped pictures come up again"),
            spec(StartOver, icons::RESTART, "Start over…", &[], "Begin again with no labels; the old ones are kept in a file"),
        ]),
        (Menu::Import, &[
            spec(Import(I::Next), icons::NEXT, "Next", &[bare(Key::PageDown), ctrl(Key::Enter)], "Go on to the next step"),
            spec(Import(I::Back), icons::BACK, "Back", &[bare(Key::PageUp)], "Nothing that you chose is lost"),
            spec(Import(I::Save), icons::CHECK, "Save and open", &[ctrl(Key::S)], "Write the session and go to it"),
            spec(Import(I::GoOn), "", "Go on, or save", &[bare(Key::Enter)], "The next step; on the last one, save"),
            spec(Import(I::Leave), "", "Leave for now", &[bare(Key::Escape)], "Your choices are kept until you import again"),
            spec(Import(I::Cancel), "", "Cancel the import", &[], "Leave without writing anything"),
        ]),
        (Menu::Label, &[
            spec(Label(L::Reply(Reply::Is(Class::Target))), icons::CHECK, "Target", &[bare(Key::T), bare(Key::ArrowRight)], "The picture shows a target"),
            spec(Label(L::Reply(Reply::Is(Class::NonTarget))), icons::CROSS, "Not a target", &[bare(Key::N), bare(Key::ArrowLeft)], "The picture shows no target"),
            spec(Label(L::Reply(Reply::Skip)), icons::SKIP, "Skip", &[bare(Key::S)], "Leave this picture; it is not asked again"),
        ]),
        (Menu::Label, &[
            spec(Label(L::ZoomIn), icons::ZOOM_IN, "Zoom in", &[bare(Key::Plus), bare(Key::Equals)], "Or scroll over the picture; drag to pan"),
            spec(Label(L::ZoomOut), icons::ZOOM_OUT, "Zoom out", &[bare(Key::Minus)], "Or scroll over the picture"),
            spec(Label(L::Fit), icons::FIT, "Fit the picture", &[bare(Key::Num0)], "Or double-click the picture"),
            spec(Label(L::MoreContrast), icons::CONTRAST, "More contrast", &[bare(Key::CloseBracket)], "For hazy pictures"),
            spec(Label(L::LessContrast), "", "Less contrast", &[bare(Key::OpenBracket)], "For harsh pictures"),
            spec(Label(L::PauseClip), icons::PAUSE, "Pause clips", &[bare(Key::P)], "Hold a clip on its present frame"),
        ]),
        (Menu::Label, &[
            spec(Label(L::Reveal), "", "Show the model's view", &[bare(Key::M)], "The trial's EEG, its file name and the votes. They can sway your answer"),
        ]),
        (Menu::Results, &[
            spec(Results(R::Mark(Some(Class::Target))), icons::CHECK, "Confirm as target", &[bare(Key::T)], "Label all that is selected as a target"),
            spec(Results(R::Mark(Some(Class::NonTarget))), icons::CROSS, "Mark as not a target", &[bare(Key::N)], "Label all that is selected as not a target"),
            spec(Results(R::Mark(None)), icons::ERASE, "Clear the label", &[bare(Key::Delete), bare(Key::Backspace)], "Leave all that is selected to the model"),
        ]),
        (Menu::Results, &[
            spec(Results(R::LargeView), icons::FULL_SCREEN, "Large view", &[bare(Key::V)], "One picture at a time; the arrow keys step through the ranking"),
            spec(Results(R::Flag), icons::FLAG, "Flag the picture", &[bare(Key::F)], "Mark it for a second look; the inspector also takes a note"),
            spec(Results(R::MoreLikeThis), icons::ALIKE, "More like this", &[bare(Key::M)], "Order the pictures by how much they look like this one"),
        ]),
        (Menu::Results, &[
            spec(Results(R::SelectAll), "", "Select all shown", &[ctrl(Key::A)], "Shift-click selects a stretch, Ctrl- or Cmd-click adds one"),
            spec(Results(R::SelectNone), "", "Select none", &[bare(Key::Escape)], "Drop the selection"),
        ]),
        (Menu::Walkthrough, &[
            spec(Walk(W::Next), icons::NEXT, "Next step", &[bare(Key::ArrowRight), bare(Key::PageDown)], "A presenter's remote works too"),
            spec(Walk(W::Back), icons::BACK, "Step back", &[bare(Key::ArrowLeft), bare(Key::PageUp)], "A presenter's remote works too"),
            spec(Walk(W::PlayOrPause), icons::PLAY, "Play or pause", &[bare(Key::Space)], "The second slide flashes when it plays"),
            spec(Walk(W::Restart), icons::TO_START, "From the start", &[bare(Key::Home)], "It also forgets the room's answers"),
        ]),
        (Menu::Walkthrough, &[
            spec(Walk(W::AskTheRoom), "", "The room answers", &[bare(Key::R)], "The audience gives the labels, wrong ones too"),
            spec(Walk(W::Say(Class::Target)), icons::CHECK, "The room says yes", &[bare(Key::T)], "The picture shows a target"),
            spec(Walk(W::Say(Class::NonTarget)), icons::CROSS, "The room says no", &[bare(Key::N)], "The picture shows no target"),
        ]),
        (Menu::Walkthrough, &[
            spec(Walk(W::InFull), "", "In full", &[], "Fifteen rounds, each in four steps, in place of three minutes"),
            spec(Walk(W::FullScreen), icons::FULL_SCREEN, "Full screen", &[bare(Key::F5), bare(Key::F11)], "With large type"),
            spec(Walk(W::LeaveFullScreen), "", "Leave full screen", &[bare(Key::Escape)], "Back to the window"),
            spec(DemoWalkthrough, icons::PLAY, "Walk through the demo", &[], "Open the simulated demo in place of this session"),
            spec(Walk(W::Export), icons::ANIMATION, "Export as a GIF…", &[], "The whole walkthrough as an animation"),
        ]),
        (Menu::View, SCREENS),
        (Menu::View, &[
            spec(SwitchTheme, icons::THEME, "Switch dark and light", &[ctrl(Key::L)], "Change the theme"),
            spec(LargerText, "", "Larger text", &[ctrl(Key::Plus), ctrl(Key::Equals)], "Enlarge the whole window's contents"),
            spec(SmallerText, "", "Smaller text", &[ctrl(Key::Minus)], "Shrink the whole window's contents"),
            spec(UsualText, "", "Usual text size", &[ctrl(Key::Num0)], "Back to 100%"),
        ]),
        (Menu::Help, &[
            spec(Manual, icons::REPORT, "Manual for this screen", &[KeyboardShortcut::new(Modifiers::SHIFT, Key::F1)], "It is built in, and needs no network"),
            spec(Help, icons::HELP, "Keys", &[bare(Key::F1), bare(Key::Questionmark)], "Every shortcut on one sheet"),
            spec(CopyBugReport, "", "Copy for a bug report", &[], "The version, the system and the latest errors"),
            spec(About, icons::INFO, "About Oddball", &[], "Version and credits"),
        ]),
    ]
};

pub(crate) fn all() -> impl Iterator<Item = &'static Spec> {
    TABLE.iter().flat_map(|(_, group)| *group)
}

impl Command {
    pub(crate) fn spec(self) -> &'static Spec {
        all().find(|spec| spec.command == self).expect("every command has a row in the table")
    }

    /// The only screen on which it works, if there is one.
    pub(crate) fn screen(self) -> Option<Screen> {
        match self {
            Self::Import(_) => Some(Screen::Import),
            Self::Label(_) => Some(Screen::Label),
            Self::Results(_) => Some(Screen::Results),
            Self::Walk(_) | Self::DemoWalkthrough => Some(Screen::Walkthrough),
            _ => None,
        }
    }

    /// Importing and recording hide the open session, so nothing may change its labels from there.
    pub(crate) fn is_barred_on(self, screen: Screen) -> bool {
        matches!(screen, Screen::Import | Screen::Record)
            && matches!(self, Self::Edit(_) | Self::StartOver | Self::AddPrior)
    }

    /// A held key answers once, but may go on zooming.
    pub(crate) fn repeats(self) -> bool {
        use LabelCommand::{LessContrast, MoreContrast, ZoomIn, ZoomOut};
        matches!(self, Self::Label(ZoomIn | ZoomOut | MoreContrast | LessContrast))
    }

    pub(crate) fn is_available(self, work: Option<&Workspace>) -> bool {
        let Some(work) = work else {
            return match self {
                Self::Show(screen) => !screen.needs_session(),
                Self::Open
                | Self::OpenDemo
                | Self::StartWalkthrough
                | Self::Quit
                | Self::Help
                | Self::CopyBugReport
                | Self::About => true,
                Self::StartImport
                | Self::StartRecording
                | Self::StudyTable
                | Self::Import(_)
                | Self::InstallModel
                | Self::Manual => true,
                Self::SwitchTheme | Self::LargerText | Self::SmallerText | Self::UsualText => true,
                _ => false,
            };
        };
        match self {
            Self::Show(screen) => screen.lack(work).is_none(),
            Self::Edit(_) | Self::StartOver | Self::AddPrior | Self::Label(LabelCommand::Reply(_))
                if !work.is_writable() =>
            {
                false
            }
            Self::Edit(EditCommand::Undo) => work.log().can_undo(),
            Self::Edit(EditCommand::Redo) => work.log().can_redo(),
            Self::Edit(EditCommand::AskSkippedAgain) => work.tally().skipped > 0,
            Self::StartOver => work.tally().labelled() + work.tally().skipped > 0,
            Self::SecondPass => {
                let is_continuous = matches!(work.session.eeg.samples, Samples::Continuous { .. });
                is_continuous && work.model.verdicts().is_some() && !work.pictures().is_empty()
            }
            Self::LocatePictures => work.pictures().is_linked(),
            Self::Label(LabelCommand::Reply(_)) => work.question().is_some(),
            Self::Results(ResultsCommand::Mark(_) | ResultsCommand::Flag) => work.is_writable(),
            Self::Results(ResultsCommand::MoreLikeThis) => work.model.pictures().is_some(),
            Self::ChooseCollection => work.is_writable() && !work.pictures().is_empty(),
            Self::CopyFinds => {
                let has_find =
                    work.tally().targets > 0 || work.log().collection_answers().values().any(|class| class.is_target());
                has_find && !work.pictures().is_empty()
            }
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_commands_share_a_key_on_one_screen() {
        let specs: Vec<_> = all().collect();
        for (at, first) in specs.iter().enumerate() {
            for second in &specs[at + 1..] {
                assert_ne!(first.command, second.command);
                let apart = first.command.screen().zip(second.command.screen()).is_some_and(|(a, b)| a != b);
                let clash = first.keys.iter().any(|key| second.keys.contains(key));
                assert!(apart || !clash, "{} and {} share a key", first.label, second.label);
            }
        }
    }
}
