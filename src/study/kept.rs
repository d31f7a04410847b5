//! The window's studies, which keep themselves in the data folder. The same study always has the same folder.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::simulation::{Protocol, Store, Study};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::session::Session;

const SETUP: &str = "setup.json";

/// All that it takes to run a study of the open session, or to go on with it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub(crate) protocol: Protocol,
    /// Further subjects.
    pub(crate) others: Vec<PathBuf>,
    pub(crate) priors: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Kept {
    pub(crate) setup: Setup,
    pub(crate) folder: PathBuf,
}

fn short_hash(text: &str) -> String {
    format!("{:.12}", format!("{:x}", Sha256::digest(text)))
}

pub(crate) fn folder_for_table(data_dir: &Path, table: &Path, results: &str) -> PathBuf {
    let stem = table.file_stem().unwrap_or_default().to_string_lossy();
    data_dir.join("studies").join(format!("{stem:.40}-{}", short_hash(results)))
}

/// Where the studies of one session are.
#[derive(Clone, Debug)]
pub(crate) struct StudyHistory(PathBuf);

impl StudyHistory {
    pub(crate) fn of(session: &Session, data_dir: &Path) -> Self {
        let identity = format!("{} {}", session.source_digest(), session.about.history.join("\n"));
        Self(data_dir.join("studies").join(format!("session-{}", short_hash(&identity))))
    }

    /// Adds to `study` the runs that are kept of it, and gives the store for the rest.
    pub(crate) fn resume(&self, setup: &Setup, study: &mut Study) -> Result<Store> {
        let text = serde_json::to_string(setup).map_err(|error| Error::io(&self.0, "keep the study", &error.into()))?;
        let folder = self.0.join(short_hash(&format!("{text} {}", Store::identity(study))));
        let store = Store::resume(&folder, study, Overwrite::Allow)?;
        files::write(&folder.join(SETUP), Overwrite::Allow, text.as_bytes())?;
        Ok(store)
    }

    /// The one that was run last comes first.
    pub(crate) fn list(&self) -> Vec<Kept> {
        let read = |folder: PathBuf| {
            let setup = serde_json::from_slice(&fs::read(folder.join(SETUP)).ok()?).ok()?;
            Some((fs::metadata(folder.join(SETUP)).ok()?.modified().ok()?, Kept { setup, folder }))
        };
        let mut kept: Vec<_> =
            fs::read_dir(&self.0).into_iter().flatten().flatten().filter_map(|entry| read(entry.path())).collect();
        kept.sort_by_key(|(time, _)| std::cmp::Reverse(*time));
        kept.into_iter().map(|(_, kept)| kept).collect()
    }
}
