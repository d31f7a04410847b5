//! Averages with their bands, and difference waves.

use super::{captions, ink};
use crate::error::Result;
use crate::figure::{Axis, Drag, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::study::Role;
use crate::study::erp::{Average, Erp, ErpGroup, ErpOptions, Interval, Timeline, Traces};

pub(super) const VOLTAGE: &str = "Voltage (µV)";

/// The band and, over it, the line.
pub(crate) fn average_marks(name: &str, ink: Ink, times_ms: &[f64], average: &Average) -> [Mark; 2] {
    let samples = || times_ms.iter().zip(&average.mean).zip(&average.half_width);
    [
        Mark::band(name, ink, samples().map(|((&time, mean), half)| [time, mean - half, mean + half])),
        Mark::line(name, ink, samples().map(|((&time, &mean), _)| [time, mean])),
    ]
}

pub(super) fn time_axis(timeline: &Timeline) -> Axis {
    let [start, end] = timeline.edges_ms();
    Axis::time_from(timeline.lock).range(start, end)
}

/// Voltage against time, over the two zero lines.
pub(super) fn waves(timeline: &Timeline, marks: impl IntoIterator<Item = Mark>) -> Plot {
    let zeros = [Mark::horizontal_rule("", Ink::Faint, 0.0), Mark::vertical_rule("", Ink::Faint, 0.0)];
    Plot::new(time_axis(timeline), Axis::new(VOLTAGE), zeros.into_iter().chain(marks))
}

/// Waves over the measured range, which dragging moves.
pub(super) fn waves_with_range(erp: &Erp, range_ms: Interval, marks: impl IntoIterator<Item = Mark>) -> Plot {
    let range = match range_ms {
        [from, to] if from == to => Mark::vertical_rule("", Ink::Accent, from),
        stretch => Mark::stretch("", Ink::Accent, stretch),
    };
    waves(&erp.timeline, [range].into_iter().chain(marks)).drag(Drag::Range)
}

pub(super) struct GroupAverages<'a> {
    erp: &'a Erp,
    each: Vec<(&'a ErpGroup, Average)>,
}

impl<'a> GroupAverages<'a> {
    pub(super) fn of(erp: &'a Erp, traces: &Traces) -> Self {
        Self {
            erp,
            each: erp.groups.iter().filter_map(|group| Some((group, traces.average(&group.trials)?))).collect(),
        }
    }

    pub(super) fn marks(&self) -> Vec<Mark> {
        let times_ms = &self.erp.timeline.times_ms;
        self.each
            .iter()
            .flat_map(|(group, average)| average_marks(&group.name, ink(group), times_ms, average))
            .collect()
    }

    /// Each group of a known class less the background, with the name of that difference.
    pub(super) fn differences(&self) -> impl Iterator<Item = (&ErpGroup, String, Average)> {
        let background = self.each.iter().find(|(group, _)| group.role == Some(Role::Background));
        let others = self.each.iter().filter(|(group, _)| group.role.is_some_and(|role| role != Role::Background));
        others.filter_map(move |(group, average)| {
            let (background, its_average) = background?;
            Some((*group, difference_name(group, background), average.minus(its_average)))
        })
    }
}

pub(super) fn difference_name(group: &ErpGroup, background: &ErpGroup) -> String {
    format!("{} − {}", group.name, background.name.to_lowercase())
}

pub(crate) fn averages(erp: &Erp, options: &ErpOptions, _: &Progress) -> Result<Figure> {
    let (channels, range_ms) = (erp.channels(options)?, erp.range_ms(options)?);
    let averages = GroupAverages::of(erp, &erp.traces(&channels, &erp.timeline));
    let differences: Vec<_> = averages
        .differences()
        .flat_map(|(group, name, wave)| average_marks(&name, ink(group), &erp.timeline.times_ms, &wave))
        .collect();
    let mut panels = vec![Panel::plot("Averages", waves_with_range(erp, range_ms, averages.marks()))];
    let lack = if differences.is_empty() {
        " A difference wave needs non-targets and another group."
    } else {
        panels.push(Panel::plot("Differences", waves_with_range(erp, range_ms, differences)));
        ""
    };
    let caption =
        format!("{} Bands are 95% intervals.{lack} {}", captions::grouping(erp), captions::method(erp, options));
    Ok(Figure::new(format!("Averages at {}", captions::channels(erp, &channels)), caption, panels))
}
