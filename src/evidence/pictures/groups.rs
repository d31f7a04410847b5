//! Groups of alike pictures, any of which may be the targets. They carry the search until its first target is found.
//!
//! A group is a picture and so many of its nearest neighbours. One trial's EEG is noisy, but the sum over a group is not,
//! so each group is scored by the Bayes factor of "these share a response" (after Pohlmeyer et al. 2011).

use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

use super::features::unit_rows;
use crate::error::Result;
use crate::math::{Prior, logit, mean, median, product, sigmoid, softmax, standard_deviation};
use crate::model::Responses;
use crate::progress::Progress;
use crate::trial::TrialId;

/// In pictures. A group needs enough trials to tell anything, and targets are never most of a session.
const SIZES: [usize; 13] = [1, 2, 3, 5, 8, 12, 20, 32, 50, 80, 128, 200, 320];
const FEWEST_TRIALS: f32 = 10.0;
const LARGEST_SHARE: f32 = 0.3;
const MOST_CENTRES: usize = 800;
/// If a group is the targets: the share of it that is one, and the share of the other pictures.
const PURITY: f64 = 0.8;
const STRAY_SHARE: f64 = 0.012;
/// That the targets do not look alike at all.
const UNRELATED_PRIOR: f64 = 0.25;
/// How often the EEG is shifted against the pictures to see what chance gives.
const SHIFTS: usize = 19;
/// A group stands out if chance would give one as strong in fewer sessions than this.
const SIGNIFICANCE: f64 = 0.01;
const MOST_STANDING_OUT: usize = 4;

#[derive(Clone, Copy, Debug)]
struct Group {
    centre: usize,
    size: usize,
    log_prior: f64,
}

#[derive(Debug)]
pub(super) struct Groups {
    picture_count: usize,
    /// For each centre the nearest pictures, the nearest first.
    neighbours: Vec<Vec<usize>>,
    /// By centre, then by size.
    groups: Vec<Group>,
}

/// What the EEG says of the groups.
#[derive(Debug)]
pub(super) struct GroupResponses {
    /// One for each group.
    log_bayes_factors: Vec<f64>,
    pub(super) standing_out: Vec<StandingOut>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct StandingOut {
    /// The most typical first.
    pub(super) pictures: Vec<usize>,
    /// That any group of a session would be as strong by chance.
    pub(super) p: f64,
}

impl Groups {
    /// `showings` has the trials of each row of `features`.
    pub(super) fn of(features: &Array2<f32>, showings: &[Vec<TrialId>]) -> Self {
        let (unit, picture_count) = (unit_rows(features), features.nrows());
        let (centre_count, reach) = (picture_count.min(MOST_CENTRES), picture_count.min(SIZES[SIZES.len() - 1]));
        let centres: Vec<_> = (0..centre_count).map(|place| place * picture_count / centre_count).collect();
        let nearest = |cosines: ArrayView1<f32>| {
            let by_likeness = |a: &usize, b: &usize| cosines[*b].total_cmp(&cosines[*a]).then(a.cmp(b));
            let mut order: Vec<_> = (0..picture_count).collect();
            order.select_nth_unstable_by(reach - 1, by_likeness);
            order.truncate(reach);
            order.sort_unstable_by(by_likeness);
            order.shrink_to_fit();
            order
        };
        let of_centres = |centres: &[usize]| {
            product(unit.select(Axis(0), centres).view(), unit.t()).outer_iter().map(nearest).collect::<Vec<_>>()
        };
        let neighbours: Vec<_> = centres.par_chunks(32).flat_map_iter(of_centres).collect();

        let trial_count = showings.iter().map(Vec::len).sum::<usize>() as f32;
        let mut groups = Vec::new();
        for (centre, near) in neighbours.iter().enumerate() {
            for size in SIZES.into_iter().filter(|&size| size <= reach) {
                let trials = near[..size].iter().map(|&picture| showings[picture].len()).sum::<usize>() as f32;
                if (FEWEST_TRIALS..=LARGEST_SHARE * trial_count).contains(&trials) {
                    let distance =
                        (logit((trials / trial_count).into()) - Prior::OF_SHARE.mean) / Prior::OF_SHARE.deviation;
                    groups.push(Group { centre, size, log_prior: -0.5 * distance * distance });
                }
            }
        }
        let total = groups.iter().map(|group| group.log_prior.exp()).sum::<f64>() / (1.0 - UNRELATED_PRIOR);
        groups.iter_mut().for_each(|group| group.log_prior -= total.ln());
        Self { picture_count, neighbours, groups }
    }

    fn members(&self, group: &Group) -> &[usize] {
        &self.neighbours[group.centre][..group.size]
    }

    fn by_centre(&self) -> impl Iterator<Item = &[Group]> {
        self.groups.chunk_by(|a, b| a.centre == b.centre)
    }

    /// For each picture, the probability that it is a target, where no target is known and `is_refused` marks the known
    /// non-targets.
    pub(super) fn chances(&self, responses: Option<&GroupResponses>, is_refused: &[bool]) -> Vec<f64> {
        let usual_share = sigmoid(Prior::OF_SHARE.mean);
        let refusals = is_refused.iter().filter(|&&is_refused| is_refused).count() as f64;
        let log_posterior = |(at, group): (usize, &Group)| {
            let inside = self.members(group).iter().filter(|&&picture| is_refused[picture]).count() as f64;
            let of_answers = inside * (1.0 - PURITY).ln() + (refusals - inside) * (1.0 - STRAY_SHARE).ln();
            group.log_prior + of_answers + responses.map_or(0.0, |responses| responses.log_bayes_factors[at])
        };
        let unrelated = UNRELATED_PRIOR.ln() + refusals * (1.0 - usual_share).ln();
        let posterior =
            softmax(&self.groups.iter().enumerate().map(log_posterior).chain([unrelated]).collect::<Vec<_>>());
        let unrelated = posterior[self.groups.len()];
        let mut chances = vec![unrelated * usual_share + (1.0 - unrelated) * STRAY_SHARE; self.picture_count];
        for (group, probability) in self.groups.iter().zip(posterior).filter(|(_, probability)| *probability > 1e-7) {
            self.members(group).iter().for_each(|&picture| chances[picture] += probability * (PURITY - STRAY_SHARE));
        }
        chances
    }

    pub(super) fn responses(
        &self,
        eeg: &Responses,
        showings: &[Vec<TrialId>],
        progress: &Progress,
    ) -> Result<GroupResponses> {
        progress.begin("Comparing the pictures with the EEG", SHIFTS + 1);
        // A shift keeps all that neighbouring trials share, which a shuffle would break.
        let scan = |shift: usize| {
            let rows = shift * eeg.whole.nrows() / (SHIFTS + 1);
            progress.step().map(|()| self.log_bayes_factors(eeg, showings, rows))
        };
        let mut scans = (0..=SHIFTS).into_par_iter().map(scan).collect::<Result<Vec<_>>>()?;
        let log_bayes_factors = scans.swap_remove(0);
        let best_by_chance: Vec<_> = scans.iter().map(|scan| scan.iter().copied().fold(0.0, f64::max)).collect();
        let standing_out = self.standing_out(&log_bayes_factors, &best_by_chance);
        // Where shifted EEG seems to hold a group too, its noise is not as assumed, and that much is no evidence.
        let overall = |scan: &Vec<f64>| {
            scan.iter().zip(&self.groups).map(|(log, group)| log + group.log_prior).fold(0.0, f64::max)
        };
        let excess = median(&mut scans.iter().map(overall).collect::<Vec<_>>()).unwrap_or_default();
        Ok(GroupResponses {
            log_bayes_factors: log_bayes_factors.iter().map(|log| log - excess).collect(),
            standing_out,
        })
    }

    /// With each picture given the EEG of the trial `shift` rows after its own.
    fn log_bayes_factors(&self, eeg: &Responses, showings: &[Vec<TrialId>], shift: usize) -> Vec<f64> {
        let rows_of = |trials: &Vec<TrialId>| {
            trials.iter().filter_map(|trial| eeg.rows[trial.0]).map(|row| (row + shift) % eeg.whole.nrows()).collect()
        };
        let rows: Vec<Vec<usize>> = showings.iter().map(rows_of).collect();
        let scan = |coordinates: &Array2<f32>| {
            let mut factors = Vec::with_capacity(self.groups.len());
            let mut bayes_factor = eeg.bayes_factor(coordinates);
            for nested in self.by_centre() {
                let (mut sum, mut trials, mut taken) = (Array1::zeros(coordinates.ncols()), 0, 0);
                for group in nested {
                    for &row in self.members(group)[taken..].iter().flat_map(|&picture| &rows[picture]) {
                        sum += &coordinates.row(row);
                        trials += 1;
                    }
                    taken = group.size;
                    factors.push(bayes_factor(sum.view(), trials));
                }
            }
            factors
        };
        // Faces and bright scenes draw early responses of their own. So half of the evidence must come after those.
        let late = scan(&eeg.late);
        scan(&eeg.whole).into_iter().zip(late).map(|(whole, late)| whole.min(2.0 * late)).collect()
    }

    /// The strongest groups that share no picture. The largest of many chance values follows Gumbel's distribution.
    fn standing_out(&self, log_bayes_factors: &[f64], best_by_chance: &[f64]) -> Vec<StandingOut> {
        const EULER: f64 = 0.577_215_664_9;
        const LEAST_SCALE: f64 = 1.2;
        let scale = (standard_deviation(best_by_chance).unwrap_or_default() * 6_f64.sqrt() / std::f64::consts::PI)
            .max(LEAST_SCALE);
        let mode = mean(best_by_chance).unwrap_or_default() - EULER * scale;
        let p = |log_bayes_factor: f64| -(-(-(log_bayes_factor - mode) / scale).exp()).exp_m1();
        let mut strong: Vec<_> =
            self.groups.iter().zip(log_bayes_factors).filter(|(_, log)| p(**log) < SIGNIFICANCE).collect();
        strong.sort_by(|a, b| b.1.total_cmp(a.1));
        let mut chosen: Vec<StandingOut> = Vec::new();
        for (group, &log_bayes_factor) in strong {
            let is_new = |picture: &usize| chosen.iter().all(|earlier| !earlier.pictures.contains(picture));
            if chosen.len() < MOST_STANDING_OUT && self.members(group).iter().all(is_new) {
                chosen.push(StandingOut { pictures: self.members(group).to_vec(), p: p(log_bayes_factor) });
            }
        }
        chosen
    }
}
