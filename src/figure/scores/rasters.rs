//! The same trials in the EEG and in score space.

use std::sync::Arc;

use ndarray::Axis as Along;

use super::Sheet;
use crate::figure::entry::FigureOptions;
use crate::figure::erp::average_marks;
use crate::figure::{Axis, Cell, ColourScale, Figure, Heat, Ink, Mark, Panel, Plot};
use crate::math::{mean, quantile, wilcoxon};
use crate::signal::Lock;
use crate::study::erp::average;
use crate::study::scores::{Order, Signals, ordered};
use crate::trial::TrialId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Eeg,
    Score,
}

impl Space {
    pub(super) const BOTH: [Self; 2] = [Self::Eeg, Self::Score];

    pub(super) fn signals(self, sheet: &Sheet) -> &Signals {
        if self == Self::Eeg { &sheet.spaces.eeg } else { &sheet.spaces.scores }
    }

    pub(super) fn title(self, sheet: &Sheet) -> String {
        if self == Self::Eeg { format!("EEG at {}", sheet.spaces.eeg_name) } else { "Score space".into() }
    }

    fn unit(self) -> &'static str {
        if self == Self::Eeg { "Voltage (µV)" } else { "Score (probability)" }
    }

    fn time_axis(self, sheet: &Sheet) -> Axis {
        let [from, to] = edges_ms(self.signals(sheet));
        let axis =
            if self == Self::Eeg { Axis::time_from(Lock::Picture) } else { Axis::new("Middle of the window (ms)") };
        axis.range(from, to)
    }

    /// The first of `trials` is row 1, at the bottom.
    pub(super) fn raster(self, sheet: &Sheet, trials: &[TrialId], order: Order) -> Plot {
        let values = self.signals(sheet).values.select(Along(0), &rows(trials));
        let scale = if self == Self::Eeg {
            let sizes = values.iter().step_by(values.len() / 20_000 * 2 + 1).filter(|value| value.is_finite());
            let limit = quantile(&sizes.map(|value| f64::from(value.abs())).collect::<Vec<_>>(), 0.97);
            ColourScale::about_zero(self.unit(), limit.filter(|&limit| limit > 0.0).unwrap_or(1.0) as f32)
        } else {
            ColourScale { label: self.unit().into(), range: [0.0, 1.0] }
        };
        let (x, y) = (edges_ms(self.signals(sheet)), [0.5, trials.len() as f64 + 0.5]);
        let heat = Heat { values: Arc::new(values), x, y, scale, row_trials: trials.to_vec() };
        let rows = Axis::whole(format!("Trials by {}", order.describe())).range(y[0], y[1]);
        let onset = (x[0] < 0.0).then(|| Mark::vertical_rule("", Ink::Weak, 0.0));
        Plot::new(self.time_axis(sheet), rows, [Mark::heat(self.title(sheet), heat)].into_iter().chain(onset))
    }

    fn averages(self, sheet: &Sheet) -> Panel {
        let signals = self.signals(sheet);
        let mut marks = vec![Mark::stretch("", Ink::Faint, signals.signal_ms)];
        for group in &sheet.grouping.groups {
            let found = average(signals.values.view(), &rows(&sheet.spaces.holding(&group.trials)));
            let drawn = found.map(|found| average_marks(&group.name, group.role.into(), &signals.times_ms, &found));
            marks.extend(drawn.into_iter().flatten());
        }
        Panel::plot("Averages", Plot::new(self.time_axis(sheet), Axis::new(self.unit()), marks))
    }
}

fn rows(trials: &[TrialId]) -> Vec<usize> {
    trials.iter().map(|trial| trial.0).collect()
}

fn edges_ms(signals: &Signals) -> [f64; 2] {
    let first = signals.times_ms[0] - signals.step_ms / 2.0;
    [first, first + signals.step_ms * signals.times_ms.len() as f64]
}

pub(crate) fn rasters(sheet: &Sheet, options: &FigureOptions) -> Figure {
    const TITLE: &str = "EEG and score space";
    let order = options.scores.order;
    if order == Order::ResponseTime && !sheet.has_button() {
        return Figure::absent(TITLE, "The session records no button, so there is no response time to sort by.");
    }
    let trials = ordered(&sheet.trials, order, &sheet.spaces, sheet.button.as_ref());
    let rasters = Space::BOTH.map(|space| Panel::plot(space.title(sheet), space.raster(sheet, &trials, order)));
    let caption = format!(
        "{} Both rasters hold the {} trials of the group {}, in one order. Averages have 95% bands, and the stretch \
         that counts as signal is shaded.",
        sheet.provenance,
        trials.len(),
        sheet.shown
    );
    let panels = rasters.into_iter().chain(Space::BOTH.map(|space| space.averages(sheet))).collect();
    Figure::new(TITLE, caption, panels).grid(&[1.0, 1.0], &[1.6, 1.0]).print_size(960.0, 620.0)
}

pub(crate) fn snr(sheet: &Sheet, _: &FigureOptions) -> Figure {
    const TITLE: &str = "Signal to noise";
    let both = |&trial: &TrialId| Some((trial, [sheet.spaces.eeg.snr(trial)?, sheet.spaces.scores.snr(trial)?]));
    let ratios: Vec<_> = sheet.trials.iter().filter_map(both).collect();
    if ratios.is_empty() {
        return Figure::absent(TITLE, "The epochs are too short to hold a stretch of noise beside the signal.");
    }
    let of = |space: usize| ratios.iter().map(|(_, pair)| pair[space]).collect::<Vec<_>>();
    let highest = ratios.iter().flat_map(|(_, pair)| *pair).fold(1.0, f64::max) * 1.05;
    let marks = [
        Mark::line("", Ink::Faint, [[0.0; 2], [highest; 2]]).dashed().size(1.0),
        Mark::trial_dots(&sheet.shown, Ink::Accent, ratios.iter().copied()).not_in_legend(),
    ];
    let [x, y] = ["In the EEG (ratio)", "In score space (ratio)"].map(|label| Axis::new(label).range(0.0, highest));

    let test = wilcoxon(&ratios.iter().map(|(_, [eeg, score])| score - eeg).collect::<Vec<_>>());
    let row = |name: &str, of_space: &dyn Fn(usize) -> Option<f64>| {
        vec![Cell::text(name), Cell::number(of_space(0), 2), Cell::number(of_space(1), 2)]
    };
    let higher = |space: usize| ratios.iter().filter(|(_, pair)| pair[space] > pair[1 - space]).count() as f64;
    let rows = vec![
        row("Mean", &|space| mean(&of(space))),
        row("Median", &|space| quantile(&of(space), 0.5)),
        vec![Cell::text("Higher in"), Cell::number(higher(0), 0), Cell::number(higher(1), 0)],
        vec![Cell::text("Wilcoxon p"), Cell::text(""), Cell::p_value(test.map(|test| test.p))],
    ];
    let [eeg_ms, score_ms] = Space::BOTH.map(|space| space.signals(sheet).signal_ms);
    let caption = format!(
        "{} A dot for each trial of the group {}: the root mean square from {:.0} to {:.0} ms at {}, and from {:.0} to \
         {:.0} ms in scores, over that of the rest of the row.",
        sheet.provenance, sheet.shown, eeg_ms[0], eeg_ms[1], sheet.spaces.eeg_name, score_ms[0], score_ms[1]
    );
    let panels = vec![Panel::plot("", Plot::new(x, y, marks)), Panel::table("", &["Ratio", "EEG", "Score"], rows)];
    Figure::new(TITLE, caption, panels).grid(&[1.0], &[2.4, 1.0]).print_size(520.0, 560.0)
}
