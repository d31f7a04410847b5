//! The parts of the wizard's forms.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Align, Frame, Label, Layout, Panel, Rect, Response, ScrollArea, Sense, TextEdit, Ui, vec2};

use crate::app::actions::Pick;
use crate::app::icons;
use crate::app::jobs::Jobs;
use crate::app::paths::{NO_SUCH_PATH, typed_path};
use crate::app::widgets::browser::{Browser, NO_DIALOG};
use crate::app::widgets::{Severity, focus_at_end, icon_button, note, panel_frame, section, small, weak};
use crate::error::{Error, sentence};
use crate::theme::space;

const NAME_WIDTH: f32 = 116.0;

/// A shared value that equals only itself, as a cheap key for work that follows it.
pub(super) struct Same<T>(pub(super) Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// The form on the left of a step. Returns the room that is left for what the step shows.
pub(super) fn form(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) -> Rect {
    let width = (0.3 * ui.available_width()).clamp(320.0, 420.0).round();
    let fill = panel_frame(ui).inner_margin(0);
    Panel::left("import form").exact_size(width).resizable(false).frame(fill).show(ui, |ui| {
        ScrollArea::vertical().id_salt(name).auto_shrink(false).show(ui, |ui| {
            Frame::NONE.inner_margin(space::PAD).show(ui, |ui| {
                ui.set_width(width - 2.0 * space::PAD - 1.0);
                content(ui);
            });
        });
    });
    ui.available_rect_before_wrap().shrink(space::WIDE)
}

/// Begins a group of fields. `help` may be empty.
pub(super) fn group(ui: &mut Ui, title: &str, help: &str) {
    if ui.cursor().top() > ui.max_rect().top() + 1.0 {
        ui.add_space(space::GAP);
    }
    section(ui, title);
    if !help.is_empty() {
        ui.add_space(-space::TIGHT);
        ui.label(small(help));
    }
}

/// One line that is filled from the right, so that its last part may take what is left.
pub(super) fn from_right<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), content).inner
}

/// A part of a line, `width` wide whatever it holds.
pub(super) fn cell<R>(ui: &mut Ui, width: f32, content: impl FnOnce(&mut Ui) -> R) -> R {
    let (rect, _) = ui.allocate_exact_size(vec2(width.max(0.0), space::CONTROL_HEIGHT), Sense::hover());
    content(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect).layout(Layout::left_to_right(Align::Center))))
}

pub(super) fn cut(ui: &mut Ui, words: impl Into<egui::WidgetText>) -> Response {
    ui.add(Label::new(words).truncate())
}

/// A control beside its name.
pub(super) fn named<R>(ui: &mut Ui, name: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let line = ui.horizontal(|ui| {
        cell(ui, NAME_WIDTH, |ui| cut(ui, weak(name)));
        control(ui)
    });
    line.inner
}

/// A field that takes the rest of its line. `name` is for assistive tools.
pub(super) fn text_field(ui: &mut Ui, text: &mut String, name: &str, hint: &str) -> Response {
    let field = TextEdit::singleline(text).id_salt(name).hint_text(hint).margin(vec2(space::GAP, 5.0));
    ui.add(field.desired_width(ui.available_width())).accessible_name(name)
}

/// An error, under the field that caused it.
pub(super) fn complain(ui: &mut Ui, error: Option<&Error>) {
    if let Some(error) = error.filter(|error| **error != Error::Cancelled) {
        note(ui, Severity::Error, &error_words(error));
    }
}

pub(super) fn error_words(error: &Error) -> String {
    let Error::Failed { file, cause, remedy, .. } = error else { return sentence(&error.to_string()) };
    let cause = file.as_ref().map_or(sentence(cause), |file| format!("{}: {cause}.", file_name(file)));
    without_flags(format!("{cause} {}", sentence(remedy)))
}

/// Refusals and notices name flags of the command line, for which the wizard has fields.
pub(super) fn without_flags(words: String) -> String {
    const FIELDS: &[(&str, &str)] = &[
        ("--events", "Events table"),
        ("--keep-onsets", "Keep its onsets"),
        ("--pictures", "Picture folder"),
        ("--link", "Link"),
        ("--channels", "Channels"),
        ("--unit", "Unit"),
        ("--trigger-bits", "Trigger codes"),
        ("--stream", "Stream"),
        ("--rate", "Rate (Hz)"),
        ("--marker-column", "Marker column"),
        ("--data-path", "Data"),
        ("--rate-path", "Rate"),
        ("--onsets-path", "Onsets"),
        ("--codes-path", "Codes"),
        ("--channels-path", "Names"),
        ("--target", "Target"),
        ("--non-target", "Non-target"),
        ("--stimulus", "Unknown"),
        ("--response", "Button"),
        ("--delay", "Screen delay"),
        ("--response-window", "Response window"),
        ("--onset-column", "Onsets"),
        ("--onset-unit", "Onsets in"),
        ("--code-column", "Codes"),
        ("--picture-column", "Pictures"),
        ("--class-column", "Classes"),
        ("--kind-column", "Kinds"),
        ("--response-column", "Response times"),
        ("--response-unit", "Response times in"),
        ("--block-column", "Blocks"),
    ];
    let renamed = |word: &str| {
        let flag = word.trim_matches(|letter: char| letter != '-' && letter.is_ascii_punctuation());
        let field = FIELDS.iter().find(|(known, _)| *known == flag);
        field.map_or(word.to_owned(), |(flag, field)| word.replace(flag, &format!("“{field}”")))
    };
    words.split(' ').map(renamed).collect::<Vec<_>>().join(" ")
}

/// Files in an order that matters, each with buttons to move and remove it.
pub(super) fn path_list(ui: &mut Ui, paths: &mut Vec<PathBuf>) {
    if paths.is_empty() {
        return;
    }
    let (count, mut swapped, mut removed) = (paths.len(), None, None);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
        for (at, path) in paths.iter().enumerate() {
            let name = file_name(path);
            from_right(ui, |ui| {
                if tool(ui, true, icons::CROSS, &format!("Remove {name}")) {
                    removed = Some(at);
                }
                if count > 1 && tool(ui, at + 1 < count, icons::DOWN, &format!("Move {name} down")) {
                    swapped = Some(at);
                }
                if count > 1 && tool(ui, at > 0, icons::UP, &format!("Move {name} up")) {
                    swapped = Some(at - 1);
                }
                cell(ui, ui.available_width(), |ui| {
                    cell(ui, 22.0, |ui| {
                        ui.label(weak(if count > 1 { (at + 1).to_string() } else { icons::FILE.into() }))
                    });
                    cut(ui, name);
                });
            });
        }
    });
    if let Some(at) = swapped {
        paths.swap(at, at + 1);
    }
    if let Some(at) = removed {
        paths.remove(at);
    }
}

/// An icon that says its name on hover. Returns whether it was clicked.
pub(super) fn tool(ui: &mut Ui, is_enabled: bool, icon: &str, name: &str) -> bool {
    ui.add_enabled(is_enabled, |ui: &mut Ui| icon_button(ui, icon, name)).on_hover_text(name).clicked()
}

pub(super) fn notices<'a>(ui: &mut Ui, notices: impl IntoIterator<Item = &'a String>) {
    for notice in notices {
        note(ui, Severity::Plain, &without_flags(notice.clone()));
    }
}

/// Text that counts only once it is finished, so that nothing is sought under half a name.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) text: String,
    is_edited: bool,
    has_focus: bool,
    wants_focus: bool,
}

impl Draft {
    pub(super) fn show(&mut self, ui: &mut Ui, name: &str, hint: &str) {
        let response = text_field(ui, &mut self.text, name, hint);
        self.is_edited |= response.changed();
        if std::mem::take(&mut self.wants_focus) {
            focus_at_end(&response, &self.text);
        }
        self.has_focus = response.has_focus();
    }

    /// Counts what has been typed so far as finished.
    pub(super) fn finish(&mut self) {
        self.has_focus = false;
    }

    /// The text, once after each edit, when the field has been left or is no longer shown. Call on every frame.
    pub(super) fn finished(&mut self) -> Option<&str> {
        let is_finished = !std::mem::take(&mut self.has_focus) && std::mem::take(&mut self.is_edited);
        is_finished.then(|| self.text.trim())
    }
}

/// A path that is typed, or chosen in the system's dialog.
#[derive(Default)]
pub(super) struct PathField {
    pub(super) draft: Draft,
    browser: Browser,
    /// The text that named nothing on disk.
    mistyped: Option<String>,
}

impl PathField {
    pub(super) fn show(&mut self, ui: &mut Ui, jobs: &Jobs, name: &str, hint: &str, pick: Pick<'_>) {
        from_right(ui, |ui| {
            self.browser.button(ui, jobs, pick);
            self.draft.show(ui, name, hint);
        });
        if self.mistyped.as_ref() == Some(&self.draft.text) {
            note(ui, Severity::Error, NO_SUCH_PATH);
        }
        if self.browser.is_absent {
            ui.label(small(NO_DIALOG));
        }
    }

    /// What the user has just given, which is nothing if they emptied the field. Call on every frame.
    pub(super) fn given(&mut self) -> Option<Vec<PathBuf>> {
        if let Some(paths) = self.browser.chosen().filter(|paths| !paths.is_empty()) {
            self.set(&paths[0]);
            return Some(paths);
        }
        let text = self.draft.finished()?;
        Some(Vec::from_iter((!text.is_empty()).then(|| absolute(&typed_path(text)))))
    }

    /// As [`Self::given`], for a list that the field adds to. It is then emptied, unless it names nothing on disk.
    pub(super) fn take_existing(&mut self) -> Option<Vec<PathBuf>> {
        let paths = self.given()?;
        if paths.iter().all(|path| path.exists()) {
            self.draft.text.clear();
            return Some(paths);
        }
        self.mistyped = Some(self.draft.text.clone());
        self.focus();
        None
    }

    pub(super) fn focus(&mut self) {
        self.draft.wants_focus = true;
    }

    pub(super) fn set(&mut self, path: &Path) {
        self.draft.text = path.display().to_string();
    }
}

pub(super) fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// `42.5 s`, `3 min 58 s`
pub(super) fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        ..60 => format!("{seconds:.1} s"),
        whole => format!("{} min {} s", whole / 60, whole % 60),
    }
}
