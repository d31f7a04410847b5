//! Labels that come from elsewhere than the screen: a table, or the classes recorded with the EEG.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::marks::{Change, Labels, Mark, Source};
use super::names::PictureNames;
use crate::error::{Error, Result};
use crate::session::{Pictures, Session};
use crate::table::{self, Cell, Names, Row, Table};
use crate::trial::{Answers, Class, PictureId, TrialId};
use crate::words::abridged;

const LABEL: Names = &["label", "class", "labels", "answer", "target", "is target"];
const TRIAL: Names = &["trial", "trial index", "trial id"];
const PICTURE: Names = &["picture", "image", "picture name", "image name", "stim file", "file name", "file"];

/// Labels that have been checked against a session, and are not yet in its log.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Offer {
    pub(crate) answers: Answers,
    pub(crate) notices: Vec<String>,
    source: Source,
}

impl Offer {
    /// Reads a table with the columns `label`, and `trial` or `picture`. One bad row refuses it all.
    pub(crate) fn from_table(path: &Path, session: &Session) -> Result<Self> {
        let showings = Showings::new(session);
        let (mut offer, notices) =
            table::read(path, &[LABEL, &[&TRIAL[..1], PICTURE, TRIAL].concat()], |table| showings.read(table))?;
        offer.notices.splice(0..0, notices);
        Ok(offer)
    }

    /// The known classes of the trials in `blocks`, or of all trials if none is given.
    pub(crate) fn from_truth(session: &Session, blocks: &[i64]) -> Result<Self> {
        let classes = session.truth.classes.as_deref().ok_or_else(|| {
            Error::new("the session has no known classes (/trials/truth)", "label it in the window or from a table")
        })?;
        let chosen = trials_in_blocks(session, blocks)?;
        let answers: Answers = chosen.iter().filter_map(|&trial| Some((trial, (*classes.get(trial.0)?)?))).collect();
        if answers.is_empty() {
            let cause = format!("none of the {} trials chosen has a known class", chosen.len());
            return Err(Error::new(cause, "choose other blocks, or label them in the window or from a table"));
        }
        let unknown = chosen.len() - answers.len();
        let notice = (unknown > 0).then(|| format!("Trials of unknown class, left as they were: {unknown}."));
        Ok(Self { answers, notices: Vec::from_iter(notice), source: Source::Marker })
    }

    /// What adopting it changes. A trial that has the class already keeps its source.
    pub(crate) fn changes(&self, labels: &Labels) -> Vec<Change> {
        let new = self.answers.iter().filter(|&(&trial, &class)| labels.class(trial) != Some(class));
        new.map(|(&trial, &class)| Change { trial, mark: Some(Mark::Labelled { class, source: self.source }) })
            .collect()
    }
}

fn trials_in_blocks(session: &Session, chosen: &[i64]) -> Result<Vec<TrialId>> {
    let trials = TrialId::all(session.trial_count());
    if chosen.is_empty() {
        return Ok(trials.collect());
    }
    let blocks = session.blocks.as_deref();
    let blocks = blocks.ok_or_else(|| Error::new("the session has no blocks (/trials/block)", "leave out --block"))?;
    let known: BTreeSet<i64> = blocks.iter().copied().collect();
    if let Some(absent) = chosen.iter().find(|block| !known.contains(block)) {
        let remedy = format!("choose from {}", abridged(known.iter().map(i64::to_string), 30));
        return Err(Error::new(format!("the session has no block {absent}"), remedy));
    }
    Ok(trials.zip(blocks).filter(|(_, block)| chosen.contains(block)).map(|(trial, _)| trial).collect())
}

/// Which trials a row of a table can mean.
struct Showings<'a> {
    trial_count: usize,
    pictures: &'a Pictures,
    names: PictureNames<'a>,
    by_cover: BTreeMap<PictureId, Vec<TrialId>>,
    by_frame: BTreeMap<PictureId, Vec<TrialId>>,
}

/// Rows that deserve a notice, by the notice's first words.
type Remarks<'t> = BTreeMap<&'static str, Vec<Row<'t>>>;

impl<'a> Showings<'a> {
    fn new(session: &'a Session) -> Self {
        let (trial_count, pictures) = (session.trial_count(), &session.pictures);
        let mut by_frame = BTreeMap::<_, Vec<_>>::new();
        for trial in TrialId::all(trial_count) {
            for &frame in pictures.frames(trial) {
                by_frame.entry(frame).or_default().push(trial);
            }
        }
        Self {
            trial_count,
            pictures,
            names: PictureNames::new(pictures),
            by_cover: pictures.trials_by_cover(),
            by_frame,
        }
    }

    fn read(&self, table: &Table) -> Result<Offer> {
        let label = table.column(LABEL)?.ok_or_else(|| Error::new("no column is named 'label'", "add one"))?;
        let trial = table.column(TRIAL)?;
        // Beside trial numbers, a column such as `file` may be about anything.
        let picture = table.column(if trial.is_some() { &PICTURE[..1] } else { PICTURE })?;
        let whole_numbers = |column| match column {
            Some(column) => table.numbers(column, "a whole number", |number| number.fract() == 0.0),
            None => Ok(vec![None; table.rows().len()]),
        };
        let trial_numbers = whole_numbers(trial)?;
        let showing_counts = whole_numbers(table.column(&["showings"])?)?;

        let collection = table.column(&["collection"])?.filter(|_| trial.is_some());

        let mut given = BTreeMap::<TrialId, (Class, Row)>::new();
        let mut remarks = Remarks::new();
        for ((row, number), showings) in table.rows().zip(trial_numbers).zip(showing_counts) {
            // An exported picture of a collection is no trial, whatever its name.
            if number.is_none() && collection.is_some_and(|column| !row.cell(column).text().is_empty()) {
                continue;
            }
            let class = row.cell(label).class()?;
            let name = picture.map(|column| row.cell(column)).filter(|cell| !cell.text().is_empty());
            let trials = match (trial.zip(number), name) {
                (Some((column, number)), name) => {
                    let trial = self.checked_trial(row.cell(column), number, name)?;
                    // A row of an export by picture stands for all the showings.
                    let cover = self.pictures.cover(trial).filter(|_| showings.is_some_and(|count| count > 1.0));
                    cover.and_then(|cover| self.by_cover.get(&cover)).cloned().unwrap_or_else(|| vec![trial])
                }
                (None, Some(name)) => self.trials_showing(row, name, class, &mut remarks)?,
                (None, None) if class.is_none() => Vec::new(),
                (None, None) => {
                    return Err(row.cell(label).refuse("has no trial or picture", "add one, or remove the row"));
                }
            };
            let Some(class) = class else {
                remarks.entry("Rows with no label, which change nothing").or_default().push(row);
                continue;
            };
            for trial in trials {
                let &mut (earlier_class, earlier) = given.entry(trial).or_insert((class, row));
                if earlier_class != class {
                    let fault = format!(
                        "contradicts {}, which makes trial {} a {}",
                        earlier.place(),
                        trial.0,
                        earlier_class.name()
                    );
                    return Err(row.cell(label).refuse(&fault, "keep one of the two rows"));
                }
            }
        }
        let notices =
            remarks.iter().map(|(what, rows)| format!("{what}: {}, the first on {}.", rows.len(), rows[0].place()));
        let answers = given.into_iter().map(|(trial, (class, _))| (trial, class)).collect();
        Ok(Offer { answers, notices: notices.collect(), source: Source::Table })
    }

    /// A picture named beside the trial must be one that it showed. That catches trials counted from 1.
    fn checked_trial(&self, cell: Cell, number: f64, name: Option<Cell>) -> Result<TrialId> {
        if !(0.0..self.trial_count as f64).contains(&number) {
            let remedy = format!("its trials count from 0 to {}", self.trial_count.saturating_sub(1));
            return Err(cell.refuse("is not in the session", remedy));
        }
        let trial = TrialId(number as usize);
        let Some(name) = name.filter(|name| !name.is_missing() && !self.pictures.is_empty()) else { return Ok(trial) };
        let frames = self.pictures.frames(trial);
        if self.names.find(name.text()).iter().any(|picture| frames.contains(picture)) {
            return Ok(trial);
        }
        let shown = frames.first().map_or("no picture".into(), |&cover| format!("'{}'", self.pictures.name(cover)));
        Err(name.refuse(
            &format!("is not the picture of trial {}, which showed {shown}", trial.0),
            "count trials from 0, or keep only one of the columns trial and picture",
        ))
    }

    fn trials_showing<'t>(
        &self,
        row: Row<'t>,
        name: Cell,
        class: Option<Class>,
        remarks: &mut Remarks<'t>,
    ) -> Result<Vec<TrialId>> {
        let found = self.names.find(name.text());
        let Some(&first) = found.first() else {
            return match self.pictures.count() {
                _ if class.is_none() && name.is_missing() => Ok(Vec::new()),
                0 => Err(name.refuse("cannot be found, as the session has no pictures", "give trial numbers instead")),
                _ => Err(name.refuse(
                    "is not in the session",
                    format!("use its names, such as '{}'", self.pictures.name(PictureId(0))),
                )),
            };
        };
        let first_name = self.pictures.name(first);
        if let Some(other) = found.iter().map(|&picture| self.pictures.name(picture)).find(|&other| other != first_name)
        {
            return Err(name.refuse(&format!("could be '{first_name}' or '{other}'"), "give the whole name"));
        }
        // One target frame makes a clip a target, but a later frame without one says nothing of the others.
        let showings = if class == Some(Class::Target) { &self.by_frame } else { &self.by_cover };
        let trials: Vec<TrialId> =
            found.iter().filter_map(|picture| showings.get(picture)).flatten().copied().collect();
        if class.is_some() && trials.is_empty() {
            remarks.entry("Rows passed over because no trial starts with their picture").or_default().push(row);
        } else if self.names.is_in_another_folder(name.text(), first) {
            remarks.entry("Pictures matched by file name though their folder differs").or_default().push(row);
        }
        Ok(trials)
    }
}
