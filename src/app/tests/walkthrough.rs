use egui::Key;
use egui_kittest::kittest::Queryable;

use super::{Folder, User};
use crate::app::screen::Screen;
use crate::figure::walkthrough::Slide;
use crate::session::fixture::{Planted, planted};

fn at_walkthrough() -> (Folder, User) {
    let folder = Folder::with(&planted(Planted { trials: 160, p300_uv: 16.0, ..Planted::default() }));
    let mut user = folder.open();
    user.click("Walkthrough");
    user.press(Key::PageDown);
    (folder, user)
}

/// As text, since a line's breaks are NaN, which equals nothing.
fn slide(user: &User) -> String {
    format!("{:?}", shown(user))
}

fn shown(user: &User) -> &Slide {
    user.window().views.walkthrough.slide().unwrap()
}

#[test]
fn forward_back_and_forward_again_finds_the_same_state() {
    let (_folder, mut user) = at_walkthrough();
    let log = std::fs::read(user.work().log().path()).unwrap();
    assert!(user.sees("They will flash"));
    let step = |user: &mut User, key| {
        user.press(key);
        slide(user)
    };
    let forward: Vec<_> = (0..9).map(|_| step(&mut user, Key::PageDown)).collect();
    assert!(user.sees("Round 3 of") && forward[0] != forward[4]);
    for expected in forward[..8].iter().rev() {
        assert_eq!(step(&mut user, Key::ArrowLeft), *expected);
    }
    for expected in &forward[1..] {
        assert_eq!(step(&mut user, Key::ArrowRight), *expected);
    }
    assert_eq!(std::fs::read(user.work().log().path()).unwrap(), log);
}

#[test]
fn the_room_may_answer_wrongly_and_the_model_learns_from_that() {
    let (_folder, mut user) = at_walkthrough();
    (0..5).for_each(|_| user.press(Key::PageDown));
    let with_the_truth = slide(&user);
    user.press(Key::PageUp);
    user.press(Key::R);
    assert!(user.sees("Over to the room"));
    for (trial, _) in shown(&user).pictures.clone() {
        user.press(if user.truth(trial).is_target() { Key::N } else { Key::T });
    }
    assert!(user.sees("Picture 10.") && user.sees(": wrong") && user.work().tally().labelled() == 0);
    user.press(Key::PageDown);
    assert_ne!(slide(&user), with_the_truth);
    user.press(Key::R);
    assert_eq!(slide(&user), with_the_truth);
}

#[test]
fn it_exports_as_an_animation_and_fills_the_screen() {
    use image::AnimationDecoder;
    let (folder, mut user) = at_walkthrough();
    user.click("Export as a GIF…");
    user.click("Save");
    let file = std::io::BufReader::new(std::fs::File::open(folder.path().join("session-walkthrough.gif")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    assert!(frames.len() > 24 && frames[0].buffer() != frames[frames.len() - 1].buffer());

    user.press(Key::F5);
    assert!(!user.sees("File menu"));
    user.press(Key::Escape);
    assert!(user.sees("File menu") && user.window().screen == Screen::Walkthrough);
}

#[test]
fn a_study_runs_shows_every_tab_and_goes_into_the_report() {
    let folder = Folder::with(&planted(Planted { trials: 120, ..Planted::default() }));
    let mut user = folder.open();
    user.click("Study");
    user.click("Run the study");
    assert!(
        user.sees("Figure: Joint decision. 20 runs") && user.sees("ran out") && user.sees("speak only of that session")
    );
    for (tab, figure) in [
        ("Members", "Members"),
        ("Subjects", "Labels needed"),
        ("Recall", "Targets found"),
        ("Tests", "Staged tests"),
        ("Tests", "Paired tests"),
        ("Advice", "The advice against the truth"),
        ("Picked trials", "The picked trials"),
    ] {
        user.0.get_by_role_and_label(egui::Role::RadioButton, tab).click();
        user.settle();
        assert!(user.sees(&format!("Figure: {figure}")), "{figure}");
    }
    user.click("Save…");
    user.type_into("Path", folder.path().join("study").to_str().unwrap());
    user.click("Save");
    assert_eq!(
        crate::study::simulation::Store::load(&folder.path().join("study")).ok(),
        user.window().views.study.study()
    );

    user.click("File menu");
    user.click("Write a report…");
    user.click("Save");
    assert!(std::fs::read_to_string(folder.path().join("session-report.html")).unwrap().contains("Simulated study"));
    assert_eq!(user.work().tally().labelled(), 0);
}
