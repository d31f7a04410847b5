//! What is written is what is read.

use std::fs;

use ndarray::Array3;

use super::*;
use crate::session::{About, Pictures};
use crate::trial::PictureId;

#[test]
fn every_entry_survives() {
    let mut session = small();
    let some = |text: &str| Some(text.to_owned());
    session.about = About {
        history: vec!["Filtered from 1 to 30 Hz.".into(), "Dropped T7 (flat).".into()],
        subject: some("Zoë"),
        description: some("a\nb"),
        credit: some("c"),
        target: some("a cat"),
        simulated: true,
        source_digest: some("0123abcd"),
    };
    session.eeg.channels[0].position = Some([0.01, 0.02, 0.09]);
    session.eeg.channels[1].position = None;
    if let Samples::Continuous { break_samples, .. } = &mut session.eeg.samples {
        *break_samples = vec![700, 1200];
    }
    session.truth.classes.as_mut().unwrap()[3] = None;
    session.truth.kinds = Some((0..TRIALS).map(|trial| format!("kind {}", trial % 3)).collect());
    session.truth.response_times_s = Some((0..TRIALS).map(|trial| (trial % 5 == 0).then_some(0.4)).collect());
    session.blocks = Some((0..TRIALS as i64).map(|trial| trial / 10).collect());
    session.press_samples = vec![300, 901];
    session.pictures.shown = (0..TRIALS).map(|trial| (0..trial % 4).map(PictureId).collect()).collect();
    session.pictures.frame_duration_s = 0.25;
    let draft = Draft::of(session);
    draft.assert_clean();
    assert_eq!(draft.open().pictures.frame_duration_s, 0.25);
    assert_eq!((draft.open().name().as_str(), draft.clean.name().as_str()), ("séance.h5", "Simulated demo"));
}

#[test]
fn epochs_without_pictures_survive() {
    let mut session = small();
    let microvolts = Array3::from_shape_fn((TRIALS, CHANNELS, 90), |(t, c, s)| (t * 1000 + c * 100 + s) as f32);
    session.eeg.samples = Samples::Epoched { microvolts, start_s: -0.25 };
    session.pictures = Pictures::default();
    session.about.simulated = false;
    Draft::of(session).assert_clean();
}

#[test]
fn a_copy_has_the_same_bytes_even_over_its_own_source() {
    let draft = Draft::new();
    let original = fs::read(&draft.path).unwrap();
    draft.open().write(&draft.path, Overwrite::Allow, &Progress::default()).unwrap();
    assert!(fs::read(&draft.path).unwrap() == original);
    assert_eq!(draft.edit().dataset("eeg/data").unwrap().loc_info().unwrap().ctime, 0);
    assert_eq!(draft.edit().loc_info().unwrap().ctime, 0);
}

#[test]
fn cancelling_stops_reading_and_leaves_no_file_when_writing() {
    let draft = Draft::new();
    let progress = Progress::default();
    progress.cancel();
    assert_eq!(Session::open(&draft.path, &progress).map(drop), Err(Error::Cancelled));
    let written = draft.clean.write(&draft.folder.path().join("copy.h5"), Overwrite::Refuse, &progress);
    assert_eq!(written, Err(Error::Cancelled));
    assert_eq!(fs::read_dir(draft.folder.path()).unwrap().count(), 1);
}

#[test]
fn opens_a_file_that_another_program_has_locked_and_leaves_it_unchanged() {
    let draft = Draft::new();
    let before = fs::read(&draft.path).unwrap();
    let other = fs::File::open(&draft.path).unwrap();
    if cfg!(unix) {
        other.lock().unwrap();
    }
    draft.assert_clean();
    assert!(fs::read(&draft.path).unwrap() == before);
}
