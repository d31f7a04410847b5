//! The advice beside the picture.

use egui::{Label, Rect, RichText, Sense, Sides, Ui, vec2};

use crate::active::{Estimate, Recommendation};
use crate::app::actions::SessionAction;
use crate::app::scene::Scene;
use crate::app::style;
use crate::app::widgets::{Severity, button, counted, meter, small, strong, weak};
use crate::study::advice::Message;
use crate::theme::{space, text};

/// So many answers with no model are no longer an early stage.
const FRUITLESS_ANSWERS: usize = 50;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>) {
    let advice = scene.work.advice();
    let is_fruitless = advice.is_none() && scene.work.counts().tally.labelled() >= FRUITLESS_ANSWERS;
    let without_model = if is_fruitless { Message::TooFewTargets } else { Message::TooEarly };
    let message = advice.map_or(without_model, |advice| advice.message());
    let severity = match message {
        Message::TooEarly | Message::TooFewTargets | Message::Learning | Message::Learnt => Severity::Plain,
        Message::Finished => Severity::Good,
        Message::NoSignal => Severity::Error,
    };
    let (icon, colour) = severity.look(style::palette(ui));
    ui.horizontal_top(|ui| {
        ui.label(RichText::new(icon).size(text::LARGE).color(colour));
        ui.add(Label::new(strong(message.headline())).wrap());
    });
    if !matches!(message, Message::Learning | Message::Learnt) {
        ui.label(small(message.reason()));
    }
    if let Some(advice) = advice.filter(|advice| advice.recommendation != Recommendation::TooEarly) {
        let Estimate { low, likely, high } = advice.quality;
        let hint = "How often a target ranks above a picture that is not one: 50% is chance. The range is right nine times in ten.";
        range(
            ui,
            "Ranking quality",
            hint,
            Estimate { low: 100.0 * low, likely: 100.0 * likely, high: 100.0 * high },
            "%",
            [50.0, 100.0],
        );
        let most = advice.unfound.high + scene.work.counts().tally.targets as f64;
        range(
            ui,
            "Targets unfound",
            "Among the unlabelled. Where answers cover repeats, a picture counts once. The range is right nine times in ten.",
            advice.unfound,
            "",
            [0.0, most.max(1.0)],
        );
    }
    let doubted = scene.work.model.fit().map_or(0, |fit| fit.doubted.len());
    if doubted > 0 {
        let offer =
            |ui: &mut Ui| ui.add(Label::new(small(format!("{} in doubt", counted(doubted, "answer")))).truncate());
        if Sides::new().shrink_left().show(ui, offer, |ui| button(ui, "", "Review")).1.clicked() {
            scene.actions.push(SessionAction::SecondLook.into());
        }
    }
}

fn range(ui: &mut Ui, name: &str, hint: &str, estimate: Estimate, unit: &str, [from, to]: [f64; 2]) {
    let (palette, Estimate { low, likely, high }) = (style::palette(ui), estimate);
    let shown = ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(space::TIGHT, space::TIGHT);
        Sides::new().height(space::PAD).show(
            ui,
            |ui| ui.label(weak(name)),
            |ui| {
                ui.label(small(format!("({low:.0}–{high:.0})")));
                ui.label(strong(format!("{likely:.0}{unit}")));
            },
        );
        let (track, _) = ui.allocate_exact_size(vec2(ui.available_width(), 6.0), Sense::hover());
        let x = |value: f64| track.left() + track.width() * ((value - from) / (to - from)).clamp(0.0, 1.0) as f32;
        meter(ui, track, 0.0, palette.accent);
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(x(low)..=x(high), track.y_range()),
            3.0,
            palette.accent.gamma_multiply(0.45),
        );
        ui.painter().circle_filled(
            egui::pos2(
                x(likely).clamp(track.left() + 4.0, track.right().max(track.left() + 8.0) - 4.0),
                track.center().y,
            ),
            4.0,
            palette.accent,
        );
    });
    shown.response.on_hover_text(hint);
}
