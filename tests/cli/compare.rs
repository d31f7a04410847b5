//! `oddball compare`.

use crate::support::Sandbox;

#[test]
fn the_grand_average_is_the_mean_of_the_sessions_own_averages() {
    let sandbox = Sandbox::new();
    let mut own = Vec::new();
    for seed in ["1", "2"] {
        let session = format!("{seed}.h5");
        sandbox.run(&["demo", "--out", &session, "--seed", seed, "--trials", "300"]).succeeded();
        sandbox
            .run(&["figure", &session, "erp-averages", "--group", "truth", "--out", "own.csv", "--force"])
            .succeeded();
        let mut table = csv::Reader::from_path(sandbox.path("own.csv")).unwrap();
        let rows = table.deserialize::<std::collections::HashMap<String, String>>().map(Result::unwrap);
        let targets = rows.filter(|row| row["series"] == "Target").filter_map(|row| row["y"].parse::<f64>().ok());
        own.push(targets.collect::<Vec<_>>());
    }
    let result = sandbox.json(&["compare", ".", "--out", "both"]);
    let grand = result["grand_averages"]["target"].as_array().unwrap();
    assert!(grand.len() == own[0].len() && grand.len() > 100);
    assert!((0..grand.len()).all(|at| (grand[at].as_f64().unwrap() - own[0][at].midpoint(own[1][at])).abs() < 1e-3));
    assert_eq!(result["auc"]["committee"].as_array().unwrap().len(), 2);
    assert!(sandbox.path("both/figures/grand-averages.svg").is_file());
    assert!(sandbox.run(&["compare", "1.h5", "1.h5"]).stderr.contains("not two different recordings"));
}
