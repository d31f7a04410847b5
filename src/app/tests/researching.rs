//! Zooming, the EEG screen, several sessions, and the manual.

use egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Folder, User, trace};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::session::fixture::{Planted, jittered, planted};
use crate::trial::TrialId;

#[test]
fn zooming_moves_every_time_axis_and_the_saved_figure_until_it_is_reset() {
    let folder = Folder::planted(60);
    let mut user = folder.open();
    user.click("ERP");
    let frame = |user: &User, panel| user.window().views.erp.raster.view.frame(panel).unwrap();
    let whole = frame(&user, 0);
    user.hover(whole.place([400.0, 0.0]));
    user.0.event(Event::Zoom(4.0));
    user.settle();
    let [from, to] = frame(&user, 1).x;
    assert!((to - from - 500.0).abs() < 1.0 && (from - 174.0).abs() < 5.0 && frame(&user, 0).x == [from, to]);

    user.click("Save Trials at Pz");
    user.click("Save");
    let svg = std::fs::read_to_string(folder.path().join("session-trials-at-pz.svg")).unwrap();
    assert!(svg.contains(">300<") && !svg.contains(">1000<"));

    user.click("Butterfly");
    user.click("Show all of All channels");
    user.click("Raster");
    assert_eq!(frame(&user, 0), whole);
    user.click("On the scalp");
    assert!(user.sees("Figure: Averages on the scalp"));
}

#[test]
fn a_stretch_marked_bad_takes_its_trials_out_for_good_until_it_is_cleared() {
    let folder = Folder::planted(80);
    let mut user = folder.open();
    let frame = |user: &User| user.window().views.eeg.traces.view.frame(0).unwrap();
    let left_out = |user: &User| {
        TrialId::all(80)
            .filter(|&trial| user.work().model.learner().unwrap().exclusion(trial).is_some())
            .collect::<Vec<_>>()
    };
    user.click("Raw EEG");
    assert_eq!(frame(&user).x, [1.0, 11.0]);
    user.press(Key::PageDown);
    user.press(Key::ArrowLeft);
    assert_eq!(frame(&user).x, [9.0, 19.0]);
    user.click("Mark bad");
    let path = [12.1, 12.2, 12.4].map(|time_s| frame(&user).place([time_s, 0.0]));
    trace(&mut user, &path);
    let marked = left_out(&user);
    // Trial 20 begins at 12 s.
    assert!(marked.contains(&TrialId(20)) && marked.iter().all(|trial| (17..=21).contains(&trial.0)), "{marked:?}");

    drop(user);
    let mut user = folder.open();
    assert_eq!(left_out(&user), marked);
    user.click("Raw EEG");
    user.press(Key::PageDown);
    user.click("Mark bad");
    let within = frame(&user).place([12.25, 0.0]);
    trace(&mut user, &[within]);
    assert_eq!(left_out(&user), []);
}

#[test]
fn a_folder_of_sessions_gives_grand_averages_and_tests() {
    let folder = Folder::planted(80);
    for seed in [2, 3] {
        let path = folder.path().join(format!("{seed}.h5"));
        planted(Planted { trials: 80, seed, ..Planted::default() })
            .write(&path, Overwrite::Refuse, &Progress::default())
            .unwrap();
    }
    let mut user = folder.open();
    user.click("Subjects");
    user.click("Add sessions…");
    user.type_into("Path", folder.path().to_str().unwrap());
    user.click("Add");
    assert!(user.sees("Figure: Grand averages at Pz. 3 sessions"));
    user.click("Models");
    assert!(user.sees("Figure: Models compared") && user.sees("fewer than six"));
}

#[test]
fn behaviour_is_set_against_confidence() {
    let folder = Folder::with(&jittered(Planted::default()));
    let mut user = folder.open();
    user.click("Confidence");
    user.click("Behaviour");
    assert!(user.sees("Figure: Behaviour by confidence") && user.sees("Figure: Behaviour in the most"));
}

#[test]
fn help_opens_the_page_of_the_screen_and_follows_its_links() {
    let folder = Folder::planted(30);
    let mut user = folder.open();
    user.click("Raw EEG");
    user.press_with(Modifiers::SHIFT, Key::F1);
    assert!(user.has("Marking bad stretches"));
    user.0.get_by_label("label log").click_accesskit();
    user.settle();
    assert!(!user.has("Marking bad stretches"));
    user.click("Back");
    assert!(user.has("Marking bad stretches"));
}
