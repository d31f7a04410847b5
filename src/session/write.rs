//! Writing a session file. The same session always gives the same bytes.

use std::io::{self, Read, Seek, Write};
use std::path::Path;

use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, Group, H5Type, Location};
use ndarray::{Array2, ArrayView, Dimension, s};
use rayon::prelude::*;

use super::{FORMAT_NAME, FORMAT_VERSION, PictureSource, Pictures, Session, hdf, linked};
use crate::error::Error;
use crate::files::{self, Overwrite, folder_of};
use crate::progress::Progress;
use crate::signal::{Eeg, Samples, standard_positions};
use crate::trial::{PictureId, TrialId};

/// Lets `?` take the errors of all three layers, until they are put into words once.
enum Failure {
    Hdf5(hdf5::Error),
    Io(io::Error),
    Worded(Error),
}

type Result<T = (), E = Failure> = std::result::Result<T, E>;

impl From<hdf5::Error> for Failure {
    fn from(error: hdf5::Error) -> Self {
        Self::Hdf5(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Worded(error)
    }
}

/// The samples of a session that is too large to hold.
pub(crate) struct Stream<'a> {
    /// The length of the recording, or of one epoch.
    pub(crate) sample_count: usize,
    pub(crate) block_count: usize,
    /// Microvolts as `[channel, sample]`: the recording piece by piece, or each trial's epoch.
    pub(crate) blocks: &'a mut dyn Iterator<Item = Result<Array2<f32>, Error>>,
    /// Linked pictures too.
    pub(crate) embeds_pictures: bool,
}

impl Session {
    /// Linked pictures stay linked; all others are embedded. A failure or a cancel leaves no file.
    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite, progress: &Progress) -> Result<(), Error> {
        self.write_from(path, overwrite, None, progress)
    }

    /// As [`Self::write`], with the samples of `stream` in place of the session's own.
    pub(crate) fn write_streamed(
        &self,
        path: &Path,
        overwrite: Overwrite,
        stream: Stream,
        progress: &Progress,
    ) -> Result<(), Error> {
        self.write_from(path, overwrite, Some(stream), progress)
    }

    fn write_from(
        &self,
        path: &Path,
        overwrite: Overwrite,
        stream: Option<Stream>,
        progress: &Progress,
    ) -> Result<(), Error> {
        files::write_with(path, overwrite, |draft| {
            self.write_draft(draft, stream, progress).map_err(|failure| {
                let cause = match failure {
                    Failure::Worded(error) => return error,
                    Failure::Io(error) => error,
                    Failure::Hdf5(error) => system_error(&error),
                };
                Error::io(path, "write the session", &cause)
            })
        })
    }

    fn write_draft(&self, draft: &Path, stream: Option<Stream>, progress: &Progress) -> Result {
        // With its buffer, HDF5 writes small datasets as it closes them, and crashes later if the disk was full then.
        let file = hdf5::File::with_options()
            .with_fapl(|access| access.file_locking(false).sieve_buf_size(0))
            .with_fcpl(|creation| creation.obj_track_times(false))
            .create(draft)?;
        self.write_about(&file)?;
        let keeps_links = !stream.as_ref().is_some_and(|stream| stream.embeds_pictures);
        write_eeg(&group(&file, "eeg")?, &self.eeg, stream, progress)?;
        self.write_trials(&group(&file, "trials")?)?;
        if !self.press_samples.is_empty() {
            let presses = dataset(&file, "presses", &self.press_samples)?;
            if self.has_rebuilt_presses {
                attribute(&presses, "rebuilt", &1_u8)?;
            }
        }
        if !self.pictures.is_empty() {
            let (stimuli, folder) = (group(&file, "stimuli")?, std::path::absolute(folder_of(draft))?);
            match &self.pictures.source {
                PictureSource::None => texts(&stimuli, "name", &self.pictures.names)?,
                PictureSource::Linked(paths) if keeps_links => {
                    let names: Vec<_> = paths.iter().map(|path| linked::name_from(&folder, path)).collect();
                    texts(&stimuli, "name", &names)?;
                }
                _ => embed(&stimuli, &self.pictures, &folder, progress)?,
            }
        }
        file.flush()?;
        Ok(file.close()?)
    }

    fn write_about(&self, root: &Location) -> Result {
        attribute(root, "format", &text(FORMAT_NAME))?;
        attribute(root, "version", &FORMAT_VERSION)?;
        let about = &self.about;
        let texts = [&about.subject, &about.description, &about.credit, &about.target, &about.source_digest];
        for (key, value) in ["subject", "description", "credit", "target", "source_digest"].into_iter().zip(texts) {
            if let Some(value) = value {
                attribute(root, key, &text(value))?;
            }
        }
        if !about.history.is_empty() {
            attribute(root, "history", &text(&about.history.join("\n")))?;
        }
        if about.simulated { attribute(root, "simulated", &1u8) } else { Ok(()) }
    }

    fn write_trials(&self, trials: &Group) -> Result {
        if let Samples::Continuous { onset_samples, .. } = &self.eeg.samples {
            dataset(trials, "onset", onset_samples)?;
        }
        if let Some(classes) = &self.truth.classes {
            let codes: Vec<i8> =
                classes.iter().map(|class| class.map_or(-1, |class| class.is_target().into())).collect();
            dataset(trials, "truth", &codes)?;
        }
        if let Some(kinds) = &self.truth.kinds {
            texts(trials, "kind", kinds)?;
        }
        if let Some(times_s) = &self.truth.response_times_s {
            let times_s: Vec<f64> = times_s.iter().map(|time| time.unwrap_or(f64::NAN)).collect();
            let stored = dataset(trials, "response_time", &times_s)?;
            attribute(&stored, "unit", &text("s"))?;
        }
        if let Some(blocks) = &self.blocks {
            dataset(trials, "block", blocks)?;
        }
        if self.pictures.is_empty() { Ok(()) } else { write_shown(trials, &self.pictures, self.trial_count()) }
    }
}

/// HDF5 passes on the system's errors only as words.
fn system_error(error: &hdf5::Error) -> io::Error {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    let kinds = [("No space left", StorageFull), ("quota exceeded", QuotaExceeded), ("File too large", FileTooLarge)];
    let known = kinds.into_iter().find(|(words, _)| hdf::mentions(error, words));
    known.map_or_else(|| io::Error::other(hdf::innermost(error)), |(_, kind)| kind.into())
}

fn write_eeg(group: &Group, eeg: &Eeg, stream: Option<Stream>, progress: &Progress) -> Result {
    let sample_count = stream.as_ref().map_or(eeg.sample_count(), |stream| stream.sample_count);
    let data = match &eeg.samples {
        Samples::Continuous { break_samples, .. } => {
            if !break_samples.is_empty() {
                dataset(group, "breaks", &break_samples.iter().map(|&sample| sample as i64).collect::<Vec<_>>())?;
            }
            empty_dataset::<f32>(group, "data", &[eeg.channels.len(), sample_count])?
        }
        Samples::Epoched { start_s, .. } => {
            let data = empty_dataset::<f32>(group, "data", &[eeg.trial_count(), eeg.channels.len(), sample_count])?;
            attribute(&data, "start", start_s)?;
            data
        }
    };
    match stream {
        Some(stream) => write_stream(&data, stream, progress)?,
        None => write_samples(&data, &eeg.samples, progress)?,
    }
    attribute(&data, "sample_rate", &eeg.sample_rate_hz)?;
    attribute(&data, "unit", &text("uV"))?;

    let (names, positions): (Vec<_>, Vec<_>) =
        eeg.channels.iter().map(|channel| (channel.name.clone(), channel.position)).unzip();
    texts(group, "channels", &names)?;
    if positions != standard_positions(&names) {
        let rows: Vec<[f64; 3]> = positions.iter().map(|position| position.unwrap_or([f64::NAN; 3])).collect();
        dataset(group, "positions", ndarray::aview2(&rows))?;
    }
    Ok(())
}

fn write_samples(data: &Dataset, samples: &Samples, progress: &Progress) -> Result {
    progress.begin("Writing the EEG", data.shape()[0]);
    match samples {
        Samples::Continuous { microvolts, .. } => {
            for (channel, samples) in microvolts.outer_iter().enumerate() {
                data.write_slice(&samples.as_standard_layout(), s![channel, ..])?;
                progress.step()?;
            }
        }
        Samples::Epoched { microvolts, .. } => {
            for (trial, epoch) in microvolts.outer_iter().enumerate() {
                data.write_slice(&epoch.as_standard_layout(), s![trial, .., ..])?;
                progress.step()?;
            }
        }
    }
    Ok(())
}

fn write_stream(data: &Dataset, stream: Stream, progress: &Progress) -> Result {
    progress.begin("Writing the EEG", stream.block_count);
    let (mut sample, mut values) = (0, 0);
    for (index, block) in stream.blocks.enumerate() {
        let block = block?;
        match data.ndim() {
            3 => data.write_slice(&block.as_standard_layout(), s![index, .., ..])?,
            _ => data.write_slice(&block.as_standard_layout(), s![.., sample..sample + block.ncols()])?,
        }
        sample += block.ncols();
        values += block.len();
        progress.step()?;
    }
    // Samples that were never written would read as zeros.
    if values == data.size() { Ok(()) } else { Err(io::Error::other("the recording ended early").into()) }
}

fn write_shown(trials: &Group, pictures: &Pictures, trial_count: usize) -> Result {
    let frame_count = pictures.shown.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let indices = Array2::from_shape_fn((trial_count, frame_count), |(trial, frame)| {
        pictures.frames(TrialId(trial)).get(frame).map_or(-1, |picture| picture.0 as i32)
    });
    if frame_count == 1 {
        dataset(trials, "stimulus", indices.column(0))?;
        return Ok(());
    }
    let stimulus = dataset(trials, "stimulus", &indices)?;
    attribute(&stimulus, "frame_duration", &pictures.frame_duration_s)
}

/// A dataset in one piece needs its length beforehand, so the bytes wait in a nameless file, not in memory.
fn embed(stimuli: &Group, pictures: &Pictures, folder: &Path, progress: &Progress) -> Result {
    const BATCH_PICTURES: usize = 32;
    const COPY_BYTES: usize = 1 << 20;
    texts(stimuli, "name", &pictures.names)?;
    let mut spool = tempfile::tempfile_in(folder)?;
    let mut offsets = vec![0];
    let mut total = 0;
    progress.begin("Writing the pictures", pictures.count());
    for first in (0..pictures.count()).step_by(BATCH_PICTURES) {
        let batch = (first..pictures.count().min(first + BATCH_PICTURES)).into_par_iter();
        for bytes in batch.map(|picture| pictures.encoded(PictureId(picture))).collect::<Result<Vec<_>, Error>>()? {
            spool.write_all(&bytes)?;
            total += bytes.len();
            offsets.push(total as i64);
            progress.step()?;
        }
    }
    dataset(stimuli, "offset", &offsets)?;
    let bytes = empty_dataset::<u8>(stimuli, "bytes", &[total])?;
    spool.rewind()?;
    let mut buffer = vec![0; COPY_BYTES];
    for start in (0..total).step_by(COPY_BYTES) {
        let part = &mut buffer[..COPY_BYTES.min(total - start)];
        spool.read_exact(part)?;
        bytes.write_slice(&*part, start..start + part.len())?;
        progress.check()?;
    }
    Ok(())
}

fn group(parent: &Group, name: &str) -> Result<Group> {
    Ok(parent.create_group_builder().obj_track_times(false).create(name)?)
}

fn empty_dataset<T: H5Type>(group: &Group, name: &str, shape: &[usize]) -> Result<Dataset> {
    Ok(group.new_dataset::<T>().obj_track_times(false).shape(shape).create(name)?)
}

fn dataset<'a, T: H5Type, D: Dimension>(
    group: &Group,
    name: &str,
    values: impl Into<ArrayView<'a, T, D>>,
) -> Result<Dataset> {
    let values = values.into();
    let dataset = empty_dataset::<T>(group, name, values.shape())?;
    dataset.write(values)?;
    Ok(dataset)
}

fn texts(group: &Group, name: &str, values: &[String]) -> Result {
    dataset(group, name, &values.iter().map(|value| text(value)).collect::<Vec<_>>()).map(drop)
}

fn attribute<T: H5Type>(owner: &Location, key: &str, value: &T) -> Result {
    Ok(owner.new_attr::<T>().create(key)?.write_scalar(value)?)
}

/// HDF5 text cannot hold a zero byte, which is all that parsing refuses.
fn text(value: &str) -> VarLenUnicode {
    value.replace('\0', " ").parse().unwrap_or_default()
}
