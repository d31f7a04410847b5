use std::collections::HashMap;
use std::fs;

use crate::support::{Run, Sandbox, SmallSession, edit, put, texts};

type Row = HashMap<String, String>;

fn sandbox(session: SmallSession) -> Sandbox {
    let sandbox = Sandbox::new();
    session.write(&sandbox.path("s.h5"));
    sandbox
}

fn label(sandbox: &Sandbox, trials: impl Iterator<Item = usize>, is_target: impl Fn(usize) -> bool) {
    let rows: String = trials.map(|trial| format!("{trial},{}\n", is_target(trial))).collect();
    fs::write(sandbox.path("t.csv"), format!("trial,label\n{rows}")).unwrap();
    sandbox.json(&["label", "s.h5", "--from", "t.csv"]);
}

fn export(sandbox: &Sandbox, session: &str, by: &str) -> String {
    sandbox.json(&["export", session, "--out", "r.csv", "--force", "--by", by]);
    fs::read_to_string(sandbox.path("r.csv")).unwrap()
}

fn rows(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// The share of pairs of an unlabelled target and non-target that are in the right order.
fn unlabelled_auc(rows: &[Row], is_target: impl Fn(usize) -> bool) -> f64 {
    let (mut targets, mut others, mut right_pairs) = (0.0, 0.0, 0.0);
    for row in rows.iter().filter(|row| row["source"] == "model") {
        if is_target(row["trial"].parse().unwrap()) {
            targets += 1.0;
        } else {
            others += 1.0;
            right_pairs += targets;
        }
    }
    right_pairs / (targets * others)
}

#[test]
fn rows_come_in_the_documented_order() {
    let sandbox = sandbox(SmallSession::default());
    let onsets: Vec<i64> = (0..200).map(|trial| if trial == 199 { 13_430 } else { 256 + 64 * trial }).collect();
    put(&sandbox.path("s.h5"), "trials/onset", &onsets);
    sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1,2"]);
    let text = export(&sandbox, "s.h5", "trial");
    assert!(text.starts_with("rank,trial,picture,label,source,probability,confidence\n"));

    let rows = rows(&text);
    let mut parts: Vec<_> =
        rows.iter().map(|row| (&*row["label"], &*row["source"], row["probability"].is_empty())).collect();
    parts.dedup();
    let expected =
        [("target", "marker", false), ("", "model", false), ("", "model", true), ("non-target", "marker", false)];
    assert_eq!(parts, expected);
    assert!(rows[20..119].iter().map(|row| -row["probability"].parse::<f64>().unwrap()).is_sorted());
    assert_eq!([&rows[119]["rank"], &rows[119]["trial"], &rows[119]["picture"]], ["120", "199", "picture-199.png"]);
    assert!(unlabelled_auc(&rows, SmallSession::is_target) > 0.8);

    sandbox.json(&["export", "s.h5", "--out", "r.JSON", "--committee", "extended"]);
    let json: Vec<serde_json::Value> = serde_json::from_slice(&fs::read(sandbox.path("r.JSON")).unwrap()).unwrap();
    assert_eq!(json.len(), 200);
    for (object, row) in json.iter().zip(&rows) {
        for (column, cell) in row {
            assert_eq!(&object[column].to_string().replace("null", "").replace('"', ""), cell);
        }
    }
}

#[test]
fn it_works_with_too_few_labels() {
    let sandbox = sandbox(SmallSession { pictures: 0, ..SmallSession::default() });
    let run = sandbox.run(&["export", "s.h5", "--out", "r.csv"]).succeeded();
    assert!(run.stderr.contains("too few labels"), "{run:?}");
    assert!(!sandbox.path("s.labels.jsonl").exists());
    label(&sandbox, 0..2, SmallSession::is_target);
    // One target is enough for the extended committee, and too few for the classic one.
    assert!(!export(&sandbox, "s.h5", "trial").contains(",model,,"));
    sandbox.run(&["export", "s.h5", "--out", "classic.csv", "--committee", "classic"]).succeeded();
    let text = fs::read_to_string(sandbox.path("classic.csv")).unwrap();
    assert!(text.contains("\n1,1,,target,table,,\n2,2,,,model,,\n") && text.ends_with("\n200,0,,non-target,table,,\n"));

    sandbox.run(&["export", "s.h5", "--out", "r.csv"]).refused(&["r.csv", "--force"]);
    sandbox.run(&["export", "s.h5", "--out", "r.xlsx"]).refused(&["r.xlsx", ".csv or .json"]);
    sandbox.run(&["export", "s.h5", "--out", "p.csv", "--by", "picture"]).refused(&["s.h5", "no pictures"]);
}

#[test]
fn an_export_is_safe_in_a_spreadsheet_and_reads_back() {
    let sandbox = sandbox(SmallSession { pictures: 100, ..SmallSession::default() });
    let starts = ["=SUM(A1,\"x\")", "+", "-", "@", "'=", " =", "é;\n"];
    put(&sandbox.path("s.h5"), "stimuli/name", &texts((0..100).map(|at| format!("{}{at}.png", starts[at % 7]))));
    label(&sandbox, (0..40).chain(100..140), SmallSession::is_target);
    let original = export(&sandbox, "s.h5", "trial");
    assert!(rows(&original).iter().all(|row| row["picture"].starts_with(['\'', 'é'])));
    assert_eq!(rows(&export(&sandbox, "s.h5", "picture")).len(), 100);

    for (by, out) in [("trial", "a.csv"), ("picture", "b.csv"), ("trial", "c.json"), ("picture", "d.json")] {
        let copy = format!("{out}.h5");
        fs::copy(sandbox.path("s.h5"), sandbox.path(&copy)).unwrap();
        sandbox.json(&["export", "s.h5", "--by", by, "--out", out]);
        sandbox.json(&["label", &copy, "--from", out]);
        assert_eq!(export(&sandbox, &copy, "trial"), original, "{out}");
    }
}

#[test]
fn the_truth_changes_no_ranking() {
    let sandbox = sandbox(SmallSession { pictures: 100, ..SmallSession::default() });
    let session = sandbox.path("s.h5");
    let tell = |is_target: fn(usize) -> bool| {
        let classes = || (0..200).map(is_target);
        put(&session, "trials/truth", &classes().map(i8::from).collect::<Vec<_>>());
        put(&session, "trials/kind", &texts(classes().map(|yes| if yes { "target" } else { "background" })));
        put(
            &session,
            "trials/response_time",
            &classes().map(|yes| if yes { 0.4 } else { f64::NAN }).collect::<Vec<_>>(),
        );
    };
    let rankings = || ["trial", "picture"].map(|by| export(&sandbox, "s.h5", by));
    tell(SmallSession::is_target);
    label(&sandbox, 0..60, SmallSession::is_target);
    let honest = rankings();
    assert!(rows(&honest[0]).iter().all(|row| !row["probability"].is_empty()));

    tell(|trial| trial % 7 < 3);
    assert_eq!(rankings(), honest);
    for name in ["trials/truth", "trials/kind", "trials/response_time"] {
        edit(&session).unlink(name).unwrap();
    }
    assert_eq!(rankings(), honest);
}

#[test]
fn the_ranking_depends_on_the_labels_and_not_on_the_way_to_them() {
    let (direct, winding) = (sandbox(SmallSession::default()), sandbox(SmallSession::default()));
    label(&direct, 0..60, SmallSession::is_target);
    label(&winding, (30..60).rev(), |trial| trial % 2 == 0);
    let expected = export(&direct, "s.h5", "trial");
    assert_ne!(export(&winding, "s.h5", "trial"), expected);
    label(&winding, (0..60).rev(), SmallSession::is_target);

    let detour = r#"{"event":"mark","changes":[{"trial":70,"label":"target","source":"analyst"}]}
{"event":"undo","changes":[{"trial":70,"label":"none"}]}
{"event":"mark","changes":[{"trial":71,"label":"skipped"}]}
"#;
    let log = winding.path("s.labels.jsonl");
    fs::write(&log, fs::read_to_string(&log).unwrap() + detour).unwrap();
    Run::of(winding.command(&["export", "s.h5", "--out", "one.csv"]).env("RAYON_NUM_THREADS", "1")).succeeded();
    assert_eq!(fs::read_to_string(winding.path("one.csv")).unwrap(), expected);
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn a_real_recording_is_ranked_from_its_first_half() {
    let sandbox = Sandbox::new();
    let path = sandbox.copy_real_session("bi2012-s1.h5");
    let truth: Vec<i8> = edit(&path).dataset("trials/truth").unwrap().read_raw().unwrap();
    fs::rename(path, sandbox.path("s.h5")).unwrap();
    label(&sandbox, 0..truth.len() / 2, |trial| truth[trial] == 1);
    let auc = unlabelled_auc(&rows(&export(&sandbox, "s.h5", "trial")), |trial| truth[trial] == 1);
    assert!(auc > 0.8, "{auc}");
}
