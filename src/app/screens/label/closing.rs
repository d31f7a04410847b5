//! The end of a search: what was found, what it took, what may be left, and the export.

use egui::{Label, RichText, ScrollArea, Ui};

use crate::active::{Recommendation, Strategy};
use crate::app::commands::{Command, EditCommand};
use crate::app::scene::Scene;
use crate::app::screen::Screen;
use crate::app::widgets::picture_rows::PictureRows;
use crate::app::widgets::{
    Severity, button, card, column, command_button, counted, grouped, heading, primary_button, section, stat, weak,
};
use crate::app::workspace::{Counts, Workspace};
use crate::app::{icons, style};
use crate::study::advice::Message;
use crate::theme::{space, text};
use crate::trial::TrialId;

const WIDTH: f32 = 980.0;
const LEAST_TILE_WIDTH: f32 = 112.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Closing {
    #[default]
    NotYet,
    Open,
    /// The analyst has seen it and gone on, so it does not come unasked again.
    Declined,
}

impl Closing {
    pub(super) fn open(&mut self) {
        *self = Self::Open;
    }

    pub(super) fn is_open(self) -> bool {
        self == Self::Open
    }

    /// A guided search closes by itself, but only between two rounds.
    pub(super) fn is_due(&mut self, work: &Workspace) -> bool {
        let is_finished = work.log().settings().goal == Strategy::Guided && work.is_search_finished();
        if *self == Self::NotYet && is_finished && work.question().is_some_and(|question| question.place == 0) {
            self.open();
        }
        self.is_open() || (work.question().is_none() && !work.has_open_trials())
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        let can_go_on = work.has_open_trials();
        ui.add_space(space::SECTION);
        column(ui, WIDTH, |ui| {
            title(ui, work, can_go_on);
            ui.add_space(space::GAP);
            card(ui, |ui| figures(ui, work, can_go_on));
            ui.add_space(space::GAP);
            ui.horizontal_wrapped(|ui| {
                if work.counts().tally.targets > 0 && primary_button(ui, icons::COPY, "Copy the finds…").clicked() {
                    scene.actions.push(Command::CopyFinds.into());
                }
                if button(ui, icons::EXPORT, "Export the ranking…").clicked() {
                    scene.actions.push(Command::ExportRanking.into());
                }
                if button(ui, icons::RESULTS, "See the results").clicked() {
                    scene.actions.push(Command::Show(Screen::Results).into());
                }
                if can_go_on && button(ui, icons::SEARCH, "Keep looking").clicked() {
                    *self = Self::Declined;
                }
                if work.counts().tally.skipped > 0 {
                    command_button(ui, Command::Edit(EditCommand::AskSkippedAgain), Some(work), scene.actions);
                }
                if !can_go_on {
                    command_button(ui, Command::Edit(EditCommand::Undo), Some(work), scene.actions);
                }
            });
            ui.add_space(space::PAD);
            finds(ui, work, &work.finds());
        });
    }
}

fn title(ui: &mut Ui, work: &Workspace, can_go_on: bool) {
    let message = work.advice().map(|advice| advice.message());
    let (severity, headline, reason) = match message {
        _ if !can_go_on && work.counts().tally.skipped > 0 => {
            (Severity::Good, "Every picture is labelled or skipped".into(), "The skipped ones may still hold targets.")
        }
        _ if !can_go_on => (Severity::Good, "Every picture is labelled".into(), "There is nothing left to look at."),
        Some(message @ Message::Finished) => (Severity::Good, message.headline(), message.reason()),
        Some(message @ Message::NoSignal) => (Severity::Error, message.headline(), message.reason()),
        _ => (
            Severity::Plain,
            "What you have found so far".into(),
            "More targets are probably left, so it pays to keep looking.",
        ),
    };
    let (icon, colour) = severity.look(style::palette(ui));
    ui.horizontal(|ui| {
        ui.label(RichText::new(icon).size(text::TITLE).color(colour));
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = space::HAIR;
            ui.add(Label::new(heading(headline)).wrap());
            ui.add(Label::new(weak(reason)).wrap());
        });
    });
}

fn figures(ui: &mut Ui, work: &Workspace, can_go_on: bool) {
    let (palette, Counts { unit, total, tally }) = (style::palette(ui), work.counts());
    let looked_at = tally.labelled() + tally.skipped;
    let (left, left_caption) = match work.advice().filter(|advice| advice.recommendation != Recommendation::TooEarly) {
        _ if !can_go_on && tally.skipped == 0 => ("0".to_owned(), "left".to_owned()),
        Some(advice) => {
            let unfound = advice.unfound;
            (
                if unfound.likely < 0.5 { "Probably none".into() } else { format!("About {:.0}", unfound.likely) },
                format!("left (90% range {:.0} to {:.0})", unfound.low, unfound.high),
            )
        }
        None => ("?".to_owned(), "left: too early to say".to_owned()),
    };
    ui.columns_const(|[found, seen, unfound]| {
        stat(found, &grouped(tally.targets), work.counts().targets_caption(), palette.target);
        let percent = 100.0 * looked_at as f64 / total.max(1) as f64;
        stat(
            seen,
            &grouped(looked_at),
            &format!("looked at, of {} ({percent:.0}%)", counted(total, unit.noun())),
            palette.text,
        );
        stat(unfound, &left, &left_caption, palette.text);
    });
}

fn finds(ui: &mut Ui, work: &Workspace, finds: &[TrialId]) {
    if finds.is_empty() {
        return;
    }
    section(ui, &format!("The finds: {}", counted(finds.len(), "picture")));
    let layout = PictureRows::fitting(ui, LEAST_TILE_WIDTH);
    ui.spacing_mut().item_spacing.y = space::GAP;
    let row_count = finds.len().div_ceil(layout.columns);
    ScrollArea::vertical()
        .auto_shrink(false)
        .show_rows(ui, layout.tile.y, row_count, |ui, rows| layout.show(ui, work, finds, rows));
}
