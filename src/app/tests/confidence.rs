use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::{Folder, User};
use crate::app::screen::Screen;
use crate::session::Session;
use crate::study::confidence::tests::with_lookalikes;
use crate::trial::{Class, TrialId};

fn show_tab(user: &mut User, tab: &str) {
    user.press_with(Modifiers::COMMAND, Key::Num6);
    user.click(tab);
}

#[test]
fn every_tab_shows_its_figures_or_says_why_not() {
    let folder = Folder::with(&with_lookalikes(200));
    let mut user = folder.open();
    for (tab, title) in [
        ("Histograms", "Each member"),
        ("ERPs", "ERPs at Pz"),
        ("Trade-off", "With 20% checked"),
        ("Look-alikes", "Is the cost real?"),
        ("Tests", "Does checking help?"),
    ] {
        show_tab(&mut user, tab);
        assert!(user.sees(&format!("Save {title}")), "{tab}");
    }
    assert!(user.sees("pair the folds"));

    let folder = Folder::planted(120);
    let mut user = folder.open();
    show_tab(&mut user, "Look-alikes");
    assert!(!user.is_enabled("Look-alikes"));
}

#[test]
fn a_brushed_stretch_shows_its_pictures_and_they_open_the_inspector() {
    let folder = Folder::with(&with_lookalikes(200));
    let mut user = folder.open();
    show_tab(&mut user, "Histograms");
    let area = user.0.get_by_label_contains("Figure: Confidence in each group").rect();
    let from = area.lerp_inside([0.15, 0.5]);
    let to = from + vec2(0.6 * area.width(), 0.0);
    user.0.hover_at(from);
    user.0.drag_at(from);
    user.settle();
    user.0.hover_at(to);
    user.settle();
    user.0.drop_at(to);
    user.settle();
    assert!(user.sees("Look-alike: ") && user.sees("the least confident first"));
    user.0.get_all_by_label_contains("Picture of trial").next().unwrap().click();
    user.settle();
    let selected = user.work().selected.unwrap();
    assert_eq!(user.work().session.truth.kinds.as_ref().unwrap()[selected.0], "Look-Alike");
}

#[test]
fn nothing_is_sent_without_a_live_model_and_the_slider_moves_the_figures() {
    let folder = Folder::planted(120);
    let mut user = folder.open();
    show_tab(&mut user, "Trade-off");
    assert!(user.0.get_by_label("Send to label").accesskit_node().is_disabled());
    assert!(user.sees("no live model yet"));
    user.0.get_by_label("Share checked by eye").focus();
    user.settle();
    user.press(Key::ArrowRight);
    assert!(user.sees("With 21% checked"));
}

#[test]
fn what_is_sent_is_the_live_models_least_confident_whatever_the_truth() {
    let honest = with_lookalikes(160);
    let answers = honest.truth.answers();
    let sent_from = |session: &Session| {
        let folder = Folder::with(session);
        let mut user = folder.open();
        for _ in 0..40 {
            user.press(if answers[&user.asked()].is_target() { Key::T } else { Key::N });
        }
        show_tab(&mut user, "Trade-off");
        assert!(user.sees("knows only your answers"));
        user.click("Send 24 pictures to label");
        assert_eq!(user.window().screen, Screen::Label);

        let (work, verdicts) = (user.work(), user.work().model.verdicts().unwrap());
        let mut open: Vec<_> = TrialId::all(160).filter(|&trial| work.labels().mark(trial).is_none()).collect();
        open.sort_by(|&a, &b| verdicts.confidence(a).partial_cmp(&verdicts.confidence(b)).unwrap());
        assert_eq!(work.question().unwrap().round.trials, open[..24]);
        work.question().unwrap().round.trials.clone()
    };
    let mut scrambled = with_lookalikes(160);
    scrambled.truth.classes = Some((0..160).map(|trial| Some(Class::from_is_target(trial % 3 == 0))).collect());
    scrambled.truth.kinds.as_mut().unwrap().reverse();
    assert_eq!(sent_from(&honest), sent_from(&scrambled));
}

#[test]
fn the_overview_counts_the_presses_or_says_that_there_are_none() {
    for (folder, expected) in [
        (Folder::with(&with_lookalikes(200)), &["29 hits", "1 miss", "1 false alarm", "500 ms to a hit"][..]),
        (Folder::planted(40), &["records no button presses"]),
    ] {
        let mut user = folder.open();
        user.click("Overview");
        for &words in expected {
            // A large number's name, which says what it counts, is not its text.
            let is_named = user.0.query_by(|node| node.label().is_some_and(|name| name.starts_with(words))).is_some();
            assert!(is_named || user.sees(words), "{words}");
        }
    }
}
