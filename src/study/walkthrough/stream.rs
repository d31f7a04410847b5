//! A few seconds of the session as its subject lived them: the pictures, and the EEG beneath.

use ndarray::{Axis, s};

use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Band, Samples, Sampling, Span, waveform, wide_band_epochs};
use crate::study::erp::{Average, average};
use crate::study::simulation::response_areas;
use crate::trial::{Answers, Class, TrialId};

const BAND: Band = Band { low_hz: 0.5, high_hz: 8.0 };
const RESPONSE: Span = Span { start_s: -0.2, end_s: 1.0 };
const PICTURES: usize = 16;
/// A longer wait between two pictures is a pause, which a stretch should not span.
const LONGEST_GAP_S: f64 = 6.0;

#[derive(Clone, Debug)]
pub(crate) struct Stream {
    pub(crate) channel: String,
    /// Each with its onset in seconds, the first at 0.
    pub(crate) pictures: Vec<(TrialId, Class, f64)>,
    /// `[seconds, µV]`
    pub(crate) trace: Vec<[f64; 2]>,
    /// False for stored epochs, which have no onsets and are shown one a second.
    pub(crate) is_as_recorded: bool,
    pub(crate) times_ms: Vec<f64>,
    pub(crate) averages: Vec<(Class, Average)>,
}

impl Stream {
    /// It chooses a stretch with one or two targets whose response is clear.
    pub(crate) fn of(session: &Session, truth: &Answers, progress: &Progress) -> Result<Self> {
        let eeg = &session.eeg;
        let (channel, areas) = response_areas(session, truth, progress)?;
        let (onsets, breaks) = match &eeg.samples {
            Samples::Continuous { onset_samples, break_samples, .. } => (Some(onset_samples), &break_samples[..]),
            Samples::Epoched { .. } => (None, &[][..]),
        };
        let onset_s =
            |trial: TrialId| onsets.map_or(trial.0 as f64, |onsets| onsets[trial.0] as f64 / eeg.sample_rate_hz);
        let run = |trial: TrialId| breaks.partition_point(|&start| start as f64 <= onset_s(trial) * eeg.sample_rate_hz);
        let follows = |pair: &[(TrialId, Class)]| {
            run(pair[0].0) == run(pair[1].0)
                && (0.0..LONGEST_GAP_S).contains(&(onset_s(pair[1].0) - onset_s(pair[0].0)))
        };
        let clarity = |stretch: &&[(TrialId, Class)]| {
            let areas_of = |wanted: Class| {
                stretch.iter().filter(move |(_, class)| *class == wanted).filter_map(|(trial, _)| areas[trial.0])
            };
            let is_framed =
                !stretch.iter().take(3).chain(stretch.iter().rev().take(2)).any(|(_, class)| class.is_target());
            let rank = [
                stretch.windows(2).all(follows),
                areas_of(Class::Target).count() > 0,
                is_framed,
                areas_of(Class::Target).count() == 2,
            ];
            (
                rank,
                areas_of(Class::Target).fold(f64::MAX, f64::min)
                    - areas_of(Class::NonTarget).map(f64::abs).fold(0.0, f64::max),
            )
        };
        let known: Vec<_> = truth.iter().map(|(&trial, &class)| (trial, class)).collect();
        let best = known.windows(PICTURES.min(known.len()).max(1)).max_by(|a, b| {
            let (a, b) = (clarity(a), clarity(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        let best = best.ok_or_else(|| Error::new("no trial has a known class", "add /trials/truth"))?;
        let best = &best[..1 + best.windows(2).take_while(|pair| follows(pair)).count()];
        let pictures: Vec<_> =
            best.iter().map(|&(trial, class)| (trial, class, onset_s(trial) - onset_s(best[0].0))).collect();

        let piece = |&(trial, _, from_s): &(TrialId, Class, f64), length_s: f64| {
            let Some(piece) = waveform(eeg, trial, BAND, Span { start_s: 0.0, end_s: length_s }) else {
                return Vec::new();
            };
            let point =
                |(at, &value): (usize, &f32)| [from_s + piece.start_s + at as f64 / piece.rate_hz, value.into()];
            piece.microvolts.row(channel).iter().enumerate().map(point).collect()
        };
        let trace = match onsets {
            Some(_) => piece(&pictures[0], pictures[pictures.len() - 1].2 + RESPONSE.end_s),
            None => pictures.iter().flat_map(|picture| piece(picture, RESPONSE.end_s)).collect(),
        };

        let cut = wide_band_epochs(eeg, BAND, RESPONSE, Sampling::Rate(50.0), progress)?;
        let mut traces = cut.microvolts.index_axis(Axis(2), channel).to_owned();
        let before_onset = ((-cut.start_s * cut.rate_hz).round() as usize).min(traces.ncols());
        if let Some(baseline) = traces.slice(s![.., ..before_onset]).mean_axis(Axis(1)) {
            traces -= &baseline.insert_axis(Axis(1));
        }
        let of_class = |wanted: Class| {
            let rows = known.iter().filter(|(trial, class)| *class == wanted && cut.exclusions[trial.0].is_none());
            Some((wanted, average(traces.view(), &rows.map(|(trial, _)| trial.0).collect::<Vec<_>>())?))
        };
        Ok(Self {
            channel: eeg.channels[channel].name.clone(),
            times_ms: (0..cut.microvolts.dim().1).map(|at| 1e3 * (cut.start_s + at as f64 / cut.rate_hz)).collect(),
            averages: [Class::NonTarget, Class::Target].into_iter().filter_map(of_class).collect(),
            is_as_recorded: onsets.is_some(),
            pictures,
            trace,
        })
    }

    pub(crate) fn length_s(&self) -> f64 {
        self.pictures.last().map_or(0.0, |last| last.2) + RESPONSE.end_s
    }

    /// The place of the picture on screen at `time_s`.
    pub(crate) fn showing(&self, time_s: f64) -> usize {
        self.pictures.partition_point(|picture| picture.2 <= time_s).saturating_sub(1)
    }
}
