//! A cloud of points laid out for loops over all of them at once.

use pulp::Arch;

/// Stored a coordinate at a time. Each point's sums run in one order, whichever instruction set is found.
#[derive(Clone, Debug)]
pub(crate) struct Points {
    count: usize,
    /// `[coordinate, point]`
    values: Vec<f64>,
}

impl Points {
    /// `value` is given the point and the coordinate.
    pub(crate) fn from_fn(count: usize, dimensions: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(count * dimensions);
        (0..dimensions).for_each(|axis| values.extend((0..count).map(|point| value(point, axis))));
        Self { count, values }
    }

    pub(crate) fn select(&self, chosen: &[usize]) -> Self {
        Self::from_fn(chosen.len(), self.dimensions(), |at, axis| self.values[axis * self.count + chosen[at]])
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn dimensions(&self) -> usize {
        self.values.len() / self.count.max(1)
    }

    pub(crate) fn point(&self, at: usize) -> impl Iterator<Item = f64> {
        self.axes().map(move |axis| axis[at])
    }

    pub(crate) fn centre(&self) -> Vec<f64> {
        self.axes().map(|axis| axis.iter().sum::<f64>() / self.count as f64).collect()
    }

    fn axes(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.count.max(1))
    }

    /// Fills `squares` with each point's squared distance from `place`.
    pub(crate) fn squared_distances(&self, place: &[f64], squares: &mut Vec<f64>) {
        self.sum_over_axes(place, 0.0, squares, |value, own| (value - own) * (value - own));
    }

    /// Fills `heights` with `offset + weights · point` for each point.
    pub(crate) fn project(&self, weights: &[f64], offset: f64, heights: &mut Vec<f64>) {
        self.sum_over_axes(weights, offset, heights, |value, weight| value * weight);
    }

    fn sum_over_axes(&self, vector: &[f64], first: f64, sums: &mut Vec<f64>, term: impl Fn(f64, f64) -> f64) {
        sums.clear();
        sums.resize(self.count, first);
        Arch::new().dispatch(
            #[inline(always)]
            || {
                for (axis, &own) in self.axes().zip(vector) {
                    for (sum, &value) in sums.iter_mut().zip(axis) {
                        *sum += term(value, own);
                    }
                }
            },
        );
    }
}
