//! The session, whether it is saved, the model's state, and running jobs.

use egui::{Align, Button, Frame, Label, Layout, Margin, Panel, Ui};

use crate::app::actions::Action;
use crate::app::commands::Command;
use crate::app::jobs::Jobs;
use crate::app::screen::Screen;
use crate::app::widgets::{counted, icon_button, progress_bar, small};
use crate::app::workspace::Workspace;
use crate::app::{icons, style};
use crate::theme::space;

pub(crate) fn show(ui: &mut Ui, work: Option<&Workspace>, jobs: &Jobs, actions: &mut Vec<Action>) {
    let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(space::WIDE as i8, 0));
    Panel::bottom("status").exact_size(space::CONTROL_HEIGHT + 1.0).resizable(false).frame(frame).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            running(ui, jobs);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.shrink_clip_rect(ui.max_rect());
                ui.spacing_mut().item_spacing.x = space::PAD;
                match work {
                    Some(work) => session(ui, work, actions),
                    None => drop(ui.label(small("No session is open"))),
                }
            });
        });
    });
}

fn session(ui: &mut Ui, work: &Workspace, actions: &mut Vec<Action>) {
    let palette = style::palette(ui);
    let name = work.session.name();
    let needs_saying = work.session.about.simulated && !name.to_lowercase().contains("simulated");
    ui.scope(|ui| {
        ui.set_max_width(280.0);
        ui.add(
            Label::new(small(if needs_saying { format!("{name} (simulated)") } else { name }).color(palette.text))
                .truncate(),
        );
    });

    let (icon, state, colour) = match (work.log().read_only(), &work.write_failure) {
        (Some(_), _) => (icons::LOCK, "Read-only", palette.warning),
        (None, Some(_)) => (icons::WARNING, "Not saved", palette.error),
        (None, None) => (icons::CHECK, "Saved", palette.good),
    };
    let saved = ui.label(small(format!("{icon} {state}")).color(colour)).accessible_name(state);
    saved.on_hover_text(format!("Labels are kept in {}", work.log().path().display()));

    ui.label(small(match (work.model.error(), work.model.is_up_to_date(), work.model.verdicts()) {
        (Some(_), ..) => "No model",
        (None, false, _) => "Updating the model",
        (None, true, None) => "The model needs more answers",
        (None, true, Some(_)) => "Model up to date",
    }));

    let count = work.notices().len();
    if count > 0 {
        let words = small(format!("{} {}", icons::INFO, counted(count, "notice"))).color(palette.warning);
        let response =
            ui.add(Button::new(words).frame_when_inactive(false).small()).accessible_name(counted(count, "notice"));
        if response.on_hover_text("Read them on the overview").clicked() {
            actions.push(Command::Show(Screen::Overview).into());
        }
    }
}

fn running(ui: &mut Ui, jobs: &Jobs) {
    let running = jobs.running();
    for (job, title) in running.iter().filter_map(|job| Some((job, job.title.as_ref()?))).take(2) {
        if icon_button(ui, icons::CROSS, &format!("Cancel: {title}")).on_hover_text("Cancel").clicked() {
            job.progress.cancel();
        }
        progress_bar(ui, 90.0, job.progress.fraction());
        ui.label(small(job.progress.time_left().map_or(title.clone(), |left| format!("{title}, {left}"))));
    }
}
