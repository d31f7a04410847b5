//! Principal components.

use ndarray::{Array2, ArrayView2, Axis, s};

use super::algebra::{Eigen, add_gram, product};
use super::vector::centre_columns;

/// The principal axes of some rows, largest variance first. Each points the way of its largest loading, as
/// scikit-learn's do. Directions with no variance are left out.
#[derive(Clone, Debug)]
pub(crate) struct Components {
    means: Vec<f32>,
    /// `[variable, component]`
    axes: Array2<f32>,
    /// Each component's share of the variance.
    pub(crate) explained: Vec<f64>,
}

impl Components {
    /// `rows` is `[row, variable]`.
    pub(crate) fn of(rows: ArrayView2<f32>) -> Self {
        let mut centred = rows.as_standard_layout().into_owned();
        let means = centre_columns(&mut centred);
        // With more variables than rows, the rows' own products have the same eigenvalues and are fewer.
        let is_wide = centred.ncols() > centred.nrows();
        let tall = if is_wide { centred.t() } else { centred.view() };
        let mut scatter = Array2::zeros((tall.ncols(), tall.ncols()));
        add_gram(&mut scatter, tall);
        let Eigen { values, vectors } = Eigen::of(scatter.view());
        let total: f64 = values.iter().sum();
        let rounding = 1e-12 * rows.iter().map(|&value| f64::from(value).powi(2)).sum::<f64>();
        let explained: Vec<f64> = values.iter().take_while(|&&it| it > rounding).map(|value| value / total).collect();
        let vectors = vectors.slice(s![.., ..explained.len()]).mapv(|value| value as f32);
        let mut axes = if is_wide { product(centred.t(), vectors.view()) } else { vectors };
        for mut axis in axes.axis_iter_mut(Axis(1)) {
            let largest = axis.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
            axis /= axis.dot(&axis).sqrt().copysign(largest);
        }
        Self { means, axes, explained }
    }

    /// The fewest components that hold `share` of the variance.
    pub(crate) fn count_for(&self, share: f64) -> usize {
        let held_before = self.explained.iter().scan(0.0, |held, part| Some(std::mem::replace(held, *held + part)));
        held_before.take_while(|&held| held < share).count()
    }

    /// `[row, component]` on the first `count` components; 0 on those that there are not.
    pub(crate) fn scores(&self, rows: ArrayView2<f32>, count: usize) -> Array2<f32> {
        let axes = Array2::from_shape_fn((self.means.len(), count), |at| self.axes.get(at).copied().unwrap_or(0.0));
        product((&rows - &ndarray::aview1(&self.means)).view(), axes.view())
    }
}

/// Rows on their first two principal components.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane {
    pub(crate) points: Vec<[f32; 2]>,
    /// Each component's share of the variance.
    pub(crate) explained: [f64; 2],
}

impl Plane {
    pub(crate) fn of(rows: ArrayView2<f32>) -> Self {
        let components = Components::of(rows);
        Self {
            points: components.scores(rows, 2).outer_iter().map(|row| [row[0], row[1]]).collect(),
            explained: [0, 1].map(|at| components.explained.get(at).copied().unwrap_or(0.0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn finds_planted_axes_in_tall_and_wide_data() {
        // Spreads of 10 along (0.6, 0.8) and 5 along (0.8, -0.6), about (1, 2).
        let tall = array![[7.0_f32, 10.0], [-5.0, -6.0], [5.0, -1.0], [-3.0, 5.0]];
        let wide = Array2::from_shape_fn((4, 9), |at| tall.get(at).copied().unwrap_or(3.0));
        for rows in [tall, wide] {
            let plane = Plane::of(rows.view());
            let expected = [[10.0, 0.0], [-10.0, 0.0], [0.0, 5.0], [0.0, -5.0]];
            assert!(plane.points.as_flattened().iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-4));
            assert!((plane.explained[0] - 0.8).abs() < 1e-6 && (plane.explained[1] - 0.2).abs() < 1e-6);
            assert_eq!([0.5, 0.95, 1.0].map(|share| Components::of(rows.view()).count_for(share)), [1, 2, 2]);
        }
    }

    #[test]
    fn rows_without_spread_lie_at_the_origin() {
        let plane = Plane::of(Array2::from_elem((7, 3), 0.3).view());
        assert_eq!(plane, Plane { points: vec![[0.0; 2]; 7], explained: [0.0; 2] });
        assert!(Plane::of(Array2::zeros((0, 3)).view()).points.is_empty());
    }
}
