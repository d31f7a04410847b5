//! Showing some of a session's pictures again, and adding those showings to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::{Axis, concatenate};

use super::Material;
use crate::active::Strategy;
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::labels::{Change, CollectionChange, Handover, LabelLog, Round, answer_covers_repeats};
use crate::progress::Progress;
use crate::session::{About, Pictures, Session, Truth};
use crate::signal::{Eeg, Samples};
use crate::trial::{PictureId, TrialId};

/// Each chosen picture is shown this often, among this many fillers for each showing.
const SHOWINGS: usize = 2;
const FILLERS_EACH: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Again {
    #[default]
    Likeliest,
    MostDoubtful,
}

/// What a second pass chooses from.
#[derive(Clone, Debug)]
pub(crate) struct SecondPass {
    pub(crate) session: Arc<Session>,
    /// From their new folder, if they have moved.
    pub(crate) pictures: Pictures,
    /// The pictures with no label, the likeliest first, each with its probability.
    pub(crate) unlabelled: Vec<(PictureId, f64)>,
    pub(crate) non_targets: Vec<PictureId>,
}

impl SecondPass {
    /// The fillers are known non-targets, and then the least likely of the rest.
    pub(crate) fn material(&self, again: Again, count: usize) -> Material {
        let mut order = self.unlabelled.clone();
        if again == Again::MostDoubtful {
            order.sort_by(|first, second| (first.1 - 0.5).abs().total_cmp(&(second.1 - 0.5).abs()));
        }
        let chosen: Vec<_> = order.iter().take(count).map(|(picture, _)| *picture).collect();
        let unlikely =
            self.unlabelled.iter().rev().map(|(picture, _)| *picture).filter(|picture| !chosen.contains(picture));
        let fillers =
            self.non_targets.iter().copied().chain(unlikely).take(FILLERS_EACH * SHOWINGS * chosen.len()).collect();
        let stem =
            self.session.path.as_deref().and_then(Path::file_stem).map_or("demo".into(), |stem| stem.to_string_lossy());
        Material {
            name: format!("{stem}-again"),
            pictures: self.pictures.clone(),
            others: fillers,
            likely: chosen.repeat(SHOWINGS),
            known_targets: Vec::new(),
            earlier: Some(self.session.clone()),
        }
    }

    /// Showings can only be added up if the same electrodes recorded them.
    pub(crate) fn check_headset(earlier: &Eeg, names: &[String], rate_hz: f64) -> Result<()> {
        let is_there =
            |channel: &&crate::signal::Channel| names.iter().any(|name| name.eq_ignore_ascii_case(&channel.name));
        let cause = match earlier.channels.iter().find(|channel| !is_there(channel)) {
            Some(lacking) => format!("this headset lacks the session's channel {}", lacking.name),
            None if (rate_hz / earlier.sample_rate_hz - 1.0).abs() > 0.02 => {
                format!("this headset runs at {rate_hz} Hz, and the session at {} Hz", earlier.sample_rate_hz)
            }
            None => return Ok(()),
        };
        Err(Error::new(cause, "use the headset of the first pass, with the same settings"))
    }
}

/// The session's file. The built-in demo has none, so it is written into `folder` with its labels.
pub(super) fn on_disk(session: &Session, folder: &Path, data_dir: &Path, progress: &Progress) -> Result<PathBuf> {
    if let Some(path) = &session.path {
        return Ok(std::path::absolute(path).unwrap_or_else(|_| path.clone()));
    }
    let path = folder.join("first-pass.h5");
    let handover = Handover::begin(session, &path, Overwrite::Refuse, data_dir)?;
    session.write(&path, Overwrite::Refuse, progress)?;
    handover.finish().map(|_| path)
}

/// `earlier` with the trials of `later` after a break. Each of those showed a picture of the earlier session.
pub(super) fn joined(earlier: &Session, later: &Session, shown: &[PictureId]) -> Result<Session> {
    let names: Vec<_> = later.eeg.channels.iter().map(|channel| channel.name.clone()).collect();
    SecondPass::check_headset(&earlier.eeg, &names, later.eeg.sample_rate_hz)?;
    let (
        Samples::Continuous { microvolts, onset_samples, break_samples },
        Samples::Continuous { microvolts: more, onset_samples: more_onsets, break_samples: more_breaks },
    ) = (&earlier.eeg.samples, &later.eeg.samples)
    else {
        return Err(Error::new("the session holds epochs", "add showings only to a continuous recording"));
    };
    let row = |channel: &crate::signal::Channel| names.iter().position(|name| name.eq_ignore_ascii_case(&channel.name));
    let more = more.select(Axis(0), &earlier.eeg.channels.iter().filter_map(row).collect::<Vec<_>>());
    let all = concatenate(Axis(1), &[microvolts.view(), more.view()])
        .map_err(|error| Error::new(error.to_string(), "record again"))?;
    let start = microvolts.ncols();
    let followed = |first: &[i64], second: &[i64]| {
        first.iter().copied().chain(second.iter().map(|at| at + start as i64)).collect()
    };
    let samples = Samples::Continuous {
        microvolts: all.as_standard_layout().into_owned(),
        onset_samples: followed(onset_samples, more_onsets),
        break_samples: break_samples
            .iter()
            .copied()
            .chain([0].iter().chain(more_breaks).map(|at| at + start))
            .collect(),
    };

    let by_cover = earlier.pictures.trials_by_cover();
    let first_showing = |picture: &PictureId| by_cover.get(picture).map(|trials| trials[0].0);
    let firsts: Vec<_> = shown.iter().map(first_showing).collect::<Option<_>>().ok_or_else(|| {
        Error::new("the earlier session no longer holds the pictures that were shown again", "put it back as it was")
    })?;
    // What is true of a picture's first showing is true of its later ones.
    fn extended<T: Clone>(own: &[T], firsts: &[usize]) -> Vec<T> {
        own.iter().chain(firsts.iter().map(|&first| &own[first])).cloned().collect()
    }
    let blocks = earlier.blocks.clone().unwrap_or(vec![1; earlier.trial_count()]);
    let last_block = blocks.iter().copied().max().unwrap_or(0);
    let more_blocks =
        (0..shown.len()).map(|trial| last_block + later.blocks.as_ref().map_or(1, |blocks| blocks[trial]));
    let history = [&earlier.about.history[..], &[format!("A second pass added {} showings.", shown.len())]].concat();
    // Presses that were made up from response times would be taken for real ones beside these.
    let own_presses = if earlier.has_rebuilt_presses { &[] } else { &earlier.press_samples[..] };
    Ok(Session {
        path: None,
        about: About {
            history,
            source_digest: None,
            simulated: earlier.about.simulated || later.about.simulated,
            ..earlier.about.clone()
        },
        eeg: Eeg { channels: earlier.eeg.channels.clone(), sample_rate_hz: earlier.eeg.sample_rate_hz, samples },
        truth: Truth {
            classes: earlier.truth.classes.as_ref().map(|classes| extended(classes, &firsts)),
            kinds: earlier.truth.kinds.as_ref().map(|kinds| extended(kinds, &firsts)),
            response_times_s: None,
        },
        blocks: Some(blocks.iter().copied().chain(more_blocks).collect()),
        press_samples: followed(own_presses, &later.press_samples),
        has_rebuilt_presses: false,
        pictures: Pictures { shown: extended(&earlier.pictures.shown, &firsts).into(), ..earlier.pictures.clone() },
        notices: Vec::new(),
    })
}

/// Writes the joined session with all that the earlier one's log holds, but for what could be undone.
pub(super) fn join(
    earlier: &Path,
    later: &Session,
    shown: &[PictureId],
    out: &Path,
    data_dir: &Path,
    progress: &Progress,
) -> Result<()> {
    let earlier = Session::open(earlier, progress)?;
    let old = LabelLog::read(&earlier, data_dir)?;
    joined(&earlier, later, shown)?.write(out, Overwrite::Refuse, progress)?;
    let session = Session::open(out, progress)?;
    let mut log = LabelLog::open(&session, data_dir)?;
    log.set_settings(old.settings().clone())?;
    let forecasts: Vec<_> = old
        .forecasts()
        .iter()
        .map(|(&trial, &forecast)| (trial, forecast))
        .filter(|(trial, _)| old.labels().mark(*trial).is_some())
        .collect();
    if !forecasts.is_empty() {
        let strategy = if old.taught() > 0 { Strategy::LeastConfident } else { Strategy::Likeliest };
        let trials = forecasts.iter().map(|(trial, _)| *trial).collect();
        log.begin_round(Round { number: old.round().map_or(1, |round| round.number), strategy, trials, forecasts })?;
    }
    let (by_cover, covers_repeats) =
        (earlier.pictures.trials_by_cover(), answer_covers_repeats(old.settings(), &earlier.pictures));
    let mark_of = |trial: TrialId| match trial.0.checked_sub(earlier.trial_count()) {
        None => old.labels().mark(trial),
        Some(later) => old.labels().mark(by_cover[&shown[later]][0]).filter(|_| covers_repeats),
    };
    let changes = TrialId::all(session.trial_count()).map(|trial| Change { trial, mark: mark_of(trial) });
    let changes: Vec<_> = changes.filter(|change| change.mark.is_some()).collect();
    if !changes.is_empty() {
        log.apply(&changes)?;
    }
    old.notes().iter().try_for_each(|(&trial, note)| log.set_note(trial, note.clone()))?;
    old.collection_answers().iter().try_for_each(|(path, &class)| {
        log.answer_in_collection(CollectionChange { path: path.clone(), label: Some(class) })
    })
}
