//! One session made ready for a study.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::traits::{self, Facts};
use super::{Protocol, Start};
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::evidence::{Evidence, EvidenceKind};
use crate::files::data_dir;
use crate::math::mean;
use crate::model::Earlier;
use crate::progress::Progress;
use crate::session::Session;
use crate::signal::Samples;
use crate::study::evidence::Equipped;
use crate::study::pictures::Viewing;
use crate::study::{FOLDS, Judge, cross_validate, cross_validate_joined};
use crate::trial::{Answers, Class, TrialId};

/// It does not keep the recording, so that a study of many sessions fits in memory.
#[derive(Debug)]
pub(crate) struct Subject {
    pub(crate) learner: Learner,
    /// The oracle: the class of each trial that has one, and that the evidence can judge.
    pub(crate) truth: Answers,
    /// Of its evidence.
    pub(crate) notices: Vec<String>,
    pub(crate) profile: Profile,
}

/// What a study's figures need to know of a session when the session itself is not at hand.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub(crate) name: String,
    /// Of the samples, onsets, truth, priors and other evidence: the same under any file name.
    pub(crate) digest: String,
    pub(crate) simulated: bool,
    /// Those that take part.
    pub(crate) trials: usize,
    pub(crate) targets: usize,
    #[serde(default = "eeg_alone")]
    pub(crate) evidence: Evidence,
    /// The 10-fold AUC of all that evidence, and of each member of the committee.
    pub(crate) cross_validation: f64,
    pub(crate) member_cross_validation: Vec<f64>,
    /// The names of the earlier sessions that serve as its prior.
    pub(crate) priors: Vec<String>,
    pub(super) facts: BTreeMap<TrialId, Facts>,
}

fn eeg_alone() -> Evidence {
    [EvidenceKind::Eeg].into()
}

impl Profile {
    /// Of the trials that take part, in their order.
    pub(super) fn classes(&self) -> impl Iterator<Item = Class> {
        self.facts.values().map(|facts| facts.class)
    }
}

impl Subject {
    pub(crate) fn prepare(
        session: &Session,
        protocol: &Protocol,
        earlier: &[Earlier],
        progress: &Progress,
    ) -> Result<Self> {
        let in_file = |error: Error| session.path.iter().fold(error, |error, path| error.in_file(path));
        let mut truth = session.truth.answers();
        if truth.is_empty() {
            return Err(in_file(Error::new("the session records no truth to play the oracle", "add /trials/truth")));
        }
        session.truth.check_has_both_classes().map_err(in_file)?;
        let learner = Learner::prepare_with(&session.eeg, protocol.committee, earlier, progress).map_err(in_file)?;
        let viewing = Viewing::of(session, &data_dir(), protocol.detail);
        let equipped =
            Equipped::for_study(&learner, session, &protocol.wanted_evidence(), &viewing, progress).map_err(in_file)?;
        equipped.check_has(protocol.evidence.iter().copied()).map_err(in_file)?;
        let Equipped { learner, notices, .. } = equipped;
        truth.retain(|&trial, _| learner.covers(trial));
        check_enough(&truth, protocol).map_err(in_file)?;
        let fold_count = FOLDS.min(truth.len() / 2);
        let folds = cross_validate(learner.committee(), &truth, fold_count, progress).map_err(in_file)?;
        let aucs = if learner.evidence() == [EvidenceKind::Eeg].into() {
            folds.fold_aucs(Judge::Joint)
        } else {
            cross_validate_joined(&learner, &truth, fold_count, progress).map_err(in_file)?
        };
        let members = 0..protocol.committee.members().len();
        let serving_priors = learner.committee().priors().iter().filter(|prior| prior.shared_channels.is_ok());
        let profile = Profile {
            name: session.name(),
            digest: digest(session, earlier, &learner.evidence()),
            priors: serving_priors.map(|prior| prior.name.clone()).collect(),
            facts: traits::facts(session, &truth, progress)?,
            simulated: session.about.simulated,
            trials: truth.len(),
            targets: truth.values().filter(|class| class.is_target()).count(),
            evidence: learner.evidence(),
            cross_validation: mean(&aucs.into_iter().flatten().collect::<Vec<_>>()).unwrap_or(0.5),
            member_cross_validation: members.map(|member| folds.mean_auc(Judge::Member(member))).collect(),
        };
        Ok(Self { learner, truth, notices, profile })
    }
}

/// How many of a class's `count` trials are held out: at least one, so that there is an AUC.
pub(super) fn held_out(count: usize, protocol: &Protocol) -> usize {
    ((count as f64 * protocol.validation).round() as usize).max(1)
}

fn check_enough(truth: &Answers, protocol: &Protocol) -> Result<()> {
    for class in [Class::Target, Class::NonTarget] {
        let count = truth.values().filter(|&&other| other == class).count();
        let (held, start) =
            (held_out(count, protocol), if protocol.start == Start::Seeded { protocol.start_size } else { 1 });
        if count < held + start {
            return Err(Error::new(
                format!(
                    "it has {count} usable {} trials, too few for {held} to validate and {start} to start",
                    class.name()
                ),
                "lower the start size or the validation share",
            ));
        }
    }
    Ok(())
}

fn digest(session: &Session, earlier: &[Earlier], evidence: &Evidence) -> String {
    // Any change to a recording touches far more than one sample in a thousand.
    const STRIDE: usize = 997;
    let mut hash = Sha256::new();
    let (samples, onsets) = match &session.eeg.samples {
        Samples::Continuous { microvolts, onset_samples, .. } => (microvolts.as_slice(), &onset_samples[..]),
        Samples::Epoched { microvolts, .. } => (microvolts.as_slice(), &[][..]),
    };
    hash.update(session.eeg.sample_rate_hz.to_le_bytes());
    samples.unwrap_or_default().iter().step_by(STRIDE).for_each(|sample| hash.update(sample.to_le_bytes()));
    onsets.iter().for_each(|onset| hash.update(onset.to_le_bytes()));
    session
        .truth
        .classes
        .iter()
        .flatten()
        .for_each(|class| hash.update([class.map_or(2, |class| class.is_target().into())]));
    earlier.iter().flat_map(Earlier::response).for_each(|value| hash.update(value.to_le_bytes()));
    if evidence.contains(&EvidenceKind::Presses) {
        session.press_samples.iter().for_each(|press| hash.update(press.to_le_bytes()));
    }
    if evidence.contains(&EvidenceKind::Pictures) {
        let covers = TrialId::all(session.trial_count()).filter_map(|trial| session.pictures.cover(trial));
        // A sample of the files, since names alone may be numbers.
        for cover in covers.step_by(session.trial_count().div_ceil(32)) {
            hash.update(session.pictures.encoded(cover).unwrap_or_default());
        }
    }
    format!("{:x}", hash.finalize())
}
