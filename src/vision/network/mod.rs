//! The vision transformer of DINOv2 (Oquab et al. 2023), from squares of pixels to vectors.

mod activation;
mod layers;
mod positions;
mod weights;

use image::RgbImage;
use ndarray::{Array2, ArrayView2, Axis};

use crate::error::Result;
use crate::math::STANDARD_LAYOUT;
use crate::math::{add_scaled, weighted_row_sum};
use layers::{Block, LayerNorm, Linear};
pub(super) use positions::cubic;
use weights::Weights;

/// The side of the square of pixels that becomes one token.
pub(super) const PATCH: usize = 14;
const PATCH_VALUES: usize = 3 * PATCH * PATCH;

/// Of red, green and blue in ImageNet, by which the pictures were standardised in training.
const MEAN: [f32; 3] = [0.485, 0.456, 0.406];
const DEVIATION: [f32; 3] = [0.229, 0.224, 0.225];

#[derive(Clone, Copy, Debug)]
pub(super) struct Architecture {
    /// The values in a token.
    pub(super) width: usize,
    pub(super) heads: usize,
    pub(super) blocks: usize,
    /// The patches along a side of the pictures that it was trained on.
    pub(super) trained_side: usize,
}

impl Architecture {
    /// The length of a picture's vector.
    pub(super) const fn dimensions(self) -> usize {
        2 * self.width
    }
}

/// Made for squares of one size.
#[derive(Debug)]
pub(super) struct Network {
    /// In patches.
    side: usize,
    projection: Linear,
    /// `[token, width]`: the class token and then zeros, each plus its position embedding.
    start: Array2<f32>,
    blocks: Vec<Block>,
    norm: LayerNorm,
}

impl Network {
    /// `pixels` is a multiple of [`PATCH`]. The tensors are named as the `transformers` package names them.
    pub(super) fn read(safetensors: &[u8], architecture: Architecture, pixels: usize) -> Result<Self> {
        let Architecture { width, heads, blocks, trained_side } = architecture;
        let weights = Weights::parse(safetensors)?;
        let side = pixels / PATCH;
        let trained = weights.matrix("embeddings.position_embeddings", 1 + trained_side * trained_side, width)?;
        let mut start = positions::resampled(trained.view(), trained_side, side);
        start.row_mut(0).scaled_add(1.0, &ndarray::aview1(&weights.vector("embeddings.cls_token", width)?));
        let block = |number| Block::read(&weights, &format!("encoder.layer.{number}"), width, heads);
        Ok(Self {
            side,
            projection: Linear::read(&weights, "embeddings.patch_embeddings.projection", PATCH_VALUES, width)?,
            start,
            blocks: (0..blocks).map(block).collect::<Result<_>>()?,
            norm: LayerNorm::read(&weights, "layernorm", width)?,
        })
    }

    /// For each square its class token and the mean of its patch tokens, on one thread. Several squares at once are
    /// quicker, since they share each pass over the weights, and none affects another.
    pub(super) fn embed(&self, squares: &[RgbImage]) -> Vec<Vec<f32>> {
        let (length, width) = self.start.dim();
        let mut tokens = Array2::zeros((squares.len() * length, width));
        for (square, mut tokens) in squares.iter().zip(tokens.axis_chunks_iter_mut(Axis(0), length)) {
            tokens.assign(&self.start);
            let patches = self.projection.apply(&self.patches(square));
            add_scaled(&mut tokens.as_slice_mut().expect(STANDARD_LAYOUT)[width..], 1.0, layers::values(&patches));
        }
        for block in &self.blocks {
            block.apply(&mut tokens, length);
        }
        self.norm.apply(&tokens).axis_chunks_iter(Axis(0), length).map(pooled).collect()
    }

    /// `[patch, colour × row × column]`, standardised.
    fn patches(&self, square: &RgbImage) -> Array2<f32> {
        let mut patches = Array2::zeros((self.side * self.side, PATCH_VALUES));
        for (x, y, pixel) in square.enumerate_pixels() {
            let (x, y) = (x as usize, y as usize);
            for (colour, &value) in pixel.0.iter().enumerate() {
                let place = [y / PATCH * self.side + x / PATCH, (colour * PATCH + y % PATCH) * PATCH + x % PATCH];
                patches[place] = (f32::from(value) / 255.0 - MEAN[colour]) / DEVIATION[colour];
            }
        }
        patches
    }
}

fn pooled(tokens: ArrayView2<f32>) -> Vec<f32> {
    let (class, patches) = tokens.split_at(Axis(0), 1);
    let mean = weighted_row_sum(patches, &vec![1.0 / patches.nrows() as f32; patches.nrows()]);
    class.iter().copied().chain(mean).collect()
}
