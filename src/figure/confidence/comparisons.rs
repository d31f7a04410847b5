//! The paper's tests of confidence: between groups, and at each share that is checked.

use super::trade_off::trade_off;
use super::{PAIRING, confidence_label, fold_dots, method, no_groups, q_cell, rate_groups, with_tests};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Bar, Cell, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::study::Research;
use crate::study::confidence::{Handling, MOST_CHECKED_PERCENT, Paired, by_fold, mean_confidence, q_values};

pub(super) fn means(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "Mean confidence";
    let ratings = rate_groups(research, options, progress)?;
    let groups = &ratings.groups;
    if groups.is_empty() {
        return Ok(no_groups(TITLE));
    }
    let means: Vec<_> = groups.iter().map(|group| mean_confidence(&group.ratings).unwrap_or_default()).collect();
    let folds: Vec<_> =
        groups.iter().map(|group| by_fold(&group.ratings, ratings.fold_count, mean_confidence)).collect();
    let (mut marks, mut rows) = (Vec::new(), Vec::new());
    for (at, group) in groups.iter().enumerate() {
        let (x, trials) = (at as f64, group.ratings.iter().map(|rating| rating.trial).collect());
        let bar = Bar { x: [x - 0.3, x + 0.3], y: [0.0, means[at]], trials };
        marks.push(Mark::bars(&group.name, group.role.into(), [bar]).not_in_legend());
        marks.push(Mark::dots("A fold", Ink::Text, fold_dots(x, 0.4, &folds[at])).size(2.0));
        rows.extend((at + 1..groups.len()).map(|other| {
            let name = Cell::text(format!("{} − {}", group.name, groups[other].name));
            (vec![name, Cell::number(means[at] - means[other], 2)], Paired::test(&folds[at], &folds[other]))
        }));
    }
    let x = Axis::categories("", groups.iter().map(|group| &group.name));
    let table = if rows.is_empty() {
        Panel::absent("", "There is one group, and so nothing to compare.")
    } else {
        Panel::table("", &["", "Difference", "Folds", "p", "q"], with_tests(rows))
    };
    let panels = vec![Panel::plot("", Plot::new(x, Axis::new(confidence_label(&ratings)), marks)), table];
    let figure = Figure::new(TITLE, format!("{PAIRING} {}", method(research, &ratings)), panels);
    Ok(figure.print_size(960.0, (26.0 * (groups.len() * (groups.len() - 1) / 2 + 1) as f32).max(320.0)))
}

pub(super) fn shares(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let trade_off = trade_off(research, options, progress)?;
    let unchecked = &trade_off.unchecked;
    let percents: Vec<_> = (10..=MOST_CHECKED_PERCENT).step_by(10).collect();
    let tests_at = |&percent: &u8| {
        let check = trade_off.check(percent);
        let [aside, labelled] = Handling::BOTH.map(|handling| check.ratings(handling));
        let mut tests = vec![
            Paired::test(&aside.fold_aucs(), &unchecked.fold_aucs()),
            Paired::test(&labelled.fold_aucs(), &aside.fold_aucs()),
        ];
        let of_role = |role| Paired::test(&labelled.fold_error_rates(role), &aside.fold_error_rates(role));
        tests.extend(unchecked.groups.iter().map(|group| of_role(group.role)));
        tests
    };
    let q = q_values(percents.iter().flat_map(tests_at));
    let mut names = vec!["AUC".to_owned(), "AUC".to_owned()];
    names.extend(unchecked.groups.iter().map(|group| format!("{} errors", group.name)));
    let row = |(measure, name): (usize, &String)| -> Vec<Cell> {
        [Cell::text(name)].into_iter().chain(q[measure..].iter().step_by(names.len()).map(|&q| q_cell(q))).collect()
    };
    let mut rows: Vec<_> = names.iter().enumerate().map(row).collect();
    let against_aside = rows.split_off(1);
    let columns: Vec<_> = percents.iter().map(|percent| format!("{percent}%")).collect();
    let header: Vec<_> = ["q, with this share checked"].into_iter().chain(columns.iter().map(String::as_str)).collect();
    let heights = [3.0, against_aside.len() as f32 + 2.0];
    let panels = vec![
        Panel::table("Set aside, against no checking", &header, rows),
        Panel::table("Labelled, against set aside", &header, against_aside),
    ];
    let caption = format!("{PAIRING} A dash means that no fold differs. {}", method(research, unchecked));
    let figure = Figure::new("Does checking help?", caption, panels).grid(&[1.0], &heights);
    Ok(figure.print_size(760.0, 27.0 * (heights[0] + heights[1])))
}
