//! The extended committee and `--prior`, through the commands.

use serde_json::Value;

use crate::support::{Sandbox, SmallSession, test_data};

#[test]
fn a_prior_ranks_a_session_with_no_labels_and_a_renamed_copy_is_refused() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("today.h5"));
    SmallSession { seed: 2, ..SmallSession::default() }.write(&sandbox.path("monday.h5"));
    sandbox.run(&["export", "today.h5", "--out", "r.json", "--prior", "monday.h5"]).succeeded();
    let rows: Vec<Value> = serde_json::from_slice(&std::fs::read(sandbox.path("r.json")).unwrap()).unwrap();
    let targets = rows[..20].iter().filter(|row| SmallSession::is_target(row["trial"].as_u64().unwrap() as usize));
    assert!(targets.count() >= 16);

    std::fs::copy(sandbox.path("today.h5"), sandbox.path("other.h5")).unwrap();
    sandbox.run(&["export", "today.h5", "--out", "s.csv", "--prior", "other.h5"]).refused(&["other.h5", "own prior"]);
    sandbox.run(&["simulate", "today.h5", "--runs", "1", "--prior", "other.h5"]).refused(&["other.h5", "own prior"]);
    sandbox
        .run(&["export", "today.h5", "--out", "s.csv", "--prior", "monday.h5", "--committee", "classic"])
        .refused(&["extended"]);
}

#[test]
fn an_oracle_that_errs_lowers_the_curve_and_some_mistakes_are_caught() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("a.h5"));
    let study = |mistakes: &str| {
        let call = [
            "simulate",
            "a.h5",
            "--runs",
            "6",
            "--iterations",
            "8",
            "--validation",
            "0.3",
            "--strategies",
            "random",
            "--mistakes",
            mistakes,
        ];
        sandbox.json(&call)["strategies"]["random"].clone()
    };
    let (sound, careless, hopeless) = (study("0"), study("0.05"), study("1"));
    assert!(sound["aupc"].as_f64() > Some(0.85) && hopeless["aupc"].as_f64() < Some(0.3));
    assert!(
        sound["advice"]["mistakes_offered"].is_null() && careless["advice"]["mistakes_offered"].as_f64() > Some(0.0)
    );
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn on_real_recordings_the_extended_committee_leads_and_a_prior_gives_a_start() {
    let data = test_data();
    let sandbox = Sandbox::new();
    let path = |name: &str| data.join("sessions").join(name).with_extension("h5").display().to_string();
    let joint =
        |name| sandbox.json(&["evaluate", &path(name), "--committee", "extended"])["auc"]["joint"].as_f64().unwrap();
    assert!(["bi2012-s1", "muse-s1-day1", "muse-s1-day2"].map(joint).iter().sum::<f64>() / 3.0 >= 0.84);
    assert!(joint("muse-s3-day1") < 0.58);

    let (today, yesterday) = (path("muse-s1-day2"), path("muse-s1-day1"));
    let call = [
        "simulate",
        &today,
        "--prior",
        &yesterday,
        "--start",
        "cold",
        "--iterations",
        "0",
        "--runs",
        "20",
        "--validation",
        "0.2",
    ];
    assert!(sandbox.json(&call)["strategies"]["least-confident"]["auc"][0].as_f64() >= Some(0.74));
}
