//! What was shown when, and how the simulated analyst reacted.

use super::DemoSettings;
use super::dice::{Dice, Stream};
use super::scene::Kind;

pub(super) const RATE_HZ: f64 = 256.0;
pub(super) const USUAL_PER_SECOND: f64 = 2.0;
/// Of targets. Look-alikes are as many as the targets, up to this share.
pub(super) const USUAL_SHARE: f64 = 0.11;
pub(super) const MEDIAN_DECISION_S: f32 = 0.55;

const FEWEST_TARGETS: usize = 2;
const CLIP_SHARE: f64 = 0.03;
const BLOCK_S: f64 = 150.0;
/// A finger cannot press twice within this.
const PRESS_GAP_S: f64 = 0.15;
/// Quiet recording at both ends of a block, so that every epoch is whole.
const REST_S: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Showing {
    pub(super) kind: Kind,
    pub(super) is_clip: bool,
    pub(super) block: usize,
    pub(super) onset_sample: usize,
    /// How long the analyst took to make up their mind, whether or not they then pressed.
    pub(super) decision_s: f32,
    pub(super) pressed: bool,
}

impl Showing {
    /// How the analyst reacts to a picture at the start of the recording.
    pub(super) fn draw(kind: Kind, is_beside_another_kind: bool, haste: f32, dice: &mut Dice) -> Self {
        let (press_chance, hesitation_s) = match kind {
            Kind::Target => (0.93, 0.0),
            Kind::Lookalike => (0.11, 0.06),
            // Beside a rarer picture, a stray press would be credited to that picture.
            Kind::Background if is_beside_another_kind => (0.0, 0.0),
            // Stray presses come by the minute, not by the picture.
            Kind::Background => (0.005 / haste, 0.06),
        };
        // Response times have a floor and a long slow tail.
        let decision_s = 0.25 + (MEDIAN_DECISION_S - 0.25) * (0.3 * dice.normal()).exp() + hesitation_s;
        let (decision_s, pressed) = (decision_s.min(0.98), dice.chance(press_chance));
        Self { kind, is_clip: false, block: 0, onset_sample: 0, decision_s, pressed }
    }

    pub(super) fn press_sample(&self) -> Option<usize> {
        self.pressed.then(|| self.onset_sample + samples(self.decision_s.into()))
    }

    pub(super) fn response_time_s(&self) -> Option<f64> {
        self.press_sample().map(|press| (press - self.onset_sample) as f64 / RATE_HZ)
    }
}

#[derive(Debug)]
pub(super) struct Schedule {
    pub(super) showings: Vec<Showing>,
    pub(super) break_samples: Vec<usize>,
    pub(super) sample_count: usize,
    /// How many times as fast as usual the pictures come.
    pub(super) haste: f32,
}

impl Schedule {
    pub(super) fn draw(DemoSettings { seed, trials, share, per_second }: DemoSettings) -> Self {
        let mut dice = Dice::new(seed, Stream::Schedule, 0);
        let kinds = sequence(trials, share, &mut dice);
        let blocks = trials.div_ceil((BLOCK_S * per_second) as usize);
        // Rounded from the whole time, so that a pace that does not divide the sample rate does not drift.
        let shown_for = |trials: usize| samples(trials as f64 / per_second);
        let (rest, haste) = (samples(REST_S), (per_second / USUAL_PER_SECOND) as f32);
        let show = |(trial, &kind): (usize, &Kind)| {
            let block = trial * blocks / trials;
            let neighbours = &kinds[trial.saturating_sub(1)..trials.min(trial + 2)];
            let is_beside_another_kind = neighbours.iter().any(|&other| other != kind);
            let onset_sample = shown_for(trial) + (2 * block + 1) * rest;
            Showing { block, onset_sample, ..Showing::draw(kind, is_beside_another_kind, haste, &mut dice) }
        };
        let mut showings: Vec<Showing> = kinds.iter().enumerate().map(show).collect();
        if haste > 1.0 {
            drop_hasty_presses(&mut showings);
        }
        // The same share of each kind, so that movement says nothing about the class.
        for kind in Kind::ALL {
            let mut alike: Vec<_> = showings.iter_mut().filter(|shown| shown.kind == kind).collect();
            dice.shuffle(&mut alike);
            let clips = (alike.len() as f64 * CLIP_SHARE).round() as usize;
            alike.into_iter().take(clips).for_each(|shown| shown.is_clip = true);
        }
        let starts = showings.windows(2).filter(|pair| pair[0].block != pair[1].block);
        let break_samples = starts.map(|pair| pair[1].onset_sample - rest).collect();
        Self { showings, break_samples, sample_count: shown_for(trials) + 2 * blocks * rest, haste }
    }
}

/// Of two presses that would come too close together, the second is not made.
fn drop_hasty_presses(showings: &mut [Showing]) {
    let mut pressed: Vec<_> = showings.iter_mut().filter_map(|shown| Some((shown.press_sample()?, shown))).collect();
    pressed.sort_by_key(|(press, _)| *press);
    let mut free_from = 0;
    for (press, shown) in pressed {
        shown.pressed = press >= free_from;
        if shown.pressed {
            free_from = press + samples(PRESS_GAP_S);
        }
    }
}

/// A random order in which a background follows every target and look-alike, so that at the usual pace each press has
/// one owner.
fn sequence(trials: usize, share: f64, dice: &mut Dice) -> Vec<Kind> {
    let count = |share: f64| ((trials as f64 * share).round() as usize).max(FEWEST_TARGETS);
    let (targets, lookalikes) = (count(share), count(share.min(USUAL_SHARE)));
    let mut pieces: Vec<&[Kind]> = vec![&[Kind::Background]; trials - 2 * (targets + lookalikes)];
    for nth in 0..targets {
        pieces.push(&[Kind::Target, Kind::Background]);
        if nth < lookalikes {
            pieces.push(&[Kind::Lookalike, Kind::Background]);
        }
    }
    dice.shuffle(&mut pieces);
    pieces.concat()
}

pub(super) fn samples(seconds: f64) -> usize {
    (seconds * RATE_HZ).round() as usize
}
