use ndarray::Axis;

use super::Earlier;
use crate::math::auc;
use crate::model::{Committee, CommitteeKind, CommitteeVerdicts, LatencySettings};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;
use crate::trial::{Answers, TrialId};

const CLEAR: Planted =
    Planted { trials: 400, channels: 8, seed: 1, sample_rate_hz: 128.0, target_share: 0.2, p300_uv: 16.0 };

fn committee(session: &Session, sources: &[&Session]) -> Committee {
    let progress = Progress::default();
    let earlier = |source: &&Session| {
        Earlier::prepare("earlier".into(), &source.eeg, &source.truth.answers(), &progress).unwrap()
    };
    let earlier: Vec<_> = sources.iter().map(earlier).collect();
    Committee::prepare_with(
        &session.eeg,
        CommitteeKind::Extended.members(),
        &LatencySettings::default(),
        &earlier,
        &progress,
    )
    .unwrap()
}

fn first(session: &Session, count: usize) -> Answers {
    session.truth.answers().into_iter().take(count).collect()
}

fn auc_after(verdicts: &CommitteeVerdicts, session: &Session, skipped: usize) -> f64 {
    let rest = session.truth.answers().into_iter().skip(skipped);
    let (scores, classes): (Vec<_>, Vec<_>) =
        rest.map(|(trial, class)| (verdicts.joint_score(trial).unwrap(), class)).unzip();
    auc(&scores, &classes).unwrap()
}

fn change_samples(session: &mut Session, change: impl FnOnce(&mut ndarray::Array2<f32>)) {
    let Samples::Continuous { microvolts, .. } = &mut session.eeg.samples else { unreachable!() };
    change(microvolts);
}

#[test]
fn one_target_is_enough_and_few_labels_beat_the_classic_committee() {
    let session = planted(CLEAR);
    let extended = committee(&session, &[]);
    let (targets, others): (Answers, Answers) =
        first(&session, 40).into_iter().partition(|(_, class)| class.is_target());
    assert!(extended.fit(&others).is_none());
    let verdicts = extended.fit(&targets.into_iter().take(1).collect()).unwrap();
    assert!(TrialId::all(400).all(|trial| verdicts.confidence(trial).unwrap().is_finite()));

    let classic = Committee::prepare(&session.eeg, CommitteeKind::Classic.members(), &Progress::default()).unwrap();
    let [extended, classic] =
        [extended, classic].map(|committee| auc_after(&committee.fit(&first(&session, 40)).unwrap(), &session, 40));
    assert!(extended > classic + 0.03, "{extended} against {classic}");
}

#[test]
fn probabilities_are_calibrated() {
    // Over several sessions, since the share of targets in one set of labels is itself a matter of luck.
    let mut rest = Vec::new();
    for seed in 1..=6 {
        let session = planted(Planted { trials: 1500, p300_uv: 11.0, seed, ..CLEAR });
        let verdicts = committee(&session, &[]).fit(&first(&session, 600)).unwrap();
        let unlabelled = session.truth.answers().into_iter().skip(600);
        rest.extend(unlabelled.map(|(trial, class)| (verdicts.probability(trial).unwrap(), class.is_target())));
    }
    rest.sort_by(|a, b| a.0.total_cmp(&b.0));
    for band in rest.chunks(1080) {
        let promised = band.iter().map(|(probability, _)| probability).sum::<f64>() / 1080.0;
        let found = band.iter().filter(|(_, is_target)| *is_target).count() as f64 / 1080.0;
        assert!((promised - found).abs() < 0.07, "promised {promised}, found {found}");
    }
}

#[test]
fn an_earlier_session_ranks_before_any_label_whatever_its_order_case_and_rate() {
    let session = planted(CLEAR);
    let mut source = planted(Planted { seed: 2, sample_rate_hz: 250.0, channels: 6, p300_uv: 24.0, ..CLEAR });
    change_samples(&mut source, |microvolts| *microvolts = microvolts.select(Axis(0), &[5, 4, 3, 2, 1, 0]));
    source.eeg.channels.reverse();
    source.eeg.channels.iter_mut().for_each(|channel| channel.name.make_ascii_uppercase());
    let committee = committee(&session, &[&source]);
    assert_eq!(committee.priors()[0].shared_channels, Ok(6));
    assert!(auc_after(&committee.fit(&Answers::new()).unwrap(), &session, 0) > 0.85);
}

#[test]
fn a_source_that_does_not_fit_fades() {
    let session = planted(CLEAR);
    let (sound, upside_down) =
        (planted(Planted { seed: 2, ..CLEAR }), planted(Planted { seed: 3, p300_uv: -16.0, ..CLEAR }));
    let verdicts = committee(&session, &[&sound, &upside_down]).fit(&first(&session, 100)).unwrap();
    assert!(
        matches!(verdicts.prior_weights(), [sound, wrong] if *sound > 0.9 && *wrong < 0.1),
        "{:?}",
        verdicts.prior_weights()
    );
    let [misled, alone] =
        [&[&upside_down][..], &[]].map(|sources| committee(&session, sources).fit(&first(&session, 100)).unwrap());
    assert!(auc_after(&misled, &session, 100) > auc_after(&alone, &session, 100) - 0.01);
}

#[test]
fn a_copy_of_the_session_and_a_stranger_headset_are_refused() {
    let session = planted(CLEAR);
    let mut copy = planted(CLEAR);
    change_samples(&mut copy, |microvolts| *microvolts = (&*microvolts - &microvolts.row(7)) * 1e-3);
    let Samples::Continuous { onset_samples, .. } = &mut copy.eeg.samples else { unreachable!() };
    onset_samples.drain(..250);
    copy.truth.classes.as_mut().unwrap().drain(..250);
    let mut stranger = planted(Planted { seed: 2, ..CLEAR });
    stranger.eeg.channels.iter_mut().skip(2).for_each(|channel| channel.name.push('x'));

    let committee = committee(&session, &[&copy, &stranger]);
    let refusals: Vec<_> =
        committee.priors().iter().map(|prior| prior.shared_channels.clone().unwrap_err().to_string()).collect();
    assert!(
        refusals[0].contains("never its own prior") && refusals[1].contains("shares 2 usable channels"),
        "{refusals:?}"
    );
    assert!(committee.fit(&Answers::new()).is_none());
}

#[test]
fn many_non_targets_that_scored_high_do_not_turn_the_model_over() {
    let session = planted(Planted { trials: 3000, target_share: 0.01, ..CLEAR });
    let (committee, truth) = (committee(&session, &[]), session.truth.answers());
    let mut answers: Answers = truth.clone().into_iter().filter(|(_, class)| class.is_target()).take(5).collect();
    let before = committee.fit(&answers).unwrap();
    let mut others: Vec<_> = truth.iter().filter(|(_, class)| !class.is_target()).collect();
    others.sort_by(|a, b| before.joint_score(*b.0).partial_cmp(&before.joint_score(*a.0)).unwrap());
    answers.extend(others.into_iter().take(300));
    let [before, after] =
        [before, committee.fit(&answers).unwrap()].map(|verdicts| auc_after(&verdicts, &session, 1000));
    assert!(before > 0.8 && after > before - 0.03, "{before} and {after}");
}

#[test]
fn the_score_of_a_held_out_trial_owes_nothing_to_the_others_held_out() {
    let session = planted(CLEAR);
    let mut changed = planted(CLEAR);
    let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else { unreachable!() };
    // Far enough from the trials that are compared for the filter to have rung out.
    let from = onset_samples[370] as usize;
    change_samples(&mut changed, |microvolts| {
        microvolts.slice_mut(ndarray::s![..3, from..]).mapv_inplace(|uv| -2.0 * uv)
    });

    let largest_change = |held_out: &[TrialId]| {
        let [before, after] = [&session, &changed].map(|session| {
            let committee = Committee::extended_without(&session.eeg, held_out, &Progress::default()).unwrap();
            committee.fit(&first(session, 250)).unwrap()
        });
        assert!(auc_after(&before, &session, 250) > 0.8);
        let change = |trial| (before.joint_score(trial).unwrap() - after.joint_score(trial).unwrap()).abs();
        (250..330).map(TrialId).map(change).fold(0.0, f64::max)
    };
    let (held_out, learnt_from) = (largest_change(&(250..400).map(TrialId).collect::<Vec<_>>()), largest_change(&[]));
    assert!(held_out < 0.002 && learnt_from > 0.05, "{held_out} and {learnt_from}");
}
