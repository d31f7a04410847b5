//! What a study found.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::advised::Advised;
use super::{Picking, Profile, Protocol};
use crate::math::mean;
use crate::trial::TrialId;

/// Whole or under way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub(crate) protocol: Protocol,
    pub(crate) subjects: Vec<Profile>,
    /// Ordered by subject and number, however they came in.
    runs: Vec<Arc<Run>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Run {
    /// An index into the study's subjects.
    pub(crate) subject: usize,
    /// From 0.
    pub(crate) number: usize,
    /// One for each strategy, all of one length.
    pub(crate) curves: Vec<Curve>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub(crate) picking: Picking,
    /// The start, then one for each iteration until the pool runs out.
    pub(crate) points: Vec<Point>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Point {
    /// Labelled so far, the start included, and how many of those truly are targets.
    pub(crate) labels: usize,
    pub(crate) targets: usize,
    /// On the validation trials; 0.5 while there is no model.
    pub(crate) auc: f64,
    pub(crate) member_aucs: Vec<f64>,
    /// For each member, whether the fusion kept it.
    pub(crate) kept: Vec<bool>,
    /// The batch that led here.
    pub(crate) picked: Vec<TrialId>,
    /// `None` while there is no model.
    #[serde(default)]
    pub(crate) advised: Option<Advised>,
}

/// Over runs and subjects, as far as all of them go.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MeanCurve {
    pub(crate) labels: Vec<f64>,
    pub(crate) targets: Vec<f64>,
    pub(crate) auc: Vec<f64>,
}

impl MeanCurve {
    /// The area under the performance curve: its mean height.
    pub(crate) fn aupc(&self) -> f64 {
        mean(&self.auc).unwrap_or(0.5)
    }
}

impl Study {
    pub(crate) fn new(protocol: Protocol, subjects: Vec<Profile>) -> Self {
        Self { protocol, subjects, runs: Vec::new() }
    }

    fn place(&self, subject: usize, number: usize) -> Result<usize, usize> {
        self.runs.binary_search_by_key(&(subject, number), |run| (run.subject, run.number))
    }

    pub(crate) fn add(&mut self, run: Run) {
        if let Err(place) = self.place(run.subject, run.number) {
            self.runs.insert(place, Arc::new(run));
        }
    }

    pub(crate) fn runs(&self) -> &[Arc<Run>] {
        &self.runs
    }

    /// `(subject, number)` of each run still to do, with the subjects taking turns.
    pub(crate) fn missing(&self) -> Vec<(usize, usize)> {
        let all =
            (0..self.protocol.runs).flat_map(|number| (0..self.subjects.len()).map(move |subject| (subject, number)));
        all.filter(|&(subject, number)| self.place(subject, number).is_err()).collect()
    }

    /// One strategy's curves, of one subject or of all.
    pub(crate) fn curves(&self, picking: Picking, subject: Option<usize>) -> Vec<&Curve> {
        let runs = self.runs.iter().filter(|run| subject.is_none_or(|subject| run.subject == subject));
        runs.flat_map(|run| &run.curves).filter(|curve| curve.picking == picking).collect()
    }

    pub(crate) fn mean_curve(&self, picking: Picking, subject: Option<usize>) -> MeanCurve {
        let curves = self.curves(picking, subject);
        let length = curves.iter().map(|curve| curve.points.len()).min().unwrap_or(0);
        let means = |value: fn(&Point) -> f64| {
            let mean_at =
                |at: usize| curves.iter().map(|curve| value(&curve.points[at])).sum::<f64>() / curves.len() as f64;
            (0..length).map(mean_at).collect()
        };
        MeanCurve {
            labels: means(|point| point.labels as f64),
            targets: means(|point| point.targets as f64),
            auc: means(|point| point.auc),
        }
    }

    /// The subjects whose pool ran out, as whole sentences.
    pub(crate) fn notices(&self) -> Vec<String> {
        let notice = |(subject, profile): (usize, &Profile)| {
            let points = &self.runs.iter().find(|run| run.subject == subject)?.curves.first()?.points;
            let (done, labels) = (points.len().checked_sub(1)?, points.last()?.labels);
            let means = if self.subjects.len() > 1 { " Means over sessions end with the shortest curve." } else { "" };
            (done < self.protocol.iterations).then(|| {
                let wanted = self.protocol.iterations;
                format!(
                    "The pool of {} ran out at {labels} labels, after {done} of {wanted} iterations.{means}",
                    profile.name
                )
            })
        };
        self.subjects.iter().enumerate().filter_map(notice).collect()
    }
}
