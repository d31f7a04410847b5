//! `oddball evaluate` and `oddball benchmark`.

use serde_json::Value;

use crate::support::{Run, Sandbox, SmallSession, edit, put, test_data};

const JUDGES: [&str; 4] = ["hdca", "csp", "xdawn", "joint"];

fn small() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 0, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    sandbox
}

fn set_truth(sandbox: &Sandbox, class: impl Fn(usize) -> i8) {
    put(&sandbox.path("s.h5"), "trials/truth", &(0..200).map(class).collect::<Vec<_>>());
}

fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn scores_every_member_and_the_joint_decision() {
    let sandbox = small();
    let result = sandbox.json(&["evaluate", "s.h5", "--committee", "classic"]);
    assert_eq!(keys(&result["auc"]), JUDGES);
    assert_eq!((result["trials"].as_u64(), result["targets"].as_u64()), (Some(200), Some(40)));
    let table = sandbox.run(&["evaluate", "s.h5", "--committee", "classic"]).succeeded().stdout;
    for judge in JUDGES {
        let auc = result["auc"][judge].as_f64().unwrap();
        assert!(auc > 0.9, "{result}");
        assert!(table.lines().any(|line| line.starts_with(judge) && line.contains(&format!("{auc:.3}"))), "{table}");
    }
}

#[test]
fn the_noise_can_be_learnt_from_the_training_folds_alone() {
    let sandbox = small();
    set_truth(&sandbox, |trial| if trial < 40 { -1 } else { SmallSession::is_target(trial).into() });
    let [all, training] =
        ["all", "training"].map(|noise| sandbox.json(&["evaluate", "s.h5", "--folds", "4", "--noise", noise]));
    assert_eq!(all["fold_starts"], serde_json::json!([40, 80, 120, 160]));
    assert_eq!((&training["fold_starts"], &training["left_out"]), (&all["fold_starts"], &serde_json::json!([])));
    assert!(training["noise"] == "training" && training["auc"]["joint"].as_f64().unwrap() > 0.9, "{training}");
    sandbox.run(&["evaluate", "s.h5", "--noise", "training", "--committee", "classic"]).refused(&["--noise training"]);
}

#[test]
fn scores_only_the_models_named() {
    let result = small().json(&["evaluate", "s.h5", "--models", "xdawn,hdca,xdawn", "--folds", "4"]);
    assert_eq!(keys(&result["auc"]), ["hdca", "xdawn"]);
    assert_eq!(result["fold_auc"]["hdca"].as_array().unwrap().len(), 4);
}

#[test]
fn what_rests_on_the_button_stands_beside_its_chance_level() {
    let sandbox = small();
    let hits = (0..200).filter(|&trial| SmallSession::is_target(trial)).map(|trial| 256 + 64 * trial + 50 + trial % 7);
    put(&sandbox.path("s.h5"), "presses", &hits.collect::<Vec<_>>());
    let call = ["evaluate", "s.h5", "--models", "hdca", "--lock", "button"];
    let result = sandbox.json(&call);
    let chance = result["chance_auc"]["hdca"]["mean"].as_f64().unwrap();
    assert!(result["auc"]["hdca"].as_f64().unwrap() > 0.9 && (0.4..0.6).contains(&chance), "{result}");
    let table = sandbox.run(&call).succeeded().stdout;
    assert!(table.contains("By chance") && table.contains(&format!("{chance:.3}")), "{table}");
    assert!(sandbox.json(&call[..4])["chance_auc"].is_null());

    let info = sandbox.json(&["info", "s.h5"]);
    let [d_prime, chance] = [&info["d_prime"], &info["chance_d_prime"]["mean"]].map(|it| it.as_f64().unwrap());
    assert!(d_prime > 4.0 && (0.3..1.0).contains(&chance), "{info}");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 0, channels: 20, trials: 600, seed: 3 }.write(&sandbox.path("s.h5"));
    put(&sandbox.path("s.h5"), "trials/truth", &(0..600).map(|trial| i8::from(trial % 7 == 0)).collect::<Vec<_>>());
    let [one, three] = ["1", "3"].map(|threads| {
        let mut command = sandbox.command(&["evaluate", "s.h5", "--json", "--folds", "3"]);
        Run::of(command.env("RAYON_NUM_THREADS", threads)).succeeded().stdout
    });
    assert_eq!(one, three);
}

#[test]
fn leaves_out_unknown_trials_and_folds_of_one_class() {
    let sandbox = small();
    set_truth(
        &sandbox,
        |trial| if trial >= 160 { -1 } else { i8::from(trial >= 40 && SmallSession::is_target(trial)) },
    );
    let run = sandbox.run(&["evaluate", "s.h5", "--folds", "4", "--json"]).succeeded();
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(result["trials"], 160);
    assert!(result["fold_auc"]["joint"][0].is_null() && result["fold_auc"]["joint"][1].is_number(), "{result}");
    assert!(run.stderr.contains("leaves out 1 of the 4 folds"), "{run:?}");
}

#[test]
fn refuses_what_cannot_be_cross_validated() {
    let sandbox = small();
    let evaluate = |more: &[&str]| sandbox.run(&[&["evaluate", "s.h5"], more].concat());
    evaluate(&["--folds", "150"]).refused(&["s.h5", "150 folds", "2 to 100"]);
    assert_eq!(evaluate(&["--folds", "1"]).status, Some(2));
    assert_eq!(evaluate(&["--models", "oracle"]).status, Some(2));
    set_truth(&sandbox, |_| 0);
    evaluate(&[]).refused(&["s.h5", "0 targets", "at least 3"]);
    set_truth(&sandbox, |trial| i8::from(trial != 7));
    evaluate(&[]).refused(&["s.h5", "1 non-target"]);
    set_truth(&sandbox, |trial| i8::from(trial < 20));
    evaluate(&[]).refused(&["s.h5", "none of the 10 folds"]);
    edit(&sandbox.path("s.h5")).unlink("trials/truth").unwrap();
    evaluate(&[]).refused(&["s.h5", "/trials/truth"]);
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_classic_committee_matches_python_on_real_recordings() {
    let data = test_data();
    let expected: Value = serde_json::from_slice(&std::fs::read(data.join("expected.json")).unwrap()).unwrap();
    let sandbox = Sandbox::new();
    for name in ["bi2012-s1", "muse-s1-day1", "muse-s1-day2", "muse-s3-day1"] {
        let file = format!("{name}.h5");
        sandbox.copy_real_session(&file);
        let result = sandbox.json(&["evaluate", &file, "--committee", "classic"]);
        for judge in JUDGES {
            let (auc, python) =
                (result["auc"][judge].as_f64().unwrap(), expected[name]["auc"][judge].as_f64().unwrap());
            // The last recording holds no signal, so a high score there means that the truth leaked.
            let sound = if name == "muse-s3-day1" { auc < 0.58 } else { auc >= python - 0.02 };
            assert!(sound, "{name}, {judge}: {auc} against {python}");
        }
    }
}

#[test]
fn the_benchmark_times_what_the_session_allows() {
    let sandbox = small();
    edit(&sandbox.path("s.h5")).unlink("trials/truth").unwrap();
    let run = sandbox.run(&["benchmark", "s.h5", "--repeats", "2", "--json"]).succeeded();
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(
        keys(&result["seconds"]),
        ["read", "prepare", "open", "refit_100", "erp_prepare", "raster_channel", "raster_sort"]
    );
    assert!(run.stderr.contains("1030 labels are not timed"), "{run:?}");
}

#[test]
fn timing_frames_leaves_no_label_log() {
    let sandbox = small();
    let run = sandbox.run(&["benchmark", "s.h5", "--repeats", "2", "--frames", "--json"]).succeeded();
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    let screens = ["overview", "label", "results", "erp", "scores", "confidence", "erp_zooming", "eeg_scrolling"];
    assert_eq!(keys(&result["seconds"])[7..], screens.map(|screen| format!("frame_{screen}")));
    assert!(!sandbox.path("s.labels.jsonl").exists());
}
