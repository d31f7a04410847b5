//! The two ways out: a new session, and the command that would write it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Align, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use super::View;
use crate::app::actions::{Action, Saving};
use crate::app::scene::Scene;
use crate::app::widgets::{counted, icon_button, primary_button};
use crate::app::workspace::Workspace;
use crate::app::{icons, paths, style};
use crate::clean::{self, Cleaning, Decomposition, Destination, Prepared};
use crate::files::Overwrite;
use crate::theme::space;

const EXTENSIONS: &[&str] = &["h5"];

fn suggested(work: &Workspace) -> PathBuf {
    paths::beside(work.recorded.path.as_deref(), "clean")
}

/// What is to be saved, or why nothing can be.
fn ready(view: &View) -> Result<(Arc<Prepared>, Option<Arc<Decomposition>>), &'static str> {
    let (cleaning, fitted) = (&view.cleaning, view.ica.fitted(&view.cleaning));
    match view.prepared.current() {
        _ if view.ica.is_busy() => Err("ICA is still running"),
        _ if cleaning.is_empty() => Err("Choose at least one step"),
        None if view.prepared.error().is_some() => Err("These settings gave no EEG"),
        None => Err("The EEG is still being cleaned"),
        Some(_) if cleaning.ica && fitted.is_none() => Err("Run ICA again, or leave it out"),
        Some(_) if fitted.is_some_and(|it| it.removed_by(&cleaning.remove).is_err()) => Err("Keep some components"),
        Some(prepared) => Ok((prepared.clone(), fitted.cloned())),
    }
}

pub(super) fn button(ui: &mut Ui, scene: &mut Scene<'_>, view: &View) {
    let frame = Frame::NONE.inner_margin(Margin { top: 8, ..Margin::ZERO });
    Panel::bottom("save").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
        let ready = ready(view);
        let save = |ui: &mut Ui| primary_button(ui, icons::SAVE, "Save as a new session…");
        let response = ui.vertical_centered_justified(|ui| ui.add_enabled(ready.is_ok(), save)).inner;
        match ready {
            Ok((prepared, fitted)) if response.clicked() => {
                scene.actions.push(Action::AskToSave(saving(scene.work, view.cleaning.clone(), prepared, fitted)));
            }
            Ok(_) => {}
            Err(lack) => drop(response.on_disabled_hover_text(lack)),
        }
    });
}

fn saving(work: &Workspace, cleaning: Cleaning, prepared: Arc<Prepared>, fitted: Option<Arc<Decomposition>>) -> Saving {
    let (session, data_dir) = (work.recorded.clone(), work.data_dir.clone());
    Saving {
        title: "Save as a new session".into(),
        explanation: "It records what was done, and takes a copy of the labels. This session stays as it is.".into(),
        doing: "Saving the cleaned session",
        suggested: suggested(work),
        extensions: EXTENSIONS,
        write: Arc::new(move |path, progress| {
            let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
            let to = Destination { path, overwrite: Overwrite::Allow, data_dir: data_dir.clone() };
            let saved = clean::save(&session, &cleaning, &prepared, fitted.as_deref(), &to, progress)?;
            let labels =
                if saved.labelled == 0 { String::new() } else { format!(" with {}", counted(saved.labelled, "label")) };
            let news = [format!("Saved {}{labels}", to.path.display())].into_iter().chain(saved.notices).collect();
            Ok(Some(Action::OpenCopy { original: Arc::downgrade(&session), copy: to.path, news }))
        }),
    }
}

/// It shows the files' names, and copies their whole paths.
pub(super) fn command_line(ui: &mut Ui, scene: &mut Scene<'_>, cleaning: &Cleaning) {
    let out = suggested(scene.work).with_added_extension(EXTENSIONS[0]);
    let session = scene.work.recorded.path.as_deref().unwrap_or(Path::new("demo.h5"));
    let name = |path: &Path| PathBuf::from(path.file_name().unwrap_or_default());
    let margin = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 4, bottom: 10 });
    Panel::bottom("command").resizable(false).show_separator_line(false).frame(margin).show(ui, |ui| {
        let well = Frame::NONE.fill(style::palette(ui).well).corner_radius(space::CONTROL_RADIUS);
        well.inner_margin(Margin { left: 10, right: 2, top: 2, bottom: 2 }).show(ui, |ui| {
            let size = egui::vec2(ui.available_width(), space::CONTROL_HEIGHT);
            ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
                if icon_button(ui, icons::COPY, "Copy the command").on_hover_text("Copy, with whole paths").clicked() {
                    let whole = std::path::absolute(session).ok().filter(|_| scene.work.recorded.path.is_some());
                    ui.ctx().copy_text(cleaning.command_line(whole.as_deref().unwrap_or(session), &out));
                    scene.actions.push(Action::Tell(match whole {
                        Some(_) => "Copied the command".into(),
                        None => "Copied. Write the demo to a file first: oddball demo --out demo.h5".into(),
                    }));
                }
                let words = RichText::new(cleaning.command_line(&name(session), &name(&out))).monospace().weak();
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(words).truncate()));
            });
        });
    });
}
