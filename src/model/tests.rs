//! The contract that every model must meet. A new [`ModelName`] is held to it with no further test.

use clap::ValueEnum;
use ndarray::{Array2, Array3, Axis, concatenate, s};

use super::*;
use crate::error::Result;
use crate::math::auc;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Channel, Eeg, Samples};
use crate::trial::{Answers, Class};

const TRAINED: usize = 200;
/// A response strong enough for any sound model to find from the trained trials.
const CLEAR: Planted =
    Planted { trials: 400, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 20.0 };

struct Case {
    eeg: Eeg,
    classes: Vec<Class>,
}

impl Case {
    fn new(plan: Planted) -> Self {
        let session = planted(plan);
        Self { eeg: session.eeg, classes: session.truth.classes.unwrap().into_iter().flatten().collect() }
    }

    fn changed(change: impl FnOnce(Array2<f32>) -> Array2<f32>) -> Self {
        let mut case = Self::new(CLEAR);
        let Samples::Continuous { microvolts, .. } = &mut case.eeg.samples else { unreachable!() };
        *microvolts = change(microvolts.clone()).as_standard_layout().into_owned();
        let channel = |at| Channel { name: format!("E{at}"), position: None };
        case.eeg.channels = (0..microvolts.nrows()).map(channel).collect();
        case
    }

    fn committee(&self) -> Result<Committee> {
        Committee::prepare(&self.eeg, ModelName::value_variants(), &Progress::default())
    }

    fn answers(&self) -> Answers {
        TrialId::all(TRAINED).zip(self.classes.iter().copied()).collect()
    }

    /// Each member's scores and then the joint decision's, on the trials that were not trained on.
    fn scores(&self) -> Vec<Vec<f64>> {
        let verdicts = self.committee().unwrap().fit(&self.answers()).unwrap();
        let held_out = || TrialId::all(self.classes.len()).skip(TRAINED);
        let of_member = |member| held_out().map(|trial| verdicts.score(member, trial).unwrap()).collect();
        let joint = held_out().map(|trial| verdicts.joint_score(trial).unwrap()).collect();
        (0..verdicts.members().len()).map(of_member).chain([joint]).collect()
    }

    fn aucs(&self) -> Vec<f64> {
        self.scores().iter().map(|scores| auc(scores, &self.classes[TRAINED..]).unwrap()).collect()
    }

    #[track_caller]
    fn finds_the_targets(&self, notice: &str) {
        let (aucs, notices) = (self.aucs(), self.committee().unwrap().notices().join(" "));
        assert!(aucs.iter().all(|&auc| auc > 0.85), "{aucs:?}");
        assert!(notices.contains(notice) && notices.is_empty() == notice.is_empty(), "{notices}");
    }
}

fn with_row(microvolts: &Array2<f32>, row: impl Fn(usize) -> f32) -> Array2<f32> {
    concatenate![Axis(0), Array2::from_shape_fn((1, microvolts.ncols()), |(_, at)| row(at)), *microvolts]
}

#[test]
fn finds_a_planted_response_and_nothing_in_noise() {
    Case::new(CLEAR).finds_the_targets("");
    Case::new(Planted { channels: 1, p300_uv: 30.0, sample_rate_hz: 250.0, ..CLEAR }).finds_the_targets("");
    let aucs = Case::new(Planted { p300_uv: 0.0, ..CLEAR }).aucs();
    assert!(aucs.iter().all(|auc| (auc - 0.5).abs() < 0.13), "{aucs:?}");
}

#[test]
fn unit_offset_order_and_dead_channels_change_nothing() {
    let expected = Case::changed(|same| same).scores();
    for (name, case) in [
        ("volts", Case::changed(|microvolts| microvolts * 1e-6)),
        ("huge", Case::changed(|microvolts| microvolts * 1e24)),
        ("offset", Case::changed(|microvolts| microvolts + 20_000.0)),
        ("order", Case::changed(|microvolts| microvolts.select(Axis(0), &[5, 2, 7, 0, 1, 6, 4, 3]))),
        ("flat", Case::changed(|microvolts| with_row(&microvolts, |_| 33.3))),
        ("missing", Case::changed(|microvolts| with_row(&microvolts, |_| f32::NAN))),
    ] {
        for (scores, expected) in case.scores().iter().zip(&expected) {
            let worst = scores.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!(worst < 0.01, "{name}: {worst}");
        }
    }
}

#[test]
fn survives_lost_rank() {
    Case::changed(|microvolts| with_row(&microvolts, |at| microvolts[[3, at]])).finds_the_targets("only 8 independent");
    let mut referenced = Case::new(Planted { p300_uv: 30.0, ..CLEAR });
    let Samples::Continuous { microvolts, .. } = &mut referenced.eeg.samples else { unreachable!() };
    *microvolts -= &microvolts.mean_axis(Axis(0)).unwrap();
    referenced.finds_the_targets("only 7 independent");
}

#[test]
fn survives_glitches_and_gaps() {
    let spoilt = |value: f32| {
        Case::changed(|mut microvolts| {
            microvolts[[2, 5000]] = value;
            microvolts
        })
    };
    spoilt(1e6).finds_the_targets("");
    assert!(spoilt(f32::MAX).scores().iter().flatten().all(|score| score.is_finite()));
    spoilt(f32::NAN).finds_the_targets("2 trials are left out of the models: spoilt by a gap");
}

#[test]
fn works_on_short_decimated_epochs() {
    let mut case = Case::new(Planted { p300_uv: 30.0, ..CLEAR });
    let Samples::Continuous { microvolts, onset_samples, .. } = &case.eeg.samples else { unreachable!() };
    let sample = |(trial, channel, at): (usize, usize, usize)| {
        microvolts.slice(s![channel, onset_samples[trial] as usize + 8 * at..]).iter().take(8).sum::<f32>() / 8.0
    };
    case.eeg.samples = Samples::Epoched { microvolts: Array3::from_shape_fn((400, 8, 12), sample), start_s: 0.0 };
    case.eeg.sample_rate_hz = 16.0;
    case.finds_the_targets("0.00 to 0.75 s");
}

#[test]
fn two_of_each_class_are_enough_even_on_many_channels() {
    let case = Case::new(Planted { channels: 48, ..CLEAR });
    let committee = case.committee().unwrap();
    let first = |class: Class, count| case.answers().into_iter().filter(move |answer| answer.1 == class).take(count);
    let fit = |targets, others| {
        committee.fit(&first(Class::Target, targets).chain(first(Class::NonTarget, others)).collect())
    };
    assert!(fit(0, 0).is_none() && fit(1, 50).is_none() && fit(30, 1).is_none());
    for verdicts in [fit(2, 2), fit(2, 90), fit(4, 4), fit(30, 3)].map(Option::unwrap) {
        for trial in TrialId::all(400) {
            assert!((0.0..=1.0).contains(&verdicts.probability(trial).unwrap()));
            let votes = (0..verdicts.members().len()).map(|member| verdicts.vote(member, trial).unwrap().abs());
            assert_eq!(verdicts.confidence(trial), Some(votes.sum()));
            assert_eq!(verdicts.vote(0, trial) > Some(0.0), verdicts.score(0, trial) > Some(verdicts.threshold(0)));
        }
        assert!(!verdicts.kept().is_empty());
    }
}

#[test]
fn labels_on_silence_give_no_opinion() {
    let case = Case::changed(|mut microvolts| {
        microvolts.slice_mut(s![.., ..18_000]).fill(0.0);
        microvolts
    });
    assert!(case.scores().iter().flatten().all(|score| score.is_finite()));
}

#[test]
fn refuses_a_recording_with_nothing_to_learn_from() {
    let refusal = |value: f32| Case::changed(|all| all.mapv(|_| value)).committee().unwrap_err().to_string();
    assert!(refusal(5.0).contains("every channel is flat"));
    assert!(refusal(f32::NAN).contains("no trial has usable EEG"));
}
