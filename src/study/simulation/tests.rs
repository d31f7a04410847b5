use std::collections::BTreeSet;

use super::conduct::run;
use super::signal::{Signal, SignalTest};
use super::*;
use crate::active::{Recommendation, Strategy};
use crate::error::Error;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};

fn protocol() -> Protocol {
    Protocol { runs: 2, iterations: 5, validation: 0.2, start_size: 5, ..Protocol::published() }
}

fn subject(protocol: &Protocol) -> Subject {
    Subject::prepare(&planted(Planted { p300_uv: 18.0, ..Planted::default() }), protocol, &[], &Progress::default())
        .unwrap()
}

#[test]
fn the_sets_are_stratified_and_share_no_trial() {
    let (protocol, subject) = (protocol(), subject(&protocol()));
    let split = Split::draw(&subject, &protocol, 0);
    let targets = |set: &crate::trial::Answers| set.values().filter(|class| class.is_target()).count();
    assert_eq!(
        [split.validation.len(), targets(&split.validation), split.start.len(), targets(&split.start)],
        [40, 8, 10, 5]
    );
    let all: BTreeSet<_> = split.validation.keys().chain(split.start.keys()).chain(&split.pool).collect();
    assert_eq!((all.len(), split.pool.len()), (200, 150));
    assert_ne!(split.validation, Split::draw(&subject, &protocol, 1).validation);
}

#[test]
fn strategies_share_their_start_and_the_class_baseline_matches() {
    let (protocol, subject) = (protocol(), subject(&protocol()));
    let curves = run(&subject, &protocol, 0, &Progress::default()).unwrap();
    let [active, random, matched] = &curves[..] else { panic!() };
    assert_eq!((&active.points[0], &active.points[0]), (&random.points[0], &matched.points[0]));
    let counts = |curve: &Curve| curve.points.iter().map(|point| (point.labels, point.targets)).collect::<Vec<_>>();
    assert_eq!(counts(active), counts(matched));
    assert_ne!(active.points[1].picked, matched.points[1].picked);

    let alone = Protocol { strategies: vec![Picking::ClassMatched], ..protocol };
    assert_eq!(run(&subject, &alone, 0, &Progress::default()).unwrap(), std::slice::from_ref(matched));
}

#[test]
fn the_truth_of_the_pool_changes_no_question() {
    let (protocol, mut subject) = (protocol(), subject(&protocol()));
    let split = Split::draw(&subject, &protocol, 0);
    let pick = |subject: &Subject| Replay::begin(subject, &split).pick(subject, Strategy::LeastConfident, &protocol);
    let honest = pick(&subject);
    subject.truth.values_mut().for_each(|class| *class = crate::trial::Class::Target);
    assert_eq!(pick(&subject), honest);
}

#[test]
fn a_cold_start_begins_at_chance_and_an_empty_pool_ends_the_curve() {
    let protocol = Protocol { start: Start::Cold, batch: 70, strategies: vec![Picking::LeastConfident], ..protocol() };
    let subject = subject(&protocol);
    let mut study = Study::new(protocol.clone(), vec![subject.profile.clone()]);
    study.add(Run { subject: 0, number: 0, curves: run(&subject, &protocol, 0, &Progress::default()).unwrap() });
    let curve = study.mean_curve(Picking::LeastConfident, None);
    assert_eq!((&curve.labels[..], curve.auc[0]), (&[0.0, 70.0, 140.0, 160.0][..], 0.5));
    assert!(curve.auc[3] > 0.85 && study.notices()[0].contains("after 3 of 5"));
}

#[test]
fn too_few_targets_are_refused_and_a_study_can_be_cancelled() {
    let greedy = Protocol { start_size: 35, ..protocol() };
    let refusal = Subject::prepare(&planted(Planted::default()), &greedy, &[], &Progress::default()).unwrap_err();
    assert!(refusal.to_string().contains("40 usable target trials"));

    let progress = Progress::default();
    let cancel = |_| {
        progress.cancel();
        Ok(())
    };
    let runs: Vec<_> = (0..1000).map(|number| (0, number)).collect();
    assert_eq!(conduct(&[subject(&protocol())], &protocol(), &runs, &progress, &cancel), Err(Error::Cancelled));
}

fn studied(sessions: &[Planted], protocol: &Protocol) -> Study {
    let prepare = |&plan: &Planted| Subject::prepare(&planted(plan), protocol, &[], &Progress::default()).unwrap();
    let subjects: Vec<_> = sessions.iter().map(prepare).collect();
    let mut study = Study::new(protocol.clone(), subjects.iter().map(|subject| subject.profile.clone()).collect());
    for (subject, number) in study.missing() {
        let curves = run(&subjects[subject], protocol, number, &Progress::default()).unwrap();
        study.add(Run { subject, number, curves });
    }
    study
}

const CLEAR: Planted =
    Planted { trials: 200, channels: 4, seed: 1, sample_rate_hz: 64.0, target_share: 0.2, p300_uv: 18.0 };
const NOISE: Planted = Planted { trials: 600, seed: 2, p300_uv: 0.0, ..CLEAR };

#[test]
fn recall_is_of_the_pool_s_targets_and_ends_at_one_with_the_pool() {
    // Of 40 targets and 160 others, 8 and 32 are held out.
    for (start, targets, trials) in [(Start::Seeded, 27.0, 150.0), (Start::Cold, 32.0, 160.0)] {
        let study = studied(&[CLEAR], &Protocol { start, batch: 40, mistakes: 0.1, ..protocol() });
        let curve = study.mean_curve(Picking::LeastConfident, None);
        assert_eq!((curve.recall[0], curve.recall[4], curve.answers[4]), (0.0, 1.0, trials));
        assert!((curve.recall[1] - (curve.targets[1] - curve.targets[0]) / targets).abs() < 1e-12);
        assert_eq!(curve.recall_at_random[..2], [0.0, 40.0 / trials]);
    }
}

#[test]
fn a_session_without_signal_is_marked_and_changes_no_summary() {
    let protocol = Protocol { runs: 6, ..protocol() };
    let [with, without] = [&[CLEAR, NOISE][..], &[CLEAR]].map(|sessions| studied(sessions, &protocol));
    assert_eq!([0, 1].map(|at| with.signal_test(at).signal), [Signal::Present, Signal::Absent]);
    let summaries = |study: &Study| {
        let picking = Picking::LeastConfident;
        let tests = (study.staged_tests(None), study.paired_tests(None));
        (study.mean_curve(picking, None), study.advice_report(picking, None), study.cross_validation(None), tests)
    };
    assert_eq!(summaries(&with), summaries(&without));
    assert!(with.paired_tests(Some(1)).is_empty() && with.paired_tests(Some(0)).len() == 3);
    assert!(with.protocol.pickings().into_iter().all(|picking| with.labels_to_match(picking, 1).is_none()));
    assert!(with.notices()[0].contains("shows no signal") && with.notices()[0].contains("left out"));

    let alone = studied(&[NOISE], &protocol);
    assert_eq!(alone.mean_curve(Picking::Random, None), with.mean_curve(Picking::Random, Some(1)));
    assert!(alone.notices()[0].contains("may be luck") && alone.paired_tests(None).is_empty());
}

#[test]
fn noise_is_not_taken_for_signal_nor_few_targets_for_none_at_any_share() {
    let protocol = Protocol { start: Start::Cold, ..Protocol::default() };
    let test = |plan: Planted| {
        SignalTest::of(&Subject::prepare(&planted(plan), &protocol, &[], &Progress::default()).unwrap().profile)
    };
    for (trials, target_share) in [(1600, 0.005), (800, 0.02), (300, 0.2)] {
        let plan = |seed, p300_uv| Planted { trials, target_share, seed, p300_uv, channels: 2, ..CLEAR };
        let noise: Vec<_> = (0..40).map(|seed| test(plan(seed, 0.0))).collect();
        let below = |level: f64| noise.iter().filter(|test| test.p < level).count();
        assert!(below(0.01) <= 1 && below(0.05) <= 5 && below(0.5) >= 10, "{target_share}: {noise:?}");
        assert!((0..10).all(|seed| test(plan(seed, 12.0)).signal != Signal::Absent), "{target_share}");
        assert_eq!(test(plan(0, 40.0)).signal, Signal::Present, "{target_share}");
    }
}

#[test]
fn the_cost_of_stopping_is_also_given_over_the_runs_that_stopped() {
    let protocol = Protocol { runs: 4, strategies: vec![Picking::LeastConfident], ..protocol() };
    let replayed = studied(&[CLEAR], &protocol);
    let report = |stopping: usize| {
        let mut study = Study::new(protocol.clone(), replayed.subjects.clone());
        for mut run in replayed.runs_of(None).cloned() {
            for (at, point) in run.curves[0].points.iter_mut().enumerate() {
                point.auc = 0.5 + at as f64 / 16.0;
                let stops = run.number < stopping && at >= 3;
                point.advised.as_mut().unwrap().advice.recommendation =
                    if stops { Recommendation::Stop } else { Recommendation::GoOn };
            }
            study.add(run);
        }
        let report = study.advice_report(Picking::LeastConfident, None).unwrap();
        [report.stop_cost, report.stop_cost_when_stopped]
    };
    assert_eq!([report(1), report(0)], [[Some(0.125 / 4.0), Some(0.125)], [Some(0.0), None]]);
}
