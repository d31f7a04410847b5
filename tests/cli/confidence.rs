use std::fs;

use crate::support::{Sandbox, SmallSession, put, texts};

/// Of 200 trials, 40 are targets and 20 look-alikes. The button follows 30 targets and 10 look-alikes.
fn with_kinds_and_presses() -> Sandbox {
    let sandbox = Sandbox::new();
    let path = sandbox.path("s.h5");
    SmallSession::default().write(&path);
    let kind = |trial: usize| match trial % 20 {
        _ if SmallSession::is_target(trial) => "target",
        8 | 15 => "look_alike",
        _ => "background",
    };
    put(&path, "trials/kind", &texts((0..200).map(kind)));
    let pressed = (0..200_i64).filter(|trial| matches!(trial % 20, 1 | 5 | 12 | 15));
    put(&path, "presses", &pressed.map(|trial| 256 + 64 * trial + 96).collect::<Vec<_>>());
    sandbox
}

fn table(sandbox: &Sandbox, name: &str, options: &[&str]) -> Vec<csv::StringRecord> {
    sandbox.run(&[&["figure", "s.h5", name, "--out", "f.csv", "--force"], options].concat()).succeeded();
    csv::Reader::from_path(sandbox.path("f.csv")).unwrap().records().map(Result::unwrap).collect()
}

fn cell(table: &[csv::StringRecord], row: &str, column: &str) -> f64 {
    table.iter().find(|record| &record[1] == row && &record[10] == column).unwrap()[7].parse().unwrap()
}

#[test]
fn every_figure_is_drawn() {
    let sandbox = with_kinds_and_presses();
    let parts = "histograms members erps amplitudes trade-off checked lookalikes lookalike-tests means tests";
    for name in parts.split(' ').map(|part| format!("confidence-{part}")).chain(["behaviour-response-times".into()]) {
        sandbox.run(&["figure", "s.h5", &name, "--out", "f.svg", "--force"]).succeeded();
        let svg = fs::read_to_string(sandbox.path("f.svg")).unwrap();
        assert!(svg.contains("Look-alike") && !svg.contains("\"NaN"), "{name}");
    }
}

#[test]
fn the_histograms_count_every_trial_once() {
    let rows = table(
        &with_kinds_and_presses(),
        "confidence-histograms",
        &["--committee", "classic", "--confidence-of", "xdawn"],
    );
    let count = |group: &str| -> f64 {
        let bars = rows.iter().filter(|row| &row[0] == group && row[1].ends_with("call"));
        bars.map(|row| row[4].parse::<f64>().unwrap()).sum()
    };
    assert_eq!(["Target", "Look-alike", "Background"].map(count), [40.0, 20.0, 140.0]);
}

#[test]
fn the_trade_off_follows_its_options() {
    let rows = table(&with_kinds_and_presses(), "confidence-checked", &["--checked", "30", "--look-time", "2"]);
    let costs = ["Pictures to look at", "Added time (min)", "Added time (%)"].map(|row| cell(&rows, row, "Labelled"));
    assert_eq!(costs, [60.0, 2.0, 120.0]);
    assert!(cell(&rows, "AUC", "Labelled") >= cell(&rows, "AUC", "Before"));
    assert!(cell(&rows, "Background errors (%)", "Labelled") < cell(&rows, "Background errors (%)", "Before"));
}

#[test]
fn presses_become_hits_and_false_alarms_by_kind() {
    let rows = table(&with_kinds_and_presses(), "behaviour-outcomes", &[]);
    assert_eq!(["Hits", "Misses", "Time (ms)"].map(|column| cell(&rows, "Target", column)), [30.0, 10.0, 750.0]);
    assert_eq!(["Look-alike", "Background"].map(|row| cell(&rows, row, "False alarms")), [10.0, 0.0]);
    assert!((cell(&rows, "All", "d′") - 2.208_610).abs() < 1e-5);
}

#[test]
fn what_a_session_lacks_and_wrong_options_are_refused() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("s.h5"));
    let run = |call: &[&str]| sandbox.run(&[&["figure", "s.h5", "--out", "f.svg"], call].concat());
    run(&["confidence-lookalikes"]).refused(&["s.h5", "no kinds"]);
    run(&["behaviour-outcomes"]).refused(&["s.h5", "no button"]);
    run(&["confidence-histograms", "--group", "labels"]).refused(&["no trial is labelled"]);
    run(&["confidence-histograms", "--confidence-of", "aligned"]).refused(&["not a member"]);
    run(&["confidence-erps", "--channel", "Qz"]).refused(&["Qz", "E1"]);
    for wrong in [["--checked", "91"], ["--look-time", "nan"]] {
        assert_eq!(run(&["confidence-checked", wrong[0], wrong[1]]).status, Some(2));
    }
    assert!(!sandbox.path("f.svg").exists());
}
