//! Above the picture: which stage the search is in, and why these pictures are asked about.

use egui::{Label, RichText, Sides, Ui};

use crate::active::{Stage, Strategy, TEACHING_ANSWERS};
use crate::app::widgets::{small, strong};
use crate::app::workspace::{Question, Workspace};
use crate::app::{icons, style};
use crate::theme::{space, text};

/// Says whether the analyst asked to finish.
pub(super) fn show(ui: &mut Ui, work: &Workspace, question: Question<'_>) -> bool {
    let (goal, strategy) = (work.log().settings().goal, question.round.strategy);
    // A round keeps its stage to its end.
    let is_confirming =
        strategy == Strategy::Likeliest && (goal == Strategy::Likeliest || work.stage() == Stage::Confirm);
    let reason = match strategy {
        _ if super::groups::at_the_start(work).is_some_and(|groups| groups.is_empty()) => {
            "No group of pictures stands out in your EEG, so the search begins by looking around.".to_owned()
        }
        Strategy::Random => "Looking for a first target to learn from.".to_owned(),
        _ if is_confirming => "These are the model's best guesses.".to_owned(),
        Strategy::Likeliest | Strategy::Guided => {
            "First its best guesses, since it learns fastest from targets.".to_owned()
        }
        Strategy::LeastConfident | Strategy::Diverse => match TEACHING_ANSWERS.saturating_sub(work.log().taught()) {
            left @ 1.. if goal == Strategy::Guided => {
                format!("Mostly what the model is least sure of: about {left} to go.")
            }
            _ => "Mostly what the model is least sure of.".to_owned(),
        },
    };
    let steps = |ui: &mut Ui| {
        let palette = style::palette(ui);
        ui.spacing_mut().item_spacing.x = space::TIGHT;
        for (name, is_now) in [("Teach", !is_confirming), ("Confirm", is_confirming)] {
            ui.label(if is_now { strong(name).size(text::SMALL).color(palette.accent) } else { small(name) });
            ui.label(RichText::new(icons::NEXT).size(text::TINY).color(palette.text_faint));
        }
        let finish = ui.add(egui::Button::new(RichText::new("Finish").size(text::SMALL)).small());
        finish.on_hover_text("See what you have found so far. You can go on afterwards.").clicked()
    };
    let steps_in_order = |ui: &mut Ui| ui.horizontal(steps).inner;
    Sides::new()
        .height(space::CONTROL_HEIGHT)
        .shrink_right()
        .show(ui, steps_in_order, |ui| ui.add(Label::new(small(reason)).truncate()))
        .0
}
