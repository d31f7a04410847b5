//! What the committee's confidence is worth, and what look-alikes cost (Marathe et al. 2015).

mod folds;
mod lookalikes;
mod options;
mod quarters;
mod ratings;
#[cfg(test)]
pub(crate) mod tests;
mod traces;
mod trade_off;

pub(crate) use folds::NestedFolds;
pub(super) use folds::nest;
pub(crate) use lookalikes::LookalikeCost;
pub(crate) use options::{ConfidenceOptions, LOOK_TIME_RANGE_S, MOST_CHECKED_PERCENT};
pub(crate) use quarters::Quarters;
pub(crate) use ratings::{
    Paired, RatedGroup, Rating, Ratings, by_fold, error_rate, fold_mean, mean_confidence, q_values,
};
pub(crate) use traces::ChannelTraces;
pub(crate) use trade_off::{Check, Handling, TradeOff, share_of};
