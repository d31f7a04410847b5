//! Choosing the share to check by eye, and sending it to the labelling screen.
//!
//! The figures may rest on the truth, so the questions come from the live model and never from them.

use std::collections::HashSet;

use egui::{DragValue, Rect, Slider, Ui, UiBuilder};

use crate::active::{Strategy, order_questions};
use crate::app::actions::SessionAction;
use crate::app::icons;
use crate::app::scene::Scene;
use crate::app::widgets::{card, counted, primary_button, small, strong, weak};
use crate::app::workspace::{Revision, Workspace};
use crate::evidence::Verdicts;
use crate::study::confidence::{ConfidenceOptions, LOOK_TIME_RANGE_S, MOST_CHECKED_PERCENT, share_of};
use crate::trial::TrialId;

#[derive(Default)]
pub(super) struct Controls {
    /// With the labels and the percentage that they were chosen for.
    questions: Option<((Revision, u8), Vec<TrialId>)>,
}

impl Controls {
    /// A card at the top of `room`. Returns its height.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        options: &mut ConfidenceOptions,
        room: Rect,
    ) -> f32 {
        let mut ui = ui.new_child(UiBuilder::new().id_salt("checking").max_rect(room));
        card(&mut ui, |ui| {
            choose_share(ui, options);
            let questions = self.questions(scene.work, options.checked_percent());
            let label = match questions {
                Ok(trials) => format!("Send {} to label", counted(trials.len(), "picture")),
                Err(_) => "Send to label".into(),
            };
            if ui.add_enabled(questions.is_ok(), |ui: &mut Ui| primary_button(ui, icons::LABEL, &label)).clicked() {
                scene.actions.extend(questions.map(|trials| SessionAction::Ask(trials.to_vec()).into()));
            }
            ui.label(small(questions.err().unwrap_or(
                "Sends this share of the unlabelled pictures: the least confident by the live model, which knows only \
                 your answers. The figures' folds do not choose them.",
            )));
        });
        ui.min_rect().height()
    }

    /// What would be sent, or a sentence on why nothing can be.
    fn questions(&mut self, work: &Workspace, percent: u8) -> Result<&[TrialId], &'static str> {
        if work.pictures().is_empty() {
            return Err("Nothing can be sent, as the session has no pictures.");
        }
        if !work.is_writable() {
            return Err("Nothing can be sent, as the labels are read-only here.");
        }
        if !work.model.is_up_to_date() {
            return Err("Nothing can be sent until the live model has been fitted to your answers.");
        }
        let verdicts = work.model.verdicts().ok_or(
            "There is no live model yet: label a few targets and non-targets first. The pictures to send are chosen \
             from your answers alone, never from the truth.",
        )?;
        let key = (work.revision(), percent);
        self.questions.take_if(|(made_for, _)| *made_for != key);
        let (_, trials) = self.questions.get_or_insert_with(|| (key, least_confident(work, verdicts, percent)));
        if trials.is_empty() { Err("This share holds no unlabelled picture.") } else { Ok(trials) }
    }
}

fn choose_share(ui: &mut Ui, options: &mut ConfidenceOptions) {
    let (mut percent, mut seconds) = (options.checked_percent(), options.look_time_s());
    ui.horizontal_wrapped(|ui| {
        ui.label(strong("Checked by eye"));
        let field = DragValue::new(&mut percent).range(0..=MOST_CHECKED_PERCENT).suffix("%");
        if ui.add(field).accessible_name("Percent checked").changed() {
            options.checked = Some(percent);
        }
        let field = DragValue::new(&mut seconds).range(LOOK_TIME_RANGE_S).speed(0.05).max_decimals(1).suffix(" s");
        if ui.add(field).accessible_name("Seconds a picture").changed() {
            options.look_time = Some(seconds);
        }
        ui.label(weak("a picture"));
    });
    ui.spacing_mut().slider_width = ui.available_width();
    let slider = Slider::new(&mut percent, 0..=MOST_CHECKED_PERCENT).show_value(false).trailing_fill(true);
    if ui.add(slider).accessible_name("Share checked by eye").changed() {
        options.checked = Some(percent);
    }
}

/// A share of the trials that can still be asked about, with each picture once.
fn least_confident(work: &Workspace, verdicts: &Verdicts, percent: u8) -> Vec<TrialId> {
    let is_open = |&trial: &TrialId| {
        work.labels().mark(trial).is_none()
            && work.pictures().cover(trial).is_some()
            && verdicts.confidence(trial).is_some()
    };
    let open: Vec<_> = TrialId::all(work.session.trial_count()).filter(is_open).collect();
    let order = order_questions(Strategy::LeastConfident, &open, Some(verdicts), work.log().settings().seed);
    let mut seen = HashSet::new();
    let share = order.into_iter().take(share_of(open.len(), percent));
    share.filter(|&trial| seen.insert(work.pictures().cover(trial))).collect()
}
