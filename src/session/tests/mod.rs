//! Each test writes a sound session, changes it as some script would, and opens it.

mod accepted;
mod pictures;
mod refused;
mod round_trip;

use std::path::PathBuf;

use hdf5::H5Type;
use hdf5::types::VarLenUnicode;
use ndarray::{Array2, ArrayView, Dimension};

use super::Session;
use super::fixture::{Planted, planted};
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::signal::Samples;

const TRIALS: usize = 20;
const CHANNELS: usize = 4;

fn small() -> Session {
    planted(Planted { trials: TRIALS, channels: CHANNELS, ..Planted::default() })
}

fn microvolts(session: &Session) -> &Array2<f32> {
    let Samples::Continuous { microvolts, .. } = &session.eeg.samples else { panic!("the session is epoched") };
    microvolts
}

fn onsets(session: &Session) -> Vec<i64> {
    let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else { panic!("the session is epoched") };
    onset_samples.clone()
}

fn text(value: &str) -> VarLenUnicode {
    value.parse().unwrap()
}

#[track_caller]
fn assert_says(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in {message:?}");
}

struct Draft {
    folder: tempfile::TempDir,
    path: PathBuf,
    clean: Session,
}

impl Draft {
    fn new() -> Self {
        Self::of(small())
    }

    fn of(clean: Session) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("séance.h5");
        clean.write(&path, Overwrite::Refuse, &Progress::default()).unwrap();
        Self { folder, path, clean }
    }

    /// What is added has the oldest layout, without checksums, so that a test can alter its bytes.
    fn edit(&self) -> hdf5::File {
        let mut options = hdf5::File::with_options();
        options.with_fapl(|access| access.file_locking(false).libver_earliest()).open_rw(&self.path).unwrap()
    }

    fn remove(&self, name: &str) -> &Self {
        let file = self.edit();
        if file.link_exists(name) {
            file.unlink(name).unwrap();
        }
        self
    }

    /// Replaces a dataset with what `create` makes under its name. The samples keep their rate.
    fn replace(&self, name: &str, create: impl FnOnce(hdf5::DatasetBuilder) -> hdf5::Result<hdf5::Dataset>) -> &Self {
        create(self.remove(name).edit().new_dataset_builder()).unwrap();
        if name == "eeg/data" { self.set(name, "sample_rate", self.clean.eeg.sample_rate_hz) } else { self }
    }

    fn put<'a, T: H5Type, D: Dimension>(&self, name: &str, values: impl Into<ArrayView<'a, T, D>>) -> &Self {
        self.replace(name, |new| new.with_data(values).create(name))
    }

    /// Sets an attribute of a dataset, or of `/`, to a one-element array.
    fn set<T: H5Type>(&self, owner: &str, key: &str, value: T) -> &Self {
        let file = self.edit();
        let owner = if owner == "/" { (**file).clone() } else { (**file.dataset(owner).unwrap()).clone() };
        let _ = owner.delete_attr(key);
        owner.new_attr_builder().with_data(&[value]).create(key).unwrap();
        self
    }

    fn try_open(&self) -> Result<Session> {
        Session::open(&self.path, &Progress::default())
    }

    #[track_caller]
    fn open(&self) -> Session {
        let session = self.try_open().unwrap();
        assert_eq!(session.notices, [""; 0]);
        session
    }

    #[track_caller]
    fn assert_clean(&self) {
        let session = self.open();
        assert!(session.eeg == self.clean.eeg, "the EEG differs");
        assert_eq!((&session.about, &session.truth), (&self.clean.about, &self.clean.truth));
        assert_eq!((&session.blocks, &session.press_samples), (&self.clean.blocks, &self.clean.press_samples));
        assert_eq!(session.pictures.names, self.clean.pictures.names);
        assert_eq!(session.pictures.shown, self.clean.pictures.shown);
    }

    #[track_caller]
    fn open_with_notice(&self, words: &[&str]) -> Session {
        let session = self.try_open().unwrap();
        assert_says(&session.notices.join(" "), words);
        session
    }

    #[track_caller]
    fn assert_refused(&self, words: &[&str]) {
        let error = self.try_open().map(drop).unwrap_err();
        assert!(matches!(&error, Error::Failed { file: Some(file), .. } if *file == self.path), "{error}");
        assert_says(&error.to_string(), words);
    }
}
