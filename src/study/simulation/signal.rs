//! Whether a session's EEG tells its classes apart at all. Where it does not, its curves are luck, and it would reach
//! its own cross-validation before any session that has something to learn.

use serde::Serialize;

use super::Profile;
use crate::math::{normal_quantile, normal_sf};
use crate::study::FOLDS;
use crate::study::cross_validation::chance_deviation;

/// One-sided.
const SIGNIFICANCE: f64 = 0.01;
/// A session is said to have no signal only if its targets are enough to rule out this AUC.
const USEFUL_AUC: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Signal {
    Present,
    Absent,
    /// Not above chance, but with so few targets a useful signal might not be either.
    TooFewTargets,
}

/// The 10-fold AUC against chance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SignalTest {
    pub(crate) signal: Signal,
    pub(crate) p: f64,
}

impl SignalTest {
    pub(crate) fn of(profile: &Profile) -> Self {
        let classes: Vec<_> = profile.classes().collect();
        let deviation = chance_deviation(&classes, FOLDS.min(classes.len() / 2)).unwrap_or(f64::INFINITY);
        let p = normal_sf((profile.cross_validation - 0.5) / deviation);
        let signal = if p < SIGNIFICANCE {
            Signal::Present
        } else if profile.cross_validation + normal_quantile(0.95) * deviation < USEFUL_AUC {
            Signal::Absent
        } else {
            Signal::TooFewTargets
        };
        Self { signal, p }
    }
}

impl Signal {
    /// What stands beside the session's name, or in place of its result.
    pub(crate) fn lack(self) -> Option<&'static str> {
        match self {
            Self::Present => None,
            Self::Absent => Some("no signal"),
            Self::TooFewTargets => Some("too few targets to tell"),
        }
    }
}
