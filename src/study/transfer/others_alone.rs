//! The model of the other subjects alone, which needs no calibration at all.

use super::Classifier;
use super::calibration::Labelled;
use crate::model::Queries;

/// Both classifiers hold a value for each pair of rows, so a large table is thinned evenly.
const MOST_ROWS: usize = 600;

/// Its balanced accuracy on all rows of the subject at `own`. `None` unless the others have two classes between them.
pub(super) fn accuracy(classifier: Classifier, everyone: &[Labelled<'_>], own: usize) -> Option<f64> {
    let others = everyone.iter().enumerate().filter(|(other, _)| *other != own);
    let mut rows: Vec<_> =
        others.flat_map(|(_, other)| other.classes.iter().copied().zip(other.rows.iter().copied())).collect();
    // Thinned in the order of the classes, each keeps its share.
    rows.sort_by_key(|(class, _)| *class);
    let rows: Vec<_> = rows.iter().step_by(rows.len().div_ceil(MOST_ROWS).max(1)).collect();
    let mut classes: Vec<_> = rows.iter().map(|(class, _)| *class).collect();
    classes.dedup();
    let subject = &everyone[own];
    let mut model = (classes.len() >= 2).then(|| classifier.untrained(&classes, subject.rows[0].len()))?;
    rows.iter().for_each(|(class, row)| model.add(row, *class));
    // Leaving out each of hundreds of rows under each setting of the SVM would outlast the study, so it takes the middle one.
    let candidate = if classifier == Classifier::Knn { model.leaders()[0] } else { 0 };
    let guesses = model.predict(candidate, Queries { id: own, rows: &subject.rows });
    let recall = |class: usize| {
        let hits = guesses.iter().zip(&subject.classes).filter(|(guess, truth)| **truth == class && guess == truth);
        hits.count() as f64 / subject.counts[class] as f64
    };
    Some(subject.present().map(recall).sum::<f64>() / subject.present().count() as f64)
}
