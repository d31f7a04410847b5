//! Common spatial patterns: the filters whose variance differs most between the classes, then BLDA.

use std::sync::Arc;

use ndarray::Axis;

use super::features::TrialArray;
use super::spatial::{FILTERS, covariance, filtered_blda, filters_by_ratio};
use super::{Model, Scorer, Training};
use crate::trial::Class;

#[derive(Debug)]
pub(super) struct Csp {
    pub(super) slow: Arc<TrialArray>,
}

impl Model for Csp {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let [target, other] =
            [Class::Target, Class::NonTarget].map(|class| covariance(&self.slow, &training.of_class(class)));
        let filters = filters_by_ratio(target.view(), (&target + &other).view());
        let count = filters.ncols();
        let ends: Vec<_> = (0..count).filter(|&at| at < FILTERS / 2 || at + FILTERS / 2 >= count).collect();
        filtered_blda(&self.slow, filters.select(Axis(1), &ends).view(), training)
    }
}
