use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use ndarray::{Array2, arr0, arr1};

use super::{Folder, User};
use crate::app::screen::Screen;
use crate::app::workspace::Origin;
use crate::import::fixture::{Edf, EdfSignal};
use crate::labels::{Mark, Source};
use crate::signal::Samples;
use crate::trial::{Class, TrialId};

const RATE_HZ: usize = 128;
const TRIALS: usize = 24;
const SAMPLES: usize = (TRIALS + 4) * RATE_HZ;
const CHANNELS: [&str; 4] = ["Fz", "Cz", "Pz", "EOG"];

fn onset(trial: usize) -> usize {
    (trial + 2) * RATE_HZ
}

fn is_target(trial: usize) -> bool {
    trial % 4 == 1
}

/// The log shows the pictures in another order than their names give.
fn shown(trial: usize) -> usize {
    (7 * trial + 3) % TRIALS
}

/// Unrelated waves on each channel, and a bump after each target.
fn microvolts(channel: usize, sample: usize) -> f64 {
    let after = |trial: usize| (sample as f64 - onset(trial) as f64) / RATE_HZ as f64;
    let bumps =
        (0..TRIALS).filter(|&trial| is_target(trial)).map(|trial| (-((after(trial) - 0.4) / 0.1).powi(2)).exp());
    20.0 * bumps.sum::<f64>() + 8.0 * (sample as f64 * (0.31 + 0.17 * channel as f64)).sin()
}

/// What a lab has after a sitting.
pub(super) struct Lab(Folder);

impl Lab {
    pub(super) fn new() -> Self {
        let lab = Self(Folder::planted(40));
        lab.write_recording();
        let mut log = "image,block\n".to_owned();
        std::fs::create_dir(lab.file("pictures")).unwrap();
        for trial in 0..TRIALS {
            writeln!(log, "scene{}.png,{}", shown(trial), 1 + trial / 8).unwrap();
            let picture = image::RgbImage::from_pixel(4, 3, image::Rgb([trial as u8, 0, 0]));
            picture.save(lab.file(&format!("pictures/scene{trial}.png"))).unwrap();
        }
        std::fs::write(lab.file("log.csv"), log).unwrap();
        lab
    }

    fn write_recording(&self) {
        let signal = |(channel, name): (usize, &&str)| {
            EdfSignal::new(
                name,
                RATE_HZ,
                (0..SAMPLES).map(|sample| (10.0 * microvolts(channel, sample)) as i32).collect(),
            )
        };
        let mut status = vec![0; SAMPLES];
        (0..TRIALS).for_each(|trial| status[onset(trial)..][..4].fill(1 + i32::from(is_target(trial))));
        let signals =
            CHANNELS.iter().enumerate().map(signal).chain([EdfSignal::new("Status", RATE_HZ, status)]).collect();
        std::fs::write(self.file("run.bdf"), Edf { is_bdf: true, signals, ..Edf::default() }.bytes()).unwrap();
    }

    pub(super) fn file(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn give(&self, user: &mut User, field: &str, name: &str) {
        user.type_into(field, self.file(name).to_str().unwrap());
        user.press(Key::Enter);
    }

    /// In the wizard, with every file given and the codes given their roles.
    pub(super) fn ready_to_save(&self) -> User {
        let mut user = self.at_events();
        drop_on(&mut user, &["pictures", "log.csv"].map(|name| self.file(name)));
        user
    }

    /// In the wizard's third step, with the codes given their roles.
    fn at_events(&self) -> User {
        let mut user = User::new(self.0.path(), Some(Origin::File(self.file("run.bdf"))));
        give_roles(&mut user);
        user
    }
}

fn give_roles(user: &mut User) {
    user.click("Step 3: Events");
    for (row, role) in [(0, "Non-target"), (1, "Target")] {
        user.0.get_all_by_label(role).nth(row).unwrap().click();
        user.settle();
    }
}

pub(super) fn drop_on(user: &mut User, paths: &[PathBuf]) {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    user.0.input_mut().dropped_files = paths.iter().map(|path| Arc::new(Dropped(path.clone())) as _).collect();
    user.settle();
}

/// Each picture holds its own number as its red.
fn picture_number(user: &User, trial: TrialId) -> usize {
    let pictures = user.work().pictures();
    pictures.decode(pictures.cover(trial).unwrap()).unwrap().get_pixel(0, 0).0[0].into()
}

#[test]
fn a_recording_a_log_and_a_folder_lead_to_the_first_answer() {
    let lab = Lab::new();
    let mut user = User::new(lab.0.path(), None);
    user.click("Import a recording…");
    lab.give(&mut user, "Path of a recording", "run.bdf");
    assert!(user.sees("at 128 Hz") && user.sees("Preview of the recording"));
    user.click("Next");
    assert!(user.sees("Keep 3 of 5 channels") && user.sees("EOG, so left out"));
    user.click("Fz");
    give_roles(&mut user);
    assert!(user.sees("18 times") && user.sees("6 times"));
    lab.give(&mut user, "Path of an events table", "log.csv");
    user.press(Key::PageDown);
    lab.give(&mut user, "Path of the picture folder", "pictures");
    assert!(user.sees("Trial 0, 2.00 s, Non-target: scene3.png") && user.sees("Trial 1, 3.00 s, Target: scene10.png"));
    user.press(Key::PageDown);
    assert!(user.sees("Figure: Averages at Pz"));
    assert!(user.sees("2 channels, 24 trials, 6 known targets, 24 pictures"));
    assert!(user.sees("--target 2 --non-target 1"));
    // The save takes in what is still being typed.
    user.type_into("Looking for", "a boat");
    user.press_with(Modifiers::COMMAND, Key::S);

    assert!(user.window().screen == Screen::Label && user.sees("Is there a boat?"));
    let session = user.work().session.clone();
    assert_eq!(session.path, Some(lab.file("run.h5")));
    assert_eq!(session.eeg.channels.iter().map(|channel| &*channel.name).collect::<Vec<_>>(), ["Cz", "Pz"]);
    let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else { panic!("epoched") };
    assert_eq!(*onset_samples, (0..TRIALS).map(|trial| onset(trial) as i64).collect::<Vec<_>>());
    for trial in TrialId::all(TRIALS) {
        assert_eq!((picture_number(&user, trial), user.truth(trial).is_target()), (shown(trial.0), is_target(trial.0)));
    }
    assert_eq!(user.work().tally().labelled(), 0);
    let asked = user.answer(1)[0];
    assert_eq!(user.work().labels().class(asked), Some(user.truth(asked)));
}

#[test]
fn a_folder_with_a_picture_too_few_is_refused_at_its_field() {
    let lab = Lab::new();
    std::fs::remove_file(lab.file("pictures/scene5.png")).unwrap();
    let mut user = lab.at_events();
    drop_on(&mut user, &[lab.file("pictures")]);
    let field = user.0.get_by_label("Path of the picture folder").rect();
    let complaint = user.0.get_by_label_contains("23 pictures").rect();
    assert!(user.sees("24 trials") && (0.0..30.0).contains(&(complaint.top() - field.bottom())));
    user.click("Step 5: Check and save");
    user.press_with(Modifiers::COMMAND, Key::S);
    assert!(user.sees("Go to pictures") && !lab.file("run.h5").exists());
}

#[test]
fn one_tick_adopts_the_calibration_block_of_files_dropped_together() {
    let lab = Lab::new();
    let mut user = User::new(lab.0.path(), None);
    drop_on(&mut user, &["pictures", "log.csv", "run.bdf"].map(|name| lab.file(name)));
    give_roles(&mut user);
    user.click("Step 5: Check and save");
    user.click("Adopt a block's classes as labels");
    assert!(user.sees("--from-truth --block 1"));
    user.click("Save and open");
    for trial in TrialId::all(TRIALS) {
        let expected = (trial.0 < 8).then(|| Mark::Labelled { class: user.truth(trial), source: Source::Marker });
        assert_eq!((user.work().labels().mark(trial), picture_number(&user, trial)), (expected, shown(trial.0)));
    }
}

#[test]
fn a_file_is_replaced_only_when_the_user_says_so() {
    let lab = Lab::new();
    std::fs::write(lab.file("run.h5"), "precious").unwrap();
    let mut user = lab.at_events();
    user.click("Step 5: Check and save");
    for _ in 0..2 {
        user.click("Save and open");
        assert!(user.sees("exists already") && std::fs::read(lab.file("run.h5")).unwrap() == b"precious");
    }
    user.click("Go on to clean the EEG");
    user.click("Replace it");
    assert_eq!((user.work().session.trial_count(), user.window().screen), (TRIALS, Screen::Clean));
}

#[test]
fn the_open_session_and_its_labels_are_out_of_the_wizards_reach() {
    let lab = Lab::new();
    let mut user = lab.0.open();
    user.answer(2);
    drop_on(&mut user, &[lab.file("run.bdf")]);
    user.press(Key::T);
    user.press_with(Modifiers::COMMAND, Key::Z);
    give_roles(&mut user);
    user.click("Step 5: Check and save");
    lab.give(&mut user, "Path of the session", "session.h5");
    user.click("Save and open");
    assert!(user.sees("session.h5 is open") && !user.sees("Replace it"));
    user.click("Cancel the import");
    assert_eq!((user.window().screen, user.work().tally().labelled()), (Screen::Label, 2));
}

#[test]
fn the_parts_of_a_foreign_hdf5_file_are_pointed_at_in_its_tree() {
    let lab = Lab::new();
    let file =
        hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).create(lab.file("rig.h5")).unwrap();
    let group = file.create_group("rig").unwrap();
    let samples = Array2::from_shape_fn((3, SAMPLES), |(channel, sample)| microvolts(channel, sample));
    let onsets: Vec<_> = (0..TRIALS).map(|trial| onset(trial) as i64).collect();
    let codes: Vec<_> = (0..TRIALS).map(|trial| 1 + i64::from(is_target(trial))).collect();
    group.new_dataset_builder().with_data(&samples).create("a").unwrap();
    group.new_attr_builder().with_data(&arr0(RATE_HZ as f64)).create("b").unwrap();
    group.new_dataset_builder().with_data(&arr1(&onsets)).create("c").unwrap();
    group.new_dataset_builder().with_data(&arr1(&codes)).create("d").unwrap();
    drop((group, file));

    let mut user = User::new(lab.0.path(), Some(Origin::File(lab.file("rig.h5"))));
    assert!(user.sees("Data: /rig/a") && !user.sees("Preview of the recording"));
    for part in ["Rate: /rig@b", "Onsets: /rig/c", "Codes: /rig/d"] {
        user.click(part);
    }
    assert!(user.sees("3 at 128 Hz") && user.sees("Preview of the recording"));
    give_roles(&mut user);
    user.click("Step 5: Check and save");
    user.click("Save and open");
    assert_eq!(user.work().session.path, Some(lab.file("rig-session.h5")));
    assert_eq!((user.work().session.trial_count(), user.truth(TrialId(5))), (TRIALS, Class::Target));
}

#[test]
fn the_averages_can_be_saved_before_the_session_is() {
    let lab = Lab::new();
    let mut user = lab.at_events();
    for label in ["Step 5: Check and save", "Save Averages at Pz", "CSV", "Save"] {
        user.click(label);
    }
    assert!(std::fs::read_to_string(lab.file("run-averages-at-pz.csv")).unwrap().contains("Target (6)"));
    assert!(user.window().screen == Screen::Import && !lab.file("run.h5").exists());
}
