//! Which entries of an unknown layout are likely to be the samples, the rate and the rest.

use super::tree::{Hdf5Node, Hdf5NodeKind, Hdf5Values};
use crate::import::Hdf5Paths;

/// Each list has the likeliest first. A word of up to three letters must be the whole name.
const DATA: &[&str] = &["eeg", "signal", "data", "samples", "epochs", "raw", "x"];
const RATE: &[&str] =
    &["samplerate", "samplingrate", "samplingfreq", "srate", "sfreq", "fsample", "fs", "sr", "rate", "freq", "hz"];
const ONSETS: &[&str] = &["onset", "latenc", "eventtime", "eventsample", "stimtime", "trig", "marker", "event", "stim"];
const STARTS: &[&str] = &["flash", "pos", "trial"];
const LINES: &[&str] = &["y", "label", "class", "target"];
const CODES: &[&str] =
    &["code", "label", "class", "target", "type", "condition", "value", "marker", "event", "y", "id"];
const CHANNELS: &[&str] = &["chan", "chname", "electrode", "clab", "label", "name", "sensor"];

/// Goes by names and shapes. What nothing resembles is left empty.
pub(crate) fn guess_hdf5_paths(nodes: &[Hdf5Node]) -> Hdf5Paths {
    let numbers = || nodes.iter().filter(|node| node.values == Hdf5Values::Numbers);
    let arrays = || numbers().filter(|node| node.kind == Hdf5NodeKind::Dataset && node.count() > 1);
    let Some(data) = arrays()
        .filter(|node| node.dimensions() <= 3)
        .max_by_key(|node| (node.count(), std::cmp::Reverse(rank(node, DATA).unwrap_or(usize::MAX))))
    else {
        return Hdf5Paths::default();
    };
    let is_other = |node: &&Hdf5Node| node.path != data.path;
    let is_list = |node: &&Hdf5Node| node.values != Hdf5Values::Unusable && node.dimensions() <= 1;

    let rate = best(nodes.iter().filter(is_list).filter(|node| node.count() == 1), RATE, data);
    let is_event_table = |node: &Hdf5Node| matches!(node.shape[..], [_, 2 | 3] | [2 | 3, _]);
    let lists = || arrays().filter(is_other).filter(|node| node.dimensions() == 1 || is_event_table(node));
    // A class for each sample says more than a list of where trials begin.
    let is_line = |node: &&Hdf5Node| node.dimensions() == 1 && Some(&node.count()) == data.shape.iter().max();
    let classes = best(arrays().filter(is_other).filter(is_line), LINES, data);
    let onsets = best(lists(), ONSETS, data).or(classes).or_else(|| best(lists(), STARTS, data));
    let onsets = onsets.filter(|_| data.dimensions() < 3);

    let texts = || nodes.iter().filter(|node| node.values == Hdf5Values::Text);
    let could_count_channels = |length: &usize| match data.dimensions() {
        3 => data.shape.contains(length),
        _ => data.shape.iter().min() == Some(length),
    };
    let names = || texts().filter(|node| node.shape.iter().any(|length| *length > 1 && could_count_channels(length)));
    let channels = best(names(), CHANNELS, data).or_else(|| names().next().filter(|_| data.dimensions() < 3));

    let is_free = |node: &&Hdf5Node| [onsets, channels].iter().flatten().all(|taken| taken.path != node.path);
    let has_one_for_each_trial = |node: &&Hdf5Node| match onsets {
        Some(onsets) => node.count() == onsets.count(),
        None => data.dimensions() == 3 && node.count() > 1 && data.shape.contains(&node.count()),
    };
    let codes = nodes.iter().filter(is_list).filter(is_other).filter(is_free).filter(has_one_for_each_trial);
    let codes = best(codes, CODES, onsets.unwrap_or(data));

    let path = |node: Option<&Hdf5Node>| node.map(|node| node.path.clone());
    Hdf5Paths {
        data: path(Some(data)),
        rate: path(rate),
        onsets: path(onsets),
        codes: path(codes),
        channels: path(channels),
    }
}

/// The one with the likeliest name, and among equals the nearest to `neighbour`.
fn best<'a>(nodes: impl Iterator<Item = &'a Hdf5Node>, words: &[&str], neighbour: &Hdf5Node) -> Option<&'a Hdf5Node> {
    let shared = |node: &Hdf5Node| node.path.bytes().zip(neighbour.path.bytes()).take_while(|(a, b)| a == b).count();
    let ranked = nodes.filter_map(|node| Some(((rank(node, words)?, std::cmp::Reverse(shared(node))), node)));
    ranked.min_by_key(|(key, _)| *key).map(|(_, node)| node)
}

/// A match in the entry's own name comes before one in the names of its groups, as in `/events/time`.
fn rank(node: &Hdf5Node, words: &[&str]) -> Option<usize> {
    let plain = |text: &str| text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    let (name, path) = (plain(&node.name), plain(&node.path));
    let in_name = words.iter().position(|&word| if word.len() <= 3 { name == word } else { name.contains(word) });
    in_name.or_else(|| Some(words.len() + words.iter().position(|word| word.len() > 3 && path.contains(word))?))
}
