//! What the model made of a list of pictures.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::math::add_scaled;
use crate::trial::PictureId;

/// For each picture a vector, or the reason why it has none. The vectors are as the model gives them: neither centred
/// nor of unit length.
#[derive(Clone, Debug)]
pub(crate) struct Vectors {
    dimensions: usize,
    /// `[picture, dimension]`
    values: Vec<f32>,
    /// The pictures that are missing or broken.
    pub(crate) failures: BTreeMap<PictureId, Error>,
    /// How many vectors the cache did not have.
    pub(crate) computed: usize,
}

impl Vectors {
    pub(super) fn zeros(count: usize, dimensions: usize) -> Self {
        Self { dimensions, values: vec![0.0; count * dimensions], failures: BTreeMap::new(), computed: 0 }
    }

    /// `bytes` are as from [`to_bytes`].
    pub(super) fn set(&mut self, picture: PictureId, bytes: &[u8]) {
        let row = &mut self.values[picture.0 * self.dimensions..][..self.dimensions];
        row.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = f32::from_le_bytes(bytes));
    }

    /// Of pictures, with a vector or without.
    pub(crate) fn count(&self) -> usize {
        self.values.len() / self.dimensions
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub(crate) fn of_picture(&self, picture: PictureId) -> Option<&[f32]> {
        self.values.chunks_exact(self.dimensions).nth(picture.0).filter(|_| !self.failures.contains_key(&picture))
    }

    /// A trial's vector, from `Pictures::frames`: the mean over those of its frames that have one.
    pub(crate) fn of_frames(&self, frames: &[PictureId]) -> Option<Vec<f32>> {
        let vectors: Vec<&[f32]> = frames.iter().filter_map(|&frame| self.of_picture(frame)).collect();
        let mut mean = vec![0.0; vectors.first()?.len()];
        vectors.iter().for_each(|vector| add_scaled(&mut mean, 1.0 / vectors.len() as f32, vector));
        Some(mean)
    }
}

pub(super) fn to_bytes(vector: &[f32]) -> Vec<u8> {
    vector.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clip_is_the_mean_of_its_readable_frames() {
        let mut vectors = Vectors::zeros(3, 2);
        vectors.set(PictureId(0), &to_bytes(&[1.0, 4.0]));
        vectors.set(PictureId(2), &to_bytes(&[3.0, -2.0]));
        vectors.failures.insert(PictureId(1), Error::new("it is broken", "skip it"));
        assert_eq!(vectors.of_frames(&[0, 1, 2].map(PictureId)), Some(vec![2.0, 1.0]));
        assert_eq!(vectors.of_frames(&[PictureId(0)]), Some(vec![1.0, 4.0]));
        assert_eq!([vectors.of_frames(&[PictureId(1)]), vectors.of_frames(&[])], [None, None]);
    }
}
