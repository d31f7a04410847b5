//! From a folder to a session, with the simulated headset and a scripted clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use egui::Key;

use super::{Folder, User};
use crate::app::screen::Screen;
use crate::live::{Clock, SimulatedHeadset};
use crate::signal::Samples;
use crate::trial::TrialId;

const PICTURES: usize = 60;

/// Someone at a screen of 60 Hz, whose time passes only with its frames.
struct Viewer {
    user: User,
    frames: Arc<AtomicU64>,
    is_unplugged: bool,
}

fn folder_with_pictures() -> Folder {
    let folder = Folder::planted(30);
    for (name, count) in [("pictures", PICTURES), ("known", 2)] {
        std::fs::create_dir(folder.path().join(name)).unwrap();
        for at in 0..count {
            let picture = image::RgbImage::from_pixel(8, 6, image::Rgb([at as u8, count as u8, 0]));
            picture.save(folder.path().join(format!("{name}/{name} {at}.png"))).unwrap();
        }
    }
    std::fs::write(folder.path().join("pictures/broken.png"), "not a picture").unwrap();
    folder
}

impl Viewer {
    fn at_the_first_block(folder: &Folder) -> Self {
        let (mut user, frames) = (User::new(folder.path(), None), Arc::new(AtomicU64::new(600)));
        let counted = frames.clone();
        user.0.state_mut().as_mut().unwrap().clock =
            Clock(Arc::new(move || counted.load(Ordering::SeqCst) as f64 / 60.0));
        let mut viewer = Self { user, frames, is_unplugged: false };
        viewer.user.click("Record…");
        for (button, name) in [("Choose a folder…", "pictures"), ("Choose known targets…", "known")] {
            viewer.user.click(button);
            viewer.user.type_into("Path", folder.path().join(name).to_str().unwrap());
            viewer.user.click("Choose");
        }
        viewer.go_through_the_practice();
        viewer
    }

    fn go_through_the_practice(&mut self) {
        self.pass(1.0);
        self.user.click("10");
        assert!(self.user.sees("to watch: about 1 minute"));
        self.user.click("Next");
        self.user.click("Use the simulated headset");
        self.pass(3.0);
        assert!(self.user.sees("All 32 channels are good"));
        self.user.click("Next");
        assert!(self.user.sees("photosensitive"));
        self.user.click("I understand, go on");
        self.user.click("Start the practice");
        self.watch();
    }

    fn link(&self) -> Option<(&crate::live::Recorder, &SimulatedHeadset)> {
        let link = self.user.window().recording.as_ref()?.headset.link.as_ref()?;
        Some((&link.recorder, link.simulated.as_ref()?))
    }

    fn pass(&mut self, seconds: f64) {
        for _ in 0..(60.0 * seconds) as usize {
            let now_s = (self.frames.fetch_add(1, Ordering::SeqCst) + 1) as f64 / 60.0;
            // The recorder's threads keep up, however busy this machine is.
            while self.link().is_some_and(|(recorder, _)| {
                !self.is_unplugged && recorder.status().heard_at_s.is_some_and(|then_s| now_s - then_s > 0.2)
            }) {
                std::thread::yield_now();
            }
            self.user.0.step();
        }
        self.user.settle();
    }

    fn watch(&mut self) {
        while self.user.window().recording.as_ref().unwrap().is_presenting() {
            self.pass(0.5);
        }
    }

    fn onsets(&self) -> (&[i64], &[usize]) {
        let Samples::Continuous { onset_samples, break_samples, .. } = &self.user.work().session.eeg.samples else {
            panic!()
        };
        (onset_samples, break_samples)
    }
}

#[test]
fn a_folder_becomes_a_session_and_a_second_pass_joins_its_search() {
    let folder = folder_with_pictures();
    let mut viewer = Viewer::at_the_first_block(&folder);
    assert!(viewer.user.sees("1 picture cannot be read"));
    viewer.user.click("Start block 1 of 1");
    viewer.pass(4.0);
    viewer.user.0.key_press(Key::Space);
    viewer.pass(1.0);
    viewer.watch();
    for count in ["68 pictures", "0 late frames", "1 press"] {
        assert!(viewer.user.sees_count(count), "{count}");
    }
    viewer.user.click("Go on to labelling");

    let work = viewer.user.work();
    assert_eq!(
        (viewer.user.window().screen, work.picture_count(), work.session.press_samples.len()),
        (Screen::Label, PICTURES + 2, 1)
    );
    assert!(work.session.about.simulated && work.session.truth.classes.is_none() && work.counts().tally.targets == 2);
    assert!(viewer.onsets().0.windows(2).all(|pair| (25..=26).contains(&(pair[1] - pair[0]))), "{:?}", viewer.onsets());
    (0..12).for_each(|_| viewer.user.press(Key::N));

    let (labelled, first_pass) = (viewer.user.work().counts().tally, viewer.user.work().session.clone());
    viewer.user.click("Results");
    viewer.user.click("Second pass…");
    viewer.go_through_the_practice();
    viewer.user.click("Start block 1 of 1");
    viewer.watch();
    viewer.user.click("Go on to labelling");
    let work = viewer.user.work();
    assert_eq!((work.counts().tally, work.picture_count(), viewer.onsets().1.len()), (labelled, PICTURES + 2, 1));
    assert_eq!(work.session.trial_count(), first_pass.trial_count() + 2 * (PICTURES - 12) + 12);
}

#[test]
fn a_dropout_and_escape_cost_no_picture_and_an_interrupted_recording_is_offered() {
    let folder = folder_with_pictures();
    let mut viewer = Viewer::at_the_first_block(&folder);
    viewer.user.click("Start block 1 of 1");
    viewer.pass(4.0);
    for (is_unplugged, seconds) in [(true, 3.0), (false, 4.0)] {
        viewer.link().unwrap().1.unplug(is_unplugged);
        // Until it has been found again, there is nothing to keep up with.
        viewer.is_unplugged = true;
        while !is_unplugged && viewer.link().unwrap().0.status().found.len() < 2 {
            std::thread::yield_now();
        }
        viewer.is_unplugged = is_unplugged;
        viewer.pass(seconds);
    }
    viewer.user.press(Key::Escape);
    assert!(viewer.user.has("Stopped") && viewer.user.sees("The headset dropped out"));
    viewer.pass(2.0);
    viewer.user.click("Start block 1 of 1");
    viewer.watch();
    drop(viewer);

    while crate::live::Sitting::interrupted(&folder.path().join("data")).is_empty() {
        std::thread::yield_now();
    }
    let mut user = User::new(folder.path(), None);
    assert!(user.sees("was interrupted"));
    user.click("Make its session");
    let (work, learner) = (user.work(), user.work().model.learner().unwrap());
    let usable = TrialId::all(work.session.trial_count()).filter(|&trial| learner.exclusion(trial).is_none());
    let seen: std::collections::BTreeSet<_> = usable.filter_map(|trial| work.pictures().cover(trial)).collect();
    assert_eq!((seen.len(), work.session.eeg.runs().len()), (PICTURES + 2, 2));
    assert!(!User::new(folder.path(), None).sees("was interrupted"));
}
