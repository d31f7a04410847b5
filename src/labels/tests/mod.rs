mod adopting;
mod binding;
mod files;
mod properties;

use std::fs;
use std::path::PathBuf;

use super::{Change, LabelLog, Mark, Source};
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;
use crate::trial::{Class, TrialId};

const TRIALS: usize = 6;
const TARGET: Mark = Mark::Labelled { class: Class::Target, source: Source::Analyst };

/// A session of six trials in a folder of its own, and a data folder.
struct Sandbox {
    root: tempfile::TempDir,
    session: Session,
}

impl Sandbox {
    fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("sessions")).unwrap();
        let mut session = planted(Planted { trials: TRIALS, channels: 1, ..Planted::default() });
        session.path = Some(root.path().join("sessions/six.h5"));
        let mut sandbox = Self { root, session };
        *sandbox.onsets() = vec![100, 200, 300, 400, 500, 600];
        sandbox
    }

    fn onsets(&mut self) -> &mut Vec<i64> {
        let Samples::Continuous { onset_samples, .. } = &mut self.session.eeg.samples else { panic!("epoched") };
        onset_samples
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn beside(&self) -> PathBuf {
        self.path("sessions/six.labels.jsonl")
    }

    fn open(&self) -> LabelLog {
        LabelLog::open(&self.session, &self.path("data")).unwrap()
    }

    fn read(&self) -> LabelLog {
        LabelLog::read(&self.session, &self.path("data")).unwrap()
    }
}

fn answer(log: &mut LabelLog, trial: usize) {
    log.apply(&[Change { trial: TrialId(trial), mark: Some(TARGET) }]).unwrap();
}

fn answered(log: &LabelLog) -> Vec<usize> {
    log.labels().answers().into_keys().map(|trial| trial.0).collect()
}

#[track_caller]
fn assert_mentions(text: &impl ToString, words: &[&str]) {
    let text = text.to_string();
    assert!(words.iter().all(|word| text.contains(word)), "{words:?} are not all in: {text}");
}
