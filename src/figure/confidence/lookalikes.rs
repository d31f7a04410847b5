//! The cost of look-alikes.

use super::{PAIRING, fold_dots, in_percent, method, with_tests};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Bar, Cell, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::progress::Progress;
use crate::study::Research;
use crate::study::confidence::{LookalikeCost, Paired, Ratings, error_rate, fold_mean};

const CONDITIONS: [&str; 2] = ["Against background", "Against both"];

/// Gives `draw` every judge's cost and the chosen judge's, where the session has look-alikes.
fn with_costs(
    title: &str,
    research: &Research,
    options: &FigureOptions,
    progress: &Progress,
    draw: impl FnOnce(&[LookalikeCost], &LookalikeCost) -> Figure,
) -> Result<Figure> {
    let judge = options.confidence.judge_among(research.committee_kind.members())?;
    Ok(match LookalikeCost::of_each_judge(research, progress)? {
        Ok(costs) => draw(&costs, costs.iter().find(|cost| cost.with.judge == judge).unwrap_or(&costs[0])),
        Err(why) => Figure::absent(title, why),
    })
}

pub(super) fn plots(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "The cost of look-alikes";
    with_costs(TITLE, research, options, progress, |costs, chosen| {
        let caption = format!(
            "Targets against the background alone, and against it and the look-alikes, each learnt anew. {} Small \
             dots are folds.",
            method(research, &chosen.with)
        );
        let errors = Panel::plot(format!("Errors: {}", chosen.with.judge_title), error_plot(chosen));
        Figure::new(TITLE, caption, vec![Panel::plot("AUC", auc_plot(costs)), errors]).print_size(960.0, 360.0)
    })
}

fn auc_plot(costs: &[LookalikeCost]) -> Plot {
    let mut marks = Vec::new();
    for (at, cost) in costs.iter().enumerate() {
        let sides = [(&cost.without, -0.2, Ink::NonTarget), (&cost.with, 0.2, Ink::Lookalike)];
        for ((ratings, offset, ink), name) in sides.into_iter().zip(CONDITIONS) {
            let (x, aucs) = (at as f64 + offset, ratings.fold_aucs());
            let folds = Mark::dots(format!("{name}, a fold"), ink, fold_dots(x, 0.2, &aucs));
            marks.push(folds.size(2.0).opacity(0.55).not_in_legend());
            marks.push(Mark::dots(name, ink, fold_mean(&aucs).map(|auc| [x, auc])).symbol(Symbol::Diamond).size(5.0));
        }
    }
    Plot::new(Axis::categories("", costs.iter().map(|cost| cost.with.judge_title)), Axis::new("AUC"), marks)
}

fn error_plot(cost: &LookalikeCost) -> Plot {
    let mut marks = Vec::new();
    for (at, ratings) in [&cost.without, &cost.with].into_iter().enumerate() {
        let width = 0.8 / cost.with.groups.len() as f64;
        for (place, group) in ratings.groups.iter().enumerate() {
            let Some(percent) = in_percent(error_rate(&group.ratings)) else { continue };
            let x = at as f64 + width * (place as f64 + 0.5 - ratings.groups.len() as f64 / 2.0);
            let wrong = group.ratings.iter().rev().filter(|rating| rating.is_wrong() == Some(true));
            let trials = wrong.map(|rating| rating.trial).collect();
            let bar = Bar { x: [x - 0.45 * width, x + 0.45 * width], y: [0.0, percent], trials };
            marks.push(Mark::bars(&group.name, group.role.into(), [bar]));
            let folds = fold_dots(x, 0.6 * width, &fold_errors(ratings, group.role));
            marks.push(Mark::dots(format!("{}, a fold", group.name), Ink::Text, folds).size(1.75).not_in_legend());
        }
    }
    Plot::new(Axis::categories("", CONDITIONS), Axis::new("Wrong calls (%)"), marks)
}

fn fold_errors(ratings: &Ratings, role: crate::study::Role) -> Vec<Option<f64>> {
    ratings.fold_error_rates(role).into_iter().map(in_percent).collect()
}

pub(super) fn tests(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "Is the cost real?";
    with_costs(TITLE, research, options, progress, |costs, chosen| {
        let row = |name: String, [without, with]: [Option<f64>; 2], decimals: usize| {
            let change = with.zip(without).map(|(with, without)| with - without);
            [Cell::text(name)].into_iter().chain([without, with, change].map(|at| Cell::number(at, decimals))).collect()
        };
        let aucs = costs.iter().map(|cost| {
            let folds = [&cost.without, &cost.with].map(Ratings::fold_aucs);
            let means = folds.each_ref().map(|aucs| fold_mean(aucs));
            (row(format!("AUC: {}", cost.with.judge_title), means, 3), Paired::test(&folds[0], &folds[1]))
        });
        let errors = chosen.with.groups.iter().map(|group| {
            let sides = [&chosen.without, &chosen.with];
            let rates = sides.map(|ratings| in_percent(error_rate(ratings.group(group.role))));
            let [without, with] = sides.map(|ratings| ratings.fold_error_rates(group.role));
            (row(format!("{} errors (%)", group.name), rates, 1), Paired::test(&without, &with))
        });
        let rows = with_tests(aucs.chain(errors).collect());
        let height = 26.0 * (rows.len() + 1) as f32;
        let table = Panel::table("", &["", CONDITIONS[0], CONDITIONS[1], "Change", "Folds", "p", "q"], rows);
        Figure::new(TITLE, format!("{PAIRING} {}", method(research, &chosen.with)), vec![table])
            .print_size(760.0, height)
    })
}
