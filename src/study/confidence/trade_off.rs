//! What is gained, and at what cost, by taking the least confident trials away from the model.

use std::collections::HashSet;

use super::{Rating, Ratings};
use crate::math::median;
use crate::signal::{Eeg, Samples};
use crate::study::Role;

/// What becomes of the trials that are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handling {
    SetAside,
    /// By an analyst who makes no mistake.
    Labelled,
}

impl Handling {
    pub(crate) const BOTH: [Self; 2] = [Self::SetAside, Self::Labelled];
}

#[derive(Clone, Debug)]
pub(crate) struct TradeOff {
    /// The trials of known class.
    pub(crate) unchecked: Ratings,
    /// From one picture to the next, as a rule. Stored epochs do not tell.
    picture_interval_s: Option<f64>,
}

/// The state of things once a share has been checked.
#[derive(Clone, Debug)]
pub(crate) struct Check {
    pub(crate) percent: u8,
    pub(crate) trial_count: usize,
    set_aside: Ratings,
    labelled: Ratings,
}

/// `percent` of `count`, to the nearest whole.
pub(crate) fn share_of(count: usize, percent: u8) -> usize {
    (count * usize::from(percent) + 50) / 100
}

impl TradeOff {
    pub(crate) fn new(ratings: Ratings, eeg: &Eeg) -> Self {
        let picture_interval_s = match &eeg.samples {
            Samples::Continuous { onset_samples, .. } => {
                let gaps = onset_samples.windows(2).map(|pair| pair[1].abs_diff(pair[0]) as f64 / eeg.sample_rate_hz);
                median(&mut gaps.filter(|&gap| gap > 0.0).collect::<Vec<_>>())
            }
            Samples::Epoched { .. } => None,
        };
        Self { unchecked: ratings.retaining(|rating| rating.class.is_some()), picture_interval_s }
    }

    pub(crate) fn check(&self, percent: u8) -> Check {
        let all = &self.unchecked.all;
        let checked: HashSet<_> = all.iter().take(share_of(all.len(), percent)).map(|rating| rating.trial).collect();
        let is_checked = |rating: &Rating| checked.contains(&rating.trial);
        let mut labelled = self.unchecked.clone();
        let grouped = labelled.groups.iter_mut().flat_map(|group| &mut group.ratings);
        for rating in labelled.all.iter_mut().chain(grouped).filter(|rating| is_checked(rating)) {
            rating.vote = if rating.class.is_some_and(|class| class.is_target()) { f64::MAX } else { f64::MIN };
        }
        let set_aside = self.unchecked.clone().retaining(|rating| !is_checked(rating));
        Check { percent, trial_count: checked.len(), set_aside, labelled }
    }

    /// The share of a group that is left to the model.
    pub(crate) fn kept(&self, check: &Check, role: Role) -> f64 {
        check.set_aside.group(role).len() as f64 / self.unchecked.group(role).len() as f64
    }

    /// How long these trials took to show.
    pub(crate) fn showing_time_s(&self) -> Option<f64> {
        Some(self.picture_interval_s? * self.unchecked.all.len() as f64)
    }
}

impl Check {
    pub(crate) fn ratings(&self, handling: Handling) -> &Ratings {
        match handling {
            Handling::SetAside => &self.set_aside,
            Handling::Labelled => &self.labelled,
        }
    }
}
