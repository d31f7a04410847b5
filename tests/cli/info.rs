//! `oddball info` on sessions.

use std::fs;

use serde_json::json;

use crate::support::{Sandbox, SmallSession, edit, put, texts};

fn with_session() -> Sandbox {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 7, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    sandbox
}

#[test]
fn describes_a_session_and_writes_nothing() {
    let sandbox = with_session();
    let info = sandbox.json(&["info", "s.h5"]);
    let found =
        ["channels", "sample_rate", "samples", "trials", "targets", "pictures", "labelled"].map(|key| &info[key]);
    assert_eq!(json!(found), json!([["E1", "E2", "E3", "E4"], 128.0, 13440, 200, 40, 7, 0]));
    let run = sandbox.run(&["info", "s.h5"]).succeeded();
    assert!(run.stdout.contains("13440 (105.0 s, continuous)") && run.stderr.is_empty(), "{run:?}");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn counts_labels_and_still_describes_a_session_whose_log_is_unusable() {
    let sandbox = with_session();
    sandbox.run(&["label", "s.h5", "--from-truth", "--block", "2"]).succeeded();
    assert_eq!(sandbox.json(&["info", "s.h5"])["labelled"], 50);
    SmallSession { trials: 60, ..SmallSession::default() }.write(&sandbox.path("s.h5"));
    let info = sandbox.json(&["info", "s.h5"]);
    assert_eq!((&info["trials"], &info["labelled"]), (&json!(60), &json!(null)));
    assert!(info["notices"][0].as_str().unwrap().contains("s.labels.jsonl"));
}

#[test]
fn notices_go_to_standard_error_and_text_cannot_steer_the_terminal() {
    let sandbox = with_session();
    for name in ["trials/truth", "stimuli/bytes", "stimuli/offset"] {
        edit(&sandbox.path("s.h5")).unlink(name).unwrap();
    }
    put(&sandbox.path("s.h5"), "eeg/channels", &texts(["\x1b[2J", "\x1b[2J", "Pz", "Cz"]));
    assert_eq!(sandbox.json(&["info", "s.h5"])["targets"], json!(null));
    let run = sandbox.run(&["info", "s.h5"]).succeeded();
    assert!(run.stderr.contains("7 of 7 linked pictures"), "{run:?}");
    assert!(!run.stdout.contains('\x1b') && !run.stderr.contains('\x1b'), "{run:?}");
}

#[test]
fn a_refusal_is_one_line_with_nothing_from_hdf5() {
    let sandbox = with_session();
    let whole = fs::read(sandbox.path("s.h5")).unwrap();
    fs::write(sandbox.path("half.h5"), &whole[..whole.len() / 2]).unwrap();
    sandbox.run(&["info", "half.h5", "--json"]).refused(&["half.h5", "truncated", "copy the file again"]);
    sandbox.run(&["info", "absent.h5"]).refused(&["absent.h5", "no such file"]);
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn describes_the_real_sessions() {
    let sandbox = Sandbox::new();
    for (name, expected) in [("bi2012-s1.h5", [768, 128, 740]), ("muse-s1-day1.h5", [1161, 185, 8])] {
        sandbox.copy_real_session(name);
        let info = sandbox.json(&["info", name]);
        assert_eq!(json!([info["trials"], info["targets"], info["pictures"]]), json!(expected));
        assert_eq!(info["notices"], json!([]));
    }
}

#[test]
fn a_garbled_picture_is_named_in_a_notice() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("s.h5"));
    let mut bytes =
        crate::support::edit(&sandbox.path("s.h5")).dataset("stimuli/bytes").unwrap().read_raw::<u8>().unwrap();
    bytes[..16].fill(0);
    crate::support::put(&sandbox.path("s.h5"), "stimuli/bytes", &bytes);
    assert!(sandbox.run(&["info", "s.h5"]).succeeded().stderr.contains("1 of 200 pictures, such as picture-0.png"));
}
