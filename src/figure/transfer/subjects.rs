//! A small plot for each subject.

use super::curves::trace;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::study::transfer::{Method, Study, SubjectRuns, Who};

/// The legend has a cell of its own, after the last subject's.
fn multiples(study: &Study, title: &str, caption: &str, plot: impl Fn(usize) -> Plot) -> Figure {
    const MOST: usize = 47;
    let count = study.subjects.len().min(MOST);
    let columns = (1.2 * (count + 1) as f64).sqrt().ceil() as usize;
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
        Panel::plot(&study.subjects[at].name, plot)
    };
    let mut panels: Vec<_> = (0..count).map(panel).collect();
    panels.push(Panel::plot("", Plot::new(Axis::hidden(0.0, 1.0), Axis::hidden(0.0, 1.0), key)));
    let rows = panels.len().div_ceil(columns);
    let shown =
        if count < study.subjects.len() { format!(" The first {MOST} subjects are shown.") } else { String::new() };
    Figure::new(title, format!("{caption}{shown}"), panels)
        .grid(&vec![1.0; columns], &vec![1.0; rows])
        .print_size(1000.0, rows as f32 * (900.0 / columns as f32 + 20.0).min(280.0))
}

pub(crate) fn subjects(study: &Study) -> Figure {
    const TITLE: &str = "Accuracy by subject";
    if study.subjects.len() == 1 {
        return Figure::absent(TITLE, "There is only one subject.");
    }
    let curves = |at: usize| Method::ALL.map(|method| (method, study.curve(method, Some(at))));
    multiples(study, TITLE, &format!("{}, each on a scale of its own.", study.scope(None)), |at| {
        let sizes = &study.sizes[..study.subjects[at].sizes_reached];
        let marks = curves(at).map(|(method, curve)| trace(method, sizes, curve).size(1.25));
        let x = Axis::whole("Samples").range(0.0, study.sizes[study.sizes.len() - 1] as f64);
        Plot::new(x, Axis::new("Balanced accuracy"), marks)
    })
}

fn scatter(study: &Study, subject: &SubjectRuns, [x, y]: [String; 2], radius: f32) -> Plot {
    let of_class = |(class, name): (usize, &String)| {
        let members = subject.plane.points.iter().zip(&subject.classes).filter(|(_, other)| **other == class);
        let dots = Mark::dots(name, Ink::Series(class), members.map(|(point, _)| point.map(f64::from)));
        let symbol = [Symbol::Disc, Symbol::Diamond, Symbol::Ring][(class + class / 9) % 3];
        subject.classes.contains(&class).then(|| dots.symbol(symbol).size(radius).opacity(0.85))
    };
    Plot::new(Axis::new(x), Axis::new(y), study.classes.iter().enumerate().filter_map(of_class))
}

pub(crate) fn components(study: &Study, who: Who) -> Figure {
    const TITLE: &str = "Principal components";
    let Some(subject) = study.single(who) else {
        let caption = "Each subject's rows on the first two components of their own scaled features.";
        let plot = |at: usize| scatter(study, &study.subjects[at], ["Component 1".into(), "Component 2".into()], 2.0);
        return multiples(study, TITLE, caption, plot);
    };
    let names =
        [0, 1].map(|at| format!("Component {} ({:.0}% of variance)", at + 1, 100.0 * subject.plane.explained[at]));
    let caption = format!("The {} rows of subject {}, from the scaled features.", subject.rows.len(), subject.name);
    Figure::new(TITLE, caption, vec![Panel::plot("", scatter(study, subject, names, 3.25))]).print_size(620.0, 440.0)
}
