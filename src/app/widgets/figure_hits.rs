//! From a place on a plot to its trials, and back.

use std::collections::BTreeSet;

use egui::{Pos2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use crate::app::style;
use crate::figure::{Bar, Figure, Frame, Geometry, Heat, Mark, Plot};
use crate::trial::TrialId;

/// How near a dot the pointer must come, in points.
const REACH: f32 = 7.0;

pub(super) struct Hit<'a> {
    pub(super) name: &'a str,
    pub(super) at: [f64; 2],
    pub(super) trials: &'a [TrialId],
    /// A raster's value there, with its name.
    pub(super) shade: Option<(&'a str, f32)>,
}

fn bar_rect(bar: &Bar, frame: Frame) -> Rect {
    Rect::from_two_pos(frame.place([bar.x[0], bar.y[0]]), frame.place([bar.x[1], bar.y[1]]))
}

fn one(trials: &[TrialId], place: usize) -> &[TrialId] {
    trials.get(place..=place).unwrap_or_default()
}

/// The topmost dot, bar or raster cell under the pointer.
pub(super) fn under(plot: &Plot, frame: Frame, pointer: Pos2) -> Option<Hit<'_>> {
    let named = || plot.marks.iter().rev().filter(|mark| !mark.name.is_empty());
    let dots = named().filter_map(|mark| nearest_dot(mark, frame, pointer));
    let dot = dots.min_by(|first, second| first.0.total_cmp(&second.0)).map(|(_, hit)| hit);
    dot.or_else(|| named().find_map(|mark| area_under(mark, frame, pointer)))
}

fn nearest_dot(mark: &Mark, frame: Frame, pointer: Pos2) -> Option<(f32, Hit<'_>)> {
    let Geometry::Dots { points, trials, .. } = &mark.geometry else { return None };
    let near =
        points.iter().map(|&point| frame.place(point).distance(pointer)).enumerate().filter(|(_, far)| *far <= REACH);
    let (place, distance) = near.min_by(|first, second| first.1.total_cmp(&second.1))?;
    Some((distance, Hit { name: &mark.name, at: points[place], trials: one(trials, place), shade: None }))
}

fn area_under(mark: &Mark, frame: Frame, pointer: Pos2) -> Option<Hit<'_>> {
    let (name, at) = (&*mark.name, frame.value(pointer));
    match &mark.geometry {
        Geometry::Bars(bars) => {
            let is_under =
                |bar: &&Bar| bar.y[0] != bar.y[1] && bar_rect(bar, frame).expand2(vec2(0.0, 3.0)).contains(pointer);
            let bar = bars.iter().find(is_under)?;
            Some(Hit { name, at: [bar.x[0].midpoint(bar.x[1]), bar.y[1] - bar.y[0]], trials: &bar.trials, shade: None })
        }
        Geometry::Heat(Heat { values, x, y, scale, row_trials }) => {
            let cell = |value: f64, [low, high]: [f64; 2], count: usize| {
                (low..high).contains(&value).then(|| ((value - low) / (high - low) * count as f64) as usize)
            };
            let (row, column) = (cell(at[1], *y, values.nrows())?, cell(at[0], *x, values.ncols())?);
            let shade =
                values.get((row, column)).filter(|value| value.is_finite()).map(|&value| (&*scale.label, value));
            let trials = one(row_trials, row);
            (shade.is_some() || !trials.is_empty()).then_some(Hit { name, at, trials, shade })
        }
        _ => None,
    }
}

/// The point of each named curve that is nearest in x to the pointer. The curve nearest the pointer comes first.
pub(super) fn curves_at(plot: &Plot, [x, y]: [f64; 2]) -> Vec<(&Mark, [f64; 2])> {
    let by_height = |first: &[f64; 2], second: &[f64; 2]| (first[1] - y).abs().total_cmp(&(second[1] - y).abs());
    let point_on = |mark: &Mark| {
        let Geometry::Line(points) = &mark.geometry else { return None };
        let spans = |pair: &&[[f64; 2]]| (pair[0][0] - x) * (pair[1][0] - x) <= 0.0;
        let nearer = |pair: &[[f64; 2]]| pair[usize::from((pair[1][0] - x).abs() < (pair[0][0] - x).abs())];
        points.windows(2).filter(spans).map(nearer).filter(|point| point[1].is_finite()).min_by(by_height)
    };
    let named = plot.marks.iter().filter(|mark| !mark.name.is_empty());
    let mut curves: Vec<_> = named.filter_map(|mark| Some((mark, point_on(mark)?))).collect();
    curves.sort_by(|first, second| by_height(&first.1, &second.1));
    curves
}

/// The trials whose dots lie inside a closed path, ascending.
pub(super) fn within(plot: &Plot, frame: Frame, path: &[Pos2]) -> Vec<TrialId> {
    let is_inside = |at: Pos2| {
        let sides = path.iter().zip(path.iter().cycle().skip(1));
        let crosses = |(a, b): &(&Pos2, &Pos2)| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        sides.filter(crosses).count() % 2 == 1
    };
    let inside: BTreeSet<_> = dots(plot, frame).filter(|(_, at)| is_inside(*at)).map(|(trial, _)| trial).collect();
    inside.into_iter().collect()
}

/// Every dot that stands for a trial, and where it is.
pub(super) fn dots(plot: &Plot, frame: Frame) -> impl Iterator<Item = (TrialId, Pos2)> {
    let sets = plot.marks.iter().filter_map(|mark| match &mark.geometry {
        Geometry::Dots { points, trials, .. } => Some(trials.iter().zip(points)),
        _ => None,
    });
    sets.flatten().map(move |(&trial, &point)| (trial, frame.place(point)))
}

/// Those of every row, dot and bar, in the order in which they are drawn.
pub(super) fn trials(figure: &Figure) -> impl Iterator<Item = TrialId> {
    let marks = (0..figure.panels.len()).filter_map(|panel| figure.plot(panel)).flat_map(|plot| &plot.marks);
    marks.flat_map(|mark| {
        let (own, bars): (&[TrialId], &[Bar]) = match &mark.geometry {
            Geometry::Dots { trials, .. } | Geometry::Heat(Heat { row_trials: trials, .. }) => (trials, &[]),
            Geometry::Bars(bars) => (&[], bars),
            _ => (&[], &[]),
        };
        own.iter().chain(bars.iter().flat_map(|bar| &bar.trials)).copied()
    })
}

/// Shows where a trial is: its dot, its bar or its row.
pub(super) fn outline(ui: &Ui, plot: &Plot, frame: Frame, trial: TrialId) {
    let ink = style::palette(ui).text;
    let (painter, stroke) = (ui.painter_at(frame.rect.expand(REACH)), Stroke::new(1.5, ink));
    let place_in = |trials: &[TrialId]| trials.iter().position(|&other| other == trial);
    for mark in &plot.marks {
        match &mark.geometry {
            Geometry::Dots { points, trials, .. } => {
                if let Some(centre) =
                    place_in(trials).map(|place| frame.place(points[place])).filter(|at| at.is_finite())
                {
                    painter.circle_stroke(centre, mark.size + 3.0, stroke);
                }
            }
            Geometry::Bars(bars) => {
                if let Some(bar) = bars.iter().find(|bar| bar.trials.contains(&trial)) {
                    painter.rect_stroke(bar_rect(bar, frame), 0.0, stroke, StrokeKind::Middle);
                }
            }
            Geometry::Heat(Heat { y, row_trials, .. }) => {
                let Some(row) = place_in(row_trials) else { continue };
                let middle = y[0] + (row as f64 + 0.5) / row_trials.len() as f64 * (y[1] - y[0]);
                let tip = pos2(frame.rect.left(), frame.place([0.0, middle]).y);
                painter.hline(frame.rect.x_range(), tip.y, Stroke::new(1.0, ink.gamma_multiply(0.8)));
                painter.add(egui::Shape::convex_polygon(
                    vec![tip, tip + vec2(-6.0, 4.0), tip + vec2(-6.0, -4.0)],
                    ink,
                    Stroke::NONE,
                ));
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::{Axis, ColourScale, Ink};

    #[test]
    fn rows_dots_and_lassos_give_trials_and_not_places() {
        let frame =
            Frame { rect: Rect::from_min_max(pos2(0.0, 0.0), pos2(100.0, 100.0)), x: [0.0, 1.0], y: [0.0, 2.0] };
        let values = ndarray::array![[1.0], [2.0]].into();
        let heat = Heat {
            values,
            x: frame.x,
            y: frame.y,
            scale: ColourScale::about_zero("µV", 1.0),
            row_trials: vec![TrialId(9), TrialId(4)],
        };
        let dots = Mark::trial_dots("dots", Ink::Text, [(TrialId(6), [0.5, 1.0]), (TrialId(2), [0.9, 1.8])]);
        let plot = Plot::new(Axis::new(""), Axis::new(""), [Mark::heat("raster", heat), dots]);
        let trials_at = |x, y| under(&plot, frame, pos2(x, y)).unwrap().trials;
        assert_eq!(
            [trials_at(10.0, 90.0), trials_at(10.0, 10.0), trials_at(52.0, 48.0)],
            [[TrialId(9)], [TrialId(4)], [TrialId(6)]]
        );
        assert_eq!(within(&plot, frame, &[pos2(70.0, 0.0), pos2(100.0, 0.0), pos2(100.0, 40.0)]), [TrialId(2)]);
    }
}
