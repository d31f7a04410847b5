//! A figure, its panels and its tables.

use super::{Plot, decimal};
use crate::session::Session;

/// Panels on a grid. Plots in one column share their left and right edges, so that equal axes line up.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure {
    pub(crate) title: String,
    /// What is shown and how it was made, in a sentence or two.
    pub(crate) caption: String,
    /// Relative widths and heights.
    pub(crate) columns: Vec<f32>,
    pub(crate) rows: Vec<f32>,
    /// They fill the grid row by row.
    pub(crate) panels: Vec<Panel>,
    /// Width and height on paper, in points of 1/96 inch, without the heading.
    pub(crate) print_size: [f32; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Panel {
    /// May be empty.
    pub(crate) title: String,
    pub(crate) body: Body,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Body {
    Plot(Plot),
    Table(Table),
    /// Why there is nothing to show.
    Absent(String),
}

/// The first column names the rows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Table {
    pub(crate) header: Vec<String>,
    pub(crate) rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub(crate) text: String,
    /// The unrounded number, for CSV.
    pub(crate) value: Option<f64>,
    /// How strongly to tint it, from 0 to 1.
    pub(crate) shade: f32,
}

impl Figure {
    /// The panels side by side, until [`Self::grid`] says otherwise.
    pub(crate) fn new(title: impl Into<String>, caption: impl Into<String>, panels: Vec<Panel>) -> Self {
        let print_size = [(200.0 + 330.0 * panels.len() as f32).clamp(560.0, 1100.0), 360.0];
        Self {
            title: title.into(),
            caption: caption.into(),
            columns: vec![1.0; panels.len()],
            rows: vec![1.0],
            panels,
            print_size,
        }
    }

    /// A figure that this session cannot give, with the reason as a sentence.
    pub(crate) fn absent(title: impl Into<String>, why: impl Into<String>) -> Self {
        Self::new(title, "", vec![Panel::absent("", why)])
    }

    pub(crate) fn grid(self, columns: &[f32], rows: &[f32]) -> Self {
        let print_size = [(300.0 + 330.0 * columns.len() as f32).min(1100.0), 100.0 + 230.0 * rows.len() as f32];
        Self { columns: columns.to_vec(), rows: rows.to_vec(), print_size, ..self }
    }

    pub(crate) fn print_size(self, width: f32, height: f32) -> Self {
        Self { print_size: [width, height], ..self }
    }

    /// Names its source, for a figure that leaves the window.
    pub(crate) fn credited(self, session: &Session) -> Self {
        let simulated = if session.about.simulated { " The EEG is simulated." } else { "" };
        Self { caption: format!("{} Session: {}.{simulated}", self.caption, session.name()), ..self }
    }

    /// The reason, if no panel has anything to show.
    pub(crate) fn absence(&self) -> Option<&str> {
        let reasons =
            self.panels.iter().map(|panel| if let Body::Absent(why) = &panel.body { Some(&**why) } else { None });
        reasons.collect::<Option<Vec<_>>>()?.first().copied()
    }

    pub(crate) fn plot(&self, panel: usize) -> Option<&Plot> {
        if let Body::Plot(plot) = &self.panels.get(panel)?.body { Some(plot) } else { None }
    }
}

impl Panel {
    pub(crate) fn plot(title: impl Into<String>, plot: Plot) -> Self {
        Self { title: title.into(), body: Body::Plot(plot) }
    }

    pub(crate) fn table(title: impl Into<String>, header: &[&str], rows: Vec<Vec<Cell>>) -> Self {
        let header = header.iter().map(|&name| name.to_owned()).collect();
        Self { title: title.into(), body: Body::Table(Table { header, rows }) }
    }

    pub(crate) fn absent(title: impl Into<String>, why: impl Into<String>) -> Self {
        Self { title: title.into(), body: Body::Absent(why.into()) }
    }
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), value: None, shade: 0.0 }
    }

    /// A dash where there is no finite value.
    pub(crate) fn number(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        let value = value.into().filter(|value| value.is_finite());
        Self { text: value.map_or("–".into(), |value| decimal(value, decimals)), value, shade: 0.0 }
    }

    pub(crate) fn p_value(p: impl Into<Option<f64>>) -> Self {
        let cell = Self::number(p, 3);
        if cell.value.is_some_and(|p| p < 0.001) { Self { text: "<0.001".into(), ..cell } } else { cell }
    }

    pub(crate) fn shaded(self, shade: f32) -> Self {
        Self { shade, ..self }
    }
}
