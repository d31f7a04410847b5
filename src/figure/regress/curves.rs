//! Errors, correlations and gains by the number of labels.

use super::pair_title;
use crate::figure::multiples::multiples;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::study::regress::{Measure, Method, Study, Who};

fn along(study: &Study) -> impl Iterator<Item = f64> {
    study.labels().into_iter().map(|labels| labels as f64)
}

/// A dot where there is only one batch.
fn trace(study: &Study, name: impl Into<String>, ink: Ink, values: Vec<f64>) -> Mark {
    let points = along(study).zip(values).map(<[f64; 2]>::from);
    if study.protocol.batches == 1 { Mark::dots(name, ink, points) } else { Mark::line(name, ink, points) }
}

fn mean_trace(study: &Study, method: Method, measure: Measure, who: Who) -> Mark {
    method_trace(study, method, study.curve(method, measure, who))
}

fn method_trace(study: &Study, method: Method, values: Vec<f64>) -> Mark {
    let mark = trace(study, method.title(), method.into(), values);
    if Method::ABLATED.contains(&method) { mark.dashed() } else { mark }
}

fn axis(study: &Study, measure: Measure) -> Axis {
    Axis::new(match measure {
        Measure::Rmse => format!("RMSE (units of {})", study.target),
        Measure::Correlation => "Correlation (r)".to_owned(),
    })
}

fn by_labels(title: &str, y: Axis, marks: impl IntoIterator<Item = Mark>) -> Panel {
    Panel::plot(title, Plot::new(Axis::whole("Labels"), y, marks))
}

pub(crate) fn curves(study: &Study, who: Who) -> Figure {
    let panel = |measure: Measure| {
        let interval = |method: Method| {
            let spans = study.curve(method, measure, who).into_iter().zip(study.margins(method, measure, who));
            let spans = along(study).zip(spans).map(|(x, (mean, margin))| [x, mean - margin, mean + margin]);
            if study.protocol.batches == 1 {
                Mark::whiskers(method.title(), method.into(), spans)
            } else {
                Mark::band(method.title(), method.into(), spans).opacity(0.14)
            }
        };
        let means = Method::COMPARED.map(|method| mean_trace(study, method, measure, who));
        by_labels("", axis(study, measure), Method::COMPARED.map(interval).into_iter().chain(means))
    };
    let bands = if study.protocol.runs > 1 { " Bands: 95% interval of the mean over runs." } else { "" };
    let caption = format!("{}, on the unlabelled rows of the pool.{bands}", study.scope(who));
    Figure::new("Error and correlation", caption, Measure::ALL.map(panel).into())
}

pub(crate) fn gains(study: &Study, who: Who) -> Figure {
    let panel = |measure: Measure| {
        let line = |pair: [Method; 2]| {
            let mark = trace(study, pair_title(pair), pair[0].into(), study.gains(pair, measure, who));
            if pair[1] == Method::Random { mark } else { mark.dashed().symbol(Symbol::Ring) }
        };
        gain_panel(measure, Method::PAIRS.map(line))
    };
    let caption = format!("How much better the first of each pair is than the second. {}.", study.scope(who));
    Figure::new("Gains", caption, Measure::ALL.map(panel).into())
}

fn gain_panel(measure: Measure, lines: impl IntoIterator<Item = Mark>) -> Panel {
    let y = if measure == Measure::Rmse { "Fall in RMSE (%)" } else { "Rise in correlation (%)" };
    by_labels("", Axis::new(y), [Mark::horizontal_rule("", Ink::Faint, 0.0)].into_iter().chain(lines))
}

pub(crate) fn ablation(study: &Study, who: Who) -> Figure {
    const TITLE: &str = "Each enhancement alone";
    if !study.protocol.ablation {
        return Figure::absent(TITLE, "The study was run without the ablation.");
    }
    let variants = || Method::ABLATED.into_iter().chain([Method::Eemcm]);
    let errors = [Method::Emcm].into_iter().chain(variants()).map(|it| mean_trace(study, it, Measure::Rmse, who));
    let gain = |it: Method| method_trace(study, it, study.gains([it, Method::Emcm], Measure::Rmse, who));
    let panels =
        vec![by_labels("", axis(study, Measure::Rmse), errors), gain_panel(Measure::Rmse, variants().map(gain))];
    let caption = format!("EMCM with one enhancement at a time, and the gain over plain EMCM. {}.", study.scope(who));
    Figure::new(TITLE, caption, panels)
}

/// A small plot for each subject.
pub(crate) fn subjects(study: &Study, measure: Measure) -> Figure {
    let title = format!("{} by subject", measure.title());
    if study.subjects.len() == 1 {
        return Figure::absent(title, "There is only one subject.");
    }
    let names: Vec<_> = study.subjects.iter().map(|subject| subject.name.as_str()).collect();
    multiples(&title, &format!("{}, each on a scale of its own.", study.scope(None)), &names, |at| {
        let marks = Method::COMPARED.map(|method| mean_trace(study, method, measure, Some(at)).size(1.25));
        Plot::new(Axis::whole("Labels"), Axis::new(measure.title()), marks)
    })
}
