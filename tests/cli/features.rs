//! `oddball features`, and its table in the table studies.

use std::f32::consts::TAU;

use ndarray::Array2;
use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use crate::support::{Sandbox, SmallSession, put};

#[test]
fn a_drowsy_driver_s_index_is_recovered() {
    let sandbox = Sandbox::new();
    let path = sandbox.path("drive.h5");
    // Half an hour at 128 Hz with a lane departure every 8 s. Theta and response times rise and fall together.
    let (trials, samples) = (224, 128 * 1800);
    let sleepiness = |sample: usize| 0.5 - 0.5 * (TAU * sample as f32 / (128.0 * 500.0)).cos();
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    SmallSession { trials, pictures: 0, ..SmallSession::default() }.write(&path);
    let eeg = Array2::from_shape_fn((4, samples), |(channel, sample)| {
        let theta = (TAU * ((6 * sample) % 128) as f32 / 128.0 + channel as f32).sin();
        rng.random_range(-20.0..20.0) + (3.0 + 6.0 * sleepiness(sample)) * theta
    });
    put(&path, "eeg/data", &eeg);
    let file = crate::support::edit(&path);
    file.dataset("eeg/data").unwrap().new_attr_builder().with_data(&[128.0]).create("sample_rate").unwrap();
    drop(file);
    let onsets: Vec<usize> = (0..trials).map(|trial| 256 + 1024 * trial).collect();
    let times: Vec<f32> = onsets.iter().map(|&at| 0.7 + 3.0 * sleepiness(at) * rng.random_range(0.7..1.3)).collect();
    put(&path, "trials/onset", &onsets);
    put(&path, "trials/response_time", &times);

    let made = sandbox.json(&["features", "drive.h5", "--out", "drive.csv"]);
    assert_eq!((&made["rows"], &made["subjects"][0]), (&178.into(), &"drive".into()));
    let study =
        sandbox.json(&["regress", "drive.csv", "--target", "drowsiness", "--subject", "subject", "--runs", "5"]);
    assert!(study["features"].as_array().unwrap().iter().all(|name| name.as_str().unwrap().starts_with("pc")));
    let eemcm = &study["methods"]["eemcm"];
    assert!(eemcm["cc"][3].as_f64().unwrap() > 0.95 && eemcm["rmse"][3].as_f64().unwrap() < 0.08, "{eemcm}");
}

#[test]
fn trials_of_two_subjects_go_to_transfer_and_no_file_is_replaced() {
    let sandbox = Sandbox::new();
    for (name, seed) in [("a.h5", 1), ("b.h5", 2)] {
        SmallSession { seed, ..SmallSession::default() }.write(&sandbox.path(name));
    }
    let make = ["features", "a.h5", "b.h5", "--per", "trial", "--out", "trials.csv"];
    assert_eq!(sandbox.json(&make)["features"], 12);
    let study = sandbox.json(&["transfer", "trials.csv", "--label", "class", "--subject", "subject", "--runs", "2"]);
    assert_eq!(study["features"].as_array().unwrap().len(), 12);
    assert_eq!(study["subjects"].as_array().unwrap().len(), 2);
    sandbox.run(&make).refused(&["trials.csv", "--force"]);
    sandbox.run(&["features", "a.h5", "--out", "a.h5", "--force"]).refused(&["a.h5", ".csv"]);
}
