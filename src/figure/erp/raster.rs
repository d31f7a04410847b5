//! The single-trial raster above the averages.

use super::averages::{GroupAverages, VOLTAGE, average_marks, time_axis, waves_with_range};
use super::captions;
use crate::error::Result;
use crate::figure::{Axis, ColourScale, Drag, Figure, Heat, Ink, Mark, Panel, Plot, Ticks};
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::erp::{Erp, ErpOptions, Interval, Sort, Stack, colour_limit_uv, stacks};
use crate::trial::TrialId;

/// The share of a group's band that parts it from the next.
const GAP: f64 = 0.03;

pub(crate) fn raster(erp: &Erp, options: &ErpOptions, progress: &Progress) -> Result<Figure> {
    let (channels, range_ms, sort) = (erp.channels(options)?, erp.range_ms(options)?, erp.sort(options));
    let traces = erp.traces(&channels, &erp.timeline);
    let stacks = stacks(erp, &traces, options, progress)?;
    let scale = ColourScale::about_zero(VOLTAGE, options.limit.unwrap_or_else(|| colour_limit_uv(&stacks)));

    let averages = GroupAverages::of(erp, &traces);
    let mut waves = averages.marks();
    if let Some((_, name, wave)) = averages.differences().next() {
        let [_, line] = average_marks(&name, Ink::Text, &erp.timeline.times_ms, &wave);
        waves.push(line.size(1.25).dashed());
    }
    let panels = vec![
        Panel::plot("Single trials", rows(erp, stacks, sort, &scale)),
        Panel::plot("Averages", waves_with_range(erp, range_ms, waves)),
    ];

    let order = match sort {
        Sort::Score | Sort::Confidence => {
            format!("out-of-fold {} (trained on {})", sort.describe(), erp.research.basis.describe())
        }
        Sort::Amplitude => format!("amplitude at {}", captions::range(range_ms)),
        Sort::Time | Sort::ResponseTime => sort.describe().into(),
    };
    let smoothing = match options.smoothing() {
        1 => "not smoothed".into(),
        width => format!("smoothed over {width} trials"),
    };
    let caption = format!(
        "{} Sorted upwards by {order}, {smoothing}. Bands are 95% intervals. {}",
        captions::grouping(erp),
        captions::method(erp, options)
    );
    let title = format!("Trials at {}", captions::channels(erp, &channels));
    Ok(Figure::new(title, caption, panels).grid(&[1.0], &[1.8, 1.0]).print_size(760.0, 620.0))
}

/// One group fills an axis of row numbers. Several get bands of one height, so that rare targets have room.
fn rows(erp: &Erp, stacks: Vec<Stack>, sort: Sort, scale: &ColourScale) -> Plot {
    let count = stacks.len();
    let middle = |group: usize| (count - 1 - group) as f64;
    let extent = |group: usize| match count {
        1 => [0.5, erp.groups[0].trials.len() as f64 + 0.5],
        _ => [-0.5, 0.5].map(|side| middle(group) + side * (1.0 - GAP)),
    };
    let names = erp.groups.iter().map(|group| format!("{} ({})", group.name, group.trials.len()));
    let ticks = match count {
        1 => Ticks::Whole,
        _ => Ticks::Named(names.enumerate().map(|(group, name)| (middle(group), name)).collect()),
    };
    let axis = Axis { ticks, ..Axis::new(format!("Trials, by {}", sort.describe())) };

    let (mut marks, x) = (Vec::new(), erp.timeline.edges_ms());
    for (group, Stack { trials, microvolts }) in stacks.into_iter().enumerate() {
        let y = extent(group);
        let curve = (sort == Sort::ResponseTime).then(|| response_curve(erp, &trials, y));
        let heat = Heat { values: microvolts.into(), x, y, scale: scale.clone(), row_trials: trials };
        marks.push(Mark::heat(&erp.groups[group].name, heat));
        if let Some(curve) = curve.flatten() {
            marks.extend([Mark { name: String::new(), ink: Ink::Ground, ..curve.clone() }.size(3.5), curve]);
        }
    }
    marks.push(Mark::vertical_rule("", Ink::Text, 0.0).opacity(0.7));
    Plot::new(time_axis(&erp.timeline), axis.range(extent(count - 1)[0], extent(0)[1]), marks).drag(Drag::Range)
}

/// Where the other event falls in each row that has a press. It spans each row's height, so a lone press shows too.
fn response_curve(erp: &Erp, trials: &[TrialId], [bottom, top]: Interval) -> Option<Mark> {
    let (name, sign) = if erp.timeline.lock == Lock::Picture { ("Button press", 1.0) } else { ("Picture", -1.0) };
    let height = |row: f64| bottom + row / trials.len() as f64 * (top - bottom);
    let times: Vec<f64> = trials.iter().map_while(|&trial| Some(sign * erp.response_time_ms(trial)?)).collect();
    let ends = [[*times.first()?, bottom], [*times.last()?, height(times.len() as f64)]];
    let middles = times.iter().enumerate().map(|(row, &time)| [time, height(row as f64 + 0.5)]);
    Some(Mark::line(name, Ink::Text, [ends[0]].into_iter().chain(middles).chain([ends[1]])).size(1.5))
}
