use std::sync::Arc;

use super::*;
use crate::labels::Labels;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::study::{GroupBy, GroupingOptions, Judge, Research, Role};
use crate::trial::{Class, TrialId};

/// Every other planted response belongs to a look-alike, which the EEG therefore cannot tell from a target. The button
/// is pressed half a second after each target but the first, and after the first look-alike.
pub(crate) fn with_lookalikes(trials: usize) -> Session {
    let mut session = planted(Planted { trials, target_share: 0.3, p300_uv: 16.0, ..Planted::default() });
    let (mut kinds, mut times_s) = (vec!["background".to_owned(); trials], vec![None; trials]);
    let classes = session.truth.classes.as_mut().unwrap();
    let responses = classes.iter_mut().enumerate().filter(|(_, class)| **class == Some(Class::Target));
    for (nth, (trial, class)) in responses.enumerate() {
        let is_target = nth % 2 == 0;
        *class = Some(Class::from_is_target(is_target));
        kinds[trial] = if is_target { "target" } else { "Look-Alike" }.into();
        times_s[trial] = (nth == 1 || is_target && nth > 0).then_some(0.5);
    }
    (session.truth.kinds, session.truth.response_times_s) = (Some(kinds), Some(times_s));
    session
}

fn research(session: Session) -> Research {
    Research::new(Arc::new(session), &Labels::default(), CommitteeKind::Classic, &GroupingOptions::default())
}

#[test]
fn a_fold_is_scored_with_no_word_of_its_classes_and_lends_only_thresholds_to_the_one_before() {
    let (research, progress) = (research(planted(Planted::default())), Progress::default());
    let committee = research.committee(&progress).unwrap();
    let mut flipped = research.known.clone();
    flipped
        .range_mut(TrialId(40)..TrialId(60))
        .for_each(|(_, class)| *class = Class::from_is_target(!class.is_target()));
    let [honest, flipped] =
        [&research.known, &flipped].map(|known| nest(&committee, known, &[], 200, &progress).unwrap());
    for judge in honest.judges() {
        let [honest, flipped] = [&honest, &flipped].map(|folds| folds.ratings(judge));
        assert_eq!(honest.iter().map(|rating| rating.trial).collect::<Vec<_>>(), TrialId::all(200).collect::<Vec<_>>());
        let votes = |ratings: &[Rating], fold: usize| -> Vec<f64> {
            ratings.iter().filter(|rating| rating.fold == fold).map(|rating| rating.vote).collect()
        };
        let order = |ratings: &[Rating], fold: usize| crate::math::ranks(&votes(ratings, fold));
        assert_eq!(votes(&honest, 2), votes(&flipped, 2));
        assert_ne!(votes(&honest, 1), votes(&flipped, 1));
        assert_eq!(order(&honest, 1), order(&flipped, 1));
        assert_ne!(order(&honest, 5), order(&flipped, 5));
    }
}

#[test]
fn checking_sets_aside_or_corrects_the_least_confident() {
    let rate = |(trial, (is_target, vote)): (usize, (bool, f64))| {
        let class = Some(Class::from_is_target(is_target));
        Rating { trial: TrialId(trial), fold: 0, class, vote, confidence: vote.abs() }
    };
    let calls = [(true, -0.1), (false, 0.2), (true, 0.3), (false, 0.4), (false, -0.5)];
    let all: Vec<_> = calls.into_iter().enumerate().map(rate).collect();
    let others = all.iter().copied().filter(|rating| rating.class == Some(Class::NonTarget)).collect();
    let groups = vec![RatedGroup { name: "Non-target".into(), role: Role::Background, ratings: others }];
    let ratings =
        Ratings { judge: Judge::Joint, judge_title: "", grouped_by: GroupBy::Truth, fold_count: 1, all, groups };
    let trade_off = TradeOff::new(ratings, &planted(Planted { trials: 5, ..Planted::default() }).eeg);

    let check = trade_off.check(40);
    let measures = |ratings: &Ratings| [ratings.fold_aucs()[0], error_rate(ratings.group(Role::Background))];
    assert_eq!(measures(&trade_off.unchecked), [Some(0.5), Some(2.0 / 3.0)]);
    assert_eq!(measures(check.ratings(Handling::SetAside)), [Some(0.5), Some(0.5)]);
    assert_eq!(measures(check.ratings(Handling::Labelled)), [Some(5.0 / 6.0), Some(1.0 / 3.0)]);
    assert_eq!((check.trial_count, trade_off.kept(&check, Role::Background)), (2, 2.0 / 3.0));
    assert_eq!(trade_off.showing_time_s(), Some(2.5));
    assert_eq!(trade_off.check(0).ratings(Handling::Labelled), &trade_off.unchecked);
}

#[test]
fn confident_calls_are_more_often_right() {
    let research = research(planted(Planted { trials: 400, ..Planted::default() }));
    let ratings =
        Ratings::new(&research.nested_folds(&Progress::default()).unwrap(), Judge::Joint, &research.classes());
    let Quarters { most, least } = Quarters::of(&ratings.groups[1]);
    assert_eq!([most.len(), least.len()], [80, 80]);
    assert!(error_rate(most).unwrap() + 0.1 < error_rate(least).unwrap());
}

#[test]
fn lookalikes_that_evoke_a_response_cost_auc() {
    let costs = LookalikeCost::of_each_judge(&research(with_lookalikes(400)), &Progress::default()).unwrap().unwrap();
    let LookalikeCost { without, with } = costs.last().unwrap();
    assert!(without.group(Role::Lookalike).is_empty() && without.all.len() == 340);
    assert!(fold_mean(&without.fold_aucs()).unwrap() > fold_mean(&with.fold_aucs()).unwrap() + 0.04);
    assert!(Paired::test(&without.fold_aucs(), &with.fold_aucs()).p.unwrap() < 0.05);
    assert!(error_rate(with.group(Role::Lookalike)).unwrap() > 0.5);

    let plain = LookalikeCost::of_each_judge(&research(planted(Planted::default())), &Progress::default());
    assert!(plain.unwrap().unwrap_err().contains("no kinds"));
}

#[test]
fn targets_that_all_lie_in_one_fold_are_refused() {
    let mut session = planted(Planted::default());
    session.truth.classes = Some((0..200).map(|trial| Some(Class::from_is_target(trial < 5))).collect());
    let error = research(session).nested_folds(&Progress::default()).unwrap_err();
    assert!(error.to_string().contains("too close together"), "{error}");
}
