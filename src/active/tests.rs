use super::*;
use crate::error::Error;
use crate::math::auc;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::signal::{Exclusion, Samples};
use crate::trial::{Answers, Class, TrialId};

const TRIALS: usize = 500;

/// The first trial lies outside the recording.
fn prepared() -> (Learner, Vec<Class>) {
    let mut session = planted(Planted { trials: TRIALS, target_share: 0.1, p300_uv: 22.0, ..Planted::default() });
    let Samples::Continuous { onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    onset_samples[0] = -5;
    let learner = Learner::prepare(&session.eeg, CommitteeKind::Classic, &Progress::default()).unwrap();
    (learner, session.truth.classes.unwrap().into_iter().flatten().collect())
}

#[test]
fn learns_from_no_labels_through_the_three_phases() {
    let (learner, truth) = prepared();
    let (mut answers, mut phases) = (Answers::new(), Vec::new());
    let unasked =
        |answers: &Answers| TrialId::all(TRIALS).skip(1).filter(|id| !answers.contains_key(id)).collect::<Vec<_>>();
    for round in 0..15 {
        let verdicts = learner.fit(&answers);
        let candidates = unasked(&answers);
        let asking =
            Asking { seed: round, ..asking(Strategy::LeastConfident, &answers, &candidates, verdicts.as_ref()) };
        let batch = asking.batch(Some(&learner));
        phases.push(batch.strategy);
        answers.extend(batch.trials.iter().map(|&trial| (trial, truth[trial.0])));
    }
    phases.dedup();
    assert_eq!(phases, [Strategy::Random, Strategy::Likeliest, Strategy::LeastConfident]);
    let verdicts = learner.fit(&answers).unwrap();
    let scored = unasked(&answers).into_iter().map(|trial| (verdicts.joint_score(trial).unwrap(), truth[trial.0]));
    let (scores, classes): (Vec<_>, Vec<_>) = scored.unzip();
    let auc = auc(&scores, &classes).unwrap();
    assert!(auc > 0.9, "{auc}");
}

#[test]
fn orders_questions_by_the_strategy_with_unusable_trials_last() {
    let (learner, truth) = prepared();
    let answers: Answers = TrialId::all(150).zip(truth).collect();
    let verdicts = learner.fit(&answers).unwrap();
    let all: Vec<_> = TrialId::all(TRIALS).collect();
    let order = |strategy, seed| {
        let mut order = order_questions(strategy, &all, Some(&verdicts), seed);
        assert_eq!(
            order,
            order_questions(strategy, &TrialId::all(TRIALS).rev().collect::<Vec<_>>(), Some(&verdicts), seed)
        );
        assert_eq!((order.pop(), order.len()), (Some(TrialId(0)), TRIALS - 1));
        order
    };
    assert!(order(Strategy::LeastConfident, 0).is_sorted_by_key(|&trial| verdicts.confidence(trial)));
    assert!(order(Strategy::Likeliest, 0).iter().rev().is_sorted_by_key(|&trial| verdicts.joint_score(trial)));
    assert_ne!(order(Strategy::Random, 0), order(Strategy::Random, 1));
}

#[test]
fn the_stages_follow_the_targets_found_and_the_answers_taught() {
    let now = |goal, targets, count, taught| {
        let answers = TrialId::all(count).map(|trial| (trial, Class::from_is_target(trial.0 < targets))).collect();
        Stage::of(goal, &answers, taught).strategy(goal)
    };
    use Strategy::{Guided, LeastConfident, Likeliest, Random};
    assert_eq!([now(Guided, 5, 149, 0), now(Guided, 4, 400, 0), now(Guided, 14, 20, 0)], [Likeliest; 3]);
    assert_eq!([now(Guided, 5, 150, 0), now(Guided, 15, 20, TEACHING_ANSWERS - 1)], [LeastConfident; 2]);
    assert_eq!([now(Guided, 15, 90, TEACHING_ANSWERS), now(LeastConfident, 15, 900, 800)], [Likeliest, LeastConfident]);
    assert_eq!(now(Random, 5, 20, 0), Random);
}

#[test]
fn answers_for_unusable_trials_change_nothing() {
    let (learner, truth) = prepared();
    assert_eq!(learner.exclusion(TrialId(0)), Some(Exclusion::OutsideRecording));
    assert!(learner.notices()[0].starts_with("1 trial is left out"));
    let mut answers: Answers = TrialId::all(150).zip(truth).skip(1).collect();
    let before = learner.fit(&answers).unwrap();
    answers.extend([(TrialId(0), Class::Target), (TrialId(TRIALS), Class::Target)]);
    assert_eq!(learner.fit(&answers).unwrap(), before);
}

#[test]
fn preparing_can_be_cancelled() {
    let progress = Progress::default();
    progress.cancel();
    let result = Learner::prepare(&planted(Planted::default()).eeg, CommitteeKind::Classic, &progress);
    assert_eq!(result.unwrap_err(), Error::Cancelled);
}

fn asking<'a>(
    goal: Strategy,
    answers: &'a Answers,
    candidates: &'a [TrialId],
    verdicts: Option<&'a crate::evidence::Verdicts>,
) -> Asking<'a> {
    Asking {
        goal,
        stage: Stage::of(goal, answers, 0),
        answers,
        candidates,
        verdicts,
        picture_of: &|_| None,
        count: 10,
        seed: 0,
    }
}

#[test]
fn diverse_questions_come_from_the_least_confident_twenty() {
    let (learner, truth) = prepared();
    let answers: Answers = TrialId::all(200).zip(truth).collect();
    let (verdicts, rest) = (learner.fit(&answers), TrialId::all(TRIALS).skip(200).collect::<Vec<_>>());
    let batch = |goal| asking(goal, &answers, &rest, verdicts.as_ref()).batch(Some(&learner)).trials;
    let order = order_questions(Strategy::LeastConfident, &rest, verdicts.as_ref(), 0);
    assert_eq!(batch(Strategy::LeastConfident), order[..10]);
    let diverse = batch(Strategy::Diverse);
    assert!(diverse.len() == 10 && diverse != order[..10] && diverse.iter().all(|trial| order[..20].contains(trial)));
}
