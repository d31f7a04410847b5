//! The table's rows drawn against the markers, so that a wrong pairing shows at a glance.

use std::sync::Arc;

use egui::{Rect, Ui};

use super::Page;
use super::fields::{Same, without_flags};
use super::findings::Planned;
use crate::app::widgets::figure_view::FigureView;
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::import::{PairingChart, Tick};
use crate::math::upper_median;
use crate::trial::Class;

#[derive(Default)]
pub(super) struct Chart {
    figure: Option<(Same<Planned>, Arc<Figure>)>,
    view: FigureView,
}

impl Chart {
    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>, room: Rect, planned: Same<Planned>) {
        let Some(chart) = &planned.plan.pairing else { return };
        self.figure.take_if(|(made_of, _)| *made_of != planned);
        let (_, figure) = self.figure.get_or_insert_with(|| (planned.clone(), Arc::new(figure(chart))));
        let source = page.recipe.events.first().cloned().unwrap_or_default();
        self.view.show_apart(ui, page.actions, room, figure, &source);
    }
}

fn figure(chart: &PairingChart) -> Figure {
    const TIME: &str = "Time in the recording (s)";
    let ticks = || chart.markers.iter().map(|tick| (tick, 0.0)).chain(chart.rows.iter().map(|tick| (tick, 1.0)));
    let dots = |name: &str, ink, is_shown: &dyn Fn(&Tick) -> bool| {
        let points: Vec<_> =
            ticks().filter(|(tick, _)| is_shown(tick)).map(|(tick, lane)| [tick.time_s, lane]).collect();
        (!points.is_empty()).then(|| Mark::dots(name, ink, points))
    };
    let paired = chart.rows.iter().filter(|row| row.is_paired).step_by(chart.rows.len() / 400 + 1);
    let links = paired.flat_map(|row| [[row.time_s, 0.0], [row.time_s, 1.0], [f64::NAN; 2]]);
    let marks = [
        Some(Mark::line("", Ink::Faint, links).size(1.0)),
        dots("Class unknown", Ink::Weak, &|tick| tick.class.is_none()),
        dots("Non-target", Ink::NonTarget, &|tick| tick.class == Some(Class::NonTarget)),
        dots("Target", Ink::Target, &|tick| tick.class == Some(Class::Target)),
        dots("No partner", Ink::Text, &|tick| !tick.is_paired).map(|mark| mark.symbol(Symbol::Ring).size(6.0)),
    ];
    let last_s = ticks().map(|(tick, _)| tick.time_s).fold(1.0, f64::max);
    let time = |label: &str| Axis::new(label).range(0.0, 1.02 * last_s);
    let lanes = Axis::categories("", ["Markers", "Rows"]);
    let has_lags = !chart.lags_s.is_empty();
    let mut panels =
        vec![Panel::plot("", Plot::new(time(if has_lags { "" } else { TIME }), lanes, marks.into_iter().flatten()))];
    if has_lags {
        let usual_s = upper_median(chart.lags_s.iter().map(|lag| lag[1])).unwrap_or(0.0);
        let points: Vec<_> = chart.lags_s.iter().map(|&[time_s, lag_s]| [time_s, 1e3 * (lag_s - usual_s)]).collect();
        let limit_ms = 1.15 * points.iter().map(|point| point[1].abs()).fold(50.0, f64::max);
        let marks = [
            Mark::horizontal_rule("", Ink::Faint, 0.0),
            Mark::dots("Row less marker", Ink::Accent, points).not_in_legend(),
        ];
        let title = "Each row's time less its marker's, about the usual. A right pairing lies on a line";
        panels.push(Panel::plot(title, Plot::new(time(TIME), Axis::new("ms").range(-limit_ms, limit_ms), marks)));
    }
    let rows = vec![1.0; panels.len()];
    Figure::new("Rows against markers", without_flags(chart.summary.clone()), panels).grid(&[1.0], &rows)
}
