//! What differs between the two table studies, behind one face for the tabs.

use std::collections::BTreeMap;
use std::path::Path;

use crate::app::plain_table::{CLASS_NAMES, Kind, MEASURE_NAMES, named};
use crate::error::{Error, Result, capitalised};
use crate::figure::{self, Figure};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::report::{self, AddedColumn, Annotated, TableReport};
use crate::study::tables::{ColumnKind, Columns, Dataset, Sheet, SheetColumn, TypedValues};
use crate::study::{regress, transfer};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Design {
    Transfer(transfer::Protocol),
    Regression(regress::Protocol),
}

/// What a study would make of the chosen columns.
pub(super) struct Outline {
    pub(super) features: Vec<String>,
    pub(super) subject_count: usize,
    pub(super) notices: Vec<String>,
}

pub(super) struct Findings {
    study: Study,
    pub(super) summary: Vec<String>,
}

enum Study {
    Transfer(transfer::Study),
    Regression(regress::Study),
}

/// The table with the typed values in it, and what follows from them.
pub(super) struct Filled {
    pub(super) sheet: Sheet,
    pub(super) column: usize,
    pub(super) typed: TypedValues,
    /// The few columns by which a person knows a row.
    pub(super) describing: Vec<usize>,
    pub(super) advice: Vec<Advice>,
    added: Vec<AddedColumn>,
}

/// For one subject. Rows are those of the sheet.
pub(super) struct Advice {
    pub(super) subject: String,
    pub(super) rows: Vec<usize>,
    pub(super) headline: String,
    pub(super) status: String,
    /// The rows to offer a field for.
    pub(super) next: Vec<usize>,
    pub(super) predictions: BTreeMap<usize, String>,
}

const ALL_LABELLED: &str = "Every row has its value";

impl Kind {
    pub(super) fn outcome_word(self) -> &'static str {
        if self == Self::Transfer { "Class" } else { "Measure" }
    }

    pub(super) fn invitation(self) -> (&'static str, &'static str) {
        match self {
            Self::Transfer => (
                "Can calibration be shorter?",
                "Learn classes from a few samples, helped by other people's data and by choosing which class to record next.",
            ),
            Self::Regression => (
                "Which rows are worth labelling?",
                "Estimate a measure such as drowsiness from a few well-chosen rows.",
            ),
        }
    }

    /// Each page's name, and the names of its one or two figures.
    pub(super) fn pages(self) -> &'static [(&'static str, &'static [&'static str])] {
        match self {
            Self::Transfer => &[
                ("Curves", &["curves", "means"]),
                ("Savings and tests", &["saved", "tests"]),
                ("Classifiers", &["classifiers"]),
                ("Subjects", &["subjects"]),
                ("Components", &["components"]),
            ],
            Self::Regression => &[
                ("Curves", &["curves"]),
                ("Gains", &["gains", "means"]),
                ("Tests", &["tests-rmse", "tests-correlation"]),
                ("Ablation", &["ablation"]),
                ("Picks", &["picks"]),
                ("Subjects", &["subjects-rmse"]),
            ],
        }
    }

    /// By the usual names, and else the last column that could be the outcome.
    pub(super) fn guess_columns(self, sheet: &Sheet) -> Columns {
        let subject = named(sheet, &["subject", "participant", "subject id", "participant id", "patient"]);
        let (usual, kind) = match self {
            Self::Transfer => (CLASS_NAMES, ColumnKind::Text),
            Self::Regression => (MEASURE_NAMES, ColumnKind::Numbers),
        };
        let others = || sheet.columns.iter().rev().filter(|&column| Some(column) != subject);
        let is_unfinished = |column: &&SheetColumn| 2 * column.missing_count() > sheet.row_count();
        let outcome = named(sheet, usual)
            .or_else(|| others().find(is_unfinished))
            .or_else(|| others().find(|column| column.kind == kind))
            .or_else(|| others().next());
        let name = |column: &SheetColumn| column.name.clone();
        Columns { outcome: outcome.map(name).unwrap_or_default(), subject: subject.map(name), ..Columns::default() }
    }

    /// What is typed, as it is stored. A measure may have either decimal mark, and no mark of thousands.
    pub(super) fn read_value(self, typed: &str) -> Result<String> {
        if self == Self::Transfer {
            return Ok(typed.to_owned());
        }
        let number = typed.replace(',', ".").replace('−', "-").parse::<f64>().ok();
        let number = number.filter(|number| number.abs() <= regress::LARGEST_VALUE).map(|number| number.to_string());
        number.ok_or_else(|| Error::new(format!("'{typed:.40}' is not a number"), "type one such as 0.5"))
    }
}

impl Design {
    pub(super) fn usual(kind: Kind) -> Self {
        match kind {
            Kind::Transfer => Self::Transfer(transfer::Protocol::default()),
            Kind::Regression => Self::Regression(regress::Protocol { ablation: true, ..Default::default() }),
        }
    }

    pub(super) fn kind(self) -> Kind {
        if matches!(self, Self::Transfer(_)) { Kind::Transfer } else { Kind::Regression }
    }

    pub(super) fn outline(self, sheet: &Sheet, columns: &Columns) -> Result<Outline> {
        fn of<Y>(dataset: Dataset<Y>) -> Outline {
            Outline { features: dataset.feature_names, subject_count: dataset.subjects.len(), notices: dataset.notices }
        }
        match self {
            Self::Transfer(_) => transfer::dataset(sheet, columns).map(of),
            Self::Regression(_) => regress::dataset(sheet, columns).map(of),
        }
    }

    pub(super) fn conduct(self, sheet: &Sheet, columns: &Columns, progress: &Progress) -> Result<Findings> {
        let sheet = &sheet.clone().with_typed_values(&columns.outcome)?;
        Ok(match self {
            Self::Transfer(protocol) => {
                let study = transfer::conduct(&transfer::dataset(sheet, columns)?, &protocol, progress)?;
                Findings { summary: study.summary(), study: Study::Transfer(study) }
            }
            Self::Regression(protocol) => {
                let study = regress::conduct(&regress::dataset(sheet, columns)?, &protocol, progress)?;
                Findings { summary: study.summary(), study: Study::Regression(study) }
            }
        })
    }

    /// Reads the typed values from disk, so that what is shown is what was saved.
    pub(super) fn fill(self, sheet: &Sheet, columns: &Columns) -> Result<Filled> {
        let column = sheet.column(&columns.outcome)?;
        let typed = TypedValues::read(sheet, column)?;
        let sheet = typed.fill(sheet.clone(), column);
        let (advice, features, added) = match self {
            Self::Transfer(protocol) => {
                let dataset = transfer::dataset(&sheet, columns)?;
                let suggestions = transfer::suggest(&dataset, &protocol);
                let added = report::transfer::annotated(&sheet, &dataset.outcome_name, &suggestions).added;
                (advise_on_classes(&dataset, &suggestions), dataset.feature_names, added)
            }
            Self::Regression(protocol) => {
                let dataset = regress::dataset(&sheet, columns)?;
                let suggestions = regress::suggest(&dataset, regress::Method::default(), protocol.picking);
                let added = report::regress::annotated(&sheet, &dataset.outcome_name, &suggestions).added;
                (advise_on_rows(&dataset, suggestions), dataset.feature_names, added)
            }
        };
        let describes = |&at: &usize| {
            let SheetColumn { name, cells, .. } = &sheet.columns[at];
            let is_own = !features.contains(name) && !added.iter().any(|added| added.name == *name);
            at != column && Some(name) != columns.subject.as_ref() && is_own && cells.iter().any(|it| *it != cells[0])
        };
        let describing = (0..sheet.columns.len()).filter(describes).take(2).collect();
        Ok(Filled { sheet, column, typed, describing, advice, added })
    }
}

fn advise_on_classes(dataset: &Dataset<usize>, suggestions: &[transfer::Suggestion]) -> Vec<Advice> {
    let advice = dataset.subjects.iter().map(|subject| {
        let suggestion = suggestions.iter().find(|suggestion| suggestion.subject == subject.name);
        let open = subject.rows.iter().zip(&subject.outcomes).filter(|(_, class)| class.is_none());
        Advice {
            subject: subject.name.clone(),
            rows: subject.rows.clone(),
            headline: suggestion.map_or(ALL_LABELLED.into(), |it| format!("Record next: {}", it.next_in_words())),
            status: suggestion.map(|it| capitalised(&it.status())).unwrap_or_default(),
            next: open.map(|(&row, _)| row).collect(),
            predictions: suggestion.into_iter().flat_map(|it| it.predictions.clone()).collect(),
        }
    });
    advice.collect()
}

fn advise_on_rows(dataset: &Dataset<f64>, suggestions: Vec<regress::Suggestion>) -> Vec<Advice> {
    let advice = dataset.subjects.iter().zip(suggestions).map(|(subject, suggestion)| {
        let largest = suggestion.predictions.iter().fold(0.0, |largest: f64, (_, value)| largest.max(value.abs()));
        let decimals = regress::decimals_for(largest);
        let headline = match (&suggestion.next[..], suggestion.unlabelled) {
            (_, 0) => ALL_LABELLED,
            ([], _) => "Only outliers are left",
            _ => "Label these rows next",
        };
        Advice {
            subject: subject.name.clone(),
            rows: subject.rows.clone(),
            headline: headline.into(),
            status: suggestion.status(),
            predictions: suggestion.predictions.iter().map(|(row, it)| (*row, format!("{it:.decimals$}"))).collect(),
            next: suggestion.next,
        }
    });
    advice.collect()
}

impl Filled {
    pub(super) fn write(self, path: &Path, overwrite: Overwrite) -> Result<()> {
        Annotated { sheet: &self.sheet, added: self.added }.write(path, overwrite)
    }
}

impl Findings {
    pub(super) fn notices(&self) -> &[String] {
        match &self.study {
            Study::Transfer(study) => &study.notices,
            Study::Regression(study) => &study.notices,
        }
    }

    pub(super) fn subjects(&self) -> Vec<&str> {
        match &self.study {
            Study::Transfer(study) => study.subjects.iter().map(|subject| subject.name.as_str()).collect(),
            Study::Regression(study) => study.subjects.iter().map(|subject| subject.name.as_str()).collect(),
        }
    }

    pub(super) fn figure(&self, name: &str, who: Option<usize>) -> Option<Figure> {
        Some(match &self.study {
            Study::Transfer(study) => figure::transfer::FIGURES.iter().find(|it| it.0 == name)?.1(study, who),
            Study::Regression(study) => figure::regress::FIGURES.iter().find(|it| it.0 == name)?.1(study, who),
        })
    }

    pub(super) fn report(&self) -> TableReport {
        match &self.study {
            Study::Transfer(study) => report::transfer::report(study),
            Study::Regression(study) => report::regress::report(study),
        }
    }
}
