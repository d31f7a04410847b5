use std::sync::Arc;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::math::auc;
use crate::model::{Committee, CommitteeKind};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;
use crate::trial::Class;

const RARE: Planted =
    Planted { trials: 1500, channels: 6, seed: 1, sample_rate_hz: 128.0, target_share: 0.04, p300_uv: 16.0 };

fn onset(session: &Session, trial: TrialId) -> i64 {
    let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else { unreachable!() };
    onset_samples[trial.0]
}

fn targets(session: &Session) -> Vec<TrialId> {
    session.truth.answers().into_iter().filter(|(_, class)| class.is_target()).map(|(trial, _)| trial).collect()
}

fn eeg(session: &Session) -> Arc<dyn Source> {
    Arc::new(Committee::prepare(&session.eeg, CommitteeKind::Extended.members(), &Progress::default()).unwrap())
}

/// A press `delay_s` or so after four targets in five.
fn presses(session: &Session, delay_s: f64) -> Arc<dyn Source> {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let pressed = targets(session).into_iter().enumerate().filter(|(place, _)| place % 5 != 0);
    let mut samples: Vec<_> = pressed
        .map(|(_, trial)| onset(session, trial) + (128.0 * delay_s * rng.random_range(0.85..1.15)) as i64)
        .collect();
    samples.sort_unstable();
    Arc::new(Presses::prepare(&session.eeg, &samples).unwrap())
}

fn random_presses(session: &Session) -> Arc<dyn Source> {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let mut samples: Vec<_> = (0..50).map(|_| rng.random_range(0..session.eeg.sample_count() as i64)).collect();
    samples.sort_unstable();
    Arc::new(Presses::prepare(&session.eeg, &samples).unwrap())
}

fn first(session: &Session, count: usize) -> Answers {
    session.truth.answers().into_iter().take(count).collect()
}

fn auc_after(sources: &[Arc<dyn Source>], session: &Session, labelled: usize) -> f64 {
    let verdicts = join(sources, &first(session, labelled)).unwrap();
    let rest = session.truth.answers().into_iter().skip(labelled);
    let (scores, classes): (Vec<_>, Vec<_>) =
        rest.map(|(trial, class)| (verdicts.joint_score(trial).unwrap(), class)).unzip();
    auc(&scores, &classes).unwrap()
}

#[test]
fn the_eeg_alone_is_the_committees_own_ranking() {
    let session = planted(RARE);
    for kind in [CommitteeKind::Classic, CommitteeKind::Extended] {
        let committee = Arc::new(Committee::prepare(&session.eeg, kind.members(), &Progress::default()).unwrap());
        let own = Committee::fit(&committee, &first(&session, 400)).unwrap();
        let joined = join(&[committee], &first(&session, 400)).unwrap();
        for trial in TrialId::all(RARE.trials) {
            assert!((joined.joint_score(trial).unwrap() - own.joint_score(trial).unwrap()).abs() < 1e-12);
            assert_eq!(joined.confidence(trial), own.confidence(trial));
        }
    }
}

#[test]
fn the_share_of_targets_is_estimated_from_one_in_a_hundred_to_one_in_five() {
    for target_share in [0.01, 0.05, 0.2] {
        let session = planted(Planted { trials: 3000, target_share, p300_uv: 22.0, ..RARE });
        let verdicts = join(&[eeg(&session)], &first(&session, 1500)).unwrap();
        let found = crate::math::sigmoid(verdicts.base_logit());
        assert!((found / target_share).ln().abs() < 0.4, "{found} for {target_share}");
    }
}

#[test]
fn presses_teach_the_eeg_before_any_answer_and_it_finds_the_targets_that_drew_none() {
    let session = planted(RARE);
    let (presses, eeg) = (presses(&session, 0.5), eeg(&session));
    let (alone, both) = (
        auc_after(std::slice::from_ref(&presses), &session, 0),
        auc_after(&[presses.clone(), eeg.clone()], &session, 0),
    );
    assert!((0.85..0.93).contains(&alone) && both > 0.96, "{alone} and {both}");
    let verdicts = join(&[presses, eeg], &Answers::new()).unwrap();
    let [(EvidenceKind::Eeg, of_eeg), (EvidenceKind::Presses, of_presses)] = *verdicts.contributions() else {
        panic!()
    };
    assert!(of_eeg > 0.1 && of_presses > 0.3 && (of_eeg + of_presses - 1.0).abs() < 1e-9);
}

#[test]
fn useless_presses_or_useless_eeg_cost_next_to_nothing() {
    let session = planted(RARE);
    let of_eeg = auc_after(&[eeg(&session)], &session, 500);
    assert!(auc_after(&[random_presses(&session), eeg(&session)], &session, 500) > of_eeg - 0.015, "{of_eeg}");

    let silent = planted(Planted { p300_uv: 0.0, ..RARE });
    let of_presses = auc_after(&[presses(&silent, 0.5)], &silent, 500);
    assert!(auc_after(&[presses(&silent, 0.5), eeg(&silent)], &silent, 500) > of_presses - 0.04, "{of_presses}");
    assert!((auc_after(&[random_presses(&silent), eeg(&silent)], &silent, 500) - 0.5).abs() < 0.1);
}

#[test]
fn a_slow_viewers_delay_is_learnt_from_the_targets_found() {
    let session = planted(RARE);
    let slow = [presses(&session, 0.95)];
    let verdicts = join(&slow, &first(&session, 600)).unwrap();
    // Pictures come every half second, so the usual delay would credit the next picture.
    let later: Vec<_> =
        targets(&session).into_iter().filter(|trial| (600..RARE.trials - 1).contains(&trial.0)).collect();
    let is_credited = |trial: &&TrialId| verdicts.joint_score(**trial) > verdicts.joint_score(TrialId(trial.0 + 1));
    assert!(10 * later.iter().filter(is_credited).count() > 7 * later.len());
}

#[test]
fn a_press_is_spent_on_a_known_target_and_passed_on_by_a_known_non_target() {
    let session = planted(Planted { trials: 200, ..RARE });
    // It comes 0.8 s after trial 10, and 0.3 s after trial 11.
    let press: [Arc<dyn Source>; 1] =
        [Arc::new(Presses::prepare(&session.eeg, &[onset(&session, TrialId(10)) + 102]).unwrap())];
    let lift = |answers: Answers| {
        let verdicts = join(&press, &answers).unwrap();
        verdicts.joint_score(TrialId(10)).unwrap() - verdicts.joint_score(TrialId(100)).unwrap()
    };
    let [spent, passed_on] = [Class::Target, Class::NonTarget].map(|class| lift([(TrialId(11), class)].into()));
    let shared = lift(Answers::new());
    assert!(spent < shared - 1.5 && passed_on > shared + 0.3, "{spent}, {shared}, {passed_on}");
}

#[test]
fn a_trial_with_spoilt_eeg_is_ranked_by_its_press() {
    let mut session = planted(RARE);
    let spoilt = targets(&session)[1];
    let start = onset(&session, spoilt) as usize;
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { unreachable!() };
    microvolts.slice_mut(ndarray::s![.., start..start + 100]).fill(f32::NAN);
    let (answers, eeg) = (session.truth.answers().into_iter().skip(1000).collect(), eeg(&session));
    assert_eq!(join(std::slice::from_ref(&eeg), &answers).unwrap().probability(spoilt), None);
    assert!(join(&[presses(&session, 0.5), eeg], &answers).unwrap().normal_score(spoilt).unwrap() > 1.5);
}

#[test]
fn odd_presses_give_finite_scores_or_no_source() {
    let session = planted(Planted { trials: 100, ..RARE });
    assert!(Presses::prepare(&session.eeg, &[]).is_none() && Presses::prepare(&session.eeg, &[0, i64::MAX]).is_none());
    let for_every_picture: Vec<_> = TrialId::all(100).map(|trial| onset(&session, trial) + 60).collect();
    for samples in [for_every_picture, (0..6000).collect(), vec![400]] {
        let sources = [Arc::new(Presses::prepare(&session.eeg, &samples).unwrap()), eeg(&session)];
        for count in [0, 100] {
            let verdicts = join(&sources, &first(&session, count)).unwrap();
            assert!(TrialId::all(100).all(|trial| verdicts.joint_score(trial).unwrap().is_finite()));
        }
    }
}
