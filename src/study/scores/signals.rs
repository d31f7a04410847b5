//! One signal for each trial: a channel's EEG, or the score of a sliding HDCA.

use std::sync::Arc;

use ndarray::{Array2, Axis, aview1, s};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::model::{FEWEST_OF_EACH_CLASS, ScoreSpace, TrainingWindow};
use crate::progress::Progress;
use crate::signal::{Band, Channel, Eeg, Samples, Sampling, Span, wide_band_epochs};
use crate::study::Research;
use crate::trial::TrialId;

const EEG_SPAN: Span = Span { start_s: -0.5, end_s: 1.5 };
const EEG_RATE_HZ: f64 = 128.0;
const EEG_PEAK_MS: [f64; 2] = [200.0, 1000.0];
/// The score's peak is sought from the trained position to this much later.
const SCORE_PEAK_MS: f64 = 800.0;
const SIGNAL_MS: f64 = 1000.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Signals {
    /// `[trial, sample]`, NaN where there is none.
    pub(crate) values: Array2<f32>,
    /// Evenly spaced from the picture's onset, and not empty.
    pub(crate) times_ms: Vec<f64>,
    pub(crate) step_ms: f64,
    /// Where the response is; the rest counts as noise.
    pub(crate) signal_ms: [f64; 2],
    /// Where its peak is sought.
    pub(crate) peak_ms: [f64; 2],
}

/// The two views of a session's trials that are compared.
#[derive(Clone, Debug)]
pub(crate) struct Spaces {
    pub(crate) eeg: Arc<Signals>,
    /// Of the channel, or of the mean of several.
    pub(crate) eeg_name: String,
    pub(crate) scores: Arc<Signals>,
}

/// Out of fold, on contiguous blocks. A trial of unknown class goes with its neighbours.
pub(crate) fn score_signals(research: &Research, window: TrainingWindow, progress: &Progress) -> Result<Signals> {
    research.require_classes()?;
    let space = ScoreSpace::prepare(&research.session.eeg, window, progress)?;
    let (count, folds) = (research.session.trial_count(), research.fold_count());
    let known: Vec<TrialId> = research.known.keys().copied().collect();
    let edge = |fold: usize| if fold == 0 { 0 } else { known.get(fold * known.len() / folds).map_or(count, |at| at.0) };

    progress.begin("Sliding the classifier", folds);
    let of_fold = |fold: usize| -> Result<Vec<Vec<f32>>> {
        progress.step()?;
        let held_out = edge(fold)..edge(fold + 1);
        let mut training = research.known.clone();
        training.retain(|trial, _| !held_out.contains(&trial.0));
        let signal = space.fit(&training);
        Ok(held_out.map(|trial| signal.as_ref().map(|signal| signal(TrialId(trial))).unwrap_or_default()).collect())
    };
    let rows = (0..folds).into_par_iter().map(of_fold).collect::<Result<Vec<_>>>()?.concat();
    let length = rows.iter().map(Vec::len).max().unwrap_or_default();
    if length == 0 {
        return Err(Error::new(
            "too few trials of one class have EEG through the training window to score any out of fold",
            format!("label at least {} of each class, spread over the session", FEWEST_OF_EACH_CLASS + 1),
        ));
    }
    let mut values = Array2::from_elem((count, length), f32::NAN);
    rows.iter().enumerate().for_each(|(trial, row)| values.slice_mut(s![trial, ..row.len()]).assign(&aview1(row)));
    let times_ms: Vec<_> = space.times_s().into_iter().take(length).map(|time_s| 1000.0 * time_s).collect();
    let trained_ms = 1000.0 * space.trained_s();
    Ok(Signals {
        step_ms: 1000.0 / space.rate_hz(),
        signal_ms: [times_ms[0], times_ms[0] + SIGNAL_MS],
        peak_ms: [trained_ms, trained_ms + SCORE_PEAK_MS],
        values,
        times_ms,
    })
}

/// The mean of `channels`, less its mean before the picture.
pub(crate) fn eeg_signals(eeg: &Eeg, channels: &[usize], band: Band, progress: &Progress) -> Result<Signals> {
    let samples = match &eeg.samples {
        Samples::Continuous { microvolts, onset_samples, break_samples } => Samples::Continuous {
            microvolts: microvolts.select(Axis(0), channels).sum_axis(Axis(0)).insert_axis(Axis(0)),
            onset_samples: onset_samples.clone(),
            break_samples: break_samples.clone(),
        },
        Samples::Epoched { microvolts, start_s } => {
            let sums = microvolts.select(Axis(1), channels).sum_axis(Axis(1)).insert_axis(Axis(1));
            Samples::Epoched { microvolts: sums.as_standard_layout().into_owned(), start_s: *start_s }
        }
    };
    let sum = Eeg { channels: vec![Channel { name: String::new(), position: None }], samples, ..*eeg };
    let cut = wide_band_epochs(&sum, band, EEG_SPAN, Sampling::Rate(EEG_RATE_HZ), progress)?;
    if !cut.exclusions.contains(&None) {
        return Err(Error::new(
            "no trial has unbroken EEG on this channel from 0.5 s before its picture to 1.5 s after",
            "choose another channel",
        ));
    }
    let mut values = cut.microvolts.index_axis_move(Axis(2), 0) / channels.len() as f32;
    let times_ms: Vec<_> = (0..values.ncols()).map(|at| 1000.0 * (cut.start_s + at as f64 / cut.rate_hz)).collect();
    let before = times_ms.partition_point(|&time_ms| time_ms < 0.0);
    for (mut row, exclusion) in values.outer_iter_mut().zip(&cut.exclusions) {
        let baseline = if exclusion.is_some() { f32::NAN } else { row.slice(s![..before]).mean().unwrap_or_default() };
        row -= baseline;
    }
    Ok(Signals { values, times_ms, step_ms: 1000.0 / cut.rate_hz, signal_ms: [0.0, SIGNAL_MS], peak_ms: EEG_PEAK_MS })
}

impl Spaces {
    pub(crate) fn new(
        eeg: &Eeg,
        channels: &[usize],
        band: Band,
        scores: Arc<Signals>,
        progress: &Progress,
    ) -> Result<Self> {
        let names: Vec<_> = channels.iter().map(|&channel| &*eeg.channels[channel].name).collect();
        let eeg_name = if names.len() > 3 { format!("{} channels", names.len()) } else { names.join(", ") };
        Ok(Self { eeg: Arc::new(eeg_signals(eeg, channels, band, progress)?), eeg_name, scores })
    }

    /// Those of `trials` that have both signals.
    pub(crate) fn holding(&self, trials: &[TrialId]) -> Vec<TrialId> {
        let holds = |trial: &TrialId| [&self.eeg, &self.scores].iter().all(|of| of.values[[trial.0, 0]].is_finite());
        trials.iter().copied().filter(holds).collect()
    }
}
