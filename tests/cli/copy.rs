//! `oddball copy`.

use std::fs;

use crate::support::{Sandbox, SmallSession, edit, put, texts};

#[test]
fn the_finds_are_copied_byte_for_byte_and_no_name_leaves_the_folder_or_takes_anothers() {
    let sandbox = Sandbox::new();
    SmallSession::default().write(&sandbox.path("a.h5"));
    let name = |picture: usize| match picture {
        1 => "../../escape.png".to_owned(),
        5 => "/tmp/ESCAPE.png".to_owned(),
        12 => "=finds.csv/finds.csv".to_owned(),
        _ => format!("picture-{picture}.png"),
    };
    put(&sandbox.path("a.h5"), "stimuli/name", &texts((0..200).map(name)));
    sandbox.run(&["label", "a.h5", "--from-truth", "--block", "1"]).succeeded();
    assert_eq!(sandbox.json(&["copy", "a.h5", "--out", "out/finds"])["pictures"], 10);

    let all = edit(&sandbox.path("a.h5")).dataset("stimuli/bytes").unwrap().read_raw::<u8>().unwrap();
    for name in ["escape.png", "ESCAPE-2.png", "finds-2.csv", "picture-18.png"] {
        assert_eq!(fs::read(sandbox.path("out/finds").join(name)).unwrap(), all[..all.len() / 200], "{name}");
    }
    assert_eq!(
        [fs::read_dir(sandbox.path("out")).unwrap().count(), fs::read_dir(sandbox.path("out/finds")).unwrap().count()],
        [1, 11]
    );
    let table = fs::read_to_string(sandbox.path("out/finds/finds.csv")).unwrap();
    assert!(table.lines().count() == 11 && table.contains(",'=finds.csv/finds.csv,target,"), "{table}");

    sandbox.run(&["copy", "a.h5", "--out", "out/finds"]).refused(&["exists already", "--force"]);
    let with_likely = sandbox.json(&["copy", "a.h5", "--out", "out/finds", "--above", "0.5", "--force"]);
    assert!((25..=50).contains(&with_likely["pictures"].as_u64().unwrap()), "{with_likely}");
}

#[test]
fn a_session_with_no_pictures_is_refused() {
    let sandbox = Sandbox::new();
    SmallSession { pictures: 0, ..SmallSession::default() }.write(&sandbox.path("a.h5"));
    sandbox.run(&["copy", "a.h5", "--out", "finds"]).refused(&["a.h5", "no pictures"]);
    assert!(!sandbox.path("finds").exists());
}
