use std::collections::HashMap;

use crate::support::{Sandbox, SmallSession, put};

type Row = HashMap<String, String>;

fn with_session() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("s.h5"));
    sandbox
}

fn numbers(sandbox: &Sandbox, name: &str, options: &[&str]) -> Vec<Row> {
    sandbox.run(&[&["figure", "s.h5", name, "--out", "x.csv", "--force"], options].concat()).succeeded();
    csv::Reader::from_path(sandbox.path("x.csv")).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_average_and_its_test_find_the_planted_wave() {
    let sandbox = with_session();
    let rows = numbers(&sandbox, "erp-averages", &["--channel", "e1", "--band", "0,8", "--baseline", "-100,0"]);
    let line = rows.iter().filter(|row| row["series"] == "Target" && !row["y"].is_empty());
    let peak = line.max_by(|first, second| number(first, "y").total_cmp(&number(second, "y"))).unwrap();
    assert!((number(peak, "x") - 375.0).abs() < 50.0 && (number(peak, "y") - 10.0).abs() < 2.5, "{peak:?}");

    // The mean of a half sine is 2/π of its height.
    let rows = numbers(&sandbox, "erp-p3", &["--range", "250,500", "--baseline", "none"]);
    let pair = |column: &str| {
        number(
            rows.iter().find(|row| row["series"] == "Target − non-target" && row["value_name"] == column).unwrap(),
            "value",
        )
    };
    assert!((pair("Δ (µV)") - 6.4).abs() < 1.2 && pair("p") < 1e-6);
}

#[test]
fn the_raster_holds_the_chosen_trials_in_order() {
    let sandbox = with_session();
    let time_s = |trial: usize| if SmallSession::is_target(trial) { 0.9 - trial as f64 / 400.0 } else { f64::NAN };
    put(&sandbox.path("s.h5"), "trials/response_time", &(0..200).map(time_s).collect::<Vec<_>>());
    let rows = numbers(&sandbox, "erp-raster", &["--lock", "button", "--outcome", "hit", "--block", "2"]);
    let mut trials: Vec<usize> = rows.iter().filter_map(|row| row["trial"].parse().ok()).collect();
    trials.dedup();
    assert_eq!(trials, (50..100).rev().filter(|&trial| SmallSession::is_target(trial)).collect::<Vec<_>>());

    for name in ["erp-raster", "erp-averages", "erp-scalp", "erp-maps", "erp-quartiles", "erp-p3"] {
        let out = format!("{name}.svg");
        let result = sandbox.json(&["figure", "s.h5", name, "--out", &out]);
        assert!(std::fs::read_to_string(sandbox.path(&out)).unwrap().contains(result["title"].as_str().unwrap()));
    }
}

#[test]
fn what_the_session_cannot_give_is_refused_with_the_reason() {
    let sandbox = with_session();
    let run =
        |name: &str, options: &[&str]| sandbox.run(&[&["figure", "s.h5", name, "--out", "x.svg"], options].concat());
    for (options, words) in [
        (["--channel", "Pz"], "E1, E2, E3, E4"),
        (["--lock", "button"], "button press"),
        (["--sort", "response-time"], "button press"),
        (["--outcome", "hit"], "button press"),
        (["--class", "crane"], "Target, Non-target"),
        (["--block", "9"], "from 1 to 4"),
        (["--reject", "1"], "rejection"),
        (["--range", "3000,4000"], "outside the epochs"),
        (["--baseline", "-900,-800"], "outside the epochs"),
    ] {
        run("erp-raster", &options).refused(&["s.h5", words]);
    }
    run("erp-quartiles", &[]).refused(&["button press"]);
    for options in [["--band", "30,1"], ["--range", "NaN"], ["--smooth", "0"], ["--limit", "-1"]] {
        assert_eq!(run("erp-raster", &options).status, Some(2), "{options:?}");
    }
    assert!(!sandbox.path("x.svg").exists());
}
