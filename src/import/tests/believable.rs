//! What is no EEG, and the warnings of the last check.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;

const CODES: &str = "--target 2 --non-target 1";

fn is_target(sample: usize) -> bool {
    sample / 40 % 5 == 2
}

/// Noise with a picture every 40 samples. `added` goes to Pz.
fn noise(seed: u64, added: impl Fn(usize) -> f32) -> Recording {
    let events: Vec<_> = (40..1960).step_by(40).map(|at| (at as i64, if is_target(at) { "2" } else { "1" })).collect();
    let mut dice = ChaCha8Rng::seed_from_u64(seed);
    let value = |(channel, sample)| dice.random_range(-10.0..10.0) + if channel == 1 { added(sample) } else { 0.0 };
    Recording {
        source: Arc::new(Array2::<f32>::from_shape_fn((3, 2000), value)),
        ..run(&format!("run {seed}"), &events)
    }
}

#[test]
fn a_leak_is_warned_of_but_neither_noise_nor_a_huge_p300_is() {
    let response = |from: usize| move |sample: usize| if is_target(sample) && sample % 40 >= from { 60.0 } else { 0.0 };
    assert!((0..40).all(|seed| plan(&[noise(seed, response(25))], CODES).warnings.is_empty()));
    let leaking = noise(1, response(0));
    let plan = plan(std::slice::from_ref(&leaking), CODES);
    for warnings in
        [plan.warnings.clone(), warnings::of_session(&Sandbox::new().saved(&plan)), warnings::of_recording(&leaking)]
    {
        assert!(warnings.len() == 1 && warnings[0].contains("from Pz within"), "{warnings:?}");
    }
}

#[test]
fn a_copied_run_missing_pictures_and_a_missing_class_are_warned_of() {
    let warned =
        |runs: &[Recording], flags: &str, words: &str| plan(runs, flags).warnings.iter().any(|it| it.contains(words));
    let original = noise(1, |_| 0.0);
    assert!(warned(&[original.clone(), Recording { path: "copy".into(), ..original.clone() }], CODES, "doubled"));
    assert!(!warned(&[original.clone(), noise(2, |_| 0.0)], CODES, "doubled"));
    assert!(warned(std::slice::from_ref(&original), "--non-target 1", "\"2\" (10 times)"));
    assert!(warned(&[original], "--target 2", "Every trial is a target"));
}

#[test]
fn steps_and_counts_are_no_eeg_but_coarse_and_dead_electrodes_are() {
    let (sandbox, mut dice) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(1));
    let names = ["coarse", "dead", "railed", "ch4", "ch5", "ch6"];
    let value = |(channel, sample): (usize, usize)| match channel {
        0 => 4.0 * f32::from(dice.random_range(126..132_u8)),
        2 if sample % 1000 < 100 => dice.random_range(-50.0..50.0),
        3 => f32::from(sample % 700 == 650),
        4 => (sample % 256) as f32,
        5 => (sample / 90 % 3) as f32,
        _ => 0.0,
    };
    fixture::write_edf(&sandbox.path("a.edf"), &names, 100, &Array2::from_shape_fn((6, 4000), value), &[]);
    let opened = |options| open(&sandbox.path("a.edf"), &options, &Progress::default()).unwrap();
    assert_eq!(default_channels(&opened(ReadOptions::default())), names[..3]);
    assert_eq!(
        opened(ReadOptions { marker_column: Some("ch4".into()), ..Default::default() })[0].events[1].sample,
        1350
    );
}
