//! A plot and its axes.

use super::{ColourScale, Geometry, Mark, decimal};
use crate::signal::Lock;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plot {
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// Painted in this order.
    pub(crate) marks: Vec<Mark>,
    /// One unit is as long on both axes, as a scalp map or a ROC curve needs.
    pub(crate) has_equal_scales: bool,
    pub(crate) drag: Drag,
    /// It shows a part of something longer, which its screen moves through. So it is not zoomed as other plots are.
    pub(crate) is_excerpt: bool,
}

/// What dragging over the plot means in the window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Drag {
    Nothing,
    /// A stretch of x.
    Range,
    Lasso,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    /// With the unit in brackets.
    pub(crate) label: String,
    /// `None` fits the marks.
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) ticks: Ticks,
    /// On an axis of milliseconds, the event at zero. All axes timed from the same event zoom together.
    pub(crate) timed_from: Option<Lock>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ticks {
    Round,
    /// Round, and never between whole numbers.
    Whole,
    Named(Vec<(f64, String)>),
    Hidden,
}

impl Plot {
    pub(crate) fn new(x: Axis, y: Axis, marks: impl IntoIterator<Item = Mark>) -> Self {
        Self {
            x,
            y,
            marks: marks.into_iter().collect(),
            has_equal_scales: false,
            drag: Drag::Nothing,
            is_excerpt: false,
        }
    }

    pub(crate) fn equal_scales(self) -> Self {
        Self { has_equal_scales: true, ..self }
    }

    pub(crate) fn drag(self, drag: Drag) -> Self {
        Self { drag, ..self }
    }

    pub(super) fn colour_bar(&self) -> Option<&ColourScale> {
        self.marks.iter().find_map(|mark| match &mark.geometry {
            Geometry::Heat(heat) if !heat.scale.label.is_empty() => Some(&heat.scale),
            _ => None,
        })
    }

    /// Of x and of y; each is finite and has a width.
    pub(super) fn ranges(&self) -> [[f64; 2]; 2] {
        let has = |test: fn(&Geometry) -> bool| self.marks.iter().any(|mark| test(&mark.geometry));
        let is_filled = has(|geometry| matches!(geometry, Geometry::Heat(_)));
        let has_dots = has(|geometry| matches!(geometry, Geometry::Dots { .. }));
        let has_bars = has(|geometry| matches!(geometry, Geometry::Bars(_)));
        let points: Vec<_> = self.marks.iter().flat_map(|mark| mark.geometry.extremes()).collect();
        [(0, &self.x), (1, &self.y)].map(|(along, axis)| {
            let fitted = || {
                let values = points.iter().map(|point| point[along]).filter(|value| value.is_finite());
                let [low, high] =
                    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
                let margin = if is_filled || (along == 0 && !has_dots) { 0.0 } else { 0.05 * (high - low) };
                [if has_bars && low == 0.0 { low } else { low - margin }, high + margin]
            };
            match axis.range.unwrap_or_else(fitted) {
                [low, high] if !(high - low).is_finite() || high < low => [0.0, 1.0],
                [low, high] if high - low <= 1e-12 * high.abs().max(1e-3) => [low - 1.0, high + 1.0],
                range => range,
            }
        })
    }
}

impl Axis {
    pub(crate) fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), range: None, ticks: Ticks::Round, timed_from: None }
    }

    pub(crate) fn time_from(lock: Lock) -> Self {
        Self { timed_from: Some(lock), ..Self::new(format!("Time from the {} (ms)", lock.name())) }
    }

    /// For a count.
    pub(crate) fn whole(label: impl Into<String>) -> Self {
        Self { ticks: Ticks::Whole, ..Self::new(label) }
    }

    /// The names stand at 0, 1, 2 and so on.
    pub(crate) fn categories(label: impl Into<String>, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let ticks: Vec<_> = names.into_iter().enumerate().map(|(at, name)| (at as f64, name.into())).collect();
        Self { range: Some([-0.6, ticks.len() as f64 - 0.4]), ticks: Ticks::Named(ticks), ..Self::new(label) }
    }

    pub(crate) fn hidden(low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ticks: Ticks::Hidden, ..Self::new("") }
    }

    pub(crate) fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// The category at or beside `value`, on an axis of names.
    pub(crate) fn name_at(&self, value: f64) -> Option<&str> {
        let Ticks::Named(ticks) = &self.ticks else { return None };
        ticks.iter().find(|(at, _)| (at - value).abs() < 0.5).map(|(_, name)| &**name)
    }

    /// About `most` ticks or fewer within `range`, each with its text.
    pub(super) fn ticks(&self, range: [f64; 2], most: f32) -> Vec<(f64, String)> {
        let least_step = match &self.ticks {
            Ticks::Hidden => return Vec::new(),
            Ticks::Named(ticks) => {
                return ticks.iter().filter(|(at, _)| (range[0]..=range[1]).contains(at)).cloned().collect();
            }
            Ticks::Whole => 1.0,
            Ticks::Round => 0.0,
        };
        round_ticks(range, ((range[1] - range[0]) / f64::from(most.max(3.6))).max(least_step))
    }
}

/// Multiples of the first of 1, 2, 5, 10... that is at least `least_step`.
pub(super) fn round_ticks([low, high]: [f64; 2], least_step: f64) -> Vec<(f64, String)> {
    let decade = 10_f64.powf(least_step.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|times| times * decade)
        .find(|&step| step >= least_step)
        .unwrap_or(10.0 * decade);
    let decimals = (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
    let multiples = (low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64;
    multiples.take(100).map(|times| times as f64 * step).map(|value| (value, decimal(value, decimals))).collect()
}
