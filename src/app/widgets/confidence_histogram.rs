//! How sure the committee is of the unlabelled trials, with this round's questions marked.

use egui::{Sense, Stroke, Ui};
use egui_plot::{Bar, BarChart, MarkerShape, Plot, Points};

use super::{counted, small};
use crate::app::style;
use crate::app::workspace::Workspace;
use crate::evidence::Verdicts;
use crate::theme::text;
use crate::trial::TrialId;

const BINS: usize = 28;

pub(crate) fn show(ui: &mut Ui, work: &Workspace, verdicts: &Verdicts, height: f32) {
    let palette = style::palette(ui);
    let unlabelled = TrialId::all(work.session.trial_count()).filter(|&trial| work.labels().class(trial).is_none());
    let confidences: Vec<f64> = unlabelled.filter_map(|trial| verdicts.confidence(trial)).collect();
    // A fixed scale holds still between answers; the last bar takes the few beyond it.
    let most = verdicts.full_confidence();
    let width = most / BINS as f64;
    let mut counts = [0_usize; BINS];
    for confidence in &confidences {
        counts[((confidence / width) as usize).min(BINS - 1)] += 1;
    }
    let tallest = counts.into_iter().max().unwrap_or(0).max(1) as f64;
    let bar = |(bin, &count): (usize, &usize)| {
        let bar = Bar::new((bin as f64 + 0.5) * width, count as f64);
        bar.width(width * 0.8).fill(palette.text_faint.gamma_multiply(0.7)).stroke(Stroke::NONE)
    };

    let asked = work.log().round().map_or(&[][..], |round| &round.trials);
    let waiting = asked.iter().filter(|&&trial| work.labels().mark(trial).is_none());
    let marks: Vec<[f64; 2]> =
        waiting.filter_map(|&trial| Some([verdicts.confidence(trial)?.min(most), -0.07 * tallest])).collect();

    let plot = Plot::new("confidence").height(height).default_x_bounds(-0.03 * most, 1.03 * most);
    let plot = still(plot.default_y_bounds(-0.14 * tallest, 1.04 * tallest)).show_axes(false);
    let shown = plot.show(ui, |plot| {
        plot.bar_chart(BarChart::new("Unlabelled", counts.iter().enumerate().map(bar).collect()).allow_hover(false));
        plot.points(Points::new("Asked", marks).shape(MarkerShape::Up).radius(4.5).color(palette.accent));
    });
    shown.response.accessible_name("Histogram of confidence").on_hover_text(format!(
        "{} without a label, by the model's confidence from 0 to {most}. The tallest bar holds {tallest}.",
        counted(confidences.len(), "trial")
    ));
    let ends = |ui: &mut Ui| {
        ui.label(small("Unsure"));
        ui.label(small("▲ to be asked").color(palette.accent));
    };
    egui::Sides::new().height(text::SMALL).show(ui, ends, |ui| ui.label(small("Sure")));
}

/// A plot to be read and not steered.
pub(crate) fn still(plot: Plot<'_>) -> Plot<'_> {
    plot.allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .show_grid(false)
        .show_background(false)
        .sense(Sense::hover())
        .reset()
}
