//! Keeps the session that is analysed free of the stretches that are marked bad.

use std::sync::Arc;

use super::{Model, Workspace};
use crate::app::jobs::Jobs;
use crate::labels::{Stretch, leave_out};
use crate::progress::Progress;
use crate::session::Session;

/// It copies the EEG, so it belongs on a worker.
pub(super) fn without(recorded: &Arc<Session>, stretches: &[Stretch]) -> Arc<Session> {
    if stretches.is_empty() { recorded.clone() } else { Arc::new(leave_out(Session::clone(recorded), stretches)) }
}

impl Workspace {
    /// Those that the analysed session lacks just now.
    pub(crate) fn left_out(&self) -> &[Stretch] {
        &self.left_out
    }

    pub(super) fn follow_bad_stretches(&mut self, jobs: &Jobs) {
        let wanted = &self.log.settings().bad_stretches;
        if *wanted == self.left_out {
            return;
        }
        self.marking.want(jobs, wanted.clone(), || {
            let (recorded, wanted) = (self.recorded.clone(), wanted.clone());
            move |_: &Progress| Ok(without(&recorded, &wanted))
        });
        if let Some(session) = self.marking.current() {
            (self.session, self.left_out) = (Arc::clone(&**session), wanted.clone());
            (self.model, self.research, self.marking) = (Model::default(), Default::default(), Default::default());
            self.labels_changed();
        }
    }
}
