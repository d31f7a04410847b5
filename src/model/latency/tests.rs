use ndarray::Array3;

use super::*;
use crate::math::auc;
use crate::model::ModelName::{Aligned, CorrelationHdca, Hdca, SlidingHdca, SmoothedHdca};
use crate::model::{Committee, ModelName};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, jittered, planted};
use crate::signal::Samples;
use crate::trial::TrialId;

/// Trained on the first half of the trials and tested on the second.
fn aucs<const N: usize>(session: &Session, models: [ModelName; N], settings: &LatencySettings) -> [f64; N] {
    let committee = Committee::prepare_with(&session.eeg, &models, settings, &[], &Progress::default()).unwrap();
    let mut early = session.truth.answers();
    let late = early.split_off(&TrialId(session.trial_count() / 2));
    let verdicts = committee.fit(&early).unwrap();
    std::array::from_fn(|member| {
        let scored = late.iter().map(|(&trial, &class)| (verdicts.score(member, trial).unwrap(), class));
        let (scores, classes): (Vec<_>, Vec<_>) = scored.unzip();
        auc(&scores, &classes).unwrap()
    })
}

#[test]
fn a_jittered_response_is_found_better_than_by_plain_hdca() {
    let session = jittered(Planted { trials: 1200, p300_uv: 22.0, target_share: 0.15, ..Planted::default() });
    let [hdca, sliding, aligned] = aucs(&session, [Hdca, SlidingHdca, Aligned], &LatencySettings::default());
    assert!(sliding > hdca + 0.02 && aligned > hdca + 0.05 && aligned > 0.9, "{hdca} {sliding} {aligned}");
}

#[test]
fn the_training_window_decides_what_is_learnt() {
    let session = planted(Planted { trials: 400, p300_uv: 20.0, ..Planted::default() });
    let [on, off] = ["250,550", "1150,1250"].map(|window| {
        aucs(&session, [SlidingHdca], &LatencySettings { window: window.parse().unwrap(), ..Default::default() })[0]
    });
    assert!(on > 0.9 && off < on - 0.1, "{on} {off}");
}

#[test]
fn the_presses_of_trials_under_test_are_never_read() {
    let session = jittered(Planted { trials: 400, p300_uv: 22.0, ..Planted::default() });
    let all = session.truth.response_times_s.clone().unwrap();
    let with = |times: &[Option<f64>]| {
        aucs(&session, [CorrelationHdca], &LatencySettings { response_times_s: times.to_vec(), ..Default::default() })
    };
    assert_eq!(with(&all), with(&all[..200]));
    assert_ne!(with(&all), with(&[]));
}

#[test]
fn epochs_that_end_before_the_window_are_refused_by_name() {
    let mut eeg = planted(Planted::default()).eeg;
    let microvolts = Array3::from_shape_fn((200, 8, 32), |(a, b, c)| ((a * 131 + b * 17 + c) as f32).powi(2).sin());
    eeg.samples = Samples::Epoched { microvolts, start_s: 0.0 };
    let prepare = |model, window: &str| {
        let settings = LatencySettings { window: window.parse().unwrap(), ..Default::default() };
        Committee::prepare_with(&eeg, &[Hdca, model], &settings, &[], &Progress::default())
    };
    for model in [SlidingHdca, Aligned, CorrelationHdca] {
        let refusal = prepare(model, "300,800").unwrap_err().to_string();
        assert!(refusal.starts_with(model.name()) && refusal.contains("0 to 250 ms"), "{refusal}");
        assert!(prepare(model, "0,400").unwrap().notices().join(" ").contains("only 0.25 s"));
    }
    assert!(prepare(SmoothedHdca, "300,800").is_ok());
}

#[test]
fn a_window_is_two_ordered_times() {
    assert_eq!(" 300, 800".parse(), Ok(TrainingWindow::default()));
    for wrong in ["", "300", "800,300", "300,350", "-100,500", "0.3,0.8", "0,2001", "4294967295,5"] {
        assert!(wrong.parse::<TrainingWindow>().is_err(), "{wrong}");
    }
}
