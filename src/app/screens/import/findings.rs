//! What follows from the recipe: the runs, their codes and the plan, each worked out on a worker.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fields::Same;
use crate::app::jobs::{Derived, Jobs};
use crate::app::widgets::counted;
use crate::error::{Error, Result};
use crate::import::{
    self, CodeCount, Content, EventColumns, EventsTable, Fault, Field, Format, Hdf5Node, Plan, ReadOptions, Recipe,
    Recording, StreamSummary, code_counts,
};
use crate::progress::Progress;
use crate::trial::Class;

/// What the first file is, which is known even when it cannot be read yet.
pub(super) struct Survey {
    pub(super) format: Option<Format>,
    /// Of a tree of arrays.
    pub(super) nodes: Vec<Hdf5Node>,
    /// Of an XDF file, those with samples.
    pub(super) streams: Vec<StreamSummary>,
}

pub(super) struct Runs {
    all: Vec<Recording>,
    /// The same, one by one. There is at least one.
    pub(super) shown: Vec<Same<Recording>>,
    pub(super) default_channels: BTreeSet<String>,
    pub(super) notices: Vec<String>,
}

pub(super) struct Codes {
    pub(super) counts: Vec<CodeCount>,
    pub(super) tables: Result<Vec<EventsTable>>,
    /// Of the first table, even if it is refused.
    pub(super) column_names: Vec<String>,
}

pub(super) struct Planned {
    pub(super) plan: Plan,
    pub(super) whole: Tally,
    pub(super) blocks: BTreeMap<i64, Tally>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) trials: usize,
    pub(super) targets: usize,
    pub(super) non_targets: usize,
    pub(super) with_picture: usize,
}

#[derive(Default)]
pub(super) struct Findings {
    survey: Derived<PathBuf, Survey>,
    pub(super) reading: Derived<(Vec<PathBuf>, ReadOptions, Option<PathBuf>), Runs>,
    codes: Derived<(Same<Runs>, Vec<PathBuf>, EventColumns), Codes>,
    pub(super) planning: Derived<(Same<Runs>, Recipe), Result<Same<Planned>, Fault>>,
    /// One that a recipe cannot express, such as a rate that is not a number. Nothing is planned meanwhile.
    pub(super) objection: Option<Fault>,
    /// Whether the runs and the codes are those of the present recipe.
    is_settled: bool,
}

impl Findings {
    pub(super) fn follow(&mut self, jobs: &Jobs, recipe: &Recipe) {
        self.is_settled = false;
        let Some(first) = recipe.recordings.first() else {
            *self = Self::default();
            return;
        };
        self.survey.want(jobs, first.clone(), || {
            let first = first.clone();
            move |progress| Survey::of(&first, progress)
        });
        // A table may stand in for the events of a BIDS run.
        let is_named_so = first.file_name().is_some_and(|name| name.to_string_lossy().starts_with("sub-"));
        let is_bids = is_named_so || self.survey.current().is_some_and(|survey| survey.format.is_none());
        let table = recipe.events.first().filter(|_| is_bids).cloned();
        self.reading.want(jobs, (recipe.recordings.clone(), recipe.read.clone(), table), || {
            let recipe = recipe.clone();
            move |progress| Runs::open(&recipe, progress)
        });
        let Some(runs) = self.reading.current().cloned().map(Same) else { return };
        self.codes.want(jobs, (runs.clone(), recipe.events.clone(), recipe.columns.clone()), || {
            let (runs, recipe) = (runs.clone(), recipe.clone());
            move |_| Ok(Codes::of(&runs.all, &recipe))
        });
        if self.objection.is_some() {
            return;
        }
        self.is_settled = self.codes.current().is_some();
        self.planning.want(jobs, (runs.clone(), recipe.clone()), || {
            let recipe = recipe.clone();
            move |progress| match Plan::new(&runs.all, &recipe, progress) {
                Err(fault) if fault.error == Error::Cancelled => Err(fault.error),
                plan => Ok(plan.map(Planned::of)),
            }
        });
    }

    pub(super) fn survey(&self) -> Option<Same<Survey>> {
        self.survey.current().cloned().map(Same)
    }

    /// The last that were read stay on show while they are read again.
    pub(super) fn runs(&self) -> Option<&Arc<Runs>> {
        self.reading.latest().filter(|_| self.reading.error().is_none())
    }

    pub(super) fn codes(&self) -> Option<Same<Codes>> {
        self.codes.latest().cloned().map(Same)
    }

    /// To show; it may be for a recipe of a moment ago.
    pub(super) fn planned(&self) -> Option<Same<Planned>> {
        let is_usable = self.runs().is_some() && self.fault().is_none();
        self.planning.latest().filter(|_| is_usable)?.as_ref().clone().ok()
    }

    /// To save: the plan of the present recipe.
    pub(super) fn current_plan(&self) -> Option<Same<Planned>> {
        self.planning.current().filter(|_| self.is_settled)?.as_ref().clone().ok()
    }

    pub(super) fn fault(&self) -> Option<Fault> {
        let unread = || self.reading.error().map(|error| Field::Recordings.fault(error.clone()));
        let failed = || self.planning.error().map(|error| Field::Codes.fault(error.clone()));
        let refused = || self.planning.latest()?.as_ref().as_ref().err().cloned();
        self.objection.clone().or_else(unread).or_else(failed).or_else(refused)
    }

    pub(super) fn error_at(&self, field: Field) -> Option<Error> {
        self.fault().filter(|fault| fault.field == field).map(|fault| fault.error)
    }

    /// The session so far, in a line.
    pub(super) fn summary(&self) -> String {
        let Some(planned) = self.planned() else { return String::new() };
        let Tally { trials, targets, with_picture, .. } = planned.whole;
        let parts = [
            (planned.plan.channels.len(), "channel"),
            (trials, "trial"),
            (targets, "known target"),
            (with_picture, "picture"),
        ];
        parts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|&(count, noun)| counted(count, noun))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl Survey {
    fn of(path: &Path, progress: &Progress) -> Result<Self> {
        let format = if let Content::Recording(format) = import::identify(path)? { Some(format) } else { None };
        let tree = format.filter(|format| format.is_tree()).map(|format| import::hdf5_tree(path, format, progress));
        let nodes = tree.transpose()?.unwrap_or_default();
        let mut streams = if format == Some(Format::Xdf) { import::xdf_streams(path, progress)? } else { Vec::new() };
        streams.retain(|stream| stream.sample_count > 0);
        Ok(Self { format, nodes, streams })
    }
}

impl Runs {
    fn open(recipe: &Recipe, progress: &Progress) -> Result<Self> {
        let all = recipe.open(progress).map_err(|fault| fault.error)?;
        if all.is_empty() {
            return Err(Error::new("there is no recording here", "give a recording's file"));
        }
        Ok(Self {
            shown: all.iter().map(|run| Same(Arc::new(run.clone()))).collect(),
            default_channels: import::default_channels(&all).into_iter().collect(),
            notices: import::readers_notices(&all),
            all,
        })
    }
}

impl Codes {
    fn of(runs: &[Recording], recipe: &Recipe) -> Self {
        let tables = recipe.tables(runs).map_err(|fault| fault.error);
        let column_names = recipe.events.first().and_then(|path| EventsTable::header(path).ok());
        Self {
            counts: code_counts(runs, tables.as_deref().unwrap_or_default()),
            tables,
            column_names: column_names.unwrap_or_default(),
        }
    }
}

impl Planned {
    fn of(plan: Plan) -> Same<Self> {
        let (mut whole, mut blocks) = (Tally::default(), BTreeMap::<_, Tally>::new());
        for trial in &plan.trials {
            let has_picture = trial.picture.as_ref().is_some_and(|path| path.is_file());
            for tally in [&mut whole, blocks.entry(trial.block).or_default()] {
                tally.trials += 1;
                tally.targets += usize::from(trial.class == Some(Class::Target));
                tally.non_targets += usize::from(trial.class == Some(Class::NonTarget));
                tally.with_picture += usize::from(has_picture);
            }
        }
        Same(Arc::new(Self { plan, whole, blocks }))
    }
}

impl Tally {
    pub(super) fn known(self) -> usize {
        self.targets + self.non_targets
    }
}
