//! What the picked trials have in common, as Marathe et al. (2016) ask it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::analysis::Who;
use super::{Curve, Picking, Study};
use crate::error::Result;
use crate::math::mean;
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Band, Sampling, Span, epochs, find_bad_channels};
use crate::study::erp::{p3_channel_among, sound_channels};
use crate::trial::{Answers, Class, TrialId};

const BAND: Band = Band { low_hz: 1.0, high_hz: 10.66 };
const SPAN: Span = Span { start_s: 0.25, end_s: 0.6 };

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Facts {
    pub(super) class: Class,
    /// Under the EEG from 250 to 600 ms.
    area_uv_s: Option<f64>,
    /// From 0 at the first trial to 1 at the last.
    time_on_task: f64,
    is_clip: bool,
    response_time_s: Option<f64>,
}

/// Where the response is read, and each trial's area there. Among the channels that are not bad it is Pz or the
/// nearest to it, and on a sparse cap where the classes differ most.
pub(crate) fn response_areas(
    session: &Session,
    truth: &Answers,
    progress: &Progress,
) -> Result<(usize, Vec<Option<f64>>)> {
    let [cut] = epochs(&session.eeg, BAND, SPAN, [Sampling::WindowMeans(1)], progress)?;
    let area = |trial: usize, channel: usize| {
        let mean_uv = cut.microvolts.get((trial, 0, channel)).filter(|_| cut.exclusions[trial].is_none())?;
        Some(f64::from(*mean_uv) * (cut.span.end_s - cut.span.start_s))
    };
    let difference = |channel: usize| {
        class_difference(truth.iter().filter_map(|(trial, &class)| Some((class, area(trial.0, channel)?))))
    };
    let bad: Vec<_> = find_bad_channels(&session.eeg, progress)?.iter().map(|bad| bad.channel).collect();
    let sound = sound_channels(&session.eeg.channels, &bad);
    let strongest =
        || sound.iter().copied().max_by(|&a, &b| difference(a).unwrap_or(0.0).total_cmp(&difference(b).unwrap_or(0.0)));
    let is_placed = session.eeg.channels.iter().filter(|channel| channel.position.is_some()).count() > 8;
    let channel = p3_channel_among(&session.eeg.channels, &sound).filter(|_| is_placed).or_else(strongest).unwrap_or(0);
    Ok((channel, (0..session.trial_count()).map(|trial| area(trial, channel)).collect()))
}

fn class_difference(values: impl Iterator<Item = (Class, f64)> + Clone) -> Option<f64> {
    let of = |wanted: Class| {
        mean(&values.clone().filter(|(class, _)| *class == wanted).map(|(_, value)| value).collect::<Vec<_>>())
    };
    Some(of(Class::Target)? - of(Class::NonTarget)?)
}

pub(super) fn facts(session: &Session, truth: &Answers, progress: &Progress) -> Result<BTreeMap<TrialId, Facts>> {
    let (_, areas) = response_areas(session, truth, progress)?;
    let facts = |(&trial, &class): (&TrialId, &Class)| {
        let facts = Facts {
            class,
            area_uv_s: areas[trial.0],
            time_on_task: trial.0 as f64 / (session.trial_count() - 1).max(1) as f64,
            is_clip: session.pictures.frames(trial).len() > 1,
            response_time_s: session.truth.response_times_s.as_ref().and_then(|times| times[trial.0]),
        };
        (trial, facts)
    };
    Ok(truth.iter().map(facts).collect())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trait {
    /// In µV·s.
    DifferenceArea,
    /// In per cent of the session.
    TimeOnTask,
    /// In per cent of the trials.
    Moving,
    /// In ms, of the targets.
    ResponseTime,
}

impl Trait {
    fn of(self, trials: &[&Facts]) -> Option<f64> {
        let mean_of = |value: fn(&&Facts) -> Option<f64>| mean(&trials.iter().filter_map(value).collect::<Vec<_>>());
        match self {
            Self::DifferenceArea => {
                class_difference(trials.iter().filter_map(|facts| Some((facts.class, facts.area_uv_s?))))
            }
            Self::TimeOnTask => mean_of(|facts| Some(100.0 * facts.time_on_task)),
            Self::Moving => mean_of(|facts| Some(if facts.is_clip { 100.0 } else { 0.0 })),
            Self::ResponseTime => {
                mean_of(|facts| facts.response_time_s.filter(|_| facts.class.is_target()).map(|time_s| 1e3 * time_s))
            }
        }
    }
}

impl Study {
    /// For each run, `[among its picked trials, among all the subject's]`. The picked are those up to its best iteration.
    pub(crate) fn traits(&self, picking: Picking, who: Who, wanted: Trait) -> Vec<[f64; 2]> {
        let of_subject = |subject: usize| {
            let facts = &self.subjects[subject].facts;
            let overall = wanted
                .of(&facts.values().collect::<Vec<_>>())
                .filter(|&overall| wanted != Trait::Moving || overall > 0.0);
            let of_run = move |curve: &Curve| {
                let best = (1..curve.points.len())
                    .rev()
                    .max_by(|&a, &b| curve.points[a].auc.total_cmp(&curve.points[b].auc))?;
                let picked =
                    curve.points[..=best].iter().flat_map(|point| &point.picked).filter_map(|trial| facts.get(trial));
                Some([wanted.of(&picked.collect::<Vec<_>>())?, overall?])
            };
            self.curves(picking, Some(subject)).into_iter().filter_map(of_run)
        };
        self.subjects_of(who).into_iter().flat_map(of_subject).collect()
    }
}
