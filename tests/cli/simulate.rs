//! `oddball simulate`

use std::fs;

use crate::support::{Run, Sandbox, SmallSession, test_data};

const SMALL: &[&str] =
    &["simulate", "a.h5", "b.h5", "--iterations", "4", "--start-size", "5", "--validation", "0.2", "--json"];

fn two_sessions() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("a.h5"));
    SmallSession { seed: 2, ..SmallSession::default() }.write(&sandbox.path("b.h5"));
    sandbox
}

fn simulate(sandbox: &Sandbox, threads: &str, more: &[&str]) -> Run {
    Run::of(sandbox.command(SMALL).args(more).env("RAYON_NUM_THREADS", threads))
}

#[test]
fn threads_and_resuming_change_no_number_and_no_log_appears() {
    let sandbox = two_sessions();
    let alone = simulate(&sandbox, "1", &["--runs", "3"]).succeeded().stdout;
    assert_eq!(simulate(&sandbox, "2", &["--runs", "3"]).succeeded().stdout, alone);

    simulate(&sandbox, "2", &["--runs", "2", "--out", "study"]).succeeded();
    fs::write(sandbox.path("study/runs/run-1-2.json"), "{\"subject\": 0, \"num").unwrap();
    let resumed = simulate(&sandbox, "1", &["--runs", "3", "--out", "study"]).succeeded();
    assert!(resumed.stderr.contains("3 of 6 runs are done"), "{resumed:?}");
    assert_eq!(resumed.stdout, alone);
    assert_ne!(simulate(&sandbox, "2", &["--runs", "3", "--seed", "1"]).succeeded().stdout, alone);

    let result: serde_json::Value = serde_json::from_str(&alone).unwrap();
    assert_eq!(result["strategies"]["class-matched"]["labels"], serde_json::json!([10, 20, 30, 40, 50]));
    assert!(!sandbox.path("a.labels.jsonl").exists());
}

#[test]
fn another_study_in_the_folder_is_replaced_only_by_force() {
    let sandbox = two_sessions();
    simulate(&sandbox, "2", &["--runs", "1", "--out", "study"]).succeeded();
    let other = ["--runs", "1", "--batch", "5", "--out", "study"];
    simulate(&sandbox, "2", &other).refused(&["study", "--force"]);
    let forced = simulate(&sandbox, "2", &[&other[..], &["--force"]].concat()).succeeded();
    assert_eq!(forced.stdout, simulate(&sandbox, "2", &other[..4]).succeeded().stdout);
}

#[test]
fn numbers_out_of_range_are_wrong_calls() {
    for option in
        [["--runs", "0"], ["--batch", "0"], ["--validation", "1"], ["--validation", "NaN"], ["--strategies", "best"]]
    {
        assert_eq!(Sandbox::new().run(&[&["simulate", "a.h5"], &option[..]].concat()).status, Some(2), "{option:?}");
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn on_real_recordings_asking_well_beats_asking_at_random_and_noise_stays_noise() {
    let data = test_data();
    let auc = |names: &[&str]| {
        let sandbox = Sandbox::new();
        let mut command =
            sandbox.command(&["simulate", "--committee", "classic", "--validation", "0.2", "--runs", "20"]);
        command.args(["--iterations", "17", "--strategies", "least-confident,random", "--json"]);
        command.args(names.iter().map(|name| data.join("sessions").join(name).with_extension("h5")));
        let result: serde_json::Value = serde_json::from_str(&Run::of(&mut command).succeeded().stdout).unwrap();
        ["least-confident", "random"]
            .map(|name| serde_json::from_value::<Vec<f64>>(result["strategies"][name]["auc"].clone()).unwrap())
    };
    let names = ["bi2012-s1", "muse-s1-day1", "muse-s1-day2"];
    let expected: serde_json::Value = serde_json::from_slice(&fs::read(data.join("expected.json")).unwrap()).unwrap();
    let [active, random] = auc(&names);
    for (labels, point) in [("100", 7), ("200", 17)] {
        let yardstick =
            names.iter().map(|name| expected[name]["least-confident"][labels].as_f64().unwrap()).sum::<f64>() / 3.0;
        assert!(active[point] >= yardstick - 0.03, "{} against {yardstick} at {labels}", active[point]);
    }
    assert!(active[17] > random[17]);
    assert!(auc(&["muse-s3-day1"]).concat().iter().all(|&auc| auc < 0.58));
}

#[test]
fn recall_and_evidence_are_in_the_json_the_table_and_the_files() {
    let sandbox = two_sessions();
    let result: serde_json::Value =
        serde_json::from_str(&simulate(&sandbox, "2", &["--runs", "2", "--out", "study"]).succeeded().stdout).unwrap();
    assert_eq!(result["evidence"], serde_json::json!(["eeg"]));
    let [targets, recall] = ["targets", "recall"]
        .map(|key| serde_json::from_value::<Vec<f64>>(result["strategies"]["random"][key].clone()).unwrap());
    // Of 40 targets, 8 are held out and 5 given.
    assert!(
        recall.len() == 5 && targets.iter().zip(&recall).all(|(all, share)| (all - 5.0 - 27.0 * share).abs() < 1e-9)
    );
    assert!(fs::read_to_string(sandbox.path("study/figures/recall.csv")).unwrap().contains("Looking in random order"));
    let table = sandbox.run(&[&SMALL[..SMALL.len() - 1], &["--runs", "2"]].concat()).succeeded().stdout;
    assert!(table.split_once("Mean recall").unwrap().1.contains(&format!("{:.3}", recall[4])), "{table}");
}

/// Release 0.1.0 made the folder from its demo. It is never made anew.
#[test]
fn a_released_study_goes_into_a_report_and_is_not_resumed() {
    let sandbox = two_sessions();
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0-study");
    let files = ["study.json", "runs/run-1-1.json", "runs/run-1-2.json"];
    fs::create_dir_all(sandbox.path("study/runs")).unwrap();
    for file in files {
        fs::write(sandbox.path("study").join(file), fs::read(stored.join(file)).unwrap()).unwrap();
    }
    sandbox.run(&["report", "a.h5", "--study", "study", "--out", "a.html"]).succeeded();
    let page = fs::read_to_string(sandbox.path("a.html")).unwrap();
    for words in ["2 runs of demo.h5", "Targets found", "Paired tests", "another version of the learner"] {
        assert!(page.contains(words), "{words} is missing");
    }
    assert!(!page.contains("unfinished") && !page.contains("demo.h5 (no signal)"));

    simulate(&sandbox, "2", &["--runs", "2", "--out", "study"]).refused(&["another version of the learner", "--force"]);
    assert!(
        files.iter().all(|file| fs::read(sandbox.path("study").join(file)).ok() == fs::read(stored.join(file)).ok())
    );
}

#[test]
fn the_method_alone_keeps_a_study_from_being_resumed() {
    let sandbox = two_sessions();
    let call = ["--runs", "1", "--out", "study"];
    simulate(&sandbox, "2", &call).succeeded();
    let path = sandbox.path("study/study.json");
    let mut header: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    header.as_object_mut().unwrap().remove("method").unwrap();
    fs::write(&path, header.to_string()).unwrap();
    simulate(&sandbox, "2", &call).refused(&["method 1", "cannot be resumed"]);
}
