use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::*;
use crate::evidence::join;
use crate::math::auc;
use crate::model::CommitteeKind;
use crate::session::Session;
use crate::session::fixture::{Planted, planted};
use crate::signal::Samples;

const KINDS: usize = 20;
const PLAN: Planted =
    Planted { trials: 800, channels: 6, seed: 1, sample_rate_hz: 128.0, target_share: 0.05, p300_uv: 14.0 };

/// A vector near that of its kind.
fn vector(kind: usize, rng: &mut ChaCha8Rng) -> Vec<f32> {
    let mut of_kind = ChaCha8Rng::seed_from_u64(1000 + kind as u64);
    (0..48).map(|_| of_kind.sample::<f32, _>(StandardNormal) + 0.7 * rng.sample::<f32, _>(StandardNormal)).collect()
}

/// Targets are of kind 0, and the other trials are of the rest at random.
fn kind_by_class(trial: TrialId, class: Class) -> usize {
    if class.is_target() { 0 } else { ChaCha8Rng::seed_from_u64(trial.0 as u64).random_range(1..KINDS) }
}

struct Search {
    session: Session,
    committee: Arc<Committee>,
    space: Arc<PictureSpace>,
}

impl Search {
    fn new(session: Session, kind: impl Fn(TrialId, Class) -> usize) -> Self {
        let (mut rng, progress) = (ChaCha8Rng::seed_from_u64(3), Progress::default());
        let show = |(trial, class)| Shown { vector: vector(kind(trial, class), &mut rng), trials: vec![trial] };
        let shown = session.truth.answers().into_iter().map(show).collect();
        let committee =
            Arc::new(Committee::prepare(&session.eeg, CommitteeKind::Extended.members(), &progress).unwrap());
        let space = Arc::new(PictureSpace::prepare(shown, &committee, &progress).unwrap().unwrap());
        Self { session, committee, space }
    }

    fn pictures(&self, heeds_eeg: bool) -> Arc<dyn Source> {
        Arc::new(PictureEvidence { space: self.space.clone(), heeds_eeg, unshown: Vec::new() })
    }

    fn both(&self) -> Vec<Arc<dyn Source>> {
        vec![self.pictures(true), self.committee.clone()]
    }

    fn first(&self, count: usize) -> Answers {
        self.session.truth.answers().into_iter().take(count).collect()
    }

    fn auc_after(&self, sources: &[Arc<dyn Source>], labelled: usize) -> f64 {
        let verdicts = join(sources, &self.first(labelled)).unwrap();
        let rest = self.session.truth.answers().into_iter().skip(labelled);
        let (scores, classes): (Vec<_>, Vec<_>) =
            rest.map(|(trial, class)| (verdicts.joint_score(trial).unwrap(), class)).unzip();
        auc(&scores, &classes).unwrap()
    }
}

#[test]
fn with_no_label_the_eeg_points_to_the_targets_kind() {
    let search = Search::new(planted(PLAN), kind_by_class);
    let (groups, truth) = (search.space.answered_groups().unwrap(), search.session.truth.answers());
    let hits = groups[0].trials.iter().filter(|trial| truth[*trial].is_target()).count();
    assert!(groups.len() == 1 && groups[0].p < 1e-3 && 10 * hits >= 8 * groups[0].trials.len(), "{groups:?}");
    assert!(search.auc_after(&search.both(), 0) > 0.97);
    assert!(join(&[search.pictures(false)], &Answers::new()).is_none());
}

#[test]
fn no_group_stands_out_in_noise() {
    let announced = (1..=12).filter(|&seed| {
        let search = Search::new(planted(Planted { trials: 400, p300_uv: 0.0, seed, ..PLAN }), kind_by_class);
        !search.space.answered_groups().unwrap().is_empty()
    });
    assert_eq!(announced.count(), 0);
}

#[test]
fn a_kind_that_draws_only_an_early_visual_response_is_not_announced() {
    let mut session = planted(PLAN);
    let truth = session.truth.answers();
    let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { unreachable!() };
    for (trial, _) in truth.iter().filter(|&(&trial, &class)| kind_by_class(trial, class) == 5) {
        let onset = onset_samples[trial.0] as usize;
        for ((channel, after), sample) in microvolts.slice_mut(ndarray::s![.., onset..onset + 64]).indexed_iter_mut() {
            let bump = |at_s: f32| (-0.5 * ((after as f32 / 128.0 - at_s) / 0.025).powi(2)).exp();
            *sample += (1 + channel) as f32 * (4.0 * bump(0.1) - 6.0 * bump(0.17));
        }
    }
    let search = Search::new(session, kind_by_class);
    for group in search.space.answered_groups().unwrap() {
        assert!(2 * group.trials.iter().filter(|trial| truth[*trial].is_target()).count() > group.trials.len());
    }
    assert!(search.auc_after(&search.both(), 0) > 0.95);
}

#[test]
fn useless_pictures_or_useless_eeg_cost_next_to_nothing() {
    let dealt = Search::new(planted(PLAN), |trial, _| kind_by_class(trial, Class::NonTarget));
    let of_eeg = dealt.auc_after(&dealt.both()[1..], 400);
    assert!(dealt.auc_after(&dealt.both(), 400) > of_eeg - 0.03, "{of_eeg}");
    let silent = Search::new(planted(Planted { p300_uv: 0.0, ..PLAN }), kind_by_class);
    assert!(silent.auc_after(&silent.both(), 150) > 0.97);
}

#[test]
fn the_first_questions_are_spread_over_the_kinds_unless_the_eeg_knows_better() {
    let search = Search::new(planted(PLAN), kind_by_class);
    let (truth, all) = (search.session.truth.answers(), TrialId::all(PLAN.trials).collect::<Vec<_>>());
    let kinds = |heeds_eeg| {
        let asked = search.pictures(heeds_eeg).first_questions(&Answers::new(), &all, 10);
        asked.iter().map(|&trial| kind_by_class(trial, truth[&trial])).collect::<Vec<_>>()
    };
    assert!(kinds(false).iter().collect::<std::collections::BTreeSet<_>>().len() >= 9, "{:?}", kinds(false));
    assert!(kinds(true).iter().filter(|&&kind| kind == 0).count() >= 7, "{:?}", kinds(true));
}

#[test]
fn it_scores_pictures_that_it_never_saw_and_learns_from_their_answers() {
    let (search, mut rng) = (Search::new(planted(PLAN), kind_by_class), ChaCha8Rng::seed_from_u64(9));
    let vectors: Vec<_> = (0..200).map(|at| vector(at % KINDS, &mut rng)).collect();
    let features = search.space.features_of(&vectors.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let classes: Vec<_> = (0..200).map(|at| Class::from_is_target(at % KINDS == 0)).collect();
    let verdicts = join(&search.both(), &search.first(100)).unwrap();
    assert!(auc(&verdicts.of_unshown(features.view()).unwrap(), &classes).unwrap() > 0.99);

    let unshown = features.outer_iter().map(|row| row.to_vec()).zip(classes).take(40).collect();
    let taught = Arc::new(PictureEvidence { space: search.space.clone(), heeds_eeg: false, unshown });
    assert!(search.auc_after(&[taught], 0) > 0.99);
}

#[test]
fn pictures_that_are_all_alike_or_too_few_are_no_evidence() {
    let session = planted(Planted { trials: 40, ..PLAN });
    let committee = Committee::prepare(&session.eeg, CommitteeKind::Extended.members(), &Progress::default()).unwrap();
    let prepare = |count: usize, value: fn(usize) -> f32| {
        let shown = (0..count).map(|at| Shown { vector: vec![1.0, value(at)], trials: vec![TrialId(at)] }).collect();
        PictureSpace::prepare(shown, &committee, &Progress::default()).unwrap()
    };
    assert!([prepare(0, |_| 0.0), prepare(1, |_| 0.0), prepare(40, |_| 0.5)].iter().all(Option::is_none));
    let two =
        PictureEvidence { space: Arc::new(prepare(2, |at| at as f32).unwrap()), heeds_eeg: true, unshown: Vec::new() };
    let verdicts = join(&[Arc::new(two)], &[(TrialId(0), Class::Target)].into()).unwrap();
    assert!(verdicts.joint_score(TrialId(1)).unwrap().is_finite() && verdicts.joint_score(TrialId(2)).is_none());
}
