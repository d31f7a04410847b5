use std::collections::BTreeSet;

use super::conduct::run;
use super::*;
use crate::active::Strategy;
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
