//! Every trial or picture in the order in which to look at it.

use crate::evidence::{Verdicts, summed_logit};
use crate::labels::{Labels, Source};
use crate::session::Pictures;
use crate::trial::{Class, PictureId, TrialId};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum RankBy {
    /// A row for each trial.
    #[default]
    Trial,
    /// A row for each picture, its showings combined.
    Picture,
}

impl RankBy {
    /// What a row is called.
    pub(crate) fn noun(self) -> &'static str {
        if self == Self::Picture { "picture" } else { "trial" }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Ranked {
    /// The first showing.
    pub(crate) trial: TrialId,
    pub(crate) trials: Vec<TrialId>,
    pub(crate) picture: Option<PictureId>,
    pub(crate) label: Option<(Class, Source)>,
    /// The committee's view, of labelled rows too. `None` with no model or no usable EEG.
    pub(crate) probability: Option<f64>,
    pub(crate) confidence: Option<f64>,
}

/// The committee's view of one trial or picture.
#[derive(Clone, Copy, Debug)]
struct View {
    /// Orders the rows, since probabilities near 1 round to the same number.
    logit: f64,
    /// The part of the logit that the picture's other showings share.
    shared: f64,
    probability: f64,
    confidence: f64,
}

/// Labelled targets, the unlabelled, those with no usable EEG, labelled non-targets; each part by falling
/// probability, then by trial. A trial that showed no picture always has a row of its own.
pub(crate) fn rank(
    by: RankBy,
    trial_count: usize,
    pictures: &Pictures,
    labels: &Labels,
    verdicts: Option<&Verdicts>,
) -> Vec<Ranked> {
    rank_by_views(by, trial_count, pictures, labels, verdicts.map_or(0.0, Verdicts::base_logit), |trial| {
        View::of(verdicts?, trial)
    })
}

impl View {
    fn of(verdicts: &Verdicts, trial: TrialId) -> Option<Self> {
        Some(Self {
            logit: verdicts.joint_score(trial)?,
            shared: verdicts.picture_part(trial),
            probability: verdicts.probability(trial)?,
            confidence: verdicts.confidence(trial)?,
        })
    }
}

fn rank_by_views(
    by: RankBy,
    trial_count: usize,
    pictures: &Pictures,
    labels: &Labels,
    base_logit: f64,
    view_of: impl Fn(TrialId) -> Option<View>,
) -> Vec<Ranked> {
    let alone = TrialId::all(trial_count).filter(|&trial| by == RankBy::Trial || pictures.cover(trial).is_none());
    let mut groups: Vec<Vec<TrialId>> = alone.map(|trial| vec![trial]).collect();
    if by == RankBy::Picture {
        groups.extend(pictures.trials_by_cover().into_values());
    }
    let scored_row = |trials: Vec<TrialId>| {
        let trial = *trials.first()?;
        let views = trials.iter().filter_map(|&trial| view_of(trial)).filter(|view| view.logit.is_finite());
        let view = combined_view(&views.collect::<Vec<_>>(), base_logit);
        let row = Ranked {
            trial,
            picture: pictures.cover(trial),
            label: combined_label(&trials, labels),
            probability: view.map(|view| view.probability),
            confidence: view.map(|view| view.confidence),
            trials,
        };
        Some((view.map_or(f64::NEG_INFINITY, |view| view.logit), row))
    };
    let part = |row: &Ranked| Class::part(row.label.map(|(class, _)| class));
    let mut rows: Vec<(f64, Ranked)> = groups.into_iter().filter_map(scored_row).collect();
    rows.sort_unstable_by(|(a_logit, a), (b_logit, b)| {
        part(a).cmp(&part(b)).then(b_logit.total_cmp(a_logit)).then(a.trial.cmp(&b.trial))
    });
    rows.into_iter().map(|(_, row)| row).collect()
}

fn combined_view(views: &[View], base_logit: f64) -> Option<View> {
    if views.len() < 2 {
        return views.first().copied();
    }
    let mean = |value: fn(&View) -> f64| views.iter().map(value).sum::<f64>() / views.len() as f64;
    let shared = mean(|view| view.shared);
    let logit = summed_logit(&views.iter().map(|view| (view.logit, view.shared)).collect::<Vec<_>>(), base_logit)?;
    Some(View { logit, shared, probability: 1.0 / (1.0 + (-logit).exp()), confidence: mean(|view| view.confidence) })
}

/// The class of most labelled showings. A tie goes to the target, which is the dearer one to miss.
pub(crate) fn combined_label(trials: &[TrialId], labels: &Labels) -> Option<(Class, Source)> {
    let given = || trials.iter().filter_map(|&trial| labels.label(trial));
    let targets = given().filter(|(class, _)| class.is_target()).count();
    let winner = Class::from_is_target(2 * targets >= given().count());
    given().filter(|(class, _)| *class == winner).min()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::labels::Mark;

    /// Trial `i` shows `covers[i]` and scores `logits[i]`, where NaN is no usable EEG.
    fn ranked(by: RankBy, covers: &[Option<usize>], logits: &[f64], labels: &[(usize, Class)]) -> Vec<Ranked> {
        let shown = covers.iter().map(|cover| Vec::from_iter(cover.map(PictureId))).collect();
        let mark = |&(trial, class)| (TrialId(trial), Mark::Labelled { class, source: Source::Table });
        let view = |trial: TrialId| {
            let logit = Some(logits[trial.0]).filter(|logit| !logit.is_nan())?;
            Some(View { logit, shared: 0.0, probability: 1.0 / (1.0 + (-logit).exp()), confidence: logit.abs() })
        };
        let pictures = Pictures { shown, ..Pictures::default() };
        rank_by_views(by, logits.len(), &pictures, &labels.iter().map(mark).collect(), -1.5, view)
    }

    fn order(rows: &[Ranked]) -> Vec<usize> {
        rows.iter().map(|row| row.trial.0).collect()
    }

    #[test]
    fn labels_outrank_the_model_and_certainties_keep_their_order() {
        let logits = [f64::NAN, 50.0, 60.0, -9.0, 99.0, -1.0, -1.0, f64::NAN];
        let rows =
            ranked(RankBy::Trial, &[], &logits, &[(3, Class::Target), (4, Class::NonTarget), (7, Class::Target)]);
        assert_eq!(order(&rows), [3, 7, 2, 1, 5, 6, 0, 4]);
        assert_eq!((rows[2].probability, rows[3].probability, rows[6].probability), (Some(1.0), Some(1.0), None));
    }

    #[test]
    fn a_picture_gathers_the_evidence_of_its_usable_showings() {
        let covers = [Some(0), Some(1), Some(0), None, Some(0), None];
        let rows = ranked(RankBy::Picture, &covers, &[3.0, 2.0, -3.0, 1.0, f64::NAN, -1.0], &[]);
        assert_eq!(order(&rows), [1, 0, 3, 5]);
        assert_eq!((rows[1].probability, rows[1].confidence), (Some(1.0 / (1.0 + (-1.5_f64).exp())), Some(3.0)));
        assert_eq!(rows[1].trials, [0, 2, 4].map(TrialId));
    }

    #[test]
    fn what_a_picture_shows_counts_once_however_often_it_was_shown() {
        let view = View { logit: 1.0, shared: 3.0, probability: 0.0, confidence: 0.0 };
        assert_eq!(combined_view(&[view; 4], -2.5).unwrap().logit, -2.5 + 3.0 + 4.0 * 0.5);
    }

    #[test]
    fn a_picture_has_the_label_of_most_showings() {
        let class = |labels| ranked(RankBy::Picture, &[Some(0); 4], &[0.0; 4], labels)[0].label.map(|(class, _)| class);
        let labels = [(0, Class::NonTarget), (1, Class::Target), (2, Class::NonTarget)];
        let expected = [None, Some(Class::NonTarget), Some(Class::Target), Some(Class::NonTarget)];
        assert_eq!([0, 1, 2, 3].map(|count| class(&labels[..count])), expected);
    }
}
