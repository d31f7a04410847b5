use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, test_data};

const METHODS: [&str; 4] = ["baseline", "tl", "acs", "tl+acs"];

/// Three subjects with 30 rows each of three clear classes. Of the last subject's, `labelled` have their class.
fn with_table(labelled: usize) -> Sandbox {
    let row = |at: usize| {
        let (class, wobble) = (at % 3, |step: usize| (at * step % 11) as f64 / 50.0);
        let label = if at < 60 + labelled { ["=low", "mid", "top"][class] } else { "" };
        format!("s{},{},{:.2},{:.2},{label}\n", at / 30, 30 * at, class as f64 + wobble(3), wobble(7) - class as f64)
    };
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("t.csv"), format!("who,time_s,a,b,load\n{}", (0..90).map(row).collect::<String>())).unwrap();
    sandbox
}

fn transfer<'a>(more: &[&'a str]) -> Vec<&'a str> {
    [&["transfer", "t.csv", "--label", "load", "--subject", "who"], more].concat()
}

fn accuracy(result: &Value, method: &str, samples: usize) -> f64 {
    let method = &result["methods"][method];
    let at = method["labels"].as_array().unwrap().iter().position(|labels| labels == samples).unwrap();
    method["accuracy"][at].as_f64().unwrap()
}

#[test]
fn a_study_gives_curves_and_a_folder() {
    let sandbox = with_table(30);
    let args = transfer(&["--runs", "3", "--samples", "13", "--batch", "2", "--classifier", "svm", "--out", "study"]);
    let result = sandbox.json(&args);
    for method in METHODS {
        assert_eq!(result["methods"][method]["labels"], json!([3, 5, 7, 9, 11, 13]));
        assert!(accuracy(&result, method, 13) > 0.9);
    }
    assert_eq!(result["features"], json!(["a", "b"]));
    assert_eq!(result["subjects"][2]["components"]["points"].as_array().unwrap().len(), 30);
    assert_eq!(result["tests"]["accuracy"].as_array().unwrap().len(), 6);
    assert!(fs::read_to_string(sandbox.path("study/report.html")).unwrap().contains("Paired t-tests"));
    assert!(sandbox.path("study/figures/components.csv").exists());
    sandbox.run(&args).refused(&["--force"]);
    let plain = sandbox.run(&transfer(&["--runs", "2"])).succeeded();
    assert!(plain.stdout.contains("tl+acs") && plain.stderr.contains("'time_s'"), "{plain:?}");
}

#[test]
fn suggestions_go_to_a_new_file_that_can_be_read_again() {
    let sandbox = with_table(6);
    let before = fs::read(sandbox.path("t.csv")).unwrap();
    let result = sandbox.json(&transfer(&["--suggest"]));
    let subject = &result["subjects"][0];
    assert_eq!(
        (&subject["name"], &subject["settings"], &result["predicted"]),
        (&json!("s2"), &json!({"k": 1}), &json!(24))
    );
    assert!(subject["next_class"] == "=low" || subject["next_class"] == "mid");
    let written = fs::read_to_string(sandbox.path("t-predictions.csv")).unwrap();
    assert!(
        written.lines().skip(67).zip([",,'=low", ",,mid", ",,top"].iter().cycle()).all(|(it, end)| it.ends_with(end))
    );
    let again = sandbox.json(&["transfer", "t-predictions.csv", "--label", "load", "--subject", "who", "--suggest"]);
    assert_eq!(again["subjects"], result["subjects"]);
    sandbox.run(&transfer(&["--suggest", "--out", "t.csv", "--force"])).refused(&["t.csv", "never replaced"]);
    assert_eq!(fs::read(sandbox.path("t.csv")).unwrap(), before);
}

#[test]
fn wrong_calls_are_refused() {
    let sandbox = with_table(30);
    sandbox.run(&["transfer", "t.csv", "--label", "mood"]).refused(&["t.csv", "'mood'", "'load'"]);
    sandbox.run(&transfer(&["--ignore", "a", "--ignore", "b"])).refused(&["t.csv", "feature"]);
    sandbox.run(&transfer(&["--samples", "2"])).refused(&["t.csv", "3 classes"]);
    for wrong in [["--batch", "4"], ["--runs", "0"], ["--classifier", "tree"]] {
        assert_eq!(sandbox.run(&transfer(&wrong)).status, Some(2));
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn on_real_stress_data_acs_leads_early_and_every_method_learns() {
    let table = test_data().join("tables/stress.csv");
    let columns = ["transfer", table.to_str().unwrap(), "--label", "label", "--subject", "subject"];
    let study = |more: [&str; 4]| Sandbox::new().json(&[&columns[..], &more].concat());
    let (knn, svm) = (study(["--classifier", "knn", "--runs", "20"]), study(["--classifier", "svm", "--runs", "2"]));
    assert!(accuracy(&knn, "acs", 6) > accuracy(&knn, "baseline", 6));
    assert!(METHODS.iter().all(|method| accuracy(&knn, method, 30) > 0.6 && accuracy(&svm, method, 30) > 0.6));
}
