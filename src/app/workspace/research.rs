//! The snapshot that the research screens work from.

use std::sync::Arc;

use super::{Revision, Workspace};
use crate::study::{Outlook, Research};

/// Changes whenever the snapshot does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResearchKey(Revision, Outlook);

impl Workspace {
    pub(crate) fn outlook(&self) -> &Outlook {
        &self.outlook
    }

    pub(crate) fn regroup(&mut self, outlook: Outlook) {
        self.outlook = outlook;
    }

    pub(crate) fn research_key(&self) -> ResearchKey {
        ResearchKey(self.revision, self.outlook.clone())
    }

    pub(crate) fn research(&self) -> Arc<Research> {
        let (key, mut slot) = (self.research_key(), self.research.borrow_mut());
        if let Some((_, research)) = slot.as_ref().filter(|(made_for, _)| *made_for == key) {
            return research.clone();
        }
        let mut research =
            Research::new(self.session.clone(), self.labels(), self.log.settings().committee, &self.outlook);
        if let Some((_, earlier)) = &*slot {
            research = research.reusing(earlier);
        }
        if let Some(learner) = self.model.learner() {
            research = research.sharing(learner);
        }
        slot.insert((key, Arc::new(research))).1.clone()
    }
}
