use std::sync::Arc;

use ndarray::{Array2, Array3};

use super::locking::{delays_s, moved};
use super::signals::eeg_signals;
use super::*;
use crate::math::mean;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, jittered};
use crate::signal::{Band, Lock, Samples};
use crate::study::chance::tests::pressed_at_random;
use crate::study::{Judge, Research, cross_validate};
use crate::trial::{Class, TrialId};

const PLAN: Planted =
    Planted { trials: 600, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 25.0 };

fn research(session: Session) -> Research {
    Research::of_truth(Arc::new(session), Default::default())
}

fn signals(research: &Research) -> Signals {
    score_signals(research, TrainingWindow::default(), &Progress::default()).unwrap()
}

#[test]
fn score_signals_span_the_published_times_and_never_see_their_own_class() {
    let honest = signals(&research(jittered(PLAN)));
    assert_eq!([honest.times_ms[0].round(), honest.times_ms[79].round()], [350.0, 2325.0]);
    assert_eq!((honest.times_ms.len(), honest.peak_ms.map(f64::round)), (80, [550.0, 1350.0]));

    let mut session = jittered(PLAN);
    session.truth.classes.as_mut().unwrap()[60..120].fill(Some(Class::Target));
    let changed = signals(&research(session));
    for trial in 0..600 {
        assert_eq!(honest.values.row(trial) == changed.values.row(trial), (60..120).contains(&trial), "{trial}");
    }
}

#[test]
fn the_peak_of_a_strong_response_gives_its_time() {
    let session = jittered(Planted { p300_uv: 200.0, target_share: 0.05, ..PLAN });
    let band = Band { low_hz: 0.1, high_hz: 30.0 };
    let eeg = eeg_signals(&session.eeg, &[0, 1], band, &Progress::default()).unwrap();
    let times = session.truth.response_times_s.iter().flatten().enumerate();
    let misses: Vec<_> = times
        .filter_map(|(trial, time_s)| Some(eeg.peak_time_ms(TrialId(trial))? - (1000.0 * (*time_s)? - 50.0)))
        .collect();
    assert!(misses.iter().filter(|miss| miss.abs() < 20.0).count() >= 27, "{misses:?}");
}

#[test]
fn ratios_and_error_curves_match_worked_values() {
    let values = Array2::from_shape_vec((2, 4), vec![1.0, 3.0, -3.0, -1.0, f32::NAN, 2.0, 5.0, f32::NAN]).unwrap();
    let (times_ms, range) = (vec![-1.0, 0.0, 1.0, 2.0], [0.0, 2.0]);
    let signals = Signals { values, times_ms, step_ms: 1.0, signal_ms: range, peak_ms: range };
    assert_eq!([0, 1].map(|trial| signals.snr(TrialId(trial))), [Some(3.0), None]);
    assert_eq!([0, 1].map(|trial| signals.peak_time_ms(TrialId(trial))), [Some(0.0), Some(1.0)]);
    let curve = error_curve(&[percent_error(450.0, 500.0), percent_error(750.0, 500.0), 0.0, 300.0]);
    assert_eq!([0, 1, 10, 11, 51, 100].map(|limit| curve[limit]), [0.0, 0.25, 0.25, 0.5, 0.75, 0.75]);
}

#[test]
fn trials_without_a_press_draw_a_time_by_the_seed() {
    let times_s: Vec<_> = [Some(0.25), Some(0.5), Some(1.0)].into_iter().chain([None; 40]).collect();
    let drawn = delays_s(&times_s, 7).unwrap();
    assert_eq!(drawn[..3], [-0.25, 0.0, 0.5]);
    assert!(drawn.iter().all(|delay_s| drawn[..3].contains(delay_s)));
    assert!(drawn == delays_s(&times_s, 7).unwrap() && drawn != delays_s(&times_s, 8).unwrap());
    assert!(delays_s(&[None; 3], 7).unwrap_err().to_string().contains("no trial has a button press"));
}

#[test]
fn stored_epochs_are_moved_to_their_presses() {
    let mut eeg = jittered(Planted { channels: 1, ..Planted::default() }).eeg;
    let delay = |trial: usize| [-8.0, 0.0, 16.0][trial % 3];
    let time_from_press = |(trial, _, at): (usize, usize, usize)| at as f32 - delay(trial);
    eeg.samples = Samples::Epoched { microvolts: Array3::from_shape_fn((60, 1, 64), time_from_press), start_s: 0.0 };
    let delays_s: Vec<_> = (0..60).map(|trial| f64::from(delay(trial)) / 128.0).collect();
    let expected = Array3::from_shape_fn((60, 1, 40), |(.., at)| at as f32 + 8.0);
    assert_eq!(moved(&eeg, &delays_s).unwrap().samples, Samples::Epoched { microvolts: expected, start_s: 0.0625 });
    assert!(moved(&eeg, &delays_s.iter().map(|delay_s| 9.0 * delay_s).collect::<Vec<_>>()).is_err());
}

#[test]
fn a_model_of_the_fastest_misses_the_slowest_unless_locked_to_the_button() {
    let research = research(jittered(PLAN));
    let study = train_on_quartiles(&research, ModelName::Hdca, TrainingWindow::default(), 0, &Progress::default());
    let [picture, button] = study.unwrap().by_lock.map(|(_, aucs)| aucs[0].map(Option::unwrap));
    assert!(picture[0] > 0.85 && picture[3] < 0.65 && button[3] > 0.85, "{picture:?} {button:?}");
}

#[test]
fn the_button_alone_tells_nothing() {
    let research = research(jittered(Planted { p300_uv: 0.0, channels: 2, ..PLAN }));
    let results = compare_models(&research, TrainingWindow::default(), 0, &Progress::default()).unwrap().results;
    assert_eq!(results.iter().filter(|result| result.lock == Lock::Button).count(), results.len() / 2);
    assert!(results.iter().all(|result| mean(&result.aucs).unwrap() < 0.6), "{results:?}");
}

#[test]
fn locking_to_random_presses_lifts_the_auc_only_to_its_chance_level() {
    let (models, window, progress) = (&[ModelName::Hdca], TrainingWindow::default(), Progress::default());
    let results = (0..6).map(|seed| {
        let mut session = pressed_at_random(3000, seed);
        let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { panic!("epoched") };
        // Any press has its motor potential, whatever drew it.
        for press in session.press_samples.iter().map(|&press| press as usize) {
            microvolts.slice_mut(ndarray::s![.., press - 5..press]).map_inplace(|uv| *uv -= 30.0);
        }
        let research = research(session);
        let committee = prepare_locked(&research, models, Lock::Button, window, 0, &progress).unwrap().unfused();
        let auc = cross_validate(&committee, &research.known, 5, &progress).unwrap().mean_auc(Judge::Member(0));
        let shuffling = Shuffling { research: &research, models, window, seed: 0, shuffles: SHUFFLES };
        (auc, shuffling.aucs(&[Judge::Member(0)], 5, &progress).unwrap()[0].unwrap().mean)
    });
    let [auc, chance] = <[Vec<_>; 2]>::from(results.unzip::<_, _, Vec<_>, Vec<_>>()).map(|all| mean(&all).unwrap());
    assert!(auc > 0.58 && (auc - chance).abs() < 0.03, "{auc} against {chance}");
}

#[test]
fn a_real_response_does_not_raise_the_chance_level() {
    let research = research(jittered(Planted { channels: 2, ..PLAN }));
    let results = compare_models(&research, TrainingWindow::default(), 0, &Progress::default()).unwrap().results;
    for result in results {
        assert_eq!(result.chance.is_some(), result.lock == Lock::Button);
        assert!(result.chance.is_none_or(|it| it.mean < 0.6 && mean(&result.aucs).unwrap() > it.high), "{result:?}");
    }
}
