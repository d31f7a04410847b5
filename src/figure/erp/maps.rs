//! The averages over the scalp, at a time or over a range.

use ndarray::Array2;

use super::averages::{VOLTAGE, difference_name};
use super::captions;
use crate::error::Result;
use crate::figure::scalp::{FEWEST_FOR_SPLINE, electrode_at, scalp_map};
use crate::figure::{Axis, Bar, ColourScale, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::signal::Channel;
use crate::study::Role;
use crate::study::erp::{Erp, ErpOptions};

/// The first group, which is the targets if there are any, and its difference from the background.
pub(crate) fn scalp(erp: &Erp, options: &ErpOptions, _: &Progress) -> Result<Figure> {
    let first = &erp.groups[0];
    let background = erp.with_role(Role::Background).filter(|_| first.role != Some(Role::Background));
    let difference = background.map(|other| (difference_name(first, other), &first.evoked_uv - &other.evoked_uv));
    maps(erp, options, [(first.name.clone(), first.evoked_uv.clone())].into_iter().chain(difference).collect())
}

pub(crate) fn group_maps(erp: &Erp, options: &ErpOptions, _: &Progress) -> Result<Figure> {
    maps(erp, options, erp.groups.iter().map(|group| (group.name.clone(), group.evoked_uv.clone())).collect())
}

/// The channel that a click on one of these figures means.
pub(crate) fn channel_at(channels: &[Channel], at: [f64; 2]) -> Option<usize> {
    if placed_count(channels) > 0 {
        return electrode_at(channels, at);
    }
    Some((at[0].round() as usize).clamp(1, channels.len()) - 1)
}

fn placed_count(channels: &[Channel]) -> usize {
    channels.iter().filter(|channel| channel.position.is_some()).count()
}

/// One for each named `[sample, channel]`, all on one scale.
fn maps(erp: &Erp, options: &ErpOptions, waves: Vec<(String, Array2<f32>)>) -> Result<Figure> {
    let (chosen, range_ms) = (erp.channels(options)?, erp.range_ms(options)?);
    let channels = &erp.research.session.eeg.channels;
    let values: Vec<_> = waves.iter().map(|(_, evoked_uv)| erp.topography_uv(evoked_uv, range_ms)).collect();
    let widen = |limit: f32, value: &f32| limit.max(value.abs());
    // Single times share the scale of the whole epoch, so that the map can be followed through it.
    let limit = if range_ms[0] == range_ms[1] {
        waves.iter().flat_map(|(_, evoked_uv)| evoked_uv).fold(f32::MIN_POSITIVE, widen)
    } else {
        values.iter().flatten().fold(f32::MIN_POSITIVE, widen)
    };

    let placed = placed_count(channels);
    let panel = |((name, _), values): (&(String, _), &Vec<f32>)| match placed {
        0 => by_channel(name, channels, values, limit, &chosen),
        _ => scalp_map(name, channels, values, ColourScale::about_zero(VOLTAGE, limit), &chosen),
    };
    let panels: Vec<_> = waves.iter().zip(&values).map(panel).collect();
    let mapped =
        channels.iter().zip(&values[0]).filter(|(channel, value)| channel.position.is_some() && value.is_finite());
    let (subject, how) = match mapped.count() {
        _ if placed == 0 => ("Channels", "No positions, so no map: the channels have no 10-10 names either.".into()),
        count @ ..FEWEST_FOR_SPLINE => ("Scalp", format!("Not interpolated: too few electrodes ({count}).")),
        count => ("Scalp", format!("Spherical splines through {count} electrodes; nose up, left on the left.")),
    };
    let caption = format!("{how} {} {}", captions::grouping(erp), captions::method(erp, options));
    let columns = if panels.len() > 4 { 2 } else { 1 };
    let rows = panels.len().div_ceil(columns);
    let figure = Figure::new(format!("{subject}, {}", captions::range(range_ms)), caption, panels);
    Ok(figure
        .grid(&vec![1.0; columns], &vec![1.0; rows])
        .print_size(80.0 + 300.0 * columns as f32, 260.0 * rows as f32))
}

/// What stands for a map where the channels have no positions.
fn by_channel(title: &str, channels: &[Channel], values: &[f32], limit: f32, chosen: &[usize]) -> Panel {
    let bar = |(at, (channel, &value)): (usize, (&Channel, &f32))| {
        let bar = Bar { x: [0.6, 1.4].map(|edge| at as f64 + edge), y: [0.0, value.into()], trials: Vec::new() };
        Mark::bars(&channel.name, if chosen.contains(&at) { Ink::Accent } else { Ink::Faint }, [bar]).not_in_legend()
    };
    let marks = channels.iter().zip(values).enumerate().map(bar);
    let x = Axis::whole("Channel number (no positions for a map)").range(0.4, channels.len() as f64 + 0.6);
    let y = Axis::new(VOLTAGE).range(-1.05 * f64::from(limit), 1.05 * f64::from(limit));
    Panel::plot(title, Plot::new(x, y, marks))
}
