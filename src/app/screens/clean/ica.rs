//! Running ICA, which is too slow to follow the settings unasked.

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Label, Ui};

use super::settings::complain;
use crate::app::icons;
use crate::app::jobs::{Derived, Job, Jobs};
use crate::app::widgets::{Severity, button, counted, empty_state, primary_button, progress_bar, section, small};
use crate::clean::{Cleaning, ComponentId, Decomposition, Prepared, Removal};
use crate::error::{Error, sentence};

/// All that a decomposition depends on.
type Key = (Cleaning, u64);

fn key(cleaning: &Cleaning) -> Key {
    (cleaning.before_ica(), cleaning.seed)
}

#[derive(Default)]
pub(crate) struct Ica {
    /// Asked for, and waiting for the steps before it.
    is_due: bool,
    /// The settings are locked while it runs.
    job: Option<Job<Decomposition>>,
    fitted: Option<(Key, Arc<Decomposition>)>,
    failure: Option<(Key, Error)>,
}

pub(super) fn ticked(decomposition: &Decomposition, cleaning: &Cleaning) -> BTreeSet<ComponentId> {
    match &cleaning.remove {
        Removal::Suggested => decomposition.suggested(),
        Removal::Chosen(chosen) => chosen.clone(),
    }
}

impl Ica {
    /// Only while ICA is wanted, and was run with these settings.
    pub(crate) fn fitted(&self, cleaning: &Cleaning) -> Option<&Arc<Decomposition>> {
        let (made_for, decomposition) = self.fitted.as_ref()?;
        (cleaning.ica && *made_for == key(cleaning)).then_some(decomposition)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.is_due || self.job.is_some()
    }

    pub(super) fn is_due(&self) -> bool {
        self.is_due
    }

    /// Says whether new components have just arrived.
    pub(super) fn update(
        &mut self,
        jobs: &Jobs,
        cleaning: &mut Cleaning,
        prepared: &Derived<Cleaning, Prepared>,
    ) -> bool {
        self.is_due &= prepared.error().is_none();
        if let Some(prepared) = prepared.current().filter(|_| self.is_due).cloned() {
            let seed = cleaning.seed;
            let fit = jobs.spawn(Some("Running ICA"), move |progress| Decomposition::of(&prepared.eeg, seed, progress));
            (self.job, self.is_due) = (Some(fit), false);
        }
        match Job::finish(&mut self.job) {
            Some(Ok(decomposition)) => {
                // The old ticks numbered other components.
                (cleaning.ica, cleaning.remove) = (true, Removal::Suggested);
                self.fitted = Some((key(cleaning), Arc::new(decomposition)));
                return true;
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => self.failure = Some((key(cleaning), error)),
        }
        false
    }

    /// Components that were left out come back with their ticks, if the settings are still theirs.
    fn start(&mut self, cleaning: &mut Cleaning) {
        self.failure = None;
        if self.fitted.as_ref().is_some_and(|(made_for, _)| *made_for == key(cleaning)) {
            cleaning.ica = true;
        } else {
            self.is_due = true;
        }
    }

    fn failure(&self, cleaning: &Cleaning) -> Option<&Error> {
        self.failure.as_ref().filter(|(made_for, _)| *made_for == key(cleaning)).map(|(_, error)| error)
    }

    /// Its part of the settings.
    pub(super) fn controls(&mut self, ui: &mut Ui, cleaning: &mut Cleaning) {
        section(ui, "Eyes and muscles");
        if self.is_busy() {
            return self.progress(ui);
        }
        let fitted = self.fitted(cleaning).cloned();
        match &fitted {
            Some(fitted) => {
                let of = counted(fitted.components.len(), "component");
                ui.label(format!("Removing {} of {of}", ticked(fitted, cleaning).len()));
                fitted.notices.iter().for_each(|notice| complain(ui, Severity::Plain, notice));
            }
            None if cleaning.ica => complain(ui, Severity::Warning, "The settings have changed since ICA ran."),
            None => {}
        }
        ui.horizontal(|ui| {
            let label = if cleaning.ica { "Run again" } else { "Run ICA" };
            if fitted.is_none() && button(ui, icons::PLAY, label).clicked() {
                self.start(cleaning);
            } else if cleaning.ica && button(ui, "", "Leave ICA out").clicked() {
                cleaning.ica = false;
            }
        });
        let refusal = fitted.and_then(|fitted| fitted.removed_by(&cleaning.remove).err());
        if let Some(error) = refusal.as_ref().or(self.failure(cleaning)) {
            complain(ui, Severity::Error, &sentence(&error.to_string()));
        }
    }

    fn progress(&mut self, ui: &mut Ui) {
        let progress = self.job.as_ref().map(|job| job.progress.clone()).unwrap_or_default();
        progress_bar(ui, ui.available_width(), progress.fraction());
        ui.horizontal(|ui| {
            if button(ui, "", "Cancel").accessible_name("Cancel ICA").clicked() {
                (self.job, self.is_due) = (None, false);
            }
            ui.add(Label::new(small(progress.stage())).truncate());
        });
    }

    /// Fills the place of the components while there are none.
    pub(super) fn invite(&mut self, ui: &mut Ui, cleaning: &mut Cleaning) {
        let about = "ICA splits the EEG into independent sources. Those of the eyes and muscles are suggested for \
                     removal, and you decide.";
        let (title, body) = match self.failure(cleaning) {
            _ if self.is_busy() => ("Finding the components", about.to_owned()),
            Some(error) => ("No components", sentence(&error.to_string())),
            None if cleaning.ica => ("The settings have changed", "The components belong to the earlier ones.".into()),
            None => ("No components yet", about.to_owned()),
        };
        empty_state(ui, icons::CLEAN, title, &body, |ui| {
            if self.is_busy() {
                progress_bar(ui, 240.0, self.job.as_ref().map_or(0.0, |job| job.progress.fraction()));
            } else if primary_button(ui, icons::PLAY, "Find the components").clicked() {
                self.start(cleaning);
                ui.ctx().request_repaint();
            }
        });
    }
}
