//! A table's rows as a study sees them: by subject, with scaled features and an outcome.

use std::path::PathBuf;

use ndarray::{Array2, Axis};

use super::Sheet;
use super::features::{self, Feature};
use super::outcomes::Levels;
use crate::error::{Error, Result};
use crate::words::listed_in_quotes;

/// The roles of a table's columns, by name. Every other column is a feature, if it is fit to be one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Columns {
    /// The class or the measure to be learnt.
    pub(crate) outcome: String,
    /// Without it, all rows are one subject's.
    pub(crate) subject: Option<String>,
    pub(crate) ignored: Vec<String>,
    /// Features that would otherwise be left out as a time, an index or a description of the row.
    pub(crate) kept: Vec<String>,
}

/// `Y` is `f64` for a measure, and for classes `usize`: a place in `classes`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dataset<Y> {
    pub(crate) path: PathBuf,
    pub(crate) outcome_name: String,
    pub(crate) feature_names: Vec<String>,
    /// Empty for a measure.
    pub(crate) classes: Vec<String>,
    /// In order of first appearance. There is at least one, and each has a row.
    pub(crate) subjects: Vec<Subject<Y>>,
    /// Sentences on all that was assumed or left out, the sheet's included.
    pub(crate) notices: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subject<Y> {
    pub(crate) name: String,
    /// The rows of the [`Sheet`], rising.
    pub(crate) rows: Vec<usize>,
    /// `[row, feature]` in standard layout, each feature scaled from 0 to 1 over this subject's rows.
    pub(crate) features: Array2<f32>,
    /// `None` where the cell is empty.
    pub(crate) outcomes: Vec<Option<Y>>,
}

impl Dataset<f64> {
    pub(crate) fn of_numbers(sheet: &Sheet, columns: &Columns) -> Result<Self> {
        let outcomes = sheet.columns[sheet.column(&columns.outcome)?].numbers();
        outcomes.and_then(|it| Self::of(sheet, columns, it, sheet.notices.clone())).map_err(|e| e.in_file(&sheet.path))
    }
}

impl Dataset<usize> {
    pub(crate) fn of_classes(sheet: &Sheet, columns: &Columns) -> Result<Self> {
        let mut notices = sheet.notices.clone();
        Levels::classes(&sheet.columns[sheet.column(&columns.outcome)?], &mut notices)
            .and_then(|it| Ok(Self { classes: it.names, ..Self::of(sheet, columns, &it.of_row, notices)? }))
            .map_err(|error| error.in_file(&sheet.path))
    }
}

impl<Y: Copy> Dataset<Y> {
    fn of(sheet: &Sheet, columns: &Columns, outcomes: &[Option<Y>], mut notices: Vec<String>) -> Result<Self> {
        let find = |names: &[String]| names.iter().map(|name| sheet.column(name)).collect::<Result<Vec<_>>>();
        let outcome = sheet.column(&columns.outcome)?;
        let subject = columns.subject.as_deref().map(|name| sheet.column(name)).transpose()?;
        let (ignored, kept) = (find(&columns.ignored)?, find(&columns.kept)?);
        let roles = [&[outcome], subject.as_slice(), &ignored, &kept];
        let role_count = |at: usize| roles.iter().filter(|role| role.contains(&at)).count();
        // To ignore the outcome or the subject only says again that it is no feature.
        let has_two_roles = |&at: &usize| subject == Some(outcome) && at == outcome || kept.contains(&at);
        if let Some(at) = (0..sheet.columns.len()).filter(has_two_roles).find(|&at| role_count(at) > 1) {
            let name = &sheet.columns[at].name;
            return Err(Error::new(format!("the column '{name}' is given two roles"), "name it once"));
        }

        let (names, groups) = group_rows(sheet, subject, &mut notices)?;
        let candidates = (0..sheet.columns.len()).filter(|at| role_count(*at) == 0 || kept.contains(at));
        let features = features::choose(sheet, candidates, &kept, &groups, &mut notices)?;
        let groups = complete_rows(sheet, &features, groups, &mut notices)?;
        notices.extend(flat_features(&features, &names, &groups));
        let subjects = names.into_iter().zip(groups).map(|(name, rows)| Subject {
            name,
            features: features::scaled(&features, &rows),
            outcomes: rows.iter().map(|&row| outcomes[row]).collect(),
            rows,
        });
        let dataset = Self {
            path: sheet.path.clone(),
            outcome_name: sheet.columns[outcome].name.clone(),
            feature_names: features.iter().map(|feature| feature.name.to_owned()).collect(),
            classes: Vec::new(),
            subjects: subjects.collect(),
            notices,
        };
        let fault = |subject: &Subject<Y>| subject.rows.is_empty().then(|| "no row with every feature".to_owned());
        dataset.without_subjects(fault, "fill in the features")
    }

    /// Leaves out, with a notice, each subject for which `fault` gives words that complete "it has ...", such as
    /// "fewer than 20 rows". If nobody would be left, refuses with `remedy`.
    pub(crate) fn without_subjects(
        mut self,
        fault: impl Fn(&Subject<Y>) -> Option<String>,
        remedy: &str,
    ) -> Result<Self> {
        let mut faults = Vec::<(String, Vec<String>)>::new();
        self.subjects.retain(|subject| {
            let Some(fault) = fault(subject) else { return true };
            match faults.iter_mut().find(|(known, _)| *known == fault) {
                Some((_, names)) => names.push(subject.name.clone()),
                None => faults.push((fault, vec![subject.name.clone()])),
            }
            false
        });
        let clauses = faults.iter().map(|(fault, names)| {
            let (noun, verb) = if names.len() == 1 { ("subject", "has") } else { ("subjects", "have") };
            format!("{noun} {} {verb} {fault}", listed_in_quotes(names.iter().map(String::as_str)))
        });
        if self.subjects.is_empty() {
            let cause = format!("no subject can be used: {}", clauses.take(4).collect::<Vec<_>>().join(", and "));
            return Err(Error::new(cause, remedy).in_file(&self.path));
        }
        self.notices.extend(clauses.map(|clause| format!("Left out: {clause}.")));
        Ok(self)
    }

    /// Only the rows that have an outcome, as a simulation needs, with a notice of the others.
    pub(crate) fn labelled(&self) -> Result<Self> {
        let mut labelled = Self { subjects: self.subjects.iter().map(Subject::labelled).collect(), ..self.clone() };
        let (name, lacking) = (&self.outcome_name, self.row_count() - labelled.row_count());
        if lacking > 0 {
            labelled.notices.push(format!("Rows left out because '{name}' is empty: {lacking}."));
        }
        let fault = |subject: &Subject<Y>| subject.rows.is_empty().then(|| format!("no value in '{name}'"));
        labelled.without_subjects(fault, "fill in that column, or ask for suggestions instead of a study")
    }

    pub(crate) fn row_count(&self) -> usize {
        self.subjects.iter().map(|subject| subject.rows.len()).sum()
    }

    /// Sets or clears the outcome of a row of the [`Sheet`]. A row that was left out is passed over.
    #[cfg(test)]
    pub(crate) fn set_outcome(&mut self, row: usize, outcome: Option<Y>) {
        for subject in &mut self.subjects {
            if let Ok(at) = subject.rows.binary_search(&row) {
                subject.outcomes[at] = outcome;
            }
        }
    }
}

impl<Y: Copy> Subject<Y> {
    /// The places of the rows that have an outcome, each with it.
    pub(crate) fn known(&self) -> impl Iterator<Item = (usize, Y)> {
        self.outcomes.iter().enumerate().filter_map(|(at, outcome)| Some((at, (*outcome)?)))
    }

    pub(crate) fn labelled(&self) -> Self {
        let known: Vec<usize> = self.known().map(|(at, _)| at).collect();
        Self {
            name: self.name.clone(),
            rows: known.iter().map(|&at| self.rows[at]).collect(),
            features: self.features.select(Axis(0), &known).as_standard_layout().into_owned(),
            outcomes: known.iter().map(|&at| self.outcomes[at]).collect(),
        }
    }
}

/// Each subject's name and rows.
fn group_rows(
    sheet: &Sheet,
    subject: Option<usize>,
    notices: &mut Vec<String>,
) -> Result<(Vec<String>, Vec<Vec<usize>>)> {
    let Some(column) = subject.map(|at| &sheet.columns[at]) else {
        let has_several = |at: usize| Levels::subjects(&sheet.columns[at], &mut Vec::new()).names.len() > 1;
        if sheet.column("subject").is_ok_and(has_several) {
            notices.push("No subject column was chosen, so all rows count as one subject's.".to_owned());
        }
        return Ok((vec!["all".to_owned()], vec![(0..sheet.row_count()).collect()]));
    };
    let Levels { names, of_row } = Levels::subjects(column, notices);
    if names.is_empty() || (names.len() == of_row.len() && names.len() > 1) {
        let fault = if names.is_empty() { "is empty" } else { "differs in every row" };
        let cause = format!("the subject column '{}' {fault}", column.name);
        return Err(Error::new(cause, "choose the column that says whose each row is"));
    }
    let (mut groups, mut nameless) = (vec![Vec::new(); names.len()], Vec::new());
    for (row, subject) in of_row.into_iter().enumerate() {
        subject.map_or(&mut nameless, |subject| &mut groups[subject]).push(row);
    }
    if let Some(&first) = nameless.first() {
        let (name, count, first) = (&column.name, nameless.len(), sheet.place(first));
        notices.push(format!("Rows left out because '{name}' is empty: {count}, the first on {first}."));
    }
    Ok((names, groups))
}

/// Drops the rows that lack a feature which other rows of their subject have.
fn complete_rows(
    sheet: &Sheet,
    features: &[Feature],
    mut groups: Vec<Vec<usize>>,
    notices: &mut Vec<String>,
) -> Result<Vec<Vec<usize>>> {
    let (mut dropped, mut has_gap) = (Vec::new(), vec![false; features.len()]);
    for rows in &mut groups {
        let present: Vec<usize> = (0..features.len()).filter(|&at| !features[at].is_absent(rows)).collect();
        dropped.extend(rows.extract_if(.., |&mut row| {
            let gaps = present.iter().filter(|&&at| features[at].values[row].is_none());
            gaps.map(|&at| has_gap[at] = true).count() > 0 || present.is_empty()
        }));
    }
    let Some(&first) = dropped.iter().min() else { return Ok(groups) };
    let gapped =
        listed_in_quotes(features.iter().zip(has_gap).filter(|(_, has_gap)| *has_gap).map(|(feature, _)| feature.name));
    let gapped = if gapped.is_empty() { "every feature" } else { &gapped };
    if groups.iter().all(Vec::is_empty) {
        let cause = format!("every row has a missing cell, in {gapped}");
        return Err(Error::new(cause, "fill in the cells, or ignore the columns with gaps"));
    }
    let (count, first) = (dropped.len(), sheet.place(first));
    notices.push(format!("Rows left out for missing cells in {gapped}: {count}, the first on {first}."));
    Ok(groups)
}

fn flat_features(features: &[Feature], names: &[String], groups: &[Vec<usize>]) -> Option<String> {
    let is_flat = |feature: &Feature, rows: &[usize]| rows.len() > 1 && feature.range(rows).is_none();
    let flat = features.iter().filter(|feature| groups.iter().any(|rows| is_flat(feature, rows)));
    let whose = names.iter().zip(groups).filter(|(_, rows)| features.iter().any(|feature| is_flat(feature, rows)));
    let (flat, whose) =
        (listed_in_quotes(flat.map(|feature| feature.name)), listed_in_quotes(whose.map(|(name, _)| &**name)));
    (!flat.is_empty()).then(|| format!("Constant or absent for some subjects ({whose}), and 0 for them: {flat}."))
}
