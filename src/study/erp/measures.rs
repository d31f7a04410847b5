//! What is measured on the trials: peaks by response-time quartile (Marathe et al. 2014), and P3 amplitudes.

use super::{Average, Erp, ErpGroup, Interval, Timeline, Traces};
use crate::error::{Error, Result};
use crate::math::median;
use crate::signal::Lock;
use crate::study::Role;
use crate::trial::TrialId;

const PEAK_AFTER_PICTURE_MS: Interval = [300.0, 900.0];
const PEAK_AROUND_BUTTON_MS: Interval = [-200.0, 400.0];
const FEWEST_PRESSES: usize = 8;

/// A quarter of the trials by response time.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Quartile {
    pub(crate) trials: Vec<TrialId>,
    pub(crate) median_response_ms: f64,
    pub(crate) average: Average,
    /// `[ms, µV]` of the average's maximum, if the epochs reach the stretch where it is sought.
    pub(crate) peak: Option<[f64; 2]>,
}

/// Fastest first, of the targets with a press; where no targets are shown, of all trials with one.
pub(crate) fn quartiles(erp: &Erp, channels: &[usize], timeline: &Timeline) -> Result<Vec<Quartile>> {
    let trials = erp.with_role(Role::Target).map_or_else(|| erp.trials().collect(), |group| group.trials.clone());
    let mut pressed: Vec<_> = trials.iter().filter_map(|&trial| Some((trial, erp.response_time_ms(trial)?))).collect();
    if pressed.len() < FEWEST_PRESSES {
        let cause = format!("quartiles need {FEWEST_PRESSES} trials with a press, and there are {}", pressed.len());
        return Err(Error::new(cause, "widen the filters, or group the trials another way"));
    }
    pressed.sort_by(|first, second| first.1.total_cmp(&second.1));

    let traces = erp.traces(channels, timeline);
    let quartile = |at: usize| {
        let members = &pressed[at * pressed.len() / 4..(at + 1) * pressed.len() / 4];
        let (trials, mut times_ms): (Vec<_>, Vec<_>) = members.iter().copied().unzip();
        let average = traces.average(&trials)?;
        Some(Quartile { trials, median_response_ms: median(&mut times_ms)?, peak: peak(&average, timeline), average })
    };
    Ok((0..4).filter_map(quartile).collect())
}

fn peak(average: &Average, timeline: &Timeline) -> Option<[f64; 2]> {
    let sought = if timeline.lock == Lock::Picture { PEAK_AFTER_PICTURE_MS } else { PEAK_AROUND_BUTTON_MS };
    let points = timeline.samples(timeline.held(sought)?).map(|at| [timeline.times_ms[at], average.mean[at]]);
    points.filter(|point| point[1].is_finite()).max_by(|first, second| first[1].total_cmp(&second[1]))
}

/// The group's trials that hold some of `range_ms`, and each one's mean over it in µV.
pub(crate) fn amplitudes(erp: &Erp, traces: &Traces, group: &ErpGroup, range_ms: Interval) -> (Vec<TrialId>, Vec<f64>) {
    let samples = erp.timeline.samples(range_ms);
    group.trials.iter().filter_map(|&trial| Some((trial, traces.amplitude_uv(trial, samples.clone())?))).unzip()
}
