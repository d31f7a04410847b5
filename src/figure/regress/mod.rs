//! The figures of a study of active learning for regression.

mod curves;
mod picks;
mod tables;

pub(crate) use curves::{ablation, curves, gains, subjects};
pub(crate) use picks::picks;
pub(crate) use tables::{means, tests};

use super::{Figure, Ink};
use crate::study::regress::{Measure, Method, Study, Who};

/// Makes a figure of one subject, or of them all.
pub(crate) type Maker = fn(&Study, Who) -> Figure;

/// With the name of each one's files.
pub(crate) const FIGURES: &[(&str, Maker)] = &[
    ("curves", curves),
    ("means", means),
    ("gains", gains),
    ("tests-rmse", |study, who| tests(study, who, Measure::Rmse)),
    ("tests-correlation", |study, who| tests(study, who, Measure::Correlation)),
    ("ablation", ablation),
    ("picks", picks),
    ("subjects-rmse", |study, _| subjects(study, Measure::Rmse)),
    ("subjects-correlation", |study, _| subjects(study, Measure::Correlation)),
];

impl From<Method> for Ink {
    fn from(method: Method) -> Self {
        match method {
            Method::StartAlone => Self::Series(7),
            Method::OutliersAlone => Self::Lookalike,
            Method::DiversityAlone => Self::Series(5),
            compared => Self::Method(compared as usize),
        }
    }
}

/// Such as "EQBC / random".
fn pair_title([ours, theirs]: [Method; 2]) -> String {
    format!("{} / {}", ours.title(), if theirs == Method::Random { theirs.name() } else { theirs.title() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::{Canvas, Geometry, draw};
    use crate::study::regress::Protocol;
    use crate::study::regress::tests::{brief, planted, study};
    use crate::theme::Theme;

    #[test]
    fn each_figure_is_drawn_or_says_why_not() {
        let full = study(&planted(&[60, 70], 3, 1.0), brief());
        let least = study(&planted(&[10], 2, 1.0), Protocol { runs: 1, ..Protocol::default() });
        for (name, make) in FIGURES {
            let is_possible = ["curves", "means", "gains", "picks"].contains(name);
            for (figure, is_present) in
                [(make(&full, None), true), (make(&full, Some(1)), true), (make(&least, None), is_possible)]
            {
                assert_eq!(figure.absence().is_none(), is_present, "{name}");
                let canvas =
                    Canvas { size: figure.print_size.into(), palette: Theme::Dark.palette(), pixels_per_point: 1.0 };
                assert!(!draw(&figure, canvas).shapes.is_empty());
            }
        }
    }

    #[test]
    fn the_curves_show_the_chosen_subject_s_means() {
        let study = study(&planted(&[60, 70], 3, 1.0), brief());
        let means = study.curve(Method::Eqbc, Measure::Correlation, Some(1));
        let expected = Geometry::Line((1..).zip(means).map(|(batch, mean)| [5.0 * f64::from(batch), mean]).collect());
        let figure = curves(&study, Some(1));
        assert!(figure.plot(1).unwrap().marks.iter().any(|mark| mark.name == "EQBC" && mark.geometry == expected));
    }
}
