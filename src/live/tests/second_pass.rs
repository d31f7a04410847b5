use std::sync::Arc;

use ndarray::s;

use crate::active::{Asking, Learner, Stage, Strategy};
use crate::demo::{Brain, Kind};
use crate::live::second_pass::joined;
use crate::live::{Again, SecondPass, Viewing};
use crate::math::sigmoid;
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::session::fixture::{Planted, planted};
use crate::session::{Pictures, Session, Truth};
use crate::signal::Samples;
use crate::trial::{Answers, Class, PictureId, TrialId};

const PER_SECOND: f64 = 10.0;
const PICTURES: usize = 3000;

fn is_target(picture: PictureId) -> bool {
    picture.0 % 50 == 7
}

fn kind(picture: PictureId) -> Kind {
    [Kind::Lookalike, Kind::Target].get((picture.0 + 44) % 50).copied().unwrap_or(Kind::Background)
}

/// The demo's analyst watches these, with no button. Each sitting has another stretch of the EEG at rest.
fn watched(order: &[PictureId], sitting: usize, from_s: f64) -> Session {
    let mut brain = Brain::new(from_s + order.len() as f64 / PER_SECOND + 6.0, sitting, &Progress::default()).unwrap();
    let mut eeg = brain.at_rest.clone();
    let mut microvolts = eeg.runs()[0].slice(s![.., (256.0 * from_s) as usize..]).to_owned();
    let onset_samples: Vec<_> =
        (0..order.len()).map(|trial| (256.0 * (3.0 + trial as f64 / PER_SECOND)) as i64).collect();
    for (&picture, &onset) in order.iter().zip(&onset_samples) {
        let response = brain.respond(kind(picture), PER_SECOND);
        microvolts.slice_mut(s![.., onset as usize..onset as usize + response.ncols()]).scaled_add(1.0, &response);
    }
    eeg.samples = Samples::Continuous { microvolts, onset_samples, break_samples: Vec::new() };
    let (names, shown) = ((0..PICTURES).map(|at| at.to_string()).collect(), order.iter().map(|&it| vec![it]).collect());
    Session {
        eeg,
        truth: Truth::default(),
        pictures: Pictures { names, shown, ..Pictures::default() },
        ..planted(Planted::default())
    }
}

struct Search {
    session: Arc<Session>,
    learner: Learner,
    /// By picture.
    answered: Vec<PictureId>,
}

impl Search {
    fn new(session: Session, answered: Vec<PictureId>) -> Self {
        let learner = Learner::prepare(&session.eeg, CommitteeKind::Extended, &Progress::default()).unwrap();
        Self { session: Arc::new(session), learner, answered }
    }

    fn answers(&self) -> Answers {
        let showings = self.session.pictures.trials_by_cover();
        let labelled = |&picture: &PictureId| {
            showings[&picture].iter().map(move |&trial| (trial, Class::from_is_target(is_target(picture))))
        };
        self.answered.iter().flat_map(labelled).collect()
    }

    /// Answers about the likeliest until there are `count`, and says how many of all are targets.
    fn answer_until(&mut self, count: usize) -> usize {
        while self.answered.len() < count {
            let (answers, pictures) = (self.answers(), &self.session.pictures);
            let candidates: Vec<_> =
                TrialId::all(self.session.trial_count()).filter(|trial| !answers.contains_key(trial)).collect();
            let (verdicts, goal) = (self.learner.fit(&answers), Strategy::Likeliest);
            let (stage, picture_of) = (Stage::after_first_targets(goal, 0), &|trial| pictures.cover(trial));
            let asking = Asking {
                goal,
                stage,
                answers: &answers,
                candidates: &candidates,
                verdicts: verdicts.as_ref(),
                picture_of,
                count: 10,
                seed: 0,
            };
            self.answered.extend(asking.batch(Some(&self.learner)).trials.into_iter().filter_map(picture_of));
        }
        self.answered.iter().filter(|&&picture| is_target(picture)).count()
    }

    fn after_second_pass(&self, again: Again, count: usize, seed: u64) -> Self {
        let (pictures, verdicts) = (self.session.pictures.clone(), self.learner.fit(&self.answers()).unwrap());
        let open = pictures.trials_by_cover().into_iter().filter(|(picture, _)| !self.answered.contains(picture));
        let mut unlabelled: Vec<_> =
            open.map(|(picture, trials)| (picture, sigmoid(verdicts.logit_of_showings(&trials).unwrap()))).collect();
        unlabelled.sort_by(|first, second| second.1.total_cmp(&first.1));
        let non_targets = self.answered.iter().copied().filter(|&picture| !is_target(picture)).collect();
        let material =
            SecondPass { session: self.session.clone(), pictures, unlabelled, non_targets }.material(again, count);
        let blocks = Viewing::new(material.others, material.likely, PER_SECOND, seed).blocks;
        let order: Vec<_> = blocks[1..].iter().flat_map(|block| block.pictures.clone()).collect();
        Self::new(
            joined(&self.session, &watched(&order, 100 + seed as usize, 320.0), &order).unwrap(),
            self.answered.clone(),
        )
    }
}

/// `--nocapture` prints the figures that docs/recording.md gives. A minute of labelling is taken as 60 answers.
#[test]
fn a_second_pass_adds_up_and_finds_more_for_the_same_answers() {
    let (mut alone, mut with_pass) = (0, 0);
    for seed in 0..3 {
        let blocks = Viewing::new((0..PICTURES).map(PictureId).collect(), Vec::new(), PER_SECOND, seed).blocks;
        let order: Vec<_> = blocks[1..].iter().flat_map(|block| block.pictures.clone()).collect();
        let mut search =
            Search::new(watched(&order, seed as usize, 0.0), (0..10).map(|at| PictureId(25 * at + 7)).collect());
        let before = search.answer_until(100);
        let passes = [(Again::Likeliest, 100), (Again::MostDoubtful, 100), (Again::Likeliest, 300)];
        let again = passes.map(|(again, count)| search.after_second_pass(again, count, seed).answer_until(130));
        let plain = [130, 190, 310].map(|count| search.answer_until(count));
        println!("of 60: {before} at 100 answers; {plain:?} at 130, 190 and 310; {again:?} at 130 after {passes:?}");
        (alone, with_pass) = (alone + plain[0], with_pass + again[2]);
    }
    assert!(with_pass > alone, "{with_pass} against {alone}");
}
