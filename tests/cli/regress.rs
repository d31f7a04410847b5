//! `oddball regress`

use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, Sandbox, test_data};

const ROWS: usize = 120;
const CALL: [&str; 6] = ["regress", "t.csv", "--target", "depth", "--subject", "who"];

fn features(row: usize) -> [f64; 2] {
    [(row * 37 % 101) as f64 - 50.5, (row * row % 53) as f64 / 4.0]
}

fn depth(row: usize) -> f64 {
    let [a, b] = features(row);
    2.0 * a - 3.0 * b
}

/// Two subjects on alternate rows.
fn sandbox(is_labelled: fn(usize) -> bool) -> Sandbox {
    let line = |row: usize| {
        let ([a, b], depth) = (features(row), if is_labelled(row) { depth(row).to_string() } else { String::new() });
        format!("{},{a},{b},{depth}\n", ["p", "q"][row % 2])
    };
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("t.csv"), format!("who,a,b,depth\n{}", (0..ROWS).map(line).collect::<String>())).unwrap();
    sandbox
}

fn call<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&CALL, more].concat()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_study_prints_its_curves_and_fills_a_folder() {
    let sandbox = sandbox(|_| true);
    let args = call(&["--runs", "3", "--batches", "4", "--batch", "6", "--ablation", "--out", "study"]);
    let result = sandbox.json(&args);
    assert_eq!(result["methods"].as_object().unwrap().len(), 5);
    for name in ["random", "qbc", "emcm", "eqbc", "eemcm"] {
        let method = &result["methods"][name];
        assert_eq!(method["labels"], json!([6, 12, 18, 24]));
        assert!(number(&method["rmse"][3]) < 1.0 && number(&method["cc"][3]) > 0.999, "{method}");
    }
    assert!(result["ablation"]["emcm+start"]["rmse"][0] == result["methods"]["eemcm"]["rmse"][0]);
    let picked = result["subjects"][1]["first_run"]["picked"]["eqbc"].as_array().unwrap();
    assert!(picked.len() == 24 && picked.iter().all(|row| number(row) % 2.0 == 1.0));
    assert!(fs::read_to_string(sandbox.path("study/report.html")).unwrap().contains("Wu et al. 2016"));
    assert!(sandbox.path("study/figures/ablation.svg").exists());

    sandbox.run(&args).refused(&["results.json", "--force"]);
    let again = Run::of(sandbox.command(&args).args(["--force", "--json"]).env("RAYON_NUM_THREADS", "1")).succeeded();
    assert_eq!(serde_json::from_str::<Value>(&again.stdout).unwrap(), result);
    let plain = sandbox.run(&CALL[..4]).succeeded();
    assert!(plain.stdout.contains("30 runs of 120 rows") && plain.stderr.contains("'who'"), "{plain:?}");
}

#[test]
fn suggestions_come_with_predictions_in_a_new_file_that_can_be_read_in_turn() {
    let sandbox = sandbox(|row| row < 40 && row % 2 == 0);
    let table = fs::read(sandbox.path("t.csv")).unwrap();
    let result = sandbox.json(&call(&["--suggest"]));
    let written = fs::read_to_string(sandbox.path("t-predictions.csv")).unwrap();
    let lines: Vec<Vec<&str>> = written.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(lines[0], ["who", "a", "b", "depth", "predicted_depth", "label_next"]);
    for (row, cells) in lines[1..].iter().enumerate() {
        assert_eq!(!cells[4].is_empty(), row >= 40 && row % 2 == 0);
        assert!(cells[4].parse::<f64>().ok().is_none_or(|value| (value - depth(row)).abs() < 2.0), "{cells:?}");
    }
    for (subject, order) in [(0, 0), (0, 4), (1, 0), (1, 4)] {
        let next = &result["subjects"][subject]["next"][order];
        let row = number(&next["row"]) as usize;
        assert_eq!((row % 2, &next["place"]), (subject, &json!(format!("line {}", row + 2))));
        assert_eq!((lines[row + 1][3], lines[row + 1][5]), ("", &*(order + 1).to_string()));
    }
    let second = sandbox.json(&["regress", "t-predictions.csv", "--target", "depth", "--subject", "who", "--suggest"]);
    assert_eq!(second["subjects"], result["subjects"]);
    assert_eq!(fs::read_to_string(sandbox.path("t-predictions-2.csv")).unwrap(), written);

    sandbox.run(&call(&["--suggest", "--out", "./t.csv", "--force"])).refused(&["t.csv", "never replaced"]);
    sandbox.run(&call(&["--suggest", "--out", "t-predictions.csv"])).refused(&["--force"]);
    sandbox.run(&call(&["--suggest", "--out", "p.xlsx"])).refused(&["p.xlsx", ".csv"]);
    assert_eq!(fs::read(sandbox.path("t.csv")).unwrap(), table);
}

#[test]
fn what_cannot_be_studied_is_refused_by_name() {
    let sandbox = sandbox(|_| false);
    sandbox.run(&CALL).refused(&["t.csv", "depth", "suggestions"]);
    sandbox.run(&["regress", "t.csv", "--target", "height"]).refused(&["t.csv", "height", "depth"]);
    sandbox.run(&["regress", "t.csv", "--target", "who"]).refused(&["line 2", "not a number"]);
    sandbox.run(&["regress", "absent.csv", "--target", "y"]).refused(&["absent.csv"]);
    sandbox.run(&call(&["--out", "t.csv", "--force"])).refused(&["t.csv", "folder"]);
    for wrong in [["--runs", "0"], ["--batch", "0"], ["--batches", "0"], ["--method", "qbc"]] {
        assert_eq!(sandbox.run(&call(&wrong)).status, Some(2), "{wrong:?}");
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_enhanced_methods_start_a_tenth_better_than_random_on_anaesthesia() {
    let table = test_data().join("tables/anaesthesia.csv");
    let args = ["regress", table.to_str().unwrap(), "--target", "bis", "--subject", "subject", "--ignore", "time_s"];
    let methods = Sandbox::new().json(&args)["methods"].take();
    for name in ["eqbc", "eemcm"] {
        assert_eq!(methods[name]["labels"][0], 5);
        assert!(number(&methods[name]["rmse"][0]) < 0.9 * number(&methods["random"]["rmse"][0]), "{methods}");
    }
}
