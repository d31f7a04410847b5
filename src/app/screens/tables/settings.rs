//! The side panel of a table study: the table, its columns, the protocol, and the button that runs it.

use std::sync::Arc;

use egui::{Checkbox, DragValue, Frame, Label, Margin, Panel, ScrollArea, Sides, Ui};

use super::TableScene;
use super::design::{Design, Findings};
use super::tab::Tab;
use crate::app::actions::{Action, Choosing, Saving, TableAction};
use crate::app::plain_table::Kind;
use crate::app::widgets::{
    button, choice, counted, icon_button, number, primary_button, running, section, segmented, small, strong, weak,
};
use crate::app::{icons, paths};
use crate::files::Overwrite;
use crate::study::tables::{Columns, Sheet};
use crate::study::{regress, transfer};
use crate::theme::space;

const ROW_HEIGHT: f32 = 22.0;

pub(super) fn choose_table() -> Action {
    let explanation = "CSV, TSV or .xlsx, with a row for each sample. It is never changed.";
    Action::Choose(Choosing::table(explanation, |path| Action::Table(TableAction::Open(path))))
}

pub(super) fn show(ui: &mut Ui, scene: &mut TableScene<'_>, tab: &mut Tab, sheet: &Arc<Sheet>) {
    let frame = Frame::NONE.inner_margin(Margin { top: 8, ..Default::default() });
    let foot = Panel::bottom("run table").resizable(false).show_separator_line(false).frame(frame);
    foot.show(ui, |ui| run(ui, scene, tab, sheet));
    // The list of features takes what the other settings leave.
    let others_height = if tab.design.kind() == Kind::Transfer { 320.0 } else { 410.0 };
    let list_rows = ((ui.available_height() - others_height) / (ROW_HEIGHT + space::TIGHT)).floor().max(3.0);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        ui.spacing_mut().interact_size.y = ROW_HEIGHT;
        ui.add_enabled_ui(tab.job.is_none(), |ui| {
            source(ui, scene, tab, sheet);
            let features = tab.outline.latest().map_or(&[][..], |outline| &outline.features);
            if let Some(columns) = &mut tab.columns {
                roles(ui, sheet, columns, tab.design.kind().outcome_word());
                feature_ticks(ui, sheet, columns, features, list_rows);
            }
            ui.add_space(space::GAP);
            match &mut tab.design {
                Design::Transfer(protocol) => transfer_protocol(ui, protocol),
                Design::Regression(protocol) => regression_protocol(ui, protocol),
            }
        });
    });
}

fn source(ui: &mut Ui, scene: &mut TableScene<'_>, tab: &mut Tab, sheet: &Sheet) {
    let name = sheet.path.file_name().unwrap_or_default().to_string_lossy();
    let buttons = |ui: &mut Ui| {
        let mut button = |icon, label| icon_button(ui, icon, label).on_hover_text(label).clicked();
        tab.features.is_open = button(icons::WAVE, "Make a table from sessions");
        scene.actions.extend(button(icons::OPEN, "Open another table").then(choose_table));
    };
    Sides::new().shrink_left().show(ui, |ui| ui.add(Label::new(strong(name)).truncate()), buttons);
    let subjects = tab.outline.current().map(|outline| format!(", {}", counted(outline.subject_count, "subject")));
    ui.label(small(counted(sheet.row_count(), "row") + &subjects.unwrap_or_default()));
}

fn roles(ui: &mut Ui, sheet: &Sheet, columns: &mut Columns, outcome_word: &str) {
    const NONE: &str = "All one subject";
    let names = || sheet.columns.iter().map(|column| column.name.clone());
    let before = (columns.outcome.clone(), columns.subject.clone());
    let row = |ui: &mut Ui, name: &str, field: &mut dyn FnMut(&mut Ui)| {
        Sides::new().height(space::CONTROL_HEIGHT).show(ui, |ui| ui.label(weak(name)), field);
    };
    row(ui, outcome_word, &mut |ui| {
        let choices = names().map(|name| (name.clone(), name));
        choice(ui, &format!("{outcome_word} column"), 150.0, &before.0, &mut columns.outcome, choices);
    });
    row(ui, "Subject", &mut |ui| {
        let choices = [(None, NONE.into())].into_iter().chain(names().map(|name| (Some(name.clone()), name)));
        choice(ui, "Subject column", 150.0, before.1.as_deref().unwrap_or(NONE), &mut columns.subject, choices);
    });
    columns.kept.retain(|name| *name != columns.outcome && Some(name) != columns.subject.as_ref());
}

/// `features` are those that the study would use as things stand.
fn feature_ticks(ui: &mut Ui, sheet: &Sheet, columns: &mut Columns, features: &[String], list_rows: f32) {
    let names = sheet.columns.iter().map(|column| &column.name);
    let names: Vec<_> = names.filter(|&it| *it != columns.outcome && Some(it) != columns.subject.as_ref()).collect();
    ui.add_space(space::TIGHT);
    section(ui, &format!("Features: {} of {}", features.len(), names.len()));
    // Half a row shows that there are more.
    let height = (list_rows + 0.6) * (ROW_HEIGHT + space::TIGHT);
    let list = ScrollArea::vertical().id_salt("features").max_height(height).min_scrolled_height(height);
    list.auto_shrink([false, true]).show_rows(ui, ROW_HEIGHT, names.len(), |ui, rows| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
        for &name in &names[rows] {
            let mut is_used =
                (features.contains(name) || columns.kept.contains(name)) && !columns.ignored.contains(name);
            if ui.add(Checkbox::new(&mut is_used, name)).changed() {
                let Columns { kept, ignored, .. } = columns;
                let (to, from) = if is_used { (kept, ignored) } else { (ignored, kept) };
                from.retain(|other| other != name);
                to.push(name.clone());
            }
        }
    });
}

fn transfer_protocol(ui: &mut Ui, protocol: &mut transfer::Protocol) {
    use transfer::{Classifier, Protocol};
    section(ui, "Classifier");
    segmented(ui, &mut protocol.classifier, &[(Classifier::Knn, "kNN"), (Classifier::Svm, "SVM")]);
    ui.checkbox(&mut protocol.both_classifiers, "Run the other beside it");
    number(ui, "Runs", DragValue::new(&mut protocol.runs).range(Protocol::RUNS));
    number(ui, "Samples in the end", DragValue::new(&mut protocol.samples).range(Protocol::SAMPLES));
    number(ui, "Samples a round", DragValue::new(&mut protocol.batch).range(Protocol::BATCHES));
    number(ui, "Seed", DragValue::new(&mut protocol.seed));
}

fn regression_protocol(ui: &mut Ui, protocol: &mut regress::Protocol) {
    use regress::{Picking, Protocol};
    let Picking { batch_size, enhancements, seed } = &mut protocol.picking;
    section(ui, "Enhancements");
    ui.checkbox(&mut enhancements.representative_start, "Representative start");
    ui.checkbox(&mut enhancements.outlier_removal, "Outlier removal");
    ui.checkbox(&mut enhancements.diversity, "Diversity");
    ui.checkbox(&mut protocol.ablation, "Also try each alone");
    number(ui, "Runs", DragValue::new(&mut protocol.runs).range(1..=Protocol::MOST_RUNS));
    number(ui, "Batches", DragValue::new(&mut protocol.batches).range(1..=Protocol::MOST_BATCHES));
    number(ui, "Rows a batch", DragValue::new(batch_size).range(1..=Picking::LARGEST_BATCH));
    number(ui, "Seed", DragValue::new(seed));
}

fn run(ui: &mut Ui, scene: &mut TableScene<'_>, tab: &mut Tab, sheet: &Arc<Sheet>) {
    if let Some(job) = &tab.job {
        return running(ui, &job.progress);
    }
    ui.horizontal(|ui| {
        let start = |ui: &mut Ui| primary_button(ui, icons::PLAY, "Run the study");
        if ui.add_enabled(tab.outline.error().is_none(), start).clicked() {
            tab.run(sheet, scene);
        }
        if let Some(findings) = &tab.findings
            && button(ui, icons::EXPORT, "Save…").clicked()
        {
            scene.actions.push(Action::AskToSave(saving(findings.clone(), sheet)));
        }
    });
}

fn saving(findings: Arc<Findings>, sheet: &Sheet) -> Saving {
    Saving {
        title: "Save the study".into(),
        explanation: "HTML is a report with the findings, every figure and the methods. JSON holds the numbers.".into(),
        doing: "Saving the study",
        suggested: paths::beside(Some(&sheet.path), "report"),
        extensions: &["html", "json"],
        write: Arc::new(move |path, progress| findings.report().write(path, Overwrite::Allow, progress).map(|()| None)),
    }
}
