use egui::{Key, Modifiers};

use super::importing::drop_on;
use super::{Folder, User};
use crate::app::plain_table::Kind;
use crate::app::screen::Screen;
use crate::app::workspace::Origin;
use crate::demo::DemoSettings;
use crate::session::Pictures;
use crate::session::fixture::{Planted, planted};
use crate::theme::Theme;

#[test]
fn the_path_field_opens_a_session_which_is_then_recent() {
    let folder = Folder::planted(40);
    let mut user = User::new(folder.path(), None);
    user.type_into("Path, then Enter", &format!("\"{}\"", folder.session().display()));
    user.press(Key::Enter);
    assert_eq!(user.window().screen, Screen::Label);
    user.press_with(Modifiers::COMMAND, Key::L);
    drop(user);

    let mut user = User::new(folder.path(), None);
    assert_eq!(user.window().preferences.theme, Theme::Light);
    user.click("session.h5");
    assert_eq!(user.work().session.trial_count(), 40);
}

#[test]
fn a_bad_file_is_refused_by_name_and_the_window_lives_on() {
    let folder = Folder::planted(40);
    std::fs::write(folder.session(), "time,Pz\n").unwrap();
    let mut user = folder.open();
    assert!(user.sees("This could not be opened") && user.sees("session.h5"));
    user.click("Close");
    assert!(user.window().dialog.is_none() && user.sees("Try the demo"));
}

#[test]
fn a_damaged_log_is_set_aside_only_when_the_user_says_so() {
    let folder = Folder::planted(40);
    let log = folder.path().join("session.labels.jsonl");
    std::fs::write(&log, "not a log\nat all\n").unwrap();
    let mut user = folder.open();
    assert!(user.sees("The labels could not be opened"));
    assert_eq!(std::fs::read_to_string(&log).unwrap(), "not a log\nat all\n");
    user.click("Keep that file aside and start afresh");
    assert_eq!(user.answer(1).len(), user.work().tally().labelled());
}

#[test]
fn the_demo_says_that_it_is_simulated() {
    let folder = tempfile::tempdir().unwrap();
    let user = User::new(folder.path(), Some(Origin::Demo(DemoSettings { trials: 40, ..DemoSettings::default() })));
    assert!(user.sees("Simulated") && user.sees("Is there an aircraft?"));
}

#[test]
fn a_session_without_pictures_opens_on_the_overview() {
    let mut session = planted(Planted { trials: 40, ..Planted::default() });
    session.pictures = Pictures::default();
    let folder = Folder::with(&session);
    let mut user = folder.open();
    assert!(user.window().screen == Screen::Overview && user.sees("40 trials") && user.sees("Pz: "));
    assert!(!user.is_enabled("Label"));
    user.click("Results");
    assert!(user.sees("Rank 1: Trial 0"));
}

#[test]
fn missing_pictures_can_be_skipped_and_found_again() {
    let folder = Folder::planted(12);
    let file =
        hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).open_rw(folder.session()).unwrap();
    file.unlink("stimuli/bytes").and_then(|()| file.unlink("stimuli/offset")).and_then(|()| file.close()).unwrap();
    let mut user = folder.open();
    assert!(user.sees("12 linked pictures could not be found") && user.sees(&format!("picture-{}.", user.asked().0)));
    user.press(Key::T);
    user.press(Key::S);
    assert_eq!((user.work().tally().labelled(), user.work().tally().skipped), (0, 1));

    let moved = folder.path().join("moved");
    std::fs::create_dir(&moved).unwrap();
    for name in user.work().pictures().names.iter() {
        image::RgbImage::new(4, 4).save(moved.join(name)).unwrap();
    }
    user.click("Find the picture folder…");
    user.type_into("Path", moved.to_str().unwrap());
    user.click("Look there");
    user.answer(1);
    drop(user);
    let user = folder.open();
    assert_eq!((user.work().missing_pictures, user.work().tally().labelled()), (0, 1));
}

#[test]
fn the_help_sheet_opens_and_keeps_keys_from_answering() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.press(Key::F1);
    user.press(Key::T);
    assert!(user.sees("Confirm as target") && user.work().tally().labelled() == 0);
    user.press(Key::Escape);
    assert!(user.window().dialog.is_none());
}

#[test]
fn a_table_that_is_no_recording_goes_to_the_study_that_suits_it() {
    let folder = Folder::planted(12);
    let rows = |header: &str, row: fn(usize) -> String| format!("{header}\n{}", (0..600).map(row).collect::<String>());
    let classes = rows("time_s,a,label", |at| format!("{},{},{}\n", 30 * at, at % 7, ["low", "high"][at % 2]));
    let measures = rows("subject,a,y", |at| format!("s{},{},{}\n", at / 300, at % 7, at % 50));
    let samples = rows("time,Pz,marker", |at| format!("{},{},0\n", at as f64 / 128.0, at % 7));
    let mut user = User::new(folder.path(), None);
    for (name, bytes, study) in [
        ("classes.csv", classes.into_bytes(), Some(Kind::Transfer)),
        ("measures.tsv", measures.replace(',', "\t").into_bytes(), Some(Kind::Regression)),
        ("samples.csv", samples.into_bytes(), None),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        user.click("Welcome");
        drop_on(&mut user, &[folder.path().join(name)]);
        match study {
            Some(_) => assert!(user.window().tables.shown == study && user.sees("Preview: 600 rows"), "{name}"),
            None => assert!(user.window().screen == Screen::Import && user.sees("at 128 Hz")),
        }
    }
}

#[test]
fn the_welcome_screen_leads_to_the_table_studies() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path(), None);
    user.click("Study a table");
    assert!(user.window().screen == Screen::Study && user.has("Open a table…"));
}

#[test]
fn the_zoom_and_the_theme_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path(), None);
    for key in [Key::Plus, Key::Plus, Key::L] {
        user.press_with(Modifiers::COMMAND, key);
    }
    drop(user);
    let user = User::new(folder.path(), None);
    assert_eq!((user.0.ctx.zoom_factor(), user.0.ctx.theme()), (1.2, egui::Theme::Light));
}
