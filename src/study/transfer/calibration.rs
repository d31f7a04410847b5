//! One subject's calibration: the samples so far, the setting that they choose, and the class to record next.
//! It sees only the samples that it is given, and the other subjects' labelled rows.

use ndarray::Array2;

use super::Classifier;
use crate::math::STANDARD_LAYOUT;
use crate::math::add_scaled;
use crate::model::{FewShot, Queries, squared_distance};
use crate::study::tables::Subject;

/// Keeps the inverse of a class's accuracy finite.
const LEAST_ACCURACY: f64 = 0.05;

pub(super) fn rows_of(features: &Array2<f32>) -> Vec<&[f32]> {
    features.as_slice().expect(STANDARD_LAYOUT).chunks_exact(features.ncols()).collect()
}

/// Labelled rows, with the mean of each class.
#[derive(Debug)]
pub(super) struct Labelled<'a> {
    pub(super) rows: Vec<&'a [f32]>,
    pub(super) classes: Vec<usize>,
    /// For each class of the table.
    pub(super) counts: Vec<usize>,
    means: Vec<Vec<f32>>,
}

impl<'a> Labelled<'a> {
    fn empty(class_count: usize) -> Self {
        Self {
            rows: Vec::new(),
            classes: Vec::new(),
            counts: vec![0; class_count],
            means: vec![Vec::new(); class_count],
        }
    }

    pub(super) fn of(subject: &'a Subject<usize>, class_count: usize) -> Self {
        let (mut labelled, rows) = (Self::empty(class_count), rows_of(&subject.features));
        subject.known().for_each(|(at, class)| labelled.add(rows[at], class));
        labelled
    }

    fn add(&mut self, row: &'a [f32], class: usize) {
        self.rows.push(row);
        self.classes.push(class);
        self.counts[class] += 1;
        let (mean, share) = (&mut self.means[class], 1.0 / self.counts[class] as f32);
        mean.resize(row.len(), 0.0);
        mean.iter_mut().for_each(|value| *value *= 1.0 - share);
        add_scaled(mean, share, row);
    }

    /// The classes that have a row.
    pub(super) fn present(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&class| self.counts[class] > 0)
    }

    /// How many classes both have, and the summed squared distance between their means.
    fn likeness(&self, other: &Self) -> (usize, f32) {
        self.present().filter(|&class| other.counts[class] > 0).fold((0, 0.0), |(shared, distance), class| {
            (shared + 1, distance + squared_distance(&self.means[class], &other.means[class]))
        })
    }
}

pub(super) struct Calibration<'a> {
    pub(super) model: Box<dyn FewShot<'a> + 'a>,
    pub(super) samples: Labelled<'a>,
    /// Every subject, of whom the one at `own` is never consulted.
    everyone: &'a [Labelled<'a>],
    own: usize,
}

impl<'a> Calibration<'a> {
    /// For the classes of which the subject has a row: two or more.
    pub(super) fn new(classifier: Classifier, everyone: &'a [Labelled<'a>], own: usize) -> Self {
        let subject = &everyone[own];
        let model = classifier.untrained(&subject.present().collect::<Vec<_>>(), subject.rows[0].len());
        Self { model, samples: Labelled::empty(subject.counts.len()), everyone, own }
    }

    pub(super) fn add(&mut self, row: &'a [f32], class: usize) {
        self.model.add(row, class);
        self.samples.add(row, class);
    }

    /// Of the others who share the most classes, at least two, the one whose class means are nearest.
    pub(super) fn most_alike(&self) -> Option<usize> {
        let others = (0..self.everyone.len()).filter(|&other| other != self.own);
        let likenesses = others.map(|other| (other, self.samples.likeness(&self.everyone[other])));
        let comparable = likenesses.filter(|(_, (shared, _))| *shared >= 2);
        comparable.min_by(|(_, a), (_, b)| b.0.cmp(&a.0).then(a.1.total_cmp(&b.1))).map(|(other, _)| other)
    }

    /// TL: the first of the `leaders` that does best on the rows of the most alike subject.
    pub(super) fn break_tie(&mut self, leaders: &[usize]) -> usize {
        let Some(id) = (leaders.len() > 1).then(|| self.most_alike()).flatten() else { return leaders[0] };
        let Labelled { rows, classes, .. } = &self.everyone[id];
        let misses = |&candidate: &usize| {
            let guesses = self.model.predict(candidate, Queries { id, rows });
            guesses.iter().zip(classes).filter(|(guess, class)| guess != class).count()
        };
        leaders.iter().copied().min_by_key(misses).unwrap_or(leaders[0])
    }

    /// The leave-one-out accuracy of each class of the table; 0 for one with no sample.
    pub(super) fn class_accuracies(&mut self, candidate: usize) -> Vec<f64> {
        let mut hits = vec![0.0; self.samples.counts.len()];
        for (is_hit, &class) in self.model.hits(candidate).into_iter().zip(&self.samples.classes) {
            hits[class] += f64::from(u8::from(is_hit));
        }
        hits.iter().zip(&self.samples.counts).map(|(hits, &count)| hits / count.max(1) as f64).collect()
    }
}

/// How the next class is drawn.
#[derive(Debug)]
pub(super) struct Odds {
    weights: Vec<f64>,
    forbids_repeats: bool,
}

impl Odds {
    pub(super) fn even(class_count: usize) -> Self {
        Self { weights: vec![1.0; class_count], forbids_repeats: false }
    }

    /// ACS. With only two classes in play, to forbid repeats would leave no choice.
    pub(super) fn inverse_to(accuracies: &[f64], classes_in_play: usize) -> Self {
        let weights = accuracies.iter().map(|accuracy| accuracy.max(LEAST_ACCURACY).recip()).collect();
        Self { weights, forbids_repeats: classes_in_play > 2 }
    }

    /// The class that `chance`, from 0 to 1, falls on among the `open` ones. `None` if there are none.
    pub(super) fn draw(&self, open: &[usize], last: Option<usize>, chance: f64) -> Option<usize> {
        let barred = last.filter(|_| self.forbids_repeats && open.len() > 1);
        let allowed = || open.iter().copied().filter(|&class| Some(class) != barred);
        let mut rest = chance * allowed().map(|class| self.weights[class]).sum::<f64>();
        let drawn = allowed().find(|&class| {
            rest -= self.weights[class];
            rest < 0.0
        });
        drawn.or_else(|| allowed().next_back())
    }
}
