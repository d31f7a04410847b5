//! Calibrations replayed on rows whose classes are known.

use std::path::PathBuf;

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::analysis::mark_learnt;
use super::calibration::{Calibration, Labelled, Odds};
use super::{Classifier, Method, NOBODY_TO_LEARN_FROM, Protocol, Who, others_alone};
use crate::error::{Error, Result};
use crate::math::Plane;
use crate::model::Queries;
use crate::progress::Progress;
use crate::study::tables::{Dataset, Subject};
use crate::words::listed_in_quotes;

/// Of each class, so that there is always something to test on.
const ROWS_KEPT_BACK: usize = 2;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub(crate) path: PathBuf,
    pub(crate) protocol: Protocol,
    pub(crate) label_name: String,
    pub(crate) feature_names: Vec<String>,
    pub(crate) classes: Vec<String>,
    /// The number of samples at each point of a curve.
    pub(crate) sizes: Vec<usize>,
    pub(crate) subjects: Vec<SubjectRuns>,
    /// The dataset's included.
    pub(crate) notices: Vec<String>,
    /// The same study with the other classifier, if both were asked for.
    pub(crate) beside: Option<Box<Study>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SubjectRuns {
    pub(crate) name: String,
    /// The rows of the sheet that were used, with the class and the principal components of each.
    pub(crate) rows: Vec<usize>,
    pub(crate) classes: Vec<usize>,
    pub(crate) plane: Plane,
    /// How many of the study's sizes the subject has rows for. Beyond them, its curves stay level.
    pub(crate) sizes_reached: usize,
    /// The balanced accuracy of a model that has seen only the other subjects.
    others_alone: Option<f64>,
    /// Whether its curves end above chance.
    pub(super) is_learnt: bool,
    /// `[run][method][size]`: balanced accuracy on the rows not drawn.
    pub(super) runs: Vec<[Vec<f64>; 4]>,
    /// `[method][size]`
    pub(super) means: [Vec<f64>; 4],
}

/// Replays the calibration of every subject, by each method.
pub(crate) fn conduct(dataset: &Dataset<usize>, protocol: &Protocol, progress: &Progress) -> Result<Study> {
    let other = if protocol.classifier == Classifier::Knn { Classifier::Svm } else { Classifier::Knn };
    let other = Protocol { classifier: other, both_classifiers: false, ..*protocol };
    let beside = protocol.both_classifiers.then(|| conduct(dataset, &other, progress).map(Box::new)).transpose()?;
    let dataset = usable(dataset)?;
    let everyone: Vec<_> = dataset.subjects.iter().map(|it| Labelled::of(it, dataset.classes.len())).collect();
    let mut notices = dataset.notices.clone();
    let sizes = sizes(&dataset, &everyone, protocol, &mut notices).map_err(|error| error.in_file(&dataset.path))?;
    notices.extend((everyone.len() == 1).then(|| NOBODY_TO_LEARN_FROM.to_owned()));

    progress.begin("Replaying calibrations", everyone.len() * protocol.runs);
    let of_subject = |(own, subject): (usize, &Subject<usize>)| {
        let run = |run: usize| {
            let replay = Replay::new(&everyone, own, protocol, &sizes, run);
            // Classes drawn at random do not depend on the setting, so the first two methods share their samples.
            let [baseline, tl] = replay.curves([Method::Baseline, Method::Tl], progress)?;
            let ([acs], [both]) = (replay.curves([Method::Acs], progress)?, replay.curves([Method::TlAcs], progress)?);
            progress.step().map(|()| [baseline, tl, acs, both])
        };
        let runs = (0..protocol.runs).into_par_iter().map(run).collect::<Result<Vec<_>>>()?;
        let mean =
            |method: usize, size: usize| runs.iter().map(|run| run[method][size]).sum::<f64>() / runs.len() as f64;
        Ok(SubjectRuns {
            name: subject.name.clone(),
            rows: subject.rows.clone(),
            classes: everyone[own].classes.clone(),
            plane: Plane::of(subject.features.view()),
            sizes_reached: sizes.partition_point(|&size| size <= supply(&everyone[own].counts)).max(1),
            others_alone: others_alone::accuracy(protocol.classifier, &everyone, own),
            is_learnt: false,
            means: std::array::from_fn(|method| (0..sizes.len()).map(|size| mean(method, size)).collect()),
            runs,
        })
    };
    let mut subjects: Vec<_> = dataset.subjects.par_iter().enumerate().map(of_subject).collect::<Result<_>>()?;
    mark_learnt(&mut subjects);
    let unlearnt = listed_in_quotes(subjects.iter().filter(|it| !it.is_learnt).map(|it| &*it.name));
    if !unlearnt.is_empty() {
        notices.push(format!("No better than chance at the end, and so counted as saving no samples: {unlearnt}."));
    }
    let Dataset { path, outcome_name: label_name, feature_names, classes, .. } = dataset;
    Ok(Study { path, protocol: *protocol, label_name, feature_names, classes, sizes, subjects, notices, beside })
}

impl Study {
    /// The accuracy of the model of the other subjects alone, for one subject or as a mean over all.
    pub(crate) fn others_alone(&self, who: Who) -> Option<f64> {
        let meant = self.subjects.iter().enumerate().filter(|(at, _)| who.is_none_or(|only| only == *at));
        crate::math::mean(&meant.filter_map(|(_, subject)| subject.others_alone).collect::<Vec<_>>())
    }

    /// This study, and that of the other classifier if it was run. kNN comes first.
    pub(crate) fn by_classifier(&self) -> Vec<&Self> {
        let mut studies: Vec<_> = [self].into_iter().chain(self.beside.as_deref()).collect();
        studies.sort_by_key(|study| study.protocol.classifier as usize);
        studies
    }
}

/// How many samples a subject with these numbers of rows in each class can give.
fn supply(counts: &[usize]) -> usize {
    counts.iter().map(|count| count.saturating_sub(ROWS_KEPT_BACK)).sum()
}

/// Without the rows and subjects that cannot be both learnt from and tested on.
fn usable(dataset: &Dataset<usize>) -> Result<Dataset<usize>> {
    let counts = |subject: &Subject<usize>| Labelled::of(subject, dataset.classes.len()).counts;
    let fault = |subject: &Subject<usize>| {
        let counts = counts(subject);
        let having = |fewest: usize| counts.iter().filter(|&&count| count >= fewest).count();
        let is_short = having(ROWS_KEPT_BACK + 1) < 2 || supply(&counts) < 2 * having(ROWS_KEPT_BACK + 1);
        if having(1) < 2 { Some("only one class".to_owned()) } else { is_short.then(|| "too few rows".to_owned()) }
    };
    let remedy = "give a subject two or more classes, with at least four labelled rows of each";
    let mut usable = dataset.labelled()?.without_subjects(fault, remedy)?;
    for (class, name) in dataset.classes.iter().enumerate() {
        let is_scarce = |subject: &&mut Subject<usize>| {
            subject.known().filter(|&(_, other)| other == class).count() <= ROWS_KEPT_BACK
        };
        let mut whose = Vec::new();
        for subject in usable.subjects.iter_mut().filter(is_scarce) {
            subject.outcomes.iter_mut().for_each(|outcome| *outcome = outcome.filter(|&other| other != class));
            *subject = subject.labelled();
            whose.push(subject.name.clone());
        }
        if !whose.is_empty() {
            let whose = listed_in_quotes(whose.iter().map(String::as_str));
            usable.notices.push(format!("Studied without the class '{name}', having under three rows of it: {whose}."));
        }
    }
    Ok(usable)
}

fn sizes(
    dataset: &Dataset<usize>,
    everyone: &[Labelled],
    protocol: &Protocol,
    notices: &mut Vec<String>,
) -> Result<Vec<usize>> {
    let first = everyone.iter().map(|subject| subject.present().count()).max().unwrap_or(0);
    if protocol.samples < first {
        let cause = format!("{} samples are too few to hold one of each of the {first} classes", protocol.samples);
        return Err(Error::new(cause, "ask for more samples"));
    }
    let most = everyone.iter().map(|subject| supply(&subject.counts)).max().unwrap_or(0);
    let sizes: Vec<usize> = (first..=protocol.samples.min(most)).step_by(protocol.batch).collect();
    let last = sizes[sizes.len() - 1];
    if most < protocol.samples {
        notices.push(format!("The study ends at {last} samples, since two rows of each class are kept for testing."));
    }
    let short = dataset.subjects.iter().zip(everyone).filter(|(_, rows)| supply(&rows.counts) < last);
    let short = listed_in_quotes(short.map(|(subject, _)| &*subject.name));
    if !short.is_empty() {
        notices.push(format!("Out of rows before {last} samples, and held at their last accuracy: {short}."));
    }
    Ok(sizes)
}

/// One run of one subject. Its methods take each class's rows in the same order and use the same chances.
struct Replay<'a> {
    everyone: &'a [Labelled<'a>],
    own: usize,
    protocol: &'a Protocol,
    sizes: &'a [usize],
    /// `[class][turn]`
    queues: Vec<Vec<usize>>,
    /// Each row's turn in its class's queue.
    turns: Vec<usize>,
    /// One for each sample.
    chances: Vec<f64>,
}

impl<'a> Replay<'a> {
    fn new(everyone: &'a [Labelled<'a>], own: usize, protocol: &'a Protocol, sizes: &'a [usize], run: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(protocol.seed);
        rng.set_stream((own as u64) << 32 | run as u64);
        let Labelled { classes, counts, .. } = &everyone[own];
        let mut order: Vec<usize> = (0..classes.len()).collect();
        order.shuffle(&mut rng);
        let (mut queues, mut turns) = (vec![Vec::new(); counts.len()], vec![0; classes.len()]);
        for row in order {
            turns[row] = queues[classes[row]].len();
            queues[classes[row]].push(row);
        }
        let chances = (0..sizes[sizes.len() - 1]).map(|_| rng.random()).collect();
        Self { everyone, own, protocol, sizes, queues, turns, chances }
    }

    /// The accuracy at each size, for methods that all draw their classes as the first does.
    fn curves<const N: usize>(&self, methods: [Method; N], progress: &Progress) -> Result<[Vec<f64>; N]> {
        let subject = &self.everyone[self.own];
        let mut calibration = Calibration::new(self.protocol.classifier, self.everyone, self.own);
        let classes: Vec<usize> = subject.present().collect();
        classes.iter().for_each(|&class| self.record(&mut calibration, class));
        let (mut odds, mut last, mut open) = (Odds::even(subject.counts.len()), None, classes.clone());
        let mut curves = [const { Vec::new() }; N];
        for &size in self.sizes {
            progress.check()?;
            for &chance in &self.chances[calibration.samples.rows.len()..size] {
                open.retain(|&class| calibration.samples.counts[class] + ROWS_KEPT_BACK < subject.counts[class]);
                last = odds.draw(&open, last, chance);
                last.into_iter().for_each(|class| self.record(&mut calibration, class));
            }
            let leaders = calibration.model.leaders();
            let chosen = methods.map(|it| if it.transfers() { calibration.break_tie(&leaders) } else { leaders[0] });
            let first = self.test(&mut calibration, chosen[0]);
            for (curve, candidate) in curves.iter_mut().zip(chosen) {
                curve.push(if candidate == chosen[0] { first } else { self.test(&mut calibration, candidate) });
            }
            if methods[0].selects_classes() {
                odds = Odds::inverse_to(&calibration.class_accuracies(chosen[0]), classes.len());
            }
        }
        Ok(curves)
    }

    fn record(&self, calibration: &mut Calibration<'a>, class: usize) {
        let row = self.queues[class][calibration.samples.counts[class]];
        calibration.add(self.everyone[self.own].rows[row], class);
    }

    /// The balanced accuracy on the rows not drawn.
    fn test(&self, calibration: &mut Calibration, candidate: usize) -> f64 {
        let subject = &self.everyone[self.own];
        let guesses = calibration.model.predict(candidate, Queries { id: self.own, rows: &subject.rows });
        let (drawn, mut hits) = (&calibration.samples.counts, vec![0_u32; subject.counts.len()]);
        for ((guess, &class), &turn) in guesses.into_iter().zip(&subject.classes).zip(&self.turns) {
            hits[class] += u32::from(guess == class && turn >= drawn[class]);
        }
        let recalls = subject.present().map(|it| f64::from(hits[it]) / (subject.counts[it] - drawn[it]) as f64);
        recalls.sum::<f64>() / subject.present().count() as f64
    }
}
