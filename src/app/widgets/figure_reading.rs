//! What a figure says under the pointer.

use egui::{RichText, Sense, Stroke, Ui, vec2};

use super::figure_hits::{self, Hit};
use super::{counted, picture, small, strong};
use crate::app::style;
use crate::app::workspace::Workspace;
use crate::figure::{Axis, Drag, Frame, Plot, Ticks, decimal};
use crate::theme::space;

/// Of more curves than this, only the nearest is read.
const MOST_CURVES: usize = 8;

fn number(value: f64, [low, high]: [f64; 2]) -> String {
    decimal(value, (2.0 - (high - low).log10().floor()).clamp(0.0, 6.0) as usize)
}

fn coordinate(ui: &mut Ui, axis: &Axis, value: f64, range: [f64; 2]) {
    match axis.name_at(value) {
        Some(name) => drop(ui.label(small(name))),
        None if axis.label.is_empty() => {}
        None => drop(ui.label(small(format!("{}: {}", axis.label, number(value, range))))),
    }
}

fn of_hit(ui: &mut Ui, work: Option<&Workspace>, plot: &Plot, frame: Frame, hit: &Hit<'_>) {
    match hit.trials {
        &[trial] => {
            if let Some(work) = work.filter(|work| work.pictures().cover(trial).is_some()) {
                let (room, _) = ui.allocate_exact_size(vec2(144.0, 108.0), Sense::hover());
                picture::thumbnail(ui, work, trial, room);
            }
            ui.label(strong(format!("Trial {}", trial.0)));
        }
        [] => drop(ui.label(strong(hit.name))),
        trials => drop(ui.label(strong(format!("{}: {}", hit.name, counted(trials.len(), "trial"))))),
    }
    coordinate(ui, &plot.x, hit.at[0], frame.x);
    coordinate(ui, &plot.y, hit.at[1], frame.y);
    if let Some((label, value)) = hit.shade {
        ui.label(small(format!("{label}: {}", decimal(value.into(), 2))));
    }
}

/// Shows it beside the pointer, and rings the curves where they are read.
pub(super) fn show(
    ui: &Ui,
    response: egui::Response,
    work: Option<&Workspace>,
    (plot, frame): (&Plot, Frame),
    pointer: [f64; 2],
    hit: Option<&Hit<'_>>,
) {
    let palette = style::palette(ui);
    let mut curves = if hit.is_some() { Vec::new() } else { figure_hits::curves_at(plot, pointer) };
    // Where rows are offset from one another, a height is no value.
    let has_values = matches!(plot.y.ticks, Ticks::Round | Ticks::Whole);
    if curves.len() > MOST_CURVES || !has_values {
        curves.truncate(1);
    }
    if hit.is_none() && curves.is_empty() && plot.x.label.is_empty() {
        return;
    }
    curves.sort_by(|first, second| second.1[1].total_cmp(&first.1[1]));
    for (mark, at) in &curves {
        let ring = Stroke::new(1.0, palette.surface);
        ui.painter_at(frame.rect).circle(frame.place(*at), 3.5, mark.ink.colour(palette), ring);
    }
    response.on_hover_ui_at_pointer(|ui| {
        ui.spacing_mut().item_spacing.y = space::HAIR;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        match hit {
            Some(hit) => of_hit(ui, work, plot, frame, hit),
            None => coordinate(ui, &plot.x, curves.first().map_or(pointer[0], |(_, at)| at[0]), frame.x),
        }
        for (mark, [_, y]) in &curves {
            let words = if has_values { format!("{}: {}", mark.name, number(*y, frame.y)) } else { mark.name.clone() };
            ui.label(RichText::new(words).color(mark.ink.colour(palette)));
        }
        match plot.drag {
            Drag::Nothing => {}
            Drag::Range => drop(ui.label(small("Drag to choose a range").color(palette.accent))),
            Drag::Lasso => drop(ui.label(small("Draw round dots to see their pictures").color(palette.accent))),
        }
    });
}
