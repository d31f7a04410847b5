use egui::{Event, Key, Pos2};
use egui_kittest::kittest::Queryable;

use super::{Folder, User, trace};
use crate::app::screens::erp::{Card, View};
use crate::figure::Geometry;
use crate::session::fixture::{Planted, planted};
use crate::trial::TrialId;

fn at_erp(folder: &Folder) -> User {
    let mut user = folder.open();
    user.click("ERP");
    user
}

fn view(user: &User) -> &View {
    &user.window().views.erp
}

fn title(card: &Card) -> &str {
    &card.figure.current().unwrap().title
}

/// Trials with a press, the later the faster.
fn with_presses() -> (Folder, Vec<TrialId>) {
    let mut session = planted(Planted { trials: 100, ..Planted::default() });
    let answers = session.truth.answers();
    let targets: Vec<_> = answers.keys().copied().filter(|trial| answers[trial].is_target()).collect();
    let time_s = |trial: TrialId| targets.contains(&trial).then_some(0.9 - 0.005 * trial.0 as f64);
    session.truth.response_times_s = Some(TrialId::all(100).map(time_s).collect());
    (Folder::with(&session), targets)
}

#[test]
fn a_click_on_a_row_selects_its_trial_in_any_order() {
    let (folder, targets) = with_presses();
    let mut user = at_erp(&folder);
    user.click("Trials");
    user.click("Target");
    user.click("Trials");
    for (sort, expected) in [("Response time", targets[17]), ("Time", targets[2])] {
        user.click("Sort");
        user.click(sort);
        let third_row = view(&user).raster.view.frame(0).unwrap().place([1200.0, 3.0]);
        trace(&mut user, &[third_row]);
        assert_eq!(user.work().selected, Some(expected), "{sort}");
    }
}

#[test]
fn a_click_on_an_electrode_shows_its_channel() {
    let folder = Folder::planted(60);
    let mut user = at_erp(&folder);
    assert_eq!(title(&view(&user).raster), "Trials at Pz");
    let map = view(&user).scalp.view.frame(0).unwrap();
    trace(&mut user, &[map.place([-0.4, 0.0])]);
    assert_eq!(title(&view(&user).raster), "Trials at C3");
}

#[test]
fn the_map_follows_the_cursor_and_keeps_a_dragged_range() {
    let folder = Folder::planted(60);
    let mut user = at_erp(&folder);
    let averages = view(&user).raster.view.frame(1).unwrap();
    trace(&mut user, &[100.0, 200.0, 300.0].map(|time| averages.place([time, 0.0])));
    assert_eq!(view(&user).options.range, Some([100.0, 300.0]));
    for (pointer, expected) in [(averages.place([1000.0, 0.0]), "Scalp, 1000 ms"), (Pos2::ZERO, "Scalp, 100 to 300 ms")]
    {
        user.0.event(Event::PointerMoved(pointer));
        user.settle();
        assert_eq!(title(&view(&user).scalp), expected);
    }
}

#[test]
fn locking_to_the_button_owns_up_to_drawn_response_times() {
    let (folder, _) = with_presses();
    let mut user = at_erp(&folder);
    user.click("Button");
    assert!(user.sees("each trial without a press (80) takes a response time drawn"));
    user.click("Quartiles");
    assert!(user.sees("Figure: Response-time quartiles at Pz"));
}

#[test]
fn a_bare_session_gets_its_raster_and_reasons_for_the_rest() {
    let mut session = planted(Planted { trials: 60, channels: 2, ..Planted::default() });
    session.truth.classes = None;
    for (channel, name) in session.eeg.channels.iter_mut().zip(["one", "two"]) {
        (channel.name, channel.position) = (name.into(), None);
    }
    let folder = Folder::with(&session);
    let mut user = at_erp(&folder);
    let figure = view(&user).raster.figure.current().unwrap().clone();
    assert!(matches!(&figure.plot(0).unwrap().marks[0].geometry, Geometry::Heat(heat) if heat.row_trials.len() == 60));
    assert!(figure.plot(1).unwrap().marks.iter().any(|mark| mark.name == "All trials"));
    assert!(user.sees("No positions, so no map"));
    user.click("Quartiles");
    assert!(!user.is_enabled("Quartiles") && !user.is_enabled("On the scalp"));
    user.click("P3 amplitude");
    assert!(user.sees("Figure: P3 amplitude at one"));
}

#[test]
fn the_arrow_keys_step_through_the_rows_of_a_raster() {
    let folder = Folder::planted(60);
    let mut user = at_erp(&folder);
    let figure = view(&user).raster.figure.current().unwrap().clone();
    let Geometry::Heat(heat) = &figure.plot(0).unwrap().marks[0].geometry else { panic!("no raster") };
    user.0.get_by_label(&format!("Step through: {}", figure.title)).focus();
    user.settle();
    for (key, row) in [(Key::ArrowUp, 0), (Key::ArrowUp, 1), (Key::ArrowRight, 2), (Key::ArrowDown, 1)] {
        user.press(key);
        assert_eq!(user.work().selected, Some(heat.row_trials[row]));
    }
}

#[test]
fn without_pz_the_nearest_electrode_shows() {
    let mut session = planted(Planted { trials: 60, channels: 4, ..Planted::default() });
    for (channel, name) in session.eeg.channels.iter_mut().zip(["Fp1", "Fz", "POz", "T7"]) {
        (channel.name, channel.position) = (name.into(), None);
    }
    let folder = Folder::with(&session);
    assert!(title(&view(&at_erp(&folder)).raster).contains("POz"));
}
