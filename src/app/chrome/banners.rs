//! Troubles that last, above whichever screen is showing, each with its way out.

use egui::{Align, Frame, Layout, Margin, Ui};

use crate::app::actions::{Action, SessionAction};
use crate::app::commands::Command;
use crate::app::screen::Screen;
use crate::app::style;
use crate::app::widgets::{Severity, button, counted, note};
use crate::app::workspace::Workspace;
use crate::error::Error;
use crate::study::advice::Message;

pub(crate) fn show(ui: &mut Ui, screen: Screen, work: &Workspace, actions: &mut Vec<Action>) {
    let mut banner = |severity: Severity, sentence: &str, way_out: Option<(&str, Action)>| {
        let fill = severity.look(style::palette(ui)).1.gamma_multiply(0.13);
        let frame = Frame::NONE.fill(fill).inner_margin(Margin::symmetric(16, 6));
        egui::Panel::top(("banner", sentence)).resizable(false).frame(frame).show(ui, |ui| {
            ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
                if let Some((label, action)) = way_out
                    && button(ui, "", label).clicked()
                {
                    actions.push(action);
                }
                ui.vertical(|ui| {
                    ui.add_space(crate::theme::space::TIGHT);
                    note(ui, severity, sentence);
                });
            });
        });
    };
    if let Some(error) = &work.write_failure {
        banner(
            Severity::Error,
            &format!("The last change was not saved. {error}."),
            Some(("Dismiss", SessionAction::Retry.into())),
        );
    }
    if let Some(why) = work.log().read_only() {
        banner(Severity::Warning, &format!("Labels cannot be changed here: {}.", why.trim_end_matches('.')), None);
    }
    match work.model.error() {
        Some(Error::Cancelled) => {
            banner(
                Severity::Warning,
                "Preparing the EEG was cancelled, so there is no model.",
                Some(("Prepare it", SessionAction::Retry.into())),
            );
        }
        Some(error) => banner(
            Severity::Error,
            &format!("There is no model: {error}."),
            Some(("Try again", SessionAction::Retry.into())),
        ),
        None => {}
    }
    if let Some(advice) =
        work.advice().filter(|advice| screen == Screen::Results && advice.message() == Message::NoSignal)
    {
        banner(Severity::Error, &advice.sentences()[0], None);
    }
    if work.missing_pictures > 0 {
        let sentence = format!("{} could not be found.", counted(work.missing_pictures, "linked picture"));
        banner(
            Severity::Warning,
            &sentence,
            Some((Command::LocatePictures.spec().label, Command::LocatePictures.into())),
        );
    }
}
