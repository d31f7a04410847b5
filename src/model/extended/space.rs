//! Coordinates in which the noise is white and the prior on the response is diagonal.
//!
//! The noise is block-Toeplitz (Sosulski and Tangermann 2022). The response is `Et · Θ · Es` with `Θ` standard normal:
//! smooth in time, near the P300, and spread over the scalp as the noise is.

use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis, s};

use super::cleaning::{Components, Cut, SHRINKAGE, SPAN, spatial_covariance};
use super::overlap::Overlaps;
use super::prior::{Earlier, PriorResponse, PriorStatus};
use super::response::{EXPECTED_POWER, posterior_variances};
use super::spectra::Spectra;
use crate::error::{Error, Result};
use crate::math::STANDARD_LAYOUT;
use crate::math::{BlockToeplitz, Eigen, dot, product, rough_eigen, tall_product, weighted_row_sum};
use crate::model::features::{Survey, as_rows};
use crate::progress::Progress;
use crate::signal::Eeg;
use crate::trial::TrialId;

const SMOOTHNESS_S: f64 = 0.035;
const EXPECTED_LATENCY_S: f64 = 0.38;
const LATENCY_SPREAD_S: f64 = 0.25;
/// Waveforms with less than this share of the first one's prior variance are left out.
const LEAST_WAVEFORM_SHARE: f64 = 8e-3;
/// Finding the axes takes the cube of their number in time, so many components leave room for fewer waveforms: 16 of
/// them at the least, which hold 98% of the prior variance.
const MOST_AXES: usize = 1024;
/// How many trials stand for the session when a score is standardised.
const REFERENCE_TRIALS: usize = 256;

#[derive(Debug)]
pub(in crate::model) struct Space {
    /// For each trial, its row below.
    pub(super) rows: Vec<Option<usize>>,
    /// For each row, its trial.
    pub(super) trials: Vec<TrialId>,
    /// For each row. See [`Self::prepare`].
    pub(super) is_held_out: Vec<bool>,
    /// `[row, axis]`
    coordinates: Array2<f32>,
    /// `[row, sample, component]`
    signals: Array3<f32>,
    /// Usable trials spread evenly through the session.
    pub(super) reference: Vec<TrialId>,
    /// The prior variance along each axis; they sum to 1.
    pub(super) spreads: Array1<f32>,
    pub(super) spectra: Spectra,
    /// For each row, the log-likelihood ratio of a response of unknown shape, less its mean.
    energies: Vec<f32>,
    pub(super) overlaps: Overlaps,
    /// `[waveform × component, axis]`: from a flattened `Θ` to coordinates.
    pub(super) from_parameters: Array2<f32>,
    pub(super) times_s: Vec<f64>,
    /// `Et`, as `[sample, waveform]`.
    pub(super) waveforms: Array2<f32>,
    /// The diagonal of `Es`.
    pub(super) gains: Array1<f32>,
    /// Of the noise in each component.
    pub(super) variances: Array1<f32>,
    pub(super) prior_responses: Vec<PriorResponse>,
    /// One for each earlier session that was offered.
    pub(in crate::model) priors: Vec<PriorStatus>,
}

impl Space {
    /// The trials in `held_out`, which ascend, are scored and never learnt from.
    pub(in crate::model) fn prepare(
        eeg: &Eeg,
        earlier: &[Earlier],
        held_out: &[TrialId],
        progress: &Progress,
    ) -> Result<(Self, Survey)> {
        let (mut cut, survey) = Cut::of(eeg, progress)?;
        cut.hold_out(held_out);
        progress.begin("Learning the noise", 4);
        let scaled = cut.scaled();
        let covariance = spatial_covariance(&cut.training_part(&scaled));
        let Components { trials: signals, rotation, variances } = Components::of(&scaled, covariance.view(), &cut);
        drop(scaled);
        progress.step()?;

        let (_, samples, components) = signals.dim();
        let flat = as_rows(signals.as_slice().expect(STANDARD_LAYOUT), samples * components);
        let noise = BlockToeplitz::of(cut.training_part(&signals).view()).shrunk(SHRINKAGE as f32);
        progress.step()?;
        let (waveforms, gains) = (waveforms(&cut.times_s, MOST_AXES / components), variances.mapv(f32::sqrt));
        let unsolvable = || Error::new("the noise in this recording cannot be modelled", "use the classic committee");
        // The basis of the response is each waveform on each component, times that component's gain.
        let basis_gains: Array1<f32> = gains.iter().copied().cycle().take(waveforms.ncols() * components).collect();
        let matched = noise.solve_waveforms(waveforms.view()).ok_or_else(unsolvable)? * &basis_gains;
        progress.step()?;

        let decompose = || {
            let by_sample = as_rows(matched.as_slice().expect(STANDARD_LAYOUT), components * basis_gains.len());
            let overlaps = product(waveforms.t(), by_sample);
            let overlaps = as_rows(overlaps.as_slice().expect(STANDARD_LAYOUT), basis_gains.len());
            rough_eigen((&overlaps * &basis_gains.view().insert_axis(Axis(1))).view())
        };
        let (eigen, filtered) = rayon::join(decompose, || tall_product(flat, matched.view()));
        let (values, vectors) = eigen.ok_or_else(unsolvable)?;
        let kept: Array1<f32> = values.iter().copied().take_while(|&value| value > 1e-6 * values[0]).collect();
        if kept.is_empty() {
            return Err(unsolvable());
        }
        let (vectors, roots) = (vectors.slice_move(s![.., ..kept.len()]), kept.mapv(f32::sqrt));
        let axes = &vectors / &roots;
        let (coordinates, from_parameters) = rayon::join(
            || tall_product(filtered.view(), axes.view()),
            || (vectors * &roots / kept.sum().sqrt()).as_standard_layout().into_owned(),
        );
        let mut rows = vec![None; eeg.trial_count()];
        cut.trials.iter().enumerate().for_each(|(row, &trial)| rows[trial] = Some(row));
        let spreads = &kept / kept.sum();
        let is_held_out: Vec<_> =
            cut.trials.iter().map(|&trial| held_out.binary_search(&TrialId(trial)).is_ok()).collect();
        let training_rows = cut.training_rows.clone().unwrap_or_else(|| (0..cut.trials.len()).collect());
        let reference_rows = training_rows.iter().step_by(training_rows.len().div_ceil(REFERENCE_TRIALS));
        let mut space = Self {
            rows,
            trials: cut.trials.iter().copied().map(TrialId).collect(),
            spectra: Spectra::around(spreads.view()),
            energies: energies(coordinates.view(), spreads.view()),
            // What neighbours share is learnt from the scores of all trials.
            overlaps: if held_out.is_empty() { Overlaps::of(&cut.onsets_s, SPAN.end_s) } else { Overlaps::default() },
            is_held_out,
            coordinates,
            reference: reference_rows.map(|&row| TrialId(cut.trials[row])).collect(),
            spreads,
            from_parameters,
            signals,
            times_s: cut.times_s.clone(),
            waveforms,
            gains,
            variances,
            prior_responses: Vec::new(),
            priors: Vec::new(),
        };
        progress.step()?;

        for (source, session) in earlier.iter().enumerate() {
            let response = session.response_for(&cut, covariance.view());
            space.priors.push(PriorStatus {
                name: session.name.clone(),
                shared_channels: response.as_ref().map(|found| found.1).map_err(Error::clone),
            });
            if let Ok((response, _)) = response {
                let rotated = product(response.view(), rotation.view());
                let flat = as_rows(rotated.as_slice().expect(STANDARD_LAYOUT), samples * components);
                let prior = PriorResponse::new(
                    source,
                    session,
                    product(product(flat, matched.view()).view(), axes.view()).row(0).to_owned(),
                    &space,
                );
                space.prior_responses.push(prior);
            }
        }
        Ok((space, survey))
    }

    pub(super) fn row(&self, trial: TrialId) -> usize {
        self.rows[trial.0].expect("only usable trials are fitted and scored")
    }

    pub(super) fn coordinates(&self, trial: TrialId) -> &[f32] {
        self.coordinates.row(self.row(trial)).to_slice().expect(STANDARD_LAYOUT)
    }

    /// `[row, axis]`
    pub(super) fn all_coordinates(&self) -> ArrayView2<'_, f32> {
        self.coordinates.view()
    }

    /// Of a value for each row, over the rows that are not held out.
    pub(super) fn mean_square(&self, values: &[f32]) -> f32 {
        let kept: Vec<_> = values
            .iter()
            .zip(&self.is_held_out)
            .filter(|(_, is_held_out)| !**is_held_out)
            .map(|(&value, _)| value)
            .collect();
        dot(&kept, &kept) / kept.len() as f32
    }

    /// The coordinates of a signal, up to their scale, from its `[sample, component]` in the units of `Θ`.
    pub(super) fn direction_of(&self, courses: ArrayView2<f32>) -> Vec<f32> {
        // The waveforms are orthogonal, so least squares is a division by their powers.
        let powers = self.waveforms.map_axis(Axis(0), |waveform| waveform.dot(&waveform)).insert_axis(Axis(1));
        let parameters: Vec<_> = (product(self.waveforms.t(), courses) / powers).into_iter().collect();
        weighted_row_sum(self.from_parameters.view(), &parameters)
    }

    /// How far a usable trial stands out by its power where a response could be. It needs no label.
    pub(in crate::model) fn energy(&self, trial: TrialId) -> f64 {
        self.energies[self.row(trial)].into()
    }

    /// `[sample, component]`
    pub(super) fn signal(&self, trial: TrialId) -> ArrayView2<'_, f32> {
        self.signals.index_axis(Axis(0), self.row(trial))
    }
}

fn energies(coordinates: ArrayView2<f32>, spreads: ArrayView1<f32>) -> Vec<f32> {
    let weights = posterior_variances((&spreads * EXPECTED_POWER).view(), 1.0) / 2.0;
    let energies = coordinates.map_axis(Axis(1), |row| row.mapv(|value| value * value).dot(&weights));
    (&energies - energies.mean().unwrap_or_default()).to_vec()
}

/// The square root of the prior covariance over time.
fn waveforms(times_s: &[f64], most: usize) -> Array2<f32> {
    let bell = |distance: f64, width: f64| (-0.5 * (distance / width).powi(2)).exp();
    let envelope = |at: usize| bell(times_s[at] - EXPECTED_LATENCY_S, LATENCY_SPREAD_S);
    let covariance = Array2::from_shape_fn((times_s.len(), times_s.len()), |(row, column)| {
        envelope(row) * envelope(column) * bell(times_s[row] - times_s[column], SMOOTHNESS_S)
    });
    let Eigen { values, vectors } = Eigen::of(covariance.view());
    let count = values.iter().take(most).take_while(|&&value| value > LEAST_WAVEFORM_SHARE * values[0]).count();
    Array2::from_shape_fn((times_s.len(), count), |(sample, at)| (vectors[[sample, at]] * values[at].sqrt()) as f32)
}
