//! Averages by response-time quartile, locked to the picture and to the button.

use super::averages::{average_marks, waves};
use super::captions;
use crate::error::Result;
use crate::figure::{Axis, Cell, Figure, Ink, Mark, Panel, Plot, Symbol};
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::Role;
use crate::study::erp::{self, Erp, ErpOptions, Quartile, Timeline};

const NAMES: [&str; 4] = ["Q1, fastest", "Q2", "Q3", "Q4, slowest"];
/// Epochs of either lock hold this much on both sides of a press that comes within a second.
const AROUND_BUTTON_MS: f64 = 500.0;

fn ink(quartile: usize) -> Ink {
    Ink::Ramp(quartile as f32 / 3.0)
}

pub(crate) fn quartiles(erp: &Erp, options: &ErpOptions, _: &Progress) -> Result<Figure> {
    if !erp.has_presses() {
        return Ok(Figure::absent(
            "Response-time quartiles",
            "No trial has a button press, so there are no response times.",
        ));
    }
    let channels = erp.channels(options)?;
    let (from_picture, from_button) = (erp.timeline_from(Lock::Picture)?, erp.timeline_from(Lock::Button)?);
    let (by_picture, by_button) =
        (erp::quartiles(erp, &channels, &from_picture)?, erp::quartiles(erp, &channels, &from_button)?);

    let mut left = plot(&from_picture, &by_picture, [-200.0, 1200.0]);
    let presses = by_picture.iter().enumerate().map(|(at, quartile)| (ink(at), quartile.median_response_ms));
    left.marks.extend(presses.map(|(ink, time)| Mark::vertical_rule("", ink, time).dashed()));
    let mut right = plot(&from_button, &by_button, [-AROUND_BUTTON_MS, AROUND_BUTTON_MS]);
    let [low, high] = voltage_range(by_picture.iter().chain(&by_button));
    (left.y.range, right.y.range) = (Some([low, high]), Some([low, high]));
    let panels = vec![
        Panel::plot("Picture-locked", left),
        Panel::plot("Button-locked", right),
        Panel::plot("Peak latency", latencies(&by_picture, &by_button)),
        table(&by_picture, &by_button),
    ];

    let whose = match erp.with_role(Role::Target) {
        Some(_) => format!("Targets with a press, by {}.", erp.research.group_by.describe()),
        None => "Trials with a press.".into(),
    };
    let caption = format!(
        "{whose} Dashed lines are median response times; dots are the peaks within 300 to 900 ms of the picture and \
         −200 to 400 ms of the button. Bands are 95% intervals. {}",
        captions::method(erp, options)
    );
    let title = format!("Response-time quartiles at {}", captions::channels(erp, &channels));
    Ok(Figure::new(title, caption, panels).grid(&[1.0, 1.0], &[1.5, 1.0]))
}

/// Holds zero and every band, with a margin.
fn voltage_range<'a>(quartiles: impl Iterator<Item = &'a Quartile>) -> [f64; 2] {
    let samples = quartiles.flat_map(|quartile| quartile.average.mean.iter().zip(&quartile.average.half_width));
    let [low, high] =
        samples.fold([0.0_f64; 2], |[low, high], (mean, half)| [low.min(mean - half), high.max(mean + half)]);
    [low - 0.03 * (high - low), high + 0.03 * (high - low)]
}

fn plot(timeline: &Timeline, quartiles: &[Quartile], shown_ms: [f64; 2]) -> Plot {
    let (mut bands, mut lines) = (Vec::new(), Vec::new());
    for (at, quartile) in quartiles.iter().enumerate() {
        let [band, line] = average_marks(NAMES[at], ink(at), &timeline.times_ms, &quartile.average);
        bands.push(band.opacity(0.1));
        lines.extend([line, Mark::dots("", ink(at), quartile.peak).size(4.0)]);
    }
    let mut plot = waves(timeline, bands.into_iter().chain(lines));
    plot.x.range = timeline.held(shown_ms).or(plot.x.range);
    plot
}

fn latencies(by_picture: &[Quartile], by_button: &[Quartile]) -> Plot {
    let series = [("From the picture", by_picture, Symbol::Disc), ("From the button", by_button, Symbol::Diamond)];
    let mut marks = vec![Mark::horizontal_rule("", Ink::Faint, 0.0)];
    for (name, quartiles, symbol) in series {
        let point = |quartile: &Quartile| [quartile.median_response_ms, quartile.peak.map_or(f64::NAN, |peak| peak[0])];
        marks.push(Mark::line("", Ink::Faint, quartiles.iter().map(point)).size(1.0));
        marks.push(Mark::dots(name, Ink::Weak, quartiles.iter().map(point)).symbol(symbol));
        let coloured = |(at, quartile)| Mark::dots("", ink(at), [point(quartile)]).symbol(symbol).size(4.0);
        marks.extend(quartiles.iter().enumerate().map(coloured));
    }
    Plot::new(Axis::new("Median response time (ms)"), Axis::new("Latency (ms)"), marks)
}

fn table(by_picture: &[Quartile], by_button: &[Quartile]) -> Panel {
    let row = |((name, picture), button): ((&str, &Quartile), &Quartile)| {
        let latency = |quartile: &Quartile| Cell::number(quartile.peak.map(|peak| peak[0]), 0);
        let (count, response) = (picture.trials.len() as f64, picture.median_response_ms);
        vec![Cell::text(name), Cell::number(count, 0), Cell::number(response, 0), latency(picture), latency(button)]
    };
    let rows = NAMES.into_iter().zip(by_picture).zip(by_button).map(row).collect();
    Panel::table(
        "Response times and peaks (ms)",
        &["Quartile", "Trials", "Response", "From picture", "From button"],
        rows,
    )
}
