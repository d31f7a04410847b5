//! Several models prepared for one session, fitted together and fused.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::confidence::Confidence;
use super::csp::Csp;
use super::extended::{self, Earlier, PriorStatus, Responses, Riemann, Space, Toeplitz};
use super::features::{Features, Survey};
use super::fusion::Fusion;
use super::hdca::Hdca;
use super::latency::{Aligned, Correlation, LatencySettings, LongEpochs, Sliding, smoothed};
use super::verdicts::Opinion;
use super::xdawn::Xdawn;
use super::{CommitteeKind, CommitteeVerdicts, Model, ModelName, OtherEvidence, Scorer, Training};
use crate::error::Result;
use crate::progress::Progress;
use crate::signal::{Eeg, Exclusion};
use crate::trial::{Answers, TrialId};

/// What a fit needs, among the usable trials.
pub(crate) const FEWEST_OF_EACH_CLASS: usize = 2;

#[derive(Debug)]
pub(crate) struct Committee {
    members: Vec<ModelName>,
    models: Vec<Box<dyn Model>>,
    /// Present when every member is of the extended committee, which is fitted in its own way.
    space: Option<Arc<Space>>,
    is_fused: bool,
    exclusions: Vec<Option<Exclusion>>,
    notices: Vec<String>,
}

impl Committee {
    /// Does all the work that needs no label. `members` is not empty.
    pub(crate) fn prepare(eeg: &Eeg, members: &[ModelName], progress: &Progress) -> Result<Self> {
        Self::prepare_with(eeg, members, &LatencySettings::default(), &[], progress)
    }

    pub(crate) fn prepare_with(
        eeg: &Eeg,
        members: &[ModelName],
        settings: &LatencySettings,
        earlier: &[Earlier],
        progress: &Progress,
    ) -> Result<Self> {
        let is_extended = |member: &ModelName| CommitteeKind::Extended.members().contains(member);
        let (mut exclusions, mut notices) = (vec![None; eeg.trial_count()], Vec::new());
        let mut set_aside = |trials: &[Option<Exclusion>], said: &[String]| {
            exclusions.iter_mut().zip(trials).for_each(|(why, also): (&mut Option<_>, _)| *why = why.or(*also));
            notices.extend(said.iter().filter(|notice| !notices.contains(*notice)).cloned().collect::<Vec<_>>());
        };
        let mut models: BTreeMap<ModelName, Box<dyn Model>> = BTreeMap::new();
        if !members.iter().all(is_extended) {
            let features = Features::prepare(eeg, progress)?;
            set_aside(&features.exclusions, &features.notices);
            models.insert(ModelName::Hdca, Box::new(Hdca { windows: features.windows.clone() }));
            models.insert(ModelName::Csp, Box::new(Csp { slow: features.slow.clone() }));
            models.insert(ModelName::Xdawn, Box::new(Xdawn { slow: features.slow.clone() }));
            if members.iter().any(|member| ModelName::FOR_LATENCY.contains(member)) {
                let long = Arc::new(LongEpochs::prepare(eeg, &features, settings.window, progress)?);
                set_aside(&[], long.notice().as_slice());
                for &name in members {
                    let model: Box<dyn Model> = match name {
                        ModelName::SlidingHdca => Box::new(Sliding::new(long.clone())?),
                        ModelName::Aligned => Box::new(Aligned::new(&long)?),
                        ModelName::SmoothedHdca => Box::new(smoothed(&long)),
                        ModelName::CorrelationHdca => {
                            Box::new(Correlation::new(long.clone(), &settings.response_times_s)?)
                        }
                        _ => continue,
                    };
                    models.insert(name, model);
                }
            }
        }
        let mut space = None;
        if members.iter().any(is_extended) {
            let (prepared, survey) = Space::prepare(eeg, earlier, &[], progress)?;
            set_aside(&survey.exclusions, &survey.notices);
            let prepared = Arc::new(prepared);
            models.insert(ModelName::Toeplitz, Box::new(Toeplitz(prepared.clone())));
            models.insert(ModelName::Riemann, Box::new(Riemann(prepared.clone())));
            space = members.iter().all(is_extended).then_some(prepared);
        }
        let (members, models) = members.iter().filter_map(|name| models.remove_entry(name)).unzip();
        Ok(Self { members, models, space, is_fused: true, exclusions, notices })
    }

    /// The extended committee, which learns nothing from `held_out`, not even the noise. They ascend, and leave some
    /// usable trials.
    pub(crate) fn extended_without(eeg: &Eeg, held_out: &[TrialId], progress: &Progress) -> Result<Self> {
        let (space, Survey { exclusions, notices, .. }) = Space::prepare(eeg, &[], held_out, progress)?;
        let space = Arc::new(space);
        Ok(Self {
            members: vec![ModelName::Toeplitz, ModelName::Riemann],
            models: vec![Box::new(Toeplitz(space.clone())), Box::new(Riemann(space.clone()))],
            space: Some(space),
            is_fused: true,
            exclusions,
            notices,
        })
    }

    /// One for each earlier session that was offered. Only the extended committee takes them.
    pub(crate) fn priors(&self) -> &[PriorStatus] {
        self.space.as_ref().map_or(&[], |space| &space.priors)
    }

    /// For comparing the members: the joint decision weighs them equally, which spares two fits in three.
    pub(crate) fn unfused(self) -> Self {
        Self { is_fused: false, ..self }
    }

    /// Of a usable trial, for clustering.
    pub(crate) fn features(&self, trial: TrialId) -> Vec<f32> {
        self.models[0].features(trial)
    }

    /// A weak sign of a target that needs no label, if the committee has one and the trial is usable.
    pub(crate) fn energy(&self, trial: TrialId) -> Option<f64> {
        self.space.as_ref().filter(|_| self.exclusion(trial).is_none()).map(|space| space.energy(trial))
    }

    /// Only the extended committee has them.
    pub(crate) fn responses(&self) -> Option<Responses> {
        self.space.as_deref().map(Responses::of)
    }

    pub(crate) fn trial_count(&self) -> usize {
        self.exclusions.len()
    }

    pub(crate) fn members(&self) -> &[ModelName] {
        &self.members
    }

    pub(crate) fn exclusion(&self, trial: TrialId) -> Option<Exclusion> {
        self.exclusions.get(trial.0).copied().unwrap_or(Some(Exclusion::OutsideRecording))
    }

    /// What was left out or made do with, as whole sentences.
    pub(crate) fn notices(&self) -> Vec<String> {
        let mut counts = BTreeMap::new();
        self.exclusions.iter().flatten().for_each(|why| *counts.entry(why).or_insert(0) += 1);
        let left_out = counts.into_iter().map(|(why, count)| {
            let trials = if count == 1 { "trial is" } else { "trials are" };
            format!("{count} {trials} left out of the models: {}.", why.describe())
        });
        left_out.chain(self.notices.iter().cloned()).collect()
    }

    /// A pure function of `answers`. `None` until they hold [`FEWEST_OF_EACH_CLASS`], or for the extended
    /// committee one target.
    pub(crate) fn fit(&self, answers: &Answers) -> Option<CommitteeVerdicts> {
        self.fit_beside(answers, None)
    }

    /// As [`Self::fit`], and the extended committee also learns from what `others` say of the unlabelled trials.
    pub(crate) fn fit_beside(&self, answers: &Answers, others: Option<&OtherEvidence>) -> Option<CommitteeVerdicts> {
        let usable = answers.iter().filter(|(trial, _)| self.exclusion(**trial).is_none());
        let training: Training = usable.map(|(&trial, &class)| (trial, class)).collect();
        if let Some(space) = &self.space {
            return extended::fit(space, &self.members, &training, others);
        }
        if training.fewest() < FEWEST_OF_EACH_CLASS {
            return None;
        }
        let (opinions, fusion) = rayon::join(
            || self.models.par_iter().map(|model| self.opinion(model.as_ref(), &training)).collect(),
            || self.fusion(&training),
        );
        Some(CommitteeVerdicts::new(&self.members, opinions, fusion))
    }

    fn opinion(&self, model: &dyn Model, training: &Training) -> Opinion {
        let scorer = model.fit(training);
        let score = |(trial, why): (usize, &Option<Exclusion>)| why.is_none().then(|| scorer(TrialId(trial)));
        let scores: Vec<_> = self.exclusions.par_iter().enumerate().with_min_len(256).map(score).collect();
        let trained: Vec<_> = training.trials.iter().filter_map(|trial| scores[trial.0]).collect();
        Opinion { confidence: Confidence::fit(&trained, &training.classes), scores }
    }

    /// Each member, trained on one half of the labels, votes on the other half.
    fn fusion(&self, training: &Training) -> Fusion {
        let [early, late] = training.halves();
        if !self.is_fused || early.fewest() < FEWEST_OF_EACH_CLASS {
            return Fusion::equal(self.models.len(), &training.classes);
        }
        let of_member = |model: &dyn Model| {
            let (on_early, on_late) = rayon::join(|| votes(model, &late, &early), || votes(model, &early, &late));
            [on_early, on_late].concat()
        };
        let votes: Vec<_> = self.models.par_iter().map(|model| of_member(model.as_ref())).collect();
        let classes = [early.classes, late.classes].concat();
        let votes = Array2::from_shape_fn((classes.len(), votes.len()), |(trial, member)| votes[member][trial]);
        let fusion = Fusion::fit(votes.view(), &classes);
        let trials = early.trials.into_iter().chain(late.trials);
        Fusion { held_out: trials.zip(fusion.logit.scores(votes.view())).collect(), ..fusion }
    }
}

fn votes(model: &dyn Model, training: &Training, held_out: &Training) -> Vec<f32> {
    let scorer: Scorer = model.fit(training);
    let trained: Vec<_> = training.trials.iter().map(|&trial| scorer(trial)).collect();
    let confidence = Confidence::fit(&trained, &training.classes);
    held_out.trials.iter().map(|&trial| confidence.vote(scorer(trial)) as f32).collect()
}
