//! Every channel at once: laid over one another, and laid out as on the scalp.

use emath::Align2;
use ndarray::ArrayView1;

use super::averages::{time_axis, waves_with_range};
use super::{captions, ink};
use crate::error::Result;
use crate::figure::scalp::head_and_places;
use crate::figure::traces::round_up;
use crate::figure::{Axis, Drag, Figure, Ink, Mark, Panel, Plot, decimal};
use crate::progress::Progress;
use crate::study::Role;
use crate::study::erp::{Erp, ErpOptions, sound_channels};
use crate::words::listed;

/// The layout shows the part of the epoch where the response is.
const LAYOUT_MS: [f64; 2] = [-200.0, 1000.0];

/// The channels to draw, and a sentence about the others.
fn drawn_channels(erp: &Erp, progress: &Progress) -> Result<(Vec<usize>, String)> {
    let channels = &erp.research.session.eeg.channels;
    let sound = sound_channels(channels, &erp.research.bad_channels(progress)?);
    let others = listed((0..channels.len()).filter(|at| !sound.contains(at)).map(|at| &channels[at].name));
    Ok((sound, if others.is_empty() { others } else { format!(" Left out as bad or not on the scalp: {others}.") }))
}

/// The standard deviation over `channels`, as MNE takes it (Lehmann and Skrandies 1980).
pub(super) fn global_field_power_uv(microvolts: ArrayView1<'_, f32>, channels: &[usize]) -> f64 {
    let values = || channels.iter().map(|&channel| f64::from(microvolts[channel])).filter(|value| value.is_finite());
    let count = values().count() as f64;
    let mean = values().sum::<f64>() / count;
    (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt()
}

fn peak_uv(erp: &Erp, channels: &[usize]) -> f64 {
    let columns = erp.groups.iter().flat_map(|group| channels.iter().map(|&channel| group.evoked_uv.column(channel)));
    columns.flatten().fold(0.1, |peak, value| f64::from(value.abs()).max(peak))
}

pub(crate) fn butterfly(erp: &Erp, options: &ErpOptions, progress: &Progress) -> Result<Figure> {
    let (chosen, range_ms) = (erp.channels(options)?, erp.range_ms(options)?);
    let ((drawn, left_out), channels) = (drawn_channels(erp, progress)?, &erp.research.session.eeg.channels);
    let (times_ms, limit) = (&erp.timeline.times_ms, 1.05 * peak_uv(erp, &drawn));
    let groups = || erp.groups.iter().filter(|group| !matches!(group.role, Some(Role::Other(_)))).take(3);
    let (mut panels, mut powers) = (Vec::new(), Vec::new());
    for group in groups().chain(erp.groups.iter().take(usize::from(groups().next().is_none()))) {
        let line = |channel: usize| {
            let points =
                times_ms.iter().zip(group.evoked_uv.column(channel)).map(|(&time, &value)| [time, value.into()]);
            Mark::line(&channels[channel].name, ink(group), points).not_in_legend()
        };
        let opacity = (3.0 / (drawn.len() as f32).sqrt()).clamp(0.35, 0.8);
        let others = drawn.iter().filter(|at| !chosen.contains(at)).map(|&at| line(at).size(1.0).opacity(opacity));
        let marked = chosen.iter().map(|&at| Mark { ink: Ink::Text, ..line(at).size(1.5) });
        let mut plot = waves_with_range(erp, range_ms, others.chain(marked));
        (plot.x.label, plot.y) = (String::new(), Axis::new("µV").range(-limit, limit));
        panels.push(Panel::plot(format!("{} ({})", group.name, group.trials.len()), plot));
        let power = group.evoked_uv.outer_iter().map(|sample| global_field_power_uv(sample, &drawn));
        powers.push(Mark::line(&group.name, ink(group), times_ms.iter().zip(power).map(|(&time, uv)| [time, uv])));
    }
    powers.push(Mark::horizontal_rule("", Ink::Faint, 0.0));
    let power = Plot::new(time_axis(&erp.timeline), Axis::new("GFP (µV)"), powers).drag(Drag::Range);
    panels.push(Panel::plot("Global field power", power));
    let caption = format!(
        "{} The bold line is {}.{left_out} {}",
        captions::grouping(erp),
        captions::channels(erp, &chosen),
        captions::method(erp, options)
    );
    let rows = vec![1.0; panels.len()];
    Ok(Figure::new("All channels", caption, panels).grid(&[1.0], &rows).print_size(760.0, 180.0 * rows.len() as f32))
}

pub(crate) fn layout(erp: &Erp, options: &ErpOptions, progress: &Progress) -> Result<Figure> {
    const TITLE: &str = "Averages on the scalp";
    let (chosen, channels) = (erp.channels(options)?, &erp.research.session.eeg.channels);
    let ((drawn, left_out), (mut marks, mut places)) = (drawn_channels(erp, progress)?, head_and_places(channels));
    places.retain(|(channel, _)| drawn.contains(channel));
    if places.is_empty() {
        return Ok(Figure::absent(TITLE, "No usable channel has a position or a 10-10 name."));
    }
    let width = cell_width(&places);
    let (limit_uv, samples) = (peak_uv(erp, &drawn), erp.timeline.samples(LAYOUT_MS));
    let [from_ms, to_ms] = [samples.start, samples.end - 1].map(|at| erp.timeline.times_ms[at]);
    let place = |[x, y]: [f64; 2], time_ms: f64, microvolts: f64| {
        [x + width * ((time_ms - from_ms) / (to_ms - from_ms) - 0.5), y + 0.5 * width * microvolts / limit_uv]
    };
    for &(channel, centre) in &places {
        let axes = [[(from_ms, 0.0), (to_ms, 0.0)], [(0.0, -0.3 * limit_uv), (0.0, 0.3 * limit_uv)]];
        marks
            .extend(axes.map(|ends| Mark::line("", Ink::Faint, ends.map(|(ms, uv)| place(centre, ms, uv))).size(0.75)));
        for group in erp.groups.iter().rev() {
            let wave = samples
                .clone()
                .map(|at| place(centre, erp.timeline.times_ms[at], group.evoked_uv[[at, channel]].into()));
            marks.push(
                Mark::line(format!("{}, {}", channels[channel].name, group.name), ink(group), wave)
                    .size(1.1)
                    .not_in_legend(),
            );
        }
        let name_ink = if chosen.contains(&channel) { Ink::Accent } else { Ink::Weak };
        marks.push(Mark::text(&channels[channel].name, name_ink, place(centre, from_ms, 0.0), Align2::CENTER_BOTTOM));
    }
    marks.extend(erp.groups.iter().map(|group| Mark::line(&group.name, ink(group), [])));
    let (corner, bar_uv) = ([1.0, -1.0], round_up(0.4 * limit_uv));
    let scale = [(from_ms, bar_uv), (from_ms, 0.0), (to_ms, 0.0)].map(|(ms, uv)| place(corner, ms, uv));
    marks.push(Mark::line("", Ink::Weak, scale).size(1.0));
    marks.push(Mark::text(format!("{bar_uv} µV"), Ink::Weak, scale[0], Align2::RIGHT_CENTER));
    let span = format!("{} to {} ms", decimal(from_ms, 0), decimal(to_ms, 0));
    marks.push(Mark::text(span, Ink::Weak, corner, Align2::CENTER_TOP));
    let plot = Plot::new(Axis::hidden(-1.35, 1.35), Axis::hidden(-1.1, 1.15), marks).equal_scales();
    let caption =
        format!("{} Nose up, positive up.{left_out} {}", captions::grouping(erp), captions::method(erp, options));
    Ok(Figure::new(TITLE, caption, vec![Panel::plot("", plot)]).print_size(900.0, 780.0))
}

/// In head radii: a little less than the usual distance to the nearest electrode.
fn cell_width(places: &[(usize, [f64; 2])]) -> f64 {
    let nearest = |(_, [x, y]): &(usize, [f64; 2])| {
        let distances = places.iter().map(|(_, other)| (x - other[0]).hypot(y - other[1]));
        distances.filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)
    };
    let usual = crate::math::median(&mut places.iter().map(nearest).collect::<Vec<_>>());
    (0.9 * usual.unwrap_or(1.0)).clamp(0.05, 0.6)
}
