//! One stream: what its header says, and its samples.

use std::ops::Range;

use ndarray::Array2;
use roxmltree::{Document, Node};

use super::chunks::{take_sample, take_text};
use super::clock::{self, Offset};
use crate::error::{Error, Result};
use crate::import::formats::binary::{BLOCK_BYTES, ByteOrder, DataFile, Number, ReadAhead, Rows};
use crate::import::formats::text;
use crate::import::{ChannelKind, RecordedChannel, SampleSource, Unit};
use crate::progress::Progress;
use crate::words::decoded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Values {
    Numbers(Number),
    Texts,
}

/// Samples that follow one another in the file.
#[derive(Clone, Debug)]
pub(super) struct Chunk {
    pub(super) bytes: Range<u64>,
    pub(super) first_sample: usize,
    pub(super) count: usize,
}

impl Chunk {
    fn load<'a>(&self, reader: &'a mut ReadAhead) -> Result<&'a [u8]> {
        reader.bytes_at(self.bytes.start, (self.bytes.end - self.bytes.start) as usize)
    }
}

#[derive(Debug)]
pub(super) struct Stream {
    pub(super) name: String,
    /// Such as `EEG` or `Markers`.
    pub(super) content: String,
    pub(super) channel_count: usize,
    /// `None` for samples that come at any time.
    pub(super) nominal_rate_hz: Option<f64>,
    pub(super) values: Values,
    /// As many as the header describes.
    pub(super) channels: Vec<RecordedChannel>,
    /// For each of those, what turns a stored value into its unit.
    pub(super) gains: Vec<f64>,
    /// By how much the header says that the stamps are late.
    lag_s: f64,
    /// As the chunks claim, so far as their lengths allow.
    pub(super) sample_count: usize,
    pub(super) chunks: Vec<Chunk>,
    pub(super) offsets: Vec<Offset>,
}

/// The samples that a stream proved to hold.
#[derive(Default)]
pub(super) struct Scan {
    /// On the recorder's clock.
    pub(super) stamps_s: Vec<f64>,
    /// Each is whole, and short enough to read for the sake of one sample.
    pub(super) chunks: Vec<Chunk>,
}

impl Scan {
    pub(super) fn append(&mut self, next: Self) {
        let before = self.stamps_s.len();
        self.chunks.extend(next.chunks.into_iter().map(|it| Chunk { first_sample: it.first_sample + before, ..it }));
        self.stamps_s.extend(next.stamps_s);
    }
}

fn child<'a, 'input>(node: Node<'a, 'input>, name: &str) -> Option<Node<'a, 'input>> {
    node.children().find(|child| child.tag_name().name().eq_ignore_ascii_case(name))
}

fn entry<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    child(node, name).and_then(|child| child.text()).unwrap_or_default().trim()
}

fn channel(node: Node) -> RecordedChannel {
    let name =
        [entry(node, "label"), entry(node, "name")].into_iter().find(|name| !name.is_empty()).unwrap_or_default();
    // Drivers declare every input of an amplifier as EEG, so a name that says otherwise wins.
    let declared = ChannelKind::from_type(entry(node, "type")).filter(|&kind| kind != ChannelKind::Eeg);
    let position = child(node, "location").and_then(|place| {
        let [x, y, z] = ["X", "Y", "Z"].map(|axis| text::number(entry(place, axis)));
        Some([x?, y?, z?])
    });
    let unit = entry(node, "unit");
    let kind = declared.unwrap_or_else(|| ChannelKind::from_name(name).measured_in(unit));
    RecordedChannel { name: name.to_owned(), kind, position, unit: Unit::from_text(unit) }
}

/// The parser recurses, so it is not given elements nested beyond all reason.
fn is_shallow(xml: &str) -> bool {
    let deeper = |depth: usize, tag: &str| {
        let is_empty = tag.split_once('>').is_some_and(|(tag, _)| tag.ends_with('/') && !tag.contains(['"', '\'']));
        match tag.chars().next() {
            Some('/') => Some(depth.saturating_sub(1)),
            Some('?' | '!') => Some(depth),
            _ => Some(depth + usize::from(!is_empty)).filter(|&depth| depth < 400),
        }
    };
    xml.split('<').skip(1).try_fold(0, deeper).is_some()
}

impl Stream {
    pub(super) fn from_xml(bytes: &[u8]) -> Option<Self> {
        let xml = Some(decoded(bytes)).filter(|xml| is_shallow(xml))?;
        let document = Document::parse(xml.trim_matches(|c: char| c.is_whitespace() || c == '\0')).ok()?;
        let info = document.root_element();
        let values = match entry(info, "channel_format") {
            "string" => Values::Texts,
            "int8" => Values::Numbers(Number::I8),
            "int16" => Values::Numbers(Number::I16),
            "int32" => Values::Numbers(Number::I32),
            "int64" => Values::Numbers(Number::I64),
            "float32" => Values::Numbers(Number::F32),
            "double64" => Values::Numbers(Number::F64),
            _ => return None,
        };
        let described = |name: &str| child(child(info, "desc")?, name);
        let listed = described("channels");
        let gain = |node| text::number(entry(node, "scaling_factor")).filter(|gain| gain.is_normal()).unwrap_or(1.0);
        let listed = listed.iter().flat_map(Node::children).filter(|node| node.has_tag_name("channel"));
        Some(Self {
            name: entry(info, "name").to_owned(),
            content: entry(info, "type").to_owned(),
            channel_count: text::count(entry(info, "channel_count")).filter(|&count| count > 0)?,
            nominal_rate_hz: text::number(entry(info, "nominal_srate")).filter(|&rate_hz| rate_hz > 0.0),
            values,
            gains: listed.clone().map(gain).collect(),
            channels: listed.map(channel).collect(),
            lag_s: described("synchronization").and_then(|it| text::number(entry(it, "offset_mean"))).unwrap_or(0.0),
            sample_count: 0,
            chunks: Vec::new(),
            offsets: Vec::new(),
        })
    }

    pub(super) fn shortest_sample_bytes(&self) -> u64 {
        let each = if let Values::Numbers(number) = self.values { number.bytes() } else { 2 };
        (self.channel_count as u64).saturating_mul(each as u64).saturating_add(1)
    }

    /// Reads every sample's stamp, and shows `visit` the bytes of its values. Takes a step for each chunk.
    pub(super) fn scan(&self, file: &DataFile, progress: &Progress, mut visit: impl FnMut(&[u8])) -> Result<Scan> {
        let period_s = self.nominal_rate_hz.map_or(0.0, f64::recip);
        let mut reader = ReadAhead::new(file, 4096);
        let (mut stamps_s, mut chunks) = (Vec::<f64>::new(), Vec::<Chunk>::new());
        let mut first_stamped = None;
        for chunk in &self.chunks {
            let mut rest = chunk.load(&mut reader)?;
            for _ in 0..chunk.count {
                let start = chunk.bytes.end - rest.len() as u64;
                let Some((stamp_s, values)) = take_sample(&mut rest, self.values, self.channel_count) else { break };
                let end = chunk.bytes.end - rest.len() as u64;
                match chunks.last_mut() {
                    Some(last) if last.bytes.end == start && end - last.bytes.start <= BLOCK_BYTES as u64 => {
                        (last.bytes.end, last.count) = (end, last.count + 1);
                    }
                    _ => chunks.push(Chunk { bytes: start..end, first_sample: stamps_s.len(), count: 1 }),
                }
                // A sample without a stamp comes one period after the last.
                let stamp_s = stamp_s.filter(|stamp_s| stamp_s.is_finite());
                first_stamped = first_stamped.or(stamp_s.map(|stamp_s| (stamps_s.len(), stamp_s)));
                stamps_s.push(stamp_s.unwrap_or_else(|| stamps_s.last().unwrap_or(&0.0) + period_s));
                visit(values);
            }
            progress.step()?;
        }
        if let Some((first, first_s)) = first_stamped {
            (0..first).for_each(|sample| stamps_s[sample] = first_s - (first - sample) as f64 * period_s);
        }
        clock::synchronise(&mut stamps_s, &self.offsets);
        stamps_s.iter_mut().for_each(|stamp_s| *stamp_s -= self.lag_s);
        Ok(Scan { stamps_s, chunks })
    }

    /// A sample's values as the code of an event, with `/` between channels.
    pub(super) fn code(&self, mut bytes: &[u8]) -> String {
        let parts: Vec<String> = match self.values {
            Values::Texts => std::iter::from_fn(|| take_text(&mut bytes)).map(decoded).collect(),
            Values::Numbers(number) => {
                let mut parts = vec![String::new(); self.channel_count];
                let spelt =
                    |value: f64| if number == Number::F32 { (value as f32).to_string() } else { value.to_string() };
                number.decode(ByteOrder::Little, bytes, number.bytes(), &mut parts, spelt);
                parts
            }
        };
        parts.iter().map(|part| part.trim()).filter(|part| !part.is_empty()).collect::<Vec<_>>().join("/")
    }
}

#[derive(Debug)]
pub(super) struct Samples {
    pub(super) file: DataFile,
    pub(super) number: Number,
    /// One for each channel.
    pub(super) gains: Vec<f64>,
    /// From a [`Scan`].
    pub(super) chunks: Vec<Chunk>,
}

impl SampleSource for Samples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let size = self.number.bytes();
        let mut rows = Rows::new(channels.len(), samples.len());
        let (mut reader, mut packed) = (ReadAhead::new(&self.file, BLOCK_BYTES / 4), Vec::new());
        let first = self.chunks.partition_point(|chunk| chunk.first_sample + chunk.count <= samples.start);
        for chunk in self.chunks[first..].iter().take_while(|chunk| chunk.first_sample < samples.end) {
            let wanted = chunk.first_sample.max(samples.start)..(chunk.first_sample + chunk.count).min(samples.end);
            let mut rest = chunk.load(&mut reader)?;
            packed.clear();
            for sample in chunk.first_sample..wanted.end {
                let (_, values) = take_sample(&mut rest, Values::Numbers(self.number), self.gains.len())
                    .ok_or_else(|| Error::new("the file changed while it was being read", "open it again"))?;
                if sample >= wanted.start {
                    packed.extend_from_slice(values);
                }
            }
            for (row, &channel) in channels.iter().enumerate().filter(|_| !wanted.is_empty()) {
                let out = rows.part(row, wanted.start - samples.start, wanted.len());
                let (stride, gain) = (size * self.gains.len(), self.gains[channel]);
                self.number.decode(ByteOrder::Little, &packed[channel * size..], stride, out, |it| (it * gain) as f32);
            }
        }
        Ok(rows.into_array())
    }
}
