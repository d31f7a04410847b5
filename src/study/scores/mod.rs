//! What a varying latency costs, and what sliding a classifier wins back (Marathe et al. 2014).

mod comparison;
mod locking;
mod quartiles;
mod signals;
mod single_trials;
#[cfg(test)]
mod tests;

pub(crate) use comparison::{Comparison, compare_models, compare_models_locked_to};
pub(crate) use locking::{SHUFFLES, Shuffling, USES_THE_BUTTON, prepare_locked};
pub(crate) use quartiles::{QuartileStudy, train_on_quartiles};
pub(crate) use signals::{Signals, Spaces, score_signals};
pub(crate) use single_trials::{Order, error_curve, ordered, percent_error};

use crate::model::{ModelName, TrainingWindow};

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Scores")]
pub(crate) struct ScoreOptions {
    /// Where after the picture sliding-hdca, aligned and correlation-hdca expect the response.
    #[arg(long, default_value_t, value_name = "MS,MS")]
    pub(crate) training_window: TrainingWindow,

    /// The order of the rows of both rasters in scores-rasters, from the bottom.
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    pub(crate) order: Order,

    /// The model that scores-quartiles trains [default: hdca].
    #[arg(long, value_enum, ignore_case = true, value_name = "MODEL")]
    pub(crate) quartile_model: Option<ModelName>,
}

impl ScoreOptions {
    pub(crate) fn quartile_model(&self) -> ModelName {
        self.quartile_model.unwrap_or(ModelName::Hdca)
    }
}
