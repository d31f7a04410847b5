//! The chunks of a file, and the samples in a chunk.

use std::collections::HashMap;
use std::ops::Range;

use super::clock::Offset;
use super::stream::{Chunk, Stream, Values};
use crate::error::{Error, Result};
use crate::import::formats::binary::{BLOCK_BYTES, DataFile, ReadAhead};
use crate::progress::Progress;

pub(crate) const MAGIC: &[u8] = b"XDF:";
/// What a boundary chunk holds, so that a reader can find its feet after damage.
pub(crate) const BOUNDARY: [u8; 16] =
    [0x43, 0xA5, 0x46, 0xDC, 0xCB, 0xF5, 0x41, 0x0F, 0xB3, 0x0E, 0xD5, 0x46, 0x73, 0x83, 0xCB, 0xE4];
const STREAM_HEADER: u16 = 2;
const SAMPLES: u16 = 3;
const CLOCK_OFFSET: u16 = 4;
/// A length, a tag, a stream's number and a clock offset.
const LONGEST_HEAD: usize = 9 + 2 + 4 + 16;
const LONGEST_XML: u64 = 16 << 20;
const MOST_STREAMS: usize = 1024;

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}

/// A number that follows the count of its bytes.
fn take_length(bytes: &mut &[u8]) -> Option<u64> {
    match take::<1>(bytes)? {
        [1] => take(bytes).map(u8::from_le_bytes).map(u64::from),
        [4] => take(bytes).map(u32::from_le_bytes).map(u64::from),
        [8] => take(bytes).map(u64::from_le_bytes),
        _ => None,
    }
}

pub(super) fn take_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(take_length(bytes)?).ok()?;
    bytes.split_off(..length)
}

/// The next sample's stamp, if it has one, and the bytes of its values.
pub(super) fn take_sample<'a>(
    bytes: &mut &'a [u8],
    values: Values,
    channels: usize,
) -> Option<(Option<f64>, &'a [u8])> {
    let stamp_s = match take::<1>(bytes)? {
        [0] => None,
        [8] => Some(f64::from_le_bytes(take(bytes)?)),
        _ => return None,
    };
    let length = match values {
        Values::Numbers(number) => number.bytes().checked_mul(channels)?,
        Values::Texts => {
            let mut rest = *bytes;
            (0..channels).try_for_each(|_| take_text(&mut rest).map(drop))?;
            bytes.len() - rest.len()
        }
    };
    Some((stamp_s, bytes.split_off(..length)?))
}

/// The streams in the order of their headers, each with its clock offsets and the places of its samples.
pub(super) fn index(file: &DataFile, progress: &Progress, notices: &mut Vec<String>) -> Result<Vec<Stream>> {
    let mut reader = ReadAhead::new(file, 4096);
    let (mut streams, mut by_id) = (Vec::<Stream>::new(), HashMap::new());
    let (mut at, mut chunks_seen, mut damaged, mut is_truncated) = (MAGIC.len() as u64, 0, 0, false);
    progress.begin("Finding the streams", 1);
    while at < file.length() {
        progress.check()?;
        let head = reader.bytes_at(at, (file.length() - at).min(LONGEST_HEAD as u64) as usize)?.to_vec();
        let mut rest = &head[..];
        let place = |rest: &[u8]| at + (head.len() - rest.len()) as u64;
        let end = take_length(&mut rest).filter(|&length| length >= 2).map(|length| place(rest).saturating_add(length));
        if end.is_none_or(|end| end > file.length()) {
            if let Some(next) = after_boundary(&mut reader, at..file.length())? {
                (at, damaged) = (next, damaged + 1);
                continue;
            }
            is_truncated = true;
        }
        let Some(end) = end.map(|end| end.min(file.length())) else { break };
        rest = &rest[..(end - place(rest)).min(rest.len() as u64) as usize];
        let content_end = place(&[]).min(end);
        let place = |rest: &[u8]| content_end - rest.len() as u64;
        let (tag, id) = (take(&mut rest).map(u16::from_le_bytes), take(&mut rest).map(u32::from_le_bytes));
        match (tag, id, id.and_then(|id| by_id.get(&id).copied())) {
            (Some(STREAM_HEADER), Some(id), None) if end - place(rest) <= LONGEST_XML => {
                match Stream::from_xml(reader.bytes_at(place(rest), (end - place(rest)) as usize)?) {
                    Some(stream) => {
                        by_id.insert(id, streams.len());
                        streams.push(stream);
                    }
                    None => notices.push(format!("The header of stream {id} is damaged, so it was passed over.")),
                }
                if streams.len() + notices.len() > MOST_STREAMS {
                    return Err(Error::new(format!("the file has over {MOST_STREAMS} streams"), "record fewer"));
                }
            }
            (Some(SAMPLES), _, Some(stream)) => {
                if let Some(claimed) = take_length(&mut rest) {
                    let (stream, bytes): (&mut Stream, _) = (&mut streams[stream], place(rest)..end);
                    let count = claimed.min((bytes.end - bytes.start) / stream.shortest_sample_bytes()) as usize;
                    stream.chunks.push(Chunk { bytes, first_sample: stream.sample_count, count });
                    stream.sample_count += count;
                    chunks_seen += 1;
                }
            }
            (Some(CLOCK_OFFSET), _, Some(stream)) => {
                let [time_s, value_s] = [(); 2].map(|()| take(&mut rest).map_or(f64::NAN, f64::from_le_bytes));
                let stream: &mut Stream = &mut streams[stream];
                if time_s.is_finite() && value_s.is_finite() {
                    let samples_before = stream.sample_count;
                    stream.offsets.push(Offset { time_s, value_s, samples_before, chunks_before: chunks_seen });
                }
            }
            _ => {}
        }
        at = end;
    }
    if damaged > 0 {
        notices.push(format!("Damaged stretches of the file were passed over: {damaged}."));
    }
    if is_truncated {
        notices.push("The file is truncated or damaged, and was read as far as it is whole.".into());
    }
    Ok(streams)
}

fn after_boundary(reader: &mut ReadAhead, mut within: Range<u64>) -> Result<Option<u64>> {
    let mut reach = 256;
    while within.end - within.start >= BOUNDARY.len() as u64 {
        let bytes = reader.bytes_at(within.start, (within.end - within.start).min(reach) as usize)?;
        if let Some(found) = bytes.windows(BOUNDARY.len()).position(|window| window == BOUNDARY) {
            return Ok(Some(within.start + (found + BOUNDARY.len()) as u64));
        }
        within.start += (bytes.len() + 1 - BOUNDARY.len()) as u64;
        reach = (2 * reach).min(BLOCK_BYTES as u64);
    }
    Ok(None)
}
