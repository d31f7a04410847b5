//! The advice for a labelled session, in the analyst's words.

use std::collections::{BTreeMap, HashSet};

use crate::active::{Advice, Forecast, Recommendation, Strategy, Track, WANTED_RECALL, order_questions};
use crate::evidence::Verdicts;
use crate::labels::{Labels, Settings, Source, answer_covers_repeats, has_few_pictures};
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
    let covers_repeats = answer_covers_repeats(settings, pictures);
    let with_class = |class: Option<Class>| {
        let mut seen = HashSet::new();
        let mut is_new =
            |trial| pictures.cover(trial).filter(|_| covers_repeats).is_none_or(|cover| seen.insert(cover));
        TrialId::all(trial_count).filter(|&trial| labels.class(trial) == class && is_new(trial)).collect::<Vec<_>>()
    };
    track.advise(verdicts, &with_class(None), with_class(Some(Class::Target)).len())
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
    let scored = unlabelled.filter_map(|trial| Some((Forecast::of(trial, Some(verdicts))?, *classes.get(&trial)?)));
    scored.take(labels.answers().len()).collect()
}

/// The one thing that the advice has to say just now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Message {
    TooEarly,
    TooFewTargets,
    NoSignal,
    Learning,
    Learnt,
    Finished,
}

impl Message {
    pub(crate) fn headline(self) -> String {
        match self {
            Self::TooEarly => "Too early to say".into(),
            Self::TooFewTargets => "Too few targets seen to tell".into(),
            Self::NoSignal => "The EEG seems to carry no signal".into(),
            Self::Learning => "More labels will help".into(),
            Self::Learnt => "Targets are probably left".into(),
            Self::Finished => format!("You have probably found at least {:.0}% of the targets", 100.0 * WANTED_RECALL),
        }
    }

    pub(crate) fn reason(self) -> &'static str {
        match self {
            Self::TooEarly => "Answer a couple of rounds, and the ranking can be judged.",
            Self::TooFewTargets => "Where targets are rare this is usual, and says nothing against the recording.",
            Self::NoSignal => "The model's guesses have been little better than chance, so do not trust the ranking.",
            Self::Learning => "The ranking is still improving.",
            Self::Learnt => "The ranking is about as good as it will get, so work down from its top.",
            Self::Finished => "Any that are left would take many more pictures each.",
        }
    }
}

impl Advice {
    pub(crate) fn message(&self) -> Message {
        match self.recommendation {
            _ if self.finished => Message::Finished,
            _ if self.too_few_targets => Message::TooFewTargets,
            Recommendation::TooEarly => Message::TooEarly,
            Recommendation::GoOn => Message::Learning,
            Recommendation::Stop => Message::Learnt,
            Recommendation::NoSignal => Message::NoSignal,
        }
    }

    pub(crate) fn sentences(&self) -> Vec<String> {
        let mut sentences = vec![format!("{}. {}", self.message().headline(), self.message().reason())];
        if self.recommendation != Recommendation::TooEarly {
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
