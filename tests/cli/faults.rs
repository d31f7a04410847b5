//! Every command with nobody listening, with no room to write, and beside an open window.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

#[cfg(unix)]
use crate::support::Run;
use crate::support::{Sandbox, SmallSession};

/// Each takes `--force`.
const WRITERS: [&str; 12] = [
    "demo --trials 20 --out demo.h5",
    "import run.csv --target 2 --non-target 1 --out imported.h5",
    "clean s.h5 --reference average --out cleaned.h5",
    "export s.h5 --out ranking.csv",
    "figure s.h5 erp-raster --out raster.csv",
    "report s.h5 --out report.html",
    "features s.h5 --per trial --out features.csv",
    "simulate s.h5 --runs 2 --iterations 1 --out study",
    "regress table.csv --target y --subject who --ignore class --runs 2 --batches 2 --out regressed",
    "transfer table.csv --label class --subject who --ignore y --runs 2 --samples 6 --out transferred",
    "manual --out pages",
    "copy s.h5 --out finds",
];
const LABEL: &str = "label s.h5 --from-truth";
const READERS: [&str; 8] = [
    "compare s.h5 other.h5",
    "info s.h5",
    "evaluate s.h5 --folds 2",
    "benchmark s.h5 --labels 60 --repeats 1",
    "completions bash",
    "help",
    "vision --help",
    "--version",
];

fn words(call: &str) -> Vec<&str> {
    call.split(' ').collect()
}

/// With the inputs of every call, and half of the session labelled.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession { trials: 100, pictures: 100, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    SmallSession { trials: 90, pictures: 90, ..SmallSession::default() }.write(&sandbox.path("other.h5"));
    sandbox.json(&["label", "s.h5", "--from-truth", "--block", "1"]);
    let sample = |at: usize| {
        let marker = usize::from(at % 100 == 50) + usize::from(at % 500 == 250);
        format!("{},{},{},0,{marker}\n", at as f64 / 100.0, at * at % 37, at % 23)
    };
    fs::write(
        sandbox.path("run.csv"),
        "time,Fz,Pz,AUX,Marker\n".to_owned() + &String::from_iter((0..1200).map(sample)),
    )
    .unwrap();
    let row = |at: usize| {
        let (a, b) = ((at as f64 * 0.7).sin(), (at as f64 * 1.9).cos());
        format!("s{},{a:.3},{b:.3},{:.3},{}\n", at / 40, a - b, if a > 0.0 { "high" } else { "low" })
    };
    fs::write(sandbox.path("table.csv"), "who,a,b,y,class\n".to_owned() + &String::from_iter((0..80).map(row)))
        .unwrap();
    sandbox
}

fn contents(path: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| contents(&entry.unwrap().path())).collect(),
        Err(_) => [(path.to_owned(), fs::read(path).unwrap())].into(),
    }
}

#[track_caller]
fn assert_unchanged(sandbox: &Sandbox, before: &BTreeMap<PathBuf, Vec<u8>>, call: &str) {
    let after = contents(&sandbox.path(""));
    let changed = after.keys().chain(before.keys()).find(|path| after.get(*path) != before.get(*path));
    assert_eq!(changed, None, "{call}");
}

#[test]
fn a_closed_pipe_stops_no_command() {
    let sandbox = sandbox();
    let calls = || WRITERS.into_iter().chain([LABEL]).chain(READERS);
    let help = sandbox.run(&["--help"]).stdout;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for name in listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next()) {
        // Those that open sockets are tried by scripts/check_live.py.
        let opens_sockets = ["streams", "record", "replay"].contains(&name);
        assert!(opens_sockets || calls().any(|call| words(call)[0] == name), "{name} is not tried");
    }

    let status = |call: &str| {
        let (_, unheard) = std::io::pipe().unwrap();
        sandbox.command(&words(call)).stdout(unheard.try_clone().unwrap()).stderr(unheard).status().unwrap().code()
    };
    for call in calls() {
        assert_eq!(status(call), Some(0), "{call}");
    }
    for call in WRITERS {
        assert!(sandbox.path(words(call).last().unwrap()).exists(), "{call}");
    }
    assert_eq!((status("info absent.h5"), status("info --absent")), (Some(1), Some(2)));
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_cannot_be_printed_is_a_failure() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(Sandbox::new().command(&["completions", "bash"]).stdout(full))
        .refused(&["standard output", "disk is full"]);
}

/// Runs it where no file may grow past so many blocks of 512 bytes (1024 in some shells).
#[cfg(unix)]
fn run_within(sandbox: &Sandbox, blocks: usize, call: &str) -> Run {
    let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {call}");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_oddball")]).current_dir(sandbox.path(""));
    Run::of(shell.env("ODDBALL_DATA_DIR", sandbox.path("data-dir")))
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_changes_nothing() {
    let sandbox = sandbox();
    for name in WRITERS.map(|call| words(call).pop().unwrap()).into_iter().filter(|name| name.contains('.')) {
        fs::write(sandbox.path(name), "the earlier file").unwrap();
    }
    let before = contents(&sandbox.path(""));
    let refused = |blocks, call: &str| {
        run_within(&sandbox, blocks, call).refused(&["larger than this disk or account allows"]);
        assert_unchanged(&sandbox, &before, call);
    };
    for call in WRITERS {
        refused(0, &format!("{call} --force"));
    }
    // Part of the way through. HDF5 fails in another way at each stage of a file.
    (1..=12).for_each(|blocks| refused(blocks, &format!("{} --force", WRITERS[1])));
    for (blocks, call) in [(8, WRITERS[2]), (100, WRITERS[2]), (1, WRITERS[3])] {
        refused(blocks, &format!("{call} --force"));
    }
    fs::write(
        sandbox.path("all.csv"),
        "trial,label\n".to_owned() + &String::from_iter((0..100).map(|at| format!("{at},yes\n"))),
    )
    .unwrap();
    let log = fs::read(sandbox.path("s.labels.jsonl")).unwrap();
    run_within(&sandbox, log.len() / 512 + 1, "label s.h5 --from all.csv").refused(&["could not save the labels"]);
    assert_eq!(fs::read(sandbox.path("s.labels.jsonl")).unwrap(), log);
}

#[test]
fn beside_a_window_commands_read_but_never_replace_its_session() {
    let sandbox = sandbox();
    fs::copy(sandbox.path("s.h5"), sandbox.path("other.h5")).unwrap();
    let _window = sandbox.hold("s.labels.jsonl");
    let before = contents(&sandbox.path(""));
    for call in ["import run.csv --target 2", "demo --trials 20", "clean other.h5 --reference average"] {
        sandbox.run(&words(&format!("{call} --out s.h5 --force"))).refused(&["s.labels.jsonl", "in use"]);
        assert_unchanged(&sandbox, &before, call);
    }
    for call in ["info s.h5", WRITERS[2], WRITERS[3]] {
        assert_eq!(sandbox.json(&words(call))["labelled"], 50, "{call}");
    }
}
