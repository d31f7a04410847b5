use std::path::Path;

use ndarray::s;
use tempfile::tempdir;

use crate::import::formats::probe::{
    self, assert_close, assert_notice, assert_refused, events, microvolts, names, open, put, put_texts, ramp, set,
    set_text,
};
use crate::import::{ChannelKind, ReadOptions, TrialRow};
use crate::trial::Class;

/// Two channels of 400 samples in steps of a microvolt, on the third and the first electrode.
fn series(file: &hdf5::File, path: &str) -> hdf5::Dataset {
    let data = put(file, &format!("{path}/data"), ramp(2, 400).mapv(|value| value as i16).t());
    set(&data, "conversion", 1e-6);
    set_text(&data, "unit", "volts");
    put(file, &format!("{path}/electrodes"), &[2, 0]);
    data
}

/// With a series at 100 Hz that starts at 10 s.
fn nwb(path: &Path) -> hdf5::File {
    let file = hdf5::File::create(path).unwrap();
    set_text(&file, "nwb_version", "2.8.0");
    put_texts(&file, &format!("{}/label", super::ELECTRODES), &["HEOG", "Cz", "Fpz"]);
    series(&file, "/acquisition/scalp");
    set(&put(&file, "/acquisition/scalp/starting_time", &[10.0]), "rate", 100.0);
    file
}

#[test]
fn samples_are_converted_and_electrodes_found() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    set(&file.dataset("/acquisition/scalp/data").unwrap(), "offset", 3e-6);
    put(&file, "/acquisition/scalp/channel_conversion", &[2.0, 0.5]);
    for (axis, values) in [("x", [-5.0, 0.0, -9.0]), ("y", [3.0, -9.0, -1.0]), ("z", [4.0, 0.0, 0.5])] {
        put(&file, &format!("{}/{axis}", super::ELECTRODES), &values);
    }
    drop(file);
    let recording = open(&path).unwrap();
    assert_close(&microvolts(&recording), &(ramp(2, 400) * ndarray::array![[2.0, 0.5]].t() + 3.0));
    assert_eq!(names(&recording), ["Fpz", "HEOG"]);
    assert_eq!(recording.channels[1].kind, ChannelKind::Eye);
    assert_eq!(recording.channels[0].position, Some([0.5, 9.0, 1.0]));
    assert!(recording.notices.is_empty());
}

#[test]
fn positions_in_other_axes_give_way_to_the_names() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    for (axis, values) in [("x", [0.0; 3]), ("y", [0.0, 0.0, 9.0]), ("z", [0.0, 9.0, 0.0])] {
        put(&file, &format!("{}/{axis}", super::ELECTRODES), &values);
    }
    drop(file);
    let recording = open(&path).unwrap();
    assert_eq!(recording.channels[0].position, None);
    assert_notice(&recording, "do not fit their names");
}

#[test]
fn tables_give_events_and_trials() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    put(&file, "/intervals/trials/start_time", &[10.5, 11.004, f64::NAN]);
    put(&file, "/intervals/trials/is_target", &[true, false, false]);
    put(&file, "/intervals/trials/response_time", &[11.0, f64::NAN, f64::NAN]);
    put(&file, "/intervals/trials/block", &[1, 2, 2]);
    put_texts(&file, "/intervals/trials/condition", &["plane", "field", "road"]);
    put_texts(&file, "/intervals/trials/stim_file", &["a.png", "n/a", "c.png"]);
    put(&file, "/intervals/presses/start_time", &[11.0]);
    put(&file, "/intervals/invalid_times/start_time", &[12.0]);
    drop(file);
    let recording = open(&path).unwrap();
    assert_eq!(events(&recording), [(50, "target/1"), (100, "non-target/0"), (100, "presses")]);
    let first = TrialRow {
        sample: 50,
        picture: Some(folder.path().join("a.png")),
        class: Some(Class::Target),
        kind: Some("plane".into()),
        response_time_s: Some(0.5),
        block: Some(1),
    };
    let second = TrialRow {
        sample: 100,
        class: Some(Class::NonTarget),
        kind: Some("field".into()),
        block: Some(2),
        ..TrialRow::default()
    };
    assert_eq!(recording.trial_rows, [first, second]);
    assert_notice(&recording, "without a time");
}

#[test]
fn numbers_that_are_not_classes_stay_codes() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    put(&file, "/intervals/trials/start_time", &[10.5, 11.0]);
    put(&file, "/intervals/trials/class", &[1, 2]);
    drop(file);
    let recording = open(&path).unwrap();
    assert_eq!(events(&recording), [(50, "1"), (100, "2")]);
    assert!(recording.trial_rows.iter().all(|row| row.class.is_none()));
}

#[test]
fn a_chosen_series_with_time_stamps_breaks_at_its_gaps() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    series(&file, "/processing/ecephys/LFP/stamped");
    let stamps: Vec<f64> =
        (0..400).map(|sample| f64::from(sample) / 200.0 + if sample < 300 { 5.0 } else { 20.0 }).collect();
    put(&file, "/processing/ecephys/LFP/stamped/timestamps", &stamps);
    put(&file, "/intervals/trials/start_time", &[4.0, 5.501, 10.0, 21.75]);
    file.link_hard("/processing", "/processing/ecephys/again").unwrap();
    drop(file);
    assert_notice(&open(&path).unwrap(), "/acquisition/scalp is read");
    let choose =
        |name: &str| probe::open_with(&path, &ReadOptions { stream: Some(name.into()), ..ReadOptions::default() });
    assert_refused(choose("other"), "/acquisition/scalp, /processing/ecephys/LFP/stamped");
    let recording = choose("stamped").unwrap();
    assert_eq!(recording.sample_rate_hz, 200.0);
    assert_eq!(recording.continuity, probe::breaks(&[300]));
    assert_eq!(events(&recording), [(-200, "trials"), (100, "trials"), (299, "trials"), (350, "trials")]);
}

#[test]
fn a_series_that_claims_more_than_it_stores_is_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.nwb");
    let file = nwb(&path);
    file.unlink("/acquisition/scalp/data").unwrap();
    file.new_dataset::<f32>().chunk((100, 2)).shape((1_000_000_000, 2)).create("/acquisition/scalp/data").unwrap();
    drop(file);
    assert_refused(open(&path), "stores none of it");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_real_file_holds_the_first_muse_run() {
    let folder = probe::real_recordings();
    let recording = open(&folder.join("nwb/muse_s1.nwb")).unwrap();
    assert_eq!(names(&recording), ["TP9", "AF7", "AF8", "TP10"]);
    assert_eq!((recording.sample_rate_hz, recording.sample_count, recording.trial_rows.len()), (256.0, 30732, 197));
    assert_close(microvolts(&recording).slice(s![0, ..3]), &[-44.922, -28.809, 85.938]);
    assert_eq!(probe::code_counts(&recording), [("non-target/0", 165), ("target/1", 32)].into());
    assert_eq!(events(&recording)[..3], [20, 189, 362].map(|sample| (sample, "non-target/0")));
}
