//! Independent streams of random numbers, so that no part depends on the order in which the others are made.

use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

#[derive(Clone, Copy, Debug)]
pub(super) enum Stream {
    Schedule,
    Source,
    Electrode,
    Landscape,
    Subject,
    Foliage,
    Viewer,
}

#[derive(Debug)]
pub(super) struct Dice(ChaCha8Rng);

impl Dice {
    pub(super) fn new(seed: u64, stream: Stream, index: usize) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream((stream as u64) << 32 | index as u64);
        Self(rng)
    }

    pub(super) fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.random::<f32>()
    }

    /// From `-reach` to `reach`.
    pub(super) fn within(&mut self, reach: f32) -> f32 {
        self.between(-reach, reach)
    }

    pub(super) fn angle(&mut self) -> f32 {
        self.within(std::f32::consts::PI)
    }

    pub(super) fn normal(&mut self) -> f32 {
        self.0.sample(StandardNormal)
    }

    pub(super) fn chance(&mut self, probability: f32) -> bool {
        self.0.random::<f32>() < probability
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }
}
