//! `oddball import`, and `oddball info` on recordings.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Sandbox, edit, put, test_data, texts};

const IMPORT: [&str; 8] = ["import", "run.csv", "--out", "s.h5", "--target", "2", "--non-target", "1"];

/// Twelve seconds at 100 Hz, with a picture on each of the ten inner seconds. Every fifth is a target.
fn with_recording() -> Sandbox {
    let sandbox = Sandbox::new();
    let mut text = "time,Fz,Pz,AUX,Marker\n".to_owned();
    for sample in 0..1200 {
        let is_onset = sample % 100 == 0 && (100..=1000).contains(&sample);
        let marker = u8::from(is_onset) + u8::from(is_onset && sample % 500 == 0);
        writeln!(text, "{},{},{},0,{marker}", f64::from(sample) / 100.0, sample * sample % 37, sample % 23).unwrap();
    }
    fs::write(sandbox.path("run.csv"), text).unwrap();
    sandbox
}

fn values<const N: usize>(json: &Value, keys: [&str; N]) -> Value {
    keys.iter().map(|key| json[key].clone()).collect()
}

#[test]
fn a_recording_is_described_then_imported() {
    let sandbox = with_recording();
    let info = sandbox.json(&["info", "run.csv"]);
    assert_eq!(values(&info, ["sample_rate", "samples", "events"]), json!([100.0, 1200, {"1": 8, "2": 2}]));
    assert!(sandbox.run(&["info", "run.csv"]).succeeded().stdout.contains("AUX (auxiliary)"));
    sandbox.run(&["evaluate", "run.csv"]).refused(&["run.csv", "oddball import"]);
    sandbox.run(&["import", "run.csv", "--out", "s.h5", "--target", "7"]).refused(&["run.csv", "\"1\" (8 times)"]);
    assert!(!sandbox.path("s.h5").exists());

    assert!(sandbox.run(&IMPORT).succeeded().stderr.contains("Left out as not EEG: AUX"));
    let info = sandbox.json(&["info", "s.h5"]);
    assert_eq!(values(&info, ["channels", "samples", "trials", "targets"]), json!([["Fz", "Pz"], 1200, 10, 2]));
    sandbox.run(&IMPORT).refused(&["s.h5", "--force"]);
    sandbox.run(&["import", "run.csv", "--out", "run.csv", "--target", "2", "--force"]).refused(&["would replace"]);
    assert_eq!(sandbox.run(&["import", "run.csv", "--out", "t.h5", "--response-window", "9"]).status, Some(2));
}

#[test]
fn labels_outlive_a_new_import_only_while_they_are_true_to_it() {
    let sandbox = with_recording();
    sandbox.run(&IMPORT).succeeded();
    let again = |codes: &[&str]| {
        sandbox.run(&["label", "s.h5", "--from-truth"]).succeeded();
        let run = sandbox.run(&[&IMPORT[..4], codes, &["--force"]].concat()).succeeded();
        (sandbox.json(&["info", "s.h5"])["labelled"].as_u64().unwrap(), run.stderr)
    };
    let (labelled, said) = again(&IMPORT[4..]);
    assert!(labelled == 10 && said.contains("The 10 labels"), "{said}");
    for (codes, kept_as) in [(&["--target", "1", "--non-target", "2"][..], "old-1"), (&["--target", "1"], "old-2")] {
        let (labelled, said) = again(codes);
        assert!(labelled == 0 && said.contains(kept_as), "{said}");
        assert!(sandbox.path(&format!("s.labels.{kept_as}.jsonl")).exists());
    }
}

#[test]
fn an_hdf5_file_of_another_layout_is_shown_as_a_tree() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("lab.h5");
    hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).create(&path).unwrap();
    put(&path, "rig/signal", &ndarray::Array2::from_shape_fn((2, 900), |(_, at)| (at * at % 37) as f32));
    put(&path, "rig/onsets", &[200, 400, 600]);
    assert!(sandbox.run(&["info", "lab.h5"]).succeeded().stdout.contains("/rig/signal"));
    sandbox.run(&["evaluate", "lab.h5"]).refused(&["another layout", "oddball import"]);
    let paths = ["--data-path", "/rig/signal", "--onsets-path", "/rig/onsets", "--rate", "100", "--out", "s.h5"];
    assert_eq!(sandbox.json(&[&["import", "lab.h5"], &paths[..]].concat())["trials"], 3);

    put(&path, "rig/names", &texts(["Fz", "Cz"])[..]);
    let named = ["--channels-path", "/rig/names", "--channels", "Cz", "--force"];
    assert_eq!(sandbox.json(&[&["import", "lab.h5"], &paths[..], &named].concat())["channels"], json!(["Cz"]));
}

fn real(name: &str) -> String {
    test_data().join("recordings").join(name).to_str().unwrap().to_owned()
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn six_real_runs_evaluate_as_the_session_that_was_made_of_them() {
    let (sandbox, folder) = (Sandbox::new(), real("csv"));
    let mut runs: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    runs.sort();
    let runs: Vec<_> = runs.iter().map(|path| path.to_str().unwrap()).collect();
    let made = sandbox.json(&[&["import"], &runs[..], &IMPORT[2..]].concat());
    assert_eq!(values(&made, ["runs", "trials", "targets"]), json!([6, 1161, 185]));
    sandbox.copy_real_session("muse-s1-day1.h5");
    let [ours, theirs] =
        ["s.h5", "muse-s1-day1.h5"].map(|name| sandbox.json(&["evaluate", name, "--committee", "classic"]));
    for (model, auc) in theirs["auc"].as_object().unwrap() {
        assert!((ours["auc"][model].as_f64().unwrap() - auc.as_f64().unwrap()).abs() < 0.01, "{ours} {theirs}");
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_eeglab_tutorial_has_response_times_and_positions() {
    for name in ["eeglab/eeglab_data.set", "eeglab/eeglab_data_epochs_ica.set"] {
        let (sandbox, set) = (Sandbox::new(), real(name));
        let made = sandbox.json(&["import", &set, "--out", "s.h5", "--stimulus", "square", "--response", "rt"]);
        assert_eq!(values(&made, ["trials", "response_times"]), json!([80, 74]), "{name}");
        let times: Vec<f64> = edit(&sandbox.path("s.h5")).dataset("trials/response_time").unwrap().read_raw().unwrap();
        assert!((times[1] - 50.0 / 128.0).abs() < 0.008 && times[0].is_nan(), "{times:?}");
        assert!(sandbox.json(&["info", "s.h5"])["positions"].as_array().unwrap().iter().all(Value::is_array));
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn a_real_nwb_file_needs_no_flags() {
    let (sandbox, nwb) = (Sandbox::new(), real("nwb/muse_s1.nwb"));
    let made = sandbox.json(&["import", &nwb, "--out", "s.h5"]);
    assert_eq!(values(&made, ["samples", "trials", "targets"]), json!([30732, 197, 32]));
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_real_recordings_are_described_as_mne_reads_them() {
    let (sandbox, expected) = (Sandbox::new(), real("expected.json"));
    let files: Value = serde_json::from_slice(&fs::read(&expected).unwrap()).unwrap();
    for (name, facts) in files.as_object().unwrap() {
        let path = Path::new(&expected).with_file_name(name);
        let info = sandbox.json(&["info", path.to_str().unwrap()]);
        for key in ["sample_rate", "samples", "trials"].into_iter().filter(|key| facts.get(key).is_some()) {
            assert_eq!(info[key], facts[key], "{key} of {name}");
        }
        let events = facts["events"].as_object().into_iter().flatten();
        for (code, count) in events.filter(|(code, _)| !code.starts_with("New Segment")) {
            assert_eq!(&info["events"][code], count, "{code} in {name}");
        }
    }
}

#[test]
fn a_file_on_which_the_hdf5_library_hangs_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&["demo", "--out", "demo.h5", "--trials", "100"]).succeeded();
    let mut bytes = std::fs::read(sandbox.path("demo.h5")).unwrap();
    // The library walks the heap of strings by each object's size, and never gets past one of size zero.
    let heap = bytes.windows(4).position(|window| window == b"GCOL").unwrap();
    bytes[heap + 16..heap + 32].fill(0);
    std::fs::write(sandbox.path("demo.h5"), bytes).unwrap();
    let run = sandbox.run(&["info", "demo.h5"]);
    assert!(run.status == Some(1) && run.stderr.contains("damaged"), "{run:?}");
}
