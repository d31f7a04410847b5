//! Running the binary in a folder of its own, and sessions to run it on.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::process::Command;

use hdf5::H5Type;
use hdf5::types::VarLenUnicode;
use ndarray::{Array2, ArrayView, Dimension, s};
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

#[cfg(windows)]
const SHARE_READ_AND_DELETE: u32 = 0x1 | 0x4;

/// A temporary working directory with its own data folder, so that tests name files by bare names.
pub(crate) struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The binary, for a test that sets more before it runs it with [`Run::of`].
    pub(crate) fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_oddball"));
        command.args(args).current_dir(self.0.path()).env("ODDBALL_DATA_DIR", self.path("data-dir"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub(crate) fn run(&self, args: &[&str]) -> Run {
        Run::of(&mut self.command(args))
    }

    /// Adds `--json`, demands success and parses the result.
    pub(crate) fn json(&self, args: &[&str]) -> serde_json::Value {
        serde_json::from_str(&Run::of(self.command(args).arg("--json")).succeeded().stdout).unwrap()
    }

    /// Holds the file as a window holds its label log, until the result is dropped.
    pub(crate) fn hold(&self, name: &str) -> fs::File {
        let mut options = fs::File::options();
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::share_mode(&mut options, SHARE_READ_AND_DELETE);
        let file = options.write(true).open(self.path(name)).unwrap();
        if cfg!(unix) {
            file.lock().unwrap();
        }
        file
    }

    /// Copies `sessions/NAME` of the real recordings to `NAME`.
    pub(crate) fn copy_real_session(&self, name: &str) -> PathBuf {
        // Unlike `fs::copy`, this does not carry over a read-only mode.
        let bytes = fs::read(test_data().join("sessions").join(name)).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

/// The folder of real recordings that `ODDBALL_TEST_DATA` names.
pub(crate) fn test_data() -> PathBuf {
    PathBuf::from(std::env::var_os("ODDBALL_TEST_DATA").expect("ODDBALL_TEST_DATA names a folder"))
}

#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Run {
    pub(crate) fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub(crate) fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{self:?}");
        self
    }

    /// Demands status 1, no result, and beside any notices one line that holds all of `words`.
    #[track_caller]
    pub(crate) fn refused(&self, words: &[&str]) {
        let lines: Vec<_> = self.stderr.lines().filter(|line| !line.starts_with("notice: ")).collect();
        assert_eq!((self.status, self.stdout.as_str(), lines.len()), (Some(1), "", 1), "{self:?}");
        assert!(words.iter().all(|word| lines[0].contains(word)), "{words:?} are not all in {self:?}");
    }
}

/// A continuous session at 128 Hz, written without the product's own writer: noise, and a clear wave after targets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SmallSession {
    /// In blocks of 50, numbered from 1.
    pub(crate) trials: usize,
    pub(crate) channels: usize,
    /// Embedded and named `picture-N.png`; trial `i` shows picture `i % pictures`. Zero for none.
    pub(crate) pictures: usize,
    pub(crate) seed: u64,
}

impl Default for SmallSession {
    fn default() -> Self {
        Self { trials: 200, channels: 4, pictures: 200, seed: 1 }
    }
}

impl SmallSession {
    pub(crate) fn is_target(trial: usize) -> bool {
        matches!(trial % 20, 1 | 5 | 12 | 18)
    }

    pub(crate) fn write(self, path: &Path) {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let onset = |trial: usize| 256 + 64 * trial;
        let mut data =
            Array2::from_shape_fn((self.channels, onset(self.trials) + 384), |_| rng.random_range(-20.0f32..20.0));
        for start in (0..self.trials).filter(|&trial| Self::is_target(trial)).map(onset) {
            for ((channel, at), value) in data.slice_mut(s![.., start + 32..start + 64]).indexed_iter_mut() {
                *value += 10.0 / (1 + channel) as f32 * (at as f32 / 32.0 * std::f32::consts::PI).sin();
            }
        }
        hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).create(path).unwrap();
        put(path, "eeg/data", &data);
        edit(path).dataset("eeg/data").unwrap().new_attr_builder().with_data(&[128.0]).create("sample_rate").unwrap();
        put(path, "eeg/channels", &texts((1..=self.channels).map(|channel| format!("E{channel}"))));
        let each_trial = |value: &dyn Fn(usize) -> usize| (0..self.trials).map(|t| value(t) as i64).collect::<Vec<_>>();
        put(path, "trials/onset", &each_trial(&onset));
        put(path, "trials/truth", &each_trial(&|trial| Self::is_target(trial).into()));
        put(path, "trials/block", &each_trial(&|trial| 1 + trial / 50));
        if self.pictures > 0 {
            let mut png = Cursor::new(Vec::new());
            image::RgbImage::new(4, 3).write_to(&mut png, image::ImageFormat::Png).unwrap();
            let png = png.into_inner();
            put(path, "trials/stimulus", &each_trial(&|trial| trial % self.pictures));
            put(path, "stimuli/name", &texts((0..self.pictures).map(|picture| format!("picture-{picture}.png"))));
            put(path, "stimuli/bytes", &png.repeat(self.pictures));
            put(path, "stimuli/offset", &(0..=self.pictures).map(|picture| picture * png.len()).collect::<Vec<_>>());
        }
    }
}

/// Opens a session to change it. Without the lock, which a process that another test starts could inherit.
pub(crate) fn edit(path: &Path) -> hdf5::File {
    hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open_rw(path).unwrap()
}

/// Adds or replaces a dataset.
pub(crate) fn put<'a, T: H5Type, D: Dimension>(path: &Path, name: &str, values: impl Into<ArrayView<'a, T, D>>) {
    let file = edit(path);
    if file.link_exists(name) {
        file.unlink(name).unwrap();
    }
    file.new_dataset_builder().with_data(values).create(name).unwrap();
}

pub(crate) fn texts(values: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<VarLenUnicode> {
    values.into_iter().map(|value| value.as_ref().parse().unwrap()).collect()
}
