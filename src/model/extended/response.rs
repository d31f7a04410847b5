//! The response to a target as the labels, the unlabelled trials and the prior have it, and the `toeplitz` member that
//! matches it.

use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::{Space, jitter};
use crate::math::{Eigen, add_scaled, dot, gram, product, row_dots, sigmoid, solve_positive, weighted_row_sum};
use crate::model::{Model, OtherEvidence, Scorer, Training};
use crate::trial::{Class, TrialId};

/// The squared distance between the classes that is expected, in units of the noise.
pub(super) const EXPECTED_POWER: f32 = 4.0;
/// The trials are centred, so a non-target says only a little about the response.
const NON_TARGET_WEIGHT: f32 = 0.3;
/// A search asks about high scores, and nearly all are non-targets. Unless they are held to this share of the targets'
/// weight, they outvote those, and the model learns the opposite of what it knew.
const MOST_NON_TARGET_SHARE: f32 = 0.5;
/// How many scalp patterns a response is taken to have.
const PATTERNS: usize = 3;
/// The share of the prior that moves to the patterns found in a first pass, once there are several targets.
const ADAPTED_SHARE: f32 = 0.6;
/// Chosen labels overstate the distance between the classes, so its square is taken as no more than this.
const MOST_POWER: f32 = 6.0;
/// It only sets how far out in the tail of the scores a trial starts to count as a target, and matters little.
const TAIL_LOGIT: f32 = -3.5;

/// What is known of the trials with no label. Both lists have an entry for each row of the space.
pub(super) struct Unlabelled {
    is_unlabelled: Vec<bool>,
    /// By the other evidence, if there is any.
    logits: Option<Vec<f32>>,
}

impl Unlabelled {
    pub(super) fn of(space: &Space, training: &Training, others: Option<&OtherEvidence>) -> Self {
        let mut is_unlabelled: Vec<_> = space.is_held_out.iter().map(|is_held_out| !is_held_out).collect();
        training.trials.iter().for_each(|&trial| is_unlabelled[space.row(trial)] = false);
        let logits = others.map(|others| space.trials.iter().map(|&trial| others.logit(trial) as f32).collect());
        Self { is_unlabelled, logits }
    }

    /// `value` of each unlabelled row less their mean, and zero for the labelled rows.
    fn centred(&self, value: impl Fn(usize) -> f32) -> Vec<f32> {
        let rows = || self.is_unlabelled.iter().enumerate();
        let mut values: Vec<_> = rows().map(|(row, &is_used)| if is_used { value(row) } else { 0.0 }).collect();
        let count = rows().filter(|(_, is_used)| **is_used).count().max(1);
        let mean = (values.iter().copied().map(f64::from).sum::<f64>() / count as f64) as f32;
        rows().filter(|(_, is_used)| **is_used).for_each(|(row, _)| values[row] -= mean);
        values
    }

    /// The other evidence's probabilities serve as labels, since they owe nothing to this trial's noise.
    pub(super) fn soft_labels(&self) -> Vec<f32> {
        self.centred(|row| self.logits.as_ref().map_or(0.0, |logits| sigmoid(logits[row].into()) as f32))
    }

    /// What a step of expectation-maximisation adds to the soft labels. Its part that is linear in the scores would only
    /// repeat the model with all its noise, so that is taken out, and what is left comes from the tail of high scores.
    fn refinements(&self, scores: &[f32], power: f32, soft_labels: &[f32]) -> Vec<f32> {
        let before = |row: usize| self.logits.as_ref().map_or(TAIL_LOGIT, |logits| logits[row]);
        let mut gains =
            self.centred(|row| sigmoid((before(row) + scores[row] - power / 2.0).into()) as f32 - soft_labels[row]);
        let scores = self.centred(|row| scores[row]);
        let slope = dot(&gains, &scores) / dot(&scores, &scores).max(f32::MIN_POSITIVE);
        add_scaled(&mut gains, -slope, &scores);
        gains
    }
}

pub(super) struct Response {
    /// The weighted sum of the trials, in the coordinates of the space.
    total: Array1<f32>,
    /// How many targets that is worth.
    pub(super) targets: f32,
    /// The prior variance along each axis.
    variances: Array1<f32>,
    /// One for each earlier session that serves.
    pub(super) prior_weights: Vec<f32>,
    /// The squared distance between the classes that it promises, in units of the noise.
    pub(super) power: f32,
    /// The `toeplitz` member's, for each row of the space.
    scores: Vec<f32>,
}

/// The response as a few patterns, strongest first, each with its time course.
pub(super) struct Sources {
    /// `[sample, source]`, of unit length.
    pub(super) courses: Array2<f32>,
    /// `[source, component]`, in the units of `Θ`.
    pub(super) patterns: Array2<f32>,
}

impl Response {
    pub(super) fn of(space: &Space, training: &Training, unlabelled: &Unlabelled) -> Self {
        let mut response = Self::of_labels(space, training);
        let mut row_weights = unlabelled.soft_labels();
        if unlabelled.logits.is_some() {
            response.add(space, &row_weights);
            response.targets += dot(&row_weights, &row_weights);
        }
        response.variances = space.spectra.likeliest(response.total.view(), response.targets);
        // They come after that choice, since a mean of many targets has less noise than its weight says.
        response.add_earlier_sessions(space, training);
        let adapted = response.adapted_prior(space);

        let (scores, power) = response.score(space, adapted.as_ref(), &row_weights);
        let refinements = unlabelled.refinements(&scores, power, &row_weights);
        response.add(space, &refinements);
        add_scaled(&mut row_weights, 1.0, &refinements);
        (response.scores, response.power) = response.score(space, adapted.as_ref(), &row_weights);
        let latency_scores =
            jitter::scores(space, response.time_courses(space).view(), &training.of_class(Class::Target));
        add_scaled(&mut response.scores, 1.0, &latency_scores);
        response
    }

    fn of_labels(space: &Space, training: &Training) -> Self {
        let targets = training.of_class(Class::Target).len() as f32;
        let non_targets = training.trials.len() as f32 - targets;
        let non_target_weight = NON_TARGET_WEIGHT.min(MOST_NON_TARGET_SHARE * targets / non_targets.max(1.0));
        let mut total = vec![0.0; space.spreads.len()];
        for (trial, class) in training.answers() {
            add_scaled(&mut total, if class.is_target() { 1.0 } else { -non_target_weight }, space.coordinates(trial));
        }
        Self {
            total: total.into(),
            targets,
            variances: &space.spreads * EXPECTED_POWER,
            prior_weights: Vec::new(),
            power: 0.0,
            scores: Vec::new(),
        }
    }

    fn add_earlier_sessions(&mut self, space: &Space, training: &Training) {
        self.prior_weights = space.prior_responses.iter().map(|prior| prior.weight(space, training)).collect();
        // Several sessions together count for no more than one, since none of them is this one.
        let crowding = self.prior_weights.iter().sum::<f32>().max(1.0);
        for (prior, weight) in space.prior_responses.iter().zip(&self.prior_weights) {
            self.total.scaled_add(prior.targets * weight / crowding, &prior.response);
            self.targets += prior.targets * weight / crowding;
        }
    }

    fn add(&mut self, space: &Space, row_weights: &[f32]) {
        self.total += &Array1::from(weighted_row_sum(space.all_coordinates(), row_weights));
    }

    /// The posterior mean under the prior as it stands.
    fn first_pass(&self) -> Array1<f32> {
        posterior_variances(self.variances.view(), self.targets) * &self.total
    }

    /// Each row's log-likelihood ratio up to a constant, and the squared distance between the classes.
    fn score(&self, space: &Space, adapted: Option<&AdaptedPrior>, row_weights: &[f32]) -> (Vec<f32>, f32) {
        let mean = adapted.and_then(|prior| prior.posterior_mean(self)).unwrap_or_else(|| self.first_pass());
        let mut scores = row_dots(space.all_coordinates(), &mean.to_vec());
        // A trial in the sum matches its own noise, by about this much for each unit of weight.
        let self_match = adapted.map_or_else(
            || posterior_variances(self.variances.view(), self.targets).sum(),
            |prior| prior.posterior_variance,
        );
        add_scaled(&mut scores, -self_match, row_weights);
        let power = space.mean_square(&scores);
        if power > MOST_POWER {
            scores.iter_mut().for_each(|score| *score *= (MOST_POWER / power).sqrt());
        }
        (scores, power.min(MOST_POWER))
    }

    /// `[sample, component]`, in the units of `Θ`.
    fn time_courses(&self, space: &Space) -> Array2<f32> {
        let scaled = (self.first_pass() / &space.spreads).to_vec();
        let parameters = Array1::from(row_dots(space.from_parameters.view(), &scaled));
        let shape = (space.waveforms.ncols(), space.gains.len());
        let parameters = parameters.into_shape_with_order(shape).expect("the basis has this shape");
        product(space.waveforms.view(), parameters.view())
    }

    pub(super) fn sources(&self, space: &Space) -> Sources {
        let response = self.time_courses(space);
        let against_noise = &response * &(&space.gains / &space.variances.mapv(f32::sqrt));
        let Eigen { vectors, .. } = Eigen::of(gram(against_noise.t()).mapv(f64::from).view());
        let count = PATTERNS.min(space.waveforms.ncols()).min(space.gains.len());
        let courses = vectors.slice(s![.., ..count]).mapv(|value| value as f32);
        Sources { patterns: product(courses.t(), response.view()), courses }
    }

    fn adapted_prior(&self, space: &Space) -> Option<AdaptedPrior> {
        let patterns = self.sources(space).patterns;
        let blocks = space.from_parameters.axis_chunks_iter(Axis(0), patterns.ncols());
        let parts: Vec<_> = blocks.map(|block| product(patterns.view(), block)).collect();
        let mut directions =
            ndarray::concatenate(Axis(0), &parts.iter().map(|part| part.view()).collect::<Vec<_>>()).ok()?;
        let power =
            Some(directions.iter().map(|value| value * value).sum::<f32>()).filter(|power| power.is_normal())?;
        let share = ADAPTED_SHARE * self.targets / (self.targets + 1.0);
        directions *= (self.variances.sum() * share / power).sqrt();

        let diagonal = &self.variances * (1.0 - share);
        let damping = diagonal.mapv(|variance| 1.0 / (1.0 + self.targets * variance));
        let damped = &directions * &damping;
        let system = product(damped.view(), directions.t()) * self.targets + Array2::<f32>::eye(directions.nrows());
        let on_patterns = solve_positive(system.view(), gram(damped.t()).view())?.diag().sum();
        let posterior_variance = diagonal.dot(&damping) + on_patterns;
        Some(AdaptedPrior { diagonal, directions, damping, damped, system, posterior_variance })
    }

    pub(super) fn toeplitz_scorer<'a>(&self, space: &'a Space) -> Scorer<'a> {
        let scores = self.scores.clone();
        Box::new(move |trial| scores[space.row(trial)].into())
    }
}

pub(super) fn posterior_variances(prior_variances: ArrayView1<f32>, targets: f32) -> Array1<f32> {
    prior_variances.mapv(|variance| variance / (1.0 + targets * variance))
}

/// The prior once part of it has moved to any time course on the sources' patterns. It is diagonal plus low rank, so
/// Woodbury's identity leaves only a small system.
struct AdaptedPrior {
    diagonal: Array1<f32>,
    /// `[direction, axis]`
    directions: Array2<f32>,
    damping: Array1<f32>,
    damped: Array2<f32>,
    system: Array2<f32>,
    /// Summed over the axes.
    posterior_variance: f32,
}

impl AdaptedPrior {
    fn posterior_mean(&self, Response { total, targets, .. }: &Response) -> Option<Array1<f32>> {
        let amounts = solve_positive(self.system.view(), self.damped.dot(total).insert_axis(Axis(1)).view())?;
        let on_patterns = Array1::from(weighted_row_sum(self.directions.view(), &amounts.column(0).to_vec()));
        Some((total - &on_patterns * *targets) * &self.damping * &self.diagonal + on_patterns)
    }
}

#[derive(Debug)]
pub(in crate::model) struct Toeplitz(pub(in crate::model) Arc<Space>);

impl Model for Toeplitz {
    fn features(&self, trial: TrialId) -> Vec<f32> {
        self.0.coordinates(trial).iter().zip(&self.0.spreads).map(|(value, spread)| value * spread.sqrt()).collect()
    }

    fn fit(&self, training: &Training) -> Scorer<'_> {
        Response::of(&self.0, training, &Unlabelled::of(&self.0, training, None)).toeplitz_scorer(&self.0)
    }
}
