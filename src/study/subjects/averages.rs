//! Grand averages, in which every subject has the same weight.

use ndarray::Array2;

use super::{Subject, Subjects};
use crate::error::{Error, Result};
use crate::signal::Channel;
use crate::study::erp::{Average, average, p3_channel};
use crate::trial::Class;
use crate::words::listed;

pub(crate) const CLASSES: [Class; 2] = [Class::Target, Class::NonTarget];

#[derive(Clone, Debug)]
pub(crate) struct GrandAverages {
    pub(crate) channel: String,
    pub(crate) times_ms: Vec<f64>,
    /// `[subject, sample]` for the targets, the non-targets, and the one less the other.
    pub(crate) each_uv: [Array2<f32>; 3],
    /// Of the same three, with intervals over the subjects.
    pub(crate) grand: [Average; 3],
    /// The subjects in whom the channel is bad.
    pub(crate) bad_in: Vec<String>,
}

impl Subject {
    /// Between its samples it is interpolated, since the sessions' rates may differ.
    fn evoked_at(&self, class: usize, channel: usize, time_ms: f64) -> f32 {
        let (times, wave) = (&self.times_ms, self.evoked_uv[class].column(channel));
        let after = times.partition_point(|&time| time < time_ms).min(times.len() - 1);
        let Some(before) = after.checked_sub(1) else { return wave[0] };
        let share = ((time_ms - times[before]) / (times[after] - times[before])) as f32;
        wave[before] + share * (wave[after] - wave[before])
    }
}

impl Subjects {
    /// Those that every session has, by name.
    pub(crate) fn shared_channels(&self) -> Vec<Channel> {
        let is_shared = |channel: &&Channel| self.all.iter().all(|subject| subject.channel(&channel.name).is_some());
        self.all[0].channels.iter().filter(is_shared).cloned().collect()
    }

    /// At the named channel, or else the shared one nearest Pz.
    pub(crate) fn grand_averages(&self, wanted: Option<&str>) -> Result<GrandAverages> {
        let shared = self.shared_channels();
        if shared.is_empty() {
            return Err(Error::new("the sessions share no channel name", "compare sessions of one montage"));
        }
        let channel = wanted.unwrap_or(&shared[p3_channel(&shared).unwrap_or(0)].name);
        let places: Vec<_> =
            self.all.iter().map(|subject| subject.channel(channel)).collect::<Option<_>>().ok_or_else(|| {
                let remedy = format!("choose among {}", listed(shared.iter().map(|channel| &channel.name)));
                Error::new(format!("not every session has the channel '{channel}'"), remedy)
            })?;
        let holds = |subject: &Subject, time: f64| {
            (subject.times_ms[0] - 1e-6..=subject.times_ms[subject.times_ms.len() - 1] + 1e-6).contains(&time)
        };
        let mut times_ms = self.all[0].times_ms.clone();
        times_ms.retain(|&time| self.all.iter().all(|subject| holds(subject, time)));

        let [targets, others] = [0, 1].map(|class| {
            Array2::from_shape_fn((self.all.len(), times_ms.len()), |(subject, at)| {
                self.all[subject].evoked_at(class, places[subject], times_ms[at])
            })
        });
        let difference = &targets - &others;
        let (each_uv, everyone) = ([targets, others, difference], (0..self.all.len()).collect::<Vec<_>>());
        let [Some(first), Some(second), Some(third)] =
            each_uv.each_ref().map(|each| average(each.view(), &everyone).filter(|_| !times_ms.is_empty()))
        else {
            return Err(Error::new("the sessions' epochs share no stretch of time", "compare sessions of like epochs"));
        };
        let bad = self.all.iter().zip(&places).filter(|(subject, place)| subject.bad_channels.contains(place));
        let bad_in = bad.map(|(subject, _)| subject.name.clone()).collect();
        Ok(GrandAverages {
            channel: self.all[0].channels[places[0]].name.clone(),
            times_ms,
            each_uv,
            grand: [first, second, third],
            bad_in,
        })
    }
}
