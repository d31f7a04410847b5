use egui::Key;

use super::Folder;
use crate::active::{Counsel, Strategy};
use crate::files::Overwrite;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::trial::PictureId;

const CLEAR: Planted =
    Planted { trials: 400, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 24.0 };

#[test]
fn the_advice_survives_reopening_and_a_slip_is_offered_but_not_changed() {
    let folder = Folder::with(&planted(CLEAR));
    let mut user = folder.open();
    assert!(user.sees("Too early to say"));
    user.click("Find targets");
    user.answer(40);
    let slip = user.asked();
    assert!(user.truth(slip).is_target());
    user.press(Key::N);
    user.click("Teach the model");
    user.answer(69);
    let advice = user.work().advice().unwrap();
    let unfound = 80 - user.work().tally().targets - 1;
    assert!(advice.counsel == Counsel::Stop && advice.unfound.holds(unfound as f64), "{advice:?}, {unfound}");
    assert!(user.sees("You can stop") && user.sees("Targets unfound"));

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
    assert_eq!(user.work().model.verdicts().unwrap().members(), CommitteeKind::Classic.members());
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
