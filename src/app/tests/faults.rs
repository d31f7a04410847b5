//! The window while files change under it.

use std::fs;

use egui::{Key, Modifiers};

use super::{Folder, User};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};

fn open_again(user: &mut User) {
    user.click("Welcome");
    user.click("session.h5");
}

#[test]
fn labelling_and_exporting_go_on_after_the_session_is_removed() {
    let folder = Folder::planted(60);
    let bytes = fs::read(folder.session()).unwrap();
    let mut user = folder.open();
    user.answer(2);
    fs::remove_file(folder.session()).unwrap();
    user.answer(12);
    user.press_with(Modifiers::COMMAND, Key::E);
    user.press(Key::Enter);
    let ranking = fs::read_to_string(folder.path().join("session-ranking.csv")).unwrap();
    assert_eq!(ranking.matches("analyst").count(), 14);
    drop(user);

    fs::write(folder.session(), bytes).unwrap();
    assert_eq!(folder.open().work().tally().labelled(), 14);
}

#[test]
fn the_answers_about_a_replaced_session_are_kept_and_never_applied_to_the_new_one() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.answer(2);
    let other = planted(Planted { trials: 40, ..Planted::default() });
    other.write(&folder.session(), Overwrite::Allow, &Progress::default()).unwrap();
    user.answer(12);
    let log = fs::read(user.work().log().path()).unwrap();

    open_again(&mut user);
    assert!(user.sees("another session"));
    user.click("Keep that file aside and start afresh");
    user.answer(1);
    assert_eq!((user.work().session.trial_count(), user.work().tally().labelled()), (40, 1));
    assert_eq!(fs::read(folder.path().join("session.labels.old-1.jsonl")).unwrap(), log);
}

#[test]
fn a_window_that_opens_its_own_session_again_can_still_answer() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.answer(2);
    open_again(&mut user);
    user.answer(1);
    assert_eq!(user.work().tally().labelled(), 3);
}

#[cfg(unix)]
#[test]
fn an_answer_that_cannot_be_saved_is_asked_again() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.answer(2);
    let (asked, away) = (user.asked(), folder.path().with_added_extension("away"));
    fs::rename(folder.path(), &away).unwrap();
    user.press(Key::T);
    fs::rename(&away, folder.path()).unwrap();
    assert!(user.sees("Not saved") && user.sees("moved, removed or unplugged"));
    assert_eq!((user.asked(), user.work().tally().labelled()), (asked, 2));

    user.answer(1);
    assert!(!user.sees("Not saved"));
    drop(user);
    assert_eq!(folder.open().work().tally().labelled(), 3);
}

#[test]
fn damaged_settings_or_an_unusable_data_folder_keep_nobody_from_labelling() {
    let folder = Folder::planted(40);
    let data_dir = folder.path().join("data");
    fs::write(&data_dir, "a file in the way").unwrap();
    let mut user = folder.open();
    assert!(user.sees("could not save the settings"));
    user.answer(1);
    drop(user);

    fs::remove_file(&data_dir).and_then(|()| fs::create_dir(&data_dir)).unwrap();
    fs::write(data_dir.join("settings.json"), [0xFF, 0, 0, 0]).unwrap();
    let mut user = folder.open();
    assert!(user.sees("the settings are damaged"));
    user.answer(1);
    assert_eq!(user.work().tally().labelled(), 2);
}
