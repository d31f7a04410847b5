//! XDF, in which Lab Streaming Layer records several streams, each with a clock of its own.

mod chunks;
mod clock;
mod stream;

use std::path::Path;
use std::sync::Arc;

pub(crate) use chunks::{BOUNDARY, MAGIC};

use super::binary::{DataFile, Number};
use super::marks::Marks;
use super::timeline::{Timeline, usual_step};
use super::{Format, ReadOptions, finish, inflate, triggers};
use crate::error::{Error, Result};
use crate::import::{ChannelKind, Continuity, RecordedChannel, Recording};
use crate::progress::Progress;
use crate::session::limits;
use crate::table::fold;
use crate::words::listed;
use stream::{Samples, Scan, Stream, Values};

/// Numbers that come faster than this are a sampled line, not one marker each.
const FASTEST_MARKERS_HZ: f64 = 40.0;

/// What a file says of one of its streams.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StreamSummary {
    pub(crate) name: String,
    /// The type that it declares, such as `EEG` or `Markers`.
    pub(crate) content: String,
    pub(crate) channel_count: usize,
    pub(crate) sample_count: usize,
    /// On the recorder's clock.
    pub(crate) first_time_s: Option<f64>,
}

/// Every stream of an XDF file, in the file's order. This reads the whole file.
pub(crate) fn xdf_streams(path: &Path, progress: &Progress) -> Result<Vec<StreamSummary>> {
    let file = inflate::open_unzipped(path, progress)?;
    let streams = chunks::index(&file, progress, &mut Vec::new()).map_err(|error| error.in_file(path))?;
    progress.begin("Reading the streams", streams.iter().map(|stream| stream.chunks.len()).sum());
    let summary = |stream: Stream| {
        let stamps_s = stream.scan(&file, progress, |_| ())?.stamps_s;
        let Stream { name, content, channel_count, .. } = stream;
        let (sample_count, first_time_s) = (stamps_s.len(), stamps_s.first().copied());
        Ok(StreamSummary { name, content, channel_count, sample_count, first_time_s })
    };
    streams.into_iter().map(summary).collect()
}

pub(super) fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let file = inflate::open_unzipped(path, progress)?;
    let mut notices = Vec::new();
    let streams = chunks::index(&file, progress, &mut notices)?;
    let (eeg, number) = choose(&streams, options.stream.as_deref())?;
    finish::check_channel_count(eeg.channel_count)?;
    let others = streams.iter().filter(|stream| stream.sample_count > 0);
    let (parts, others): (Vec<&Stream>, Vec<&Stream>) = others.partition(|stream| is_alike(stream, eeg));
    let (marking, mut left_out): (Vec<&Stream>, Vec<&Stream>) = others.into_iter().partition(|it| may_hold_markers(it));

    progress.begin("Reading the time stamps", marking.iter().chain(&parts).map(|stream| stream.chunks.len()).sum());
    let (scan, restarts) = joined(eeg, parts, &file, progress, &mut left_out, &mut notices)?;
    let (timeline, sample_rate_hz) = timing(eeg, &scan.stamps_s, &restarts, &mut notices)?;
    let (mut sources, mut marks) = (Vec::new(), Vec::new());
    for stream in marking {
        let Some(own) = markers(stream, &file, progress)? else {
            left_out.push(stream);
            continue;
        };
        sources.push((stream.name.clone(), own.len()));
        marks.extend(own.into_iter().map(|(time_s, code)| (if time_s.is_finite() { time_s } else { f64::MIN }, code)));
    }
    if !left_out.is_empty() {
        notices.push(format!(
            "The EEG is from the stream {}. Left out: {}. Give --stream to read another.",
            listed([&eeg.name]),
            described(left_out)
        ));
    }
    let mut events = timeline.place(marks, &mut notices).into_iter();
    let channels = channels(eeg, &mut notices);
    let gain = |(index, channel): (usize, &RecordedChannel)| {
        eeg.gains.get(index).copied().filter(|_| channel.kind != ChannelKind::Trigger).unwrap_or(1.0)
    };
    let gains = channels.iter().enumerate().map(gain).collect();
    let source = Arc::new(Samples { file, number, gains, chunks: scan.chunks });
    let mut recording = Recording {
        continuity: Continuity::Continuous { break_samples: timeline.break_samples.clone() },
        timeline: Some(Arc::new(timeline)),
        notices,
        ..Recording::new(path, Format::Xdf, channels, sample_rate_hz, scan.stamps_s.len(), source)
    };
    let own = (eeg.name.clone(), triggers::of_carriers(&mut recording, options, progress)?);
    let sent =
        sources.into_iter().map(|(name, count)| (name, Marks::from(events.by_ref().take(count).collect::<Vec<_>>())));
    Marks::kept_apart([own].into_iter().chain(sent).collect(), sample_rate_hz, &mut recording.notices)
        .add_to(&mut recording);
    Ok(recording)
}

/// As the streams of one program are, when it is started again.
fn is_alike(one: &Stream, other: &Stream) -> bool {
    let shape = |it: &Stream| (it.channel_count, it.values, it.nominal_rate_hz);
    one.name == other.name && shape(one) == shape(other) && one.channels == other.channels && one.gains == other.gains
}

/// The samples of `eeg` with those of the `parts` that lie before or after it, and the first sample of each later part.
fn joined<'a>(
    eeg: &'a Stream,
    mut parts: Vec<&'a Stream>,
    file: &DataFile,
    progress: &Progress,
    left_out: &mut Vec<&'a Stream>,
    notices: &mut Vec<String>,
) -> Result<(Scan, Vec<usize>)> {
    /// Clock offsets may make a restarted stream seem to begin a moment before the last has ended.
    const OVERLAP_S: f64 = 0.5;
    let extent = |scan: &Scan| Some((*scan.stamps_s.first()?, *scan.stamps_s.last()?));
    parts.sort_by_key(|part| !std::ptr::eq(*part, eeg));
    let mut scans = Vec::<Scan>::new();
    for part in parts {
        let scan = part.scan(file, progress, |_| ())?;
        if scan.stamps_s.len() < part.sample_count {
            notices.push(format!("Damaged samples were left out: {}.", part.sample_count - scan.stamps_s.len()));
        }
        let Some((start_s, end_s)) = extent(&scan) else { continue };
        if scans.iter().filter_map(extent).any(|(from_s, to_s)| end_s.min(to_s) - start_s.max(from_s) > OVERLAP_S) {
            left_out.push(part);
        } else {
            scans.push(scan);
        }
    }
    scans.sort_by(|a, b| a.stamps_s[0].total_cmp(&b.stamps_s[0]));
    if scans.len() > 1 {
        notices.push(format!("The EEG's stream was restarted. Its {} parts were joined, with breaks.", scans.len()));
    }
    let (mut whole, mut restarts) = (Scan::default(), Vec::new());
    for scan in scans {
        restarts.extend(Some(whole.stamps_s.len()).filter(|&sample| sample > 0));
        whole.append(scan);
    }
    Ok((whole, restarts))
}

fn described<'a>(streams: impl IntoIterator<Item = &'a Stream>) -> String {
    let describe = |it: &Stream| format!("{:.32} ({:.12}, {} samples)", it.name, it.content, it.sample_count);
    Some(listed(streams.into_iter().map(describe))).filter(|list| !list.is_empty()).unwrap_or_else(|| "none".into())
}

/// The largest stream of the name asked for; else of type EEG; else of any type that has a rate.
fn choose<'a>(streams: &'a [Stream], name: Option<&str>) -> Result<(&'a Stream, Number)> {
    let is_eeg = |stream: &Stream| stream.content.eq_ignore_ascii_case("EEG");
    let fits = |stream: &&Stream| match name {
        Some(name) => fold(&stream.name) == fold(name.trim()),
        None => is_eeg(stream) || stream.nominal_rate_hz.is_some() && !declares_markers(stream),
    };
    let candidates = streams.iter().filter(fits).filter_map(|stream| match stream.values {
        Values::Numbers(number) if stream.sample_count > 0 => Some((stream, number)),
        _ => None,
    });
    let rank = |(stream, _): &(&Stream, Number)| (is_eeg(stream), stream.sample_count * stream.channel_count);
    candidates.rev().max_by_key(rank).ok_or_else(|| {
        let wanted = name.map_or("stream".into(), |name| format!("stream named '{name}'"));
        let cause = format!("no {wanted} holds samples of a signal (its streams: {})", described(streams));
        Error::new(cause, "give the name of the EEG's stream with --stream")
    })
}

fn declares_markers(stream: &Stream) -> bool {
    let content = fold(&stream.content);
    ["marker", "event", "trig", "stim"].iter().any(|word| content.contains(word))
}

fn may_hold_markers(stream: &Stream) -> bool {
    let is_sporadic = stream.nominal_rate_hz.is_none() && stream.channel_count == 1;
    stream.values == Values::Texts || declares_markers(stream) || is_sporadic
}

/// Times and codes, or `None` where the stream proves to be a signal. The stamps stand as they are, whatever rate the
/// stream claims.
fn markers(stream: &Stream, file: &DataFile, progress: &Progress) -> Result<Option<Vec<(f64, String)>>> {
    // Each code with the first sample that has it, since a sampled line repeats itself.
    let (mut changes, mut previous, mut count) = (Vec::<(usize, String)>::new(), Vec::<u8>::new(), 0);
    let note = |values: &[u8]| {
        if values != previous && changes.len() <= limits::TRIALS {
            changes.push((count, stream.code(values)));
            values.clone_into(&mut previous);
        }
        count += 1;
    };
    let stamps_s = stream.scan(file, progress, note)?.stamps_s;
    let is_numeric = stream.values != Values::Texts;
    let is_fast = stamps_s.len() > 100 && usual_step(&stamps_s).is_some_and(|step_s| step_s < 1.0 / FASTEST_MARKERS_HZ);
    let is_line = is_numeric && is_fast || is_slow_line(&changes, &stamps_s);
    let is_measure = is_numeric && (is_fast || changes.iter().any(|(_, code)| code.contains('.')));
    if changes.len() > limits::TRIALS || is_measure && !declares_markers(stream) {
        return Ok(None);
    }
    let ends = changes.iter().skip(1).map(|&(first, _)| first).chain([stamps_s.len()]);
    let mut marks = Vec::new();
    for ((first, code), end) in changes.iter().zip(ends).filter(|((_, code), _)| !code.is_empty()) {
        let count = if is_line { usize::from(!is_at_rest(code)) } else { end - first };
        marks.extend(stamps_s[*first..][..count].iter().map(|&stamp_s| (stamp_s, code.clone())));
    }
    Ok(Some(marks))
}

fn is_at_rest(code: &str) -> bool {
    code.split('/').all(|part| ["", "0", "0.0", "-1", "NaN"].contains(&part))
}

/// A value for every frame of the screen, and not one for each picture: it rests between codes, and either holds each
/// code for several frames or comes faster than any pictures do. `changes` has each code with its first sample.
fn is_slow_line(changes: &[(usize, String)], stamps_s: &[f64]) -> bool {
    const FASTEST_PICTURES_HZ: f64 = 21.0;
    let (resting, pulses): (Vec<_>, Vec<_>) = changes.windows(2).partition(|pair| is_at_rest(&pair[0].1));
    let held = pulses.iter().filter(|pair| pair[1].0 - pair[0].0 > 1).count();
    let is_faster = usual_step(stamps_s).is_some_and(|step_s| step_s < FASTEST_PICTURES_HZ.recip());
    pulses.len() >= 4 && 2 * resting.len() >= pulses.len() && (10 * held >= 9 * pulses.len() || is_faster)
}

/// With the rate: the nominal one, so that runs can be joined, unless the stamps differ from it by over 1%.
fn timing(eeg: &Stream, stamps_s: &[f64], restarts: &[usize], notices: &mut Vec<String>) -> Result<(Timeline, f64)> {
    let (nominal_s, measured_s) = (eeg.nominal_rate_hz.map(f64::recip), usual_step(stamps_s));
    let is_near = |&nominal_s: &f64| measured_s.is_none_or(|measured_s| (measured_s / nominal_s - 1.0).abs() < 0.02);
    let period_s = nominal_s.filter(is_near).or(measured_s).ok_or_else(|| {
        Error::new("the EEG's stream has no rate, and its time stamps give none", "choose another with --stream")
    })?;
    let timeline = Timeline::fit(stamps_s, period_s, restarts)?;
    let measured_hz = (timeline.rate_hz() * 1e3).round() / 1e3;
    let rate_hz = eeg.nominal_rate_hz.filter(|nominal_hz| (measured_hz / nominal_hz - 1.0).abs() <= 0.01);
    if rate_hz.is_none() {
        let claim = eeg.nominal_rate_hz.map_or("no rate".into(), |nominal_hz| format!("{nominal_hz} Hz"));
        notices.push(format!("The EEG's stream claims {claim}; the {measured_hz} Hz of its time stamps was used."));
    }
    Ok((timeline, rate_hz.unwrap_or(measured_hz)))
}

fn channels(eeg: &Stream, notices: &mut Vec<String>) -> Vec<RecordedChannel> {
    let mut channels = eeg.channels.clone();
    if ![0, eeg.channel_count].contains(&channels.len()) {
        let (described, held) = (channels.len(), eeg.channel_count);
        notices.push(format!("The stream describes {described} channels and holds {held}, so check their names."));
    }
    let unnamed = RecordedChannel { name: String::new(), kind: ChannelKind::Eeg, position: None, unit: None };
    channels.resize(eeg.channel_count, unnamed);
    channels
}
