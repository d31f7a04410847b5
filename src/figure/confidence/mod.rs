//! The confidence figures.

mod behaviour;
mod comparisons;
mod histograms;
mod lookalikes;
mod quarters;
mod trade_off;

pub(crate) use histograms::Histograms;

use super::entry::{Entry, FigureOptions};
use super::{Cell, Figure};
use crate::error::Result;
use crate::progress::Progress;
use crate::study::confidence::{Paired, Ratings, q_values};
use crate::study::{GroupBy, Grouping, Judge, Research};

pub(crate) const HISTOGRAMS: Entry = Entry {
    name: "confidence-histograms",
    about: "Confidence in each group, with right and wrong calls",
    make: |research, options, progress| Ok(Histograms::of_groups(research, options, progress)?.into_figure()),
};
pub(crate) const MEMBERS: Entry = Entry {
    name: "confidence-members",
    about: "Each member's confidence, and their sum",
    make: |research, _, progress| Ok(Histograms::of_members(research, progress)?.into_figure()),
};
pub(crate) const ERPS: Entry =
    Entry { name: "confidence-erps", about: "ERPs of the most and least confident quarter", make: quarters::erps };
pub(crate) const AMPLITUDES: Entry = Entry {
    name: "confidence-amplitudes",
    about: "Amplitude against confidence, with a test of the quarters",
    make: quarters::amplitudes,
};
pub(crate) const BEHAVIOUR: Entry = Entry {
    name: "confidence-behaviour",
    about: "The button's errors and response times in the most and least confident quarter",
    make: behaviour::plots,
};
pub(crate) const BEHAVIOUR_TESTS: Entry =
    Entry { name: "confidence-behaviour-tests", about: "Tests of behaviour by confidence", make: behaviour::tests };
pub(crate) const TRADE_OFF: Entry = Entry {
    name: "confidence-trade-off",
    about: "AUC, errors, trials kept and time by the share checked by eye",
    make: trade_off::curves,
};
pub(crate) const CHECKED: Entry =
    Entry { name: "confidence-checked", about: "The trade-off at the share of --checked", make: trade_off::at_share };
pub(crate) const LOOKALIKES: Entry = Entry {
    name: "confidence-lookalikes",
    about: "AUC and errors with and without look-alikes",
    make: lookalikes::plots,
};
pub(crate) const LOOKALIKE_TESTS: Entry =
    Entry { name: "confidence-lookalike-tests", about: "Tests of the cost of look-alikes", make: lookalikes::tests };
pub(crate) const MEANS: Entry =
    Entry { name: "confidence-means", about: "Mean confidence in each group, with tests", make: comparisons::means };
pub(crate) const TESTS: Entry =
    Entry { name: "confidence-tests", about: "Tests of the trade-off at each share", make: comparisons::shares };

pub(super) const FIGURES: &[Entry] = &[
    HISTOGRAMS,
    MEMBERS,
    ERPS,
    AMPLITUDES,
    BEHAVIOUR,
    BEHAVIOUR_TESTS,
    TRADE_OFF,
    CHECKED,
    LOOKALIKES,
    LOOKALIKE_TESTS,
    MEANS,
    TESTS,
];

const PAIRING: &str = "Wilcoxon tests pair the folds of this one session, not people; q is p adjusted for the false \
                       discovery rate, and tinted below 0.05.";
const SIGNIFICANT: f64 = 0.05;

fn rate(research: &Research, grouping: &Grouping, options: &FigureOptions, progress: &Progress) -> Result<Ratings> {
    let judge = options.confidence.judge_among(research.committee_kind.members())?;
    Ok(Ratings::new(&*research.nested_folds(progress)?, judge, grouping))
}

/// In the chosen groups.
fn rate_groups(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Ratings> {
    rate(research, &research.grouping(progress)?, options, progress)
}

/// In groups whose errors mean something, which those of the model's own call do not.
fn rate_for_errors(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Ratings> {
    match research.group_by {
        GroupBy::Call => rate(research, &research.classes(), options, progress),
        _ => rate_groups(research, options, progress),
    }
}

/// How the numbers were made, to open a caption.
fn method(research: &Research, ratings: &Ratings) -> String {
    format!(
        "{}, out of fold, grouped by {}; {} nested folds trained on {}.",
        ratings.judge_title,
        ratings.grouped_by.describe(),
        ratings.fold_count,
        research.basis.describe()
    )
}

fn confidence_label(ratings: &Ratings) -> &'static str {
    if ratings.judge == Judge::Joint { "Summed confidence" } else { "Confidence" }
}

fn q_cell(q: Option<f64>) -> Cell {
    Cell::p_value(q).shaded(if q.is_some_and(|q| q < SIGNIFICANT) { 0.45 } else { 0.0 })
}

/// Ends each row with its test's folds, p and q. The rows are one family.
fn with_tests(rows: Vec<(Vec<Cell>, Paired)>) -> Vec<Vec<Cell>> {
    let q = q_values(rows.iter().map(|(_, test)| *test));
    let finish = |((mut row, test), q): ((Vec<Cell>, Paired), _)| {
        row.extend([Cell::number(test.folds as f64, 0), Cell::p_value(test.p), q_cell(q)]);
        row
    };
    rows.into_iter().zip(q).map(finish).collect()
}

/// A dot for each fold, spread a little about `x` so that equal values show.
fn fold_dots(x: f64, width: f64, values: &[Option<f64>]) -> Vec<[f64; 2]> {
    let offset = |fold: usize| width * ((fold as f64 + 0.5) / values.len() as f64 - 0.5);
    values.iter().enumerate().filter_map(|(fold, value)| Some([x + offset(fold), (*value)?])).collect()
}

fn in_percent(share: Option<f64>) -> Option<f64> {
    share.map(|share| 100.0 * share)
}

fn no_groups(title: &str) -> Figure {
    Figure::absent(title, "No trial of these groups has usable EEG.")
}
