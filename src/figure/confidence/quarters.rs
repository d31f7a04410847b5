//! The EEG of the most and the least confident trials.

use super::{PAIRING, confidence_label, method, no_groups, rate_groups, with_tests};
use crate::error::Result;
use crate::figure::entry::FigureOptions;
use crate::figure::erp::average_marks;
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, decimal};
use crate::math::quantile;
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::Research;
use crate::study::confidence::{ChannelTraces, Quarters, RatedGroup, Rating};
use crate::study::erp::Average;

const P3_RANGE_MS: [f64; 2] = [400.0, 800.0];

type Part = fn(&RatedGroup) -> &[Rating];

const PARTS: [(&str, Part); 3] = [
    ("All trials", |group| &group.ratings),
    ("Most confident quarter", |group| Quarters::of(group).most),
    ("Least confident quarter", |group| Quarters::of(group).least),
];

pub(super) fn erps(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let traces = ChannelTraces::of(&research.session.eeg, &options.erp, progress)?;
    let ratings = rate_groups(research, options, progress)?;
    let averages = PARTS.map(|(_, part)| -> Vec<(&RatedGroup, Average)> {
        let average = |group| Some((group, traces.average(part(group).iter().map(|rating| rating.trial))?));
        ratings.groups.iter().rev().filter_map(average).collect()
    });
    let y = shared_axis(averages.iter().flatten().map(|(_, average)| average));
    let panel = |((title, _), averages): (&(&str, Part), &Vec<(&RatedGroup, Average)>)| {
        if averages.is_empty() {
            return Panel::absent(*title, "Too few trials have usable EEG.");
        }
        let mut marks = vec![
            Mark::stretch("", Ink::Faint, options.erp.range.unwrap_or(P3_RANGE_MS)),
            Mark::vertical_rule("", Ink::Faint, 0.0),
        ];
        let waves =
            averages.iter().map(|(group, at)| average_marks(&group.name, group.role.into(), &traces.times_ms, at));
        // One legend serves all three.
        marks.extend(waves.flatten().map(|mark| if *title == PARTS[0].0 { mark } else { mark.not_in_legend() }));
        Panel::plot(*title, Plot::new(Axis::time_from(Lock::Picture), y.clone(), marks))
    };
    let caption = format!("{} Quarters are taken within each group; bands are 95%.", method(research, &ratings));
    Ok(Figure::new(format!("ERPs at {}", traces.name), caption, PARTS.iter().zip(&averages).map(panel).collect()))
}

/// It holds every mean, and every band but those of very few trials.
fn shared_axis<'a>(averages: impl Iterator<Item = &'a Average>) -> Axis {
    let [mut low, mut high] = [0.0_f64; 2];
    for average in averages {
        for (mean, &half) in average.mean.iter().zip(&average.half_width) {
            let half = if average.count > 4 { half } else { 0.0 };
            (low, high) = (low.min(mean - half), high.max(mean + half));
        }
    }
    Axis::new("Voltage (µV)").range(1.05 * low, 1.05 * high)
}

pub(super) fn amplitudes(research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let traces = ChannelTraces::of(&research.session.eeg, &options.erp, progress)?;
    let ratings = rate_groups(research, options, progress)?;
    let range_ms = options.erp.range.unwrap_or(P3_RANGE_MS);
    let title = format!("Amplitude from {} to {} ms", decimal(range_ms[0], 0), decimal(range_ms[1], 0));
    if ratings.groups.is_empty() {
        return Ok(no_groups(&title));
    }
    let amplitude = |trial| traces.mean_over(trial, range_ms);
    let dot = |rating: &Rating| Some((rating.trial, [rating.confidence, amplitude(rating.trial)?]));
    let points: Vec<_> = ratings.all.iter().filter_map(dot).map(|(_, point)| point).collect();
    if points.is_empty() {
        return Ok(Figure::absent(title, "The epochs do not reach this stretch of time."));
    }
    // An artefact or two would otherwise squeeze all the rest into a corner.
    let fitted = |label: &str, along: usize| {
        let values: Vec<_> = points.iter().map(|point| point[along]).collect();
        let [low, high] = [0.005, 0.995].map(|share| quantile(&values, share).unwrap_or_default());
        let margin = 0.15 * (high - low);
        Axis::new(label).range(if along == 0 { 0.0 } else { low - margin }, high + margin)
    };
    let dots =
        ratings.groups.iter().rev().map(|group| {
            Mark::trial_dots(&group.name, group.role.into(), group.ratings.iter().filter_map(dot)).size(1.75)
        });
    let plot = Plot::new(fitted(confidence_label(&ratings), 0), fitted("Amplitude (µV)", 1), dots);

    let row = |group: &RatedGroup| {
        let ([most, least], test) = Quarters::of(group).compare(ratings.fold_count, amplitude);
        (vec![Cell::text(&group.name), Cell::number(most, 2), Cell::number(least, 2)], test)
    };
    let header = ["", "Most (µV)", "Least (µV)", "Folds", "p", "q"];
    let rows = with_tests(ratings.groups.iter().map(row).collect());
    let panels = vec![Panel::plot("", plot), Panel::table("Most against least confident quarter", &header, rows)];
    let caption = format!(
        "{PAIRING} At {}; the axes leave out extreme trials. Confidence comes from this same EEG, so some difference \
         is to be expected. {}",
        traces.name,
        method(research, &ratings)
    );
    Ok(Figure::new(title, caption, panels).print_size(960.0, 320.0))
}
