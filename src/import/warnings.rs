//! The last check of any import: signs that its result cannot be believed.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use ndarray::{Array2, ArrayView1, s};

use super::codes::{Roles, seems_a_press};
use super::runs::EpochGrid;
use super::{ChannelKind, Plan, PlannedTrial, Recording, code_counts};
use crate::math::{auc, normal_sf, upper_median};
use crate::session::Session;
use crate::signal::Samples;
use crate::trial::Class;
use crate::words::{counted, listed};

/// No brain tells one class from another this soon after the picture.
const TOO_SOON_S: f64 = 0.06;
const ALMOST_PERFECT_AUC: f64 = 0.95;
/// Two pictures cannot come this close on any screen that is used for them.
pub(super) const DOUBLED_WITHIN_S: f64 = 0.02;
/// Of each class, spread through the session.
const MOST_TRIALS_READ: usize = 150;

/// What the checks need of a plan, a recording or a session.
struct Trials<'a> {
    channels: Vec<&'a str>,
    rate_hz: f64,
    classes: Vec<Option<Class>>,
    /// Empty for epochs.
    onset_samples: Vec<i64>,
    /// Those that are compared with each other for the same EEG.
    compared: Vec<usize>,
    /// `[channel, sample]`, for so many samples from a trial's onset.
    excerpt: &'a dyn Fn(usize, usize) -> Option<Array2<f32>>,
}

impl Trials<'_> {
    fn warnings(&self) -> Vec<String> {
        [self.foretelling(), self.doubled()].into_iter().flatten().collect()
    }

    fn length(&self) -> usize {
        ((TOO_SOON_S * self.rate_hz).round() as usize).max(1)
    }

    fn foretelling(&self) -> Option<String> {
        let of_class = |class: Class| {
            let trials: Vec<usize> =
                (0..self.classes.len()).filter(|&trial| self.classes[trial] == Some(class)).collect();
            let count = trials.len().min(MOST_TRIALS_READ);
            (0..count)
                .filter_map(move |at| Some(((self.excerpt)(trials[at * trials.len() / count], self.length())?, class)))
        };
        let (excerpts, classes): (Vec<_>, Vec<_>) = of_class(Class::Target).chain(of_class(Class::NonTarget)).unzip();
        let measures: [fn(ArrayView1<f32>) -> f32; 2] = [
            |values| values.sum(),
            |values| values.fold(f32::MIN, |a, &b| a.max(b)) - values.fold(f32::MAX, |a, &b| a.min(b)),
        ];
        let targets = classes.iter().filter(|class| class.is_target()).count() as f64;
        let others = classes.len() as f64 - targets;
        let deviation = ((targets + others + 1.0) / (12.0 * targets * others)).sqrt();
        let tests = (2 * measures.len() * self.channels.len()) as f64;
        let foretells = |&channel: &usize| {
            let scores = |measure: fn(ArrayView1<f32>) -> f32| {
                excerpts.iter().map(|it| f64::from(measure(it.row(channel)))).collect::<Vec<_>>()
            };
            let distances = measures.map(scores).into_iter().filter(|scores| scores.iter().all(|it| it.is_finite()));
            let mut distances = distances.filter_map(|scores| auc(&scores, &classes)).map(|auc| (auc - 0.5).abs());
            distances
                .any(|distance| distance >= ALMOST_PERFECT_AUC - 0.5 && tests * normal_sf(distance / deviation) < 0.02)
        };
        let names: Vec<&str> =
            (0..self.channels.len()).filter(foretells).map(|channel| self.channels[channel]).collect();
        (!names.is_empty()).then(|| {
            format!(
                "The class can be foretold almost perfectly from {} within {:.0} ms of the picture, before any brain could \
                 answer. That is a trigger or a label leaking into the EEG, and any accuracy would be false. Import without it (--channels).",
                listed(names),
                1e3 * TOO_SOON_S
            )
        })
    }

    fn doubled(&self) -> Option<String> {
        let mut onsets = self.onset_samples.clone();
        onsets.sort_unstable();
        let together = onsets
            .windows(2)
            .filter(|pair| (pair[1].abs_diff(pair[0]) as f64) < DOUBLED_WITHIN_S * self.rate_hz)
            .count();
        // A flat or coarse stretch may well come twice.
        let is_telling = |values: &Vec<u32>| values.iter().collect::<HashSet<_>>().len() >= 8;
        let excerpts = self.compared.iter().filter_map(|&trial| (self.excerpt)(trial, self.length()));
        let contents = excerpts
            .map(|excerpt| excerpt.iter().take(64).map(|value| value.to_bits()).collect::<Vec<_>>())
            .filter(is_telling);
        let mut seen = HashSet::new();
        let copies = contents.filter(|content| !seen.insert(content.clone())).count();
        let (count, fault) = if together > 0 {
            (together, "share their onset with another")
        } else {
            (copies, "have the very same EEG as another")
        };
        (count > 0).then(|| {
            format!("Trials are doubled: at least {count} {fault}. Twins land on both sides of a validation and flatter it. Check the codes, the table and the runs.")
        })
    }
}

/// `roles` are those that the plan was made with.
pub(super) fn of_plan(plan: &Plan, recordings: &[Recording], roles: &Roles) -> Vec<String> {
    let excerpt = |trial: usize, length: usize| {
        let PlannedTrial { onset_sample, run, .. } = plan.trials[trial];
        let (start, own) = (usize::try_from(onset_sample).ok()?, &plan.runs[run]);
        let is_inside = own.first_sample <= start && start + length <= own.first_sample + own.recording.sample_count;
        is_inside.then(|| plan.microvolts(run, start..start + length).ok()).flatten()
    };
    // A copied run or an epoch that is there twice shows in the first trial after each break.
    let breaks = plan.break_samples();
    let stretch = |trial: usize| breaks.partition_point(|&first| first as i64 <= plan.trials[trial].onset_sample);
    let first_of_each_stretch =
        (0..plan.trials.len()).filter(|&trial| trial == 0 || stretch(trial) != stretch(trial - 1));
    let trials = Trials {
        channels: plan.channels.iter().map(|channel| &*channel.name).collect(),
        rate_hz: plan.sample_rate_hz,
        classes: plan.trials.iter().map(|trial| trial.class).collect(),
        onset_samples: plan.trials.iter().map(|trial| trial.onset_sample).collect(),
        compared: first_of_each_stretch.take(2000).collect(),
        excerpt: &excerpt,
    };
    let one_class = match [Class::Target, Class::NonTarget].map(|class| plan.count(Some(class))) {
        [(1..), 0] if plan.count(None) == 0 => Some(
            "Every trial is a target. With no non-targets nothing can be learnt or ranked, so give the other pictures' codes a role too (--non-target or --stimulus).",
        ),
        [(1..), 0] => Some(
            "No trial is known to be a non-target, so nothing can be scored. If all but the targets are non-targets, give their codes as --non-target.",
        ),
        _ => None,
    };
    trials
        .warnings()
        .into_iter()
        .chain(passed_over(plan, recordings, roles))
        .chain(one_class.map(str::to_owned))
        .collect()
}

/// Markers with no role that come just where the rhythm of the trials lacks a picture.
fn passed_over(plan: &Plan, recordings: &[Recording], roles: &Roles) -> Option<String> {
    let onsets: Vec<i64> = plan.trials.iter().map(|trial| trial.onset_sample - plan.delay_samples).collect();
    let interval = upper_median(onsets.windows(2).map(|pair| (pair[1] - pair[0]) as f64))
        .filter(|_| plan.epochs.is_none() && onsets.len() > 4)?;
    let taken: BTreeSet<_> = plan.trials.iter().filter_map(|trial| trial.code.as_ref()).collect();
    let mut counts = BTreeMap::<&str, (usize, usize)>::new();
    for (run, recording) in plan.runs.iter().zip(recordings) {
        for event in recording
            .events
            .iter()
            .filter(|it| roles.of(&it.code).is_none() && !taken.contains(&it.code) && !seems_a_press(&it.code))
        {
            let sample = event.sample + run.first_sample as i64;
            let next = onsets.partition_point(|&onset| onset < sample);
            let distances = next
                .checked_sub(1)
                .zip(onsets.get(next))
                .map(|(before, after)| [sample - onsets[before], after - sample]);
            let fills_a_gap =
                distances.is_some_and(|both| both.iter().all(|&it| (0.7..4.0).contains(&(it as f64 / interval))));
            let (in_gaps, all) = counts.entry(&event.code).or_default();
            (*in_gaps, *all) = (*in_gaps + usize::from(fills_a_gap), *all + 1);
        }
    }
    counts.retain(|_, &mut (in_gaps, all)| in_gaps >= 2 && 4 * in_gaps >= 3 * all);
    let codes = listed(counts.iter().map(|(code, (_, all))| format!("\"{code}\" ({})", counted(*all, "time"))));
    (!counts.is_empty()).then(|| {
        format!("Some pictures may be missing: markers with no role come just where a picture would. They are {codes}.")
    })
}

pub(crate) fn of_session(session: &Session) -> Vec<String> {
    let eeg = &session.eeg;
    let excerpt = |trial: usize, length: usize| {
        let (values, start) = match &eeg.samples {
            Samples::Continuous { microvolts, onset_samples, .. } => (microvolts.view(), onset_samples[trial]),
            Samples::Epoched { microvolts, start_s } => {
                (microvolts.slice(s![trial, .., ..]), (-start_s * eeg.sample_rate_hz).round() as i64)
            }
        };
        let start = usize::try_from(start).ok().filter(|start| start.saturating_add(length) <= values.ncols())?;
        Some(values.slice(s![.., start..start + length]).to_owned())
    };
    let trials = Trials {
        channels: eeg.channels.iter().map(|channel| &*channel.name).collect(),
        rate_hz: eeg.sample_rate_hz,
        classes: session.truth.classes.clone().unwrap_or_default(),
        onset_samples: if let Samples::Continuous { onset_samples, .. } = &eeg.samples {
            onset_samples.clone()
        } else {
            Vec::new()
        },
        compared: (0..eeg.trial_count()).collect(),
        excerpt: &excerpt,
    };
    trials.warnings()
}

/// With no roles given, the file's own classes serve, or else its two commonest codes.
pub(crate) fn of_recording(recording: &Recording) -> Vec<String> {
    let mut counts = code_counts(std::slice::from_ref(recording), &[]);
    counts.retain(|known| !seems_a_press(&known.code));
    counts.sort_by_key(|known| std::cmp::Reverse(known.count));
    let by_code = |event: &super::Event| {
        Some((event.sample, Class::from_is_target(counts.iter().take(2).position(|it| it.code == event.code)? == 1)))
    };
    let mut events: Vec<(i64, Class)> =
        recording.trial_rows.iter().filter_map(|row| Some((row.sample, row.class?))).collect();
    if events.is_empty() {
        events.extend(recording.events.iter().filter_map(by_code));
    }
    let channels: Vec<usize> =
        (0..recording.channels.len()).filter(|&it| recording.channels[it].kind == ChannelKind::Eeg).collect();
    let excerpt = |trial: usize, length: usize| {
        let start = usize::try_from(events[trial].0).ok().filter(|start| start + length <= recording.sample_count)?;
        recording.source.read(&channels, start..start + length).ok()
    };
    // Two codes may well be sent for one picture, so only one code's twins count.
    let of_commonest = events.iter().filter(|(_, class)| !class.is_target() && EpochGrid::of(recording).is_none());
    let trials = Trials {
        channels: channels.iter().map(|&channel| &*recording.channels[channel].name).collect(),
        rate_hz: recording.sample_rate_hz,
        classes: events.iter().map(|&(_, class)| Some(class)).collect(),
        onset_samples: of_commonest.map(|&(sample, _)| sample).collect(),
        compared: Vec::new(),
        excerpt: &excerpt,
    };
    trials.warnings()
}
