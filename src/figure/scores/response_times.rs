//! Response times read off the peak of each trial's signal.

use super::Sheet;
use super::rasters::Space;
use crate::figure::entry::FigureOptions;
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot};
use crate::math::{mean, quantile, wilcoxon};
use crate::study::scores::{Order, error_curve, ordered, percent_error};
use crate::trial::TrialId;

const MARGIN_MS: f64 = 100.0;

/// The trials shown that have a press, each with its response time in milliseconds.
fn presses(sheet: &Sheet, trials: &[TrialId]) -> Vec<(TrialId, f64)> {
    let press = |&trial: &TrialId| Some((trial, 1000.0 * sheet.button.as_ref()?.response_time_s(trial)?));
    trials.iter().filter_map(press).filter(|(_, time_ms)| *time_ms > 0.0).collect()
}

fn median_ms(presses: &[(TrialId, f64)]) -> Option<f64> {
    quantile(&presses.iter().map(|press| press.1).collect::<Vec<_>>(), 0.5)
}

pub(crate) fn estimates(sheet: &Sheet, _: &FigureOptions) -> Figure {
    let sorted = |order| ordered(&sheet.trials, order, &sheet.spaces, sheet.button.as_ref());
    let presses = presses(sheet, &sorted(Order::ResponseTime));
    let (order, trials, which) = match presses.is_empty() {
        true => (Order::ScorePeak, sorted(Order::ScorePeak), "none of which has a press to compare with"),
        false => (Order::ResponseTime, presses.iter().map(|press| press.0).collect(), "those with a press"),
    };
    let panel = |space: Space| {
        let mut plot = space.raster(sheet, &trials, order);
        // The raster fades, for the dots and curves to stand out.
        plot.marks[0].opacity = 0.55;
        let peak = |(row, &trial)| Some((trial, [space.signals(sheet).peak_time_ms(trial)?, f64::from(row)]));
        let peaks = Mark::trial_dots("Estimate", Ink::Text, (1_u32..).zip(&trials).filter_map(peak));
        plot.marks.push(peaks.size(if trials.len() > 400 { 1.0 } else { 2.0 }).opacity(0.9));
        if let Some(median_ms) = median_ms(&presses) {
            let curve = (1_u32..).zip(&presses).map(|(row, press)| [press.1, f64::from(row)]);
            let guess = [0.5, trials.len() as f64 + 0.5].map(|row| [median_ms, row]);
            plot.marks.push(Mark::line("Constant guess", Ink::Weak, guess).dashed().size(1.25));
            plot.marks.push(Mark::line("Press", Ink::Text, curve));
        }
        // Only the stretch that bears on the estimates. Early presses may come before the first score.
        if let Some([from, to]) = &mut plot.x.range {
            *from = presses.first().map_or(f64::MAX, |fastest| fastest.1).min(from.max(0.0));
            *to = to.min(space.signals(sheet).peak_ms[1] + MARGIN_MS);
        }
        Panel::plot(space.title(sheet), plot)
    };
    let [eeg_ms, score_ms] = Space::BOTH.map(|space| space.signals(sheet).peak_ms);
    let caption = format!(
        "{} {} trials of the group {}, {which}. The estimate is the peak from {:.0} to {:.0} ms in the EEG, and from \
         {:.0} to {:.0} ms in scores.",
        sheet.provenance,
        trials.len(),
        sheet.shown,
        eeg_ms[0],
        eeg_ms[1],
        score_ms[0],
        score_ms[1]
    );
    Figure::new("Estimated response times", caption, Space::BOTH.map(panel).into()).print_size(960.0, 480.0)
}

pub(crate) fn estimate_errors(sheet: &Sheet, _: &FigureOptions) -> Figure {
    const TITLE: &str = "Error of the estimates";
    let presses = presses(sheet, &sheet.trials);
    let Some(guess_ms) = median_ms(&presses) else {
        let why =
            if sheet.has_button() { "No trial of this group has a press" } else { "The session records no button" };
        return Figure::absent(TITLE, format!("{why}, so the estimates cannot be checked."));
    };
    let errors_of = |&(trial, actual_ms): &(TrialId, f64)| {
        let estimates = [sheet.spaces.eeg.peak_time_ms(trial)?, sheet.spaces.scores.peak_time_ms(trial)?, guess_ms];
        Some(estimates.map(|estimate_ms| percent_error(estimate_ms, actual_ms)))
    };
    let errors: Vec<[f64; 3]> = presses.iter().filter_map(errors_of).collect();
    if errors.is_empty() {
        return Figure::absent(TITLE, "The epochs end before the stretch in which a peak is sought.");
    }
    let (mut marks, mut rows) = (Vec::new(), Vec::new());
    for (at, (name, ink)) in
        [("EEG", Ink::Series(0)), ("Score", Ink::Series(3)), ("Constant", Ink::Weak)].into_iter().enumerate()
    {
        let own: Vec<_> = errors.iter().map(|errors| errors[at]).collect();
        let curve = error_curve(&own);
        let line = Mark::line(name, ink, (0_u8..).zip(&curve).map(|(limit, share)| [f64::from(limit), 100.0 * share]));
        marks.push(if ink == Ink::Weak { line.dashed() } else { line });
        let against_guess = wilcoxon(&errors.iter().map(|errors| errors[at] - errors[2]).collect::<Vec<_>>());
        rows.push(vec![
            Cell::text(name),
            Cell::number(quantile(&own, 0.5), 1),
            Cell::number(mean(&curve), 2),
            Cell::p_value(against_guess.filter(|_| ink != Ink::Weak).map(|test| test.p)),
        ]);
    }
    let (x, y) = (Axis::new("Error (% of the response time)"), Axis::new("Trials with a smaller error (%)"));
    let caption = format!(
        "{} {} trials of the group {}. The constant guess is their median response time, {guess_ms:.0} ms. The table \
         gives the median error, the area under the curve, and Wilcoxon's p against that guess.",
        sheet.provenance,
        errors.len(),
        sheet.shown
    );
    let panels = vec![
        Panel::plot("", Plot::new(x.range(0.0, 100.0), y.range(0.0, 101.0), marks)),
        Panel::table("", &["From", "Error (%)", "Area", "p"], rows),
    ];
    Figure::new(TITLE, caption, panels).grid(&[1.0], &[3.0, 1.0]).print_size(520.0, 540.0)
}
