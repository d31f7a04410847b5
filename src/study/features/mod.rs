//! From sessions to a table of band-power features, for the table studies.

#[cfg(test)]
mod tests;
mod trials;
mod windows;

use std::borrow::Borrow;

use serde_json::Value;

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{BandPowers, FrequencyBand};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Per {
    /// Principal components of theta power over sliding windows, and the drowsiness index.
    #[default]
    Window,
    /// Each channel's theta, alpha and beta power around each picture, and the class.
    Trial,
}

#[derive(Clone, Debug, PartialEq, clap::Args)]
pub(crate) struct FeatureOptions {
    /// What a row stands for.
    #[arg(long, value_enum, default_value_t)]
    pub(crate) per: Per,

    /// The length of a window.
    #[arg(long = "window", value_name = "SECONDS", default_value_t = Self::default().window_s)]
    pub(crate) window_s: f64,

    /// From one window to the next.
    #[arg(long = "step", value_name = "SECONDS", default_value_t = Self::default().step_s)]
    pub(crate) step_s: f64,

    /// A channel whose theta power exceeds this in any window is left out as noisy.
    #[arg(long, value_name = "DB", default_value_t = Self::default().max_db, allow_negative_numbers = true)]
    pub(crate) max_db: f64,
}

impl Default for FeatureOptions {
    fn default() -> Self {
        Self { per: Per::Window, window_s: 30.0, step_s: 10.0, max_db: 20.0 }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct FeatureTable {
    pub(crate) columns: Vec<String>,
    /// Null is an empty cell.
    pub(crate) rows: Vec<Vec<Value>>,
    pub(crate) subjects: Vec<String>,
    /// How many of the columns, the last ones, are features.
    pub(crate) feature_count: usize,
    pub(crate) notices: Vec<String>,
}

/// What is kept of one session.
struct Measured {
    subject: String,
    session: String,
    channels: Vec<String>,
    /// The cells that describe each row, and its powers.
    rows: Vec<(Vec<Value>, BandPowers)>,
}

/// Takes the sessions one at a time, so that only one need be in memory. Those that name one subject are pooled.
pub(crate) fn extract<S: Borrow<Session>>(
    sessions: impl IntoIterator<Item = Result<S>>,
    options: &FeatureOptions,
    progress: &Progress,
) -> Result<FeatureTable> {
    if !(options.window_s >= 1.0 && options.step_s >= 0.1) || options.max_db.is_nan() {
        return Err(Error::new(
            "the windows are too short or too close",
            "give at least 1 s, at steps of 0.1 s or more",
        ));
    }
    let (mut measured, mut notices) = (Vec::new(), Vec::new());
    for session in sessions {
        let session = session?;
        let session = session.borrow();
        let mut own_notices = Vec::new();
        let rows = match options.per {
            Per::Window => windows::measure(session, options, &mut own_notices, progress),
            Per::Trial => trials::measure(session, &mut own_notices, progress),
        };
        let name = session.name();
        let rows = rows.map_err(|error| error.in_file(session.path.as_deref().unwrap_or(name.as_ref())))?;
        let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
        let mut one = Measured {
            subject: session.about.subject.clone().filter(|it| !it.trim().is_empty()).unwrap_or_else(|| stem.into()),
            session: name.clone(),
            channels: session.eeg.channels.iter().map(|channel| channel.name.clone()).collect(),
            rows,
        };
        one.drop_what_has_no_power(&mut own_notices)?;
        notices.extend(own_notices.iter().map(|notice| format!("{name}: {notice}")));
        measured.push(one);
    }
    let mut table = FeatureTable { notices, ..FeatureTable::default() };
    for one in &measured {
        if !table.subjects.contains(&one.subject) {
            table.subjects.push(one.subject.clone());
        }
    }
    match options.per {
        Per::Window => windows::tabulate(&measured, options, &mut table)?,
        Per::Trial => trials::tabulate(&measured, &mut table)?,
    }
    Ok(table)
}

impl Measured {
    /// First the channels that are flat or missing in a tenth of the rows, then the rows that still lack a value.
    fn drop_what_has_no_power(&mut self, notices: &mut Vec<String>) -> Result<()> {
        let lacks = |powers: &BandPowers, channel: usize| powers.row(channel).iter().any(|it| !it.is_finite());
        let is_sound = |&channel: &usize| {
            10 * self.rows.iter().filter(|(_, powers)| lacks(powers, channel)).count() <= self.rows.len()
        };
        let (sound, dead): (Vec<usize>, Vec<usize>) = (0..self.channels.len()).partition(is_sound);
        if sound.is_empty() {
            let cause = format!("every channel of {} is flat or full of gaps", self.session);
            return Err(Error::new(cause, "check the session on the overview"));
        }
        if !dead.is_empty() {
            let names: Vec<&str> = dead.iter().map(|&channel| self.channels[channel].as_str()).collect();
            notices.push(format!("Channels left out as flat or full of gaps: {}.", names.join(", ")));
        }
        let row_count = self.rows.len();
        self.rows.retain(|(_, powers)| !sound.iter().any(|&channel| lacks(powers, channel)));
        if self.rows.len() < row_count {
            notices.push(format!("Rows left out for a gap or a flat stretch: {}.", row_count - self.rows.len()));
        }
        self.rows.iter_mut().for_each(|(_, powers)| *powers = powers.select(ndarray::Axis(0), &sound));
        self.channels = sound.iter().map(|&channel| self.channels[channel].clone()).collect();
        Ok(())
    }

    fn channel_named(&self, name: &str) -> Option<usize> {
        self.channels.iter().position(|own| own.eq_ignore_ascii_case(name))
    }

    /// Each row's first cells, and its powers in `channels`, band after band.
    fn rows_of<'a>(&'a self, channels: &[String]) -> impl Iterator<Item = (Vec<Value>, Vec<f64>)> + use<'a> {
        let own: Vec<usize> = channels.iter().filter_map(|name| self.channel_named(name)).collect();
        self.rows.iter().map(move |(cells, powers)| {
            let first = [self.subject.as_str(), self.session.as_str()].map(Value::from);
            ([&first[..], cells].concat(), powers.select(ndarray::Axis(0), &own).t().iter().copied().collect())
        })
    }
}

fn common_channels(sessions: &[&Measured], notices: &mut Vec<String>) -> Result<Vec<String>> {
    let is_common = |name: &&String| sessions.iter().all(|session| session.channel_named(name).is_some());
    let common: Vec<String> = sessions.iter().take(1).flat_map(|it| &it.channels).filter(is_common).cloned().collect();
    if common.is_empty() {
        let names: Vec<&str> = sessions.iter().map(|it| it.session.as_str()).collect();
        let cause = format!("no channel has the same name in all of {}", names.join(", "));
        return Err(Error::new(cause, "make a table for each kind of cap"));
    }
    if sessions.iter().any(|session| session.channels.len() > common.len()) {
        notices.push(format!("Only the channels that the sessions share were used: {}.", common.join(", ")));
    }
    Ok(common)
}

fn check_rate(session: &Session, bands: &[FrequencyBand]) -> Result<()> {
    match bands.iter().find(|band| 2.0 * band.high_hz > session.eeg.sample_rate_hz) {
        None => Ok(()),
        Some(band) => Err(Error::new(
            format!("a rate of {} Hz is too low for {} power", session.eeg.sample_rate_hz, band.name),
            format!("use a recording of at least {} Hz", 2.0 * band.high_hz),
        )),
    }
}

/// Six decimals are more than EEG can tell, and keep the table small.
fn rounded(number: f64) -> Value {
    Value::from((number * 1e6).round() / 1e6)
}
