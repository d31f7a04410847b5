//! The EEG as recorded beside the EEG as it would be saved.

use std::collections::BTreeSet;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, s};

use super::{AFTER, BEFORE, POWER, VOLTAGE, decibels, frequency_axis, zero_line};
use crate::clean::{self, ComponentId, Decomposition, Prepared};
use crate::error::{Error, Result};
use crate::figure::recording::{Page, UNFILTERED, events, spacing_uv};
use crate::figure::traces::{Layer, Traces};
use crate::figure::{Axis, Figure, Ink, Mark, Panel, Plot};
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::{Eeg, Lock, Spectrum, Waveform, Welch};
use crate::study::Research;
use crate::trial::TrialId;

const SEGMENT_S: f64 = 2.0;
const MOST_SEGMENTS: usize = 150;
const HIGHEST_HZ: f64 = 125.0;
/// A stop band falls further than is worth the room.
const DEEPEST_DB: f64 = 80.0;

#[derive(Clone)]
pub(crate) struct Comparison {
    pub(crate) session: Arc<Session>,
    pub(crate) prepared: Arc<Prepared>,
    /// With the components to remove.
    pub(crate) ica: Option<(Arc<Decomposition>, BTreeSet<ComponentId>)>,
}

/// Each group's average as recorded and before ICA, so that a change of the components to remove costs nothing.
pub(crate) struct Averages {
    grouping: String,
    groups: Vec<(String, Ink, [Waveform; 2])>,
}

impl Averages {
    /// Where the grouping of `research` is not to be had, all trials make one group.
    pub(crate) fn of(research: &Research, prepared: &Prepared, progress: &Progress) -> Result<Self> {
        let session = &research.session;
        let (grouping, groups) = match research.grouping(progress) {
            Ok(grouping) => {
                let groups = grouping.groups.into_iter().map(|it| ((it.name, Ink::from(it.role)), it.trials));
                (format!("Grouped by {}.", grouping.by.describe()), groups.collect())
            }
            Err(Error::Failed { cause, .. }) => {
                let all = (("All trials".to_owned(), Ink::Accent), TrialId::all(session.trial_count()).collect());
                (format!("Not grouped: {cause}."), vec![all])
            }
            Err(cancelled) => return Err(cancelled),
        };
        let (looks, trials): (Vec<_>, Vec<Vec<TrialId>>) = groups.into_iter().unzip();
        let before = clean::average(&session.eeg, &trials, progress)?;
        let waves = before.into_iter().zip(clean::average(&prepared.eeg, &trials, progress)?);
        let groups = looks.into_iter().zip(waves);
        let groups = groups.filter_map(|((name, ink), (before, after))| Some((name, ink, [before?, after?])));
        Ok(Self { grouping, groups: groups.collect() })
    }
}

impl Comparison {
    /// `None` for a channel that is dropped.
    fn row_after(&self, channel: usize) -> Option<usize> {
        self.prepared.kept_channels.iter().position(|&kept| kept == channel)
    }

    fn after_ica(&self, prepared: Waveform) -> Waveform {
        match &self.ica {
            Some((decomposition, removed)) => decomposition.without(removed, &prepared),
            None => prepared,
        }
    }

    fn method(&self) -> String {
        let removed = self.ica.iter().flat_map(|(_, removed)| removed).map(ComponentId::to_string);
        let ica = match &removed.collect::<Vec<_>>()[..] {
            [] => None,
            [only] => Some(format!("Without component {only}.")),
            some => Some(format!("Without components {}.", some.join(", "))),
        };
        let steps: Vec<_> = ica.into_iter().chain(self.prepared.steps.iter().cloned()).collect();
        if steps.is_empty() { "Nothing is changed.".into() } else { steps.join(" ") }
    }

    pub(crate) fn traces(&self, page: &Page) -> Figure {
        let eeg = &self.session.eeg;
        let before = clean::stretch(eeg, page.span);
        let cleaned = self.after_ica(clean::stretch(&self.prepared.eeg, page.span)).microvolts;
        let mut after = Array2::from_elem((page.channels.len(), cleaned.ncols()), f32::NAN);
        let mut names = Vec::new();
        for (mut row, channel) in after.outer_iter_mut().zip(page.channels.clone()) {
            let kept = self.row_after(channel).inspect(|&kept| row.assign(&cleaned.row(kept)));
            names.push(format!("{}{}", eeg.channels[channel].name, if kept.is_some() { "" } else { " (dropped)" }));
        }
        let layers = vec![
            Layer { name: "Before", ink: BEFORE, microvolts: before.microvolts.slice(s![page.channels.clone(), ..]) },
            Layer { name: "After", ink: AFTER, microvolts: after.view() },
        ];
        let (events, lines) = events(eeg);
        let spacing_uv = spacing_uv(&self.prepared.eeg, UNFILTERED, page.gain_steps);
        let traces =
            Traces { names, sample_rate_hz: before.rate_hz, start_s: before.start_s, spacing_uv, layers, events };
        let caption = format!("{} {lines}", self.method());
        Figure::new("Before and after", caption, vec![Panel::plot("", traces.plot())])
            .print_size(1000.0, 140.0 + 26.0 * page.channels.len() as f32)
    }

    /// Of one channel as recorded, or the mean over all.
    pub(crate) fn spectrum(&self, channel: Option<usize>, progress: &Progress) -> Result<Figure> {
        let eeg = &self.session.eeg;
        let name = channel.map(|channel| &eeg.channels[channel].name);
        let title = name.map_or("Mean spectrum of the channels".into(), |name| format!("Spectrum at {name}"));
        let before = welch(eeg, channel, |piece| piece, progress)?;
        if !before.density.iter().any(|&density| density > 0.0) {
            return Ok(Figure::absent(title, "There is no spectrum: the EEG is flat or missing."));
        }
        let highest_hz = HIGHEST_HZ.min(eeg.sample_rate_hz / 2.0);
        let mut lines = vec![("Before", BEFORE, decibels(&before, highest_hz).collect::<Vec<_>>())];
        let row = channel.map(|channel| self.row_after(channel));
        if row != Some(None) {
            let after = welch(&self.prepared.eeg, row.flatten(), |piece| self.after_ica(piece), progress)?;
            lines.push(("After", AFTER, decibels(&after, highest_hz).collect()));
        }
        let levels = || lines.iter().flat_map(|(.., points)| points).map(|[_, db]| *db).filter(|db| db.is_finite());
        let top = levels().fold(f64::MIN, f64::max);
        let y = Axis::new(POWER).range(levels().fold(top, f64::min).max(top - DEEPEST_DB) - 2.0, top + 2.0);
        let marks = lines.into_iter().map(|(name, ink, points)| Mark::line(name, ink, points).size(1.5));
        let caption = format!("Welch's method, on pieces spread through the recording. {}", self.method());
        Ok(Figure::new(title, caption, vec![Panel::plot("", Plot::new(frequency_axis(highest_hz), y, marks))]))
    }

    /// Before and after side by side on one scale, at a channel as recorded.
    pub(crate) fn averages(&self, averages: &Averages, channel: usize) -> Figure {
        let name = &self.session.eeg.channels[channel].name;
        let title = format!("Averages at {name}");
        if averages.groups.is_empty() {
            return Figure::absent(title, "There is no average: no trial has usable EEG.");
        }
        let line = |name: &str, ink: Ink, wave: &Waveform, row: usize| {
            let time_ms = |sample: usize| 1000.0 * (wave.start_s + sample as f64 / wave.rate_hz);
            let values = wave.microvolts.row(row);
            Mark::line(name, ink, values.iter().enumerate().map(|(sample, &value)| [time_ms(sample), value.into()]))
        };
        let groups = || averages.groups.iter();
        let before: Vec<_> = groups().map(|(name, ink, [before, _])| line(name, *ink, before, channel)).collect();
        let after: Option<Vec<_>> = self.row_after(channel).map(|row| {
            groups().map(|(name, ink, [_, after])| line(name, *ink, &self.after_ica(after.clone()), row)).collect()
        });
        let plot = |y: Axis, lines: Vec<Mark>| {
            let zeros = [zero_line(), Mark::vertical_rule("", Ink::Faint, 0.0)];
            Plot::new(Axis::time_from(Lock::Picture), y, zeros.into_iter().chain(lines))
        };
        let both = before.iter().chain(after.iter().flatten()).cloned().collect();
        let [_, [low, high]] = plot(Axis::new(""), both).ranges();
        let panel = |title: &str, lines| Panel::plot(title, plot(Axis::new(VOLTAGE).range(low, high), lines));
        let after =
            after.map_or_else(|| Panel::absent("After", format!("{name} is dropped.")), |it| panel("After", it));
        let caption =
            format!("{} Both are shown from 0.1 to 30 Hz, on one scale. {}", averages.grouping, self.method());
        Figure::new(title, caption, vec![panel("Before", before), after])
    }
}

/// Of one channel or of all, from segments that cross no break. Each goes through `change` first.
fn welch(
    eeg: &Eeg,
    channel: Option<usize>,
    change: impl Fn(Waveform) -> Waveform,
    progress: &Progress,
) -> Result<Spectrum> {
    let (runs, rate_hz) = (eeg.runs(), eeg.sample_rate_hz);
    let length = runs.iter().map(ArrayView2::ncols).max().unwrap_or(0).min((SEGMENT_S * rate_hz) as usize).max(2);
    let segments: Vec<_> = (runs.iter())
        .flat_map(|run| (0..run.ncols() / length).map(move |at| run.slice(s![.., at * length..(at + 1) * length])))
        .collect();
    let mut welch = Welch::new(length, rate_hz);
    for segment in segments.iter().step_by(segments.len().div_ceil(MOST_SEGMENTS).max(1)) {
        progress.check()?;
        let piece = change(Waveform { start_s: 0.0, rate_hz, microvolts: segment.to_owned() }).microvolts;
        let rows = channel.map_or(0..piece.nrows(), |channel| channel..channel + 1);
        rows.for_each(|row| welch.add(&piece.row(row).to_vec()));
    }
    Ok(welch.spectrum())
}
