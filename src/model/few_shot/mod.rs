//! Classifiers for a few rows of a feature table, which grow a sample at a time and are tuned by leave-one-out.

mod knn;
mod smo;
mod svm;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::Serialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Classifier {
    /// The k nearest neighbours
    #[default]
    Knn,
    /// A support vector machine with an RBF kernel
    Svm,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Setting {
    Knn { k: usize },
    Svm { c: f64, gamma: f64 },
}

/// Rows to be classified. What was worked out for an `id` is kept, so it must always stand for the same rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Queries<'a> {
    pub(crate) id: usize,
    pub(crate) rows: &'a [&'a [f32]],
}

/// One classifier under all its candidate settings, which are numbered in order of preference.
/// Each class must have a sample before anything is asked.
pub(crate) trait FewShot<'a> {
    fn add(&mut self, features: &'a [f32], class: usize);

    /// The candidates that get the most samples right when each is left out, rising. Never empty.
    fn leaders(&mut self) -> Vec<usize>;

    /// Whether each sample is classified rightly by the others.
    fn hits(&mut self, candidate: usize) -> Vec<bool>;

    fn predict(&mut self, candidate: usize, queries: Queries) -> Vec<usize>;

    fn setting(&self, candidate: usize) -> Setting;
}

impl Classifier {
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Knn => "kNN",
            Self::Svm => "SVM",
        }
    }

    /// For two or more `classes`, rising, and features scaled from 0 to 1.
    pub(crate) fn untrained<'a>(self, classes: &[usize], feature_count: usize) -> Box<dyn FewShot<'a> + 'a> {
        match self {
            Self::Knn => Box::new(knn::Knn::default()),
            Self::Svm => Box::new(svm::Svm::new(classes, &svm::grid(feature_count))),
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Knn { k } => write!(f, "k = {k}"),
            Self::Svm { c, gamma } => write!(f, "C = {c}, gamma = {gamma}"),
        }
    }
}

/// Summed in lanes, which the compiler turns into vector instructions.
#[inline]
pub(crate) fn squared_distance(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..4 {
            lanes[lane] += (left[lane] - right[lane]) * (left[lane] - right[lane]);
        }
    }
    let rest: f32 = left_rest.iter().zip(right_rest).map(|(left, right)| (left - right) * (left - right)).sum();
    (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]) + rest
}

/// The entry at `id`, made if need be.
fn slot<T: Default>(slots: &mut Vec<T>, id: usize) -> &mut T {
    slots.resize_with(slots.len().max(id + 1), T::default);
    &mut slots[id]
}
