//! The settings of the confidence figures.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::model::ModelName;
use crate::study::Judge;

pub(crate) const MOST_CHECKED_PERCENT: u8 = 90;
pub(crate) const LOOK_TIME_RANGE_S: RangeInclusive<f64> = 0.1..=60.0;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Confidence")]
pub(crate) struct ConfidenceOptions {
    /// The member whose calls and confidence are studied [default: the whole committee].
    #[arg(long, value_enum, ignore_case = true, value_name = "MODEL")]
    pub(crate) confidence_of: Option<ModelName>,

    /// The share of the trials that is checked by eye, the least confident first [default: 20].
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(..=i64::from(MOST_CHECKED_PERCENT)))]
    pub(crate) checked: Option<u8>,

    /// How long it takes to check one picture [default: 1].
    #[arg(long, value_name = "SECONDS", value_parser = look_time)]
    pub(crate) look_time: Option<f64>,
}

fn look_time(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| LOOK_TIME_RANGE_S.contains(seconds));
    seconds.ok_or_else(|| format!("give from {} to {} seconds", LOOK_TIME_RANGE_S.start(), LOOK_TIME_RANGE_S.end()))
}

impl ConfidenceOptions {
    pub(crate) fn checked_percent(&self) -> u8 {
        self.checked.unwrap_or(20)
    }

    pub(crate) fn look_time_s(&self) -> f64 {
        self.look_time.unwrap_or(1.0)
    }

    pub(crate) fn judge_among(&self, members: &[ModelName]) -> Result<Judge> {
        let Some(wanted) = self.confidence_of else { return Ok(Judge::Joint) };
        members.iter().position(|&member| member == wanted).map(Judge::Member).ok_or_else(|| {
            let names: Vec<_> = members.iter().map(|member| member.name()).collect();
            Error::new(
                format!("{} is not a member of this committee", wanted.name()),
                format!("choose among {}", names.join(", ")),
            )
        })
    }
}
