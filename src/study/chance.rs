//! What a figure that rests on the button comes to by chance. A press goes to the target among the pictures before
//! it, so in a fast stream even random presses make hits, and set the targets apart once they are locked to.
//!
//! The presses are shuffled against the classes by dealing the classes out anew. That leaves each press with the EEG
//! around it and takes the targets' own responses away; moving the presses instead would do neither.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use serde::Serialize;

use super::behaviour::{claims, give_presses};
use super::{Behaviour, Research};
use crate::math::{mean, quantile};
use crate::trial::TrialId;

/// Enough for a steady 95th percentile, of a figure that costs no fit.
const COUNTING_SHUFFLES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Chance {
    pub(crate) mean: f64,
    /// The 95th percentile of the shuffles.
    pub(crate) high: f64,
}

impl Chance {
    pub(crate) fn of(shuffled: &[f64]) -> Option<Self> {
        Some(Self { mean: mean(shuffled)?, high: quantile(shuffled, 0.95)? })
    }
}

pub(super) struct Shuffle {
    /// Its classes are the shuffled ones.
    pub(super) behaviour: Behaviour,
    /// For each trial, the one that now has its class and kind.
    stand_ins: Vec<TrialId>,
}

impl Behaviour {
    /// An endless series, the same for the same `seed`. Trials of unknown class stay as they are.
    pub(super) fn shuffles<'a>(&'a self, research: &'a Research, seed: u64) -> impl Iterator<Item = Shuffle> + 'a {
        let (session, claims) = (&*research.session, claims(research));
        // Stored times may have been given by the truth too, at import, unless time alone explains them.
        let is = |times_s: Option<Vec<Option<f64>>>| times_s.as_deref() == Some(self.response_times_s());
        let window_s = self.window_s();
        let is_blind = is(give_presses(session, window_s.clone(), &vec![(); claims.len()]))
            && !is(give_presses(session, window_s.clone(), &claims));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        std::iter::repeat_with(move || {
            let mut places: Vec<_> = self.known().keys().copied().collect();
            places.shuffle(&mut rng);
            let (mut stand_ins, mut dealt) = (Vec::from_iter(TrialId::all(claims.len())), claims.clone());
            for (trial, place) in self.known().keys().zip(places) {
                (stand_ins[trial.0], dealt[place.0]) = (place, claims[trial.0]);
            }
            let given = if is_blind { None } else { give_presses(session, window_s.clone(), &dealt) };
            let known = self.known().iter().map(|(trial, &class)| (stand_ins[trial.0], class)).collect();
            let behaviour = Self::new(session, given.unwrap_or_else(|| self.response_times_s().to_vec()), known);
            Shuffle { behaviour, stand_ins }
        })
    }

    /// The chance level of d′ for all the targets against the non-targets of each of `groups`.
    pub(crate) fn d_primes_by_chance(&self, research: &Research, groups: &[&[TrialId]]) -> Vec<Option<Chance>> {
        let mut d_primes = vec![Vec::new(); groups.len()];
        for Shuffle { behaviour, stand_ins } in self.shuffles(research, 0).take(COUNTING_SHUFFLES) {
            let all = behaviour.count(behaviour.known().keys().copied());
            for (d_primes, trials) in d_primes.iter_mut().zip(groups) {
                d_primes.extend(all.d_prime_against(behaviour.count(trials.iter().map(|trial| stand_ins[trial.0]))));
            }
        }
        d_primes.iter().map(|d_primes| Chance::of(d_primes)).collect()
    }

    /// d′ over all the trials of known class, and its chance level.
    pub(crate) fn sensitivity(&self, research: &Research) -> Option<(f64, Chance)> {
        let everyone: Vec<_> = self.known().keys().copied().collect();
        let counts = self.count(everyone.iter().copied());
        Some((counts.d_prime_against(counts)?, self.d_primes_by_chance(research, &[&everyone]).pop()??))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::sync::Arc;

    use rand::RngExt;

    use super::*;
    use crate::session::fixture::{Planted, planted};
    use crate::session::{RESPONSE_WINDOW_S, Session};
    use crate::signal::Samples;

    /// Ten pictures a second, 5% of them targets, that the EEG does not answer; and presses at random times.
    pub(crate) fn pressed_at_random(trials: usize, seed: u64) -> Session {
        let plan = Planted { trials, channels: 1, seed, sample_rate_hz: 50.0, target_share: 0.05, p300_uv: 0.0 };
        let (mut session, mut rng) = (planted(plan), ChaCha8Rng::seed_from_u64(seed + 1000));
        let Samples::Continuous { microvolts, onset_samples, .. } = &mut session.eeg.samples else { panic!() };
        *onset_samples = (0..trials as i64).map(|trial| 100 + 5 * trial).collect();
        *microvolts = microvolts.slice(ndarray::s![.., ..5 * trials + 300]).to_owned();
        session.press_samples = (0..trials / 20).map(|_| rng.random_range(100..100 + 5 * trials as i64)).collect();
        session.press_samples.sort_unstable();
        session
    }

    fn sensitivity(session: Session) -> (f64, Chance) {
        let research = Research::of_truth(Arc::new(session), Default::default());
        Behaviour::of(&research).unwrap().sensitivity(&research).unwrap()
    }

    fn is_no_target(session: &Session) -> Vec<bool> {
        session.truth.answers().values().map(|class| !class.is_target()).collect()
    }

    #[test]
    fn random_presses_make_a_high_d_prime_that_is_only_chance() {
        let results: Vec<_> = (0..40).map(|seed| sensitivity(pressed_at_random(1500, seed))).collect();
        let mean_of = |value: fn(&(f64, Chance)) -> f64| mean(&results.iter().map(value).collect::<Vec<_>>()).unwrap();
        let (d_prime, chance) = (mean_of(|result| result.0), mean_of(|result| result.1.mean));
        assert!(d_prime > 1.0 && (d_prime - chance).abs() < 0.1, "{d_prime} against {chance}");
        assert!(results.iter().filter(|(d_prime, chance)| *d_prime > chance.high).count() <= 4, "{results:?}");
    }

    #[test]
    fn a_viewer_who_sees_the_targets_is_far_above_chance() {
        let mut session = pressed_at_random(1500, 1);
        let targets = session.truth.answers().into_iter().filter(|(_, class)| class.is_target());
        session.press_samples = targets.map(|(trial, _)| 125 + 5 * trial.0 as i64).collect();
        let (d_prime, chance) = sensitivity(session);
        assert!(d_prime > chance.high + 2.0, "{d_prime} against {chance:?}");
    }

    #[test]
    fn stored_times_are_shuffled_as_they_were_given() {
        let stored = |window_s, by_truth: bool| {
            let mut session = pressed_at_random(4000, 2);
            let claims: Vec<_> = is_no_target(&session).into_iter().map(|claim| claim && by_truth).collect();
            session.truth.response_times_s = give_presses(&session, window_s, &claims);
            sensitivity(session)
        };
        let results = [stored(RESPONSE_WINDOW_S, false), stored(RESPONSE_WINDOW_S, true), stored(0.1..=2.5, true)];
        assert!(results[0].1.mean.abs() < 0.1 && results[2].1.mean > results[1].1.mean + 0.5, "{results:?}");
        assert!(results.iter().all(|(d_prime, chance)| (d_prime - chance.mean).abs() < 0.3), "{results:?}");
    }
}
