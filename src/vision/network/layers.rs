//! The layers of a transformer. Each takes `[token, width]` in standard layout.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};

use super::activation::{gelu, softmax_rows};
use super::weights::Weights;
use crate::error::Result;
use crate::math::STANDARD_LAYOUT;
use crate::math::{add_scaled, dot, product};

/// How much wider than a token the perceptron's hidden layer is.
const EXPANSION: usize = 4;
const VARIANCE_FLOOR: f32 = 1e-6;

pub(super) fn values(tokens: &Array2<f32>) -> &[f32] {
    tokens.as_slice().expect(STANDARD_LAYOUT)
}

fn values_mut(tokens: &mut Array2<f32>) -> &mut [f32] {
    tokens.as_slice_mut().expect(STANDARD_LAYOUT)
}

#[derive(Debug)]
pub(super) struct Linear {
    /// `[output, input]`
    weight: Array2<f32>,
    bias: Vec<f32>,
}

impl Linear {
    pub(super) fn read(weights: &Weights, name: &str, inputs: usize, outputs: usize) -> Result<Self> {
        Ok(Self {
            weight: weights.matrix(&format!("{name}.weight"), outputs, inputs)?,
            bias: weights.vector(&format!("{name}.bias"), outputs)?,
        })
    }

    /// With each output multiplied by its factor.
    fn scaled(mut self, factors: &[f32]) -> Self {
        for ((mut row, bias), &factor) in self.weight.rows_mut().into_iter().zip(&mut self.bias).zip(factors) {
            row *= factor;
            *bias *= factor;
        }
        self
    }

    pub(super) fn apply(&self, tokens: &Array2<f32>) -> Array2<f32> {
        let mut result = product(tokens.view(), self.weight.t());
        values_mut(&mut result).chunks_exact_mut(self.bias.len()).for_each(|token| add_scaled(token, 1.0, &self.bias));
        result
    }
}

#[derive(Debug)]
pub(super) struct LayerNorm {
    gain: Vec<f32>,
    bias: Vec<f32>,
}

impl LayerNorm {
    pub(super) fn read(weights: &Weights, name: &str, width: usize) -> Result<Self> {
        let part = |part| weights.vector(&format!("{name}.{part}"), width);
        Ok(Self { gain: part("weight")?, bias: part("bias")? })
    }

    pub(super) fn apply(&self, tokens: &Array2<f32>) -> Array2<f32> {
        let width = self.gain.len();
        let averaging = vec![1.0 / width as f32; width];
        let mut result = tokens.clone();
        for token in values_mut(&mut result).chunks_exact_mut(width) {
            let mean = dot(token, &averaging);
            token.iter_mut().for_each(|value| *value -= mean);
            let scale = (dot(token, token) / width as f32 + VARIANCE_FLOOR).sqrt().recip();
            for ((value, gain), bias) in token.iter_mut().zip(&self.gain).zip(&self.bias) {
                *value = *value * scale * gain + bias;
            }
        }
        result
    }
}

#[derive(Debug)]
struct Attention {
    heads: usize,
    query: Linear,
    key: Linear,
    value: Linear,
    output: Linear,
}

impl Attention {
    /// Each run of `length` tokens is one picture, and attends only to itself.
    fn apply(&self, tokens: &Array2<f32>, length: usize) -> Array2<f32> {
        let head_width = tokens.ncols() / self.heads;
        let projected = [&self.query, &self.key, &self.value].map(|linear| linear.apply(tokens));
        let mut mixed = Array2::zeros(tokens.dim());
        for first in (0..tokens.nrows()).step_by(length) {
            for head in 0..self.heads {
                let part = s![first..first + length, head * head_width..(head + 1) * head_width];
                let [query, key, value] = projected.each_ref().map(|all| {
                    let mut own = Array2::zeros((length, head_width));
                    copy_rows(all.slice(part), own.view_mut());
                    own
                });
                let mut attention = product(query.view(), key.t());
                softmax_rows(values_mut(&mut attention), length, (head_width as f32).sqrt().recip());
                copy_rows(product(attention.view(), value.view()).view(), mixed.slice_mut(part));
            }
        }
        self.output.apply(&mixed)
    }
}

/// Several times as fast as `assign`, which goes value by value where rows do not adjoin.
fn copy_rows(from: ArrayView2<f32>, mut to: ArrayViewMut2<f32>) {
    for (from, to) in from.axis_iter(Axis(0)).zip(to.axis_iter_mut(Axis(0))) {
        to.into_slice().expect(STANDARD_LAYOUT).copy_from_slice(from.to_slice().expect(STANDARD_LAYOUT));
    }
}

/// Attention and then a perceptron, each added to the tokens. Their last layers include the layer scale.
#[derive(Debug)]
pub(super) struct Block {
    attention_norm: LayerNorm,
    attention: Attention,
    perceptron_norm: LayerNorm,
    expand: Linear,
    contract: Linear,
}

impl Block {
    pub(super) fn read(weights: &Weights, name: &str, width: usize, heads: usize) -> Result<Self> {
        let linear = |part, inputs, outputs| Linear::read(weights, &format!("{name}.{part}"), inputs, outputs);
        let norm = |part| LayerNorm::read(weights, &format!("{name}.{part}"), width);
        let layer_scale = |number| weights.vector(&format!("{name}.layer_scale{number}.lambda1"), width);
        Ok(Self {
            attention_norm: norm("norm1")?,
            attention: Attention {
                heads,
                query: linear("attention.attention.query", width, width)?,
                key: linear("attention.attention.key", width, width)?,
                value: linear("attention.attention.value", width, width)?,
                output: linear("attention.output.dense", width, width)?.scaled(&layer_scale(1)?),
            },
            perceptron_norm: norm("norm2")?,
            expand: linear("mlp.fc1", width, EXPANSION * width)?,
            contract: linear("mlp.fc2", EXPANSION * width, width)?.scaled(&layer_scale(2)?),
        })
    }

    /// `length` is the number of tokens in each picture.
    pub(super) fn apply(&self, tokens: &mut Array2<f32>, length: usize) {
        let attended = self.attention.apply(&self.attention_norm.apply(tokens), length);
        add_scaled(values_mut(tokens), 1.0, values(&attended));
        let mut hidden = self.expand.apply(&self.perceptron_norm.apply(tokens));
        gelu(values_mut(&mut hidden));
        add_scaled(values_mut(tokens), 1.0, values(&self.contract.apply(&hidden)));
    }
}
