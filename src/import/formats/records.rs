//! Samples in records of one size, each of which holds a few of every channel, as in EDF, GDF, BCI2000 and CNT.

use std::ops::Range;

use ndarray::Array2;

use super::binary::{BLOCK_BYTES, ByteOrder, DataFile, Number, ReadAhead, Rows};
use crate::error::Result;
use crate::import::SampleSource;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale {
    pub(super) gain: f64,
    pub(super) offset: f64,
}

impl Scale {
    pub(super) const NONE: Self = Self { gain: 1.0, offset: 0.0 };

    /// `None` where the limits give no scale.
    pub(super) fn between(physical: [f64; 2], digital: [f64; 2]) -> Option<Self> {
        let gain = (physical[1] - physical[0]) / (digital[1] - digital[0]);
        gain.is_normal().then_some(Self { gain, offset: physical[0] - digital[0] * gain })
    }

    pub(super) fn physical(self, digital: f64) -> f64 {
        digital * self.gain + self.offset
    }
}

/// One channel's place in a record.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub(super) offset_bytes: usize,
    /// Little-endian.
    pub(super) number: Number,
    pub(super) scale: Scale,
}

#[derive(Debug)]
pub(super) struct Records {
    pub(super) file: DataFile,
    pub(super) first_byte: u64,
    /// Of each record.
    pub(super) bytes: usize,
    pub(super) count: usize,
}

impl Records {
    /// Small records are read many at a time, and large ones a channel at a time.
    fn are_small(&self) -> bool {
        self.bytes <= BLOCK_BYTES / 4
    }

    pub(super) fn reader(&self) -> ReadAhead<'_> {
        ReadAhead::new(&self.file, if self.are_small() { BLOCK_BYTES } else { 0 })
    }

    /// `within` lies inside a record.
    pub(super) fn bytes<'a>(&self, reader: &'a mut ReadAhead, record: usize, within: Range<usize>) -> Result<&'a [u8]> {
        let start = self.first_byte + record as u64 * self.bytes as u64;
        if self.are_small() {
            Ok(&reader.bytes_at(start, self.bytes)?[within])
        } else {
            reader.bytes_at(start + within.start as u64, within.len())
        }
    }
}

#[derive(Debug)]
pub(super) struct RecordSamples {
    pub(super) records: Records,
    /// One for each channel.
    pub(super) slots: Vec<Slot>,
    pub(super) samples_per_record: usize,
}

impl SampleSource for RecordSamples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let (records, each) = (&self.records, self.samples_per_record);
        let mut rows = Rows::new(channels.len(), samples.len());
        let mut reader = records.reader();
        // Records of one sample are decoded many at a time, in strides.
        let is_interleaved = each == 1 && records.are_small();
        let mut at = samples.start;
        while at < samples.end {
            let (record, first) = (at / each, at % each);
            let count = (samples.end - at).min(if is_interleaved { BLOCK_BYTES / records.bytes } else { each - first });
            for (row, &channel) in channels.iter().enumerate() {
                let Slot { offset_bytes, number, scale } = self.slots[channel];
                let (bytes, stride) = if is_interleaved {
                    let start = records.first_byte + record as u64 * records.bytes as u64;
                    (&reader.bytes_at(start, count * records.bytes)?[offset_bytes..], records.bytes)
                } else {
                    let start = offset_bytes + first * number.bytes();
                    (records.bytes(&mut reader, record, start..start + count * number.bytes())?, number.bytes())
                };
                let out = rows.part(row, at - samples.start, count);
                number.decode(ByteOrder::Little, bytes, stride, out, |it| scale.physical(it) as f32);
            }
            at += count;
        }
        Ok(rows.into_array())
    }
}
