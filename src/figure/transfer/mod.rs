//! The figures of a study of transfer learning and active class selection.

mod curves;
mod subjects;
mod tables;

pub(crate) use curves::{classifiers, curves, saved};
pub(crate) use subjects::{components, subjects};
pub(crate) use tables::{means, tests};

use super::{Figure, Ink};
use crate::study::transfer::{Method, Study, Who};

/// Makes a figure of one subject, or of them all.
pub(crate) type Maker = fn(&Study, Who) -> Figure;

/// With the name of each one's files.
pub(crate) const FIGURES: &[(&str, Maker)] = &[
    ("curves", curves),
    ("means", means),
    ("saved", saved),
    ("tests", |study, _| tests(study)),
    ("classifiers", classifiers),
    ("subjects", |study, _| subjects(study)),
    ("components", components),
];

impl From<Method> for Ink {
    fn from(method: Method) -> Self {
        Self::Method(method as usize)
    }
}

#[cfg(test)]
mod drawing_tests {
    use super::*;
    use crate::figure::{Canvas, Geometry, draw};
    use crate::study::transfer::Protocol;
    use crate::study::transfer::tests::{brief, planted, study};
    use crate::theme::Theme;

    #[test]
    fn the_least_study_says_which_figures_it_lacks() {
        let absent = |study: &Study, who: Who| -> Vec<&str> {
            let is_absent = |make: Maker| {
                let figure = make(study, who);
                let (size, palette) = (figure.print_size.into(), Theme::Light.palette());
                assert!(!draw(&figure, Canvas { size, palette, pixels_per_point: 1.0 }).shapes.is_empty());
                figure.absence().is_some()
            };
            FIGURES.iter().filter(|(_, make)| is_absent(*make)).map(|(name, _)| *name).collect()
        };
        let full = study(&planted(&[&[9; 3], &[9; 3], &[4, 4]], 2.0), Protocol { both_classifiers: true, ..brief() });
        assert_eq!([None, Some(1), Some(2)].map(|who| absent(&full, who)), [vec![], vec![], vec!["saved"]]);
        let least = study(&planted(&[&[4, 4]], 2.0), Protocol { runs: 1, samples: 2, ..brief() });
        assert_eq!(absent(&least, None), ["saved", "tests", "classifiers", "subjects"]);
    }

    #[test]
    fn a_chosen_subject_s_own_curve_is_shown() {
        let study = study(&planted(&[&[9; 3], &[9; 3]], 2.0), brief());
        let points = (3..).zip(study.curve(Method::Acs, Some(1))).map(|(size, mean)| [f64::from(size), mean]);
        let (line, figure) = (Geometry::Line(points.collect()), curves(&study, Some(1)));
        assert!(figure.plot(0).unwrap().marks.iter().any(|mark| mark.name == "ACS" && mark.geometry == line));
    }
}
