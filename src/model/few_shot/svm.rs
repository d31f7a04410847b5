//! An RBF support vector machine for each pair of classes and each setting. The pairs vote, and a tie goes to the
//! first class, as in LIBSVM. Nothing is solved until it is asked for, and then from its last solution.

use super::smo::Machine;
use super::{FewShot, Queries, Setting, slot, squared_distance};
use crate::math::add_scaled;

/// `(C, gamma)` in powers of two, those nearest the middle first. The middle gamma is about the inverse of the
/// summed variance of features that span 0 to 1.
pub(super) fn grid(feature_count: usize) -> Vec<(f64, f64)> {
    let middle = (16.0 / feature_count as f64).log2().round() as i32;
    let mut steps: Vec<(i32, i32)> = [0, 2, -2, -4].into_iter().flat_map(|c| [0, -2, 2, -4].map(|g| (c, g))).collect();
    steps.sort_by_key(|(c, gamma)| c.abs() + gamma.abs());
    steps.into_iter().map(|(c, gamma)| (2_f64.powi(4 + c), 2_f64.powi(middle + gamma))).collect()
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    c: f64,
    /// A place in `gammas`.
    width: usize,
}

#[derive(Debug)]
struct Pair {
    /// Places in `classes`. The first is the positive one.
    sides: [usize; 2],
    /// Places among all samples, rising.
    members: Vec<usize>,
    signs: Vec<f64>,
    /// Among the members, for each gamma.
    kernels: Vec<Vec<Vec<f64>>>,
    /// For each candidate, with what is known of each member when it is left out.
    machines: Vec<(Machine, Vec<Option<bool>>)>,
}

#[derive(Debug)]
pub(super) struct Svm<'a> {
    classes: Vec<usize>,
    gammas: Vec<f64>,
    candidates: Vec<Candidate>,
    /// Each with a place in `classes`.
    samples: Vec<(&'a [f32], usize)>,
    /// `[gamma][sample][sample]`
    kernels: Vec<Vec<Vec<f64>>>,
    pairs: Vec<Pair>,
    /// `[queries][gamma][sample][row]`, empty until it is needed.
    watched: Vec<Vec<Vec<Vec<f32>>>>,
    last_leader: usize,
    /// Whether each sample was missed when last left out.
    was_missed: Vec<bool>,
}

fn first_with_most(votes: &[usize]) -> usize {
    (0..votes.len()).rev().max_by_key(|&at| votes[at]).unwrap_or(0)
}

/// Adds a last row and column to a symmetric matrix.
fn border(matrix: &mut Vec<Vec<f64>>, row: Vec<f64>) {
    matrix.iter_mut().zip(&row).for_each(|(other, &value)| other.push(value));
    matrix.push(row);
}

impl Svm<'_> {
    pub(super) fn new(classes: &[usize], grid: &[(f64, f64)]) -> Self {
        let mut gammas: Vec<f64> = grid.iter().map(|&(_, gamma)| gamma).collect();
        gammas.sort_by(f64::total_cmp);
        gammas.dedup();
        let candidate = |&(c, gamma): &(f64, f64)| Candidate { c, width: gammas.partition_point(|&it| it < gamma) };
        let sides = (0..classes.len()).flat_map(|first| (first + 1..classes.len()).map(move |second| [first, second]));
        let pair = |sides| Pair {
            sides,
            members: Vec::new(),
            signs: Vec::new(),
            kernels: vec![Vec::new(); gammas.len()],
            machines: vec![Default::default(); grid.len()],
        };
        Self {
            classes: classes.to_vec(),
            candidates: grid.iter().map(candidate).collect(),
            samples: Vec::new(),
            kernels: vec![Vec::new(); gammas.len()],
            pairs: sides.map(pair).collect(),
            watched: Vec::new(),
            last_leader: 0,
            was_missed: Vec::new(),
            gammas,
        }
    }

    fn train(&mut self, candidate: usize) {
        let Candidate { c, width } = self.candidates[candidate];
        for Pair { signs, kernels, machines, .. } in &mut self.pairs {
            let (machine, left_out) = &mut machines[candidate];
            if machine.len() < signs.len() {
                machine.grow(&kernels[width], signs, c);
                left_out.clear();
                left_out.resize(signs.len(), None);
            }
        }
    }

    /// Whether `sample` wins the vote when left out. Its class is granted all its pairs, which are then tried until
    /// it has lost. The candidate must be trained.
    fn is_hit(&mut self, candidate: usize, sample: usize) -> bool {
        let (class, width) = (self.samples[sample].1, self.candidates[candidate].width);
        if self.samples.iter().filter(|other| other.1 == class).nth(1).is_none() {
            return false;
        }
        let mut votes = None;
        for at in 0..self.pairs.len() {
            let Pair { sides, members, signs, kernels, machines } = &mut self.pairs[at];
            let Ok(member) = members.binary_search(&sample) else { continue };
            let (machine, left_out) = &mut machines[candidate];
            if *left_out[member].get_or_insert_with(|| machine.is_right_without(&kernels[width], member, signs[member]))
            {
                continue;
            }
            let rival = sides[0] + sides[1] - class;
            let votes = votes.get_or_insert_with(|| self.hopeful_votes(candidate, sample));
            votes[class] -= 1;
            votes[rival] += 1;
            if first_with_most(votes) != class {
                return false;
            }
        }
        true
    }

    /// The votes on `sample` if its class wins all its own pairs.
    fn hopeful_votes(&self, candidate: usize, sample: usize) -> Vec<usize> {
        let (class, alike) = (self.samples[sample].1, &self.kernels[self.candidates[candidate].width][sample]);
        let mut votes = vec![0; self.classes.len()];
        votes[class] = self.classes.len() - 1;
        for Pair { sides, members, machines, .. } in self.pairs.iter().filter(|pair| !pair.sides.contains(&class)) {
            let machine = &machines[candidate].0;
            let decision =
                machine.bias + machine.support().map(|(at, weight)| weight * alike[members[at]]).sum::<f64>();
            votes[sides[usize::from(decision <= 0.0)]] += 1;
        }
        votes
    }

    /// `[pair][row]`, positive for the pair's first class.
    pub(super) fn decisions(&mut self, candidate: usize, queries: Queries) -> Vec<Vec<f32>> {
        self.train(candidate);
        let width = self.candidates[candidate].width;
        let (gamma, columns) = (self.gammas[width] as f32, slot(slot(&mut self.watched, queries.id), width));
        let decide = |pair: &Pair| {
            let machine = &pair.machines[candidate].0;
            let mut decisions = vec![machine.bias as f32; queries.rows.len()];
            for (at, weight) in machine.support() {
                let (column, sample) = (slot(columns, pair.members[at]), self.samples[pair.members[at]].0);
                if column.is_empty() {
                    column.extend(queries.rows.iter().map(|row| (-gamma * squared_distance(row, sample)).exp()));
                }
                add_scaled(&mut decisions, weight as f32, column);
            }
            decisions
        };
        self.pairs.iter().map(decide).collect()
    }
}

impl<'a> FewShot<'a> for Svm<'a> {
    fn add(&mut self, features: &'a [f32], class: usize) {
        let (sample, class) = (self.samples.len(), self.classes.partition_point(|&other| other < class));
        self.samples.push((features, class));
        self.was_missed.push(true);
        let distances: Vec<f32> = self.samples.iter().map(|other| squared_distance(features, other.0)).collect();
        for (kernel, gamma) in self.kernels.iter_mut().zip(&self.gammas) {
            border(kernel, distances.iter().map(|&distance| (-gamma * f64::from(distance)).exp()).collect());
        }
        for pair in self.pairs.iter_mut().filter(|pair| pair.sides.contains(&class)) {
            pair.members.push(sample);
            pair.signs.push(if pair.sides[0] == class { 1.0 } else { -1.0 });
            for (own, whole) in pair.kernels.iter_mut().zip(&self.kernels) {
                border(own, pair.members.iter().map(|&member| whole[sample][member]).collect());
            }
        }
    }

    /// The last leader sets the bar, and the others drop out once they have missed more, likely misses first.
    fn leaders(&mut self) -> Vec<usize> {
        let (first, mut leaders, mut fewest) = (self.last_leader, Vec::new(), usize::MAX);
        let mut order: Vec<usize> = (0..self.samples.len()).collect();
        for candidate in [first].into_iter().chain((0..self.candidates.len()).filter(|&other| other != first)) {
            self.train(candidate);
            order.sort_by_key(|&sample| !self.was_missed[sample]);
            let mut misses = 0;
            for &sample in &order {
                self.was_missed[sample] = !self.is_hit(candidate, sample);
                misses += usize::from(self.was_missed[sample]);
                if misses > fewest {
                    break;
                }
            }
            if misses < fewest {
                (leaders, fewest, self.last_leader) = (vec![candidate], misses, candidate);
            } else if misses == fewest {
                leaders.push(candidate);
            }
        }
        leaders.sort_unstable();
        leaders
    }

    fn hits(&mut self, candidate: usize) -> Vec<bool> {
        self.train(candidate);
        (0..self.samples.len()).map(|sample| self.is_hit(candidate, sample)).collect()
    }

    fn predict(&mut self, candidate: usize, queries: Queries) -> Vec<usize> {
        let (decisions, count) = (self.decisions(candidate, queries), self.classes.len());
        let mut votes = vec![0; queries.rows.len() * count];
        for (pair, decisions) in self.pairs.iter().zip(decisions) {
            for (votes, decision) in votes.chunks_exact_mut(count).zip(decisions) {
                votes[pair.sides[usize::from(decision <= 0.0)]] += 1;
            }
        }
        votes.chunks_exact(count).map(|votes| self.classes[first_with_most(votes)]).collect()
    }

    fn setting(&self, candidate: usize) -> Setting {
        let Candidate { c, width } = self.candidates[candidate];
        Setting::Svm { c, gamma: self.gammas[width] }
    }
}
