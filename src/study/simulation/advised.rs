//! How the analyst's advice would have fared against the truth.

use serde::{Deserialize, Serialize};

use super::{Curve, Picking, Point, Study, Who};
use crate::active::{Advice, Recommendation, WANTED_RECALL};
use crate::math::mean;

/// The advice at one point of a run, beside what was so.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Advised {
    pub(crate) advice: Advice,
    /// The targets truly left in the pool.
    pub(crate) unfound: usize,
    /// Wrong answers so far, answers offered for a second look, and those that are both.
    pub(crate) mistakes: usize,
    pub(crate) doubted: usize,
    pub(crate) doubted_mistakes: usize,
}

/// Shares are from 0 to 1. The lists have an entry for each point of the curve, `None` where no run gave advice.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct AdviceReport {
    /// Of all the 90% ranges given, those that held the validation AUC, and the number of targets left.
    pub(crate) quality_held: Option<f64>,
    pub(crate) unfound_held: Option<f64>,
    pub(crate) quality_held_by_labels: Vec<Option<f64>>,
    pub(crate) unfound_held_by_labels: Vec<Option<f64>>,
    /// The runs in which the no-signal warning has shown so far.
    pub(crate) warned_by_labels: Vec<Option<f64>>,
    /// The runs that were advised to stop, and their mean labels when first so advised.
    pub(crate) stopped: Option<f64>,
    pub(crate) stop_labels: Option<f64>,
    /// The mean AUC lost against the end of the run; a run never advised to stop loses none.
    pub(crate) stop_cost: Option<f64>,
    /// The same over only the runs that were advised to stop: what following the advice costs.
    pub(crate) stop_cost_when_stopped: Option<f64>,
    /// The runs told that 90% of the targets are probably found, their mean labels when first told, and the share of
    /// them in which it was so.
    pub(crate) finished: Option<f64>,
    pub(crate) finish_labels: Option<f64>,
    pub(crate) finish_held: Option<f64>,
    /// At the end: the wrong answers that were offered for a second look, and the offered that were wrong.
    pub(crate) mistakes_offered: Option<f64>,
    pub(crate) offers_mistaken: Option<f64>,
}

fn share(flags: impl Iterator<Item = bool>) -> Option<f64> {
    mean(&flags.map(|flag| f64::from(u8::from(flag))).collect::<Vec<_>>())
}

fn given(point: &Point) -> Option<Advised> {
    point.advised.filter(|advised| advised.advice.recommendation != Recommendation::TooEarly)
}

fn first_with(curve: &Curve, recommendation: Recommendation) -> Option<usize> {
    curve
        .points
        .iter()
        .position(|point| point.advised.is_some_and(|advised| advised.advice.recommendation == recommendation))
}

impl Study {
    /// `None` for the class-matched baseline, whose picks use the truth.
    pub(crate) fn advice_report(&self, picking: Picking, who: Who) -> Option<AdviceReport> {
        picking.strategy()?;
        let (curves, length) = (self.curves(picking, who), self.mean_curve(picking, who).auc.len());
        let quality = |point: &Point| Some(given(point)?.advice.quality.holds(point.auc));
        let unfound = |point: &Point| given(point).map(|advised| advised.advice.unfound.holds(advised.unfound as f64));
        let overall = |held: &dyn Fn(&Point) -> Option<bool>| {
            share(curves.iter().flat_map(|curve| &curve.points).filter_map(held))
        };
        let by_labels = |flag: &dyn Fn(&Curve, usize) -> Option<bool>| {
            (0..length).map(|at| share(curves.iter().filter_map(|curve| flag(curve, at)))).collect()
        };
        let stops: Vec<_> = curves
            .iter()
            .filter_map(|curve| Some((&curve.points[first_with(curve, Recommendation::Stop)?], curve.points.last()?)))
            .collect();
        let lost_by_stopping = stops.iter().fold(0.0, |lost, (stop, end)| lost + (end.auc - stop.auc));
        let is_finished = |point: &&Point| point.advised.is_some_and(|advised| advised.advice.finished);
        let finishes: Vec<_> = curves.iter().filter_map(|curve| curve.points.iter().find(is_finished)).collect();
        let has_enough = |point: &&Point| {
            let unfound = point.advised.map_or(0, |advised| advised.unfound);
            point.targets as f64 >= WANTED_RECALL * (point.targets + unfound) as f64
        };
        let total = |count: fn(Advised) -> usize| {
            curves.iter().filter_map(|curve| curve.points.last()?.advised).map(count).sum::<usize>() as f64
        };
        let ratio = |part: f64, whole: f64| (whole > 0.0).then_some(part / whole);
        Some(AdviceReport {
            quality_held: overall(&quality),
            unfound_held: overall(&unfound),
            quality_held_by_labels: by_labels(&|curve, at| quality(&curve.points[at])),
            unfound_held_by_labels: by_labels(&|curve, at| unfound(&curve.points[at])),
            warned_by_labels: by_labels(&|curve, at| {
                Some(first_with(curve, Recommendation::NoSignal).is_some_and(|first| first <= at))
            }),
            stopped: ratio(stops.len() as f64, curves.len() as f64),
            stop_labels: mean(&stops.iter().map(|(stop, _)| stop.labels as f64).collect::<Vec<_>>()),
            stop_cost: ratio(lost_by_stopping, curves.len() as f64),
            stop_cost_when_stopped: ratio(lost_by_stopping, stops.len() as f64),
            finished: ratio(finishes.len() as f64, curves.len() as f64),
            finish_labels: mean(&finishes.iter().map(|point| point.labels as f64).collect::<Vec<_>>()),
            finish_held: share(finishes.iter().map(has_enough)),
            mistakes_offered: ratio(total(|advised| advised.doubted_mistakes), total(|advised| advised.mistakes)),
            offers_mistaken: ratio(total(|advised| advised.doubted_mistakes), total(|advised| advised.doubted)),
        })
    }
}

impl AdviceReport {
    /// For a table: each figure's name, its value, and how many decimals it deserves.
    pub(crate) fn rows(&self) -> [(&'static str, Option<f64>, usize); 12] {
        let percent = |share: Option<f64>| share.map(|share| 100.0 * share);
        [
            ("Quality ranges that held (%)", percent(self.quality_held), 0),
            ("Unfound ranges that held (%)", percent(self.unfound_held), 0),
            ("Runs warned of no signal (%)", percent(self.warned_by_labels.last().copied().flatten()), 0),
            ("Runs advised to stop (%)", percent(self.stopped), 0),
            ("Labels when so advised", self.stop_labels, 0),
            ("AUC lost by those that stop", self.stop_cost_when_stopped, 3),
            ("AUC lost, over all runs", self.stop_cost, 3),
            ("Runs told that 90% are found (%)", percent(self.finished), 0),
            ("Labels when so told", self.finish_labels, 0),
            ("Of those, rightly (%)", percent(self.finish_held), 0),
            ("Mistakes offered for review (%)", percent(self.mistakes_offered), 0),
            ("Offers that were mistakes (%)", percent(self.offers_mistaken), 0),
        ]
    }
}
