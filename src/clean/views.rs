//! Small pieces of an EEG to look at. Take the same piece of the recorded and of the prepared EEG, and give the latter
//! to [`super::Decomposition::without`], for a before and an after.

use ndarray::{Array2, Axis, s};

use crate::error::Result;
use crate::progress::Progress;
use crate::signal::{Band, Eeg, Filter, Sampling, Span, Waveform, wide_band_epochs};
use crate::trial::TrialId;

/// The length of the timeline of [`stretch`].
pub(crate) fn duration_s(eeg: &Eeg) -> f64 {
    eeg.runs().iter().map(|run| run.ncols()).sum::<usize>() as f64 / eeg.sample_rate_hz
}

/// As much of `span` as there is, in seconds from the first sample, with stored epochs laid end to end. It is at the
/// recorded rate and unfiltered, but each run is centred on zero. Gaps are NaN.
pub(crate) fn stretch(eeg: &Eeg, span: Span) -> Waveform {
    filtered_stretch(eeg, span, Band { low_hz: 0.0, high_hz: 0.0 })
}

pub(crate) fn filtered_stretch(eeg: &Eeg, span: Span, band: Band) -> Waveform {
    let rate_hz = eeg.sample_rate_hz;
    let mut filter = Filter::default();
    filter.pass(band, rate_hz);
    let sample_at = |time_s: f64| (time_s.min(duration_s(eeg)) * rate_hz).round() as usize;
    let (first, end) = (sample_at(span.start_s), sample_at(span.end_s));
    let mut microvolts = Array2::zeros((eeg.channels.len(), end.saturating_sub(first)));
    let mut run_start = 0;
    for run in eeg.runs() {
        let within = |sample: usize| sample.saturating_sub(run_start).min(run.ncols());
        let (from, to) = (within(first), within(end));
        if from < to {
            let mut part = filter.part_of(eeg, run, from..to);
            for mut row in part.rows_mut() {
                let finite = || row.iter().filter(|value| value.is_finite());
                let level = (finite().map(|&value| f64::from(value)).sum::<f64>() / finite().count() as f64) as f32;
                row.mapv_inplace(|value| if value.is_finite() { value - level } else { f32::NAN });
            }
            microvolts.slice_mut(s![.., run_start + from - first..run_start + to - first]).assign(&part);
        }
        run_start += run.ncols();
    }
    Waveform { start_s: first as f64 / rate_hz, rate_hz, microvolts }
}

/// The mean of each group's usable trials from -0.2 to 0.8 s and 0.1 to 30 Hz, less its level before the picture.
/// `None` for a group with no usable trial. This filters the whole EEG, so it belongs on a worker.
pub(crate) fn average(eeg: &Eeg, groups: &[Vec<TrialId>], progress: &Progress) -> Result<Vec<Option<Waveform>>> {
    let (band, span) = (Band { low_hz: 0.1, high_hz: 30.0 }, Span { start_s: -0.2, end_s: 0.8 });
    let epochs = wide_band_epochs(eeg, band, span, Sampling::Rate(128.0), progress)?;
    let (_, samples, channels) = epochs.microvolts.dim();
    let before_onset = ((-epochs.start_s * epochs.rate_hz).round() as usize).min(samples);
    let mean = |trials: &Vec<TrialId>| {
        let usable: Vec<_> = trials.iter().filter(|trial| epochs.exclusions.get(trial.0) == Some(&None)).collect();
        let mut mean = Array2::zeros((samples, channels));
        for trial in &usable {
            mean.scaled_add(1.0 / usable.len() as f32, &epochs.microvolts.index_axis(Axis(0), trial.0));
        }
        if let Some(baseline) = mean.slice(s![..before_onset, ..]).mean_axis(Axis(0)) {
            mean -= &baseline;
        }
        let microvolts = mean.t().as_standard_layout().into_owned();
        (!usable.is_empty()).then_some(Waveform { start_s: epochs.start_s, rate_hz: epochs.rate_hz, microvolts })
    };
    Ok(groups.iter().map(mean).collect())
}
