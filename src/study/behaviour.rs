//! What the button says of the viewer: response times, hits, misses and false alarms (Marathe et al. 2015).

use std::ops::RangeInclusive;

use super::{Group, Research, Role};
use crate::math::{median, normal_quantile, quantile};
use crate::session::{Pressing, RESPONSE_WINDOW_S, Session};
use crate::signal::Samples;
use crate::trial::{Answers, Class, TrialId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub(crate) enum Outcome {
    /// A target with a press
    Hit,
    /// A target with none
    Miss,
    /// A non-target with a press
    FalseAlarm,
    /// A non-target with none
    CorrectRejection,
}

impl Outcome {
    pub(crate) const ALL: [Self; 4] = [Self::Hit, Self::Miss, Self::FalseAlarm, Self::CorrectRejection];

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Hit => "hit",
            Self::Miss => "miss",
            Self::FalseAlarm => "false alarm",
            Self::CorrectRejection => "correct rejection",
        }
    }
}

/// It rests on the truth, so nothing made from it may choose a question for the analyst.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Behaviour {
    /// One for each trial.
    response_times_s: Vec<Option<f64>>,
    known: Answers,
    /// Presses that were given to no trial: repeats, and those with no picture at the right time before them.
    pub(crate) stray_presses: usize,
}

/// How many trials had each outcome.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct OutcomeCounts([usize; 4]);

impl Behaviour {
    /// From the stored response times, else from the presses. `None` where the session has neither.
    pub(crate) fn of(research: &Research) -> Option<Self> {
        let session = &research.session;
        let stored = session.truth.response_times_s.clone().filter(|times| times.iter().any(Option::is_some));
        let response_times_s = stored.or_else(|| give_presses(session, RESPONSE_WINDOW_S, &claims(research)))?;
        Some(Self::new(session, response_times_s, research.known.clone()))
    }

    pub(super) fn new(session: &Session, response_times_s: Vec<Option<f64>>, known: Answers) -> Self {
        let stray_presses = session.press_samples.len().saturating_sub(response_times_s.iter().flatten().count());
        Self { response_times_s, known, stray_presses }
    }

    pub(super) fn known(&self) -> &Answers {
        &self.known
    }

    pub(super) fn response_times_s(&self) -> &[Option<f64>] {
        &self.response_times_s
    }

    /// The window that the times were given in: the usual one, widened if more than a few lie outside it.
    pub(super) fn window_s(&self) -> RangeInclusive<f64> {
        let times_s: Vec<_> = self.response_times_s.iter().flatten().copied().collect();
        let (earliest_s, latest_s) = RESPONSE_WINDOW_S.into_inner();
        let bound = |share: f64| quantile(&times_s, share).unwrap_or(earliest_s);
        bound(0.02).min(earliest_s)..=bound(0.98).max(latest_s)
    }

    pub(crate) fn response_time_s(&self, trial: TrialId) -> Option<f64> {
        *self.response_times_s.get(trial.0)?
    }

    /// `None` for a trial of unknown class.
    pub(crate) fn outcome(&self, trial: TrialId) -> Option<Outcome> {
        Some(match (self.known.get(&trial)?, self.response_time_s(trial)) {
            (Class::Target, Some(_)) => Outcome::Hit,
            (Class::Target, None) => Outcome::Miss,
            (Class::NonTarget, Some(_)) => Outcome::FalseAlarm,
            (Class::NonTarget, None) => Outcome::CorrectRejection,
        })
    }

    pub(crate) fn count(&self, trials: impl IntoIterator<Item = TrialId>) -> OutcomeCounts {
        let mut counts = OutcomeCounts::default();
        trials.into_iter().filter_map(|trial| self.outcome(trial)).for_each(|outcome| counts.0[outcome as usize] += 1);
        counts
    }

    pub(crate) fn median_response_s(&self, trials: impl IntoIterator<Item = TrialId>) -> Option<f64> {
        median(&mut trials.into_iter().filter_map(|trial| self.response_time_s(trial)).collect::<Vec<_>>())
    }
}

impl OutcomeCounts {
    pub(crate) fn of(self, outcome: Outcome) -> usize {
        self.0[outcome as usize]
    }

    /// The sensitivity d' of the targets counted here against the non-targets of `others`. A rate of 0 or 1 is moved
    /// in by half a trial.
    pub(crate) fn d_prime_against(self, others: Self) -> Option<f64> {
        let z = |pressed: usize, unpressed: usize| {
            let count = (pressed + unpressed) as f64;
            (count > 0.0).then(|| normal_quantile((pressed as f64).clamp(0.5, count - 0.5) / count))
        };
        let hits = z(self.of(Outcome::Hit), self.of(Outcome::Miss))?;
        Some(hits - z(others.of(Outcome::FalseAlarm), others.of(Outcome::CorrectRejection))?)
    }
}

/// Each trial's response time by [`Pressing::response_times_s`]. `None` where no press has a place among the pictures.
pub(super) fn give_presses<Claim: Copy + Ord>(
    session: &Session,
    window_s: RangeInclusive<f64>,
    claims: &[Claim],
) -> Option<Vec<Option<f64>>> {
    let Samples::Continuous { onset_samples, break_samples, .. } = &session.eeg.samples else { return None };
    let (press_samples, sample_rate_hz) = (&session.press_samples, session.eeg.sample_rate_hz);
    let pressing = Pressing { onset_samples, break_samples, press_samples, sample_rate_hz, window_s };
    (!press_samples.is_empty()).then(|| pressing.response_times_s(claims))
}

/// One for each trial. Of the pictures that a press may belong to, it goes to a target, else a look-alike, else any.
pub(super) fn claims(research: &Research) -> Vec<Role> {
    let mut claims = vec![Role::Background; research.session.trial_count()];
    let kinds = research.kinds.iter().flat_map(|kinds| &kinds.groups);
    for Group { role, trials, .. } in kinds.filter(|group| group.role < Role::Background) {
        trials.iter().for_each(|trial| claims[trial.0] = *role);
    }
    let mut classes = research.known.clone();
    classes.extend(research.session.truth.answers());
    classes.iter().filter(|(_, class)| class.is_target()).for_each(|(trial, _)| claims[trial.0] = Role::Target);
    claims
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::labels::Labels;
    use crate::model::CommitteeKind;
    use crate::session::fixture::{Planted, planted};
    use crate::study::GroupingOptions;

    /// Trial `i` comes at sample `200 + 50 i`, at 100 Hz. `T` is a target and `L` a look-alike.
    fn session(kinds: &str, press_samples: &[i64]) -> Session {
        let mut session = planted(Planted { trials: kinds.len(), sample_rate_hz: 100.0, ..Planted::default() });
        session.truth.classes = Some(kinds.chars().map(|kind| Some(Class::from_is_target(kind == 'T'))).collect());
        let name = |kind: char| if kind == 'L' { "lookalike".into() } else { kind.to_string() };
        session.truth.kinds = Some(kinds.chars().map(name).collect());
        Session { press_samples: press_samples.to_vec(), ..session }
    }

    fn behaviour(session: Session) -> Option<Behaviour> {
        let labels = Labels::default();
        Behaviour::of(&Research::new(Arc::new(session), &labels, CommitteeKind::Classic, &GroupingOptions::default()))
    }

    #[test]
    fn a_press_goes_to_the_target_else_the_lookalike_else_nearest_the_median() {
        let behaviour = behaviour(session("TL..L......T", &[100, 280, 290, 475, 625])).unwrap();
        let pressed: Vec<_> =
            TrialId::all(12).filter_map(|trial| Some((trial.0, behaviour.response_time_s(trial)?))).collect();
        assert_eq!(pressed, [(0, 0.8), (4, 0.75), (7, 0.75)]);
        assert_eq!(behaviour.stray_presses, 2);
        let counts = behaviour.count(TrialId::all(12));
        assert_eq!(Outcome::ALL.map(|outcome| counts.of(outcome)), [1, 1, 2, 8]);
    }

    #[test]
    fn stored_times_come_first_and_no_button_gives_nothing() {
        let mut stored = session("T..", &[240]);
        stored.truth.response_times_s = Some(vec![None, Some(1.4), None]);
        let stored = behaviour(stored).unwrap();
        assert_eq!([0, 1].map(|at| stored.outcome(TrialId(at))), [Some(Outcome::Miss), Some(Outcome::FalseAlarm)]);
        assert_eq!(behaviour(session("T..", &[])), None);
    }

    #[test]
    fn d_prime_stays_finite_for_a_perfect_viewer() {
        let d_prime = |counts| OutcomeCounts(counts).d_prime_against(OutcomeCounts(counts));
        assert!((d_prime([90, 10, 20, 80]).unwrap() - 2.123_172_8).abs() < 1e-6);
        assert!((d_prime([10, 0, 0, 100]).unwrap() - 4.220_682_9).abs() < 1e-6);
        assert_eq!(d_prime([0, 0, 1, 5]), None);
    }
}
