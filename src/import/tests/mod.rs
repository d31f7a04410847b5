//! Putting recordings together, tried on recordings that are held in memory.

mod believable;
mod clocks;
mod datasets;
mod events;
mod pictures;
mod samples;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Parser;
use ndarray::Array2;

use super::*;
use crate::files::Overwrite;
use crate::session::Session;
use crate::trial::Class;

const T: Option<Class> = Some(Class::Target);
const N: Option<Class> = Some(Class::NonTarget);

#[derive(Parser)]
struct Command {
    #[arg(long)]
    out: Option<PathBuf>,
    #[command(flatten)]
    recipe: Recipe,
}

fn recipe(flags: &str) -> Recipe {
    Command::parse_from(shlex::split(&format!("import run.edf {flags}")).unwrap()).recipe
}

/// Different at every place nearby, and of a plausible size.
fn value(channel: usize, sample: usize) -> f32 {
    (100 * channel + sample * sample % 37) as f32
}

/// Twenty seconds of Fz, Pz and an EOG at 100 Hz.
fn run(name: &str, events: &[(i64, &str)]) -> Recording {
    let channel = |name: &str| RecordedChannel {
        name: name.into(),
        kind: ChannelKind::from_name(name),
        position: None,
        unit: Some(Unit::Microvolts),
    };
    Recording {
        path: name.into(),
        format: Format::Edf,
        channels: ["Fz", "Pz", "VEOG"].map(channel).into(),
        sample_rate_hz: 100.0,
        sample_count: 2000,
        continuity: Continuity::Continuous { break_samples: Vec::new() },
        events: events.iter().map(|&(sample, code)| Event { sample, code: code.into() }).collect(),
        off_rate_channels: Vec::new(),
        aliases: Default::default(),
        timeline: None,
        trial_rows: Vec::new(),
        notices: Vec::new(),
        source: Arc::new(Array2::from_shape_fn((3, 2000), |(channel, sample)| value(channel, sample))),
    }
}

fn three_trials(name: &str) -> Recording {
    run(name, &[(200, "1"), (500, "2"), (900, "1")])
}

#[track_caller]
fn plan(runs: &[Recording], flags: &str) -> Plan {
    Plan::new(runs, &recipe(flags), &Progress::default()).unwrap()
}

#[track_caller]
fn assert_refused(runs: &[Recording], flags: &str, field: Field, words: &[&str]) {
    let fault = Plan::new(runs, &recipe(flags), &Progress::default()).unwrap_err();
    assert!(fault.field == field && words.iter().all(|word| fault.error.to_string().contains(word)), "{fault:?}");
}

#[track_caller]
fn assert_noticed(plan: &Plan, words: &str) {
    assert!(plan.notices.iter().any(|notice| notice.contains(words)), "{words} is not in {:?}", plan.notices);
}

fn each<V>(plan: &Plan, value: impl Fn(&PlannedTrial) -> V) -> Vec<V> {
    plan.trials.iter().map(value).collect()
}

fn onsets_and_classes(plan: &Plan) -> Vec<(i64, Option<Class>)> {
    each(plan, |trial| (trial.onset_sample, trial.class))
}

struct Sandbox(tempfile::TempDir);

impl Sandbox {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The path as a word of a command line.
    fn word(&self, name: &str) -> String {
        shlex::try_quote(self.path(name).to_str().unwrap()).unwrap().into_owned()
    }

    /// Gives the flag that names it.
    fn table(&self, name: &str, text: &str) -> String {
        fs::write(self.path(name), text).unwrap();
        format!("--events {}", self.word(name))
    }

    fn saved(&self, plan: &Plan) -> Session {
        plan.write(&self.path("out.h5"), Overwrite::Allow, &Progress::default()).unwrap();
        Session::open(&self.path("out.h5"), &Progress::default()).unwrap()
    }

    fn names(&self) -> Vec<std::ffi::OsString> {
        fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name()).collect()
    }
}

#[test]
fn the_command_line_parses_back_to_its_recipe() {
    let full = recipe(
        "'run 2.edf' --target 'S  1' --target=-3 --non-target \"it's\" --stimulus 'img*' --response '$R' --events a.csv \
         --pictures 'my pictures' --link --channels 'Fz,EEG Pz' --unit uV --delay -12.5 --response-window 150,4000 \
         --blind-presses --subject Zoë --looking-for 'an aircraft' --description=--x --trigger-bits 8 --stream 'g; amp' \
         --rate 250.5 --marker-column M --data-path /d --rate-path /d@fs --onsets-path /o --codes-path /c \
         --channels-path /n",
    );
    let columns = EventColumns { onset: Some("image started".into()), ..EventColumns::default() };
    for recipe in [Recipe { columns, ..full }, recipe("")] {
        let words = shlex::split(&recipe.command_line(Path::new("my session.h5"))).unwrap();
        let parsed = Command::parse_from(&words[1..]);
        assert_eq!((parsed.recipe, parsed.out), (recipe, Some("my session.h5".into())));
    }
    let line = recipe("--target 2 --response-window 100,900").command_line(Path::new("s.h5"));
    assert_eq!(line, "oddball import run.edf --out s.h5 --target 2 --response-window 100,900");
}

#[test]
fn impossible_times_are_refused() {
    for window in ["900,100", "-5,100", "0.2,1.0", "100,inf", "100", "a,b"] {
        assert!(window.parse::<ResponseWindow>().is_err(), "{window}");
    }
    let runs = [three_trials("a")];
    assert_refused(&runs, "--target 2 --delay nan", Field::Delay, &["delay"]);
    assert_refused(&runs, "--target 2 --delay -6000", Field::Codes, &["all 1 trials lie outside"]);
    assert_noticed(&plan(&runs, "--target 2 --delay 0.02"), "counts in milliseconds");
}
