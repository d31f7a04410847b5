//! What was shown when, and how the simulated analyst reacted.

use super::dice::{Dice, Stream};
use super::scene::Kind;

pub(super) const RATE_HZ: f64 = 256.0;
pub(super) const PICTURE_S: f64 = 0.5;
pub(super) const MEDIAN_DECISION_S: f32 = 0.55;

/// Of targets, and again of look-alikes.
const RARE_SHARE: f64 = 0.11;
const CLIP_SHARE: f64 = 0.03;
const BLOCK_TRIALS: usize = 300;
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
}

impl Schedule {
    pub(super) fn draw(trials: usize, seed: u64) -> Self {
        let mut dice = Dice::new(seed, Stream::Schedule, 0);
        let kinds = sequence(trials, &mut dice);
        let blocks = trials.div_ceil(BLOCK_TRIALS);
        let (picture, rest) = (samples(PICTURE_S), samples(REST_S));
        let show = |(trial, &kind): (usize, &Kind)| {
            let block = trial * blocks / trials;
            let neighbours = &kinds[trial.saturating_sub(1)..trials.min(trial + 2)];
            let (press_chance, hesitation_s) = match kind {
                Kind::Target => (0.93, 0.0),
                Kind::Lookalike => (0.11, 0.06),
                // Beside a rarer picture, a stray press would be credited to that picture.
                Kind::Background if neighbours.iter().any(|&other| other != kind) => (0.0, 0.0),
                Kind::Background => (0.005, 0.06),
            };
            // Response times have a floor and a long slow tail.
            let decision_s = 0.25 + (MEDIAN_DECISION_S - 0.25) * (0.3 * dice.normal()).exp() + hesitation_s;
            Showing {
                kind,
                is_clip: false,
                block,
                onset_sample: trial * picture + (2 * block + 1) * rest,
                decision_s: decision_s.min(0.98),
                pressed: dice.chance(press_chance),
            }
        };
        let mut showings: Vec<Showing> = kinds.iter().enumerate().map(show).collect();
        // The same share of each kind, so that movement says nothing about the class.
        for kind in Kind::ALL {
            let mut alike: Vec<_> = showings.iter_mut().filter(|shown| shown.kind == kind).collect();
            dice.shuffle(&mut alike);
            let clips = (alike.len() as f64 * CLIP_SHARE).round() as usize;
            alike.into_iter().take(clips).for_each(|shown| shown.is_clip = true);
        }
        let starts = showings.windows(2).filter(|pair| pair[0].block != pair[1].block);
        let break_samples = starts.map(|pair| pair[1].onset_sample - rest).collect();
        Self { showings, break_samples, sample_count: trials * picture + 2 * blocks * rest }
    }
}

/// A random order in which a background follows every target and look-alike, so that each press has one owner.
fn sequence(trials: usize, dice: &mut Dice) -> Vec<Kind> {
    let rare = (trials as f64 * RARE_SHARE).round() as usize;
    let mut pieces: Vec<&[Kind]> = vec![&[Kind::Background]; trials - 4 * rare];
    for _ in 0..rare {
        pieces.push(&[Kind::Target, Kind::Background]);
        pieces.push(&[Kind::Lookalike, Kind::Background]);
    }
    dice.shuffle(&mut pieces);
    pieces.concat()
}

pub(super) fn samples(seconds: f64) -> usize {
    (seconds * RATE_HZ).round() as usize
}
