//! Several sessions together.

use super::erp::average_marks;
use super::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::math::mean;
use crate::signal::Lock;
use crate::study::subjects::{CLASSES, GrandAverages, ModelTest, Subjects, model_title};
use crate::words::listed;

/// With fewer, Wilcoxon's two-sided p cannot fall below 0.05.
const FEWEST_FOR_WILCOXON: usize = 6;

pub(crate) fn grand_averages(subjects: &Subjects, averages: &GrandAverages) -> Figure {
    let waves =
        [("Target", CLASSES[0].into()), ("Non-target", CLASSES[1].into()), ("Target − non-target", Ink::Accent)];
    let panel = |title: &str, shown: &[usize]| {
        let mut marks = vec![Mark::horizontal_rule("", Ink::Faint, 0.0), Mark::vertical_rule("", Ink::Faint, 0.0)];
        for &wave in shown {
            let (name, ink) = waves[wave];
            for (subject, row) in subjects.all.iter().zip(averages.each_uv[wave].outer_iter()) {
                let points = averages.times_ms.iter().zip(row).map(|(&time, &value)| [time, value.into()]);
                marks.push(
                    Mark::line(format!("{name}, {}", subject.name), ink, points)
                        .size(0.75)
                        .opacity(0.4)
                        .not_in_legend(),
                );
            }
        }
        for &wave in shown {
            let [band, line] = average_marks(waves[wave].0, waves[wave].1, &averages.times_ms, &averages.grand[wave]);
            marks.extend((subjects.all.len() >= FEWEST_FOR_WILCOXON).then_some(band.opacity(0.15)));
            marks.push(line.size(2.5));
        }
        Panel::plot(title, Plot::new(Axis::time_from(Lock::Picture), Axis::new("Voltage (µV)"), marks))
    };
    let mut caption =
        format!("{} sessions of equal weight, each a thin line; baseline −200 to 0 ms.", subjects.all.len());
    if subjects.all.len() >= FEWEST_FOR_WILCOXON {
        caption += " Bands are 95% intervals over the sessions.";
    }
    if !averages.bad_in.is_empty() {
        caption += &format!(" The channel is bad in {}.", listed(&averages.bad_in));
    }
    let panels = vec![panel("Averages", &[1, 0]), panel("Difference", &[2])];
    Figure::new(format!("Grand averages at {}", averages.channel), caption, panels).grid(&[1.0], &[1.0, 1.0])
}

pub(crate) fn models(subjects: &Subjects) -> Figure {
    let (models, mut marks) = (subjects.models(), Vec::new());
    for subject in &subjects.all {
        let points = || (0..).zip(&models).filter_map(|(at, &model)| Some([f64::from(at), subject.auc(model)?]));
        marks.push(Mark::line("", Ink::Faint, points()).size(0.75).opacity(0.6));
        marks.push(Mark::dots(&subject.name, Ink::Weak, points()).size(2.25).not_in_legend());
    }
    let means = (0..).zip(&models).filter_map(|(at, &model)| Some([f64::from(at), mean(&subjects.aucs(model))?]));
    marks.push(Mark::dots("Mean", Ink::Accent, means).symbol(Symbol::Diamond).size(5.5));
    let plot = Plot::new(Axis::categories("", models.iter().map(|&model| model_title(model))), Axis::new("AUC"), marks);
    let caption = "A line for each session, from 10 contiguous folds, locked to the picture.";
    Figure::new("AUC by model and session", caption, vec![Panel::plot("", plot)]).print_size(820.0, 380.0)
}

pub(crate) fn tests(subjects: &Subjects) -> Figure {
    let row = |test: ModelTest| {
        vec![
            Cell::text(format!("{} against {}", model_title(test.model), model_title(test.against))),
            Cell::number(test.gain, 3),
            Cell::number(test.ahead as f64, 0),
            Cell::p_value(test.t_p),
            Cell::p_value(test.wilcoxon_p),
            Cell::p_value(test.holm_p).shaded(if test.holm_p < 0.05 { 0.45 } else { 0.0 }),
        ]
    };
    let (rows, count) = (subjects.model_tests().into_iter().map(row).collect::<Vec<_>>(), subjects.all.len());
    let height = 40.0 + 24.0 * rows.len() as f32;
    let header = ["Pair", "Gain in AUC", &format!("Ahead, of {count}"), "p by t-test", "p by Wilcoxon", "Holm's p"];
    let few = if count < FEWEST_FOR_WILCOXON { " With fewer than six sessions it cannot fall below 0.05." } else { "" };
    let caption = format!("Paired across sessions. Holm's p adjusts Wilcoxon's for all the pairs.{few}");
    Figure::new("Models compared", caption, vec![Panel::table("", &header, rows)]).print_size(820.0, height)
}
