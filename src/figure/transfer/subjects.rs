//! A small plot for each subject.

use super::curves::trace;
use crate::figure::multiples::multiples;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::study::transfer::{Method, Study, SubjectRuns, Who};

fn names(study: &Study) -> Vec<&str> {
    study.subjects.iter().map(|subject| subject.name.as_str()).collect()
}

pub(crate) fn subjects(study: &Study) -> Figure {
    const TITLE: &str = "Accuracy by subject";
    if study.subjects.len() == 1 {
        return Figure::absent(TITLE, "There is only one subject.");
    }
    let curves = |at: usize| Method::ALL.map(|method| (method, study.curve(method, Some(at))));
    let caption = format!("Balanced accuracy. {}, each on a scale of its own.", study.scope(None));
    multiples(TITLE, &caption, &names(study), |at| {
        let sizes = &study.sizes[..study.subjects[at].sizes_reached];
        let marks = curves(at).map(|(method, curve)| trace(method, sizes, curve).size(1.25));
        let x = Axis::whole("Samples").range(0.0, study.sizes[study.sizes.len() - 1] as f64);
        Plot::new(x, Axis::new("Accuracy"), marks)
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
        let plot = |at: usize| scatter(study, &study.subjects[at], ["First".into(), "Second".into()], 2.0);
        return multiples(TITLE, caption, &names(study), plot);
    };
    let names =
        [0, 1].map(|at| format!("Component {} ({:.0}% of variance)", at + 1, 100.0 * subject.plane.explained[at]));
    let caption = format!("The {} rows of subject {}, from the scaled features.", subject.rows.len(), subject.name);
    Figure::new(TITLE, caption, vec![Panel::plot("", scatter(study, subject, names, 3.25))]).print_size(620.0, 440.0)
}
