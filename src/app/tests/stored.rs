//! Files that each release left, which every later one must open whole. They are never made anew.

use std::fs;
use std::path::Path;

use egui::{Key, Modifiers};

use super::{Folder, User};
use crate::active::Strategy;
use crate::labels::{LabelLog, Mark, Note, Settings, Source, Stretch};
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::{About, Session};
use crate::signal::Samples;
use crate::study::kept::StudyHistory;
use crate::study::simulation::{Picking, Store};
use crate::study::tables::Sheet;
use crate::theme::Theme;
use crate::trial::{Class, PictureId, TrialId};
use crate::vision::{Detail, Vision};

const TRIALS: usize = 24;

const RELEASES: [&str; 2] = ["0.1.0", "0.2.0"];

/// A copy, laid out as its user had it.
fn stored(release: &str) -> Folder {
    let folder = Folder(tempfile::tempdir().unwrap());
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(release);
    for file in walkdir::WalkDir::new(&fixtures).into_iter().flatten().filter(|entry| entry.file_type().is_file()) {
        let name = file.path().strip_prefix(&fixtures).unwrap();
        let copy = folder.path().join(if name == "settings.json" { Path::new("data/settings.json") } else { name });
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::write(copy, fs::read(file.path()).unwrap()).unwrap();
    }
    folder
}

fn session_in(folder: &Folder) -> Session {
    Session::open(&folder.session(), &Progress::default()).unwrap()
}

fn is_target(trial: usize) -> bool {
    trial % 3 == 1
}

fn each_trial<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..TRIALS).map(value).collect()
}

#[test]
fn the_sessions_open_with_every_entry() {
    for release in RELEASES {
        assert_every_entry(&session_in(&stored(release)));
    }
}

fn assert_every_entry(session: &Session) {
    assert_eq!(session.notices, [""; 0]);
    let history =
        ["Cleaned from source.h5 by Oddball 0.1.0: --bad Spare --bad-channels drop", "Dropped Spare (named as bad)."];
    let about = About {
        subject: Some("Simulated".into()),
        description: Some("Noise, and a wave after each target.".into()),
        credit: Some("Made for Oddball's tests".into()),
        target: Some("a wave".into()),
        simulated: true,
        history: history.map(String::from).into(),
        source_digest: None,
    };
    assert_eq!(session.about, about);

    let channels: Vec<_> = session.eeg.channels.iter().map(|it| (it.name.as_str(), it.position.unwrap())).collect();
    assert_eq!(channels, [("Pz", [0.0, -7.0, 7.0]), ("Cz", [0.0, 0.0, 10.0]), ("Fz", [0.0, 7.0, 7.0])]);
    let Samples::Continuous { microvolts, onset_samples, break_samples } = &session.eeg.samples else {
        panic!("epoched")
    };
    assert_eq!((session.eeg.sample_rate_hz, microvolts.dim(), &break_samples[..]), (64.0, (3, 1312), &[640][..]));
    // Each sample times its number, summed, as h5py reads the file.
    let sums = [0, 1, 2]
        .map(|channel| microvolts.row(channel).indexed_iter().map(|(at, &uv)| at as f64 * f64::from(uv)).sum::<f64>());
    assert_eq!(sums, [906829.0, 550406.0, 631468.0]);

    let onset = |trial: usize| (128 + 32 * trial + 256 * (trial / 12)) as i64;
    assert_eq!(*onset_samples, each_trial(onset));
    assert_eq!(session.press_samples, (1..TRIALS).step_by(3).map(|trial| onset(trial) + 24).collect::<Vec<_>>());
    assert_eq!(session.blocks, Some(each_trial(|trial| 1 + trial as i64 / 12)));
    let truth = &session.truth;
    assert_eq!(truth.classes, Some(each_trial(|trial| (trial < 23).then(|| Class::from_is_target(is_target(trial))))));
    assert_eq!(truth.kinds, Some(each_trial(|trial| if is_target(trial) { "target" } else { "background" }.into())));
    assert_eq!(truth.response_times_s, Some(each_trial(|trial| is_target(trial).then_some(0.375))));

    let pictures = &session.pictures;
    assert_eq!((pictures.frames(TrialId(0)), pictures.frame_duration_s), (&[0, 24].map(PictureId)[..], 0.25));
    for trial in 0..TRIALS {
        let cover = pictures.cover(TrialId(trial)).unwrap();
        assert_eq!(pictures.name(cover), format!("picture-{trial}.png"));
        assert_eq!(pictures.decode(cover).unwrap().get_pixel(15, 11).0, [10 * trial as u8, 100, 201, 255]);
    }
    assert_eq!(pictures.decode(PictureId(24)).unwrap().dimensions(), (16, 12));
}

#[test]
fn the_window_goes_on_with_its_settings_labels_round_and_redo() {
    let folder = stored("0.1.0");
    let mut user = folder.open();
    let preferences = &user.window().preferences;
    assert_eq!((preferences.theme, preferences.zoom_percent()), (Theme::Light, 110));
    assert_eq!(preferences.recent[1..], [Path::new("/data/session.h5")]);

    let labelled = |is_target, source| Some(Mark::Labelled { class: Class::from_is_target(is_target), source });
    let marks = each_trial(|trial| match trial {
        0..=11 => labelled(is_target(trial), Source::Marker),
        13 | 16 => labelled(trial == 16, Source::Analyst),
        19 => Some(Mark::Skipped),
        21 | 22 => labelled(trial == 22, Source::Table),
        _ => None,
    });
    let log = user.work().log();
    assert_eq!(each_trial(|trial| log.labels().mark(TrialId(trial))), marks);
    let settings = Settings {
        committee: CommitteeKind::Extended,
        goal: Strategy::LeastConfident,
        answer_covers_repeats: None,
        picture_folder: None,
        seed: 0,
        priors: Vec::new(),
        ..Settings::default()
    };
    assert_eq!((log.settings(), log.notices(), log.forecasts().len()), (&settings, &[][..], 10));
    assert!(user.work().model.verdicts().is_some());

    assert_eq!(user.asked(), TrialId(20));
    user.press_with(Modifiers::COMMAND, Key::Y);
    assert_eq!(user.answer(1), [TrialId(12)]);
    drop(user);
    assert_eq!(folder.open().work().tally().labelled(), 18);
}

#[test]
fn notes_stretches_and_answers_in_a_collection_are_kept() {
    let folder = stored("0.2.0");
    let log = LabelLog::read(&session_in(&folder), &folder.path().join("data")).unwrap();
    let settings = Settings {
        goal: Strategy::Guided,
        answer_covers_repeats: Some(true),
        picture_folder: Some("/data/pictures".into()),
        seed: 7,
        priors: vec!["/data/earlier.h5".into()],
        evidence: [("presses".into(), false)].into(),
        detail: Detail::SmallTargets,
        collection: Some("/data/more".into()),
        bad_stretches: vec![Stretch { start_s: 0.25, end_s: 0.75 }],
        committee: CommitteeKind::Extended,
    };
    assert_eq!((log.settings(), log.notices(), log.forecasts().len()), (&settings, &[][..], 10));
    assert_eq!(*log.notes(), [(TrialId(4), Note { flagged: true, text: "Two, at the café".into() })].into());
    assert_eq!(**log.collection_answers(), [("/data/more/a.png".into(), Class::Target)].into());
    let labelled = TrialId::all(TRIALS).filter_map(|trial| Some((trial.0, log.labels().mark(trial)?)));
    let (adopted, answered): (Vec<_>, Vec<_>) = labelled.partition(|&(trial, _)| trial < 12);
    let mark = |trial, source| (trial, Mark::Labelled { class: Class::from_is_target(is_target(trial)), source });
    assert_eq!(adopted, (0..12).map(|trial| mark(trial, Source::Marker)).collect::<Vec<_>>());
    assert!(answered.len() == 2 && answered.iter().all(|&found| found == mark(found.0, Source::Analyst)));
    assert!(log.can_redo() && log.round().is_some());

    let user = User::new(folder.path(), None);
    let preferences = &user.window().preferences;
    assert_eq!((preferences.theme, preferences.zoom_percent()), (Theme::Light, 110));
    assert_eq!(preferences.recent, [Path::new("/data/session.h5")]);
}

#[test]
fn the_typed_values_find_their_rows() {
    for release in RELEASES {
        let folder = stored(release);
        let sheet = Sheet::read(&folder.path().join("table.csv")).unwrap().with_typed_values("y").unwrap();
        let expected: Vec<_> =
            (0..12).map(|row| matches!(row, 0..=3 | 5 | 9).then_some(2.0 * f64::from(row))).collect();
        assert_eq!(sheet.columns[2].numbers().unwrap(), expected);
        assert_eq!(sheet.notices.len(), 1, "{:?}", sheet.notices);
    }
}

#[test]
fn a_kept_study_is_listed_with_all_its_runs() {
    let folder = stored("0.2.0");
    let [kept] = &StudyHistory::of(&session_in(&folder), &folder.path().join("data")).list()[..] else { panic!() };
    let study = Store::load(&kept.folder).unwrap();
    assert_eq!((study.protocol.runs, &study.protocol.strategies[..]), (2, &[Picking::Guided, Picking::Random][..]));
    assert!(study.missing().is_empty() && study.protocol == kept.setup.protocol);
}

#[test]
fn an_interrupted_recording_becomes_a_session() {
    let folder = stored("0.2.0");
    let mut user = User::new(folder.path(), None);
    user.click("Make its session");
    let session = &user.work().session;
    assert_eq!((session.eeg.channels.len(), session.eeg.sample_rate_hz), (32, 256.0));
    // As pyxdf reads the file, 20 pictures and a press come before its last sample.
    assert_eq!((session.trial_count(), session.press_samples.len(), session.about.simulated), (20, 1, true));
}

#[test]
fn cached_vectors_are_not_computed_again() {
    let folder = stored("0.2.0");
    let vision = Vision::tiny_installed(&folder.path().join("data"));
    let vectors = vision.embed(&session_in(&folder).pictures, Detail::Standard.into(), &Progress::default()).unwrap();
    assert_eq!((vectors.count(), vectors.computed), (TRIALS + 1, 0));
}
