//! Asking for a path. The system's dialog is absent on some desktops, so a field is always there too.

use std::path::{Path, PathBuf};

use egui::{Align, Key, Layout, Ui, vec2};

use crate::app::actions::{Action, Choosing, Pick, Saving};
use crate::app::jobs::Jobs;
use crate::app::paths::{NO_SUCH_PATH, typed_path};
use crate::app::widgets::browser::{Browser, NO_DIALOG};
use crate::app::widgets::{Severity, focus_at_end, footer, heading, note, path_field, segmented, weak};
use crate::app::workspace::Origin;
use crate::files;
use crate::theme::space;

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
    /// What can be saved, by name, and the place of the one that is the purpose now.
    choices: (Vec<(String, Saving)>, usize),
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
            choices: Default::default(),
            text,
            browser: Browser::default(),
            to_replace: None,
            spared: None,
            complaint: None,
            wants_focus: true,
        }
    }

    /// `choices` is not empty, and its first is the default.
    pub(crate) fn saving(choices: Vec<(String, Saving)>) -> Self {
        let prompt = Self::new(Purpose::Save(choices[0].1.clone()));
        Self { choices: (choices, 0), ..prompt }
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
        self.choose_what(ui);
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
        self.wants_focus |= is_entered;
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

    fn choose_what(&mut self, ui: &mut Ui) {
        let (choices, chosen) = &mut self.choices;
        let names: Vec<_> = choices.iter().map(|(name, _)| name.as_str()).enumerate().collect();
        if names.len() > 1 && segmented(ui, chosen, &names) {
            (self.purpose, self.wants_focus) = (Purpose::Save(choices[*chosen].1.clone()), true);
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
            self.wants_focus = true;
        }
    }

    /// Says whether Enter was pressed in it.
    fn field(&mut self, ui: &mut Ui, jobs: &Jobs) -> bool {
        let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
        let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            self.browser.button(ui, jobs, self.purpose.pick(&typed_path(&self.text)));
            let response = path_field(ui, &mut self.text, "Path");
            if std::mem::take(&mut self.wants_focus) {
                focus_at_end(&response, &self.text);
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
        let may_be_new = matches!(&self.purpose, Purpose::Choose(choosing) if choosing.may_be_new);
        if path.as_os_str().is_empty() {
            self.complaint = Some("Give a path first.");
        } else if !is_saving && !may_be_new && !path.exists() {
            self.complaint = Some(NO_SUCH_PATH);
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
        self.wants_focus = true;
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
