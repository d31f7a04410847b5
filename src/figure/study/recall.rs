//! The share of the targets found, by the number of answers.

use super::curves::{bands_and_lines, unit_along};
use super::{Amount, StudyView, scope};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot};
use crate::study::simulation::{Picking, Start, Study};

pub(crate) fn recall(study: &Study, view: StudyView) -> Figure {
    const TITLE: &str = "Targets found";
    let first = study.protocol.pickings().first().map(|&first| study.mean_curve(first, view.who));
    let Some(curve) = first.filter(|curve| curve.answers.len() > 1) else {
        return Figure::absent(TITLE, "The study asks no question, so it finds no target.");
    };
    let unit = unit_along(study, view);
    let along: Vec<_> = curve.answers.iter().map(|answers| answers * unit).collect();
    // Class-matched picking gets the same targets by design, and its line would cover the one that matters.
    let mut pickings = study.protocol.pickings();
    if pickings.contains(&Picking::LeastConfident) {
        pickings.retain(|&picking| picking != Picking::ClassMatched);
    }
    let mut marks = bands_and_lines(study, view, &pickings, &along, &|of, point| study.pool(of).recall(point));
    let at_random = along.iter().zip(curve.recall_at_random).map(|(&x, recall)| [x, recall]);
    marks.push(Mark::line("Looking in random order", Ink::Text, at_random).dashed().size(1.0));

    let x = match view.amount {
        Amount::Count => Axis::whole("Answers"),
        Amount::Share => Axis::new("Answers (% of the trials)"),
    };
    let y = Axis::new("Recall (share of the pool's targets)").range(0.0, 1.02);
    let given = if study.protocol.start == Start::Seeded { " What the start was given does not count." } else { "" };
    let caption = format!("{}.{given} Bands: 95% bootstrap over runs.", scope(study, view.who));
    let plot = Plot::new(x.range(0.0, along[along.len() - 1]), y, marks);
    Figure::new(TITLE, caption, vec![Panel::plot("", plot)]).print_size(760.0, 420.0)
}
