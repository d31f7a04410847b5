//! A stretch of EEG with one channel under another, as recording software shows it.

use emath::Align2;
use ndarray::{ArrayView1, ArrayView2, Axis as Along};

use super::{Axis, Geometry, Ink, Mark, Plot, Ticks};
use crate::math::median;

/// A longer line keeps the lowest and the highest value of each of this many parts, so that no spike is lost.
const COLUMNS: usize = 700;
/// More names than this would overlap in a small window, so some go unwritten. Page the channels instead.
const MOST_NAMES: usize = 32;
/// Events are named while they are at least this share of the width apart.
const LABEL_ROOM: f64 = 0.065;
/// A trace is cut off this many rows from its own.
const REACH_ROWS: f64 = 3.0;

pub(crate) struct Traces<'a> {
    /// From top to bottom.
    pub(crate) names: Vec<String>,
    pub(crate) sample_rate_hz: f64,
    /// The time of the first sample.
    pub(crate) start_s: f64,
    /// From one row to the next. See [`fitting_spacing_uv`].
    pub(crate) spacing_uv: f64,
    /// Back to front.
    pub(crate) layers: Vec<Layer<'a>>,
    /// Ascending in time. Those outside the stretch are left out.
    pub(crate) events: Vec<Event>,
}

pub(crate) struct Layer<'a> {
    /// In the legend and after each channel's name, where there are several layers.
    pub(crate) name: &'a str,
    pub(crate) ink: Ink,
    /// `[channel, sample]`, of the stretch alone. Each channel is drawn about its median, and gaps stay blank.
    pub(crate) microvolts: ArrayView2<'a, f32>,
}

pub(crate) struct Event {
    pub(crate) at_s: f64,
    /// May be empty.
    pub(crate) label: String,
    pub(crate) ink: Ink,
}

impl Traces<'_> {
    /// The y axis is in microvolts, with the first channel's row at zero and each next one `spacing_uv` lower.
    pub(crate) fn plot(&self) -> Plot {
        let samples = self.layers.iter().map(|layer| layer.microvolts.ncols()).max().unwrap_or(0);
        let seconds = [self.start_s, self.start_s + samples as f64 / self.sample_rate_hz];
        let row_uv = |row: usize| -(row as f64) * self.spacing_uv;
        let headroom = (self.names.len() as f64 / 12.0).max(1.0) * self.spacing_uv;
        let (foot, top) = (row_uv(self.names.len().max(1)), headroom);

        let is_label = |mark: &Mark| matches!(mark.geometry, Geometry::Text { .. });
        let (labels, mut marks): (Vec<_>, Vec<_>) = self.event_marks(seconds, top).into_iter().partition(is_label);
        for layer in &self.layers {
            let is_among_others = self.layers.len() > 1;
            marks.extend(is_among_others.then(|| Mark::line(layer.name, layer.ink, [])));
            for (row, (name, values)) in self.names.iter().zip(layer.microvolts.outer_iter()).enumerate() {
                let (level, reach) = (level(values), REACH_ROWS * self.spacing_uv);
                let place = |(sample, value): (usize, f32)| {
                    let height = (f64::from(value) - level).clamp(-reach, reach);
                    [self.start_s + sample as f64 / self.sample_rate_hz, row_uv(row) + height]
                };
                let name =
                    if is_among_others { format!("{name}, {}", layer.name.to_lowercase()) } else { name.clone() };
                // A trace that runs all over its neighbours is drawn faintly, so that they can still be read.
                let is_loud = is_among_others && spread(values).is_some_and(|spread| spread > 0.75 * self.spacing_uv);
                let line = Mark::line(name, layer.ink, pooled(values).into_iter().map(place));
                marks.push(line.size(1.0).opacity(if is_loud { 0.3 } else { 1.0 }).not_in_legend());
            }
        }
        marks.extend(labels);
        let named = self.names.iter().enumerate().step_by(self.names.len().div_ceil(MOST_NAMES).max(1));
        let ticks = Ticks::Named(named.map(|(row, name)| (row_uv(row), name.clone())).collect());
        let y = Axis { ticks, ..Axis::new(format!("Rows {} µV apart", self.spacing_uv)).range(foot, top) };
        Plot { is_excerpt: true, ..Plot::new(Axis::new("Time (s)").range(seconds[0], seconds[1]), y, marks) }
    }

    fn event_marks(&self, [from_s, to_s]: [f64; 2], top: f64) -> Vec<Mark> {
        let (mut marks, room_s) = (Vec::new(), LABEL_ROOM * (to_s - from_s));
        let mut free_from_s = from_s;
        for event in self.events.iter().filter(|event| (from_s..to_s).contains(&event.at_s)) {
            marks.push(Mark::vertical_rule("", event.ink, event.at_s).opacity(0.45));
            let label: String = event.label.chars().take(12).collect();
            let end_s = event.at_s + room_s * (label.chars().count() as f64 / 4.0).max(1.0);
            if !label.is_empty() && event.at_s >= free_from_s && end_s <= to_s {
                marks.push(Mark::text(label, event.ink, [event.at_s, top], Align2::LEFT_TOP));
                free_from_s = end_s;
            }
        }
        marks
    }
}

/// The first of 1, 2, 5, 10... µV that holds most samples of three channels in four, given `[channel, sample]`.
pub(crate) fn fitting_spacing_uv(microvolts: ArrayView2<'_, f32>) -> f64 {
    let mut spreads: Vec<f64> = microvolts.outer_iter().filter_map(spread).filter(|&spread| spread > 0.0).collect();
    spreads.sort_by(f64::total_cmp);
    spreads.get(spreads.len() * 3 / 4).map_or(100.0, |spread| round_up(8.0 * spread))
}

/// The first of 1, 2, 5, 10... that is at least `value`, from 0.1 on.
pub(crate) fn round_up(value: f64) -> f64 {
    let steps = (0..12).flat_map(|power| [1.0, 2.0, 5.0].map(|times| times * 10_f64.powi(power) / 10.0));
    steps.into_iter().find(|&step| step >= value).unwrap_or(1e11)
}

/// About a thousand of the finite values.
fn sampled(values: ArrayView1<'_, f32>) -> Vec<f64> {
    let some = values.iter().step_by(values.len() / 1000 + 1);
    some.filter(|value| value.is_finite()).map(|&value| f64::from(value)).collect()
}

fn level(values: ArrayView1<'_, f32>) -> f64 {
    median(&mut sampled(values)).unwrap_or(0.0)
}

/// The median distance from the level.
fn spread(values: ArrayView1<'_, f32>) -> Option<f64> {
    let level = level(values);
    median(&mut sampled(values).iter().map(|value| (value - level).abs()).collect::<Vec<_>>())
}

/// Samples with their places, in order. NaN stands for a gap.
pub(crate) fn pooled(values: ArrayView1<'_, f32>) -> Vec<(usize, f32)> {
    let width = values.len().div_ceil(COLUMNS).max(1);
    let mut kept = Vec::new();
    for (column, part) in values.axis_chunks_iter(Along(0), width).enumerate() {
        let finite = || (column * width..).zip(part.iter().copied()).filter(|(_, value)| value.is_finite());
        let by_value = |first: &(usize, f32), second: &(usize, f32)| first.1.total_cmp(&second.1);
        match finite().min_by(by_value).zip(finite().max_by(by_value)) {
            Some((low, high)) if low.0 == high.0 => kept.push(low),
            Some((low, high)) => kept.extend(if low.0 < high.0 { [low, high] } else { [high, low] }),
            None => kept.push((column * width, f32::NAN)),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    fn line(microvolts: &Array2<f32>) -> Vec<[f64; 2]> {
        let layers = vec![Layer { name: "EEG", ink: Ink::Text, microvolts: microvolts.view() }];
        let names = vec!["Fz".into(), "Cz".into()];
        let traces = Traces { names, sample_rate_hz: 1e3, start_s: 5.0, spacing_uv: 50.0, layers, events: Vec::new() };
        let Geometry::Line(points) = traces.plot().marks.remove(1).geometry else { panic!("no line") };
        points
    }

    #[test]
    fn a_spike_of_one_sample_keeps_its_time_and_height_in_a_long_stretch_with_an_offset() {
        let mut microvolts = Array2::from_elem((2, 100_000), 9000.0);
        microvolts[[1, 43_210]] += 20.0;
        let points = line(&microvolts);
        assert!(points.len() < 3 * COLUMNS);
        assert!(points.iter().any(|[at_s, height]| (at_s - 48.21).abs() < 1e-9 && *height == -30.0));
    }

    #[test]
    fn missing_samples_draw_nothing() {
        for samples in [0, 10] {
            let microvolts = Array2::from_elem((2, samples), f32::NAN);
            assert!(line(&microvolts).iter().all(|point| point[1].is_nan()));
            assert_eq!(fitting_spacing_uv(microvolts.view()), 100.0);
        }
    }
}
