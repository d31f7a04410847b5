use std::fs;

use crate::support::{Sandbox, SmallSession};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 100, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    sandbox
}

fn counts(result: &serde_json::Value) -> [u64; 4] {
    ["added", "changed", "unchanged", "labelled"].map(|key| result[key].as_u64().unwrap())
}

#[test]
fn tables_and_the_truth_add_up() {
    let sandbox = sandbox();
    fs::write(sandbox.path("t.csv"), "Day 1\n\nPicture;Label\npicture-0.png;Yes\npicture-1.png;TRUE\n").unwrap();
    assert_eq!(counts(&sandbox.json(&["label", "s.h5", "--from", "t.csv"])), [4, 0, 0, 4]);
    assert_eq!(counts(&sandbox.json(&["label", "s.h5", "--from", "t.csv"])), [0, 0, 4, 4]);
    let blocks = sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1", "--block", "4"]);
    assert_eq!(counts(&blocks), [98, 1, 1, 102]);
    assert_eq!(fs::read_to_string(sandbox.path("s.labels.jsonl")).unwrap().lines().count(), 3);
}

#[test]
fn one_bad_row_applies_nothing() {
    let sandbox = sandbox();
    fs::write(sandbox.path("t.csv"), "trial,label\n0,yes\n1,perhaps\n2,no\n").unwrap();
    sandbox.run(&["label", "s.h5", "--from", "t.csv"]).refused(&["t.csv", "line 3", "perhaps"]);
    sandbox.run(&["label", "s.h5", "--from", "absent.csv"]).refused(&["absent.csv", "no such file"]);
    sandbox.run(&["label", "s.h5", "--from-truth", "--block", "9"]).refused(&["s.h5", "1, 2, 3, 4"]);
    assert!(!sandbox.path("s.labels.jsonl").exists());
}

#[test]
fn a_wrong_call_has_status_2() {
    for rest in [&[][..], &["--block", "1"], &["--from", "t.csv", "--from-truth"], &["--from", "t.csv", "--block", "1"]]
    {
        assert_eq!(Sandbox::new().run(&[&["label", "s.h5"], rest].concat()).status, Some(2), "{rest:?}");
    }
}

#[test]
fn a_log_that_a_window_holds_is_refused_but_can_be_exported() {
    let sandbox = sandbox();
    sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1"]);
    let _window = sandbox.hold("s.labels.jsonl");
    sandbox.run(&["label", "s.h5", "--from-truth"]).refused(&["s.labels.jsonl", "in use", "close"]);
    assert_eq!(sandbox.json(&["export", "s.h5", "--out", "r.csv"])["labelled"], 50);
}

#[test]
fn another_session_s_log_is_refused() {
    let sandbox = sandbox();
    sandbox.json(&["label", "s.h5", "--from-truth"]);
    SmallSession::default().write(&sandbox.path("s.h5"));
    sandbox.run(&["label", "s.h5", "--from-truth"]).refused(&["s.labels.jsonl", "another session"]);
    sandbox.run(&["export", "s.h5", "--out", "r.csv"]).refused(&["s.labels.jsonl", "another session"]);
}
