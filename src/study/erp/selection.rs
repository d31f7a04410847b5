//! The trials that pass the filters, in their groups, with each group's average on every channel.

use std::ops::Range;
use std::sync::Arc;

use ndarray::parallel::prelude::*;
use ndarray::{Array1, Array2, Axis, s};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;

use super::timeline::finite_mean;
use super::{Baseline, ErpOptions, Filtered, Interval, Timeline, Traces};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::signal::Lock;
use crate::study::grouping::plain;
use crate::study::{Behaviour, GroupBy, Research, Role};
use crate::trial::{Class, TrialId};

const USUAL_BASELINE_MS: Interval = [-200.0, 0.0];
const P3_AFTER_PICTURE_MS: Interval = [400.0, 800.0];
const P3_AROUND_BUTTON_MS: Interval = [-100.0, 300.0];

#[derive(Debug)]
pub(crate) struct Erp {
    pub(crate) research: Arc<Research>,
    pub(crate) filtered: Arc<Filtered>,
    pub(crate) timeline: Timeline,
    /// Not empty.
    pub(crate) groups: Vec<ErpGroup>,
    /// Of all groups, those that the filters emptied too.
    pub(crate) group_names: Vec<String>,
    /// Timed from the picture.
    pub(crate) baseline_ms: Option<Interval>,
    /// Of the trials that pass the other filters, how many have no usable epoch, and how many were rejected.
    pub(crate) unusable_count: usize,
    pub(crate) rejected_count: usize,
    behaviour: Option<Behaviour>,
    baseline: Range<usize>,
    /// Each trial's own response time, or else a drawn one. Empty where no trial has a press.
    button_times_s: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct ErpGroup {
    pub(crate) name: String,
    /// `None` for the trials of unknown class.
    pub(crate) role: Option<Role>,
    /// Ascending, and not empty.
    pub(crate) trials: Vec<TrialId>,
    /// `[sample, channel]`; NaN on a flat channel.
    pub(crate) evoked_uv: Array2<f32>,
}

impl ErpOptions {
    /// Without the settings that [`Erp::of`] does not read.
    pub(crate) fn selection(&self) -> Self {
        Self { channels: Vec::new(), sort: None, smooth: None, limit: None, range: None, ..self.clone() }
    }
}

impl Erp {
    /// `filtered` must have the band and the lock of `options`.
    pub(crate) fn of(
        research: Arc<Research>,
        filtered: Arc<Filtered>,
        options: &ErpOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let behaviour = Behaviour::of(&research);
        let mut groups = all_groups(&research, progress)?;
        let group_names = groups.iter().map(|group| group.name.clone()).collect();
        keep_class(&mut groups, &research, options)?;
        keep_blocks(&mut groups, &research, options)?;
        if let Some(outcome) = options.outcome {
            let no_button = || Error::new("the session records no button presses", "leave the outcome open");
            let behaviour = behaviour.as_ref().ok_or_else(no_button)?;
            keep(&mut groups, |trial| behaviour.outcome(trial) == Some(outcome));
        }
        let unusable_count = keep(&mut groups, |trial| filtered.epochs.exclusions[trial.0].is_none());
        let is_quiet = |trial: TrialId| options.reject.is_none_or(|most| filtered.peak_to_peak_uv[trial.0] <= most);
        let rejected_count = keep(&mut groups, is_quiet);
        if groups.is_empty() {
            let remedy = if rejected_count > 0 { "raise the limit of rejection" } else { "widen them" };
            return Err(Error::new("no usable trial passes the filters", remedy));
        }

        let timeline = Timeline::from_picture(&filtered.epochs);
        let baseline_ms = baseline_ms(&timeline, options.baseline)?;
        let mut erp = Self {
            button_times_s: button_times_s(behaviour.as_ref(), research.session.trial_count(), options.seed),
            baseline: baseline_ms.map_or(0..0, |range| timeline.samples(range)),
            research,
            filtered,
            timeline,
            groups: Vec::new(),
            group_names,
            baseline_ms,
            unusable_count,
            rejected_count,
            behaviour,
        };
        erp.timeline = erp.timeline_from(options.lock)?;
        for group in &mut groups {
            progress.check()?;
            group.evoked_uv = erp.evoked_uv(&group.trials);
        }
        Ok(Self { groups, ..erp })
    }

    pub(crate) fn timeline_from(&self, lock: Lock) -> Result<Timeline> {
        match lock {
            Lock::Picture => Ok(Timeline::from_picture(&self.filtered.epochs)),
            Lock::Button => Timeline::from_button(&self.filtered.epochs, &self.button_times_s),
        }
    }

    pub(crate) fn has_presses(&self) -> bool {
        !self.button_times_s.is_empty()
    }

    /// Never a drawn one.
    pub(crate) fn response_time_ms(&self, trial: TrialId) -> Option<f64> {
        Some(1e3 * self.behaviour.as_ref()?.response_time_s(trial)?)
    }

    pub(crate) fn trials(&self) -> impl Iterator<Item = TrialId> {
        self.groups.iter().flat_map(|group| &group.trials).copied()
    }

    pub(crate) fn with_role(&self, role: Role) -> Option<&ErpGroup> {
        self.groups.iter().find(|group| group.role == Some(role))
    }

    /// Those of `options`. A flat channel is refused if it was named, and otherwise gives way to the first live one.
    pub(crate) fn channels(&self, options: &ErpOptions) -> Result<Vec<usize>> {
        let (eeg, is_live) = (&self.research.session.eeg, &self.filtered.is_live);
        let chosen = options.channels_in(eeg)?;
        let Some(&flat) = chosen.iter().find(|&&channel| !is_live[channel]) else { return Ok(chosen) };
        let stand_in = is_live.iter().position(|&is_live| is_live).filter(|_| options.channels.is_empty());
        stand_in.map(|channel| vec![channel]).ok_or_else(|| {
            Error::new(format!("the channel {} is flat or mostly missing", eeg.channels[flat].name), "choose another")
        })
    }

    /// That of `options`, else the P3's, else the later half of an epoch that ends before the P3.
    pub(crate) fn range_ms(&self, options: &ErpOptions) -> Result<Interval> {
        let Some(range) = options.range else {
            let usual = if self.timeline.lock == Lock::Picture { P3_AFTER_PICTURE_MS } else { P3_AROUND_BUTTON_MS };
            let times = &self.timeline.times_ms;
            return Ok(self.timeline.held(usual).unwrap_or([times[times.len() / 2], times[times.len() - 1]]));
        };
        self.timeline.held(range).ok_or_else(|| outside("range", range, &self.timeline))
    }

    pub(crate) fn traces(&self, channels: &[usize], timeline: &Timeline) -> Traces {
        let epochs = &self.filtered.epochs.microvolts;
        let mut is_kept = vec![false; epochs.dim().0];
        self.trials().for_each(|trial| is_kept[trial.0] = true);
        let mut microvolts = Array2::from_elem((is_kept.len(), timeline.times_ms.len()), f32::NAN);
        let rows = microvolts.outer_iter_mut().into_par_iter().enumerate();
        rows.filter(|(trial, _)| is_kept[*trial]).for_each(|(trial, mut row)| {
            let mut trace = Array1::zeros(epochs.dim().1);
            for &channel in channels {
                trace.scaled_add(1.0 / channels.len() as f32, &epochs.slice(s![trial, .., channel]));
            }
            trace -= trace.slice(s![self.baseline.clone()]).mean().unwrap_or(0.0);
            let (times, samples) = timeline.overlap(TrialId(trial));
            row.slice_mut(s![times]).assign(&trace.slice(s![samples]));
        });
        Traces { microvolts }
    }

    fn evoked_uv(&self, trials: &[TrialId]) -> Array2<f32> {
        let epochs = &self.filtered.epochs.microvolts;
        let mut sums = Array2::<f64>::zeros((self.timeline.times_ms.len(), epochs.dim().2));
        let mut counts = vec![0; sums.nrows()];
        for &trial in trials {
            let epoch = epochs.index_axis(Axis(0), trial.0);
            let levels = epoch.slice(s![self.baseline.clone(), ..]).mean_axis(Axis(0));
            let levels = levels.unwrap_or_else(|| Array1::zeros(epoch.ncols()));
            let (times, samples) = self.timeline.overlap(trial);
            counts[times.clone()].iter_mut().for_each(|count| *count += 1);
            ndarray::Zip::from(sums.slice_mut(s![times, ..]))
                .and(epoch.slice(s![samples, ..]))
                .and_broadcast(&levels)
                .for_each(|sum, value, level| *sum += f64::from(value - level));
        }
        Array2::from_shape_fn(sums.dim(), |(sample, channel)| {
            let is_known = self.filtered.is_live[channel] && 2 * counts[sample] >= trials.len();
            if is_known { (sums[[sample, channel]] / counts[sample] as f64) as f32 } else { f32::NAN }
        })
    }

    /// Each channel's mean over a range, from `[sample, channel]`.
    pub(crate) fn topography_uv(&self, evoked_uv: &Array2<f32>, range_ms: Interval) -> Vec<f32> {
        let stretch = evoked_uv.slice(s![self.timeline.samples(range_ms), ..]);
        let means = stretch.columns().into_iter().map(|channel| finite_mean(channel.iter().copied()));
        means.map(|mean| mean.map_or(f32::NAN, |mean| mean as f32)).collect()
    }
}

/// The groups of `research`, then the trials that are in none.
fn all_groups(research: &Research, progress: &Progress) -> Result<Vec<ErpGroup>> {
    let is_unlabelled = research.group_by == GroupBy::Labels && research.known.is_empty();
    let named = if is_unlabelled { Vec::new() } else { research.grouping(progress)?.groups };
    let mut is_grouped = vec![false; research.session.trial_count()];
    named.iter().flat_map(|group| &group.trials).for_each(|trial| is_grouped[trial.0] = true);
    let rest = TrialId::all(is_grouped.len()).filter(|trial| !is_grouped[trial.0]).collect();
    let rest_name = match research.group_by {
        _ if named.is_empty() => "All trials",
        GroupBy::Labels => "Unlabelled",
        _ => "Unknown",
    };
    let all = named.into_iter().map(|group| (group.name, Some(group.role), group.trials));
    let all = all.chain([(rest_name.to_owned(), None, rest)]).filter(|(.., trials)| !trials.is_empty());
    Ok(all.map(|(name, role, trials)| ErpGroup { name, role, trials, evoked_uv: Array2::zeros((0, 0)) }).collect())
}

/// Returns how many trials it dropped.
fn keep(groups: &mut Vec<ErpGroup>, is_wanted: impl Fn(TrialId) -> bool) -> usize {
    let drop_from = |group: &mut ErpGroup| group.trials.extract_if(.., |trial| !is_wanted(*trial)).count();
    let dropped = groups.iter_mut().map(drop_from).sum();
    groups.retain(|group| !group.trials.is_empty());
    dropped
}

fn keep_class(groups: &mut Vec<ErpGroup>, research: &Research, options: &ErpOptions) -> Result<()> {
    let Some(wanted) = &options.class else { return Ok(()) };
    let is_meant = |name: &str| plain(name) == plain(wanted);
    let class = [Class::Target, Class::NonTarget].into_iter().find(|class| is_meant(class.name()));
    if groups.iter().any(|group| is_meant(&group.name)) {
        groups.retain(|group| is_meant(&group.name));
    } else if class.is_some() && research.group_by == GroupBy::Kind {
        keep(groups, |trial| research.known.get(&trial) == class.as_ref());
    } else {
        let names: Vec<_> = groups.iter().map(|group| &*group.name).collect();
        return Err(Error::new(format!("no group is called '{wanted}'"), format!("choose among {}", names.join(", "))));
    }
    Ok(())
}

fn keep_blocks(groups: &mut Vec<ErpGroup>, research: &Research, options: &ErpOptions) -> Result<()> {
    let blocks = research.session.blocks.as_deref().unwrap_or_default();
    if let Some(missing) = options.blocks.iter().find(|block| !blocks.contains(block)) {
        let remedy = match blocks.iter().min().zip(blocks.iter().max()) {
            Some((first, last)) => format!("the blocks run from {first} to {last}"),
            None => "leave the block open, since the session records none".into(),
        };
        return Err(Error::new(format!("there is no block {missing}"), remedy));
    }
    keep(groups, |trial| options.blocks.is_empty() || options.blocks.contains(&blocks[trial.0]));
    Ok(())
}

/// Epochs that begin at the picture have none unless one is given.
fn baseline_ms(from_picture: &Timeline, wanted: Option<Baseline>) -> Result<Option<Interval>> {
    match wanted {
        None => Ok(from_picture.held(USUAL_BASELINE_MS).filter(|[from, to]| from < to)),
        Some(Baseline::Off) => Ok(None),
        Some(Baseline::Milliseconds(range)) => {
            from_picture.held(range).map(Some).ok_or_else(|| outside("baseline", range, from_picture))
        }
    }
}

fn outside(what: &str, [from, to]: Interval, timeline: &Timeline) -> Error {
    let (first, last) = (timeline.times_ms[0], timeline.times_ms[timeline.times_ms.len() - 1]);
    Error::new(
        format!("the {what} {from:.0} to {to:.0} ms lies outside the epochs"),
        format!("choose times from {first:.0} to {last:.0} ms"),
    )
}

fn button_times_s(behaviour: Option<&Behaviour>, trial_count: usize, seed: u64) -> Vec<f64> {
    let own = || TrialId::all(trial_count).map(|trial| behaviour?.response_time_s(trial));
    let (pressed, mut rng) = (own().flatten().collect::<Vec<_>>(), ChaCha8Rng::seed_from_u64(seed));
    own().filter_map(|own| own.or_else(|| pressed.choose(&mut rng).copied())).collect()
}
