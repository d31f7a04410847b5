//! TL + ACS on a calibration that is under way.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::calibration::{Calibration, Labelled, Odds, rows_of};
use super::{Classifier, Protocol, Setting};
use crate::model::Queries;
use crate::study::tables::Dataset;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suggestion {
    pub(crate) subject: String,
    /// Each class of the dataset, with the subject's labelled rows of it.
    pub(crate) counts: Vec<(String, usize)>,
    pub(crate) unlabelled: usize,
    /// The classes to record, a batch of them in order. Empty until the table shows two classes.
    pub(crate) next: Vec<String>,
    /// `None`, with no predictions, until the subject has samples of two classes.
    pub(crate) fit: Option<Fit>,
    /// Each unlabelled row of the sheet, with its class.
    pub(crate) predictions: Vec<(usize, String)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fit {
    pub(crate) setting: Setting,
    /// How many of the labelled rows it learnt from.
    pub(crate) samples: usize,
    /// The subject on whose rows ties between settings are broken.
    pub(crate) most_alike: Option<String>,
    /// By leave-one-out, for each class of the dataset; 0 for one with no sample.
    pub(crate) class_accuracies: Vec<f64>,
}

/// One for each subject that has empty labels. Of the protocol, the classifier, the batch and the seed count.
pub(crate) fn suggest(dataset: &Dataset<usize>, protocol: &Protocol) -> Vec<Suggestion> {
    let everyone: Vec<_> = dataset.subjects.iter().map(|it| Labelled::of(it, dataset.classes.len())).collect();
    let classes: Vec<usize> =
        (0..dataset.classes.len()).filter(|&class| everyone.iter().any(|it| it.counts[class] > 0)).collect();
    let for_subject = |own: usize| {
        let known = &everyone[own];
        let unlabelled = dataset.subjects[own].rows.len() - known.rows.len();
        (unlabelled > 0).then(|| {
            let fitted = known.present().nth(1).map(|_| fit(dataset, &everyone, own, protocol.classifier));
            let (fit, predictions) = fitted.unzip();
            let next = if classes.len() < 2 { Vec::new() } else { next(known, fit.as_ref(), &classes, own, protocol) };
            let name = |class: usize| dataset.classes[class].clone();
            Suggestion {
                subject: dataset.subjects[own].name.clone(),
                counts: dataset.classes.iter().cloned().zip(known.counts.iter().copied()).collect(),
                unlabelled,
                next: next.into_iter().map(name).collect(),
                fit,
                predictions: predictions.into_iter().flatten().map(|(row, class)| (row, name(class))).collect(),
            }
        })
    };
    (0..everyone.len()).into_par_iter().filter_map(for_subject).collect()
}

/// With the class of each unlabelled row.
fn fit(
    dataset: &Dataset<usize>,
    everyone: &[Labelled],
    own: usize,
    classifier: Classifier,
) -> (Fit, Vec<(usize, usize)>) {
    // Leave-one-out grows with the square of the samples for kNN, and with the cube for the SVM.
    let most_of_a_class = if classifier == Classifier::Svm { 150 } else { 2000 };
    let (subject, known) = (&dataset.subjects[own], &everyone[own]);
    let (mut calibration, mut seen) = (Calibration::new(classifier, everyone, own), vec![0; known.counts.len()]);
    for (row, &class) in known.rows.iter().zip(&known.classes) {
        seen[class] += 1;
        if calibration.samples.counts[class] < seen[class] * most_of_a_class / known.counts[class] {
            calibration.add(row, class);
        }
    }
    let leaders = calibration.model.leaders();
    let candidate = calibration.break_tie(&leaders);
    let all = subject.rows.iter().zip(rows_of(&subject.features)).zip(&subject.outcomes);
    let (places, rows): (Vec<usize>, Vec<_>) = all.filter(|(_, class)| class.is_none()).map(|(row, _)| row).unzip();
    let guesses = calibration.model.predict(candidate, Queries { id: own, rows: &rows });
    let fit = Fit {
        setting: calibration.model.setting(candidate),
        samples: calibration.samples.rows.len(),
        most_alike: calibration.most_alike().map(|other| dataset.subjects[other].name.clone()),
        class_accuracies: calibration.class_accuracies(candidate),
    };
    (fit, places.into_iter().zip(guesses).collect())
}

/// Classes with no sample come first. The lowest labelled row counts as the latest.
fn next(known: &Labelled, fit: Option<&Fit>, classes: &[usize], own: usize, protocol: &Protocol) -> Vec<usize> {
    let mut next: Vec<usize> = classes.iter().copied().filter(|&class| known.counts[class] == 0).collect();
    let unknown = vec![0.0; known.counts.len()];
    let odds = Odds::inverse_to(fit.map_or(&unknown, |fit| &fit.class_accuracies), classes.len());
    let mut rng = ChaCha8Rng::seed_from_u64(protocol.seed);
    rng.set_stream((own as u64) << 32 | known.rows.len() as u64);
    for _ in next.len()..protocol.batch {
        next.extend(odds.draw(classes, next.last().or(known.classes.last()).copied(), rng.random()));
    }
    next.truncate(protocol.batch);
    next
}

impl Suggestion {
    /// Such as "rest, then stroop".
    pub(crate) fn next_in_words(&self) -> String {
        if self.next.is_empty() { "one of each class".to_owned() } else { self.next.join(", then ") }
    }

    /// The balanced accuracy by leave-one-out. It flatters, since the setting was chosen on the same samples.
    pub(crate) fn accuracy(&self) -> Option<f64> {
        let present = self.counts.iter().filter(|(_, count)| *count > 0).count();
        Some(self.fit.as_ref()?.class_accuracies.iter().sum::<f64>() / present as f64)
    }

    /// What was chosen and on what grounds, as a clause.
    pub(crate) fn status(&self) -> String {
        let (Some(fit), Some(accuracy)) = (&self.fit, self.accuracy()) else {
            return "no predictions until two classes have a sample".to_owned();
        };
        let labelled: usize = self.counts.iter().map(|(_, count)| count).sum();
        let of = if fit.samples < labelled { format!(" of the {labelled}") } else { String::new() };
        let alike = fit
            .most_alike
            .as_ref()
            .map_or("TL has nobody to learn from".to_owned(), |it| format!("most like subject {it}"));
        format!("{} from {}{of} samples; leave-one-out accuracy {accuracy:.2}; {alike}", fit.setting, fit.samples)
    }
}
