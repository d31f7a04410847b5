//! One table study: its table, the columns' roles, the run, and the pages that show them.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Frame, Margin, Panel, Rect, Ui};

use super::design::{Design, Findings, Outline};
use super::features::FeatureForm;
use super::labelling::Labelling;
use super::{TableScene, preview, settings};
use crate::app::icons;
use crate::app::jobs::{Derived, Job};
use crate::app::plain_table::Kind;
use crate::app::widgets::figure_view::{FigureView, card_ui, when_ready};
use crate::app::widgets::research::{across, body, down};
use crate::app::widgets::{
    Severity, button, choice, empty_state, note, panel_frame, primary_button, segmented, wrap_unless_room,
};
use crate::error::{Error, Result, sentence};
use crate::figure::{Figure, narrowed};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::study::kept;
use crate::study::tables::{Columns, Sheet};
use crate::theme::space;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Page {
    Table,
    Label,
    /// A place in [`Kind::pages`].
    Findings(usize),
}

/// The least room in which one subject's plot can be read, in points.
const SMALL_PLOT: [f32; 2] = [145.0, 105.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct FiguresKey {
    run: usize,
    page: usize,
    who: Option<usize>,
    most_columns: usize,
}

pub(super) struct Tab {
    pub(super) design: Design,
    pub(super) path: Option<PathBuf>,
    /// Counts the openings, so that a table can be read again after it has changed.
    opened: usize,
    sheet: Derived<usize, Sheet>,
    /// From the making of the table's features.
    origin_notices: Vec<String>,
    /// `None` until they have been guessed.
    pub(super) columns: Option<Columns>,
    pub(super) outline: Derived<(usize, Columns), Outline>,
    pub(super) features: FeatureForm,
    pub(super) job: Option<Job<Findings>>,
    pub(super) failure: Option<Error>,
    pub(super) findings: Option<Arc<Findings>>,
    /// The settings that gave the findings.
    run_with: Option<(Columns, Design)>,
    runs: usize,
    page: Page,
    who: Option<usize>,
    figures: Derived<FiguresKey, Vec<Arc<Figure>>>,
    views: [FigureView; 2],
    labelling: Labelling,
}

impl Tab {
    pub(super) fn new(kind: Kind) -> Self {
        let (path, opened, sheet, origin_notices, columns, outline, job, failure) = Default::default();
        let (findings, run_with, runs, who, figures, views, labelling) = Default::default();
        let (design, features, page) = (Design::usual(kind), FeatureForm::new(kind), Page::Table);
        Self {
            design,
            path,
            opened,
            sheet,
            origin_notices,
            columns,
            outline,
            features,
            job,
            failure,
            findings,
            run_with,
            runs,
            page,
            who,
            figures,
            views,
            labelling,
        }
    }

    pub(super) fn open(&mut self, table: PathBuf, origin_notices: Vec<String>) {
        let (design, opened) = (self.design, self.opened + 1);
        *self = Self { design, opened, path: Some(table), origin_notices, ..Self::new(design.kind()) };
    }

    pub(super) fn run(&mut self, sheet: &Arc<Sheet>, scene: &TableScene<'_>) {
        let (sheet, design, columns) = (sheet.clone(), self.design, self.columns.clone().unwrap_or_default());
        (self.findings, self.failure, self.who, self.figures) = Default::default();
        (self.run_with, self.runs) = (Some((columns.clone(), design)), self.runs + 1);
        let data_dir = scene.data_dir.to_owned();
        self.job = Some(scene.jobs.spawn(Some("Running the study"), move |progress| {
            let mut findings = design.conduct(&sheet, &columns, progress)?;
            let report = findings.report();
            let folder = kept::folder_for_table(&data_dir, &report.table, &report.results.to_string());
            findings.summary.push(match report.write_folder(&folder, Overwrite::Allow, progress) {
                Ok(()) => format!("Its report is kept in {}.", folder.display()),
                Err(error) => format!("Its report could not be kept, so save it yourself: {error}."),
            });
            Ok(findings)
        }));
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>) {
        match Job::finish(&mut self.job) {
            Some(Ok(findings)) => (self.findings, self.page) = (Some(Arc::new(findings)), Page::Findings(0)),
            Some(Err(error)) => self.failure = Some(error).filter(|error| *error != Error::Cancelled),
            None => {}
        }
        if self.features.is_open {
            return self.features.show(ui, scene);
        }
        let Some(path) = self.path.clone() else { return self.invite(ui, scene, None) };
        self.sheet.want(scene.jobs, self.opened, || move |_: &Progress| Sheet::read(&path));
        let Some(sheet) = self.sheet.current().cloned() else {
            return match self.sheet.error().cloned() {
                Some(error) => self.invite(ui, scene, Some(&error)),
                None => empty_state(ui, icons::TABLE, "Reading the table", "", |ui| drop(ui.spinner())),
            };
        };
        let (design, kind) = (self.design, self.design.kind());
        let columns = self.columns.get_or_insert_with(|| kind.guess_columns(&sheet)).clone();
        self.outline.want(scene.jobs, (self.opened, columns.clone()), || {
            let (sheet, columns) = (sheet.clone(), columns.clone());
            move |_: &Progress| design.outline(&sheet, &columns)
        });

        let side = Panel::left("table settings").exact_size(264.0).resizable(false).frame(panel_frame(ui));
        side.show(ui, |ui| settings::show(ui, scene, self, &sheet));
        if self.findings.is_none() && matches!(self.page, Page::Findings(_)) {
            self.page = Page::Table;
        }
        self.header(ui);
        match (self.page, self.findings.clone()) {
            (Page::Findings(page), Some(findings)) => self.show_findings(ui, scene, page, findings, &sheet),
            (Page::Label, _) => {
                body(ui, 380.0, |ui, room| self.labelling.show(ui, scene, room, &sheet, &columns, design))
            }
            _ => body(ui, 300.0, |ui, room| {
                let features = self.outline.latest().map_or(&[][..], |outline| &outline.features);
                preview::show(&mut card_ui(ui, room, "preview"), &sheet, &columns, features);
            }),
        }
    }

    fn invite(&mut self, ui: &mut Ui, scene: &mut TableScene<'_>, refusal: Option<&Error>) {
        let (question, pitch) = self.design.kind().invitation();
        let (icon, title, words) = match refusal {
            Some(error) => (icons::WARNING, "The table could not be read", sentence(&error.to_string())),
            None => (icons::TABLE, question, format!("{pitch} Open or drop a table with a row for each sample.")),
        };
        empty_state(ui, icon, title, &words, |ui| {
            if primary_button(ui, icons::OPEN, "Open a table…").clicked() {
                scene.actions.push(settings::choose_table());
            }
            self.features.is_open = button(ui, icons::WAVE, "Make one from sessions…").clicked();
        });
    }

    fn header(&mut self, ui: &mut Ui) {
        let frame = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 10, bottom: 0 });
        Panel::top("table pages").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                let found = self.design.kind().pages().iter().enumerate().filter(|_| self.findings.is_some());
                let found = found.map(|(at, (name, _))| (Page::Findings(at), *name));
                let pages: Vec<_> =
                    [(Page::Table, "Table"), (Page::Label, "Fill in")].into_iter().chain(found).collect();
                segmented(ui, &mut self.page, &pages);
                let subjects = self.findings.as_ref().map(|findings| findings.subjects()).unwrap_or_default();
                if subjects.len() > 1 && matches!(self.page, Page::Findings(_)) {
                    let name = |who: Option<usize>| who.map_or("All subjects", |at| subjects[at]).to_owned();
                    let choices = [None].into_iter().chain((0..subjects.len()).map(Some)).map(|who| (who, name(who)));
                    wrap_unless_room(ui, 150.0);
                    choice(ui, "Subject", 140.0, &name(self.who), &mut self.who, choices);
                }
            });
            ui.spacing_mut().item_spacing.y = space::HAIR;
            let notes = self.notes();
            // The panel is as high as its contents, so the list must claim its room.
            let most = 0.2 * ui.ctx().content_rect().height();
            let list =
                egui::ScrollArea::vertical().max_height(most).min_scrolled_height(most).auto_shrink([false, true]);
            list.show(ui, |ui| notes.iter().for_each(|(severity, words)| note(ui, *severity, words)));
        });
    }

    fn notes(&self) -> Vec<(Severity, String)> {
        let refusals = self.outline.error().into_iter().chain(&self.failure);
        let mut notes: Vec<_> = refusals.map(|error| (Severity::Error, sentence(&error.to_string()))).collect();
        let mut add = |severity, sentences: &[String]| notes.extend(sentences.iter().map(|it| (severity, it.clone())));
        match (self.page, &self.findings) {
            (Page::Findings(page), Some(findings)) => {
                if self
                    .run_with
                    .as_ref()
                    .is_some_and(|(columns, design)| Some(columns) != self.columns.as_ref() || *design != self.design)
                {
                    add(Severity::Warning, &["The settings have changed since this study was run.".into()]);
                }
                if page == 0 {
                    add(Severity::Plain, &findings.summary);
                    add(Severity::Warning, findings.notices());
                }
            }
            (Page::Table, _) => {
                add(Severity::Plain, &self.origin_notices);
                add(Severity::Warning, self.outline.current().map_or(&[], |outline| &outline.notices));
            }
            _ => {}
        }
        notes
    }

    fn show_findings(
        &mut self,
        ui: &mut Ui,
        scene: &mut TableScene<'_>,
        page: usize,
        findings: Arc<Findings>,
        sheet: &Sheet,
    ) {
        let (who, names) = (self.who, self.design.kind().pages()[page].1);
        let most_columns = (ui.available_width() / SMALL_PLOT[0]) as usize;
        self.figures.want(scene.jobs, FiguresKey { run: self.runs, page, who, most_columns }, || {
            move |_: &Progress| -> Result<_> {
                let figures = names.iter().filter_map(|name| findings.figure(name, who));
                Ok(figures.map(|figure| Arc::new(narrowed(figure, most_columns))).collect())
            }
        });
        let rows: f32 = self.figures.latest().into_iter().flat_map(|made| made.iter()).flat_map(|it| &it.rows).sum();
        body(ui, (rows * SMALL_PLOT[1]).max(400.0), |ui, room| {
            let Some(made) = when_ready(ui, room, &mut self.figures) else { return };
            for ((view, room), figure) in self.views.iter_mut().zip(rooms(&made, room)).zip(made.iter()) {
                view.show_apart(ui, scene.actions, room, figure, &sheet.path);
            }
        });
    }
}

/// Two tables stand side by side, and anything else one above the other.
fn rooms(figures: &[Arc<Figure>], room: Rect) -> Vec<Rect> {
    let is_table = |figure: &Arc<Figure>| (0..figure.panels.len()).all(|panel| figure.plot(panel).is_none());
    match figures {
        [_, _] if figures.iter().all(is_table) && room.width() > 1300.0 => across(room, [1.0, 1.0]).into(),
        [first, second] => down(room, [first.print_size[1], second.print_size[1]]).into(),
        _ => vec![room],
    }
}
