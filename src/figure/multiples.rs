//! A small plot for each subject.

use super::{Axis, Figure, Mark, Panel, Plot};

/// `plot` is given a place in `subjects`. The legend has a cell of its own, after the last subject's.
pub(super) fn multiples(title: &str, caption: &str, subjects: &[&str], plot: impl Fn(usize) -> Plot) -> Figure {
    const MOST: usize = 47;
    let count = subjects.len().min(MOST);
    let columns = (1.5 * (count + 1) as f64).sqrt().ceil() as usize;
    // The legend should not have a row to itself.
    let columns = columns - usize::from(count > columns && count.is_multiple_of(columns));
    let mut key = Vec::<Mark>::new();
    let panel = |at: usize| {
        let mut plot = plot(at);
        for mark in plot.marks.iter_mut().filter(|mark| mark.is_in_legend) {
            if key.iter().all(|known| known.name != mark.name) {
                key.push(mark.without_data());
            }
            mark.is_in_legend = false;
        }
        if !at.is_multiple_of(columns) {
            plot.y.label.clear();
        }
        if at + columns < count {
            plot.x.label.clear();
        }
        Panel::plot(subjects[at], plot)
    };
    let mut panels: Vec<_> = (0..count).map(panel).collect();
    panels.push(Panel::plot("", Plot::new(Axis::hidden(0.0, 1.0), Axis::hidden(0.0, 1.0), key)));
    let (columns, rows) = (columns.min(panels.len()), panels.len().div_ceil(columns));
    let shown = if count < subjects.len() { format!(" The first {MOST} subjects are shown.") } else { String::new() };
    Figure::new(title, format!("{caption}{shown}"), panels)
        .grid(&vec![1.0; columns], &vec![1.0; rows])
        .print_size(1000.0, 60.0 + rows as f32 * (900.0 / columns as f32 + 20.0).min(280.0))
}
