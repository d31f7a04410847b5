//! AUC by the number of labels.

use super::{StudyView, scope};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot};
use crate::math::mean;
use crate::study::simulation::{Picking, Point, Profile, Study};

/// What one label is on the axis.
pub(super) fn unit_along(study: &Study, view: StudyView) -> f64 {
    let units = study.subjects_of(view.who).into_iter().map(|subject| view.amount.unit(study, subject));
    mean(&units.collect::<Vec<_>>()).unwrap_or(1.0)
}

fn labels_along(study: &Study, view: StudyView) -> Vec<f64> {
    let unit = unit_along(study, view);
    let labels =
        study.protocol.pickings().first().map(|&first| study.mean_curve(first, view.who).labels).unwrap_or_default();
    labels.into_iter().map(|labels| labels * unit).collect()
}

/// Each of these strategies' mean `value` of a subject's point, with its band.
pub(super) fn bands_and_lines(
    study: &Study,
    view: StudyView,
    pickings: &[Picking],
    along: &[f64],
    value: &dyn Fn(usize, &Point) -> f64,
) -> Vec<Mark> {
    let (mut bands, mut lines) = (Vec::new(), Vec::new());
    for &picking in pickings {
        let band = study.band(picking, view.who, value);
        let points = || along.iter().zip(&band);
        bands.push(Mark::band(picking.title(), picking.into(), points().map(|(&x, &[_, low, high])| [x, low, high])));
        let means = points().map(|(&x, &[mean, ..])| [x, mean]);
        lines.push(if band.len() == 1 {
            Mark::dots(picking.title(), picking.into(), means)
        } else {
            Mark::line(picking.title(), picking.into(), means)
        });
    }
    [bands, lines].concat()
}

/// Each strategy's band and line, and the cross-validation that they aim at.
fn marks(
    study: &Study,
    view: StudyView,
    value: &dyn Fn(&Point) -> f64,
    reference: &dyn Fn(&Profile) -> f64,
) -> Vec<Mark> {
    let (pickings, along) = (study.protocol.pickings(), labels_along(study, view));
    let curves = bands_and_lines(study, view, &pickings, &along, &|_, point| value(point));
    let references: Vec<_> =
        study.subjects_of(view.who).into_iter().map(|subject| reference(&study.subjects[subject])).collect();
    let reference =
        mean(&references).map(|auc| Mark::horizontal_rule("10-fold, every label", Ink::Text, auc).dashed().in_legend());
    curves.into_iter().chain(reference).collect()
}

fn auc_range(marks: &[Mark]) -> [f64; 2] {
    let values =
        marks.iter().flat_map(|mark| mark.geometry.extremes()).map(|[_, auc]| auc).filter(|auc| auc.is_finite());
    let [low, high] = values.fold([1.0_f64, 0.0_f64], |[low, high], auc| [low.min(auc), high.max(auc)]);
    [low.min(high - 0.05) - 0.01, (high + 0.01).min(1.0)]
}

pub(crate) fn joint(study: &Study, view: StudyView) -> Figure {
    let mut marks = marks(study, view, &|point| point.auc, &|profile| profile.cross_validation);
    let [mut low, high] = auc_range(&marks);
    let (pickings, along, tests) = (study.protocol.pickings(), labels_along(study, view), study.staged_tests(view.who));
    let (gap, half_step) = (0.025 * (high - low), along.get(1).map_or(0.0, |second| (second - along[0]) / 2.0));
    let is_tested = pickings.len() > 1 && study.subjects_of(view.who).into_iter().all(|at| study.has_signal(at));
    for (other, &picking) in pickings.iter().enumerate().skip(1).filter(|_| is_tested) {
        let differs = |at: usize| tests.differences[at].iter().any(|pair| (pair.first, pair.second) == (0, other));
        let stretch = |at: usize| {
            [-half_step, half_step].map(|side| [along[at] + side, if differs(at) { low } else { f64::NAN }])
        };
        let name = format!("Differs from {}", picking.name());
        marks.push(
            Mark::line(name, picking.into(), (0..along.len().min(tests.differences.len())).flat_map(stretch))
                .size(4.0)
                .not_in_legend(),
        );
        low -= gap;
    }
    let lead = pickings.first().copied().map_or("", Picking::name);
    let bars = if is_tested {
        format!(" Bars: where {lead} differs from the strategy of that colour (FDR 0.05).")
    } else {
        String::new()
    };
    let caption = format!("{}.{bars} Bands: 95% bootstrap over runs.", scope(study, view.who));
    let x = view.amount.axis().range(0.0, along.last().copied().unwrap_or(1.0));
    let plot = Plot::new(x, Axis::new("AUC on the validation trials").range(low, high), marks);
    Figure::new("Joint decision", caption, vec![Panel::plot("", plot)]).print_size(760.0, 420.0)
}

pub(crate) fn members(study: &Study, view: StudyView) -> Figure {
    let names = study.protocol.committee.members();
    let of_member =
        |at: usize| marks(study, view, &|point| point.member_aucs[at], &|profile| profile.member_cross_validation[at]);
    let all: Vec<_> = (0..names.len()).map(of_member).collect();
    let [low, high] = auc_range(&all.concat());
    let panel = |(at, marks): (usize, Vec<Mark>)| {
        let marks = marks.into_iter().map(|mark| if at == 0 { mark } else { mark.not_in_legend() });
        Panel::plot(
            names[at].title(),
            Plot::new(view.amount.axis(), Axis::new(if at == 0 { "AUC" } else { "" }).range(low, high), marks),
        )
    };
    let caption = format!("{}. The committee chose the labels; each member is scored alone.", scope(study, view.who));
    Figure::new("Members", caption, all.into_iter().enumerate().map(panel).collect())
}
