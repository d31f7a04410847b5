//! The study on show: running it, keeping its runs as they end, and going back to an earlier one.

use std::sync::{Arc, Mutex};

use crate::app::jobs::{Derived, Job, Jobs, lock};
use crate::app::workspace::Workspace;
use crate::error::{Error, Result};
use crate::labels::open_without_bad_stretches;
use crate::progress::Progress;
use crate::study::kept::{Kept, Setup, StudyHistory};
use crate::study::priors::read_earlier;
use crate::study::simulation::{Store, Study, Subject, conduct};

#[derive(Default)]
pub(super) struct Running {
    pub(super) job: Option<Job<()>>,
    pub(super) failure: Option<Error>,
    /// How many studies have been begun or recalled, which tells their figures apart.
    pub(super) begun: usize,
    pub(super) setup: Option<Setup>,
    /// Filled in by the worker as runs end.
    growing: Arc<Mutex<Option<Study>>>,
    kept: Derived<(usize, bool), Vec<Kept>>,
}

impl Running {
    pub(super) fn study(&self) -> Option<Study> {
        lock(&self.growing).clone().filter(|study| !study.runs().is_empty())
    }

    pub(super) fn kept(&self) -> &[Kept] {
        self.kept.latest().map_or(&[], |kept| kept)
    }

    pub(super) fn update(&mut self, work: &Workspace, jobs: &Jobs) {
        if let Some(Err(error)) = Job::finish(&mut self.job) {
            self.failure = Some(error);
        }
        self.kept.want(jobs, (self.begun, self.job.is_some()), || {
            let (session, data_dir) = (work.recorded.clone(), work.data_dir.clone());
            move |_: &Progress| Ok(StudyHistory::of(&session, &data_dir).list())
        });
    }

    fn begin(&mut self, setup: Setup) -> Arc<Mutex<Option<Study>>> {
        (self.growing, self.failure, self.setup) = (Arc::default(), None, Some(setup));
        self.begun += 1;
        self.growing.clone()
    }

    pub(super) fn load(&mut self, Kept { setup, folder }: Kept, jobs: &Jobs) {
        let growing = self.begin(setup);
        self.job = Some(jobs.spawn(None, move |_| Store::load(&folder).map(|study| *lock(&growing) = Some(study))));
    }

    pub(super) fn resume(&mut self, work: &Workspace, jobs: &Jobs) {
        if let Some(setup) = self.setup.clone() {
            self.start(setup, work, jobs);
        }
    }

    /// Runs that are kept of the same study are not done again.
    pub(super) fn start(&mut self, setup: Setup, work: &Workspace, jobs: &Jobs) {
        let growing = self.begin(setup.clone());
        let (session, data_dir) = (work.session.clone(), work.data_dir.clone());
        self.job = Some(jobs.spawn(Some("Running the study"), move |progress| {
            let Setup { protocol, others, priors } = &setup;
            let earlier =
                priors.iter().map(|path| Ok(read_earlier(path, &data_dir, progress)?.0)).collect::<Result<Vec<_>>>()?;
            let mut subjects = Vec::new();
            if others.is_empty() || session.truth.classes.is_some() {
                subjects.push(Subject::prepare(&session, protocol, &earlier, progress)?);
            }
            for path in others {
                let other = open_without_bad_stretches(path, &data_dir, progress)?;
                subjects.push(Subject::prepare(&other, protocol, &earlier, progress)?);
            }
            let mut study =
                Study::new(protocol.clone(), subjects.iter().map(|subject| subject.profile.clone()).collect());
            // A disk that takes nothing does not stop the study. It is told of at the end.
            let store = Mutex::new(StudyHistory::of(&session, &data_dir).resume(&setup, &mut study));
            let missing = lock(&growing).insert(study).missing();
            conduct(&subjects, protocol, &missing, progress, &|run| {
                let mut store = lock(&store);
                if let Some(Err(error)) = store.as_ref().ok().map(|store| store.keep(&run)) {
                    *store = Err(error);
                }
                lock(&growing).iter_mut().zip([run]).for_each(|(study, run)| study.add(run));
                Ok(())
            })?;
            let unkept = |error: &Error| Error::new(format!("The study was not kept ({error})"), "save it yourself");
            lock(&store).as_ref().map(|_| ()).map_err(unkept)
        }));
    }
}
