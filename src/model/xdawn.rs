//! xDAWN (Rivet et al. 2009): the filters with the best ratio of target response to signal plus noise, then BLDA.
//! The response is the plain average of the targets, which measures better here than least squares.

use std::sync::Arc;

use ndarray::s;

use super::features::{TrialArray, as_rows};
use super::spatial::{FILTERS, covariance, filtered_blda, filters_by_ratio};
use super::{Model, Scorer, Training};
use crate::math::{add_scaled, gram};
use crate::trial::Class;

#[derive(Debug)]
pub(super) struct Xdawn {
    pub(super) slow: Arc<TrialArray>,
}

impl Model for Xdawn {
    fn fit(&self, training: &Training) -> Scorer<'_> {
        let (samples, channels) = (self.slow.sample_count(), self.slow.channel_count());
        let targets = training.of_class(Class::Target);
        let mut response = vec![0.0; samples * channels];
        targets.iter().for_each(|&trial| add_scaled(&mut response, 1.0 / targets.len() as f32, self.slow.flat(trial)));

        let signal = gram(as_rows(&response, channels));
        let filters = filters_by_ratio(signal.view(), covariance(&self.slow, &training.trials).view());
        let count = FILTERS.min(filters.ncols()).min(samples);
        filtered_blda(&self.slow, filters.slice(s![.., ..count]), training)
    }
}
