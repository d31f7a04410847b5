//! From the picture model's vectors to a few kernel principal components, in which a linear model can tell kinds apart.
//!
//! The kernel is taken against some hundreds of landmarks (Nyström's method), so the cost grows only as the pictures do,
//! and pictures that the session never showed get features in the same space.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::math::{dot, product, rough_eigen};

const MOST_LANDMARKS: usize = 512;
const MOST_FEATURES: usize = 112;
/// The kernel is `exp((cosine - 1) / WIDTH)`.
const WIDTH: f32 = 0.7;
const BLOCK_PICTURES: usize = 256;

#[derive(Debug)]
pub(super) struct FeatureMap {
    /// The mean vector.
    centre: Array1<f32>,
    /// `[landmark, dimension]`, centred and of unit length.
    landmarks: Array2<f32>,
    /// `[landmark, feature]`
    projection: Array2<f32>,
    /// The mean of the features over the session, before it is taken out.
    offset: Array1<f32>,
}

impl FeatureMap {
    /// With the `[picture, feature]` of `vectors`, which have mean 0 and a mean squared length of 1. `None` unless the
    /// pictures differ.
    pub(super) fn learn(vectors: &[&[f32]]) -> Option<(Self, Array2<f32>)> {
        let mut sum = Array1::<f64>::zeros(vectors.first()?.len());
        vectors
            .iter()
            .for_each(|vector| sum.zip_mut_with(&ndarray::aview1(vector), |sum, &value| *sum += f64::from(value)));
        let centre = sum.mapv(|sum| (sum / vectors.len() as f64) as f32);
        let count = vectors.len().min(MOST_LANDMARKS);
        let chosen: Vec<_> = (0..count).map(|place| vectors[place * vectors.len() / count]).collect();
        let landmarks = directions(&chosen, &centre);

        let mut kernel = kernel(landmarks.view(), landmarks.view());
        let means = kernel.mean_axis(Axis(0))?;
        kernel = kernel - &means - means.view().insert_axis(Axis(1)) + means.mean()?;
        let (values, axes) = rough_eigen(kernel.view())?;
        let kept = values.iter().take(MOST_FEATURES).take_while(|&&value| value > 1e-3 && value > 1e-5 * values[0]);
        let roots: Array1<f32> = kept.map(|value| value.sqrt()).collect();
        let projection = (&axes.slice(s![.., ..roots.len()]) / &roots).as_standard_layout().into_owned();

        let mut map = Self { centre, landmarks, projection, offset: Array1::zeros(roots.len()) };
        let mut features = map.apply(vectors);
        map.offset = features.mean_axis(Axis(0))?;
        features -= &map.offset;
        let length = (features.iter().map(|value| value * value).sum::<f32>() / vectors.len() as f32).sqrt();
        map.projection /= length;
        map.offset /= length;
        length.is_normal().then(|| (map, features / length))
    }

    /// `[picture, feature]`
    pub(super) fn apply(&self, vectors: &[&[f32]]) -> Array2<f32> {
        let mut features = Array2::zeros((vectors.len(), self.offset.len()));
        let blocks = features.axis_chunks_iter_mut(Axis(0), BLOCK_PICTURES).into_par_iter();
        blocks.zip(vectors.par_chunks(BLOCK_PICTURES)).for_each(|(mut features, vectors)| {
            let kernel = kernel(directions(vectors, &self.centre).view(), self.landmarks.view());
            features.assign(&(product(kernel.view(), self.projection.view()) - &self.offset));
        });
        features
    }
}

/// Centred, and of unit length.
fn directions(vectors: &[&[f32]], centre: &Array1<f32>) -> Array2<f32> {
    let mut rows = Array2::zeros((vectors.len(), centre.len()));
    for (mut row, vector) in rows.outer_iter_mut().zip(vectors) {
        let centred = (&ndarray::aview1(vector) - centre).to_vec();
        row.scaled_add(dot(&centred, &centred).sqrt().max(1e-12).recip(), &ndarray::aview1(&centred));
    }
    rows
}

fn kernel(directions: ArrayView2<f32>, landmarks: ArrayView2<f32>) -> Array2<f32> {
    let mut kernel = product(directions, landmarks.t());
    let values = kernel.as_slice_mut().expect("a product has the standard layout");
    values.iter_mut().for_each(|value| *value = exp_near_zero((*value - 1.0) * WIDTH.recip()));
    kernel
}

/// For `x` from -3 to 0. Unlike `f32::exp`, which would take most of a collection's time, it can be vectorised.
#[inline(always)]
fn exp_near_zero(x: f32) -> f32 {
    let x = x / 4.0;
    let high_terms = 1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0 + x * (1.0 / 5040.0 + x * (1.0 / 40320.0))));
    let fourth_root = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * high_terms)));
    (fourth_root * fourth_root) * (fourth_root * fourth_root)
}

/// The same rows at unit length, so that their products are cosines.
pub(super) fn unit_rows(features: &Array2<f32>) -> Array2<f32> {
    let lengths = features.map_axis(Axis(1), |row| row.dot(&row).sqrt().max(1e-12));
    features / &lengths.insert_axis(Axis(1))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_exponential_holds_for_every_cosine() {
        for x in (0..=300).map(|step| step as f32 / -100.0) {
            assert!((super::exp_near_zero(x) / x.exp() - 1.0).abs() < 5e-6, "{x}");
        }
    }
}
