//! The response to a target as the labels and the prior have it, and the `toeplitz` member that matches it.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::Space;
use crate::math::{Eigen, add_scaled, dot, gram, product, solve_positive};
use crate::model::{Model, Scorer, Training};
use crate::trial::TrialId;

/// The squared distance between the classes that is expected, in units of the noise.
const EXPECTED_POWER: f32 = 4.0;
/// The trials are centred, so a non-target says only a little about the response.
const NON_TARGET_WEIGHT: f32 = -0.3;
/// How many scalp patterns a response is taken to have.
const PATTERNS: usize = 3;
/// The share of the prior that moves to the patterns found in a first pass.
const ADAPTED_SHARE: f32 = 0.6;

/// The labels' sufficient statistics, with what earlier sessions add.
pub(super) struct Evidence {
    /// In the coordinates of the space.
    pub(super) total: Array1<f32>,
    /// How many targets that is worth.
    pub(super) targets: f32,
    /// One for each lesson.
    pub(super) weights: Vec<f32>,
}

/// The response as a few patterns, strongest first, each with its time course.
pub(super) struct Sources {
    /// `[sample, source]`, of unit length.
    pub(super) courses: Array2<f32>,
    /// `[source, component]`, in the units of `Θ`.
    pub(super) patterns: Array2<f32>,
}

impl Evidence {
    pub(super) fn of(space: &Space, training: &Training) -> Self {
        let mut total = vec![0.0; space.spreads.len()];
        let mut targets = 0.0;
        for (trial, class) in training.answers() {
            add_scaled(&mut total, if class.is_target() { 1.0 } else { NON_TARGET_WEIGHT }, space.coordinates(trial));
            targets += f32::from(u8::from(class.is_target()));
        }
        let mut total = Array1::from(total);
        let weights: Vec<_> = space.lessons.iter().map(|lesson| lesson.weight(space, training)).collect();
        // Several sessions together count for no more than one, since none of them is this one.
        let crowding = weights.iter().sum::<f32>().max(1.0);
        for (lesson, weight) in space.lessons.iter().zip(&weights) {
            total.scaled_add(lesson.targets * weight / crowding, &lesson.response);
            targets += lesson.targets * weight / crowding;
        }
        Self { total, targets, weights }
    }

    /// The posterior mean under the prior as it stands.
    pub(super) fn first_pass(&self, spreads: ArrayView1<f32>) -> Array1<f32> {
        spreads.mapv(|spread| EXPECTED_POWER * spread / (1.0 + self.targets * EXPECTED_POWER * spread)) * &self.total
    }

    pub(super) fn sources(&self, space: &Space) -> Sources {
        let scaled = (self.first_pass(space.spreads.view()) / &space.spreads).to_vec();
        let parameter = |row: ArrayView1<f32>| dot(row.to_slice().unwrap_or_default(), &scaled);
        let parameters: Array1<f32> = space.from_parameters.outer_iter().map(parameter).collect();
        let shape = (space.waveforms.ncols(), space.gains.len());
        let parameters = parameters.into_shape_with_order(shape).expect("the basis has this shape");
        let response = product(space.waveforms.view(), parameters.view());

        let against_noise = &response * &(&space.gains / &space.variances.mapv(f32::sqrt));
        let Eigen { vectors, .. } = Eigen::of(gram(against_noise.t()).mapv(f64::from).view());
        let count = PATTERNS.min(shape.0).min(shape.1);
        let courses = vectors.slice(s![.., ..count]).mapv(|value| value as f32);
        Sources { patterns: product(courses.t(), response.view()), courses }
    }

    /// The posterior mean once part of the prior has moved to any time course on the sources' patterns.
    fn second_pass(&self, space: &Space) -> Option<Array1<f32>> {
        let patterns = self.sources(space).patterns;
        let blocks = space.from_parameters.axis_chunks_iter(Axis(0), patterns.ncols());
        let parts: Vec<_> = blocks.map(|block| product(patterns.view(), block)).collect();
        let mut directions =
            ndarray::concatenate(Axis(0), &parts.iter().map(|part| part.view()).collect::<Vec<_>>()).ok()?;
        let power =
            Some(directions.iter().map(|value| value * value).sum::<f32>()).filter(|power| power.is_normal())?;
        directions *= (EXPECTED_POWER * ADAPTED_SHARE / power).sqrt();

        // The prior is now diagonal plus low rank, so Woodbury's identity leaves only a small system.
        let diagonal = &space.spreads * (EXPECTED_POWER * (1.0 - ADAPTED_SHARE));
        let damping = diagonal.mapv(|variance| 1.0 / (1.0 + self.targets * variance));
        let damped = &directions * &damping;
        let system = product(damped.view(), directions.t()) * self.targets + Array2::<f32>::eye(directions.nrows());
        let amounts = solve_positive(system.view(), damped.dot(&self.total).insert_axis(Axis(1)).view())?;
        let on_patterns = amounts.column(0).dot(&directions);
        Some((&self.total - &on_patterns * self.targets) * damping * diagonal + on_patterns)
    }
}

#[derive(Debug)]
pub(in crate::model) struct Toeplitz(pub(in crate::model) Arc<Space>);

impl Model for Toeplitz {
    fn features(&self, trial: TrialId) -> Vec<f32> {
        self.0.coordinates(trial).iter().zip(&self.0.spreads).map(|(value, spread)| value * spread.sqrt()).collect()
    }

    fn fit(&self, training: &Training) -> Scorer<'_> {
        let (space, evidence) = (&*self.0, Evidence::of(&self.0, training));
        let response =
            evidence.second_pass(space).unwrap_or_else(|| evidence.first_pass(space.spreads.view())).to_vec();
        Box::new(move |trial| dot(&response, space.coordinates(trial)).into())
    }
}
