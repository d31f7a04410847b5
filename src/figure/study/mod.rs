//! The figures of a simulated study.

mod curves;
mod picked;
mod recall;
mod subjects;
mod testing;

pub(crate) use curves::{joint, members};
pub(crate) use picked::{picked, picked_tests};
pub(crate) use recall::recall;
pub(crate) use subjects::{aupc, labels_needed, milestones, reached};
pub(crate) use testing::{advice, kept, paired_tests, tests};

use super::{Axis, Figure, Ink};
use crate::study::simulation::{Picking, Study, Who};

pub(crate) const CAVEAT: &str =
    "Runs of one session reuse its trials, so tests over them speak only of that session, not of people in general.";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StudyView {
    pub(crate) who: Who,
    pub(crate) amount: Amount,
}

/// How the number of labels is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Amount {
    #[default]
    Count,
    Share,
}

pub(crate) type Maker = fn(&Study, StudyView) -> Figure;

/// With the name of each one's files.
pub(crate) const FIGURES: &[(&str, Maker)] = &[
    ("recall", recall),
    ("curves", joint),
    ("members", members),
    ("milestones", milestones),
    ("aupc", aupc),
    ("reached", reached),
    ("labels-needed", labels_needed),
    ("tests", tests),
    ("paired-tests", paired_tests),
    ("advice", advice),
    ("kept", kept),
    ("picked", picked),
    ("picked-tests", picked_tests),
];

impl From<Picking> for Ink {
    fn from(picking: Picking) -> Self {
        match picking {
            Picking::Guided => Self::Series(4),
            Picking::LeastConfident => Self::Accent,
            Picking::Likeliest => Self::Series(1),
            Picking::Diverse => Self::Series(3),
            Picking::Random => Self::Weak,
            Picking::ClassMatched => Self::Series(0),
        }
    }
}

impl Amount {
    fn axis(self) -> Axis {
        match self {
            Self::Count => Axis::whole("Labels"),
            Self::Share => Axis::new("Labels (% of the trials)"),
        }
    }

    /// What one label of `subject` is on the axis.
    fn unit(self, study: &Study, subject: usize) -> f64 {
        if self == Self::Count { 1.0 } else { 100.0 / study.subjects[subject].trials as f64 }
    }
}

/// Such as "20 runs of demo.h5, classic committee".
fn scope(study: &Study, who: Who) -> String {
    scope_of(study, &study.subjects_of(who))
}

fn scope_of(study: &Study, subjects: &[usize]) -> String {
    let runs = study.runs().iter().filter(|run| subjects.contains(&run.subject)).count();
    let of = match subjects {
        &[only] => study.marked_name(only),
        _ if subjects.len() < study.subjects_begun().len() => format!("the {} sessions with a signal", subjects.len()),
        _ => format!("{} sessions", subjects.len()),
    };
    let is_simulated =
        subjects.iter().any(|&subject| study.subjects[subject].simulated) && !of.to_lowercase().contains("simulated");
    let (simulated, plural) = (if is_simulated { " (simulated EEG)" } else { "" }, if runs == 1 { "" } else { "s" });
    format!("{runs} run{plural} of {of}{simulated}, {} committee", study.protocol.committee.name())
}

/// A table's header: `first`, the strategies, then `last`.
fn header<'a>(study: &Study, first: &'a str, last: &[&'a str]) -> Vec<&'a str> {
    [first]
        .into_iter()
        .chain(study.protocol.pickings().into_iter().map(|picking| -> &'a str { picking.title() }))
        .chain(last.iter().copied())
        .collect()
}

/// A table needs no more paper than its rows.
fn table_figure(title: &str, caption: String, header: &[&str], rows: Vec<Vec<super::Cell>>) -> Figure {
    let height = 26.0 * (rows.len() + 1) as f32 + 4.0;
    Figure::new(title, caption, vec![super::Panel::table("", header, rows)]).print_size(700.0, height)
}
