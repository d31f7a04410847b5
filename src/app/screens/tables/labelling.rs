//! Real use of a table study: it says what to label next, the user types the values, and it predicts the rest.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::{Align, Id, Key, Label, Layout, Rect, ScrollArea, Sides, TextEdit, Ui, vec2};

use super::TableScene;
use super::design::{Advice, Design, Filled};
use crate::app::actions::{Action, Saving};
use crate::app::jobs::Derived;
use crate::app::plain_table::Kind;
use crate::app::widgets::figure_view::{card_ui, when_ready};
use crate::app::widgets::research::across;
use crate::app::widgets::{Severity, button, choice, heading, icon_button, note, small, strong, weak};
use crate::app::{icons, paths};
use crate::error::{Error, Result, sentence};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::study::tables::{Columns, Sheet, TypedValues};
use crate::theme::space;

const ROW_HEIGHT: f32 = space::CONTROL_HEIGHT;

#[derive(Default)]
pub(super) struct Labelling {
    /// Counts the values saved.
    revision: usize,
    filled: Derived<(usize, Columns, Design), Filled>,
    subject: Option<String>,
    /// The rows being asked for. They stay until each has a value, though the suggestion moves on with every one.
    batch: Vec<usize>,
    batch_for: Option<(Columns, Design, String)>,
    /// What has been saved since the suggestion in view was made.
    fresh: BTreeMap<usize, Option<String>>,
    drafts: BTreeMap<usize, String>,
    /// Focus goes to the first open row from this one on, once there is one.
    focus_from: Option<usize>,
    failure: Option<Error>,
}

/// What one frame works on.
struct Sitting<'a> {
    sheet: &'a Sheet,
    filled: &'a Filled,
    advice: &'a Advice,
    kind: Kind,
}

impl Labelling {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut TableScene<'_>,
        room: Rect,
        sheet: &Arc<Sheet>,
        columns: &Columns,
        design: Design,
    ) {
        self.filled.want(scene.jobs, (self.revision, columns.clone(), design), || {
            let (sheet, columns) = (sheet.clone(), columns.clone());
            move |_: &Progress| design.fill(&sheet, &columns)
        });
        let Some(filled) = when_ready(ui, room, &mut self.filled) else { return };
        let chosen = filled.advice.iter().find(|advice| Some(&advice.subject) == self.subject.as_ref());
        let unfinished = || filled.advice.iter().find(|advice| !advice.next.is_empty());
        let Some(advice) = chosen.or_else(unfinished).or(filled.advice.first()) else { return };
        self.subject = Some(advice.subject.clone());
        let sitting = Sitting { sheet, filled: &filled, advice, kind: design.kind() };
        if self.filled.current().is_some() {
            self.fresh.clear();
            let key = Some((columns.clone(), design, advice.subject.clone()));
            if key != self.batch_for {
                self.drafts.clear();
            }
            let is_done = self.batch.iter().all(|&row| self.value(&sitting, row).is_some());
            if key != self.batch_for || is_done || sitting.kind == Kind::Transfer {
                (self.batch, self.batch_for) = (advice.next.clone(), key);
            }
        }
        // A suggestion for other columns may still be in view while the new one is made.
        let is_current = filled.sheet.columns[filled.column].name == columns.outcome;
        let [left, right] = across(room, [1.25, 1.0]);
        card_ui(ui, left, "asking").add_enabled_ui(is_current, |ui| self.ask(ui, &sitting));
        card_ui(ui, right, "values").add_enabled_ui(is_current, |ui| {
            ui.spacing_mut().item_spacing.y = space::TIGHT;
            let title = |ui: &mut Ui| ui.add(Label::new(strong(format!("Values of {}", columns.outcome))).truncate());
            let save = |ui: &mut Ui| button(ui, icons::EXPORT, "Save a copy…").clicked();
            if Sides::new().height(ROW_HEIGHT).shrink_left().show(ui, title, save).1 {
                scene.actions.push(Action::AskToSave(saving(sheet.clone(), columns.clone(), design)));
            }
            self.values(ui, &sitting);
        });
    }

    fn value<'a>(&'a self, sitting: &Sitting<'a>, row: usize) -> Option<&'a str> {
        let column = &sitting.filled.sheet.columns[sitting.filled.column];
        match self.fresh.get(&row) {
            Some(value) => value.as_deref(),
            None => (!column.is_missing(row)).then(|| column.cells[row].as_str()),
        }
    }

    fn ask(&mut self, ui: &mut Ui, sitting: &Sitting<'_>) {
        let Sitting { filled, advice, .. } = sitting;
        ui.spacing_mut().item_spacing.y = space::GAP;
        ui.add_space(space::TIGHT);
        ui.label(heading(&advice.headline));
        if filled.advice.len() > 1 {
            ui.horizontal(|ui| {
                ui.label(weak("Subject"));
                let choices = filled.advice.iter().map(|it| (Some(it.subject.clone()), it.subject.clone()));
                choice(ui, "Subject to fill in", 110.0, &advice.subject, &mut self.subject, choices);
            });
        }
        ui.label(weak(&advice.status));
        filled.typed.notices.iter().for_each(|notice| note(ui, Severity::Warning, notice));
        if let Some(error) = &self.failure {
            note(ui, Severity::Error, &sentence(&error.to_string()));
        }
        if self.batch.is_empty() {
            ui.label(small("Where a table leaves values out, they are asked for here and the rest are predicted."));
            return;
        }
        let log = TypedValues::path_for(&sitting.sheet.path);
        ui.label(small(format!("Enter saves a value at once, in {}.", log.file_name().unwrap_or_default().display())));
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        let is_open = |row: &usize| self.value(sitting, *row).is_none();
        let focused = self.focus_from.and_then(|from| {
            let start = self.batch.iter().position(|&row| row >= from && sitting.kind == Kind::Transfer).unwrap_or(0);
            self.batch[start..].iter().chain(&self.batch).copied().find(is_open)
        });
        let batch = self.batch.clone();
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, batch.len(), |ui, rows| {
            for &row in &batch[rows] {
                row_with(ui, sitting, row, |ui| self.field(ui, sitting, row, focused == Some(row)));
            }
        });
    }

    fn field(&mut self, ui: &mut Ui, sitting: &Sitting<'_>, row: usize, takes_focus: bool) {
        if let Some(value) = self.value(sitting, row) {
            ui.label(strong(format!("{value:.30}  {}", icons::CHECK)));
            return;
        }
        let name = &sitting.sheet.columns[sitting.filled.column].name;
        let field =
            TextEdit::singleline(self.drafts.entry(row).or_default()).id(Id::unique(("value", sitting.kind, row)));
        let hint = small(if sitting.kind == Kind::Transfer { "Type its class" } else { "Type a number" });
        let response = ui.add(field.hint_text(hint).desired_width(120.0).margin(vec2(space::GAP, 4.0)));
        let response = response.accessible_name(format!("{name} on {}", sitting.sheet.place(row)));
        if takes_focus {
            response.request_focus();
            response.scroll_to_me(None);
            self.focus_from = None;
        }
        if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            let typed = self.drafts.get(&row).map_or("", |draft| draft.trim());
            match sitting.kind.read_value(typed) {
                _ if typed.is_empty() => {}
                Ok(value) => self.save(sitting, row, Some(value)),
                Err(error) => self.failure = Some(error),
            }
            if self.failure.is_some() {
                response.request_focus();
            }
            ui.ctx().request_repaint();
        }
    }

    /// One synced line, which must be on disk before the field closes.
    fn save(&mut self, sitting: &Sitting<'_>, row: usize, value: Option<String>) {
        self.failure = TypedValues::append(sitting.sheet, sitting.filled.column, row, value.clone()).err();
        if self.failure.is_none() {
            self.focus_from = value.is_some().then_some(row);
            self.fresh.insert(row, value);
            self.drafts.remove(&row);
            self.revision += 1;
        }
    }

    fn values(&mut self, ui: &mut Ui, sitting: &Sitting<'_>) {
        let Sitting { filled, advice, .. } = sitting;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, advice.rows.len(), |ui, rows| {
            for &row in &advice.rows[rows] {
                row_with(ui, sitting, row, |ui| {
                    let value = self.value(sitting, row).map(|value| format!("{value:.30}"));
                    let label = format!("Take back the value on {}", sitting.sheet.place(row));
                    let is_typed = value.is_some() && sitting.sheet.columns[filled.column].is_missing(row);
                    if is_typed && icon_button(ui, icons::UNDO, &label).on_hover_text(&label).clicked() {
                        self.save(sitting, row, None);
                    }
                    // A guess beside a row that is being asked for would lead the answer.
                    let is_asked = sitting.kind == Kind::Regression && self.batch.contains(&row);
                    match (value, advice.predictions.get(&row)) {
                        (Some(value), _) => ui.label(strong(value)),
                        _ if is_asked => ui.label(small("asked for")),
                        (None, Some(predicted)) => ui.label(weak(format!("predicted {predicted:.30}"))),
                        (None, None) => ui.label(small("too few labels")),
                    };
                });
            }
        });
    }
}

/// Where the row is and what tells it from others, with `content` at the right.
fn row_with(ui: &mut Ui, sitting: &Sitting<'_>, row: usize, content: impl FnOnce(&mut Ui)) {
    let size = vec2(ui.available_width() - space::WIDE, ROW_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        ui.set_min_height(ROW_HEIGHT);
        content(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(sitting.sheet.place(row));
            let columns = sitting.filled.describing.iter().map(|&at| &sitting.sheet.columns[at]);
            let cells: Vec<_> = columns.map(|column| format!("{} {:.40}", column.name, column.cells[row])).collect();
            ui.add(Label::new(small(cells.join(", "))).truncate());
        });
    });
}

fn saving(sheet: Arc<Sheet>, columns: Columns, design: Design) -> Saving {
    Saving {
        title: "Save a copy of the table".into(),
        explanation: "With the values that you typed, and a prediction for every other row.".into(),
        doing: "Saving the predictions",
        suggested: paths::beside(Some(&sheet.path), "predictions"),
        extensions: &["csv"],
        write: Arc::new(move |path, _| -> Result<_> {
            design.fill(&sheet, &columns)?.write(path, Overwrite::Allow).map(|()| None)
        }),
    }
}
