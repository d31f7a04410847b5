//! The means and the tests, batch by batch.

use super::pair_title;
use crate::figure::{Cell, Figure, Panel};
use crate::study::regress::{CAVEAT, Measure, Method, SIGNIFICANCE, Study, Who, decimals_for};

fn by_batch<const N: usize>(
    study: &Study,
    title: &str,
    header: [&str; N],
    cells: impl Fn(usize) -> [Cell; N],
) -> Panel {
    let row =
        |(batch, labels): (usize, usize)| [Cell::text(labels.to_string())].into_iter().chain(cells(batch)).collect();
    Panel::table(title, &[&["Labels"], &header[..]].concat(), study.labels().into_iter().enumerate().map(row).collect())
}

fn height(study: &Study) -> f32 {
    26.0 * (study.protocol.batches + 1) as f32 + 4.0
}

pub(crate) fn means(study: &Study, who: Who) -> Figure {
    let panel = |measure: Measure| {
        let curves = Method::COMPARED.map(|method| study.curve(method, measure, who));
        let least = curves.iter().flatten().copied().fold(f64::INFINITY, f64::min);
        let (decimals, better): (_, fn(f64, f64) -> f64) =
            if measure == Measure::Rmse { (decimals_for(least), f64::min) } else { (3, f64::max) };
        by_batch(study, measure.title(), Method::COMPARED.map(Method::title), |batch| {
            let values = curves.each_ref().map(|curve| curve[batch]);
            let best = values.into_iter().reduce(better);
            values.map(|value| Cell::number(value, decimals).shaded(if Some(value) == best { 0.4 } else { 0.0 }))
        })
    };
    let caption = format!("{}. The best at each size is tinted.", study.scope(who));
    Figure::new("Means", caption, Measure::ALL.map(panel).into()).print_size(860.0, height(study) + 20.0)
}

pub(crate) fn tests(study: &Study, who: Who, measure: Measure) -> Figure {
    let title = format!("Dunn's tests on the {}", if measure == Measure::Rmse { "RMSE" } else { "correlation" });
    let tests = study.tests(measure, who);
    if tests.as_flattened().iter().all(|test| test.p.is_nan()) {
        return Figure::absent(title, "The tests need at least two runs whose results differ.");
    }
    let header = Method::PAIRS.map(pair_title);
    let panel = by_batch(study, "", header.each_ref().map(String::as_str), |batch| {
        tests[batch].map(|test| match Cell::p_value(test.p) {
            cell if test.p < SIGNIFICANCE && test.statistic > 0.0 => cell.shaded(0.4),
            cell if test.p < SIGNIFICANCE => Cell { text: format!("worse, {}", cell.text), ..cell },
            cell => cell,
        })
    });
    let caption = format!(
        "P-values adjusted for FDR; tinted where the first of the pair is better at {SIGNIFICANCE}. {}. {CAVEAT}",
        study.scope(who)
    );
    Figure::new(title, caption, vec![panel]).print_size(860.0, height(study))
}
