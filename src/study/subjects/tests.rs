use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::ModelName;

/// Its targets' average is `slope` times the time, and its non-targets' is zero.
fn subject(number: usize, step_ms: f64, slope: f32, aucs: [f64; 2]) -> Subject {
    let times_ms: Vec<_> = (0..=(400.0 / step_ms) as usize).map(|at| at as f64 * step_ms).collect();
    let targets = Array2::from_shape_fn((times_ms.len(), 1), |(at, _)| slope * times_ms[at] as f32);
    Subject {
        name: format!("s{number}"),
        person: None,
        digest: number.to_string(),
        channels: vec![Channel { name: if number == 0 { "Pz" } else { "PZ" }.into(), position: None }],
        bad_channels: Vec::new(),
        evoked_uv: [targets.clone(), 0.0 * targets],
        times_ms,
        aucs: vec![(None, aucs[0]), (Some(ModelName::Xdawn), aucs[1])],
        notices: Vec::new(),
    }
}

fn together(subjects: impl IntoIterator<Item = Subject>) -> Subjects {
    Subjects::new(subjects.into_iter().collect(), Options { committee: CommitteeKind::Classic, ..Options::default() })
        .unwrap()
}

#[test]
fn each_recording_weighs_the_same_whatever_its_rate_and_counts_once() {
    let subjects =
        together([subject(0, 10.0, 0.01, [0.9; 2]), subject(1, 8.0, 0.03, [0.9; 2]), subject(1, 8.0, 0.03, [0.9; 2])]);
    let averages = subjects.grand_averages(None).unwrap();
    assert_eq!((subjects.all.len(), averages.times_ms[25]), (2, 250.0));
    assert!((averages.grand[2].mean[25] - 5.0).abs() < 1e-5 && subjects.notices[0].contains("same recording"));
    assert!(subjects.grand_averages(Some("Cz")).unwrap_err().to_string().contains("choose among Pz"));
}

#[test]
fn a_small_steady_gain_is_found_among_unlike_subjects_and_noise_seldom_is() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut p_of = |gain: f64| {
        let draw = |number| {
            let level = rng.random_range(0.6..0.9);
            subject(number, 10.0, 0.0, [level + gain + rng.random_range(-0.01..0.01), level])
        };
        together((0..10).map(draw)).model_tests()[0].holm_p
    };
    // Ten of ten ahead: 2 / 1024.
    assert!((p_of(0.02) - 0.001_953).abs() < 1e-5);
    assert!((0..400).filter(|_| p_of(0.0) < 0.05).count() <= 30);
}
