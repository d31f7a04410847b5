use std::fs;

use ndarray::{Array2, Axis};

use crate::support::{Sandbox, SmallSession, edit};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("s.h5"));
    sandbox
}

#[test]
fn the_copy_has_the_labels_and_a_history_that_grows() {
    let sandbox = sandbox();
    sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1"]);
    let original = fs::read(sandbox.path("s.h5")).unwrap();
    let first = sandbox.json(&["clean", "s.h5", "--out", "a.h5", "--reference", "average", "--bad", "e4"]);
    assert_eq!(first["command"], "oddball clean s.h5 --out a.h5 --reference average --bad e4");
    assert_eq!(first["channels"], serde_json::json!(["E1", "E2", "E3"]));
    let data: Array2<f32> = edit(&sandbox.path("a.h5")).dataset("eeg/data").unwrap().read_2d().unwrap();
    assert!(data.sum_axis(Axis(0)).iter().all(|sum| sum.abs() < 1e-4));
    assert_eq!(fs::read(sandbox.path("s.h5")).unwrap(), original);

    let second = sandbox.json(&["clean", "a.h5", "--out", "b.h5", "--ica", "--remove", "2"]);
    let removed: Vec<_> = second["components"].as_array().unwrap().iter().map(|it| it["removed"] == true).collect();
    assert_eq!(removed, [false, true]);
    let info = sandbox.json(&["info", "b.h5"]);
    assert_eq!([&info["labelled"], &info["pictures"], &info["targets"]], [50, 200, 40]);
    let history = |result: &serde_json::Value| result["history"].as_array().unwrap().clone();
    assert_eq!(history(&info), [history(&first), history(&second)].concat());
    assert!(sandbox.run(&["info", "b.h5"]).stdout.contains("Dropped E4 (named as bad)."));
}

#[test]
fn with_no_option_it_does_the_usual_and_says_so() {
    let run = sandbox().run(&["clean", "s.h5", "--out", "c.h5"]).succeeded();
    assert!(run.stderr.contains("the usual ones") && run.stdout.contains("0.1 to 50 Hz"), "{run:?}");
}

#[test]
fn a_refusal_leaves_no_file() {
    let sandbox = sandbox();
    let clean = |rest: &[&str]| sandbox.run(&[&["clean", "s.h5", "--out"], rest].concat());
    clean(&["./s.h5", "--force"]).refused(&["never replaces"]);
    clean(&["s.hdf5"]).refused(&["share its label log"]);
    clean(&["absent/c.h5"]).refused(&["c.h5", "no such file"]);
    clean(&["c.h5", "--reference", "A1,A2"]).refused(&["s.h5", "no channel A1", "E1, E2, E3, E4"]);
    clean(&["c.h5", "--reference", "E1", "--bad", "E1"]).refused(&["both bad and the reference"]);
    clean(&["c.h5", "--bad", "E1,E2,E3,E4"]).refused(&["every channel"]);
    clean(&["c.h5", "--notch", "64"]).refused(&["64 Hz", "128 Hz"]);
    clean(&["c.h5", "--band", "70,90"]).refused(&["70 Hz", "128 Hz"]);
    clean(&["c.h5", "--ica", "--remove", "5"]).refused(&["no component 5", "1 to 4"]);
    for wrong in [["--band", "30,1"], ["--notch", "nan"], ["--remove", "1"], ["--bad-channels", "drop"], ["--bad", ","]]
    {
        assert_eq!(clean(&[&["c.h5"], &wrong[..]].concat()).status, Some(2), "{wrong:?}");
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn ica_does_not_spoil_real_sessions() {
    for name in ["bi2012-s1.h5", "muse-s1-day1.h5"] {
        let sandbox = Sandbox::new();
        sandbox.copy_real_session(name);
        sandbox.json(&["clean", name, "--out", "c.h5", "--ica"]);
        let auc = |file| sandbox.json(&["evaluate", file, "--models", "xdawn"])["auc"]["xdawn"].as_f64().unwrap();
        assert!(auc("c.h5") > auc(name) - 0.02, "{name}");
    }
}

#[test]
fn labels_follow_any_cleaning_in_place_but_not_another_person() {
    let sandbox = sandbox();
    sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1"]);
    // This band leaves nothing of the waves by which a log knows its EEG.
    for out in ["a.h5", "b.h5"] {
        sandbox.json(&["clean", "s.h5", "--out", out, "--band", "40,50", "--reference", "average"]);
        fs::rename(sandbox.path(out), sandbox.path("s.h5")).unwrap();
        assert_eq!(sandbox.json(&["info", "s.h5"])["labelled"], 50);
    }
    SmallSession { seed: 2, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    sandbox.run(&["export", "s.h5", "--out", "r.csv"]).refused(&["s.labels.jsonl", "other EEG"]);
}
