//! What holds for every recording, whichever reader made it.

use std::collections::HashSet;

use super::seams;
use crate::error::{Error, Result};
use crate::import::{Continuity, Recording};
use crate::session::limits;
use crate::words::{self, listed};

const CHECK_FILE: &str = "check that the file is whole, or export it again";

/// For a reader to call before it sets memory aside for each channel.
pub(super) fn check_channel_count(count: usize) -> Result<()> {
    match count {
        0 => Err(Error::new("the recording has no channels", CHECK_FILE)),
        1..=limits::CHANNELS => Ok(()),
        _ => Err(Error::new(
            format!("the recording claims {count} channels, and the limit is {}", limits::CHANNELS),
            CHECK_FILE,
        )),
    }
}

pub(super) fn check_rate(rate_hz: f64) -> Result<()> {
    if limits::SAMPLE_RATE_HZ.contains(&rate_hz) {
        return Ok(());
    }
    let (lowest, highest) = limits::SAMPLE_RATE_HZ.into_inner();
    let shown = if rate_hz.abs() < 1e9 { format!("{}", (rate_hz * 1e6).round() / 1e6) } else { format!("{rate_hz:e}") };
    Err(Error::new(
        format!("the sample rate is {shown} Hz, outside {lowest} to {highest} Hz"),
        "check the rate that the file or --rate gives",
    ))
}

/// Refuses what no session could hold, and puts names, events and breaks in order.
pub(super) fn finish(mut recording: Recording) -> Result<Recording> {
    check_channel_count(recording.channels.len())?;
    check_rate(recording.sample_rate_hz)?;
    let sample_count = recording.sample_count;
    if sample_count == 0 {
        return Err(Error::new("the recording holds no samples", CHECK_FILE));
    }
    let values = sample_count.saturating_mul(recording.channels.len());
    limits::check("the recording", values, "values", limits::SAMPLE_VALUES)?;
    limits::check("the recording", recording.events.len(), "events", limits::LIST_VALUES)?;
    match recording.continuity {
        Continuity::Continuous { .. } => seams::settle_breaks(&mut recording),
        Continuity::Epoched { epoch_samples, start_s } => {
            if !sample_count.is_multiple_of(epoch_samples) || !start_s.is_finite() {
                return Err(Error::new("the epochs' length or start does not fit the samples", CHECK_FILE));
            }
        }
    }
    for event in &mut recording.events {
        event.code = printable(&event.code);
        // So far outside any recording as to stay there, yet safe to add to.
        event.sample = event.sample.clamp(-(1 << 48), 1 << 48);
    }
    recording.events.retain(|event| !event.code.is_empty());
    recording.events.sort_by_key(|event| event.sample);
    for channel in &mut recording.channels {
        channel.position = channel.position.filter(|at| at.iter().all(|it| it.is_finite()) && *at != [0.0; 3]);
    }
    name_channels(&mut recording);
    Ok(recording)
}

fn printable(text: &str) -> String {
    words::printable(text).trim().to_owned()
}

/// Names are compared in any letter case, so they must differ by more.
fn name_channels(recording: &mut Recording) {
    let given: Vec<String> = recording.channels.iter().map(|channel| printable(&channel.name)).collect();
    let reserved: HashSet<String> = given.iter().map(|name| name.to_lowercase()).collect();
    let (mut taken, mut renamed) = (HashSet::new(), Vec::new());
    for (index, (channel, given)) in recording.channels.iter_mut().zip(given).enumerate() {
        if !given.is_empty() && taken.insert(given.to_lowercase()) {
            channel.name = given;
            continue;
        }
        let stem = if given.is_empty() { format!("Ch{}", index + 1) } else { given.clone() };
        let mut names = std::iter::once(stem.clone()).chain((2..).map(|copy: usize| format!("{stem}-{copy}")));
        let is_free = |name: &String| !reserved.contains(&name.to_lowercase()) && taken.insert(name.to_lowercase());
        channel.name = names.find(is_free).unwrap_or_default();
        if !given.is_empty() {
            renamed.push(channel.name.clone());
        }
    }
    if !renamed.is_empty() {
        recording.notices.push(format!("Channels that shared a name with another were renamed {}.", listed(&renamed)));
    }
}

/// Refuses a header whose claim no session could hold, however little of it the file has.
pub(super) fn check_claim(channels: usize, samples: usize) -> Result<()> {
    if channels.saturating_mul(samples) <= limits::SAMPLE_VALUES {
        return Ok(());
    }
    let limit = limits::SAMPLE_VALUES;
    Err(Error::new(
        format!("the header claims {samples} samples of {channels} channels, and the limit is {limit} values"),
        CHECK_FILE,
    ))
}

/// Leaves out the events that have no sample, as MNE does.
pub(super) fn drop_events_outside(recording: &mut Recording) {
    let (before, samples) = (recording.events.len(), 0..recording.sample_count as i64);
    recording.events.retain(|event| samples.contains(&event.sample) || seams::is_seam(&event.code));
    if let dropped @ 1.. = before - recording.events.len() {
        recording.notices.push(format!("Events outside the recorded samples were left out: {dropped}."));
    }
}
