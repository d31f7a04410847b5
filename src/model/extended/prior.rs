//! Earlier sessions as a prior: each gives its mean response, and fades if it does not fit.

use ndarray::{Array1, Array2, Array3, ArrayView2, Axis};

use super::Space;
use super::cleaning::{Cut, SHRINKAGE, spatial_covariance};
use super::response::{EXPECTED_POWER, posterior_variances};
use crate::error::{Error, Result};
use crate::math::{Calibrating, Eigen, Prior, Standardiser, dot, product};
use crate::model::Training;
use crate::progress::Progress;
use crate::signal::Eeg;
use crate::trial::{Answers, TrialId};

/// An earlier session counts for at most this many of this one's targets.
const MOST_TARGETS: usize = 30;
const FEWEST_SHARED_CHANNELS: usize = 3;
/// A source never vanishes altogether, so that there is a ranking even before the first target.
const LEAST_WEIGHT: f64 = 0.01;
/// Of the logit in the standardised scores of a sound source.
const SOUND_SLOPE: Prior = Prior { mean: 0.9, deviation: 0.7 };

/// What is kept of an earlier session.
#[derive(Clone, Debug)]
pub(crate) struct Earlier {
    pub(super) name: String,
    cut: Cut,
    /// `[sample, channel]`: the targets' mean less that of all trials.
    response: Array2<f32>,
    covariance: Array2<f64>,
    targets: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PriorStatus {
    pub(crate) name: String,
    /// Or why it cannot serve.
    pub(crate) shared_channels: Result<usize>,
}

impl Earlier {
    pub(crate) fn prepare(name: String, eeg: &Eeg, classes: &Answers, progress: &Progress) -> Result<Self> {
        let (cut, _) = Cut::of(eeg, progress)?;
        let scaled = cut.scaled();
        let is_target = |row: &usize| classes.get(&TrialId(cut.trials[*row])).is_some_and(|class| class.is_target());
        let targets: Vec<_> = (0..cut.trials.len()).filter(is_target).collect();
        let no_target = || Error::new("it has no known target with usable EEG", "label some of its targets first");
        let response = scaled.select(Axis(0), &targets).mean_axis(Axis(0)).ok_or_else(no_target)?;
        Ok(Self { name, covariance: spatial_covariance(&scaled), response, targets: targets.len(), cut })
    }

    pub(crate) fn response(&self) -> ArrayView2<'_, f32> {
        self.response.view()
    }

    /// Its response as `[sample, channel]` of `present`, and how many channels they share. Both sessions are whitened
    /// over those, so a change of gain or contact does not matter; the other channels follow as the noise does.
    pub(super) fn response_for(&self, present: &Cut, covariance: ArrayView2<f64>) -> Result<(Array2<f32>, usize)> {
        let (theirs, ours) = shared_channels(&self.cut.channel_names, &present.channel_names);
        let needed = FEWEST_SHARED_CHANNELS.min(present.channel_names.len());
        if ours.len() < needed {
            let cause =
                format!("it shares {} usable channels by name with this session, and {needed} are needed", ours.len());
            return Err(Error::new(cause, "choose a session recorded with the same electrodes"));
        }
        let retiming = retiming(&self.cut.times_s, &present.times_s);
        if is_same_recording(
            &self.cut.microvolts.select(Axis(2), &theirs),
            &present.microvolts.select(Axis(2), &ours),
            &retiming,
        ) {
            return Err(Error::new(
                "it holds this session's own EEG, and a session is never its own prior",
                "choose another session",
            ));
        }
        let among =
            |matrix: ArrayView2<f64>, channels: &[usize]| matrix.select(Axis(0), channels).select(Axis(1), channels);
        let steps = [
            inverse_root(among(self.covariance.view(), &theirs)),
            inverse_root(among(covariance, &ours)),
            covariance.select(Axis(0), &ours).mapv(|value| value as f32),
        ];
        let retimed = product(retiming.view(), self.response.select(Axis(1), &theirs).view());
        Ok((steps.iter().fold(retimed, |response, step| product(response.view(), step.view())), ours.len()))
    }
}

/// Places in the first list and in the second, by name in any letter case.
fn shared_channels(first: &[String], second: &[String]) -> (Vec<usize>, Vec<usize>) {
    let place =
        |names: &[String], name: &str| names.iter().position(|other| other.trim().eq_ignore_ascii_case(name.trim()));
    let unique = second.iter().enumerate().filter(|(at, name)| place(second, name) == Some(*at));
    unique.filter_map(|(at, name)| Some((place(first, name)?, at))).unzip()
}

/// `[new sample, old sample]`: linear interpolation, fading to zero beyond the old ends.
fn retiming(old_s: &[f64], new_s: &[f64]) -> Array2<f32> {
    let step_s = old_s.get(1).map_or(1.0, |second| second - old_s[0]);
    Array2::from_shape_fn((new_s.len(), old_s.len()), |(new, old)| {
        (1.0 - (new_s[new] - old_s[old]).abs() / step_s).max(0.0) as f32
    })
}

fn inverse_root(covariance: Array2<f64>) -> Array2<f32> {
    let Eigen { values, vectors } = Eigen::of(covariance.view());
    let floor = (SHRINKAGE * values.iter().sum::<f64>() / values.len() as f64).max(1e-12);
    let vectors = vectors.mapv(|value| value as f32);
    let gains: Array1<f32> = values.iter().map(|value| (value.max(0.0) + floor).powf(-0.5) as f32).collect();
    product((&vectors * &gains).view(), vectors.t())
}

/// Whether trials of the shorter recur in the longer, so that a copy is known under any name, unit, reference or cut.
fn is_same_recording(earlier: &Array3<f32>, present: &Array3<f32>, retiming: &Array2<f32>) -> bool {
    const PROBES: usize = 24;
    const ALIKE: f32 = 0.93;
    let covered = retiming.sum_axis(Axis(1)).mapv(|weight| f32::from(u8::from(weight > 0.99))).insert_axis(Axis(1));
    let shape_of = |trial: Array2<f32>| {
        let common =
            trial.mean_axis(Axis(1)).filter(|_| trial.ncols() > 2).unwrap_or_else(|| Array1::zeros(trial.nrows()));
        let values = ((trial - common.insert_axis(Axis(1))) * &covered).mapv(f64::from);
        // Steps from sample to sample, since slow drifts make any two trials look alike.
        let steps = values.diff(1.min(values.nrows() - 1), Axis(0));
        let length = steps.iter().map(|step| step * step).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
        steps.iter().map(|step| (step / length) as f32).collect::<Vec<_>>()
    };
    let earlier: Vec<_> = earlier.outer_iter().map(|trial| shape_of(product(retiming.view(), trial))).collect();
    let present: Vec<_> = present.outer_iter().map(|trial| shape_of(trial.to_owned())).collect();
    let (shorter, longer) = if earlier.len() < present.len() { (earlier, present) } else { (present, earlier) };
    let probes: Vec<_> = shorter.iter().step_by(shorter.len().div_ceil(PROBES)).collect();
    let found = probes.iter().filter(|probe| longer.iter().any(|trial| dot(probe, trial) > ALIKE)).count();
    4 * found > probes.len()
}

/// An earlier session in this one's space.
#[derive(Debug)]
pub(super) struct PriorResponse {
    /// Its place among the sessions offered.
    pub(super) source: usize,
    pub(super) response: Array1<f32>,
    /// How many targets it counts for at full weight.
    pub(super) targets: f32,
    /// How it alone would score a trial.
    discriminant: Vec<f32>,
    standardiser: Standardiser,
    /// `[reference trial, 1]`, standardised.
    reference_scores: Array2<f64>,
}

impl PriorResponse {
    pub(super) fn new(source: usize, session: &Earlier, response: Array1<f32>, space: &Space) -> Self {
        let targets = session.targets.min(MOST_TARGETS) as f32;
        let variances = posterior_variances((&space.spreads * EXPECTED_POWER).view(), targets);
        let discriminant = (variances * &response).to_vec();
        let scores: Vec<_> =
            space.reference.iter().map(|&trial| dot(&discriminant, space.coordinates(trial)).into()).collect();
        let standardiser = Standardiser::of(&scores);
        let reference_scores = Array2::from_shape_fn((scores.len(), 1), |(at, _)| standardiser.apply(scores[at]));
        Self { source, response, targets, discriminant, standardiser, reference_scores }
    }

    /// From near 0 to 1: how well its scores tell this session's labelled classes, against how well a sound source does.
    pub(super) fn weight(&self, space: &Space, training: &Training) -> f32 {
        let score = |trial| self.standardiser.apply(dot(&self.discriminant, space.coordinates(trial)).into());
        let scores = Array2::from_shape_fn((training.trials.len(), 1), |(at, _)| score(training.trials[at]));
        let calibrating = Calibrating {
            held_out: scores.view(),
            classes: &training.classes,
            session: self.reference_scores.view(),
            weights: &[SOUND_SLOPE],
            share_logit: Prior::OF_SHARE,
        };
        // Squared, since it is the share of the response's power that the source explains which makes it worth targets.
        (calibrating.fit().weights[0] / SOUND_SLOPE.mean).powi(2).clamp(LEAST_WEIGHT, 1.0) as f32
    }
}
