//! Samples that stay in an HDF5 dataset, whichever way round its axes are.

use std::fmt;
use std::ops::Range;

use ndarray::{Array2, Axis};

use super::binary::Rows;
use super::finish;
use crate::error::{Error, Result};
use crate::import::SampleSource;
use crate::session::hdf::Entry;

/// Large, since HDF5 unpacks a chunk anew for each block that touches it.
const BLOCK_VALUES: usize = 1 << 20;

/// Which stored axis counts what. Any other axis has length one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Axes {
    pub(super) epoch: Option<usize>,
    pub(super) channel: Option<usize>,
    pub(super) sample: usize,
}

pub(super) struct HdfSamples {
    data: Entry,
    axes: Axes,
    /// A value is the stored one times its channel's gain, plus `offset`.
    pub(super) gains: Vec<f64>,
    pub(super) offset: f64,
}

impl fmt::Debug for HdfSamples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {:?} {:?}", self.data.name, self.data.shape, self.axes)
    }
}

impl HdfSamples {
    pub(super) fn new(data: Entry, axes: Axes, notices: &mut Vec<String>) -> Result<Self> {
        data.check_numeric()?;
        let is_used = |axis: usize| [axes.epoch, axes.channel, Some(axes.sample)].contains(&Some(axis));
        if axes.sample >= data.shape.len()
            || data.shape.iter().enumerate().any(|(axis, &length)| length > 1 && !is_used(axis))
        {
            return Err(data.wrong_shape("channels by samples"));
        }
        let channel_count = axes.channel.map_or(1, |axis| data.shape[axis]);
        finish::check_channel_count(channel_count)?;
        data.check_samples(notices)?;
        Ok(Self { data, axes, gains: vec![1.0; channel_count], offset: 0.0 })
    }

    pub(super) fn epoch_count(&self) -> usize {
        self.axes.epoch.map_or(1, |axis| self.data.shape[axis])
    }

    /// All the samples, where there are no epochs.
    pub(super) fn epoch_samples(&self) -> usize {
        self.data.shape[self.axes.sample]
    }

    pub(super) fn sample_count(&self) -> usize {
        self.epoch_count() * self.epoch_samples()
    }
}

impl SampleSource for HdfSamples {
    fn read(&self, channels: &[usize], samples: Range<usize>) -> Result<Array2<f32>> {
        let mut rows = Rows::new(channels.len(), samples.len());
        let (Some(&lowest), Some(&highest)) = (channels.iter().min(), channels.iter().max()) else {
            return Ok(rows.into_array());
        };
        let (epoch_samples, rank) = (self.epoch_samples(), self.data.shape.len());
        let block_samples = BLOCK_VALUES / (highest - lowest + 1);
        let mut at = samples.start;
        while at < samples.end {
            // Whole epochs where they fit, or else a part of one.
            let (epoch, within, wanted) = (at / epoch_samples, at % epoch_samples, block_samples.min(samples.end - at));
            let epochs = if within == 0 { (wanted / epoch_samples).max(1) } else { 1 };
            let each = wanted.min(epoch_samples - within);
            let range = |axis: usize| match Some(axis) {
                it if it == self.axes.channel => lowest..highest + 1,
                it if it == self.axes.epoch => epoch..epoch + epochs,
                _ if axis == self.axes.sample => within..within + each,
                _ => 0..1,
            };
            let part = self.data.read_part::<f64>((0..rank).map(|axis| (range(axis), 1)))?;
            // The channel first and the sample last, with a spare axis to stand for a lone channel.
            let channel_axis = self.axes.channel.unwrap_or(rank);
            let mut order: Vec<usize> = (0..=rank).collect();
            order.sort_by_key(|&axis| (axis != channel_axis, axis == self.axes.sample));
            if part.ndim() != rank {
                return Err(Error::new(format!("{} changed while it was read", self.data.name), "try again"));
            }
            let part = part.insert_axis(Axis(rank)).permuted_axes(order);
            for (row, &channel) in channels.iter().enumerate() {
                let (stored, gain) = (part.index_axis(Axis(0), channel - lowest), self.gains[channel]);
                let places = rows.part(row, at - samples.start, epochs * each).chunks_mut(each);
                for (place, lane) in places.zip(stored.rows()) {
                    place.iter_mut().zip(lane).for_each(|(slot, value)| *slot = (value * gain + self.offset) as f32);
                }
            }
            at += epochs * each;
        }
        Ok(rows.into_array())
    }
}
