//! A figure's numbers as one long table: a row for each point, bar or cell.

use serde_json::{Value, json};

use super::csv;
use crate::figure::{Axis, Body, Figure, Geometry, Heat, Mark, Plot, Table};
use crate::trial::TrialId;

const HEADER: &[&str] =
    &["panel", "series", "trial", "x", "y", "low", "high", "value", "x_name", "y_name", "value_name"];

/// `low` and `high` bound y for a band or a whisker, and x for a bar or a stretch.
#[derive(Default)]
struct Datum {
    trial: Option<TrialId>,
    x: Option<f64>,
    y: Option<f64>,
    bounds: Option<[f64; 2]>,
    value: Option<f32>,
}

type Rows<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

pub(super) fn to_csv(figure: &Figure) -> String {
    let rows = figure.panels.iter().zip(1..).flat_map(|(panel, number)| -> Rows<'_, Vec<Value>> {
        let name = if panel.title.is_empty() { json!(number) } else { json!(panel.title) };
        match &panel.body {
            Body::Plot(plot) => {
                let named = plot.marks.iter().filter(|mark| !mark.name.is_empty());
                Box::new(named.flat_map(move |mark| mark_rows(name.clone(), plot, mark)))
            }
            Body::Table(table) => Box::new(table_rows(name, table)),
            Body::Absent(_) => Box::new(std::iter::empty()),
        }
    });
    csv::to_csv(HEADER, rows)
}

fn mark_rows<'a>(panel: Value, plot: &'a Plot, mark: &'a Mark) -> impl Iterator<Item = Vec<Value>> + 'a {
    let value_name = if let Geometry::Heat(heat) = &mark.geometry { &*heat.scale.label } else { "" };
    let along = |axis: &Axis, at: Option<f64>| at.and_then(|at| axis.name_at(at)).map_or(json!(at), Value::from);
    data(&mark.geometry).map(move |Datum { trial, x, y, bounds, value }| {
        let [low, high] = [0, 1].map(|end| json!(bounds.map(|bounds| bounds[end])));
        // By way of its shortest text, so that single precision gains no false digits.
        let value = json!(value.and_then(|value| value.to_string().parse::<f64>().ok()));
        // A trace passes through the names of its axis without meaning them.
        let is_trace = matches!(mark.geometry, Geometry::Line(_));
        let (x, y) = (along(&plot.x, x), if is_trace { json!(y) } else { along(&plot.y, y) });
        let names = [&*plot.x.label, &plot.y.label, value_name].map(Value::from);
        [panel.clone(), json!(mark.name), json!(trial), x, y, low, high, value].into_iter().chain(names).collect()
    })
}

fn data(geometry: &Geometry) -> Rows<'_, Datum> {
    let point = |&[x, y]: &[f64; 2]| Datum { x: Some(x), y: Some(y), ..Datum::default() };
    let one = |datum: Datum| Box::new(std::iter::once(datum));
    match geometry {
        Geometry::Line(points) => Box::new(points.iter().map(point)),
        Geometry::Dots { points, trials, .. } => Box::new(
            points.iter().enumerate().map(move |(at, dot)| Datum { trial: trials.get(at).copied(), ..point(dot) }),
        ),
        Geometry::Band(points) | Geometry::Whiskers(points) => Box::new(points.iter().map(|&[x, low, high]| Datum {
            x: Some(x),
            bounds: Some([low, high]),
            ..Datum::default()
        })),
        Geometry::Bars(bars) => Box::new(bars.iter().map(move |bar| Datum {
            bounds: Some(bar.x),
            ..point(&[bar.x[0].midpoint(bar.x[1]), bar.y[1] - bar.y[0]])
        })),
        Geometry::VerticalRule(x) => one(Datum { x: Some(*x), ..Datum::default() }),
        Geometry::HorizontalRule(y) => one(Datum { y: Some(*y), ..Datum::default() }),
        Geometry::Stretch(x) => one(Datum { bounds: Some(*x), ..Datum::default() }),
        Geometry::Heat(Heat { values, x, y, row_trials, .. }) => {
            let middle =
                |at: usize, count: usize, [low, high]: [f64; 2]| low + (at as f64 + 0.5) * (high - low) / count as f64;
            Box::new(values.indexed_iter().filter(|(_, value)| value.is_finite()).map(
                move |((row, column), &value)| Datum {
                    trial: row_trials.get(row).copied(),
                    value: Some(value),
                    ..point(&[middle(column, values.ncols(), *x), middle(row, values.nrows(), *y)])
                },
            ))
        }
        Geometry::Text { .. } => Box::new(std::iter::empty()),
    }
}

/// The row's name is the series, and the column's names the value.
fn table_rows(panel: Value, table: &Table) -> impl Iterator<Item = Vec<Value>> {
    let cells =
        table.rows.iter().flat_map(|row| row.iter().zip(&table.header).skip(1).map(move |cell| (&row[0], cell)));
    cells.map(move |(first, (cell, column))| {
        let mut row = vec![Value::Null; HEADER.len()];
        (row[0], row[1]) = (panel.clone(), json!(first.text));
        (row[7], row[10]) = (cell.value.map_or_else(|| json!(cell.text), Value::from), json!(column));
        row
    })
}
