//! What a study found.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::advised::Advised;
use super::pool::Pool;
use super::signal::{Signal, SignalTest};
use super::{Picking, Profile, Protocol, Who};
use crate::evidence::Evidence;
use crate::math::mean;
use crate::trial::TrialId;

/// Whole or under way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Study {
    pub(crate) protocol: Protocol,
    pub(crate) subjects: Vec<Profile>,
    /// Whether the runs come from a folder that another version of the learner filled.
    pub(super) is_of_another_method: bool,
    /// One of each for every subject.
    pools: Vec<Pool>,
    signal_tests: Vec<SignalTest>,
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
    /// These three leave out what the start was given.
    pub(crate) answers: Vec<f64>,
    pub(crate) recall: Vec<f64>,
    pub(crate) recall_at_random: Vec<f64>,
}

impl MeanCurve {
    /// The area under the performance curve: its mean height.
    pub(crate) fn aupc(&self) -> f64 {
        mean(&self.auc).unwrap_or(0.5)
    }
}

impl Study {
    pub(crate) fn new(protocol: Protocol, subjects: Vec<Profile>) -> Self {
        let pools = subjects.iter().map(|subject| Pool::of(subject, &protocol)).collect();
        let signal_tests = subjects.iter().map(SignalTest::of).collect();
        Self { protocol, subjects, is_of_another_method: false, pools, signal_tests, runs: Vec::new() }
    }

    /// All that any subject was ranked by.
    pub(crate) fn evidence(&self) -> Evidence {
        self.subjects.iter().flat_map(|subject| subject.evidence.iter().copied()).collect()
    }

    pub(crate) fn pool(&self, subject: usize) -> Pool {
        self.pools[subject]
    }

    pub(crate) fn signal_test(&self, subject: usize) -> SignalTest {
        self.signal_tests[subject]
    }

    pub(crate) fn has_signal(&self, subject: usize) -> bool {
        self.signal_tests[subject].signal == Signal::Present
    }

    /// With a mark if it shows no signal.
    pub(crate) fn marked_name(&self, subject: usize) -> String {
        let name = &self.subjects[subject].name;
        self.signal_tests[subject].signal.lack().map_or_else(|| name.clone(), |lack| format!("{name} ({lack})"))
    }

    /// Every subject of which a run has ended.
    pub(crate) fn subjects_begun(&self) -> Vec<usize> {
        (0..self.subjects.len()).filter(|&subject| self.runs.iter().any(|run| run.subject == subject)).collect()
    }

    /// Those that a summary is of. One that shows no signal is left out, unless it is asked for or none shows any.
    pub(crate) fn subjects_of(&self, who: Who) -> Vec<usize> {
        let mut subjects = self.subjects_begun();
        subjects.retain(|&subject| who.is_none_or(|only| only == subject));
        if subjects.iter().any(|&subject| self.has_signal(subject)) {
            subjects.retain(|&subject| self.has_signal(subject));
        }
        subjects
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

    pub(crate) fn runs_of(&self, who: Who) -> impl Iterator<Item = &Run> {
        let subjects = self.subjects_of(who);
        self.runs.iter().map(Arc::as_ref).filter(move |run| subjects.contains(&run.subject))
    }

    /// One strategy's curves, each with its subject.
    fn curves_by_subject(&self, picking: Picking, who: Who) -> impl Iterator<Item = (usize, &Curve)> {
        let all = self.runs_of(who).flat_map(|run| run.curves.iter().map(|curve| (run.subject, curve)));
        all.filter(move |(_, curve)| curve.picking == picking)
    }

    pub(crate) fn curves(&self, picking: Picking, who: Who) -> Vec<&Curve> {
        self.curves_by_subject(picking, who).map(|(_, curve)| curve).collect()
    }

    pub(crate) fn mean_curve(&self, picking: Picking, who: Who) -> MeanCurve {
        let curves: Vec<_> = self.curves_by_subject(picking, who).collect();
        let length = curves.iter().map(|(_, curve)| curve.points.len()).min().unwrap_or(0);
        let means = |value: fn(Pool, &Point) -> f64| {
            let values = |at: usize| curves.iter().map(move |(of, curve)| value(self.pools[*of], &curve.points[at]));
            (0..length).map(|at| values(at).sum::<f64>() / curves.len() as f64).collect()
        };
        MeanCurve {
            labels: means(|_, point| point.labels as f64),
            targets: means(|_, point| point.targets as f64),
            auc: means(|_, point| point.auc),
            answers: means(|pool, point| pool.answers(point) as f64),
            recall: means(Pool::recall),
            recall_at_random: means(Pool::recall_at_random),
        }
    }

    /// The mean 10-fold AUC with every label.
    pub(crate) fn cross_validation(&self, who: Who) -> Option<f64> {
        mean(&self.subjects_of(who).into_iter().map(|at| self.subjects[at].cross_validation).collect::<Vec<_>>())
    }

    /// What a reader must know before the figures, as whole sentences.
    pub(crate) fn notices(&self) -> Vec<String> {
        let method = "The runs were made by another version of the learner, and this one would give other numbers.";
        let method = self.is_of_another_method.then(|| method.to_owned());
        method.into_iter().chain(self.lacks_of_signal()).chain(self.emptied_pools()).collect()
    }

    fn lacks_of_signal(&self) -> Vec<String> {
        let summed_up = self.subjects_of(None);
        let notice = |subject: usize| {
            let (Profile { name, targets, cross_validation, .. }, test) =
                (&self.subjects[subject], self.signal_tests[subject]);
            let finding = match test.signal {
                Signal::Present => return None,
                Signal::Absent => format!("{name} shows no signal"),
                Signal::TooFewTargets => format!("{name} has too few targets ({targets}) to tell if it has a signal"),
            };
            let outcome = if summed_up.contains(&subject) {
                "Its curves may be luck"
            } else {
                "It is left out of the summaries over sessions"
            };
            Some(format!("{finding}: its 10-fold AUC of {cross_validation:.2} is within chance. {outcome}."))
        };
        self.subjects_begun().into_iter().filter_map(notice).collect()
    }

    fn emptied_pools(&self) -> Vec<String> {
        let notice = |(subject, profile): (usize, &Profile)| {
            let points = &self.runs.iter().find(|run| run.subject == subject)?.curves.first()?.points;
            let (done, labels) = (points.len().checked_sub(1)?, points.last()?.labels);
            let means = if self.subjects_of(None).len() > 1 && self.subjects_of(None).contains(&subject) {
                " Means over sessions end with the shortest curve."
            } else {
                ""
            };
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
