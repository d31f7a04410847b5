//! Theta, alpha and beta power around each picture, as in Wu, Lance and Parsons (2013).

use serde_json::Value;

use super::{FeatureTable, Measured, check_rate, common_channels, rounded};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{BandPowers, FrequencyBand, Samples, Span, trial_powers};

const SPAN: Span = Span { start_s: -1.0, end_s: 2.0 };
const SHORTEST_S: f64 = 0.5;
const BANDS: [FrequencyBand; 3] = [
    FrequencyBand { name: "theta", low_hz: 3.5, high_hz: 7.0 },
    FrequencyBand { name: "alpha", low_hz: 7.5, high_hz: 13.5 },
    FrequencyBand { name: "beta", low_hz: 13.5, high_hz: 19.5 },
];

pub(super) fn measure(
    session: &Session,
    notices: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<(Vec<Value>, BandPowers)>> {
    check_rate(session, &BANDS)?;
    let (powers, Span { start_s, end_s }) = trial_powers(&session.eeg, SPAN, &BANDS, progress)?;
    let truth = &session.truth;
    let cells = |trial: usize| {
        let time_s = match &session.eeg.samples {
            Samples::Continuous { onset_samples, .. } => {
                rounded(onset_samples[trial] as f64 / session.eeg.sample_rate_hz)
            }
            Samples::Epoched { .. } => Value::Null,
        };
        let class = truth.classes.as_ref().and_then(|classes| Some(classes[trial]?.name()));
        let kind = truth.kinds.as_ref().map(|kinds| kinds[trial].as_str());
        let response_time_s = truth.response_times_s.as_ref().and_then(|times| times[trial]);
        vec![trial.into(), time_s, class.into(), kind.into(), response_time_s.map(rounded).into()]
    };
    let rows: Vec<_> = powers.into_iter().enumerate().filter_map(|(trial, it)| Some((cells(trial), it?))).collect();
    if rows.is_empty() || end_s - start_s < SHORTEST_S {
        let cause = format!("no trial has enough EEG between {} and {} s", SPAN.start_s, SPAN.end_s);
        return Err(Error::new(cause, "import the continuous recording, or longer epochs"));
    }
    if end_s - start_s < SPAN.end_s - SPAN.start_s - 0.1 {
        notices.push(format!("The stored epochs give only {start_s:.2} to {end_s:.2} s."));
    }
    if rows.len() < session.trial_count() {
        notices
            .push(format!("Trials left out as cut off by an end or a break: {}.", session.trial_count() - rows.len()));
    }
    if truth.classes.is_none() && truth.kinds.is_none() {
        notices.push("No class is known, so that column is empty.".into());
    }
    Ok(rows)
}

pub(super) fn tabulate(sessions: &[Measured], table: &mut FeatureTable) -> Result<()> {
    let channels = common_channels(&sessions.iter().collect::<Vec<_>>(), &mut table.notices)?;
    let described = ["subject", "session", "trial", "time_s", "class", "kind", "response_time"].map(String::from);
    let features = BANDS.iter().flat_map(|band| channels.iter().map(|channel| format!("{}_db_{channel}", band.name)));
    table.columns = described.into_iter().chain(features).collect();
    table.feature_count = BANDS.len() * channels.len();
    let rows = sessions.iter().flat_map(|session| session.rows_of(&channels));
    table.rows =
        rows.map(|(cells, powers)| cells.into_iter().chain(powers.into_iter().map(rounded)).collect()).collect();
    Ok(())
}
