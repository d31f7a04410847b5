//! k-means.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::Points;

const MOST_PASSES: usize = 100;

#[derive(Clone, Debug)]
pub(crate) struct Partition {
    /// The cluster of each point.
    pub(crate) clusters: Vec<usize>,
    /// Each point's squared distance from the centre of its cluster.
    pub(crate) gaps: Vec<f64>,
    /// Of each cluster. There are fewer than were asked for if fewer points differ, and one may be empty.
    pub(crate) sizes: Vec<usize>,
}

impl Partition {
    /// The tightest of `attempts` runs of Lloyd's algorithm, each begun by greedy k-means++ (Arthur and Vassilvitskii
    /// 2007). `points` is not empty.
    pub(crate) fn k_means(points: &Points, count: usize, attempts: usize, rng: &mut ChaCha8Rng) -> Self {
        let mut attempt = || Self::settle(points, first_centres(points, count, rng));
        let inertia = |partition: &Self| partition.gaps.iter().sum::<f64>();
        let first = attempt();
        (1..attempts)
            .map(|_| attempt())
            .fold(first, |best, new| if inertia(&new) < inertia(&best) { new } else { best })
    }

    /// With nothing random in it: the centres begin at the first point, and then at whichever is furthest from those so
    /// far. `points` is not empty.
    pub(crate) fn k_means_from_furthest(points: &Points, count: usize) -> Self {
        let (mut centres, mut squares) = (Vec::new(), Vec::new());
        let mut gaps = vec![f64::INFINITY; points.count()];
        while centres.len() < count.clamp(1, points.count()) {
            let furthest = (0..gaps.len()).rev().max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).unwrap_or(0);
            let centre: Vec<f64> = points.point(furthest).collect();
            points.squared_distances(&centre, &mut squares);
            gaps.iter_mut().zip(&squares).for_each(|(gap, square)| *gap = gap.min(*square));
            centres.push(centre);
        }
        Self::settle(points, centres)
    }

    fn settle(points: &Points, mut centres: Vec<Vec<f64>>) -> Self {
        const NOWHERE: usize = usize::MAX;
        let mut sums = vec![vec![0.0; points.dimensions()]; centres.len()];
        let (mut clusters, mut sizes) = (vec![NOWHERE; points.count()], vec![0; centres.len()]);
        let (mut nearest, mut gaps, mut squares) = (clusters.clone(), Vec::new(), Vec::new());
        for _ in 0..MOST_PASSES {
            nearest.fill(0);
            points.squared_distances(&centres[0], &mut gaps);
            for (cluster, centre) in centres.iter().enumerate().skip(1) {
                points.squared_distances(centre, &mut squares);
                for ((nearest, gap), &square) in nearest.iter_mut().zip(&mut gaps).zip(&squares) {
                    *nearest = if square < *gap { cluster } else { *nearest };
                    *gap = if square < *gap { square } else { *gap };
                }
            }
            if nearest == clusters {
                break;
            }
            // Few points move after the first passes, so only they are taken from one sum to another.
            for (at, (own, &new)) in
                clusters.iter_mut().zip(&nearest).enumerate().filter(|(_, (own, new))| *own != *new)
            {
                if *own != NOWHERE {
                    sizes[*own] -= 1;
                    sums[*own].iter_mut().zip(points.point(at)).for_each(|(sum, value)| *sum -= value);
                }
                sizes[new] += 1;
                sums[new].iter_mut().zip(points.point(at)).for_each(|(sum, value)| *sum += value);
                *own = new;
            }
            for ((centre, sum), &size) in centres.iter_mut().zip(&sums).zip(&sizes).filter(|(_, size)| **size > 0) {
                centre.iter_mut().zip(sum).for_each(|(centre, sum)| *centre = sum / size as f64);
            }
        }
        Self { clusters, gaps, sizes }
    }

    pub(crate) fn members(&self, cluster: usize) -> impl Iterator<Item = usize> {
        (0..self.clusters.len()).filter(move |&at| self.clusters[at] == cluster)
    }
}

/// Each centre is the best of a few points, drawn in proportion to their squared distance from the centres so far.
fn first_centres(points: &Points, count: usize, rng: &mut ChaCha8Rng) -> Vec<Vec<f64>> {
    let mut centres: Vec<Vec<f64>> = vec![points.point(rng.random_range(0..points.count())).collect()];
    let (mut gaps, mut tried, mut best, mut place) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    points.squared_distances(&centres[0], &mut gaps);
    let mut total: f64 = gaps.iter().sum();
    while centres.len() < count && total > 0.0 {
        let (mut least, mut chosen) = (f64::INFINITY, 0);
        for _ in 0..2 + (count as f64).ln() as usize {
            let mut left = rng.random::<f64>() * total;
            let is_reached = |gap: &f64| {
                left -= gap;
                left < 0.0
            };
            let candidate = gaps.iter().position(is_reached).unwrap_or(gaps.len() - 1);
            place.clear();
            place.extend(points.point(candidate));
            points.squared_distances(&place, &mut tried);
            tried.iter_mut().zip(&gaps).for_each(|(tried, gap)| *tried = tried.min(*gap));
            let remaining = ndarray::aview1(&tried).sum();
            if remaining < least {
                (least, chosen) = (remaining, candidate);
                std::mem::swap(&mut best, &mut tried);
            }
        }
        centres.push(points.point(chosen).collect());
        std::mem::swap(&mut gaps, &mut best);
        total = least;
    }
    centres
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn partition(places: &[[f64; 2]], count: usize, seed: u64) -> Partition {
        let points = Points::from_fn(places.len(), 2, |at, axis| places[at][axis]);
        Partition::k_means(&points, count, 1, &mut ChaCha8Rng::seed_from_u64(seed))
    }

    #[test]
    fn planted_clusters_are_found_from_any_seed() {
        let places = [[0.0, 0.0], [90.0, 90.0], [2.0, 0.0], [-50.0, 40.0], [90.0, 86.0], [1.0, 3.0]];
        for seed in 0..20 {
            let found = partition(&places, 3, seed);
            assert_eq!(found.gaps, [2.0, 4.0, 2.0, 0.0, 4.0, 4.0]);
            assert_eq!(found.members(found.clusters[0]).collect::<Vec<_>>(), [0, 2, 5]);
            assert_eq!(found.sizes[found.clusters[3]], 1);
        }
    }

    #[test]
    fn the_furthest_points_lead_to_planted_clusters() {
        let places = [[0.0, 0.1], [9.0, 9.0], [0.2, 0.0], [-5.0, 4.0], [9.5, 8.0], [-5.0, 5.0]];
        let clusters = |points| Partition::k_means_from_furthest(&points, 3).clusters;
        assert_eq!(clusters(Points::from_fn(6, 2, |at, axis| places[at][axis])), [0, 1, 0, 2, 1, 2]);
        assert_eq!(clusters(Points::from_fn(2, 1, |_, _| 1.0)), [0, 0]);
    }

    #[test]
    fn equal_points_make_fewer_clusters() {
        assert_eq!(partition(&[[0.1, 0.7]; 3], 5, 0).sizes, [3]);
        assert_eq!(partition(&[[0.0, 0.0], [1.0, 1.0], [0.0, 0.0], [1.0, 1.0]], 3, 0).sizes, [2, 2]);
    }
}
