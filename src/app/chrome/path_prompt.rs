//! Asking for a path. The system's dialog is absent on some desktops, so a field is always there too.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Align, Key, Layout, TextEdit, Ui, vec2};

use super::browser::{Browser, NO_DIALOG, Pick};
use super::dialogs::footer;
use crate::app::actions::Action;
use crate::app::jobs::Jobs;
use crate::app::widgets::{Severity, heading, note, segmented, weak};
use crate::app::workspace::Origin;
use crate::error::Result;
use crate::files;
use crate::progress::Progress;
use crate::theme::space;

/// Something to be written once the user has said where.
#[derive(Clone)]
pub(crate) struct Saving {
    pub(crate) title: String,
    pub(crate) explanation: String,
    /// For the status bar, such as "Exporting".
    pub(crate) doing: &'static str,
    /// With no extension.
    pub(crate) suggested: PathBuf,
    /// The first is the default.
    pub(crate) extensions: &'static [&'static str],
    /// The user has agreed to replace what is at the path. It may return something to do next.
    pub(crate) write: Arc<WriteTo>,
}

type WriteTo = dyn Fn(&Path, &Progress) -> Result<Option<Action>> + Send + Sync;

/// `NAME-suffix` beside the session, or in the home folder for the demo.
pub(crate) fn beside(session: Option<&Path>, suffix: &str) -> PathBuf {
    let home = || directories::UserDirs::new().map(|dirs| dirs.home_dir().to_owned()).unwrap_or_default();
    let folder = session.map_or_else(home, |path| files::folder_of(path).to_owned());
    let stem = session.and_then(Path::file_stem).map_or("simulated-demo".into(), |stem| stem.to_string_lossy());
    let path = folder.join(format!("{stem}-{suffix}"));
    std::path::absolute(&path).unwrap_or(path)
}

/// A path as people type or paste it: in quotes, as a `file://` address, or from `~`.
pub(crate) fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    if let Some(address) = text.strip_prefix("file://") {
        return addressed_path(address);
    }
    let from_home = text.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
    match from_home.zip(directories::UserDirs::new()) {
        Some((rest, dirs)) => dirs.home_dir().join(rest),
        None => PathBuf::from(text),
    }
}

/// An address writes a space as `%20`, and puts a slash before a Windows drive.
fn addressed_path(address: &str) -> PathBuf {
    let has_drive = matches!(address.as_bytes(), [b'/', _, b':', b'/', ..]);
    let mut parts = address[has_drive.into()..].split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.split_at_checked(2).and_then(|(hex, rest)| Some((u8::from_str_radix(hex, 16).ok()?, rest))) {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// A file or a folder to be chosen, and what to do with it.
pub(crate) struct Choosing {
    title: &'static str,
    explanation: &'static str,
    verb: &'static str,
    pick: Pick<'static>,
    then: fn(PathBuf) -> Action,
}

impl Choosing {
    pub(crate) fn session(
        title: &'static str,
        explanation: &'static str,
        verb: &'static str,
        then: fn(PathBuf) -> Action,
    ) -> Self {
        Self { title, explanation, verb, pick: Pick::Session, then }
    }

    pub(crate) fn folder(
        title: &'static str,
        explanation: &'static str,
        verb: &'static str,
        then: fn(PathBuf) -> Action,
    ) -> Self {
        Self { pick: Pick::Folder, ..Self::session(title, explanation, verb, then) }
    }

    pub(crate) fn table(explanation: &'static str, then: fn(PathBuf) -> Action) -> Self {
        Self { pick: Pick::Files, ..Self::session("Open a table", explanation, "Open", then) }
    }
}

pub(crate) enum Purpose {
    OpenSession,
    Choose(Choosing),
    Save(Saving),
}

impl Purpose {
    fn pick<'a>(&self, typed: &'a Path) -> Pick<'a> {
        match self {
            Self::OpenSession => Pick::SessionOrRecording,
            Self::Choose(choosing) => choosing.pick,
            Self::Save(_) => Pick::New(typed),
        }
    }
}

pub(crate) struct PathPrompt {
    purpose: Purpose,
    text: String,
    browser: Browser,
    /// A path that exists, which the user must accept a second time.
    to_replace: Option<PathBuf>,
    /// The open session, which nothing is saved over.
    spared: Option<PathBuf>,
    complaint: Option<&'static str>,
    wants_focus: bool,
}

impl PathPrompt {
    pub(crate) fn new(purpose: Purpose) -> Self {
        let text = match &purpose {
            Purpose::Save(saving) => format!("{}.{}", saving.suggested.display(), saving.extensions[0]),
            _ => String::new(),
        };
        Self {
            purpose,
            text,
            browser: Browser::default(),
            to_replace: None,
            spared: None,
            complaint: None,
            wants_focus: true,
        }
    }

    pub(crate) fn suggesting(self, path: &Path) -> Self {
        Self { text: path.display().to_string(), ..self }
    }

    pub(crate) fn sparing(self, session: Option<PathBuf>) -> Self {
        Self { spared: session.and_then(|path| path.canonicalize().ok()), ..self }
    }

    /// Goes straight to the system's dialog.
    pub(crate) fn browsing(purpose: Purpose, jobs: &Jobs) -> Self {
        let mut prompt = Self::new(purpose);
        prompt.browser.open(jobs, prompt.purpose.pick(&typed_path(&prompt.text)));
        prompt
    }

    pub(super) fn show(&mut self, ui: &mut Ui, jobs: &Jobs, actions: &mut Vec<Action>) {
        let (title, explanation, verb) = match &self.purpose {
            Purpose::OpenSession => (
                "Open a session, a recording or a table",
                "Give the path of its file, or drop the file on this window.",
                "Open",
            ),
            Purpose::Choose(choosing) => (choosing.title, choosing.explanation, choosing.verb),
            Purpose::Save(saving) => (&*saving.title, &*saving.explanation, "Save"),
        };
        ui.label(heading(title));
        ui.label(weak(explanation));
        self.formats(ui);
        let is_entered = self.field(ui, jobs);

        let path = self.path();
        let is_replacing = self.to_replace.as_ref() == Some(&path);
        if is_replacing {
            note(ui, Severity::Warning, "A file of this name exists already.");
        }
        if let Some(complaint) = self.complaint {
            note(ui, Severity::Error, complaint);
        }
        if self.browser.is_absent {
            note(ui, Severity::Plain, NO_DIALOG);
        }
        // Enter alone never replaces a file.
        if footer(ui, "Cancel", Some(if is_replacing { "Replace" } else { verb })) || (is_entered && !is_replacing) {
            self.accept(ui, path, actions);
        }
        match self.browser.chosen().as_deref() {
            Some([path, ..]) => {
                self.text = path.display().to_string();
                // The system's dialog has asked about replacing this very name.
                self.to_replace = Some(path.clone());
                self.accept(ui, self.with_extension(path.clone()), actions);
            }
            Some([]) if matches!(self.purpose, Purpose::OpenSession) && self.text.is_empty() => ui.close(),
            _ => {}
        }
    }

    fn formats(&mut self, ui: &mut Ui) {
        let Purpose::Save(Saving { extensions: extensions @ [_, _, ..], .. }) = self.purpose else { return };
        let path = self.path();
        let names: Vec<_> = extensions.iter().map(|extension| extension.to_uppercase()).collect();
        let choices: Vec<_> = names.iter().map(String::as_str).enumerate().collect();
        let mut chosen = extensions.iter().position(|extension| has_extension(&path, extension)).unwrap_or(0);
        if segmented(ui, &mut chosen, &choices) {
            self.text = path.with_extension(extensions[chosen]).display().to_string();
        }
    }

    /// Says whether Enter was pressed in it.
    fn field(&mut self, ui: &mut Ui, jobs: &Jobs) -> bool {
        let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
        let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            self.browser.button(ui, jobs, self.purpose.pick(&typed_path(&self.text)));
            let response = path_field(ui, &mut self.text, "Path");
            if std::mem::take(&mut self.wants_focus) {
                response.request_focus();
            }
            if response.changed() {
                self.complaint = None;
            }
            response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
        });
        row.inner
    }

    fn path(&self) -> PathBuf {
        self.with_extension(typed_path(&self.text))
    }

    /// Only a known extension is ever written, so a file of another kind cannot be replaced by mistake.
    fn with_extension(&self, mut path: PathBuf) -> PathBuf {
        if let Purpose::Save(saving) = &self.purpose
            && !saving.extensions.iter().any(|extension| has_extension(&path, extension))
        {
            path.add_extension(saving.extensions[0]);
        }
        path
    }

    fn accept(&mut self, ui: &Ui, path: PathBuf, actions: &mut Vec<Action>) {
        let is_saving = matches!(self.purpose, Purpose::Save(_));
        if path.as_os_str().is_empty() {
            self.complaint = Some("Give a path first.");
        } else if is_saving && !files::folder_of(&path).is_dir() {
            self.complaint = Some("There is no such folder.");
        } else if self.spared.is_some() && path.canonicalize().ok() == self.spared {
            (self.to_replace, self.complaint) = (None, Some("That is the open session. Choose another name."));
        } else if is_saving && path.exists() && self.to_replace.as_ref() != Some(&path) {
            self.to_replace = Some(path);
        } else {
            actions.push(match &self.purpose {
                Purpose::OpenSession => Action::Open(Origin::File(path)),
                Purpose::Choose(choosing) => (choosing.then)(std::path::absolute(&path).unwrap_or(path)),
                Purpose::Save(saving) => Action::Save(saving.clone(), path),
            });
            ui.close();
        }
        self.wants_focus = self.complaint.is_some();
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// A field that takes the rest of its row.
pub(crate) fn path_field(ui: &mut Ui, text: &mut String, hint: &str) -> egui::Response {
    // With an id of its own, it keeps the focus when the Browse button goes.
    let field = TextEdit::singleline(text).id_salt(hint).hint_text(hint).margin(vec2(space::GAP, 5.0));
    ui.add(field.desired_width(ui.available_width())).accessible_name(hint)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_from_any_system_becomes_its_path() {
        assert_eq!(typed_path("file:///C:/Day%201/s%C3%A9ance.h5"), Path::new("C:/Day 1/séance.h5"));
        assert_eq!(typed_path("file:///data/50%.h5"), Path::new("/data/50%.h5"));
        assert_eq!(typed_path("/data/a%20b.h5"), Path::new("/data/a%20b.h5"));
    }
}
