//! The k nearest neighbours, for every k at once. A tied vote goes to the class with the nearest member.

use super::{FewShot, Queries, Setting, slot, squared_distance};

const LARGEST_K: usize = 9;

/// A point's nearest samples so far, nearest first. Of two equally near, the earlier counts as nearer.
#[derive(Clone, Copy, Debug, Default)]
struct Neighbours {
    count: usize,
    distances: [f32; LARGEST_K],
    classes: [u32; LARGEST_K],
    /// The vote's winner for each k, where it is up to date.
    winners: [u32; LARGEST_K],
    voted: usize,
}

impl Neighbours {
    fn offer(&mut self, distance: f32, class: usize) {
        if self.count == LARGEST_K && distance >= self.distances[LARGEST_K - 1] {
            return;
        }
        self.count = LARGEST_K.min(self.count + 1);
        let mut at = self.count - 1;
        while at > 0 && self.distances[at - 1] > distance {
            (self.distances[at], self.classes[at]) = (self.distances[at - 1], self.classes[at - 1]);
            at -= 1;
        }
        (self.distances[at], self.classes[at]) = (distance, class as u32);
        self.voted = self.voted.min(at);
    }

    /// Among the neighbours up to and including the one at `last`.
    fn winner(&mut self, last: usize) -> usize {
        while self.voted <= last {
            let (at, newcomer) = (self.voted, self.classes[self.voted]);
            let leader = if at == 0 { newcomer } else { self.winners[at - 1] };
            // A bit for each member, the nearest highest: with equal counts, the larger mask has the nearer member.
            let support = |class: u32| {
                let members = self.classes[..=at].iter().map(|&other| u32::from(other == class));
                members.fold((0, 0), |(count, mask), is_member| (count + is_member, mask << 1 | is_member))
            };
            self.winners[at] =
                if leader != newcomer && support(leader) > support(newcomer) { leader } else { newcomer };
            self.voted += 1;
        }
        self.winners[last] as usize
    }
}

#[derive(Debug, Default)]
struct Watched {
    samples_seen: usize,
    rows: Vec<Neighbours>,
}

/// Candidate `n` is k = n + 1.
#[derive(Debug, Default)]
pub(super) struct Knn<'a> {
    samples: Vec<(&'a [f32], usize)>,
    /// Each sample's neighbours among the others.
    left_out: Vec<Neighbours>,
    watched: Vec<Watched>,
}

impl Knn<'_> {
    fn each_hit(&mut self, candidate: usize) -> impl Iterator<Item = bool> {
        self.left_out.iter_mut().zip(&self.samples).map(move |(near, &(_, class))| near.winner(candidate) == class)
    }
}

impl<'a> FewShot<'a> for Knn<'a> {
    fn add(&mut self, features: &'a [f32], class: usize) {
        let mut own = Neighbours::default();
        for (theirs, &(other, other_class)) in self.left_out.iter_mut().zip(&self.samples) {
            let distance = squared_distance(features, other);
            theirs.offer(distance, class);
            own.offer(distance, other_class);
        }
        self.left_out.push(own);
        self.samples.push((features, class));
    }

    fn leaders(&mut self) -> Vec<usize> {
        let candidates = 0..LARGEST_K.min(self.samples.len() - 1);
        let hits: Vec<usize> = candidates.clone().map(|at| self.each_hit(at).filter(|&hit| hit).count()).collect();
        let most = hits.iter().max();
        candidates.filter(|&at| Some(&hits[at]) == most).collect()
    }

    fn hits(&mut self, candidate: usize) -> Vec<bool> {
        self.each_hit(candidate).collect()
    }

    fn predict(&mut self, candidate: usize, queries: Queries) -> Vec<usize> {
        let watched = slot(&mut self.watched, queries.id);
        watched.rows.resize(queries.rows.len(), Neighbours::default());
        let unseen = &self.samples[std::mem::replace(&mut watched.samples_seen, self.samples.len())..];
        let classify = |(near, row): (&mut Neighbours, &&[f32])| {
            unseen.iter().for_each(|&(sample, class)| near.offer(squared_distance(row, sample), class));
            near.winner(candidate)
        };
        watched.rows.iter_mut().zip(queries.rows).map(classify).collect()
    }

    fn setting(&self, candidate: usize) -> Setting {
        Setting::Knn { k: candidate + 1 }
    }
}
