//! Where the picked rows and the outliers lie among the features.

use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::study::regress::{Method, Study, Who};

/// Of the first subject, if none is chosen.
pub(crate) fn picks(study: &Study, who: Who) -> Figure {
    const SHOWN_BATCHES: usize = 4;
    let subject = &study.subjects_of(who)[0];
    let (run, size) = (&subject.first_run, study.protocol.picking.batch_size);
    let dots = |name: &str, ink: Ink, places: &[usize]| {
        Mark::dots(name, ink, places.iter().map(|&place| subject.plane.points[place].map(f64::from)))
    };
    let axis = |at: usize| Axis::new(format!("Component {} ({:.0}%)", at + 1, 100.0 * subject.plane.explained[at]));
    let shown = size * SHOWN_BATCHES.min(study.protocol.batches);
    let panel = |method: Method| {
        let (first, later) = run.asked(method)[..shown].split_at(size);
        let marks = [
            (&run.pool[..], dots("Pool", Ink::Faint, &run.pool).size(1.5).opacity(0.5).not_in_legend()),
            (later, dots("Later", method.into(), later).size(3.25)),
            (first, dots("First batch", Ink::Text, first).symbol(Symbol::Diamond).size(4.0)),
            (&run.outliers, dots("Outliers", Ink::Lookalike, &run.outliers).symbol(Symbol::Ring).size(5.5)),
        ];
        let marks = marks.into_iter().filter(|(places, _)| !places.is_empty()).map(|(_, mark)| mark);
        Panel::plot(method.title(), Plot::new(axis(0), axis(1), marks))
    };
    let whose = if study.subjects.len() > 1 { format!("subject {}'s", subject.name) } else { "the".to_owned() };
    let caption = format!(
        "The first {shown} picks of {whose} first run, on the principal components of the features. Outliers found: {}.",
        run.outliers.len()
    );
    let panels = [Method::Qbc, Method::Emcm, Method::Eqbc, Method::Eemcm].map(panel);
    Figure::new("Picks and outliers", caption, panels.into()).grid(&[1.0; 2], &[1.0; 2]).print_size(860.0, 600.0)
}
