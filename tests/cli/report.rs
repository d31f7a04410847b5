//! `oddball report`

use crate::support::{Sandbox, SmallSession, put, texts};

#[test]
fn the_page_holds_everything_and_a_sessions_text_stays_text() {
    const HOSTILE: &str = "<script>alert(1)</script>\"";
    let sandbox = Sandbox::new();
    let path = sandbox.path("a.h5");
    SmallSession::default().write(&path);
    put(&path, "eeg/channels", &texts([HOSTILE, "b", "c", "d"]));
    put(&path, "stimuli/name", &texts((0..200).map(|picture| format!("{HOSTILE}{picture}"))));
    put(
        &path,
        "trials/kind",
        &texts((0..200).map(|trial| if SmallSession::is_target(trial) { HOSTILE } else { "rest" })),
    );
    sandbox.run(&["label", "a.h5", "--from-truth", "--block", "1"]).succeeded();
    sandbox.run(&["simulate", "a.h5", "--runs", "3", "--iterations", "3", "--out", "study"]).succeeded();
    assert!(std::fs::read_to_string(sandbox.path("study/figures/curves.csv")).unwrap().contains("Least confident"));

    sandbox.run(&["report", "a.h5", "--out", "a.html", "--study", "study"]).succeeded();
    let page = std::fs::read_to_string(sandbox.path("a.html")).unwrap();
    for words in [
        "50 of 200 trials",
        "seed 0",
        "data:image/jpeg",
        "ROC and precision-recall",
        "Staged tests",
        "Marathe",
        "&lt;script&gt;",
    ] {
        assert!(page.contains(words), "{words} is missing");
    }
    assert!(!page.contains("<script") && !page.contains("src=\"http") && !page.contains("url(http"));
    sandbox.run(&["report", "a.h5", "--out", "a.html"]).refused(&["a.html", "--force"]);
    sandbox.run(&["report", "a.h5", "--out", "b.html", "--study", "nowhere"]).refused(&["nowhere"]);
}

#[test]
fn a_session_with_no_labels_truth_or_pictures_still_gets_a_page() {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 0, ..SmallSession::default() }.write(&sandbox.path("a.h5"));
    crate::support::edit(&sandbox.path("a.h5")).unlink("trials/truth").unwrap();
    sandbox.run(&["report", "a.h5", "--out", "a.html"]).succeeded();
    let page = std::fs::read_to_string(sandbox.path("a.html")).unwrap();
    assert!(
        page.contains("too few labels") && page.contains("Not available for this session") && page.contains("<svg")
    );
}
