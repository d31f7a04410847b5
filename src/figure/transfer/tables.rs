//! The methods side by side, and the tests between them.

use crate::figure::{Cell, Figure, Panel};
use crate::study::transfer::{Comparison, Measure, Method, Study, Who};

pub(crate) fn means(study: &Study, who: Who) -> Figure {
    let row = |method: Method| {
        let matched = study.samples_to_match(method, who);
        vec![
            Cell::text(method.title()),
            Cell::number(study.measure(Measure::Accuracy, method, who), 3),
            Cell::number(study.curve(method, who).pop(), 3),
            matched.map_or(Cell::text("not reached"), |samples| Cell::number(samples, 1)),
            Cell::number(study.measure(Measure::SavedPercent, method, who).filter(|_| method != Method::Baseline), 1),
        ]
    };
    let at_end = format!("At {} samples", study.sizes[study.sizes.len() - 1]);
    let header = ["Method", "Mean accuracy", &at_end, "Samples to match", "Saved (%)"];
    let caption = format!("{}. To match is to reach the baseline's last accuracy.", study.scope(who));
    let table = Panel::table("", &header, Method::ALL.map(row).into());
    Figure::new("Methods compared", caption, vec![table]).print_size(700.0, 134.0)
}

pub(crate) fn tests(study: &Study) -> Figure {
    const TITLE: &str = "Paired t-tests";
    if study.subjects.len() == 1 {
        return Figure::absent(TITLE, "The tests pair subjects, and there is only one.");
    }
    let table = |title: &str, measure: Measure, scale: f64| {
        let row = |it: Comparison| {
            vec![
                Cell::text(format!("{} against {}", it.method.title(), it.against.title())),
                Cell::number(scale * it.difference, 2),
                Cell::number(it.t, 2),
                Cell::p_value(it.p),
                Cell::p_value(it.p_holm).shaded(if it.p_holm < 0.05 { 0.5 } else { 0.0 }),
            ]
        };
        let rows = study.comparisons(measure).into_iter().map(row).collect();
        Panel::table(title, &["Pair", "Points", "t", "p", "Holm's p"], rows)
    };
    let panels =
        vec![table("Mean accuracy", Measure::Accuracy, 100.0), table("Samples saved", Measure::SavedPercent, 1.0)];
    let caption = format!("Over subjects, in percentage points; tinted where Holm's p < 0.05. {}.", study.scope(None));
    Figure::new(TITLE, caption, panels).print_size(860.0, 215.0)
}
