//! The technical terms of the figures, in plain words.

use super::{Body, Figure};

const TERMS: &[(&str, &str)] = &[
    ("AUPC", "The area under the curve of AUC by labels: one number for how quickly a strategy learns."),
    ("AUC", "The chance that a target scores above a non-target. 0.5 is guessing, and 1 is perfect."),
    ("GFP", "Global field power: the standard deviation over the channels at each moment."),
    ("SNR", "The size of the response over that of the EEG before and after it."),
    ("RMSE", "The root of the mean squared error."),
    ("Pool", "The rows that have no label yet, from which questions are drawn."),
    ("HDCA", "A model that weighs the channels in each stretch of time, and then the stretches."),
    ("CSP", "A model of the power in the spatial patterns that differ most between the classes."),
    ("xDAWN", "A model of the wave in the spatial patterns that show the response best."),
    ("Toeplitz", "A linear model of the whole wave, which takes the noise to be alike at all times."),
    ("Riemann", "A model of how the channels vary together, and with the average response."),
    ("TL", "Transfer learning: other subjects' rows help to tune the classifier."),
    ("ACS", "Active class selection: the class that is recognised worst is recorded most."),
];

pub(crate) fn meaning(term: &str) -> Option<&'static str> {
    TERMS.iter().find(|(known, _)| *known == term).map(|(_, meaning)| *meaning)
}

/// The terms that stand anywhere in the figure, with their meanings.
pub(crate) fn terms_in(figure: &Figure) -> Vec<(&'static str, &'static str)> {
    let mut texts = vec![&figure.title, &figure.caption];
    for panel in &figure.panels {
        texts.push(&panel.title);
        match &panel.body {
            Body::Plot(plot) => {
                texts.extend([&plot.x.label, &plot.y.label]);
                texts.extend(plot.marks.iter().map(|mark| &mark.name));
            }
            Body::Table(table) => {
                texts.extend(&table.header);
                texts.extend(table.rows.iter().filter_map(|row| Some(&row.first()?.text)));
            }
            Body::Absent(_) => {}
        }
    }
    let words = || texts.iter().flat_map(|text| text.split(|letter: char| !letter.is_alphanumeric()));
    TERMS.iter().copied().filter(|(term, _)| words().any(|word| word == *term)).collect()
}
