//! A small plot for each subject.

use super::{Axis, Body, Figure, Mark, Panel, Plot};

/// `plot` is given a place in `subjects`, which is not empty. The legend has a cell of its own, after the last subject's.
pub(super) fn multiples(title: &str, caption: &str, subjects: &[&str], plot: impl Fn(usize) -> Plot) -> Figure {
    const MOST: usize = 47;
    let count = subjects.len().min(MOST);
    let mut key = Vec::<Mark>::new();
    let panel = |at: usize| {
        let mut plot = plot(at);
        for mark in plot.marks.iter_mut().filter(|mark| mark.is_in_legend) {
            if key.iter().all(|known| known.name != mark.name) {
                key.push(mark.without_data());
            }
            mark.is_in_legend = false;
        }
        Panel::plot(subjects[at], plot)
    };
    let mut panels: Vec<_> = (0..count).map(panel).collect();
    panels.push(Panel::plot("", Plot::new(Axis::hidden(0.0, 1.0), Axis::hidden(0.0, 1.0), key)));
    let shown = if count < subjects.len() { format!(" The first {MOST} subjects are shown.") } else { String::new() };
    let columns = (1.5 * (count + 1) as f64).sqrt().ceil() as usize;
    // The legend should not have a row to itself.
    let columns = columns - usize::from(count > columns && count.is_multiple_of(columns));
    arranged(Figure::new(title, format!("{caption}{shown}"), panels), columns)
}

/// Small multiples in at most this many columns. No other figure of a table study has more than three.
pub(crate) fn narrowed(figure: Figure, most_columns: usize) -> Figure {
    let columns = most_columns.max(3);
    if figure.columns.len() > columns { arranged(figure, columns) } else { figure }
}

/// The axes are named along the left and the bottom only.
fn arranged(mut figure: Figure, columns: usize) -> Figure {
    let count = figure.panels.len() - 1;
    let x_name = figure.plot(count - 1).map(|plot| plot.x.label.clone()).unwrap_or_default();
    let y_name = figure.plot(0).map(|plot| plot.y.label.clone()).unwrap_or_default();
    for (at, panel) in figure.panels[..count].iter_mut().enumerate() {
        if let Body::Plot(plot) = &mut panel.body {
            plot.x.label = if at + columns >= count { x_name.clone() } else { String::new() };
            plot.y.label = if at.is_multiple_of(columns) { y_name.clone() } else { String::new() };
        }
    }
    let (columns, rows) = (columns.min(count + 1), (count + 1).div_ceil(columns));
    let mut heights = vec![1.0; rows];
    // The legend's lines and the name of the axis take from the last row.
    heights[rows - 1] += 0.3;
    figure
        .grid(&vec![1.0; columns], &heights)
        .print_size(1000.0, 60.0 + rows as f32 * (900.0 / columns as f32 + 20.0).min(280.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrowing_names_the_axes_along_the_new_edges() {
        let wide = multiples("Title", "", &["s"; 10], |_| Plot::new(Axis::new("x"), Axis::new("y"), Vec::new()));
        assert_eq!(narrowed(wide.clone(), 9), wide);
        let narrow = narrowed(wide, 3);
        let named = |label: fn(&Plot) -> &str| -> Vec<usize> {
            (0..10).filter(|&at| !label(narrow.plot(at).unwrap()).is_empty()).collect()
        };
        assert_eq!((narrow.columns.len(), narrow.rows.len()), (3, 4));
        assert_eq!((named(|plot| &plot.y.label), named(|plot| &plot.x.label)), (vec![0, 3, 6, 9], vec![7, 8, 9]));
    }
}
