//! Theta power over sliding windows, and the drowsiness index, as in Wu et al. (2016).

use ndarray::{Array2, Axis};
use serde_json::Value;

use super::{FeatureOptions, FeatureTable, Measured, check_rate, common_channels, rounded};
use crate::error::{Error, Result};
use crate::math::Components;
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{BandPowers, FrequencyBand, Samples, window_powers};

const THETA: [FrequencyBand; 1] = [FrequencyBand { name: "theta", low_hz: 4.0, high_hz: 7.5 }];
const VARIANCE_KEPT: f64 = 0.95;
const SMOOTHING_S: f64 = 90.0;

/// From 0 for a response within a second, towards 1.
fn drowsiness(response_time_s: f64) -> f64 {
    ((response_time_s - 1.0) / 2.0).tanh().max(0.0)
}

pub(super) fn measure(
    session: &Session,
    options: &FeatureOptions,
    notices: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<(Vec<Value>, BandPowers)>> {
    check_rate(session, &THETA)?;
    let Samples::Continuous { onset_samples, .. } = &session.eeg.samples else {
        return Err(Error::new("sliding windows need continuous EEG, and this session is epoched", "use --per trial"));
    };
    let windows = window_powers(&session.eeg, options.window_s, options.step_s, &THETA, progress)?;
    if windows.len() < 2 {
        let cause = format!("the recording holds fewer than two windows of {} s", options.window_s);
        return Err(Error::new(cause, "give a shorter --window, or use --per trial"));
    }
    let times_s = session.truth.response_times_s.iter().flatten();
    let onsets_s = onset_samples.iter().map(|&sample| sample as f64 / session.eeg.sample_rate_hz);
    let mut indices: Vec<_> =
        onsets_s.zip(times_s).filter_map(|(at_s, time)| Some((at_s, drowsiness((*time)?)))).collect();
    indices.sort_by(|a, b| a.0.total_cmp(&b.0));
    let unanswered = onset_samples.len() - indices.len();
    if indices.is_empty() {
        notices.push("There are no response times, so the drowsiness column is empty.".into());
    } else if indices.iter().all(|&(_, index)| index == 0.0) {
        notices.push("No response took over 1 s, so drowsiness is 0. Import with a longer --response-window.".into());
    } else if unanswered > 0 {
        notices.push(format!("Trials without a response, which do not count towards drowsiness: {unanswered}."));
    }
    let index_around = |middle_s: f64| {
        let before = |time_s: f64| indices.partition_point(|&(at_s, _)| at_s < time_s);
        let near = &indices[before(middle_s - SMOOTHING_S / 2.0)..before(middle_s + SMOOTHING_S / 2.0)];
        (!near.is_empty()).then(|| rounded(near.iter().map(|(_, index)| index).sum::<f64>() / near.len() as f64))
    };
    let cells = |end_s: f64| vec![rounded(end_s), index_around(end_s - options.window_s / 2.0).into()];
    Ok(windows.into_iter().map(|(end_s, powers)| (cells(end_s), powers)).collect())
}

/// Each subject has components of their own. Those beyond a subject's count are 0.
pub(super) fn tabulate(sessions: &[Measured], options: &FeatureOptions, table: &mut FeatureTable) -> Result<()> {
    let mut counts = Vec::new();
    for subject in &table.subjects {
        let own: Vec<&Measured> = sessions.iter().filter(|session| session.subject == *subject).collect();
        let channels = common_channels(&own, &mut table.notices)?;
        let (cells, powers): (Vec<_>, Vec<_>) = own.iter().flat_map(|session| session.rows_of(&channels)).unzip();
        let powers = Array2::from_shape_fn((cells.len(), channels.len()), |(row, channel)| powers[row][channel] as f32);
        let (quiet, notice) = quiet_channels(&powers, &channels, options.max_db);
        table.notices.extend(notice.map(|notice| format!("{subject}: {notice}")));
        let scores = scaled_components(powers.select(Axis(1), &quiet));
        if scores.ncols() == 0 {
            return Err(Error::new(format!("the theta power of {subject} never changes"), "check the recording"));
        }
        counts.push(scores.ncols());
        for (mut row, scores) in cells.into_iter().zip(scores.outer_iter()) {
            row.extend(scores.iter().map(|&score| rounded(score.into())));
            table.rows.push(row);
        }
    }
    let (fewest, most) = (counts.iter().copied().min().unwrap_or(0), counts.iter().copied().max().unwrap_or(0));
    if fewest < most {
        table.notices.push(format!("The subjects have {fewest} to {most} components; those that one lacks are 0."));
    }
    let described = ["subject", "session", "time_s", "drowsiness"].map(String::from);
    table.columns = described.into_iter().chain((1..=most).map(|number| format!("pc{number}"))).collect();
    table.feature_count = most;
    table.rows.iter_mut().for_each(|row| row.resize(table.columns.len(), 0.into()));
    Ok(())
}

/// `powers` is `[window, channel]`. Where every channel is too loud, the limit tells nothing and all stay.
fn quiet_channels(powers: &Array2<f32>, names: &[String], max_db: f64) -> (Vec<usize>, Option<String>) {
    let is_quiet = |&channel: &usize| powers.column(channel).iter().all(|&power| f64::from(power) <= max_db);
    let (quiet, loud): (Vec<usize>, Vec<usize>) = (0..names.len()).partition(is_quiet);
    if quiet.is_empty() {
        return (loud, Some(format!("Every channel exceeds {max_db} dB at some time, so all were kept.")));
    }
    let loud: Vec<&str> = loud.iter().map(|&channel| names[channel].as_str()).collect();
    (quiet, (!loud.is_empty()).then(|| format!("Channels left out for exceeding {max_db} dB: {}.", loud.join(", "))))
}

/// From `[window, channel]` to `[window, component]`, each from 0 to 1.
fn scaled_components(mut powers: Array2<f32>) -> Array2<f32> {
    for mut channel in powers.columns_mut() {
        let (mean, spread) = (channel.mean().unwrap_or(0.0), channel.std(0.0));
        channel.mapv_inplace(|power| if spread > 0.0 { (power - mean) / spread } else { 0.0 });
    }
    let components = Components::of(powers.view());
    let mut scores = components.scores(powers.view(), components.count_for(VARIANCE_KEPT));
    for mut component in scores.columns_mut() {
        let (low, high) = component.fold((f32::MAX, f32::MIN), |(low, high), &it| (low.min(it), high.max(it)));
        component.mapv_inplace(|score| (score - low) / (high - low).max(f32::MIN_POSITIVE));
    }
    scores
}
