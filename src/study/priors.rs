//! Reading earlier sessions, and preparing a learner with them.

use std::path::{Path, PathBuf};

use super::Basis;
use crate::active::Learner;
use crate::error::{Error, Result};
use crate::labels::{LabelLog, leave_out};
use crate::model::{CommitteeKind, Earlier};
use crate::progress::Progress;
use crate::session::Session;
use crate::trial::Class;

/// Its classes are its labels if they hold a target, else its truth.
pub(crate) fn read_earlier(path: &Path, data_dir: &Path, progress: &Progress) -> Result<(Earlier, Basis)> {
    let session = Session::open(path, progress)?;
    let log = LabelLog::read(&session, data_dir)?;
    let session = leave_out(session, &log.settings().bad_stretches);
    let (classes, basis) = match log.labels().count(Class::Target) {
        0 => (session.truth.answers(), Basis::Truth),
        _ => (log.labels().answers(), Basis::Labels),
    };
    Ok((
        Earlier::prepare(session.name(), &session.eeg, &classes, progress).map_err(|error| error.in_file(path))?,
        basis,
    ))
}

pub(crate) fn check_takes_priors(kind: CommitteeKind) -> Result<()> {
    match kind {
        CommitteeKind::Extended => Ok(()),
        CommitteeKind::Classic => {
            Err(Error::new("the classic committee takes no earlier session", "use the extended one"))
        }
    }
}

/// An earlier session that serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serving {
    /// Its place among the verdicts' prior weights.
    pub(crate) place: usize,
    pub(crate) shared_channels: usize,
    pub(crate) basis: Basis,
}

#[derive(Debug)]
pub(crate) struct Prepared {
    pub(crate) learner: Learner,
    /// Each earlier session that was asked for. One that cannot serve costs the learner nothing else.
    pub(crate) priors: Vec<(PathBuf, Result<Serving>)>,
}

impl Prepared {
    pub(crate) fn of(
        session: &Session,
        kind: CommitteeKind,
        priors: &[PathBuf],
        data_dir: &Path,
        progress: &Progress,
    ) -> Result<Self> {
        let mut earlier = Vec::new();
        let mut read = |path: &PathBuf| {
            let (session, basis) = check_takes_priors(kind).and_then(|()| read_earlier(path, data_dir, progress))?;
            earlier.push(session);
            Ok((earlier.len() - 1, basis))
        };
        let places: Vec<Result<_>> = priors.iter().map(&mut read).collect();
        let learner = Learner::prepare_with(&session.eeg, kind, &earlier, progress)?;
        let serving = |(place, basis): (usize, Basis)| {
            Ok(Serving { place, basis, shared_channels: learner.committee().priors()[place].shared_channels.clone()? })
        };
        let outcomes = priors
            .iter()
            .zip(places)
            .map(|(path, place)| (path.clone(), place.and_then(serving).map_err(|error| error.in_file(path))));
        Ok(Self { priors: outcomes.collect(), learner })
    }

    pub(crate) fn refusals(&self) -> impl Iterator<Item = &Error> {
        self.priors.iter().filter_map(|(_, serving)| serving.as_ref().err())
    }

    pub(crate) fn notices(&self) -> Vec<String> {
        let refusals = self.refusals().map(|error| format!("An earlier session is not used. {error}."));
        self.learner.notices().into_iter().chain(refusals).collect()
    }
}
