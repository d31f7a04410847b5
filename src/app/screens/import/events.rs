//! Step 3: what each event code means, the events table, and timing.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{DragValue, Rect, ScrollArea, Sense, Ui, vec2};

use super::Page;
use super::fields::{
    PathField, Same, cell, complain, cut, form, from_right, group, named, notices, path_list, text_field,
};
use super::findings::{Codes, Findings};
use super::roles::{CHOICES, Roles};
use crate::app::actions::Pick;
use crate::app::style;
use crate::app::widgets::figure_view::card_ui;
use crate::app::widgets::{Severity, choice, counted, grouped, note, segmented, small, strong, weak};
use crate::import::{CodeCount, EventColumns, Field, NO_COLUMN, Recipe, ResponseWindow, Role, TimeUnit};
use crate::theme::space;

/// With more codes than this, they can be searched and given a role together.
const FEW_CODES: usize = 8;
const ROW_HEIGHT: f32 = space::CONTROL_HEIGHT + space::TIGHT;

pub(super) struct Form {
    adding: PathField,
    roles: Same<Roles>,
    /// What the recipe's codes were last written from.
    written: Option<(Same<Roles>, Same<Codes>)>,
    search: String,
    /// The places of the codes that fit the search.
    fitting: Option<(Same<Codes>, String, Arc<[usize]>)>,
    /// The height that the card of codes needs beside its rows.
    heading_height: f32,
    chart: super::pairing::Chart,
}

impl Default for Form {
    fn default() -> Self {
        Self {
            adding: PathField::default(),
            roles: Same(Arc::default()),
            written: None,
            search: String::new(),
            fitting: None,
            heading_height: 0.0,
            chart: Default::default(),
        }
    }
}

/// There is a table for each run at most, so one too many stands for a change of mind.
pub(super) fn add_tables(recipe: &mut Recipe, mut paths: Vec<PathBuf>) {
    paths.retain(|path| !recipe.events.contains(path));
    if recipe.events.len() + paths.len() > recipe.recordings.len() && !paths.is_empty() {
        (recipe.events, recipe.columns) = Default::default();
    }
    recipe.events.extend(paths);
}

impl Form {
    pub(super) fn roles(&self) -> Same<Roles> {
        self.roles.clone()
    }

    pub(super) fn gather(&mut self, recipe: &mut Recipe, found: &Findings) {
        if let Some(paths) = self.adding.take_existing() {
            add_tables(recipe, paths);
        }
        if recipe.events.is_empty() {
            (recipe.columns, recipe.keep_onsets) = Default::default();
        }
        let source = found.codes().map(|codes| (self.roles(), codes));
        if let Some((roles, codes)) = source.as_ref().filter(|_| source != self.written) {
            roles.write_into(recipe, &codes.counts);
        }
        self.written = source;
    }

    /// Returns the room for the preview, if the codes leave any.
    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) -> Option<Rect> {
        let codes = page.found.codes();
        let room = form(ui, "events", |ui| {
            let help =
                "Optional: the stimulus program's log, just as it was saved. Its rows are paired with the markers.";
            group(ui, "Events table", if page.recipe.events.is_empty() { help } else { "" });
            path_list(ui, &mut page.recipe.events);
            self.adding.show(ui, page.jobs, "Path of an events table", "Path, then Enter", Pick::Files);
            let refusal = codes.as_ref().and_then(|codes| codes.tables.as_ref().err().cloned());
            complain(ui, refusal.or_else(|| page.found.error_at(Field::Events)).as_ref());
            if let Some(codes) = codes.as_ref().filter(|codes| !codes.column_names.is_empty()) {
                columns(ui, &mut page.recipe.columns, codes);
                if codes.tables.iter().flatten().any(|table| table.has_onsets) {
                    ui.checkbox(&mut page.recipe.keep_onsets, "Keep its onsets")
                        .on_hover_text("Even where the markers keep step with them at other times");
                }
            }
            timing(ui, page);
        });
        let codes = codes?;

        let wanted = self.heading_height + codes.counts.len() as f32 * ROW_HEIGHT + space::PAD;
        if let Some(planned) = page.found.planned().filter(|planned| planned.plan.pairing.is_some()) {
            let (upper, lower) = room.split_top_bottom_at_y(room.top() + wanted.min(0.42 * room.height()));
            self.codes(&mut card_ui(ui, upper, "codes"), page, &codes);
            self.chart.show(ui, page, lower.with_min_y(lower.top() + space::GAP), planned);
            return None;
        }
        let has_preview = room.height() - wanted > 200.0;
        let (upper, lower) = room.split_top_bottom_at_y(room.top() + wanted);
        self.codes(&mut card_ui(ui, if has_preview { upper } else { room }, "codes"), page, &codes);
        has_preview.then(|| lower.with_min_y(lower.top() + space::GAP))
    }

    fn codes(&mut self, ui: &mut Ui, page: &Page<'_>, codes: &Same<Codes>) {
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        ui.horizontal(|ui| {
            ui.label(strong("Event codes"));
            cut(ui, small("Unknown is a picture whose class you do not know."));
        });
        if codes.counts.len() > FEW_CODES {
            self.search_line(ui, codes);
        } else {
            self.search.clear();
        }
        let fitting = self.fitting(codes);
        let above = ui.cursor().top() - ui.max_rect().top();
        let rows = ScrollArea::vertical().auto_shrink([false, true]).min_scrolled_height(0.0);
        let rows = rows.max_height((ui.available_height() - (self.heading_height - above)).max(ROW_HEIGHT));
        rows.show_rows(ui, space::CONTROL_HEIGHT, fitting.len(), |ui, rows| {
            for &at in &fitting[rows] {
                ui.push_id(at, |ui| from_right(ui, |ui| self.row(ui, &codes.counts[at])));
            }
        });
        // Beneath the rows, so that they stay under the pointer as it comes and goes.
        let remark_top = ui.cursor().top();
        Self::remark(ui, page, codes);
        let height = above + ui.cursor().top() - remark_top;
        if std::mem::replace(&mut self.heading_height, height) != height {
            ui.ctx().request_repaint();
        }
    }

    fn remark(ui: &mut Ui, page: &Page<'_>, codes: &Codes) {
        let names_trials = Role::ALL.iter().any(|&role| role.is_trial() && !page.recipe.codes(role).is_empty());
        match page.found.planned() {
            Some(planned) if !names_trials => {
                let trials = counted(planned.whole.trials, "trial");
                let classes = if planned.whole.known() == 0 {
                    " If the codes tell targets from non-targets, say which."
                } else {
                    ""
                };
                note(
                    ui,
                    Severity::Plain,
                    &format!("No code needs a role: the files list {trials} themselves.{classes}"),
                );
            }
            None if codes.counts.is_empty() => {
                note(ui, Severity::Plain, "The recording has no markers, so give an events table with onsets.");
            }
            // Not to have chosen yet is no error.
            None if names_trials || !page.recipe.events.is_empty() => {
                complain(ui, page.found.error_at(Field::Codes).as_ref());
            }
            None => note(ui, Severity::Plain, "Give a role to each code that marks a picture."),
            Some(_) => {}
        }
    }

    fn fitting(&mut self, codes: &Same<Codes>) -> Arc<[usize]> {
        self.fitting.take_if(|(among, search, _)| among != codes || *search != self.search);
        let (.., fitting) = self.fitting.get_or_insert_with(|| {
            let wanted = self.search.trim().to_lowercase();
            let places = (0..codes.counts.len()).filter(|&at| codes.counts[at].code.to_lowercase().contains(&wanted));
            (codes.clone(), self.search.clone(), places.collect())
        });
        fitting.clone()
    }

    fn search_line(&mut self, ui: &mut Ui, codes: &Same<Codes>) {
        let (fitting, mut chosen) = (self.fitting(codes), None);
        from_right(ui, |ui| {
            let title = format!("Make {}…", counted(fitting.len(), "code"));
            let roles = CHOICES.into_iter().map(|(role, name)| (Some(role), name.to_owned()));
            choice(ui, "Role of all codes shown", 180.0, &title, &mut chosen, roles);
            text_field(ui, &mut self.search, "Search the codes", "Search the codes");
        });
        if let Some(role) = chosen {
            let roles = Arc::make_mut(&mut self.roles.0);
            fitting.iter().for_each(|&at| roles.set(&codes.counts[at].code, role));
        }
    }

    fn row(&mut self, ui: &mut Ui, CodeCount { code, count }: &CodeCount) {
        let (before, is_wide) = (self.roles.of(code), ui.available_width() > 620.0);
        let mut role = before;
        ui.add_space(space::TIGHT);
        if is_wide {
            segmented(ui, &mut role, &CHOICES);
        } else {
            let shown = CHOICES.iter().find(|(choice, _)| *choice == role).map_or("", |(_, name)| name);
            let roles = CHOICES.into_iter().map(|(role, name)| (role, name.to_owned()));
            choice(ui, &format!("Role of {code}"), 124.0, shown, &mut role, roles);
        }
        ui.add_space(space::GAP);
        ui.label(weak(if *count == 1 { "once".into() } else { format!("{} times", grouped(*count)) }));
        cell(ui, ui.available_width(), |ui| {
            let (dot, _) = ui.allocate_exact_size(vec2(space::WIDE, space::WIDE), Sense::hover());
            ui.painter().circle_filled(dot.center(), space::TIGHT, self.roles.ink(code).colour(style::palette(ui)));
            cut(ui, code);
        });
        if role != before {
            Arc::make_mut(&mut self.roles.0).set(code, role);
        }
    }
}

fn columns(ui: &mut Ui, chosen: &mut EventColumns, codes: &Codes) {
    let table = codes.tables.as_ref().ok().and_then(|tables| tables.first());
    let (none, unsure) = (EventColumns::default(), if table.is_some() { "None" } else { "By its name" });
    let used = table.map_or(&none, |table| &table.used);
    let column = |ui: &mut Ui, purpose: &str, chosen: &mut Option<String>, used: &Option<String>| {
        let shown = match chosen.as_deref() {
            Some(NO_COLUMN) => "None",
            name => name.or(used.as_deref()).unwrap_or(unsure),
        };
        let special = [(None, "By its name".to_owned()), (Some(NO_COLUMN.to_owned()), "None".to_owned())];
        let names = special.into_iter().chain(codes.column_names.iter().map(|name| (Some(name.clone()), name.clone())));
        let shown = shown.to_owned();
        named(ui, purpose, |ui| choice(ui, &format!("Column: {purpose}"), ui.available_width(), &shown, chosen, names));
    };
    let unit = |ui: &mut Ui, purpose: &str, chosen: &mut Option<TimeUnit>, used: Option<TimeUnit>| {
        let word = |unit: Option<TimeUnit>| match unit {
            Some(TimeUnit::Seconds) => "Seconds",
            Some(TimeUnit::Milliseconds) => "Milliseconds",
            Some(TimeUnit::Samples) => "Samples",
            None => "By their size",
        };
        let units = [None, Some(TimeUnit::Seconds), Some(TimeUnit::Milliseconds), Some(TimeUnit::Samples)];
        // A table that is refused may be so for want of a unit.
        if chosen.or(used).is_some() || table.is_none() {
            let (units, shown) = (units.into_iter().map(|unit| (unit, word(unit).to_owned())), word(chosen.or(used)));
            named(ui, "    in", |ui| {
                choice(ui, &format!("Unit of {purpose}"), ui.available_width(), shown, chosen, units)
            });
        }
    };
    group(ui, "Its columns", "");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        column(ui, "Pictures", &mut chosen.picture, &used.picture);
        column(ui, "Classes", &mut chosen.class, &used.class);
        column(ui, "Codes", &mut chosen.code, &used.code);
        column(ui, "Onsets", &mut chosen.onset, &used.onset);
        unit(ui, "the onsets", &mut chosen.onset_unit, used.onset_unit);
        column(ui, "Response times", &mut chosen.response_time, &used.response_time);
        unit(ui, "the response times", &mut chosen.response_unit, used.response_unit);
        column(ui, "Kinds", &mut chosen.kind, &used.kind);
        column(ui, "Blocks", &mut chosen.block, &used.block);
    });
    notices(ui, table.iter().flat_map(|table| &table.notices));
}

fn timing(ui: &mut Ui, page: &mut Page<'_>) {
    let milliseconds = |ui: &mut Ui, value: &mut f64, name: &str, hint: &str| {
        let field = DragValue::new(value).speed(1.0).max_decimals(1).suffix(" ms").update_while_editing(false);
        ui.add(field).accessible_name(name).on_hover_text(hint);
    };
    group(ui, "Timing", "");
    let mut delay_ms = page.recipe.delay_ms.unwrap_or(0.0);
    named(ui, "Screen delay", |ui| {
        milliseconds(ui, &mut delay_ms, "Delay", "How long after its marker a picture reaches the screen");
    });
    page.recipe.delay_ms = Some(delay_ms).filter(|&delay_ms| delay_ms != 0.0);
    complain(ui, page.found.error_at(Field::Delay).as_ref());

    let mut window = page.recipe.response_window.unwrap_or_default();
    named(ui, "Response window", |ui| {
        ui.spacing_mut().item_spacing.x = space::TIGHT;
        milliseconds(
            ui,
            &mut window.earliest_ms,
            "Earliest response",
            "How soon after a picture a press can answer it",
        );
        ui.label(weak("to"));
        milliseconds(ui, &mut window.latest_ms, "Latest response", "How late after a picture a press can answer it");
    });
    page.recipe.response_window = Some(window).filter(|window| *window != ResponseWindow::default());
    complain(ui, page.found.error_at(Field::ResponseWindow).as_ref());
}
