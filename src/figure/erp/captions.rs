//! The words that say how an ERP figure was made.

use crate::figure::decimal;
use crate::signal::{Band, Lock};
use crate::study::GroupBy;
use crate::study::erp::{Erp, ErpOptions, Interval};

/// `Pz`, `the mean of P3, P4` or `the mean of 12 channels`
pub(super) fn channels(erp: &Erp, chosen: &[usize]) -> String {
    let names: Vec<_> = chosen.iter().map(|&channel| &*erp.research.session.eeg.channels[channel].name).collect();
    match names[..] {
        [name] => name.to_owned(),
        _ if names.len() <= 4 => format!("the mean of {}", names.join(", ")),
        _ => format!("the mean of {} channels", names.len()),
    }
}

pub(super) fn range([from, to]: Interval) -> String {
    let [from, to] = [from, to].map(|time| decimal(time, 0));
    if from == to { format!("{from} ms") } else { format!("{from} to {to} ms") }
}

/// The opening of a caption: the grouping, and whether response times were drawn.
pub(super) fn grouping(erp: &Erp) -> String {
    let research = &erp.research;
    let grouped = match research.group_by {
        GroupBy::Labels if research.known.is_empty() => "No trial has a class yet.".into(),
        GroupBy::Call => "Grouped by the model's call, out of fold.".into(),
        by => format!("Grouped by {}.", by.describe()),
    };
    let unpressed = erp.trials().filter(|&trial| erp.response_time_ms(trial).is_none()).count();
    match erp.timeline.lock {
        Lock::Picture => grouped,
        Lock::Button if unpressed == 0 => format!("{grouped} Locked to the button."),
        Lock::Button => format!(
            "{grouped} Locked to the button; each trial without a press ({unpressed}) takes a response time drawn \
             from those with one."
        ),
    }
}

/// The close of a caption: which trials, and how they were prepared.
pub(super) fn method(erp: &Erp, options: &ErpOptions) -> String {
    let blocks: Vec<_> = options.blocks.iter().map(i64::to_string).collect();
    let band = match erp.filtered.band {
        Band { low_hz: 0.0, high_hz: 0.0 } => "Unfiltered".into(),
        Band { low_hz: 0.0, high_hz } => format!("Below {high_hz} Hz"),
        Band { low_hz, high_hz: 0.0 } => format!("Above {low_hz} Hz"),
        Band { low_hz, high_hz } => format!("Band {low_hz} to {high_hz} Hz"),
    };
    let baseline = erp.baseline_ms.map(|stretch| format!("baseline {} from the picture", range(stretch)));
    let sentences = [
        options.class.as_ref().map(|class| format!("Class: {class}.")),
        options.outcome.map(|outcome| format!("Outcome: {}.", outcome.describe())),
        (!blocks.is_empty()).then(|| format!("Blocks: {}.", blocks.join(", "))),
        options.reject.map(|most| format!("Rejected above {most} µV peak to peak: {}.", erp.rejected_count)),
        (erp.unusable_count > 0).then(|| format!("Left out for lack of a whole epoch: {}.", erp.unusable_count)),
        Some(format!("{band}, {}.", baseline.as_deref().unwrap_or("no baseline"))),
        erp.filtered
            .lowered_rate_hz
            .map(|rate| format!("Held at {rate} Hz to bound the memory, so nothing above {} Hz remains.", rate / 2.0)),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}
