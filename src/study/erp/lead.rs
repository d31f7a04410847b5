//! The channel to show first.

use super::p3_channel;
use crate::error::Result;
use crate::math::{mean, standard_deviation};
use crate::progress::Progress;
use crate::signal::{Band, Channel, Sampling, Span, epochs};
use crate::study::Research;
use crate::trial::Class;

const BAND: Band = Band { low_hz: 1.0, high_hz: 12.0 };
const SPAN: Span = Span { start_s: 0.15, end_s: 0.75 };
const WINDOWS: usize = 6;
/// Among all windows of a large cap, noise seldom reaches this t.
const CLEAR_T: f64 = 4.0;
/// The usual channel is kept while it shows this share of the best one's difference.
const GOOD_ENOUGH: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LeadChannels {
    /// The one nearest Pz that is not bad. No class has a say in it, so the analyst may see it.
    pub(crate) sound: usize,
    /// The same, unless the classes differ far more on another that is not bad.
    pub(crate) telling: usize,
}

/// The scalp channels that are not among `bad`, or all if that leaves none.
pub(crate) fn sound_channels(channels: &[Channel], bad: &[usize]) -> Vec<usize> {
    let sound: Vec<_> = (0..channels.len()).filter(|at| !bad.contains(at) && !channels[*at].is_auxiliary()).collect();
    if sound.is_empty() { (0..channels.len()).collect() } else { sound }
}

pub(crate) fn p3_channel_among(channels: &[Channel], allowed: &[usize]) -> Option<usize> {
    let hidden = Channel { name: String::new(), position: None };
    let shown = |(at, channel): (usize, &Channel)| if allowed.contains(&at) { channel } else { &hidden }.clone();
    p3_channel(&channels.iter().enumerate().map(shown).collect::<Vec<_>>())
}

impl LeadChannels {
    pub(crate) fn of(research: &Research, progress: &Progress) -> Result<Self> {
        let eeg = &research.session.eeg;
        let candidates = sound_channels(&eeg.channels, &research.bad_channels(progress)?);
        let sound = p3_channel_among(&eeg.channels, &candidates).unwrap_or(candidates[0]);
        if research.known.is_empty() {
            return Ok(Self { sound, telling: sound });
        }
        let [cut] = epochs(eeg, BAND, SPAN, [Sampling::WindowMeans(WINDOWS)], progress)?;
        let welch_t = |channel: usize, window: usize| {
            let [targets, others] = [Class::Target, Class::NonTarget].map(|wanted| {
                let trials = research
                    .known
                    .iter()
                    .filter(|(trial, class)| **class == wanted && cut.exclusions[trial.0].is_none());
                let values: Vec<_> =
                    trials.map(|(trial, _)| f64::from(cut.microvolts[[trial.0, window, channel]])).collect();
                Some((mean(&values)?, standard_deviation(&values)? / (values.len() as f64).sqrt()))
            });
            let ((target_uv, target_error), (other_uv, other_error)) = targets.zip(others)?;
            Some((target_uv - other_uv).abs() / target_error.hypot(other_error))
        };
        let difference = |channel: usize| {
            (0..cut.microvolts.dim().1).filter_map(|window| welch_t(channel, window)).fold(0.0, f64::max)
        };
        let differences = candidates.iter().map(|&channel| (channel, difference(channel)));
        let best = differences.max_by(|first, second| first.1.total_cmp(&second.1));
        let better = best.filter(|&(_, t)| t > CLEAR_T && difference(sound) < GOOD_ENOUGH * t);
        Ok(Self { sound, telling: better.map_or(sound, |(channel, _)| channel) })
    }
}
