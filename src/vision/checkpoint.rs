//! The one file of weights that Oddball accepts.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::network::Architecture;
use crate::error::{Error, Result};
use crate::words::grouped;

pub(super) const FILE_NAME: &str = "model.safetensors";

pub(super) const DINOV2_SMALL: Checkpoint = Checkpoint {
    repository: "facebook/dinov2-small",
    revision: "ed25f3a31f01632728cabb09d1542f84ab7b0056",
    licence: "Apache 2.0",
    bytes: 88_249_960,
    sha256: "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
    architecture: Architecture { width: 384, heads: 6, blocks: 12, trained_side: 37 },
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Checkpoint {
    pub(super) repository: &'static str,
    /// A commit of the repository.
    pub(super) revision: &'static str,
    pub(super) licence: &'static str,
    pub(super) bytes: u64,
    /// In hexadecimal.
    pub(super) sha256: &'static str,
    pub(super) architecture: Architecture,
}

impl Checkpoint {
    /// The bytes of the file at `path`, if it is this one. `remedy` is for when it is not.
    pub(super) fn read(&self, path: &Path, remedy: &str) -> Result<Vec<u8>> {
        let unreadable = |error| Error::io(path, "read the picture model", &error);
        let refused = |fault| {
            Error::new(format!("the file is damaged, or is not {} ({fault})", self.repository), remedy).in_file(path)
        };
        // This also keeps a huge file, a pipe or a device from being read.
        self.check_size(fs::metadata(path).map_err(unreadable)?.len()).map_err(refused)?;
        let bytes = fs::read(path).map_err(unreadable)?;
        self.check_content(&bytes).map_err(refused)?;
        Ok(bytes)
    }

    /// The fault is a clause.
    pub(super) fn check_size(&self, bytes: u64) -> Result<(), String> {
        if bytes == self.bytes {
            return Ok(());
        }
        Err(format!("its size in bytes is {}, not {}", grouped(bytes as usize), grouped(self.bytes as usize)))
    }

    /// The fault is a clause.
    pub(super) fn check_content(&self, bytes: &[u8]) -> Result<(), String> {
        if format!("{:x}", Sha256::digest(bytes)) == self.sha256 { Ok(()) } else { Err("its checksum is wrong".into()) }
    }
}
