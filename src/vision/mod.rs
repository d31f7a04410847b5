//! Pictures as vectors: the picture model, installing it, and the cache of what it has computed.

mod checkpoint;
mod digests;
mod embedding;
#[cfg(test)]
mod fixture;
mod folder;
mod hub;
mod install;
mod network;
mod npy;
mod resize;
mod resolution;
mod store;
#[cfg(test)]
mod tests;
mod vectors;

use std::path::{Path, PathBuf};

pub(crate) use folder::{picture_at, pictures_in};
pub(crate) use install::Installed;
pub(crate) use resolution::{Detail, Resolution};
pub(crate) use vectors::Vectors;

use checkpoint::{Checkpoint, DINOV2_SMALL};

/// The picture model and its cache in one data folder. It is cheap to make, and touches no file until asked.
#[derive(Clone, Debug)]
pub(crate) struct Vision {
    checkpoint: Checkpoint,
    folder: PathBuf,
}

impl Vision {
    pub(crate) fn new(data_dir: &Path) -> Self {
        Self { checkpoint: DINOV2_SMALL, folder: data_dir.join("vision") }
    }

    /// As the model hub has it.
    pub(crate) fn model_name(&self) -> &'static str {
        self.checkpoint.repository
    }

    pub(crate) fn model_path(&self) -> PathBuf {
        self.folder.join(checkpoint::FILE_NAME)
    }

    /// Judged by the file's size, which is quick. Its checksum is checked whenever it is loaded.
    pub(crate) fn is_installed(&self) -> bool {
        self.model_path().metadata().is_ok_and(|file| file.is_file() && file.len() == self.checkpoint.bytes)
    }

    fn cache_folder(&self) -> PathBuf {
        self.folder.join("cache")
    }
}
