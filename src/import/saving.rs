//! Carrying a plan out. The samples pass from the runs to the session a block at a time.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use ndarray::{Array2, Array3};
use rayon::prelude::*;

use super::pictures::refuse_unreadable;
use super::{EXTENSIONS, Plan, PlannedTrial};
use crate::error::{Error, Result};
use crate::files::{Overwrite, folder_of};
use crate::progress::Progress;
use crate::session::{PictureSource, Pictures, Session, Stream, Truth};
use crate::signal::{Eeg, Samples};
use crate::trial::PictureId;

/// 16 MB, of which three are in memory at once.
const BLOCK_VALUES: usize = 1 << 22;
/// The endings of the files that recordings keep beside their headers.
const COMPANIONS: [&str; 6] = ["eeg", "vmrk", "amrk", "fdt", "json", "xlsx"];

impl Plan {
    /// A failure or a cancel leaves no file.
    pub(crate) fn write(&self, out: &Path, overwrite: Overwrite, progress: &Progress) -> Result<()> {
        self.check_spares_inputs(out)?;
        overwrite.check(out)?;
        let outline = self.outline(out);
        check_decodable(&outline.pictures, progress)?;
        let blocks = self.blocks();
        let (sender, receiver) = mpsc::sync_channel(1);
        std::thread::scope(|scope| {
            let blocks = &blocks;
            // The next block is decoded while this one is written. Dropping the receiver ends the thread.
            scope.spawn(move || {
                blocks.iter().try_for_each(|(run, samples)| sender.send(self.microvolts(*run, samples.clone())).ok())
            });
            let stream = Stream {
                sample_count: self.stored_sample_count(),
                block_count: blocks.len(),
                blocks: &mut receiver.into_iter(),
                embeds_pictures: self.embeds_pictures,
            };
            outline.write_streamed(out, overwrite, stream, progress)
        })
    }

    /// The length of the recording, or of one epoch.
    pub(crate) fn stored_sample_count(&self) -> usize {
        self.epochs.map_or(self.sample_count, |grid| grid.length)
    }

    /// The session that [`Self::write`] makes, but for its samples.
    pub(crate) fn outline(&self, out: &Path) -> Session {
        let samples = match self.epoch_start_s() {
            Some(start_s) => {
                Samples::Epoched { microvolts: Array3::zeros((self.trials.len(), self.channels.len(), 0)), start_s }
            }
            None => Samples::Continuous {
                microvolts: Array2::zeros((self.channels.len(), 0)),
                onset_samples: self.trials.iter().map(|trial| trial.onset_sample).collect(),
                break_samples: self.break_samples(),
            },
        };
        let kinds = self.where_known(|trial| trial.kind.clone());
        Session {
            path: Some(out.to_owned()),
            about: self.about.clone(),
            eeg: Eeg { channels: self.channels.clone(), sample_rate_hz: self.sample_rate_hz, samples },
            truth: Truth {
                classes: self.where_known(|trial| trial.class),
                kinds: kinds.map(|kinds| kinds.into_iter().map(Option::unwrap_or_default).collect()),
                response_times_s: self.where_known(|trial| trial.response_time_s),
            },
            blocks: Some(self.trials.iter().map(|trial| trial.block).collect()),
            press_samples: self.press_samples.clone(),
            has_rebuilt_presses: self.has_rebuilt_presses,
            pictures: self.pictures(),
            notices: Vec::new(),
        }
    }

    /// One for each trial, unless no trial has any.
    fn where_known<T>(&self, value: impl Fn(&PlannedTrial) -> Option<T>) -> Option<Vec<Option<T>>> {
        Some(self.trials.iter().map(value).collect::<Vec<_>>()).filter(|values| values.iter().any(Option::is_some))
    }

    /// Each file once, in the order of first showing, named from the deepest folder that holds them all.
    fn pictures(&self) -> Pictures {
        let (mut paths, mut ids) = (Vec::<PathBuf>::new(), BTreeMap::new());
        let mut shown = Vec::new();
        for trial in &self.trials {
            let id = trial.picture.as_ref().map(|path| {
                *ids.entry(path).or_insert_with(|| {
                    paths.push(path.clone());
                    PictureId(paths.len() - 1)
                })
            });
            shown.push(Vec::from_iter(id));
        }
        let Some(first) = paths.first() else { return Pictures::default() };
        let root = folder_of(first).ancestors().find(|root| paths.iter().all(|path| path.starts_with(root)));
        let name = |path: &PathBuf| {
            path.strip_prefix(root.unwrap_or(Path::new(""))).unwrap_or(path).to_string_lossy().replace('\\', "/")
        };
        let names = paths.iter().map(name).collect();
        Pictures { names, shown: shown.into(), source: PictureSource::Linked(paths.into()), ..Pictures::default() }
    }

    pub(super) fn epoch_start_s(&self) -> Option<f64> {
        Some(self.epochs?.start_s - self.delay_samples as f64 / self.sample_rate_hz)
    }

    /// Counted through all runs.
    pub(super) fn epoch_of(&self, trial: &PlannedTrial) -> Option<Range<usize>> {
        let grid = self.epochs?;
        let start = grid.locked_to(trial.onset_sample - self.delay_samples)? * grid.length;
        Some(start..start + grid.length)
    }

    /// `[channel, sample]`. `samples` lie in this run, but are counted through all.
    pub(super) fn microvolts(&self, run: usize, samples: Range<usize>) -> Result<Array2<f32>> {
        let run = &self.runs[run];
        run.microvolts(samples.start - run.first_sample..samples.end - run.first_sample)
    }

    /// Each with its run: the trials' epochs, or all samples in pieces.
    fn blocks(&self) -> Vec<(usize, Range<usize>)> {
        if self.epochs.is_some() {
            return self.trials.iter().filter_map(|trial| Some((trial.run, self.epoch_of(trial)?))).collect();
        }
        let mut blocks = Vec::new();
        for (index, run) in self.runs.iter().enumerate() {
            // A reader may have to decode the channels that are left out too.
            let length = BLOCK_VALUES / run.recording.channels.len();
            let end = run.first_sample + run.recording.sample_count;
            blocks.extend((run.first_sample..end).step_by(length).map(|start| (index, start..end.min(start + length))));
        }
        blocks
    }

    fn check_spares_inputs(&self, out: &Path) -> Result<()> {
        let Ok(existing) = out.canonicalize() else { return Ok(()) };
        let ending = existing.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let may_be_input = !ending.contains('5') && EXTENSIONS.iter().chain(&COMPANIONS).any(|known| *known == ending);
        let recordings = self.runs.iter().map(|run| &run.recording.path);
        let mut inputs = recordings.chain(&self.table_paths).chain(self.trials.iter().flat_map(|trial| &trial.picture));
        if may_be_input || inputs.any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
            let cause = "the session would replace a recording or another input";
            return Err(Error::new(cause, "give the session a name of its own, ending in .h5").in_file(out));
        }
        Ok(())
    }
}

/// Those that are missing were named when the plan was made.
fn check_decodable(pictures: &Pictures, progress: &Progress) -> Result<()> {
    let PictureSource::Linked(paths) = &pictures.source else { return Ok(()) };
    progress.begin("Checking the pictures", paths.len());
    let checked = paths.par_iter().enumerate().map(|(at, path)| {
        progress.step().map(|()| (path.is_file() && pictures.decode(PictureId(at)).is_err()).then_some(path.as_path()))
    });
    refuse_unreadable(&checked.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect::<Vec<_>>(), paths.len())
}
