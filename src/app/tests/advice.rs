use egui::Key;

use super::Folder;
use crate::active::{Recommendation, Strategy};
use crate::evidence::EvidenceKind;
use crate::files::Overwrite;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, jittered, planted};
use crate::trial::PictureId;

const CLEAR: Planted =
    Planted { trials: 400, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 24.0 };

#[test]
fn the_advice_survives_reopening_and_a_slip_is_offered_but_not_changed() {
    let folder = Folder::with(&planted(CLEAR));
    let mut user = folder.open();
    assert!(user.sees("Too early to say"));
    user.click("Find");
    user.answer(40);
    let slip = user.asked();
    assert!(user.truth(slip).is_target());
    user.press(Key::N);
    user.click("Teach");
    user.answer(69);
    let advice = user.work().advice().unwrap();
    let unfound = 80 - user.work().tally().targets - 1;
    assert!(
        advice.recommendation == Recommendation::Stop && advice.unfound.holds(unfound as f64),
        "{advice:?}, {unfound}"
    );
    assert!(user.sees("Targets unfound"));

    user.click("Review");
    assert!(user.sees(&format!("picture-{}.", slip.0)) && !user.work().labels().class(slip).unwrap().is_target());
    drop(user);
    assert_eq!(folder.open().work().advice(), Some(advice));
}

#[test]
fn noise_brings_a_warning() {
    let folder = Folder::with(&planted(Planted { p300_uv: 0.0, ..CLEAR }));
    let mut user = folder.open();
    user.answer(200);
    user.click("Results");
    assert!(user.sees("seems to carry no signal"), "{:?}", user.work().advice());
}

#[test]
fn an_earlier_session_ranks_before_the_first_answer_and_its_own_copy_does_not() {
    let folder = Folder::with(&planted(CLEAR));
    let (earlier, copy) = (folder.path().join("monday.h5"), folder.path().join("copy.h5"));
    planted(Planted { seed: 2, ..CLEAR }).write(&earlier, Overwrite::Refuse, &Progress::default()).unwrap();
    std::fs::copy(folder.session(), &copy).unwrap();
    let mut user = folder.open();
    for (path, has_ranking) in [(copy, false), (earlier, true)] {
        user.click("File menu");
        user.click("Add an earlier session…");
        user.type_into("Path", path.to_str().unwrap());
        user.click("Add");
        assert_eq!(user.work().model.verdicts().is_some(), has_ranking);
    }
    assert!(user.sees("never its own prior") && user.sees("Weight 100%, 8 channels, from the truth"));
    assert_eq!(user.work().question().unwrap().round.strategy, Strategy::Likeliest);
    let asked = user.answer(10);
    assert!(asked.iter().filter(|&&trial| user.truth(trial).is_target()).count() >= 8);
}

#[test]
fn the_classic_committee_is_one_click_away() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    assert_eq!(user.work().model.learner().unwrap().kind(), CommitteeKind::Extended);
    user.click("Classic");
    user.answer(30);
    assert_eq!(user.work().model.verdicts().unwrap().committee().unwrap().members(), CommitteeKind::Classic.members());
}

#[test]
fn the_advice_holds_where_half_of_a_few_pictures_are_rare_targets() {
    let mut session = planted(Planted { trials: 1000, ..CLEAR });
    let classes = session.truth.answers();
    session.pictures.names = session.pictures.names[..8].into();
    session.pictures.shown = classes
        .iter()
        .map(|(trial, class)| vec![PictureId(trial.0 % 4 + 4 * usize::from(class.is_target()))])
        .collect();
    let folder = Folder::with(&session);
    let mut user = folder.open();
    user.answer(104);
    let advice = user.work().advice().unwrap();
    assert!(
        advice.quality.low > 0.8 && advice.unfound.holds(200.0 - 52.0) && advice.unfound.high < 300.0,
        "{advice:?}"
    );
}

/// One picture in fifty is a target, and most draw a press.
fn rare_with_presses() -> Session {
    let mut session = planted(Planted { trials: 1500, target_share: 0.02, ..CLEAR });
    let targets = session.truth.answers().into_iter().filter(|(_, class)| class.is_target());
    let pressed = targets.enumerate().filter(|(place, _)| place % 6 != 0);
    session.press_samples = pressed.map(|(_, (trial, _))| 256 + 64 * trial.0 as i64 + 60).collect();
    session
}

#[test]
fn a_guided_search_teaches_confirms_and_closes_and_the_analyst_can_go_on() {
    let folder = Folder::with(&rare_with_presses());
    let mut user = folder.open();
    let mut strategies = Vec::new();
    while !user.has("Keep looking") {
        assert!(strategies.len() < 30, "{:?}", user.work().advice());
        strategies.push(user.work().question().unwrap().round.strategy);
        user.answer(10);
    }
    strategies.dedup();
    assert_eq!(strategies[..2], [Strategy::Likeliest, Strategy::LeastConfident]);
    let tally = user.work().tally();
    assert!(tally.targets >= 27 && user.sees("You have probably found at least 90% of the targets"));
    assert!(user.sees("looked at, of 1,500 pictures") && user.has("Export the ranking…"));

    user.press(Key::T);
    assert_eq!(user.work().tally(), tally);
    user.click("Keep looking");
    user.answer(11);
    assert_eq!(user.work().tally().labelled(), tally.labelled() + 11);
    user.click("Finish");
    assert!(user.has("Keep looking"));
}

#[test]
fn presses_rank_from_the_start_and_their_switch_is_remembered() {
    let folder = Folder::with(&rare_with_presses());
    let mut user = folder.open();
    let asked = user.answer(10);
    assert!(asked.iter().filter(|&&trial| user.truth(trial).is_target()).count() >= 9);
    let with_presses = user.scores();
    user.click("Button presses");
    let without = user.scores();
    assert_ne!(with_presses, without);
    drop(user);
    let mut user = folder.open();
    assert_eq!((user.work().evidence().clone(), user.scores()), ([EvidenceKind::Eeg].into(), without));
    user.click("Button presses");
    assert_eq!(user.scores(), with_presses);
}

#[test]
fn presses_rebuilt_from_response_times_are_off_and_say_why() {
    let folder = Folder::with(&jittered(CLEAR));
    let mut user = folder.open();
    assert!(user.work().model.verdicts().is_none() && user.sees("may betray the truth"));
    user.click("Button presses");
    assert!(user.work().model.verdicts().is_some());
}

#[test]
fn rare_targets_are_not_taken_for_a_lack_of_signal() {
    let folder = Folder::with(&planted(Planted { trials: 1000, target_share: 0.005, p300_uv: 10.0, ..CLEAR }));
    let mut user = folder.open();
    user.answer(110);
    assert!(user.sees("Too few targets seen to tell") && !user.sees("no signal"));
}
