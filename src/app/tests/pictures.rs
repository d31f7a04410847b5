use std::fs;
use std::sync::Arc;

use egui::{Key, Modifiers};
use image::{Rgb, RgbImage};

use super::{Folder, User};
use crate::app::actions::Action;
use crate::evidence::EvidenceKind;
use crate::labels::Note;
use crate::session::fixture::{Planted, planted};
use crate::session::{DrawPicture, PictureSource};
use crate::trial::{Class, PictureId};
use crate::vision::Vision;

const PLAN: Planted =
    Planted { trials: 240, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.12, p300_uv: 24.0 };

/// Targets are red, and the others of many greens and blues.
fn swatch(variant: usize, is_target: bool) -> RgbImage {
    let [first, second] = [variant * 37 % 251, variant * 101 % 241].map(|value| value as u8);
    RgbImage::from_pixel(16, 12, Rgb(if is_target { [240, first / 8, second / 8] } else { [20, first, second] }))
}

#[derive(Debug)]
struct ByClass(Vec<Class>);

impl DrawPicture for ByClass {
    fn draw(&self, picture: PictureId) -> RgbImage {
        swatch(picture.0, self.0[picture.0].is_target())
    }
}

fn folder(plan: Planted) -> Folder {
    let mut session = planted(plan);
    session.pictures.source = PictureSource::Drawn(Arc::new(ByClass(session.truth.answers().into_values().collect())));
    Folder::with(&session)
}

fn with_model(folder: &Folder) -> User {
    let mut user = folder.open();
    let (ctx, vision) = (user.0.ctx.clone(), Vision::tiny_installed(&folder.path().join("data")));
    user.0.state_mut().as_mut().unwrap().act(&ctx, Action::ModelInstalled(vision));
    user.settle();
    user
}

#[test]
fn the_size_and_the_licence_are_stated_before_anything_is_fetched() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.click("Set up…");
    assert!(user.sees("88 MB") && user.sees("Apache") && user.has("Download"));
    user.click("Take it from a folder…");
    user.type_into("Path", folder.path().to_str().unwrap());
    user.click("Install");
    assert!(user.sees("model.safetensors") && !user.work().has_picture_model());
}

#[test]
fn the_search_starts_from_the_group_that_the_brain_answered_and_nothing_is_labelled_unseen() {
    let folder = folder(PLAN);
    let mut user = with_model(&folder);
    assert!(user.sees("Your brain answered these most"));
    user.press(Key::T);
    user.click("Start here");
    assert_eq!(user.work().tally().labelled(), 0);
    let asked = user.answer(10);
    assert!(asked.iter().all(|&trial| user.truth(trial).is_target()));
    assert!(user.work().model.verdicts().unwrap().evidence().contains(&EvidenceKind::Pictures));

    let scores = user.scores();
    user.click("Pictures");
    assert_ne!(user.scores(), scores);
    user.click("Pictures");
    assert_eq!(user.scores(), scores);
    drop(user);
    assert_eq!(with_model(&folder).scores(), scores);
}

#[test]
fn with_no_signal_no_group_is_announced() {
    let user = with_model(&folder(Planted { p300_uv: 0.0, ..PLAN }));
    assert!(user.sees("No group of pictures stands out") && user.sees("Is there an aircraft?"));
}

#[test]
fn a_collection_is_ranked_and_its_answers_are_stored_teach_and_can_be_undone() {
    let folder = folder(PLAN);
    let more = folder.path().join("more");
    fs::create_dir(&more).unwrap();
    (0..20).for_each(|at| swatch(500 + at, at % 10 == 7).save(more.join(format!("new-{at}.png"))).unwrap());
    let mut user = with_model(&folder);
    user.click("Start here");
    user.answer(10);
    let before = user.scores();
    user.click("Results");
    user.click("Collection");
    user.click("Choose a folder…");
    user.type_into("Path", more.to_str().unwrap());
    user.click("Rank it");
    assert!(user.sees("Unlabelled  20") && (user.sees("Rank 1: new-7.png") || user.sees("Rank 1: new-17.png")));

    user.press(Key::V);
    [Key::T, Key::T, Key::N].into_iter().for_each(|key| user.press(key));
    let answers = user.work().log().collection_answers().clone();
    assert!(answers.len() == 3 && answers.iter().all(|(path, class)| path.ends_with("7.png") == class.is_target()));
    let taught = user.scores();
    assert_ne!(taught, before);
    (0..3).for_each(|_| user.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!((user.scores(), user.work().tally().labelled()), (before, 10));
    (0..3).for_each(|_| user.press_with(Modifiers::COMMAND, Key::Y));
    drop(user);

    let mut user = with_model(&folder);
    assert_eq!(user.scores(), taught);
    user.click("Results");
    user.click("Copy the finds…");
    user.click("Copy");
    let copies = folder.path().join("session-finds");
    assert_eq!(fs::read_dir(&copies).unwrap().count(), 10 + 2 + 1);
    assert_eq!(fs::read(copies.join("new-7.png")).unwrap(), fs::read(more.join("new-7.png")).unwrap());
}

#[test]
fn the_large_view_steps_by_key_and_a_note_and_a_flag_are_kept() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.click("Results");
    user.press(Key::V);
    user.press(Key::ArrowRight);
    let trial = user.work().selected.unwrap();
    assert!(user.sees("Rank 2:") && !user.sees("Rank 1:"));
    user.press(Key::F);
    user.type_into("Note", "not <b>sure</b>");
    user.press(Key::Enter);
    assert!(user.sees("Flagged  1") && user.work().tally().labelled() == 0);
    drop(user);

    let user = folder.open();
    assert_eq!(user.work().note(trial), Some(&Note { flagged: true, text: "not <b>sure</b>".into() }));
    // Release 0.1.0 passes over an event only if it says so.
    let log = fs::read_to_string(user.work().log().path()).unwrap();
    assert_eq!(log.matches(r#""event":"picture-note","optional":true"#).count(), 2);
}

#[test]
fn more_like_this_brings_the_alike_to_the_front() {
    let mut user = with_model(&folder(PLAN));
    user.click("Results");
    assert!(!user.sees("Rank 240:"));
    user.press(Key::End);
    user.click("More like this");
    assert!(user.sees("The most like") && user.sees("Rank 240:") && !user.sees("Rank 1:"));
}
