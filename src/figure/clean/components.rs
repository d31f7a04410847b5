//! One independent component: its map, its spectrum and its time course.

use super::{POWER, VOLTAGE, decibels, frequency_axis, zero_line};
use crate::clean::{Component, ComponentId, Decomposition};
use crate::error::sentence;
use crate::figure::scalp::scalp_map;
use crate::figure::traces::pooled;
use crate::figure::{Axis, Bar, Body, ColourScale, Figure, Geometry, Ink, Mark, Panel, Plot};
use crate::signal::{Channel, Eeg, Span};

/// The map alone, for a card too small for text or electrodes.
pub(crate) fn thumbnail(id: ComponentId, component: &Component, channels: &[Channel]) -> Figure {
    let mut panel = Panel { title: String::new(), ..map(component, channels, "") };
    if let Body::Plot(plot) = &mut panel.body {
        plot.marks.retain(|mark| !matches!(mark.geometry, Geometry::Dots { .. } | Geometry::Text { .. }));
        let [x, y] = plot.ranges();
        (plot.x, plot.y) = (Axis::hidden(x[0], x[1]), Axis::hidden(y[0], y[1]));
    }
    Figure::new(format!("Map of component {id}"), "", vec![panel])
}

pub(crate) fn component(id: ComponentId, component: &Component, eeg: &Eeg) -> Figure {
    let highest_hz = (0.4 * eeg.sample_rate_hz).min(64.0);
    let line = Mark::line("Power", Ink::Accent, decibels(&component.spectrum, highest_hz)).not_in_legend();
    let peak = &eeg.channels[component.peak_channel()].name;
    let spectrum =
        Panel::plot(format!("Spectrum at {peak}"), Plot::new(frequency_axis(highest_hz), Axis::new(POWER), [line]));
    let caption = format!(
        "{:.1}% of the variance, kurtosis {:.1}. {} The map is what one standard deviation adds to each channel.",
        100.0 * component.variance_share,
        component.kurtosis,
        sentence(&component.suggestion.reason),
    );
    Figure::new(format!("Component {id}"), caption, vec![map(component, &eeg.channels, VOLTAGE), spectrum])
}

/// Bars stand for it where the channels have no positions.
fn map(component: &Component, channels: &[Channel], scale_label: &str) -> Panel {
    let limit = component.map_uv.iter().fold(f32::MIN_POSITIVE, |limit, weight| limit.max(weight.abs()));
    let panel = scalp_map("Map", channels, &component.map_uv, ColourScale::about_zero(scale_label, limit), &[]);
    if matches!(panel.body, Body::Plot(_)) {
        return panel;
    }
    let bar = |(at, (channel, &weight)): (usize, (&Channel, &f32))| {
        let bar = Bar { x: [0.6, 1.4].map(|edge| at as f64 + edge), y: [0.0, weight.into()], trials: Vec::new() };
        Mark::bars(&channel.name, Ink::Accent, [bar]).not_in_legend()
    };
    let bars = channels.iter().zip(&component.map_uv).enumerate().map(bar);
    let x = Axis::whole("Channel number").range(0.4, channels.len() as f64 + 0.6);
    let y = Axis::new(VOLTAGE).range(-1.05 * f64::from(limit), 1.05 * f64::from(limit));
    Panel::plot("No positions for a map", Plot::new(x, y, bars.chain([zero_line()])))
}

pub(crate) fn time_course(id: ComponentId, decomposition: &Decomposition, eeg: &Eeg, span: Span) -> Figure {
    let (courses, component) = (decomposition.time_courses(eeg, span), &decomposition.components[id.0]);
    let course = pooled(courses.microvolts.row(id.0));
    // A quiet stretch is not blown up to look like a blink.
    let least_uv = 4.0 * component.map_uv[component.peak_channel()].abs();
    let limit = 1.05 * f64::from(course.iter().fold(least_uv, |limit, (_, value)| limit.max(value.abs())));
    let point = |&(sample, value): &(usize, f32)| [courses.start_s + sample as f64 / courses.rate_hz, value.into()];
    let line = Mark::line(format!("Component {id}"), Ink::Accent, course.iter().map(point)).size(1.0).not_in_legend();
    let (x, y) = (Axis::new("Time (s)").range(span.start_s, span.end_s), Axis::new(VOLTAGE).range(-limit, limit));
    let caption = format!("What it adds to {} above 1 Hz.", eeg.channels[component.peak_channel()].name);
    let panel = Panel::plot("", Plot::new(x, y, [zero_line(), line]));
    Figure::new(format!("Time course of component {id}"), caption, vec![panel]).print_size(900.0, 260.0)
}
