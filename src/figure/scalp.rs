//! A head seen from above, nose up and left on the left. Distance from the middle is the angle from the vertex.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use emath::Align2;
use ndarray::Array2;

use super::{Axis, ColourScale, Heat, Ink, Mark, Panel, Plot};
use crate::signal::{Channel, Direction, Spline, cosine, directions};

/// With fewer electrodes a surface would be mostly invention, so each gets a patch of its own value.
pub(crate) const FEWEST_FOR_SPLINE: usize = 6;
const GRID: usize = 160;
/// The scalp further than this from every electrode is left blank.
const REACH_RAD: f64 = PI / 3.0;
/// In head radii, as are all places on the map.
const PATCH_RADIUS: f64 = 0.17;
const CLICK_RADIUS: f64 = 0.25;

struct Head {
    directions: Vec<Option<Direction>>,
    /// The angle from the vertex to the outline: the equator, or a little past the lowest electrode.
    rim_rad: f64,
}

fn from_vertex_rad(direction: Direction) -> f64 {
    direction[2].clamp(-1.0, 1.0).acos()
}

fn distance(first: [f64; 2], second: [f64; 2]) -> f64 {
    (first[0] - second[0]).hypot(first[1] - second[1])
}

impl Head {
    fn of(channels: &[Channel]) -> Self {
        let directions = directions(channels);
        let below_each = directions.iter().flatten().map(|&direction| 1.1 * from_vertex_rad(direction));
        Self { rim_rad: below_each.fold(FRAC_PI_2, f64::max), directions }
    }

    fn place(&self, direction: Direction) -> [f64; 2] {
        let (radius, (front, right)) =
            (from_vertex_rad(direction) / self.rim_rad, direction[1].atan2(direction[0]).sin_cos());
        [radius * right, radius * front]
    }

    fn direction(&self, [x, y]: [f64; 2]) -> Direction {
        let ((level, up), (front, right)) = ((x.hypot(y) * self.rim_rad).sin_cos(), y.atan2(x).sin_cos());
        [level * right, level * front, up]
    }

    fn places(&self) -> impl Iterator<Item = (usize, [f64; 2])> {
        self.directions.iter().enumerate().filter_map(|(channel, direction)| Some((channel, self.place((*direction)?))))
    }

    /// `[row, column]` over the square that holds the head.
    fn surface(&self, points: &[(Direction, f64)]) -> Array2<f32> {
        let spline = (points.len() >= FEWEST_FOR_SPLINE).then(|| Spline::through(points));
        let (places, least_cosine) =
            (points.iter().map(|point| self.place(point.0)).collect::<Vec<_>>(), REACH_RAD.cos());
        let value = |at: [f64; 2]| match &spline {
            Some(spline) => {
                let direction = self.direction(at);
                let is_near = |point: &(Direction, f64)| cosine(point.0, direction) > least_cosine;
                points.iter().any(is_near).then(|| spline.at(direction))
            }
            None => nearest(places.iter().copied().enumerate(), at, PATCH_RADIUS).map(|point| points[point].1),
        };
        Array2::from_shape_fn((GRID, GRID), |(row, column)| {
            let at = [column, row].map(|cell| (2 * cell + 1) as f64 / GRID as f64 - 1.0);
            Some(at).filter(|[x, y]| x * x + y * y <= 1.0).and_then(value).map_or(f32::NAN, |value| value as f32)
        })
    }
}

fn nearest(places: impl Iterator<Item = (usize, [f64; 2])>, at: [f64; 2], within: f64) -> Option<usize> {
    let near = places.map(|(index, place)| (index, distance(place, at))).filter(|(_, far)| *far <= within);
    near.min_by(|first, second| first.1.total_cmp(&second.1)).map(|(index, _)| index)
}

/// The channel that a click on a map means.
pub(crate) fn electrode_at(channels: &[Channel], at: [f64; 2]) -> Option<usize> {
    nearest(Head::of(channels).places(), at, CLICK_RADIUS)
}

/// The head's outline, and each placed channel with its place in it.
pub(super) fn head_and_places(channels: &[Channel]) -> (Vec<Mark>, Vec<(usize, [f64; 2])>) {
    (
        outline().map(|line| Mark::line("", Ink::Faint, line).size(1.0).opacity(0.6)).into(),
        Head::of(channels).places().collect(),
    )
}

/// `values` has one for each channel; one that is not finite is left out. The `chosen` channels get large dots.
pub(crate) fn scalp_map(
    title: &str,
    channels: &[Channel],
    values: &[f32],
    scale: ColourScale,
    chosen: &[usize],
) -> Panel {
    let head = Head::of(channels);
    let measured = head.directions.iter().zip(values).filter(|(_, value)| value.is_finite());
    let points: Vec<_> = measured.filter_map(|(direction, &value)| Some(((*direction)?, f64::from(value)))).collect();
    if points.is_empty() {
        return Panel::absent(title, "There is no scalp map: no usable channel has a position or a 10-10 name.");
    }
    let (values, whole) = (head.surface(&points).into(), [-1.0, 1.0]);
    let mut marks = vec![Mark::heat("Scalp", Heat { values, x: whole, y: whole, scale, row_trials: Vec::new() })];
    marks.extend(outline().map(|line| Mark::line("", Ink::Weak, line).size(1.5)));
    for (channel, place) in head.places() {
        let name = &channels[channel].name;
        marks.push(Mark::dots(name, Ink::Text, [place]).size(1.4).opacity(0.7).not_in_legend());
        if chosen.contains(&channel) {
            let discs = [(Ink::Ground, 5.5), (Ink::Text, 3.5)];
            marks.extend(discs.map(|(ink, radius)| Mark::dots("", ink, [place]).size(radius)));
        }
        if points.len() < FEWEST_FOR_SPLINE {
            let (inward, anchor) =
                if place[1] > 0.0 { (-1.0, Align2::CENTER_TOP) } else { (1.0, Align2::CENTER_BOTTOM) };
            marks.push(Mark::text(name, Ink::Weak, [0.88 * place[0], place[1] + inward * PATCH_RADIUS], anchor));
        }
    }
    Panel::plot(title, Plot::new(Axis::hidden(-1.12, 1.12), Axis::hidden(-1.04, 1.15), marks).equal_scales())
}

/// The skull, the nose and the ears.
fn outline() -> [Vec<[f64; 2]>; 4] {
    let skull = (0..=96).map(|step| (TAU * f64::from(step) / 96.0).sin_cos().into()).collect();
    let ear = |side: f64| {
        let turns = (0..=16).map(|step| (PI * f64::from(step) / 16.0).sin_cos());
        turns.map(|(out, along)| [side * (0.985 + 0.1 * out), 0.18 * along]).collect()
    };
    [skull, vec![[-0.14, 0.99], [0.0, 1.13], [0.14, 0.99]], ear(-1.0), ear(1.0)]
}
