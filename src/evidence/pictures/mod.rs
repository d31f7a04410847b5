//! What the pictures show, as evidence: those that look like a known target are likely targets too.

mod features;
mod groups;
mod regression;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};

use super::{EvidenceKind, Scores, Source};
use crate::error::Result;
use crate::math::{Linear, Prior, logit, mean, row_dots, sigmoid};
use crate::model::{Committee, OtherEvidence};
use crate::progress::Progress;
use crate::trial::{Answers, Class, TrialId};
use features::{FeatureMap, unit_rows};
use groups::{GroupResponses, Groups};
use regression::{Observation, Regression};

/// Targets need not look alike, so the pictures must earn more of their weight than a source that is sure to be relevant.
const WEIGHT: Prior = Prior { mean: 0.8, deviation: 0.5 };
/// No single piece of other evidence is believed beyond this log-likelihood ratio.
const MOST_LOG_RATIO: f64 = 6.0;
/// Groups that stand out in the EEG start the search as so many known targets would.
const GROUP_WORTH_IN_TARGETS: f64 = 10.0;

/// One picture or clip of a session.
pub(crate) struct Shown {
    pub(crate) vector: Vec<f32>,
    /// Not empty.
    pub(crate) trials: Vec<TrialId>,
}

/// All the work that needs no label. A row is one of the [`Shown`] that it was made from.
#[derive(Debug)]
pub(crate) struct PictureSpace {
    map: FeatureMap,
    /// `[row, feature]`
    features: Array2<f32>,
    /// For each row.
    showings: Vec<Vec<TrialId>>,
    /// For each trial its row, unless it showed nothing that could be read.
    rows: Vec<Option<usize>>,
    groups: Groups,
    /// `None` with the classic committee, which has no model of the noise to weigh a group by.
    responses: Option<GroupResponses>,
}

/// Alike pictures that the brain answered more than chance allows.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AnsweredGroup {
    /// A showing of each picture, the most typical first.
    pub(crate) trials: Vec<TrialId>,
    /// That any group of a session would be as strong by chance.
    pub(crate) p: f64,
}

impl PictureSpace {
    /// `None` unless there are pictures that differ.
    pub(crate) fn prepare(shown: Vec<Shown>, committee: &Committee, progress: &Progress) -> Result<Option<Self>> {
        let Some((map, features)) = FeatureMap::learn(&shown.iter().map(|shown| &shown.vector[..]).collect::<Vec<_>>())
        else {
            return Ok(None);
        };
        let showings: Vec<_> = shown.into_iter().map(|shown| shown.trials).collect();
        let mut rows = vec![None; committee.trial_count()];
        for (row, trials) in showings.iter().enumerate() {
            trials.iter().for_each(|trial| rows[trial.0] = Some(row));
        }
        let groups = Groups::of(&features, &showings);
        let responses = committee.responses().map(|eeg| groups.responses(&eeg, &showings, progress)).transpose()?;
        Ok(Some(Self { map, features, showings, rows, groups, responses }))
    }

    /// The strongest first. `None` where the EEG was not asked.
    pub(crate) fn answered_groups(&self) -> Option<Vec<AnsweredGroup>> {
        let groups = self.responses.as_ref()?.standing_out.iter().map(|group| AnsweredGroup {
            trials: group.pictures.iter().map(|&row| self.showings[row][0]).collect(),
            p: group.p,
        });
        Some(groups.collect())
    }

    /// `[picture, feature]` for any vectors of the picture model, such as those of pictures that were never shown.
    pub(crate) fn features_of(&self, vectors: &[&[f32]]) -> Array2<f32> {
        self.map.apply(vectors)
    }

    pub(crate) fn features_of_trial(&self, trial: TrialId) -> Option<Vec<f32>> {
        Some(self.features.row(self.row(trial)?).to_vec())
    }

    /// For each trial, the cosine between its picture and one with these features.
    pub(crate) fn likeness_to(&self, features: &[f32]) -> Vec<Option<f32>> {
        let by_row = likeness(&self.features, features);
        self.rows.iter().map(|row| row.map(|row| by_row[row])).collect()
    }

    fn row(&self, trial: TrialId) -> Option<usize> {
        *self.rows.get(trial.0)?
    }

    /// For each row, the share of its labelled showings that are targets.
    fn labels(&self, answers: &Answers) -> Vec<Option<f32>> {
        let label = |trials: &Vec<TrialId>| {
            let classes = trials.iter().filter_map(|trial| answers.get(trial));
            mean(&classes.map(|class| f64::from(u8::from(class.is_target()))).collect::<Vec<_>>())
                .map(|share| share as f32)
        };
        self.showings.iter().map(label).collect()
    }
}

/// The cosine between each row of `features` and `other`.
pub(crate) fn likeness(features: &Array2<f32>, other: &[f32]) -> Vec<f32> {
    let other = unit_rows(&ndarray::aview1(other).insert_axis(Axis(0)).to_owned());
    row_dots(unit_rows(features).view(), &other.row(0).to_vec())
}

#[derive(Debug)]
pub(crate) struct PictureEvidence {
    pub(crate) space: Arc<PictureSpace>,
    /// Whether the EEG may say which group to begin with.
    pub(crate) heeds_eeg: bool,
    /// The features and the classes of answered pictures that the session never showed.
    pub(crate) unshown: Vec<(Vec<f32>, Class)>,
}

impl PictureEvidence {
    fn responses(&self) -> Option<&GroupResponses> {
        self.space.responses.as_ref().filter(|_| self.heeds_eeg)
    }

    fn has_target(&self, labels: &[Option<f32>]) -> bool {
        labels.iter().flatten().any(|&label| label > 0.0) || self.unshown.iter().any(|(_, class)| class.is_target())
    }

    /// The session's rows and then the unshown pictures', each with a constant 1 at its end.
    fn design(&self) -> Array2<f32> {
        let own = &self.space.features;
        let mut design = Array2::ones((own.nrows() + self.unshown.len(), own.ncols() + 1));
        design.slice_mut(ndarray::s![..own.nrows(), ..-1]).assign(own);
        for (at, (features, _)) in self.unshown.iter().enumerate() {
            design.slice_mut(ndarray::s![own.nrows() + at, ..-1]).assign(&ndarray::aview1(features));
        }
        design
    }

    /// From the labels alone, or until they hold a target, from the groups. `None` with neither to go by.
    fn first_fit(
        &self,
        design: ArrayView2<f32>,
        labels: &[Option<f32>],
        base_logit: f32,
    ) -> Option<(Vec<f32>, Vec<f32>)> {
        let mut taught = labels.to_vec();
        if !self.has_target(labels) {
            let is_refused: Vec<_> = labels[..self.space.showings.len()].iter().map(Option::is_some).collect();
            let chances = self.space.groups.chances(Some(self.responses()?), &is_refused);
            taught.iter_mut().zip(chances).for_each(|(label, chance)| *label = label.or(Some(chance as f32)));
        }
        let (rows, observations): (Vec<_>, Vec<_>) =
            taught.iter().enumerate().filter_map(|(row, label)| Some((row, Observation::Label((*label)?)))).unzip();
        let features = design.select(Axis(0), &rows);
        let regression = Regression { features: features.view(), observations: &observations, base_logit };
        let fit = regression.fit(regression.prior_weights(), 6, 1);
        let mut left_out = row_dots(design, &fit.weights);
        rows.into_iter().zip(fit.left_out).for_each(|(row, logit)| left_out[row] = logit);
        Some((fit.weights, left_out))
    }
}

impl Source for PictureEvidence {
    fn kind(&self) -> EvidenceKind {
        EvidenceKind::Pictures
    }

    fn covers(&self, trial: TrialId) -> bool {
        self.space.row(trial).is_some()
    }

    fn fit(&self, answers: &Answers, others: Option<&OtherEvidence>) -> Option<Scores> {
        let (space, design) = (&*self.space, self.design());
        let mut labels = space.labels(answers);
        labels.extend(self.unshown.iter().map(|(_, class)| Some(f32::from(u8::from(class.is_target())))));
        let base_logit = Prior::OF_SHARE.mean as f32;
        let mut fitted = self.first_fit(design.view(), &labels, base_logit);
        if let Some(others) = others {
            let observe = |(row, label): (usize, &Option<f32>)| {
                let log_ratio = || space.showings[row].iter().map(|trial| others.log_ratios[trial.0]).sum::<f64>();
                label.map_or_else(
                    || Observation::Evidence(log_ratio().clamp(-MOST_LOG_RATIO, MOST_LOG_RATIO) as f32),
                    Observation::Label,
                )
            };
            let observations: Vec<_> = labels.iter().enumerate().map(observe).collect();
            let regression = Regression { features: design.view(), observations: &observations, base_logit };
            let fit = regression.fit(fitted.map_or_else(|| regression.prior_weights(), |(weights, _)| weights), 2, 2);
            fitted = Some((fit.weights, fit.left_out));
        }
        let (mut weights, left_out) = fitted?;

        let logits = row_dots(design.view(), &weights);
        let chances: Vec<_> = logits[..space.showings.len()].iter().map(|&logit| sigmoid(logit.into())).collect();
        let base = logit(mean(&chances)?.clamp(1e-6, 1.0 - 1e-6));
        // An unlabelled picture's own EEG has had a say in the fit, and must not be counted again.
        let seen = |row: usize| f64::from(if labels[row].is_some() { logits[row] } else { left_out[row] }) - base;
        let held_out = |(trial, row): (TrialId, &Option<usize>)| {
            row.map_or(
                0.0,
                |row| if answers.contains_key(&trial) { f64::from(left_out[row]) - base } else { seen(row) },
            )
        };
        let stands_out = self.responses().is_some_and(|responses| !responses.standing_out.is_empty());
        let bias = f64::from(weights.pop()?) - base;
        Some(Scores {
            log_ratios: space.rows.iter().map(|row| row.map(seen)).collect(),
            held_out: TrialId::all(space.rows.len()).zip(&space.rows).map(held_out).collect(),
            weight: Some(WEIGHT),
            prior_targets: if stands_out { GROUP_WORTH_IN_TARGETS } else { 0.0 },
            of_features: Some(Linear { weights, bias }),
            ..Scores::default()
        })
    }

    /// Each question is the likeliest target if all before it are none, which spreads them over the kinds of picture
    /// unless one group is far ahead.
    fn first_questions(&self, answers: &Answers, candidates: &[TrialId], count: usize) -> Vec<TrialId> {
        let labels = self.space.labels(answers);
        if self.has_target(&labels) {
            return Vec::new();
        }
        let mut is_refused: Vec<_> = labels.iter().map(Option::is_some).collect();
        let next = |_| {
            let chances = self.space.groups.chances(self.responses(), &is_refused);
            let open = candidates
                .iter()
                .filter_map(|&trial| Some((trial, self.space.row(trial).filter(|&row| !is_refused[row])?)));
            let (trial, row) = open.min_by(|a, b| chances[b.1].total_cmp(&chances[a.1]))?;
            is_refused[row] = true;
            Some(trial)
        };
        (0..count).map_while(next).collect()
    }
}
