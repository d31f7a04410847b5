//! The samples, which lie in many pieces and perhaps in several files.

use std::ops::Range;

use ndarray::Array2;

use crate::error::Result;
use crate::import::SampleSource;
use crate::import::formats::binary::{Arrangement, BLOCK_BYTES, ByteOrder, DataFile, Number, Rows};

/// One buffer of raw data, or one epoch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) part: usize,
    pub(super) offset: u64,
    pub(super) number: Number,
    pub(super) arrangement: Arrangement,
    /// In the recording, where pieces lie end to end.
    pub(super) first_sample: usize,
    pub(super) sample_count: usize,
}

#[derive(Debug)]
pub(super) struct Part {
    pub(super) file: DataFile,
    /// One for each channel.
    pub(super) gains: Vec<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Samples {
    pub(super) parts: Vec<Part>,
    pub(super) pieces: Vec<Piece>,
}

impl Samples {
    pub(super) fn count(&self) -> usize {
        self.pieces.last().map_or(0, |last| last.first_sample + last.sample_count)
    }

    /// Adds a piece of the part that is to be added next.
    pub(super) fn push(&mut self, offset: u64, number: Number, arrangement: Arrangement, sample_count: usize) {
        let (part, first_sample) = (self.parts.len(), self.count());
        self.pieces.push(Piece { part, offset, number, arrangement, first_sample, sample_count });
    }
}

impl SampleSource for Samples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let mut rows = Rows::new(channels.len(), samples.len());
        let mut bytes = Vec::new();
        let mut at = samples.start;
        while at < samples.end {
            let piece = self.pieces[self.pieces.partition_point(|piece| piece.first_sample <= at) - 1];
            let Part { file, gains } = &self.parts[piece.part];
            let (size, within) = (piece.number.bytes(), at - piece.first_sample);
            let width = if piece.arrangement == Arrangement::Interleaved { gains.len() } else { 1 };
            let count = (samples.end - at).min(piece.sample_count - within).min(BLOCK_BYTES / (size * width));
            bytes.resize(count * size * width, 0);
            if piece.arrangement == Arrangement::Interleaved {
                file.read_at(piece.offset + (within * size * width) as u64, &mut bytes)?;
            }
            for (row, &channel) in channels.iter().enumerate() {
                let first_byte = match piece.arrangement {
                    Arrangement::Interleaved => channel * size,
                    Arrangement::ByChannel { samples_each } => {
                        file.read_at(piece.offset + ((channel * samples_each + within) * size) as u64, &mut bytes)?;
                        0
                    }
                };
                let (place, gain) = (rows.part(row, at - samples.start, count), gains[channel]);
                piece.number.decode(ByteOrder::Big, &bytes[first_byte..], size * width, place, |it| (it * gain) as f32);
            }
            at += count;
        }
        Ok(rows.into_array())
    }
}
