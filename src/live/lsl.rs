//! Lab Streaming Layer. Nothing else names the library, and only this opens its sockets.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use labstream::{Buffer, Chunk, Inlet, Query, StreamInfo};

use super::stream::{Description, Feed, Format, Samples, Source, StreamChannel};
use crate::error::{Error, Result};
use crate::session::limits;
use crate::words::listed;

/// Of any text in a description, in letters. It comes from the network.
const LONGEST_NAME: usize = 100;
const LONGEST_MARKER: usize = 10_000;
const MOST_STREAMS: usize = 200;
const SEARCH: Duration = Duration::from_millis(300);
const CONNECTING: Duration = Duration::from_secs(2);
const WAIT_FOR_SAMPLES: Duration = Duration::from_millis(20);
/// The library gives up a connection that has been silent for 15 s, as one for markers often is.
const RENEW_AFTER: Duration = Duration::from_secs(8);

pub(super) fn local_time_s() -> f64 {
    labstream::clock()
}

fn failed(error: labstream::Error) -> Error {
    Error::new(format!("Lab Streaming Layer failed ({error})"), "check the network and the firewall")
}

fn bounded(text: &str) -> String {
    let is_plain = |letter: &char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.trim().chars().filter(is_plain).take(LONGEST_NAME).collect()
}

/// `None` for a stream that could not be stored.
fn describe(info: &StreamInfo) -> Option<Description> {
    let format = match info.format() {
        labstream::Format::Float32 => Format::Float32,
        labstream::Format::Double64 => Format::Float64,
        labstream::Format::Int8 => Format::Int8,
        labstream::Format::Int16 => Format::Int16,
        labstream::Format::Int32 => Format::Int32,
        labstream::Format::Int64 => Format::Int64,
        labstream::Format::String => Format::Text,
        labstream::Format::Undefined => return None,
    };
    if !(1..=limits::CHANNELS).contains(&info.channel_count())
        || !(0.0..=*limits::SAMPLE_RATE_HZ.end()).contains(&info.rate())
    {
        return None;
    }
    // The library makes up names where there are none, and that would hide their lack.
    let is_named = info.desc().child("channels").is_some();
    let channel = |it: labstream::Channel| StreamChannel {
        label: bounded(&it.label),
        unit: bounded(&it.unit),
        kind: bounded(&it.kind),
    };
    Some(Description {
        name: bounded(info.name()),
        content: bounded(info.stream_type()),
        source_id: bounded(info.source_id()),
        host: bounded(info.hostname()),
        channels: info
            .channels()
            .into_iter()
            .map(|it| if is_named { channel(it) } else { StreamChannel::default() })
            .collect(),
        rate_hz: info.rate(),
        format,
    })
}

fn search(wait: Duration) -> Result<Vec<(StreamInfo, Description)>> {
    let found = labstream::resolve_all(&Query::all(), wait).map_err(failed)?.into_iter().take(MOST_STREAMS);
    Ok(found.filter_map(|info| Some((info.clone(), describe(&info)?))).collect())
}

/// The streams in reach, by name. Their channels are counted but not yet named.
pub(crate) fn streams(wait: Duration) -> Result<Vec<Description>> {
    let mut found: Vec<_> = search(wait.max(SEARCH))?.into_iter().map(|(_, description)| description).collect();
    found.sort_by_key(|it| (it.name.clone(), it.whereabouts()));
    Ok(found)
}

/// A stream to wait for.
pub(crate) enum Wanted {
    /// By its name, or its source id.
    Called(String),
    /// This very one. Once a stream has been found, no other of its name can take its place.
    Like(Description),
}

impl Wanted {
    fn fits(&self, stream: &Description) -> bool {
        match self {
            Self::Called(name) => [&stream.name, &stream.source_id].contains(&&bounded(name)),
            Self::Like(known) => {
                (&stream.name, &stream.source_id) == (&known.name, &known.source_id)
                    && (!known.source_id.is_empty() || stream.host == known.host)
            }
        }
    }
}

impl Source for Wanted {
    fn connect(&mut self) -> Result<Option<Box<dyn Feed>>> {
        let mut fitting = search(SEARCH)?;
        fitting.retain(|(_, stream)| self.fits(stream));
        let info = match (&fitting[..], &self) {
            ([(info, _)], _) => info,
            ([_, _, ..], Self::Called(name)) => {
                let each = listed(fitting.iter().map(|(_, stream)| format!("({})", stream.whereabouts())));
                let cause = format!("{} streams are called '{name}': {each}", fitting.len());
                return Err(Error::new(cause, "give the source id of the one that you mean, or stop the others"));
            }
            _ => return Ok(None),
        };
        let Some((info, description)) =
            info.fetch(CONNECTING).ok().and_then(|info| Some((info.clone(), describe(&info)?)))
        else {
            return Ok(None);
        };
        let Some(inlet) = open(&info) else { return Ok(None) };
        *self = Self::Like(description.clone());
        let chunk = Chunk::new(description.channels.len(), 1024);
        Ok(Some(Box::new(Connection {
            info,
            description,
            inlet,
            chunk,
            heard_at: Instant::now(),
            former: None,
            latest: VecDeque::new(),
        })))
    }
}

/// With the library's own recovery off, since a gap must be known as one.
fn open(info: &StreamInfo) -> Option<Inlet> {
    const MOST_VALUES: f64 = 8e6;
    let samples = (30.0 * info.rate()).max(4096.0).min(MOST_VALUES / info.channel_count() as f64);
    Inlet::builder(info).buffer(Buffer::Samples(samples as usize)).recover(false).open(CONNECTING).ok()
}

struct Connection {
    info: StreamInfo,
    description: Description,
    inlet: Inlet,
    chunk: Chunk<f64>,
    heard_at: Instant,
    /// The inlet before the last renewal, which may still be sent a marker.
    former: Option<Inlet>,
    /// The stamps of the last markers, so that one that comes through both inlets counts once.
    latest: VecDeque<(f64, Vec<String>)>,
}

impl Connection {
    fn pull_signal(&mut self, samples: &mut Samples) {
        self.chunk.clear();
        if self.inlet.pull_chunk(&mut self.chunk, WAIT_FOR_SAMPLES).is_ok() {
            samples.stamps_s.extend(self.chunk.timestamps());
            samples.numbers.extend(self.chunk.iter().flat_map(|(_, values)| values));
        }
    }

    fn pull_markers(&mut self, samples: &mut Samples) {
        const MOST_AT_ONCE: usize = 256;
        for (inlet, wait) in
            self.former.iter_mut().map(|inlet| (inlet, Duration::ZERO)).chain([(&mut self.inlet, WAIT_FOR_SAMPLES)])
        {
            for nth in 0..MOST_AT_ONCE {
                let Ok(Some(marker)) = inlet.pull_text(if nth == 0 { wait } else { Duration::ZERO }) else { break };
                if self.latest.contains(&marker) {
                    continue;
                }
                samples.stamps_s.push(marker.0);
                if self.description.format == Format::Text {
                    samples
                        .texts
                        .extend(marker.1.iter().map(|text| text.chars().take(LONGEST_MARKER).collect::<String>()));
                } else {
                    samples.numbers.extend(marker.1.iter().map(|text| text.parse().unwrap_or(f64::NAN)));
                }
                self.latest.truncate(MOST_AT_ONCE);
                self.latest.push_front(marker);
                self.heard_at = Instant::now();
            }
        }
        if self.heard_at.elapsed() > RENEW_AFTER {
            self.heard_at = Instant::now();
            self.former = open(&self.info).map(|fresh| std::mem::replace(&mut self.inlet, fresh));
        } else if self.heard_at.elapsed() > RENEW_AFTER / 2 {
            self.former = None;
        }
    }
}

impl Feed for Connection {
    fn description(&self) -> &Description {
        &self.description
    }

    fn pull(&mut self) -> Option<Samples> {
        let mut samples = Samples::default();
        if self.description.is_signal() {
            self.pull_signal(&mut samples)
        } else {
            self.pull_markers(&mut samples)
        }
        (!samples.stamps_s.is_empty() || !self.inlet.is_finished()).then_some(samples)
    }

    fn clock_offset_s(&self) -> Option<f64> {
        self.inlet.time_correction()
    }
}

/// A stream that Oddball sends.
pub(super) struct Outlet(labstream::Outlet);

impl Outlet {
    pub(super) fn new(stream: &Description) -> Result<Self> {
        let format = if stream.format == Format::Text { labstream::Format::String } else { labstream::Format::Float32 };
        let channels =
            stream.channels.iter().map(|it| labstream::Channel::new(&it.label).unit(&it.unit).kind(&it.kind));
        let info = StreamInfo::builder(&stream.name, &stream.content, format).rate(stream.rate_hz);
        info.source_id(&stream.source_id)
            .channels(channels)
            .build()
            .and_then(labstream::Outlet::new)
            .map(Self)
            .map_err(failed)
    }

    pub(super) fn has_reader(&self) -> bool {
        self.0.has_consumers()
    }

    pub(super) fn send(&self, microvolts: &[f32], stamp_s: f64) -> Result<()> {
        self.0.push_at(microvolts, stamp_s).map_err(failed)
    }

    pub(super) fn mark(&self, text: &str, stamp_s: f64) -> Result<()> {
        self.0.push_text_at(text, stamp_s).map_err(failed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_the_network_says_is_bounded_and_stays_text() {
        let stream = |name: &str, count| {
            StreamInfo::builder(name, "EEG", labstream::Format::Int16).rate(250.0).channel_count(count).build().unwrap()
        };
        let described = describe(&stream(&format!("\u{1b}[2J<b>{}", "x".repeat(9999)), 3)).unwrap();
        assert!(described.name.starts_with("[2J<b>x") && described.name.len() == LONGEST_NAME);
        assert_eq!(described.channels, vec![StreamChannel::default(); 3]);
        assert_eq!(describe(&stream("wide", 1_000_000)), None);
    }
}
