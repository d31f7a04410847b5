//! Accuracy and savings by the number of samples.

use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot};
use crate::study::transfer::{Estimate, Method, Study, Who};

/// TL is dashed, so that it leaves the method beneath it in view where it changes nothing.
pub(super) fn trace(method: Method, sizes: &[usize], values: impl IntoIterator<Item = f64>) -> Mark {
    let points = sizes.iter().zip(values).map(|(&size, value)| [size as f64, value]);
    match method {
        _ if sizes.len() == 1 => Mark::dots(method.title(), method.into(), points),
        Method::Tl | Method::TlAcs => Mark::line(method.title(), method.into(), points).dashed(),
        Method::Baseline | Method::Acs => Mark::line(method.title(), method.into(), points),
    }
}

/// The methods' intervals, and over them their means, all multiplied by `scale`.
fn banded(methods: &[Method], sizes: &[usize], scale: f64, estimates: impl Fn(Method) -> Vec<Estimate>) -> Vec<Mark> {
    let (mut bands, mut lines) = (Vec::new(), Vec::new());
    for &method in methods {
        let estimates = estimates(method);
        let known = sizes.iter().zip(&estimates).filter(|(_, it)| it.margin.is_finite());
        let spans =
            known.map(|(&size, it)| [size as f64, scale * (it.mean - it.margin), scale * (it.mean + it.margin)]);
        bands.push(match sizes {
            [_] => Mark::whiskers(method.title(), method.into(), spans),
            _ => Mark::band(method.title(), method.into(), spans).opacity(0.12),
        });
        lines.push(trace(method, sizes, estimates.iter().map(|it| scale * it.mean)));
    }
    [bands, lines].concat()
}

fn by_samples(y: &str, marks: Vec<Mark>) -> Panel {
    Panel::plot("", Plot::new(Axis::whole("Samples"), Axis::new(y), marks))
}

fn about_zero(marks: Vec<Mark>) -> Vec<Mark> {
    [vec![Mark::horizontal_rule("", Ink::Faint, 0.0)], marks].concat()
}

fn accuracy_marks(study: &Study, who: Who) -> Vec<Mark> {
    let others = |accuracy| Mark::horizontal_rule("Others alone", Ink::Text, accuracy).dashed().in_legend();
    let mut marks = banded(&Method::ALL, &study.sizes, 1.0, |method| study.accuracy(method, who));
    marks.extend(study.others_alone(who).map(others));
    marks
}

pub(crate) fn classifiers(study: &Study, who: Who) -> Figure {
    const TITLE: &str = "kNN beside SVM";
    if study.beside.is_none() {
        return Figure::absent(TITLE, "Only one classifier was run. Ask for the other beside it.");
    }
    let studies = study.by_classifier();
    let curves = studies
        .iter()
        .flat_map(|it| Method::ALL.into_iter().flat_map(|method| it.curve(method, who)).chain(it.others_alone(who)));
    let [low, high] = curves.fold([1.0_f64, 0.0], |[low, high], value| [low.min(value), high.max(value)]);
    let panel = |study: &Study| {
        let y = Axis::new("Balanced accuracy").range(low - 0.04, high + 0.04);
        Panel::plot(study.protocol.classifier.title(), Plot::new(Axis::whole("Samples"), y, accuracy_marks(study, who)))
    };
    let caption =
        "The same draws and the same scale for both. Others alone is a model that has seen none of the subject's rows.";
    Figure::new(TITLE, caption, studies.into_iter().map(panel).collect())
}

pub(crate) fn curves(study: &Study, who: Who) -> Figure {
    let accuracy = accuracy_marks(study, who);
    let gain = banded(&Method::IMPROVED, &study.sizes, 100.0, |method| study.gain(method, who));
    let bands = match study.single(who) {
        None => " Bands: 95% interval of the mean over subjects.",
        Some(_) if study.protocol.runs > 1 => " Bands: 95% interval of the mean over runs.",
        Some(_) => "",
    };
    let panels = vec![
        by_samples("Balanced accuracy", accuracy),
        by_samples("Gain over the baseline (points)", about_zero(gain)),
    ];
    Figure::new("Accuracy by samples", format!("{}, on the rows not drawn.{bands}", study.scope(who)), panels)
}

pub(crate) fn saved(study: &Study, who: Who) -> Figure {
    const TITLE: &str = "Samples saved";
    if study.savings(Method::Acs, who).first().is_none_or(|first| first.mean.is_nan()) {
        return Figure::absent(TITLE, "The curves are too short to compare the samples needed.");
    }
    let marks = banded(&Method::IMPROVED, study.saving_sizes(), 1.0, |method| study.savings(method, who));
    let bands = if study.single(who).is_none() { " Bands: 95% interval of the mean over subjects." } else { "" };
    let caption = format!(
        "Of those that the baseline needs for the same accuracy; below zero, what the baseline saves. {}.{bands}",
        study.scope(who)
    );
    Figure::new(TITLE, caption, vec![by_samples("Samples saved (%)", about_zero(marks))]).print_size(700.0, 360.0)
}
