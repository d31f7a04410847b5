//! The demo's analyst, answering pictures as they are shown.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use ndarray::Array2;
use rayon::prelude::*;

use super::dice::{Dice, Stream};
use super::schedule::{Schedule, Showing, USUAL_PER_SECOND, samples};
use super::{DemoSettings, Kind, eeg, pictures};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::progress::Progress;
use crate::signal::Eeg;
use crate::trial::TrialId;

pub(crate) struct Brain {
    /// With no picture in view.
    pub(crate) at_rest: Eeg,
    dice: Dice,
}

impl Brain {
    /// `nth` tells one sitting's responses from another's. The head stays the same.
    pub(crate) fn new(seconds: f64, nth: usize, progress: &Progress) -> Result<Self> {
        let quiet =
            Schedule { showings: Vec::new(), break_samples: Vec::new(), sample_count: samples(seconds), haste: 1.0 };
        let seed = DemoSettings::default().seed;
        Ok(Self { at_rest: eeg::simulate(&quiet, seed, progress)?, dice: Dice::new(seed, Stream::Viewer, nth) })
    }

    /// `[channel, sample]` from the picture's onset.
    pub(crate) fn respond(&mut self, kind: Kind, per_second: f64) -> Array2<f32> {
        let haste = (per_second / USUAL_PER_SECOND) as f32;
        eeg::response(&Showing::draw(kind, false, haste, &mut self.dice), haste, &mut self.dice)
    }
}

/// What each picture of the usual demo shows, by its file's name.
pub(crate) fn kinds_by_name() -> HashMap<String, Kind> {
    let showings = Schedule::draw(DemoSettings::default()).showings;
    let pictures = pictures(&showings, DemoSettings::default());
    let of_trial =
        |(trial, showing): (TrialId, &Showing)| Some((pictures.name(pictures.cover(trial)?).to_owned(), showing.kind));
    TrialId::all(showings.len()).zip(&showings).filter_map(of_trial).collect()
}

/// The usual demo's scenes as files, a clip as its first frame. Those that are there already stay.
pub(crate) fn write_scenes(folder: &Path, progress: &Progress) -> Result<()> {
    let showings = Schedule::draw(DemoSettings::default()).showings;
    let pictures = pictures(&showings, DemoSettings::default());
    fs::create_dir_all(folder).map_err(|error| Error::io(folder, "make the folder", &error))?;
    progress.begin("Drawing the scenes", showings.len());
    pictures.shown.par_iter().try_for_each(|frames| {
        let path = folder.join(pictures.name(frames[0]));
        if !path.is_file() {
            files::write(&path, Overwrite::Allow, &pictures.encoded(frames[0])?)?;
        }
        progress.step()
    })
}
