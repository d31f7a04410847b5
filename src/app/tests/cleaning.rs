use egui::Key;
use egui_kittest::kittest::{NodeT, Queryable};
use ndarray::{Array3, s};

use super::{Folder, User};
use crate::app::screen::Screen;
use crate::app::workspace::Origin;
use crate::clean::{Bad, Cleaning, Removal};
use crate::demo::DemoSettings;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;

const SAVE: &str = "Save as a new session…";

fn at_clean(folder: &Folder) -> User {
    let mut user = folder.open();
    user.click("Clean");
    user
}

fn cleaning(user: &User) -> &Cleaning {
    &user.window().views.clean.cleaning
}

fn can_save(user: &User) -> bool {
    !user.0.get_by_label(SAVE).accesskit_node().is_disabled()
}

fn enter(user: &mut User, field: &str, text: &str) {
    user.type_into(field, text);
    user.press(Key::Enter);
}

#[test]
fn the_demo_is_cleaned_into_a_session_with_its_history_and_labels() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(folder.path(), Some(Origin::Demo(DemoSettings { trials: 240, ..Default::default() })));
    user.answer(3);
    let answers = user.work().labels().answers();
    assert!(user.window().views.clean.watch_prepared().upgrade().is_none(), "nothing is computed before a visit");
    user.click("Clean");
    user.click("Notch");
    user.click("New reference");
    user.click("Average");
    user.click("Run ICA");
    let fitted = user.window().views.clean.ica.fitted(cleaning(&user)).unwrap().clone();
    let mut removed = fitted.suggested();
    let spared = removed.pop_first().expect("the blinks are suggested");
    let added = fitted.ids().find(|id| *id != spared && !removed.contains(id)).unwrap();
    removed.insert(added);
    user.click(&format!("Remove component {spared}"));
    user.click(&format!("Remove component {added}"));
    assert!(user.sees(&format!("Figure: Time course of component {added}")));
    assert!(user.sees(&format!("--notch 50 --bad auto --ica --remove {}", Removal::Chosen(removed))));

    let (copy, prepared) = (folder.path().join("clean.h5"), user.window().views.clean.watch_prepared());
    user.click(SAVE);
    enter(&mut user, "Path", copy.to_str().unwrap());
    assert_eq!((user.work().session.path.as_ref(), user.window().screen), (Some(&copy), Screen::Overview));
    assert_eq!(user.work().labels().answers(), answers);
    assert!(user.sees("Referenced to the average") && user.sees("Notch at 50"));
    assert!(user.sees(&format!("Removed component {added} ")) && !user.sees(&format!("Removed component {spared} ")));
    assert!(prepared.upgrade().is_none());
}

#[test]
fn a_refusal_stands_under_its_field_and_holds_back_the_saving() {
    let folder = Folder::planted(60);
    let mut user = at_clean(&folder);
    let top = |user: &User, words: &str| user.0.get_all_by_label_contains(words).next().unwrap().rect().top();
    user.click("Notch");
    enter(&mut user, "Mains frequency", "90");
    enter(&mut user, "Low edge", "55");
    assert!((top(&user, "Low edge")..top(&user, "Mains frequency")).contains(&top(&user, "edges are not usable")));
    enter(&mut user, "Low edge", "1");
    assert!((top(&user, "Mains frequency")..top(&user, "New reference")).contains(&top(&user, "A notch at 90 Hz")));
    assert!(!can_save(&user));
    user.click("Notch");
    assert!(can_save(&user));
}

#[test]
fn components_of_other_settings_are_never_saved() {
    let folder = Folder::planted(60);
    let mut user = at_clean(&folder);
    user.click("Run ICA");
    user.click("Remove component 2");
    let ticks = cleaning(&user).remove.clone();
    user.click("Notch");
    assert!(user.sees("changed since ICA ran") && !can_save(&user));
    user.click("Notch");
    assert!(can_save(&user) && cleaning(&user).remove == ticks);
    user.click("Notch");
    user.click("Run again");
    assert!(can_save(&user) && cleaning(&user).remove == Removal::Suggested);
}

#[test]
fn a_flat_channel_is_dropped_and_no_file_is_replaced_unasked() {
    let mut session = planted(Planted { trials: 60, ..Planted::default() });
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { panic!("epoched") };
    microvolts.row_mut(1).fill(0.0);
    let folder = Folder::with(&session);
    let mut user = at_clean(&folder);
    user.click("Cz is bad");
    assert_eq!(cleaning(&user).bad, None);
    user.click("Cz is bad");
    assert_eq!(cleaning(&user).bad, Some(Bad::Auto));
    user.click("Drop");

    let taken = folder.path().join("taken.h5");
    std::fs::write(&taken, "mine").unwrap();
    user.click(SAVE);
    enter(&mut user, "Path", folder.session().to_str().unwrap());
    assert!(user.sees("That is the open session"));
    enter(&mut user, "Path", taken.to_str().unwrap());
    assert_eq!(std::fs::read(&taken).unwrap(), b"mine");
    user.click("Replace");
    assert!(user.sees("Dropped Cz (flat)"));
    assert_eq!(user.work().session.eeg.channels.len(), 7);
}

#[test]
fn epochs_without_positions_or_truth_fill_every_tab_and_are_let_go_on_closing() {
    let mut session = planted(Planted { trials: 60, channels: 4, ..Planted::default() });
    let Samples::Continuous { microvolts, onset_samples, .. } = &session.eeg.samples else { panic!("epoched") };
    let mut epochs = Array3::zeros((60, 4, 128));
    for (mut epoch, &onset) in epochs.outer_iter_mut().zip(onset_samples) {
        epoch.assign(&microvolts.slice(s![.., onset as usize..onset as usize + 128]));
    }
    (session.eeg.samples, session.truth) = (Samples::Epoched { microvolts: epochs, start_s: 0.0 }, Default::default());
    for (at, channel) in session.eeg.channels.iter_mut().enumerate() {
        (channel.name, channel.position) = (format!("Wire {at}"), None);
    }
    let folder = Folder::with(&session);
    let mut user = at_clean(&folder);
    assert!(user.sees("laid end to end"));
    user.click("Run ICA");
    user.click("Show component 3");
    assert!(user.sees("Figure: Component 3"));
    user.click("Spectrum and averages");
    assert!(
        user.sees("Figure: Mean spectrum of the channels. Welch") && user.sees("Not grouped: no trial is labelled")
    );

    let prepared = user.window().views.clean.watch_prepared();
    assert!(prepared.upgrade().is_some());
    user.press_with(egui::Modifiers::COMMAND, Key::W);
    assert!(prepared.upgrade().is_none());
}
