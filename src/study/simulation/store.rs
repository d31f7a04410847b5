//! A study's folder: `study.json`, and a file in `runs` for each run as soon as it ends.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Profile, Protocol, Run, Study};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::version::COMMIT;

/// From 2 the header has `method`. A reader of 1 would overlook it, and add its own runs to those of another method.
const VERSION: u32 = 2;
/// Raise it with any change to the learner, its questions or its advice that changes a run.
const METHOD: u32 = 2;
const RELEASE: &str = env!("CARGO_PKG_VERSION");
const HEADER: &str = "study.json";

#[derive(Debug)]
pub(crate) struct Store {
    folder: PathBuf,
}

#[derive(Serialize, Deserialize)]
struct Header {
    version: u32,
    /// The release that last added to the runs.
    oddball: String,
    /// Of the build that last added to them. Headers of earlier builds have none.
    #[serde(default)]
    commit: Option<String>,
    /// The [`METHOD`] that made the runs.
    #[serde(default = "first_method")]
    method: u32,
    protocol: Protocol,
    subjects: Vec<Profile>,
}

/// That of release 0.1.0, whose headers name none.
fn first_method() -> u32 {
    1
}

impl Store {
    /// Adds to `study` the runs that `folder` holds of it. The number of runs may differ from last time; a folder that
    /// holds any other study is refused, or with `Overwrite::Allow` emptied of its runs.
    pub(crate) fn resume(folder: &Path, study: &mut Study, overwrite: Overwrite) -> Result<Self> {
        let store = Self { folder: folder.to_owned() };
        let earlier = if folder.join(HEADER).exists() { store.header().map(Some) } else { Ok(None) };
        match earlier {
            Ok(Some(header)) if header.is_of(study) => store.read_runs(study),
            Ok(Some(header)) if overwrite == Overwrite::Refuse => {
                let cause = if header.method == METHOD {
                    "the folder holds a study of other sessions or settings".to_owned()
                } else {
                    format!(
                        "the folder's study was made by another version of the learner (method {}, and this is \
                         {METHOD}), so it can go into a report but cannot be resumed",
                        header.method
                    )
                };
                return Err(Error::new(cause, "choose another folder, or give --force to replace it").in_file(folder));
            }
            Err(error) if overwrite == Overwrite::Refuse => return Err(error),
            _ => store.remove_runs()?,
        }
        fs::create_dir_all(folder.join("runs")).map_err(|error| Error::io(folder, "make the folder", &error))?;
        let header = Header {
            version: VERSION,
            oddball: RELEASE.into(),
            commit: Some(COMMIT.into()),
            method: METHOD,
            protocol: study.protocol.clone(),
            subjects: study.subjects.clone(),
        };
        write_json(&folder.join(HEADER), &header)?;
        Ok(store)
    }

    /// It differs for any study whose runs could not be added to this one's, but for the protocol.
    pub(crate) fn identity(study: &Study) -> String {
        let digests: Vec<_> = study.subjects.iter().map(|subject| &*subject.digest).collect();
        // The first word never changes, since the folders of kept studies are named after this text.
        format!("0.1.0 {METHOD} {}", digests.join(" "))
    }

    /// The study in `folder`, whole or not.
    pub(crate) fn load(folder: &Path) -> Result<Study> {
        let store = Self { folder: folder.to_owned() };
        let header = store.header()?;
        let mut study = Study::new(header.protocol, header.subjects);
        study.is_of_another_method = header.method != METHOD;
        store.read_runs(&mut study);
        Ok(study)
    }

    pub(crate) fn keep(&self, run: &Run) -> Result<()> {
        write_json(&self.run_path(run.subject, run.number), run)
    }

    fn run_path(&self, subject: usize, number: usize) -> PathBuf {
        self.folder.join("runs").join(format!("run-{}-{}.json", subject + 1, number + 1))
    }

    fn header(&self) -> Result<Header> {
        let path = self.folder.join(HEADER);
        let refuse = |cause: String, remedy: &str| Error::new(cause, remedy).in_file(&path);
        let damaged = |why: &dyn std::fmt::Display| {
            refuse(format!("it is not a study's header ({why})"), "run the study again in a new folder")
        };
        let bytes = fs::read(&path).map_err(|error| Error::io(&path, "read the study", &error))?;
        let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(|error| damaged(&error))?;
        if value["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            return Err(refuse("it was written by a newer Oddball".into(), "update Oddball"));
        }
        let header: Header = serde_json::from_value(value).map_err(|error| damaged(&error))?;
        let members = header.protocol.committee.members().len();
        let is_sound = Protocol::RUNS.contains(&header.protocol.runs)
            && !header.subjects.is_empty()
            && header.subjects.iter().all(|subject| subject.member_cross_validation.len() == members);
        if is_sound { Ok(header) } else { Err(damaged(&"its numbers do not fit together")) }
    }

    /// A run that is missing or damaged is simply done again.
    fn read_runs(&self, study: &mut Study) {
        for (subject, number) in study.missing() {
            let run = fs::read(self.run_path(subject, number))
                .ok()
                .and_then(|bytes| serde_json::from_slice::<Run>(&bytes).ok());
            if let Some(run) =
                run.filter(|run| (run.subject, run.number) == (subject, number) && is_whole(run, &study.protocol))
            {
                study.add(run);
            }
        }
    }

    /// Only files with a run's name go.
    fn remove_runs(&self) -> Result<()> {
        let folder = self.folder.join("runs");
        let failed = |error: std::io::Error| Error::io(&folder, "remove the earlier runs", &error);
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            entries => entries.map_err(failed)?,
        };
        for entry in entries {
            let path = entry.map_err(failed)?.path();
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let numbers = name.strip_prefix("run-").and_then(|rest| rest.strip_suffix(".json")?.split_once('-'));
            if numbers.is_some_and(|(subject, number)| subject.parse::<usize>().and(number.parse::<usize>()).is_ok()) {
                fs::remove_file(&path).map_err(failed)?;
            }
        }
        Ok(())
    }
}

impl Header {
    fn is_of(&self, study: &Study) -> bool {
        let digests = |subjects: &[Profile]| subjects.iter().map(|subject| subject.digest.clone()).collect::<Vec<_>>();
        self.method == METHOD
            && Protocol { runs: study.protocol.runs, ..self.protocol.clone() } == study.protocol
            && digests(&self.subjects) == digests(&study.subjects)
    }
}

fn is_whole(run: &Run, protocol: &Protocol) -> bool {
    let members = protocol.committee.members().len();
    let length = run.curves.first().map_or(0, |curve| curve.points.len());
    let has_equal_curves = length > 0 && run.curves.iter().all(|curve| curve.points.len() == length);
    let has_curve = |&picking: &_| run.curves.iter().any(|curve| curve.picking == picking);
    let mut points = run.curves.iter().flat_map(|curve| &curve.points);
    let has_every_member = points.all(|point| point.member_aucs.len() == members && point.kept.len() == members);
    has_equal_curves && protocol.pickings().iter().all(has_curve) && has_every_member
}

fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let bytes = serde_json::to_vec(value).map_err(|error| Error::io(path, "write the study", &error.into()))?;
    files::write(path, Overwrite::Allow, &bytes)
}
