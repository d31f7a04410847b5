//! The public recordings under `ODDBALL_TEST_DATA`, against what MNE and pyxdf read in them.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use super::super::xdf_streams;
use super::*;
use crate::import::formats::probe;

fn check_folder(folder: &str) {
    let root = probe::real_recordings();
    let all: Map<String, Value> = serde_json::from_slice(&fs::read(root.join("expected.json")).unwrap()).unwrap();
    let files: Vec<_> = all.iter().filter(|(name, _)| name.starts_with(folder)).collect();
    assert!(!files.is_empty());
    for (name, expected) in files {
        let recording = open(&root.join(name)).unwrap();
        println!("{name}: {:?}", recording.notices);
        assert_contract(&recording);
        match expected["streams"].as_array() {
            Some(streams) => check_streams(&recording.path, streams),
            None => check_recording(&recording, expected),
        }
    }
}

fn check_streams(path: &Path, expected: &[Value]) {
    let summary = |stream: super::super::StreamSummary| {
        let first_time = Vec::from_iter(stream.first_time_s.map(|time_s| (time_s * 1e4).round() / 1e4));
        json!({"name": stream.name, "type": stream.content, "samples": stream.sample_count,
            "channel_count": stream.channel_count, "first_time": first_time})
    };
    let found = xdf_streams(path, &Progress::default()).unwrap().into_iter().map(summary);
    assert_eq!(found.len(), expected.len());
    for (mut found, expected) in found.zip(expected) {
        // pyxdf de-jitters the stamps of a signal, which moves the first a little.
        let [own_s, their_s] = [&found, expected].map(|it| it["first_time"][0].as_f64().unwrap_or(0.0));
        assert!((own_s - their_s).abs() < 1e-3, "{found} {expected}");
        found["first_time"] = expected["first_time"].clone();
        assert_eq!(&found, expected);
    }
}

fn check_recording(recording: &Recording, expected: &Value) {
    // MNE resamples the channels at another rate.
    assert_eq!(recording.channels.len() + recording.off_rate_channels.len(), expected["channel_count"]);
    assert_eq!(recording.channels[0].name, expected["first_channel"]);
    assert_eq!(recording.sample_rate_hz, expected["sample_rate"]);
    for (sample, found) in recording.microvolts(&[0], 0..3, None).unwrap().into_iter().enumerate() {
        let wanted = expected["first_values_uv"][sample].as_f64().unwrap();
        assert!((f64::from(found) - wanted).abs() < 1e-3 + 2e-7 * wanted.abs(), "{found} {wanted}");
    }
    if let Continuity::Epoched { epoch_samples, start_s } = recording.continuity {
        assert_eq!(epoch_samples, expected["samples"]);
        assert_eq!(recording.sample_count / epoch_samples, expected["trials"]);
        assert!((start_s - expected["start"].as_f64().unwrap()).abs() < 1e-5);
        return;
    }
    assert_eq!(recording.sample_count, expected["samples"]);
    let is_break = |code: &str| code == "New Segment/" || code == "boundary";
    let mut counts = BTreeMap::<String, usize>::new();
    recording.events.iter().for_each(|event| *counts.entry(event.code.clone()).or_default() += 1);
    let mut wanted: BTreeMap<String, usize> = serde_json::from_value(expected["events"].clone()).unwrap();
    wanted.retain(|code, _| !is_break(code));
    assert_eq!(counts, wanted);
    for (sample, code) in serde_json::from_value::<Vec<(i64, String)>>(expected["first_events"].clone()).unwrap() {
        let as_break = is_break(&code) && breaks(recording).contains(&(sample as usize));
        assert!(as_break || events(recording).contains(&(sample, &code)), "{sample} {code}");
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn edf_and_bdf() {
    check_folder("edf");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn brainvision() {
    check_folder("brainvision");
    check_folder("bids");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn xdf() {
    check_folder("xdf");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn eeglab() {
    check_folder("eeglab");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn fif() {
    check_folder("fif");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_muse_runs_make_their_session() {
    let data = probe::test_data();
    let mut runs: Vec<_> = data.join("recordings/csv").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    runs.sort();
    let session = hdf5::File::open(data.join("sessions/muse-s1-day1.h5")).unwrap();
    let stored: Vec<f32> = session.dataset("eeg/data").unwrap().read_raw().unwrap();
    let stored = Array2::from_shape_vec((4, stored.len() / 4), stored).unwrap();
    let (mut first, mut onsets) = (0, Vec::new());
    for run in runs.iter().map(|path| open(path).unwrap()) {
        assert_eq!((run.sample_rate_hz, breaks(&run), run.notices.len()), (256.0, &[][..], 0));
        let errors = &microvolts(&run).slice(s![..4, ..]) - &stored.slice(s![.., first..first + run.sample_count]);
        assert!(errors.iter().all(|error| error.abs() < 1e-3));
        onsets.extend(run.events.iter().map(|event| first as i64 + event.sample));
        first += run.sample_count;
    }
    assert_eq!(onsets, session.dataset("trials/onset").unwrap().read_raw::<i64>().unwrap());
}
