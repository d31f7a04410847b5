//! Button presses as evidence.
//!
//! Most targets draw one press, after a log-normal delay, and other presses come at a steady rate. In a fast stream several
//! pictures could have drawn a press, but only one did: belief propagation shares it out by all else that is known of
//! them. So a press that a known target explains is spent, and one whose likeliest picture was no target passes to the next.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::{EvidenceKind, Scores, Source};
use crate::model::OtherEvidence;
use crate::signal::{Eeg, Samples};
use crate::trial::{Answers, Class, TrialId};

/// Outside this, a picture did not draw a press.
const DELAYS_S: RangeInclusive<f64> = 0.12..=2.0;
/// It bounds the work where onsets crowd together.
const MOST_PICTURES_BEFORE_A_PRESS: usize = 64;
/// Now and then a press is hasty or slow: the share of such presses, and the spread of their log delays.
const ODD_DELAYS: (f64, f64) = (0.12, 0.4);
/// Stands for the endless odds of a known target.
const CERTAIN_ODDS: f64 = 1e6;
/// How often the viewer's habits are estimated anew, and the beliefs passed on for each estimate.
const ESTIMATES: usize = 6;
const PASSES: usize = 3;
/// An unlabelled trial's delay mostly repeats the delays that were assumed, so it counts for little.
const UNLABELLED_DELAY_WEIGHT: f64 = 0.2;
/// The presses need no label, so they start as a model that has seen this many targets would.
const WORTH_IN_TARGETS: f64 = 100.0;

/// How the viewer presses.
#[derive(Clone, Copy, Debug)]
struct Habits {
    /// The mean and the standard deviation of the logarithm of the delay in seconds.
    log_delay: f64,
    log_delay_spread: f64,
    /// The share of the targets that draw a press.
    hit_rate: f64,
    /// The share of the presses that a target drew.
    precision: f64,
}

impl Habits {
    /// Half a second, for four targets in five.
    const USUAL: Self =
        Self { log_delay: -std::f64::consts::LN_2, log_delay_spread: 0.3, hit_rate: 0.8, precision: 0.75 };
    /// How many observations the usual habits count for.
    const PRIOR_COUNT: f64 = 5.0;

    fn delay_density(self, delay_s: f64) -> f64 {
        let log_normal = |spread: f64| {
            (-0.5 * ((delay_s.ln() - self.log_delay) / spread).powi(2)).exp() / (delay_s * spread * TAU.sqrt())
        };
        let (odd_share, odd_spread) = ODD_DELAYS;
        (1.0 - odd_share) * log_normal(self.log_delay_spread)
            + odd_share * log_normal(odd_spread.max(self.log_delay_spread))
    }
}

/// A picture that may have drawn a press.
#[derive(Clone, Copy, Debug)]
struct Link {
    trial: TrialId,
    press: usize,
    delay_s: f64,
}

#[derive(Debug)]
pub(crate) struct Presses {
    links: Vec<Link>,
    /// Those that follow some picture.
    press_count: usize,
    trial_count: usize,
    /// The time during which pictures were being shown.
    viewing_s: f64,
}

/// What the presses come to under some habits.
struct Beliefs {
    /// For each trial.
    likelihood_ratios: Vec<f64>,
    /// For each link, the probability that its picture drew its press.
    drew: Vec<f64>,
    share: f64,
}

impl Presses {
    /// It takes only the times of the presses, since the trial that a press was given to may betray the truth. `None`
    /// unless some press follows a picture, which in stored epochs none can.
    pub(crate) fn prepare(eeg: &Eeg, press_samples: &[i64]) -> Option<Self> {
        let Samples::Continuous { onset_samples, break_samples, .. } = &eeg.samples else { return None };
        let mut by_onset: Vec<_> = onset_samples.iter().copied().zip(TrialId::all(onset_samples.len())).collect();
        by_onset.sort_unstable();
        let run_of = |sample: i64| break_samples.partition_point(|&first| first as i64 <= sample);
        let seconds_between = |earlier: i64, later: i64| (later as f64 - earlier as f64) / eeg.sample_rate_hz;

        let (mut links, mut press_count) = (Vec::new(), 0);
        for &sample in press_samples {
            let earlier = by_onset[..by_onset.partition_point(|&(onset, _)| onset < sample)].iter().rev();
            let in_run =
                earlier.take(MOST_PICTURES_BEFORE_A_PRESS).filter(|(onset, _)| run_of(*onset) == run_of(sample));
            let linked = in_run.map(|&(onset, trial)| Link {
                trial,
                press: press_count,
                delay_s: seconds_between(onset, sample),
            });
            let before = links.len();
            links.extend(linked.filter(|link| DELAYS_S.contains(&link.delay_s)));
            press_count += usize::from(links.len() > before);
        }
        let gaps_s = by_onset.windows(2).map(|pair| seconds_between(pair[0].0, pair[1].0).min(*DELAYS_S.end()));
        let viewing_s = gaps_s.sum::<f64>() + DELAYS_S.end();
        (press_count > 0).then_some(Self { links, press_count, trial_count: by_onset.len(), viewing_s })
    }

    /// `other_ratios` has each trial's likelihood ratio by the other evidence.
    fn beliefs(&self, habits: Habits, classes: &[Option<Class>], other_ratios: &[f64]) -> Beliefs {
        let (presses, trials) = (self.press_count as f64, self.trial_count as f64);
        // Where nearly every picture gets a press, as with a button for each class, most presses cannot be for targets.
        let share = (habits.precision * presses / (habits.hit_rate * trials)).clamp(0.002, 0.3);
        let stray_presses = presses - (habits.precision * presses).min(share * habits.hit_rate * trials);
        let strays_per_s = stray_presses / self.viewing_s;
        let odds = |trial: TrialId| match classes[trial.0] {
            Some(Class::Target) => CERTAIN_ODDS,
            Some(Class::NonTarget) => 0.0,
            None => share / (1.0 - share) * other_ratios[trial.0],
        };
        let against_stray = |link: &Link| habits.hit_rate * habits.delay_density(link.delay_s) / strays_per_s;
        let fits: Vec<_> = self.links.iter().map(against_stray).collect();

        // For each link: the probability that no other picture took its press, and its picture's claim on the press.
        let (mut is_free, mut claims) = (vec![1.0; fits.len()], vec![0.0; fits.len()]);
        let mut all_claims = vec![0.0; self.press_count];
        let ratios = |is_free: &[f64]| {
            let mut ratios = vec![1.0 - habits.hit_rate; self.trial_count];
            self.links.iter().enumerate().for_each(|(at, link)| ratios[link.trial.0] += fits[at] * is_free[at]);
            ratios
        };
        for _ in 0..PASSES {
            let ratios = ratios(&is_free);
            all_claims.fill(0.0);
            for (at, link) in self.links.iter().enumerate() {
                let (odds, without_this_press) = (odds(link.trial), ratios[link.trial.0] - fits[at] * is_free[at]);
                claims[at] = odds * fits[at] / (1.0 + odds * without_this_press);
                all_claims[link.press] += claims[at];
            }
            for (at, link) in self.links.iter().enumerate() {
                is_free[at] = 1.0 / (1.0 + (all_claims[link.press] - claims[at]).max(0.0));
            }
        }
        let drew = self.links.iter().zip(&claims).map(|(link, claim)| claim / (1.0 + all_claims[link.press])).collect();
        Beliefs { likelihood_ratios: ratios(&is_free), drew, share }
    }

    fn habits(&self, beliefs: &Beliefs, classes: &[Option<Class>]) -> Habits {
        let (usual, prior) = (Habits::USUAL, Habits::PRIOR_COUNT);
        let links = || self.links.iter().zip(&beliefs.drew);
        let is_labelled = |link: &Link| classes[link.trial.0].is_some();
        let delay_mean = |usual: f64, value: &dyn Fn(f64) -> f64| {
            let (sum, count) = links().fold((prior * usual, prior), |(sum, count), (link, drew)| {
                let weight = if is_labelled(link) { *drew } else { UNLABELLED_DELAY_WEIGHT * drew };
                (sum + weight * value(link.delay_s.ln()), count + weight)
            });
            sum / count
        };
        let log_delay = delay_mean(usual.log_delay, &|log| log);
        let variance = delay_mean(usual.log_delay_spread.powi(2), &|log| (log - log_delay).powi(2));

        let hits: f64 = links().filter(|(link, _)| is_labelled(link)).map(|(_, drew)| drew).sum();
        let targets = classes.iter().filter(|&&class| class == Some(Class::Target)).count() as f64;
        let drawn: f64 = beliefs.drew.iter().sum();
        Habits {
            log_delay,
            log_delay_spread: variance.sqrt().max(0.1),
            // The targets with a press are found first, so those found overstate the rate.
            hit_rate: ((hits + prior * usual.hit_rate) / (targets + prior)).clamp(0.02, 0.85),
            precision: ((drawn + prior * usual.precision) / (self.press_count as f64 + prior)).min(0.95),
        }
    }
}

impl Source for Presses {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Presses
    }

    /// That no press came is evidence too.
    fn covers(&self, _: TrialId) -> bool {
        true
    }

    fn fit(&self, answers: &Answers, others: Option<&OtherEvidence>) -> Option<Scores> {
        let classes: Vec<_> = TrialId::all(self.trial_count).map(|trial| answers.get(&trial).copied()).collect();
        let other_ratio = |trial: usize| others.map_or(1.0, |others| others.log_ratios[trial].clamp(-12.0, 12.0).exp());
        let other_ratios: Vec<_> = (0..self.trial_count).map(other_ratio).collect();
        let mut beliefs = self.beliefs(Habits::USUAL, &classes, &other_ratios);
        for _ in 0..ESTIMATES {
            beliefs = self.beliefs(self.habits(&beliefs, &classes), &classes, &other_ratios);
        }
        // A trial's ratio leaves out its own odds, and so its own answer.
        let held_out: Vec<_> = beliefs.likelihood_ratios.iter().map(|ratio| ratio.ln()).collect();
        Some(Scores {
            log_ratios: held_out.iter().copied().map(Some).collect(),
            held_out,
            expected_share: Some(beliefs.share),
            prior_targets: WORTH_IN_TARGETS,
            ..Scores::default()
        })
    }
}
