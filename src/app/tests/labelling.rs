use std::collections::HashSet;

use egui::{Event, Key, Modifiers};

use super::Folder;
use crate::active::Learner;
use crate::math;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::trial::{Class, PictureId, TrialId};

fn stroke(key: Key) -> [Event; 2] {
    [true, false].map(|pressed| Event::Key {
        key,
        physical_key: None,
        pressed,
        repeat: false,
        modifiers: Modifiers::NONE,
    })
}

#[test]
fn buttons_and_keys_label_the_picture_on_screen() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    assert!(user.sees("Is there an aircraft?") && user.sees("Round 1, 1 of 10"));
    let mut expected = Vec::new();
    for (button, class) in [("Target", Some(Class::Target)), ("Not a target", Some(Class::NonTarget)), ("Skip", None)] {
        expected.push((user.asked(), class));
        user.click(button);
    }
    for (key, class) in
        [(Key::ArrowRight, Some(Class::Target)), (Key::ArrowLeft, Some(Class::NonTarget)), (Key::S, None)]
    {
        expected.push((user.asked(), class));
        user.press(key);
    }
    for (trial, class) in expected {
        assert_eq!(user.work().labels().class(trial), class);
    }
    assert!(user.sees("Round 1, 7 of 10") && user.sees("2 skipped"));
}

#[test]
fn labelling_from_nothing_ranks_the_rest_and_survives_reopening() {
    let folder = Folder::with(&planted(Planted { trials: 240, p300_uv: 24.0, ..Planted::default() }));
    let mut user = folder.open();
    let asked = user.answer(64);
    assert_eq!(asked.iter().collect::<HashSet<_>>().len(), 64);
    let (scores, next) = (user.scores(), user.asked());
    let rest: Vec<_> = TrialId::all(240).filter(|trial| !asked.contains(trial)).collect();
    let ranked: Vec<_> = rest.iter().map(|trial| scores[trial.0].unwrap()).collect();
    let classes: Vec<_> = rest.iter().map(|&trial| user.truth(trial)).collect();
    assert!(math::auc(&ranked, &classes).unwrap() > 0.8);

    drop(user);
    let user = folder.open();
    assert_eq!((user.work().tally().labelled(), user.asked()), (64, next));
    assert_eq!(user.scores(), scores);
}

#[test]
fn undo_crosses_rounds_and_leaves_the_ranking_of_a_fresh_fit() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    let asked = user.answer(41);
    let (scores, next) = (user.scores(), user.asked());
    user.press_with(Modifiers::COMMAND, Key::Z);
    user.click("Undo");
    assert_eq!(user.asked(), asked[39]);

    let work = user.work();
    let learner = Learner::prepare(&work.session.eeg, work.log().settings().committee, &Progress::default()).unwrap();
    let fresh = learner.fit(&asked[..39].iter().map(|&trial| (trial, user.truth(trial))).collect()).unwrap();
    assert_eq!(user.scores(), TrialId::all(120).map(|trial| fresh.joint_score(trial)).collect::<Vec<_>>());

    user.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    user.click("Redo");
    assert_eq!((user.scores(), user.asked()), (scores, next));
}

#[test]
fn scrambling_the_truth_changes_no_question() {
    let honest = planted(Planted { trials: 120, ..Planted::default() });
    let mut scrambled = planted(Planted { trials: 120, ..Planted::default() });
    scrambled.truth.classes.as_mut().unwrap().rotate_left(7);
    let (honest, scrambled) = (Folder::with(&honest), Folder::with(&scrambled));
    let (mut first, mut second) = (honest.open(), scrambled.open());
    for trial in first.answer(35) {
        assert_eq!(second.asked(), trial);
        second.press(if first.truth(trial).is_target() { Key::T } else { Key::N });
    }
    assert_eq!(first.scores(), second.scores());
}

#[test]
fn the_next_round_is_there_in_the_frame_of_the_last_answer() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    user.answer(29);
    user.0.input_mut().events.extend(stroke(Key::N));
    user.0.step();
    assert_eq!(user.work().question().map(|question| (question.round.number, question.place)), Some((4, 0)));

    // The refit for the last answer has not come back yet.
    let shown = user.asked();
    user.0.input_mut().events.extend(stroke(Key::T));
    user.0.step();
    assert_eq!(user.work().labels().class(shown), Some(Class::Target));
}

#[test]
fn a_key_never_answers_for_a_picture_not_yet_shown() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.0.input_mut().events.extend([stroke(Key::T), stroke(Key::N)].concat());
    user.settle();
    assert_eq!((user.work().tally().targets, user.work().tally().non_targets), (1, 0));
    assert!(user.sees("Not counted"));
}

#[test]
fn a_held_key_answers_once() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    for _ in 0..4 {
        user.0.key_down(Key::N);
        user.settle();
    }
    assert_eq!(user.work().tally().labelled(), 1);
}

#[test]
fn it_is_blind_until_asked() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    user.answer(30);
    assert!(!user.sees("picture-") && !user.sees("likely a target"));
    user.click("Show the model's view");
    assert!(user.sees(&format!("picture-{}.", user.asked().0)) && user.sees("likely a target"));
}

#[test]
fn a_skipped_picture_comes_back_only_when_wished_and_the_end_is_said() {
    let folder = Folder::planted(23);
    let mut user = folder.open();
    let skipped = user.asked();
    user.press(Key::S);
    assert!(!user.answer(22).contains(&skipped));
    assert!(user.sees("Every picture is labelled or skipped"));
    user.click("Ask the skipped again");
    assert_eq!(user.answer(1), [skipped]);
    assert!(user.sees("Every picture is labelled") && user.work().question().is_none());
}

#[test]
fn a_round_never_holds_a_picture_twice() {
    let mut session = planted(Planted { trials: 120, ..Planted::default() });
    session.pictures.names = session.pictures.names[..4].into();
    session.pictures.shown = (0..120).map(|trial| vec![PictureId(trial % 4)]).collect();
    let folder = Folder::with(&session);
    let mut user = folder.open();
    for _ in 0..3 {
        assert_eq!(user.answer(4).iter().map(|trial| trial.0 % 4).collect::<HashSet<_>>().len(), 4);
    }
    assert_eq!(user.work().tally().labelled(), 12);

    user.click("Answers cover repeats");
    user.press(Key::N);
    assert_eq!(user.work().tally().labelled(), 9 + 30);
    // Each picture now counts once, as it does in the advice.
    let counts = user.work().counts();
    assert_eq!((counts.unit.noun(), counts.total, counts.tally.labelled()), ("picture", 4, 4));
    assert!(user.has("0 pictures unlabelled"));
}

#[test]
fn starting_over_keeps_the_old_log() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.answer(3);
    let old_log = std::fs::read(user.work().log().path()).unwrap();
    user.click("Edit menu");
    user.click("Start over…");
    user.click("Start over");
    assert!(user.work().tally().labelled() == 0 && user.sees("Round 1, 1 of 10"));
    let mut files =
        std::fs::read_dir(folder.path()).unwrap().filter_map(|entry| std::fs::read(entry.unwrap().path()).ok());
    assert!(files.any(|bytes| bytes == old_log));
}

#[test]
fn a_second_window_only_reads() {
    let folder = Folder::planted(40);
    let mut first = folder.open();
    first.answer(2);
    let mut second = folder.open();
    second.press(Key::T);
    assert!(second.sees("Read-only"));
    assert_eq!(second.work().tally(), first.work().tally());
}
