//! The log as a file among other programs, windows and releases.

use super::*;
use crate::active::Strategy;
use crate::labels::{Round, Settings};
use crate::model::CommitteeKind;

const VERSION_1: &str = include_str!("../../../tests/fixtures/version-1.labels.jsonl");

fn sandbox_with(text: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    fs::write(sandbox.beside(), text).unwrap();
    sandbox
}

/// Demands that the log is refused with `words`, and stays as it is.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, words: &[&str]) {
    let before = fs::read(sandbox.beside()).unwrap();
    for open in [LabelLog::open, LabelLog::read] {
        let error = open(&sandbox.session, &sandbox.path("data")).unwrap_err();
        assert_mentions(&error, &[&["six.labels.jsonl"], words].concat());
    }
    assert_eq!(fs::read(sandbox.beside()).unwrap(), before);
}

#[test]
fn a_log_of_version_1_opens() {
    let sandbox = sandbox_with(VERSION_1);
    let mut log = sandbox.open();
    let labelled = |class, source| Some(Mark::Labelled { class, source });
    let marks = [
        Some(Mark::Skipped),
        labelled(Class::NonTarget, Source::Table),
        labelled(Class::Target, Source::Marker),
        labelled(Class::NonTarget, Source::Bulk),
        Some(TARGET),
        None,
    ];
    assert_eq!(TrialId::all(TRIALS).map(|trial| log.labels().mark(trial)).collect::<Vec<_>>(), marks);
    assert_eq!((log.labels().count(Class::Target), log.labels().skipped()), (2, vec![TrialId(0)]));
    let settings = Settings {
        committee: CommitteeKind::Classic,
        goal: Strategy::Likeliest,
        answer_covers_repeats: Some(false),
        picture_folder: Some("moved".into()),
        seed: 7,
        priors: Vec::new(),
        ..Settings::default()
    };
    assert_eq!((log.settings(), log.notices()), (&settings, &[][..]));
    let round =
        Round { number: 2, strategy: Strategy::Likeliest, trials: vec![TrialId(3), TrialId(5)], forecasts: Vec::new() };
    assert_eq!(log.round(), Some(&round));
    assert_eq!(log.redo().unwrap(), [TrialId(4)]);
    assert_eq!(answered(&log), [1, 2, 3]);
    assert!(fs::read_to_string(sandbox.beside()).unwrap().starts_with(VERSION_1));
}

#[test]
fn an_editor_s_touches_do_no_harm() {
    for text in [format!("\u{feff}{}\r\n", VERSION_1.replace('\n', "\r\n\r\n")), VERSION_1.trim_end().to_owned()] {
        let sandbox = sandbox_with(text);
        answer(&mut sandbox.open(), 5);
        assert_eq!((answered(&sandbox.read()), sandbox.read().notices()), (vec![1, 2, 3, 4, 5], &[][..]));
    }
}

#[test]
fn a_later_release_s_additions_are_kept_or_refused() {
    let additions = [
        r#"{"event":"note","optional":true}"#,
        r#"{"event":"settings","settings":{"committee":"later","priors":["a.h5"]},"by":"x"}"#,
        r#"{"event":"round","number":3,"strategy":"later","trials":[5]}"#,
    ];
    let sandbox = sandbox_with(format!("{VERSION_1}{}\n", additions.join("\n")));
    let mut log = sandbox.open();
    assert_mentions(&log.notices().concat(), &["committee", "later"]);
    assert_eq!(log.round().unwrap().number, 3);
    log.set_settings(Settings { seed: 8, ..log.settings().clone() }).unwrap();
    log.start_over().unwrap();
    assert_mentions(&fs::read_to_string(sandbox.beside()).unwrap(), &[r#""later""#, "a.h5", r#""seed":8"#]);

    assert_refused(&sandbox_with(format!("{VERSION_1}{{\"event\":\"merge\"}}\n")), &["newer Oddball", "line 13"]);
    assert_refused(&sandbox_with(r#"{"format":"oddball-labels","version":2}"#), &["newer Oddball"]);
}

#[test]
fn a_torn_last_line_is_dropped_with_a_notice() {
    for tail in ["{\"event\":\"ma", "{\"event\":\"ma\n", "\0\0\0\0", "\0\0\0\"}]}\n", "garbage"] {
        let sandbox = sandbox_with(format!("{VERSION_1}{tail}"));
        assert_mentions(&sandbox.open().notices().concat(), &["line 13", "dropped"]);
        answer(&mut sandbox.open(), 5);
        assert_eq!((answered(&sandbox.read()), sandbox.read().notices()), (vec![1, 2, 3, 4, 5], &[][..]));
    }
}

#[test]
fn other_damage_is_refused_and_never_overwritten() {
    let damaged = |old: &str, new: &str| sandbox_with(VERSION_1.replacen(old, new, 1));
    assert_refused(&damaged("\"skipped\"}", "\"skip"), &["line 4", "damaged"]);
    assert_refused(&damaged("skipped", "maybe"), &["line 4", "maybe"]);
    assert_refused(&damaged("\"trial\":0", "\"trial\":6"), &["line 4", "no trial 6"]);
    assert_refused(&damaged("\n{\"event\":\"redo", " {\"event\":\"redo"), &["line 11"]);
    assert_refused(&damaged("fingerprint", "thumbprint"), &["line 1"]);
    assert_refused(&sandbox_with(VERSION_1.replace('\n', "\r")), &["line 1"]);
    assert_refused(&sandbox_with("my notes"), &["line 1", "not the header"]);
}

#[test]
fn the_fingerprint_covers_onsets_and_file_names_only() {
    let mut sandbox = sandbox_with(VERSION_1);
    sandbox.session.truth = Default::default();
    sandbox.session.eeg = planted(Planted { trials: TRIALS, channels: 2, seed: 9, ..Planted::default() }).eeg;
    assert_refused(&sandbox, &["another session", "other onsets or pictures"]);
    *sandbox.onsets() = vec![100, 200, 300, 400, 500, 600];
    sandbox.session.pictures.names = (0..TRIALS).map(|at| format!("D:\\moved/here\\picture-{at}.png")).collect();
    assert_eq!(answered(&sandbox.read()), [1, 2, 3, 4]);
    sandbox.session.pictures.names = (0..TRIALS).rev().map(|at| format!("picture-{at}.png")).collect();
    assert_refused(&sandbox, &["another session"]);
    sandbox.onsets().pop();
    assert_refused(&sandbox, &["6 trials where this one has 5"]);

    let old = LabelLog::set_aside(&sandbox.session, &sandbox.path("data")).unwrap();
    assert_eq!(fs::read_to_string(old).unwrap(), VERSION_1);
    assert!(answered(&sandbox.open()).is_empty());
}

#[test]
fn looking_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    assert!(sandbox.read().apply(&[Change { trial: TrialId(0), mark: None }]).is_err());
    let mut log = sandbox.open();
    log.set_settings(Settings::default()).unwrap();
    assert!(log.undo().unwrap().is_empty());
    assert_mentions(&log.apply(&[Change { trial: TrialId(6), mark: None }]).unwrap_err(), &["no trial 6"]);
    drop(log);
    assert_eq!(fs::read_dir(sandbox.path("sessions")).unwrap().count(), 0);
    assert!(!sandbox.path("data").exists());
}

#[test]
fn a_second_window_follows_the_first_and_takes_over() {
    let sandbox = Sandbox::new();
    let (mut first, mut second, mut reader) = (sandbox.open(), sandbox.open(), sandbox.read());
    assert!(first.read_only().is_none() && second.read_only().is_some());
    assert_mentions(&second.start_over().unwrap_err(), &["in use"]);
    assert_mentions(&LabelLog::set_aside(&sandbox.session, &sandbox.path("data")).unwrap_err(), &["in use"]);
    assert!(!second.refresh().unwrap());

    answer(&mut first, 0);
    first.start_over().unwrap();
    answer(&mut first, 1);
    assert!(second.refresh().unwrap() && second.read_only().is_some());
    assert_eq!(answered(&second), [1]);

    drop(first);
    assert!(reader.refresh().unwrap() && second.refresh().unwrap());
    answer(&mut second, 2);
    assert_eq!(answered(&sandbox.read()), [1, 2]);
}

#[test]
fn starting_over_keeps_every_old_log() {
    let sandbox = sandbox_with(VERSION_1);
    let mut log = sandbox.open();
    let olds = [log.start_over().unwrap(), log.start_over().unwrap()];
    assert_eq!(olds, ["1", "2"].map(|number| sandbox.path(&format!("sessions/six.labels.old-{number}.jsonl"))));
    assert_eq!(fs::read_to_string(&olds[0]).unwrap(), VERSION_1);
    assert_eq!(fs::read_dir(sandbox.path("sessions")).unwrap().count(), 3);
}

#[cfg(unix)]
#[test]
fn a_log_deleted_while_open_is_written_again_and_a_changed_one_is_left_alone() {
    let sandbox = Sandbox::new();
    let mut log = sandbox.open();
    answer(&mut log, 0);
    fs::remove_file(sandbox.beside()).unwrap();
    answer(&mut log, 1);
    assert_eq!(answered(&sandbox.read()), [0, 1]);
    assert!(sandbox.open().read_only().is_some());

    let mut assert_left_alone = || {
        fs::write(sandbox.beside(), VERSION_1).unwrap();
        assert_mentions(&log.undo().unwrap_err(), &["another program"]);
        assert_eq!((answered(&log), fs::read_to_string(sandbox.beside()).unwrap()), (vec![0, 1], VERSION_1.into()));
    };
    assert_left_alone();
    fs::remove_file(sandbox.beside()).unwrap();
    assert_left_alone();
}

#[test]
fn the_demo_s_log_is_in_the_data_folder() {
    let mut sandbox = Sandbox::new();
    sandbox.session.path = None;
    answer(&mut sandbox.open(), 3);
    let log = sandbox.open();
    assert!(log.path().starts_with(sandbox.path("data")) && log.notices().is_empty());
    assert_eq!(answered(&log), [3]);
}

#[cfg(unix)]
mod read_only_places {
    use super::*;

    fn set_mode(path: PathBuf, mode: u32) {
        fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(mode)).unwrap();
    }

    #[test]
    fn labels_go_to_the_data_folder_and_are_found_there() {
        let mut sandbox = Sandbox::new();
        set_mode(sandbox.path("sessions"), 0o555);
        let mut log = sandbox.open();
        assert!(log.path().starts_with(sandbox.path("data")) && sandbox.open().read_only().is_some());
        assert_mentions(&log.notices().concat(), &[log.path().to_str().unwrap()]);
        answer(&mut log, 2);
        drop(log);

        set_mode(sandbox.path("sessions"), 0o755);
        answer(&mut sandbox.open(), 3);
        assert_eq!(answered(&sandbox.read()), [2, 3]);
        assert!(!sandbox.beside().exists());

        sandbox.session.path = Some(sandbox.path("six.h5"));
        assert!(answered(&sandbox.read()).is_empty());
        assert_mentions(&sandbox.read().notices().concat(), &["a session like this one"]);
    }

    #[test]
    fn a_read_only_log_is_continued_in_the_data_folder() {
        let sandbox = sandbox_with(VERSION_1);
        set_mode(sandbox.beside(), 0o444);
        answer(&mut sandbox.open(), 5);
        assert_eq!((answered(&sandbox.read()), sandbox.read().notices().len()), (vec![1, 2, 3, 4, 5], 1));
        sandbox.open().start_over().unwrap();
        assert!(answered(&sandbox.read()).is_empty());
        assert_mentions(&sandbox.read().notices().concat(), &["other labels"]);
        assert_eq!(fs::read_to_string(sandbox.beside()).unwrap(), VERSION_1);
    }

    #[test]
    fn a_refused_log_that_cannot_move_is_passed_over() {
        let sandbox = sandbox_with("my notes");
        set_mode(sandbox.beside(), 0o444);
        assert_eq!(LabelLog::set_aside(&sandbox.session, &sandbox.path("data")).unwrap(), sandbox.beside());
        answer(&mut sandbox.open(), 1);
        assert_eq!(answered(&sandbox.read()), [1]);
    }

    #[test]
    fn with_nowhere_to_write_the_labels_can_still_be_read() {
        let sandbox = sandbox_with(VERSION_1);
        set_mode(sandbox.beside(), 0o444);
        fs::write(sandbox.path("data"), "a file in the way").unwrap();
        let mut log = sandbox.open();
        assert_mentions(&log.read_only().unwrap(), &["neither"]);
        assert!(log.undo().is_err());
        assert_eq!(answered(&log), [1, 2, 3, 4]);
    }
}
