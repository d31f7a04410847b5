//! The tensors of a safetensors file, each checked against the size that the network needs.

use ndarray::Array2;
use safetensors::{Dtype, SafeTensors};

use crate::error::{Error, Result};

pub(super) struct Weights<'a>(SafeTensors<'a>);

impl<'a> Weights<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self> {
        SafeTensors::deserialize(bytes).map(Self).map_err(unusable)
    }

    /// All values of a tensor of any shape, the last axis fastest.
    pub(super) fn vector(&self, name: &str, length: usize) -> Result<Vec<f32>> {
        let tensor = self.0.tensor(name).map_err(unusable)?;
        let (values, _) = tensor.data().as_chunks();
        if tensor.dtype() != Dtype::F32 || values.len() != length {
            return Err(unusable(format!("{name} does not hold {length} floats of 32 bits")));
        }
        Ok(values.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect())
    }

    pub(super) fn matrix(&self, name: &str, rows: usize, columns: usize) -> Result<Array2<f32>> {
        Array2::from_shape_vec((rows, columns), self.vector(name, rows * columns)?).map_err(unusable)
    }
}

fn unusable(detail: impl std::fmt::Display) -> Error {
    Error::new(format!("the picture model cannot be read ({detail})"), "install it again")
}
