//! Whether the person does better on the trials that the model is surest of (Marathe et al. 2015).

use super::{PAIRING, method, rate_for_errors, with_tests};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Bar, Cell, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::study::confidence::{Paired, Quarters, Ratings};
use crate::study::{Behaviour, Outcome, Research};
use crate::trial::TrialId;

const NO_BUTTON: &str = "The session records no button presses.";

type Measure = fn(&Behaviour, TrialId) -> Option<f64>;

const MEASURES: [(&str, Measure); 2] = [
    ("Errors of the button (%)", |behaviour, trial| {
        Some(if matches!(behaviour.outcome(trial)?, Outcome::Miss | Outcome::FalseAlarm) { 100.0 } else { 0.0 })
    }),
    ("Response time (ms)", |behaviour, trial| Some(1e3 * behaviour.response_time_s(trial)?)),
];

/// For each group, the means of the most and the least confident quarter, and their test.
fn compared(ratings: &Ratings, behaviour: &Behaviour, measure: Measure) -> Vec<([Option<f64>; 2], Paired)> {
    let quarters = ratings.groups.iter().map(Quarters::of);
    quarters.map(|quarters| quarters.compare(ratings.fold_count, |trial| measure(behaviour, trial))).collect()
}

pub(super) fn plots(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "Behaviour by confidence";
    let Some(behaviour) = Behaviour::of(research) else { return Ok(Figure::absent(TITLE, NO_BUTTON)) };
    let ratings = rate_for_errors(research, options, progress)?;
    let panel = |(name, measure): (&str, Measure)| {
        let means = compared(&ratings, &behaviour, measure);
        let bars = |(side, (quarter, ink)): (usize, (&str, Ink))| {
            let bar = |(group, (means, _)): (usize, &([Option<f64>; 2], Paired))| {
                let left = group as f64 - 0.36 + 0.36 * side as f64;
                Some(Bar { x: [left, left + 0.36], y: [0.0, means[side]?], trials: Vec::new() })
            };
            Mark::bars(quarter, ink, means.iter().enumerate().filter_map(bar))
        };
        let quarters = [("Most confident quarter", Ink::Accent), ("Least confident quarter", Ink::Faint)];
        let groups = Axis::categories("", ratings.groups.iter().map(|group| &group.name));
        let is_all_zero = means.iter().flat_map(|(means, _)| means).flatten().all(|&mean| mean == 0.0);
        let height = if is_all_zero { Axis::new(name).range(0.0, 1.0) } else { Axis::new(name) };
        Panel::plot("", Plot::new(groups, height, quarters.into_iter().enumerate().map(bars)))
    };
    let caption = format!("{} Quarters are taken within each group.", method(research, &ratings));
    Ok(Figure::new(TITLE, caption, MEASURES.map(panel).into()))
}

pub(super) fn tests(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "Behaviour in the most against the least confident quarter";
    let Some(behaviour) = Behaviour::of(research) else { return Ok(Figure::absent(TITLE, NO_BUTTON)) };
    let ratings = rate_for_errors(research, options, progress)?;
    let mut rows = Vec::new();
    for (name, measure) in MEASURES {
        for (group, ([most, least], test)) in ratings.groups.iter().zip(compared(&ratings, &behaviour, measure)) {
            let cells =
                vec![Cell::text(format!("{name}, {}", group.name)), Cell::number(most, 1), Cell::number(least, 1)];
            rows.push((cells, test));
        }
    }
    let height = 40.0 + 24.0 * rows.len() as f32;
    let table = Panel::table("", &["", "Most", "Least", "Folds", "p", "q"], with_tests(rows));
    let caption = format!("{PAIRING} A press leaves its own trace in the EEG, which can itself sway the confidence.");
    Ok(Figure::new(TITLE, caption, vec![table]).print_size(760.0, height))
}
