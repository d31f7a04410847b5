//! The papers' comparisons between models, paired across subjects.

use super::{Subject, Subjects};
use crate::math::{holm, mean, paired_t, wilcoxon};
use crate::model::ModelName;

/// `None` for the committee's joint decision.
pub(crate) type Model = Option<ModelName>;

pub(crate) fn model_title(model: Model) -> &'static str {
    model.map_or("Committee", ModelName::title)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ModelTest {
    pub(crate) model: Model,
    pub(crate) against: Model,
    /// In AUC, as a mean over the subjects.
    pub(crate) gain: f64,
    /// In how many subjects `model` is ahead.
    pub(crate) ahead: usize,
    /// Each is NaN where the differences do not vary.
    pub(crate) wilcoxon_p: f64,
    pub(crate) t_p: f64,
    /// `wilcoxon_p`, adjusted for all the pairs.
    pub(crate) holm_p: f64,
}

impl Subject {
    pub(crate) fn auc(&self, model: Model) -> Option<f64> {
        self.aucs.iter().find(|(other, _)| *other == model).map(|(_, auc)| *auc)
    }
}

impl Subjects {
    /// Those that every subject has a score for.
    pub(crate) fn models(&self) -> Vec<Model> {
        let models = self.all[0].aucs.iter().map(|(model, _)| *model);
        models.filter(|&model| self.all.iter().all(|subject| subject.auc(model).is_some())).collect()
    }

    pub(crate) fn aucs(&self, model: Model) -> Vec<f64> {
        self.all.iter().filter_map(|subject| subject.auc(model)).collect()
    }

    /// The committee against each member (Marathe et al. 2016), and each other model against HDCA (Marathe et al. 2014).
    pub(crate) fn model_tests(&self) -> Vec<ModelTest> {
        let (models, members, hdca) = (self.models(), self.options.committee.members(), Some(ModelName::Hdca));
        let pair = |model: ModelName| if members.contains(&model) { (None, Some(model)) } else { (Some(model), hdca) };
        let pairs = models.iter().flatten().map(|&model| pair(model));
        let test = |(model, against): (Model, Model)| {
            let gains: Vec<_> =
                self.aucs(model).iter().zip(self.aucs(against)).map(|(own, other)| own - other).collect();
            let [wilcoxon_p, t_p] =
                [wilcoxon(&gains), paired_t(&gains)].map(|test| test.map_or(f64::NAN, |test| test.p));
            let ahead = gains.iter().filter(|&&gain| gain > 0.0).count();
            ModelTest {
                model,
                against,
                gain: mean(&gains).unwrap_or(f64::NAN),
                ahead,
                wilcoxon_p,
                t_p,
                holm_p: f64::NAN,
            }
        };
        let tests: Vec<_> =
            pairs.filter(|(model, against)| model != against && models.contains(against)).map(test).collect();
        let adjusted = holm(&tests.iter().map(|test| test.wilcoxon_p).collect::<Vec<_>>());
        tests.into_iter().zip(adjusted).map(|(test, holm_p)| ModelTest { holm_p, ..test }).collect()
    }
}
