//! Which columns are features, and their values for one subject.

use std::collections::BTreeMap;

use ndarray::Array2;

use super::{ColumnKind, Sheet, SheetColumn};
use crate::error::{Error, Result};
use crate::table::key;
use crate::words::listed_in_quotes;

/// What `oddball features` writes beside the features.
const DESCRIPTIONS: &[&str] = &["subject", "session", "trial", "class", "kind", "responsetime", "drowsiness"];
const INDICES: &[&str] = &[
    "index",
    "id",
    "row",
    "unnamed0",
    "epoch",
    "window",
    "block",
    "run",
    "subjectid",
    "participant",
    "participantid",
    "time",
    "times",
    "timems",
    "timesec",
    "timestamp",
    "seconds",
    "onset",
    "date",
];

/// Fewer rows than this may rise by chance.
const FEWEST_TO_RISE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Unfit {
    Description,
    Suggestion,
    Index,
    Text,
    Empty,
    Sparse,
    Constant,
}

impl Unfit {
    fn reason(self) -> &'static str {
        match self {
            Self::Description => "describing the row rather than measuring it",
            Self::Suggestion => "an earlier suggestion",
            Self::Index => "a time or an index",
            Self::Text => "text",
            Self::Empty => "empty",
            Self::Sparse => "missing in most rows",
            Self::Constant => "constant within every subject",
        }
    }
}

pub(super) struct Feature<'a> {
    pub(super) name: &'a str,
    pub(super) values: &'a [Option<f64>],
}

impl Feature<'_> {
    fn within(&self, rows: &[usize]) -> impl Iterator<Item = f64> {
        rows.iter().filter_map(|&row| self.values[row])
    }

    pub(super) fn is_absent(&self, rows: &[usize]) -> bool {
        self.within(rows).next().is_none()
    }

    /// The lowest and the highest value, unless they are the same.
    pub(super) fn range(&self, rows: &[usize]) -> Option<(f64, f64)> {
        let (low, high) = (self.within(rows).reduce(f64::min)?, self.within(rows).reduce(f64::max)?);
        (high / 2.0 > low / 2.0).then_some((low, high))
    }

    fn always_steps(&self, groups: &[Vec<usize>], fits: impl Fn(f64) -> bool) -> bool {
        let steps = |rows| self.within(rows).zip(self.within(rows).skip(1)).map(|(before, after)| after - before);
        let all = || groups.iter().flat_map(|rows| steps(rows));
        all().all(fits) && all().count() + 1 >= FEWEST_TO_RISE
    }

    /// Subjects that never have the feature do not count against it.
    fn is_sparse(&self, groups: &[Vec<usize>]) -> bool {
        let having = || groups.iter().filter(|rows| !self.is_absent(rows));
        2 * having().map(|rows| self.within(rows).count()).sum::<usize>() < having().map(Vec::len).sum()
    }
}

/// Sorts the `candidates` into features and columns left out, with a notice of those. `groups` holds each subject's
/// rows. The columns in `kept` are not left out for their names or for counting the rows.
pub(super) fn choose<'a>(
    sheet: &'a Sheet,
    candidates: impl Iterator<Item = usize>,
    kept: &[usize],
    groups: &[Vec<usize>],
    notices: &mut Vec<String>,
) -> Result<Vec<Feature<'a>>> {
    let (mut features, mut unfit, mut rising) = (Vec::new(), BTreeMap::<Unfit, Vec<&str>>::new(), Vec::new());
    for at in candidates {
        let column = &sheet.columns[at];
        match judge(column, kept.contains(&at), groups)? {
            Ok(feature) => {
                if !kept.contains(&at) && feature.always_steps(groups, |step| step > 0.0) {
                    rising.push(feature.name);
                }
                features.push(feature);
            }
            Err(why) => unfit.entry(why).or_default().push(&column.name),
        }
    }
    let left_out = unfit.into_iter().map(|(why, names)| format!("as {}: {}", why.reason(), listed_in_quotes(names)));
    if features.is_empty() {
        let reasons: String = left_out.map(|reason| format!(" (left out {reason})")).collect();
        return Err(Error::new(
            format!("no column is left to be a feature{reasons}"),
            "add columns of numbers that vary, or ignore fewer",
        ));
    }
    notices.extend(left_out.map(|reason| format!("Left out of the features {reason}.")));
    if !rising.is_empty() {
        notices.push(format!(
            "Used as a feature, but rising from row to row as a time would: {}.",
            listed_in_quotes(rising)
        ));
    }
    Ok(features)
}

fn judge<'a>(column: &'a SheetColumn, is_kept: bool, groups: &[Vec<usize>]) -> Result<Result<Feature<'a>, Unfit>> {
    let name = key(&column.heading);
    match column.kind {
        _ if is_kept => {}
        _ if DESCRIPTIONS.contains(&&*name) => return Ok(Err(Unfit::Description)),
        _ if name.starts_with("predicted") || name == "labelnext" => return Ok(Err(Unfit::Suggestion)),
        _ if INDICES.contains(&&*name) => return Ok(Err(Unfit::Index)),
        ColumnKind::Text => return Ok(Err(Unfit::Text)),
        ColumnKind::Empty => return Ok(Err(Unfit::Empty)),
        ColumnKind::Numbers | ColumnKind::Mixed => {}
    }
    let values = column.numbers().map_err(|error| match error {
        Error::Failed { cause, remedy, .. } => Error::new(cause, format!("{remedy}, or ignore the column")),
        Error::Cancelled => error,
    })?;
    let feature = Feature { name: &column.name, values };
    // pandas and R write their row numbers under no heading, and a sorted or filtered table keeps them.
    let is_row_number = column.name == "column 1" && values.iter().flatten().all(|value| value.fract() == 0.0);
    Ok(if !is_kept && (is_row_number || feature.always_steps(groups, |step| step == 1.0)) {
        Err(Unfit::Index)
    } else if groups.iter().all(|rows| feature.range(rows).is_none()) {
        Err(Unfit::Constant)
    } else if !is_kept && feature.is_sparse(groups) {
        Err(Unfit::Sparse)
    } else {
        Ok(feature)
    })
}

/// `[row, feature]`, each feature from 0 to 1. One that is constant or absent in these rows is 0.
pub(super) fn scaled(features: &[Feature], rows: &[usize]) -> Array2<f32> {
    let ranges: Vec<_> = features.iter().map(|feature| feature.range(rows)).collect();
    Array2::from_shape_fn((rows.len(), features.len()), |(row, at)| {
        match (features[at].values[rows[row]], ranges[at]) {
            // Halves, so that the span of huge values does not overflow.
            (Some(value), Some((low, high))) => ((value / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0)) as f32,
            _ => 0.0,
        }
    })
}
