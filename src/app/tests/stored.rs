//! Files that release 0.1.0 left, which every later one must open whole. They are never made anew.

use std::fs;
use std::path::Path;

use egui::{Key, Modifiers};

use super::Folder;
use crate::active::Strategy;
use crate::labels::{Mark, Settings, Source};
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::{About, Session};
use crate::signal::Samples;
use crate::study::tables::Sheet;
use crate::theme::Theme;
use crate::trial::{Class, PictureId, TrialId};

const TRIALS: usize = 24;

/// A copy, laid out as its user had it.
fn stored() -> Folder {
    let folder = Folder(tempfile::tempdir().unwrap());
    let data_dir = folder.path().join("data");
    fs::create_dir(&data_dir).unwrap();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0")).unwrap().flatten() {
        let place = if entry.file_name() == "settings.json" { &data_dir } else { folder.path() };
        fs::write(place.join(entry.file_name()), fs::read(entry.path()).unwrap()).unwrap();
    }
    folder
}

fn is_target(trial: usize) -> bool {
    trial % 3 == 1
}

fn each_trial<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..TRIALS).map(value).collect()
}

#[test]
fn the_session_opens_with_every_entry() {
    let folder = stored();
    let session = Session::open(&folder.session(), &Progress::default()).unwrap();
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
    let folder = stored();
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
fn the_typed_values_find_their_rows() {
    let folder = stored();
    let sheet = Sheet::read(&folder.path().join("table.csv")).unwrap().with_typed_values("y").unwrap();
    let expected: Vec<_> = (0..12).map(|row| matches!(row, 0..=3 | 5 | 9).then_some(2.0 * f64::from(row))).collect();
    assert_eq!(sheet.columns[2].numbers().unwrap(), expected);
    assert_eq!(sheet.notices.len(), 1, "{:?}", sheet.notices);
}
