//! The figures of score space and of the models that allow for a varying latency, after Marathe et al. (2014).

mod models;
mod quartiles;
mod rasters;
mod response_times;

use std::sync::Arc;

pub(crate) use models::auc_by_model;
pub(crate) use quartiles::quartiles;
pub(crate) use rasters::{rasters, snr};
pub(crate) use response_times::{estimate_errors, estimates};

use super::Figure;
use super::entry::{Entry, FigureOptions};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::study::scores::{Signals, Spaces, score_signals};
use crate::study::{Behaviour, Group, Grouping, Research, Role};
use crate::trial::TrialId;

pub(super) const FIGURES: &[Entry] = &[
    Entry {
        name: "scores-rasters",
        about: "The EEG raster beside the sliding score's, with their averages",
        make: |research, options, progress| of_scores(rasters, research, options, progress),
    },
    Entry {
        name: "scores-snr",
        about: "Each trial's signal-to-noise ratio in the EEG and in score space",
        make: |research, options, progress| of_scores(snr, research, options, progress),
    },
    Entry {
        name: "scores-response-times",
        about: "Response times estimated from each, over the rasters",
        make: |research, options, progress| of_scores(estimates, research, options, progress),
    },
    Entry {
        name: "scores-response-errors",
        about: "The cumulative error of those estimates, and of a constant guess",
        make: |research, options, progress| of_scores(estimate_errors, research, options, progress),
    },
    Entry { name: "scores-quartiles", about: "AUC when trained on one response-time quartile", make: quartiles },
    Entry { name: "scores-models", about: "AUC by model, with its folds", make: auc_by_model },
];

/// What the figures of single trials are drawn from.
pub(crate) struct Sheet {
    spaces: Spaces,
    grouping: Grouping,
    /// The name of the group in the rasters, and its trials that have both signals, of which there is at least one.
    shown: String,
    trials: Vec<TrialId>,
    button: Option<Behaviour>,
    /// The opening of each caption.
    provenance: String,
}

impl Sheet {
    pub(crate) fn new(
        research: &Research,
        scores: Arc<Signals>,
        options: &FigureOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let (eeg, window) = (&research.session.eeg, options.scores.training_window);
        let spaces = Spaces::new(eeg, &options.erp.channels_in(eeg)?, options.erp.pass_band(), scores, progress)?;
        let grouping = research.grouping(progress)?;
        let group = chosen_group(&grouping, options.erp.class.as_deref())?;
        let trials = spaces.holding(&group.trials);
        if trials.is_empty() {
            return Err(Error::new(
                format!("no trial of the group '{}' has both EEG and an out-of-fold score", group.name),
                "choose another group, or label more trials",
            ));
        }
        let provenance = format!(
            "Grouped by {}; scores out of fold, trained on {} from {}.",
            grouping.by.describe(),
            research.basis.describe(),
            window.describe()
        );
        Ok(Self { shown: group.name.clone(), trials, spaces, grouping, button: Behaviour::of(research), provenance })
    }

    pub(crate) fn shown_group(&self) -> &str {
        &self.shown
    }

    pub(crate) fn group_names(&self) -> Vec<String> {
        self.grouping.groups.iter().map(|group| group.name.clone()).collect()
    }

    pub(crate) fn has_button(&self) -> bool {
        self.button.is_some()
    }
}

/// The group of this name or class; with none, the targets or else the first.
fn chosen_group<'a>(grouping: &'a Grouping, wanted: Option<&str>) -> Result<&'a Group> {
    let named = |name: &str| grouping.groups.iter().find(|group| group.name.to_lowercase() == name);
    let found = match wanted.map(str::to_lowercase).as_deref() {
        None => grouping.with_role(Role::Target).or(grouping.groups.first()),
        Some(name @ "target") => named(name).or(grouping.with_role(Role::Target)),
        Some(name @ "non-target") => named(name).or(grouping.with_role(Role::Background)),
        Some(name @ "lookalike") => named(name).or(grouping.with_role(Role::Lookalike)),
        Some(name) => named(name),
    };
    found.ok_or_else(|| {
        let names: Vec<_> = grouping.groups.iter().map(|group| &*group.name).collect();
        Error::new(
            format!("there is no group '{}'", wanted.unwrap_or("target")),
            format!("choose among {}", names.join(", ")),
        )
    })
}

fn of_scores(
    draw: fn(&Sheet, &FigureOptions) -> Figure,
    research: &Research,
    options: &FigureOptions,
    progress: &Progress,
) -> Result<Figure> {
    let scores = score_signals(research, options.scores.training_window, progress)?;
    Ok(draw(&Sheet::new(research, Arc::new(scores), options, progress)?, options))
}
