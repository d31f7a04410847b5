//! `/eeg/data`: which axis is which, the unit, and reading it slab by slab into microvolts.

use std::ops::Range;

use hdf5::H5Type;
use hdf5::types::{FloatSize, TypeDescriptor};
use ndarray::{Array3, ArrayD, ArrayView3, ArrayViewMut3, Axis, Zip};
use rayon::prelude::*;

use super::hdf::Entry;
use super::limits;
use crate::error::{Error, Result};
use crate::math::STANDARD_LAYOUT;
use crate::math::upper_median;
use crate::progress::Progress;

/// Small enough to stay in the processor's cache between reading and converting.
const SLAB_VALUES: usize = 1 << 17;
/// Around a level below this, `f32` still resolves 0.0001 µV.
const LARGE_OFFSET_UV: f64 = 1000.0;
/// The typical change within 50 ms, from the quietest scalp EEG to the loudest intracranial.
const PLAUSIBLE_UV: Range<f64> = 0.05..2000.0;

const TRIAL: usize = 0;
const CHANNEL: usize = 1;
const SAMPLE: usize = 2;

/// The samples as the file holds them, checked but not yet read.
pub(super) struct StoredSamples {
    data: Entry,
    /// For each stored axis, whether it is `TRIAL`, `CHANNEL` or `SAMPLE`.
    axes: &'static [usize],
    microvolts_per_unit: Option<f64>,
    pub(super) sample_rate_hz: f64,
    /// `None` for continuous data.
    pub(super) epoch_start_s: Option<f64>,
}

impl StoredSamples {
    /// `listed_trials`, the length of a list under `/trials`, tells MATLAB's reversed epochs from ours.
    pub(super) fn inspect(
        data: Entry,
        channel_count: usize,
        listed_trials: Option<usize>,
        notices: &mut Vec<String>,
    ) -> Result<Self> {
        data.check_numeric()?;
        let axes = axes(&data, channel_count, listed_trials)?;
        if axes.len() == 3 && axes != [TRIAL, CHANNEL, SAMPLE] {
            let order: Vec<_> = axes.iter().map(|&axis| ["trial", "channel", "sample"][axis]).collect();
            notices.push(format!("The epochs, of shape {:?}, are read as [{}].", data.shape, order.join(", ")));
        }
        data.check_samples(notices)?;
        let sample_rate_hz = sample_rate_hz(&data)?;
        let microvolts_per_unit = microvolts_per_unit(&data)?;
        let mut stored = Self { data, axes, microvolts_per_unit, sample_rate_hz, epoch_start_s: None };
        if let Some(count) = stored.epoch_count() {
            limits::check(&stored.data.name, count, "trials", limits::TRIALS)?;
            stored.epoch_start_s = Some(epoch_start_s(&stored.data, stored.sample_count() as f64 / sample_rate_hz)?);
        }
        Ok(stored)
    }

    fn stored_axis(&self, axis: usize) -> Option<usize> {
        self.axes.iter().position(|&stored| stored == axis)
    }

    fn length(&self, axis: usize) -> Option<usize> {
        self.stored_axis(axis).map(|stored| self.data.shape[stored])
    }

    pub(super) fn epoch_count(&self) -> Option<usize> {
        self.length(TRIAL)
    }

    pub(super) fn sample_count(&self) -> usize {
        self.length(SAMPLE).unwrap_or(1)
    }

    /// `[trial, channel, sample]`, where continuous data is one long trial.
    pub(super) fn read(&self, progress: &Progress, notices: &mut Vec<String>) -> Result<Array3<f32>> {
        let mut microvolts = self.allocate()?;
        let fits_f32 = self.data.value_bytes() <= 2;
        if fits_f32 || self.data.stored_type() == Some(TypeDescriptor::Float(FloatSize::U4)) {
            let offsets = vec![0.0; microvolts.dim().1];
            self.fill::<f32>(&mut microvolts, &offsets, progress)?;
        } else {
            self.fill::<f64>(&mut microvolts, &self.large_offsets()?, progress)?;
        }
        match typical_change(microvolts.view(), self.sample_rate_hz) {
            None => notices.push("The EEG is flat or missing on every channel.".into()),
            Some(change) if PLAUSIBLE_UV.contains(&change) => {}
            Some(change)
                if self.microvolts_per_unit.is_none() && change < 1e-3 && change * 1e6 >= PLAUSIBLE_UV.start =>
            {
                microvolts.par_mapv_inplace(|volts| volts * 1e6);
                notices.push("The EEG has no unit and is far too small for microvolts, so it is read as volts.".into());
            }
            Some(change) => notices.push(format!(
                "The EEG typically changes by {change:.1e} µV in 50 ms, where 1 to 100 is usual. \
                 Check the attribute unit of /eeg/data."
            )),
        }
        Ok(microvolts)
    }

    fn allocate(&self) -> Result<Array3<f32>> {
        // Asking first turns what would abort the process into a message.
        let count = self.data.count();
        std::hint::black_box(&mut Vec::<f32>::new()).try_reserve_exact(count).map_err(|_| {
            let cause = format!("the samples need {:.1} GB of memory, which is not to be had", count as f64 * 4e-9);
            Error::new(cause, "lower the sample rate or split the session")
        })?;
        let mut microvolts = Array3::zeros([TRIAL, CHANNEL, SAMPLE].map(|axis| self.length(axis).unwrap_or(1)));
        ask_for_huge_pages(microvolts.as_slice_mut().expect(STANDARD_LAYOUT));
        Ok(microvolts)
    }

    /// Gives a part of the stored array the axes `[trial, channel, sample]`.
    fn arrange<T>(&self, mut part: ArrayD<T>) -> ArrayD<T> {
        let order = [TRIAL, CHANNEL, SAMPLE].map(|axis| {
            self.stored_axis(axis).unwrap_or_else(|| {
                part.insert_axis_inplace(Axis(part.ndim()));
                part.ndim() - 1
            })
        });
        part.permuted_axes(&order[..])
    }

    /// For each channel, in the stored unit, a level so far from zero that rounding to `f32` would cost precision.
    fn large_offsets(&self) -> Result<Vec<f64>> {
        let sparse = self.axes.iter().zip(&self.data.shape);
        let sparse = sparse.map(|(&axis, &length)| (0..length, if axis == CHANNEL { 1 } else { length.div_ceil(15) }));
        let probe = self.arrange(self.data.read_part::<f64>(sparse)?);
        let large = |level: &f64| (level * self.microvolts_per_unit.unwrap_or(1.0)).abs() > LARGE_OFFSET_UV;
        let levels = probe.axis_iter(Axis(CHANNEL)).map(|channel| upper_median(channel.iter().copied()));
        Ok(levels.map(|level| level.filter(large).unwrap_or(0.0)).collect())
    }

    fn fill<T>(&self, microvolts: &mut Array3<f32>, offsets: &[f64], progress: &Progress) -> Result<()>
    where
        T: H5Type + Copy + Into<f64>,
    {
        let scale = self.microvolts_per_unit.unwrap_or(1.0);
        let slab_shape = slab_shape(&self.data.shape, self.data.chunk_shape());
        let mut slabs = vec![([0; 3], microvolts.view_mut())];
        for (&axis, &length) in self.axes.iter().zip(&slab_shape) {
            slabs = slabs.into_iter().flat_map(|slab| split(slab, axis, length)).collect();
        }
        progress.begin("Reading the EEG", slabs.len());
        // HDF5 reads one slab at a time, but converting it and first touching the memory take longer than that.
        slabs.into_par_iter().try_for_each(|(corner, place)| {
            progress.check()?;
            let stored = self.axes.iter().map(|&axis| (corner[axis]..corner[axis] + place.shape()[axis], 1));
            let part = self.arrange(self.data.read_part::<T>(stored)?);
            let mut place = place.into_dyn();
            let channels = place.axis_iter_mut(Axis(CHANNEL)).zip(part.axis_iter(Axis(CHANNEL)));
            for ((mut to, from), offset) in channels.zip(&offsets[corner[CHANNEL]..]) {
                Zip::from(to.rows_mut()).and(from.rows()).for_each(|to, from| {
                    Zip::from(to).and(from).for_each(|to, &from| *to = ((from.into() - offset) * scale) as f32);
                });
            }
            progress.step()
        })
    }
}

/// In small pages, the first touch of the memory takes longer than reading the file into it.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the advice is a C call")]
fn ask_for_huge_pages(values: &mut [f32]) {
    const PAGE_BYTES: usize = 2 << 20;
    let skipped = values.as_ptr().align_offset(PAGE_BYTES);
    if let Some(aligned) = values.get_mut(skipped..) {
        let bytes = size_of_val(aligned) / PAGE_BYTES * PAGE_BYTES;
        // SAFETY: the range lies within `values`, and this advice changes no contents. A refusal costs only time.
        unsafe { libc::madvise(aligned.as_mut_ptr().cast(), bytes, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages(_: &mut [f32]) {}

fn axes(data: &Entry, channel_count: usize, listed_trials: Option<usize>) -> Result<&'static [usize]> {
    let is_channels = |length: usize| length == channel_count;
    Ok(match data.shape[..] {
        [_] if channel_count == 1 => &[SAMPLE],
        [rows, _] if is_channels(rows) => &[CHANNEL, SAMPLE],
        [_, columns] if is_channels(columns) => &[SAMPLE, CHANNEL],
        [first, middle, last] if is_channels(middle) && first != last && listed_trials == Some(last) => {
            &[SAMPLE, CHANNEL, TRIAL]
        }
        [_, middle, _] if is_channels(middle) => &[TRIAL, CHANNEL, SAMPLE],
        [_, _, last] if is_channels(last) => &[TRIAL, SAMPLE, CHANNEL],
        [first, _, last] if is_channels(first) && listed_trials == Some(last) => &[CHANNEL, SAMPLE, TRIAL],
        [_, _] | [_, _, _] => {
            return Err(Error::new(
                format!("/eeg/channels names {channel_count} channels, but /eeg/data has the shape {:?}", data.shape),
                "give one name for each channel, and the data as [channel, sample] or [trial, channel, sample]",
            ));
        }
        _ => return Err(data.wrong_shape("[channel, sample] or [trial, channel, sample]")),
    })
}

fn sample_rate_hz(data: &Entry) -> Result<f64> {
    let remedy = "set the attribute sample_rate of /eeg/data to the rate in Hz";
    let rate = data.attr("sample_rate")?.ok_or_else(|| Error::new("the sample rate is missing", remedy))?.number()?;
    if limits::SAMPLE_RATE_HZ.contains(&rate) {
        return Ok(rate);
    }
    let (lowest, highest) = limits::SAMPLE_RATE_HZ.into_inner();
    Err(Error::new(format!("the sample rate is {rate:?}, which is not between {lowest} and {highest} Hz"), remedy))
}

fn microvolts_per_unit(data: &Entry) -> Result<Option<f64>> {
    let Some(unit) = data.attr("unit")?.map(|unit| unit.text()).transpose()? else { return Ok(None) };
    Ok(Some(match unit.to_lowercase().trim_end_matches('s') {
        "" if unit.is_empty() => return Ok(None),
        "nv" | "nanovolt" => 1e-3,
        // The micro sign, then the Greek letter.
        "uv" | "\u{b5}v" | "\u{3bc}v" | "microvolt" => 1.0,
        "mv" | "millivolt" => 1e3,
        "v" | "volt" => 1e6,
        _ => {
            let remedy = "set the attribute unit of /eeg/data to uV, mV or V";
            return Err(Error::new(format!("the unit \"{unit}\" is unknown"), remedy));
        }
    }))
}

fn epoch_start_s(data: &Entry, duration_s: f64) -> Result<f64> {
    const LATEST_S: f64 = 10.0;
    let start_s = data.attr("start")?.map_or(Ok(0.0), |start| start.number())?;
    if start_s + duration_s > 0.0 && start_s < LATEST_S {
        return Ok(start_s);
    }
    Err(Error::new(
        format!("epochs of {duration_s:.2} s that start at {start_s:?} s miss the response to the picture"),
        "give the attribute start of /eeg/data in seconds, such as -0.2",
    ))
}

/// A block of whole chunks, so that no chunk is decompressed twice.
fn slab_shape(shape: &[usize], chunk: Option<Vec<usize>>) -> Vec<usize> {
    let chunk = chunk.unwrap_or_else(|| vec![1; shape.len()]);
    let mut slab: Vec<usize> = chunk.iter().zip(shape).map(|(&chunk, &length)| chunk.min(length)).collect();
    for axis in (0..shape.len()).rev() {
        let room = (SLAB_VALUES / slab.iter().product::<usize>()).max(1);
        slab[axis] = (slab[axis] * room).min(shape[axis]);
    }
    slab
}

/// A part of the samples, and where it starts in the whole.
type Slab<'a> = ([usize; 3], ArrayViewMut3<'a, f32>);

fn split((corner, whole): Slab<'_>, axis: usize, length: usize) -> impl Iterator<Item = Slab<'_>> {
    whole.into_axis_chunks_iter_mut(Axis(axis), length).enumerate().map(move |(number, part)| {
        let mut corner = corner;
        corner[axis] += number * length;
        (corner, part)
    })
}

/// The median channel's median change within 50 ms, which neither drift nor artefacts move. Flat channels do not count.
pub(crate) fn typical_change(microvolts: ArrayView3<'_, f32>, sample_rate_hz: f64) -> Option<f64> {
    const PROBES: usize = 200;
    let (trials, channels, samples) = microvolts.dim();
    let lag = ((0.05 * sample_rate_hz).ceil() as usize).min(samples - 1);
    let of_channel = |channel: usize| {
        let changes = (0..PROBES).map(|probe| {
            let (trial, at) = (probe * trials / PROBES, probe * (samples - lag) / PROBES);
            f64::from(microvolts[[trial, channel, at + lag]] - microvolts[[trial, channel, at]]).abs()
        });
        upper_median(changes.filter(|&change| change > 0.0))
    };
    upper_median((0..channels).filter_map(of_channel))
}
