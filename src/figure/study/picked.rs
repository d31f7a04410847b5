//! What the picked trials have in common.

use super::{StudyView, header, scope, table_figure};
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, decimal};
use crate::math::{benjamini_hochberg, mean, quantile, wilcoxon};
use crate::study::simulation::{Study, Trait};

/// With its title, its axis, and why a session may lack it.
const TRAITS: [(Trait, &str, &str, &str); 4] = [
    (Trait::DifferenceArea, "Difference wave", "Area (µV·s)", "The picked trials do not hold both classes."),
    (Trait::TimeOnTask, "Time on task", "Mean place (%)", "No trial was picked."),
    (Trait::Moving, "Still against moving", "Clips (%)", "No picture is a clip."),
    (Trait::ResponseTime, "Response time", "Mean of targets (ms)", "No response times are recorded."),
];

pub(crate) fn picked(study: &Study, view: StudyView) -> Figure {
    let pickings = study.protocol.pickings();
    let panel = |(wanted, title, axis, lack): (Trait, &str, &str, &str)| {
        let (mut marks, mut overall) = (Vec::new(), Vec::new());
        for (place, &picking) in pickings.iter().enumerate() {
            let (picked, all): (Vec<_>, Vec<_>) =
                study.traits(picking, view.who, wanted).into_iter().map(<(f64, f64)>::from).unzip();
            overall.extend(all);
            let Some(((mean, low), high)) = mean(&picked).zip(quantile(&picked, 0.25)).zip(quantile(&picked, 0.75))
            else {
                continue;
            };
            marks.push(Mark::whiskers(picking.title(), picking.into(), [[place as f64, low, high]]));
            marks.push(Mark::dots(picking.title(), picking.into(), [[place as f64, mean]]).size(4.0).not_in_legend());
        }
        let Some(overall) = mean(&overall) else { return Panel::absent(title, lack) };
        marks.push(Mark::horizontal_rule("All trials", Ink::Text, overall).dashed().in_legend());
        Panel::plot(
            title,
            Plot::new(Axis::categories("", pickings.iter().map(|picking| picking.title())), Axis::new(axis), marks),
        )
    };
    let caption = format!(
        "Up to each run's best iteration: the mean and the middle half of the runs. {}.",
        scope(study, view.who)
    );
    Figure::new("The picked trials", caption, TRAITS.map(panel).into()).grid(&[1.0, 1.0], &[1.0, 1.0])
}

pub(crate) fn picked_tests(study: &Study, view: StudyView) -> Figure {
    let pickings = study.protocol.pickings();
    let excess = |wanted, picking| {
        study.traits(picking, view.who, wanted).iter().map(|[picked, all]| picked - all).collect::<Vec<_>>()
    };
    let excesses: Vec<_> =
        TRAITS.iter().flat_map(|(wanted, ..)| pickings.iter().map(move |&picking| excess(*wanted, picking))).collect();
    let adjusted = benjamini_hochberg(
        &excesses.iter().map(|excess| wilcoxon(excess).map_or(f64::NAN, |test| test.p)).collect::<Vec<_>>(),
    );
    let cell = |at: usize| {
        let Some(excess) = mean(&excesses[at]) else { return Cell::number(None, 0) };
        let text = format!("{} (q {})", decimal(excess, 2), Cell::p_value(adjusted[at]).text);
        Cell { text, value: Some(excess), shade: 0.0 }
    };
    let row = |(at, (_, title, ..)): (usize, &(Trait, &str, &str, &str))| {
        [Cell::text(*title)].into_iter().chain((at * pickings.len()..(at + 1) * pickings.len()).map(cell)).collect()
    };
    let caption =
        format!("In the units of the plots, with Wilcoxon's test over runs and FDR. {}.", scope(study, view.who));
    table_figure(
        "Picked less all trials",
        caption,
        &header(study, "", &[]),
        TRAITS.iter().enumerate().map(row).collect(),
    )
}
