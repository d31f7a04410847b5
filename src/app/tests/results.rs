use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Folder, User};
use crate::labels::{Mark, Source};
use crate::trial::{Class, TrialId};

fn at_results(folder: &Folder) -> User {
    let mut user = folder.open();
    user.answer(30);
    user.click("Results");
    user
}

fn click_rank(user: &mut User, rank: usize, held: Modifiers) {
    user.0.get_by_label_contains(&format!("Rank {rank}: ")).click_modifiers(held);
    user.settle();
}

#[test]
fn a_selection_is_confirmed_in_one_step() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    let before = user.work().tally();
    user.choose_group("Unlabelled");
    click_rank(&mut user, before.targets + 1, Modifiers::NONE);
    let first = user.work().selected.unwrap();
    click_rank(&mut user, before.targets + 4, Modifiers::SHIFT);
    assert!(user.sees("4 pictures selected"));
    user.click("Confirm as target");
    assert_eq!(user.work().tally().targets, before.targets + 4);
    assert_eq!(user.work().labels().mark(first), Some(Mark::Labelled { class: Class::Target, source: Source::Bulk }));
    user.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.work().tally(), before);
}

#[test]
fn the_inspector_changes_a_label() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    click_rank(&mut user, 1, Modifiers::NONE);
    let trial = user.work().selected.unwrap();
    assert_eq!(user.work().labels().class(trial), Some(Class::Target));
    user.click("Not a target");
    assert_eq!(user.work().labels().class(trial), Some(Class::NonTarget));
}

#[test]
fn typing_a_search_labels_nothing() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    click_rank(&mut user, 1, Modifiers::NONE);
    let before = user.work().tally();
    user.type_into("Search", "PICTURE-77");
    user.press(Key::N);
    assert!(user.sees("1 of 120 pictures") && user.work().tally() == before);
}

#[test]
fn exporting_asks_before_it_replaces() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    let path = folder.path().join("session-ranking.csv");
    std::fs::write(&path, "precious").unwrap();
    user.click("Export…");
    user.click("Save");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
    user.click("Replace");

    let rows: Vec<_> = csv::Reader::from_path(&path).unwrap().into_records().map(Result::unwrap).collect();
    let unlabelled = rows.iter().filter(|row| row[3].is_empty()).map(|row| TrialId(row[1].parse().unwrap()));
    let scores = user.scores();
    assert_eq!(rows.len(), 120);
    assert!(unlabelled.map(|trial| scores[trial.0].unwrap()).is_sorted_by(|above, below| above >= below));
}

#[test]
fn keys_reach_both_ends_of_the_ranking() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    for (key, rank) in [(Key::End, 120), (Key::Home, 1)] {
        user.press(key);
        let selected = user.work().selected.unwrap();
        assert!(user.has(&format!("Rank {rank}: picture-{}.png", selected.0)));
    }
}

#[test]
fn scrolling_the_ranking_scrolls_no_other_screen() {
    let folder = Folder::planted(120);
    let mut user = at_results(&folder);
    user.0.set_size(egui::vec2(869.0, 496.0));
    let mut top_after = |key| {
        user.click("Results");
        user.press(key);
        user.press(Key::Escape);
        user.click("ERP");
        user.0.get_by_label("Save Trials at Pz").rect().top()
    };
    assert_eq!(top_after(Key::Home), top_after(Key::End));
}

#[test]
fn a_refused_path_can_be_corrected_at_once() {
    let folder = Folder::planted(40);
    let mut user = folder.open();
    user.press_with(Modifiers::COMMAND, Key::E);
    user.type_into("Path", folder.path().join("absent/ranking.csv").to_str().unwrap());
    user.press(Key::Enter);
    assert!(user.sees("There is no such folder") && user.0.get_by_label("Path").is_focused());
}
