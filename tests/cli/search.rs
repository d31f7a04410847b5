//! Searching for rare targets, and the choice of evidence, through the commands.

use serde_json::{Value, json};

use crate::support::{Sandbox, SmallSession, put};

fn last(list: &Value) -> f64 {
    list.as_array().unwrap().last().unwrap().as_f64().unwrap()
}

#[test]
fn a_guided_search_finds_rare_targets_in_a_fast_stream_and_presses_speed_it() {
    let sandbox = Sandbox::new();
    sandbox.run(&["demo", "--out", "a.h5", "--trials", "1000", "--share", "0.03", "--per-second", "8"]).succeeded();
    let search = |evidence: &str| {
        let call =
            ["simulate", "a.h5", "--start", "cold", "--strategies", "guided", "--runs", "3", "--iterations", "20"];
        let study = sandbox.json(&[&call[..], &["--evidence", evidence]].concat());
        assert_eq!(study["evidence"], json!(evidence.split(',').collect::<Vec<_>>()));
        study["strategies"]["guided"].clone()
    };
    let (alone, both) = (search("eeg"), search("eeg,presses"));
    assert!(last(&alone["recall"]) > 2.0 * last(&alone["recall_at_random"]), "{alone}");
    assert!(last(&alone["advice"]["warned_by_labels"]) == 0.0 && alone["advice"]["unfound_held"].as_f64() > Some(0.7));
    assert!(both["recall"][6].as_f64() > Some(0.6) && last(&both["recall"]) > 0.9, "{both}");
}

#[test]
fn evidence_that_is_named_but_missing_is_refused() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("a.h5"));
    for call in [&["simulate", "a.h5"][..], &["evaluate", "a.h5"], &["export", "a.h5", "--out", "r.csv"]] {
        sandbox.run(&[call, &["--evidence", "eeg,presses"]].concat()).refused(&["a.h5", "no button press"]);
    }
    let run = sandbox.run(&["simulate", "a.h5", "--presses", "--runs", "1", "--iterations", "1"]).succeeded();
    assert!(run.stderr.contains("ranked without them") && run.stdout.contains("ranked by the EEG\n"));
}

#[test]
fn rebuilt_presses_are_used_only_when_asked_for_and_then_with_a_warning_even_after_cleaning() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("raw.h5"));
    let times_s: Vec<_> = (0..200).map(|trial| if SmallSession::is_target(trial) { 0.45 } else { f64::NAN }).collect();
    put(&sandbox.path("raw.h5"), "trials/response_time", &times_s);
    sandbox.run(&["clean", "raw.h5", "--out", "clean.h5", "--reference", "average"]).succeeded();
    for session in ["raw.h5", "clean.h5"] {
        let export = ["export", session, "--out", "r.csv", "--force"];
        let unasked = sandbox.json(&export);
        assert_eq!((&unasked["evidence"], &unasked["fitted"]), (&json!(["eeg"]), &json!(false)));
        let asked = sandbox.run(&[&export[..], &["--evidence", "presses"]].concat()).succeeded();
        assert!(asked.stderr.contains("betray the truth") && !asked.stdout.contains("not fitted"));
    }
}

#[test]
fn a_sessions_own_presses_rank_its_export_and_evaluate_scores_them_on_request() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("a.h5"));
    let targets = (0..200).filter(|&trial| SmallSession::is_target(trial));
    put(&sandbox.path("a.h5"), "presses", &targets.map(|trial| 256 + 64 * trial as i64 + 58).collect::<Vec<_>>());
    assert_eq!(sandbox.json(&["export", "a.h5", "--out", "r.json"])["evidence"], json!(["eeg", "presses"]));
    let rows: Vec<Value> = serde_json::from_slice(&std::fs::read(sandbox.path("r.json")).unwrap()).unwrap();
    assert!(rows[..40].iter().all(|row| SmallSession::is_target(row["trial"].as_u64().unwrap() as usize)));

    assert_eq!(sandbox.json(&["evaluate", "a.h5"])["evidence"], json!(["eeg"]));
    let auc = sandbox.json(&["evaluate", "a.h5", "--evidence", "presses"])["auc"].clone();
    assert_eq!(auc, json!({ "joint": 1.0 }));
}
