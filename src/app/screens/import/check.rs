//! Step 5: the averages as a check, and saving.

use std::sync::Arc;

use egui::{Checkbox, Label, Rect, RichText, ScrollArea, Ui, UiBuilder};

use super::fields::{
    Draft, Same, cell, complain, cut, error_words, file_name, form, from_right, group, notices, without_flags,
};
use super::findings::Planned;
use super::saving::Saver;
use super::{Page, Step};
use crate::app::actions::{Action, Pick};
use crate::app::jobs::{Derived, Jobs};
use crate::app::widgets::figure_view::{FigureView, card_ui, when_ready};
use crate::app::widgets::{
    Severity, button, choice, counted, empty_state, grouped, note, progress_bar, small, stat, strong,
};
use crate::app::{icons, style};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot};
use crate::files::Overwrite;
use crate::import::{Averages, ClassAverage, Recipe};
use crate::study::erp::p3_channel;
use crate::theme::space;
use crate::trial::Class;

#[derive(Default)]
pub(super) struct Form {
    pub(super) saver: Saver,
    looking_for: Draft,
    averaging: Derived<Same<Planned>, Averaged>,
    channel: Option<String>,
    figure: Option<(Same<Averaged>, usize, Arc<Figure>)>,
    view: FigureView,
}

struct Averaged {
    names: Vec<String>,
    /// Where a P3 is largest.
    usual_channel: usize,
    averages: Averages,
}

pub(super) fn class_name(class: Option<Class>) -> &'static str {
    match class {
        Some(Class::Target) => "Target",
        Some(Class::NonTarget) => "Non-target",
        None => "Unknown",
    }
}

/// Fills a card while there is no plan: with what stands in its way, or with the progress towards it.
pub(super) fn unplanned(ui: &mut Ui, page: &mut Page<'_>) {
    ui.spacing_mut().item_spacing.y = space::GAP;
    let Some(fault) = page.found.fault() else {
        let progress = page.found.planning.progress().cloned().unwrap_or_default();
        return empty_state(ui, icons::WAVE, "Finding the trials", "", |ui| {
            progress_bar(ui, 240.0, progress.fraction())
        });
    };
    let step = Step::of(fault.field);
    empty_state(
        ui,
        icons::WARNING,
        &format!("Step {} is not finished", step as usize + 1),
        &error_words(&fault.error),
        |ui| {
            if button(ui, icons::BACK, &format!("Go to {}", step.name().to_lowercase())).clicked() {
                *page.step = step;
            }
        },
    );
}

impl Form {
    /// It takes in what is still being typed.
    pub(super) fn save(&mut self) {
        self.looking_for.finish();
        self.saver.ask(Overwrite::Refuse);
    }

    pub(super) fn gather(&mut self, recipe: &mut Recipe) {
        if let Some(text) = self.looking_for.finished() {
            recipe.looking_for = Some(text.to_owned()).filter(|text| !text.is_empty());
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) -> Option<Rect> {
        let planned = page.found.planned();
        let room = form(ui, "check", |ui| {
            for warning in planned.iter().flat_map(|planned| &planned.plan.warnings) {
                note(ui, Severity::Warning, &without_flags(warning.clone()));
            }
            self.file(ui, page.jobs);
            group(ui, "What the analyst looks for", "Completes the question “Is there …?”, as in “an aircraft”.");
            self.looking_for.show(ui, "Looking for", "a target");
            let Some(planned) = &planned else { return };
            self.calibration(ui, planned);
            group(ui, "Afterwards", "The samples are stored unfiltered. Cleaning writes a second session.");
            ui.add(Checkbox::new(&mut self.saver.wants_cleaning, "Go on to clean the EEG"));
            if !planned.plan.notices.is_empty() {
                group(ui, "Notices", "");
                notices(ui, &planned.plan.notices);
            }
        });
        let Some(planned) = planned else {
            unplanned(&mut card_ui(ui, room, "unplanned"), page);
            return None;
        };

        let is_tall = room.height() > 440.0;
        let (mut upper, lower) = room.split_top_bottom_at_y(room.bottom() - if is_tall { 108.0 } else { 76.0 });
        upper.max.y -= space::GAP;
        if is_tall {
            summary(&mut card_ui(ui, upper.with_max_y(upper.top() + 68.0), "summary"), &planned);
            upper.min.y += 68.0 + space::GAP;
        }
        let line = self.saver.command_line(page.recipe, Some(&planned));
        self.averages(ui, page, upper, planned);
        command_line(&mut card_ui(ui, lower, "command line"), line, page.actions);
        None
    }

    fn file(&mut self, ui: &mut Ui, jobs: &Jobs) {
        let saver = &mut self.saver;
        group(ui, "Session file", &file_name(&saver.path));
        saver.field.show(ui, jobs, "Path of the session", "Path", Pick::New(&saver.path));
        complain(ui, saver.error.as_ref());
        if saver.is_taken {
            note(ui, Severity::Warning, "A file of this name exists already. Give another name, or replace it.");
            if button(ui, "", "Replace it").clicked() {
                saver.ask(Overwrite::Allow);
            }
        }
    }

    fn calibration(&mut self, ui: &mut Ui, planned: &Planned) {
        let saver = &mut self.saver;
        let Some(block) = saver.calibration_block(planned) else { return };
        group(
            ui,
            "Calibration",
            "Known classes only score the results. Adopt a block of them, and the model starts from it.",
        );
        ui.add(Checkbox::new(&mut saver.is_calibrating, "Adopt a block's classes as labels"));
        let title = |block: i64| {
            let tally = planned.blocks[&block];
            format!("Block {block}: {} of known class", counted(tally.known(), "trial"))
        };
        let known = planned.blocks.iter().filter(|(_, tally)| tally.known() > 0);
        ui.add_enabled_ui(saver.is_calibrating, |ui| {
            let blocks = known.map(|(&block, _)| (Some(block), title(block)));
            choice(ui, "Calibration block", ui.available_width(), &title(block), &mut saver.block, blocks);
        });
        if saver.is_calibrating && planned.blocks[&block].known() == planned.whole.trials {
            note(ui, Severity::Warning, "That is every trial, so none will be left to label.");
        }
    }

    fn averages(&mut self, ui: &mut Ui, page: &mut Page<'_>, room: Rect, planned: Same<Planned>) {
        self.averaging.want(page.jobs, planned.clone(), || {
            move |progress| {
                let names = planned.plan.channels.iter().map(|channel| channel.name.clone()).collect();
                let usual_channel = p3_channel(&planned.plan.channels).unwrap_or(0);
                Ok(Averaged { names, usual_channel, averages: planned.plan.averages(progress)? })
            }
        });
        let Some(averaged) = when_ready(ui, room, &mut self.averaging).map(Same) else { return };
        let chosen = averaged.names.iter().position(|name| Some(name) == self.channel.as_ref());
        let channel = chosen.unwrap_or(averaged.usual_channel);

        let (row, room) = room.split_top_bottom_at_y(room.top() + space::CONTROL_HEIGHT + space::GAP);
        ui.new_child(UiBuilder::new().id_salt("channel").max_rect(row)).horizontal(|ui| {
            let title = |name: &String| format!("Channel {name}");
            let names = averaged.names.iter().map(|name| (Some(name.clone()), title(name)));
            choice(ui, "Channel of the averages", 130.0, &title(&averaged.names[channel]), &mut self.channel, names);
            let hint = "Targets should stand out at about 300 to 600 ms.";
            cut(ui, small(if self.averaging.progress().is_some() { "Updating…" } else { hint }));
        });
        self.figure.take_if(|(made_of, made_at, _)| *made_of != averaged || *made_at != channel);
        let (.., figure) =
            self.figure.get_or_insert_with(|| (averaged.clone(), channel, Arc::new(averaged.figure(channel))));
        self.view.show_apart(ui, page.actions, room, figure, &self.saver.path);
    }
}

impl Averaged {
    fn figure(&self, channel: usize) -> Figure {
        let Averages { times_s, classes } = &self.averages;
        let Some(first) = classes.first() else {
            return Figure::absent("Averages", "No trial has enough EEG about it to be averaged.");
        };
        let points = |microvolts: ndarray::ArrayView1<'_, f64>| -> Vec<[f64; 2]> {
            times_s.iter().zip(microvolts).map(|(time_s, &value)| [1e3 * time_s, value]).collect()
        };
        let plot = |lines: Vec<Mark>| {
            let zeros = [Mark::horizontal_rule("", Ink::Faint, 0.0), Mark::vertical_rule("", Ink::Faint, 0.0)];
            Plot::new(
                Axis::new("Time from the picture (ms)"),
                Axis::new("Voltage (µV)"),
                zeros.into_iter().chain(lines),
            )
        };
        let line = |average: &ClassAverage| {
            let name = format!("{} ({})", class_name(average.class), grouped(average.trial_count));
            Mark::line(name, average.class.map_or(Ink::Accent, Ink::from), points(average.microvolts.row(channel)))
        };
        let of = |class| classes.iter().find(|average| average.class == Some(class));
        let (title, all) = match of(Class::Target).zip(of(Class::NonTarget)) {
            Some((target, other)) => ("Target − non-target, every channel", &target.microvolts - &other.microvolts),
            None => ("Every channel", first.microvolts.clone()),
        };
        let others = all.outer_iter().map(|row| Mark::line("", Ink::Faint, points(row)).size(1.0).opacity(0.6));
        let chosen = Mark::line("", Ink::Text, points(all.row(channel)));
        let panels = vec![
            Panel::plot(&self.names[channel], plot(classes.iter().map(line).collect())),
            Panel::plot(title, plot(others.chain([chosen]).collect())),
        ];
        Figure::new(format!("Averages at {}", self.names[channel]), Averages::METHOD, panels)
    }
}

fn summary(ui: &mut Ui, planned: &Planned) {
    let (palette, whole) = (style::palette(ui), planned.whole);
    let counts = [
        (whole.trials, "trials", palette.text),
        (whole.targets, "targets", palette.target),
        (whole.non_targets, "non-targets", palette.non_target),
        (whole.trials - whole.known(), "of unknown class", palette.text),
        (planned.plan.press_samples.len(), "button presses", palette.text),
        (whole.with_picture, "with a picture", palette.text),
    ];
    ui.columns(counts.len(), |columns| {
        for (ui, (count, caption, colour)) in columns.iter_mut().zip(counts) {
            stat(ui, &grouped(count), caption, if count == 0 { palette.text_faint } else { colour });
        }
    });
}

fn command_line(ui: &mut Ui, line: String, actions: &mut Vec<Action>) {
    /// Thousands of codes would be slow to lay out. The copy is whole.
    const MOST_LETTERS: usize = 2000;
    let end = line.floor_char_boundary(MOST_LETTERS);
    let shown = format!("{}{}", &line[..end], if end < line.len() { "…" } else { "" });
    from_right(ui, |ui| {
        if button(ui, icons::COPY, "Copy").clicked() {
            ui.ctx().copy_text(line);
            actions.push(Action::Tell("Copied the command".into()));
        }
        cell(ui, ui.available_width(), |ui| cut(ui, strong("The same from the command line")));
    });
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
        ui.add(Label::new(RichText::new(shown).monospace().weak()).wrap().selectable(true));
    });
}
