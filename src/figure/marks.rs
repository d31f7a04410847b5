//! What a plot shows, in the units of its axes.

use std::sync::Arc;

use emath::Align2;
use ndarray::Array2;

use super::Ink;
use crate::trial::TrialId;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mark {
    /// Its series in the legend and in CSV. A mark with no name is scenery, and is in neither.
    pub(crate) name: String,
    pub(crate) geometry: Geometry,
    pub(crate) ink: Ink,
    pub(crate) opacity: f32,
    /// A line's width, a dot's radius or a text's height, in points.
    pub(crate) size: f32,
    pub(crate) is_dashed: bool,
    pub(crate) is_in_legend: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Geometry {
    /// A point that is not finite breaks the line.
    Line(Vec<[f64; 2]>),
    /// `[x, low, high]`, ascending in x.
    Band(Vec<[f64; 3]>),
    /// `[x, low, high]`
    Whiskers(Vec<[f64; 3]>),
    /// `trials` is empty, or has one for each point.
    Dots {
        points: Vec<[f64; 2]>,
        trials: Vec<TrialId>,
        symbol: Symbol,
    },
    Bars(Vec<Bar>),
    VerticalRule(f64),
    HorizontalRule(f64),
    /// A stretch of x, over the whole height.
    Stretch([f64; 2]),
    Heat(Heat),
    Text {
        at: [f64; 2],
        text: String,
        anchor: Align2,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Disc,
    Ring,
    Diamond,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bar {
    pub(crate) x: [f64; 2],
    /// From its foot to its top.
    pub(crate) y: [f64; 2],
    /// The trials that it counts, if any.
    pub(crate) trials: Vec<TrialId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heat {
    /// `[row, column]`, the first row at the bottom. NaN is left blank.
    pub(crate) values: Arc<Array2<f32>>,
    /// The outer edges of the cells.
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
    pub(crate) scale: ColourScale,
    /// Empty, or one for each row.
    pub(crate) row_trials: Vec<TrialId>,
}

/// A diverging map, neutral in the middle of its range. A range that begins at zero takes its upper half.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColourScale {
    /// Beside the colour bar, with the unit. With none there is no bar.
    pub(crate) label: String,
    pub(crate) range: [f32; 2],
}

impl ColourScale {
    pub(crate) fn about_zero(label: impl Into<String>, limit: f32) -> Self {
        Self { label: label.into(), range: [-limit, limit] }
    }
}

impl Mark {
    fn new(name: impl Into<String>, geometry: Geometry, ink: Ink, opacity: f32, size: f32) -> Self {
        let is_in_legend = matches!(geometry, Geometry::Line(_) | Geometry::Dots { .. } | Geometry::Bars(_));
        Self { name: name.into(), geometry, ink, opacity, size, is_dashed: false, is_in_legend }
    }

    pub(crate) fn line(name: impl Into<String>, ink: Ink, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::new(name, Geometry::Line(points.into_iter().collect()), ink, 1.0, 1.75)
    }

    pub(crate) fn band(name: impl Into<String>, ink: Ink, points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        Self::new(name, Geometry::Band(points.into_iter().collect()), ink, 0.2, 0.0)
    }

    pub(crate) fn whiskers(name: impl Into<String>, ink: Ink, points: impl IntoIterator<Item = [f64; 3]>) -> Self {
        Self::new(name, Geometry::Whiskers(points.into_iter().collect()), ink, 1.0, 1.25)
    }

    pub(crate) fn dots(name: impl Into<String>, ink: Ink, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let dots = Geometry::Dots { points: points.into_iter().collect(), trials: Vec::new(), symbol: Symbol::Disc };
        Self::new(name, dots, ink, 1.0, 3.0)
    }

    /// Dots that select their trial when clicked.
    pub(crate) fn trial_dots(
        name: impl Into<String>,
        ink: Ink,
        dots: impl IntoIterator<Item = (TrialId, [f64; 2])>,
    ) -> Self {
        let (trials, points) = dots.into_iter().unzip();
        Self::new(name, Geometry::Dots { points, trials, symbol: Symbol::Disc }, ink, 0.75, 2.25)
    }

    pub(crate) fn bars(name: impl Into<String>, ink: Ink, bars: impl IntoIterator<Item = Bar>) -> Self {
        Self::new(name, Geometry::Bars(bars.into_iter().collect()), ink, 0.85, 0.0)
    }

    /// Counts of trials in `bins` equal steps of `range`. What lies beyond it goes to the nearest bar.
    pub(crate) fn histogram(
        name: impl Into<String>,
        ink: Ink,
        values: impl IntoIterator<Item = (TrialId, f64)>,
        range: [f64; 2],
        bins: usize,
    ) -> Self {
        let width = (range[1] - range[0]) / bins as f64;
        let edge = |bin: usize| range[0] + bin as f64 * width;
        let mut bars: Vec<_> =
            (0..bins).map(|bin| Bar { x: [edge(bin), edge(bin + 1)], y: [0.0; 2], trials: Vec::new() }).collect();
        for (trial, value) in values.into_iter().filter(|(_, value)| value.is_finite()) {
            let bar = &mut bars[(((value - range[0]) / width) as usize).min(bins - 1)];
            bar.y[1] += 1.0;
            bar.trials.push(trial);
        }
        Self::bars(name, ink, bars)
    }

    /// Stands each histogram on those before it. They must share their bins.
    pub(crate) fn stacked(histograms: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let (mut marks, mut tops): (Vec<_>, Vec<f64>) = (histograms.into_iter().collect(), Vec::new());
        for mark in &mut marks {
            let Geometry::Bars(bars) = &mut mark.geometry else { continue };
            tops.resize(bars.len(), 0.0);
            for (bar, top) in bars.iter_mut().zip(&mut tops) {
                bar.y = bar.y.map(|y| y + *top);
                *top = bar.y[1];
            }
        }
        marks
    }

    pub(crate) fn vertical_rule(name: impl Into<String>, ink: Ink, x: f64) -> Self {
        Self::new(name, Geometry::VerticalRule(x), ink, 1.0, 1.0)
    }

    pub(crate) fn horizontal_rule(name: impl Into<String>, ink: Ink, y: f64) -> Self {
        Self::new(name, Geometry::HorizontalRule(y), ink, 1.0, 1.0)
    }

    pub(crate) fn stretch(name: impl Into<String>, ink: Ink, x: [f64; 2]) -> Self {
        Self::new(name, Geometry::Stretch(x), ink, 0.13, 0.0)
    }

    pub(crate) fn heat(name: impl Into<String>, heat: Heat) -> Self {
        Self::new(name, Geometry::Heat(heat), Ink::Text, 1.0, 0.0)
    }

    pub(crate) fn text(text: impl Into<String>, ink: Ink, at: [f64; 2], anchor: Align2) -> Self {
        Self::new("", Geometry::Text { at, text: text.into(), anchor }, ink, 1.0, crate::theme::text::TINY)
    }

    pub(crate) fn opacity(self, opacity: f32) -> Self {
        Self { opacity, ..self }
    }

    pub(crate) fn size(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub(crate) fn dashed(self) -> Self {
        Self { is_dashed: true, ..self }
    }

    pub(crate) fn symbol(mut self, new: Symbol) -> Self {
        if let Geometry::Dots { symbol, .. } = &mut self.geometry {
            *symbol = new;
        }
        self
    }

    pub(crate) fn in_legend(self) -> Self {
        Self { is_in_legend: true, ..self }
    }

    /// Only its entry in a legend.
    pub(crate) fn without_data(&self) -> Self {
        let geometry = match self.geometry {
            Geometry::Dots { symbol, .. } => Geometry::Dots { points: Vec::new(), trials: Vec::new(), symbol },
            _ => Geometry::Line(Vec::new()),
        };
        Self { geometry, ..self.clone() }
    }

    pub(crate) fn not_in_legend(self) -> Self {
        Self { is_in_legend: false, ..self }
    }
}

impl Geometry {
    /// The points that an automatic axis must hold. NaN stands for a coordinate that has no bearing.
    pub(super) fn extremes(&self) -> Vec<[f64; 2]> {
        match self {
            Self::Line(points) | Self::Dots { points, .. } => points.clone(),
            Self::Band(points) | Self::Whiskers(points) => {
                points.iter().flat_map(|&[x, low, high]| [[x, low], [x, high]]).collect()
            }
            Self::Bars(bars) => bars.iter().flat_map(|Bar { x, y, .. }| [[x[0], y[0]], [x[1], y[1]]]).collect(),
            Self::VerticalRule(x) => vec![[*x, f64::NAN]],
            Self::HorizontalRule(y) => vec![[f64::NAN, *y]],
            Self::Stretch(_) => Vec::new(),
            Self::Heat(Heat { x, y, .. }) => vec![[x[0], y[0]], [x[1], y[1]]],
            Self::Text { at, .. } => vec![*at],
        }
    }
}
