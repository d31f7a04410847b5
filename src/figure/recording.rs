//! A page of the recording, with its events and the stretches that are marked bad.

use std::ops::Range;

use ndarray::s;

use super::traces::{Event, Layer, Traces, fitting_spacing_uv, round_up};
use super::{Figure, Ink, Mark, Panel};
use crate::clean;
use crate::labels::Stretch;
use crate::live::{Contact, Inspection};
use crate::session::Session;
use crate::signal::{Band, Eeg, Samples, Span};
use crate::study::Research;
use crate::trial::{Class, TrialId};

pub(crate) const UNFILTERED: Band = Band { low_hz: 0.0, high_hz: 0.0 };
const PRESS: Ink = Ink::Series(0);
const BAD: Ink = Ink::Series(1);

/// The part of the EEG that traces show.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Page {
    pub(crate) span: Span,
    /// Among the channels as recorded.
    pub(crate) channels: Range<usize>,
    /// How many steps of 1, 2, 5... the traces are larger than fits.
    pub(crate) gain_steps: i32,
}

/// The marks on the timeline of [`clean::stretch`], and a sentence that explains them.
pub(super) fn events(eeg: &Eeg) -> (Vec<Event>, &'static str) {
    let event = |sample: f64, label: String, ink| Event { at_s: sample / eeg.sample_rate_hz, label, ink };
    match &eeg.samples {
        Samples::Continuous { onset_samples, break_samples, .. } => {
            let onsets = onset_samples.iter().map(|&sample| event(sample as f64, String::new(), Ink::Faint));
            let breaks = break_samples.iter().map(|&sample| event(sample as f64, "Break".into(), Ink::Accent));
            (onsets.chain(breaks).collect(), "Upright lines mark the pictures.")
        }
        Samples::Epoched { .. } => {
            let start = |trial: usize| event((trial * eeg.sample_count()) as f64, format!("Trial {trial}"), Ink::Weak);
            ((0..eeg.trial_count()).map(start).collect(), "The stored epochs are laid end to end.")
        }
    }
}

/// Fitted to the middle of the recording, so that it holds still while the traces scroll.
pub(super) fn spacing_uv(eeg: &Eeg, band: Band, gain_steps: i32) -> f64 {
    let middle_s = clean::duration_s(eeg) / 2.0;
    let sample = clean::filtered_stretch(eeg, Span { start_s: middle_s - 5.0, end_s: middle_s + 5.0 }, band);
    let step = if gain_steps > 0 { 0.39 } else { 1.1 };
    (0..gain_steps.abs()).fold(fitting_spacing_uv(sample.microvolts.view()), |uv, _| round_up(step * uv))
}

/// `recorded` still holds the EEG of the `bad` stretches, and `research` gives the trials their classes.
pub(crate) fn page(recorded: &Session, research: &Research, bad: &[Stretch], band: Band, page: &Page) -> Figure {
    let eeg = &recorded.eeg;
    let (mut events, lines) = events(eeg);
    for (trial, event) in TrialId::all(eeg.trial_count()).zip(&mut events) {
        if research.known.get(&trial) == Some(&Class::Target) {
            event.ink = Ink::Target;
        }
        if event.label.is_empty() {
            event.label = trial.0.to_string();
        }
    }
    let press = |&sample: &i64| Event { at_s: sample as f64 / eeg.sample_rate_hz, label: String::new(), ink: PRESS };
    events.extend(recorded.press_samples.iter().map(press));
    events.sort_by(|first, second| first.at_s.total_cmp(&second.at_s));

    let shown = clean::filtered_stretch(eeg, page.span, band);
    let traces = Traces {
        names: eeg.channels[page.channels.clone()].iter().map(|channel| channel.name.clone()).collect(),
        sample_rate_hz: shown.rate_hz,
        start_s: shown.start_s,
        spacing_uv: spacing_uv(eeg, band, page.gain_steps),
        layers: vec![Layer {
            name: "EEG",
            ink: Ink::Text,
            microvolts: shown.microvolts.slice(s![page.channels.clone(), ..]),
        }],
        events,
    };
    let mut plot = traces.plot();
    let keys = [
        ("Picture", Ink::Faint, true),
        ("Target", Ink::Target, !research.known.is_empty()),
        ("Button", PRESS, !recorded.press_samples.is_empty()),
    ];
    plot.marks.extend(keys.into_iter().filter(|key| key.2).map(|(name, ink, _)| Mark::line(name, ink, [])));
    let shaded = |stretch: &Stretch| {
        Mark::stretch("Marked bad", BAD, [stretch.start_s, stretch.end_s]).opacity(0.25).in_legend()
    };
    plot.marks.extend(bad.iter().map(shaded));
    let filter = if band == UNFILTERED {
        "Unfiltered".into()
    } else {
        format!("Shown from {} to {} Hz", band.low_hz, band.high_hz)
    };
    let caption = format!("{filter}. {lines} Targets are by {}.", research.basis.describe());
    Figure::new("The recording", caption, vec![Panel::plot("", plot)])
        .print_size(1000.0, 140.0 + 26.0 * page.channels.len() as f32)
}

/// The last seconds of a headset. The name of a channel with a fault says so.
pub(crate) fn live(inspection: &Inspection) -> Figure {
    let name = |(name, contact): (&String, &Contact)| match contact {
        Contact::Good => name.clone(),
        fault => format!("{name}: {}", fault.verdict().to_lowercase()),
    };
    let traces = Traces {
        names: inspection.names.iter().zip(&inspection.contacts).map(name).collect(),
        sample_rate_hz: inspection.rate_hz,
        start_s: -(inspection.microvolts.ncols() as f64) / inspection.rate_hz,
        spacing_uv: 100.0,
        layers: vec![Layer { name: "EEG", ink: Ink::Text, microvolts: inspection.microvolts.view() }],
        events: Vec::new(),
    };
    Figure::new("Live EEG, 1 to 30 Hz", "", vec![Panel::plot("", traces.plot())])
}
