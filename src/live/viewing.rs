//! What is shown in which order, and the markers that tell of it in the recording.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

use crate::trial::PictureId;

const BLOCK_S: f64 = 60.0;
/// All of a block's pictures are held in the graphics card.
const MOST_IN_BLOCK: usize = 300;
const PRACTICE_S: f64 = 5.0;
/// A target within this of another is often not seen (Raymond et al. 1992).
const BLINK_S: f64 = 0.7;
/// About what people take between two blocks.
const REST_S: f64 = 15.0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Block {
    /// From 1. The practice is 0, and makes no trials.
    pub(crate) number: usize,
    pub(crate) pictures: Vec<PictureId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Viewing {
    /// The practice first.
    pub(crate) blocks: Vec<Block>,
    pub(crate) per_second: f64,
}

impl Viewing {
    /// In a random order, with the `likely` targets kept apart by the `others` as far as those reach.
    pub(crate) fn new(mut others: Vec<PictureId>, mut likely: Vec<PictureId>, per_second: f64, seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        others.shuffle(&mut rng);
        likely.shuffle(&mut rng);
        let apart = ((BLINK_S * per_second).ceil() as usize).min(others.len() / likely.len().max(1));
        let mut pieces: Vec<Vec<_>> = likely
            .into_iter()
            .map(|it| [it].into_iter().chain(others.drain(others.len() - apart..)).collect())
            .collect();
        let practice =
            others.iter().chain(pieces.iter().flatten()).take((PRACTICE_S * per_second) as usize).copied().collect();
        pieces.extend(others.into_iter().map(|picture| vec![picture]));
        pieces.shuffle(&mut rng);
        let order = pieces.concat();
        let count = order.len().div_ceil(((BLOCK_S * per_second) as usize).clamp(1, MOST_IN_BLOCK)).max(1);
        let blocks = [practice].into_iter().chain(order.chunks(order.len().div_ceil(count).max(1)).map(<[_]>::to_vec));
        Self { blocks: blocks.enumerate().map(|(number, pictures)| Block { number, pictures }).collect(), per_second }
    }

    /// With the rests, for so many showings.
    pub(crate) fn duration_s(showings: usize, per_second: f64) -> f64 {
        let blocks = showings.div_ceil(((BLOCK_S * per_second) as usize).clamp(1, MOST_IN_BLOCK));
        PRACTICE_S + showings as f64 / per_second + blocks as f64 * REST_S
    }
}

impl Block {
    pub(crate) fn reshuffle(&mut self, seed: u64) {
        self.pictures.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Block(usize),
    Picture(PictureId),
    Practice(PictureId),
    Press,
    /// How many of the block's frames were late.
    LateFrames(usize),
}

impl Marker {
    pub(crate) fn code(self) -> String {
        match self {
            Self::Block(number) => format!("block {number}"),
            Self::Picture(picture) => format!("picture {}", picture.0),
            Self::Practice(picture) => format!("practice {}", picture.0),
            Self::Press => "press".into(),
            Self::LateFrames(count) => format!("late-frames {count}"),
        }
    }

    /// Whatever follows the code, such as a picture's name, is for other programs.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut words = text.split(' ');
        Some(match (words.next()?, words.next().and_then(|number| number.parse().ok())) {
            ("block", Some(number)) => Self::Block(number),
            ("picture", Some(number)) => Self::Picture(PictureId(number)),
            ("practice", Some(number)) => Self::Practice(PictureId(number)),
            ("late-frames", Some(count)) => Self::LateFrames(count),
            ("press", None) => Self::Press,
            _ => return None,
        })
    }
}
