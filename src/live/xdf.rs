//! The chunks of an XDF 1.0 file.

use std::fmt::Write;

use super::stream::{Description, Format, Samples};
use crate::import::{XDF_BOUNDARY, XDF_MAGIC};
use crate::words::escape;

#[derive(Clone, Copy)]
enum Tag {
    FileHeader = 1,
    StreamHeader = 2,
    Samples = 3,
    ClockOffset = 4,
    Boundary = 5,
    StreamFooter = 6,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StreamId(pub(super) u32);

/// Whole chunks, waiting to be written.
#[derive(Debug, Default)]
pub(super) struct Chunks(pub(super) Vec<u8>);

fn put_length(bytes: &mut Vec<u8>, length: usize) {
    match u8::try_from(length) {
        Ok(length) => bytes.extend([1, length]),
        Err(_) => bytes.extend([8].into_iter().chain((length as u64).to_le_bytes())),
    }
}

impl Chunks {
    fn add(&mut self, tag: Tag, stream: Option<StreamId>, content: &[u8]) {
        put_length(&mut self.0, 2 + stream.map_or(0, |_| 4) + content.len());
        self.0.extend((tag as u16).to_le_bytes());
        self.0.extend(stream.into_iter().flat_map(|id| id.0.to_le_bytes()));
        self.0.extend(content);
    }

    fn add_xml(&mut self, tag: Tag, stream: Option<StreamId>, info: &str) {
        self.add(tag, stream, format!("<?xml version=\"1.0\"?><info>{info}</info>").as_bytes());
    }

    pub(super) fn file_header(&mut self) {
        self.0.extend(XDF_MAGIC);
        self.add_xml(Tag::FileHeader, None, "<version>1.0</version>");
    }

    pub(super) fn stream_header(&mut self, id: StreamId, stream: &Description) {
        let format = match stream.format {
            Format::Float32 => "float32",
            Format::Float64 => "double64",
            Format::Int8 => "int8",
            Format::Int16 => "int16",
            Format::Int32 => "int32",
            Format::Int64 => "int64",
            Format::Text => "string",
        };
        let elements = |entries: &[(&str, &str)]| {
            entries.iter().filter(|(_, text)| !text.is_empty()).fold(String::new(), |mut xml, (name, text)| {
                let _ = write!(xml, "<{name}>{}</{name}>", escape(text));
                xml
            })
        };
        let head = elements(&[
            ("name", if stream.name.is_empty() { "Unnamed" } else { &stream.name }),
            ("type", if stream.content.is_empty() { "Unknown" } else { &stream.content }),
            ("channel_count", &stream.channels.len().to_string()),
            ("nominal_srate", &stream.rate_hz.to_string()),
            ("channel_format", format),
            ("source_id", &stream.source_id),
            ("hostname", &stream.host),
        ]);
        let channels =
            stream.channels.iter().map(|it| elements(&[("label", &it.label), ("unit", &it.unit), ("type", &it.kind)]));
        let channels: Vec<_> = channels.collect();
        let listed = match channels.iter().all(String::is_empty) {
            true => String::new(),
            false => format!("<channels><channel>{}</channel></channels>", channels.join("</channel><channel>")),
        };
        self.add_xml(Tag::StreamHeader, Some(id), &format!("{head}<desc>{listed}</desc>"));
    }

    /// Every sample keeps its own stamp, as it came.
    pub(super) fn samples(&mut self, id: StreamId, stream: &Description, samples: &Samples) {
        let (mut bytes, width) = (Vec::new(), stream.channels.len());
        put_length(&mut bytes, samples.stamps_s.len());
        for (at, stamp_s) in samples.stamps_s.iter().enumerate() {
            bytes.push(8);
            bytes.extend(stamp_s.to_le_bytes());
            for value in at * width..(at + 1) * width {
                let number = || samples.numbers[value];
                match stream.format {
                    Format::Float32 => bytes.extend((number() as f32).to_le_bytes()),
                    Format::Float64 => bytes.extend(number().to_le_bytes()),
                    Format::Int8 => bytes.extend((number() as i8).to_le_bytes()),
                    Format::Int16 => bytes.extend((number() as i16).to_le_bytes()),
                    Format::Int32 => bytes.extend((number() as i32).to_le_bytes()),
                    Format::Int64 => bytes.extend((number() as i64).to_le_bytes()),
                    Format::Text => {
                        put_length(&mut bytes, samples.texts[value].len());
                        bytes.extend(samples.texts[value].bytes());
                    }
                }
            }
        }
        self.add(Tag::Samples, Some(id), &bytes);
    }

    /// `at_s` is on the stream's own clock.
    pub(super) fn clock_offset(&mut self, id: StreamId, at_s: f64, offset_s: f64) {
        self.add(Tag::ClockOffset, Some(id), &[at_s.to_le_bytes(), offset_s.to_le_bytes()].concat());
    }

    pub(super) fn boundary(&mut self) {
        self.add(Tag::Boundary, None, &XDF_BOUNDARY);
    }

    pub(super) fn stream_footer(&mut self, id: StreamId, [first_s, last_s]: [f64; 2], count: usize) {
        let stamps = format!("<first_timestamp>{first_s}</first_timestamp><last_timestamp>{last_s}</last_timestamp>");
        self.add_xml(Tag::StreamFooter, Some(id), &format!("{stamps}<sample_count>{count}</sample_count>"));
    }
}
