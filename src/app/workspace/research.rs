//! The snapshot that the research screens work from.

use std::sync::Arc;

use super::{Revision, Workspace};
use crate::app::jobs::Jobs;
use crate::progress::Progress;
use crate::study::erp::{ErpOptions, LeadChannels};
use crate::study::{GroupingOptions, Research};
use crate::trial::Class;

/// Changes whenever the snapshot does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ResearchKey(Revision, GroupingOptions);

impl Workspace {
    /// Why nothing that needs the button can be shown.
    pub(crate) fn lack_of_presses(&self) -> Option<&'static str> {
        let has_times = self.session.truth.response_times_s.iter().flatten().any(Option::is_some);
        (self.session.press_samples.is_empty() && !has_times).then_some("The session records no button presses")
    }

    /// Why the truth cannot play the oracle.
    pub(crate) fn lack_of_truth(&self) -> Option<&'static str> {
        let has = |class| self.session.truth.classes.iter().flatten().any(|known| *known == Some(class));
        match (has(Class::Target), has(Class::NonTarget)) {
            (true, true) => None,
            (false, false) => Some("The session does not record which pictures are targets"),
            (true, false) => Some("The session has no non-targets. Import it again, and name their code too"),
            (false, true) => Some("The session has no targets. Import it again, and name their code too"),
        }
    }

    /// Why no model can be trained on the truth or the labels.
    pub(crate) fn lack_of_classes(&self) -> Option<&'static str> {
        let lack = self.lack_of_truth().filter(|_| self.tally.targets == 0 || self.tally.non_targets == 0)?;
        Some(if self.session.truth.classes.is_none() { "Label a target and a non-target first" } else { lack })
    }

    /// `None` until the channels have been looked at.
    pub(crate) fn lead_channels(&self) -> Option<LeadChannels> {
        let first = LeadChannels { sound: 0, telling: 0 };
        self.lead_channels.latest().map(|lead| **lead).or(self.lead_channels.error().map(|_| first))
    }

    /// Names the telling channel in `options`, unless the user has chosen. Says whether there is a choice yet.
    pub(crate) fn choose_channel(&self, options: &mut ErpOptions) -> bool {
        if let Some(lead) = self.lead_channels().filter(|_| options.channels.is_empty()) {
            options.channels = vec![self.session.eeg.channels[lead.telling].name.clone()];
        }
        !options.channels.is_empty()
    }

    /// It waits for the model, which the analyst needs first.
    pub(super) fn update_lead_channels(&mut self, jobs: &Jobs) {
        if self.model.prepared().is_some() || self.model.error().is_some() {
            let mut lead = std::mem::take(&mut self.lead_channels);
            lead.want(jobs, self.lack_of_classes().is_none(), || {
                let research = self.research();
                move |progress: &Progress| LeadChannels::of(&research, progress)
            });
            self.lead_channels = lead;
        }
    }

    pub(crate) fn grouping_options(&self) -> &GroupingOptions {
        &self.grouping_options
    }

    pub(crate) fn regroup(&mut self, grouping_options: GroupingOptions) {
        self.grouping_options = grouping_options;
    }

    pub(crate) fn research_key(&self) -> ResearchKey {
        ResearchKey(self.revision, self.grouping_options.clone())
    }

    pub(crate) fn research(&self) -> Arc<Research> {
        let (key, mut slot) = (self.research_key(), self.research.borrow_mut());
        if let Some((_, research)) = slot.as_ref().filter(|(made_for, _)| *made_for == key) {
            return research.clone();
        }
        let mut research =
            Research::new(self.session.clone(), self.labels(), self.log.settings().committee, &self.grouping_options);
        if let Some((_, earlier)) = &*slot {
            research = research.reusing(earlier);
        }
        if let Some(learner) = self.model.learner() {
            research = research.sharing(learner);
        }
        slot.insert((key, Arc::new(research))).1.clone()
    }
}
