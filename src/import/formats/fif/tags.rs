//! A FIF file as a chain of tags, each a kind, a type, a size and the place of the next, all big-endian.

use std::path::Path;

use crate::error::{Error, Result};
use crate::import::formats::binary::{ByteOrder, DataFile, Number};
use crate::import::formats::inflate;
use crate::progress::Progress;
use crate::session::hdf::COPY_AGAIN;
use crate::session::limits;
use crate::words::decoded;

/// The kinds of tag that are read.
pub(super) mod kind {
    pub(in super::super) const FILE_ID: i32 = 100;
    pub(in super::super) const BLOCK_START: i32 = 104;
    pub(in super::super) const BLOCK_END: i32 = 105;
    pub(in super::super) const REFERENCE_ROLE: i32 = 115;
    pub(in super::super) const REFERENCE_NAME: i32 = 118;
    pub(in super::super) const SAMPLE_RATE: i32 = 201;
    pub(in super::super) const CHANNEL: i32 = 203;
    pub(in super::super) const DATE: i32 = 204;
    pub(in super::super) const DESCRIPTION: i32 = 206;
    pub(in super::super) const FIRST_SAMPLE: i32 = 208;
    pub(in super::super) const LAST_SAMPLE: i32 = 209;
    pub(in super::super) const LONG_NAME: i32 = 258;
    pub(in super::super) const BUFFER: i32 = 300;
    pub(in super::super) const SKIP_BUFFERS: i32 = 301;
    pub(in super::super) const EPOCHS: i32 = 302;
    pub(in super::super) const SKIP_SAMPLES: i32 = 303;
    pub(in super::super) const NAME_LIST: i32 = 3507;
    pub(in super::super) const EVENT_LIST: i32 = 3561;
    pub(in super::super) const STARTS: i32 = 3568;
    pub(in super::super) const ENDS: i32 = 3569;
}

/// The kinds of block whose tags are read. The subject's block is not among them.
pub(super) mod block {
    pub(in super::super) const INFO: i32 = 101;
    pub(in super::super) const RAW: i32 = 102;
    pub(in super::super) const CONTINUOUS: i32 = 112;
    pub(in super::super) const CHANNEL: i32 = 113;
    pub(in super::super) const REFERENCE: i32 = 118;
    pub(in super::super) const SHIELDED_RAW: i32 = 119;
    pub(in super::super) const BAD_CHANNELS: i32 = 359;
    pub(in super::super) const EVENTS: i32 = 361;
    pub(in super::super) const EPOCHS: i32 = 373;
    pub(in super::super) const ANNOTATIONS: i32 = 3810;

    pub(super) const KEPT: [i32; 10] =
        [INFO, RAW, CONTINUOUS, CHANNEL, REFERENCE, SHIELDED_RAW, BAD_CHANNELS, EVENTS, EPOCHS, ANNOTATIONS];
}

const HEADER_BYTES: u64 = 16;
const MOST_LIST_BYTES: usize = 1 << 26;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tag {
    pub(super) kind: i32,
    pub(super) data_type: i32,
    /// Of the data.
    pub(super) offset: u64,
    pub(super) bytes_claimed: u64,
    pub(super) bytes_held: u64,
    /// The kind of the innermost block around it.
    pub(super) block: i32,
    /// Tells blocks of one kind apart.
    pub(super) block_offset: u64,
}

impl Tag {
    /// Also of a dense matrix, which has a flag in the type's high half.
    pub(super) fn number(self) -> Option<Number> {
        const DENSE_MATRIX: i32 = 0x4000_0000;
        match self.data_type & !DENSE_MATRIX {
            2 | 16 => Some(Number::I16),
            3 => Some(Number::I32),
            4 => Some(Number::F32),
            5 => Some(Number::F64),
            _ => None,
        }
    }
}

pub(super) struct TagFile {
    pub(super) file: DataFile,
    pub(super) tags: Vec<Tag>,
    pub(super) is_truncated: bool,
}

impl TagFile {
    /// Unpacks a gzipped file first.
    pub(super) fn open(path: &Path, progress: &Progress) -> Result<Self> {
        let file = inflate::open_unzipped(path, progress)?;
        if file.start(4)? != kind::FILE_ID.to_be_bytes() {
            return Err(Error::new("it does not begin as a FIF file does", COPY_AGAIN));
        }
        let (mut tags, mut open_blocks) = (Vec::new(), Vec::new());
        let (mut offset, mut bytes_passed) = (0, 0);
        while offset + HEADER_BYTES <= file.length() {
            progress.check()?;
            let mut header = [[0; 4]; 4];
            file.read_at(offset, header.as_flattened_mut())?;
            let [kind, data_type, size, next] = header.map(i32::from_be_bytes);
            // A recorder that crashed leaves zeros where it had yet to write.
            let Some(bytes_claimed) = u64::try_from(size).ok().filter(|_| kind != 0) else { break };
            let data_offset = offset + HEADER_BYTES;
            let bytes_held = bytes_claimed.min(file.length() - data_offset);
            // Tags do not overlap, so a chain that passes more bytes than there are has a cycle.
            bytes_passed += HEADER_BYTES + bytes_held;
            if bytes_passed > file.length() {
                return Err(Error::new("the file is damaged: its tags point back at one another", COPY_AGAIN));
            }
            let (block, block_offset) = open_blocks.last().copied().unwrap_or_default();
            if kind == kind::BLOCK_START && bytes_held >= 4 {
                let mut block = [0; 4];
                file.read_at(data_offset, &mut block)?;
                open_blocks.push((i32::from_be_bytes(block), offset));
            } else if kind == kind::BLOCK_END {
                open_blocks.pop();
            } else if block::KEPT.contains(&block) {
                tags.push(Tag { kind, data_type, offset: data_offset, bytes_claimed, bytes_held, block, block_offset });
            }
            limits::check("the file", tags.len().max(open_blocks.len()), "tags", limits::LIST_VALUES)?;
            offset = match next {
                0 => data_offset + bytes_claimed,
                1.. => next as u64,
                _ => break,
            };
        }
        Ok(Self { file, tags, is_truncated: !open_blocks.is_empty() })
    }

    pub(super) fn all(&self, block: i32, kind: i32) -> impl Iterator<Item = Tag> {
        self.tags.iter().copied().filter(move |tag| tag.block == block && tag.kind == kind)
    }

    pub(super) fn first(&self, block: i32, kind: i32) -> Option<Tag> {
        self.all(block, kind).next()
    }

    pub(super) fn bytes(&self, tag: Tag) -> Result<Vec<u8>> {
        limits::check("a tag", tag.bytes_held as usize, "bytes", MOST_LIST_BYTES)?;
        self.file.bytes_at(tag.offset, tag.bytes_held as usize)
    }

    /// Empty where the tag is absent or holds no numbers.
    pub(super) fn numbers(&self, tag: Option<Tag>) -> Result<Vec<f64>> {
        let Some((tag, number)) = tag.and_then(|tag| Some((tag, tag.number()?))) else { return Ok(Vec::new()) };
        let bytes = self.bytes(tag)?;
        let mut values = vec![0.0; bytes.len() / number.bytes()];
        number.decode(ByteOrder::Big, &bytes, number.bytes(), &mut values, |value| value);
        Ok(values)
    }

    /// The format's integers have 32 bits, so sums and products of a few cannot overflow.
    pub(super) fn integer(&self, tag: Option<Tag>) -> Result<Option<i64>> {
        Ok(self.numbers(tag)?.first().map(|&number| i64::from(number as i32)))
    }

    pub(super) fn text(&self, tag: Option<Tag>) -> Result<String> {
        tag.map_or(Ok(String::new()), |tag| Ok(decode(&self.bytes(tag)?)))
    }

    /// A list of names with colons between them.
    pub(super) fn names(&self, tag: Option<Tag>) -> Result<Vec<String>> {
        let text = self.text(tag)?;
        let names = text.split_terminator(':').take(limits::TRIALS);
        Ok(names.map(|name| name.replace("{COLON}", ":")).collect())
    }
}

/// Latin-1 by the specification, and UTF-8 from newer programs.
pub(super) fn decode(bytes: &[u8]) -> String {
    decoded(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
}
