//! Ways in which the window could mislead, or lose work.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::importing::Lab;
use super::{Folder, User};
use crate::app::screen::Screen;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;
use crate::trial::{Class, PictureId, TrialId};

fn of(trials: usize) -> Session {
    planted(Planted { trials, ..Planted::default() })
}

/// Each picture is shown `times` times, and all its showings are of one class.
fn repeating(trials: usize, times: usize) -> Folder {
    let mut session = of(trials);
    let answers = session.truth.answers();
    let mut order: Vec<_> = answers.keys().copied().collect();
    order.sort_by_key(|trial| answers[trial]);
    let picture = |trial| vec![PictureId(order.iter().position(|&other| other == trial).unwrap() / times)];
    session.pictures.shown = TrialId::all(trials).map(picture).collect();
    Folder::with(&session)
}

#[test]
fn every_screen_counts_in_the_same_unit() {
    for (times, labelled) in [(2, "10 pictures labelled"), (24, "10 trials labelled")] {
        let folder = repeating(120, times);
        let mut user = folder.open();
        let answered = user.answer(10);
        let targets = answered.iter().filter(|&&trial| user.truth(trial).is_target()).count();
        assert!(user.sees_count(labelled), "{:?}", user.work().counts());
        assert!(user.sees_count(&format!("{targets} target")), "{targets}: {:?}", user.work().counts());
        user.click("Overview");
        assert!(user.sees_count(labelled));
        user.click("Results");
        assert!(user.has(&format!("Targets  {targets}")), "{times}");
    }
}

#[test]
fn the_inspector_gives_a_repeated_picture_the_probability_of_its_tile() {
    let folder = repeating(120, 2);
    let mut user = folder.open();
    user.answer(30);
    user.click("Results");
    user.choose_group("Unlabelled");
    user.0.get_all_by_label_contains("Rank ").next().unwrap().click();
    user.settle();
    let work = user.work();
    let rows =
        crate::report::rank(crate::report::RankBy::Picture, 120, work.pictures(), work.labels(), work.model.verdicts());
    let tile = rows.iter().find(|row| Some(row.trial) == work.selected).unwrap().probability.unwrap();
    assert!(user.has(&format!("{} likely a target, over its 2 showings", crate::app::widgets::percent(tile))));
    assert!(user.sees("Shape of the wave votes") && !user.sees("Toeplitz") && !user.sees("Not one"));
}

#[test]
fn a_change_to_all_asks_before_it_overwrites_answers_and_a_filter_can_be_exported() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.answer(25);
    let targets = user.work().tally().targets;
    user.click("Results");
    user.press_with(Modifiers::COMMAND, Key::A);
    user.press(Key::N);
    assert!(targets > 1 && user.sees(&format!("holds {targets} pictures labelled as a target")));
    assert_eq!(user.work().tally().labelled(), 25);
    user.click("Label only the rest");
    assert_eq!((user.work().tally().targets, user.work().tally().labelled()), (targets, 60));

    user.choose_group("Targets");
    for (choice, rows) in [(format!("The {targets} shown"), targets), ("Every row".into(), 60)] {
        let path = folder.path().join(format!("{rows}.csv"));
        user.click("Export…");
        user.click(&choice);
        user.type_into("Path", path.to_str().unwrap());
        user.press(Key::Enter);
        assert_eq!(std::fs::read_to_string(path).unwrap().lines().count(), rows + 1);
    }
}

#[test]
fn a_study_outlives_the_window_and_a_stopped_one_resumes() {
    let folder = Folder::planted(100);
    let mut user = folder.open();
    user.click("Study");
    user.click("Run the study");
    let whole = user.window().views.study.study().unwrap();
    drop(user);
    let runs = walkdir::WalkDir::new(folder.path().join("data/studies")).into_iter().flatten();
    let run = runs.map(walkdir::DirEntry::into_path).find(|path| path.ends_with("run-1-7.json")).unwrap();
    std::fs::remove_file(run).unwrap();

    let mut user = folder.open();
    user.click("Study");
    assert!(user.sees("Stopped with 1 run to go"));
    user.click("Resume");
    assert_eq!(user.window().views.study.study().unwrap(), whole);

    user.click("Cold start");
    user.click("Run the study");
    user.click("Kept studies");
    user.0.get_by_label_contains("2. ").click();
    user.settle();
    assert_eq!(user.window().views.study.study().unwrap(), whole);
}

#[test]
fn hovering_reads_the_curve_and_not_the_pointer() {
    let folder = Folder::planted(100);
    let mut user = folder.open();
    user.click("ERP");
    let card = &user.window().views.erp.raster;
    let (frame, figure) = (card.view.frame(1).unwrap(), card.figure.current().unwrap().clone());
    let on_curve = figure.plot(1).unwrap().marks.iter().find_map(|mark| match &mark.geometry {
        crate::figure::Geometry::Line(points) if mark.name == "Target" => points.iter().find(|point| point[0] >= 400.0),
        _ => None,
    });
    let [time_ms, microvolts] = *on_curve.unwrap();
    user.hover(frame.place([time_ms, frame.y[0] + 0.1]));
    assert!(microvolts > 4.0 && user.has(&format!("Target: {microvolts:.1}")));
}

#[test]
fn overview_and_clean_agree_on_a_bad_channel_and_no_screen_opens_on_it() {
    let mut session = planted(Planted { trials: 120, channels: 10, ..Planted::default() });
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { panic!() };
    // Hum near 48 Hz on Pz, which leaves its slow waves as they were.
    microvolts.row_mut(0).indexed_iter_mut().for_each(|(at, value)| *value += 60.0 * (2.4 * at as f32).sin());
    let folder = Folder::with(&session);
    let mut user = folder.open();
    user.click("Overview");
    assert!(user.sees("Pz is bad") && !user.sees("No channel is"));
    user.click("ERP");
    assert!(user.sees("Figure: Trials at") && !user.sees("Trials at Pz"));
    user.click("Clean");
    assert!(user.sees("usual share of noise"));
}

#[test]
fn a_truth_of_one_class_says_what_would_help_and_noise_is_not_shown_as_a_p300() {
    let mut session = of(60);
    session.truth.classes.iter_mut().flatten().for_each(|class| *class = class.filter(|class| *class == Class::Target));
    let folder = Folder::with(&session);
    let mut user = folder.open();
    assert!(!user.is_enabled("Scores") && !user.is_enabled("Walkthrough"));
    user.hover(user.0.get_by_label("Scores").rect().center());
    assert!(user.sees("Import it again"));

    let noise = Folder::with(&planted(Planted { trials: 160, p300_uv: 0.0, ..Planted::default() }));
    let mut user = noise.open();
    user.click("Walkthrough");
    user.press(Key::PageDown);
    assert!(user.sees("No response to show") && !user.sees("P300"));
}

#[test]
fn tabs_that_could_only_be_empty_are_grey() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    for (screen, tabs) in
        [("ERP", &["Quartiles"][..]), ("Scores", &["Quartiles"]), ("Confidence", &["Look-alikes", "Behaviour"])]
    {
        user.click(screen);
        assert!(tabs.iter().all(|tab| !user.is_enabled(tab)), "{screen}");
    }
    user.hover(user.0.get_by_label("Behaviour").rect().center());
    assert!(user.sees("records no button presses"));
}

#[test]
fn a_path_prompt_keeps_its_text_its_focus_and_the_caret_at_the_end() {
    let folder = Folder::planted(30);
    let mut user = folder.open();
    let text = |user: &User| user.0.get_by_label("Path").value().unwrap();
    user.click("File menu");
    user.click("Add an earlier session…");
    user.type_into("Path", "/no");
    user.press(Key::Enter);
    assert!(user.sees("no such file") && text(&user) == "/no" && user.0.get_by_label("Path").is_focused());
    user.click("Cancel");

    std::fs::write(folder.path().join("session-ranking.csv"), "mine").unwrap();
    user.press_with(Modifiers::COMMAND, Key::E);
    user.press(Key::Enter);
    assert!(user.sees("exists already"));
    user.0.event(egui::Event::Text("2".into()));
    user.settle();
    assert!(text(&user).ends_with("session-ranking.csv2"), "{}", text(&user));
}

#[test]
fn the_wizard_is_driven_by_enter_and_escape_and_its_rows_hold_still() {
    let lab = Lab::new();
    let mut user = User::new(&lab.file(""), None);
    user.press_with(Modifiers::COMMAND, Key::I);
    let enter = |user: &mut User, text: &str| {
        user.press_with(Modifiers::COMMAND, Key::A);
        user.0.event(egui::Event::Text(text.into()));
        user.press(Key::Enter);
    };
    enter(&mut user, "/no/such.edf");
    assert_eq!(user.0.get_by_label("Path of a recording").value().unwrap(), "/no/such.edf");
    enter(&mut user, lab.file("run.bdf").to_str().unwrap());
    user.press(Key::Enter);
    user.press(Key::Enter);
    let first_row = |user: &User| user.0.get_all_by_label("Non-target").next().unwrap().rect();
    let before = first_row(&user);
    user.0.get_all_by_label("Non-target").next().unwrap().click();
    user.settle();
    assert_eq!(first_row(&user), before);
    user.press(Key::Escape);
    assert_eq!(user.window().screen, Screen::Welcome);
    user.press_with(Modifiers::COMMAND, Key::I);
    assert!(user.sees("Event codes"));
}

#[test]
fn the_walkthrough_is_short_shows_the_target_first_and_ends_on_the_finds_in_plain_words() {
    let mut session = planted(Planted { trials: 400, p300_uv: 20.0, target_share: 0.1, ..Planted::default() });
    let answers = session.truth.answers();
    let kind = |trial: TrialId| {
        if answers[&trial].is_target() { "target" } else { ["lookalike", "other", "other"][trial.0 % 3] }
    };
    session.truth.kinds = Some(TrialId::all(400).map(|trial| kind(trial).to_owned()).collect());
    let folder = Folder::with(&session);
    let mut user = folder.open();
    user.click("Walkthrough");
    assert!(user.sees("about one in 10 shows an aircraft") && user.has("Look-alike"));
    for _ in 0..15 {
        user.press(Key::PageDown);
        let slide = format!("{:?}", user.window().views.walkthrough.slide());
        assert!(["Pool", "Not one", "AUC", "Toeplitz"].iter().all(|word| !slide.contains(word)));
    }
    assert!(user.has("The finds") && user.sees("taken at random would have held"));
}
