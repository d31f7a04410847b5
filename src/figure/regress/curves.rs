//! Errors, correlations and gains by the number of labels.

use super::pair_title;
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
    let mark = trace(study, method.title(), method.into(), study.curve(method, measure, who));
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
    let gain = |it: Method| trace(study, it.title(), it.into(), study.gains([it, Method::Emcm], Measure::Rmse, who));
    let panels =
        vec![by_labels("", axis(study, Measure::Rmse), errors), gain_panel(Measure::Rmse, variants().map(gain))];
    let caption = format!("EMCM with one enhancement at a time, and the gain over plain EMCM. {}.", study.scope(who));
    Figure::new(TITLE, caption, panels)
}

/// A small plot for each subject.
pub(crate) fn subjects(study: &Study, measure: Measure) -> Figure {
    const MOST: usize = 48;
    let title = format!("{} by subject", measure.title());
    if study.subjects.len() == 1 {
        return Figure::absent(title, "There is only one subject.");
    }
    let count = study.subjects.len().min(MOST);
    let columns = ((1.5 * count as f64).sqrt().ceil() as usize).min(count);
    let panel = |at: usize| {
        let x = Axis::whole(if at + columns >= count { "Labels" } else { "" });
        let y = Axis::new(if at.is_multiple_of(columns) { measure.title() } else { "" });
        // The legend is shared out along the top row, as no one panel is wide enough for it.
        let marks = Method::COMPARED.map(|method| {
            let mark = mean_trace(study, method, measure, Some(at)).size(1.25);
            if method as usize * columns / Method::COMPARED.len() == at { mark } else { mark.not_in_legend() }
        });
        Panel::plot(&study.subjects[at].name, Plot::new(x, y, marks))
    };
    let rows = count.div_ceil(columns);
    let mut heights = vec![1.0; rows];
    // Room for the name of the axis.
    heights[rows - 1] += 0.1;
    let shown = if count < study.subjects.len() { format!(" The first {MOST} are shown.") } else { String::new() };
    let caption = format!("{}, each on a scale of its own.{shown}", study.scope(None));
    Figure::new(title, caption, (0..count).map(panel).collect())
        .grid(&vec![1.0; columns], &heights)
        .print_size(1000.0, 120.0 + 135.0 * rows as f32)
}
