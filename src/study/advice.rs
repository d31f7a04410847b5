//! The advice for a labelled session, in the analyst's words.

use std::collections::{BTreeMap, HashSet};

use crate::active::{Advice, Counsel, Forecast, Strategy, Track, order_questions};
use crate::labels::{Labels, Settings, Source, answer_covers_repeats, has_few_pictures};
use crate::model::Verdicts;
use crate::session::Pictures;
use crate::trial::{Answers, Class, TrialId};

/// Only the answers to questions count as evidence: labels from a table or a selection were chosen by what they show.
pub(crate) fn of(
    pictures: &Pictures,
    trial_count: usize,
    settings: &Settings,
    labels: &Labels,
    forecasts: &BTreeMap<TrialId, Forecast>,
    verdicts: &Verdicts,
) -> Advice {
    let mut track = Track::default();
    if has_few_pictures(pictures) {
        track.extend(other_showings(pictures, trial_count, labels, verdicts));
    } else {
        track.extend(forecasts.iter().filter_map(|(&trial, &forecast)| match labels.label(trial)? {
            (class, Source::Analyst) => Some((forecast, class)),
            _ => None,
        }));
    }
    let (covers_repeats, mut seen) = (answer_covers_repeats(settings, pictures), HashSet::new());
    let mut is_counted =
        |trial| pictures.cover(trial).filter(|_| covers_repeats).is_none_or(|cover| seen.insert(cover));
    let unlabelled: Vec<_> =
        TrialId::all(trial_count).filter(|&trial| labels.class(trial).is_none() && is_counted(trial)).collect();
    track.advise(verdicts, &unlabelled)
}

/// Where a few pictures repeat, a round holds each once, so its questions are chosen by what they show. But the answers
/// then give the class of the pictures' other showings, and a random sample of those, as many as there are labels, is
/// fair. It is empty until nearly every trial's picture has one steady answer.
fn other_showings(
    pictures: &Pictures,
    trial_count: usize,
    labels: &Labels,
    verdicts: &Verdicts,
) -> Vec<(Forecast, Class)> {
    let mut classes = Answers::new();
    for showings in pictures.trials_by_cover().into_values() {
        let said: Vec<_> = showings.iter().filter_map(|&trial| labels.class(trial)).collect();
        let is_steady = |class: &Class| 4 * said.iter().filter(|other| *other == class).count() > 3 * said.len();
        if let Some(class) = [Class::Target, Class::NonTarget].into_iter().find(is_steady) {
            classes.extend(showings.into_iter().map(|trial| (trial, class)));
        }
    }
    if 10 * classes.len() < 9 * trial_count {
        return Vec::new();
    }
    let shuffled = order_questions(Strategy::Random, &TrialId::all(trial_count).collect::<Vec<_>>(), None, 0);
    let unlabelled = shuffled.into_iter().filter(|&trial| labels.class(trial).is_none());
    let scored =
        unlabelled.filter_map(|trial| Some((Forecast::of(trial, Some(verdicts), &[])?, *classes.get(&trial)?)));
    scored.take(labels.answers().len()).collect()
}

impl Counsel {
    pub(crate) fn headline(self) -> &'static str {
        match self {
            Self::TooEarly => "Too early to say",
            Self::GoOn => "More labels will help",
            Self::Stop => "You can stop",
            Self::NoSignal => "The EEG seems to carry no signal",
        }
    }

    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::TooEarly => "Answer a couple of rounds, and the ranking can be judged.",
            Self::GoOn => "The ranking is still improving.",
            Self::Stop => "More labels would hardly improve the ranking.",
            Self::NoSignal => "The model's guesses have been little better than chance, so do not trust the ranking.",
        }
    }
}

impl Advice {
    pub(crate) fn sentences(&self) -> Vec<String> {
        let mut sentences = vec![format!("{}. {}", self.counsel.headline(), self.counsel.reason())];
        if self.counsel != Counsel::TooEarly {
            let ([low, likely, high], unfound) =
                ([self.quality.low, self.quality.likely, self.quality.high].map(|auc| 100.0 * auc), self.unfound);
            sentences.push(format!(
                "A target ranks above a non-target about {likely:.0}% of the time (90% range {low:.0} to {high:.0})."
            ));
            sentences.push(format!(
                "About {:.0} targets are unfound (90% range {:.0} to {:.0}).",
                unfound.likely, unfound.low, unfound.high
            ));
        }
        sentences
    }
}
