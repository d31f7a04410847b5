//! Putting the model in the data folder. Only a whole file with the right checksum ever has its name there.

use std::fs;
use std::path::{Path, PathBuf};

use super::Vision;
use super::checkpoint::FILE_NAME;
use super::hub::Hub;
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::progress::Progress;

/// Where the model came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Installed {
    Already,
    Copied(PathBuf),
    Downloaded,
}

impl Vision {
    /// What the user should know before [`Self::install`], as a sentence.
    pub(crate) fn terms(&self) -> String {
        let (name, licence, megabytes) =
            (self.model_name(), self.checkpoint.licence, self.checkpoint.bytes as f64 / 1e6);
        let host = Hub::from_environment().host().to_owned();
        format!("The picture model {name} is a download of {megabytes:.0} MB from {host}, under the {licence} licence.")
    }

    /// From the model hub, or from its cache on this computer. A sound model stays, and a damaged one is replaced.
    pub(crate) fn install(&self, progress: &Progress) -> Result<Installed> {
        self.install_from_hub(&Hub::from_environment(), progress)
    }

    pub(super) fn install_from_hub(&self, hub: &Hub, progress: &Progress) -> Result<Installed> {
        progress.begin("Looking for the picture model", 1);
        if self.read_model().is_ok() {
            return Ok(Installed::Already);
        }
        match hub.cached(&self.checkpoint) {
            Some((path, bytes)) => self.put(progress, || Ok(bytes)).map(|()| Installed::Copied(path)),
            None => self.put(progress, || hub.download(&self.checkpoint, progress)).map(|()| Installed::Downloaded),
        }
    }

    /// From a folder that holds `model.safetensors`, or from that file itself.
    pub(crate) fn install_from(&self, place: &Path, progress: &Progress) -> Result<Installed> {
        progress.begin("Copying the picture model", 1);
        let remedy = format!("download {FILE_NAME} from huggingface.co/{}", self.model_name());
        let path = if place.is_dir() { place.join(FILE_NAME) } else { place.to_owned() };
        if place.is_dir() && !path.exists() {
            return Err(Error::new(format!("the folder holds no {FILE_NAME}"), remedy).in_file(place));
        }
        let bytes = self.checkpoint.read(&path, &remedy)?;
        self.put(progress, || Ok(bytes)).map(|()| Installed::Copied(path))
    }

    /// `fetch` runs only once the folder is known to take a file.
    fn put(&self, progress: &Progress, fetch: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(|error| Error::io(&self.folder, "make the folder", &error))?;
        let path = self.model_path();
        files::write_with(&path, Overwrite::Allow, |draft| {
            fs::write(draft, fetch()?).map_err(|error| Error::io(&path, "write the picture model", &error))?;
            progress.check()
        })
    }

    pub(crate) fn check_installed(&self) -> Result<()> {
        let cause = match self.model_path().exists() {
            true if self.is_installed() => return Ok(()),
            true => "the picture model is damaged",
            false => "the picture model is not installed",
        };
        Err(Error::new(cause, "run 'oddball vision install'").in_file(&self.model_path()))
    }

    pub(super) fn read_model(&self) -> Result<Vec<u8>> {
        self.checkpoint.read(&self.model_path(), "run 'oddball vision install' to replace it")
    }
}
