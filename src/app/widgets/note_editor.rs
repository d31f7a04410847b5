//! A picture's flag and note.

use egui::{TextEdit, Ui, vec2};

use super::switch;
use crate::app::actions::SessionAction;
use crate::app::scene::Scene;
use crate::labels::Note;
use crate::theme::space;
use crate::trial::TrialId;

/// A note is saved after so long a pause in typing, so that a key does not cost a line of the log.
const PAUSE_S: f64 = 0.8;
const MOST_LETTERS: usize = 2000;

/// Text that is being typed.
struct Draft {
    trial: TrialId,
    text: String,
    typed_at_s: f64,
}

#[derive(Default)]
pub(crate) struct NoteEditor(Option<Draft>);

impl NoteEditor {
    /// Call on every frame, also where the editor is not shown, so that no text is lost with its field.
    pub(crate) fn save_when_due(&mut self, ui: &Ui, scene: &mut Scene<'_>) {
        let is_typing = ui.ctx().text_edit_focused();
        let is_due = |draft: &mut Draft| !is_typing || ui.input(|input| input.time) - draft.typed_at_s >= PAUSE_S;
        match self.0.take_if(is_due) {
            Some(draft) => save(draft, scene),
            None if self.0.is_some() => ui.ctx().request_repaint_after_secs(PAUSE_S as f32),
            None => {}
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, trial: TrialId) {
        if let Some(draft) = self.0.take_if(|draft| draft.trial != trial) {
            save(draft, scene);
        }
        let note = scene.work.note(trial).cloned().unwrap_or_default();
        let mut text = self.0.as_ref().map_or_else(|| note.text.clone(), |draft| draft.text.clone());
        ui.horizontal(|ui| {
            if switch(ui, note.flagged, "Flag").clicked() {
                self.0 = None;
                scene
                    .actions
                    .push(SessionAction::Note(trial, Note { flagged: !note.flagged, text: text.clone() }).into());
            }
            let field = TextEdit::singleline(&mut text).hint_text("A note").char_limit(MOST_LETTERS);
            if ui
                .add(field.margin(vec2(space::GAP, 5.0)).desired_width(f32::INFINITY))
                .accessible_name("Note")
                .changed()
            {
                self.0 = Some(Draft { trial, text, typed_at_s: ui.input(|input| input.time) });
            }
        });
    }
}

fn save(Draft { trial, text, .. }: Draft, scene: &mut Scene<'_>) {
    let flagged = scene.work.note(trial).is_some_and(|note| note.flagged);
    scene.actions.push(SessionAction::Note(trial, Note { flagged, text }).into());
}
