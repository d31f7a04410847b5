use std::sync::Arc;

use ndarray::{Array3, array};

use super::filtered::affordable_rate_hz;
use super::raster::smoothed;
use super::*;
use crate::labels::Labels;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Lock, Samples};
use crate::study::{GroupingOptions, Outcome, Research};
use crate::trial::{Class, TrialId};

pub(crate) fn chosen(session: Session, options: &ErpOptions) -> crate::error::Result<Erp> {
    let (progress, labels) = (Progress::default(), Labels::default());
    let filtered = Filtered::of(&session, options.pass_band(), options.lock, &progress)?;
    let research = Research::new(Arc::new(session), &labels, CommitteeKind::Classic, &GroupingOptions::default());
    Erp::of(Arc::new(research), Arc::new(filtered), options, &progress)
}

/// Every fifth trial is a target. All but every tenth of those have a press, and a 30 µV peak on Pz 100 ms after it.
fn pressed() -> Session {
    let mut session = planted(Planted { trials: 400, p300_uv: 0.0, ..Planted::default() });
    let response_s = |trial: usize| 0.35 + 0.4 * (trial * 37 % 101) as f64 / 101.0;
    let times: Vec<_> = (0..400).map(|trial| (trial % 5 == 0 && trial % 50 != 0).then(|| response_s(trial))).collect();
    let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    *microvolts *= 0.05;
    for (&onset, time_s) in onset_samples.iter().zip(&times).filter_map(|(onset, time)| Some((onset, (*time)?))) {
        for after in 0..160 {
            let from_peak = (after as f64 / 128.0 - time_s - 0.1) / 0.05;
            microvolts[[0, onset as usize + after]] += (30.0 * (-0.5 * from_peak * from_peak).exp()) as f32;
        }
    }
    session.truth.classes = Some((0..400).map(|trial| Some(Class::from_is_target(trial % 5 == 0))).collect());
    session.truth.response_times_s = Some(times);
    session.blocks = Some((0..400).map(|trial| trial / 100).collect());
    session
}

#[test]
fn the_band_is_students_interval() {
    let traces = array![[1.0, 1.0], [2.0, f32::NAN], [99.0, 99.0], [6.0, f32::NAN]];
    let found = average(traces.view(), &[0, 1, 3]).unwrap();
    // t(0.975, 2) = 4.302653, and the variance is 7.
    assert!(found.mean[0] == 3.0 && (found.half_width[0] - 4.302_653 * (7.0_f64 / 3.0).sqrt()).abs() < 1e-4);
    assert!(found.mean[1].is_nan() && average(traces.view(), &[]).is_none());
}

#[test]
fn smoothing_keeps_every_row_and_stays_within_its_group() {
    let traces = array![[3.0], [1000.0], [6.0], [12.0], [0.0]];
    assert_eq!(smoothed(traces.view(), &[4, 0, 2, 3], 3), array![[1.5], [3.0], [7.0], [9.0]]);
    assert_eq!(smoothed(traces.view(), &[3, 0], 1), array![[12.0], [3.0]]);
    assert_eq!(smoothed(traces.view(), &[3, 0], 500), array![[7.5], [7.5]]);
}

#[test]
fn quartile_peaks_follow_the_press_and_stand_still_when_locked_to_it() {
    let erp = chosen(pressed(), &ErpOptions::default()).unwrap();
    let [by_picture, by_button] =
        [Lock::Picture, Lock::Button].map(|lock| quartiles(&erp, &[0], &erp.timeline_from(lock).unwrap()).unwrap());
    assert!(by_picture[3].median_response_ms - by_picture[0].median_response_ms > 250.0);
    for (picture, button) in by_picture.iter().zip(&by_button) {
        assert_eq!(picture.trials.len(), 18);
        assert!((picture.peak.unwrap()[0] - picture.median_response_ms - 100.0).abs() < 20.0);
        let [time, height] = button.peak.unwrap();
        assert!((time - 100.0).abs() < 8.0 && (height - 30.0).abs() < 2.0, "{time} {height}");
    }
}

#[test]
fn drawn_response_times_follow_the_seed_and_leave_real_ones_alone() {
    let rows = |seed| {
        let erp = chosen(pressed(), &ErpOptions { lock: Lock::Button, seed, ..ErpOptions::default() }).unwrap();
        let traces = erp.traces(&[0], &erp.timeline);
        [5, 6].map(|trial| traces.microvolts.row(trial).to_vec())
    };
    let (first, again, other) = (rows(0), rows(0), rows(1));
    assert!(first == again && first[0] == other[0] && first[1] != other[1]);
}

#[test]
fn maps_and_traces_show_the_same_average() {
    for lock in [Lock::Picture, Lock::Button] {
        let erp = chosen(pressed(), &ErpOptions { lock, ..ErpOptions::default() }).unwrap();
        let (targets, traces) = (&erp.groups[0], erp.traces(&[0, 2], &erp.timeline));
        let of_traces = crate::math::mean(&amplitudes(&erp, &traces, targets, [50.0, 600.0]).1).unwrap();
        let map = erp.topography_uv(&targets.evoked_uv, [50.0, 600.0]);
        assert!(of_traces > 1.0 && (f64::from(map[0].midpoint(map[2])) - of_traces).abs() < 1e-3);
    }
}

#[test]
fn filters_keep_the_trials_that_they_name() {
    let kept = |session, options| chosen(session, &options).unwrap().trials().map(|trial| trial.0).collect::<Vec<_>>();
    let usual = ErpOptions::default;
    assert_eq!(kept(pressed(), ErpOptions { outcome: Some(Outcome::Miss), blocks: vec![1], ..usual() }), [100, 150]);
    assert_eq!(kept(pressed(), ErpOptions { class: Some("non_target".into()), ..usual() }).len(), 320);

    let mut session = pressed();
    let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    microvolts[[5, onset_samples[200] as usize + 32]] = 500.0;
    let quiet = kept(session, ErpOptions { reject: Some(100.0), ..usual() });
    assert_eq!((0..400).filter(|trial| !quiet.contains(trial)).collect::<Vec<_>>(), [198, 199, 200, 201]);
}

#[test]
fn each_sort_orders_the_rows() {
    let erp = chosen(pressed(), &ErpOptions::default()).unwrap();
    let (traces, progress) = (erp.traces(&[0], &erp.timeline), Progress::default());
    let targets = |sort| {
        let options = ErpOptions { sort: Some(sort), ..ErpOptions::default() };
        stacks(&erp, &traces, &options, &progress).unwrap().remove(0).trials.into_iter()
    };
    let (folds, samples) = (erp.research.folds(&progress).unwrap(), erp.timeline.samples([400.0, 800.0]));
    assert!(targets(Sort::Time).is_sorted());
    assert!(targets(Sort::ResponseTime).is_sorted_by_key(|trial| erp.response_time_ms(trial).unwrap_or(1e9)));
    assert!(targets(Sort::Amplitude).is_sorted_by_key(|trial| traces.amplitude_uv(trial, samples.clone())));
    assert!(targets(Sort::Score).is_sorted_by_key(|trial| folds.score(crate::study::Judge::Joint, trial)));
    assert!(targets(Sort::Confidence).is_sorted_by_key(|trial| folds.verdicts(trial).unwrap().confidence(trial)));
}

#[test]
fn short_epochs_give_what_they_hold() {
    let short = || {
        let mut session = pressed();
        let microvolts = Array3::from_shape_fn((400, 8, 40), |(trial, _, sample)| ((trial + sample) % 7) as f32);
        session.eeg.samples = Samples::Epoched { microvolts, start_s: 0.0 };
        session
    };
    let erp = chosen(short(), &ErpOptions::default()).unwrap();
    assert_eq!((erp.baseline_ms, erp.range_ms(&ErpOptions::default())), (None, Ok([156.25, 304.6875])));

    let erp = chosen(short(), &ErpOptions { lock: Lock::Button, ..ErpOptions::default() }).unwrap();
    let traces = erp.traces(&[0], &erp.timeline);
    assert!(erp.timeline.edges_ms()[1] < 0.0 && traces.microvolts.iter().any(|value| value.is_nan()));
    assert!(traces.average(&TrialId::all(400).collect::<Vec<_>>()).unwrap().mean[20].is_finite());
}

#[test]
fn a_flat_channel_is_never_shown_as_a_signal() {
    let mut session = pressed();
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { unreachable!() };
    microvolts.row_mut(0).fill(7.0);
    let erp = chosen(session, &ErpOptions::default()).unwrap();
    assert_eq!(erp.channels(&ErpOptions::default()), Ok(vec![1]));
    assert!(erp.channels(&ErpOptions { channels: vec!["pz".into()], ..ErpOptions::default() }).is_err());
    assert!(erp.topography_uv(&erp.groups[0].evoked_uv, [400.0, 800.0])[0].is_nan());
}

#[test]
fn the_rate_falls_only_for_large_sessions() {
    assert!(affordable_rate_hz(2100 * 64, 2.0) > 128.0);
    assert_eq!(affordable_rate_hz(21_000 * 64, 2.0), 44.0);
}
