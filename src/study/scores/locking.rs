//! Models that see each trial from its button press instead of its picture.

use ndarray::{Array3, s};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use crate::error::{Error, Result};
use crate::math::quantile;
use crate::model::{Committee, LatencySettings, ModelName, TrainingWindow};
use crate::progress::Progress;
use crate::signal::{Eeg, Lock, Samples};
use crate::study::{Behaviour, Chance, Judge, Research, cross_validate};
use crate::trial::TrialId;

pub(crate) const USES_THE_BUTTON: &str = "Scores locked to the button use the button, so they are not from the EEG \
     alone. A trial without a press takes a response time drawn from those with one.";
/// How often the presses are shuffled for the chance level of an AUC. Each time costs as much as the AUC itself.
pub(crate) const SHUFFLES: usize = 5;
/// Stored epochs are cut to what remains of all but this share of the earliest, and of the latest, once moved.
const OUTLYING_SHARE: f64 = 0.025;

/// `seed` draws the response times of trials without a press. Locking to the button is refused where there is none.
pub(crate) fn prepare_locked(
    research: &Research,
    models: &[ModelName],
    lock: Lock,
    window: TrainingWindow,
    seed: u64,
    progress: &Progress,
) -> Result<Committee> {
    let (eeg, behaviour) = (&research.session.eeg, Behaviour::of(research));
    let time_s = |trial| behaviour.as_ref()?.response_time_s(trial);
    let response_times_s: Vec<_> = TrialId::all(eeg.trial_count()).map(time_s).collect();
    match lock {
        Lock::Picture => {
            Committee::prepare_with(eeg, models, &LatencySettings { window, response_times_s }, &[], progress)
        }
        Lock::Button => prepare_at_presses(eeg, &response_times_s, models, window, seed, progress),
    }
}

fn prepare_at_presses(
    eeg: &Eeg,
    response_times_s: &[Option<f64>],
    models: &[ModelName],
    window: TrainingWindow,
    seed: u64,
    progress: &Progress,
) -> Result<Committee> {
    let moved = moved(eeg, &delays_s(response_times_s, seed)?)?;
    Committee::prepare_with(&moved, models, &LatencySettings { window, ..Default::default() }, &[], progress)
}

/// Models locked to presses that have been shuffled against the classes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shuffling<'a> {
    pub(crate) research: &'a Research,
    pub(crate) models: &'a [ModelName],
    pub(crate) window: TrainingWindow,
    pub(crate) seed: u64,
    pub(crate) shuffles: usize,
}

impl Shuffling<'_> {
    /// What `score` makes of each shuffle. One that it refuses, as for too few targets with a press, is left out.
    pub(super) fn each<T>(
        self,
        progress: &Progress,
        score: impl Fn(Committee, &Behaviour) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Self { research, models, window, seed, shuffles } = self;
        let Some(behaviour) = Behaviour::of(research) else { return Ok(Vec::new()) };
        let scored = behaviour.shuffles(research, seed).take(shuffles).map(|shuffle| {
            let times_s = shuffle.behaviour.response_times_s();
            let committee = prepare_at_presses(&research.session.eeg, times_s, models, window, seed, progress)?;
            score(committee, &shuffle.behaviour)
        });
        scored.filter(|result| !matches!(result, Err(Error::Failed { .. }))).collect()
    }

    /// The chance level of each judge's cross-validated AUC.
    pub(crate) fn aucs(self, judges: &[Judge], fold_count: usize, progress: &Progress) -> Result<Vec<Option<Chance>>> {
        let validate = |committee: Committee, shuffled: &Behaviour| {
            let committee = if judges.contains(&Judge::Joint) { committee } else { committee.unfused() };
            let folds = cross_validate(&committee, shuffled.known(), fold_count, progress)?;
            Ok(judges.iter().map(|&judge| folds.mean_auc(judge)).collect::<Vec<_>>())
        };
        let aucs = self.each(progress, validate)?;
        Ok((0..judges.len()).map(|at| Chance::of(&aucs.iter().map(|aucs| aucs[at]).collect::<Vec<_>>())).collect())
    }
}

/// Each response time less the median. Moved by this, every press falls where the usual one does, and the models'
/// windows keep their meaning.
pub(super) fn delays_s(response_times_s: &[Option<f64>], seed: u64) -> Result<Vec<f64>> {
    let pressed: Vec<f64> = response_times_s.iter().flatten().copied().collect();
    let median_s = quantile(&pressed, 0.5).ok_or_else(|| {
        Error::new(
            "no trial has a button press to lock to",
            "lock to the picture, or add the response times as /trials/response_time",
        )
    })?;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let delay_s = |time_s: &Option<f64>| time_s.or_else(|| pressed.choose(&mut rng).copied()).unwrap_or(median_s);
    Ok(response_times_s.iter().map(delay_s).map(|time_s| time_s - median_s).collect())
}

/// The same EEG with each trial's time zero later by its delay.
pub(super) fn moved(eeg: &Eeg, delays_s: &[f64]) -> Result<Eeg> {
    let samples_in = |delay_s: f64| (delay_s * eeg.sample_rate_hz).round() as i64;
    let samples = match &eeg.samples {
        Samples::Continuous { microvolts, onset_samples, break_samples } => {
            let later = |(onset, &delay_s): (&i64, &f64)| onset.saturating_add(samples_in(delay_s));
            let onset_samples = onset_samples.iter().zip(delays_s).map(later).collect();
            Samples::Continuous { microvolts: microvolts.clone(), onset_samples, break_samples: break_samples.clone() }
        }
        Samples::Epoched { microvolts, start_s } => {
            let [earliest, latest] = [OUTLYING_SHARE, 1.0 - OUTLYING_SHARE]
                .map(|share| samples_in(quantile(delays_s, share).unwrap_or_default()));
            let (trials, channels, stored) = microvolts.dim();
            let length = stored.saturating_sub(usize::try_from(latest.abs_diff(earliest)).unwrap_or(usize::MAX));
            if length < 2 {
                return Err(Error::new(
                    "the stored epochs are shorter than the spread of the response times",
                    "lock to the picture, or store longer epochs",
                ));
            }
            let mut cut = Array3::zeros((trials, channels, length));
            for (trial, &delay_s) in delays_s.iter().enumerate() {
                let first = samples_in(delay_s).clamp(earliest, latest).abs_diff(earliest) as usize;
                cut.slice_mut(s![trial, .., ..]).assign(&microvolts.slice(s![trial, .., first..first + length]));
            }
            Samples::Epoched { microvolts: cut, start_s: start_s - earliest as f64 / eeg.sample_rate_hz }
        }
    };
    Ok(Eeg { channels: eeg.channels.clone(), sample_rate_hz: eeg.sample_rate_hz, samples })
}
