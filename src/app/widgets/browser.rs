//! The system's file dialog, which some desktops lack.

use std::path::PathBuf;
use std::pin::Pin;
use std::time::{Duration, Instant};

use egui::Ui;
use rfd::{AsyncFileDialog, FileHandle};

use crate::app::actions::Pick;
use crate::app::jobs::{Job, Jobs};
use crate::app::widgets::button;
use crate::files;
use crate::import::EXTENSIONS;

/// Nobody cancels a dialog this quickly, so there was none.
const NO_DIALOG_WITHIN: Duration = Duration::from_millis(600);

pub(crate) const NO_DIALOG: &str = "This desktop offers no file dialog, so type or paste the path.";

#[derive(Default)]
pub(crate) struct Browser {
    /// It yields `None` where there was no dialog.
    job: Option<Job<Option<Vec<PathBuf>>>>,
    pub(crate) is_absent: bool,
}

impl Browser {
    pub(crate) fn open(&mut self, jobs: &Jobs, pick: Pick<'_>) {
        type Chosen = Pin<Box<dyn Future<Output = Option<Vec<FileHandle>>> + Send>>;
        fn one(chosen: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Chosen {
            Box::pin(async { chosen.await.map(|file| vec![file]) })
        }
        let filtered = |dialog: AsyncFileDialog, name: &str, endings: &[&str]| {
            dialog.add_filter(name, endings).add_filter("All files", &["*"])
        };
        let dialog = AsyncFileDialog::new();
        let chosen = match pick {
            Pick::Session => one(filtered(dialog, "Sessions", &["h5", "hdf5"]).pick_file()),
            Pick::SessionOrRecording => {
                one(filtered(dialog, "Sessions, recordings and tables", &[EXTENSIONS, &["xlsx"]].concat()).pick_file())
            }
            Pick::Files => Box::pin(dialog.pick_files()),
            Pick::Folder => one(dialog.pick_folder()),
            Pick::New(path) => {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                one(dialog.set_directory(files::folder_of(path)).set_file_name(name).save_file())
            }
        };
        let opened = Instant::now();
        self.job = Some(jobs.spawn(None, move |_| {
            Ok(match pollster::block_on(chosen) {
                Some(files) => Some(files.iter().map(|file| file.path().to_owned()).collect()),
                None => (opened.elapsed() >= NO_DIALOG_WITHIN).then(Vec::new),
            })
        }));
    }

    /// The button that opens it, unless it has proved absent.
    pub(crate) fn button(&mut self, ui: &mut Ui, jobs: &Jobs, pick: Pick<'_>) {
        if !self.is_absent && ui.add_enabled(self.job.is_none(), |ui: &mut Ui| button(ui, "", "Browse…")).clicked() {
            self.open(jobs, pick);
        }
    }

    /// Once the dialog has closed: what was chosen, which is nothing after a cancel.
    pub(crate) fn chosen(&mut self) -> Option<Vec<PathBuf>> {
        let chosen = Job::finish(&mut self.job)?.ok().flatten();
        self.is_absent = chosen.is_none();
        chosen
    }
}
