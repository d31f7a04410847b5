//! The Scores screen.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Folder, User};
use crate::session::Session;
use crate::session::fixture::{Planted, jittered, planted};

fn on_scores(session: &Session) -> (Folder, User) {
    let folder = Folder::with(session);
    let mut user = folder.open();
    user.press_with(Modifiers::COMMAND, Key::Num5);
    (folder, user)
}

#[test]
fn every_tab_shows_its_figures_and_a_row_selects_its_trial() {
    let (_folder, mut user) = on_scores(&jittered(Planted { p300_uv: 25.0, channels: 3, ..Planted::default() }));
    assert!(user.sees("Figure: EEG and score space. Grouped by the truth; scores out of fold"));
    assert!(user.sees("Figure: Signal to noise. Grouped by"));

    let figure = user.0.get_by_label_contains("Figure: EEG and score space").rect();
    let on_a_score_row = figure.lerp_inside([0.75, 0.3]);
    user.0.hover_at(on_a_score_row);
    user.settle();
    user.0.drag_at(on_a_score_row);
    user.0.drop_at(on_a_score_row);
    user.settle();
    assert!(user.truth(user.work().selected.unwrap()).is_target());

    user.click("Response times");
    assert!(user.sees("40 trials of the group Target, those with a press") && user.sees("The constant guess is"));
    user.click("Quartiles");
    assert!(user.sees("The 40 targets with a press"));
    user.click("Models");
    assert!(user.sees("Figure: AUC by model") && user.sees("use the button"));
}

#[test]
fn the_settings_reach_the_figures() {
    let (_folder, mut user) = on_scores(&planted(Planted { channels: 3, ..Planted::default() }));
    user.type_into("Start of the training window", "150");
    user.press(Key::Enter);
    assert!(user.sees("from 150 to 800 ms"));
    user.click("Rows");
    user.click("Non-target");
    user.click("Channel");
    user.click("Cz");
    assert!(user.sees("160 trials of the group Non-target") && user.sees("ms at Cz"));
}

#[test]
fn it_says_why_a_part_is_absent() {
    let mut session = planted(Planted { channels: 3, ..Planted::default() });
    let (_folder, mut user) = on_scores(&session);
    user.click("Response times");
    assert!(user.sees("Figure: Estimated response times") && user.sees("no button, so the estimates cannot be"));
    assert!(!user.is_enabled("Quartiles"));

    session.truth.classes = None;
    assert!(!on_scores(&session).1.is_enabled("Scores"));
}
