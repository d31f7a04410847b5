//! The models for a varying latency, `evaluate --lock`, and the figures of the Scores screen.

use std::fs;

use crate::support::{Sandbox, SmallSession, put};

const MODELS: &str = "sliding-hdca,aligned,smoothed-hdca,correlation-hdca";

fn without_button() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 0, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    sandbox
}

/// The wave after a target is fixed, so these presses only blur it.
fn with_button() -> Sandbox {
    let sandbox = without_button();
    let time_s = |trial| if SmallSession::is_target(trial) { 0.3 + (trial * 7 % 31) as f64 / 50.0 } else { f64::NAN };
    put(&sandbox.path("s.h5"), "trials/response_time", &(0..200).map(time_s).collect::<Vec<_>>());
    sandbox
}

#[test]
fn the_models_are_scored_by_name_in_an_adjustable_window() {
    let sandbox = without_button();
    let result = sandbox.json(&["evaluate", "s.h5", "--models", MODELS, "--training-window", "200,550"]);
    assert!(MODELS.split(',').all(|model| result["auc"][model].as_f64().unwrap() > 0.85), "{result}");
    assert_eq!(result["training_window_ms"], serde_json::json!([200, 550]));
    assert_eq!(sandbox.run(&["evaluate", "s.h5", "--training-window", "800,300"]).status, Some(2));
}

#[test]
fn locking_to_the_button_is_seeded_and_says_that_it_uses_the_button() {
    let sandbox = with_button();
    let evaluate = |more: &[&str]| sandbox.json(&[&["evaluate", "s.h5", "--models", "hdca"], more].concat());
    let [first, again, other] = ["1", "1", "2"].map(|seed| evaluate(&["--lock", "button", "--seed", seed]));
    assert!(first == again && first["auc"] != other["auc"] && first["lock"] == "button");
    assert!(first["auc"]["hdca"].as_f64() < evaluate(&[])["auc"]["hdca"].as_f64());
    let run = sandbox.run(&["evaluate", "s.h5", "--lock", "button"]).succeeded();
    assert!(run.stderr.contains("use the button") && run.stdout.contains("locked to the button"), "{run:?}");
    without_button().run(&["evaluate", "s.h5", "--lock", "button"]).refused(&["s.h5", "no trial has a button press"]);
}

#[test]
fn every_figure_is_written_or_refused_with_its_reason() {
    let (with, without) = (with_button(), without_button());
    for (name, holds, needs_button) in [
        ("scores-rasters", "Score space", false),
        ("scores-snr", "Wilcoxon p", false),
        ("scores-response-times", "Constant guess", false),
        ("scores-response-errors", "Constant", true),
        ("scores-quartiles", "Locked to the button", true),
        ("scores-models", "Correlation HDCA", false),
    ] {
        let args = ["figure", "s.h5", name, "--out", "f.csv", "--force"];
        with.run(&args).succeeded();
        assert!(fs::read_to_string(with.path("f.csv")).unwrap().contains(holds), "{name}");
        if needs_button {
            without.run(&args).refused(&["s.h5", name, "no button"]);
        } else {
            without.run(&args).succeeded();
        }
    }
    let rasters =
        |more: &[&str]| without.run(&[&["figure", "s.h5", "scores-rasters", "--out", "f.svg"], more].concat());
    rasters(&["--order", "response-time"]).refused(&["no button"]);
    rasters(&["--class", "zebra"]).refused(&["zebra", "Target, Non-target"]);
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn they_find_nothing_in_a_recording_without_signal() {
    let sandbox = Sandbox::new();
    sandbox.copy_real_session("muse-s3-day1.h5");
    let result = sandbox.json(&["evaluate", "muse-s3-day1.h5", "--models", MODELS]);
    assert!(MODELS.split(',').all(|model| result["auc"][model].as_f64().unwrap() < 0.58), "{result}");
}
