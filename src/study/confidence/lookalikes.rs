//! Targets against the background alone, and against the background and the look-alikes.

use super::Ratings;
use crate::error::Result;
use crate::progress::Progress;
use crate::study::{Judge, Research, Role};

/// One judge on the same folds, grouped by kind.
#[derive(Clone, Debug)]
pub(crate) struct LookalikeCost {
    /// No look-alike was learnt from, set a threshold or is scored.
    pub(crate) without: Ratings,
    pub(crate) with: Ratings,
}

impl LookalikeCost {
    /// For each member and then the committee. The inner error is a sentence on what the session lacks.
    pub(crate) fn of_each_judge(research: &Research, progress: &Progress) -> Result<Result<Vec<Self>, &'static str>> {
        let Some(kinds) = &research.kinds else {
            return Ok(Err("The session records no kinds, so it has no look-alikes."));
        };
        let Some(lookalikes) = kinds.with_role(Role::Lookalike).map(|group| &group.trials) else {
            return Ok(Err("No kind is named look-alike. Say which one counts, where the grouping is chosen."));
        };
        research.require_classes()?;
        let is_lookalike = |trial| lookalikes.binary_search(&trial).is_ok();
        let non_targets = || research.known.iter().filter(|(_, class)| !class.is_target()).map(|(&trial, _)| trial);
        if !non_targets().any(is_lookalike) {
            return Ok(Err("No look-alike is known to be a non-target."));
        }
        if non_targets().all(is_lookalike) {
            return Ok(Err("Every known non-target is a look-alike, so there is no background to compare with."));
        }
        let (with, without) = (research.nested_folds(progress)?, research.nested_folds_without_lookalikes(progress)?);
        let of_judge = |judge: Judge| Self {
            without: Ratings::new(&without, judge, kinds).retaining(|rating| !is_lookalike(rating.trial)),
            with: Ratings::new(&with, judge, kinds),
        };
        Ok(Ok(with.judges().map(of_judge).collect()))
    }
}
