//! Choosing rows. Nothing here is given a value other than those already asked for.

use rand::RngExt;
use rand::rngs::ChaCha8Rng;

use super::protocol::{Enhancements, Method, Picking};
use crate::math::{Partition, Points, Ridge};
use crate::study::tables::Subject;

pub(super) const RIDGE_PENALTY: f64 = 0.01;
pub(super) const COMMITTEE_SIZE: usize = 4;
const START_ATTEMPTS: usize = 3;

/// These places among the subject's rows, in this order.
pub(super) fn points_of(subject: &Subject<f64>, places: &[usize]) -> Points {
    Points::from_fn(places.len(), subject.features.ncols(), |at, axis| subject.features[[places[at], axis]].into())
}

/// Without a bound, the search for outliers would eat a small or scattered pool.
pub(super) fn most_outliers(pool_size: usize) -> usize {
    pool_size / 5
}

/// 2% of the pool, and less where more than five clusters would make ordinary ones as small as that.
pub(super) fn outlier_share(batch_size: usize) -> f64 {
    0.1 / batch_size.max(5) as f64
}

/// What clustering tells about a pool before any label.
#[derive(Clone, Debug)]
pub(super) struct Survey {
    /// The point nearest the centre of each cluster. Fewer than a batch if fewer points differ.
    representatives: Vec<usize>,
    pub(super) is_outlier: Vec<bool>,
}

impl Survey {
    pub(super) fn of(pool: &Points, batch_size: usize, rng: &mut ChaCha8Rng) -> Self {
        let small = ((outlier_share(batch_size) * pool.count() as f64 + 1e-9) as usize).max(1);
        let mut allowance = most_outliers(pool.count()).min(pool.count().saturating_sub(batch_size));
        let (mut is_outlier, mut remoteness) = (vec![false; pool.count()], Vec::new());
        pool.squared_distances(&pool.centre(), &mut remoteness);
        loop {
            let kept: Vec<usize> = (0..pool.count()).filter(|&at| !is_outlier[at]).collect();
            // Fewer clusters would seldom spare one for an outlier.
            let cluster_count = batch_size.max(5);
            let points = pool.select(&kept);
            let partition = Partition::k_means(&points, cluster_count, START_ATTEMPTS, rng);
            let mut suspects: Vec<Vec<usize>> = (0..partition.sizes.len())
                .filter(|&cluster| (1..=small).contains(&partition.sizes[cluster]))
                .map(|cluster| partition.members(cluster).map(|at| kept[at]).collect())
                .collect();
            suspects.sort_by(|a, b| remoteness[b[0]].total_cmp(&remoteness[a[0]]));
            let before = allowance;
            for members in suspects {
                let Some(left) = allowance.checked_sub(members.len()) else { break };
                allowance = left;
                members.into_iter().for_each(|at| is_outlier[at] = true);
            }
            if allowance == before {
                let partition = if cluster_count == batch_size {
                    partition
                } else {
                    Partition::k_means(&points, batch_size, START_ATTEMPTS, rng)
                };
                let central = |cluster| {
                    partition.members(cluster).min_by(|&a, &b| partition.gaps[a].total_cmp(&partition.gaps[b]))
                };
                let representatives = (0..partition.sizes.len()).filter_map(central).map(|at| kept[at]).collect();
                return Self { representatives, is_outlier };
            }
        }
    }
}

/// One method at work on a pool. The pool is in random order, which settles ties and serves as the random draw.
pub(super) struct Picker<'a> {
    pool: &'a Points,
    survey: &'a Survey,
    method: Method,
    enhancements: Enhancements,
    batch_size: usize,
    rng: ChaCha8Rng,
    /// Each labelled point and its value.
    known: Vec<(usize, f64)>,
    is_known: Vec<bool>,
    squared_norms: Vec<f64>,
    ridge: Ridge,
    votes: [Vec<f64>; COMMITTEE_SIZE],
}

impl<'a> Picker<'a> {
    pub(super) fn new(pool: &'a Points, survey: &'a Survey, method: Method, picking: Picking, rng: ChaCha8Rng) -> Self {
        let mut squared_norms = Vec::new();
        pool.squared_distances(&vec![0.0; pool.dimensions()], &mut squared_norms);
        Self {
            pool,
            survey,
            method,
            enhancements: method.enhancements(picking.enhancements),
            batch_size: picking.batch_size,
            rng,
            known: Vec::new(),
            is_known: vec![false; pool.count()],
            squared_norms,
            ridge: Ridge::new(RIDGE_PENALTY),
            votes: Default::default(),
        }
    }

    pub(super) fn learn(&mut self, point: usize, value: f64) {
        self.known.push((point, value));
        self.is_known[point] = true;
    }

    pub(super) fn known(&self) -> &[(usize, f64)] {
        &self.known
    }

    pub(super) fn unasked(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.pool.count()).filter(|&at| !self.is_known[at])
    }

    pub(super) fn is_barred(&self, point: usize) -> bool {
        self.enhancements.outlier_removal && self.survey.is_outlier[point]
    }

    fn open(&self) -> impl Iterator<Item = usize> {
        self.unasked().filter(|&at| !self.is_barred(at))
    }

    /// For the whole pool, from at least one label.
    pub(super) fn predict(&mut self, predictions: &mut Vec<f64>) {
        self.ridge.fit(self.pool, &self.known);
        self.ridge.predict(self.pool, predictions);
    }

    /// Shorter than a batch only to finish the first, or when the pool runs out.
    pub(super) fn next_batch(&mut self) -> Vec<usize> {
        if self.known.len() < self.batch_size {
            return self.first_batch();
        }
        if self.method == Method::Random {
            return self.open().take(self.batch_size).collect();
        }
        let shortlist = self.most_informative(self.batch_size * if self.enhancements.diversity { 2 } else { 1 });
        if shortlist.len() <= self.batch_size {
            return shortlist;
        }
        let partition = Partition::k_means(&self.pool.select(&shortlist), self.batch_size, 1, &mut self.rng);
        // The best of each cluster, and then the best of the rest, should equal rows have left too few clusters.
        let mut order: Vec<usize> = (0..shortlist.len()).collect();
        order.sort_by_cached_key(|&at| partition.clusters[..at].contains(&partition.clusters[at]));
        order[..self.batch_size].iter().map(|&at| shortlist[at]).collect()
    }

    fn first_batch(&self) -> Vec<usize> {
        let representatives =
            if self.enhancements.representative_start { &self.survey.representatives[..] } else { &[] };
        let others = (0..self.pool.count()).filter(|at| !self.is_barred(*at) && !representatives.contains(at));
        let batch = representatives.iter().copied().chain(others).take(self.batch_size);
        batch.filter(|&at| !self.is_known[at]).collect()
    }

    /// The best first.
    fn most_informative(&mut self, count: usize) -> Vec<usize> {
        let mut sample = self.known.clone();
        for votes in &mut self.votes {
            sample.fill_with(|| self.known[self.rng.random_range(0..self.known.len())]);
            self.ridge.fit(self.pool, &sample);
            self.ridge.predict(self.pool, votes);
        }
        let mut best: Vec<(f64, usize)> = Vec::with_capacity(count + 1);
        for point in self.open() {
            let merit = self.merit(point);
            if best.len() < count || merit > best[count - 1].0 {
                best.insert(best.partition_point(|(other, _)| *other >= merit), (merit, point));
                best.truncate(count);
            }
        }
        best.into_iter().map(|(_, point)| point).collect()
    }

    fn merit(&self, point: usize) -> f64 {
        let votes = self.votes.each_ref().map(|votes| votes[point]);
        if matches!(self.method, Method::Qbc | Method::Eqbc) {
            variance(votes)
        } else {
            squared_model_change(votes, self.squared_norms[point])
        }
    }
}

fn deviations(votes: [f64; COMMITTEE_SIZE]) -> [f64; COMMITTEE_SIZE] {
    let mean = votes.iter().sum::<f64>() / COMMITTEE_SIZE as f64;
    votes.map(|vote| vote - mean)
}

/// The merit of QBC (Burbidge et al. 2007).
pub(super) fn variance(votes: [f64; COMMITTEE_SIZE]) -> f64 {
    deviations(votes).iter().map(|deviation| deviation * deviation).sum::<f64>() / COMMITTEE_SIZE as f64
}

/// The merit of EMCM (Cai et al. 2013), squared, which ranks the same without a root.
pub(super) fn squared_model_change(votes: [f64; COMMITTEE_SIZE], squared_norm: f64) -> f64 {
    let spread = deviations(votes).iter().map(|deviation| deviation.abs()).sum::<f64>() / COMMITTEE_SIZE as f64;
    spread * spread * squared_norm
}
