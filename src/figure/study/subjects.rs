//! Subject by subject: the area under the curve, and how soon cross-validation is matched.

use super::{Amount, StudyView, header, scope, scope_of, table_figure};
use crate::figure::{Axis, Cell, Figure, Mark, Panel, Plot};
use crate::math::{mean, quantile};
use crate::study::simulation::{Curve, Picking, Study};

pub(crate) fn aupc(study: &Study, _: StudyView) -> Figure {
    let (subjects, pickings) = (study.subjects_begun(), study.protocol.pickings());
    let mut marks = Vec::new();
    for (place, &picking) in pickings.iter().enumerate() {
        let offset = 0.6 * ((place as f64 + 0.5) / pickings.len() as f64 - 0.5);
        let summary = |(at, &subject): (usize, &usize)| {
            let height = |curve: &Curve| mean(&curve.points.iter().map(|point| point.auc).collect::<Vec<_>>());
            let runs: Vec<_> = study.curves(picking, Some(subject)).into_iter().filter_map(height).collect();
            Some([at as f64 + offset, mean(&runs)?, quantile(&runs, 0.25)?, quantile(&runs, 0.75)?])
        };
        let summaries: Vec<_> = subjects.iter().enumerate().filter_map(summary).collect();
        marks.push(Mark::whiskers(
            picking.title(),
            picking.into(),
            summaries.iter().map(|&[x, _, low, high]| [x, low, high]),
        ));
        marks.push(
            Mark::dots(picking.title(), picking.into(), summaries.iter().map(|&[x, mean, ..]| [x, mean])).size(4.0),
        );
    }
    let x = Axis::categories("", subjects.iter().map(|&subject| study.marked_name(subject)));
    let caption =
        format!("The mean height of each curve, with the middle half of the runs. {}.", scope_of(study, &subjects));
    Figure::new("AUPC by subject", caption, vec![Panel::plot("", Plot::new(x, Axis::new("AUPC"), marks))])
}

pub(crate) fn milestones(study: &Study, view: StudyView) -> Figure {
    let pickings = study.protocol.pickings();
    let row = |name: String, value: &dyn Fn(Picking) -> Option<f64>| {
        [Cell::text(name)].into_iter().chain(pickings.iter().map(|&picking| Cell::number(value(picking), 3))).collect()
    };
    let at_share = |percent: u8| {
        row(format!("{percent}%"), &|picking| study.auc_at_share(picking, view.who, f64::from(percent) / 100.0))
    };
    let last = [
        row("10-fold, every label".into(), &|_| study.cross_validation(view.who)),
        row("AUPC".into(), &|picking| Some(study.mean_curve(picking, view.who).aupc())),
    ];
    let caption = format!("A dash is a share that the curves do not span. {}.", scope(study, view.who));
    table_figure(
        "AUC by share labelled",
        caption,
        &header(study, "Trials labelled", &[]),
        [5, 25, 50].map(at_share).into_iter().chain(last).collect(),
    )
}

pub(crate) fn reached(study: &Study, view: StudyView) -> Figure {
    const TITLE: &str = "Cross-validation matched";
    let subjects = study.subjects_of(None);
    if !subjects.iter().any(|&subject| study.has_signal(subject)) {
        return Figure::absent(TITLE, "No session's 10-fold AUC is above chance, so there is nothing to reach.");
    }
    let line = |picking: Picking| {
        let on_axis =
            |subject: usize, labels: Option<f64>| labels.map(|labels| labels * view.amount.unit(study, subject));
        let ends = subjects
            .iter()
            .filter_map(|&subject| on_axis(subject, study.mean_curve(picking, Some(subject)).labels.pop()));
        let mut moments: Vec<_> =
            subjects.iter().filter_map(|&subject| on_axis(subject, study.labels_to_match(picking, subject))).collect();
        moments.sort_by(f64::total_cmp);
        let percent = |count: usize| 100.0 * count as f64 / subjects.len() as f64;
        let steps =
            moments.iter().enumerate().flat_map(|(before, &x)| [[x, percent(before)], [x, percent(before + 1)]]);
        let end = [ends.fold(0.0, f64::max), percent(moments.len())];
        Mark::line(picking.title(), picking.into(), [[0.0, 0.0]].into_iter().chain(steps).chain([end]))
    };
    let plot = Plot::new(
        view.amount.axis(),
        Axis::new("Subjects (%)").range(-3.0, 103.0),
        study.protocol.pickings().into_iter().rev().map(line),
    );
    let caption = format!("Subjects whose mean curve has reached their 10-fold AUC. {}.", scope(study, None));
    Figure::new(TITLE, caption, vec![Panel::plot("", plot)])
}

pub(crate) fn labels_needed(study: &Study, view: StudyView) -> Figure {
    let subjects = study.subjects_begun();
    let row = |subject: usize| {
        let profile = &study.subjects[subject];
        let cell = |picking| {
            if !study.has_signal(subject) {
                return Cell::number(None, 0);
            }
            let Some(labels) = study.labels_to_match(picking, subject) else { return Cell::text("not reached") };
            let text = format!("{labels:.0} ({:.0}%)", labels * Amount::Share.unit(study, subject));
            Cell { text, value: Some(labels * view.amount.unit(study, subject)), shade: 0.0 }
        };
        let cells = study.protocol.pickings().into_iter().map(cell);
        [Cell::text(study.marked_name(subject))]
            .into_iter()
            .chain(cells)
            .chain([Cell::number(profile.cross_validation, 3)])
            .collect()
    };
    let caption = format!("To reach the 10-fold AUC, and their share of the trials. {}.", scope_of(study, &subjects));
    table_figure(
        "Labels needed",
        caption,
        &header(study, "Subject", &["10-fold AUC"]),
        subjects.into_iter().map(row).collect(),
    )
}
