//! A study in sentences.

use super::{Classifier, Comparison, Measure, Method, Study, Who};
use crate::words::counted;

pub(crate) const NOBODY_TO_LEARN_FROM: &str = "With one subject, TL has nobody to learn from and changes nothing.";

impl Study {
    pub(crate) fn title(&self) -> String {
        format!("Shorter calibration on {}", self.path.file_name().unwrap_or_default().to_string_lossy())
    }

    /// Such as "kNN, 28 subjects, 100 runs".
    pub(crate) fn scope(&self, who: Who) -> String {
        let whose = match self.single(who) {
            Some(_) if self.subjects.len() == 1 => "one subject".to_owned(),
            Some(subject) => format!("subject {}", subject.name),
            None => format!("{} subjects", self.subjects.len()),
        };
        format!("{}, {whose}, {}", self.protocol.classifier.title(), counted(self.protocol.runs, "run"))
    }

    /// A sentence on the baseline, and one on each other method.
    pub(crate) fn summary(&self) -> Vec<String> {
        let (curve, last) = (self.curve(Method::Baseline, None), self.sizes.len() - 1);
        let baseline = format!(
            "The baseline's balanced accuracy goes from {:.3} at {} samples to {:.3} at {}.",
            curve[0], self.sizes[0], curve[last], self.sizes[last]
        );
        let verdict = |(&Comparison { method, difference, p_holm, .. }, savings): (&Comparison, Comparison)| {
            if method == Method::Tl && self.subjects.len() == 1 {
                return NOBODY_TO_LEARN_FROM.to_owned();
            }
            let test = match p_holm {
                p if p < 0.001 => " (Holm's p < 0.001)".to_owned(),
                p if p < 0.05 => format!(" (Holm's p = {p:.3})"),
                p if p.is_nan() => String::new(),
                p => format!(" (not significant: Holm's p = {p:.2})"),
            };
            let saved = match self.measure(Measure::SavedPercent, method, None) {
                Some(saved) if saved == 0.0 || savings.p_holm >= 0.05 => ", with no significant saving".to_owned(),
                Some(saved) if saved < 0.0 => format!(", and the baseline saves {:.1}% of its samples", -saved),
                Some(saved) => format!(", and saves {saved:.1}% of the samples"),
                None => String::new(),
            };
            let (points, side) = (100.0 * difference.abs(), if difference < 0.0 { "below" } else { "above" });
            format!("{} is on average {points:.1} percentage points {side} it{test}{saved}.", method.title())
        };
        let comparisons = self.comparisons(Measure::Accuracy);
        let against_baseline = comparisons
            .iter()
            .zip(self.comparisons(Measure::SavedPercent))
            .filter(|it| it.0.against == Method::Baseline);
        [baseline].into_iter().chain(against_baseline.map(verdict)).collect()
    }

    pub(crate) fn methods_paragraph(&self) -> String {
        let tuned = match self.protocol.classifier {
            Classifier::Knn => "A k-nearest-neighbour classifier had its k (1 to 9)",
            Classifier::Svm => "A one-against-one RBF support vector machine had its C and gamma (four values each)",
        };
        format!(
            "Calibration was replayed after Wu, Lance and Parsons (2013) to classify '{}' from {} features, each \
             scaled from 0 to 1 within a subject ({}, seed {}). A run began with one sample of each class and added {} \
             a round, up to {}. {tuned} chosen by leave-one-out accuracy. The baseline drew classes at random. \
             Transfer learning (TL) broke ties between settings by accuracy on the other subject with the nearest \
             class means. Active class selection (ACS) drew classes in inverse proportion to their leave-one-out \
             accuracy and, given more than two, never the same one twice running. Balanced accuracy was measured on \
             the rows not drawn. Methods were compared by t-tests that paired subjects, with Holm's correction.",
            self.label_name,
            self.feature_names.len(),
            self.scope(None),
            self.protocol.seed,
            self.protocol.batch,
            self.sizes[self.sizes.len() - 1],
        )
    }
}
